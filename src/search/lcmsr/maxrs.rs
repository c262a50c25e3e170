//! The maximising range sum query: the heaviest rectangle of a fixed size.

use super::ranking::network;
use super::tree::Network;
use super::tree_dp::TreeDp;
use super::{Instance, Region, Site, steiner};
use crate::search::{Outcome, Parameter, Settings, Status, Watch};

/// The rectangle's extent from west to east, in metres.
pub(super) const WIDTH: Parameter = Parameter::new("width", 500.0, 0.0, 1e8);

/// The rectangle's extent from south to north, in metres.
pub(super) const HEIGHT: Parameter = Parameter::new("height", 500.0, 0.0, 1e8);

const MILLIMETRES_PER_METRE: f64 = 1000.0;

/// MaxRS, the rival of Cao et al. (2014, section 7.5), solved exactly by the plane sweep of Imai and Asano (1983).
///
/// The one region is a Steiner tree over the nodes of the rectangle's sites. If that is over the budget, or the sites
/// lie in several components, it is the best connected piece that fits. Without a site that has weight the outcome is
/// infeasible.
pub(super) fn solve(instance: &Instance, settings: &Settings) -> Outcome<Region> {
    let mut watch = Watch::start(settings);
    let counts = |site: &Site| site.weight > 0.0 && site.position.iter().all(|x| x.is_finite());
    let mut sites: Vec<Site> = instance.sites.iter().copied().filter(counts).collect();
    let Some(window) = best_window(&mut sites, settings.value(&WIDTH), settings.value(&HEIGHT), &mut watch) else {
        return Outcome::new(Status::Infeasible, Vec::new());
    };
    let mut weights = vec![0.0; instance.graph.node_count()];
    for site in sites.iter().filter(|site| contains(window, site)) {
        weights[site.node as usize] += site.weight;
    }
    let network = Network { weights: &weights, ..network(instance) };
    let forest = steiner::connect(network);
    let connecting_length: f64 = forest.members.iter().map(|member| member.cost as f64).sum();
    let region = TreeDp::default().best(&forest, network.budget, 0.0, &mut watch).map(|tree| Region {
        weight: tree.value.weight,
        window: Some(window),
        ..Region::new(instance, tree.nodes, tree.edges)
    });
    Outcome::new(watch.status(Status::Feasible), Vec::from_iter(region))
        .counting("rectangle_weight", weights.iter().sum())
        .counting("connecting_length", connecting_length / MILLIMETRES_PER_METRE)
}

fn contains([west, south, east, north]: [f64; 4], site: &Site) -> bool {
    (west..=east).contains(&site.position[0]) && (south..=north).contains(&site.position[1])
}

/// Some best rectangle has a site on its west side and one on its south side, so only those are tried.
fn best_window(sites: &mut [Site], width: f64, height: f64, watch: &mut Watch) -> Option<[f64; 4]> {
    sites.sort_by(|a, b| a.position[0].total_cmp(&b.position[0]));
    let mut souths: Vec<f64> = sites.iter().map(|site| site.position[1]).collect();
    souths.sort_by(f64::total_cmp);
    souths.dedup();
    let covering = |site: &Site| {
        let y = site.position[1];
        souths.partition_point(|south| south + height < y)..souths.partition_point(|&south| south <= y)
    };
    let mut sums = RangeSums::new(souths.len());
    let (mut best, mut best_weight, mut entered) = (None, f64::NEG_INFINITY, 0);
    for site in sites.iter() {
        let west = site.position[0];
        while let Some(next) = sites.get(entered).filter(|next| next.position[0] <= west + width) {
            sums.add(covering(next), next.weight);
            entered += 1;
        }
        if sums.greatest() > best_weight {
            let south = souths[sums.position_of_greatest()];
            (best, best_weight) = (Some([west, south, west + width, south + height]), sums.greatest());
        }
        sums.add(covering(site), -site.weight);
        if watch.exceeded(size_of_val(sites) + size_of_val(&sums.spans[..])) {
            break;
        }
    }
    best
}

/// Numbers under additions to ranges, kept as a segment tree of their differences.
struct RangeSums {
    /// Span `i` is made of spans `2i` and `2i + 1`; the second half are single differences.
    spans: Vec<Span>,
}

#[derive(Clone, Copy, Default)]
struct Span {
    sum: f64,
    greatest_prefix: f64,
}

impl RangeSums {
    fn new(count: usize) -> Self {
        RangeSums { spans: vec![Span::default(); 2 * (count + 1).next_power_of_two()] }
    }

    fn add(&mut self, range: std::ops::Range<usize>, amount: f64) {
        for (position, change) in [(range.start, amount), (range.end, -amount)] {
            let mut at = self.spans.len() / 2 + position;
            let sum = self.spans[at].sum + change;
            self.spans[at] = Span { sum, greatest_prefix: sum };
            while at > 1 {
                at /= 2;
                let (left, right) = (self.spans[2 * at], self.spans[2 * at + 1]);
                let greatest_prefix = left.greatest_prefix.max(left.sum + right.greatest_prefix);
                self.spans[at] = Span { sum: left.sum + right.sum, greatest_prefix };
            }
        }
    }

    fn greatest(&self) -> f64 {
        self.spans[1].greatest_prefix
    }

    fn position_of_greatest(&self) -> usize {
        let mut at = 1;
        while at < self.spans.len() / 2 {
            at = 2 * at + usize::from(self.spans[2 * at].greatest_prefix < self.spans[at].greatest_prefix);
        }
        at - self.spans.len() / 2
    }
}
