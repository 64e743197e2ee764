//! Scales and their ticks. plotters' own leave a log axis inside one decade bare.

/// A linear axis has at most about this many steps between its ticks.
const MOST_LINEAR_STEPS: f64 = 6.0;

/// A logarithmic axis labels at most about this many powers of ten, and skips the others.
const MOST_LABELLED_DECADES: f64 = 9.0;

/// A logarithmic axis needs this many ticks to be read. With fewer, it takes finer ones.
const FEWEST_LOG_TICKS: usize = 3;

/// A logarithmic axis within this range is labelled with plain numbers, and not with powers of ten.
pub const PLAIN_LABELS: std::ops::RangeInclusive<f64> = 0.05..=2e4;

/// A map from values to places along one side of a plot, with its label and its ticks.
#[derive(Clone)]
pub struct Axis {
    pub label: String,
    low: f64,
    high: f64,
    spacing: Spacing,
    /// The value and the label of each labelled tick.
    pub ticks: Vec<(f64, String)>,
    pub minor_ticks: Vec<f64>,
    /// Whether the ticks' labels are turned upright, to fit along a horizontal axis.
    pub has_upright_labels: bool,
}

/// How an axis spaces its values.
#[derive(Clone, PartialEq)]
enum Spacing {
    Linear,
    Log,
    /// Logarithmic, with a place for 0 beyond a break at its low end.
    LogAndZero,
    /// These ascending values lie at equal steps, whatever their differences.
    Even(Vec<f64>),
}

/// Where 0 lies on an axis that has a place for it, as a share of the axis.
const ZERO_SHARE: f64 = 0.05;

/// Where the logarithmic part of such an axis starts, which is also where it is broken.
const BREAK_SHARE: f64 = 0.11;

/// The least and the greatest of some values.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// The greatest of some values, or minus infinity if there are none.
pub fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

impl Axis {
    /// A linear axis from `low` to `high`, widened on each side by the share `margin`. Its ticks are
    /// 1, 2 or 5 times a power of ten apart.
    pub fn linear(label: &str, (low, high): (f64, f64), margin: f64) -> Self {
        let (low, high) = widened(low, high, margin);
        let rough = (high - low) / MOST_LINEAR_STEPS;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|m| m * power)
            .find(|&s| s >= rough)
            .unwrap_or(10.0 * power);
        let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        let ticks =
            multiples.take(20).map(|k| k as f64 * step).map(|tick| (tick, number(tick))).collect();
        Self {
            label: label.into(),
            low,
            high,
            spacing: Spacing::Linear,
            ticks,
            minor_ticks: Vec::new(),
            has_upright_labels: false,
        }
    }

    /// A logarithmic axis for positive values, widened as [`linear`](Self::linear) is.
    pub fn log(label: &str, (low, high): (f64, f64), margin: f64) -> Self {
        let (from, to) = widened(low.log10(), high.log10(), margin);
        let low = 10f64.powf(from);
        let high = 10f64.powf(to);
        let multiples = |digits: &[u8], stride: i32| log_ticks(from, to, digits, stride);
        let stride = ((to - from) / MOST_LABELLED_DECADES).ceil() as i32;
        let candidates = [multiples(&[1], stride.max(1)), multiples(&[1, 2, 5], 1)];
        let ticks = match candidates.into_iter().find(|ticks| ticks.len() >= FEWEST_LOG_TICKS) {
            Some(ticks) if low >= *PLAIN_LABELS.start() && high <= *PLAIN_LABELS.end() => {
                ticks.into_iter().map(|t| (t, number(t))).collect()
            }
            Some(ticks) => ticks.into_iter().map(|tick| (tick, scientific(tick))).collect(),
            None => Self::linear("", (low, high), 0.0).ticks,
        };
        let minor_ticks = if stride > 1 {
            multiples(&[1], 1)
        } else {
            multiples(&[1, 2, 3, 4, 5, 6, 7, 8, 9], 1)
        };
        Self {
            label: label.into(),
            low,
            high,
            spacing: Spacing::Log,
            ticks,
            minor_ticks,
            has_upright_labels: false,
        }
    }

    /// A logarithmic axis for these `values`, of which none is negative. If some are 0, they get a place
    /// of their own beyond a break.
    pub fn log_and_zero(label: &str, values: &[f64], margin: f64) -> Self {
        let positive = values.iter().copied().filter(|&value| value > 0.0);
        if positive.clone().next().is_none() {
            return Self::linear(label, (0.0, 1.0), ZERO_SHARE).ticked_at(&[0.0]);
        }
        let mut axis = Self::log(label, extent(positive), margin);
        if values.contains(&0.0) {
            axis.spacing = Spacing::LogAndZero;
            axis.ticks.insert(0, (0.0, "0".into()));
        }
        axis
    }

    /// An axis on which these ascending `values` lie at equal steps, each with its tick.
    pub fn even(label: &str, values: &[f64]) -> Self {
        let named = Self::named(label, vec![String::new(); values.len()]);
        Self { spacing: Spacing::Even(values.to_vec()), ..named }.ticked_at(values)
    }

    /// An axis of categories, with a name at each of 0, 1, 2 and so on.
    pub fn named(label: &str, names: Vec<String>) -> Self {
        let range = (-0.6, names.len() as f64 - 0.4);
        Self { ticks: (0..).map(f64::from).zip(names).collect(), ..Self::linear(label, range, 0.0) }
    }

    /// The same scale with ticks at just these values.
    pub fn ticked_at(self, values: &[f64]) -> Self {
        let ticks = values.iter().map(|&value| (value, number(value))).collect();
        Self { ticks, minor_ticks: Vec::new(), ..self }
    }

    /// The same scale and ticks with no text, for a panel that shares it.
    pub fn bare(mut self) -> Self {
        self.ticks.iter_mut().for_each(|(_, label)| label.clear());
        Self { label: String::new(), ..self }
    }

    /// The same scale without the ticks that fall between whole numbers.
    pub fn whole(mut self) -> Self {
        self.ticks.retain(|(tick, _)| (tick - tick.round()).abs() < 1e-6);
        self
    }

    /// How far along the axis a value lies, from 0 to 1. Values beyond an end go to that end.
    pub fn share(&self, value: f64) -> f64 {
        let between =
            |value: f64, low: f64, high: f64| ((value - low) / (high - low)).clamp(0.0, 1.0);
        let logarithmic = || between(value.max(self.low).ln(), self.low.ln(), self.high.ln());
        match &self.spacing {
            Spacing::Linear => between(value, self.low, self.high),
            Spacing::Log => logarithmic(),
            Spacing::LogAndZero if value < 0.0 => 0.0,
            Spacing::LogAndZero if value == 0.0 => ZERO_SHARE,
            Spacing::LogAndZero => BREAK_SHARE + (1.0 - BREAK_SHARE) * logarithmic(),
            Spacing::Even(values) => {
                between(values.partition_point(|&other| other < value) as f64, self.low, self.high)
            }
        }
    }

    /// Whether a power law is a straight line along it.
    pub fn is_log(&self) -> bool {
        matches!(self.spacing, Spacing::Log | Spacing::LogAndZero)
    }

    /// Whether its values lie at equal steps, and so not to scale.
    pub fn is_even(&self) -> bool {
        matches!(self.spacing, Spacing::Even(_))
    }

    /// How far along it the break between 0 and the other values lies, if it has one.
    pub fn break_share(&self) -> Option<f64> {
        (self.spacing == Spacing::LogAndZero).then_some(BREAK_SHARE - 0.01)
    }
}

/// The ticks between 10^`from` and 10^`to`: each of the `digits` times every `stride`-th power of ten.
fn log_ticks(from: f64, to: f64, digits: &[u8], stride: i32) -> Vec<f64> {
    let range = 10f64.powf(from)..=10f64.powf(to);
    (from.floor() as i32..=to.ceil() as i32)
        .filter(|power| power % stride == 0)
        .flat_map(|power| digits.iter().map(move |&digit| f64::from(digit) * 10f64.powi(power)))
        .filter(|tick| range.contains(tick))
        .collect()
}

/// A range with the share `margin` of its length added at each end. A single value gets a range
/// around it, and no values at all get the range from 0 to 1.
fn widened(low: f64, high: f64, margin: f64) -> (f64, f64) {
    match high - low {
        span if !span.is_finite() => (0.0, 1.0),
        span if span <= 1e-9 * high.abs() => {
            (low - 0.5_f64.max(0.01 * low.abs()), high + 0.5_f64.max(0.01 * high.abs()))
        }
        span => (low - margin * span, high + margin * span),
    }
}

/// A round number, as a journal sets it.
pub fn number(value: f64) -> String {
    if value != 0.0 && !(1e-3..1e5).contains(&value.abs()) {
        return scientific(value);
    }
    trimmed(format!("{value:.6}"))
}

/// A decimal number without the zeros at its end, and with a true minus sign.
fn trimmed(decimal: String) -> String {
    decimal.trim_end_matches('0').trim_end_matches('.').replace('-', "−")
}

/// A number with a raised power of ten, such as "3.5×10⁻⁵".
fn scientific(value: f64) -> String {
    let text = format!("{value:.5e}");
    let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
    let raised =
        |c: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(c.to_digit(10).unwrap_or(10) as usize).unwrap_or('⁻');
    let power: String = power.chars().map(raised).collect();
    match trimmed(digits.into()).as_str() {
        "1" => format!("10{power}"),
        digits => format!("{digits}×10{power}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> Vec<String> {
        axis.ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn a_log_axis_is_readable_at_every_span() {
        assert_eq!(labels(Axis::log("", (9e-6, 2e-3), 0.0)), ["10⁻⁵", "10⁻⁴", "10⁻³"]);
        assert_eq!(labels(Axis::log("", (90.0, 1100.0), 0.0)), ["100", "200", "500", "1000"]);
        assert_eq!(labels(Axis::log("", (2.9e-5, 4.3e-5), 0.0)), ["3×10⁻⁵", "3.5×10⁻⁵", "4×10⁻⁵"]);
        assert!(labels(Axis::log("", (7.0, 7.0), 0.0)).len() >= 2);
        assert!(labels(Axis::log("", (1e-300, 1.0), 0.0)).len() <= 10);
    }

    #[test]
    fn zero_lies_apart_from_the_least_value() {
        let axis = Axis::log_and_zero("", &[0.0, 1e-4, 1e-2], 0.0);
        let gap = axis.break_share().unwrap();
        assert!(axis.share(0.0) < gap && gap < axis.share(1e-4));
        assert_eq!(labels(axis), ["0", "10⁻⁴", "10⁻³", "10⁻²"]);
    }
}
