//! Parquet tables through polars.

use std::cell::Cell;
use std::fs::File;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Once;

use polars::prelude::*;
use polars_parquet::write::{CompressionOptions, Encoding, FileWriter, Version, WriteOptions, row_group_iter};

use super::files;
use super::strings::Strings;
use crate::error::At;
use crate::{Error, Result};

/// Rows in a row group.
const ROW_GROUP: usize = 1 << 18;

pub(crate) fn text_column<'a>(name: &str, values: impl Iterator<Item = &'a str>) -> Column {
    StringChunked::from_iter_values(name.into(), values).into_column()
}

pub(crate) fn column<T>(name: &str, values: impl Iterator<Item = T>) -> Column
where
    Series: NamedFrom<Vec<T>, [T]>,
{
    Series::new(name.into(), values.collect::<Vec<T>>()).into_column()
}

/// Plain encoding under Snappy. polars' own writer tries a dictionary for every column, which takes several times as
/// long and gains little on ids and coordinates.
pub(crate) fn write(path: &Path, columns: Vec<Column>) -> Result<()> {
    let frame = DataFrame::new_infer_height(columns).at(path)?;
    let options = WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: Version::V1,
        compression: CompressionOptions::Snappy,
        data_page_size: None,
    };
    let write = |out: &mut dyn std::io::Write| {
        let mut writer = FileWriter::try_new(out, frame.schema().to_arrow(CompatLevel::newest()), options)?;
        for first in (0..frame.height()).step_by(ROW_GROUP) {
            for rows in frame.slice(first as i64, ROW_GROUP).iter_chunks(CompatLevel::newest(), false) {
                let (encodings, fields) =
                    (vec![vec![Encoding::Plain]; frame.width()], writer.parquet_schema().fields().to_vec());
                writer.write(rows.len() as u64, row_group_iter(rows, encodings.into(), fields, options))?;
            }
        }
        writer.end(None).map(drop)
    };
    files::write_with(path, |out| write(out).map_err(std::io::Error::other))
}

thread_local!(static GUARDED: Cell<bool> = const { Cell::new(false) });

/// Runs polars on a file from outside. Its decoder panics on some corrupt files; here that is an error like any other.
pub(crate) fn guarded<T>(path: &Path, read: impl FnOnce() -> PolarsResult<T>) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() {
                usual(info);
            }
        }));
    });
    GUARDED.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    GUARDED.set(false);
    let cause = match result {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => super::text::excerpt(&error.to_string()),
        Err(_) => "its pages do not decode".to_owned(),
    };
    Err(Error::file(path, format!("truncated or corrupt Parquet file ({cause})")))
}

/// A table that this crate wrote.
pub(crate) struct Stored {
    path: PathBuf,
    pub frame: DataFrame,
}

impl Stored {
    pub fn read(path: &Path) -> Result<Self> {
        let file = File::open(path).at(path)?;
        Ok(Stored { path: path.to_owned(), frame: guarded(path, || ParquetReader::new(file).finish())? })
    }

    pub fn texts(&self, name: &str) -> Result<Strings> {
        let column = self.frame.column(name).and_then(Column::str).at(&self.path)?;
        Ok(column.iter().map(Option::unwrap_or_default).collect())
    }

    /// A numeric column; a null is NaN.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let column = self.frame.column(name).and_then(|column| column.cast(&DataType::Float64)).at(&self.path)?;
        Ok(column.f64().at(&self.path)?.iter().map(|value| value.unwrap_or(f64::NAN)).collect())
    }

    pub fn counts(&self, name: &str) -> Result<Vec<u32>> {
        let column = self.frame.column(name).and_then(Column::u32).at(&self.path)?;
        Ok(column.iter().map(Option::unwrap_or_default).collect())
    }
}
