//! Check-in files, in every layout, as compact rows.

mod directory;
mod labels;
mod merge;
mod parser;
mod sites;
mod stamp;

use std::path::Path;

use super::categories::Label;
use super::ledger::{Ledger, Reason, Tally};
use super::table::{Columns, Layout, ReadOptions, Role, Table};
use crate::graph::BoundingBox;
use crate::{Error, Result};
pub(crate) use directory::Directory;
pub(crate) use merge::Merger;
use parser::Parser;
pub(crate) use sites::{Description, Site, Sites};
pub(crate) use stamp::Stamp;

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

/// One check-in. Tens of millions are held at once, so it is 16 bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Checkin {
    pub stamp: Stamp,
    pub user: u32,
    pub site: Site,
}

/// The readable rows of a file, in its order.
pub(crate) struct Checkins {
    /// In the pieces that were parsed side by side. Users are numbered from 0 as they first appear.
    pub batches: Vec<Vec<Checkin>>,
    pub users: usize,
    /// How many of the venues have a row.
    pub visited: usize,
    pub venues: Directory,
    pub sites: Sites,
    pub labels: Vec<Label>,
    pub has_offsets: bool,
}

/// Whether a table holds check-ins rather than places.
pub(crate) fn recognises(table: &Table) -> bool {
    Columns::find(table, ROLES, LAYOUTS).is_ok_and(|found| REQUIRED.iter().all(|&role| found.0.get(role).is_some()))
}

/// Reads check-ins. A `list` of venues fills in the coordinates and categories that a row lacks.
pub(crate) fn read(
    path: &Path,
    options: &ReadOptions,
    list: Option<Merger>,
    bbox: Option<BoundingBox>,
    ledger: &mut Ledger,
) -> Result<(Checkins, Tally)> {
    let table = Table::open(path, options)?;
    let columns = Columns::settle(&table, ROLES, REQUIRED, LAYOUTS, ledger)?;
    if !columns.has_coordinates() && list.is_none() {
        let cause = "no coordinates; give the file that lists them with --venues, or their columns with --column lat=… --column lon=…";
        return Err(Error::file(path, cause));
    }
    let has_offsets = columns.get(Offset).is_some();
    let parser = Parser::new(&table, columns, list.is_some(), bbox, options.date_order, ledger)?;
    let mut merger = list.unwrap_or_default();
    let mut tally = table.scan(ledger, |row, batch| parser.parse(row, batch), |batch| merger.add(&batch))?;
    // Listed venues outside the box are not held, so there the two cannot be told apart.
    tally.drop(if bbox.is_some() { Reason::OutsideBbox } else { Reason::UnlistedVenue }, merger.unplaced);
    let all = merger.finish(has_offsets);
    ledger.generated |= all.labels.iter().any(|label| label.id.starts_with(GENERATED_PREFIX));
    Ok((all, tally))
}
