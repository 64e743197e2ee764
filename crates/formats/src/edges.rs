//! Edges as an input lists them.

use crate::error::{Result, bad};
use crate::options::ReadOptions;
use crate::time::Stamp;
use crate::weights::Scales;

/// What the listed pairs of nodes stand for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Entries {
    /// Edges, each in either direction or in both.
    List,
    /// One triangle of a symmetric matrix.
    Triangle,
    /// Both triangles of a matrix, which must agree.
    Matrix,
    /// The same, in a format whose rule is that repeated entries add up.
    AdditiveMatrix,
}

/// When an edge is there.
#[derive(Clone, Copy)]
pub(crate) enum When {
    At(Stamp),
    /// From a start to an end, or to the end of the record.
    During(Stamp, Option<Stamp>),
}

/// Edges with valid weights, in the order and direction of the input.
pub(crate) struct Edges {
    pub(crate) entries: Entries,
    pub(crate) scales: Scales,
    ends: Vec<[u32; 2]>,
    /// Empty while every weight is 1.
    weights: Vec<f64>,
    /// Empty but for contacts.
    starts: Vec<Stamp>,
    /// Empty but for contacts that last.
    stops: Vec<Option<Stamp>>,
}

impl Edges {
    pub(crate) fn new(entries: Entries, options: &ReadOptions) -> Self {
        let (ends, weights, starts, stops) = Default::default();
        Self { entries, scales: Scales::new(options), ends, weights, starts, stops }
    }

    /// Adds a value as it was `written`. Zero adds nothing, and a self-loop is only counted.
    #[inline]
    pub(crate) fn push(&mut self, ends: [u32; 2], value: f64, written: &str) -> Result<()> {
        if ends[0] == ends[1] {
            self.scales.drop_loop(value);
            return Ok(());
        }
        let is_plain_edge =
            value.is_nan() && self.entries == Entries::List && self.scales.needs_no_weight();
        let weight = if is_plain_edge { 1.0 } else { self.scales.weigh(value, written)? };
        if weight == 0.0 {
            return Ok(());
        }
        if weight != 1.0 || !self.weights.is_empty() {
            self.weights.resize(self.ends.len(), 1.0);
            self.weights.push(weight);
        }
        self.ends.push(ends);
        Ok(())
    }

    /// Adds an entry of an array, which has no line for an error to name.
    #[inline]
    pub(crate) fn push_entry(&mut self, i: usize, j: usize, value: f64) -> Result<()> {
        let added = self.push([i as u32, j as u32], value, "NaN");
        added.map_err(|error| bad!("at entry ({i}, {j}), counting from 0, {error}"))
    }

    /// Gives a time to the edge that was just pushed, if it was kept.
    pub(crate) fn stamp(&mut self, when: When) {
        if self.starts.len() < self.ends.len() {
            let (When::At(start) | When::During(start, _)) = when;
            self.starts.push(start);
            if let When::During(_, stop) = when {
                self.stops.push(stop);
            }
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn is_weighted(&self) -> bool {
        !self.weights.is_empty()
    }

    /// Gives node `i` the number `places[i]`.
    pub(crate) fn renumber(&mut self, places: &[u32]) {
        self.ends.as_flattened_mut().iter_mut().for_each(|end| *end = places[*end as usize]);
        // Two ids may have turned out to be one node.
        if self.ends.iter().any(|[i, j]| i == j) {
            let kept: Vec<_> = self.ends.iter().map(|[i, j]| i != j).collect();
            fn keep<T>(items: &mut Vec<T>, kept: &[bool]) {
                let mut kept = kept.iter();
                items.retain(|_| kept.next() == Some(&true));
            }
            kept.iter().filter(|kept| !**kept).for_each(|_| self.scales.count_loop());
            keep(&mut self.ends, &kept);
            keep(&mut self.weights, &kept);
            keep(&mut self.starts, &kept);
            keep(&mut self.stops, &kept);
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        self.ends.iter().enumerate().map(|(edge, &[i, j])| {
            (i as usize, j as usize, self.weights.get(edge).copied().unwrap_or(1.0))
        })
    }

    /// In step with [`Self::iter`].
    pub(crate) fn times(&self) -> impl Iterator<Item = When> + Clone + '_ {
        self.starts.iter().enumerate().map(|(edge, &start)| match self.stops.get(edge) {
            Some(&stop) => When::During(start, stop),
            None => When::At(start),
        })
    }
}
