//! Which of a sweep's keys goes along the horizontal axis, which has panels, and which makes curves.

use crate::config::{AxisValue, Coordinates, ESTIMATOR_AXIS, FigureSettings, Variant};
use crate::study::Plan;

/// The part that each swept key and option plays in the figures.
pub struct Layout {
    /// The key on the horizontal axis.
    pub x: String,
    pub x_values: XValues,
    /// Whether that is an option of some methods. The others are then level lines.
    pub x_is_option: bool,
    /// The keys of the grid that take several values.
    pub varying: Vec<String>,
    /// The keys, and then the options, whose values tell the curves of one method apart.
    pub others: Vec<String>,
    /// The one of those that has a panel for each value.
    pub panel: Option<String>,
}

/// What lies along the horizontal axis. Anything but numbers is placed at 0, 1, 2 and so on.
pub enum XValues {
    Numbers,
    /// These values of a key, some of which are no numbers.
    Names(Vec<AxisValue>),
    /// The plan's variants.
    Variants,
}

impl Layout {
    /// Lays out a plan as its `[figure]` says, and chooses where that is silent.
    pub(super) fn new(plan: &Plan) -> Self {
        let varying = varying_keys(plan);
        let x = plan.config.figure.x.clone().unwrap_or_else(|| default_x(plan, &varying));
        let options = plan.config.swept_options();
        let axes = &plan.config.sweep;
        let mut others = varying.clone();
        // A key that runs beside x changes along a curve, and so starts no new one.
        others.retain(|key| *key != x && !(axes.is_paired(&x) && axes.is_paired(key)));
        let default_panel = others.first().cloned();
        if x != ESTIMATOR_AXIS {
            others.extend(options.iter().filter(|&&name| name != x).map(ToString::to_string));
        }
        let panel = match &plan.config.figure.panels {
            Some(wanted) => others.contains(wanted).then(|| wanted.clone()),
            None => default_panel,
        };
        // Nor does one that runs beside the panels' key, if it is constant in each panel.
        if let Some(panel) = panel.as_ref().filter(|panel| axes.is_paired(panel)) {
            others.retain(|key| {
                key == panel || !(axes.is_paired(key) && is_fixed_by(plan, panel, key))
            });
        }
        let values = values_of(plan, &x);
        let x_values = match values.iter().all(|value| value.number().is_some()) {
            _ if x == ESTIMATOR_AXIS => XValues::Variants,
            true => XValues::Numbers,
            false => XValues::Names(values),
        };
        Self { x_is_option: options.contains(&x.as_str()), x, x_values, varying, others, panel }
    }

    /// Where a variant in the cell `at` lies along x, or `None` if its method lacks that option.
    pub(super) fn position(&self, plan: &Plan, at: &Coordinates, variant: &Variant) -> Option<f64> {
        let value = || value_of(&self.x, at, variant);
        let place = match &self.x_values {
            XValues::Numbers => return value()?.number(),
            XValues::Names(names) => {
                let value = value()?;
                names.iter().position(|name| *name == value)
            }
            XValues::Variants => plan.variants.iter().position(|other| other == variant),
        };
        place.map(|place| place as f64)
    }
}

/// The value that a key of the grid or a swept option has for `variant` in the cell `at`.
pub(super) fn value_of(key: &str, at: &Coordinates, variant: &Variant) -> Option<AxisValue> {
    at.get(key).cloned().or_else(|| option_of(key, variant))
}

/// The value of a swept option. One method's 1 and another's 1.0 lie in the same place.
fn option_of(name: &str, variant: &Variant) -> Option<AxisValue> {
    let value = variant.options.get(name)?;
    Some(value.number().map_or(value, AxisValue::Real))
}

/// The keys of the grid that take several values.
fn varying_keys(plan: &Plan) -> Vec<String> {
    (plan.cells[0].axes().into_iter())
        .filter(|(key, first)| plan.coordinates.iter().any(|place| place.get(key) != Some(first)))
        .map(|(key, _)| key.into())
        .collect()
}

/// Whether all the cells that share a value of the `leading` key also share one of this `key`.
fn is_fixed_by(plan: &Plan, leading: &str, key: &str) -> bool {
    let mut seen = std::collections::HashMap::new();
    plan.coordinates
        .iter()
        .all(|at| *seen.entry(at.get(leading)).or_insert(at.get(key)) == at.get(key))
}

/// The distinct values of a key or an option, in the config's order.
fn values_of(plan: &Plan, key: &str) -> Vec<AxisValue> {
    let of_cells = plan.coordinates.iter().filter_map(|at| at.get(key).cloned());
    let of_variants = plan.variants.iter().filter_map(|variant| option_of(key, variant));
    Vec::from_iter(indexmap::IndexSet::<AxisValue>::from_iter(of_cells.chain(of_variants)))
}

/// The first number of the grid that varies. Failing that, an option that all the methods with swept
/// options share, or else those methods' settings side by side.
fn default_x(plan: &Plan, varying: &[String]) -> String {
    let FigureSettings { panels, .. } = &plan.config.figure;
    let is_free = |key: &&str| Some(*key) != panels.as_deref();
    let is_number = |key: &&str| values_of(plan, key).iter().all(|value| value.number().is_some());
    if let Some(key) = varying.iter().map(String::as_str).filter(is_free).find(is_number) {
        return key.into();
    }
    let mut options = plan.config.swept_options();
    options.retain(is_free);
    if options.is_empty() {
        return if plan.config.data.is_some() { "samples" } else { "n" }.into();
    }
    let swept = || plan.variants.iter().filter(|variant| !variant.options.is_empty());
    options.retain(|name| swept().all(|variant| variant.options.get(name).is_some()));
    options.iter().copied().find(is_number).unwrap_or(ESTIMATOR_AXIS).into()
}
