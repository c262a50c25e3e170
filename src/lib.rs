#![warn(missing_docs)]
mod build;
pub mod dataset;
mod error;
pub mod graph;
mod ingest;
pub mod search;
mod support;
mod synth;
#[cfg(test)]
mod testing;
pub use error::{Error, Result};
