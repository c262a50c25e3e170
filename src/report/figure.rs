//! A figure of a sweep: one panel for each metric, and for each value of the axes that are not plotted.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Exhibit;
use super::axis::{Axis, short};
use super::canvas::{Frame, Look};
use super::chart::{Chart, Content, Mark};
use super::labels::{axis_title, is_quality, metric_title, setting};
use crate::search::Catalogue;
use crate::support::text::elapsed;
use crate::sweep::{Cell, Coordinate, INSTANCE_AXIS, Summary};
use crate::{Error, Result};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FigureSpec {
    #[serde(default)]
    number: String,
    title: String,
    #[serde(default)]
    note: String,
    /// Printed on every panel, so that it goes wherever the picture does.
    #[serde(default)]
    footnote: String,
    pub sweep: String,
    /// The sweep's first axis if none is given.
    x: Option<String>,
    y: Vec<String>,
    /// The values to keep of some axes.
    #[serde(default)]
    only: Only,
    /// Empty is all of the sweep's.
    #[serde(default)]
    algorithms: Vec<String>,
    #[serde(default)]
    except: Vec<String>,
}

pub(super) type Only = BTreeMap<String, Vec<toml::Value>>;

/// The points that `only` keeps, in runs that differ along the axis `x` alone.
pub(super) fn lines(summary: &Summary, x: Option<usize>, only: &Only) -> Result<Vec<Vec<usize>>> {
    let mut points: Vec<usize> = (0..summary.points.len()).collect();
    for (name, values) in only {
        let axis = summary.axis(name)?;
        points.retain(|&point| values.iter().any(|value| Coordinate::of(value).is_same(&summary.points[point][axis])));
        if points.is_empty() {
            return Err(Error::Usage(format!("the sweep has none of the values that `only` gives for `{name}`")));
        }
    }
    let mut lines: Vec<Vec<usize>> = Vec::new();
    let alike = |a: usize, b: usize| {
        (0..summary.axes.len()).all(|axis| Some(axis) == x || summary.points[a][axis] == summary.points[b][axis])
    };
    for point in points {
        match lines.iter_mut().find(|line| alike(line[0], point)) {
            Some(line) => line.push(point),
            None => lines.push(vec![point]),
        }
    }
    let number = |point: usize| x.and_then(|x| summary.points[point][x].number).unwrap_or(0.0);
    lines.iter_mut().for_each(|line| line.sort_by(|&a, &b| number(a).total_cmp(&number(b))));
    Ok(lines)
}

/// The axis called `name`, or else the first; `None` for a sweep of one point.
pub(super) fn x_axis(summary: &Summary, name: Option<&str>) -> Result<Option<usize>> {
    name.map_or(Ok((!summary.axes.is_empty()).then_some(0)), |name| summary.axis(name).map(Some))
}

/// One metric along one line of points.
struct Panel<'a> {
    summary: &'a Summary,
    x: Option<usize>,
    points: &'a [usize],
    metric: &'a str,
    algorithms: &'a [(String, Look)],
}

impl FigureSpec {
    /// The algorithms and the metrics that its sweep has to have.
    pub fn needs(&self) -> (Vec<&String>, &[String]) {
        (self.algorithms.iter().chain(&self.except).collect(), &self.y)
    }

    pub fn draw(&self, name: &str, summary: &Summary, catalogue: &Catalogue, results: &Path) -> Result<Exhibit> {
        let entries = catalogue.entries(summary.problem.name());
        let shown = |name: &&String| {
            (self.algorithms.is_empty() || self.algorithms.contains(name)) && !self.except.contains(name)
        };
        let look = |name: &String| {
            (name.clone(), Look(entries.iter().position(|entry| entry.name == name).unwrap_or(entries.len())))
        };
        let algorithms: Vec<_> = summary.algorithms.iter().filter(shown).map(look).collect();
        let x = x_axis(summary, self.x.as_deref())?;
        let lines = lines(summary, x, &self.only)?;
        let mut exhibit = Exhibit::new(summary.problem, [&self.number, &self.title, &self.note]);
        for metric in &self.y {
            summary.has_metric(metric)?;
            for points in &lines {
                let panel = Panel { summary, x, points, metric, algorithms: &algorithms };
                let picture = panel.chart().draw(&panel.frame(self))?;
                let data = exhibit.add_panel(results, name, self.y.len() * lines.len(), &picture)?;
                summary.write_csv(&data, panel.cells(), Some(metric))?;
            }
        }
        Ok(exhibit)
    }
}

impl Panel<'_> {
    fn cells(&self) -> impl Iterator<Item = &Cell> {
        let shown = |cell: &&Cell| {
            self.points.contains(&cell.point) && self.algorithms.iter().any(|shown| shown.0 == cell.algorithm)
        };
        self.summary.cells.iter().filter(shown)
    }

    fn key(&self) -> &str {
        self.x.map_or("", |x| &self.summary.axes[x])
    }

    fn coordinate(&self, point: usize) -> Option<&Coordinate> {
        Some(&self.summary.points[point][self.x?])
    }

    fn is_numeric(&self) -> bool {
        self.points.iter().all(|&point| self.coordinate(point).is_some_and(|at| at.number.is_some()))
    }

    /// A point's position on the x axis, and its label there.
    fn tick(&self, point: usize) -> (f64, String) {
        match self.coordinate(point) {
            Some(&Coordinate { number: Some(number), .. }) if self.is_numeric() => (number, short(number)),
            at => (
                self.points.iter().position(|&other| other == point).unwrap_or(0) as f64,
                at.map(|at| at.label.clone()).unwrap_or_default(),
            ),
        }
    }

    fn marks(&self, algorithm: &str) -> Vec<Mark> {
        let mark = |&point: &usize| {
            let cell = self.cells().find(|cell| cell.point == point && cell.algorithm == algorithm)?;
            let spread = cell.metrics.get(self.metric)?;
            Some(Mark {
                x: self.tick(point).0,
                y: spread.mean,
                bar: [spread.p10, spread.p90],
                limited: cell.limited > 0,
            })
        };
        self.points.iter().filter_map(mark).collect()
    }

    fn chart(&self) -> Chart {
        let series: Vec<_> = self.algorithms.iter().map(|(name, look)| (*look, self.marks(name))).collect();
        let marks = || series.iter().flat_map(|series| &series.1);
        let (is_time, limit) = (self.metric == "seconds", self.summary.time_limit.0.as_secs_f64());
        let reaches_limit = is_time && marks().any(|mark| mark.limited && mark.bar[1].max(mark.y) > limit / 100.0);
        let rule = reaches_limit.then(|| (limit, "time limit".to_owned()));
        let values: Vec<f64> = marks()
            .flat_map(|mark| [mark.y, mark.bar[0], mark.bar[1]])
            .chain(rule.iter().map(|rule| rule.0 * 3.0))
            .collect();
        let (y_title, x_title) =
            (metric_title(self.summary, self.metric), axis_title(self.summary.problem, self.key()));
        let y = match is_quality(self.metric) {
            true => Axis::linear(&y_title, &values, short),
            false => Axis::fitting(&y_title, &values, if is_time { elapsed } else { short }),
        };
        let ticks: Vec<_> = self.points.iter().map(|&point| self.tick(point)).collect();
        let x = match self.key() {
            INSTANCE_AXIS => {
                Axis::fitting(&x_title, &ticks.iter().map(|tick| tick.0).collect::<Vec<_>>(), short).uncrowded()
            }
            _ => Axis::through(&x_title, ticks),
        };
        let joined = self.is_numeric() && ![INSTANCE_AXIS, "start"].contains(&self.key());
        Chart { x, y, content: Content::Series { series, joined }, rule }
    }

    fn frame(&self, spec: &FigureSpec) -> Frame {
        let Summary { axes, problem, points, .. } = self.summary;
        let fixed = (0..axes.len())
            .filter(|&axis| Some(axis) != self.x)
            .map(|axis| setting(*problem, &axes[axis], &points[self.points[0]][axis]));
        let title = std::iter::once(spec.title.clone()).chain(fixed).collect::<Vec<_>>().join("; ");
        let legend = self.algorithms.iter().filter(|shown| !self.marks(&shown.0).is_empty()).cloned().collect();
        Frame {
            title,
            legend,
            footnote: format!("{} {}", self.footnote(), spec.footnote),
            origin: self.summary.origin.clone(),
        }
    }

    /// Says how many queries stand behind the points, and what was cut short.
    fn footnote(&self) -> String {
        let counts = |limited: bool| {
            let counts = || {
                self.cells()
                    .filter(move |cell| (cell.limited > 0) == limited)
                    .filter_map(|cell| Some(cell.metrics.get(self.metric)?.count))
            };
            counts()
                .min()
                .zip(counts().max())
                .map(|(least, most)| if least == most { most.to_string() } else { format!("{least} to {most}") })
        };
        let mut note = match counts(false).as_deref() {
            None => String::new(),
            Some("1") => "One query a point. ".to_owned(),
            Some(count) => format!("Mean of {count} queries; bars from the 10th to the 90th percentile. "),
        };
        if let Some(count) = counts(true) {
            let Summary { time_limit, memory_limit, .. } = self.summary;
            let bound = if is_quality(self.metric) { "with their best so far" } else { "so the true value is higher" };
            note +=
                &format!("Hollow: of {count} runs, some stopped at a limit ({time_limit}, {memory_limit}), {bound}.");
        }
        note
    }
}
