//! Test data that is kept outside the repository.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A file of the reference data in the `shared` folder beside the checkout. Without it the test says that it skipped.
pub fn shared(name: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name);
    if !path.exists() {
        // Straight to stderr, which the test harness does not capture.
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        let _ = writeln!(std::io::stderr(), "skipped {test}: the reference file {name} is not there");
    }
    path.exists().then_some(path)
}
