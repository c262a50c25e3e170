//! The one error type: every failure names its file, its line where there is one, and its cause.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, worded for the person who has to mend it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be read, written or understood.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// One line of a file is at fault.
    #[error("{}, line {line}: {cause}", path.display())]
    Line {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1.
        line: u64,
        /// What is wrong with it.
        cause: String,
    },
    /// The request makes no sense, whatever the data: an unknown name, a value out of range.
    #[error("{0}")]
    Usage(String),
    /// Any other failure.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Error::File { path: path.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn line(path: &Path, line: u64, cause: impl Display) -> Self {
        Error::Line { path: path.to_owned(), line, cause: cause.to_string() }
    }

    /// "unknown `what` `name`", with the nearest of the known names.
    pub(crate) fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        Error::Usage(unknown_name(what, name, known))
    }
}

/// A list of choices up to this long is spelled out in a message.
const LISTED_CHOICES: usize = 12;

/// The sentence for a name that is not among the known ones.
pub(crate) fn unknown_name<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let mut seen = std::collections::HashSet::new();
    let known: Vec<&str> = known.into_iter().filter(|&k| !k.is_empty() && seen.insert(k)).collect();
    let lower = name.to_lowercase();
    let likeness = |k: &str| strsim::jaro_winkler(&lower, &k.to_lowercase());
    let nearest = known.iter().map(|k| (likeness(k), k)).rev().max_by(|a, b| a.0.total_cmp(&b.0));
    let mut message = format!("unknown {what} `{name}`");
    if let Some((_, nearest)) = nearest {
        message += &format!("; did you mean `{nearest}`?");
    }
    if (2..=LISTED_CHOICES).contains(&known.len()) {
        message += &format!(" (known: {})", known.join(", "));
    }
    message
}

/// Attaches a path to a foreign error.
pub(crate) trait At<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> At<T> for Result<T, E> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::file(path, cause))
    }
}
