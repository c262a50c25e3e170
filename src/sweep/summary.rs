//! What figures, tables and claims are made from: statistics for each point, algorithm and metric.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use polars::prelude::*;
use serde::{Deserialize, Serialize};

use super::FORMAT_VERSION;
use super::plan::{Coordinate, Plan};
use super::runs::{self, Run};
use super::shard::{Ending, Provenance};
use super::spec::ProblemName;
use crate::dataset::manifest::Origin;
use crate::error::At;
use crate::graph::{Bytes, TimeLimit};
use crate::search::Status;
use crate::support::files;
use crate::support::parquet::{column, text_column};
use crate::support::text::{precise, write_csv};
use crate::{Error, Result};

/// A score over that of the sweep's reference algorithm on the same query.
pub(crate) const RATIO: &str = "ratio";

/// A score over the best known one, or over the one that an exact method proved.
pub(crate) const OPTIMUM_SHARE: &str = "optimum_share";

/// The statistics of one metric over the runs that have it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Spread {
    pub count: usize,
    pub mean: f64,
    pub min: f64,
    pub p10: f64,
    pub median: f64,
    pub p90: f64,
    pub max: f64,
}

/// One algorithm at one point. A run that hit a limit counts with what it had reached.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Cell {
    pub point: usize,
    pub algorithm: String,
    pub queries: usize,
    /// Runs that hit a limit or crashed.
    pub limited: usize,
    pub skipped: usize,
    pub infeasible: usize,
    pub metrics: BTreeMap<String, Spread>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Summary {
    format_version: u64,
    pub problem: ProblemName,
    pub axes: Vec<String>,
    pub points: Vec<Vec<Coordinate>>,
    pub algorithms: Vec<String>,
    pub reference: Option<String>,
    pub time_limit: TimeLimit,
    pub memory_limit: Bytes,
    pub origin: Origin,
    pub provenance: Vec<Provenance>,
    pub cells: Vec<Cell>,
}

impl Summary {
    fn path(results: &Path, sweep: &str) -> PathBuf {
        results.join("runs").join(format!("{sweep}.summary.json"))
    }

    pub fn read(results: &Path, sweep: &str) -> Result<Self> {
        files::read_json(&Self::path(results, sweep))
    }

    /// Checks a finished sweep's rows against each other, and writes them and their summary. Returns the files.
    pub fn write(plan: &Plan, results: &Path) -> Result<(Self, Vec<PathBuf>)> {
        let runs = runs::gather(plan)?;
        let summary = Summary::of(plan, &runs)?;
        let named = |folder: &str, extension: &str| results.join(folder).join(format!("{}.{extension}", plan.name));
        let paths = [
            Self::path(results, &plan.name),
            named("summaries", "csv"),
            named("runs", "csv"),
            named("workloads", "jsonl"),
        ];
        files::write(&paths[0], serde_json::to_vec(&summary).at(&paths[0])?)?;
        summary.write_csv(&paths[1], summary.cells.iter(), None)?;
        runs::write_table(plan, &runs, &paths[2])?;
        plan.write_workload(&paths[3])?;
        Ok((summary, paths.into()))
    }

    fn of(plan: &Plan, runs: &[Run]) -> Result<Self> {
        let algorithms: Vec<String> =
            plan.points.iter().take(1).flat_map(|point| &point.shards).map(|s| s.work.algorithm.clone()).collect();
        let cell = |point, algorithm: &String| Cell {
            point,
            algorithm: algorithm.clone(),
            queries: 0,
            limited: 0,
            skipped: 0,
            infeasible: 0,
            metrics: BTreeMap::new(),
        };
        let mut cells: Vec<Cell> =
            (0..plan.points.len()).flat_map(|point| algorithms.iter().map(move |name| cell(point, name))).collect();
        let cell_of = |run: &Run| {
            run.point * algorithms.len() + algorithms.iter().position(|name| *name == run.row.algorithm).unwrap_or(0)
        };
        let (mut provenance, mut values, metrics) = (Vec::new(), Vec::new(), runs::metrics(runs));
        for run in runs {
            let (cell, status) = (&mut cells[cell_of(run)], run.row.measurement.status);
            cell.queries += 1;
            cell.limited += usize::from(status.is_cut_short());
            cell.skipped += usize::from(status == Ending::Skipped);
            cell.infeasible += usize::from(status == Ending::Search(Status::Infeasible));
            values.extend(metrics.iter().filter_map(|&metric| {
                Some((cell_of(run) as u32, metric, run.metric(metric).filter(|v| v.is_finite())?))
            }));
            if !provenance.contains(&run.row.provenance) {
                provenance.push(run.row.provenance.clone());
            }
        }
        let spreads =
            spreads(&values).map_err(|error| Error::Failed(format!("cannot summarise {}: {error}", plan.name)))?;
        spreads
            .into_iter()
            .for_each(|(cell, metric, spread)| _ = cells[cell as usize].metrics.insert(metric.to_owned(), spread));
        Ok(Summary {
            format_version: FORMAT_VERSION,
            problem: plan.problem,
            axes: plan.axes.clone(),
            points: plan.points.iter().map(|point| point.coordinates.clone()).collect(),
            algorithms,
            reference: plan.spec.reference.clone(),
            time_limit: plan.spec.time_limit,
            memory_limit: plan.spec.memory_limit,
            origin: plan.origin.clone(),
            provenance,
            cells,
        })
    }

    /// Where an axis is among the coordinates of a point.
    pub fn axis(&self, name: &str) -> Result<usize> {
        self.axes
            .iter()
            .position(|axis| axis == name)
            .ok_or_else(|| Error::unknown("axis", name, self.axes.iter().map(String::as_str)))
    }

    /// Refuses a metric that no run has and none could have.
    pub fn has_metric(&self, name: &str) -> Result<()> {
        let usual = ["score", "cost", RATIO, OPTIMUM_SHARE];
        let known: std::collections::BTreeSet<&str> =
            self.cells.iter().flat_map(|cell| cell.metrics.keys()).map(String::as_str).chain(usual).collect();
        if known.contains(name) { Ok(()) } else { Err(Error::unknown("metric", name, known)) }
    }

    /// One line for each of `cells` and each metric, or for the `only` one.
    pub fn write_csv<'a>(&self, path: &Path, cells: impl Iterator<Item = &'a Cell>, only: Option<&str>) -> Result<()> {
        write_csv(path, |csv| {
            let columns = "algorithm queries limited skipped infeasible metric count mean min p10 median p90 max generated format_version";
            csv.row(self.axes.iter().map(String::as_str).chain(columns.split(' ')))?;
            for cell in cells {
                for (metric, spread) in cell.metrics.iter().filter(|metric| only.is_none_or(|only| only == metric.0)) {
                    let mut row: Vec<String> = self.points[cell.point].iter().map(|at| at.label.clone()).collect();
                    row.push(cell.algorithm.clone());
                    row.extend(
                        [cell.queries, cell.limited, cell.skipped, cell.infeasible].map(|count| count.to_string()),
                    );
                    row.extend([metric.clone(), spread.count.to_string()]);
                    row.extend(
                        [spread.mean, spread.min, spread.p10, spread.median, spread.p90, spread.max].map(precise),
                    );
                    csv.row(row.into_iter().chain([self.origin.generated.to_string(), FORMAT_VERSION.to_string()]))?;
                }
            }
            Ok(())
        })
    }
}

/// Groups (cell, metric, value) by the first two.
fn spreads<'a>(values: &[(u32, &'a str, f64)]) -> PolarsResult<Vec<(u32, &'a str, Spread)>> {
    let frame = DataFrame::new_infer_height(vec![
        column("cell", values.iter().map(|value| value.0)),
        text_column("metric", values.iter().map(|value| value.1)),
        column("value", values.iter().map(|value| value.2)),
    ])?;
    let (groups, numbers) = (frame.group_by_stable(["cell", "metric"])?.into_groups(), frame.column("value")?.f64()?);
    let spread = |group: GroupsIndicator| {
        let (first, numbers) = match group {
            GroupsIndicator::Idx((first, rows)) => (first, numbers.take(&rows[..])?),
            GroupsIndicator::Slice([first, length]) => (first, numbers.slice(first.into(), length as usize)),
        };
        let at =
            |quantile| Ok::<_, PolarsError>(numbers.quantile(quantile, QuantileMethod::Linear)?.unwrap_or_default());
        let (count, mean, (cell, metric, _)) =
            (numbers.len(), numbers.mean().unwrap_or_default(), values[first as usize]);
        Ok((
            cell,
            metric,
            Spread { count, mean, min: at(0.0)?, p10: at(0.1)?, median: at(0.5)?, p90: at(0.9)?, max: at(1.0)? },
        ))
    };
    groups.iter().map(spread).collect()
}
