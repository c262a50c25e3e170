//! Numbers and coordinates as people write them.

use super::{Columns, Role, Row};
use crate::graph::LonLat;
use crate::ingest::ledger::Reason;

/// Whether a cell is one of the usual ways to write "no value".
pub(crate) fn is_absent(text: &str) -> bool {
    matches!(text, "" | "NA" | "N/A" | "n/a" | "#N/A" | "NaN" | "nan" | "NULL" | "null" | "None" | "\\N")
}

/// A finite number with a decimal point or comma.
#[inline]
pub(crate) fn decimal(text: &str) -> Option<f64> {
    let tidied = || fast_float2::parse(text.replace(',', ".").replace('−', "-").trim_end_matches('°')).ok();
    fast_float2::parse(text).ok().or_else(tidied).filter(|number: &f64| number.is_finite())
}

/// A count, rating or duration: not negative, and refused where a comma may mark thousands as well as decimals.
pub(crate) fn amount(text: &str, decimal_commas: bool) -> Option<f64> {
    /// Beyond any real count, and small enough for sums and conversions to stay exact.
    const LARGEST: f64 = 1e12;
    let ambiguous =
        text.split_once(',').is_some_and(|(whole, part)| part.len() == 3 && whole != "0") && !decimal_commas;
    decimal(text).filter(|number| (0.0..=LARGEST).contains(number) && !ambiguous)
}

/// Longitude and latitude from WKT's `POINT (lon lat)`.
pub(crate) fn point(text: &str) -> Option<(f64, f64)> {
    let (kind, rest) = text.split_once('(')?;
    let is_point = kind.trim_end_matches([' ', 'Z']).to_ascii_uppercase().ends_with("POINT");
    let mut numbers = rest.strip_suffix(')').filter(|_| is_point)?.split_whitespace().map(decimal);
    Some((numbers.next()??, numbers.next()??))
}

/// A row's position.
#[inline]
pub(crate) fn position(row: &Row, columns: &Columns) -> Result<LonLat, Reason> {
    let fault = |text: &str| match is_absent(text) || text.eq_ignore_ascii_case("POINT EMPTY") {
        true => Reason::MissingCoordinates,
        false => Reason::UnreadableCoordinates,
    };
    let degrees = |role| {
        let text = row.get(columns, role);
        decimal(text).ok_or_else(|| fault(text))
    };
    let (lon, lat) = match columns.get(Role::Point) {
        Some(_) => point(row.get(columns, Role::Point)).ok_or_else(|| fault(row.get(columns, Role::Point)))?,
        None => (degrees(Role::Lon)?, degrees(Role::Lat)?),
    };
    if lon == 0.0 && lat == 0.0 {
        return Err(Reason::ZeroCoordinates);
    }
    LonLat::new(lon, lat).ok_or(Reason::CoordinatesOutOfRange)
}
