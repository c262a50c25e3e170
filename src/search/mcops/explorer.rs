//! Dijkstra's algorithm one node at a time, for searches that stop as soon as they have what they came for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Cost, Graph, NodeId, UNREACHABLE};

/// Breaks ties as [`crate::graph::Dijkstra`] does, so paths are the same with and without the stored tables.
pub(super) struct Explorer<'a> {
    graph: &'a Graph,
    radius: Cost,
    distance: Vec<Cost>,
    parent: Vec<NodeId>,
    touched: Vec<NodeId>,
    queue: BinaryHeap<Reverse<(Cost, NodeId)>>,
}

impl<'a> Explorer<'a> {
    /// Searches that go no further than `radius`. Nothing is allocated before the first.
    pub fn new(graph: &'a Graph, radius: Cost) -> Self {
        Explorer { graph, radius, distance: vec![], parent: vec![], touched: vec![], queue: BinaryHeap::new() }
    }

    /// Settles nodes, nearest to `source` first, for as long as `go_on` says so. Returns whether it ran out of nodes.
    pub fn run(&mut self, source: NodeId, go_on: impl FnMut(NodeId) -> bool) -> bool {
        self.run_within(self.radius, source, go_on)
    }

    fn run_within(&mut self, radius: Cost, source: NodeId, mut go_on: impl FnMut(NodeId) -> bool) -> bool {
        self.reset();
        self.reach(source, 0, source);
        while let Some(Reverse((distance, node))) = self.queue.pop() {
            if distance > self.distance(node) {
                continue;
            }
            if !go_on(node) {
                return false;
            }
            for link in self.graph.links(node) {
                let through = distance.saturating_add(link.cost);
                if through <= radius && through < self.distance(link.head) {
                    self.reach(link.head, through, node);
                }
            }
        }
        true
    }

    fn reset(&mut self) {
        self.distance.resize(self.graph.node_count(), UNREACHABLE);
        self.parent.resize(self.graph.node_count(), 0);
        for node in self.touched.drain(..) {
            self.distance[node as usize] = UNREACHABLE;
        }
        self.queue.clear();
    }

    fn reach(&mut self, node: NodeId, distance: Cost, parent: NodeId) {
        if std::mem::replace(&mut self.distance[node as usize], distance) == UNREACHABLE {
            self.touched.push(node);
        }
        self.parent[node as usize] = parent;
        self.queue.push(Reverse((distance, node)));
    }

    /// The length of the shortest path found so far, which is final once `node` is settled.
    #[inline]
    pub fn distance(&self, node: NodeId) -> Cost {
        self.distance[node as usize]
    }

    /// The nodes of a shortest path, if there is one within the radius.
    pub fn path(&mut self, from: NodeId, to: NodeId) -> Option<Vec<NodeId>> {
        // On a complete graph, this keeps all but the nearest nodes out of the queue.
        let radius = self.graph.link(from, to).map_or(self.radius, |link| link.cost.min(self.radius));
        if self.run_within(radius, from, |node| node != to) {
            return None;
        }
        let before = |&node: &NodeId| (node != from).then(|| self.parent[node as usize]);
        let mut path: Vec<_> = std::iter::successors(Some(to), before).collect();
        path.reverse();
        Some(path)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.distance[..]) + size_of_val(&self.parent[..]) + size_of::<NodeId>() * self.touched.capacity()
    }
}
