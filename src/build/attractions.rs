//! The MCOPS graph: from a check-in data set, from a road data set, or from the user's own tables.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use serde::{Deserialize, Serialize};

use super::{Recipe, inherit};
use crate::dataset::Roads;
use crate::dataset::checkins::Venues;
use crate::dataset::manifest::{Kind, Manifest};
use crate::dataset::staging::Written;
use crate::dataset::stops::Stops;
use crate::graph::{Cost, Dijkstra, DisjointSets, Edge, Graph, LonLat, Millimetres, NodeId, UNREACHABLE};
use crate::ingest::attractions::{self, Attraction};
use crate::ingest::ledger::{Ledger, Reason};
use crate::ingest::table::ReadOptions;
use crate::search::mcops::{AllPairs, Network};
use crate::{Error, Result};

const MOST_STARS: usize = 5;
const SECONDS_PER_STAR: Cost = 30 * 60;
const DEFAULT_VENUES: usize = 200;
const DEFAULT_ROAD_NODES: usize = 1000;

/// Build an attraction graph, for `mcops`
#[derive(Clone, Debug, clap::Args, Serialize, Deserialize)]
#[serde(default = "super::flag_defaults", deny_unknown_fields)]
pub(crate) struct AttractionsRecipe {
    /// A check-in data set, a road data set, or a table id,popularity,visit_minutes[,name,lon,lat]
    #[arg(value_name = "TABLE_OR_DATASET")]
    #[serde(skip_serializing)]
    pub input: PathBuf,
    /// A table source,target,minutes for a table of attractions [default: link near ones]
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing)]
    edges: Option<PathBuf>,
    /// How many nodes to take from a data set [default: 200 venues, or 1000 road nodes]
    #[arg(long, value_name = "N", visible_alias = "size")]
    nodes: Option<usize>,
    /// Link each attraction to this many of its nearest, besides a spanning tree
    #[arg(long, value_name = "N", default_value_t = 4)]
    neighbours: usize,
    /// A road data set to measure those links on [default: straight lines]
    #[arg(long, value_name = "DIR")]
    #[serde(skip_serializing)]
    roads: Option<PathBuf>,
    /// The speed of travel
    #[arg(long, value_name = "KM/H", default_value_t = 5.0)]
    speed: f64,
    /// The seed for the piece of a road network, its popularity and its visit costs
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    read: ReadOptions,
}

impl Recipe for AttractionsRecipe {
    const VERSION: u32 = 1;

    fn inputs(&mut self) -> Vec<(&'static str, &mut PathBuf)> {
        let mut inputs = vec![("attractions", &mut self.input)];
        inputs.extend(self.edges.iter_mut().map(|path| ("edges", path)));
        inputs.extend(self.roads.iter_mut().map(|path| ("roads", path)));
        inputs
    }

    fn read_options(&self) -> &ReadOptions {
        &self.read
    }

    fn make(&self, folder: &Path, ledger: &mut Ledger) -> Result<Written> {
        if !(0.1..=2000.0).contains(&self.speed) {
            return Err(Error::Usage("--speed is in km/h, from 0.1 to 2000".to_owned()));
        }
        let (nodes, edges) = if self.input.is_dir() { self.of_dataset(ledger)? } else { self.of_tables(ledger)? };
        let edges = edges.map_or_else(|| self.link(&nodes, ledger), Ok)?;
        let mut stops = Stops::default();
        nodes.iter().for_each(|node| stops.push(&node.id, &node.name, node.at));
        let (popularity, visits) = nodes.iter().map(|node| (node.popularity, node.visit_seconds)).unzip();
        let mut network = Network::new(Graph::undirected(nodes.len(), edges), popularity, visits);
        network.all_pairs = AllPairs::compute(&network.graph);
        crate::dataset::attractions::write(folder, &stops, &network)
    }
}

/// Attractions, and the edges between them if the input has any.
type Nodes = (Vec<Attraction>, Option<Vec<Edge>>);

impl AttractionsRecipe {
    fn seconds(&self, metres: f64) -> Cost {
        (metres / (self.speed / 3.6)).round() as Cost
    }

    fn of_tables(&self, ledger: &mut Ledger) -> Result<Nodes> {
        if self.nodes.is_some() {
            return Err(Error::Usage("--nodes is for a data set; a table is taken whole".to_owned()));
        }
        let (nodes, tally) = attractions::read(&self.input, &self.read, self.edges.is_some(), ledger)?;
        ledger.enter(&self.input, tally);
        let Some(path) = &self.edges else { return Ok((nodes, None)) };
        let (edges, tally) = attractions::read_edges(path, &self.read, &nodes, ledger)?;
        ledger.enter_side("edge", path, tally);
        Ok((nodes, Some(edges)))
    }

    fn of_dataset(&self, ledger: &mut Ledger) -> Result<Nodes> {
        if self.edges.is_some() {
            return Err(Error::Usage("--edges goes with a table of attractions, not with a data set".to_owned()));
        }
        let manifest = Manifest::read(&self.input)?;
        inherit(&manifest, ledger);
        let (nodes, edges) = match manifest.kind {
            Kind::Checkins => (self.most_visited(&Venues::read(&self.input, &manifest)?), None),
            Kind::Roads => {
                ledger.generated = true;
                self.piece_of(&Roads::open(&self.input)?)?
            }
            Kind::Attractions => {
                return Err(Error::file(&self.input, "holds attractions already; give check-ins or roads"));
            }
        };
        if nodes.len() < self.nodes.unwrap_or(1) {
            ledger.warn(format!("the data set has only {} nodes to take", nodes.len()));
        }
        ledger.rows.read = manifest.size.nodes as u64;
        ledger.rows.drop(Reason::NotChosen, ledger.rows.read.saturating_sub(nodes.len() as u64));
        Ok((nodes, edges))
    }

    /// The venues with most visitors, with stars by quintile.
    fn most_visited(&self, venues: &Venues) -> Vec<Attraction> {
        let mut order: Vec<NodeId> = (0..venues.visitors.len() as NodeId).collect();
        order.sort_by_key(|&node| Reverse(venues.visitors[node as usize]));
        order.truncate(self.nodes.unwrap_or(DEFAULT_VENUES));
        let attraction = |(rank, &node): (usize, &NodeId)| {
            let (stars, stops) = (MOST_STARS - rank * MOST_STARS / order.len(), &venues.stops);
            let (id, name) = (stops.ids.get(node).to_owned(), stops.names.get(node).to_owned());
            let at = stops.positions[node as usize];
            Attraction { id, name, at, popularity: stars as f64, visit_seconds: stars as Cost * SECONDS_PER_STAR }
        };
        order.iter().enumerate().map(attraction).collect()
    }

    /// The nodes nearest to a seeded one of the largest component, with seeded popularity and visits of 1 to 5 hours.
    fn piece_of(&self, roads: &Roads) -> Result<Nodes> {
        let (graph, mut rng) = (roads.graph()?, Pcg64::seed_from_u64(self.seed));
        let mainland = largest_component(&graph);
        let mut paths = Dijkstra::new(graph.node_count());
        paths.run(&graph, mainland.get(rng.random_range(0..mainland.len().max(1))).copied(), UNREACHABLE);
        let (mut nodes, mut numbers) = (Vec::new(), vec![None; graph.node_count()]);
        for &node in paths.settled().iter().take(self.nodes.unwrap_or(DEFAULT_ROAD_NODES)) {
            numbers[node as usize] = Some(nodes.len() as NodeId);
            let (popularity, hours) = (rng.random_range(1..=5).into(), rng.random_range::<Cost, _>(1..=5));
            let (id, at) = (roads.id(node)?.to_owned(), Some(roads.position(node)?));
            nodes.push(Attraction { id, name: String::new(), at, popularity, visit_seconds: hours * 3600 });
        }
        let edges = graph.edges().iter().filter(|edge| edge.source != edge.target).filter_map(|edge| {
            let cost = self.seconds(Millimetres(edge.cost).metres());
            Some(Edge { source: numbers[edge.source as usize]?, target: numbers[edge.target as usize]?, cost })
        });
        Ok((nodes, Some(edges.collect())))
    }

    /// Edges to each attraction's nearest few, and those of a minimum spanning tree.
    fn link(&self, nodes: &[Attraction], ledger: &mut Ledger) -> Result<Vec<Edge>> {
        let positions: Vec<LonLat> = nodes.iter().map(|node| node.at.unwrap_or_default()).collect();
        let tree = points(positions.iter().copied().zip(0..));
        let mut pairs = spanning_tree(&positions);
        for (node, at) in (0..).zip(&positions) {
            let others =
                tree.nearest_neighbor_iter(at.in_space()).map(|other| other.data).filter(|&other| other != node);
            pairs.extend(others.take(self.neighbours).map(|other| (node.min(other), node.max(other))));
        }
        let pairs: Vec<(NodeId, NodeId)> = pairs.into_iter().collect();
        let ends: Vec<[LonLat; 2]> =
            pairs.iter().map(|&(a, b)| [positions[a as usize], positions[b as usize]]).collect();
        let metres = match &self.roads {
            Some(folder) => along_roads(&Roads::open(folder)?, &ends, ledger)?,
            None => ends.iter().map(|[a, b]| a.metres_to(*b)).collect(),
        };
        Ok(pairs
            .into_iter()
            .zip(metres)
            .map(|((source, target), metres)| Edge { source, target, cost: self.seconds(metres) })
            .collect())
    }
}

fn points(nodes: impl Iterator<Item = (LonLat, NodeId)>) -> RTree<GeomWithData<[f64; 3], NodeId>> {
    RTree::bulk_load(nodes.map(|(at, node)| GeomWithData::new(at.in_space(), node)).collect())
}

fn largest_component(graph: &Graph) -> Vec<NodeId> {
    let mut components = DisjointSets::new(graph.node_count());
    graph.edges().iter().for_each(|edge| _ = components.join(edge.source, edge.target));
    let root = graph.nodes().max_by_key(|&node| components.size(node)).map(|node| components.find(node));
    graph.nodes().filter(|&node| Some(components.find(node)) == root).collect()
}

/// Prim's algorithm on straight-line distances.
fn spanning_tree(positions: &[LonLat]) -> BTreeSet<(NodeId, NodeId)> {
    let mut outside: Vec<_> =
        (0..).zip(positions).map(|(node, at)| (node, at.in_space(), f64::INFINITY, node)).collect();
    let (mut pairs, mut nearest) = (BTreeSet::new(), 0);
    while !outside.is_empty() {
        let (node, at, _, parent) = outside.swap_remove(nearest);
        pairs.extend((node != parent).then_some((NodeId::min(node, parent), node.max(parent))));
        for (_, other, distance, parent) in &mut outside {
            let through = (0..3).map(|axis| (at[axis] - other[axis]).powi(2)).sum();
            if through < *distance {
                (*distance, *parent) = (through, node);
            }
        }
        nearest = (0..outside.len()).min_by(|&a, &b| outside[a].2.total_cmp(&outside[b].2)).unwrap_or(0);
    }
    pairs
}

/// The metres between each pair of `ends` by road. Where the roads do not reach them, the straight line stands in.
fn along_roads(roads: &Roads, ends: &[[LonLat; 2]], ledger: &mut Ledger) -> Result<Vec<f64>> {
    /// How far an attraction may be from its road node, in metres.
    const REACH: f64 = 500.0;
    inherit(&roads.manifest, ledger);
    let graph = roads.graph()?;
    let nodes: Vec<_> =
        largest_component(&graph).into_iter().map(|node| Ok((roads.position(node)?, node))).collect::<Result<_>>()?;
    let tree = points(nodes.into_iter());
    let access = |at: LonLat| {
        let nearest =
            tree.nearest_neighbor_with_distance_2(at.in_space()).map(|(node, squared)| (node.data, squared.sqrt()));
        nearest.filter(|nearest| nearest.1 <= REACH)
    };
    let by_road = |paths: &mut Dijkstra, &[a, b]: &[LonLat; 2]| {
        let ((from, out), (to, home)) = (access(a)?, access(b)?);
        let mut radius = Millimetres::from_metres(a.metres_to(b) + REACH).0;
        while radius < UNREACHABLE {
            radius *= 2;
            paths.run(&graph, [from], radius);
            if paths.distance(to) != UNREACHABLE {
                return Some(out + Millimetres(paths.distance(to)).metres() + home);
            }
        }
        None
    };
    let metres: Vec<Option<f64>> = ends.par_iter().map_init(|| Dijkstra::new(graph.node_count()), by_road).collect();
    let off_road = metres.iter().filter(|metres| metres.is_none()).count();
    if off_road > 0 {
        ledger
            .warn(format!("{off_road} of {} links have an end far from the roads, and are straight lines", ends.len()));
    }
    Ok(metres.into_iter().zip(ends).map(|(metres, [a, b])| metres.unwrap_or_else(|| a.metres_to(*b))).collect())
}
