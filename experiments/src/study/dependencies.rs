//! What the programs of a whole study have used, and how that differs between two runs.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use barycentre_workers::{Dependencies, EDITED, FileDigests, MISSING};
use serde::{Deserialize, Serialize};

use super::Row;
use crate::config::MeasureTable;

/// Joins the versions of a package if rows were computed with several.
const AND: &str = " and ";

/// The files and packages that each program used, by the key of its table. A manifest stores it.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(transparent)]
pub struct StudyDependencies(pub BTreeMap<String, Dependencies>);

impl StudyDependencies {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// All that these rows used, but for the files that the programs have `written` themselves.
    ///
    /// # Errors
    /// The name of a file of which the rows have used different versions.
    pub fn from_rows(rows: &[Row], written: &BTreeSet<String>) -> Result<Self, String> {
        let mut all = Self::default();
        let mut seen = HashSet::new();
        for Row { cell, key, outcome } in rows {
            let origin = &outcome.origin;
            let of_model = (Some(cell.model_key()), &origin.model_dependencies);
            let of_method = (key.estimator.key(), &origin.method_dependencies);
            let of_measures = (origin.own_measures.iter())
                .map(|measured| (Some(MeasureTable::key(&measured.name)), &measured.dependencies));
            for (program, used) in [of_model, of_method].into_iter().chain(of_measures) {
                let Some(program) = program.filter(|_| **used != Dependencies::default()) else {
                    continue;
                };
                if seen.insert((program.clone(), Arc::as_ptr(used))) {
                    let mut used = Dependencies::clone(used);
                    used.files.retain(|name, _| !written.contains(name));
                    all.add(program, &used)?;
                }
            }
        }
        Ok(all)
    }

    /// Adds what one `program` has `used`.
    ///
    /// # Errors
    /// As [`from_rows`](Self::from_rows).
    pub fn add(&mut self, program: String, used: &Dependencies) -> Result<(), String> {
        let all = self.0.entry(program).or_default();
        for (name, digest) in &used.files {
            if digest == EDITED
                || all.files.entry(name.clone()).or_insert_with(|| digest.clone()) != digest
            {
                return Err(name.clone());
            }
        }
        for (package, version) in &used.versions {
            let known = all.versions.entry(package.clone()).or_insert_with(|| version.clone());
            let versions: BTreeSet<&str> = known.split(AND).chain(version.split(AND)).collect();
            *known = Vec::from_iter(versions).join(AND);
        }
        Ok(())
    }

    /// Every file, once for each program that used it.
    pub fn files(&self) -> impl Iterator<Item = &String> {
        self.0.values().flat_map(|used| used.files.keys())
    }

    /// A sentence for each file that is not as it was.
    pub fn edited_files(&self) -> Vec<String> {
        let digests = FileDigests::default();
        let mut edits = Vec::new();
        for (program, used) in &self.0 {
            for (name, digest) in &used.files {
                let now = digests.of_dependency(name);
                if now != *digest {
                    let how = if now == MISSING { "is missing" } else { "has changed" };
                    edits.push(format!("{name}, which {program} uses, {how}"));
                }
            }
        }
        edits
    }

    /// A sentence for each package that has another version `now`.
    pub fn changed_versions(&self, now: &BTreeMap<String, Dependencies>) -> Vec<String> {
        let mut changes = Vec::new();
        for (program, package, then) in self.versions() {
            if let Some(now) = now
                .get(program)
                .and_then(|now| now.versions.get(package))
                .filter(|now| *now != then)
            {
                changes.push(format!("{program} had {package} {then}, and now has {now}"));
            }
        }
        changes
    }

    /// A sentence for each package of which rows have used several versions.
    pub fn mixed_versions(&self) -> Vec<String> {
        let mixed = self.versions().filter(|(_, _, versions)| versions.contains(AND));
        mixed
            .map(|(program, package, versions)| format!("{program} ran with {package} {versions}"))
            .collect()
    }

    /// Each program, package and version.
    pub fn versions(&self) -> impl Iterator<Item = (&String, &String, &String)> {
        self.0.iter().flat_map(|(program, used)| {
            used.versions.iter().map(move |(package, version)| (program, package, version))
        })
    }
}
