//! The sentences that open a report: which method did best, and on which trials.

use barycentre_analysis::words::{counted, first_few, two_digits};

use super::{Centre, Distribution, Group, Summary};
use crate::config::{Coordinates, Metric};

/// Methods whose typical scores are within this share of each other are both the best.
const TIE: f64 = 1e-9;

/// The most slopes that a report's opening quotes.
const MOST_SLOPES_QUOTED: usize = 3;

impl Summary<'_> {
    /// The sentences that say which methods score best, or for a single method, its range of scores
    /// and its slopes; and which methods failed.
    pub fn conclusion(&self) -> Vec<String> {
        let metric = &self.drawn_metrics()[0];
        let centre = self.drawn_centre(metric);
        let centres = (self.groups.iter())
            .filter_map(|group| Some(centre.value(&group.distribution(&metric.name)?)));
        let Some(values) = Distribution::new(centres) else {
            return vec!["No trial has a result.".into()];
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
            sentences.push(match self.wins(metric, centre).join(", ").as_str() {
                "" => "No trial has a result of every method, so none is ranked.".into(),
                wins => format!("Of {cells}, the {best} {name} is that of {wins}."),
            });
            sentences.extend(self.ties_with_the_best(metric, centre));
            sentences.extend((!self.plan.config.swept_options().is_empty()).then(|| {
                "A setting that is picked as the best on these trials has an edge over a method with only one.".into()
            }));
        }
        sentences.extend(self.failures_in_brief());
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
                .filter(|rival| !rival.differs_from(best, &metric.name, centre))
                .map(|rival| format!("`{}`", rival.variant))
                .collect();
            if !tied.is_empty() {
                let place = self.place_in_words(best.at);
                ties.push(format!("{place}`{}` from {}", best.variant, tied.join(", ")));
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
                counted(compared, "cell"),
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

    /// How often each method failed, and what that does to the summary, if any did.
    pub fn failures_in_brief(&self) -> Option<String> {
        let mut counts = Vec::new();
        for method in &self.plan.variants {
            let groups = || self.groups.iter().filter(|group| group.variant == method);
            let failures: usize = groups().map(Group::failures).sum();
            let trials: usize = groups().map(|group| group.rows.len()).sum();
            counts.extend(
                (failures > 0)
                    .then(|| format!("`{method}` failed in {failures} of {trials} trials")),
            );
        }
        let ranking = match self.plan.variants.len() {
            1 => "",
            _ => {
                " In each cell, the methods that have any result are ranked on the trials that they all finished."
            }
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

/// The places of the groups with the best score in one cell. They are judged on the trials that they
/// all have a score for, or a method would gain by failing on the hardest. One with no score is left out.
fn best_in_cell(groups: &[Group], metric: &Metric, centre: Centre) -> Vec<usize> {
    let score = |group: &Group, trial: usize| group.rows[trial].value(&metric.name);
    let ranked: Vec<(usize, &Group)> = groups
        .iter()
        .enumerate()
        .filter(|(_, group)| group.distribution(&metric.name).is_some())
        .collect();
    let shared: Vec<usize> = (0..groups[0].rows.len())
        .filter(|&trial| ranked.iter().all(|(_, group)| score(group, trial).is_some()))
        .collect();
    let sign = if metric.higher_is_better { -1.0 } else { 1.0 };
    let mut losses = Vec::new();
    for (place, group) in ranked {
        let values = Distribution::new(shared.iter().filter_map(|&trial| score(group, trial)));
        losses.extend(values.map(|values| (place, sign * centre.value(&values))));
    }
    let least = losses.iter().map(|&(_, loss)| loss).fold(f64::INFINITY, f64::min);
    losses
        .into_iter()
        .filter(|&(_, loss)| loss <= least + TIE * least.abs())
        .map(|(place, _)| place)
        .collect()
}
