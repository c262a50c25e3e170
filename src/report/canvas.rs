//! A picture one column wide, with its title, legend and footnotes; and its three file formats.

use std::path::Path;
use std::sync::{Arc, LazyLock, Once};

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use resvg::{tiny_skia, usvg};

use crate::dataset::manifest::Origin;
use crate::error::At;
use crate::support::files;
use crate::support::text::printable;
use crate::{Error, Result};

/// plotters has whole-number coordinates, so pictures are drawn large: 400 units to the inch.
pub(super) const WIDTH: i32 = 1400;
const UNITS_PER_INCH: f64 = 400.0;
pub(super) const MARGIN: i32 = 24;

const FONT: &str = "DejaVu Sans, Verdana, sans-serif";

/// In plotters' units: about 7.5, 7 and 5.5 points on paper.
const TITLE_SIZE: i32 = 52;
pub(super) const LABEL_SIZE: i32 = 47;
pub(super) const SMALL_SIZE: i32 = 38;

pub(super) const INK: RGBColor = RGBColor(32, 32, 32);
pub(super) const GREY: RGBColor = RGBColor(100, 100, 100);

/// Okabe and Ito's colours, which people with any common colour blindness can tell apart.
const PALETTE: [(u8, u8, u8); 8] = [
    (213, 94, 0),
    (0, 114, 178),
    (0, 158, 115),
    (204, 121, 167),
    (86, 180, 233),
    (230, 159, 0),
    (0, 0, 0),
    (130, 130, 130),
];

/// Each marker as a regular polygon: its corners, its turn in degrees, and how far in every other corner lies.
const MARKERS: [(u32, f64, f64); 7] =
    [(20, 0.0, 1.0), (4, 45.0, 1.0), (3, -90.0, 1.0), (4, 0.0, 1.0), (3, 90.0, 1.0), (10, -90.0, 0.5), (8, 45.0, 0.4)];

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Pixel = (i32, i32);

/// Drawing into a string fails only if the font does.
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// The colour and marker of the algorithm at this place in its problem's list, in every figure.
#[derive(Clone, Copy, Debug)]
pub(super) struct Look(pub usize);

impl Look {
    pub fn colour(self) -> RGBColor {
        let (red, green, blue) = PALETTE[self.0 % PALETTE.len()];
        RGBColor(red, green, blue)
    }

    pub fn mark(self, area: &Area, (x, y): Pixel, radius: f64, hollow: bool) -> Drawn {
        let (corners, turn, notch) = MARKERS[self.0 % MARKERS.len()];
        // Shapes with few corners look smaller than a circle of the same radius.
        let radius = radius * if corners < 20 { 1.3 } else { 1.0 };
        let corner = |index: u32| {
            let (sin, cos) = (turn + 360.0 * f64::from(index) / f64::from(corners)).to_radians().sin_cos();
            let reach = if index % 2 == 1 { radius * notch } else { radius };
            (x + (reach * cos).round() as i32, y + (reach * sin).round() as i32)
        };
        area.draw(&Polygon::new(
            (0..corners).map(corner).collect::<Vec<_>>(),
            if hollow { WHITE } else { self.colour() }.filled(),
        ))?;
        let outline = PathElement::new((0..corners + 2).map(corner).collect::<Vec<_>>(), self.colour().stroke_width(5));
        if hollow { area.draw(&outline) } else { Ok(()) }
    }
}

pub(super) fn font(size: i32, colour: RGBColor) -> TextStyle<'static> {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| _ = plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()));
    (FONT, size).into_font().color(&colour)
}

pub(super) fn text_width(text: &str, size: i32) -> i32 {
    font(size, INK).font.box_size(text).map_or(0, |size| size.0 as i32)
}

/// Writes `text` with the middle of its height at `at`.
pub(super) fn write(area: &Area, text: &str, at: Pixel, align: HPos, style: &TextStyle) -> Drawn {
    area.draw_text(&printable(text), &style.pos(Pos::new(align, VPos::Center)), at)
}

fn wrap(text: &str, size: i32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| text_width(&format!("{line} {word}"), size) <= WIDTH - 2 * MARGIN) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// What surrounds the body of a picture.
#[derive(Default)]
pub(super) struct Frame {
    pub title: String,
    pub legend: Vec<(String, Look)>,
    pub footnote: String,
    pub origin: Origin,
}

impl Frame {
    /// Each legend entry's left edge and row.
    fn legend_places(&self) -> Vec<Pixel> {
        const ROOM_FOR_SAMPLE: i32 = 115;
        let (mut x, mut row) = (MARGIN, 0);
        let place = |(name, _): &(String, Look)| {
            let width = ROOM_FOR_SAMPLE + text_width(name, LABEL_SIZE);
            if x > MARGIN && x + width > WIDTH {
                (x, row) = (MARGIN, row + 1);
            }
            x += width;
            (x - width, row)
        };
        self.legend.iter().map(place).collect()
    }

    /// Draws the frame, and has `body` fill `height` units of it. `body` gets the whole picture and its own top.
    pub fn draw(&self, height: i32, body: impl FnOnce(&Area, i32) -> Drawn) -> Result<Picture> {
        let line_height = |size: i32| size + 8;
        let title = if self.origin.generated { format!("{} (generated data)", self.title) } else { self.title.clone() };
        let credits = Some(self.origin.credits.join("; "))
            .filter(|credits| !credits.is_empty())
            .map(|credits| format!("Data: {credits}"));
        let (title, places) = (wrap(&title, TITLE_SIZE), self.legend_places());
        let notes = [wrap(&self.footnote, SMALL_SIZE), wrap(&credits.unwrap_or_default(), SMALL_SIZE)].concat();
        let legend_top = MARGIN + title.len() as i32 * line_height(TITLE_SIZE) + 6;
        let top = legend_top + places.last().map_or(0, |place| (place.1 + 1) * line_height(LABEL_SIZE)) + 12;
        let whole = top + height + notes.len() as i32 * line_height(SMALL_SIZE) + MARGIN;
        let lines = |area: &Area, lines: &[String], top: i32, size: i32, colour| {
            let middle = |row: i32| top + row * line_height(size) + line_height(size) / 2;
            (0..)
                .zip(lines)
                .try_for_each(|(row, line)| write(area, line, (MARGIN, middle(row)), HPos::Left, &font(size, colour)))
        };
        let mut svg = String::new();
        let paint = |area: Area| {
            area.fill(&WHITE)?;
            body(&area, top)?;
            lines(&area, &title, MARGIN, TITLE_SIZE, INK)?;
            for ((name, look), &(x, row)) in self.legend.iter().zip(&places) {
                let y = legend_top + row * line_height(LABEL_SIZE) + line_height(LABEL_SIZE) / 2;
                area.draw(&PathElement::new([(x, y), (x + 64, y)], look.colour().stroke_width(6)))?;
                look.mark(&area, (x + 32, y), 13.0, false)?;
                write(&area, name, (x + 76, y), HPos::Left, &font(LABEL_SIZE, INK))?;
            }
            lines(&area, &notes, top + height + 10, SMALL_SIZE, GREY)?;
            area.present()
        };
        let painted = paint(SVGBackend::with_string(&mut svg, (WIDTH as u32, whole as u32)).into_drawing_area());
        painted.map_err(|error| Error::Failed(format!("cannot draw `{}`: {error}", self.title)))?;
        let inches = |units: i32| f64::from(units) / UNITS_PER_INCH;
        let on_paper = format!(r#"width="{}in" height="{}in" stroke-linejoin="round""#, inches(WIDTH), inches(whole));
        let svg = svg.replacen(&format!(r#"width="{WIDTH}" height="{whole}""#), &on_paper, 1);
        Ok(Picture { svg: svg.replace(r#" opacity="1""#, "") })
    }
}

/// A finished picture.
pub(crate) struct Picture {
    svg: String,
}

impl Picture {
    pub const FORMATS: [&str; 3] = ["svg", "pdf", "png"];

    /// The format that a file's name asks for.
    pub fn format_of(path: &Path) -> Result<&'static str> {
        let format = Self::FORMATS
            .into_iter()
            .find(|format| path.extension().is_some_and(|given| given.eq_ignore_ascii_case(format)));
        format.ok_or_else(|| Error::Usage(format!("{}: a picture's name ends in .svg, .png or .pdf", path.display())))
    }

    /// Puts SVG elements between the white ground and everything drawn.
    pub(super) fn underlay(mut self, elements: &str) -> Self {
        let ground = self.svg.find("<rect").and_then(|start| Some(start + self.svg[start..].find('\n')? + 1));
        self.svg.insert_str(ground.unwrap_or(0), elements);
        self
    }

    fn tree(&self, path: &Path) -> Result<usvg::Tree> {
        static FONTS: LazyLock<Arc<usvg::fontdb::Database>> = LazyLock::new(|| {
            let mut fonts = usvg::fontdb::Database::new();
            fonts.load_font_data(dejavu::sans::regular().to_vec());
            Arc::new(fonts)
        });
        // A PDF's unit is the point.
        usvg::Tree::from_str(
            &self.svg,
            &usvg::Options { fontdb: Arc::clone(&FONTS), dpi: 72.0, ..usvg::Options::default() },
        )
        .at(path)
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        match Self::format_of(path)? {
            "svg" => files::write(path, &self.svg),
            "pdf" => {
                files::write(path, svg2pdf::to_pdf(&self.tree(path)?, Default::default(), Default::default()).at(path)?)
            }
            _ => {
                let tree = self.tree(path)?;
                let scale = WIDTH as f32 / tree.size().width();
                let pixels = tiny_skia::Pixmap::new(WIDTH as u32, (tree.size().height() * scale) as u32);
                let mut pixels = pixels.ok_or_else(|| Error::file(path, "the picture has no size"))?;
                pixels.fill(tiny_skia::Color::WHITE);
                resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
                files::write(path, pixels.encode_png().at(path)?)
            }
        }
    }
}
