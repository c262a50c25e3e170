//! Our heuristic, and the default.

mod editor;
mod perturb;
mod race;
mod reorder;
mod route;
mod select;
mod shortlist;

use super::bound::Grain;
use super::query::Query;
use super::reach::Reach;
use super::table::Table;
use super::{Instance, Tour, detours, heuristic};
use crate::search::{Outcome, Parameter, Settings, Status};
use editor::{Editor, Neighbours};
use race::Race;

/// A multiplier on the number of steps.
pub(super) const EFFORT: Parameter = Parameter::new("effort", 1.0, 0.001, 10_000.0);

/// About how many links are looked at to fill the table when there are no stored distances.
const TABLE_WORK: usize = 50_000_000;

/// Iterated local search (insert, drop, swap, 2-opt, or-opt, perturb) from many starts, which borrow parts from each other
/// and are thinned out round by round. It is seeded and bounded by steps, so the same query always has the same answer.
///
/// Our own method; removing neighbouring strings of stops follows the SISR heuristic of Christiaens and Vanden Berghe.
/// It begins with the tour of `heuristic` and so is never worse. It ends early when the knapsack bound shows that no
/// better tour exists, as when nothing within reach scores or everything has been visited.
pub(super) fn solve(instance: &Instance, settings: &Settings) -> Outcome<Tour> {
    Query::answer(instance, settings, (Status::Feasible, "iterations"), |query| {
        heuristic::run(query);
        Reach::new(query).map_or(0, |reach| improve(query, &reach, settings.value(&EFFORT), settings.seed))
    })
}

/// Looks for a better tour than the best of `query`, and returns the number of iterations.
pub(super) fn improve(query: &mut Query, reach: &Reach, effort: f64, seed: u64) -> u64 {
    let grain = Grain::of(&reach.candidates);
    let mut candidates = reach.candidates.clone();
    grain.narrow(&mut candidates, grain.target(query.best.score), query.budget);
    if candidates.is_empty() {
        return 0;
    }
    let shortlist = shortlist::shortlist(query, &candidates);
    let Some(table) = Table::within(query, reach, &shortlist, TABLE_WORK) else { return 0 };
    let neighbours = Neighbours::new(&table);
    let is_unbeatable = |score| {
        grain.narrow(&mut candidates, grain.target(score), table.budget);
        candidates.is_empty()
    };
    let (best, iterations) = Race::run(Editor::new(&table, &neighbours, seed), effort, &mut query.watch, is_unbeatable);
    // The path may pass nodes that were not on the shortlist, and be shorter than the table said.
    let tour = query.join(table.nodes(best.stops()));
    detours::extend(query, tour);
    iterations
}
