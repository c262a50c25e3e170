//! The user's own attraction graph: a table of attractions, and optionally one of the ways between them.

use std::path::Path;

use super::ledger::{Ledger, Reason, Rejected, Tally};
use super::table::{Columns, ReadOptions, Role, Row, Table, values};
use crate::Result;
use crate::graph::{Cost, Edge, LonLat};
use crate::support::interner::Interner;

use Role::{Id, Lat, Lon, Minutes, Name, Point, Popularity, Source, Target, VisitMinutes};

/// A node of an attraction graph.
#[derive(Clone, Debug)]
pub(crate) struct Attraction {
    pub id: String,
    pub name: String,
    pub at: Option<LonLat>,
    pub popularity: f64,
    pub visit_seconds: Cost,
}

fn seconds(minutes: f64) -> Cost {
    (minutes * 60.0).round() as Cost
}

/// Reads `id,popularity,visit_minutes[,name,lon,lat]`. Without edges, every attraction needs its coordinates.
pub(crate) fn read(
    path: &Path,
    options: &ReadOptions,
    has_edges: bool,
    ledger: &mut Ledger,
) -> Result<(Vec<Attraction>, Tally)> {
    let table = Table::open(path, options)?;
    let roles = [Id, Popularity, VisitMinutes, Name, Lat, Lon, Point];
    let columns = Columns::settle(&table, &roles, &roles[..3], &[], ledger)?;
    if !has_edges && !columns.has_coordinates() {
        return Err(crate::Error::file(
            path,
            "no lon and lat columns to work out travel times from; give them with --edges",
        ));
    }
    let decimal_mark = table.decimal_mark();
    let parse = |row: &Row| {
        let get = |role| row.get(&columns, role);
        let amount = |role| values::amount(get(role), decimal_mark).ok_or(Reason::UnreadableNumber);
        let at = match values::position(row, &columns) {
            Err(Reason::MissingCoordinates | Reason::ZeroCoordinates) if has_edges => None,
            position => Some(position?),
        };
        let id = Some(get(Id)).filter(|id| !id.is_empty()).ok_or(Reason::MissingId)?.to_owned();
        let (popularity, visit_seconds) = (amount(Popularity)?, seconds(amount(VisitMinutes)?));
        Ok((row.line, Attraction { id, name: get(Name).to_owned(), at, popularity, visit_seconds }))
    };
    let (rows, mut tally) = table.collect(ledger, parse)?;
    let (mut ids, mut attractions) = (Interner::default(), Vec::new());
    for (line, attraction) in rows {
        if ids.intern(values::join_key(&attraction.id)) as usize == attractions.len() {
            attractions.push(attraction);
        } else {
            tally.drop(Reason::RepeatedId, 1);
            tally.rejected.push(Rejected { line, reason: Reason::RepeatedId, text: attraction.id });
        }
    }
    tally.judge(path, options.max_unreadable)?;
    Ok((attractions, tally))
}

/// Reads `source,target,minutes`.
pub(crate) fn read_edges(
    path: &Path,
    options: &ReadOptions,
    attractions: &[Attraction],
    ledger: &mut Ledger,
) -> Result<(Vec<Edge>, Tally)> {
    let table = Table::open(path, options)?;
    let roles = [Source, Target, Minutes];
    let columns = Columns::settle(&table, &roles, &roles, &[], ledger)?;
    let mut ids = Interner::default();
    attractions.iter().for_each(|attraction| _ = ids.intern(values::join_key(&attraction.id)));
    let decimal_mark = table.decimal_mark();
    table.collect(ledger, |row| {
        let end = |role| ids.find(values::join_key(row.get(&columns, role))).ok_or(Reason::UnknownEndpoint);
        let minutes = values::amount(row.get(&columns, Minutes), decimal_mark).ok_or(Reason::UnreadableNumber)?;
        Ok(Edge { source: end(Source)?, target: end(Target)?, cost: seconds(minutes) })
    })
}
