//! The running programs of a study: as many of each as there are calls at once.

use std::collections::{BTreeSet, HashMap};
use std::io::BufWriter;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Instant, SystemTime};

use barycentre_core::Graph;
use serde_json::{Map, Value, json};
use tempfile::{NamedTempFile, TempDir, TempPath};

use crate::extras::Layout;
use crate::guard::Guard;
use crate::matrix_file::{MatrixFile, write_dense, write_graph};
use crate::process::{Process, Reply};
use crate::tracker::Tracker;
use crate::{Dependencies, Drawn, Estimated, Extras, Program, Result, Role, Score};

/// The version of the protocol, which a program is told when it starts.
const PROTOCOL: u32 = 1;

/// Seconds for a program to start and load its script.
const START_UP: f64 = 600.0;

const EDITED_DURING_RUN: &str = "its file, or one of `depends`, was edited during the run; run the config again, \
     and keep the files that it writes out of `depends`";

/// Starts programs when they are needed, and ends them when it is dropped.
pub struct Workers {
    /// The processes that are waiting for a call, by their program's words.
    idle: Mutex<HashMap<Vec<String>, Vec<Process>>>,
    guard: Option<Arc<Guard>>,
    scratch: TempDir,
    print: fn(&Program, &str),
    tracker: Tracker,
}

/// What came of one call.
pub struct Call<T> {
    /// The answer, once it is checked.
    pub result: std::result::Result<T, Failure>,
    /// The time that the program's function took.
    pub seconds: f64,
    /// What the program warned of.
    pub warnings: Vec<String>,
    /// What the answer may rest on.
    pub dependencies: Arc<Dependencies>,
}

/// Why a call has no answer.
#[derive(Clone, Debug)]
pub struct Failure {
    /// A sentence for the program's author.
    pub message: String,
    /// Where in the script it happened, over several lines.
    pub traceback: Option<String>,
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self { message, traceback: None }
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

impl<T> Call<T> {
    /// A call that got no reply.
    pub fn failed(message: String) -> Self {
        Self {
            result: Err(message.into()),
            seconds: 0.0,
            warnings: Vec::new(),
            dependencies: Arc::default(),
        }
    }
}

/// A sample, written once for all the methods of a trial.
pub struct Handed {
    file: TempPath,
    sizes: Vec<usize>,
}

/// An estimate with its truth and its extras, written once for all the measures.
pub struct HandedEstimate {
    file: TempPath,
    has_truth: bool,
    extras: Vec<Layout>,
}

/// How large a sample a model is asked for.
#[derive(Clone, Copy)]
pub struct SampleSize {
    /// The nodes of each graph.
    pub n: usize,
    /// The number of blocks, M.
    pub blocks: usize,
    /// The number of graphs, T.
    pub samples: usize,
}

/// The message for a temporary file that cannot be written.
fn scratch_error(error: std::io::Error) -> String {
    format!("cannot write a temporary file: {error}; make room, or set TMPDIR")
}

impl Workers {
    /// A pool with no processes yet. `print` gets each line that a program prints. With `is_guarded`,
    /// this executable must call [`guard_if_asked`](crate::guard_if_asked) first thing.
    ///
    /// # Errors
    /// If there is no room for temporary files.
    pub fn new(is_guarded: bool, print: fn(&Program, &str)) -> Result<Self> {
        // Names are short, as programs put sockets here, whose whole path may have 104 bytes on macOS.
        let scratch = TempDir::with_prefix("bc-").map_err(scratch_error)?;
        let guard = is_guarded.then(|| Guard::start(scratch.path()).map(Arc::new)).transpose();
        let guard = guard.map_err(|error| format!("cannot start the workers' guard: {error}"))?;
        Ok(Self { idle: Mutex::default(), guard, scratch, print, tracker: Tracker::new() })
    }

    /// Starts a program, and asks whether it can take this role with its options and these others.
    /// Returns what it has used to load.
    ///
    /// # Errors
    /// If it cannot be started, or says no.
    pub fn check(
        &self,
        program: &Program,
        role: Role,
        others: Map<String, Value>,
    ) -> Result<Arc<Dependencies>> {
        let process = self.idle().get_mut(&program.words()).and_then(Vec::pop);
        let process = self.handshake(program, role, process, &options(program, others))?;
        let dependencies = process.dependencies.clone();
        self.keep(program, process);
        Ok(dependencies)
    }

    /// Writes a sample where programs can read it.
    ///
    /// # Errors
    /// If there is no room, or a graph is too large for the protocol.
    pub fn hand_over(&self, graphs: &[Graph]) -> Result<Handed> {
        if graphs.iter().any(|graph| graph.edge_count() > i32::MAX as usize / 2) {
            return Err("a program can take at most 1,073,741,823 edges a graph".into());
        }
        let sizes = graphs.iter().map(Graph::node_count).collect();
        let file =
            self.write_file(|file| graphs.iter().try_for_each(|graph| write_graph(file, graph)))?;
        Ok(Handed { file, sizes })
    }

    /// Writes an estimate on so many `nodes` where measures can read it. `estimate` and `truth` give
    /// the entry for two nodes.
    ///
    /// # Errors
    /// If there is no room.
    pub fn hand_over_estimate(
        &self,
        nodes: usize,
        estimate: &dyn Fn(usize, usize) -> f64,
        truth: Option<&dyn Fn(usize, usize) -> f64>,
        extras: &Extras,
    ) -> Result<HandedEstimate> {
        let file = self.write_file(|file| {
            write_dense(file, nodes, estimate)?;
            truth.into_iter().try_for_each(|truth| write_dense(file, nodes, truth))?;
            extras.write_values(file)
        })?;
        Ok(HandedEstimate { file, has_truth: truth.is_some(), extras: extras.layouts.clone() })
    }

    /// Has `write` fill a new temporary file.
    fn write_file(
        &self,
        write: impl FnOnce(&mut BufWriter<NamedTempFile>) -> std::io::Result<()>,
    ) -> Result<TempPath> {
        let mut file = BufWriter::new(NamedTempFile::new_in(&self.scratch).map_err(scratch_error)?);
        write(&mut file).map_err(scratch_error)?;
        let file = file.into_inner().map_err(|error| scratch_error(error.into_error()))?;
        Ok(file.into_temp_path())
    }

    /// Asks a method for its estimate and its extras, with the `swept` options beside its own. The
    /// call fails if the program no longer has this `fingerprint`.
    pub fn estimate(
        &self,
        program: &Program,
        fingerprint: &str,
        sample: &Handed,
        blocks: Option<usize>,
        swept: Map<String, Value>,
        seed: u32,
    ) -> Call<(Estimated, Extras)> {
        let request = json!({
            "input": sample.file.display().to_string(), "samples": sample.sizes.len(),
            "blocks": blocks, "seed": seed, "options": options(program, swept),
        });
        self.call(program, fingerprint, Role::Estimate, request, |reply, output| {
            let mut file = MatrixFile::open(output)?;
            let estimated = Estimated::read(reply, &mut file, &sample.sizes)?;
            Ok((estimated, Extras::read(&reply.extras, &mut file)?))
        })
        .unwrap_or_else(Call::failed)
    }

    /// Asks a measure for its scores. The call fails if the program no longer has this `fingerprint`.
    pub fn score(
        &self,
        program: &Program,
        fingerprint: &str,
        sample: &Handed,
        estimate: &HandedEstimate,
        seed: u32,
    ) -> Call<Vec<Score>> {
        let request = json!({
            "input": sample.file.display().to_string(), "samples": sample.sizes.len(),
            "matrices": estimate.file.display().to_string(), "has_truth": estimate.has_truth,
            "extras": estimate.extras, "seed": seed, "options": options(program, Map::new()),
        });
        self.call(program, fingerprint, Role::Score, request, |reply, _| Score::read_all(reply))
            .unwrap_or_else(Call::failed)
    }

    /// Asks a model for a sample. The call fails if the program no longer has this `fingerprint`.
    pub fn draw(
        &self,
        program: &Program,
        fingerprint: &str,
        SampleSize { n, blocks, samples }: SampleSize,
        parameters: Map<String, Value>,
        seed: u32,
    ) -> Call<Drawn> {
        let request = json!({
            "n": n, "blocks": blocks, "samples": samples, "seed": seed,
            "options": options(program, parameters),
        });
        self.call(program, fingerprint, Role::Draw, request, |reply, output| {
            Drawn::read(reply, &mut MatrixFile::open(output)?, n, samples)
        })
        .unwrap_or_else(Call::failed)
    }

    /// The files that programs have written so far, named as in [`Dependencies::files`].
    pub fn written(&self) -> BTreeSet<String> {
        self.tracker.outputs()
    }

    /// Those of [`written`](Self::written) that no program reported, but that were new in every call which read them.
    pub fn guessed_outputs(&self) -> Vec<String> {
        self.tracker.guessed_outputs()
    }

    /// Ends the idle processes of one program.
    pub fn end(&self, program: &Program) {
        let idle = self.idle().remove(&program.words());
        idle.into_iter().flatten().for_each(|mut process| process.let_finish());
    }

    /// Ends the programs. They start again when they are needed.
    pub fn stop_programs(&self) {
        self.idle().drain().flat_map(|(_, idle)| idle).for_each(|mut process| process.let_finish());
    }

    /// Sends a request to an idle process of the program, or to a new one, and has `read` take the
    /// answer from the reply and the output file. An error means that there was no reply.
    fn call<T>(
        &self,
        program: &Program,
        fingerprint: &str,
        role: Role,
        mut request: Value,
        read: impl FnOnce(&Reply, &Path) -> Result<T>,
    ) -> Result<Call<T>> {
        let is_unedited =
            || program.fingerprint_by(&self.tracker.digests).map(|now| now == fingerprint);
        let idle = self.idle().get_mut(&program.words()).and_then(Vec::pop);
        let mut process = match idle {
            Some(process) => process,
            None if is_unedited()? => self.handshake(program, role, None, &request["options"])?,
            None => return Err(EDITED_DURING_RUN.into()),
        };
        request["call"] = json!(role);
        let start = Instant::now();
        let asked = SystemTime::now();
        let reply = process.call(request, program.timeout, &|line| (self.print)(program, line))?;
        let seconds = reply.seconds.filter(|&own| own >= 0.0);
        let seconds = seconds.unwrap_or(start.elapsed().as_secs_f64());
        let result = match &reply.error {
            Some(error) => {
                Err(Failure { message: error.clone(), traceback: reply.traceback.clone() })
            }
            None => read(&reply, &process.output()).map_err(Failure::from),
        };
        // So that no later call can be answered with these matrices.
        let _ = std::fs::remove_file(process.output());
        self.tracker.note(program, &mut process.dependencies, &reply, Some(asked));
        let dependencies = process.dependencies.clone();
        self.keep(program, process);
        // A process holds its script, but may read the files of `depends` in any call.
        if program.depends.is_some() && !is_unedited()? {
            return Err(EDITED_DURING_RUN.into());
        }
        Ok(Call { result, seconds, warnings: reply.warnings, dependencies })
    }

    /// Starts a process of the program, in a temporary folder of its own.
    fn start_process(&self, program: &Program) -> Result<Process> {
        let scratch = tempfile::Builder::new()
            .prefix("")
            .rand_bytes(3)
            .tempdir_in(&self.scratch)
            .map_err(scratch_error)?;
        Process::start(program, scratch, self.guard.clone()).map_err(|error| {
            let key = if program.script.is_some() { "interpreter" } else { "command" };
            format!("cannot start {}: {error}; install it, or set `{key}`", program.words()[0])
        })
    }

    /// Sends the `start` request to the `running` process or to a new one, and returns the process
    /// if it accepts this role and these options.
    fn handshake(
        &self,
        program: &Program,
        role: Role,
        running: Option<Process>,
        options: &Value,
    ) -> Result<Process> {
        let mut process = running.map_or_else(|| self.start_process(program), Ok)?;
        let request =
            json!({ "call": "start", "protocol": PROTOCOL, "role": role, "options": options });
        let reply = process.call(request, Some(START_UP), &|line| (self.print)(program, line))?;
        self.tracker.note(program, &mut process.dependencies, &reply, None);
        reply.warnings.iter().for_each(|warning| (self.print)(program, warning));
        reply.error.map_or(Ok(process), Err)
    }

    /// Puts a process among the idle ones, for the program's next call.
    fn keep(&self, program: &Program, process: Process) {
        self.idle().entry(program.words()).or_default().push(process);
    }

    /// Locks the idle processes.
    fn idle(&self) -> MutexGuard<'_, HashMap<Vec<String>, Vec<Process>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.stop_programs();
    }
}

/// The keyword arguments of a call: the program's own options, and these `others`.
fn options(program: &Program, mut others: Map<String, Value>) -> Value {
    others.extend(program.options.clone().unwrap_or_default());
    others.into()
}
