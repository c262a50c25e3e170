//! The adjacency array.

use super::{Cost, EdgeId, NodeId};

/// An edge as it was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// Where it starts.
    pub source: NodeId,
    /// Where it ends.
    pub target: NodeId,
    /// Its length or time.
    pub cost: Cost,
}

/// An edge as seen from one of its ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Link {
    /// The other end.
    pub head: NodeId,
    /// The edge it stands for.
    pub edge: EdgeId,
    /// That edge's cost.
    pub cost: Cost,
}

/// A static graph. Loops and parallel edges are allowed.
///
/// ```
/// use poibench::graph::{Edge, Graph};
///
/// let graph = Graph::undirected(2, vec![Edge { source: 0, target: 1, cost: 7 }]);
/// assert_eq!(graph.links(1)[0].head, 0);
/// ```
#[derive(Clone, Debug)]
pub struct Graph {
    first: Vec<u32>,
    links: Vec<Link>,
    edges: Vec<Edge>,
}

impl Graph {
    /// A graph whose edges lead one way.
    ///
    /// # Panics
    /// If an edge names a node that is not below `nodes`.
    pub fn directed(nodes: usize, edges: Vec<Edge>) -> Self {
        Self::new(nodes, edges, false)
    }

    /// A graph whose edges, each given once, lead both ways. A loop has one link.
    ///
    /// # Panics
    /// If an edge names a node that is not below `nodes`.
    pub fn undirected(nodes: usize, edges: Vec<Edge>) -> Self {
        Self::new(nodes, edges, true)
    }

    fn new(nodes: usize, edges: Vec<Edge>, both_ways: bool) -> Self {
        let has_twin = |edge: &Edge| both_ways && edge.source != edge.target;
        let mut first = vec![0u32; nodes + 1];
        for edge in &edges {
            assert!((edge.source.max(edge.target) as usize) < nodes, "{edge:?} leaves a graph of {nodes} nodes");
            first[edge.source as usize + 1] += 1;
            first[edge.target as usize + 1] += u32::from(has_twin(edge));
        }
        for node in 0..nodes {
            first[node + 1] += first[node];
        }
        let mut next = first.clone();
        let mut links = vec![Link::default(); first[nodes] as usize];
        for (id, edge) in (0..).zip(&edges) {
            let mut add = |tail: NodeId, head| {
                links[next[tail as usize] as usize] = Link { head, edge: id, cost: edge.cost };
                next[tail as usize] += 1;
            };
            add(edge.source, edge.target);
            if has_twin(edge) {
                add(edge.target, edge.source);
            }
        }
        Graph { first, links, edges }
    }

    /// How many nodes there are.
    pub fn node_count(&self) -> usize {
        self.first.len() - 1
    }

    /// All nodes, in order.
    pub fn nodes(&self) -> std::ops::Range<NodeId> {
        0..self.node_count() as NodeId
    }

    /// The edges, in the order given.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The ways out of `node`, in the order of their edges.
    #[inline]
    pub fn links(&self, node: NodeId) -> &[Link] {
        &self.links[self.first[node as usize] as usize..self.first[node as usize + 1] as usize]
    }

    /// The cheapest link from `tail` to `head`, if they are neighbours.
    pub fn link(&self, tail: NodeId, head: NodeId) -> Option<Link> {
        self.links(tail).iter().filter(|link| link.head == head).min_by_key(|link| link.cost).copied()
    }
}
