//! The nodes within reach of both ends of a query.

use super::query::{Length, Query};
use crate::graph::NodeId;

/// A node that scores, and that a tour has time to visit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    /// Its node, or its row once it is in a [`super::table::Table`].
    pub id: u32,
    pub popularity: f64,
    pub visit: Length,
    /// The shortest way to the destination that passes it.
    pub travel: Length,
}

impl Candidate {
    /// Popularity for each unit of visit cost (the paper's θ); infinite for a free visit.
    pub fn ratio(&self) -> f64 {
        self.popularity / self.visit as f64
    }
}

/// The distances from both ends.
pub(super) struct Reach {
    pub from_source: Vec<Length>,
    pub to_destination: Vec<Length>,
    /// Highest ratio first.
    pub candidates: Vec<Candidate>,
}

impl Reach {
    /// `None` if a limit is hit.
    pub fn new(query: &mut Query) -> Option<Reach> {
        let graph = &query.network.graph;
        query.held += 2 * size_of::<Length>() * graph.node_count();
        let from_source = distances(query, query.instance.source)?;
        let round_trip = query.instance.source == query.instance.destination;
        let to_destination =
            if round_trip { from_source.clone() } else { distances(query, query.instance.destination)? };
        let candidate = |id: NodeId| {
            let travel = from_source[id as usize] + to_destination[id as usize];
            let (popularity, visit) = (query.popularity(id), query.visit(id));
            (popularity > 0.0 && travel + visit <= query.budget).then_some(Candidate { id, popularity, visit, travel })
        };
        let mut candidates: Vec<_> = graph.nodes().filter_map(candidate).collect();
        candidates.sort_unstable_by(|a, b| b.ratio().total_cmp(&a.ratio()).then(a.id.cmp(&b.id)));
        query.held += size_of::<Candidate>() * candidates.capacity();
        (!query.out_of_room(0)).then_some(Reach { from_source, to_destination, candidates })
    }
}

fn distances(query: &mut Query, from: NodeId) -> Option<Vec<Length>> {
    let nodes = query.network.graph.nodes();
    if query.out_of_room(0) {
        return None;
    }
    if let Some(pairs) = &query.network.all_pairs {
        return Some(nodes.map(|to| query.length(pairs.distance(from, to))).collect());
    }
    let complete = query.explorer.run(from, |_| !query.watch.expired());
    complete.then(|| nodes.map(|to| query.length(query.explorer.distance(to))).collect())
}
