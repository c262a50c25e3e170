//! Writes a road data set: tables for people and other programs, and the index that queries read.

use std::path::Path;

use polars::prelude::{BinaryChunked, IntoColumn, NewChunkedArray};

use super::{Grid, INDEX, PLACES, Posting, StoredEdge, StoredPlace};
use crate::Result;
use crate::dataset::manifest::{Kind, Size};
use crate::dataset::staging::Written;
use crate::dataset::{EDGES, NODES, sections};
use crate::graph::{Edge, LonLat, Millimetres, NodeId};
use crate::ingest::places::Place;
use crate::support::parquet::{self, column, text_column};
use crate::support::strings::Strings;

/// A road between two nodes.
#[derive(Clone, Debug)]
pub(crate) struct Street {
    pub edge: Edge,
    /// Its geometry between its ends, from source to target.
    pub bends: Vec<LonLat>,
}

/// Nodes and the roads between them.
#[derive(Debug, Default)]
pub(crate) struct RoadGraph {
    pub ids: Strings,
    pub positions: Vec<LonLat>,
    pub streets: Vec<Street>,
}

impl RoadGraph {
    /// A street's whole geometry.
    pub fn line<'a>(&'a self, street: &'a Street) -> impl Iterator<Item = LonLat> + Clone + 'a {
        let end = |node: NodeId| std::iter::once(self.positions[node as usize]);
        end(street.edge.source).chain(street.bends.iter().copied()).chain(end(street.edge.target))
    }
}

/// A place that is snapped to the roads.
pub(crate) struct Snapped {
    pub place: Place,
    pub node: NodeId,
    /// On the data set's plane.
    pub position: [f64; 2],
}

/// The terms in order, each with its postings in the order of the places.
pub(crate) type Vocabulary = Vec<(String, Vec<Posting>)>;

/// A road data set in the order of its grid.
pub(crate) struct Contents {
    pub graph: RoadGraph,
    pub places: Vec<Snapped>,
    pub vocabulary: Vocabulary,
    pub grid: Grid,
    pub epsg: u32,
}

impl Contents {
    pub fn write(&self, folder: &Path) -> Result<Written> {
        let (index, tables) = rayon::join(|| self.write_index(folder), || self.write_tables(folder));
        index.and(tables)?;
        let length = Millimetres(self.graph.streets.iter().map(|street| street.edge.cost).sum());
        let total_cost = serde_json::Number::from_f64(length.metres()).unwrap_or(0.into());
        let size = Size {
            nodes: self.graph.ids.len(),
            edges: self.graph.streets.len(),
            total_cost,
            places: self.places.len(),
        };
        let layout = serde_json::json!({ "bbox": self.grid.bounds(), "plane_epsg": self.epsg });
        Ok(Written { kind: Kind::Roads, size, layout })
    }

    fn write_index(&self, folder: &Path) -> Result<()> {
        let (graph, places) = (&self.graph, || self.places.iter().map(|snapped| &snapped.place));
        let edge =
            |&Street { edge: Edge { source, target, cost }, .. }: &Street| StoredEdge { source, target, length: cost };
        let place = |Snapped { place, node, position }: &Snapped| StoredPlace {
            position: *position,
            popularity: place.popularity.unwrap_or(StoredPlace::NO_POPULARITY),
            at: place.at,
            node: *node,
            padding: 0,
        };
        sections::write(&folder.join(INDEX), |file| {
            file.array("grid", &[self.grid])?;
            file.array("nodes", &graph.positions)?;
            file.array("edges", &graph.streets.iter().map(edge).collect::<Vec<_>>())?;
            file.array("places", &self.places.iter().map(place).collect::<Vec<_>>())?;
            file.texts("terms", self.vocabulary.iter().map(|term| term.0.as_str()))?;
            file.lists("postings", self.vocabulary.iter().map(|term| &term.1[..]))?;
            file.texts("node_ids", graph.ids.iter())?;
            file.lists("bends", graph.streets.iter().map(|street| &street.bends[..]))?;
            file.texts("place_ids", places().map(|place| place.id.as_str()))?;
            file.texts("place_names", places().map(|place| place.name.as_str()))?;
            file.texts("place_words", places().map(|place| place.words.as_str()))
        })
    }

    fn write_tables(&self, folder: &Path) -> Result<()> {
        let graph = &self.graph;
        parquet::write(&folder.join(NODES), graph.ids.iter().zip(&graph.positions), |nodes| {
            vec![
                text_column("id", nodes.iter().map(|node| node.0)),
                column("lon", nodes.iter().map(|node| node.1.lon())),
                column("lat", nodes.iter().map(|node| node.1.lat())),
            ]
        })?;
        parquet::write(&folder.join(EDGES), graph.streets.iter(), |streets| {
            let edges = || streets.iter().map(|street| street.edge);
            let geometry = streets.iter().map(|street| well_known_binary(street.bends.len() + 2, graph.line(street)));
            vec![
                text_column("source", edges().map(|edge| graph.ids.get(edge.source))),
                text_column("target", edges().map(|edge| graph.ids.get(edge.target))),
                column("cost", edges().map(|edge| Millimetres(edge.cost).metres())),
                BinaryChunked::from_iter_values("geometry".into(), geometry).into_column(),
            ]
        })?;
        parquet::write(&folder.join(PLACES), self.places.iter(), |snapped| {
            let places = || snapped.iter().map(|snapped| &snapped.place);
            vec![
                text_column("id", places().map(|place| place.id.as_str())),
                column("lon", places().map(|place| place.at.lon())),
                column("lat", places().map(|place| place.at.lat())),
                text_column("name", places().map(|place| place.name.as_str())),
                text_column("words", places().map(|place| place.words.as_str())),
                column("popularity", places().map(|place| place.popularity)),
                text_column("node", snapped.iter().map(|snapped| graph.ids.get(snapped.node))),
            ]
        })
    }
}

/// A WKB line string of `count` points.
fn well_known_binary(count: usize, points: impl Iterator<Item = LonLat>) -> Vec<u8> {
    const LITTLE_ENDIAN_LINE_STRING: [u8; 5] = [1, 2, 0, 0, 0];
    let mut bytes = Vec::with_capacity(9 + 16 * count);
    bytes.extend(LITTLE_ENDIAN_LINE_STRING);
    bytes.extend((count as u32).to_le_bytes());
    points.flat_map(LonLat::degrees).for_each(|degrees| bytes.extend(degrees.to_le_bytes()));
    bytes
}
