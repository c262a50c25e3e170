//! Our exact method.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;
use ordered_float::OrderedFloat;

use super::{Instance, NODES_VISITED, Route, Staircase};
use crate::graph::{Cost, NodeId};
use crate::search::{Outcome, Settings, Status, Watch};

/// A route prefix.
#[derive(Clone, Copy)]
struct State {
    node: NodeId,
    time_left: Cost,
    parent: Option<usize>,
}

/// The best route known: a prefix, and then perhaps the way to the best venue of one class.
struct Incumbent {
    score: f64,
    prefix: State,
    class: Option<usize>,
}

struct Search<'a> {
    instance: &'a Instance,
    staircases: Vec<Cow<'a, Staircase>>,
    states: Vec<State>,
    /// The best benefit of each class so far, for each state.
    best: Vec<f64>,
    /// The states that have been expanded at each node.
    expanded: HashMap<NodeId, Vec<usize>>,
    queue: BinaryHeap<(OrderedFloat<f64>, Cost, Reverse<usize>)>,
    incumbent: Incumbent,
    visited: u64,
}

/// Best-first search on the staircases of [`Staircase`], which bound a prefix for exactly the time it has left.
///
/// A staircase also shows the way to the venue behind its step. So every prefix yields a real route at once, by
/// heading for the class with most to gain, and a prefix with only one class to gain is never expanded. A prefix is
/// dropped when another at its node has as much time left and no class worse. With no move within the budget the
/// answer is the start alone.
pub(super) fn solve(instance: &Instance, settings: &Settings) -> Outcome<Route> {
    let mut watch = Watch::start(settings);
    let mut search = Search::new(instance);
    while let Some((bound, _, Reverse(index))) = search.queue.pop() {
        if bound.0 <= search.incumbent.score || watch.exceeded(search.bytes()) {
            break;
        }
        search.expand(index);
    }
    let route = Route::new(instance, search.finish());
    Outcome::new(watch.status(Status::Optimal), vec![route]).counting(NODES_VISITED, search.visited as f64)
}

impl<'a> Search<'a> {
    fn new(instance: &'a Instance) -> Self {
        let (network, mut reversed) = (&*instance.network, None);
        let staircase = |&class: &usize| match &network.staircases[class] {
            stored if stored.horizon >= instance.budget => Cow::Borrowed(stored),
            _ => {
                let reversed = reversed.get_or_insert_with(|| network.graph.reversed());
                Cow::Owned(Staircase::build(reversed, &network.benefits[class], instance.budget))
            }
        };
        let start = State { node: instance.start, time_left: instance.budget, parent: None };
        let mut search = Search {
            instance,
            staircases: instance.classes.iter().map(staircase).collect(),
            states: Vec::new(),
            best: vec![0.0; instance.classes.len()],
            expanded: HashMap::default(),
            queue: BinaryHeap::new(),
            incumbent: Incumbent { score: 0.0, prefix: start, class: None },
            visited: 0,
        };
        search.generate(start);
        search
    }

    fn bytes(&self) -> usize {
        /// A state's share of the queue and of the lists of expanded states.
        const OVERHEAD: usize = 32;
        self.states.capacity() * (size_of::<State>() + OVERHEAD) + self.best.capacity() * size_of::<f64>()
    }

    fn benefits(&self, index: usize) -> std::ops::Range<usize> {
        index * self.staircases.len()..(index + 1) * self.staircases.len()
    }

    /// Bounds a prefix from above and below, and queues it if it may beat the incumbent. Its parent's benefits are
    /// the last in `best`.
    fn generate(&mut self, state: State) {
        self.visited += 1;
        let own = self.benefits(self.states.len());
        let best = &mut self.best[own.clone()];
        let score = self.instance.visit(state.node, best);
        let (mut bound, mut gain, mut class) = (score, 0.0, None);
        for (index, staircase) in self.staircases.iter().enumerate() {
            let more =
                staircase.within(state.node, state.time_left).map_or(0.0, |step| (step.benefit - best[index]).max(0.0));
            bound += more;
            if more > gain {
                (gain, class) = (more, Some(index));
            }
        }
        if score + gain > self.incumbent.score {
            self.incumbent = Incumbent { score: score + gain, prefix: state, class };
        }
        if bound > self.incumbent.score {
            self.queue.push((OrderedFloat(bound), state.time_left, Reverse(self.states.len())));
            self.states.push(state);
        } else {
            self.best.truncate(own.start);
        }
    }

    fn is_dominated(&self, index: usize) -> bool {
        let (state, best) = (self.states[index], &self.best[self.benefits(index)]);
        self.expanded.get(&state.node).into_iter().flatten().any(|&other| {
            self.states[other].time_left >= state.time_left
                && self.best[self.benefits(other)].iter().zip(best).all(|(a, b)| a >= b)
        })
    }

    fn expand(&mut self, index: usize) {
        if self.is_dominated(index) {
            return;
        }
        let State { node, time_left, .. } = self.states[index];
        self.expanded.entry(node).or_default().push(index);
        for link in self.instance.network.graph.links(node).iter().filter(|link| link.cost <= time_left) {
            self.best.extend_from_within(self.benefits(index));
            self.generate(State { node: link.head, time_left: time_left - link.cost, parent: Some(index) });
        }
    }

    /// The incumbent's nodes. Those after its prefix are generated only now, and are counted like any other.
    fn finish(&mut self) -> Vec<NodeId> {
        let Incumbent { prefix, class, .. } = self.incumbent;
        let backwards = std::iter::successors(Some(prefix), |state| state.parent.map(|parent| self.states[parent]));
        let mut nodes: Vec<NodeId> = backwards.map(|state| state.node).collect();
        nodes.reverse();
        let mut step = class.and_then(|class| self.staircases[class].within(prefix.node, prefix.time_left));
        while let Some((&ahead, class)) = step.filter(|step| step.time > 0).zip(class) {
            nodes.push(ahead.next);
            self.visited += 1;
            step = self.staircases[class].steps(ahead.next).iter().find(|step| step.benefit == ahead.benefit);
        }
        nodes
    }
}
