//! What a paper says, put as a test on the summaries, and the verdict.

use serde::{Deserialize, Serialize};

use super::figure::{Only, lines, x_axis};
use super::labels::{is_quality, metric_name};
use crate::support::text::{counted, elapsed, rounded};
use crate::sweep::{Cell, ProblemName, Summary};
use crate::{Error, Result};

/// How the means of a metric become the numbers that are judged.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Measure {
    /// At each point, the mean itself.
    Mean,
    /// At each point, the mean over the best mean among `against`.
    Ratio,
    /// One minus that ratio.
    Saving,
    /// Along the x axis, the last mean over the first.
    Growth,
    /// Along the x axis, the largest mean over the least.
    Spread,
    /// Along the x axis, the slope of log mean on log x: 1 is linear.
    Exponent,
    /// Along the x axis, how well log mean fits a rising straight line in x (R²): 1 is exponential.
    ExponentialFit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Over {
    /// The average of the numbers is judged.
    #[default]
    Average,
    /// Every number is judged. The claim holds in part if some are within `holds`, or all within `partly`.
    Each,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ClaimSpec {
    says: String,
    /// The paper's own number, where it gives one.
    #[serde(default)]
    paper: String,
    pub sweeps: Vec<String>,
    metric: String,
    measure: Measure,
    of: Vec<String>,
    #[serde(default)]
    against: Vec<String>,
    x: Option<String>,
    #[serde(default)]
    only: Only,
    #[serde(default)]
    over: Over,
    /// The closed range in which the claim holds.
    holds: [f64; 2],
    /// The wider one in which it holds in part.
    partly: Option<[f64; 2]>,
}

/// One row of the claims table.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub problem: ProblemName,
    pub says: String,
    pub paper: String,
    pub measured: String,
    pub rule: String,
    pub verdict: String,
}

/// The slope and R² of the least-squares line.
fn fit(points: impl Iterator<Item = (f64, f64)> + Clone) -> (f64, f64) {
    let mean = |of: &dyn Fn((f64, f64)) -> f64| points.clone().map(of).sum::<f64>() / points.clone().count() as f64;
    let (x, y) = (mean(&|point| point.0), mean(&|point| point.1));
    let (xx, xy, yy) = (mean(&|p| (p.0 - x).powi(2)), mean(&|p| (p.0 - x) * (p.1 - y)), mean(&|p| (p.1 - y).powi(2)));
    (xy / xx, xy * xy / (xx * yy))
}

/// The numbers of a claim, and how limits bear on them.
#[derive(Default)]
struct Evidence {
    values: Vec<f64>,
    /// Points whose means include runs that were cut short.
    bounded: usize,
    /// Points that limits leave without a number.
    left_out: usize,
}

impl ClaimSpec {
    /// The algorithms and the metrics that its sweeps have to have.
    pub fn needs(&self) -> (Vec<&String>, &[String]) {
        (self.of.iter().chain(&self.against).collect(), std::slice::from_ref(&self.metric))
    }

    pub fn validate(&self) -> Result<()> {
        let fault = if matches!(self.measure, Measure::Ratio | Measure::Saving) == self.against.is_empty() {
            "`against` goes with the measures ratio and saving, and they need it"
        } else if self.partly.iter().chain([&self.holds]).any(|[least, most]| least > most) {
            "`holds` and `partly` are ranges: [least, most]"
        } else {
            return Ok(());
        };
        Err(Error::Usage(fault.to_owned()))
    }

    fn mean(&self, cell: &Cell) -> Option<f64> {
        Some(cell.metrics.get(&self.metric)?.mean)
    }

    fn at_point(&self, own: &Cell, rivals: &[&Cell], evidence: &mut Evidence) {
        let sign = if is_quality(&self.metric) { -1.0 } else { 1.0 };
        let best = rivals
            .iter()
            .filter_map(|&cell| Some((self.mean(cell)?, cell)))
            .min_by(|a, b| (sign * a.0).total_cmp(&(sign * b.0)));
        let limited = usize::from(own.limited > 0) + usize::from(best.is_some_and(|best| best.1.limited > 0));
        let value = match (self.measure, self.mean(own), best) {
            // Two lower bounds say nothing about their ratio.
            _ if limited == 2 => None,
            (Measure::Mean, mean, _) => mean,
            (Measure::Ratio, Some(mean), Some(best)) => Some(mean / best.0),
            (_, Some(mean), Some(best)) => Some(1.0 - mean / best.0),
            _ => None,
        };
        evidence.values.extend(value.filter(|value| value.is_finite()));
        evidence.bounded += usize::from(limited == 1);
        evidence.left_out += usize::from(limited == 2);
    }

    /// `line` has each point's x and cell, in order of x.
    fn along(&self, line: &[(f64, &Cell)], evidence: &mut Evidence) {
        let means: Vec<(f64, f64)> =
            line.iter().filter(|at| at.1.limited == 0).filter_map(|&(x, cell)| Some((x, self.mean(cell)?))).collect();
        evidence.left_out += line.iter().filter(|at| at.1.limited > 0).count();
        let ys = || means.iter().map(|mean| mean.1);
        let value = match (self.measure, &means[..]) {
            (Measure::Growth, [first, .., last]) => last.1 / first.1,
            (Measure::Spread, [_, _, ..]) => ys().fold(f64::NAN, f64::max) / ys().fold(f64::NAN, f64::min),
            (Measure::Exponent, [_, _, ..]) => fit(means.iter().map(|mean| (mean.0.ln(), mean.1.ln()))).0,
            (Measure::ExponentialFit, [_, _, _, ..]) => {
                let (slope, quality) = fit(means.iter().map(|mean| (mean.0, mean.1.ln())));
                if slope > 0.0 { quality } else { 0.0 }
            }
            _ => f64::NAN,
        };
        evidence.values.extend(Some(value).filter(|value| value.is_finite()));
    }

    fn is_by_point(&self) -> bool {
        matches!(self.measure, Measure::Mean | Measure::Ratio | Measure::Saving)
    }

    fn gather(&self, summary: &Summary, evidence: &mut Evidence) -> Result<()> {
        summary.has_metric(&self.metric)?;
        let cell = |point: usize, name: &String| {
            let cell = summary.cells.iter().find(|cell| cell.point == point && cell.algorithm == *name);
            cell.ok_or_else(|| Error::unknown("algorithm", name, summary.algorithms.iter().map(String::as_str)))
        };
        let x = x_axis(summary, self.x.as_deref())?;
        for (points, name) in
            lines(summary, x, &self.only)?.iter().flat_map(|line| self.of.iter().map(move |name| (line, name)))
        {
            let number = |point: usize| x.and_then(|x| summary.points[point][x].number).unwrap_or(f64::NAN);
            let line: Vec<(f64, &Cell)> =
                points.iter().map(|&point| Ok((number(point), cell(point, name)?))).collect::<Result<_>>()?;
            if !self.is_by_point() {
                self.along(&line, evidence);
                continue;
            }
            for (_, own) in line {
                let rivals: Vec<&Cell> =
                    self.against.iter().map(|name| cell(own.point, name)).collect::<Result<_>>()?;
                self.at_point(own, &rivals, evidence);
            }
        }
        Ok(())
    }

    fn show(&self, value: f64) -> String {
        match self.measure {
            Measure::Mean if self.metric == "seconds" => elapsed(value),
            Measure::Saving => format!("{}%", rounded(100.0 * value)),
            Measure::Mean if is_quality(&self.metric) && self.metric != "score" => {
                format!("{}%", rounded(100.0 * value))
            }
            Measure::Ratio | Measure::Growth | Measure::Spread => format!("{}×", rounded(value)),
            Measure::Mean | Measure::Exponent | Measure::ExponentialFit => rounded(value),
        }
    }

    fn show_range(&self, [low, high]: [f64; 2]) -> String {
        match (low.is_finite(), high.is_finite()) {
            (true, true) => format!("{} to {}", self.show(low), self.show(high)),
            (true, false) => format!("at least {}", self.show(low)),
            _ => format!("at most {}", self.show(high)),
        }
    }

    fn rule(&self) -> String {
        let (metric, of, against) = (metric_name(&self.metric), self.of.join(", "), self.against.join(", "));
        let against = if self.against.len() > 1 { format!("the best of {against}") } else { against };
        let what = match self.measure {
            Measure::Mean => format!("{metric} of {of}"),
            Measure::Ratio => format!("{metric} of {of} over that of {against}"),
            Measure::Saving => format!("{metric} that {of} saves on {against}"),
            Measure::Growth => format!("last over first {metric} of {of}"),
            Measure::Spread => format!("largest over least {metric} of {of}"),
            Measure::Exponent => format!("log-log slope of the {metric} of {of}"),
            Measure::ExponentialFit => format!("R² of an exponential fit to the {metric} of {of}"),
        };
        let partly = self.partly.map(|range| format!(" (in part: {})", self.show_range(range))).unwrap_or_default();
        format!(
            "{what}: {} {}{partly}",
            if self.over == Over::Each { "always" } else { "on average" },
            self.show_range(self.holds)
        )
    }

    pub fn judge(&self, summaries: &[Summary]) -> Result<Finding> {
        let problem = summaries.first().ok_or_else(|| Error::Usage("`sweeps` names no sweep".to_owned()))?.problem;
        let mut evidence = Evidence::default();
        summaries.iter().try_for_each(|summary| self.gather(summary, &mut evidence))?;
        let values = &evidence.values;
        let average = values.iter().sum::<f64>() / values.len() as f64;
        let judged = if self.over == Over::Each { values.clone() } else { vec![average] };
        let within = |[low, high]: [f64; 2]| judged.iter().filter(|value| (low..=high).contains(value)).count();
        let verdict = match within(self.holds) {
            _ if values.is_empty() => "not measured",
            count if count == judged.len() => "holds",
            count if count > 0 || self.partly.is_some_and(|partly| within(partly) == judged.len()) => "holds in part",
            _ => "does not hold",
        };
        let mut measured = if values.is_empty() { "nothing".to_owned() } else { self.show(average) };
        if values.len() > 1 {
            let range = [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick));
            let cases = counted(values.len(), if self.is_by_point() { "point" } else { "curve" });
            let cases =
                if self.over == Over::Each { format!("true of {} of {cases}", within(self.holds)) } else { cases };
            measured += &format!(" on average ({}; {cases})", self.show_range(range));
        }
        for (count, what) in
            [(evidence.bounded, "with runs stopped at a limit"), (evidence.left_out, "left out for limits")]
        {
            measured.extend((count > 0).then(|| format!("; {} {what}", counted(count, "point"))));
        }
        Ok(Finding {
            problem,
            says: self.says.clone(),
            paper: self.paper.clone(),
            measured,
            rule: self.rule(),
            verdict: verdict.to_owned(),
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// A sweep along x = 1, 2, 4 with these mean times. A negative time stands for a point with limits.
    fn summary(fast: [f64; 3], slow: [f64; 3]) -> Summary {
        let cell = |algorithm: &str, point: usize, mean: f64| {
            let spread = json!({"count": 1, "mean": mean.abs(), "min": 0, "p10": 0, "median": 0, "p90": 0, "max": 0});
            let limited = usize::from(mean < 0.0);
            json!({"point": point, "algorithm": algorithm, "queries": 1, "limited": limited, "skipped": 0, "infeasible": 0,
                   "metrics": {"seconds": spread}})
        };
        let cells: Vec<_> =
            (0..3).flat_map(|point| [cell("fast", point, fast[point]), cell("slow", point, slow[point])]).collect();
        let points = [1, 2, 4].map(|x| json!([{"label": x.to_string(), "number": x}]));
        let summary = json!({"format_version": 1, "problem": "sers", "axes": ["x"], "points": points, "algorithms": ["fast", "slow"],
            "time_limit": "1s", "memory_limit": "1GB", "origin": {"generated": true, "credits": []}, "provenance": [], "cells": cells});
        serde_json::from_value(summary).unwrap()
    }

    fn judge(keys: &str, summary: Summary) -> Finding {
        let claim: ClaimSpec =
            toml::from_str(&format!("says = ''\nsweeps = []\nmetric = 'seconds'\nof = ['fast']\n{keys}")).unwrap();
        claim.judge(&[summary]).unwrap()
    }

    #[test]
    fn verdicts_follow_the_numbers() {
        let faster = "measure = 'ratio'\nagainst = ['slow']\nover = 'each'\nholds = [-inf, 1]";
        assert_eq!(judge(faster, summary([1.0; 3], [2.0; 3])).verdict, "holds");
        assert_eq!(judge(faster, summary([1.0, 1.0, 3.0], [2.0; 3])).verdict, "holds in part");
        assert_eq!(judge(faster, summary([3.0; 3], [2.0; 3])).verdict, "does not hold");
        assert_eq!(judge(faster, summary([-1.0; 3], [-2.0; 3])).verdict, "not measured");
    }

    #[test]
    fn a_fit_leaves_out_points_with_limits() {
        let finding = judge("measure = 'exponent'\nholds = [0.8, 1.2]", summary([1.0, 4.0, -5.0], [1.0; 3]));
        assert_eq!(
            (finding.measured.as_str(), finding.verdict.as_str()),
            ("2; 1 point left out for limits", "does not hold")
        );
    }
}
