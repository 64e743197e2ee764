//! What a reader must know of the rows: failures, warnings, copies and mixed timings.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use barycentre_analysis::words::counted;

use super::Summary;
use crate::config::{NamedColumn, suggestion};
use crate::study::{BETWEEN_WARNINGS, Measured, Outcome, Row};

/// The number of rows with one kind of message, and the first of them with its very words.
struct Tally<'a> {
    rows: usize,
    first: Row<'a>,
    message: &'a str,
}

impl<'a> Summary<'a> {
    /// Every row, group by group.
    fn rows(&self) -> impl Iterator<Item = Row<'a>> {
        self.groups.iter().flat_map(|group| group.rows.iter().copied())
    }

    /// A sentence for each reason that rows failed for, and for each kind of warning.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.tally("failed", |outcome| outcome.failure.as_deref());
        warnings.extend(self.tally("warned", |outcome| outcome.warnings.as_deref()));
        warnings.extend(self.copies_of_a_model());
        warnings.extend(self.mixed_threads());
        warnings.extend(self.idle_options());
        warnings.extend(self.absent_columns());
        warnings
    }

    /// A sentence for each kind of message, which says how many rows have it. Messages that differ
    /// only in their digits are of one kind.
    fn tally(&self, verb: &str, messages: fn(&Outcome) -> Option<&str>) -> Vec<String> {
        let mut kinds = BTreeMap::new();
        for row in self.rows() {
            for message in
                messages(row.outcome).into_iter().flat_map(|text| text.split(BETWEEN_WARNINGS))
            {
                // Each of the user's own methods is named apart, but not for what the model said.
                let method =
                    row.key.estimator.key().filter(|_| !message.starts_with("the model: "));
                // A measure's name may have digits too.
                let measure = Measured::name_in(message);
                let kind = (message.replace(|c: char| c.is_ascii_digit(), ""), method, measure);
                kinds.entry(kind).or_insert(Tally { rows: 0, first: row, message }).rows += 1;
            }
        }
        (kinds.into_values())
            .map(|Tally { rows, first, message }| {
                format!("{} {verb}, first at {first}: {message}", counted(rows, "row"))
            })
            .collect()
    }

    /// How many trials have the graphs of an earlier one in their cell, in words, if any have.
    pub fn copies(&self) -> Option<String> {
        let mut copies = 0;
        let mut trials = 0;
        let mut first_cell = None;
        for groups in self.cells() {
            let digests: Vec<&String> = (0..groups[0].rows.len())
                .filter_map(|trial| {
                    groups.iter().find_map(|group| group.rows[trial].outcome.graphs.as_ref())
                })
                .collect();
            let repeats = digests.len() - BTreeSet::from_iter(&digests).len();
            first_cell = first_cell.or((repeats > 0).then_some(groups[0].cell));
            copies += repeats;
            trials += groups[0].rows.len();
        }
        Some(format!(
            "{copies} of {trials} trials have the very graphs of an earlier one, first at {}",
            first_cell?
        ))
    }

    /// A warning if a model gave the same graphs in several trials. Real data have only so many
    /// samples, so their copies are no mistake.
    fn copies_of_a_model(&self) -> Option<String> {
        let copies = self.copies().filter(|_| self.plan.inputs.data.is_none())?;
        let cause = if self.plan.cells.iter().any(|cell| self.plan.is_drawn_by_program(cell)) {
            "If the model sets a seed of its own, have it take all its random numbers from `seed`"
        } else {
            "The model leaves little to chance there, whatever the `seed`"
        };
        Some(format!("{copies}. Copies make standard errors and intervals too small. {cause}"))
    }

    /// A warning for each swept option whose values give the very same scores in every trial, as
    /// when a script takes any keyword and this one is misspelt.
    fn idle_options(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for method in &self.plan.config.estimators {
            for name in self.plan.config.swept_options() {
                // The scores so far at each trial and setting of the other options.
                let mut seen = HashMap::new();
                let mut repeats = 0;
                let mut rows = self.rows().filter(|row| {
                    row.key.estimator == *method
                        && row.key.options.get(name).is_some()
                        && !row.has_failed()
                });
                let is_idle = rows.all(|Row { key, outcome, .. }| {
                    let mut others = key.options.passed();
                    others.remove(name);
                    let earlier = seen.insert((&key.at, key.trial, others), &outcome.scores);
                    repeats += usize::from(earlier.is_some());
                    earlier.is_none_or(|earlier| *earlier == outcome.scores)
                });
                warnings.extend((is_idle && repeats > 0).then(|| {
                    format!(
                        "every value of methods.{method}.sweep.{name} gives the same scores in every \
                         trial; check that the method uses an option of that name"
                    )
                }));
            }
        }
        warnings
    }

    /// A warning for each label or direction that is for a column which no row has. That is no reason
    /// to refuse a run, as `--set` may have left out the method that gives it.
    fn absent_columns(&self) -> Vec<String> {
        let known = Vec::from_iter(self.own_metrics().map(|metric| metric.name.as_str()));
        (self.plan.config.described_columns().into_iter())
            .filter(|named| !known.contains(&named.column.as_str()))
            .map(|NamedColumn { key, column, .. }| {
                format!(
                    "{key} does nothing, as no row has `{column}`. {}",
                    suggestion(&column, &known)
                )
            })
            .collect()
    }

    /// A warning if the rows' times were taken with different numbers of threads.
    fn mixed_threads(&self) -> Option<String> {
        let threads: BTreeSet<_> =
            self.rows().filter_map(|row| Some(row.outcome.timing?.threads)).collect();
        (self.plan.config.timings && threads.len() > 1).then(|| {
            "the times were taken with different numbers of threads; run every shard with the same --threads".into()
        })
    }
}
