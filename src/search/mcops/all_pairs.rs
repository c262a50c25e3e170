//! The stored stage: the distance and the last step of a shortest path between every two nodes.

use rayon::prelude::*;

use crate::graph::{Cost, Dijkstra, Graph, NodeId, UNREACHABLE};

/// The two tables of a graph this large take 128 MB.
const MAX_NODES: usize = 4000;

/// Stands for the distance between nodes that are not connected, and for the predecessor of a path's first node.
const NONE: u32 = u32::MAX;

/// The paper's pre-processing. Repeated Dijkstra gives the same tables as its Floyd-Warshall, sooner.
#[derive(Clone, Debug)]
pub(crate) struct AllPairs {
    nodes: usize,
    distances: Vec<u32>,
    predecessors: Vec<u32>,
}

impl AllPairs {
    /// The tables of `graph`, unless it has too many nodes or a distance too long for 32 bits.
    pub(crate) fn compute(graph: &Graph) -> Option<AllPairs> {
        let nodes = graph.node_count();
        if nodes > MAX_NODES {
            return None;
        }
        let mut distances = vec![NONE; nodes * nodes];
        let mut predecessors = vec![NONE; nodes * nodes];
        let rows = distances.par_chunks_mut(nodes.max(1)).zip(predecessors.par_chunks_mut(nodes.max(1)));
        rows.enumerate().try_for_each_init(
            || Dijkstra::new(nodes),
            |paths, (source, (distances, predecessors))| {
                paths.run(graph, [source as NodeId], Cost::from(NONE - 1));
                for &node in paths.settled() {
                    distances[node as usize] = paths.distance(node) as u32;
                    predecessors[node as usize] = paths.parent(node).map_or(NONE, |parent| parent.0);
                }
                // An edge that leaves the radius leads to a node whose distance does not fit.
                let reached = |node: NodeId| distances[node as usize] != NONE;
                let fits = paths.settled().len() == nodes
                    || graph.edges().iter().all(|edge| reached(edge.source) == reached(edge.target));
                fits.then_some(())
            },
        )?;
        Some(AllPairs { nodes, distances, predecessors })
    }

    /// Tables that were stored, unless their sizes are wrong.
    pub(crate) fn from_parts(nodes: usize, distances: Vec<u32>, predecessors: Vec<u32>) -> Option<AllPairs> {
        let cells = nodes.checked_mul(nodes)?;
        (distances.len() == cells && predecessors.len() == cells).then_some(AllPairs { nodes, distances, predecessors })
    }

    /// One row for each source; `u32::MAX` where there is no path.
    pub(crate) fn distances(&self) -> &[u32] {
        &self.distances
    }

    /// One row for each source; `u32::MAX` at the source and where there is no path.
    pub(crate) fn predecessors(&self) -> &[u32] {
        &self.predecessors
    }

    /// The distance between two nodes, or [`UNREACHABLE`].
    #[inline]
    pub(super) fn distance(&self, from: NodeId, to: NodeId) -> Cost {
        match self.distances()[from as usize * self.nodes + to as usize] {
            NONE => UNREACHABLE,
            distance => distance.into(),
        }
    }

    /// The nodes of a shortest path between two connected nodes.
    pub(super) fn path(&self, from: NodeId, to: NodeId) -> Vec<NodeId> {
        let row = &self.predecessors()[from as usize * self.nodes..][..self.nodes];
        let before = |&node: &NodeId| row.get(node as usize).copied().filter(|&before| before != NONE);
        let mut path: Vec<_> = std::iter::successors(Some(to), before).take(self.nodes).collect();
        path.reverse();
        path
    }
}
