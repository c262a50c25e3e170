//! Benefits: p(v, c) = n(v, c) / max over u of n(u, c).

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::venues::Visits;
use crate::Result;
use crate::ingest::categories::{CLASSES, Classifier, Tree};
use crate::ingest::ledger::Ledger;

/// What n(v, c) counts.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Measure {
    /// Its check-ins of the class
    Checkins,
    /// The distinct users behind them
    Visitors,
}

/// The classes, and each one's benefit at each node.
pub(super) fn by_class(
    visits: &Visits,
    tree: Option<&Path>,
    level: usize,
    measure: Measure,
    ledger: &mut Ledger,
) -> Result<(Vec<String>, Vec<Vec<f64>>)> {
    let classifier = Classifier { tree: tree.map(|path| Tree::read(path, &visits.labels)).transpose()?, level };
    let names: Vec<Option<String>> = visits.labels.iter().map(|label| classifier.class(label)).collect();
    let classes: Vec<String> = match level {
        ..=1 => CLASSES.map(str::to_owned).into(),
        _ => names.iter().flatten().cloned().collect::<BTreeSet<_>>().into_iter().collect(),
    };
    let class_of: Vec<Option<usize>> =
        names.iter().map(|name| classes.iter().position(|class| Some(class) == name.as_ref())).collect();

    let mut counts = vec![vec![0.0; visits.stops.ids.len()]; classes.len()];
    let mut last_visit = vec![None; classes.len()];
    let (mut uncategorised, mut unplaced) = (0, 0);
    for row in &visits.rows {
        match class_of[row.label as usize] {
            Some(class) => {
                let returning = last_visit[class].replace((row.venue, row.user)) == Some((row.venue, row.user));
                counts[class][row.venue as usize] += f64::from(measure == Measure::Checkins || !returning);
            }
            None if visits.labels[row.label as usize].is_empty() => uncategorised += 1,
            None => unplaced += 1,
        }
    }
    ledger.count("checkins_without_category", uncategorised);
    ledger.count("checkins_with_unplaced_category", unplaced);
    if !visits.rows.is_empty() && uncategorised + unplaced == visits.rows.len() {
        let advice =
            if unplaced > 0 { "give their tree with --category-tree" } else { "borrow categories with --places" };
        ledger.warn(format!("no check-in has a class, so every route scores 0; {advice}"));
    }
    for class in &mut counts {
        let most = class.iter().copied().fold(1.0, f64::max);
        class.iter_mut().for_each(|count| *count /= most);
    }
    Ok((classes, counts))
}
