//! `barycentre plot DIR`

use anyhow::Result;

use super::publish::{self, Earlier};
use crate::cli::PlotArgs;
use crate::config::Source;
use crate::error::refuse;
use crate::store::{Folder, StoredSweep};

pub fn plot(args: &PlotArgs) -> Result<()> {
    if let Some(other) = args.set.iter().find(|text| !text.trim_start().starts_with("figure.")) {
        refuse!(
            "--set {other}: `plot` changes only figure.* keys; run the config to change others"
        );
    }
    let mut overrides = Vec::new();
    if let Some(config) = &args.config {
        let figure = Source::load(config)?.plan()?.config.figure;
        overrides.push(format!("figure={}", toml::Value::try_from(figure)?));
    }
    overrides.extend_from_slice(&args.set);

    StoredSweep::require_manifest(&args.folder)?;
    let folder = Folder::for_study(&args.folder)?;
    let stored = StoredSweep::open(&args.folder, &overrides)?;
    stored.rows()?;
    let StoredSweep { mut manifest, plan, results, .. } = stored;
    manifest.config = toml::Table::try_from(&plan.config)?;
    publish::sweep(&folder, manifest, &plan, &results, Earlier::Discard)
}
