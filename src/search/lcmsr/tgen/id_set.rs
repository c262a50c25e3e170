//! A set of ids that is read out in order without sorting.

const WORD: u32 = u64::BITS;

/// A bit for each id, and a bit for each word of those, so that reading skips the empty stretches.
#[derive(Default)]
pub(super) struct IdSet {
    words: Vec<u64>,
    summary: Vec<u64>,
}

impl IdSet {
    /// Makes room for the ids below `bound`.
    pub fn allow(&mut self, bound: usize) {
        self.words.resize(bound.div_ceil(WORD as usize), 0);
        self.summary.resize(self.words.len().div_ceil(WORD as usize), 0);
    }

    /// Adds `id`, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, id: u32) -> bool {
        let (word, bit) = (id / WORD, 1 << (id % WORD));
        let new = self.words[word as usize] & bit == 0;
        self.words[word as usize] |= bit;
        self.summary[(word / WORD) as usize] |= 1 << (word % WORD);
        new
    }

    /// Empties the set, showing `visit` its ids in rising order.
    pub fn drain(&mut self, mut visit: impl FnMut(u32)) {
        for (group, summary) in (0..).zip(&mut self.summary) {
            for word in take_bits(summary, group) {
                take_bits(&mut self.words[word as usize], word).for_each(&mut visit);
            }
        }
    }
}

/// Clears the word at `index`, and lists the ids that its bits stood for.
fn take_bits(word: &mut u64, index: u32) -> impl Iterator<Item = u32> + use<> {
    let mut bits = std::mem::take(word);
    std::iter::from_fn(move || {
        let id = (bits != 0).then(|| index * WORD + bits.trailing_zeros());
        bits &= bits.wrapping_sub(1);
        id
    })
}
