//! How the steps are shared out: many routes are annealed briefly, and the better half goes on after each round.

use rand::RngExt;

use super::editor::Editor;
use super::route::Route;
use super::tune;
use crate::search::Watch;

/// What an iteration counts as besides its moves.
const STEPS_PER_ITERATION: usize = 100;

pub(super) struct Race<'a, F> {
    editor: Editor<'a>,
    watch: &'a mut Watch,
    is_unbeatable: F,
    best: Route,
    iterations: u64,
    over: bool,
}

impl<'a, F: FnMut(f64) -> bool> Race<'a, F> {
    /// The best route found, and the number of iterations. It ends early on a score that `is_unbeatable`.
    pub fn run(editor: Editor<'a>, effort: f64, watch: &'a mut Watch, is_unbeatable: F) -> (Route, u64) {
        let best = editor.route.clone();
        let mut race = Race { editor, watch, is_unbeatable, best, iterations: 0, over: false };
        let first = race.start();
        let (steps, runners) = race.plan(effort);
        let mut field = vec![first];
        while field.len() < runners && !race.over {
            field.push(race.start());
        }
        let rounds = u64::from(runners.ilog2()) + 1;
        for round in 0..rounds {
            let share = steps.saturating_sub(race.editor.steps) / (rounds - round) / field.len() as u64;
            for runner in 0..field.len() {
                field[runner] = race.anneal(&field, runner, share, round > 0);
            }
            field.sort_by(|a, b| race.value(b).total_cmp(&race.value(a)));
            let keep = field.len().div_ceil(2).max(tune(19, 1.0) as usize);
            field.truncate(keep);
        }
        (race.best, race.iterations)
    }

    /// The steps to take and the number of routes to start with, judged by the first route.
    fn plan(&self, effort: f64) -> (u64, usize) {
        let stops = (self.best.stops().len() + 2) as f64;
        let choices = (self.editor.table.size() as f64).min(64.0);
        let steps = effort * (tune(11, 1000.0) * stops * stops * choices).min(tune(12, 250e6));
        let runners = (steps / (stops * stops * tune(13, 200.0))).clamp(1.0, tune(14, 32.0) * effort.max(1.0).sqrt());
        (steps as u64, runners as usize)
    }

    fn start(&mut self) -> Route {
        self.editor.restart();
        self.editor.polish();
        self.record();
        self.editor.route.clone()
    }

    /// Perturbs `field[runner]` for `steps`, accepting ever smaller losses, and returns the best that it became.
    fn anneal(&mut self, field: &[Route], runner: usize, steps: u64, may_graft: bool) -> Route {
        let (mut current, mut best) = (field[runner].clone(), field[runner].clone());
        let end = self.editor.steps + steps;
        while self.editor.steps < end && !self.over {
            let left = (end - self.editor.steps) as f64 / steps as f64;
            let per_stop = self.best.score / self.best.stops().len().max(1) as f64;
            let temperature = per_stop * (tune(15, 0.05) + tune(16, 0.4) * left);
            let threshold = self.value(&current) + temperature * self.editor.random.random::<f64>().ln();
            self.editor.route.copy(&current);
            if may_graft && self.editor.random.random_bool(tune(20, 0.02)) {
                let donor = self.editor.random.random_range(0..field.len());
                self.editor.graft(&field[donor]);
            } else {
                self.editor.perturb();
            }
            let value = self.value(&self.editor.route);
            let is_new = self.editor.route.cost != current.cost || self.editor.route.order() != current.order();
            if is_new && value >= threshold - tune(17, 0.3) * per_stop {
                self.editor.polish();
            }
            self.record();
            if self.value(&self.editor.route) >= threshold {
                current.copy(&self.editor.route);
                if self.value(&current) > self.value(&best) {
                    best.copy(&current);
                }
            }
        }
        best
    }

    /// The score, and something for the budget that is left: a shorter route is closer to its next stop.
    fn value(&self, route: &Route) -> f64 {
        let budget = self.editor.table.budget;
        route.score * (1.0 + tune(18, 0.5) * (budget - route.cost) as f64 / budget.max(1) as f64)
    }

    /// Ends an iteration.
    fn record(&mut self) {
        self.iterations += 1;
        self.editor.count(STEPS_PER_ITERATION + self.editor.route.order().len());
        self.editor.route.rescore(self.editor.table);
        let route = &self.editor.route;
        if (route.score, -route.cost) > (self.best.score, -self.best.cost) {
            self.over |= route.score > self.best.score && (self.is_unbeatable)(route.score);
            self.best.copy(route);
        }
        self.over |= self.watch.expired_now();
    }
}
