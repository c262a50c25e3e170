//! The paper's heuristic.

use super::query::{Length, Query, peak_bytes};
use super::reach::Candidate;
use super::{Instance, Tour, detours};
use crate::graph::NodeId;
use crate::search::{Outcome, Settings, Status};

/// Choosing the visits is a knapsack problem, so contrived costs could double the undominated choices at every node.
/// Beyond this many, every other one is dropped. Visits of whole minutes within ten days never get there.
const MAX_CHOICES: usize = 1 << 14;

/// The best visits along the shortest path, then detours to one-hop neighbours while the budget lasts (the MCOPS
/// paper, section 5, Algorithm 2).
///
/// When source and destination are the same, the shortest path is that node alone and the tour is all detours.
pub(super) fn solve(instance: &Instance, settings: &Settings) -> Outcome<Tour> {
    Query::answer(instance, settings, (Status::Feasible, "detours"), run)
}

/// Offers the heuristic's tour to `query`, and returns the number of detours in it.
pub(super) fn run(query: &mut Query) -> u64 {
    let visited = best_visits(query);
    let tour = Tour::new(query.network, query.direct.clone(), visited);
    detours::extend(query, tour)
}

/// Some visits on the path.
#[derive(Clone, Copy)]
struct Choice {
    cost: Length,
    score: f64,
    /// Its last visit in the trail.
    last: usize,
}

const NO_VISIT: usize = usize::MAX;

/// The stops on the shortest path that score most, in the path's order.
fn best_visits(query: &mut Query) -> Vec<NodeId> {
    let spare = query.budget - query.direct_cost;
    let items = visits_by_ratio(query, spare);
    if items.iter().fold(0, |sum: Length, item| sum.saturating_add(item.visit)) <= spare {
        return in_path_order(query, items.iter().map(|item| item.id).collect());
    }
    // Each visit made by any choice: its place on the path, and the visit before it.
    let mut trail: Vec<(u32, usize)> = Vec::new();
    let mut best = Choice { cost: 0, score: 0.0, last: NO_VISIT };
    let mut choices = vec![best];
    for item in &items {
        // Theorem 3: no later visit has a higher ratio than this one.
        choices.retain(|c| item.visit == 0 || c.score + item.ratio() * (spare - c.cost) as f64 > best.score);
        let bytes = peak_bytes(&trail, choices.len()) + 3 * size_of_val(&choices[..]);
        if choices.is_empty() || query.out_of_room(bytes) {
            break;
        }
        choices = with_or_without(&choices, item, spare, &mut trail);
        best = choices.last().copied().filter(|top| top.score > best.score).unwrap_or(best);
        if choices.len() > MAX_CHOICES {
            choices = choices.into_iter().step_by(2).collect();
        }
    }
    let visits = std::iter::successors(trail.get(best.last), |visit| trail.get(visit.1));
    in_path_order(query, visits.map(|visit| visit.0).collect())
}

/// The visits worth making, named by their place on the path, highest ratio first.
fn visits_by_ratio(query: &Query, spare: Length) -> Vec<Candidate> {
    let item = |(id, &node)| Candidate { id, popularity: query.popularity(node), visit: query.visit(node), travel: 0 };
    let mut items: Vec<_> = (0..).zip(&query.direct).map(item).collect();
    items.retain(|item| item.popularity > 0.0 && item.visit <= spare);
    items.sort_by(|a, b| b.ratio().total_cmp(&a.ratio()));
    items
}

fn in_path_order(query: &Query, mut places: Vec<u32>) -> Vec<NodeId> {
    places.sort_unstable();
    places.into_iter().map(|place| query.direct[place as usize]).collect()
}

/// The undominated choices once `item` may be added. Both lists ascend in cost and in score.
fn with_or_without(choices: &[Choice], item: &Candidate, spare: Length, trail: &mut Vec<(u32, usize)>) -> Vec<Choice> {
    let mut merged: Vec<Choice> = Vec::with_capacity(2 * choices.len());
    let improves = |merged: &[Choice], score: f64| merged.last().is_none_or(|last| score > last.score);
    let mut without = choices.iter().copied().peekable();
    for base in choices.iter().take_while(|base| base.cost + item.visit <= spare) {
        let (cost, score) = (base.cost + item.visit, base.score + item.popularity);
        while let Some(other) = without.next_if(|o| o.cost < cost || (o.cost == cost && o.score >= score)) {
            if improves(&merged, other.score) {
                merged.push(other);
            }
        }
        if improves(&merged, score) {
            merged.push(Choice { cost, score, last: trail.len() });
            trail.push((item.id, base.last));
        }
    }
    let top = merged.last().map_or(f64::NEG_INFINITY, |last| last.score);
    merged.extend(without.filter(|other| other.score > top));
    merged
}
