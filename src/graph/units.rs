//! Quantities as people write them: `90min`, `10km`, `100km2`, `2GB`.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::Cost;

/// Quantities stay below this many base units, so sums of them cannot overflow.
const LARGEST: f64 = 1e17;

/// Reads a number and one of `units`, or a run of them as in `1h30min`.
fn quantity(text: &str, units: &[(&str, f64)], examples: &str) -> Result<f64, String> {
    let fail = || format!("`{text}` is not a number with a unit, such as {examples}");
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let lower = text.to_lowercase().replace("km²", "km2").replace("km2", "sqkm").replace(' ', "");
    let (mut rest, mut total) = (lower.as_str(), None);
    while !rest.is_empty() {
        let (number, tail) = rest.split_at(rest.find(|c| !is_numeric(c)).unwrap_or(rest.len()));
        let (unit, tail) = tail.split_at(tail.find(is_numeric).unwrap_or(tail.len()));
        let number: f64 = number.parse().map_err(|_| fail())?;
        let named = units.iter().find(|(names, _)| names.split(' ').any(|name| name == unit));
        let factor = named.map(|unit| unit.1).or((number == 0.0 && unit.is_empty()).then_some(0.0));
        *total.get_or_insert(0.0) += number * factor.ok_or_else(fail)?;
        rest = tail;
    }
    Some(total.ok_or_else(fail)?).filter(|&total| total < LARGEST).ok_or_else(|| format!("`{text}` is too large"))
}

/// Stores a quantity as the text that people write.
macro_rules! stored_as_text {
    ($($name:ident),*) => {$(
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    )*};
}
stored_as_text!(Seconds, Millimetres, TimeLimit, Bytes, Area);

const TIME_UNITS: &[(&str, f64)] =
    &[("ms", 1e-3), ("s sec", 1.0), ("min", 60.0), ("h hr hour hours", 3600.0), ("d day days", 86400.0)];

/// A time on a route, in whole seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seconds(pub Cost);

impl Seconds {
    /// A whole number of hours.
    pub const fn hours(hours: Cost) -> Self {
        Seconds(hours * 3600)
    }

    pub(crate) fn as_hours(self) -> f64 {
        self.0 as f64 / 3600.0
    }

    /// To the nearest minute, for reading: `5 h 39 min`.
    pub(crate) fn spoken(self) -> String {
        let minutes = (self.0 + 30) / 60;
        match (minutes / 60, minutes % 60) {
            (0, 0) if self.0 > 0 => format!("{} s", self.0),
            (0, minutes) => format!("{minutes} min"),
            (hours, 0) => format!("{hours} h"),
            (hours, minutes) => format!("{hours} h {minutes:02} min"),
        }
    }
}

impl FromStr for Seconds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        quantity(text, TIME_UNITS, "90min, 6h or 5400s").map(|seconds| Seconds(seconds.round() as Cost))
    }
}

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            seconds if seconds % 3600 == 0 => write!(f, "{}h", seconds / 3600),
            seconds if seconds % 60 == 0 => write!(f, "{}min", seconds / 60),
            seconds => write!(f, "{seconds}s"),
        }
    }
}

/// A length along roads, in whole millimetres.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Millimetres(pub Cost);

impl Millimetres {
    /// The nearest whole millimetre to a length in metres.
    pub fn from_metres(metres: f64) -> Self {
        Millimetres((metres * 1000.0).round() as Cost)
    }

    /// The length in metres.
    pub fn metres(self) -> f64 {
        self.0 as f64 / 1000.0
    }

    /// Rounded, for reading: `9.87 km`.
    pub(crate) fn spoken(self) -> String {
        match self.metres() {
            metres if metres < 1000.0 => format!("{metres:.0} m"),
            metres => format!("{:.2} km", metres / 1000.0),
        }
    }
}

impl FromStr for Millimetres {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let units = [("mm", 1.0), ("m", 1e3), ("km", 1e6), ("mi", 1_609_344.0)];
        quantity(text, &units, "500m or 10km").map(|length| Millimetres(length.round() as Cost))
    }
}

impl fmt::Display for Millimetres {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}m", self.metres())
    }
}

/// How long a search may take. A bare number is seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TimeLimit(pub Duration);

impl FromStr for TimeLimit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let with_unit = if text.parse::<f64>().is_ok() { format!("{text}s") } else { text.to_owned() };
        quantity(&with_unit, TIME_UNITS, "500ms, 10s or 2min").map(|s| TimeLimit(Duration::from_secs_f64(s)))
    }
}

impl fmt::Display for TimeLimit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} s", self.0.as_secs_f64())
    }
}

/// An amount of memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bytes(pub usize);

impl FromStr for Bytes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let units =
            [("b", 1.0), ("k kb", 1e3), ("m mb", 1e6), ("g gb", 1e9), ("mib", 1_048_576.0), ("gib", 1_073_741_824.0)];
        quantity(text, &units, "500MB or 2GB").map(|bytes| Bytes(bytes.round() as usize))
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} MB", self.0 as f64 / 1e6)
    }
}

/// An area in square kilometres.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Area(pub f64);

impl FromStr for Area {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        quantity(text, &[("sqkm", 1.0), ("ha", 0.01)], "100km2").map(Area)
    }
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}km2", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_read_as_written() {
        for (text, seconds) in [("90min", 5400), ("1.5h", 5400), ("5400s", 5400), ("1h 30min", 5400), ("0", 0)] {
            assert_eq!(text.parse(), Ok(Seconds(seconds)), "{text}");
        }
        assert_eq!("1.5 km".parse(), Ok(Millimetres(1_500_000)));
        assert_eq!("100km²".parse(), Ok(Area(100.0)));
        assert_eq!("0.25".parse(), Ok(TimeLimit(Duration::from_millis(250))));
        assert_eq!(Bytes(1_234_567).to_string().parse(), Ok(Bytes(1_234_567)));
    }

    #[test]
    fn a_missing_or_wrong_unit_is_refused() {
        for text in ["", "6", "-1h", "10km", "90m", "h", "1..2h", "99999999999999999999h"] {
            assert!(text.parse::<Seconds>().is_err(), "{text}");
        }
    }
}
