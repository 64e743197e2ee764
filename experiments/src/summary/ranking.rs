//! The sentences that open a report: which method did best, and on which trials.

use std::collections::BTreeMap;

use barycentre_analysis::words::{counted, first_few, two_digits};

use super::{Centre, Distribution, Group, Summary};
use crate::config::{Coordinates, Metric};

/// Methods whose typical scores are within this share of each other are both the best.
const TIE: f64 = 1e-9;

/// The most slopes that a report's opening quotes.
const MOST_SLOPES_QUOTED: usize = 3;

/// The most methods that it names as tied with the best. The report's table has them all.
const MOST_RIVALS_QUOTED: usize = 6;

impl Summary<'_> {
    /// The sentences that say which methods score best, or for a single method, its range of scores
    /// and its slopes; and which methods failed.
    pub fn conclusion(&self) -> Vec<String> {
        let metric = &self.drawn_metrics()[0];
        let centre = self.drawn_centre(metric);
        let centres = (self.groups.iter())
            .filter_map(|group| Some(centre.value(&group.distribution(&metric.name)?)));
        let Some(values) = Distribution::new(centres) else {
            return vec![match self.groups.iter().any(|group| group.successes() > 0) {
                true => format!("No trial has a score of {}.", metric.name),
                false => "No trial has a result.".into(),
            }];
        };
        let name = format!("{} {}", centre.name(), metric.name);
        let cells = counted(self.cells().count(), "cell");
        let mut sentences = Vec::new();
        if self.plan.variants.len() == 1 {
            let [low, high] = [0.0, 1.0].map(|end| two_digits(values.quantile(end)));
            sentences.push(format!("Over {cells}, the {name} is from {low} to {high}."));
            let slopes = self.slope_sentences().into_iter().take(MOST_SLOPES_QUOTED);
            sentences.extend(slopes.map(|slope| slope + "."));
        } else {
            let best = best_in_words(metric);
            let wins = self.wins(metric, centre).join(", ");
            if !wins.is_empty() {
                sentences.push(format!("Of {cells}, the {best} {name} is that of {wins}."));
            }
            sentences.extend(self.unranked_cells(metric, centre));
            sentences.extend(self.ties_with_the_best(metric, centre));
            sentences.extend((!self.plan.config.swept_options().is_empty()).then(|| {
                "A setting that is picked as the best on these trials has an edge over a method with only one.".into()
            }));
        }
        sentences.extend(self.failures_in_brief(metric));
        sentences
    }

    /// Each method that is the best in some cells, with their number, from the most down.
    fn wins(&self, metric: &Metric, centre: Centre) -> Vec<String> {
        let mut wins: Vec<_> = self.plan.variants.iter().map(|variant| (variant, 0)).collect();
        for place in self.cells().flat_map(|groups| best_in_cell(groups, metric, centre)) {
            wins[place].1 += 1;
        }
        wins.retain(|&(_, cells)| cells > 0);
        wins.sort_by_key(|&(variant, cells)| (std::cmp::Reverse(cells), &variant.method));
        wins.iter().map(|(variant, cells)| format!("`{variant}` in {cells}")).collect()
    }

    /// A sentence for each reason that some cells have no best method.
    fn unranked_cells(&self, metric: &Metric, centre: Centre) -> Vec<String> {
        let mut cells_by_reason = BTreeMap::new();
        for groups in self.cells().filter(|groups| best_in_cell(groups, metric, centre).is_empty())
        {
            let reason = if scored(groups, metric).is_empty() {
                format!("no trial has a score of {}", metric.name)
            } else if shared_trials(groups, metric).is_empty() {
                "no trial has a result of every method".into()
            } else {
                "the order depends on which trials are compared".into()
            };
            *cells_by_reason.entry(reason).or_insert(0) += 1;
        }
        (cells_by_reason.into_iter())
            .map(|(reason, cells)| {
                format!("In {}, {reason}, so none is ranked.", counted(cells, "cell"))
            })
            .collect()
    }

    /// The sentence that says in which cells another method cannot be told apart from the best one.
    /// There is none if no cell has two methods with scores.
    pub fn ties_with_the_best(&self, metric: &Metric, centre: Centre) -> Option<String> {
        let mut compared = 0;
        let mut ties = Vec::new();
        for groups in self.cells() {
            let Some(&best) = best_in_cell(groups, metric, centre).first() else { continue };
            let best = &groups[best];
            let rivals = (groups.iter()).filter(|group| {
                group.variant != best.variant && group.distribution(&metric.name).is_some()
            });
            compared += usize::from(rivals.clone().next().is_some());
            let tied: Vec<String> = rivals
                .filter_map(|rival| {
                    let tie = rival.tie_with(best, &metric.name, centre)?;
                    Some(format!("`{}`{}", rival.variant, tie.remark()))
                })
                .collect();
            if !tied.is_empty() {
                let place = self.place_in_words(best.at);
                let rivals = match tied.len() {
                    ..=MOST_RIVALS_QUOTED => tied.join(", "),
                    count => format!("{count} others"),
                };
                ties.push(format!("{place}`{}` from {rivals}", best.variant));
            }
        }
        let best = format!(
            "the method with the {} {} {}",
            best_in_words(metric),
            centre.name(),
            metric.name
        );
        match ties.len() {
            _ if compared == 0 => None,
            0 => Some(format!(
                "In each cell that has a ranking, {best} can be told apart from every other."
            )),
            count => Some(format!(
                "In {count} of {}, {best} cannot be told apart from another: {}.",
                counted(compared, "ranked cell"),
                first_few(&ties)
            )),
        }
    }

    /// The keys that vary, with their values in the cell `at`, as in "at n = 100, ". It is empty if
    /// none varies.
    fn place_in_words(&self, at: &Coordinates) -> String {
        let settings: String = (self.layout.varying.iter())
            .filter_map(|key| Some(format!("{key} = {}, ", at.get(key)?)))
            .collect();
        if settings.is_empty() { settings } else { format!("at {settings}") }
    }

    /// How often each method failed or has no score of `metric`, and what that does to the summary, if
    /// that happened at all.
    pub fn failures_in_brief(&self, metric: &Metric) -> Option<String> {
        let mut counts = Vec::new();
        for method in &self.plan.variants {
            let groups = || self.groups.iter().filter(|group| group.variant == method);
            let failures: usize = groups().map(Group::failures).sum();
            let left_out: usize = groups().map(|group| group.left_out_of(metric)).sum();
            let trials: usize = groups().map(|group| group.rows.len()).sum();
            if left_out > failures {
                counts.push(format!(
                    "`{method}` has no {} in {left_out} of {trials} trials",
                    metric.name
                ));
            } else if failures > 0 {
                counts.push(format!("`{method}` failed in {failures} of {trials} trials"));
            }
        }
        let shared = self.cells().map(|groups| shared_trials(groups, metric).len());
        let ranking = match shared.min() {
            Some(fewest) if self.plan.variants.len() > 1 => format!(
                " In each cell, the methods that have any result are ranked on the trials that they all \
                 finished, which are as few as {fewest}."
            ),
            _ => String::new(),
        };
        (!counts.is_empty()).then(|| {
            format!(
                "{}. A method's summary is of its other trials, which may be the easier ones.{ranking}",
                counts.join(", and ")
            )
        })
    }
}

/// What the first of a ranking is called. Only the user knows whether the end of their own measure's
/// scale is good, as it is not for the coverage of an interval.
fn best_in_words(metric: &Metric) -> &'static str {
    match metric {
        Metric { measure: None, .. } => "best",
        Metric { higher_is_better: true, .. } => "highest",
        Metric { .. } => "lowest",
    }
}

/// The groups of one cell that have any score, with their places.
fn scored<'a>(groups: &'a [Group], metric: &Metric) -> Vec<(usize, &'a Group<'a>)> {
    let has_score = |group: &Group| group.rows.iter().any(|row| row.value(&metric.name).is_some());
    groups.iter().enumerate().filter(|(_, group)| has_score(group)).collect()
}

/// The trials of one cell in which all those groups have a score.
fn shared_trials(groups: &[Group], metric: &Metric) -> Vec<usize> {
    let scored = scored(groups, metric);
    (0..groups[0].rows.len())
        .filter(|&trial| {
            scored.iter().all(|(_, own)| own.rows[trial].value(&metric.name).is_some())
        })
        .collect()
}

/// The places of the groups with the best score in one cell. One with no score is left out.
///
/// They are judged on the trials that they all have a score for, or a method would gain by failing on
/// the hardest. But one frail method can make those very few. So the best must also lose to no rival
/// on all the trials that the two of them have.
fn best_in_cell(groups: &[Group], metric: &Metric, centre: Centre) -> Vec<usize> {
    let sign = if metric.higher_is_better { -1.0 } else { 1.0 };
    let loss =
        |scores: Vec<f64>| Some(sign * centre.value(&Distribution::new(scores.into_iter())?));
    let is_no_worse = |own: f64, other: f64| own <= other + TIE * other.abs();
    let loses_to = |group: &Group, rival: &Group| {
        let (own, rivals) = group.paired_scores(rival, &metric.name).unzip();
        loss(own).zip(loss(rivals)).is_some_and(|(own, rivals)| !is_no_worse(own, rivals))
    };

    let shared = shared_trials(groups, metric);
    let mut losses = Vec::new();
    for (place, group) in scored(groups, metric) {
        let scores = shared.iter().filter_map(|&trial| group.rows[trial].value(&metric.name));
        losses.extend(loss(scores.collect()).map(|loss| (place, loss)));
    }
    let least = losses.iter().map(|&(_, loss)| loss).fold(f64::INFINITY, f64::min);
    let has_gaps = shared.len() < groups[0].rows.len();
    (losses.into_iter())
        .filter(|&(_, loss)| is_no_worse(loss, least))
        .map(|(place, _)| place)
        .filter(|&place| !has_gaps || !groups.iter().any(|rival| loses_to(&groups[place], rival)))
        .collect()
}
