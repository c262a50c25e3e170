//! Sweeps: seeded workloads, the one measuring loop, its executors and the summaries.
//!
//! A sweep is a grid of points. One algorithm on the queries of one point is a shard, whose rows are stored under a
//! digest of everything that they depend on. So sweeps that share a point measure it once, and a changed sweep
//! measures only what is new.

mod local;
mod plan;
mod runs;
mod shard;
mod slurm;
mod spec;
mod summary;
mod worker;
mod workload;

pub(crate) use local::{run_locally, run_task};
pub(crate) use plan::{Coordinate, Plan, Subject};
pub(crate) use shard::Provenance;
pub(crate) use slurm::Slurm;
pub(crate) use spec::{DATASET_AXIS, INSTANCE_AXIS, ProblemName, SweepSpec};
pub(crate) use summary::{Cell, OPTIMUM_SHARE, RATIO, Summary};
pub(crate) use worker::serve;
pub(crate) use workload::{Drawer, Workload};

/// Raised when the same sweep gives other queries, rows or summaries, which makes the stored ones stale.
pub(crate) const VERSION: u32 = 1;

/// The layout of workloads, shards, rows and summaries. Every earlier version must stay readable.
const FORMAT_VERSION: u64 = 1;
