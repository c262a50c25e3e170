//! Verifies answers, sharing no code with the algorithms.

use super::{Instance, Route};
use crate::graph::Cost;
use crate::search::{Outcome, Status, same_score};

pub(super) fn check(instance: &Instance, outcome: &Outcome<Route>) -> Result<(), String> {
    if outcome.answers.is_empty() && !matches!(outcome.status, Status::TimeLimit | Status::MemoryLimit) {
        return Err("there is no route, though the start alone is one".to_owned());
    }
    outcome.answers.iter().try_for_each(|route| check_route(instance, route))
}

fn check_route(instance: &Instance, route: &Route) -> Result<(), String> {
    let network = &instance.network;
    if route.nodes.first() != Some(&instance.start) {
        return Err("the route does not begin at the start".to_owned());
    }
    let mut cost: Cost = 0;
    for step in route.nodes.windows(2) {
        let link = network.graph.link(step[0], step[1]);
        cost += link.ok_or_else(|| format!("no edge leads from node {} to node {}", step[0], step[1]))?.cost;
    }
    if cost != route.cost || cost > instance.budget {
        return Err(format!(
            "the route costs {cost} s, claims {} s, and the budget is {} s",
            route.cost, instance.budget
        ));
    }
    let best =
        |&class: &usize| route.nodes.iter().map(|&node| network.benefits[class][node as usize]).fold(0.0, f64::max);
    let score: f64 = instance.classes.iter().map(best).sum();
    if !same_score(score, route.score) {
        return Err(format!("the route scores {score} and claims {}", route.score));
    }
    Ok(())
}
