//! Generated check-ins: people with habits going about their days, and some dirty rows.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use chrono::{DateTime, Datelike, Month, Timelike};
use rand::RngExt;
use rand_pcg::Pcg64;

use super::places::{KINDS, Time, Venue};
use super::skewed;
use super::streets::{BLOCK, position};
use crate::Result;
use crate::ingest::checkins::GENERATED_PREFIX;
use crate::support::{console, files};

/// Local midnight before the first check-in: 2 April 2012.
const FIRST_DAY: i64 = 1_333_324_800;
const OFFSET_MINUTES: i64 = -120;
const HOUR: i64 = 3600;

/// People live their days in one district of this many metres, now and then in another.
const DISTRICT: f64 = 40.0 * BLOCK;
const AWAY: f64 = 0.15;

/// How often someone goes to one of their own few places.
const HABIT: f64 = 0.45;

/// A district's venues for the morning, the day and the evening, the most popular first.
type District = [Vec<u32>; 3];

fn districts(venues: &[Venue]) -> Vec<District> {
    let mut districts: BTreeMap<[i32; 2], District> = BTreeMap::new();
    for (index, venue) in (0..).zip(venues) {
        districts.entry(venue.at.map(|metres| (metres / DISTRICT) as i32)).or_default()[KINDS[venue.kind].4 as usize]
            .push(index);
    }
    districts.into_values().collect()
}

pub(super) fn write(path: &Path, venues: &[Venue], rows: usize, rng: &mut Pcg64) -> Result<()> {
    let (districts, bar) = (districts(venues), console::bar("check-ins", rows as u64));
    let pick = |district: usize, time: Time, rng: &mut Pcg64| {
        let open = &districts[district][time as usize];
        if open.is_empty() { rng.random_range(0..venues.len()) } else { open[skewed(open.len(), 1.5, rng)] as usize }
    };
    files::write_with(path, |out| {
        let (mut left, mut user) = (rows, 0);
        while left > 0 {
            user += 1;
            let home = rng.random_range(0..districts.len());
            let habits = [Time::Morning, Time::Day, Time::Evening].map(|time| [(); 3].map(|()| pick(home, time, rng)));
            let (mut day, mut clock, mut last_row) = (rng.random_range(0..60), 24 * HOUR, Vec::new());
            for _ in 0..(5 + skewed(600, 20.0, rng)).min(left) {
                clock += 20 * 60 + skewed(9 * HOUR as usize, 2.0 * HOUR as f64, rng) as i64;
                if clock > 23 * HOUR || rng.random_bool(0.25) {
                    (day, clock) = (day + rng.random_range(1..5), rng.random_range(7 * HOUR..15 * HOUR));
                }
                let time = if clock < 11 * HOUR {
                    Time::Morning
                } else if clock < 17 * HOUR {
                    Time::Day
                } else {
                    Time::Evening
                };
                let away = (home + rng.random_range(1..=3)) % districts.len();
                let venue = match rng.random::<f64>() {
                    chance if chance < HABIT => habits[time as usize][skewed(3, 1.0, rng)],
                    chance if chance < HABIT + AWAY => pick(away, time, rng),
                    _ => pick(home, time, rng),
                };
                let instant = FIRST_DAY + day * 24 * HOUR + clock - OFFSET_MINUTES * 60;
                // Real files repeat rows, lose positions and garble times.
                let dirt = rng.random_range(0..1000);
                if dirt >= 2 || last_row.is_empty() {
                    last_row.clear();
                    write_row(&mut last_row, user, (venue, &venues[venue]), (dirt != 2).then_some(instant), dirt != 3)?;
                }
                out.write_all(&last_row)?;
                left -= 1;
            }
            bar.set_position((rows - left) as u64);
        }
        Ok(())
    })
}

/// A row in the layout of Foursquare's TSMC2014 files.
fn write_row(
    out: &mut impl Write,
    user: usize,
    (id, venue): (usize, &Venue),
    instant: Option<i64>,
    located: bool,
) -> io::Result<()> {
    let [lon, lat] = if located { position(venue.at).degrees() } else { [0.0; 2] };
    write!(
        out,
        "{user}\tv{id}\t{GENERATED_PREFIX}{}\t{}\t{lat}\t{lon}\t{OFFSET_MINUTES}\t",
        venue.kind, KINDS[venue.kind].2
    )?;
    let Some(time) = instant.and_then(|instant| DateTime::from_timestamp(instant, 0)) else {
        return writeln!(out, "unknown");
    };
    let month = Month::try_from(time.month() as u8).map_or("", |month| &month.name()[..3]);
    let (weekday, day, hour, minute, second) = (time.weekday(), time.day(), time.hour(), time.minute(), time.second());
    writeln!(out, "{weekday} {month} {day:02} {hour:02}:{minute:02}:{second:02} +0000 {}", time.year())
}
