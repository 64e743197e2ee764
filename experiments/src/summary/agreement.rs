//! Whether two summaries say the same.

/// Rows may each move by a millionth on another processor, and a standard error then moves further.
const RELATIVE: f64 = 1e-5;

/// The eigensolver's accuracy. Only spectral errors get so small a margin.
const OF_SPECTRAL_ERROR: f64 = 1e-8;

/// Errors of 0 are 0 up to this.
const ABSOLUTE: f64 = 1e-14;

/// The first place where a `stored` CSV table differs from the `expected` one beyond rounding.
pub fn first_difference(stored: &[u8], expected: &[u8]) -> Option<String> {
    let [Ok(stored), Ok(expected)] = [stored, expected].map(|bytes| {
        csv::ReaderBuilder::new()
            .has_headers(false)
            .from_reader(bytes)
            .into_records()
            .collect::<Result<Vec<_>, _>>()
    }) else {
        return Some("which is no longer a table".into());
    };
    if stored.len() != expected.len() || stored.first() != expected.first() {
        return Some("which has other rows or columns".into());
    }
    for (line, (was, now)) in (1..).zip(stored.iter().zip(&expected)) {
        for ((column, was), now) in stored[0].iter().zip(was).zip(now) {
            let margin =
                if column.ends_with("spectral_error") { OF_SPECTRAL_ERROR } else { ABSOLUTE };
            let agrees = match [was, now].map(str::parse::<f64>) {
                [Ok(was), Ok(now)] => (was - now).abs() <= RELATIVE * now.abs() + margin,
                _ => was == now,
            };
            if !agrees {
                return Some(format!("line {line}: {column} is {was}, and should be {now}"));
            }
        }
    }
    None
}
