//! The heaviest subtree of a forest within a budget: `findOptTree` of Cao et al. (2014, section 4.2.3).
//!
//! Each member keeps the Pareto list of the subtrees that hang from it, and children are folded into their parents.
//! When only the best subtree is wanted, a Lagrangian bound drops the entries that cannot be part of it.

use std::mem::{swap, take};

use super::forest::{Forest, NONE};
use super::tree::{Shortlist, Tree, Value};
use crate::graph::Cost;
use crate::search::Watch;

/// The most passes spent on finding the rate that gives the tightest bound. Any rate gives a valid one.
const RATE_PASSES: usize = 8;

/// The bound is loosened by this share of the weights involved, so that rounding never drops the best subtree.
const BOUND_MARGIN: f64 = 1e-9;

/// A subtree. It is the union of two traces, or one alone if the second is `NONE`.
#[derive(Clone, Copy)]
struct Entry {
    value: Value,
    traces: [u32; 2],
}

/// The state of the dynamic programme, reused between forests.
#[derive(Default)]
pub(super) struct TreeDp {
    /// Longer lists are thinned to about this many entries. `None` keeps the result exact.
    list_limit: Option<usize>,
    /// For each member, by rising length and weight.
    lists: Vec<Vec<Entry>>,
    listed: usize,
    /// A trace below the member count is that member; the others index this list of unions.
    unions: Vec<[u32; 2]>,
    front: Vec<Entry>,
    spare: Vec<Entry>,
    below: Vec<Value>,
    /// The price of a unit of length in the bound.
    rate: f64,
    /// For each member, the least profit that an entry of its list must have.
    needed: Vec<f64>,
    /// How many entries and members have been looked at.
    pub steps: u64,
}

impl TreeDp {
    /// A programme that gives up exactness to keep its lists near `limit` entries.
    pub fn thinned(limit: usize) -> Self {
        TreeDp { list_limit: Some(limit), ..TreeDp::default() }
    }

    /// The best subtree within `budget`, if one weighs at least `floor`. When `watch` says stop, the best so far.
    pub fn best(&mut self, forest: &Forest, budget: Cost, floor: f64, watch: &mut Watch) -> Option<Tree> {
        let (fitting_rate, fitting) = self.choose_rate(forest, budget)?;
        let mut best = Entry { value: fitting, traces: [NONE; 2] };
        if self.rate > 0.0 {
            self.set_bound(forest, budget, floor.max(fitting.weight));
            self.fold(forest, budget, watch, |_, list| {
                best = list.last().copied().filter(|last| last.value.beats(best.value)).unwrap_or(best);
            });
        }
        let found = best.value.weight >= floor && best.value.weight > 0.0;
        found.then(|| if best.traces[0] == NONE { forest.pruned(fitting_rate) } else { self.tree(forest, best) })
    }

    /// Offers `shortlist` every listed subtree that could enter it.
    pub fn list_into(&mut self, forest: &Forest, budget: Cost, shortlist: &mut Shortlist, watch: &mut Watch) {
        self.rate = 0.0;
        self.needed = vec![0.0; forest.members.len()];
        self.fold(forest, budget, watch, |dp, list| {
            for &entry in list.iter().rev() {
                if !shortlist.admits(entry.value) {
                    break;
                }
                shortlist.offer(dp.tree(forest, entry));
            }
        });
    }

    /// Seeks the rate at which the most profitable subtree crosses the budget; it is 0 if the heaviest tree fits.
    /// Returns the best subtree met that fits, with the rate that gives it.
    fn choose_rate(&mut self, forest: &Forest, budget: Cost) -> Option<(f64, Value)> {
        let heaviest = forest.members.iter().map(|member| member.weight).reduce(f64::max).filter(|&w| w > 0.0)?;
        self.rate = 0.0;
        let mut long = self.most_profitable(forest);
        if long.length <= budget {
            return Some((0.0, long));
        }
        // Lengths are whole numbers, so at this rate no edge with a length pays.
        let mut fitting = (2.0 * long.weight, Value { weight: heaviest, length: 0 });
        for _ in 0..RATE_PASSES {
            let short = fitting.1;
            self.rate = ((long.weight - short.weight) / (long.length - short.length) as f64).max(f64::MIN_POSITIVE);
            let found = self.most_profitable(forest);
            if found.length <= short.length || found.length >= long.length {
                break;
            }
            if found.length <= budget { fitting = (self.rate, found) } else { long = found }
        }
        Some(fitting)
    }

    fn most_profitable(&mut self, forest: &Forest) -> Value {
        self.steps += forest.members.len() as u64;
        let top = forest.price(self.rate, &mut self.below);
        self.below[top]
    }

    /// A subtree within the budget that weighs `floor` has a profit of at least `floor - rate * budget`. An entry
    /// needs that, less the most that the rest of the forest can add to it.
    fn set_bound(&mut self, forest: &Forest, budget: Cost, floor: f64) {
        let price = self.rate * budget as f64;
        let target = floor - price - BOUND_MARGIN * (floor + price);
        self.needed.clear();
        // First the profit of the best subtree through each member.
        for (at, member) in forest.members.iter().enumerate() {
            let toll = self.rate * member.cost as f64;
            let above = self.needed.get(member.parent as usize).map_or(0.0, |up| up - self.gain(forest, at) - toll);
            self.needed.push(self.below[at].profit(self.rate) + above.max(0.0));
        }
        for (needed, member) in self.needed.iter_mut().zip(&forest.members) {
            *needed = target - (*needed - member.weight);
        }
    }

    /// The most profit that the branch of the member at `at` adds to its parent. Without a bound it counts as none.
    fn gain(&self, forest: &Forest, at: usize) -> f64 {
        if self.rate == 0.0 {
            return 0.0;
        }
        (self.below[at].profit(self.rate) - self.rate * forest.members[at].cost as f64).max(0.0)
    }

    /// Builds the lists from the leaves up, and shows `visit` each one when it is complete.
    fn fold(&mut self, forest: &Forest, budget: Cost, watch: &mut Watch, mut visit: impl FnMut(&Self, &[Entry])) {
        self.start_lists(forest);
        for (at, member) in forest.members.iter().enumerate().rev() {
            let mut list = take(&mut self.lists[at]);
            visit(self, &list);
            self.listed -= list.len();
            if member.parent != NONE {
                let parent = member.parent as usize;
                self.needed[parent] += self.gain(forest, at);
                list.retain_mut(|entry| {
                    entry.value.length = entry.value.length.saturating_add(member.cost);
                    entry.value.length <= budget && entry.value.weight > 0.0
                });
                if !list.is_empty() && !self.lists[parent].is_empty() {
                    self.combine(parent, &list, budget, watch);
                    self.store(parent, forest.members.len());
                }
            }
            // Short lists keep their memory for the next forest; exact ones can be huge.
            if self.list_limit.is_some() {
                self.lists[at] = list;
            }
            if watch.exceeded(self.bytes()) {
                return;
            }
        }
    }

    fn start_lists(&mut self, forest: &Forest) {
        self.unions.clear();
        self.listed = 0;
        self.lists.resize_with(self.lists.len().max(forest.members.len()), Vec::new);
        for (((list, member), &needed), at) in self.lists.iter_mut().zip(&forest.members).zip(&self.needed).zip(0..) {
            list.clear();
            if member.weight >= needed {
                list.push(Entry { value: Value { weight: member.weight, length: 0 }, traces: [at, NONE] });
                self.listed += 1;
            }
        }
    }

    /// Leaves in `front` the Pareto list of the parent's entries, alone and joined with each of `branch`.
    fn combine(&mut self, parent: usize, branch: &[Entry], budget: Cost, watch: &mut Watch) {
        let (own, rate, needed) = (&self.lists[parent][..], self.rate, self.needed[parent]);
        let promising = |entry: &Entry| entry.value.profit(rate) >= needed;
        self.front.clear();
        self.front.extend(own.iter().copied().filter(promising));
        let (few, many) = if own.len() < branch.len() { (own, branch) } else { (branch, own) };
        for first in few {
            let joined = many.iter().map(|second| Entry {
                value: Value {
                    weight: first.value.weight + second.value.weight,
                    length: first.value.length + second.value.length,
                },
                traces: [first.traces[0], second.traces[0]],
            });
            let joined = joined.take_while(|entry| entry.value.length <= budget).filter(promising);
            merge(&self.front, joined, &mut self.spare);
            swap(&mut self.front, &mut self.spare);
            self.steps += (many.len() + self.front.len()) as u64;
            if watch.expired() {
                return;
            }
        }
    }

    /// Makes `front` the parent's list. Only now do its entries get traces, so the losers leave no garbage.
    fn store(&mut self, parent: usize, member_count: usize) {
        if let Some(limit) = self.list_limit.filter(|&limit| self.front.len() > limit) {
            thin(&mut self.front, limit, self.rate);
        }
        for entry in self.front.iter_mut().filter(|entry| entry.traces[1] != NONE) {
            self.unions.push(entry.traces);
            entry.traces = [(member_count + self.unions.len() - 1) as u32, NONE];
        }
        self.listed = self.listed + self.front.len() - self.lists[parent].len();
        swap(&mut self.lists[parent], &mut self.front);
    }

    fn tree(&self, forest: &Forest, entry: Entry) -> Tree {
        let (mut members, mut stack) = (Vec::new(), vec![entry.traces[0]]);
        while let Some(trace) = stack.pop() {
            match (trace as usize).checked_sub(forest.members.len()) {
                Some(union) => stack.extend(self.unions[union]),
                None => members.push(trace as usize),
            }
        }
        let top = members.iter().copied().fold(usize::MAX, usize::min);
        forest.subtree(top, members.into_iter().filter(|&at| at != top))
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        (self.listed + self.front.len() + self.spare.len()) * size_of::<Entry>() + size_of_val(&self.unions[..])
    }
}

/// Writes the Pareto list of two lists, each by rising length and weight, to `out`.
fn merge(old: &[Entry], new: impl Iterator<Item = Entry>, out: &mut Vec<Entry>) {
    out.clear();
    let mut heaviest = f64::NEG_INFINITY;
    let mut keep = |entry: Entry| {
        if entry.value.weight > heaviest {
            heaviest = entry.value.weight;
            match out.last_mut() {
                Some(last) if last.value.length == entry.value.length => *last = entry,
                _ => out.push(entry),
            }
        }
    };
    let mut next = 0;
    for entry in new {
        while next < old.len() && old[next].value.length <= entry.value.length {
            keep(old[next]);
            next += 1;
        }
        keep(entry);
    }
    old[next..].iter().copied().for_each(keep);
}

/// Keeps the two ends of `list`, and the most profitable entry in each of `limit` equal spans of length.
fn thin(list: &mut Vec<Entry>, limit: usize, rate: f64) {
    let (shortest, heaviest) = (list[0].value.length, list[list.len() - 1]);
    let spans_per_length = limit as f64 / (heaviest.value.length - shortest) as f64;
    let (mut kept, mut last_span) = (0, usize::MAX);
    for at in 1..list.len() - 1 {
        let entry = list[at];
        let span = ((entry.value.length - shortest) as f64 * spans_per_length) as usize;
        if span != last_span {
            (kept, last_span) = (kept + 1, span);
            list[kept] = entry;
        } else if entry.value.profit(rate) > list[kept].value.profit(rate) {
            list[kept] = entry;
        }
    }
    list.truncate(kept + 1);
    list.push(heaviest);
}
