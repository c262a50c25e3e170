//! Each user's check-ins in order, and the filters on them.

use rayon::prelude::*;

use super::clock::{Clock, Day, Zones};
use crate::graph::NodeId;
use crate::ingest::checkins::{Checkin, Checkins};
use crate::support::strings::Strings;

/// Each user's check-ins together, by instant and then by venue id as text. Rows that tie keep the file's order.
pub(super) struct Trails {
    /// Each holds all the rows of its users, so the parts are worked on side by side.
    parts: Vec<Vec<Checkin>>,
}

fn same_user(a: &Checkin, b: &Checkin) -> bool {
    a.user == b.user
}

/// For a file that is grouped by user already: only a user who is cut by the end of a batch has to move.
fn mend(batches: Vec<Vec<Checkin>>) -> Vec<Vec<Checkin>> {
    let mut parts: Vec<Vec<Checkin>> = Vec::new();
    for mut batch in batches {
        if let Some(last) = parts.last_mut() {
            let shared = batch.partition_point(|row| last.last().is_some_and(|end| same_user(end, row)));
            last.extend(batch.drain(..shared));
        }
        parts.extend((!batch.is_empty()).then_some(batch));
    }
    parts
}

/// For any other file: deals the users out to as many parts as there are batches.
fn deal(batches: Vec<Vec<Checkin>>) -> Vec<Vec<Checkin>> {
    let (count, mut sizes) = (batches.len(), vec![0; batches.len()]);
    batches.iter().flatten().for_each(|row| sizes[row.user as usize % count] += 1);
    let mut parts: Vec<Vec<Checkin>> = sizes.into_iter().map(Vec::with_capacity).collect();
    batches.into_iter().flatten().for_each(|row| parts[row.user as usize % count].push(row));
    parts.par_iter_mut().for_each(|part| part.sort_by_key(|row| row.user));
    parts
}

impl Trails {
    /// Takes the rows out of `file`.
    pub fn in_order(file: &mut Checkins) -> Self {
        let batches = std::mem::take(&mut file.batches);
        // Users are numbered as they first appear.
        let mut parts =
            if batches.iter().flatten().is_sorted_by_key(|row| row.user) { mend(batches) } else { deal(batches) };
        let id = |row: &Checkin| file.venues.get(row.venue);
        let order = |a: &Checkin, b: &Checkin| a.time.cmp(&b.time).then_with(|| id(a).cmp(id(b)));
        parts.par_iter_mut().for_each(|part| part.chunk_by_mut(same_user).for_each(|trail| trail.sort_by(order)));
        Trails { parts }
    }

    pub fn rows(&self) -> impl Iterator<Item = &Checkin> + Clone {
        self.parts.iter().flatten()
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut Checkin> {
        self.parts.iter_mut().flatten()
    }

    pub fn by_user(&self) -> impl ParallelIterator<Item = &[Checkin]> {
        self.parts.par_iter().flat_map_iter(|part| part.chunk_by(same_user))
    }

    pub fn len(&self) -> usize {
        self.parts.iter().map(Vec::len).sum()
    }

    /// Applies a filter to each part, and returns how many rows it dropped.
    fn dropping(&mut self, filter: impl Fn(&mut Vec<Checkin>) + Send + Sync) -> u64 {
        let before = self.len();
        self.parts.par_iter_mut().for_each(filter);
        (before - self.len()) as u64
    }

    pub fn keep_days(&mut self, clock: &Clock, since: Option<Day>, until: Option<Day>) -> u64 {
        if since.or(until).is_none() {
            return 0;
        }
        let days = since.map_or(i64::MIN, Day::number)..=until.map_or(i64::MAX, Day::number);
        self.dropping(|rows| {
            let mut zones = Zones::default();
            rows.retain(|row| days.contains(&clock.day(row, &mut zones)));
        })
    }

    pub fn drop_duplicates(&mut self) -> u64 {
        self.dropping(|rows| rows.dedup_by_key(|row| (row.user, row.time, row.venue)))
    }

    /// Drops each check-in that is too far from its user's last kept one.
    pub fn drop_faster_than(&mut self, km_per_hour: f64) -> u64 {
        let metres_per_milli = km_per_hour / 3600.0;
        let too_fast = |row: &Checkin, last: &Checkin| {
            row.at.metres_to(last.at) > metres_per_milli * (row.time - last.time) as f64
        };
        self.dropping(|rows| rows.dedup_by(|row, last| same_user(row, last) && too_fast(row, last)))
    }

    /// Keeps the venues with enough check-ins, and renumbers them as nodes in the order of their ids. Returns each
    /// node's former number, and how many rows were dropped.
    pub fn keep_venues(&mut self, ids: &Strings, least: u32) -> (Vec<u32>, u64) {
        let mut counts = vec![0u32; ids.len()];
        self.rows().for_each(|row| counts[row.venue as usize] += 1);
        let mut kept: Vec<u32> =
            (0..).zip(counts).filter(|venue| venue.1 >= least.max(1)).map(|venue| venue.0).collect();
        kept.par_sort_unstable_by_key(|&venue| ids.get(venue));
        let mut nodes: Vec<Option<NodeId>> = vec![None; ids.len()];
        (0..).zip(&kept).for_each(|(node, &venue)| nodes[venue as usize] = Some(node));
        let renumber = |row: &mut Checkin| nodes[row.venue as usize].map(|node| row.venue = node).is_some();
        (kept, self.dropping(|rows| rows.retain_mut(renumber)))
    }
}
