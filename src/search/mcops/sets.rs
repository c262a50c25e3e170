//! Sets of visited nodes, each stored once and named by a number.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::query::{peak_bytes, peak_table_bytes};

/// Sets are numbered in the order in which they first come up.
pub(super) type SetId = usize;

pub(super) const EMPTY: SetId = 0;

/// Sorted lists rather than bit sets: a tour makes few stops, however many nodes are within reach.
pub(super) struct Sets {
    members: Vec<u32>,
    bounds: Vec<usize>,
    index: HashTable<(u64, SetId)>,
}

impl Sets {
    /// Holds the empty set.
    pub fn new() -> Self {
        Sets { members: Vec::new(), bounds: vec![0, 0], index: HashTable::new() }
    }

    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The members of `set`, ascending.
    #[inline]
    pub fn members(&self, set: SetId) -> &[u32] {
        &self.members[self.bounds[set]..self.bounds[set + 1]]
    }

    #[inline]
    pub fn contains(&self, set: SetId, member: u32) -> bool {
        self.members(set).contains(&member)
    }

    /// `set` with `member`, which it must lack.
    pub fn with(&mut self, set: SetId, member: u32) -> SetId {
        let (start, new) = (self.members.len(), self.count());
        let place = self.members(set).partition_point(|&other| other < member);
        self.members.extend_from_within(self.bounds[set]..self.bounds[set + 1]);
        self.members.insert(start + place, member);
        let wanted = &self.members[start..];
        let hash = FixedState::default().hash_one(wanted);
        let same = |&(other, id): &(u64, SetId)| {
            other == hash && self.members[self.bounds[id]..self.bounds[id + 1]] == *wanted
        };
        match self.index.entry(hash, same, |entry| entry.0) {
            Entry::Occupied(known) => {
                self.members.truncate(start);
                known.get().1
            }
            Entry::Vacant(slot) => {
                slot.insert((hash, new));
                self.bounds.push(self.members.len());
                new
            }
        }
    }

    /// The most bytes taken while `more` sets are made from `set`.
    #[inline]
    pub fn peak_bytes(&self, set: SetId, more: usize) -> usize {
        peak_bytes(&self.members, more * (self.members(set).len() + 1))
            + peak_bytes(&self.bounds, more)
            + peak_table_bytes::<(u64, SetId)>(self.index.len() + more, self.index.capacity())
    }
}
