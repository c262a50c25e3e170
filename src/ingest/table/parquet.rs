//! Parquet files as rows of text, a slice at a time.

use std::fs::File;
use std::path::{Path, PathBuf};

use chrono::DateTime;
use polars::prelude::*;

use super::Cells;
use crate::error::At;
use crate::support::parquet::guarded;
use crate::{Error, Result};

/// Rows read at a time.
const SLICE: usize = 1 << 17;

/// The plain columns of a Parquet file. Nested ones are left out.
pub(super) struct Slices {
    path: PathBuf,
    pub header: Vec<String>,
    /// Which columns hold instants, as opposed to wall-clock times.
    zoned: Vec<bool>,
    rows: usize,
    next: usize,
}

impl Slices {
    pub fn open(path: &Path) -> Result<Self> {
        use ArrowDataType::*;
        let mut reader = ParquetReader::new(File::open(path).at(path)?);
        let (schema, rows) = guarded(path, || Ok((reader.schema()?, reader.num_rows()?)))?;
        let plain = |field: &&ArrowField| {
            matches!(field.dtype, Int8 | Int16 | Int32 | Int64 | UInt32 | UInt64 | Float32 | Float64 | Date32)
                || matches!(field.dtype, Utf8 | LargeUtf8 | Utf8View | Dictionary(..) | Timestamp(..))
                || matches!(field.dtype, Binary | LargeBinary | BinaryView)
        };
        let described = |field: &ArrowField| (field.name.to_string(), matches!(field.dtype, Timestamp(_, Some(_))));
        let (header, zoned): (Vec<_>, _) = schema.iter_values().filter(plain).map(described).unzip();
        if header.is_empty() {
            return Err(Error::file(path, "no column holds plain text, numbers or times"));
        }
        Ok(Slices { path: path.to_owned(), header, zoned, rows, next: 0 })
    }

    /// Up to `count` rows from `first` on. A row's number stands for its line.
    pub fn read(&self, first: usize, count: usize) -> Result<Cells> {
        let file = File::open(&self.path).at(&self.path)?;
        guarded(&self.path, || {
            let reader = ParquetReader::new(file).read_parallel(ParallelStrategy::None);
            let frame = reader.with_columns(Some(self.header.clone())).with_slice(Some((first, count))).finish()?;
            let mut rows: Cells = (first as u64 + 1..).take(frame.height()).map(|line| (line, Vec::new())).collect();
            for (name, &zoned) in self.header.iter().zip(&self.zoned) {
                rows.iter_mut().zip(texts(frame.column(name)?, zoned)?).for_each(|(row, text)| row.1.push(text));
            }
            Ok(rows)
        })
    }
}

impl Iterator for Slices {
    type Item = Result<Cells>;

    fn next(&mut self) -> Option<Result<Cells>> {
        let first = self.next;
        self.next += SLICE;
        (first < self.rows).then(|| self.read(first, SLICE)).filter(|rows| !rows.as_ref().is_ok_and(Vec::is_empty))
    }
}

fn texts(column: &Column, zoned: bool) -> PolarsResult<Vec<String>> {
    Ok(match column.dtype() {
        DataType::Datetime(unit, _) => {
            let time = |ticks| match unit {
                TimeUnit::Nanoseconds => Some(DateTime::from_timestamp_nanos(ticks)),
                TimeUnit::Microseconds => DateTime::from_timestamp_micros(ticks),
                TimeUnit::Milliseconds => DateTime::from_timestamp_millis(ticks),
            };
            let text = |ticks| Some(format!("{}{}", time(ticks)?.naive_utc(), if zoned { "Z" } else { "" }));
            column.cast(&DataType::Int64)?.i64()?.iter().map(|ticks| ticks.and_then(text).unwrap_or_default()).collect()
        }
        DataType::Binary => column.binary()?.iter().map(|bytes| bytes.and_then(binary).unwrap_or_default()).collect(),
        // pandas turns whole-number ids into floats when one is missing; `7.0` is written `7` here.
        DataType::Float64 => {
            column.f64()?.iter().map(|number| number.map(|n| n.to_string()).unwrap_or_default()).collect()
        }
        _ => column.cast(&DataType::String)?.str()?.iter().map(|text| text.unwrap_or_default().trim().into()).collect(),
    })
}

/// A GeoParquet point, or text that its writer did not mark as such.
fn binary(bytes: &[u8]) -> Option<String> {
    match bytes.strip_prefix(b"\x01\x01\0\0\0").map(|point| point.as_chunks::<8>().0) {
        Some(&[lon, lat]) => Some(format!("POINT ({} {})", f64::from_le_bytes(lon), f64::from_le_bytes(lat))),
        _ => String::from_utf8(bytes.to_vec()).ok(),
    }
}
