//! An irregular street grid with avenues, shopping streets, parks and a river.

use rand::RngExt;
use rand_pcg::Pcg64;

use crate::graph::{LonLat, METRES_PER_DEGREE};

/// The city's south-west corner. It lies in the open Atlantic, so that nobody takes it for a real one.
const CORNER: [f64; 2] = [-32.0, 36.0];

/// Metres between junctions.
pub(super) const BLOCK: f64 = 110.0;

/// Every so many streets, one is an avenue that is never broken and bridges the river.
const AVENUE_EVERY: usize = 9;

/// A way ends after this many blocks.
const LONGEST_WAY: usize = 6;

pub(super) struct Way {
    pub class: &'static str,
    /// Indexes into the points.
    pub points: Vec<u32>,
}

pub(super) struct Streets {
    /// Metres east and north of the corner: the junctions row by row, and then the bends.
    pub points: Vec<[f64; 2]>,
    pub ways: Vec<Way>,
    /// Blocks with houses, by their two junctions.
    pub blocks: Vec<[u32; 2]>,
    /// Those of them that are on shopping streets, the busier the more often.
    pub shopping: Vec<[u32; 2]>,
}

pub(super) fn position([x, y]: [f64; 2]) -> LonLat {
    let lon = CORNER[0] + x / (METRES_PER_DEGREE * CORNER[1].to_radians().cos());
    LonLat::new(lon, CORNER[1] + y / METRES_PER_DEGREE).unwrap_or_default()
}

/// Whether the river or a park leaves no room for streets.
fn is_open_land([x, y]: [f64; 2], width: f64) -> bool {
    let river = 0.62 * width + 0.07 * width * (5.0 * y / width).sin();
    (x - river).abs() < 0.9 * BLOCK || (x / 610.0).sin() * (y / 730.0 + 1.0).sin() > 0.93
}

impl Streets {
    pub fn lay_out(junctions: usize, rng: &mut Pcg64) -> Self {
        let side = junctions.isqrt();
        let mut junction = |index: usize| {
            let (x, y) = ((index % side) as f64 * BLOCK, (index / side) as f64 * BLOCK);
            let mut jitter = || rng.random_range(-0.2..0.2) * BLOCK;
            [x + 130.0 * (y / 900.0).sin() + jitter(), y + 110.0 * (x / 1200.0).cos() + jitter()]
        };
        let points = (0..side * side).map(&mut junction).collect();
        let mut streets = Streets { points, ways: Vec::new(), blocks: Vec::new(), shopping: Vec::new() };
        for line in 0..side {
            let is_avenue = line % AVENUE_EVERY == AVENUE_EVERY / 2;
            streets.add_street((0..side).map(|step| (line * side + step) as u32).collect(), is_avenue, rng);
            streets.add_street((0..side).map(|step| (step * side + line) as u32).collect(), is_avenue, rng);
        }
        streets
    }

    fn add_street(&mut self, junctions: Vec<u32>, is_avenue: bool, rng: &mut Pcg64) {
        let width = junctions.len() as f64 * BLOCK;
        for stretch in junctions.windows(2).collect::<Vec<_>>().chunks(LONGEST_WAY) {
            let class = if is_avenue {
                "secondary"
            } else if rng.random_bool(0.08) {
                "footway"
            } else {
                "residential"
            };
            let bustle = if rng.random_bool(if is_avenue { 0.4 } else { 0.03 }) {
                rng.random_range(1..=3usize).pow(2)
            } else {
                0
            };
            for block in stretch {
                let [from, to] = [block[0], block[1]].map(|junction| self.points[junction as usize]);
                let is_open = is_open_land(from, width) || is_open_land(to, width);
                if !is_avenue && (is_open || rng.random_bool(0.2)) {
                    continue;
                }
                if block[0] == stretch[0][0] || self.ways.last().and_then(|way| way.points.last()) != Some(&block[0]) {
                    self.ways.push(Way { class, points: vec![block[0]] });
                }
                let last = self.ways.len() - 1;
                if !is_avenue && rng.random_bool(0.3) {
                    self.ways[last].points.push(self.points.len() as u32);
                    self.points
                        .push([0, 1].map(|axis| from[axis].midpoint(to[axis]) + rng.random_range(-0.15..0.15) * BLOCK));
                }
                self.ways[last].points.push(block[1]);
                if !is_open {
                    self.blocks.push([block[0], block[1]]);
                    self.shopping.extend(std::iter::repeat_n([block[0], block[1]], bustle));
                }
            }
        }
    }
}
