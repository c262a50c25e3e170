//! Parallel work on a stream, with results in the stream's order.

use rayon::prelude::*;

/// Items in flight for each thread: enough to even out their sizes, few enough to stay in cache.
const ITEMS_PER_THREAD: usize = 4;

/// Runs `work` on `items` side by side and hands each result to `merge` in order, so the outcome does not depend on
/// the number of threads. Reading, working and merging overlap, and only a few items are in memory at a time.
pub(crate) fn map_in_order<I: Send, O: Send, E: Send>(
    mut items: impl Iterator<Item = Result<I, E>> + Send,
    work: impl Fn(I) -> Result<O, E> + Sync,
    mut merge: impl FnMut(O) -> Result<(), E> + Send,
) -> Result<(), E> {
    let batch = ITEMS_PER_THREAD * rayon::current_num_threads();
    let (mut waiting, mut done) = (Vec::<Result<I, E>>::new(), Vec::<Result<O, E>>::new());
    let mut ended = false;
    while !(ended && waiting.is_empty() && done.is_empty()) {
        let read = || {
            let mut next = Vec::new();
            while !ended && next.len() < batch {
                let item = items.next();
                ended = !matches!(item, Some(Ok(_)));
                next.extend(item);
            }
            next
        };
        let merge_all = || done.into_iter().try_for_each(|result| merge(result?));
        let work_all = || waiting.into_par_iter().with_max_len(1).map(|item| work(item?)).collect();
        let merged;
        (merged, (waiting, done)) = rayon::join(merge_all, || rayon::join(read, work_all));
        merged?;
    }
    Ok(())
}

/// The items of all `parts`. A list that grew as they came would be copied several times.
pub(crate) fn joined<T>(parts: Vec<Vec<T>>) -> Vec<T> {
    let mut all = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    parts.into_iter().for_each(|part| all.extend(part));
    all
}
