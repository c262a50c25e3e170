//! Notes, warnings and progress bars on stderr, and results on stdout.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::{Error, Result};

/// A line on stderr. A closed stderr is no reason to stop.
pub(crate) fn note(message: impl Display) {
    if cfg!(test) {
        // Only this macro's output is captured by the test harness.
        return eprintln!("{message}");
    }
    let _ = writeln!(std::io::stderr(), "{message}");
}

pub(crate) fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}

/// Writes a result to stdout. A reader that has seen enough, such as `head`, is no error.
pub(crate) fn print(text: impl Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.to_string().trim_end()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::Failed(format!("stdout: {error}"))),
        _ => Ok(()),
    }
}

/// A bar over `steps` steps. It draws only on a terminal, and clears itself when dropped.
pub(crate) fn bar(label: impl Display, steps: u64) -> ProgressBar {
    styled(label, steps, "{msg} [{wide_bar}] {pos}/{len} {eta}")
}

/// A bar over a number of bytes.
pub(crate) fn byte_bar(label: impl Display, bytes: u64) -> ProgressBar {
    styled(label, bytes, "{msg} [{wide_bar}] {bytes}/{total_bytes} {eta}")
}

fn styled(label: impl Display, length: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates above are valid").progress_chars("=> ");
    ProgressBar::new(length).with_style(style).with_message(label.to_string()).with_finish(ProgressFinish::AndClear)
}
