//! The names that a config may give to columns of its own: parameters, swept options and measures.

use super::Metric;

/// The tables' columns other than the metrics.
const COLUMNS: &str = "n blocks samples align refine choose_blocks trial estimator blocks_found \
                       warnings failure metric successes failures mean standard_error median \
                       lower_quartile upper_quartile mean_misclassified mean_right_blocks";

/// What the summary has of each measure of the user's, each in the column `STATISTIC_NAME`.
pub const STATISTICS: [&str; 6] =
    ["successes", "mean", "standard_error", "median", "lower_quartile", "upper_quartile"];

/// The names of the columns that a sweep's tables have, whatever its config.
pub(super) fn built_in_columns() -> Vec<String> {
    let metrics = Metric::built_in().into_iter().filter(|metric| metric.is_column);
    COLUMNS.split(' ').map(String::from).chain(metrics.map(|metric| metric.name)).collect()
}

/// Whether `name` can stand in a column's name and in a file's.
pub fn is_plain_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
}

/// Why `name` cannot be a new column beside those that are `taken`, if it cannot. Names that differ
/// only in case clash, as SQL engines and some file systems take one for the other.
pub(super) fn clash(name: &str, taken: &[String]) -> Option<String> {
    if !is_plain_name(name) || !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return Some("choose a name of letters, digits and _ that starts with a letter".into());
    }
    let other = taken.iter().find(|other| other.eq_ignore_ascii_case(name))?;
    Some(format!("the results have a column `{other}` already; choose another name"))
}

/// Whether the summary would give the name `column` to a statistic of this `measure`.
pub(super) fn is_statistic_of(column: &str, measure: &str) -> bool {
    STATISTICS.iter().any(|statistic| {
        let rest = column.strip_prefix(&format!("{statistic}_{measure}"));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
    })
}
