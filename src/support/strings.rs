//! Many short strings in one buffer.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// A list of strings without an allocation for each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    pub fn push(&mut self, string: &str) -> u32 {
        self.text.push_str(string);
        self.ends.push(self.text.len());
        self.ends.len() as u32 - 1
    }

    #[inline]
    pub fn get(&self, index: u32) -> &str {
        let index = index as usize;
        &self.text[if index == 0 { 0 } else { self.ends[index - 1] }..self.ends[index]]
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len() as u32).map(|index| self.get(index))
    }

    pub fn position(&self, string: &str) -> Option<u32> {
        self.iter().position(|other| other == string).map(|index| index as u32)
    }
}

impl<S: AsRef<str>> FromIterator<S> for Strings {
    fn from_iter<I: IntoIterator<Item = S>>(items: I) -> Self {
        let mut strings = Strings::default();
        for item in items {
            strings.push(item.as_ref());
        }
        strings
    }
}

/// Numbers distinct strings in the order they are first seen.
#[derive(Debug, Default)]
pub(crate) struct Interner {
    pub strings: Strings,
    /// Part of each string's hash is kept, so growing the table does not touch the strings.
    table: HashTable<(u32, u32)>,
    hasher: foldhash::fast::RandomState,
    /// Most ids are numbers, which are found by their value without a look at their text.
    numbers: foldhash::HashMap<u32, u32>,
}

/// The value of up to nine digits. No two texts have the same, so `007` has none.
#[inline]
fn number(string: &str) -> Option<u32> {
    let digit = |value: u32, byte: u8| byte.is_ascii_digit().then(|| value * 10 + u32::from(byte - b'0'));
    if string.len() <= 9 && matches!(string.as_bytes(), [b'1'..=b'9', ..]) {
        string.bytes().try_fold(0, digit)
    } else {
        None
    }
}

/// The table reads both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Interner {
    #[inline]
    pub fn intern(&mut self, string: &str) -> u32 {
        if let Some(number) = number(string) {
            return *self.numbers.entry(number).or_insert_with(|| self.strings.push(string));
        }
        let hash = self.hasher.hash_one(string) as u32;
        let same = |&(other, index): &(u32, u32)| other == hash && self.strings.get(index) == string;
        match self.table.entry(spread(hash), same, |entry| spread(entry.0)) {
            Entry::Occupied(entry) => entry.get().1,
            Entry::Vacant(entry) => entry.insert((hash, self.strings.push(string))).get().1,
        }
    }

    /// The same, and quicker if `string` is the newest one, as in a column that repeats itself.
    #[inline]
    pub fn intern_repeated(&mut self, string: &str) -> u32 {
        match (self.strings.len() as u32).checked_sub(1) {
            Some(newest) if self.strings.get(newest).bytes().eq(string.bytes()) => newest,
            _ => self.intern(string),
        }
    }

    pub fn find(&self, string: &str) -> Option<u32> {
        if let Some(number) = number(string) {
            return self.numbers.get(&number).copied();
        }
        let hash = self.hasher.hash_one(string) as u32;
        self.table.find(spread(hash), |entry| self.strings.get(entry.1) == string).map(|entry| entry.1)
    }

    /// Interns all of `strings`, and returns their numbers.
    pub fn absorb(&mut self, strings: &Strings) -> Vec<u32> {
        // In a large table each look-up misses the cache. In a loop that does nothing else, the misses overlap.
        let numbers: Vec<Option<u32>> = strings.iter().map(number).collect();
        let known: Vec<Option<u32>> = numbers.into_iter().map(|number| self.numbers.get(&number?).copied()).collect();
        strings.iter().zip(known).map(|(string, known)| known.unwrap_or_else(|| self.intern(string))).collect()
    }
}
