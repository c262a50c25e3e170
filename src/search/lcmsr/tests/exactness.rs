//! The parts that have one right answer, against plain ways of finding it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::*;
use crate::search::Watch;
use crate::search::lcmsr::forest::Forest;
use crate::search::lcmsr::ranking::network;
use crate::search::lcmsr::tree::Shortlist;
use crate::search::lcmsr::tree_dp::TreeDp;

fn random_forest(seed: u64, count: NodeId) -> (Instance, Forest) {
    let rng = &mut rng(seed);
    let mut edges: Vec<_> = (1..count).map(|node| (rng.random_range(0..node), node, rng.random_range(0..12))).collect();
    edges.retain(|_| rng.random_bool(0.95));
    let instance = instance(&random_weights(rng, count as usize), &edges, rng.random_range(0..3 * u64::from(count)));
    let forest = Forest::new(network(&instance), &Vec::from_iter(0..count), &Vec::from_iter(0..edges.len() as u32));
    (instance, forest)
}

#[test]
fn tree_dp_equals_brute_force() {
    let (mut dp, watch) = (TreeDp::default(), &mut Watch::start(&Settings::default()));
    for seed in 0..1000 {
        let (instance, forest) = random_forest(seed, 1 + seed as NodeId % 11);
        let optimum = brute_force(&instance);
        for floor in [0.0, optimum.weight] {
            let tree = dp.best(&forest, instance.budget, floor, watch).unwrap();
            assert_eq!(network(&instance).tree(tree.nodes, tree.edges).value, optimum, "seed {seed}");
        }
        assert!(dp.best(&forest, instance.budget, optimum.weight + 0.5, watch).is_none());
    }
}

#[test]
fn the_bound_loses_nothing_on_larger_forests() {
    let (mut dp, watch) = (TreeDp::default(), &mut Watch::start(&Settings::default()));
    for seed in 0..100 {
        let (instance, forest) = random_forest(seed, 150);
        let mut unbounded = Shortlist::new(&instance.weights, 1);
        dp.list_into(&forest, instance.budget, &mut unbounded, watch);
        assert_eq!(dp.best(&forest, instance.budget, 0.0, watch).unwrap().value, unbounded.into_trees()[0].value);
    }
}

#[test]
fn graft_equals_brute_force() {
    for seed in 0..300 {
        let instance = tangle(seed, 1..13);
        assert_eq!(best("graft", &instance, &Settings::default()), brute_force(&instance), "seed {seed}");
    }
}

#[test]
fn maxrs_equals_brute_force() {
    for seed in 0..300 {
        let rng = &mut rng(seed);
        let mut instance = grid(seed, 4, Cost::MAX);
        // Whole coordinates put many sites on the rectangle's sides.
        instance.sites.iter_mut().for_each(|site| site.position = [0; 2].map(|_| f64::from(rng.random_range(-5..5))));
        let [width, height] = [0; 2].map(|_| f64::from(rng.random_range(0..6)));
        let weight_at = |west: f64, south: f64| -> f64 {
            let inside = |[x, y]: [f64; 2]| (west..=west + width).contains(&x) && (south..=south + height).contains(&y);
            instance.sites.iter().filter(|site| inside(site.position)).map(|site| site.weight).sum()
        };
        let corners = (-10..5).flat_map(|west| (-10..5).map(move |south| (f64::from(west), f64::from(south))));
        let optimum = corners.map(|(west, south)| weight_at(west, south)).fold(0.0, f64::max);
        let outcome = run("maxrs", &instance, &with(&[("width", width), ("height", height)]));
        assert_eq!(outcome.counters.get("rectangle_weight"), Some(optimum), "seed {seed}");
        assert_eq!(outcome.counters.get("connecting_length"), Some(outcome.answers[0].length as f64 / 1000.0));
        assert_eq!(outcome.answers[0].weight, optimum);
    }
}

/// The paper's algorithm 2 with copied node sets, on a connected graph. Returns the greatest weight.
fn plain_tgen(instance: &Instance, alpha: f64) -> f64 {
    let Instance { graph, weights, budget, .. } = instance;
    let heaviest = weights.iter().copied().fold(0.0, f64::max);
    let scaled = |node: NodeId| (weights[node as usize] / heaviest * (weights.len() as f64 / alpha)) as u64;
    let single = |node| BTreeMap::from([(scaled(node), (0, BTreeSet::from([node])))]);
    let mut arrays: Vec<BTreeMap<u64, (Cost, BTreeSet<NodeId>)>> = graph.nodes().map(single).collect();
    let (mut best, mut queue, mut processed) = (heaviest, VecDeque::from([0]), BTreeSet::new());
    while let Some(node) = queue.pop_front() {
        if !processed.insert(node) {
            continue;
        }
        for link in graph.links(node).iter().filter(|link| !processed.contains(&link.head)) {
            queue.push_back(link.head);
            let (near, far) = (arrays[node as usize].clone(), arrays[link.head as usize].clone());
            for ((a, first), (b, second)) in near.iter().flat_map(|a| far.iter().map(move |b| (a, b))) {
                let length = first.0 + second.0 + link.cost;
                if length > *budget || !first.1.is_disjoint(&second.1) {
                    continue;
                }
                let nodes = &first.1 | &second.1;
                best = best.max(nodes.iter().map(|&member| weights[member as usize]).sum());
                for &member in &nodes {
                    if arrays[member as usize].get(&(a + b)).is_none_or(|old| length < old.0) {
                        arrays[member as usize].insert(a + b, (length, nodes.clone()));
                    }
                }
            }
        }
    }
    best
}

#[test]
fn tgen_equals_the_algorithm_as_written() {
    // The last case has arrays longer than a batch, and enough garbage to be collected.
    for (seed, side, alpha) in (0..20).map(|seed| (seed, 6, 4.0)).chain([(20, 14, 7.0)]) {
        let instance = grid(seed, side, 150_000 * Cost::from(side));
        assert_eq!(best("tgen", &instance, &with(&[("alpha", alpha)])).weight, plain_tgen(&instance, alpha));
    }
}
