//! Maps: streets, places and the answer.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;
use std::time::Duration;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use serde::{Deserialize, Serialize};

use super::Exhibit;
use super::canvas::{
    Area, Drawn, Frame, GREY, INK, Look, MARGIN, Picture, Pixel, SMALL_SIZE, WIDTH, font, text_width, write,
};
use crate::Result;
use crate::dataset::Roads;
use crate::graph::{METRES_PER_DEGREE, Millimetres, TimeLimit};
use crate::query::{Point, Query, Scene, Shape, View};
use crate::search::{Catalogue, Settings, Status};
use crate::support::text::write_csv;
use crate::sweep::{Drawer, ProblemName, Workload};

const MAP_WIDTH: i32 = WIDTH - 2 * MARGIN;
const MAP_HEIGHT: i32 = (MAP_WIDTH as f64 * View::ASPECT) as i32;

/// A tour with more stops than this has them as plain dots.
const NUMBERED_STOPS: usize = 30;
const STOP_RADIUS: i32 = 24;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MapSpec {
    #[serde(default)]
    number: String,
    title: String,
    #[serde(default)]
    note: String,
    pub dataset: String,
    /// A road data set to draw under a route or tour.
    pub streets: Option<String>,
    /// One panel for each.
    pub algorithms: Vec<String>,
    query: toml::Table,
    /// Which of the seeded queries to show, where `query` leaves something to be drawn.
    #[serde(default)]
    index: usize,
    #[serde(default = "default_seed")]
    seed: u64,
    #[serde(default = "default_time_limit")]
    time_limit: TimeLimit,
}

fn default_seed() -> u64 {
    1
}

fn default_time_limit() -> TimeLimit {
    TimeLimit(Duration::from_secs(60))
}

impl MapSpec {
    pub fn validate(&self, problem: ProblemName, catalogue: &Catalogue) -> Result<()> {
        self.algorithms.iter().try_for_each(|name| catalogue.entry(problem.name(), name).map(drop))?;
        Workload::read(problem, &self.query).map(drop)
    }

    /// `data` is the folder of the data set, and then that of any streets.
    pub fn draw(
        &self,
        name: &str,
        problem: ProblemName,
        data: &[&Path],
        catalogue: &Catalogue,
        results: &Path,
    ) -> Result<Exhibit> {
        let mut drawer = Drawer::default();
        let query = drawer.draw(&Workload::read(problem, &self.query)?, data[0], self.seed, self.index)?;
        let posed = query.pose(data[0], &mut drawer.shelf)?;
        let settings = Settings { time_limit: Some(self.time_limit.0), seed: self.seed, ..Settings::default() };
        let streets = data.get(1).map(Roads::open).transpose()?;
        let mut exhibit = Exhibit::new(problem, [&self.number, &self.title, &self.note]);
        for algorithm in &self.algorithms {
            let solved = posed.solve(catalogue, algorithm, &settings)?.checked()?;
            let mut scene = solved.answers.scene()?;
            streets.iter().try_for_each(|roads| scene.pave(roads))?;
            let stopped = if matches!(solved.status, Status::TimeLimit | Status::MemoryLimit) {
                ", stopped at its limit"
            } else {
                ""
            };
            let picture = draw(
                &scene,
                &query,
                &format!("{}: {}{stopped}", self.title, solved.algorithm),
                solved.algorithm,
                catalogue,
            )?;
            write_csv(&exhibit.add_panel(results, name, self.algorithms.len(), &picture)?, |csv| {
                csv.row(["algorithm", "rank", "score", "cost", "id", "lon", "lat"])?;
                for (rank, (shape, value)) in (1..).zip(scene.shapes.iter().zip(&solved.values)) {
                    for spot in &shape.spots {
                        let numbers = [f64::from(rank), value.0, value.1, spot.at[0], spot.at[1]]
                            .map(|number| number.to_string());
                        csv.row([
                            solved.algorithm,
                            &numbers[0],
                            &numbers[1],
                            &numbers[2],
                            &spot.id,
                            &numbers[3],
                            &numbers[4],
                        ])?;
                    }
                }
                Ok(())
            })?;
        }
        Ok(exhibit)
    }
}

/// From a scene's points to the picture's.
struct Sheet {
    view: View,
    top: i32,
}

impl Sheet {
    fn pixel(&self, at: Point) -> Pixel {
        let [x, y] = [0, 1].map(|axis| {
            ((at[axis] - self.view.min[axis]) / (self.view.max[axis] - self.view.min[axis])).clamp(-9.0, 9.0)
        });
        (
            MARGIN + (x * f64::from(MAP_WIDTH)).round() as i32,
            self.top + ((1.0 - y) * f64::from(MAP_HEIGHT)).round() as i32,
        )
    }

    fn line(&self, points: &[Point]) -> Vec<Pixel> {
        let mut pixels: Vec<Pixel> = points.iter().map(|&at| self.pixel(at)).collect();
        pixels.dedup();
        pixels
    }

    /// The streets as one SVG path and the places as another. An element for each would take ten times the bytes.
    fn ground(&self, scene: &Scene) -> String {
        let (mut streets, mut places) = (String::new(), String::new());
        for line in scene
            .streets
            .iter()
            .filter(|line| line.iter().any(|&at| self.view.contains(at)))
            .map(|line| self.line(line))
        {
            if let [(x, y), _, ..] = line[..] {
                let steps = line.array_windows().map(|[from, to]| format!("{} {}", to.0 - from.0, to.1 - from.1));
                let _ = write!(streets, "M{x} {y}l{}", steps.collect::<Vec<_>>().join(" ").replace(" -", "-"));
            }
        }
        for (x, y) in
            scene.places.iter().filter(|&&at| self.view.contains(at)).map(|&at| self.pixel(at)).collect::<BTreeSet<_>>()
        {
            let _ = write!(places, "M{x} {y}h.1");
        }
        let frame = format!(r#"x="{MARGIN}" y="{}" width="{MAP_WIDTH}" height="{MAP_HEIGHT}""#, self.top);
        format!(
            "<clipPath id=\"map\"><rect {frame}/></clipPath>\n<g clip-path=\"url(#map)\" fill=\"none\" stroke-linecap=\"round\">\n\
             <path stroke=\"#C8C8C8\" stroke-width=\"2.5\" d=\"{streets}\"/>\n<path stroke=\"#8C8C8C\" stroke-width=\"9\" d=\"{places}\"/>\n</g>\n"
        )
    }

    fn answer(&self, area: &Area, shape: &Shape, look: Look) -> Drawn {
        let colour = look.colour();
        shape
            .lines
            .iter()
            .try_for_each(|line| area.draw(&PathElement::new(self.line(line), colour.stroke_width(9))))?;
        if !shape.window.is_empty() {
            area.draw(&PathElement::new(
                self.line(&[&shape.window[..], &shape.window[..1]].concat()),
                INK.stroke_width(4),
            ))?;
        }
        let is_numbered = shape.ends.is_some() && shape.spots.len() <= NUMBERED_STOPS;
        for (end, (x, y)) in shape.ends.into_iter().flatten().map(|at| self.pixel(at)).enumerate() {
            let reach = STOP_RADIUS + 8;
            match end {
                0 => {
                    let corners =
                        [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)].map(|(dx, dy)| (x + dx * reach, y + dy * reach));
                    area.draw(&PathElement::new(corners, INK.stroke_width(5)))?;
                }
                _ => area.draw(&Circle::new((x, y), reach, INK.stroke_width(5)))?,
            }
        }
        let spots: Vec<Pixel> = shape.spots.iter().map(|spot| self.pixel(spot.at)).collect();
        if is_numbered {
            return number_stops(area, &spots, colour);
        }
        spots
            .into_iter()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .try_for_each(|at| area.draw(&Circle::new(at, 7, INK.filled())))
    }

    fn scale_bar(&self, area: &Area) -> Drawn {
        let metres_per_pixel = (self.view.max[1] - self.view.min[1]) * METRES_PER_DEGREE / f64::from(MAP_HEIGHT);
        let longest = metres_per_pixel * f64::from(MAP_WIDTH) / 4.0;
        let power = 10f64.powf(longest.log10().floor());
        let metres =
            [5.0, 2.0].into_iter().map(|factor| factor * power).find(|&metres| metres <= longest).unwrap_or(power);
        let (label, length) =
            (Millimetres::from_metres(metres).spoken().replace(".00", ""), (metres / metres_per_pixel) as i32);
        let (x, y) = (MARGIN + 24, self.top + MAP_HEIGHT - 36);
        area.draw(&Rectangle::new(
            [(x - 12, y - 24), (x + length + 26 + text_width(&label, SMALL_SIZE), y + 24)],
            WHITE.mix(0.85).filled(),
        ))?;
        area.draw(&PathElement::new(
            [(x, y - 10), (x, y + 4), (x + length, y + 4), (x + length, y - 10)],
            INK.stroke_width(4),
        ))?;
        write(area, &label, (x + length + 14, y), HPos::Left, &font(SMALL_SIZE, INK))
    }
}

/// A number that would cover an earlier one moves aside, on a line to its stop.
fn number_stops(area: &Area, stops: &[Pixel], colour: RGBColor) -> Drawn {
    let mut placed: Vec<Pixel> = Vec::new();
    for &(x, y) in stops {
        let around = (0..40).map(|step| {
            let (reach, angle) = (f64::from(step).sqrt() * 1.6 * f64::from(STOP_RADIUS), f64::from(step) * 2.4);
            (x + (reach * angle.cos()) as i32, y + (reach * angle.sin()) as i32)
        });
        let is_free = |at: &Pixel| {
            placed.iter().all(|other| (at.0 - other.0).pow(2) + (at.1 - other.1).pow(2) > (2 * STOP_RADIUS + 4).pow(2))
        };
        let at = around.into_iter().find(is_free).unwrap_or((x, y));
        area.draw(&PathElement::new([(x, y), at], INK.stroke_width(3)))?;
        placed.push(at);
    }
    for (number, at) in (1..).zip(placed) {
        area.draw(&Circle::new(at, STOP_RADIUS, WHITE.filled()))?;
        area.draw(&Circle::new(at, STOP_RADIUS, colour.stroke_width(5)))?;
        write(area, &number.to_string(), at, HPos::Center, &font(SMALL_SIZE, INK))?;
    }
    Ok(())
}

/// The map of the answers of `algorithm` to `query`.
pub(crate) fn draw(
    scene: &Scene,
    query: &Query,
    title: &str,
    algorithm: &str,
    catalogue: &Catalogue,
) -> Result<Picture> {
    let (problem, key) = match query {
        Query::Sers(query) => {
            ("sers", format!("Classes: {}. Square: start. Ring: end. Grey dots: venues.", query.categories.join(", ")))
        }
        Query::Lcmsr(query) => (
            "lcmsr",
            format!(
                "Dots: places that match “{}”, black in the region.",
                query.keywords.as_deref().unwrap_or_default()
            ),
        ),
        Query::Mcops(_) => ("mcops", "Square: start. Ring: end. Grey dots: attractions.".to_owned()),
    };
    let first = catalogue.entries(problem).iter().position(|entry| entry.name == algorithm).unwrap_or(0);
    let looks = (first..).map(Look);
    let (caption, legend) = match &scene.shapes[..] {
        [] => ("No answer.".to_owned(), Vec::new()),
        [shape] => (format!("Answer: {}.", shape.caption), Vec::new()),
        shapes => (
            String::new(),
            (1..)
                .zip(shapes)
                .map(|(rank, shape)| format!("{rank}: {}", shape.caption))
                .zip(looks.clone())
                .take(8)
                .collect(),
        ),
    };
    let frame =
        Frame { title: title.to_owned(), legend, footnote: format!("{caption} {key}"), origin: scene.origin.clone() };
    let mut ground = String::new();
    let picture = frame.draw(MAP_HEIGHT, |area, top| {
        let sheet = Sheet { view: scene.view(), top };
        ground = sheet.ground(scene);
        scene
            .shapes
            .iter()
            .zip(looks)
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .try_for_each(|(shape, look)| sheet.answer(area, shape, look))?;
        area.draw(&Rectangle::new([(MARGIN, top), (MARGIN + MAP_WIDTH, top + MAP_HEIGHT)], GREY.stroke_width(2)))?;
        if scene.planar { Ok(()) } else { sheet.scale_bar(area) }
    })?;
    Ok(picture.underlay(&ground))
}
