//! JSON Lines, JSON arrays and GeoJSON points as rows whose columns are dotted paths.

use std::path::Path;

use serde_json::value::RawValue;
use serde_json::{Map, Value};

use crate::{Error, Result};

/// A record's values by dotted path. Nesting is limited to 128 levels by `serde_json`.
pub(super) fn flatten(record: &str) -> Option<Vec<(String, String)>> {
    let record: Map<String, Value> = serde_json::from_str(record).ok()?;
    let mut cells = Vec::new();
    add_object("", &record, &mut cells);
    Some(cells)
}

fn add_object(prefix: &str, object: &Map<String, Value>, cells: &mut Vec<(String, String)>) {
    for (key, value) in object {
        match value {
            // GeoJSON's own "Feature" and "Point" are no category.
            Value::String(kind) if key == "type" && (kind == "Feature" || object.contains_key("coordinates")) => {}
            Value::Object(inner) => add_object(&format!("{prefix}{key}."), inner, cells),
            _ => cells.push((format!("{prefix}{key}"), cell(value))),
        }
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.trim().to_owned(),
        Value::Array(items) => match &items[..] {
            [Value::Number(lon), Value::Number(lat)] | [Value::Number(lon), Value::Number(lat), Value::Number(_)] => {
                format!("POINT ({lon} {lat})")
            }
            _ => {
                let names = items.iter().filter_map(|item| item.as_str().or_else(|| item.get("name")?.as_str()));
                names.collect::<Vec<_>>().join("; ")
            }
        },
        other => other.to_string(),
    }
}

/// The paths that occur in `records`, in order of appearance.
pub(super) fn header<'a>(records: impl Iterator<Item = &'a str>) -> Vec<String> {
    /// Objects keyed by data would otherwise make a column of every key.
    const MOST_COLUMNS: usize = 1000;
    let mut header = Vec::new();
    for (path, _) in records.filter_map(flatten).flatten() {
        if header.len() < MOST_COLUMNS && !header.contains(&path) {
            header.push(path);
        }
    }
    header
}

/// A record's cells under `header`; none if it is no JSON object.
pub(super) fn row(record: &str, header: &[String]) -> Vec<String> {
    let Some(mut cells) = flatten(record) else { return Vec::new() };
    let mut take =
        |name: &String| cells.iter_mut().find(|cell| cell.0 == *name).map(|cell| std::mem::take(&mut cell.1));
    header.iter().map(|name| take(name).unwrap_or_default()).collect()
}

/// The records of a whole document (an array, or a GeoJSON feature collection), each with its line.
pub(super) fn records<'a>(path: &Path, text: &'a str) -> Result<Vec<(u64, &'a str)>> {
    #[derive(serde::Deserialize)]
    struct Collection<'a> {
        #[serde(borrow)]
        features: Vec<&'a RawValue>,
    }
    let records = match text.trim_start().starts_with('[') {
        true => serde_json::from_str(text),
        false => serde_json::from_str::<Collection>(text).map(|collection| collection.features),
    };
    let records: Vec<&RawValue> =
        records.map_err(|error| Error::file(path, format!("truncated or invalid JSON array or GeoJSON: {error}")))?;
    let (mut line, mut counted) = (1, 0);
    let located = records.into_iter().map(|record| {
        let start = record.get().as_ptr() as usize - text.as_ptr() as usize;
        line += super::delimited::count_lines(&text.as_bytes()[counted..start]);
        counted = start;
        (line, record.get())
    });
    Ok(located.collect())
}
