//! Route and region search over points of interest, from raw files to figures.
//!
//! Most of poibench is its command line. The library is for what that cannot do:
//!
//! - [`search`] has the three problems, their algorithms and their checkers, on a [`graph`] of your own or on one
//!   from a data set.
//! - [`dataset`] opens what `poibench build` stored, and gives search instances.
//! - [`Program`] is the whole command line with your algorithms added, so that they run in its sweeps and figures.

#![warn(missing_docs)]

mod build;
mod cli;
pub mod dataset;
mod error;
pub mod graph;
mod ingest;
mod pipeline;
mod query;
mod report;
pub mod search;
mod support;
mod sweep;
mod synth;
#[cfg(test)]
mod testing;

pub use cli::Program;
pub use error::{Error, Result};
