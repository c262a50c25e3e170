//! A sequence of stops, and the edits that the moves are made of.

use std::ops::RangeInclusive;

use crate::search::mcops::query::Length;
use crate::search::mcops::table::{END, START, Stop, Table};

const OUTSIDE: u32 = u32::MAX;

/// The start, the stops and the end. It may be over the budget for a while.
#[derive(Clone)]
pub(super) struct Route {
    order: Vec<Stop>,
    places: Vec<u32>,
    pub cost: Length,
    pub score: f64,
}

impl Route {
    pub fn empty(table: &Table) -> Self {
        let cost = table.distance(START, END);
        let mut route = Route { order: vec![START, END], places: vec![OUTSIDE; table.size()], cost, score: 0.0 };
        route.renumber(0..=1);
        route
    }

    /// Becomes a copy of `other` without allocating.
    pub fn copy(&mut self, other: &Route) {
        self.order.clone_from(&other.order);
        self.places.clone_from(&other.places);
        (self.cost, self.score) = (other.cost, other.score);
    }

    /// The stops with the two ends.
    #[inline]
    pub fn order(&self) -> &[Stop] {
        &self.order
    }

    /// The stops alone. Their places are from 1 to their number.
    #[inline]
    pub fn stops(&self) -> &[Stop] {
        &self.order[1..self.order.len() - 1]
    }

    #[inline]
    pub fn place(&self, stop: Stop) -> Option<usize> {
        let place = self.places[stop as usize];
        (place != OUTSIDE).then_some(place as usize)
    }

    #[inline]
    pub fn contains(&self, stop: Stop) -> bool {
        self.places[stop as usize] != OUTSIDE
    }

    /// What leaving out the stop at `place` saves.
    #[inline]
    pub fn saving(&self, table: &Table, place: usize) -> Length {
        table.detour(self.order[place - 1], self.order[place], self.order[place + 1])
    }

    /// The place where `stop` adds least.
    pub fn cheapest_place(&self, table: &Table, stop: Stop) -> usize {
        let row = table.row(stop);
        let added = |&place: &usize| {
            let (a, b) = (self.order[place - 1], self.order[place]);
            row[a as usize] + row[b as usize] - table.distance(a, b)
        };
        (1..self.order.len()).min_by_key(added).unwrap_or(1)
    }

    pub fn insert(&mut self, table: &Table, place: usize, stop: Stop) {
        self.cost += table.detour(self.order[place - 1], stop, self.order[place]);
        self.score += table.popularity[stop as usize];
        self.order.insert(place, stop);
        self.renumber(place..=self.order.len() - 1);
    }

    pub fn remove(&mut self, table: &Table, places: RangeInclusive<usize>) {
        let (first, last) = (*places.start(), *places.end());
        let (before, after) = (self.order[first - 1], self.order[last + 1]);
        let mut previous = before;
        for stop in self.order.drain(places) {
            self.cost -= table.distance(previous, stop) + table.visit[stop as usize];
            self.score -= table.popularity[stop as usize];
            self.places[stop as usize] = OUTSIDE;
            previous = stop;
        }
        self.cost += table.distance(before, after) - table.distance(previous, after);
        self.renumber(first..=self.order.len() - 1);
    }

    pub fn reverse(&mut self, table: &Table, places: RangeInclusive<usize>) {
        let (first, last) = (*places.start(), *places.end());
        let [a, b, c, d] = [first - 1, first, last, last + 1].map(|place| self.order[place]);
        self.cost += table.distance(a, c) + table.distance(b, d) - table.distance(a, b) - table.distance(c, d);
        self.order[first..=last].reverse();
        self.renumber(places);
    }

    /// Sums the score afresh, so that rounding errors do not pile up.
    pub fn rescore(&mut self, table: &Table) {
        self.score = self.stops().iter().map(|&stop| table.popularity[stop as usize]).sum();
    }

    fn renumber(&mut self, places: RangeInclusive<usize>) {
        for (place, &stop) in (*places.start() as u32..).zip(&self.order[places]) {
            self.places[stop as usize] = place;
        }
    }
}
