//! Graphs as adjacency arrays, and shortest paths on them.

mod adjacency;
mod components;
mod dijkstra;

pub use adjacency::{Edge, Graph, Link};
pub(crate) use components::DisjointSets;
pub use dijkstra::Dijkstra;

/// A node: an index from 0 into a [`Graph`]. The ids of the input files live in the data set.
pub type NodeId = u32;

/// An edge: an index into [`Graph::edges`].
pub type EdgeId = u32;

/// A length or a time, in whole units so that sums are exact. Each problem says which unit it uses.
pub type Cost = u64;

/// The distance to a node that cannot be reached. A few of these add up without overflow.
pub const UNREACHABLE: Cost = Cost::MAX / 8;
