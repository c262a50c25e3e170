//! A sweep's rows side by side: checked against each other, and merged into one table.

use std::collections::BTreeSet;
use std::path::Path;

use super::FORMAT_VERSION;
use super::plan::Plan;
use super::shard::{Ending, Row};
use super::summary::{OPTIMUM_SHARE, RATIO};
use crate::search::{Status, same_score};
use crate::support::text::write_csv;
use crate::{Error, Result};

/// The numbers that every run may have, before its counters.
pub(super) const METRICS: [&str; 6] = ["seconds", "score", "cost", RATIO, OPTIMUM_SHARE, "peak_bytes"];

/// A row, and how its score compares with the others on its query.
pub(super) struct Run {
    pub point: usize,
    pub row: Row,
    ratio: Option<f64>,
    optimum_share: Option<f64>,
}

impl Run {
    pub fn metric(&self, name: &str) -> Option<f64> {
        let measured = &self.row.measurement;
        let own = [
            measured.seconds,
            measured.score,
            measured.cost,
            self.ratio,
            self.optimum_share,
            measured.peak_bytes.map(|b| b as f64),
        ];
        METRICS
            .iter()
            .position(|&metric| metric == name)
            .map_or_else(|| measured.counters.get(name), |index| own[index])
    }
}

/// Every metric and counter of `runs`.
pub(super) fn metrics(runs: &[Run]) -> Vec<&str> {
    let counters: BTreeSet<&str> =
        runs.iter().flat_map(|run| run.row.measurement.counters.iter().map(|counter| counter.0)).collect();
    METRICS.into_iter().chain(counters.into_iter().filter(|counter| !METRICS.contains(counter))).collect()
}

/// The score that is proved best on one query, after making sure that no answer contradicts it.
fn optimum(rows: &[&Row]) -> Result<Option<f64>, String> {
    let proved = || rows.iter().filter(|row| row.measurement.status == Ending::Search(Status::Optimal));
    for (exact, other) in proved().flat_map(|exact| rows.iter().map(move |other| (exact, other))) {
        if let Some((best, score)) =
            exact.measurement.score.zip(other.measurement.score).filter(|&(a, b)| b > a && !same_score(a, b))
        {
            return Err(format!("{} proves {best} optimal, but {} scores {score}", exact.algorithm, other.algorithm));
        }
    }
    Ok(proved().find_map(|row| row.measurement.score))
}

/// The rows of a finished plan, by point, query and algorithm.
pub(super) fn gather(plan: &Plan) -> Result<Vec<Run>> {
    let mut runs = Vec::new();
    for (index, point) in plan.points.iter().enumerate() {
        let rows: Vec<Vec<Row>> = point.shards.iter().map(|shard| shard.rows()).collect::<Result<_>>()?;
        for query in 0..rows.iter().map(Vec::len).max().unwrap_or(0) {
            let rows: Vec<&Row> = rows.iter().filter_map(|rows| rows.get(query)).collect();
            let optimum = optimum(&rows).map_err(|cause| {
                let query = serde_json::to_string(&point.shards[0].work.queries[query]).unwrap_or_default();
                let advice = "mend the algorithm, then run again with --force";
                Error::Failed(format!(
                    "the exact methods disagree: {cause}\n  on {} with the query {query}\n  {advice}",
                    point.subject
                ))
            })?;
            let reference = rows.iter().find(|row| Some(&row.algorithm) == plan.spec.reference.as_ref());
            let (reference, optimum) = (reference.and_then(|row| row.measurement.score), point.best_known.or(optimum));
            runs.extend(rows.into_iter().map(|row| {
                let over = |base: Option<f64>| Some(row.measurement.score? / base.filter(|&base| base > 0.0)?);
                Run { point: index, ratio: over(reference), optimum_share: over(optimum), row: row.clone() }
            }));
        }
    }
    Ok(runs)
}

pub(super) fn write_table(plan: &Plan, runs: &[Run], path: &Path) -> Result<()> {
    let metrics = metrics(runs);
    write_csv(path, |csv| {
        let last = ["repeats", "seed", "commit", "compiler", "host", "format_version"];
        let axes = plan.axes.iter().map(String::as_str);
        csv.row(axes.chain(["data", "algorithm", "query", "status"]).chain(metrics.iter().copied()).chain(last))?;
        for run in runs {
            let (point, row) = (&plan.points[run.point], &run.row);
            let mut cells: Vec<String> = point.coordinates.iter().map(|at| at.label.clone()).collect();
            cells.extend([
                point.subject.clone(),
                row.algorithm.clone(),
                row.query.to_string(),
                row.measurement.status.name().to_owned(),
            ]);
            cells.extend(
                metrics.iter().map(|metric| run.metric(metric).map(|value| value.to_string()).unwrap_or_default()),
            );
            cells.extend([row.measurement.repeats.to_string(), row.seed.to_string()]);
            cells.extend([
                row.provenance.commit.clone(),
                row.provenance.compiler.clone(),
                row.host.clone(),
                FORMAT_VERSION.to_string(),
            ]);
            csv.row(cells)?;
        }
        Ok(())
    })
}
