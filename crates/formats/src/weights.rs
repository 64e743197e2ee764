//! The rules for a single weight, which every entry of every input passes through.
//!
//! They apply as an entry is read, not later, so that a refusal can name its line.

use std::ops::RangeInclusive;

use crate::error::{Error, Result, bad, quoted};
use crate::options::{Missing, Negative, ReadOptions};
use crate::remarks::Remarks;
use crate::settings::{MISSING, NEGATIVE, SKIP_ROWS, UNWEIGHTED};

const ALLOWED: RangeInclusive<f64> = 1e-100..=1e100;

/// Applies `--missing`, `--negative` and `--unweighted`, and counts what they and the dropping
/// of self-loops change.
#[derive(Clone, Copy)]
pub(crate) struct Scales {
    missing: Option<Missing>,
    negative: Option<Negative>,
    ignores_weights: bool,
    counts: Counts,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    missing: usize,
    negative: usize,
    loops: usize,
    /// Diagonal entries such as a correlation matrix has: 1, its Fisher transform, or no number.
    unit_loops: usize,
}

impl Scales {
    pub(crate) fn new(options: &ReadOptions) -> Self {
        Self {
            missing: options.missing,
            negative: options.negative,
            ignores_weights: options.ignores_weights(),
            counts: Counts::default(),
        }
    }

    /// Whether an edge that is listed with no weight is an edge all the same.
    pub(crate) fn needs_no_weight(&self) -> bool {
        self.ignores_weights && self.missing.is_none()
    }

    /// The weight that a value stands for, 0 for no edge. A missing value is NaN, and was
    /// `written` so.
    #[inline]
    pub(crate) fn weigh(&mut self, value: f64, written: &str) -> Result<f64> {
        let weight = match self.negative {
            Some(negative) => {
                self.counts.negative += usize::from(value < 0.0);
                let kept = if negative == Negative::Zero { 0.0 } else { -value };
                if value < 0.0 { kept } else { value }
            }
            None => value,
        };
        if self.ignores_weights && weight > 0.0 {
            Ok(1.0)
        } else if ALLOWED.contains(&weight) | (weight == 0.0) {
            Ok(weight)
        } else if weight.is_nan() && self.missing.is_some() {
            self.counts.missing += 1;
            Ok(0.0)
        } else {
            Err(refusal(weight, written))
        }
    }

    pub(crate) fn drop_loop(&mut self, value: f64) {
        self.counts.loops += usize::from(value != 0.0 && !value.is_nan());
        self.counts.unit_loops += usize::from(!value.is_finite() || (value - 1.0).abs() < 1e-3);
    }

    pub(crate) fn count_loop(&mut self) {
        self.counts.loops += 1;
    }

    pub(crate) fn absorb(&mut self, other: &Self) {
        self.counts.missing += other.counts.missing;
        self.counts.negative += other.counts.negative;
        self.counts.loops += other.counts.loops;
        self.counts.unit_loops += other.counts.unit_loops;
    }

    /// Says what changed in a graph of so many nodes.
    pub(crate) fn report(&self, nodes: usize, remarks: &mut Remarks) {
        let Counts { missing, negative, loops, unit_loops } = self.counts;
        remarks
            .changed(format!("missing entries read as no edge by {}", MISSING.to("zero")), missing);
        let (how, what) = match self.negative {
            Some(Negative::Absolute) => (NEGATIVE.to("absolute"), "made positive"),
            _ => (NEGATIVE.to("zero"), "removed"),
        };
        remarks.changed(format!("negative entries {what} by {how}"), negative);
        if loops > 0 && loops <= nodes && unit_loops == nodes {
            remarks.changed("diagonals of ones dropped", 1);
        } else {
            remarks.warn("self-loops dropped", loops, "");
        }
    }
}

#[cold]
fn refusal(weight: f64, written: &str) -> Error {
    let remedy = format!("{} reads that as no edge", MISSING.to("zero"));
    match weight {
        _ if weight.is_nan() && written.is_empty() => {
            bad!(
                "the edge has no weight; {remedy}, {UNWEIGHTED} ignores all weights, and \
                 {SKIP_ROWS} skips a title"
            )
        }
        _ if weight.is_nan() && written.parse::<f64>().is_err() => {
            bad!("the weight {} is not a number; {remedy}", quoted(written))
        }
        _ if weight.is_nan() => bad!("the weight NaN is not finite; {remedy}"),
        f64::INFINITY | f64::NEG_INFINITY => {
            bad!("the weight {weight} is not finite; give a number, or 0 for no edge")
        }
        ..0.0 => bad!(
            "the weight {weight:?} is negative; {} drops such weights, and \
             {} keeps their size",
            NEGATIVE.to("zero"),
            NEGATIVE.to("absolute")
        ),
        _ => bad!(
            "the weight {weight:?} is outside 1e-100 to 1e100; rescale the weights, or round it"
        ),
    }
}
