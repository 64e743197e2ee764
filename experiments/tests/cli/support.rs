use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use polars::prelude::DataFrame;
use polars_io::prelude::{ParquetReader, SerReader};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_barycentre");

pub const STUDY: &str = r#"seed = 7
trials = 6
estimators = ["soules", "isospectral"]

[sweep]
n = [60, 120]
blocks = [2]

[model]
sizes = [1, 2]
within = "c * log(n)^2 / n"
between = "log(n) / n"
scale = { uniform = [2, 3] }

[figure]
width = 70
height = 60
"#;

/// A path from the root of the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// An empty working folder, but for `study.toml`.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("study.toml", STUDY);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name.trim_start_matches('/'))
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// Copies a folder of the repository here.
    pub fn copy(&self, from: &str, to: &str) {
        for entry in fs::read_dir(in_repository(from)).unwrap().flatten() {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                self.copy(&format!("{from}/{name}"), &format!("{to}/{name}"));
            } else {
                self.write(&format!("{to}/{name}"), fs::read(entry.path()).unwrap());
            }
        }
    }

    /// Copies one of the package's example programs here, with this platform's extension.
    pub fn copy_example(&self, example: &str, name: &str) {
        let suffix = std::env::consts::EXE_SUFFIX;
        let built = Path::new(PROGRAM).with_file_name(format!("examples/{example}{suffix}"));
        let copy = self.path(&format!("{name}{suffix}"));
        // A link, as a file that one thread has just written cannot be run while another forks.
        #[cfg(unix)]
        let made = built.metadata().and_then(|_| std::os::unix::fs::symlink(&built, copy));
        #[cfg(not(unix))]
        let made = fs::copy(built, copy);
        made.expect("`cargo test` builds the examples; with --test, add --examples");
    }

    /// Changes the JSON of each line of a folder's journal, and gives it its new checksum.
    pub fn edit_journal(&self, out: &str, edit: impl Fn(&str) -> String) {
        let name = self.journal(out).unwrap();
        let text = self.text(&name);
        let records =
            text.lines().filter_map(|line| line.split_once(' ')).map(|(_, json)| edit(json));
        let lines =
            records.map(|json| format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes())));
        self.write(&name, lines.collect::<String>());
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    pub fn table(&self, name: &str) -> DataFrame {
        ParquetReader::new(fs::File::open(self.path(name)).unwrap()).finish().unwrap()
    }

    pub fn reals(&self, name: &str, column: &str) -> Vec<Option<f64>> {
        let table = self.table(name);
        (0..table.height())
            .map(|row| table.column(column).unwrap().f64().unwrap().get(row))
            .collect()
    }

    /// The name of the one journal in a results folder, once there is one.
    pub fn journal(&self, out: &str) -> Option<String> {
        let entry = fs::read_dir(self.path(out).join("checkpoint")).ok()?.flatten().next()?;
        Some(format!("{out}/checkpoint/{}", entry.file_name().display()))
    }

    /// `line` is split at blanks.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(line.split_whitespace()).current_dir(self.path(""));
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs a command that must end with `status`, and returns all that it printed.
    #[track_caller]
    pub fn exits(&self, status: i32, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}\n{}", printed(&output));
        printed(&output)
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        self.exits(0, line)
    }

    #[track_caller]
    pub fn refuses(&self, line: &str, phrases: &[&str]) {
        assert_says(&self.exits(2, line), phrases);
    }

    #[track_caller]
    pub fn assert_same_trials(&self, first: &str, second: &str) {
        let [first, second] =
            [first, second].map(|out| self.bytes(&format!("{out}/trials.parquet")));
        assert!(first == second, "the tables differ");
    }
}

pub fn printed(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stderr[..], &output.stdout].concat()).into()
}

#[track_caller]
pub fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "`{phrase}` is not in:\n{text}");
    }
}

/// Checks that a CSV table has an `earlier` release's, cell for cell. New columns may follow.
#[track_caller]
pub fn assert_has_columns_of(table: &str, earlier: &str) {
    assert_eq!(table.lines().count(), earlier.lines().count());
    for (now, then) in table.lines().zip(earlier.lines()) {
        assert!(format!("{now},").starts_with(&format!("{then},")), "{then}\n{now}");
    }
}
