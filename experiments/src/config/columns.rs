//! The names that a config may give to columns of its own: parameters, swept options and measures.

use super::Metric;

/// The tables' columns other than the metrics.
const COLUMNS: &str = "n blocks samples align refine choose_blocks trial estimator blocks_found \
                       warnings failure metric successes failures mean standard_error median \
                       lower_quartile upper_quartile mean_misclassified mean_right_blocks";

/// What the summary has of each measure of the user's, each in the column `STATISTIC_NAME`.
const STATISTICS: [&str; 6] =
    ["successes", "mean", "standard_error", "median", "lower_quartile", "upper_quartile"];

/// What the tables add to the name of a statistic, for its error and for the ends of its interval.
const ENDINGS: [&str; 3] = ["standard_error", "lower_95", "upper_95"];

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

/// Whether a swept option of this `name` could meet a column of a built-in statistic.
pub(super) fn is_like_a_statistic(name: &str) -> bool {
    name.starts_with("median_")
        || name.starts_with("held_out_")
        || name.ends_with("_standard_error")
}

/// Why the score in `column` cannot stand beside the built-in ones and these `others`, if it cannot.
/// With the scores `a` and `a_standard_error`, say, `median_a_standard_error` would mean two things.
pub(super) fn clash_in_summary(column: &str, others: &[&str]) -> Option<String> {
    let ending = ENDINGS.iter().find(|&ending| column.ends_with(ending))?;
    let stem = column.strip_suffix(ending)?;
    let built_in = Metric::built_in();
    let mut scores = others.iter().copied().chain(built_in.iter().map(|metric| &*metric.name));
    (stem.is_empty() || scores.any(|score| stem == format!("{score}_"))).then(|| {
        format!(
            "the summary adds `{ending}` to the names of its own statistics; choose another name"
        )
    })
}
