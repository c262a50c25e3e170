//! What the check-ins say of each venue: where it is, what it is, and who came.

use foldhash::HashMap;
use rayon::prelude::*;

use super::trails::Trails;
use crate::dataset::checkins::Venues;
use crate::dataset::stops::Stops;
use crate::graph::NodeId;
use crate::ingest::categories::Label;
use crate::ingest::checkins::{Checkin, Checkins};
use crate::ingest::ledger::Ledger;
use crate::ingest::places::Place;
use crate::ingest::table::values::join_key;

/// South of here is only Antarctica, which is where swapping puts the Americas.
const SOUTHERNMOST_CITY: f64 = -60.0;

/// The kept check-ins, and their venues.
pub(super) struct Visits {
    pub trails: Trails,
    pub labels: Vec<Label>,
    pub stops: Stops,
}

/// For each node, the value that most of its rows have; of equals, the least.
///
/// Nearly always all of a venue's rows agree, so only those that differ from its first are collected and sorted.
fn usual<T: Copy + Ord + Send>(trails: &Trails, nodes: usize, value: impl Fn(&Checkin) -> Option<T>) -> Vec<Option<T>> {
    let mut leaders: Vec<Option<(T, usize)>> = vec![None; nodes];
    let mut others: Vec<(NodeId, T)> = Vec::new();
    trails.rows().filter_map(|row| Some((row.venue, value(row)?))).for_each(|(node, value)| {
        match leaders[node as usize].get_or_insert((value, 0)) {
            (first, count) if *first == value => *count += 1,
            _ => others.push((node, value)),
        }
    });
    others.par_sort_unstable();
    for same in others.chunk_by(|a, b| a == b) {
        let (node, value) = same[0];
        if leaders[node as usize].is_some_and(|(leader, count)| (same.len(), leader) > (count, value)) {
            leaders[node as usize] = Some((value, same.len()));
        }
    }
    leaders.into_iter().map(|leader| Some(leader?.0)).collect()
}

/// `kept` has each node's number in `file`.
pub(super) fn summarise(
    trails: Trails,
    kept: &[u32],
    file: &Checkins,
    listed: Option<&HashMap<String, Place>>,
    ledger: &mut Ledger,
) -> Visits {
    let (users, positions) =
        rayon::join(|| trails.by_user().count(), || usual(&trails, kept.len(), |row| Some(row.at)));
    ledger.count("users", users);
    ledger.count("venues_read", file.venues.len());
    ledger.count("checkins", trails.len());
    if positions.iter().flatten().filter(|at| at.lat() < SOUTHERNMOST_CITY).count() * 2 > positions.len() {
        ledger.warn(
            "most venues lie in Antarctica: latitude and longitude look swapped; see --column lat=… --column lon=…",
        );
    }
    let mut stops = Stops::default();
    for (&venue, at) in kept.iter().zip(positions) {
        let id = file.venues.get(venue);
        let name =
            listed.and_then(|listed| listed.get(join_key(id))).map(|place| &place.name).filter(|name| !name.is_empty());
        stops.push(id, name.or(file.names.get(&venue)).map_or("", String::as_str), at);
    }
    if listed.is_some_and(|listed| !kept.is_empty() && !stops.ids.iter().any(|id| listed.contains_key(join_key(id)))) {
        ledger.warn("the file given with --venues lists none of the venues; do the two files use the same ids?");
    }
    Visits { trails, labels: file.labels.clone(), stops }
}

/// Counts check-ins and distinct users in some slots. Each user's rows must come together.
pub(super) struct Turnstile {
    pub checkins: Vec<u32>,
    pub visitors: Vec<u32>,
    last_user: Vec<u32>,
}

impl Turnstile {
    pub fn new(slots: usize) -> Self {
        Turnstile { checkins: vec![0; slots], visitors: vec![0; slots], last_user: vec![0; slots] }
    }

    #[inline]
    pub fn pass(&mut self, slot: usize, user: u32) {
        let is_new = std::mem::replace(&mut self.last_user[slot], user) != user || self.checkins[slot] == 0;
        self.visitors[slot] += u32::from(is_new);
        self.checkins[slot] += 1;
    }
}

impl Visits {
    /// The nodes' table.
    pub fn venues(self) -> Venues {
        let mut names: Vec<&str> =
            self.labels.iter().map(|label| label.name.as_str()).filter(|name| !name.is_empty()).collect();
        names.sort_unstable();
        names.dedup();
        let ranks: Vec<Option<usize>> =
            self.labels.iter().map(|label| names.binary_search(&label.name.as_str()).ok()).collect();
        let mut turnstile = Turnstile::new(self.stops.ids.len());
        let (categories, ()) = rayon::join(
            || usual(&self.trails, self.stops.ids.len(), |row| ranks[row.label as usize]),
            || self.trails.rows().for_each(|row| turnstile.pass(row.venue as usize, row.user)),
        );
        let categories = categories.into_iter().map(|rank| rank.map_or("", |rank| names[rank])).collect();
        Venues { categories, stops: self.stops, checkins: turnstile.checkins, visitors: turnstile.visitors }
    }
}
