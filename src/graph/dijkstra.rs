//! Dijkstra's algorithm, with state that is reused between searches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Cost, EdgeId, Graph, NodeId, UNREACHABLE};

const NO_PARENT: (NodeId, EdgeId) = (NodeId::MAX, EdgeId::MAX);

/// Shortest paths from one or more sources. A new search costs only what the last one touched.
///
/// ```
/// use poibench::graph::{Dijkstra, Edge, Graph};
///
/// let edge = |source, target, cost| Edge { source, target, cost };
/// let graph = Graph::undirected(3, vec![edge(0, 1, 2), edge(1, 2, 3), edge(0, 2, 9)]);
/// let mut paths = Dijkstra::new(graph.node_count());
/// paths.run(&graph, [0], 100);
/// assert_eq!((paths.distance(2), paths.path_to(2)), (5, vec![0, 1, 2]));
/// ```
#[derive(Clone, Debug)]
pub struct Dijkstra {
    distance: Vec<Cost>,
    parent: Vec<(NodeId, EdgeId)>,
    settled: Vec<NodeId>,
    queue: BinaryHeap<Reverse<(Cost, NodeId)>>,
}

impl Dijkstra {
    /// State for graphs of up to `nodes` nodes.
    pub fn new(nodes: usize) -> Self {
        Dijkstra {
            distance: vec![UNREACHABLE; nodes],
            parent: vec![NO_PARENT; nodes],
            settled: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    /// Settles every node within `radius` of the nearest source.
    pub fn run(&mut self, graph: &Graph, sources: impl IntoIterator<Item = NodeId>, radius: Cost) {
        for node in self.settled.drain(..) {
            self.distance[node as usize] = UNREACHABLE;
            self.parent[node as usize] = NO_PARENT;
        }
        for source in sources {
            if std::mem::replace(&mut self.distance[source as usize], 0) != 0 {
                self.queue.push(Reverse((0, source)));
            }
        }
        while let Some(Reverse((distance, node))) = self.queue.pop() {
            if distance > self.distance[node as usize] {
                continue;
            }
            self.settled.push(node);
            for link in graph.links(node) {
                let through = distance.saturating_add(link.cost);
                if through <= radius && through < self.distance[link.head as usize] {
                    self.distance[link.head as usize] = through;
                    self.parent[link.head as usize] = (node, link.edge);
                    self.queue.push(Reverse((through, link.head)));
                }
            }
        }
    }

    /// The distance to `node`, or [`UNREACHABLE`] if it lies beyond the radius.
    #[inline]
    pub fn distance(&self, node: NodeId) -> Cost {
        self.distance[node as usize]
    }

    /// The node and edge before `node` on its shortest path; `None` at a source or beyond the radius.
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<(NodeId, EdgeId)> {
        Some(self.parent[node as usize]).filter(|&parent| parent != NO_PARENT)
    }

    /// The nodes reached, nearest first.
    pub fn settled(&self) -> &[NodeId] {
        &self.settled
    }

    /// The nodes from a source to `node`, which must have been reached.
    pub fn path_to(&self, node: NodeId) -> Vec<NodeId> {
        let mut path: Vec<_> = std::iter::successors(Some(node), |&at| self.parent(at).map(|p| p.0)).collect();
        path.reverse();
        path
    }
}
