//! Each user's check-ins in order, and the filters on them.

use rayon::prelude::*;

use super::clock::{Clock, Day, Zones};
use crate::graph::NodeId;
use crate::ingest::checkins::{Checkin, Checkins};
use crate::support::strings::Strings;

/// Check-ins by user, then instant, then venue id as text. Rows that tie keep the file's order.
pub(super) struct Trails {
    pub rows: Vec<Checkin>,
}

fn same_user(a: &Checkin, b: &Checkin) -> bool {
    a.user == b.user
}

impl Trails {
    /// Takes the rows out of `file`.
    pub fn in_order(file: &mut Checkins) -> Self {
        let mut next = vec![0; file.users + 1];
        file.batches.iter().flatten().for_each(|row| next[row.user as usize + 1] += 1);
        (0..file.users).for_each(|user| next[user + 1] += next[user]);
        // Zeroed pages cost nothing until they are written, while each batch is freed as soon as it is spread.
        let mut rows: Vec<Checkin> = bytemuck::zeroed_vec(next[file.users]);
        for row in std::mem::take(&mut file.batches).into_iter().flatten() {
            rows[next[row.user as usize]] = row;
            next[row.user as usize] += 1;
        }
        let id = |row: &Checkin| file.venues.get(row.venue);
        let order = |a: &Checkin, b: &Checkin| a.time.cmp(&b.time).then_with(|| id(a).cmp(id(b)));
        rows.par_chunk_by_mut(same_user).for_each(|trail| trail.sort_by(order));
        Trails { rows }
    }

    pub fn by_user(&self) -> impl ParallelIterator<Item = &[Checkin]> {
        self.rows.par_chunk_by(same_user)
    }

    /// Applies a filter, and returns how many rows it dropped.
    fn dropping(&mut self, filter: impl FnOnce(&mut Vec<Checkin>)) -> u64 {
        let before = self.rows.len();
        filter(&mut self.rows);
        (before - self.rows.len()) as u64
    }

    pub fn keep_days(&mut self, clock: &Clock, since: Option<Day>, until: Option<Day>) -> u64 {
        if since.or(until).is_none() {
            return 0;
        }
        let (days, mut zones) =
            (since.map_or(i64::MIN, Day::number)..=until.map_or(i64::MAX, Day::number), Zones::default());
        self.dropping(|rows| rows.retain(|row| days.contains(&clock.day(row, &mut zones))))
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
        self.rows.iter().for_each(|row| counts[row.venue as usize] += 1);
        let mut kept: Vec<u32> =
            (0..).zip(counts).filter(|venue| venue.1 >= least.max(1)).map(|venue| venue.0).collect();
        kept.par_sort_unstable_by_key(|&venue| ids.get(venue));
        let mut nodes: Vec<Option<NodeId>> = vec![None; ids.len()];
        (0..).zip(&kept).for_each(|(node, &venue)| nodes[venue as usize] = Some(node));
        let renumber = |row: &mut Checkin| nodes[row.venue as usize].map(|node| row.venue = node).is_some();
        (kept, self.dropping(|rows| rows.retain_mut(renumber)))
    }
}
