//! Random changes that take the route out of a local optimum.

use rand::RngExt;

use super::editor::Editor;
use super::route::Route;
use crate::search::mcops::table::{FIRST_STOP, Stop};

/// The share of perturbations that force stops in; the others cut stops out.
const FORCE_SHARE: f64 = 0.55;
/// The share of forced clusters that may lie anywhere, rather than beside the route.
const FAR_SHARE: f64 = 0.5;
/// The share of overlong routes that give up one string of stops, rather than single ones.
const DROP_STRING_SHARE: f64 = 0.4;
/// The share of cuts whose stops may not come straight back.
const KEEP_OUT_SHARE: f64 = 0.2;

/// The most random stops that a fresh route is laid through.
const MAX_ANCHORS: usize = 12;
/// The most stops in a forced cluster or a cut string.
const MAX_GROUP: usize = 24;
/// The most strings in one cut.
const MAX_STRINGS: usize = 3;
/// The largest share by which a repair overrates a stop.
const MAX_NOISE: f64 = 1.0;
/// A polish ends after this many passes along the route.
const MAX_PASSES: usize = 6;

impl Editor<'_> {
    /// Changes the route at random, and repairs it so that it fits the budget.
    pub fn perturb(&mut self) {
        if self.route.stops().is_empty() || self.random.random_bool(FORCE_SHARE) {
            self.force_cluster();
        } else {
            self.cut_strings();
        }
        self.repair();
    }

    /// Starts afresh from a route through a few random stops.
    pub fn restart(&mut self) {
        self.route = Route::empty(self.table);
        for _ in 0..self.random.random_range(1..=MAX_ANCHORS) {
            let stop = self.random.random_range(self.table.stops());
            if !self.route.contains(stop) {
                self.insert_cheaply(stop);
                self.drop_stops();
            }
        }
        self.look_everywhere();
        self.repair();
    }

    /// Replaces a part of the route by the way that `donor` takes between the same two stops.
    pub fn graft(&mut self, donor: &Route) {
        let shared: Vec<usize> = (0..donor.order().len()).filter(|&p| self.route.contains(donor.order()[p])).collect();
        let from = self.random.random_range(0..shared.len() - 1);
        let to = (from + self.random.random_range(1..=shared.len() / 2)).min(shared.len() - 1);
        let mut way = donor.order()[shared[from]..=shared[to]].to_vec();
        if self.route.place(way[0]) > self.route.place(way[way.len() - 1]) {
            way.reverse();
        }
        let (head, tail, between) = (way[0], way[way.len() - 1], &way[1..way.len() - 1]);
        self.count(2 * donor.order().len());
        for &stop in between {
            if let Some(place) = self.route.place(stop) {
                self.remove(place..=place);
            }
        }
        let (Some(first), Some(last)) = (self.route.place(head), self.route.place(tail)) else { return };
        if first + 1 < last {
            self.remove(first + 1..=last - 1);
        }
        for (place, &stop) in (first + 1..).zip(between) {
            self.insert(place, stop);
            self.pinned.insert(stop);
        }
        self.fit();
        self.look_everywhere();
        self.repair();
    }

    /// How many stops to move at once: at most half the route, small numbers being likelier.
    fn group_size(&mut self) -> usize {
        let most = MAX_GROUP.min(self.route.stops().len() / 2 + 1);
        ((most + 1) as f64).powf(self.random.random()) as usize
    }

    /// Inserts a random stop and some of its neighbours whatever they cost, and drops others to pay for them.
    fn force_cluster(&mut self) {
        let Some(centre) = self.random_outsider() else { return };
        let size = self.group_size();
        let nearest = self.neighbours.nearest[centre as usize].iter().copied();
        for stop in std::iter::once(centre).chain(nearest).filter(|&stop| stop >= FIRST_STOP).take(size) {
            if !self.route.contains(stop) && self.spare() >= -self.table.budget {
                self.insert_cheaply(stop);
                self.pinned.insert(stop);
            }
        }
        self.fit();
    }

    /// Mostly a neighbour of the route, sometimes any stop that is not on it.
    fn random_outsider(&mut self) -> Option<Stop> {
        const TRIES: usize = 20;
        let anywhere = self.random.random_bool(FAR_SHARE);
        (0..TRIES).find_map(|_| {
            let near = self.route.order()[self.random.random_range(0..self.route.order().len())];
            let offered = &self.neighbours.offered[near as usize];
            let stop = if anywhere || offered.is_empty() {
                self.random.random_range(self.table.stops())
            } else {
                offered[self.random.random_range(0..offered.len())]
            };
            (!self.route.contains(stop)).then_some(stop)
        })
    }

    /// Brings the route back within the budget.
    fn fit(&mut self) {
        self.shorten();
        if self.random.random_bool(DROP_STRING_SHARE) {
            self.drop_string();
        }
        self.drop_stops();
        self.pinned.clear();
    }

    /// Removes a few strings of stops that lie near each other.
    fn cut_strings(&mut self) {
        let stops = self.route.stops();
        let centre = stops[self.random.random_range(0..stops.len())];
        let strings = self.random.random_range(1..=MAX_STRINGS);
        let keep_out = self.random.random_bool(KEEP_OUT_SHARE);
        let mut cut = 0;
        for stop in std::iter::once(centre).chain(self.neighbours.nearest[centre as usize].iter().copied()) {
            let Some(place) = self.route.place(stop).filter(|_| stop >= FIRST_STOP) else { continue };
            let length = self.group_size();
            let first = place.saturating_sub(self.random.random_range(0..length)).max(1);
            let last = (first + length - 1).min(self.route.stops().len());
            if keep_out {
                self.route.order()[first..=last].iter().for_each(|&stop| self.pinned.insert(stop));
            }
            self.remove(first..=last);
            cut += 1;
            if cut == strings {
                break;
            }
        }
        if keep_out {
            self.shorten();
            self.look_everywhere();
        }
    }

    /// Fills and shortens the route where it has changed.
    fn repair(&mut self) {
        // Where distances break the triangle inequality, even leaving stops out can lengthen the route.
        self.drop_stops();
        let noise = MAX_NOISE * self.random.random::<f64>();
        self.fill(noise);
        self.pinned.clear();
        while self.shorten() && self.fill(0.0) {}
    }

    /// Inserts and swaps all along the route while that helps.
    pub fn polish(&mut self) {
        for _ in 0..MAX_PASSES {
            self.look_everywhere();
            if !self.fill(0.0) {
                self.look_everywhere();
                if !self.swap() {
                    break;
                }
            }
            self.shorten();
        }
    }
}
