//! Whether two summaries say the same.

/// The relative difference that is put down to rounding. A row may move by a millionth on another
/// processor, and a standard error then moves further.
const RELATIVE_TOLERANCE: f64 = 1e-5;

/// The absolute difference that a spectral error may have too. Below it, a barycentre is exact.
const SPECTRAL_ERROR_TOLERANCE: f64 = 1e-8;

/// The absolute difference that any other number may have too, so that 0 equals its rounding.
const ABSOLUTE_TOLERANCE: f64 = 1e-14;

/// The first place where a `stored` CSV table differs from the `expected` one beyond rounding.
/// Releases add columns only at the end, so the stored table may lack the last ones.
pub fn first_difference(stored: &[u8], expected: &[u8]) -> Option<String> {
    let (Ok(stored), Ok(expected)) = (lines(stored), lines(expected)) else {
        return Some("which is no longer a table".into());
    };
    let has_known_columns = stored
        .first()
        .zip(expected.first())
        .is_some_and(|(was, now)| was.iter().eq(now.iter().take(was.len())));
    if stored.len() != expected.len() || !has_known_columns {
        return Some("which has other rows or columns".into());
    }
    for (line, (was, now)) in (1..).zip(stored.iter().zip(&expected)) {
        for ((column, was), now) in stored[0].iter().zip(was).zip(now) {
            if !agrees(column, was, now) {
                return Some(format!("line {line}: {column} is {was}, and should be {now}"));
            }
        }
    }
    None
}

/// The lines of a CSV table, with the header first.
fn lines(bytes: &[u8]) -> csv::Result<Vec<csv::StringRecord>> {
    csv::ReaderBuilder::new().has_headers(false).from_reader(bytes).into_records().collect()
}

/// Whether two fields of a `column` are the same text, or the same number up to rounding.
fn agrees(column: &str, stored: &str, expected: &str) -> bool {
    let (Ok(stored), Ok(expected)) = (stored.parse::<f64>(), expected.parse::<f64>()) else {
        return stored == expected;
    };
    let absolute = if column.contains("spectral_error") {
        SPECTRAL_ERROR_TOLERANCE
    } else {
        ABSOLUTE_TOLERANCE
    };
    (stored - expected).abs() <= RELATIVE_TOLERANCE * expected.abs() + absolute
}
