//! Numbers and coordinates as people write them.

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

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
    let tidied = || {
        fast_float2::parse(text.nfkc().collect::<String>().replace(',', ".").replace('−', "-").trim_end_matches('°'))
            .ok()
    };
    fast_float2::parse(text).ok().or_else(tidied).filter(|number: &f64| number.is_finite())
}

/// What marks the decimals of a number. The other of the two may then mark its thousands.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl DecimalMark {
    /// The mark that a value can only be read with: `4,5` shows it and `1,200` does not.
    pub fn shown_by(text: &str) -> Option<Self> {
        let readable = |mark| amount(text.trim_start_matches('-'), Some(mark)).is_some();
        match (readable(Self::Point), readable(Self::Comma)) {
            (true, false) => Some(Self::Point),
            (false, true) => Some(Self::Comma),
            _ => None,
        }
    }

    fn read(self, text: &str) -> Option<f64> {
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
        let groups: Vec<&str> = whole.split([other, ' ', '\'']).collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !whole.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        let plain = if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
        fast_float2::parse(plain).ok().filter(|_| groups.len() == 1 || is_grouped)
    }
}

/// A count, rating or duration: not negative. Without a `mark`, one like `1,200` that has two readings has none.
pub(crate) fn amount(text: &str, mark: Option<DecimalMark>) -> Option<f64> {
    /// Beyond any real count, and small enough for sums and conversions to stay exact.
    const LARGEST: f64 = 1e12;
    let text: String = text.nfkc().collect();
    let number = match (mark, [DecimalMark::Point, DecimalMark::Comma].map(|mark| mark.read(&text))) {
        (Some(mark), readings) => readings[mark as usize],
        (None, [Some(a), Some(b)]) if a != b => None,
        (None, [a, b]) => a.or(b),
    };
    number.filter(|number| (0.0..=LARGEST).contains(number))
}

/// An id as a key to join two tables by. pandas writes `12.0` for `12` in a column with a gap.
pub(crate) fn join_key(id: &str) -> &str {
    id.strip_suffix(".0").filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(id)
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
