//! Many short strings in one buffer.

use super::cache;

/// A list of strings without an allocation for each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    #[inline]
    pub fn push(&mut self, string: &str) -> u32 {
        self.text.push_str(string);
        self.ends.push(self.text.len());
        self.ends.len() as u32 - 1
    }

    #[inline]
    fn span(&self, index: u32) -> std::ops::Range<usize> {
        let index = index as usize;
        (if index == 0 { 0 } else { self.ends[index - 1] })..self.ends[index]
    }

    #[inline]
    pub fn get(&self, index: u32) -> &str {
        &self.text[self.span(index)]
    }

    /// The same as `get`, without a look at the text itself.
    #[inline]
    pub fn bytes(&self, index: u32) -> &[u8] {
        &self.text.as_bytes()[self.span(index)]
    }

    /// Brings some strings into the cache: first where they are, then their text.
    pub fn fetch(&self, indexes: impl Iterator<Item = u32> + Clone) {
        cache::fetch(indexes.clone().map(|index| self.ends[index as usize] as u32));
        let byte = |at: usize| self.text.as_bytes().get(at).map_or(0, |&byte| u32::from(byte));
        cache::fetch(indexes.map(|index| self.span(index)).map(|span| byte(span.start) ^ byte(span.end)));
    }

    /// The index of the last string, if that is `string`.
    #[inline]
    pub fn repeats(&self, string: &str) -> Option<u32> {
        // Comparing empty slices would call `memcmp` with a dangling pointer, which is slow.
        let is_same = |bytes: &[u8]| if string.is_empty() { bytes.is_empty() } else { bytes == string.as_bytes() };
        (self.len() as u32).checked_sub(1).filter(|&last| is_same(self.bytes(last)))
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
