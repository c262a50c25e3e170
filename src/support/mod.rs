//! Small tools that every layer may use.

pub(crate) mod console;
pub(crate) mod files;
pub(crate) mod keys;
pub(crate) mod parallel;
pub(crate) mod parquet;
pub(crate) mod strings;
pub(crate) mod text;
