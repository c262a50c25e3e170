//! The ids and names of a check-in file's venues.

use crate::ingest::table::values::join_key;
use crate::support::interner::Interner;
use crate::support::strings::Strings;

/// Venues by number: first those of a list, visited or not, then the others as they appear.
///
/// There may be millions, so none has an allocation of its own.
#[derive(Default)]
pub(crate) struct Directory {
    pub(super) ids: Interner,
    /// One for each listed venue.
    pub(super) listed_names: Strings,
    /// The names that the check-ins themselves give, and each venue's index there.
    own_names: Strings,
    own_name_of: Vec<Option<u32>>,
}

impl Directory {
    pub fn len(&self) -> usize {
        self.ids.strings.len()
    }

    #[inline]
    pub fn id(&self, venue: u32) -> &str {
        self.ids.strings.get(venue)
    }

    /// Its name on the list, or else the first that a readable row gives it, kept or not.
    pub fn name(&self, venue: u32) -> &str {
        let listed = self.on_list(Some(venue), || self.id(venue)).map(|listed| self.listed_names.get(listed));
        let own = || Some(self.own_names.get((*self.own_name_of.get(venue as usize)?)?));
        listed.filter(|name| !name.is_empty()).or_else(own).unwrap_or_default()
    }

    pub fn is_listed(&self, venue: u32) -> bool {
        self.on_list(Some(venue), || self.id(venue)).is_some()
    }

    /// The listed venue that an id stands for: its own `number`, or that of another way to write it.
    #[inline]
    pub(super) fn on_list<'a>(&self, number: Option<u32>, id: impl FnOnce() -> &'a str) -> Option<u32> {
        let is_listed = |&venue: &u32| (venue as usize) < self.listed_names.len();
        if self.listed_names.len() == 0 || number.as_ref().is_some_and(is_listed) {
            return number.filter(is_listed);
        }
        let id = id();
        self.ids.find(Some(join_key(id)).filter(|key| key.len() < id.len())?).filter(is_listed)
    }

    pub(super) fn offer_name(&mut self, venue: u32, name: &str) {
        self.own_name_of.resize(self.len(), None);
        if !name.is_empty() {
            self.own_name_of[venue as usize].get_or_insert_with(|| self.own_names.push(name));
        }
    }
}
