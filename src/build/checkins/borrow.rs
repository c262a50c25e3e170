//! Categories for venues that have none, from places near them.

use std::path::PathBuf;

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::venues::Visits;
use crate::Result;
use crate::build::{places, warn_if_swapped};
use crate::graph::{BoundingBox, LonLat, NodeId};
use crate::ingest::categories::Classifier;
use crate::ingest::ledger::Ledger;
use crate::ingest::places::Place;
use crate::ingest::table::ReadOptions;
use crate::ingest::terms::terms;

/// A place of like name lends its category from this far, in metres.
const NAMESAKE_REACH: f64 = 150.0;

/// Any other place lends it from this far.
const NEIGHBOUR_REACH: f64 = 50.0;

/// The share of letter pairs that like names have in common.
const LIKENESS: f64 = 0.75;

/// Whether all the words of one name are in the other, or the two are spelled nearly alike.
fn are_alike(a: &[String], b: &[String]) -> bool {
    let within = |few: &[String], many: &[String]| few.iter().all(|word| many.contains(word));
    !a.is_empty()
        && !b.is_empty()
        && (within(a, b) || within(b, a) || strsim::sorensen_dice(&a.concat(), &b.concat()) >= LIKENESS)
}

struct Lenders {
    places: Vec<(Place, Vec<String>)>,
    tree: RTree<GeomWithData<[f64; 3], usize>>,
}

impl Lenders {
    /// The place to borrow from, and whether it was found by name.
    fn find(&self, at: LonLat, name: &str) -> Option<(usize, bool)> {
        let near = self.tree.nearest_neighbor_iter_with_distance_2(at.in_space());
        let mut near =
            near.take_while(|place| place.1 <= NAMESAKE_REACH.powi(2)).map(|place| (place.0.data, place.1)).peekable();
        let nearest = near.peek().filter(|place| place.1 <= NEIGHBOUR_REACH.powi(2)).map(|place| (place.0, false));
        let name = terms(name);
        near.find(|place| are_alike(&name, &self.places[place.0].1)).map(|place| (place.0, true)).or(nearest)
    }
}

/// Gives all check-ins of each venue without a category the one it borrows from `sources`.
pub(super) fn categories(
    visits: &mut Visits,
    sources: &[PathBuf],
    options: &ReadOptions,
    ledger: &mut Ledger,
) -> Result<()> {
    if sources.is_empty() {
        return Ok(());
    }
    let area = BoundingBox::around(visits.stops.positions.iter().flatten().copied());
    let (classifier, mut places) = (Classifier { tree: None, level: 1 }, Vec::new());
    for path in sources {
        let (loaded, tally) = places::load(path, options, None, ledger)?;
        ledger.enter_side("place", path, tally);
        area.inspect(|&area| warn_if_swapped(path, loaded.iter().map(|place| place.at), area, ledger));
        let lends = |place: &Place| classifier.class(&place.label).is_some();
        let named = |place: Place| (terms(&place.name), place);
        places.par_extend(loaded.into_par_iter().filter(lends).map(named).map(|(name, place)| (place, name)));
    }
    let points = places.iter().enumerate().map(|(index, place)| GeomWithData::new(place.0.at.in_space(), index));
    let lenders = Lenders { tree: RTree::bulk_load(points.collect()), places };

    let Visits { trails, labels, shares, stops, .. } = visits;
    let mut has_own = vec![false; stops.ids.len()];
    shares.iter().for_each(|share| has_own[share.node as usize] |= !labels[share.value as usize].is_empty());
    let loan =
        |node: usize| lenders.find(stops.positions[node].filter(|_| !has_own[node])?, stops.names.get(node as u32));
    let loans: Vec<Option<(usize, bool)>> = (0..has_own.len()).into_par_iter().map(loan).collect();
    let first_lent = labels.len();
    labels.extend(lenders.places.into_iter().map(|place| place.0.label));
    // A venue that is no longer a node has a number beyond them all.
    let lent = |node: NodeId| Some((first_lent + (*loans.get(node as usize)?)?.0) as u32);
    trails.sites.relabel(lent);
    shares.iter_mut().for_each(|share| share.value = lent(share.node).unwrap_or(share.value));
    let [by_name, by_distance] =
        [true, false].map(|named| loans.iter().flatten().filter(|loan| loan.1 == named).count());
    ledger.count("borrowed_by_name", by_name);
    ledger.count("borrowed_by_distance", by_distance);
    Ok(())
}
