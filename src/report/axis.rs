//! Axes with their own ticks. plotters' log axis has none when its range holds no power of ten, and hangs on an empty
//! range; these never are empty.

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::canvas::{LABEL_SIZE, MARGIN, text_width};
use crate::support::text::{rounded, ungrouped};

/// An axis is logarithmic when its values span more than this factor.
const LOG_SPAN: f64 = 20.0;

/// No axis has more labelled ticks than this.
const MOST_TICKS: usize = 8;

/// About how long a horizontal axis is, for keeping its labels apart.
const LENGTH: f64 = 1100.0;

#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub title: String,
    min: f64,
    max: f64,
    log: bool,
    pub ticks: Vec<(f64, String)>,
}

/// A number in few characters: `250`, `0.02`, `10⁶`, `5×10⁴`.
pub(super) fn short(value: f64) -> String {
    let power = value.log10().floor();
    if !(4.0..99.0).contains(&power) {
        return ungrouped(value);
    }
    let raised = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10)? as usize);
    let (exponent, factor): (String, _) =
        (power.to_string().chars().filter_map(raised).collect(), rounded(value / 10f64.powf(power)));
    if factor == "1" { format!("10{exponent}") } else { format!("{factor}×10{exponent}") }
}

impl Axis {
    /// From zero to above `values`.
    pub fn linear(title: &str, values: &[f64], label: fn(f64) -> String) -> Axis {
        let top = Some(values.iter().copied().fold(0.0, f64::max)).filter(|&top| top > 0.0).unwrap_or(1.0) * 1.05;
        let bottom = values.iter().copied().fold(0.0, f64::min) * 1.05;
        let power = 10f64.powf(((top - bottom) / 6.0).log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|step| (top - bottom) / step <= 6.5)
            .unwrap_or(top);
        let ticks = ((bottom / step).ceil() as i32..=(top / step) as i32).map(|index| f64::from(index) * step);
        let ticks = ticks.map(|tick| (tick, if tick == 0.0 { "0".to_owned() } else { label(tick) })).collect();
        Axis { title: title.to_owned(), min: bottom, max: top, log: false, ticks }
    }

    /// Logarithmic if the values above zero span a wide range, and else linear from zero.
    pub fn fitting(title: &str, values: &[f64], label: fn(f64) -> String) -> Axis {
        let positive = || values.iter().copied().filter(|&value| value > 0.0);
        let (low, high) = (positive().fold(f64::INFINITY, f64::min), positive().fold(0.0, f64::max));
        if high / low <= LOG_SPAN {
            return Axis::linear(title, values, label);
        }
        let room = (high / low).powf(0.05);
        let (min, max) = (low / room, high * room);
        let powers = min.log10().floor() as i32..=max.log10().ceil() as i32;
        let within = |factors: &[f64], every: i32| -> Vec<f64> {
            let powers = powers.clone().filter(|power| power % every == 0);
            powers
                .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)))
                .filter(|tick| (min..=max).contains(tick))
                .collect()
        };
        let choices = [within(&[1.0, 2.0, 5.0], 1), within(&[1.0], 1), within(&[1.0], 2), within(&[1.0], 3)];
        let ticks = choices.into_iter().find(|ticks| ticks.len() <= MOST_TICKS).unwrap_or(vec![low, high]);
        Axis {
            title: format!("{title}, log scale"),
            min,
            max,
            log: true,
            ticks: ticks.into_iter().map(|tick| (tick, label(tick))).collect(),
        }
    }

    /// An axis with a tick at each of the given values. It is logarithmic if that spaces them more evenly.
    pub fn through(title: &str, mut ticks: Vec<(f64, String)>) -> Axis {
        ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        ticks.dedup_by(|a, b| a.0 == b.0);
        let (low, high) = (ticks.first().map_or(0.0, |tick| tick.0), ticks.last().map_or(0.0, |tick| tick.0));
        let least_gap = |scale: fn(f64) -> f64| {
            ticks
                .array_windows()
                .map(|[a, b]| (scale(b.0) - scale(a.0)) / (scale(high) - scale(low)))
                .fold(1.0, f64::min)
        };
        let log = low > 0.0 && high / low >= 3.0 && least_gap(f64::ln) > least_gap(|value| value);
        let (room, factor) = (if high > low { 0.08 * (high - low) } else { 1.0 }, (high / low).powf(0.08));
        let (min, max) = if log { (low / factor, high * factor) } else { (low - room, high + room) };
        let title = if log { format!("{title}, log scale") } else { title.to_owned() };
        Axis { title, min, max, log, ticks }.uncrowded()
    }

    /// Without the labels that would touch the one before, or leave the picture.
    pub fn uncrowded(mut self) -> Axis {
        let mut free_from = f64::NEG_INFINITY;
        for index in 0..self.ticks.len() {
            let (middle, half) = (
                self.share(self.ticks[index].0) * LENGTH,
                f64::from(text_width(&self.ticks[index].1, LABEL_SIZE)) / 2.0,
            );
            if middle - half < free_from || middle + half > LENGTH + f64::from(MARGIN) {
                self.ticks[index].1.clear();
            } else {
                free_from = middle + half + 12.0;
            }
        }
        self
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let scale = |value: f64| if self.log { value.ln() } else { value };
        (scale(value.clamp(self.min, self.max)) - scale(self.min)) / (scale(self.max) - scale(self.min))
    }

    pub fn bottom(&self) -> f64 {
        self.min
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.0).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> std::ops::Range<f64> {
        self.min..self.max
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_has_ticks() {
        for values in [&[][..], &[0.0], &[3.0, 3.0], &[1.1, 29.0], &[0.0, 1e-7, 5e4], &[2e-9, 7e20]] {
            let axis = Axis::fitting("y", values, short);
            assert!(axis.min < axis.max && axis.ticks.len() >= 2, "{axis:?}");
        }
    }

    #[test]
    fn doubling_values_get_a_log_axis_and_even_ones_do_not() {
        let axis = |values: [f64; 5]| Axis::through("x", values.map(|value| (value, short(value))).into());
        assert!(axis([50.0, 100.0, 200.0, 400.0, 800.0]).log && !axis([2.0, 6.0, 10.0, 14.0, 18.0]).log);
        assert_eq!([2e4, 1e6, 2500.0].map(short), ["2×10⁴", "10⁶", "2500"]);
    }
}
