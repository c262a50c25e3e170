//! Kills, failed writes and damaged files lose nothing.

use crate::sandbox::{Sandbox, TOWN, kill, wait_until};

#[test]
fn a_killed_build_leaves_the_last_data_set_and_is_redone() {
    let sandbox = Sandbox::with_town();
    sandbox.ok("generate --out city --checkins 400000");
    sandbox.ok("build checkins city/checkins.txt --out calm");
    sandbox.ok("build checkins town/checkins.txt --out out");
    let before = sandbox.files("out");
    let mut build = sandbox.spawn("build checkins city/checkins.txt --out out");
    wait_until(|| sandbox.path(".out.partial").exists() || build.try_wait().unwrap().is_some());
    kill(build);
    assert!([before, sandbox.files("calm")].contains(&sandbox.files("out")));
    sandbox.ok("build checkins city/checkins.txt --out out");
    assert!(sandbox.files("out") == sandbox.files("calm") && !sandbox.path(".out.partial").exists());
}

const SWEEP: &str = r#"
[sweeps.regions]
dataset = "streets"
algorithms = ["graft", "greedy"]
queries = 12
query = { keywords = 2, budget = "1km" }
"#;

fn rows(sandbox: &Sandbox) -> Vec<(String, Vec<u8>)> {
    sandbox.files("results/p/runs/shards").into_iter().filter(|file| file.0.ends_with(".jsonl")).collect()
}

fn answers(sandbox: &Sandbox) -> Vec<[String; 4]> {
    sandbox
        .table("results/p/runs/regions.csv")
        .iter()
        .map(|row| ["algorithm", "query", "score", "cost"].map(|key| row[key].clone()))
        .collect()
}

#[test]
fn a_killed_sweep_resumes_where_it_was() {
    let (calm, sandbox) = (Sandbox::new(), Sandbox::new());
    [&calm, &sandbox].iter().for_each(|sandbox| sandbox.write("p.toml", [TOWN, SWEEP].concat()));
    calm.ok("run p.toml");
    let run = sandbox.spawn("run p.toml");
    wait_until(|| rows(&sandbox).iter().any(|file| file.1.split(|&byte| byte == b'\n').count() > 3));
    kill(run);
    let finished = rows(&sandbox);
    // The kill may also fall in the middle of a row.
    sandbox.write(&format!("results/p/runs/shards/{}", finished[0].0), [&finished[0].1[..], b"{\"format_ver"].concat());
    assert!(!sandbox.ok("run p.toml").stderr.contains("building"));
    for (name, bytes) in finished {
        assert!(
            sandbox.bytes(&format!("results/p/runs/shards/{name}")).starts_with(&bytes),
            "finished rows were measured again"
        );
    }
    assert_eq!((answers(&sandbox).len(), answers(&sandbox)), (24, answers(&calm)));
}

#[test]
fn a_failed_write_is_an_error_and_keeps_what_was_there() {
    let sandbox = Sandbox::with_town();
    sandbox.build("roads town/city.osm.pbf");
    sandbox.ok("export out --format geojson --out all.json");
    let before = sandbox.files("");
    sandbox.run_limited("-f 4", "build roads town/city.osm.pbf --snap edge --out out").failed(1, &["cannot write"]);
    sandbox.run_limited("-f 4", "export out --format geojson --out all.json").failed(1, &["all.json", "cannot write"]);
    assert!(sandbox.files("") == before);

    sandbox.write("p.toml", [TOWN, SWEEP].concat());
    sandbox.ok("run p.toml --only datasets");
    sandbox.run_limited("-f 6", "run p.toml").failed(1, &["cannot write"]);
    sandbox.ok("run p.toml");
    assert_eq!(answers(&sandbox).len(), 24);
}

#[test]
fn out_never_replaces_another_folder_and_keeps_the_users_files() {
    let sandbox = Sandbox::with_town();
    sandbox.write("thesis/manifest.json", "{}");
    sandbox.run("build roads town/city.osm.pbf --out thesis").failed(1, &["thesis", "not a data set"]);
    sandbox.build("roads town/city.osm.pbf");
    sandbox.write("out/notes.txt", "mine");
    sandbox.build("checkins town/checkins.txt");
    assert_eq!(
        (sandbox.read("thesis/manifest.json"), sandbox.read("out/notes.txt")),
        ("{}".to_owned(), "mine".to_owned())
    );
}

#[test]
fn no_command_replaces_files_that_are_not_its_own() {
    let sandbox = Sandbox::with_town();
    sandbox.build("roads town/city.osm.pbf");
    sandbox.write("mine/edges.csv", "mine");
    sandbox.write("mine/checkins.txt", "mine");
    let before = sandbox.files("");
    for line in [
        "export out --format csv --out mine",
        "generate --out mine",
        "export out --format geojson --out out/manifest.json",
        "lcmsr out --keywords cafe --budget 1km --geojson out/nodes.parquet",
    ] {
        sandbox.run(line).failed(1, &["is not replaced"]);
    }
    assert!(sandbox.files("") == before);

    sandbox.ok("generate --out town --junctions 400 --places 300 --checkins 5000");
    sandbox.exported("places");
    sandbox.build("checkins town/checkins.txt");
    assert!(!sandbox.exported("benefits").is_empty() && !sandbox.path("csv/places.csv").exists());
}

#[test]
fn a_damaged_or_newer_data_set_is_refused() {
    let sandbox = Sandbox::with_town();
    let kinds = [
        ("checkins town/checkins.txt", "sers out --near -32,36 --budget 6h", "staircases.parquet"),
        ("roads town/city.osm.pbf", "lcmsr out --keywords cafe --budget 1km", "index.bin"),
    ];
    for (build, query, read_by_query) in kinds {
        sandbox.build(build);
        for (name, bytes) in sandbox.files("out").into_iter().filter(|file| file.0 != "manifest.json") {
            let mut flipped = bytes.clone();
            flipped[bytes.len() / 20] ^= 1;
            for damaged in [&flipped[..], &bytes[..bytes.len() / 2]] {
                sandbox.write(&format!("out/{name}"), damaged);
                sandbox.run("info out").failed(1, &[&name, "damaged"]);
                if name == read_by_query {
                    sandbox.run(query).failed(1, &[&name, "damaged"]);
                }
            }
            sandbox.write(&format!("out/{name}"), bytes);
        }
        sandbox.edit("out/manifest.json", "\"format_version\": 1", "\"format_version\": 99");
        sandbox.run(query).failed(1, &["version 99", "upgrade"]);
        sandbox.write("out/manifest.json", "{\"form");
        sandbox.run(query).failed(1, &["manifest.json", "damaged"]);
    }
}
