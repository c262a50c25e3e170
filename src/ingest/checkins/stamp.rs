//! A check-in's time and its offset from UTC, in one word.

/// From the top: the milliseconds, the offset, and whether the time is wall-clock time. 50 bits of milliseconds reach
/// beyond the year 9999.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp(i64);

const OFFSET_BITS: u32 = 13;

/// Added to an offset in minutes, which leaves zero to stand for none.
const BIAS: i64 = 1 << (OFFSET_BITS - 1);

impl Stamp {
    #[inline]
    pub fn new(millis: i64, offset: Option<i16>, wall_clock: bool) -> Self {
        let offset = offset.map_or(0, |minutes| i64::from(minutes) + BIAS);
        Stamp((millis << OFFSET_BITS | offset) << 1 | i64::from(wall_clock))
    }

    /// Milliseconds since 1970.
    #[inline]
    pub fn millis(self) -> i64 {
        self.0 >> (OFFSET_BITS + 1)
    }

    /// Minutes ahead of UTC, if the file gives them.
    #[inline]
    pub fn offset(self) -> Option<i16> {
        Some(self.0 >> 1 & ((1 << OFFSET_BITS) - 1)).filter(|&biased| biased != 0).map(|biased| (biased - BIAS) as i16)
    }

    /// Whether `millis` is what a clock showed, and not yet an instant.
    #[inline]
    pub fn is_wall_clock(self) -> bool {
        self.0 & 1 == 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ingest::times::{self, DateOrder, Time};

    #[test]
    fn the_furthest_times_and_offsets_come_back_whole() {
        for text in ["0001-01-01T00:00:00+18:00", "9999-12-31T24:00:00-18:00", "99999999999.999", "-9999999999", "0"] {
            let Some(Time::Instant(millis)) = times::parse(text, DateOrder::Dmy) else { panic!("{text}") };
            for (offset, wall_clock) in [(None, true), (Some(-1080), false), (Some(0), false), (Some(1080), true)] {
                let stamp = Stamp::new(millis, offset, wall_clock);
                assert_eq!((stamp.millis(), stamp.offset(), stamp.is_wall_clock()), (millis, offset, wall_clock));
            }
        }
    }
}
