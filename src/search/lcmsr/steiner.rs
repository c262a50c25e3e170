//! Mehlhorn's Steiner tree heuristic ("A faster approximation algorithm for the Steiner problem in graphs", 1988).

use super::forest::Forest;
use super::tree::Network;
use crate::graph::{Cost, Dijkstra, DisjointSets, Edge, EdgeId, NodeId, UNREACHABLE};

/// Connects the weighted nodes, whatever the budget: one tree for each component that has any, at most twice as long
/// as the shortest, and without weightless leaves.
pub(super) fn connect(network: Network) -> Forest {
    let graph = network.graph;
    let mut nodes: Vec<NodeId> = network.weighted().collect();
    let mut paths = Dijkstra::new(graph.node_count());
    paths.run(graph, nodes.iter().copied(), UNREACHABLE);

    let mut nearest: Vec<NodeId> = graph.nodes().collect();
    for &node in paths.settled() {
        nearest[node as usize] = paths.parent(node).map_or(node, |(parent, _)| nearest[parent as usize]);
    }
    let owners = |edge: &Edge| (nearest[edge.source as usize], nearest[edge.target as usize]);
    let span = |edge: &Edge| (paths.distance(edge.source) + paths.distance(edge.target)).saturating_add(edge.cost);
    let crossing = graph.edges().iter().zip(0..).filter(|(edge, _)| owners(edge).0 != owners(edge).1);
    let mut bridges: Vec<(Cost, EdgeId)> = crossing.map(|(edge, id)| (span(edge), id)).collect();
    bridges.retain(|&(span, _)| span < UNREACHABLE);
    bridges.sort_unstable();

    let mut joined = DisjointSets::new(graph.node_count());
    let mut taken = vec![false; graph.node_count()];
    let mut edges = Vec::new();
    for (_, id) in bridges {
        let bridge = &graph.edges()[id as usize];
        if !joined.join(owners(bridge).0, owners(bridge).1) {
            continue;
        }
        edges.push(id);
        for mut node in [bridge.source, bridge.target] {
            while let Some((parent, edge)) = paths.parent(node).filter(|_| !taken[node as usize]) {
                taken[node as usize] = true;
                nodes.push(node);
                edges.push(edge);
                node = parent;
            }
        }
    }
    Forest::new(network, &nodes, &edges)
}
