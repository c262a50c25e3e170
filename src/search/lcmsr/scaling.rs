//! Node weights as whole numbers (Cao et al. 2014, section 4.1).

use super::tree::Network;
use crate::search::{Parameter, Settings};

/// Unless α is given, the heaviest node scales to at least this. The paper's α would leave small graphs weightless.
const LEAST_HEAVIEST: f64 = 10.0;

/// Division by θ = α σ_max / |V_Q|, rounded down.
#[derive(Clone, Copy)]
pub(super) struct Scaling {
    /// The α in use.
    pub alpha: f64,
    /// What the heaviest node scales to, before rounding.
    heaviest: f64,
}

impl Scaling {
    pub fn new(node_count: usize, settings: &Settings, alpha: &Parameter) -> Self {
        let nodes = node_count.max(1) as f64;
        let asked = Scaling { alpha: settings.value(alpha), heaviest: nodes / settings.value(alpha) };
        if settings.given(alpha).is_some() || asked.heaviest >= LEAST_HEAVIEST {
            return asked;
        }
        Scaling { alpha: nodes / LEAST_HEAVIEST, heaviest: LEAST_HEAVIEST }
    }

    /// Each node's scaled weight. Some node must have weight.
    pub fn apply(self, network: Network) -> Vec<f64> {
        let most = network.weights.iter().copied().fold(0.0, f64::max);
        network.weights.iter().map(|weight| (weight / most * self.heaviest).floor()).collect()
    }
}
