//! Benchmarks of every stage and solver, on a generated city. `make bench` runs them.

mod solvers;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};

const PIPELINE: &str = r#"
[sweeps.routes]
dataset = "visits"
queries = 10
query = { budget = "4h", categories = 3 }
vary.categories = [1, 2, 3]

[checkins.visits]
input = "checkins.txt"

[figures.work]
title = "Work"
sweep = "routes"
y = ["nodes_visited"]
"#;

/// Each stage is timed as a whole command, from process start to exit. Later ones read what earlier ones wrote.
const STAGES: [(&str, &str); 14] = [
    ("generate", "generate --out . --junctions 10000 --places 10000 --checkins 200000"),
    ("build checkins", "build checkins checkins.txt --out visits"),
    ("build checkins with borrowing", "build checkins checkins.txt --places city.osm.pbf --out borrowed"),
    ("build roads", "build roads city.osm.pbf --out streets"),
    ("build roads with edge snapping", "build roads city.osm.pbf --snap edge --out split"),
    ("build attractions", "build attractions visits --roads streets --nodes 300 --out sights"),
    ("build attractions with 3000 nodes", "build attractions streets --nodes 3000 --out junctions"),
    ("export csv", "export streets --format csv --out csv"),
    ("export dimacs", "export streets --format dimacs --out net"),
    ("build roads from dimacs", "build roads net.gr --coords net.co --places csv/places.csv --out dimacs"),
    ("query with a map", "lcmsr streets --keywords cafe --budget 3km --algorithm greedy --map map.png"),
    ("sweep", "run p.toml --only routes --force"),
    ("figure", "run p.toml --only work --force"),
    ("pipeline that is up to date", "run p.toml"),
];

fn run(folder: &Path, line: &str) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_poibench")).current_dir(folder).args(line.split(' ')).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
}

fn main() {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("stages");
    std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(folder.join("p.toml"), PIPELINE)).unwrap();
    STAGES.iter().for_each(|stage| run(&folder, stage.1));

    let quick = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300));
    let mut criterion = quick.measurement_time(Duration::from_secs(2)).configure_from_args();
    let mut group = criterion.benchmark_group("stage");
    group.sampling_mode(SamplingMode::Flat);
    for (name, line) in STAGES {
        group.bench_function(name, |bencher| bencher.iter(|| run(&folder, line)));
    }
    group.finish();
    solvers::all(&mut criterion, &folder);
    criterion.final_summary();
}
