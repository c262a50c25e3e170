//! Reading ahead in tables that are larger than the processor's cache.

/// Reads `values` and drops them, so that the work which follows finds them in the cache.
///
/// In a loop that does nothing else the processor waits for about ten misses at once. Amid branches that depend on
/// what is read, it waits for each in turn.
#[inline]
pub(crate) fn fetch(values: impl Iterator<Item = u32>) {
    std::hint::black_box(values.fold(0, |sum, value| sum ^ value));
}
