//! The three kinds of data set, as `poibench build` stores them, and the search instances they give.
//!
//! ```no_run
//! use poibench::dataset::Checkins;
//! use poibench::graph::Seconds;
//! use poibench::search::{Problem, Settings, sers};
//!
//! let data = Checkins::open("datasets/new-york/gowalla")?;
//! let instance = data.instance("12505", Seconds::hours(6), &["food", "shops"])?;
//! let outcome = (sers::Instance::ALGORITHMS[0].solve)(&instance, &Settings::default());
//! let ids: Vec<&str> = outcome.answers[0].nodes.iter().map(|&node| data.id(node)).collect();
//! println!("{ids:?}");
//! # Ok::<(), poibench::Error>(())
//! ```

pub(crate) mod attractions;
pub(crate) mod checkins;
pub(crate) mod export;
pub(crate) mod manifest;
pub(crate) mod roads;
mod sections;
pub(crate) mod staging;
pub(crate) mod stops;

pub use attractions::Attractions;
pub use checkins::Checkins;
pub use roads::{Roads, Subnetwork};

const NODES: &str = "nodes.parquet";
const EDGES: &str = "edges.parquet";
