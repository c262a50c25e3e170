//! Each algorithm on one instance from the stages' data sets.

use std::path::Path;

use criterion::{Criterion, SamplingMode};
use poibench::dataset::{Attractions, Checkins, Roads};
use poibench::graph::{Millimetres, Seconds};
use poibench::search::{Problem, Settings};

/// Times the algorithms called `names`, or all if there are none.
fn time<P: Problem>(criterion: &mut Criterion, query: &str, instance: &P, names: &[&str]) {
    let (mut group, settings) = (criterion.benchmark_group(format!("{} {query}", P::NAME)), Settings::default());
    group.sampling_mode(SamplingMode::Flat);
    for algorithm in P::ALGORITHMS.iter().filter(|algorithm| names.is_empty() || names.contains(&algorithm.name)) {
        group.bench_function(algorithm.name, |bencher| bencher.iter(|| (algorithm.solve)(instance, &settings)));
    }
    group.finish();
}

pub fn all(criterion: &mut Criterion, folder: &Path) {
    let visits = Checkins::open(folder.join("visits")).unwrap();
    let route = visits.instance(visits.id(0), Seconds::hours(7), &["arts_entertainment", "shops", "food"]).unwrap();
    time(criterion, "7h", &route, &[]);

    let streets = Roads::open(folder.join("streets")).unwrap();
    let subnetwork = || streets.subnetwork("cafe bar museum", Millimetres::from_metres(5000.0), None).unwrap();
    criterion.bench_function("lcmsr keyword scores", |bencher| bencher.iter(subnetwork));
    time(criterion, "5km", &subnetwork().instance, &[]);

    let tour = |name: &str, to, hours| {
        let data = Attractions::open(folder.join(name)).unwrap();
        data.instance(data.id(0), data.id(to), Seconds::hours(hours)).unwrap()
    };
    time(criterion, "300 attractions 4h", &tour("sights", 1, 4), &[]);
    time(criterion, "3000 nodes 16h", &tour("junctions", 1500, 16), &["local-search", "heuristic"]);
}
