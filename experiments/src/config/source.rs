//! A config's text and overrides, and the way back from a key to its line.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::Problem;
use super::names::suggestion;
use barycentre_analysis::{Error, refuse};

#[derive(Clone)]
pub struct Source {
    path: PathBuf,
    /// The study's name, which its results folder takes.
    pub name: String,
    /// Empty if the config comes from a manifest.
    text: String,
    table: Table,
    overridden: Vec<String>,
}

impl Source {
    /// Reads a TOML config.
    pub fn load(path: &Path) -> Result<Self> {
        if !path.is_file() {
            refuse!(
                "{}: no such config file. `barycentre init` writes one, and `barycentre --help` \
                 lists the commands",
                path.display()
            );
        }
        Self::from_text(path, barycentre_formats::read_text(path)?)
    }

    pub fn from_text(path: &Path, text: String) -> Result<Self> {
        let table = text.parse().map_err(|error: toml::de::Error| {
            let line = line_of(&text, error.span().map_or(0, |span| span.start));
            let shown: String =
                text.lines().nth(line - 1).unwrap_or("").trim().chars().take(100).collect();
            let cause = invisible_mark(text.lines().nth(line - 1).unwrap_or(""))
                .unwrap_or(error.message().into());
            Error::bad_input(format!(
                "{}:{line}: not valid TOML: {cause}\n    {shown}",
                path.display()
            ))
        })?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { path: path.into(), name, text, table, overridden: Vec::new() })
    }

    /// A config that was stored in the file at `path`.
    pub fn from_table(path: &Path, name: String, table: Table) -> Self {
        Self { path: path.into(), name, text: String::new(), table, overridden: Vec::new() }
    }

    /// Applies `--set` arguments. A value that is one bare word counts as a string.
    pub fn with_overrides(mut self, overrides: &[String]) -> Result<Self> {
        for text in overrides {
            let Some((key, value)) = text.split_once('=').map(|(k, v)| (k.trim(), v.trim())) else {
                refuse!("--set {text}: write KEY=VALUE, as in --set 'sweep.n=[200, 400]'");
            };
            let value = match value.parse::<Value>() {
                Ok(value) => value,
                Err(_) if !value.is_empty() && !value.starts_with(['[', '{', '"', '\'']) => {
                    value.into()
                }
                Err(error) => refuse!(
                    "--set {text}: not a TOML value: {}. Strings in a list need quotes, as in \
                     --set 'estimators=[\"soules\"]'",
                    error.message()
                ),
            };
            let mut table = &mut self.table;
            let (parents, last) = key.rsplit_once('.').unwrap_or(("", key));
            for part in parents.split_terminator('.').take(8) {
                match table.entry(part).or_insert_with(|| Table::new().into()) {
                    Value::Table(inner) => table = inner,
                    _ => refuse!("--set {text}: `{part}` is not a table; set it as a whole"),
                }
            }
            table.insert(last.into(), value);
            self.overridden.push(key.into());
        }
        Ok(self)
    }

    pub fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        serde_path_to_error::deserialize(self.table.clone()).map_err(|error| {
            let key = error.path().to_string();
            let cause = in_plain_words(error.inner().message());
            self.explain(&Problem::new(key.trim_start_matches('.'), cause)).into()
        })
    }

    /// The config, if it passes `check`.
    pub fn checked<T: DeserializeOwned>(
        &self,
        check: impl Fn(&T) -> Result<(), Problem>,
    ) -> Result<T> {
        let config = self.parse()?;
        check(&config).map_err(|problem| self.explain(&problem))?;
        Ok(config)
    }

    /// The problem, with the place that the user has to edit.
    pub fn explain(&self, Problem { key, cause }: &Problem) -> Error {
        let nests = |outer: &str, inner: &str| {
            inner
                .strip_prefix(outer)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        let line = self.line_of_key(key);
        let place = match line {
            _ if self
                .overridden
                .iter()
                .any(|set| nests(set, key) || (line.is_none() && nests(key, set))) =>
            {
                format!("{}, --set", self.path.display())
            }
            Some(line) => format!("{}:{line}:", self.path.display()),
            None => format!("{}:", self.path.display()),
        };
        Error::bad_input(if key.is_empty() {
            format!("{place} {cause}")
        } else {
            format!("{place} {key}: {cause}")
        })
    }

    /// The line of a key such as `sweep.n[2]`, or of as much of it as the file has.
    fn line_of_key(&self, key: &str) -> Option<usize> {
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        let (mut value, mut offset) = (&root, None);
        for part in key.split(['.', '[', ']']).filter(|part| !part.is_empty()) {
            let inner =
                part.parse::<usize>().map_or_else(|_| value.get(part), |index| value.get(index));
            let Some(inner) = inner else { break };
            (value, offset) = (inner.get_ref(), Some(inner.span().start));
        }
        offset.map(|offset| line_of(&self.text, offset))
    }
}

/// Names a character that looks like a blank or like nothing, as web pages and word processors
/// leave them, if the line has one outside its strings and its comment.
fn invisible_mark(line: &str) -> Option<String> {
    let is_invisible = |mark: char| {
        !mark.is_ascii()
            && (mark.is_whitespace()
                || matches!(mark, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}'))
    };
    let mut quote = None;
    for (column, mark) in (1..).zip(line.chars()) {
        match (quote, mark) {
            (None, '#') => break,
            (None, '"' | '\'') => quote = Some(mark),
            (Some(open), _) if mark == open => quote = None,
            (None, _) if is_invisible(mark) => {
                return Some(format!(
                    "character {column} is a no-break space or the like (U+{:04X}); type a plain space there",
                    u32::from(mark)
                ));
            }
            _ => {}
        }
    }
    None
}

fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Rewords serde's messages for people who edit TOML, and suggests the nearest name.
fn in_plain_words(message: &str) -> String {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    match quoted.split_first() {
        Some((found, known)) if message.starts_with("unknown field") => {
            format!("unknown key. {}", suggestion(found, known))
        }
        Some((found, known)) if message.starts_with("unknown variant") => {
            format!("unknown value `{found}`. {}", suggestion(found, known))
        }
        Some((key, _)) if message.starts_with("missing field") => {
            format!("the key `{key}` is missing; add it")
        }
        _ => {
            let Some((found, expected)) = message.rsplit_once(", expected ") else {
                return message.into();
            };
            let expected = match expected {
                "usize" | "u64" | "u32" => "a whole number, not negative",
                "f64" => "a number",
                "a sequence" => "a list in square brackets",
                _ if expected.starts_with("struct ") => "a table",
                other => other,
            };
            format!("{}, expected {expected}", found.replace("sequence", "a list"))
        }
    }
}
