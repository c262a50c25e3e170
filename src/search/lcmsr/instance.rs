//! The query and its answer.

use crate::graph::{Cost, EdgeId, Graph, NodeId};

/// The roads inside the rectangle Λ, weighted for the query's keywords, and the budget.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// An undirected graph. Costs are millimetres, or thousandths of a benchmark file's unit.
    pub graph: Graph,
    /// Each node's weight σ: finite, and not negative.
    pub weights: Vec<f64>,
    /// The greatest length Δ of a region.
    pub budget: Cost,
    /// How many regions are wanted (k), at least 1.
    pub top: usize,
    /// Whether the regions must share no node. `None` leaves it to the algorithm.
    pub distinct: Option<bool>,
    /// The matching places behind the weights. Empty where the input has no coordinates.
    pub sites: Vec<Site>,
}

impl Instance {
    /// A query for the one best region.
    ///
    /// # Panics
    /// Unless there is one finite, non-negative weight for each node.
    pub fn new(graph: Graph, weights: Vec<f64>, budget: Cost) -> Self {
        assert_eq!(weights.len(), graph.node_count(), "one weight for each node");
        assert!(weights.iter().all(|w| w.is_finite() && *w >= 0.0), "weights are finite and not negative");
        Instance { graph, weights, budget, top: 1, distinct: None, sites: Vec::new() }
    }
}

/// A place that matches the keywords.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    /// East and north on the data set's plane, in metres.
    pub position: [f64; 2],
    /// Its share of its node's weight.
    pub weight: f64,
    /// The node it is snapped to.
    pub node: NodeId,
}

/// A connected piece of the road network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// Its nodes, at least one.
    pub nodes: Vec<NodeId>,
    /// The edges that connect them.
    pub edges: Vec<EdgeId>,
    /// The sum of its nodes' weights; with a `window`, of its sites inside that.
    pub weight: f64,
    /// The sum of its edges' lengths.
    pub length: Cost,
    /// For `maxrs`, the closed rectangle it chose: least east, least north, greatest east, greatest north.
    pub window: Option<[f64; 4]>,
}

impl Region {
    /// The region of `nodes` and `edges`, with its weight and length worked out.
    pub fn new(instance: &Instance, mut nodes: Vec<NodeId>, mut edges: Vec<EdgeId>) -> Self {
        nodes.sort_unstable();
        edges.sort_unstable();
        let weight = nodes.iter().map(|&node| instance.weights[node as usize]).sum();
        let length = edges.iter().map(|&edge| instance.graph.edges()[edge as usize].cost).sum();
        Region { nodes, edges, weight, length, window: None }
    }
}
