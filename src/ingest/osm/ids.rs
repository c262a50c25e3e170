//! Sets of object ids.
//!
//! A file lists its nodes by id, and the nodes of a way mostly have ids close together. So a sorted list is read
//! nearly in order, where a hash table of millions would miss the cache at every look.

use rayon::prelude::*;

use crate::support::counting_sort::counting_sort;

/// How many ids share a bucket, if they are spread evenly.
const BUCKET: usize = 4;

pub(super) struct IdSet {
    ids: Vec<i64>,
    /// Where the ids of each bucket begin. A bucket spans two to the power of `shift`, from the least id on.
    first: Vec<usize>,
    shift: u32,
}

impl IdSet {
    pub fn new(mut ids: Vec<i64>) -> Self {
        ids.par_sort_unstable();
        ids.dedup();
        let span = ids.last().map_or(0, |last| last.abs_diff(ids[0]));
        let shift = (span / (ids.len() / BUCKET + 1) as u64).max(1).ilog2();
        let buckets = ids.iter().map(|id| ((id.abs_diff(ids[0]) >> shift) as usize, ()));
        let (_, first) = counting_sort(buckets, (span >> shift) as usize + 1);
        IdSet { ids, first, shift }
    }

    /// How many ids are below `id`, if it is in the set.
    pub fn position(&self, id: i64) -> Option<usize> {
        let bucket = (id.abs_diff(*self.ids.first()?) >> self.shift) as usize;
        let &[start, end] = self.first.get(bucket..)?.first_chunk()?;
        self.ids[start..end].binary_search(&id).ok().map(|found| start + found)
    }

    pub fn contains(&self, id: i64) -> bool {
        self.position(id).is_some()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn positions_are_those_of_a_binary_search_however_the_ids_are_spread() {
        let rng = &mut rand_pcg::Pcg64::seed_from_u64(1);
        let far = [i64::MIN, -1 << 40, 0, 1 << 40, i64::MAX];
        for (count, spread) in [0, 1, 2, 9, 1000].into_iter().flat_map(|count| [3, 2000, i64::MAX].map(|s| (count, s)))
        {
            for outliers in [&[][..], &far[3..4], &far] {
                let mut ids: Vec<i64> = (0..count).map(|_| rng.random_range(-spread..spread)).collect();
                ids.extend(outliers);
                let set = IdSet::new(ids.clone());
                ids.sort_unstable();
                ids.dedup();
                for id in ids.iter().chain(&far).flat_map(|id| [-1, 0, 1].map(|step| id.wrapping_add(step))) {
                    assert_eq!(set.position(id), ids.binary_search(&id).ok(), "{id} among {count}");
                }
            }
        }
    }
}
