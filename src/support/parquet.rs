//! Parquet tables through polars.

use std::cell::Cell;
use std::fs::File;
use std::io::BufWriter;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Once;

use polars::prelude::*;
use polars_parquet::write::{
    CompressedPage, CompressionOptions, DynIter, DynStreamingIterator, Encoding, FileWriter, ParquetType, Version,
    WriteOptions, array_to_columns, compress, fallible_streaming_iterator,
};

use super::files;
use super::parallel::map_in_order;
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
fn options() -> WriteOptions {
    WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: Version::V1,
        compression: CompressionOptions::Snappy,
        data_page_size: None,
    }
}

fn pages(column: &Column, field: &ParquetType) -> PolarsResult<Vec<CompressedPage>> {
    let array = column.as_materialized_series().rechunk().to_arrow(0, CompatLevel::newest());
    let pages = array_to_columns(array, field.clone(), options(), &[Encoding::Plain])?.into_iter().flatten();
    pages.map(|page| Ok(compress(page?, Vec::new(), options().compression)?)).collect()
}

/// Writes the table that `columns` makes of `rows`. Row groups are made and compressed side by side, so only a few are
/// ever in memory.
pub(crate) fn write<R: Send>(
    path: &Path,
    mut rows: impl Iterator<Item = R> + Send,
    columns: impl Fn(&[R]) -> Vec<Column> + Sync,
) -> Result<()> {
    let schema = DataFrame::new_infer_height(columns(&[])).at(path)?.schema().to_arrow(CompatLevel::newest());
    let groups = std::iter::from_fn(|| {
        let mut group = Vec::from_iter([rows.next()?]);
        group.reserve_exact(rows.size_hint().1.map_or(ROW_GROUP, |most| most.min(ROW_GROUP)));
        group.extend(rows.by_ref().take(ROW_GROUP - 1));
        Some(Ok(group))
    });
    let write = |out: &mut BufWriter<File>| {
        let mut writer = FileWriter::try_new(out, schema, options())?;
        let fields = writer.parquet_schema().fields().to_vec();
        let encode = |group: Vec<R>| {
            let columns = columns(&group).into_iter().zip(&fields).map(|(column, field)| pages(&column, field));
            Ok((group.len() as u64, columns.collect::<PolarsResult<Vec<_>>>()?))
        };
        map_in_order(groups, encode, |(height, columns)| {
            let pages = columns.iter().map(|pages| fallible_streaming_iterator::convert(pages.iter().map(Ok)));
            writer.write(height, DynIter::new(pages.map(|pages| Ok(DynStreamingIterator::new(pages)))))
        })?;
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
