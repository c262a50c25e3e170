//! What the check-ins say of each venue: where it is, what it is, and who came.

use foldhash::HashMap;
use rayon::prelude::*;

use super::trails::Trails;
use crate::build::commonest;
use crate::dataset::checkins::Venues;
use crate::dataset::stops::Stops;
use crate::graph::LonLat;
use crate::ingest::categories::Label;
use crate::ingest::checkins::{Checkin, Checkins};
use crate::ingest::ledger::Ledger;
use crate::ingest::places::Place;

/// South of here is only Antarctica, which is where swapping puts the Americas.
const SOUTHERNMOST_CITY: f64 = -60.0;

/// The kept check-ins by venue, and the venues.
pub(super) struct Visits {
    /// By node, then user.
    pub rows: Vec<Checkin>,
    pub labels: Vec<Label>,
    pub stops: Stops,
}

pub(super) fn same_venue(a: &Checkin, b: &Checkin) -> bool {
    a.venue == b.venue
}

/// The value that most of a venue's rows have; of equals, the least.
fn usual<T: Copy + Ord>(values: impl Iterator<Item = T> + Clone) -> Option<T> {
    let first = values.clone().next()?;
    if values.clone().all(|value| value == first) {
        return Some(first);
    }
    let mut values: Vec<T> = values.collect();
    values.sort_unstable();
    commonest(&values)
}

/// `kept` has each node's number in `file`.
pub(super) fn summarise(
    trails: Trails,
    kept: &[u32],
    file: &Checkins,
    listed: Option<&HashMap<String, Place>>,
    ledger: &mut Ledger,
) -> Visits {
    let mut rows = trails.rows;
    ledger.count("users", rows.chunk_by(|a, b| a.user == b.user).count());
    ledger.count("venues_read", file.venues.len());
    ledger.count("checkins", rows.len());
    rows.par_sort_unstable_by_key(|row| u64::from(row.venue) << 32 | u64::from(row.user));
    let positions: Vec<Option<LonLat>> =
        rows.par_chunk_by(same_venue).map(|rows| usual(rows.iter().map(|row| row.at))).collect();
    if positions.iter().flatten().filter(|at| at.lat() < SOUTHERNMOST_CITY).count() * 2 > positions.len() {
        ledger.warn(
            "most venues lie in Antarctica: latitude and longitude look swapped; see --column lat=… --column lon=…",
        );
    }
    let mut stops = Stops::default();
    for (&venue, at) in kept.iter().zip(positions) {
        let id = file.venues.get(venue);
        let name = listed.and_then(|listed| listed.get(id)).map(|place| &place.name).filter(|name| !name.is_empty());
        stops.push(id, name.or(file.names.get(&venue)).map_or("", String::as_str), at);
    }
    Visits { rows, labels: file.labels.clone(), stops }
}

impl Visits {
    /// The nodes' table.
    pub fn venues(self) -> Venues {
        let summary = |rows: &[Checkin]| {
            let names =
                rows.iter().map(|row| self.labels[row.label as usize].name.as_str()).filter(|name| !name.is_empty());
            let visitors = rows.chunk_by(|a, b| a.user == b.user).count();
            (usual(names).unwrap_or_default(), (rows.len() as u32, visitors as u32))
        };
        let (categories, (checkins, visitors)): (Vec<&str>, _) =
            self.rows.par_chunk_by(same_venue).map(summary).unzip();
        Venues { categories: categories.into_iter().collect(), stops: self.stops, checkins, visitors }
    }
}
