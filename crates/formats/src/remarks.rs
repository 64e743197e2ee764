//! What there is to say about reading, gathered into one line a kind.

use barycentre_core::Setting;
use indexmap::IndexMap;

use crate::error::quoted;

#[derive(Clone, Default)]
pub(crate) struct Remarks {
    pub(crate) warnings: Tallies,
    /// What was read, and as what.
    pub(crate) readings: Tallies,
    /// What preparation removed or changed.
    pub(crate) changes: Tallies,
    /// The settings that some input had a use for. One that none has is a mistake.
    pub(crate) used: Vec<Setting>,
}

impl Remarks {
    /// Counts cases of something doubtful. The `detail` is the first case, and what to do.
    pub(crate) fn warn(&mut self, what: impl Into<String>, count: usize, detail: &str) {
        self.warnings.count(what, count, detail);
    }

    /// Says what the file was read as.
    pub(crate) fn read_as(&mut self, what: impl Into<String>) {
        self.readings.count(what, 1, "");
    }

    /// Counts what a step of preparation removed or changed.
    pub(crate) fn changed(&mut self, what: impl Into<String>, count: usize) {
        self.changes.count(what, count, "");
    }

    /// Whether two files were read as the same, with the same columns.
    pub(crate) fn read_alike(&self, other: &Self) -> bool {
        self.readings.0.keys().eq(other.readings.0.keys())
    }

    /// Ties the remarks that have no file yet to this one.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        let mut tallies = [&mut self.warnings, &mut self.readings];
        for tally in tallies.iter_mut().flat_map(|tallies| tallies.0.values_mut()) {
            if tally.file.is_none() {
                (tally.file, tally.files) = (Some(file.into()), 1);
            }
        }
        self
    }

    pub(crate) fn absorb(&mut self, later: Self) {
        self.warnings.absorb(later.warnings);
        self.readings.absorb(later.readings);
        self.changes.absorb(later.changes);
        self.used.extend(later.used);
    }
}

#[derive(Clone, Default)]
pub(crate) struct Tallies(IndexMap<String, Tally>);

#[derive(Clone, Default)]
struct Tally {
    count: usize,
    detail: String,
    /// The first of the files with a case, and their number.
    file: Option<String>,
    files: usize,
}

impl Tallies {
    pub(crate) fn count(&mut self, what: impl Into<String>, count: usize, detail: &str) {
        if count > 0 {
            self.add(what.into(), Tally { count, detail: detail.into(), ..Tally::default() });
        }
    }

    fn add(&mut self, what: String, tally: Tally) {
        let (count, files) = (tally.count, tally.files);
        let first = self.0.entry(what).or_insert(Tally { count: 0, files: 0, ..tally });
        first.count += count;
        first.files += files;
    }

    fn absorb(&mut self, later: Self) {
        later.0.into_iter().for_each(|(what, tally)| self.add(what, tally));
    }

    /// Lines that read `what: count (first in file: detail)`.
    pub(crate) fn with_counts(self) -> Vec<String> {
        let line = |(what, Tally { count, detail, file, files })| {
            let first = if files > 1 { "first " } else { "" };
            let file = file.map(|file: String| format!("{first}in {}", quoted(&file)));
            let parts: Vec<_> =
                file.into_iter().chain([detail]).filter(|s| !s.is_empty()).collect();
            match parts.join(": ").as_str() {
                "" => format!("{what}: {count}"),
                note => format!("{what}: {count} ({note})"),
            }
        };
        self.0.into_iter().map(line).collect()
    }

    /// Lines that read `file and 3 more: what`.
    pub(crate) fn with_files(self) -> Vec<String> {
        let line = |(what, Tally { file, files, .. })| match (file, files) {
            (None, _) => what,
            (Some(file), 1) => format!("{}: {what}", quoted(&file)),
            (Some(file), _) => format!("{} and {} more: {what}", quoted(&file), files - 1),
        };
        self.0.into_iter().map(line).collect()
    }
}
