//! Draws one panel: lines, points or bars on two axes.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::canvas::{
    Area, Drawn, Frame, GREY, INK, LABEL_SIZE, Look, MARGIN, Picture, Pixel, SMALL_SIZE, font, text_width, write,
};
use crate::Result;

const HEIGHT: i32 = 800;
const ROOM_BELOW: i32 = 135;

/// Series are set this far apart sideways, so that none hides another.
const DODGE: i32 = 13;

/// An algorithm at one point.
pub(super) struct Mark {
    pub x: f64,
    pub y: f64,
    pub bar: [f64; 2],
    /// Whether some of its runs hit a limit.
    pub limited: bool,
}

pub(super) enum Content {
    /// Each algorithm's marks, joined by a line if `joined`.
    Series { series: Vec<(Look, Vec<Mark>)>, joined: bool },
    /// The position and height of each bar. They are one unit apart.
    Bars(Vec<(f64, f64)>),
}

pub(super) struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub content: Content,
    /// A dashed line across, and what it stands for.
    pub rule: Option<(f64, String)>,
}

impl Chart {
    pub fn draw(&self, frame: &Frame) -> Result<Picture> {
        frame.draw(HEIGHT, |area, top| {
            let widest = self.y.ticks.iter().map(|tick| text_width(&tick.1, LABEL_SIZE)).max().unwrap_or(0);
            let mut builder = ChartBuilder::on(area);
            builder.margin(MARGIN).margin_top(top + 10).margin_bottom(area.dim_in_pixel().1 as i32 - top - HEIGHT);
            let mut chart = builder
                .x_label_area_size(ROOM_BELOW)
                .y_label_area_size(widest + 90)
                .build_cartesian_2d(self.x.clone(), self.y.clone())?;
            let mut mesh = chart.configure_mesh();
            mesh.disable_x_mesh()
                .bold_line_style(RGBColor(225, 225, 225).stroke_width(2))
                .axis_style(INK.stroke_width(3));
            mesh.label_style(font(LABEL_SIZE, INK))
                .set_all_tick_mark_size(10)
                .x_desc(&self.x.title)
                .y_desc(&self.y.title)
                .draw()?;
            let (columns, rows) = chart.plotting_area().get_pixel_range();
            if let Some((value, name)) = &self.rule {
                let y = chart.backend_coord(&(0.0, *value)).1;
                let dash = |x: i32| PathElement::new([(x, y), ((x + 16).min(columns.end), y)], GREY.stroke_width(3));
                columns.clone().step_by(28).try_for_each(|x| area.draw(&dash(x)))?;
                write(area, name, (columns.start + 14, y - 34), HPos::Left, &font(SMALL_SIZE, GREY))?;
            }
            let pixel = |x: f64, y: f64| chart.backend_coord(&(x, y));
            match &self.content {
                Content::Series { series, .. } if series.iter().all(|series| series.1.is_empty()) => {
                    let middle = (columns.start.midpoint(columns.end), rows.start.midpoint(rows.end));
                    write(area, "no run has this value", middle, HPos::Center, &font(LABEL_SIZE, GREY))
                }
                Content::Series { series, joined } => draw_series(area, series, *joined, &pixel),
                Content::Bars(bars) => bars.iter().filter(|bar| bar.1 > 0.0).try_for_each(|&(x, y)| {
                    area.draw(&Rectangle::new(
                        [pixel(x - 0.4, y), pixel(x + 0.4, self.y.bottom())],
                        Look(1).colour().filled(),
                    ))?;
                    write(
                        area,
                        &y.to_string(),
                        (pixel(x, y).0, pixel(x, y).1 - 24),
                        HPos::Center,
                        &font(SMALL_SIZE, INK),
                    )
                }),
            }
        })
    }
}

/// The first series ends up on top.
fn draw_series(area: &Area, series: &[(Look, Vec<Mark>)], joined: bool, pixel: &dyn Fn(f64, f64) -> Pixel) -> Drawn {
    let is_cloud = series.iter().any(|series| series.1.len() > 15);
    let placed = series.iter().enumerate().rev().map(|(index, (look, marks))| {
        let dodge = if is_cloud { 0 } else { DODGE * (2 * index as i32 + 1 - series.len() as i32) / 2 };
        (look, marks, move |x, y| (pixel(x, y).0 + dodge, pixel(x, y).1))
    });
    for (look, marks, at) in placed.clone() {
        for mark in marks.iter().filter(|mark| mark.bar[0] < mark.bar[1]) {
            area.draw(&PathElement::new(mark.bar.map(|y| at(mark.x, y)), look.colour().mix(0.45).stroke_width(5)))?;
        }
        if joined {
            area.draw(&PathElement::new(
                marks.iter().map(|mark| at(mark.x, mark.y)).collect::<Vec<_>>(),
                look.colour().stroke_width(6),
            ))?;
        }
    }
    for (look, marks, at) in placed {
        marks.iter().try_for_each(|mark| {
            look.mark(area, at(mark.x, mark.y), if is_cloud { 9.0 } else { 14.0 }, mark.limited)
        })?;
    }
    Ok(())
}
