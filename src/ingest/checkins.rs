//! Check-in files, in every layout, as compact rows.

use std::path::Path;

use foldhash::HashMap;

use super::categories::Label;
use super::ledger::{Ledger, Reason, Tally};
use super::places::Place;
use super::table::{Columns, Layout, ReadOptions, Role, Row, Table, values};
use super::times::{self, DateOrder, Time};
use crate::graph::{BoundingBox, LonLat};
use crate::support::strings::{Interner, Strings};
use crate::{Error, Result};

use Role::{Category, CategoryId, Date, Lat, Lon, Name, Offset, Point, User, Venue};

const ROLES: &[Role] = &[User, Venue, Role::Time, Date, Offset, Lat, Lon, Point, CategoryId, Category, Name];
const REQUIRED: &[Role] = &[User, Venue, Role::Time];

/// A new headerless layout is one more line here.
const LAYOUTS: &[Layout] = &[
    ("SNAP", &[Some(User), Some(Role::Time), Some(Lat), Some(Lon), Some(Venue)]),
    (
        "Foursquare TSMC2014",
        &[
            Some(User),
            Some(Venue),
            Some(CategoryId),
            Some(Category),
            Some(Lat),
            Some(Lon),
            Some(Offset),
            Some(Role::Time),
        ],
    ),
    ("Foursquare TIST2015", &[Some(User), Some(Venue), Some(Role::Time), Some(Offset)]),
];

/// The generator starts its category ids with this, which marks whatever is built from its files.
pub(crate) const GENERATED_PREFIX: &str = "generated-";

/// Stands for an offset that the file does not give.
pub(crate) const NO_OFFSET: i16 = i16::MIN;

/// Joins a category's id and name into one key.
const SEPARATOR: char = '\u{1f}';

/// One check-in. Tens of millions are held at once, so it is 32 bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Checkin {
    /// Milliseconds since 1970.
    pub time: i64,
    pub user: u32,
    pub venue: u32,
    pub at: LonLat,
    pub label: u32,
    /// Minutes ahead of UTC, or `NO_OFFSET`.
    pub offset: i16,
    /// Whether `time` is still a wall-clock time.
    pub wall_clock: bool,
}

/// The readable rows of a file, in its order.
#[derive(Default)]
pub(crate) struct Checkins {
    /// In the pieces that were parsed side by side.
    pub batches: Vec<Vec<Checkin>>,
    pub venues: Strings,
    pub labels: Vec<Label>,
    /// The names that the file itself gives to venues.
    pub names: HashMap<u32, String>,
    pub has_offsets: bool,
}

/// Rows of one piece of the file, numbered apart from the others.
#[derive(Default)]
struct Batch {
    rows: Vec<Checkin>,
    users: Interner,
    venues: Interner,
    labels: Interner,
    names: Vec<String>,
    key: String,
}

/// Whether a table holds check-ins rather than places.
pub(crate) fn recognises(table: &Table) -> bool {
    Columns::find(table, ROLES, LAYOUTS).is_ok_and(|found| REQUIRED.iter().all(|&role| found.0.get(role).is_some()))
}

struct Parser<'a> {
    columns: Columns,
    venues: Option<&'a HashMap<String, Place>>,
    bbox: Option<BoundingBox>,
    order: DateOrder,
    /// The day is in a column of its own.
    split_time: bool,
    /// Times without a zone are UTC, by the column's name.
    utc: bool,
    minutes_per_offset: i16,
}

/// Reads check-ins. `venues` fills in the coordinates and categories that a row lacks.
pub(crate) fn read(
    path: &Path,
    options: &ReadOptions,
    venues: Option<&HashMap<String, Place>>,
    bbox: Option<BoundingBox>,
    ledger: &mut Ledger,
) -> Result<(Checkins, Tally)> {
    let table = Table::open(path, options)?;
    let columns = Columns::settle(&table, ROLES, REQUIRED, LAYOUTS, ledger)?;
    if !columns.has_coordinates() && venues.is_none() {
        let cause = "no coordinates; give the file that lists them with --venues, or their columns with --column lat=… --column lon=…";
        return Err(Error::file(path, cause));
    }
    let parser = Parser::new(&table, columns, venues, bbox, options.date_order, ledger)?;
    let mut all = Checkins { has_offsets: parser.columns.get(Offset).is_some(), ..Checkins::default() };
    let (mut users, mut venues, mut labels) = (Interner::default(), Interner::default(), Interner::default());
    let merge = |mut batch: Batch| {
        let (user, venue) = (users.absorb(&batch.users.strings), venues.absorb(&batch.venues.strings));
        let label = labels.absorb(&batch.labels.strings);
        for row in &mut batch.rows {
            (row.user, row.venue, row.label) =
                (user[row.user as usize], venue[row.venue as usize], label[row.label as usize]);
        }
        for (&venue, name) in venue.iter().zip(batch.names).filter(|named| !named.1.is_empty()) {
            all.names.entry(venue).or_insert(name);
        }
        batch.rows.shrink_to(batch.rows.len() + batch.rows.len() / 16);
        all.batches.push(batch.rows);
    };
    let tally = table.scan(ledger, |row, batch| parser.parse(row, batch), merge)?;
    all.venues = venues.strings;
    let split = |key| str::split_once(key, SEPARATOR).map_or_else(Label::default, |(id, name)| Label::new(id, name));
    all.labels = labels.strings.iter().map(split).collect();
    ledger.generated |= all.labels.iter().any(|label| label.id.starts_with(GENERATED_PREFIX));
    Ok((all, tally))
}

impl<'a> Parser<'a> {
    fn new(
        table: &Table,
        columns: Columns,
        venues: Option<&'a HashMap<String, Place>>,
        bbox: Option<BoundingBox>,
        order: Option<DateOrder>,
        ledger: &mut Ledger,
    ) -> Result<Self> {
        let sampled = |role| columns.get(role).into_iter().flat_map(|index| table.sampled(index));
        let split_time = columns.get(Date).is_some() && !sampled(Role::Time).any(times::looks_like_time);
        let named =
            |role, word| columns.get(role).is_some_and(|index| table.column_name(index).to_lowercase().contains(word));
        let utc = named(Role::Time, "utc") || named(Role::Time, "gmt");
        let is_serial = |text: &str| values::decimal(text).is_some_and(|days| (25_569.0..73_051.0).contains(&days));
        if sampled(Role::Time).all(is_serial) && sampled(Role::Time).any(|text| text.contains(['.', ','])) {
            return Err(Error::file(
                &table.path,
                "the times are a spreadsheet's day numbers; format them as dates and save again",
            ));
        }
        // No zone is less than half an hour from UTC without being UTC, so such small offsets are hours.
        let offsets: Vec<i16> =
            sampled(Offset).filter_map(times::offset_minutes).filter(|&offset| offset != 0).collect();
        let in_hours = !offsets.is_empty() && offsets.iter().all(|offset| offset.abs() <= 14);
        if in_hours {
            ledger.guess(&table.path, "offsets read as hours");
        }
        let needs_order = sampled(if split_time { Date } else { Role::Time }).any(times::needs_order);
        let minutes_per_offset = if in_hours { 60 } else { 1 };
        let order_or_any = order.unwrap_or(DateOrder::Dmy);
        let mut parser = Parser { columns, venues, bbox, order: order_or_any, split_time, utc, minutes_per_offset };
        if order.is_none() && needs_order {
            parser.order = parser.settle_order(table)?;
            ledger.guess(
                &table.path,
                if parser.order == DateOrder::Dmy { "dates are day first" } else { "dates are month first" },
            );
        }
        Ok(parser)
    }

    /// Reads the whole column for dates that only one order can explain.
    fn settle_order(&self, table: &Table) -> Result<DateOrder> {
        #[derive(Default)]
        struct Votes {
            day_first: u64,
            month_first: u64,
            doubtful: Option<(u64, String)>,
        }
        let vote = |row: &Row, votes: &mut Votes| {
            match (self.time(row, DateOrder::Dmy), self.time(row, DateOrder::Mdy)) {
                (Some(_), None) => votes.day_first += 1,
                (None, Some(_)) => votes.month_first += 1,
                (a, b) if a != b && votes.doubtful.is_none() => {
                    votes.doubtful = Some((
                        row.line,
                        row.get(&self.columns, if self.split_time { Date } else { Role::Time }).into(),
                    ));
                }
                _ => {}
            }
            Ok(())
        };
        let mut all = Votes::default();
        table.reopen()?.scan(&mut Ledger::default(), vote, |votes| {
            all.day_first += votes.day_first;
            all.month_first += votes.month_first;
            all.doubtful = all.doubtful.take().or(votes.doubtful);
        })?;
        // A stray typing error does not outvote a column; a real mixture settles nothing.
        const CLEAR_MAJORITY: u64 = 20;
        match all.doubtful {
            _ if all.month_first > CLEAR_MAJORITY * all.day_first => Ok(DateOrder::Mdy),
            Some((line, text)) if all.day_first <= CLEAR_MAJORITY * all.month_first => {
                let cause = format!(
                    "`{text}` may be day first or month first; say which with --date-order dmy or --date-order mdy"
                );
                Err(Error::line(&table.path, line, cause))
            }
            _ => Ok(DateOrder::Dmy),
        }
    }

    #[inline]
    fn time(&self, row: &Row, order: DateOrder) -> Option<Time> {
        let text = row.get(&self.columns, Role::Time);
        match self.split_time {
            true => {
                times::parse(&format!("{} {text}", row.get(&self.columns, Date)), order).filter(|_| !text.is_empty())
            }
            false => times::parse(text, order),
        }
    }

    #[inline]
    fn parse(&self, row: &Row, batch: &mut Batch) -> Result<(), Reason> {
        let get = |role| row.get(&self.columns, role);
        let (user, venue) = (get(User), get(Venue));
        if values::is_absent(user) || values::is_absent(venue) {
            return Err(Reason::MissingId);
        }
        let (time, wall_clock) = match self.time(row, self.order).ok_or(Reason::UnreadableTime)? {
            Time::Instant(time) => (time, false),
            Time::WallClock(time) => (time, !self.utc),
        };
        let offset = match get(Offset) {
            text if values::is_absent(text) => NO_OFFSET,
            text => times::offset_minutes(text)
                .and_then(|o| o.checked_mul(self.minutes_per_offset))
                .ok_or(Reason::UnreadableTime)?,
        };
        let listed = || self.venues?.get(values::join_key(venue));
        let at = match values::position(row, &self.columns) {
            Err(Reason::MissingCoordinates) if self.venues.is_some() => {
                // Venues outside the box are not held, so there the two cannot be told apart.
                listed().ok_or(if self.bbox.is_some() { Reason::OutsideBbox } else { Reason::UnlistedVenue })?.at
            }
            position => position?,
        };
        if self.bbox.is_some_and(|bbox| !bbox.contains(at)) {
            return Err(Reason::OutsideBbox);
        }
        let (id, category) = match (get(CategoryId), get(Category)) {
            ("", "") => listed().map_or(("", ""), |place| (&place.label.id, &place.label.name)),
            own => own,
        };
        batch.key.clear();
        if !(id.is_empty() && category.is_empty()) {
            batch.key.extend([id, SEPARATOR.encode_utf8(&mut [0; 4]), category]);
        }
        let (user, venue, label) =
            (batch.users.intern_repeated(user), batch.venues.intern(venue), batch.labels.intern_repeated(&batch.key));
        if self.columns.get(Name).is_some() && venue as usize == batch.names.len() {
            batch.names.push(get(Name).to_owned());
        }
        batch.rows.push(Checkin { time, user, venue, at, label, offset, wall_clock });
        Ok(())
    }
}
