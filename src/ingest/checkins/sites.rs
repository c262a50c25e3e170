//! Where check-ins were made, and what kind of place that is.
//!
//! Nearly always all of a venue's rows agree on both. So they are held once for each venue, and again only for a row
//! that differs.

use crate::graph::LonLat;

/// A position and a category.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Description {
    pub at: LonLat,
    pub label: u32,
}

/// A venue as one row describes it: the venue's number, or with the top bit set, an index into the exceptions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site(u32);

const EXCEPTION: u32 = 1 << 31;

impl Site {
    #[inline]
    fn exception(self) -> Option<usize> {
        self.0.checked_sub(EXCEPTION).map(|index| index as usize)
    }

    /// Whether the row differs from its venue's first description.
    #[inline]
    pub fn is_exception(self) -> bool {
        self.exception().is_some()
    }

    /// The same site after [`Sites::renumber`], given its venue's new number.
    #[inline]
    pub fn renumbered(self, venue: u32) -> Site {
        if self.is_exception() { self } else { Site(venue) }
    }
}

#[derive(Default)]
pub(crate) struct Sites {
    /// Each venue's description on the list, or else in its first row.
    pub first: Vec<Description>,
    exceptions: Vec<(u32, Description)>,
}

impl Sites {
    /// The site of a row. Venues must first come in the order of their numbers.
    #[inline]
    pub(super) fn enter(&mut self, venue: u32, description: Description) -> Site {
        match self.first.get(venue as usize) {
            Some(&first) if first == description => {}
            Some(_) => {
                self.exceptions.push((venue, description));
                return Site(EXCEPTION | (self.exceptions.len() - 1) as u32);
            }
            None => self.first.push(description),
        }
        Site(venue)
    }

    #[inline]
    pub fn venue(&self, site: Site) -> u32 {
        site.exception().map_or(site.0, |index| self.exceptions[index].0)
    }

    #[inline]
    pub fn describe(&self, site: Site) -> Description {
        site.exception().map_or_else(|| self.first[site.0 as usize], |index| self.exceptions[index].1)
    }

    /// Keeps the venues `kept`, in that order. `numbers` has each one's place in it.
    pub fn renumber(&mut self, kept: &[u32], numbers: &[u32]) {
        self.first = kept.iter().map(|&venue| self.first[venue as usize]).collect();
        self.exceptions.iter_mut().for_each(|(venue, _)| *venue = numbers[*venue as usize]);
    }

    /// Replaces every label of each venue for which `label` has one.
    pub fn relabel(&mut self, label: impl Fn(u32) -> Option<u32>) {
        let exceptions = self.exceptions.iter_mut().map(|(venue, description)| (*venue, description));
        for (venue, description) in (0..).zip(&mut self.first).chain(exceptions) {
            description.label = label(venue).unwrap_or(description.label);
        }
    }
}
