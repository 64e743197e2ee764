//! The two axes of a sweep's figure, and what its caption must say of them.

use super::{Band, Sheet};
use crate::config::{Metric, Scale, Style, Variant};
use crate::figures::axis::{Axis, PLAIN_LABELS, extent, greatest, number};
use crate::figures::canvas::text_width;
use crate::summary::XValues;

/// Up to this many values of x are each given a tick.
const MAX_OWN_TICKS: usize = 12;

/// The least room for one box, in millimetres. In less, its sides and its median run together.
const NARROWEST_SLOT: f64 = 1.5;

/// The share of the way between two values of x that the boxes of one may take.
pub(super) const SHARE_FOR_BOXES: f64 = 0.75;

/// Values of x that start at 0 get a logarithmic axis if the others span this factor, as the small
/// ones would otherwise run together. A measure of the user's gets one if its scores do.
const LOG_SPAN: f64 = 30.0;

impl Sheet<'_> {
    /// The horizontal axis, with labels turned upright if each is needed and they would touch.
    pub(super) fn x_axis(&self) -> Axis {
        if self.is_timed {
            return Axis::log("Seconds for one estimate", extent(self.xs.iter().copied()), 0.06);
        }
        let key = self.summary.layout.x.as_str();
        let usual = match key {
            _ if self.settings.labels.contains_key(key) => self.settings.label(key),
            "n" => "Number of nodes, n",
            "blocks" => "Number of blocks, M",
            "samples" => "Number of graphs, T",
            _ if self.is_along_variants() => "",
            other => other,
        };
        let label = self.settings.x_label.as_deref().unwrap_or(usual);
        let mut axis = match &self.summary.layout.x_values {
            XValues::Names(names) => {
                let names = names.iter().map(|name| self.summary.value_in_words(key, Some(name)));
                Axis::named(label, names.collect())
            }
            XValues::Variants => Axis::named(
                label,
                self.summary.plan.variants.iter().map(|own| self.tick_of(own)).collect(),
            ),
            XValues::Numbers => match self.axis_to_scale(label) {
                axis if self.crowds_boxes(&axis) => {
                    Axis::even(&format!("{label} (not to scale)"), &self.xs)
                }
                axis => return axis,
            },
        };
        let step = self.frame_width() / (axis.ticks.len() as f64 + 0.2);
        axis.has_upright_labels =
            axis.ticks.iter().any(|(_, label)| text_width(label) + 1.0 > step);
        axis
    }

    /// The label of a variant along x: its method, and any swept options.
    fn tick_of(&self, Variant { method, options }: &Variant) -> String {
        let values = (options.names()).filter_map(|name| {
            Some(format!("{} = {}", self.settings.label(name), options.get(name)?))
        });
        Vec::from_iter([self.settings.label(method.name()).into()].into_iter().chain(values))
            .join(", ")
    }

    /// An axis of numbers. It is logarithmic where it can be, since errors often follow power laws. A
    /// share does not, so a share at many small values, such as each M from 2 to 20, has a linear axis.
    /// If the values of x are few and short, each gets a tick.
    fn axis_to_scale(&self, label: &str) -> Axis {
        /// More values than this are many. The number is a judgement.
        const FEW_VALUES: usize = 8;
        /// The highest value that is small, which is a judgement too.
        const SMALL_VALUE: f64 = 50.0;

        let (low, high) = extent(self.xs.iter().copied());
        let margin =
            if self.style == Style::Boxes { (0.6 / self.xs.len() as f64).max(0.05) } else { 0.04 };
        let is_log = match self.settings.x_scale {
            _ if low < 0.0 || self.xs.is_empty() => false,
            Some(scale) => scale == Scale::Log,
            None if low == 0.0 => spans_decades(&self.xs),
            None => !(self.metric.is_share && self.xs.len() > FEW_VALUES && high <= SMALL_VALUE),
        };
        let axis = if is_log {
            Axis::log_and_zero(label, &self.xs, margin)
        } else {
            Axis::linear(label, (low, high), margin)
        };
        let are_short =
            high <= *PLAIN_LABELS.end() && self.xs.iter().all(|&x| number(x).chars().count() <= 5);
        if self.xs.len() == 1 || (self.xs.len() <= MAX_OWN_TICKS && are_short) {
            return axis.ticked_at(&self.xs);
        }
        axis
    }

    /// The number of boxes, or of markers, that stand side by side at one x.
    pub(super) fn slots(&self) -> usize {
        let entries = self.arranged.entries.iter().filter(|entry| !entry.is_level);
        match self.is_along_variants() {
            true => entries.map(|entry| entry.number + 1).max().unwrap_or(1),
            false => entries.count().max(1),
        }
    }

    /// The room for one box in millimetres, if the nearest values of x are this `share` of the axis apart.
    fn slot_width(&self, share: f64) -> f64 {
        SHARE_FOR_BOXES * share * self.frame_width() / self.slots() as f64
    }

    /// Whether each box could be seen, if the values of x lay at equal steps.
    pub(super) fn has_room_for_boxes(&self) -> bool {
        self.slot_width(1.0 / (self.xs.len() as f64 + 0.2)) >= NARROWEST_SLOT
    }

    /// Whether the boxes would be hairlines on this `axis`, and wider at equal steps. A config that
    /// gives a scale keeps it.
    fn crowds_boxes(&self, axis: &Axis) -> bool {
        let gaps = self.xs.windows(2).map(|pair| axis.share(pair[1]) - axis.share(pair[0]));
        let narrowest = gaps.fold(1.0, f64::min);
        self.style == Style::Boxes
            && self.settings.x_scale.is_none()
            && self.slot_width(narrowest) < NARROWEST_SLOT
            && narrowest < 0.7 / self.xs.len() as f64
    }

    /// Every value that is drawn, and that the vertical axis must therefore hold, but for the low
    /// ends of [bars around means](Self::bar_ends).
    fn drawn_values(&self) -> Vec<f64> {
        let mut drawn = Vec::new();
        for series in self.series() {
            drawn.extend(&series.noise);
            for (x, values) in &series.points {
                let Band { lower, centre, upper } = self.band(values);
                match self.style {
                    Style::Boxes if !series.is_level => {
                        drawn.extend(values.values());
                        drawn.extend(series.law.as_ref().map(|law| law.value_at(*x)));
                    }
                    Style::Means => drawn.extend([centre, upper]),
                    Style::Boxes | Style::Lines => drawn.extend([lower, centre, upper]),
                }
            }
        }
        drawn
    }

    /// The low ends of the bars around means, which may lie below 0 though no score does.
    fn bar_ends(&self) -> Vec<f64> {
        let points =
            self.series().flat_map(|series| &series.points).filter(|_| self.style == Style::Means);
        points.map(|(_, values)| self.band(values).lower).collect()
    }

    /// The vertical axis: linear from 0 for a share, logarithmic for an error, and for a measure of the
    /// user's whichever suits its scores.
    pub(super) fn y_axis(&self) -> Axis {
        let given = self.settings.y_label.as_deref().filter(|_| self.is_first);
        let label = given.unwrap_or(self.metric_label());
        let mut drawn = self.drawn_values();
        drawn.retain(|&value| self.shows(value));
        drawn.extend(self.y_min);
        let is_log = match self.settings.y_scale {
            _ if drawn.iter().any(|&value| value < 0.0) => false,
            Some(scale) => scale == Scale::Log,
            None if self.metric.is_share => false,
            None => self.metric.measure.is_none() || spans_decades(&drawn),
        };
        drawn.extend(
            self.bar_ends().into_iter().filter(|&end| self.shows(end) && (end > 0.0 || !is_log)),
        );
        match self.metric {
            _ if is_log => Axis::log_and_zero(label, &drawn, 0.04),
            Metric { is_share: true, higher_is_better: true, .. } => {
                Axis::linear(label, (0.0, 1.0), 0.04)
            }
            Metric { is_share: true, .. } => {
                Axis::linear(label, (0.0, greatest(drawn).max(0.01)), 0.04)
            }
            _ => Axis::linear(label, extent(drawn), 0.04),
        }
    }

    /// The caption's sentences on whatever the axes do not show to scale.
    pub(super) fn notes_on_scales(&self) -> Vec<&'static str> {
        let x = self.x_axis();
        let y = self.y_axis();
        let drawn = self.drawn_values();
        let lacks_log = |axis: &Axis, scale| scale == Some(Scale::Log) && !axis.is_log();
        let notes = [
            (
                y.break_share().is_some(),
                "Scores of exactly 0 lie below the break in the vertical axis.",
            ),
            (
                !drawn.is_empty() && drawn.iter().all(|&value| value == 0.0),
                "All that is drawn is exactly 0.",
            ),
            (
                y.is_log() && self.bar_ends().iter().any(|&end| end < 0.0),
                "A bar that reaches the frame ends below 0.",
            ),
            (
                drawn.iter().any(|&value| !self.shows(value)),
                "Scores below the vertical axis are not shown.",
            ),
            (
                x.break_share().is_some(),
                "The horizontal axis is broken between 0 and its other values.",
            ),
            (x.is_even(), "The horizontal axis is not to scale, as the boxes would run together."),
            (
                lacks_log(&y, self.settings.y_scale) || lacks_log(&x, self.settings.x_scale),
                "An axis is not logarithmic as was asked, since its values cannot be shown so.",
            ),
        ];
        notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
    }
}

/// Whether the positive ones of these `values` span at least the factor [`LOG_SPAN`].
fn spans_decades(values: &[f64]) -> bool {
    let (low, high) = extent(values.iter().copied().filter(|&value| value > 0.0));
    high >= LOG_SPAN * low
}
