//! A library names a setting as a value, since each program spells it in its own way.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::in_repository;

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

#[test]
fn no_library_spells_a_flag() {
    let crates = fs::read_dir(in_repository("crates")).unwrap();
    let files: Vec<_> = crates.flat_map(|it| sources(&it.unwrap().path().join("src"))).collect();
    assert!(files.len() > 100);
    for file in files {
        let text = fs::read_to_string(&file).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            let mut rests = line.split("--").skip(1);
            let spells = rests.any(|rest| rest.starts_with(|first: char| first.is_lowercase()));
            assert!(!spells, "{}: {line}", file.display());
        }
    }
}
