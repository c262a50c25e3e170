//! Which column plays which role: by the user's choice, by its name, or by a known headerless layout.

use super::{Table, values};
use crate::error::unknown_name;
use crate::ingest::ledger::Ledger;
use crate::ingest::times;
use crate::support::text::excerpt;
use crate::{Error, Result};

/// What a column can be for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    User,
    Venue,
    Time,
    Date,
    Offset,
    Lat,
    Lon,
    Point,
    Category,
    CategoryId,
    Id,
    Name,
    Text,
    Popularity,
    VisitMinutes,
    Source,
    Target,
    Minutes,
}

/// Each role, its name in `--column`, and its usual spellings in a header: best first, lower case, letters and digits.
const SPELLINGS: [(Role, &str, &str); 18] = [
    (Role::User, "user", "userid user uid usrid useridentifier visitorid visitor personid person username userids"),
    (
        Role::Venue,
        "venue",
        "venueid poiid placeid locationid locid spotid businessid vid pid lid itemid venue poi place location spot",
    ),
    (
        Role::Time,
        "time",
        "utctime utctimestamp timeutc timestamputc datetimeutc utcdatetime checkintimeutc utc checkintime timestamp \
         datetime checkindatetime checkintimestamp checkedinat datetaken createdat visitedat visittime localtime \
         localdatetime unixtime time ts epoch checkindate date utcdate",
    ),
    (Role::Date, "date", "date checkindate utcdate localdate day"),
    (
        Role::Offset,
        "offset",
        "timezoneoffset timezoneoffsetminutes timezoneoffsetinminutes tzoffset utcoffset offset offsetminutes",
    ),
    (Role::Lat, "lat", "venuelatitude venuelat poilatitude poilat placelatitude placelat latitude lat y"),
    (
        Role::Lon,
        "lon",
        "venuelongitude venuelon venuelng poilongitude poilon poilng placelongitude placelon placelng longitude lon \
         lng long x",
    ),
    (
        Role::Point,
        "point",
        "geometrycoordinates thegeom geometry geom wkt georeference point coordinates coord coords location",
    ),
    (
        Role::Category,
        "category",
        "venuecategoryname venuecategory categoryname poicatname poicategory category categories spotcategories \
         spotcateg catname cat poitheme theme cuisine amenity class type types kind",
    ),
    (Role::CategoryId, "category_id", "venuecategoryid categoryid poicatid catid"),
    (
        Role::Id,
        "id",
        "venueid poiid placeid id locationid locid spotid attractionid businessid restaurantid nodeid licensenumber",
    ),
    (
        Role::Name,
        "name",
        "venuename poiname placename spotname name dbaname dba businessname title venue entityname label",
    ),
    (Role::Text, "text", "keywords tags text cuisine"),
    (Role::Popularity, "popularity", "popularity checkins checkinscount checkincount visits rating stars score"),
    (Role::VisitMinutes, "visit_minutes", "visitminutes visitmin visitmins visittime visitduration duration minutes"),
    (Role::Source, "source", "source from sourceid fromid src u"),
    (Role::Target, "target", "target to targetid toid destination dst v"),
    (Role::Minutes, "minutes", "minutes travelminutes traveltime mins min"),
];

impl Role {
    pub fn name(self) -> &'static str {
        SPELLINGS[self as usize].1
    }

    fn spellings(self) -> impl Iterator<Item = &'static str> {
        SPELLINGS[self as usize].2.split(' ')
    }

    /// The role called `name`, or spelled so in headers.
    pub fn named(name: &str) -> Result<Role, String> {
        let roles = || SPELLINGS.iter().map(|entry| entry.0);
        let spelled = || roles().find(|role| role.spellings().any(|spelling| spelling == plain(name)));
        let role = roles().find(|role| role.name() == name).or_else(spelled);
        role.ok_or_else(|| unknown_name("role", name, roles().map(Role::name)))
    }
}

/// A column's name in lower-case letters and digits, without a unit in brackets.
fn plain(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or(name);
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a record is a header: it holds no time and no decimal number, and names at least two columns.
pub(super) fn is_header(cells: &[String], chosen: &[super::ColumnChoice]) -> bool {
    let known = |cell: &&String| {
        let name = plain(cell);
        chosen.iter().any(|choice| choice.column.eq_ignore_ascii_case(cell) && cell.parse::<usize>().is_err())
            || SPELLINGS.iter().any(|entry| entry.0.spellings().any(|spelling| spelling == name))
    };
    let is_value = |cell: &String| Shape::Time.fits(cell) || (cell.contains(['.', ',']) && Shape::Degrees.fits(cell));
    cells.iter().filter(known).count() >= 2 && !cells.iter().any(is_value)
}

/// What the values of a column look like.
#[derive(Clone, Copy)]
enum Shape {
    Time,
    Degrees,
    Offset,
}

impl Shape {
    fn of(role: Role) -> Option<Shape> {
        match role {
            Role::Time => Some(Shape::Time),
            Role::Lat | Role::Lon => Some(Shape::Degrees),
            Role::Offset => Some(Shape::Offset),
            _ => None,
        }
    }

    fn fits(self, value: &str) -> bool {
        match self {
            Shape::Time => times::looks_like_time(value),
            Shape::Degrees => values::decimal(value).is_some_and(|degrees| degrees.abs() <= 180.0),
            Shape::Offset => times::offset_minutes(value, 1).is_some(),
        }
    }
}

/// A layout that is published without a header: its name and its columns.
pub(crate) type Layout = (&'static str, &'static [Option<Role>]);

/// The columns found for a kind of table.
pub(crate) struct Columns([Option<usize>; SPELLINGS.len()]);

impl Columns {
    #[inline]
    pub fn get(&self, role: Role) -> Option<usize> {
        self.0[role as usize]
    }

    pub fn has_coordinates(&self) -> bool {
        self.get(Role::Point).is_some() || (self.get(Role::Lat).is_some() && self.get(Role::Lon).is_some())
    }

    /// Finds `roles` in `table`, earlier ones first; a column plays one role.
    pub fn find(table: &Table, roles: &[Role], layouts: &[Layout]) -> Result<(Self, Option<&'static str>)> {
        let mut columns = Columns([None; SPELLINGS.len()]);
        let layout = layouts.iter().find(|layout| table.header.is_none() && fits(table, layout.1));
        for (index, role) in layout.iter().flat_map(|layout| layout.1.iter().enumerate()) {
            role.inspect(|&role| columns.0[role as usize] = Some(index));
        }
        for choice in table.options.column.iter().filter(|choice| roles.contains(&choice.role)) {
            if let Some(index) = chosen(table, &choice.column) {
                columns.0.iter_mut().filter(|column| **column == Some(index)).for_each(|column| *column = None);
                columns.0[choice.role as usize] = Some(index);
            }
        }
        for &role in roles {
            let superfluous = role == Role::Point && columns.has_coordinates();
            if let Some(header) = table.header.as_ref().filter(|_| columns.get(role).is_none() && !superfluous) {
                columns.0[role as usize] = columns.by_name(table, header, role)?;
            }
        }
        Ok((columns, layout.map(|layout| layout.0)))
    }

    /// As `find`, failing without the `required` roles, and entering the guess.
    pub fn settle(
        table: &Table,
        roles: &[Role],
        required: &[Role],
        layouts: &[Layout],
        ledger: &mut Ledger,
    ) -> Result<Self> {
        let (columns, layout) = Self::find(table, roles, layouts)?;
        let lacks = |role: Role| match role {
            Role::Lat | Role::Lon if columns.has_coordinates() => false,
            _ => columns.get(role).is_none(),
        };
        let missing: Vec<&str> = required.iter().filter(|&&role| lacks(role)).map(|role| role.name()).collect();
        if !missing.is_empty() {
            return Err(missing_columns(table, &missing));
        }
        let used =
            table.options.column.iter().filter(|c| roles.contains(&c.role) && chosen(table, &c.column).is_some());
        ledger.columns_used.extend(used.map(|choice| String::from(choice.clone())));
        let found =
            roles.iter().filter_map(|&role| Some(format!("{}={}", role.name(), table.column_name(columns.get(role)?))));
        let layout = layout.map_or(String::new(), |name| format!("{name} layout, "));
        ledger.guess(&table.path, format!("{}, {layout}columns {}", table.format, found.collect::<Vec<_>>().join(" ")));
        Ok(columns)
    }

    fn by_name(&self, table: &Table, header: &[String], role: Role) -> Result<Option<usize>> {
        let holds_points = |index| table.sampled(index).any(|value| values::point(value).is_some());
        let usable = |&index: &usize| !self.0.contains(&Some(index)) && (role != Role::Point || holds_points(index));
        let free: Vec<usize> = (0..header.len()).filter(usable).collect();
        let last_part = |index: usize| plain(header[index].rsplit('.').next().unwrap_or_default());
        let depth = |&index: &usize| header[index].matches('.').count();
        for spelling in role.spellings() {
            let whole = free.iter().copied().find(|&index| plain(&header[index]) == spelling);
            let nested = || free.iter().copied().filter(|&index| last_part(index) == spelling).min_by_key(depth);
            if let Some(index) = whole.or_else(nested) {
                return Ok(Some(index));
            }
        }
        let stem = match role {
            Role::Lat => "latitude",
            Role::Lon => "longitude",
            Role::Point => "",
            _ => return Ok(None),
        };
        match free.into_iter().filter(|&index| plain(&header[index]).contains(stem)).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [index] => Ok(Some(index)),
            [first, second, ..] => {
                let (role, first, second) = (role.name(), &header[first], &header[second]);
                let cause =
                    format!("`{first}` and `{second}` could both be {role}; choose with --column {role}=\"{second}\"");
                Err(Error::file(&table.path, cause))
            }
        }
    }
}

fn chosen(table: &Table, column: &str) -> Option<usize> {
    let named = table.header.iter().flatten().position(|name| name.eq_ignore_ascii_case(column));
    named.or_else(|| column.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < table.width))
}

/// Whether most sampled values have the shapes that a layout's roles ask for.
fn fits(table: &Table, roles: &[Option<Role>]) -> bool {
    let mostly = |index: usize, shape: Shape| {
        table.sampled(index).filter(|value| shape.fits(value)).count() * 2 >= table.sampled(index).count().max(1)
    };
    let shaped =
        |(index, role): (usize, &Option<Role>)| role.and_then(Shape::of).is_none_or(|shape| mostly(index, shape));
    table.width == roles.len() && roles.iter().enumerate().all(shaped)
}

fn missing_columns(table: &Table, missing: &[&str]) -> Error {
    let flags = |how: &str| missing.iter().map(|role| format!("--column {role}={how}")).collect::<Vec<_>>().join(" ");
    let cause = match &table.header {
        Some(header) => {
            let names: Vec<String> = header.iter().take(30).map(|name| excerpt(name)).collect();
            format!(
                "no column for {}; name it with {} (the columns: {})",
                missing.join(", "),
                flags("NAME"),
                names.join(", ")
            )
        }
        None => {
            let first = table.sample.first().map(|row| excerpt(&row.join(" | "))).unwrap_or_default();
            format!("no known header or layout in `{first}`; give the columns with {}", flags("NAME_OR_NUMBER"))
        }
    };
    Error::file(&table.path, cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spelling_table_is_in_the_order_of_the_roles() {
        assert!(SPELLINGS.iter().enumerate().all(|(index, entry)| entry.0 as usize == index));
    }
}
