//! The relabellings that leave a sample as likely as it was, if its classes do not differ.

use std::collections::BTreeMap;

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// Graphs with classes, in units that are independent of each other.
pub(super) struct Design {
    pub(super) classes: Vec<usize>,
    /// The graphs of each unit.
    pub(super) units: Vec<Vec<usize>>,
    /// The sets among which classes are exchanged: the graphs of each unit that holds several
    /// classes, as with scans before and after; and all the other units, each as a whole.
    sets: Vec<Vec<Vec<usize>>>,
    /// Whether some unit holds several classes.
    pub(super) is_paired: bool,
}

impl Design {
    pub(super) fn new(classes: Vec<usize>, units: impl Iterator<Item = usize>) -> Self {
        let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        units.enumerate().for_each(|(t, unit)| members.entry(unit).or_default().push(t));
        let units: Vec<Vec<usize>> = members.into_values().collect();
        let is_mixed = |unit: &Vec<usize>| unit.iter().any(|&t| classes[t] != classes[unit[0]]);
        let (mixed, pure): (Vec<_>, Vec<_>) = units.iter().cloned().partition(is_mixed);
        let singly = |unit: &Vec<usize>| unit.iter().map(|&t| vec![t]).collect();
        let sets = mixed.iter().map(singly).chain([pure]).collect();
        Self { classes, units, sets, is_paired: !mixed.is_empty() }
    }

    pub(super) fn shuffled(&self, rng: &mut ChaCha8Rng) -> Vec<usize> {
        let mut classes = self.classes.clone();
        for set in &self.sets {
            let mut own = self.classes_of(set);
            own.shuffle(rng);
            for (graphs, class) in set.iter().zip(own) {
                graphs.iter().for_each(|&t| classes[t] = class);
            }
        }
        classes
    }

    /// The least p-value that all relabellings together could give. Those that only exchange the
    /// names of whole classes tie with the sample's own.
    pub(super) fn least_p_value(&self) -> f64 {
        let sets: Vec<Vec<usize>> = self.sets.iter().map(|set| self.classes_of(set)).collect();
        let count = self.classes.iter().max().map_or(0, |last| last + 1);
        let times = |set: &Vec<usize>, class| set.iter().filter(|&&other| other == class).count();
        let mut counts: Vec<Vec<usize>> =
            (0..count).map(|class| sets.iter().map(|set| times(set, class)).collect()).collect();
        let log_factorial = |n: usize| (2..=n).map(|k| (k as f64).ln()).sum::<f64>();
        let log_ways = sets.iter().map(|set| log_factorial(set.len())).sum::<f64>()
            - counts.iter().flatten().map(|&n| log_factorial(n)).sum::<f64>();
        counts.sort();
        let log_ties: f64 =
            counts.chunk_by(PartialEq::eq).map(|run| log_factorial(run.len())).sum();
        (log_ties - log_ways).exp()
    }

    fn classes_of(&self, set: &[Vec<usize>]) -> Vec<usize> {
        set.iter().map(|graphs| self.classes[graphs[0]]).collect()
    }
}
