//! Which candidates the local search works on when there are too many for a table.

use crate::search::mcops::query::{Length, Query};
use crate::search::mcops::reach::Candidate;
use crate::search::mcops::table::is_complete;

/// The list has this many candidates for each stop that a tour could make, within the sizes below.
const CANDIDATES_PER_STOP: usize = 16;
const MIN_SIZE: usize = 300;
/// Where every distance is at hand, only the table's memory sets a limit.
const MAX_SIZE: usize = 5000;
/// Elsewhere each candidate costs a search of the graph, and closing the table's gaps is cubic.
const MAX_SEARCHED_SIZE: usize = 600;

/// A way off the shortest path is taken to be shared by this many stops.
const STOPS_PER_DETOUR: Length = 4;

/// The candidates with the most popularity for their visit and their share of the way to them.
pub(super) fn shortlist(query: &Query, candidates: &[Candidate]) -> Vec<Candidate> {
    let mut list = candidates.to_vec();
    if list.len() <= MIN_SIZE {
        return list;
    }
    let at_hand = is_complete(&query.network.graph) || query.network.all_pairs.is_some();
    let most = if at_hand { MAX_SIZE } else { MAX_SEARCHED_SIZE };
    let size = (CANDIDATES_PER_STOP * most_stops(query, candidates)).clamp(MIN_SIZE, most);
    if list.len() > size {
        let price = |c: &Candidate| (c.visit + (c.travel - query.direct_cost) / STOPS_PER_DETOUR + 1) as f64;
        list.select_nth_unstable_by_key(size, |c| ((price(c) / c.popularity).to_bits(), c.id));
        list.truncate(size);
    }
    list
}

/// No tour has time for more visits than this.
fn most_stops(query: &Query, candidates: &[Candidate]) -> usize {
    let mut visits: Vec<Length> = candidates.iter().map(|candidate| candidate.visit).collect();
    visits.sort_unstable();
    let mut spare = query.budget - query.direct_cost;
    let fits = |visit: &Length| {
        spare -= visit;
        spare >= 0
    };
    visits.into_iter().take_while(fits).count()
}
