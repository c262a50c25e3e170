//! OPLib: TSPLIB files with a cost limit, a score for each node, and a depot where the round trip starts and ends.

use std::collections::HashMap;
use std::path::Path;

use super::{Benchmark, Line, MAX_NODES, complete_graph, euclidean, instance, lines, quoted};
use crate::error::{Error, Result, unknown_name};
use crate::graph::{Cost, Graph, NodeId};

/// TSPLIB defines `GEO` distances with these two values, and the published optima depend on them.
#[expect(clippy::approx_constant)]
const TSPLIB_PI: f64 = 3.141592;
const TSPLIB_EARTH_RADIUS_KM: f64 = 6378.388;

/// Ends the list of depots.
const END_OF_DEPOTS: &str = "-1";

#[derive(Clone, Copy, PartialEq)]
enum Metric {
    Rounded,
    RoundedUp,
    Att,
    Geo,
    Explicit,
}

const METRICS: [(&str, Metric); 5] = [
    ("EUC_2D", Metric::Rounded),
    ("CEIL_2D", Metric::RoundedUp),
    ("ATT", Metric::Att),
    ("GEO", Metric::Geo),
    ("EXPLICIT", Metric::Explicit),
];

/// Which part of the matrix is listed, row by row. One triangle by columns is the other by rows.
#[derive(Clone, Copy)]
enum Layout {
    Full,
    Upper { diagonal: bool },
    Lower { diagonal: bool },
}

const LAYOUTS: [(&str, Layout); 9] = [
    ("FULL_MATRIX", Layout::Full),
    ("UPPER_ROW", Layout::Upper { diagonal: false }),
    ("LOWER_ROW", Layout::Lower { diagonal: false }),
    ("UPPER_DIAG_ROW", Layout::Upper { diagonal: true }),
    ("LOWER_DIAG_ROW", Layout::Lower { diagonal: true }),
    ("UPPER_COL", Layout::Lower { diagonal: false }),
    ("LOWER_COL", Layout::Upper { diagonal: false }),
    ("UPPER_DIAG_COL", Layout::Lower { diagonal: true }),
    ("LOWER_DIAG_COL", Layout::Upper { diagonal: true }),
];

impl Layout {
    fn entries(self, nodes: usize) -> usize {
        match self {
            Layout::Full => nodes * nodes,
            Layout::Upper { diagonal } | Layout::Lower { diagonal } => triangle(nodes - usize::from(!diagonal)),
        }
    }

    /// Where the weight between `a` and `b` is, for `a < b`.
    fn index(self, nodes: usize, a: usize, b: usize) -> usize {
        match self {
            Layout::Full => a * nodes + b,
            Layout::Upper { diagonal: true } => triangle(nodes) - triangle(nodes - a) + b - a,
            Layout::Upper { diagonal: false } => triangle(nodes - 1) - triangle(nodes - 1 - a) + b - a - 1,
            Layout::Lower { diagonal } => triangle(b - usize::from(!diagonal)) + a,
        }
    }
}

fn triangle(side: usize) -> usize {
    side * (side + 1) / 2
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Header,
    Coordinates,
    Display,
    Weights,
    Scores,
    Depots,
}

/// What a section says about each node, in the file's order.
type Rows<'a, T> = Vec<(Line<'a>, u64, T)>;

#[derive(Default)]
struct File<'a> {
    section: Section,
    dimension: Option<usize>,
    budget: Option<f64>,
    metric: Option<Metric>,
    layout: Option<Layout>,
    coordinates: Rows<'a, [f64; 2]>,
    display: Rows<'a, [f64; 2]>,
    scores: Rows<'a, f64>,
    weights: Vec<u32>,
    depot: Option<(Line<'a>, u64)>,
    /// Whether the last thing read shows that nothing was cut off after it.
    closed: bool,
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Benchmark> {
    let mut file = File::default();
    for line in lines(path, text) {
        file.closed = line.text == "EOF";
        if file.closed {
            break;
        } else if line.text.starts_with(|first: char| first.is_ascii_alphabetic()) {
            file.read_keyword(line)?;
        } else {
            file.read_data(line)?;
        }
    }
    if !file.closed {
        return Err(Error::file(path, "the file is cut short: it ends with neither EOF nor the -1 after the depot"));
    }
    file.benchmark(path)
}

impl<'a> File<'a> {
    fn read_keyword(&mut self, line: Line<'a>) -> Result<()> {
        let (key, value) = line.text.split_once(':').unwrap_or((line.text, ""));
        let value = value.trim();
        self.section = Section::Header;
        match key.trim() {
            "TYPE" if value != "OP" => return Err(line.error(format!("TYPE is {}, not OP", quoted(value)))),
            "DIMENSION" => self.dimension = Some(dimension(line, value)?),
            "COST_LIMIT" => self.budget = Some(line.budget(value)?),
            "EDGE_WEIGHT_TYPE" => self.metric = Some(choose(line, "EDGE_WEIGHT_TYPE", value, &METRICS)?),
            "EDGE_WEIGHT_FORMAT" if value == "FUNCTION" => {}
            "EDGE_WEIGHT_FORMAT" => self.layout = Some(choose(line, "EDGE_WEIGHT_FORMAT", value, &LAYOUTS)?),
            "NODE_COORD_SECTION" => self.section = Section::Coordinates,
            "DISPLAY_DATA_SECTION" => self.section = Section::Display,
            "EDGE_WEIGHT_SECTION" => self.section = Section::Weights,
            "NODE_SCORE_SECTION" => self.section = Section::Scores,
            "DEPOT_SECTION" => self.section = Section::Depots,
            key if key.ends_with("_SECTION") => return Err(line.error(format!("{} is not supported", quoted(key)))),
            // NAME, COMMENT and the like say nothing about the problem.
            _ if line.text.contains(':') => {}
            key => return Err(line.error(format!("expected `KEYWORD: value` or a section, found {}", quoted(key)))),
        }
        Ok(())
    }

    fn read_data(&mut self, line: Line<'a>) -> Result<()> {
        let nodes = self.dimension.ok_or_else(|| line.error("data comes before DIMENSION"))?;
        match self.section {
            Section::Header => Err(line.error(format!("{} is in no section", quoted(line.text)))),
            Section::Coordinates | Section::Display => {
                let [id, x, y] = line.fields("a node number, x and y")?;
                let rows = if self.section == Section::Display { &mut self.display } else { &mut self.coordinates };
                add_row(rows, nodes, line, id, [line.number(x, "x")?, line.number(y, "y")?])
            }
            Section::Scores => {
                let [id, score] = line.fields("a node number and a score")?;
                add_row(&mut self.scores, nodes, line, id, line.amount(score, "the score")?)
            }
            Section::Weights => line.text.split_whitespace().try_for_each(|field| self.read_weight(line, field, nodes)),
            Section::Depots => line.text.split_whitespace().try_for_each(|field| self.read_depot(line, field)),
        }
    }

    fn read_weight(&mut self, line: Line, field: &str, nodes: usize) -> Result<()> {
        let layout = self.layout.ok_or_else(|| line.error("weights come before EDGE_WEIGHT_FORMAT"))?;
        let (weight, index) = (line.amount(field, "a weight")?, self.weights.len());
        if weight.fract() != 0.0 {
            return Err(line.error(format!("the weight {} is not a whole number", quoted(field))));
        }
        if index >= layout.entries(nodes) {
            return Err(line.error(format!("more weights than the {} of {nodes} nodes", layout.entries(nodes))));
        }
        let (row, column) = (index / nodes, index % nodes);
        if matches!(layout, Layout::Full) && column < row && self.weights[column * nodes + row] != weight as u32 {
            return Err(line.error(format!("the matrix is not symmetric in row {}, column {}", row + 1, column + 1)));
        }
        self.weights.push(weight as u32);
        Ok(())
    }

    fn read_depot(&mut self, line: Line<'a>, field: &str) -> Result<()> {
        self.closed = field == END_OF_DEPOTS;
        if !self.closed && self.depot.replace((line, node_number(line, field)?)).is_some() {
            return Err(line.error("there is more than one depot"));
        }
        Ok(())
    }

    fn benchmark(&self, path: &Path) -> Result<Benchmark> {
        let missing = |what: &str| Error::file(path, format!("{what} is missing"));
        let nodes = self.dimension.ok_or_else(|| missing("DIMENSION"))?;
        let budget = self.budget.ok_or_else(|| missing("COST_LIMIT"))?;
        let metric = self.metric.ok_or_else(|| missing("EDGE_WEIGHT_TYPE"))?;
        expect_count(path, "NODE_SCORE_SECTION", self.scores.len(), nodes)?;
        let mut ids: Vec<u64> = self.scores.iter().map(|row| row.1).collect();
        ids.sort_unstable();
        let index: HashMap<u64, usize> = ids.iter().copied().zip(0..).collect();
        let scores = by_node(&self.scores, &index, nodes)?;
        let depot = self.depot.map_or(Ok(0), |(line, id)| look_up(&index, line, id))? as NodeId;

        let (section, rows) = match metric {
            Metric::Explicit if self.coordinates.is_empty() => ("DISPLAY_DATA_SECTION", &self.display),
            _ => ("NODE_COORD_SECTION", &self.coordinates),
        };
        let has_points = metric != Metric::Explicit || !rows.is_empty();
        if has_points {
            expect_count(path, section, rows.len(), nodes)?;
        }
        let mut points = by_node(rows, &index, nodes)?;
        if metric == Metric::Geo {
            points.iter_mut().for_each(|point| *point = [degrees(point[1]), degrees(point[0])]);
        }
        let graph = self.graph(path, metric, &points)?;
        Ok(Benchmark {
            // Distances are whole, so a fraction of the limit buys nothing.
            instance: instance(graph, scores, [depot, depot], budget as Cost),
            unit: 1.0,
            ids: ids.iter().map(u64::to_string).collect(),
            positions: has_points.then_some(points),
        })
    }

    fn graph(&self, path: &Path, metric: Metric, points: &[[f64; 2]]) -> Result<Graph> {
        let nodes = points.len();
        let distance: fn([f64; 2], [f64; 2]) -> f64 = match metric {
            Metric::Rounded => |a, b| euclidean(a, b).round(),
            Metric::RoundedUp => |a, b| euclidean(a, b).ceil(),
            Metric::Att => |a, b| (((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)) / 10.0).sqrt().ceil(),
            Metric::Geo => geographic,
            Metric::Explicit => {
                let layout = self.layout.ok_or_else(|| Error::file(path, "EDGE_WEIGHT_FORMAT is missing"))?;
                expect_count(path, "EDGE_WEIGHT_SECTION", self.weights.len(), layout.entries(nodes))?;
                return Ok(complete_graph(nodes, |a, b| self.weights[layout.index(nodes, a, b)].into()));
            }
        };
        Ok(complete_graph(nodes, |a, b| distance(points[a], points[b]) as Cost))
    }
}

fn dimension(line: Line, value: &str) -> Result<usize> {
    let nodes = value.parse().ok().filter(|nodes| (1..=MAX_NODES).contains(nodes));
    nodes.ok_or_else(|| line.error(format!("DIMENSION is {}; the limit is 1 to {MAX_NODES} nodes", quoted(value))))
}

fn choose<T: Copy>(line: Line, key: &str, value: &str, known: &[(&str, T)]) -> Result<T> {
    let found = known.iter().find(|choice| choice.0 == value).map(|choice| choice.1);
    found.ok_or_else(|| line.error(unknown_name(key, quoted(value).trim_matches('`'), known.iter().map(|k| k.0))))
}

fn node_number(line: Line, field: &str) -> Result<u64> {
    field.parse().map_err(|_| line.error(format!("{} is not a node number", quoted(field))))
}

fn add_row<'a, T>(rows: &mut Rows<'a, T>, nodes: usize, line: Line<'a>, id: &str, value: T) -> Result<()> {
    if rows.len() >= nodes {
        return Err(line.error(format!("more nodes than the DIMENSION of {nodes}")));
    }
    rows.push((line, node_number(line, id)?, value));
    Ok(())
}

fn expect_count(path: &Path, section: &str, found: usize, expected: usize) -> Result<()> {
    if found == expected {
        Ok(())
    } else {
        Err(Error::file(path, format!("{section} has {found} of {expected} entries")))
    }
}

fn look_up(index: &HashMap<u64, usize>, line: Line, id: u64) -> Result<usize> {
    index.get(&id).copied().ok_or_else(|| line.error(format!("node {id} is not in NODE_SCORE_SECTION")))
}

fn by_node<T: Copy + Default>(rows: &Rows<T>, index: &HashMap<u64, usize>, nodes: usize) -> Result<Vec<T>> {
    let mut values = vec![None; nodes];
    for &(line, id, value) in rows {
        if values[look_up(index, line, id)?].replace(value).is_some() {
            return Err(line.error(format!("node {id} is listed twice")));
        }
    }
    Ok(values.into_iter().map(Option::unwrap_or_default).collect())
}

/// TSPLIB writes 12° 30′ as 12.30.
fn degrees(value: f64) -> f64 {
    value.trunc() + 5.0 * value.fract() / 3.0
}

/// TSPLIB's distance between two (longitude, latitude) points: whole kilometres, plus one.
fn geographic(a: [f64; 2], b: [f64; 2]) -> f64 {
    let [a, b] = [a, b].map(|point| point.map(|degrees| TSPLIB_PI * degrees / 180.0));
    let (across, along, mirrored) = ((a[0] - b[0]).cos(), (a[1] - b[1]).cos(), (a[1] + b[1]).cos());
    let cosine = 0.5 * ((1.0 + across) * along - (1.0 - across) * mirrored);
    (TSPLIB_EARTH_RADIUS_KM * cosine.clamp(-1.0, 1.0).acos() + 1.0).trunc()
}
