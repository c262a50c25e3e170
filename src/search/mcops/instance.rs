//! The query and its answer.

use std::sync::Arc;

use super::AllPairs;
use crate::graph::{Cost, Graph, NodeId};

/// Attractions and the ways between them. Costs are seconds, or a fixed fraction of a benchmark file's unit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Network {
    /// An undirected graph.
    pub graph: Graph,
    /// What a visit to each node scores: finite, and not negative.
    pub popularity: Vec<f64>,
    /// What a visit to each node costs.
    pub visit_cost: Vec<Cost>,
    /// The stored distances, on graphs small enough to have them.
    pub(crate) all_pairs: Option<AllPairs>,
}

impl Network {
    /// A network whose distances are worked out for each query.
    ///
    /// # Panics
    /// Unless there is one finite, non-negative popularity and one visit cost for each node.
    pub fn new(graph: Graph, popularity: Vec<f64>, visit_cost: Vec<Cost>) -> Self {
        assert_eq!((popularity.len(), visit_cost.len()), (graph.node_count(), graph.node_count()));
        assert!(popularity.iter().all(|p| p.is_finite() && *p >= 0.0), "popularity is finite and not negative");
        Network { graph, popularity, visit_cost, all_pairs: None }
    }
}

/// A network and a query on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// Where to search.
    pub network: Arc<Network>,
    /// Where the tour starts.
    pub source: NodeId,
    /// Where it ends; may be the source.
    pub destination: NodeId,
    /// The most (C) that edges and visits may cost together.
    pub budget: Cost,
}

impl Instance {
    /// A query from `source` to `destination`.
    ///
    /// # Panics
    /// If either is not a node of the network.
    pub fn new(network: Arc<Network>, source: NodeId, destination: NodeId, budget: Cost) -> Self {
        assert!((source.max(destination) as usize) < network.graph.node_count(), "both ends are nodes");
        Instance { network, source, destination, budget }
    }
}

/// A path, and the nodes on it that are visited rather than passed by.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tour {
    /// Every node from source to destination. A node may come up more than once.
    pub path: Vec<NodeId>,
    /// The stops, each once, in the order in which the path makes them.
    pub visited: Vec<NodeId>,
    /// The stops' popularity.
    pub score: f64,
    /// The path's edges and the stops' visits.
    pub cost: Cost,
}

impl Tour {
    /// The tour along `path` that stops at `visited`, with its score and cost worked out. A step between nodes that
    /// are not neighbours adds nothing, and fails the check.
    pub fn new(network: &Network, path: Vec<NodeId>, visited: Vec<NodeId>) -> Self {
        let travel: Cost =
            path.windows(2).filter_map(|step| network.graph.link(step[0], step[1])).map(|l| l.cost).sum();
        let visits: Cost = visited.iter().map(|&node| network.visit_cost[node as usize]).sum();
        let score = visited.iter().fold(0.0, |sum, &node| sum + network.popularity[node as usize]);
        Tour { path, visited, score, cost: travel + visits }
    }
}
