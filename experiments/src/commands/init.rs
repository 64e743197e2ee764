//! `barycentre init`

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};

use crate::console::note;
use barycentre_analysis::refuse;

pub fn init(config: &Path, script: Option<&Path>) -> Result<()> {
    let mut files = vec![(config, include_str!("starters/study.toml").to_owned())];
    if let Some(script) = script {
        let text = match script.extension().and_then(|extension| extension.to_str()) {
            Some("py") if script != config => include_str!("starters/method.py"),
            Some("R" | "r") if script != config => include_str!("starters/method.R"),
            _ => refuse!("--script {}: name a new .py or .R file", script.display()),
        };
        let quoted = toml::Value::from(script.display().to_string()).to_string();
        files[0].1 = include_str!("starters/with_script.toml").replace("SCRIPT", &quoted);
        files.insert(0, (script, text.into()));
    }
    if let Some((path, _)) = files.iter().find(|(path, _)| path.exists()) {
        refuse!("{} exists; choose another name", path.display());
    }
    for (path, text) in &files {
        (path.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| File::create_new(path)?.write_all(text.as_bytes()))
            .with_context(|| format!("cannot write {}", path.display()))?;
        note(format_args!("wrote {}", path.display()));
    }
    note(format_args!("edit as you like, then run `barycentre {}`", config.display()));
    Ok(())
}
