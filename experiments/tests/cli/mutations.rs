//! Damaged input gives a result or an error, never a panic or a hang. The readers of graph files
//! have the same test in `barycentre-formats`.

use std::time::{Duration, Instant};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::stored::desk_with_fixtures;
use crate::support::*;

/// Far beyond any honest run: it only turns a hang into a failure.
const HANG: Duration = Duration::from_secs(120);

const SPLICES: [&str; 18] = [
    "0",
    "-1",
    "1e400",
    "nan",
    "99999999999999999999",
    "[]",
    "{}",
    "\"",
    "(",
    ")",
    "^",
    ",",
    "=",
    "\n",
    "é",
    "null",
    "-",
    "/0",
];

fn mutated(original: &[u8], rng: &mut ChaCha8Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    let start = rng.random_range(0..bytes.len());
    let end = bytes.len().min(start + rng.random_range(0..4));
    match rng.random_range(0..8) {
        0 => bytes.truncate(start),
        1 => bytes[start] = rng.random(),
        2 => drop(bytes.drain(start..end)),
        _ => drop(bytes.splice(start..end, SPLICES.choose(rng).unwrap().bytes())),
    }
    bytes
}

/// Runs `line` on `rounds` mutations of the file `name`, and returns how many were refused.
fn refusals(desk: &Desk, name: &str, line: &str, rounds: u64) -> usize {
    let original = desk.bytes(name);
    let is_refused = |&round: &u64| {
        desk.write(name, mutated(&original, &mut ChaCha8Rng::seed_from_u64(round)));
        let began = Instant::now();
        let mut child = desk.command(&line.replace("{}", &round.to_string())).spawn().unwrap();
        while child.try_wait().unwrap().is_none() && began.elapsed() < HANG {
            std::thread::sleep(Duration::from_millis(1));
        }
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        let is_calm =
            matches!(output.status.code(), Some(0 | 2)) && !printed(&output).contains("panicked");
        assert!(is_calm, "{name}, round {round}: {}", printed(&output));
        !output.status.success()
    };
    (0..rounds).filter(is_refused).count()
}

#[test]
fn configs_and_their_formulas() {
    let desk = Desk::new();
    assert!(refusals(&desk, "study.toml", "study.toml --dry-run", 600) > 300);
    desk.copy("configs", "");
    desk.write("data/primary_school.csv", "");
    for name in ["school.toml", "block_matrix.toml"] {
        assert!(refusals(&desk, name, &format!("{name} --dry-run"), 150) > 0);
    }
}

#[test]
fn manifests() {
    let name = "study/manifest.json";
    assert!(refusals(&desk_with_fixtures(), name, &format!("{name} --dry-run"), 200) > 0);
}

#[test]
fn barycentres() {
    let line = "sample barycentre.json --seed 1 --out drawn{}";
    assert!(refusals(&desk_with_fixtures(), "barycentre.json", line, 200) > 0);
}

#[test]
fn checkpoints_heal() {
    let desk = desk_with_fixtures();
    let line = "study/manifest.json --out study";
    assert_eq!(refusals(&desk, &desk.journal("study").unwrap(), line, 25), 0);
}
