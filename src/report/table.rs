//! Tables of data sets and of sweeps, as CSV and LaTeX.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Exhibit;
use super::labels::metric_title;
use crate::Result;
use crate::dataset::manifest::{Kind, Manifest};
use crate::search::same_score;
use crate::support::files;
use crate::support::text::{printable, ungrouped, write_csv};
use crate::sweep::{Cell, OPTIMUM_SHARE, ProblemName, RATIO, Summary};

/// Either the sizes of `datasets`, or one row for each algorithm of `sweep`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TableSpec {
    #[serde(default)]
    number: String,
    title: String,
    #[serde(default)]
    note: String,
    #[serde(default)]
    pub datasets: Vec<String>,
    pub sweep: Option<String>,
}

impl TableSpec {
    pub fn of_datasets(&self, name: &str, datasets: &[(&str, Manifest)], results: &Path) -> Result<Exhibit> {
        let kind = datasets.first().map_or(Kind::Checkins, |dataset| dataset.1.kind);
        let row = |(name, manifest): &(&str, Manifest)| {
            let (size, total) = (&manifest.size, manifest.size.total_cost.as_f64().unwrap_or_default());
            let mean = total / size.edges.max(1) as f64;
            let own = match manifest.kind {
                Kind::Checkins => {
                    vec![("check-ins", manifest.rows_kept.to_string()), ("mean edge (h)", ungrouped(mean / 3600.0))]
                }
                Kind::Roads => vec![("places", size.places.to_string()), ("length (km)", ungrouped(total / 1000.0))],
                Kind::Attractions => vec![("mean edge (min)", ungrouped(mean / 60.0))],
            };
            let name = if manifest.generated { format!("{name} (generated)") } else { (*name).to_owned() };
            [vec![("data set", name), ("nodes", size.nodes.to_string()), ("edges", size.edges.to_string())], own]
                .concat()
        };
        let rows = datasets
            .iter()
            .map(row)
            .map(|row| row.into_iter().map(|(column, cell)| (column.to_owned(), cell)).collect());
        self.write(name, ProblemName::of(kind), rows.collect(), results)
    }

    /// Each algorithm over all points of a sweep.
    pub fn of_sweep(&self, name: &str, summary: &Summary, results: &Path) -> Result<Exhibit> {
        let has = |metric: &str| summary.cells.iter().any(|cell| cell.metrics.contains_key(metric));
        let row = |algorithm: &String| {
            let cells: Vec<&Cell> = summary.cells.iter().filter(|cell| cell.algorithm == *algorithm).collect();
            let spreads = |metric: &'static str| cells.iter().filter_map(move |cell| cell.metrics.get(metric));
            let mean = |metric, cap: f64| {
                spreads(metric).map(|s| s.mean.min(cap) * s.count as f64).sum::<f64>()
                    / spreads(metric).map(|s| s.count as f64).sum::<f64>()
            };
            let least = |metric| spreads(metric).map(|spread| spread.min).fold(f64::NAN, f64::min);
            let most = |metric| spreads(metric).map(|spread| spread.max).fold(f64::NAN, f64::max);
            let count = |of: fn(&Cell) -> usize| cells.iter().map(|cell| of(cell)).sum::<usize>().to_string();
            let fixed =
                |value: f64, places: usize| if value.is_nan() { String::new() } else { format!("{value:.places$}") };
            let mut row = vec![
                (
                    if summary.origin.generated { "algorithm (generated data)" } else { "algorithm" }.to_owned(),
                    algorithm.clone(),
                ),
                ("runs".to_owned(), count(|cell| cell.queries - cell.skipped)),
                ("at a limit".to_owned(), count(|cell| cell.limited)),
                ("skipped".to_owned(), count(|cell| cell.skipped)),
                ("mean time (ms)".to_owned(), ungrouped(1e3 * mean("seconds", f64::INFINITY))),
                ("longest (ms)".to_owned(), ungrouped(1e3 * most("seconds"))),
            ];
            if has(RATIO) {
                row.push((format!("mean {}", metric_title(summary, RATIO)), fixed(mean(RATIO, f64::INFINITY), 3)));
                row.push(("least".to_owned(), fixed(least(RATIO), 3)));
            } else if has(OPTIMUM_SHARE) {
                // A score above the best known counts as no gap, so that it cannot make up for a miss elsewhere.
                row.push(("mean gap (%)".to_owned(), fixed(100.0 * (1.0 - mean(OPTIMUM_SHARE, 1.0)), 3)));
                row.push(("largest gap (%)".to_owned(), fixed(100.0 * (1.0 - least(OPTIMUM_SHARE)).max(0.0), 2)));
                if cells.iter().all(|cell| cell.queries == 1) {
                    let equal = spreads(OPTIMUM_SHARE).filter(|share| same_score(share.mean, 1.0)).count();
                    let above =
                        spreads(OPTIMUM_SHARE).filter(|share| share.mean > 1.0 && !same_score(share.mean, 1.0)).count();
                    row.extend([
                        ("equal to the best".to_owned(), equal.to_string()),
                        ("above it".to_owned(), above.to_string()),
                    ]);
                }
            }
            row
        };
        self.write(name, summary.problem, summary.algorithms.iter().map(row).collect(), results)
    }

    /// Each cell comes with the name of its column.
    fn write(
        &self,
        name: &str,
        problem: ProblemName,
        rows: Vec<Vec<(String, String)>>,
        results: &Path,
    ) -> Result<Exhibit> {
        let mut header: Vec<String> = Vec::new();
        for (column, _) in rows.iter().flatten() {
            header.extend((!header.contains(column)).then(|| column.clone()));
        }
        let cell = |row: &[(String, String)], column: &String| {
            row.iter().find(|cell| cell.0 == *column).map(|cell| cell.1.clone())
        };
        let body = rows.iter().map(|row| header.iter().map(|column| cell(row, column).unwrap_or_default()).collect());
        let mut exhibit = Exhibit::new(problem, [&self.number, &self.title, &self.note]);
        (exhibit.stems, exhibit.rows) =
            (vec![format!("tables/{name}")], std::iter::once(header.clone()).chain(body).collect());
        write_both(
            &results.join(&exhibit.stems[0]),
            &exhibit.rows,
            &format!("l{}", "r".repeat(header.len().saturating_sub(1))),
        )?;
        Ok(exhibit)
    }
}

fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' | '>' | '|' => format!("${c}$"),
        '²' => "$^2$".to_owned(),
        _ => {
            let symbols = [
                ('÷', "div"),
                ('×', "times"),
                ('τ', "tau"),
                ('Δ', "Delta"),
                ('Λ', "Lambda"),
                ('α', "alpha"),
                ('β', "beta"),
            ];
            let symbol = symbols.into_iter().chain([('µ', "mu"), ('μ', "mu")]).find(|symbol| symbol.0 == c);
            symbol.map_or(c.to_string(), |symbol| format!("$\\{}$", symbol.1))
        }
    };
    printable(text).chars().map(escape).collect()
}

/// Writes a header and its rows as `stem.csv`, and as a booktabs tabular with these `columns` in `stem.tex`.
pub(super) fn write_both(stem: &Path, rows: &[Vec<String>], columns: &str) -> Result<()> {
    write_csv(&stem.with_added_extension("csv"), |csv| rows.iter().try_for_each(|row| csv.row(row)))?;
    let mut lines: Vec<String> =
        rows.iter().map(|row| row.iter().map(|cell| latex(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n").collect();
    lines.insert(lines.len().min(1), "\\midrule\n".to_owned());
    let table =
        format!("\\begin{{tabular}}{{{columns}}}\n\\toprule\n{}\\bottomrule\n\\end{{tabular}}\n", lines.concat());
    files::write(&stem.with_added_extension("tex"), table)
}
