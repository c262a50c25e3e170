//! The best benefit of a class within a time of a node: as a step function of that time, and at fixed levels τ.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Cost, Graph, NodeId, Seconds, UNREACHABLE};

/// From `time` on, `benefit` is within reach, by way of `next`. At the venue that has it, `time` is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Step {
    pub time: Cost,
    pub benefit: f64,
    pub next: NodeId,
}

/// For one class, each node's steps up to a horizon, highest (and so latest) first.
#[derive(Clone, Debug)]
pub(crate) struct Staircase {
    first: Vec<usize>,
    steps: Vec<Step>,
    pub horizon: Cost,
    /// The venues of the class with their benefits, best first.
    pub venues: Vec<(f64, NodeId)>,
}

impl Staircase {
    /// Searches backwards from the venues in falling order of benefit. A lesser venue matters to a node only if it is
    /// nearer than all better ones, so each search goes on only where it improves the distance.
    pub fn build(reversed: &Graph, benefits: &[f64], horizon: Cost) -> Self {
        let mut venues: Vec<NodeId> = reversed.nodes().filter(|&node| benefits[node as usize] > 0.0).collect();
        venues.sort_by(|&a, &b| benefits[b as usize].total_cmp(&benefits[a as usize]));
        let mut nearest = vec![UNREACHABLE; reversed.node_count()];
        let (mut queue, mut found) = (BinaryHeap::new(), Vec::new());
        for equals in venues.chunk_by(|&a, &b| benefits[a as usize] == benefits[b as usize]) {
            let benefit = benefits[equals[0] as usize];
            for &venue in equals {
                nearest[venue as usize] = 0;
                queue.push(Reverse((0, venue, venue)));
            }
            while let Some(Reverse((time, node, next))) = queue.pop() {
                if time > nearest[node as usize] {
                    continue;
                }
                found.push((node, Step { time, benefit, next }));
                for link in reversed.links(node) {
                    let through = time.saturating_add(link.cost);
                    if through <= horizon && through < nearest[link.head as usize] {
                        nearest[link.head as usize] = through;
                        queue.push(Reverse((through, link.head, node)));
                    }
                }
            }
        }
        Self::from_steps(reversed.node_count(), &found, horizon)
    }

    /// From steps in which each node's come highest first.
    pub fn from_steps(nodes: usize, found: &[(NodeId, Step)], horizon: Cost) -> Self {
        let mut first = vec![0; nodes + 1];
        found.iter().for_each(|&(node, _)| first[node as usize + 1] += 1);
        (0..nodes).for_each(|node| first[node + 1] += first[node]);
        let (mut free, mut steps) = (first.clone(), vec![Step::default(); found.len()]);
        for &(node, step) in found {
            steps[free[node as usize]] = step;
            free[node as usize] += 1;
        }
        let mut venues: Vec<_> = found.iter().filter(|at| at.1.time == 0).map(|at| (at.1.benefit, at.0)).collect();
        venues.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        Staircase { first, steps, horizon, venues }
    }

    #[inline]
    pub fn steps(&self, node: NodeId) -> &[Step] {
        &self.steps[self.first[node as usize]..self.first[node as usize + 1]]
    }

    /// The best benefit within `time` of `node`.
    #[inline]
    pub fn best(&self, node: NodeId, time: Cost) -> f64 {
        self.within(node, time).map_or(0.0, |step| step.benefit)
    }

    /// The highest step within `time` of `node`.
    #[inline]
    pub fn within(&self, node: NodeId, time: Cost) -> Option<&Step> {
        self.steps(node).iter().find(|step| step.time <= time)
    }
}

/// The paper's τ-level bounds: the best benefit within `tau` of each node, itself included.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub tau: Cost,
    /// By class, then node.
    pub bounds: Vec<Vec<f64>>,
}

impl Level {
    /// Reads the levels off staircases that reach at least as far.
    pub fn all(staircases: &[Staircase], taus: &[Seconds]) -> Vec<Level> {
        let taus: std::collections::BTreeSet<Cost> = taus.iter().map(|tau| tau.0).collect();
        let bounds = |staircase: &Staircase, tau| {
            (0..staircase.first.len() as NodeId - 1).map(|node| staircase.best(node, tau)).collect()
        };
        taus.into_iter()
            .map(|tau| Level { tau, bounds: staircases.iter().map(|class| bounds(class, tau)).collect() })
            .collect()
    }
}
