//! The greedy expansion.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::ranking::{Overlap, top_regions};
use super::tree::{Network, Shortlist, Tree};
use super::{Instance, Region};
use crate::graph::{EdgeId, Link, NodeId};
use crate::search::{Outcome, Parameter, Settings, Watch};

/// μ: how much a short edge counts against a heavy node.
pub(super) const MU: Parameter = Parameter::new("mu", 0.2, 0.0, 1.0);

/// A neighbour of the region and the edge to it, ordered by its score ρ.
type Candidate = (OrderedFloat<f64>, Reverse<NodeId>, Reverse<EdgeId>);

/// Greedy (Cao et al. 2014, section 6.1): starts at the heaviest node and adds the best neighbour that still fits,
/// until none does. A neighbour is scored by its own weight, where the paper's formula names the node it hangs from.
///
/// Without any weight the outcome is infeasible; a budget of 0 or beyond the network gives the heaviest component of
/// the edges that fit.
pub(super) fn solve(instance: &Instance, settings: &Settings) -> Outcome<Region> {
    let mut expanded = 0;
    let search = |network: Network, count: usize, watch: &mut Watch| {
        let mut expansion = Expansion::new(network, settings.value(&MU));
        let mut shortlist = Shortlist::new(network.weights, count);
        let seeds = if count == 1 { Vec::from_iter(network.heaviest()) } else { network.by_weight() };
        for seed in seeds {
            if shortlist.is_full() || watch.expired_now() {
                break;
            }
            if expansion.last_seed[seed as usize].is_none() {
                let tree = expansion.expand(seed, watch);
                expanded += tree.nodes.len();
                shortlist.offer(tree);
            }
        }
        shortlist.into_trees()
    };
    top_regions(instance, settings, Overlap::Allowed, search).counting("nodes_visited", expanded as f64)
}

struct Expansion<'a> {
    network: Network<'a>,
    mu: f64,
    longest: f64,
    heaviest: f64,
    /// For each node, the seed of the latest region that took it.
    last_seed: Vec<Option<NodeId>>,
}

impl<'a> Expansion<'a> {
    fn new(network: Network<'a>, mu: f64) -> Self {
        let longest = network.graph.edges().iter().map(|edge| edge.cost).fold(1, Ord::max) as f64;
        let heaviest = network.weights.iter().copied().fold(0.0, f64::max);
        Expansion { network, mu, longest, heaviest, last_seed: vec![None; network.weights.len()] }
    }

    fn candidate(&self, link: &Link) -> Candidate {
        let shortness = 1.0 - link.cost as f64 / self.longest;
        let score = self.mu * shortness + (1.0 - self.mu) * self.network.weight(link.head) / self.heaviest;
        (OrderedFloat(score), Reverse(link.head), Reverse(link.edge))
    }

    fn expand(&mut self, seed: NodeId, watch: &mut Watch) -> Tree {
        let graph = self.network.graph;
        let (mut nodes, mut edges, mut left) = (vec![seed], Vec::new(), self.network.budget);
        self.last_seed[seed as usize] = Some(seed);
        let mut candidates: BinaryHeap<_> = graph.links(seed).iter().map(|link| self.candidate(link)).collect();
        while let Some((_, Reverse(node), Reverse(edge))) = candidates.pop() {
            if watch.exceeded(size_of_val(&self.last_seed[..]) + size_of_val(candidates.as_slice())) {
                break;
            }
            let cost = graph.edges()[edge as usize].cost;
            if cost <= left && self.last_seed[node as usize].replace(seed) != Some(seed) {
                left -= cost;
                nodes.push(node);
                edges.push(edge);
                let outward = graph.links(node).iter().filter(|link| self.last_seed[link.head as usize] != Some(seed));
                candidates.extend(outward.map(|link| self.candidate(link)));
            }
        }
        self.network.tree(nodes, edges)
    }
}
