//! A table of benchmark files with their best known scores.

use std::path::Path;

use super::runner::Runner;
use crate::dataset::manifest::Origin;
use crate::error::At;
use crate::graph::Millimetres;
use crate::ingest::table::{ReadOptions, Table, values};
use crate::query::{LcmsrQuery, McopsQuery, Query};
use crate::support::files;
use crate::sweep::{Coordinate, ProblemName, Subject};
use crate::{Error, Result};

/// What the column of best known scores may be called, best first.
const SCORE_COLUMNS: [&str; 3] = ["best_known", "optimum", "score"];

impl Runner<'_> {
    /// The instances that the table `name` lists; `None` if the table is nowhere to be found.
    pub fn instances(&self, name: &str, problem: ProblemName) -> Result<Option<Vec<Subject>>> {
        let found = |near: Option<_>, name: &Path| near.map_or_else(|| self.library.find(name), |path| Ok(Some(path)));
        let Some(path) = found(self.local(Path::new(name)), Path::new(name))? else { return Ok(None) };
        let options = ReadOptions::default();
        let table = Table::open(&path, &options)?;
        let (mark, rows) = (table.decimal_mark(), table.with_header()?);
        let header = rows.first().map(|row| &row.1[..]).unwrap_or_default();
        let column = |names: &[&str]| {
            let found =
                names.iter().find_map(|name| header.iter().position(|column| column.eq_ignore_ascii_case(name)));
            found.ok_or_else(|| Error::file(&path, format!("no column `{}`", names[0])))
        };
        let (file, score) = (column(&["file"])?, column(&SCORE_COLUMNS)?);
        let subject = |(line, cells): &(u64, Vec<String>)| {
            let number = |column: usize| {
                let number = values::amount(&cells[column], mark);
                number.ok_or_else(|| Error::line(&path, *line, format!("{} is not a number", header[column])))
            };
            let query = match problem {
                ProblemName::Lcmsr => {
                    let budget = Some(Millimetres::from_metres(number(column(&["budget"])?)?));
                    Query::Lcmsr(LcmsrQuery { budget, top: 1, ..LcmsrQuery::default() })
                }
                _ => Query::Mcops(McopsQuery::default()),
            };
            let (name, best) = (&cells[file], number(score)?);
            let instance = found(Some(path.with_file_name(name)).filter(|beside| beside.is_file()), Path::new(name))?;
            let instance = instance
                .ok_or(format!("line {line}: {name} is not beside this table, in datasets/ or in a mirror"))
                .at(&path)?;
            Ok(Subject {
                name: name.clone(),
                checksum: files::sha256(&instance)?,
                path: instance,
                coordinate: Some(Coordinate { label: name.clone(), number: Some(best) }),
                origin: Origin::default(),
                benchmark: Some((query, best)),
            })
        };
        if rows.len() < 2 {
            return Err(Error::file(&path, "lists no instance"));
        }
        rows[1..].iter().map(subject).collect::<Result<_>>().map(Some)
    }
}
