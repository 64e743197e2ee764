//! One running program: requests go to its input, and replies are picked out of all that it prints.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::{Map, Value};
use tempfile::TempDir;

use crate::extras::Layout;
use crate::guard::{Guard, WORKER_VARIABLE, end_descendants, end_group, in_own_group};
use crate::{Dependencies, Program, Result};

/// The text that stands before the JSON of a reply.
const MARK: &str = "@barycentre ";

/// Longer lines are cut into pieces. A reply that lists many files must fit in one.
const LONGEST_LINE: u64 = 1 << 22;

/// How many of the last lines that a crashed program printed are quoted in the error.
const LINES_QUOTED: usize = 3;

/// A quoted line is cut to this many characters.
const CHARACTERS_QUOTED: usize = 300;

/// A program's reply to one request. The counts at its end say how many matrices of each kind the
/// output file has, in this order.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Reply {
    pub(crate) error: Option<String>,
    pub(crate) traceback: Option<String>,
    pub(crate) warnings: Vec<String>,
    /// The files that it has read and written since its last reply, and the packages that it has loaded.
    pub(crate) read: Vec<PathBuf>,
    pub(crate) written: Vec<PathBuf>,
    /// Those that it has read, and that have changed since it opened them.
    pub(crate) edited: Vec<PathBuf>,
    pub(crate) versions: BTreeMap<String, String>,
    pub(crate) seconds: Option<f64>,
    /// A measure's number, or its numbers by name.
    pub(crate) score: Value,
    /// A model's covariates, as columns by name.
    pub(crate) table: Option<Map<String, Value>>,
    /// Those of its columns that hold classes, whatever their values look like.
    pub(crate) categorical: Vec<String>,
    /// A method's extras, whose values follow the matrices in the output file.
    pub(crate) extras: Vec<Layout>,
    pub(crate) graphs: usize,
    pub(crate) matrix: usize,
    pub(crate) truth: usize,
    pub(crate) weights: usize,
    pub(crate) labels: usize,
}

/// A running program. Dropping it ends the program, and all that the program started.
pub(crate) struct Process {
    child: Child,
    /// What it prints on both streams, line by line.
    lines: Receiver<String>,
    guard: Option<Arc<Guard>>,
    scratch: TempDir,
    calls: u64,
    /// Whether one of our drivers gives the replies. A script's own output may then look like one.
    has_driver: bool,
    /// Since it started, as any later call may rest on what an earlier one loaded.
    pub(crate) dependencies: Arc<Dependencies>,
}

impl Process {
    /// Starts the program, and a thread that reads what it prints.
    pub(crate) fn start(
        program: &Program,
        scratch: TempDir,
        guard: Option<Arc<Guard>>,
    ) -> io::Result<Self> {
        // One pipe for both streams keeps what it prints in order.
        let (output, end) = io::pipe()?;
        let mut command = program.launch(scratch.path())?;
        command.env(WORKER_VARIABLE, scratch.path());
        command.stdin(Stdio::piped()).stdout(end.try_clone()?).stderr(end);
        let child = in_own_group(&mut command).spawn()?;
        guard.iter().for_each(|guard| guard.toggle(child.id()));

        let (sender, lines) = sync_channel(64);
        let process = Self {
            child,
            lines,
            guard,
            scratch,
            calls: 0,
            has_driver: program.script.is_some(),
            dependencies: Arc::default(),
        };
        std::thread::Builder::new().spawn(move || {
            let mut output = BufReader::new(output);
            let mut line = Vec::new();
            while (&mut output).take(LONGEST_LINE).read_until(b'\n', &mut line).unwrap_or(0) > 0
                && sender.send(String::from_utf8_lossy(&line).trim_end().into()).is_ok()
            {
                line.clear();
            }
        })?;
        Ok(process)
    }

    /// Where it writes its matrices.
    pub(crate) fn output(&self) -> PathBuf {
        self.scratch.path().join("output")
    }

    /// Sends a request, and waits for its reply. `print` gets every other line that the program
    /// prints. After an error the process is of no further use.
    pub(crate) fn call(
        &mut self,
        mut request: Value,
        timeout: Option<f64>,
        print: &dyn Fn(&str),
    ) -> Result<Reply> {
        self.calls += 1;
        request["id"] = self.calls.into();
        request["output"] = self.output().display().to_string().into();
        if let Some(input) = &mut self.child.stdin {
            // If it has ended, what it printed says more than this error would.
            let _ = input.write_all(format!("{request}\n").as_bytes());
        }
        let start = Instant::now();
        let mut last = VecDeque::new();
        loop {
            if let Some(limit) = timeout.filter(|&limit| start.elapsed().as_secs_f64() > limit) {
                return Err(format!("it gave no answer within the timeout of {limit} s"));
            }
            // What it started can hold the pipe open after it has ended.
            let has_ended = matches!(self.child.try_wait(), Ok(Some(_)));
            let line = match self.lines.recv_timeout(Duration::from_millis(50)) {
                Ok(line) => line,
                Err(RecvTimeoutError::Timeout) if !has_ended => continue,
                Err(_) => return Err(self.why_it_ended(last.into())),
            };
            let (text, reply) = self.split_reply(&line);
            if !text.trim().is_empty() {
                print(text);
                last.push_back(text.trim().chars().take(CHARACTERS_QUOTED).collect::<String>());
                last.drain(..last.len().saturating_sub(LINES_QUOTED));
            }
            if let Some(reply) = reply {
                return self.checked_reply(reply);
            }
        }
    }

    /// Splits a line into what the program printed, and the reply that ends it, if there is one.
    fn split_reply<'a>(&self, line: &'a str) -> (&'a str, Option<Value>) {
        if let Some((before, json)) = line.rsplit_once(MARK)
            && let Ok(reply) = serde_json::from_str(json)
            && self.is_reply(&reply)
        {
            return (before, Some(reply));
        }
        (line, None)
    }

    /// The reply in `reply`, if it has the last request's `id` and follows the protocol.
    fn checked_reply(&self, reply: Value) -> Result<Reply> {
        if reply["id"] != self.calls {
            let error = reply["error"].as_str().map(|error| format!("{error}; and "));
            return Err(format!(
                "{}its reply does not repeat the request's `id`, as the protocol asks",
                error.unwrap_or_default()
            ));
        }
        serde_json::from_value(reply)
            .map_err(|error| format!("its reply does not follow the protocol: {error}"))
    }

    /// Whether a marked line answers the last request, or is meant to. To wait for a better answer
    /// from a command that has forgotten the `id` would be to wait for ever.
    fn is_reply(&self, line: &Value) -> bool {
        const KEYS: [&str; 6] = ["id", "error", "matrix", "weights", "graphs", "score"];
        let looks_like_one = line
            .as_object()
            .is_some_and(|keys| keys.is_empty() || KEYS.iter().any(|&key| keys.contains_key(key)));
        line["id"] == self.calls || (looks_like_one && !self.has_driver)
    }

    /// The message for a program that ended during a call, with its exit status and its `last` lines.
    fn why_it_ended(&mut self, last: Vec<String>) -> String {
        self.let_finish();
        let status = self.child.try_wait().ok().flatten();
        let status = status.map_or("its output was closed".into(), |status| status.to_string());
        let words = if last.is_empty() { "" } else { ". It last printed: " };
        format!("the program ended without an answer ({status}){words}{}", last.join(" / "))
    }

    /// Closes its input, and gives it a moment to end by itself.
    pub(crate) fn let_finish(&mut self) {
        drop(self.child.stdin.take());
        let start = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && start.elapsed().as_secs() < 1 {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        end_group(self.child.id());
        end_descendants(self.scratch.path());
        let _ = self.child.kill().and_then(|()| self.child.wait());
        self.guard.iter().for_each(|guard| guard.toggle(self.child.id()));
    }
}
