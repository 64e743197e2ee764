//! Warnings, gathered into one line a kind.

#[derive(Default)]
pub(crate) struct Warnings(Vec<Tally>);

struct Tally {
    what: &'static str,
    count: usize,
    /// The first case, and what to do about it.
    detail: String,
}

impl Warnings {
    /// Adds to the count of `what`. The line reads `what: count (detail of the first case)`.
    pub(crate) fn count(&mut self, what: &'static str, count: usize, detail: String) {
        match self.0.iter_mut().find(|tally| tally.what == what) {
            Some(tally) => tally.count += count,
            None if count > 0 => self.0.push(Tally { what, count, detail }),
            None => {}
        }
    }

    pub(crate) fn into_lines(self) -> Vec<String> {
        let line = |Tally { what, count, detail }| format!("{what}: {count} ({detail})");
        self.0.into_iter().map(line).collect()
    }
}
