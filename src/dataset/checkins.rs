//! A check-in data set: venues, moves, benefits and the stored bounds.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::manifest::{Kind, Manifest, Size, damaged};
use super::staging::Written;
use super::stops::Stops;
use super::{EDGES, NODES};
use crate::error::At;
use crate::graph::{Cost, Graph, NodeId, Seconds};
use crate::search::sers::{Instance, Level, Network, Staircase, Step};
use crate::support::parquet::{self, Stored, column, text_column};
use crate::support::strings::Strings;
use crate::{Error, Result};

pub(super) const BENEFITS: &str = "benefits.parquet";
pub(super) const BOUNDS: &str = "bounds.parquet";
pub(super) const STAIRCASES: &str = "staircases.parquet";

/// The nodes of a check-in graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Venues {
    pub stops: Stops,
    /// Each venue's commonest category.
    pub categories: Strings,
    pub checkins: Vec<u32>,
    pub visitors: Vec<u32>,
}

impl Venues {
    /// Reads the venues alone.
    pub fn read(folder: &Path, manifest: &Manifest) -> Result<Self> {
        let nodes = manifest.table(folder, NODES)?;
        let (checkins, visitors) = (nodes.counts("checkins")?, nodes.counts("visitors")?);
        Ok(Venues { stops: Stops::read(&nodes)?, categories: nodes.texts("category")?, checkins, visitors })
    }
}

#[derive(Serialize, Deserialize)]
struct Layout {
    classes: Vec<String>,
    tau_seconds: Vec<Cost>,
    horizon_seconds: Cost,
}

/// A check-in graph with its benefits and bounds, for [SERS](crate::search::sers) queries.
#[derive(Clone, Debug)]
pub struct Checkins {
    pub(crate) manifest: Manifest,
    pub(crate) venues: Venues,
    pub(crate) classes: Vec<String>,
    pub(crate) network: Arc<Network>,
}

impl Checkins {
    /// Opens the folder that `poibench build checkins` wrote.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let manifest = Manifest::read_kind(folder, Kind::Checkins)?;
        let (layout, venues): (Layout, _) = (manifest.layout(folder)?, Venues::read(folder, &manifest)?);
        let nodes = venues.checkins.len();
        let graph = Graph::directed(nodes, venues.stops.read_edges(&manifest.table(folder, EDGES)?, folder)?);
        let keys = |table: &Stored| {
            let (classes, names) = (table.texts("class")?, &layout.classes);
            let class = |name: &str| names.iter().position(|known| known == name);
            let keys =
                classes.iter().zip(table.counts("node")?).map(|(name, node)| Some((class(name)?, node as usize)));
            let keys: Option<Vec<_>> = keys.map(|key| key.filter(|key| key.1 < nodes)).collect();
            keys.ok_or_else(|| damaged(folder, "its tables and its manifest disagree"))
        };
        let blank = vec![vec![0.0; nodes]; layout.classes.len()];

        let (table, mut benefits) = (manifest.table(folder, BENEFITS)?, blank.clone());
        keys(&table)?
            .into_iter()
            .zip(table.numbers("benefit")?)
            .for_each(|((class, node), value)| benefits[class][node] = value);

        let table = manifest.table(folder, BOUNDS)?;
        let mut levels: Vec<Level> =
            layout.tau_seconds.iter().map(|&tau| Level { tau, bounds: blank.clone() }).collect();
        for (((class, node), tau), bound) in
            keys(&table)?.into_iter().zip(table.numbers("tau")?).zip(table.numbers("benefit")?)
        {
            let level = levels.iter_mut().find(|level| level.tau == tau as Cost);
            level.ok_or_else(|| damaged(folder, "its bounds and its manifest disagree"))?.bounds[class][node] = bound;
        }

        let (table, mut steps) = (manifest.table(folder, STAIRCASES)?, vec![Vec::new(); layout.classes.len()]);
        let values = table.numbers("seconds")?.into_iter().zip(table.numbers("benefit")?).zip(table.counts("next")?);
        for ((class, node), ((time, benefit), next)) in keys(&table)?.into_iter().zip(values) {
            steps[class].push((node as NodeId, Step { time: time as Cost, benefit, next }));
        }
        let staircases =
            steps.iter().map(|steps| Staircase::from_steps(nodes, steps, layout.horizon_seconds)).collect();
        let network = Arc::new(Network::with_bounds(graph, benefits, staircases, levels));
        Ok(Checkins { manifest, venues, classes: layout.classes, network })
    }

    /// The query from the venue with the id or name `start`, for the classes called `classes`.
    pub fn instance(&self, start: &str, budget: Seconds, classes: &[impl AsRef<str>]) -> Result<Instance> {
        let class = |name: &str| {
            let known = || self.classes.iter().map(String::as_str);
            known()
                .position(|known| known.eq_ignore_ascii_case(name))
                .ok_or_else(|| Error::unknown("class", name, known()))
        };
        let classes = classes.iter().map(|name| class(name.as_ref().trim())).collect::<Result<_>>()?;
        Ok(Instance::new(Arc::clone(&self.network), self.venues.stops.find("venue", start)?, budget.0, classes))
    }

    /// A node's id in the input.
    ///
    /// # Panics
    /// If it is not a node of the graph.
    pub fn id(&self, node: NodeId) -> &str {
        self.venues.stops.ids.get(node)
    }

    /// The same data with other τ levels than the stored ones.
    pub(crate) fn with_levels(self, taus: &[Seconds]) -> Self {
        let network = Arc::unwrap_or_clone(self.network);
        Checkins { network: Arc::new(Network::new(network.graph, network.benefits, taus)), ..self }
    }
}

/// Writes a check-in graph's tables. `moves` counts each edge's moves.
pub(crate) fn write(
    folder: &Path,
    venues: &Venues,
    moves: &[u32],
    classes: &[String],
    network: &Network,
) -> Result<Written> {
    let (graph, stops) = (&network.graph, &venues.stops);
    let write_nodes = || {
        let mut nodes = stops.columns();
        nodes.push(text_column("category", venues.categories.iter()));
        nodes.push(column("checkins", venues.checkins.iter().copied()));
        nodes.push(column("visitors", venues.visitors.iter().copied()));
        parquet::write(&folder.join(NODES), nodes)?;
        write_bounds(folder, classes, network)
    };
    let write_edges = || {
        let mut edges = stops.edge_columns(graph.edges());
        edges.push(column("moves", moves.iter().copied()));
        parquet::write(&folder.join(EDGES), edges)
    };
    let (nodes, edges) = rayon::join(write_nodes, write_edges);
    nodes.and(edges)?;
    let layout = Layout {
        classes: classes.to_vec(),
        tau_seconds: network.levels.iter().map(|level| level.tau).collect(),
        horizon_seconds: network.staircases.first().map_or(0, |staircase| staircase.horizon),
    };
    let total_cost = graph.edges().iter().map(|edge| edge.cost).sum::<Cost>().into();
    let size = Size { nodes: graph.node_count(), edges: graph.edges().len(), total_cost, places: graph.node_count() };
    Ok(Written { kind: Kind::Checkins, size, layout: serde_json::to_value(layout).at(folder)? })
}

/// The class, node and value of each entry above zero.
fn positive<'a>(classes: &'a [String], values: &'a [Vec<f64>]) -> impl Iterator<Item = (&'a str, NodeId, f64)> + Clone {
    let entries =
        classes.iter().zip(values).flat_map(|(class, values)| (0..).zip(values).map(move |(n, &v)| (&**class, n, v)));
    entries.filter(|entry| entry.2 > 0.0)
}

fn write_bounds(folder: &Path, classes: &[String], network: &Network) -> Result<()> {
    fn common<'a>(rows: impl Iterator<Item = (&'a str, NodeId, f64)> + Clone) -> Vec<polars::prelude::Column> {
        let (nodes, benefits) = (rows.clone().map(|row| row.1), rows.clone().map(|row| row.2));
        vec![column("node", nodes), text_column("class", rows.map(|row| row.0)), column("benefit", benefits)]
    }
    parquet::write(&folder.join(BENEFITS), common(positive(classes, &network.benefits)))?;

    let bounds = network.levels.iter().flat_map(|level| positive(classes, &level.bounds).map(|row| (row, level.tau)));
    let mut columns = common(bounds.clone().map(|bound| bound.0));
    columns.push(column("tau", bounds.map(|bound| bound.1 as i64)));
    parquet::write(&folder.join(BOUNDS), columns)?;

    let steps = classes.iter().zip(&network.staircases).flat_map(|(class, staircase)| {
        network.graph.nodes().flat_map(move |node| staircase.steps(node).iter().map(move |step| (&**class, node, step)))
    });
    let mut columns = common(steps.clone().map(|(class, node, step)| (class, node, step.benefit)));
    columns.push(column("seconds", steps.clone().map(|row| row.2.time as i64)));
    columns.push(column("next", steps.map(|row| row.2.next)));
    parquet::write(&folder.join(STAIRCASES), columns)
}
