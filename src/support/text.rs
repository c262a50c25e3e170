//! Text for people and for other programs, in which names from the data stay text.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

/// `1234567` as `1,234,567`.
pub(crate) fn thousands(count: impl TryInto<u64>) -> String {
    indicatif::HumanCount(count.try_into().unwrap_or(u64::MAX)).to_string()
}

/// `count` and its noun: `1 place`, `2 places`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", thousands(count), if count == 1 { "" } else { "s" })
}

/// Three significant digits, or all the whole ones.
pub(crate) fn rounded(value: f64) -> String {
    if value >= 1000.0 && value.is_finite() { thousands(value.round() as u64) } else { ungrouped(value) }
}

/// The same without marks between the thousands.
pub(crate) fn ungrouped(value: f64) -> String {
    if value >= 1000.0 {
        return value.round().to_string();
    }
    if value == 0.0 || !value.is_finite() {
        return value.to_string();
    }
    let text = format!("{value:.*}", (2.0 - value.abs().log10().floor()).clamp(0.0, 12.0) as usize);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// Seven significant digits, for tables that programs read.
pub(crate) fn precise(value: f64) -> String {
    format!("{value:.6e}").parse::<f64>().unwrap_or(value).to_string()
}

/// A time taken, in a unit that suits it.
pub(crate) fn elapsed(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{} µs", rounded(seconds * 1e6)),
        ..1.0 => format!("{} ms", rounded(seconds * 1e3)),
        ..120.0 => format!("{} s", rounded(seconds)),
        _ => format!("{} min", rounded(seconds / 60.0)),
    }
}

/// One line without control characters, which a terminal would obey and XML forbids.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    if text.contains(unfit) { text.replace(unfit, " ").into() } else { text.into() }
}

/// The start of a value, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let start: String = printable(text).chars().take(LENGTH).collect();
    if text.chars().nth(LENGTH).is_some() { start + "…" } else { start }
}

/// Text for HTML, SVG and GraphML.
pub(crate) fn markup(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).into_owned()
}

/// Rows as aligned columns.
pub(crate) fn columns(rows: &[Vec<String>]) -> String {
    let length = |cell: &String| cell.chars().count();
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(length).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("  {:width$}", printable(cell)));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// A CSV writer whose cells no spreadsheet takes for a formula.
pub(crate) struct Csv<W: Write>(csv::Writer<W>);

impl<W: Write> Csv<W> {
    fn new(out: W) -> Self {
        Csv(csv::Writer::from_writer(out))
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
        for cell in cells {
            let cell = cell.as_ref();
            if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<f64>().is_err() {
                self.0.write_field(format!("'{cell}"))?;
            } else {
                self.0.write_field(cell)?;
            }
        }
        Ok(self.0.write_record(None::<&[u8]>)?)
    }

    fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes a CSV file, whole or not at all.
pub(crate) fn write_csv(
    path: &Path,
    fill: impl FnOnce(&mut Csv<&mut dyn Write>) -> io::Result<()>,
) -> crate::Result<()> {
    super::files::write_with(path, |out| {
        let mut csv = Csv::new(out as &mut dyn Write);
        fill(&mut csv)?;
        csv.finish()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_defused_and_negative_numbers_are_not() {
        let mut out = Vec::new();
        let mut csv = Csv::new(&mut out);
        csv.row(["=1+1", "-74.5", "@home", "a,b"]).unwrap();
        csv.finish().unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), "'=1+1,-74.5,'@home,\"a,b\"\n");
    }

    #[test]
    fn rounding_keeps_three_digits() {
        assert_eq!([0.012345, 1.0, 100.0, 99.96, 12345.6].map(rounded), ["0.0123", "1", "100", "100", "12,346"]);
    }
}
