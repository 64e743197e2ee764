//! A config's text and overrides, and the way back from a key to its line.

use std::path::{Path, PathBuf};

use anyhow::Result;
use barycentre_analysis::{Error, refuse};
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::Problem;
use super::toml_errors::{in_plain_words, line_number, syntax_error};

/// The most nested tables that the key of a `--set` may open. It is deeper than any built-in key,
/// and keeps a very long key from nesting tables without bound.
const MAX_OVERRIDE_DEPTH: usize = 8;

/// A config that has been read as TOML, but not yet typed or checked. It remembers where each key
/// came from, so that a message can point to the place to edit.
#[derive(Clone)]
pub struct ConfigSource {
    path: PathBuf,
    /// The study's name, which its results folder takes.
    pub name: String,
    /// The text of the file. It is empty if the config comes from a manifest.
    text: String,
    /// The config's keys, with the overrides applied.
    table: Table,
    /// The dotted keys that `--set` has given.
    overridden: Vec<String>,
}

impl ConfigSource {
    /// Reads the TOML config at `path`.
    pub fn load(path: &Path) -> Result<Self> {
        if !path.is_file() {
            refuse!(
                "{}: no such config file. `barycentre init` writes one, and `barycentre --help` \
                 lists the commands",
                path.display()
            );
        }
        let text = barycentre_formats::read_text(path)?;
        let table = text.parse().map_err(|error| syntax_error(path, &text, &error))?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { path: path.into(), name, text, table, overridden: Vec::new() })
    }

    /// The config `table` of the study `name`, as it was stored in the manifest at `path`.
    pub fn from_table(path: &Path, name: String, table: Table) -> Self {
        Self { path: path.into(), name, text: String::new(), table, overridden: Vec::new() }
    }

    /// This config with the arguments of `--set` applied in order. Each is `KEY=VALUE`, with a
    /// dotted key and a TOML value. A value that is a bare word counts as a string.
    pub fn with_overrides(mut self, overrides: &[String]) -> Result<Self> {
        overrides.iter().try_for_each(|argument| self.apply_override(argument))?;
        Ok(self)
    }

    /// Applies one `KEY=VALUE` argument of `--set`, and makes the tables that its key needs.
    fn apply_override(&mut self, argument: &str) -> Result<()> {
        let Some((key, value)) = argument.split_once('=') else {
            refuse!("--set {argument}: write KEY=VALUE, as in --set 'sweep.n=[200, 400]'");
        };
        let key = key.trim();
        let value = parse_override_value(value.trim(), argument)?;
        let mut table = &mut self.table;
        let (parents, last) = key.rsplit_once('.').unwrap_or(("", key));
        if parents.split_terminator('.').count() > MAX_OVERRIDE_DEPTH {
            refuse!(
                "--set {argument}: the key lies inside more than {MAX_OVERRIDE_DEPTH} tables; set it \
                 in the config instead"
            );
        }
        for part in parents.split_terminator('.') {
            match table.entry(part).or_insert_with(|| Table::new().into()) {
                Value::Table(inner) => table = inner,
                _ => refuse!("--set {argument}: `{part}` is not a table; set it as a whole"),
            }
        }
        table.insert(last.into(), value);
        self.overridden.push(key.into());
        Ok(())
    }

    /// Whether the config has this `key` at its top level.
    pub fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    /// Whether the value of `key` is that of a TOML file, and not of a manifest or of `--set`.
    pub(super) fn is_as_written(&self, key: &str) -> bool {
        !self.text.is_empty() && !self.overridden.iter().any(|overridden| overridden == key)
    }

    /// The config as a `T`. Keys that are unknown, missing or of the wrong type are refused, with
    /// their line, but the values are not checked further.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        serde_path_to_error::deserialize(self.table.clone()).map_err(|error| {
            let key = error.path().to_string();
            let cause = in_plain_words(error.inner().message());
            self.explain(&Problem::new(key.trim_start_matches('.'), cause)).into()
        })
    }

    /// The config as a `T`, if it can be [parsed](Self::parse) and then passes `check`.
    pub fn checked<T: DeserializeOwned>(
        &self,
        check: impl Fn(&T) -> Result<(), Problem>,
    ) -> Result<T> {
        let config = self.parse()?;
        check(&config).map_err(|problem| self.explain(&problem))?;
        Ok(config)
    }

    /// Turns a problem into an error of bad input, which starts with the place that the user has to
    /// edit: the file and line, or `--set`.
    pub fn explain(&self, Problem { key, cause }: &Problem) -> Error {
        let place = self.place_of_key(key);
        Error::bad_input(if key.is_empty() {
            format!("{place} {cause}")
        } else {
            format!("{place} {key}: {cause}")
        })
    }

    /// Where `key` got its value, as the start of a message: `study.toml:6:`, `study.toml, --set`,
    /// or `study.toml:` if no line is known.
    fn place_of_key(&self, key: &str) -> String {
        let path = self.path.display();
        let line = self.line_of_key(key);
        // A table that the file lacks was made by an override of a key inside it.
        let is_overridden = self.overridden.iter().any(|overridden| {
            is_within(key, overridden) || (line.is_none() && is_within(overridden, key))
        });
        match line {
            _ if is_overridden => format!("{path}, --set"),
            Some(line) => format!("{path}:{line}:"),
            None => format!("{path}:"),
        }
    }

    /// The number of the line that gives a key such as `sweep.n[2]`. If the file lacks that key, it
    /// is the line of the innermost table or list around it that the file has.
    fn line_of_key(&self, key: &str) -> Option<usize> {
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        let mut value = &root;
        let mut offset = None;
        for part in key.split(['.', '[', ']']).filter(|part| !part.is_empty()) {
            let inner = value.get(part).or_else(|| value.get(part.parse::<usize>().ok()?));
            let Some(inner) = inner else { break };
            value = inner.get_ref();
            offset = Some(inner.span().start);
        }
        offset.map(|offset| line_number(&self.text, offset))
    }
}

/// Reads the `text` after the `=` of a `--set` as a TOML value. Text that is no such value is taken
/// as a string, unless it starts like a list, a table or a quoted string. A message quotes the whole
/// `argument`.
fn parse_override_value(text: &str, argument: &str) -> Result<Value> {
    match text.parse::<Value>() {
        Ok(value) => Ok(value),
        Err(_) if !text.is_empty() && !text.starts_with(['[', '{', '"', '\'']) => Ok(text.into()),
        Err(error) => refuse!(
            "--set {argument}: not a TOML value: {}. Strings in a list need quotes, as in \
             --set 'estimators=[\"soules\"]'",
            error.message()
        ),
    }
}

/// Whether the dotted key `inner` is `outer` or names a part of it, as `sweep.n[2]` does of `sweep`.
pub fn is_within(inner: &str, outer: &str) -> bool {
    inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}
