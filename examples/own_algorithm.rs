//! poibench with one more SERS algorithm. It runs in the sweeps, and appears in the figures, beside the built-in ones:
//!
//! ```sh
//! cargo run --release --example own_algorithm -- run pipelines/demo.toml --only sers-budget
//! ```

use poibench::Program;
use poibench::search::sers::{Instance, Route};
use poibench::search::{Algorithm, Outcome, Parameter, Settings, Status, Watch};

/// Pipelines can vary it as `beam.width`, and `sers` takes `--set width=8`.
const WIDTH: Parameter = Parameter::new("width", 16.0, 1.0, 1e6);

/// Beam search: extends the best few routes by one move at a time.
fn beam(instance: &Instance, settings: &Settings) -> Outcome<Route> {
    let mut watch = Watch::start(settings);
    let mut best = Route::new(instance, vec![instance.start]);
    let (mut beam, mut visited) = (vec![best.clone()], 1);
    while !beam.is_empty() && !watch.expired_now() {
        let mut longer = Vec::new();
        for route in &beam {
            let links = instance.network.graph.links(route.nodes[route.nodes.len() - 1]);
            let fitting = links.iter().filter(|link| route.cost + link.cost <= instance.budget);
            longer.extend(fitting.map(|link| Route::new(instance, [&route.nodes[..], &[link.head]].concat())));
        }
        visited += longer.len();
        longer.sort_by(|a, b| b.score.total_cmp(&a.score).then(a.cost.cmp(&b.cost)));
        longer.truncate(settings.value(&WIDTH) as usize);
        if let Some(leader) = longer.first().filter(|leader| leader.score > best.score) {
            best = leader.clone();
        }
        beam = longer;
    }
    Outcome::new(watch.status(Status::Feasible), vec![best]).counting("nodes_visited", visited as f64)
}

fn main() -> std::process::ExitCode {
    let algorithm = Algorithm::new("beam", "keeps the best few routes of each length", beam);
    Program::new().with(algorithm.with_parameters(&[WIDTH])).main()
}
