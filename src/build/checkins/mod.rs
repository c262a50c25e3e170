//! From raw check-ins to the SERS graph.

mod benefits;
mod borrow;
mod clock;
mod moves;
mod trails;
mod venues;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Recipe;
use crate::Result;
use crate::dataset::checkins::Contents;
use crate::dataset::staging::Written;
use crate::graph::{BoundingBox, Seconds};
use crate::ingest::checkins::{self, Merger};
use crate::ingest::ledger::{Ledger, Reason};
use crate::ingest::table::{ReadOptions, Table};
use benefits::Measure;
use clock::{Clock, Day};
use trails::Trails;

/// Build a check-in graph, for `sers`
#[derive(Clone, Debug, clap::Args, Serialize, Deserialize)]
#[serde(default = "super::flag_defaults", deny_unknown_fields)]
pub(crate) struct CheckinsRecipe {
    /// The check-ins: a table with a user, a venue and a time in each row
    #[arg(value_name = "FILE")]
    #[serde(skip_serializing)]
    pub input: PathBuf,
    /// A list of venues, for names and for the coordinates and categories that the check-ins lack
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing)]
    venues: Option<PathBuf>,
    /// A place list or OSM file that venues without a category borrow one from; may be repeated
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing)]
    places: Vec<PathBuf>,
    /// Foursquare's or Gowalla's category tree [default: a built-in table of category words]
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing)]
    category_tree: Option<PathBuf>,
    /// The zone of the local day, such as America/New_York [default: the offset column, else the zone at the venue]
    #[arg(long, value_name = "ZONE")]
    timezone: Option<String>,
    /// Keep venues with at least this many check-ins
    #[arg(long, value_name = "N", default_value_t = 10)]
    min_checkins: u32,
    /// Two check-ins are a move only if more than this lies between them
    #[arg(long, value_name = "DURATION", default_value = "1h")]
    min_gap: Seconds,
    /// Keep this many edges out of each venue: those with most moves, then the cheapest
    #[arg(long, value_name = "N", visible_alias = "max-degree")]
    max_out_degree: Option<usize>,
    /// Keep only check-ins inside this box
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true)]
    bbox: Option<BoundingBox>,
    /// Keep only check-ins on or after this local day
    #[arg(long, value_name = "YYYY-MM-DD")]
    since: Option<Day>,
    /// Keep only check-ins on or before this local day
    #[arg(long, value_name = "YYYY-MM-DD")]
    until: Option<Day>,
    /// Drop a check-in that its user could reach only faster than this
    #[arg(long, value_name = "KM/H")]
    max_speed: Option<f64>,
    /// What a venue's benefit counts
    #[arg(long, value_name = "WHAT", default_value = "checkins")]
    benefit: Measure,
    /// The level of the category tree that gives the classes; 1 is the eight top-level ones
    #[arg(long, value_name = "N", default_value_t = 1)]
    class_level: usize,
    /// The τ levels of the bounds that sub and mub use
    #[arg(long, value_name = "DURATIONS", value_delimiter = ',', default_value = "5h,10h")]
    tau: Vec<Seconds>,
    #[command(flatten)]
    read: ReadOptions,
}

impl Recipe for CheckinsRecipe {
    const VERSION: u32 = 2;

    fn inputs(&mut self) -> Vec<(&'static str, &mut PathBuf)> {
        let mut inputs = vec![("checkins", &mut self.input)];
        inputs.extend(self.venues.iter_mut().map(|path| ("venues", path)));
        inputs.extend(self.places.iter_mut().map(|path| ("places", path)));
        inputs.extend(self.category_tree.iter_mut().map(|path| ("category_tree", path)));
        inputs
    }

    fn read_options(&self) -> &ReadOptions {
        &self.read
    }

    fn make(&self, folder: &Path, ledger: &mut Ledger) -> Result<Written> {
        let clock = Clock::new(self.timezone.as_deref())?;
        let listed = self.read_venues(ledger)?;
        let (mut file, tally) = checkins::read(&self.input, &self.read, listed, self.bbox, ledger)?;
        ledger.enter(&self.input, tally);
        clock.settle(&mut file, &self.input, ledger);

        let mut trails = Trails::in_order(&mut file);
        ledger.rows.drop(Reason::OutsideDates, trails.keep_days(&clock, self.since, self.until));
        ledger.rows.drop(Reason::Duplicate, trails.drop_duplicates());
        ledger.rows.drop(Reason::TooFast, self.max_speed.map_or(0, |speed| trails.drop_faster_than(speed)));
        let (kept, rare_rows) = trails.keep_venues(&file.venues, self.min_checkins);
        ledger.rows.drop(Reason::RareVenue, rare_rows);

        if self.venues.is_some() && !kept.is_empty() && !kept.iter().any(|&venue| file.venues.is_listed(venue)) {
            ledger.warn("the file given with --venues lists none of the venues; do the two files use the same ids?");
        }
        let mut visits = venues::summarise(trails, &kept, file, ledger);
        borrow::categories(&mut visits, &self.places, &self.read, ledger)?;
        let (classes, benefits) =
            benefits::by_class(&visits, self.category_tree.as_deref(), self.class_level, self.benefit, ledger)?;
        let (trails, venues) = visits.into_parts();
        let edges = moves::edges(trails, &clock, self.min_gap, self.max_out_degree, ledger);
        self.warn_if_empty(kept.len(), edges.iter().map(Vec::len).sum(), ledger);
        Contents { venues, edges, classes, benefits }.write(folder, &self.tau)
    }
}

impl CheckinsRecipe {
    fn read_venues(&self, ledger: &mut Ledger) -> Result<Option<Merger>> {
        let Some(path) = &self.venues else { return Ok(None) };
        let (list, tally) = Merger::with_list(Table::open(path, &self.read)?, self.bbox, ledger)?;
        ledger.enter_side("venue", path, tally);
        Ok(Some(list))
    }

    fn warn_if_empty(&self, nodes: usize, edges: usize, ledger: &mut Ledger) {
        if nodes == 0 {
            let cause = match ledger.rows.dropped.iter().max_by_key(|dropped| dropped.1).map(|dropped| dropped.0) {
                Some(Reason::OutsideBbox) => "the check-ins lie outside --bbox (W,S,E,N: longitude first)".to_owned(),
                Some(Reason::OutsideDates) => "the check-ins lie outside --since and --until".to_owned(),
                Some(Reason::UnlistedVenue) => "the file given with --venues does not list their venues".to_owned(),
                _ => format!("no venue has the {} check-ins of --min-checkins", self.min_checkins),
            };
            ledger.warn(format!("nothing is left, so the graph is empty: {cause}"));
        } else if edges == 0 {
            ledger.warn(format!(
                "the graph has no edges: nobody is at two venues on one day more than {} apart",
                self.min_gap
            ));
        }
    }
}
