//! Moves between venues, and the edges they make.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::clock::{Clock, Zones};
use super::trails::Trails;
use crate::graph::{Cost, Edge, NodeId, Seconds};
use crate::ingest::checkins::Checkin;
use crate::ingest::ledger::Ledger;
use crate::ingest::times::MILLIS_PER_DAY;

/// No two moments further apart share a date, even across the date line.
const LONGEST_DAY: i64 = 3 * MILLIS_PER_DAY;

/// The edges in order, and how many moves each has.
pub(super) fn edges(
    trails: &Trails,
    clock: &Clock,
    min_gap: Seconds,
    cap: Option<usize>,
    ledger: &mut Ledger,
) -> (Vec<Edge>, Vec<u32>) {
    let min_gap = i64::try_from(min_gap.0.saturating_mul(1000)).unwrap_or(i64::MAX);
    let add_moves = |(mut moves, mut zones): (Vec<(NodeId, NodeId, u32)>, Zones), trail: &[Checkin]| {
        for [from, to] in trail.array_windows() {
            let gap = to.time - from.time;
            let may_be_move = from.venue != to.venue && gap > min_gap && gap < LONGEST_DAY;
            if may_be_move && clock.day(from, &mut zones) == clock.day(to, &mut zones) {
                moves.push((from.venue, to.venue, gap as u32));
            }
        }
        (moves, zones)
    };
    let mut moves: Vec<_> = trails.by_user().fold(Default::default, add_moves).flat_map_iter(|found| found.0).collect();
    ledger.count("moves", moves.len());
    moves.par_sort_unstable_by_key(|&(from, to, _)| u64::from(from) << 32 | u64::from(to));
    let edges = moves.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(|same| {
        let (millis, count) = (same.iter().map(|gap| Cost::from(gap.2)).sum::<Cost>(), same.len() as Cost);
        // The mean gap in whole seconds, a half rounding up.
        let cost = ((millis + 500 * count) / (1000 * count)).max(1);
        (Edge { source: same[0].0, target: same[0].1, cost }, count as u32)
    });
    let mut edges: Vec<(Edge, u32)> = edges.collect();
    if let Some(cap) = cap {
        ledger.count("edges_before_cap", edges.len());
        edges.par_sort_unstable_by_key(|&(edge, moves)| (edge.source, Reverse(moves), edge.cost, edge.target));
        edges = edges.chunk_by(|a, b| a.0.source == b.0.source).flat_map(|out| out.iter().take(cap)).copied().collect();
        edges.par_sort_unstable_by_key(|(edge, _)| (edge.source, edge.target));
    }
    edges.into_iter().unzip()
}
