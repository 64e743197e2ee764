//! A program as a config names it.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// A language in which a script may be written.
struct Language {
    extension: &'static str,
    /// The program that runs a script, unless the config names another.
    interpreter: &'static str,
    /// The code that loads a script, and speaks the protocol for it.
    driver: &'static str,
}

const LANGUAGES: [Language; 2] = [
    Language {
        extension: "py",
        interpreter: if cfg!(windows) { "python" } else { "python3" },
        driver: include_str!("../drivers/driver.py"),
    },
    Language {
        extension: "R",
        interpreter: "Rscript",
        driver: include_str!("../drivers/driver.R"),
    },
];

/// The libraries that are held to one thread, each by its variable `NAME_NUM_THREADS`. Trials already
/// fill the cores, and a sum's last bits would depend on the threads.
const ONE_THREAD: [&str; 8] =
    ["OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA", "RAYON", "JULIA"];

/// What a program is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// An estimate from a sample.
    Estimate,
    /// A sample, and its truth.
    Draw,
    /// Scores of an estimate.
    Score,
}

/// A script, or a command that speaks the protocol.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Program {
    /// A Python or R file.
    pub script: Option<PathBuf>,
    /// What runs the script, with any arguments of its own.
    pub interpreter: Option<String>,
    /// A program and its arguments.
    pub command: Option<Vec<String>>,
    /// Seconds for one call.
    pub timeout: Option<f64>,
    /// Keyword arguments.
    pub options: Option<Map<String, Value>>,
    /// Files or folders that count as part of it.
    pub depends: Option<Vec<PathBuf>>,
}

impl Program {
    /// The key at fault and the cause, if the keys do not name a program.
    pub fn mistake(&self) -> Option<(&'static str, &'static str)> {
        Some(match (&self.script, &self.command) {
            (Some(_), Some(_)) | (None, None) => ("script", "give either `script` or `command`"),
            (Some(_), _) if self.language().is_none() => {
                ("script", "name a .py or .R file; for another language use `command`")
            }
            (_, Some(words)) if words.is_empty() => ("command", "name a program"),
            (_, Some(_)) if self.interpreter.is_some() => {
                ("interpreter", "it goes with `script`; put it first in `command` instead")
            }
            _ if self.interpreter.as_ref().is_some_and(|words| words.trim().is_empty()) => {
                ("interpreter", "name a program, or leave it out")
            }
            _ if self.timeout.is_some_and(|seconds| !(1e-3..=1e9).contains(&seconds)) => {
                ("timeout", "give from 0.001 to 1e9 seconds, or leave it out")
            }
            _ if !self.has_finite_options() => {
                ("options", "give finite numbers, or pass the value as a string")
            }
            _ => return None,
        })
    }

    /// Whether every number among the options is finite, as JSON requires.
    pub fn has_finite_options(&self) -> bool {
        !self.options.iter().flat_map(Map::values).any(holds_null)
    }

    /// The script's language, by its extension.
    fn language(&self) -> Option<Language> {
        let extension = self.script.as_ref()?.extension()?;
        LANGUAGES.into_iter().find(|language| extension.eq_ignore_ascii_case(language.extension))
    }

    /// What is started, as its user would type it. Programs with the same words share workers.
    pub fn words(&self) -> Vec<String> {
        match (&self.script, self.language()) {
            (Some(script), Some(language)) => {
                let interpreter = self.interpreter.clone().unwrap_or(language.interpreter.into());
                vec![interpreter, script.display().to_string()]
            }
            _ => self.command.clone().unwrap_or_default(),
        }
    }

    /// The program to start and its arguments, up to the driver.
    fn interpreter_words(interpreter: &str) -> Vec<PathBuf> {
        // A path may have blanks of its own.
        match expand_home(interpreter) {
            whole if whole.is_file() => vec![whole],
            _ => interpreter.split_whitespace().map(expand_home).collect(),
        }
    }

    /// The command that starts it, with `scratch` for its driver and its temporary files.
    pub(crate) fn launch(&self, scratch: &Path) -> std::io::Result<Command> {
        let words = self.words();
        let words: Vec<PathBuf> = match self.language() {
            Some(Language { extension, driver, .. }) => {
                let path = scratch.join(format!("driver.{extension}"));
                std::fs::write(&path, driver)?;
                [Self::interpreter_words(&words[0]), vec![path, words[1].clone().into()]].concat()
            }
            None => words.iter().map(PathBuf::from).collect(),
        };
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).envs(ONE_THREAD.map(|name| (format!("{name}_NUM_THREADS"), "1")));
        command.envs([("VECLIB_MAXIMUM_THREADS", "1"), ("PYTHONUNBUFFERED", "1")]);
        command.env("PYTHONHASHSEED", "0").env("TMPDIR", scratch);
        Ok(command)
    }
}

/// Whether a value holds a null at any depth. TOML has none, so it was a NaN or an infinity.
fn holds_null(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(holds_null),
        Value::Object(items) => items.values().any(holds_null),
        other => other.is_null(),
    }
}

/// A path with the home folder in the place of a leading `~`, as a shell would have it.
fn expand_home(word: &str) -> PathBuf {
    match (Path::new(word).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => word.into(),
    }
}
