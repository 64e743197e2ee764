//! From the files that programs report to their dependencies.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use crate::dependencies::{ON_PATH, on_path, stored_name};
use crate::process::Reply;
use crate::{Dependencies, EDITED, FileDigests, Program};

/// A file that changes during so many calls which then read it is made by those calls, as by a tool
/// that they start. A person does not save a file that often at just those moments.
const REWRITES_OF_AN_OUTPUT: usize = 3;

/// Files get their times from a clock that may lag by this much.
const CLOCK_TICK: Duration = Duration::from_millis(20);

#[derive(Default)]
pub(crate) struct Tracker {
    pub(crate) digests: FileDigests,
    outputs: Mutex<Outputs>,
}

#[derive(Default)]
struct Outputs {
    /// The files that programs have written, such as logs and caches. They are no dependencies.
    written: BTreeSet<String>,
    /// The times at which each file changed during a call that read it.
    rewrites: BTreeMap<String, BTreeSet<SystemTime>>,
}

impl Tracker {
    fn outputs(&self) -> MutexGuard<'_, Outputs> {
        self.outputs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn written(&self) -> BTreeSet<String> {
        self.outputs().written.clone()
    }

    /// Adds what a `reply` reports to the dependencies of its process, which was `asked` at that time.
    /// They stay one allocation for as long as nothing is new, so that a study's rows share it.
    pub(crate) fn note(
        &self,
        program: &Program,
        dependencies: &mut Arc<Dependencies>,
        reply: &Reply,
        asked: SystemTime,
    ) {
        let mut outputs = self.outputs();
        outputs.written.extend(reply.written.iter().map(|path| stored_name(path)));
        let mut now = Dependencies::clone(dependencies);
        for path in &reply.read {
            let name = stored_name(path);
            let modified = path.metadata().and_then(|data| data.modified()).ok();
            if let Some(modified) = modified.filter(|&modified| modified + CLOCK_TICK >= asked) {
                let rewrites = outputs.rewrites.entry(name.clone()).or_default();
                rewrites.insert(modified);
                if rewrites.len() >= REWRITES_OF_AN_OUTPUT {
                    outputs.written.insert(name.clone());
                }
            }
            now.files.insert(
                name,
                if reply.edited.contains(path) {
                    EDITED.into()
                } else {
                    self.digests.current(path)
                },
            );
        }
        // The program as it was when the process started.
        if let Some(word) =
            program.command.iter().flatten().next().filter(|word| on_path(word).is_some())
        {
            now.files
                .entry(format!("{ON_PATH}{word}"))
                .or_insert_with_key(|name| self.digests.of_dependency(name));
        }
        now.files.retain(|name, _| !outputs.written.contains(name));
        now.versions.extend(reply.versions.clone());
        if now != **dependencies {
            *dependencies = Arc::new(now);
        }
    }
}
