//! Sorting tens of millions of items by a small number, in linear time.

use rayon::prelude::*;

/// The numbers are cut into at most this many ranges.
const RANGES: usize = 1 << 9;

/// The items in a stable order of their `key`, which is below `keys`; and where each key's begin, and the last end.
pub(crate) fn counting_sort<T: Copy>(
    items: impl Iterator<Item = (usize, T)> + Clone,
    keys: usize,
) -> (Vec<T>, Vec<usize>) {
    let mut first = vec![0; keys + 2];
    items.clone().for_each(|(key, _)| first[key + 2] += 1);
    (2..keys + 2).for_each(|key| first[key] += first[key - 1]);
    let mut sorted = items.clone().next().map_or_else(Vec::new, |(_, any)| vec![any; first[keys + 1]]);
    // Each key's cursor moves from its own beginning to that of the next.
    items.for_each(|(key, item)| {
        sorted[first[key + 1]] = item;
        first[key + 1] += 1;
    });
    first.pop();
    (sorted, first)
}

/// Sorts the items of all `parts` stably by their `number`, which is below `count`, and gives them to `finish` a range
/// of numbers at a time. Returns what it made of each range, in order.
///
/// Writing to millions of places at once would miss the cache each time. So each part is sorted by range first, and
/// then each range by number; both fit the cache, and are done side by side.
pub(crate) fn sort_in_ranges<T: Copy + Send + Sync, R: Send>(
    parts: Vec<Vec<T>>,
    count: usize,
    number: impl Fn(&T) -> u32 + Sync,
    finish: impl Fn(Vec<T>) -> R + Sync,
) -> Vec<R> {
    let width = count.div_ceil(RANGES).next_power_of_two();
    let (shift, ranges) = (width.trailing_zeros(), count.div_ceil(width));
    let by_range =
        |part: Vec<T>| counting_sort(part.iter().map(|item| (number(item) as usize >> shift, *item)), ranges);
    let parts: Vec<(Vec<T>, Vec<usize>)> =
        parts.into_par_iter().filter(|part| !part.is_empty()).map(by_range).collect();
    let by_number = |range: usize| {
        let items = parts.iter().flat_map(|(items, first)| &items[first[range]..first[range + 1]]);
        finish(counting_sort(items.map(|item| (number(item) as usize & (width - 1), *item)), width).0)
    };
    (0..ranges).into_par_iter().map(by_number).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn ranges_joined_are_the_stable_sort_and_no_number_is_in_two() {
        let rng = &mut rand_pcg::Pcg64::seed_from_u64(1);
        for count in [1, 2, 511, 512, 513, 5000] {
            let parts: Vec<Vec<(u32, u32)>> = [700, 0, 1, 3000]
                .map(|size| (0..size).map(|_| (rng.random_range(0..count), rng.random())).collect())
                .into();
            let mut expected = parts.concat();
            expected.sort_by_key(|item| item.0);
            let ranges = sort_in_ranges(parts, count as usize, |item| item.0, |range| range);
            assert_eq!(ranges.concat(), expected);
            let runs = |items: &Vec<(u32, u32)>| items.chunk_by(|a, b| a.0 == b.0).count();
            assert_eq!(ranges.iter().map(runs).sum::<usize>(), runs(&expected));
        }
        assert!(sort_in_ranges(vec![Vec::<u32>::new()], 0, |&item| item, |range| range).is_empty());
    }
}
