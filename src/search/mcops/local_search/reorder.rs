//! Moves that shorten the route and keep its stops: 2-opt and or-opt.

use super::editor::Editor;
use crate::search::mcops::table::Stop;

/// Or-opt moves strings of up to this many stops.
const LONGEST_STRING: usize = 3;

/// The steps that setting out to look for one kind of move counts as.
const STEPS_PER_LOOK: usize = 4;

/// Along the route, or against it.
const DIRECTIONS: [isize; 2] = [1, -1];

impl Editor<'_> {
    /// Applies both moves around the unsettled stops until neither helps. Returns whether the route got shorter.
    pub fn shorten(&mut self) -> bool {
        let before = self.route.cost;
        while let Some(stop) = self.unsettled.pop() {
            let Some(place) = self.route.place(stop) else { continue };
            for direction in DIRECTIONS {
                if self.two_opt(place, direction).or_else(|| self.or_opt(place, direction)).is_some() {
                    break;
                }
            }
        }
        self.route.cost < before
    }

    #[inline]
    fn beside(&self, place: usize, offset: isize) -> Option<Stop> {
        self.route.order().get(place.wrapping_add_signed(offset)).copied()
    }

    /// Joins the stop at `place` to a nearer one than that beside it, by reversing what lies between.
    fn two_opt(&mut self, place: usize, direction: isize) -> Option<()> {
        let table = self.table;
        let (a, b) = (self.route.order()[place], self.beside(place, direction)?);
        let from_a = table.row(a);
        self.count(STEPS_PER_LOOK);
        for &c in &self.neighbours.nearest[a as usize] {
            let gain = from_a[b as usize] - from_a[c as usize];
            if gain <= 0 {
                break;
            }
            self.count(1);
            let Some(other) = self.route.place(c) else { continue };
            let Some(d) = self.beside(other, direction) else { continue };
            if gain + table.distance(c, d) > table.distance(b, d) {
                let (low, high) = (place.min(other), place.max(other));
                self.reverse(if direction > 0 { low + 1..=high } else { low..=high - 1 });
                return Some(());
            }
        }
        None
    }

    /// Moves a string that starts at `place`, so that its first stop comes beside a near neighbour.
    fn or_opt(&mut self, place: usize, direction: isize) -> Option<()> {
        let table = self.table;
        let (head, before) = (self.route.order()[place], self.beside(place, -direction)?);
        let from_head = table.row(head);
        for length in 1..=LONGEST_STRING as isize {
            let after = self.beside(place, direction * length)?;
            let tail_place = place.wrapping_add_signed(direction * (length - 1));
            let from_tail = table.row(self.route.order()[tail_place]);
            let (first, last) = (place.min(tail_place), place.max(tail_place));
            let saving = from_head[before as usize] + from_tail[after as usize] - table.distance(before, after);
            self.count(STEPS_PER_LOOK);
            for &c in self.neighbours.nearest[head as usize].iter().take_while(|&&c| from_head[c as usize] < saving) {
                self.count(2);
                let Some(other) = self.route.place(c).filter(|other| !(first..=last).contains(other)) else { continue };
                for side in DIRECTIONS {
                    let Some(d) = self.beside(other, side) else { continue };
                    let beyond = other.wrapping_add_signed(side);
                    let added = from_head[c as usize] + from_tail[d as usize] - table.distance(c, d);
                    if added < saving && !(first..=last).contains(&beyond) {
                        self.move_string(first, last, other.min(beyond), side != direction);
                        return Some(());
                    }
                }
            }
        }
        None
    }

    /// Moves the stops from `first` to `last` to just after the place `gap`, by reversals.
    fn move_string(&mut self, first: usize, last: usize, gap: usize, reversed: bool) {
        let length = last - first + 1;
        let start = if gap > last {
            self.reverse(first..=gap);
            self.reverse(first..=gap - length);
            gap + 1 - length
        } else {
            self.reverse(gap + 1..=last);
            self.reverse(gap + 1 + length..=last);
            gap + 1
        };
        if !reversed {
            self.reverse(start..=start + length - 1);
        }
    }
}
