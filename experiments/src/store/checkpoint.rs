//! The journal of finished trials: `checkpoint/<fingerprint>.journal`.
//!
//! Each line is a CRC-32 in hex, a space and a JSON record, so a torn or damaged line costs only
//! its own trial. Each identity has its own file, so different studies cannot mix. Lines of an
//! earlier format may stand before later ones. Format 3 adds swept options and the user's measures to
//! format 2, whose reader would pass over them and misread the rows.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fs::{self, File};
use std::hash::Hash;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use barycentre_analysis::check_format;
use barycentre_analysis::words::counted;
use barycentre_workers::Dependencies;
use serde::{Deserialize, Serialize};

use super::{Identity, Manifest, format_1, sha256};
use crate::config::{Coordinates, Method, SweptOptions};
use crate::console::warn;
use crate::study::{Outcome, Results, RowKey};

/// The format version of the journals that this release writes.
const FORMAT: u64 = 3;

/// Lines reach the system at once, which survives a kill; this bounds what a power cut loses.
const SYNC_EVERY: Duration = Duration::from_secs(2);

/// The length of a checksum and its space.
const PREFIX: usize = 9;

/// Written by each run before its first trial.
#[derive(Deserialize, Serialize)]
struct Header {
    format: u64,
    commit: String,
    #[serde(default)]
    processors: Vec<String>,
    study: Identity,
}

/// Any other line.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
enum Record {
    /// What a program had used, under a name for the rows that follow.
    Dependencies {
        name: String,
        used: Arc<Dependencies>,
    },
    Trial(Vec<StoredRow>),
    /// The rows so far of this method no longer stand.
    Withdrawn(Method),
    /// A trial of format 1.
    #[serde(skip_serializing)]
    Rows(Vec<(format_1::RowKey, format_1::Outcome)>),
}

/// A row as a journal's line has it.
#[derive(Deserialize, Serialize)]
struct StoredRow {
    key: RowKey,
    outcome: Outcome,
    /// The names of its two programs' dependencies, unless those are empty.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    model: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    method: Option<String>,
    /// The same for each of the user's measures, by its name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    measures: BTreeMap<String, String>,
}

/// What a journal holds.
#[derive(Default)]
pub struct Journal {
    pub results: Results,
    /// The builds and the processors that computed them.
    pub commits: BTreeSet<String>,
    pub processors: BTreeSet<String>,
    dependencies: HashMap<String, Arc<Dependencies>>,
    /// So that the rows of a cell share one copy.
    cells: HashSet<Coordinates>,
    /// The same for the rows of one setting of swept options.
    settings: HashSet<SweptOptions>,
    damaged_lines: usize,
}

/// Whether a version of a row is of the user's files as they are now.
type IsCurrent<'a> = &'a dyn Fn(&RowKey, &Outcome) -> bool;

impl Journal {
    /// The journal of `manifest`'s study in a results `folder`. Of a row's versions it takes the last,
    /// unless only an earlier one `is_current`, so that undoing an edit brings rows back.
    pub fn read(folder: &Path, manifest: &Manifest, is_current: IsCurrent) -> Result<Self> {
        let path = path_in(folder, manifest);
        let mut journal = Self::default();
        if !path.exists() {
            return Ok(journal);
        }
        let cannot_read = || format!("cannot read {}", path.display());
        for line in BufReader::new(File::open(&path).with_context(cannot_read)?).split(b'\n') {
            let line = line.with_context(cannot_read)?;
            let json = checked_json(&line);
            if let Ok(record) = serde_json::from_slice(json) {
                journal.take(record, is_current);
                continue;
            }
            check_format(&path, line.get(PREFIX..).unwrap_or_default(), FORMAT)?;
            match serde_json::from_slice::<Header>(json) {
                Ok(header) => journal.take_header(&header),
                Err(_) => journal.damaged_lines += usize::from(!line.is_empty()),
            }
        }
        Ok(journal)
    }

    /// Notes the build and the processors of the run that wrote this header.
    fn take_header(&mut self, header: &Header) {
        self.commits.insert(header.commit.clone());
        self.processors.extend(header.processors.iter().cloned());
    }

    /// Applies one line's record to what has been read so far.
    fn take(&mut self, record: Record, is_current: IsCurrent) {
        let rows: Vec<(RowKey, Outcome)> = match record {
            Record::Dependencies { name, used } => {
                return drop(self.dependencies.insert(name, used));
            }
            Record::Trial(rows) => {
                rows.into_iter().filter_map(|row| self.with_dependencies(row)).collect()
            }
            Record::Withdrawn(method) => {
                return self.results.retain(|key, _| key.estimator != method);
            }
            Record::Rows(rows) => rows.into_iter().filter_map(format_1::journal_row).collect(),
        };
        for (mut key, outcome) in rows {
            key.at = shared_copy(&mut self.cells, key.at);
            key.options = shared_copy(&mut self.settings, key.options);
            let earlier_stands = self
                .results
                .get(&key)
                .is_some_and(|earlier| is_current(&key, earlier) && !is_current(&key, &outcome));
            if !earlier_stands {
                self.results.insert(key, outcome);
            }
        }
    }

    /// A stored row with its dependencies looked up by name, or `None` if their line was damaged.
    fn with_dependencies(
        &self,
        StoredRow { key, mut outcome, model, method, measures }: StoredRow,
    ) -> Option<(RowKey, Outcome)> {
        let origin = &mut outcome.origin;
        for (name, used) in
            [(model, &mut origin.model_dependencies), (method, &mut origin.method_dependencies)]
        {
            if let Some(name) = name {
                *used = self.dependencies.get(&name)?.clone();
            }
        }
        for measured in &mut origin.own_measures {
            if let Some(name) = measures.get(&measured.name) {
                measured.dependencies = self.dependencies.get(name)?.clone();
            }
        }
        Some((key, outcome))
    }
}

/// The copy of `value` that is `known` already, or else `value`, which is known from now on.
fn shared_copy<T: Clone + Eq + Hash>(known: &mut HashSet<T>, value: T) -> T {
    known.get(&value).cloned().unwrap_or_else(|| {
        known.insert(value.clone());
        value
    })
}

/// A journal that is open for new trials.
pub struct Checkpoint {
    pub journal: Journal,
    path: PathBuf,
    file: File,
    /// This run's header, until it is written.
    header: Option<Header>,
    synced: Instant,
}

impl Checkpoint {
    /// Reads the journal as [`Journal::read`] does, and opens it for new trials, which are recorded
    /// as those of the commit and the processors that `manifest` names.
    pub fn open(folder: &Path, manifest: &Manifest, is_current: IsCurrent) -> Result<Self> {
        let journal = Journal::read(folder, manifest, is_current)?;
        let path = path_in(folder, manifest);
        let file = fs::create_dir_all(journals(folder))
            .and_then(|()| File::options().append(true).create(true).open(&path))
            .with_context(|| format!("cannot open {}", path.display()))?;
        if journal.damaged_lines > 0 {
            let damaged = counted(journal.damaged_lines, "damaged line");
            warn(format_args!("{}: skipped {damaged}, whose work is redone", path.display()));
        }
        let header = Header {
            format: FORMAT,
            commit: manifest.provenance.commit.clone(),
            processors: manifest.processors.clone(),
            study: Identity::of_numbers(manifest),
        };
        Ok(Self { journal, path, file, header: Some(header), synced: Instant::now() })
    }

    /// The identity of the journal in `folder` that was written last.
    pub fn latest_identity(folder: &Path) -> Option<Identity> {
        let latest = all_journals(folder)
            .max_by_key(|path| path.metadata().and_then(|data| data.modified()).ok())?;
        let mut lines = BufReader::new(File::open(latest).ok()?).split(b'\n').map_while(Result::ok);
        lines
            .find_map(|line| serde_json::from_slice::<Header>(checked_json(&line)).ok())
            .map(|header| header.study)
    }

    /// Deletes every journal in `folder`.
    pub fn discard_all(folder: &Path) -> Result<()> {
        all_journals(folder).try_for_each(|path| {
            fs::remove_file(&path).with_context(|| format!("cannot delete {}", path.display()))
        })
    }

    /// Forgets a method's rows for good, so that a run which is stopped halfway cannot mix them with new ones.
    pub fn withdraw(&mut self, method: Method) -> Result<()> {
        let record = Record::Withdrawn(method);
        let text = self.opening()? + &line(&record)?;
        self.file.write_all(text.as_bytes()).with_context(|| self.cannot_write())?;
        self.journal.take(record, &|_, _| true);
        self.sync()
    }

    /// The header's line the first time that this run writes, and nothing after that.
    fn opening(&mut self) -> Result<String> {
        let mut text = String::new();
        if let Some(header) = self.header.take() {
            // The line break ends whatever an interrupted run left half written.
            let is_empty = self.file.metadata().is_ok_and(|data| data.len() == 0);
            text = format!("{}{}", if is_empty { "" } else { "\n" }, line(&header)?);
            self.journal.take_header(&header);
        }
        Ok(text)
    }

    /// Appends one trial's rows to the journal.
    pub fn add(&mut self, rows: Vec<(RowKey, Outcome)>) -> Result<()> {
        let mut text = self.opening()?;
        let mut stored = Vec::new();
        for (key, outcome) in &rows {
            let model = self.name_of(&outcome.origin.model_dependencies, &mut text)?;
            let method = self.name_of(&outcome.origin.method_dependencies, &mut text)?;
            let mut measures = BTreeMap::new();
            for measured in &outcome.origin.own_measures {
                let used = self.name_of(&measured.dependencies, &mut text)?;
                measures.extend(used.map(|used| (measured.name.clone(), used)));
            }
            stored.push(StoredRow {
                key: key.clone(),
                outcome: outcome.clone(),
                model,
                method,
                measures,
            });
        }
        text += &line(&Record::Trial(stored))?;
        self.file.write_all(text.as_bytes()).with_context(|| self.cannot_write())?;
        self.journal.results.extend(rows);
        if self.synced.elapsed() > SYNC_EVERY { self.sync() } else { Ok(()) }
    }

    /// The name of some dependencies. If the journal lacks them, their line is added to `text`.
    fn name_of(&mut self, used: &Arc<Dependencies>, text: &mut String) -> Result<Option<String>> {
        if **used == Dependencies::default() {
            return Ok(None);
        }
        let name = sha256(&serde_json::to_vec(used)?)[..16].to_owned();
        if self.journal.dependencies.insert(name.clone(), used.clone()).is_none() {
            *text += &line(&Record::Dependencies { name: name.clone(), used: used.clone() })?;
        }
        Ok(Some(name))
    }

    /// Waits until all that was written is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        self.synced = Instant::now();
        self.file.sync_data().with_context(|| self.cannot_write())
    }

    /// The message for a failed write.
    fn cannot_write(&self) -> String {
        let path = self.path.display();
        format!(
            "cannot write {path}. Finished trials are kept: make room, and run the same command again"
        )
    }
}

/// The folder of the journals inside a results folder.
fn journals(folder: &Path) -> PathBuf {
    folder.join("checkpoint")
}

/// The journal of `manifest`'s study inside a results folder.
fn path_in(folder: &Path, manifest: &Manifest) -> PathBuf {
    journals(folder).join(format!("{}.journal", Identity::of_numbers(manifest).fingerprint()))
}

/// The journals in a results folder. They are known by their names, so no file of the user's is among them.
fn all_journals(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let is_ours = |name: &str| {
        name.strip_suffix(".journal").is_some_and(|stem| {
            stem.len() == 16 && stem.bytes().all(|byte| byte.is_ascii_hexdigit())
        })
    };
    let entries = fs::read_dir(journals(folder)).into_iter().flatten().flatten();
    entries
        .filter(move |entry| is_ours(&entry.file_name().to_string_lossy()))
        .map(|entry| entry.path())
}

/// A record as a line of the journal, with its checksum.
fn line(record: &impl Serialize) -> Result<String> {
    let json = serde_json::to_string(record)?;
    Ok(format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes())))
}

/// A line's JSON, or nothing if its checksum is wrong.
fn checked_json(line: &[u8]) -> &[u8] {
    match line.trim_ascii_end().split_at_checked(PREFIX) {
        Some((checksum, json))
            if checksum == format!("{:08x} ", crc32fast::hash(json)).as_bytes() =>
        {
            json
        }
        _ => &[],
    }
}
