//! Records the commit and the compiler, which every row of a sweep carries.

use std::path::Path;
use std::process::Command;

const SOURCES: [&str; 3] = ["src", "Cargo.toml", "Cargo.lock"];

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn commit() -> Option<String> {
    if !Path::new(".git").exists() {
        // `cargo package` leaves the commit in this file.
        let info = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
        return Some(info.split_once("\"sha1\": \"")?.1.get(..12)?.to_owned());
    }
    let changes = output("git", &[&["--no-optional-locks", "status", "--porcelain", "--"][..], &SOURCES].concat())?;
    Some(output("git", &["rev-parse", "--short=12", "HEAD"])? + if changes.is_empty() { "" } else { "-dirty" })
}

fn main() {
    SOURCES.iter().filter(|path| Path::new(path).exists()).for_each(|path| println!("cargo::rerun-if-changed={path}"));
    let compiler = std::env::var("RUSTC").ok().and_then(|rustc| output(&rustc, &["--version"]));
    println!("cargo::rustc-env=POIBENCH_COMMIT={}", commit().as_deref().unwrap_or("unknown"));
    println!("cargo::rustc-env=POIBENCH_COMPILER={}", compiler.as_deref().unwrap_or("unknown"));
}
