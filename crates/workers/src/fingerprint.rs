//! A digest of all that a config says of a program, and of the files that it names.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::dependencies::{sha256, sha256_of_file, short};
use crate::{Program, Result};

impl Program {
    /// A digest of its options, its words, and the contents of its [`files`](Self::files). An
    /// interpreter counts by its name alone.
    ///
    /// # Errors
    /// If one of the files cannot be read.
    pub fn fingerprint(&self) -> Result<String> {
        let mut contents = self.words();
        for (place, path) in self.files_of_words() {
            contents[place] = digest(&path)?;
        }
        let options = self.options.clone().unwrap_or_default();
        let mut parts = vec![json!(self.words()), json!(contents), json!(options)];
        for path in self.files_of_depends()? {
            parts.push(json!([path.to_string_lossy().replace('\\', "/"), digest(&path)?]));
        }
        Ok(short(sha256(json!(parts).to_string().as_bytes())))
    }

    /// The script, or the command's program and those of its words that name files; and every file
    /// of `depends`.
    ///
    /// # Errors
    /// If a folder of `depends` cannot be read.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        let named = self.files_of_words().into_iter().map(|(_, path)| path);
        Ok(named.chain(self.files_of_depends()?).collect())
    }

    /// Each with its place among the words.
    fn files_of_words(&self) -> Vec<(usize, PathBuf)> {
        if let Some(script) = &self.script {
            return vec![(1, script.clone())];
        }
        let words = self.words().into_iter().enumerate();
        let files = words.filter_map(|(place, word)| {
            let program = if place == 0 { on_path(&word) } else { None };
            Some((place, program.unwrap_or(word.into()))).filter(|(_, path)| path.is_file())
        });
        files.collect()
    }

    fn files_of_depends(&self) -> Result<BTreeSet<PathBuf>> {
        let (mut files, mut visited) = (BTreeSet::new(), BTreeSet::new());
        for path in self.depends.iter().flatten() {
            collect_files(path, &mut files, &mut visited)
                .map_err(|error| unreadable(path, &error))?;
        }
        Ok(files)
    }
}

/// The program that the system would start for a bare name.
fn on_path(name: &str) -> Option<PathBuf> {
    if Path::new(name).components().count() != 1 {
        return None;
    }
    let names = [name.to_owned(), format!("{name}{}", std::env::consts::EXE_SUFFIX)];
    let folders: Vec<PathBuf> = std::env::split_paths(&std::env::var_os("PATH")?).collect();
    let mut candidates =
        folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
    candidates.find(|path| is_executable(path))
}

#[cfg(unix)]
fn is_executable(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    path.metadata().is_ok_and(|data| data.is_file() && data.permissions().mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_executable(path: &Path) -> bool {
    path.is_file()
}

/// A file, or those at any depth of a folder. Hidden ones and Python's caches change by themselves,
/// and are left out. `visited` has the folders so far, so that a loop of links ends.
fn collect_files(
    path: &Path,
    files: &mut BTreeSet<PathBuf>,
    visited: &mut BTreeSet<PathBuf>,
) -> io::Result<()> {
    if !path.metadata()?.is_dir() {
        files.insert(path.into());
    } else if visited.insert(path.canonicalize()?) {
        let names = path.read_dir()?.map(|entry| Ok(entry?.file_name()));
        for name in names.collect::<io::Result<BTreeSet<_>>>()? {
            if !name.to_string_lossy().starts_with('.') && name != "__pycache__" {
                collect_files(&path.join(name), files, visited)?;
            }
        }
    }
    Ok(())
}

fn digest(path: &Path) -> Result<String> {
    sha256_of_file(path).map_err(|error| unreadable(path, &error))
}

fn unreadable(path: &Path, error: &io::Error) -> String {
    format!("cannot read {}: {error}. Paths start at the working directory", path.display())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_of_depends_counts_but_for_its_caches() {
        let desk = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            let path = desk.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        };
        write("mine.py", "");
        write("tables/deep/prior.csv", "1");
        let program = Program {
            script: Some(desk.path().join("mine.py")),
            depends: Some(vec![desk.path().join("tables")]),
            ..Program::default()
        };
        let first = program.fingerprint().unwrap();
        write("tables/__pycache__/helper.pyc", "");
        assert_eq!(program.fingerprint().unwrap(), first);
        write("tables/deep/prior.csv", "2");
        assert_ne!(program.fingerprint().unwrap(), first);
    }
}
