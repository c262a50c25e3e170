//! Moves between venues, and the edges they make.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::clock::{Clock, Zones};
use super::trails::Trails;
use crate::dataset::checkins::Passage;
use crate::graph::{Cost, NodeId, Seconds};
use crate::ingest::checkins::Checkin;
use crate::ingest::ledger::Ledger;
use crate::ingest::times::MILLIS_PER_DAY;
use crate::support::counting_sort::sort_in_ranges;

/// No two moments further apart share a date, even across the date line.
const LONGEST_DAY: i64 = 3 * MILLIS_PER_DAY;

#[derive(Clone, Copy)]
struct Move {
    from: NodeId,
    to: NodeId,
    millis: u32,
}

/// The moves, in parts.
fn find(trails: Trails, clock: &Clock, min_gap: Seconds) -> Vec<Vec<Move>> {
    let min_gap = i64::try_from(min_gap.0.saturating_mul(1000)).unwrap_or(i64::MAX);
    let (parts, sites) = trails.into_parts();
    let moves_in = |(zones, moves): &mut (Zones, Vec<Move>), rows: Vec<Checkin>| {
        let as_move = |[from, to]: &[Checkin; 2]| {
            let gap = to.stamp.millis() - from.stamp.millis();
            let (start, end) = (sites.venue(from.site), sites.venue(to.site));
            let may_be_move = from.user == to.user && start != end && gap > min_gap && gap < LONGEST_DAY;
            let is_move = may_be_move && clock.day(from, &sites, zones) == clock.day(to, &sites, zones);
            is_move.then_some(Move { from: start, to: end, millis: gap as u32 })
        };
        moves.clear();
        moves.extend(rows.array_windows().filter_map(as_move));
        // The copy has no room to spare.
        moves.clone()
    };
    parts.map_init(Default::default, moves_in).collect()
}

/// The edges in order, in parts.
pub(super) fn edges(
    trails: Trails,
    clock: &Clock,
    min_gap: Seconds,
    cap: Option<usize>,
    ledger: &mut Ledger,
) -> Vec<Vec<Passage>> {
    let (nodes, moves) = (trails.sites.first.len(), find(trails, clock, min_gap));
    ledger.count("moves", moves.iter().map(Vec::len).sum::<usize>());
    let ranges = sort_in_ranges(moves, nodes, |found| found.from, |moves| join(moves, cap));
    if cap.is_some() {
        ledger.count("edges_before_cap", ranges.iter().map(|range| range.1).sum::<usize>());
    }
    ranges.into_iter().map(|range| range.0).collect()
}

/// The edges of moves that are in the order of their starts, and how many there would be without the cap.
fn join(mut moves: Vec<Move>, cap: Option<usize>) -> (Vec<Passage>, usize) {
    let (mut edges, mut out, mut uncapped) = (Vec::with_capacity(moves.len()), Vec::new(), 0);
    for moves in moves.chunk_by_mut(|a, b| a.from == b.from) {
        moves.sort_unstable_by_key(|found| found.to);
        out.extend(moves.chunk_by(|a, b| a.to == b.to).map(|same| {
            let (millis, count) = (same.iter().map(|found| Cost::from(found.millis)).sum::<Cost>(), same.len() as Cost);
            // The mean gap in whole seconds, a half rounding up.
            let seconds = ((millis + 500 * count) / (1000 * count)).max(1) as u32;
            Passage { source: same[0].from, target: same[0].to, seconds, moves: count as u32 }
        }));
        uncapped += out.len();
        if let Some(cap) = cap.filter(|&cap| cap < out.len()) {
            out.sort_unstable_by_key(|edge| (Reverse(edge.moves), edge.seconds, edge.target));
            out.truncate(cap);
            out.sort_unstable_by_key(|edge| edge.target);
        }
        edges.append(&mut out);
    }
    (edges, uncapped)
}
