//! Which graphs of a cohort are not independent.

use std::collections::BTreeMap;

use crate::cohort::Cohort;
use crate::settings::{STEP, TOGETHER, WINDOW};
use crate::words::{counted, first_few};

/// The independent units of the graphs that a cohort keeps.
#[derive(Clone, Debug)]
pub struct Units {
    /// Graphs with the same number are not independent.
    pub numbers: Vec<usize>,
    /// About graphs that count as independent and may not be.
    pub warnings: Vec<String>,
}

impl Units {
    /// From a value for each graph that was read, or from none at all. A graph with no value is a
    /// unit of its own, and one with an empty value is named too.
    pub fn new(cohort: &Cohort, values: &[Option<String>]) -> Self {
        let written = || cohort.places.iter().map(|&at| values.get(at)?.as_deref());
        let (shared, numbers) = numbered(written().map(|value| value.filter(|it| !it.is_empty())));
        let numbers: Vec<usize> =
            (shared.len()..).zip(numbers).map(|(own, unit)| unit.unwrap_or(own)).collect();
        let mut warnings = Vec::new();
        if cohort.windows_overlap && shared.is_empty() {
            warnings.push(format!(
                "the windows overlap, so they are not independent and the p-values are too small. \
                 Make {STEP} as long as {WINDOW}, or say which belong together with {TOGETHER}"
            ));
        }
        let blank = written().enumerate().filter(|(_, value)| *value == Some(""));
        let blank: Vec<String> = blank.map(|(t, _)| cohort.name(t).into()).collect();
        if !blank.is_empty() {
            warnings.push(format!(
                "{} with an empty cell for {TOGETHER}, taken as independent: {}. If the value \
                 above holds for them too, fill it in",
                counted(blank.len(), "graph"),
                first_few(&blank)
            ));
        }
        let copies = copies(cohort, &numbers);
        if !copies.is_empty() {
            warnings.push(format!(
                "{} of another graph, taken as independent: {}. Copies make the p-values too \
                 small; remove them, or give them one value for {TOGETHER}",
                if copies.len() == 1 {
                    "1 copy".into()
                } else {
                    format!("{} copies", copies.len())
                },
                first_few(&copies)
            ));
        }
        Self { numbers, warnings }
    }
}

/// The graphs that equal an earlier one of another unit.
fn copies(cohort: &Cohort, units: &[usize]) -> Vec<String> {
    let (mut originals, mut copies) = (BTreeMap::<_, Vec<usize>>::new(), Vec::new());
    for (t, graph) in cohort.graphs.iter().enumerate() {
        let digest = |sum: u64, degree: &f64| sum.rotate_left(7).wrapping_add(degree.to_bits());
        let alike = originals.entry(graph.degrees().iter().fold(0, digest)).or_default();
        let is_same = |s: &&usize| {
            cohort.ids[**s] == cohort.ids[t] && cohort.graphs[**s].edges().eq(graph.edges())
        };
        match alike.iter().find(is_same) {
            None => alike.push(t),
            Some(&s) if units[s] == units[t] => {}
            Some(&s) => copies.push(format!("{} equals {}", cohort.name(t), cohort.name(s))),
        }
    }
    copies
}

/// The distinct values, sorted, and each value's place among them.
pub(crate) fn numbered<'a>(
    values: impl Iterator<Item = Option<&'a str>> + Clone,
) -> (Vec<String>, Vec<Option<usize>>) {
    let mut distinct: Vec<&str> = values.clone().flatten().collect();
    distinct.sort_unstable();
    distinct.dedup();
    let places = values.map(|value| distinct.binary_search(&value?).ok()).collect();
    (distinct.into_iter().map(Into::into).collect(), places)
}
