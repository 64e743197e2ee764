//! The journal of finished trials: `checkpoint/<fingerprint>.journal`.
//!
//! Each line is a CRC-32 in hex, a space and a JSON record, so a torn or damaged line costs only
//! its own trial. Each identity has its own file, so different studies cannot mix.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{FORMAT, Identity};
use crate::console::warn;
use crate::study::{Outcome, Plan, Results, RowKey};
use barycentre_analysis::check_format;
use barycentre_analysis::words::counted;

/// Lines reach the system at once, which survives a kill; this bounds what a power cut loses.
const SYNC_EVERY: Duration = Duration::from_secs(2);

/// The length of a checksum and its space.
const PREFIX: usize = 9;

#[derive(Deserialize, Serialize)]
#[serde(untagged)]
enum Record {
    /// Written by each run before its first trial.
    Header {
        format: u64,
        commit: String,
        study: Identity,
    },
    Trial {
        rows: Vec<(RowKey, Outcome)>,
    },
}

pub struct Checkpoint {
    path: PathBuf,
    file: File,
    results: Results,
    /// The builds that computed the results.
    pub commits: BTreeSet<String>,
    /// The header, until it is written.
    header: Option<Record>,
    synced: Instant,
}

impl Checkpoint {
    /// Opens the journal of `identity` in the results folder `folder`, for trials by `commit`.
    /// Of a row's versions it takes the last, unless only an earlier one is from the plan's script.
    pub fn open(folder: &Path, identity: &Identity, commit: &str, plan: &Plan) -> Result<Self> {
        let path = journals(folder).join(format!("{}.journal", identity.fingerprint()));
        let file = fs::create_dir_all(journals(folder))
            .and_then(|()| File::options().read(true).append(true).create(true).open(&path))
            .with_context(|| format!("cannot open {}", path.display()))?;

        let (mut results, mut commits, mut damaged) = (Results::new(), BTreeSet::new(), 0);
        for line in BufReader::new(&file).split(b'\n') {
            let line = line.with_context(|| format!("cannot read {}", path.display()))?;
            match parse(&line) {
                Some(Record::Trial { rows }) => {
                    for (key, outcome) in rows {
                        let fits =
                            |of: &Outcome| of.script.as_ref() == plan.script_of(&key.estimator);
                        if fits(&outcome) || !results.get(&key).is_some_and(fits) {
                            results.insert(key, outcome);
                        }
                    }
                }
                other => {
                    check_format(&path, line.get(PREFIX..).unwrap_or_default(), FORMAT)?;
                    match other {
                        Some(Record::Header { commit, .. }) => drop(commits.insert(commit)),
                        _ => damaged += usize::from(!line.is_empty()),
                    }
                }
            }
        }
        if damaged > 0 {
            warn(format_args!(
                "{}: skipped {}, whose work is redone",
                path.display(),
                counted(damaged, "damaged line")
            ));
        }
        let header =
            Record::Header { format: FORMAT, commit: commit.into(), study: identity.clone() };
        Ok(Self { path, file, results, commits, header: Some(header), synced: Instant::now() })
    }

    /// The identity of the journal in `folder` that was written last.
    pub fn latest_identity(folder: &Path) -> Option<Identity> {
        let entries = fs::read_dir(journals(folder)).ok()?.flatten();
        let latest =
            entries.max_by_key(|entry| entry.metadata().and_then(|data| data.modified()).ok())?;
        let mut lines =
            BufReader::new(File::open(latest.path()).ok()?).split(b'\n').map_while(Result::ok);
        lines.find_map(|line| match parse(&line) {
            Some(Record::Header { study, .. }) => Some(study),
            _ => None,
        })
    }

    /// Deletes every journal in `folder`.
    pub fn discard_all(folder: &Path) -> Result<()> {
        for entry in fs::read_dir(journals(folder)).into_iter().flatten().flatten() {
            let path = entry.path();
            if path.extension().is_some_and(|extension| extension == "journal") {
                fs::remove_file(&path)
                    .with_context(|| format!("cannot delete {}", path.display()))?;
            }
        }
        Ok(())
    }

    pub fn results(&self) -> &Results {
        &self.results
    }

    pub fn add(&mut self, rows: Vec<(RowKey, Outcome)>) -> Result<()> {
        let mut text = String::new();
        if let Some(header) = self.header.take() {
            // The line break ends whatever an interrupted run left half written.
            let is_empty = self.file.metadata().is_ok_and(|data| data.len() == 0);
            text = format!("{}{}", if is_empty { "" } else { "\n" }, line(&header)?);
        }
        text += &line(&Record::Trial { rows: rows.clone() })?;
        self.file.write_all(text.as_bytes()).with_context(|| self.cannot_write())?;
        self.results.extend(rows);
        if self.synced.elapsed() > SYNC_EVERY { self.sync() } else { Ok(()) }
    }

    pub fn sync(&mut self) -> Result<()> {
        self.synced = Instant::now();
        self.file.sync_data().with_context(|| self.cannot_write())
    }

    fn cannot_write(&self) -> String {
        let path = self.path.display();
        format!(
            "cannot write {path}. Finished trials are kept: make room, and run the same command again"
        )
    }
}

fn journals(folder: &Path) -> PathBuf {
    folder.join("checkpoint")
}

fn line(record: &Record) -> Result<String> {
    let json = serde_json::to_string(record)?;
    Ok(format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes())))
}

fn parse(line: &[u8]) -> Option<Record> {
    let (checksum, json) = line.trim_ascii_end().split_at_checked(PREFIX)?;
    let is_whole = checksum == format!("{:08x} ", crc32fast::hash(json)).as_bytes();
    is_whole.then(|| serde_json::from_slice(json).ok())?
}
