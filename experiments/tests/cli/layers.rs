//! The order of the modules that `lib.rs` and the manual state.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::in_repository;

const ORDER: [&str; 9] =
    ["console", "config", "study", "store", "summary", "figures", "present", "cli", "commands"];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// The names that follow `prefix` in the code of a file.
fn named_after(prefix: &str, file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let word = |rest: &str| rest.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    code.flat_map(|line| line.split(prefix).skip(1)).map(word).collect()
}

#[test]
fn a_module_imports_only_those_before_it() {
    for (place, module) in ORDER.iter().enumerate() {
        let mut files = sources(&in_repository("experiments/src").join(module));
        files.retain(|file| file.exists());
        assert!(!files.is_empty(), "{module}");
        for file in files {
            for used in named_after("crate::", &file) {
                assert!(ORDER[..=place].contains(&&*used), "{} uses {used}", file.display());
            }
            let own = file.file_stem().unwrap().to_string_lossy().into_owned();
            for sibling in named_after("super::", &file)
                .iter()
                .map(|name| file.with_file_name(format!("{name}.rs")))
            {
                let uses_back = sibling.exists() && named_after("super::", &sibling).contains(&own);
                assert!(!uses_back, "{} and {} use each other", file.display(), sibling.display());
            }
        }
    }
}
