//! A short tree that weighs at least a quota: the node-weighted k-MST.
//!
//! This is the first, simplest scheme of Garg, "A 3-approximation for the minimum tree spanning k vertices" (FOCS
//! 1996), which has ratio 5 when it is repeated for every root and radius. Here it runs once and without a root, so
//! nothing bounds the path between its two trees and no ratio is proved.

use foldhash::HashSet;

use super::goemans_williamson::prize_tree;
use crate::graph::{Dijkstra, DisjointSets, EdgeId, NodeId};
use crate::search::Watch;
use crate::search::lcmsr::forest::{Forest, NONE};
use crate::search::lcmsr::tree::{Network, Tree};

/// The search ends when the multipliers on either side of the quota are within this ratio.
const MULTIPLIER_RATIO: f64 = 1.01;

/// A solver for many quotas on one network, whose weights are whole numbers.
pub(super) struct KMst<'a> {
    network: Network<'a>,
    /// Every multiplier tried and its tree, by rising multiplier. Later quotas start from these.
    probes: Vec<(f64, Tree)>,
    /// The multiplier at which any weight is worth any length.
    greatest: f64,
    total_weight: f64,
    paths: Dijkstra,
    /// How many times the moats were grown.
    pub growths: usize,
}

impl<'a> KMst<'a> {
    /// `None` if no node has weight.
    pub fn new(network: Network<'a>) -> Option<Self> {
        let total_weight: f64 = network.weights.iter().sum();
        let usable = network.graph.edges().iter().filter(|edge| edge.cost <= network.budget);
        Some(KMst {
            network,
            // At this multiplier all the prizes together do not pay for one unit of length.
            probes: vec![(0.5 / total_weight, network.single(network.heaviest()?))],
            greatest: usable.map(|edge| edge.cost as f64).sum::<f64>() + 1.0,
            total_weight,
            paths: Dijkstra::new(network.graph.node_count()),
            growths: 0,
        })
    }

    /// The trees met so far. The first is the heaviest node.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.probes.iter().map(|(_, tree)| tree)
    }

    /// A short tree that weighs at least `quota`; `None` if there is none or `watch` says stop.
    pub fn tree(&mut self, quota: f64, watch: &mut Watch) -> Option<Tree> {
        let at = self.bracket(quota, watch)?;
        let heavy = &self.probes[at].1;
        let Some((_, light)) = self.probes[..at].last() else { return Some(heavy.clone()) };
        let mut forest = Forest::new(self.network, &heavy.nodes, &heavy.edges);
        let alone = tour_segment(forest.clone(), quota);

        let taken: HashSet<NodeId> = light.nodes.iter().copied().collect();
        forest.members.iter_mut().filter(|member| taken.contains(&member.node)).for_each(|member| member.weight = 0.0);
        let supplement = tour_segment(forest, quota - light.value.weight);
        self.paths.run(
            self.network.graph,
            light.nodes.iter().copied(),
            alone.value.length.saturating_sub(light.value.length),
        );
        let combined = self.combine(light, &supplement).filter(|tree| tree.value.length < alone.value.length);
        Some(combined.unwrap_or_else(|| self.network.tree(alone.nodes, alone.edges)))
    }

    /// Bisects the multiplier. Returns the first probe that meets the quota; the one before it falls short.
    fn bracket(&mut self, quota: f64, watch: &mut Watch) -> Option<usize> {
        while quota <= self.total_weight {
            let (at, multiplier) = match self.trees().position(|tree| tree.value.weight >= quota) {
                Some(at) if at == 0 || self.probes[at].0 <= MULTIPLIER_RATIO * self.probes[at - 1].0 => {
                    return Some(at);
                }
                Some(at) => (at, (self.probes[at - 1].0 * self.probes[at].0).sqrt()),
                None if self.probes.last()?.0 < self.greatest => (self.probes.len(), self.greatest),
                None => break,
            };
            self.growths += 1;
            self.probes.insert(at, (multiplier, prize_tree(self.network, multiplier, watch)?));
        }
        None
    }

    /// A spanning tree of both trees and the shortest path between them, if `paths` reached that far from `light`.
    fn combine(&self, light: &Tree, supplement: &Tree) -> Option<Tree> {
        let mut node = supplement.nodes.iter().copied().min_by_key(|&node| self.paths.distance(node))?;
        let mut edges: Vec<EdgeId> = [&light.edges[..], &supplement.edges].concat();
        let mut nodes: Vec<NodeId> = [&light.nodes[..], &supplement.nodes].concat();
        while let Some((parent, edge)) = self.paths.parent(node) {
            edges.push(edge);
            nodes.push(parent);
            node = parent;
        }
        if !light.nodes.contains(&node) {
            return None;
        }
        nodes.sort_unstable();
        nodes.dedup();
        let all = self.network.graph.edges();
        let mut joined = DisjointSets::new(self.network.graph.node_count());
        edges.sort_by_key(|&edge| all[edge as usize].cost);
        edges.retain(|&edge| joined.join(all[edge as usize].source, all[edge as usize].target));
        Some(self.network.tree(nodes, edges))
    }
}

/// The subtree under the shortest stretch of a tour round `tree` that collects `quota`, which the whole tree must.
fn tour_segment(mut tree: Forest, quota: f64) -> Tree {
    let (stops, round) = tour(&tree);
    let count = stops.len();
    let weight = |stop: usize| tree.members[stops[stop % count].1].weight;
    let distance = |stop: usize| stops[stop % count].0 + if stop < count { 0.0 } else { round };
    let (mut best, mut end, mut collected) = ((f64::INFINITY, 0..count), 0, 0.0);
    for start in 0..count {
        while collected < quota && end < start + count {
            collected += weight(end);
            end += 1;
        }
        if distance(end - 1) - distance(start) < best.0 {
            best = (distance(end - 1) - distance(start), start..end);
        }
        collected -= weight(start);
    }
    for stop in best.1.end..best.1.start + count {
        tree.members[stops[stop % count].1].weight = 0.0;
    }
    tree.pruned(0.0)
}

/// How far a depth-first tour has gone when it first meets each member, in that order, and its whole length.
fn tour(tree: &Forest) -> (Vec<(f64, usize)>, f64) {
    let mut round_trip = vec![0.0; tree.members.len()];
    for (at, member) in tree.members.iter().enumerate().rev().filter(|(_, member)| member.parent != NONE) {
        round_trip[member.parent as usize] += round_trip[at] + 2.0 * member.cost as f64;
    }
    let mut stops = vec![(0.0, 0); tree.members.len()];
    let mut leaves_at = vec![0.0; tree.members.len()];
    for (at, member) in tree.members.iter().enumerate().filter(|(_, member)| member.parent != NONE) {
        leaves_at[at] = leaves_at[member.parent as usize] + member.cost as f64;
        stops[at] = (leaves_at[at], at);
        leaves_at[member.parent as usize] += round_trip[at] + 2.0 * member.cost as f64;
    }
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    (stops, round_trip[0])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Edge, Graph, UNREACHABLE};
    use crate::search::Settings;

    #[test]
    fn quotas_between_two_multipliers_get_part_of_the_heavier_tree() {
        // Along an even road every multiplier gives one node or all of them.
        let graph =
            Graph::undirected(20, (1..20).map(|node| Edge { source: node - 1, target: node, cost: 7 }).collect());
        let mut k_mst = KMst::new(Network { graph: &graph, weights: &[1.0; 20], budget: UNREACHABLE }).unwrap();
        let watch = &mut Watch::start(&Settings::default());
        for quota in 1..=20 {
            let tree = k_mst.tree(quota as f64, watch).unwrap();
            assert_eq!((tree.value.weight, tree.value.length), (quota as f64, 7 * (quota - 1)));
        }
        assert!(k_mst.tree(21.0, watch).is_none());
    }
}
