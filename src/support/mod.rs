//! Small tools that every layer may use.

pub(crate) mod cache;
pub(crate) mod console;
pub(crate) mod counting_sort;
pub(crate) mod files;
pub(crate) mod interner;
pub(crate) mod keys;
pub(crate) mod parallel;
pub(crate) mod parquet;
pub(crate) mod strings;
pub(crate) mod text;
