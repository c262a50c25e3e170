//! A smaller graph with the same best regions: no weightless dead ends, and one edge for each weightless chain.

use crate::graph::{Cost, Edge, EdgeId, Graph, Link, NodeId};
use crate::search::lcmsr::tree::{Network, Tree};

const DROPPED: NodeId = NodeId::MAX;

/// The shrunken network, and the way back to the original.
pub(super) struct Shrunk<'a> {
    original: Network<'a>,
    graph: Graph,
    weights: Vec<f64>,
    /// The original of each node.
    nodes: Vec<NodeId>,
    /// The original edges of edge `i` are `chains[chain_starts[i]..chain_starts[i + 1]]`.
    chains: Vec<EdgeId>,
    chain_starts: Vec<usize>,
}

impl<'a> Shrunk<'a> {
    pub fn new(original: Network<'a>) -> Self {
        let degrees = degrees_without_dead_ends(original);
        let stays = |&node: &NodeId| original.weight(node) > 0.0 || degrees[node as usize] > 2;
        let nodes: Vec<NodeId> = original.graph.nodes().filter(stays).collect();
        let mut new_id = vec![DROPPED; degrees.len()];
        nodes.iter().zip(0..).for_each(|(&node, id)| new_id[node as usize] = id);
        let live_links = |node| usable_links(original, node).filter(|link| degrees[link.head as usize] > 0);

        let (mut edges, mut chains, mut chain_starts) = (Vec::new(), Vec::new(), vec![0]);
        for (&node, source) in nodes.iter().zip(0..) {
            for mut link in live_links(node) {
                let (start, mut cost) = (chains.len(), link.cost);
                chains.push(link.edge);
                while new_id[link.head as usize] == DROPPED
                    && let Some(next) = live_links(link.head).find(|next| next.edge != link.edge)
                {
                    (link, cost) = (next, Cost::saturating_add(cost, next.cost));
                    chains.push(link.edge);
                }
                // Each chain is walked from both its ends, and kept once.
                let target = new_id[link.head as usize];
                if source < target && cost <= original.budget {
                    edges.push(Edge { source, target, cost });
                    chain_starts.push(chains.len());
                } else {
                    chains.truncate(start);
                }
            }
        }
        let weights = nodes.iter().map(|&node| original.weight(node)).collect();
        Shrunk { original, graph: Graph::undirected(nodes.len(), edges), weights, nodes, chains, chain_starts }
    }

    pub fn network(&self) -> Network<'_> {
        Network { graph: &self.graph, weights: &self.weights, budget: self.original.budget }
    }

    /// The same tree in the original network.
    pub fn restore(&self, tree: &Tree) -> Tree {
        let chain =
            |&edge: &EdgeId| &self.chains[self.chain_starts[edge as usize]..self.chain_starts[edge as usize + 1]];
        let edges: Vec<EdgeId> = tree.edges.iter().flat_map(chain).copied().collect();
        let ends =
            edges.iter().map(|&edge| self.original.graph.edges()[edge as usize]).flat_map(|e| [e.source, e.target]);
        let mut nodes: Vec<NodeId> = ends.chain([self.nodes[tree.nodes[0] as usize]]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        Tree { nodes, edges, value: tree.value }
    }

    pub fn bytes(&self) -> usize {
        let edge_bytes = size_of::<Edge>() + 2 * size_of::<Link>() + size_of::<usize>();
        let node_bytes = size_of::<f64>() + 2 * size_of::<NodeId>();
        self.graph.edges().len() * edge_bytes + self.nodes.len() * node_bytes + size_of_val(&self.chains[..])
    }
}

fn usable_links(network: Network<'_>, node: NodeId) -> impl Iterator<Item = Link> {
    network.graph.links(node).iter().copied().filter(move |link| link.head != node && link.cost <= network.budget)
}

/// Each node's degree once weightless leaves have been removed for as long as there are any.
fn degrees_without_dead_ends(network: Network) -> Vec<u32> {
    let mut degrees: Vec<u32> = network.graph.nodes().map(|node| usable_links(network, node).count() as u32).collect();
    for mut node in network.graph.nodes() {
        while degrees[node as usize] == 1
            && network.weight(node) == 0.0
            && let Some(link) = usable_links(network, node).find(|link| degrees[link.head as usize] > 0)
        {
            degrees[node as usize] = 0;
            node = link.head;
            degrees[node as usize] -= 1;
        }
    }
    degrees
}
