//! `barycentre plot DIR`

use anyhow::Result;

use super::sweeps;
use crate::cli::PlotArgs;
use crate::config::Sweep;
use crate::store::{Earlier, Folder, Kind, StoredSweep, load_config};
use crate::study::Harness;
use barycentre_analysis::memory::Budget;
use barycentre_analysis::refuse;

pub fn plot(args: &PlotArgs, budget: Budget) -> Result<()> {
    if let Some(other) = args.set.iter().find(|text| !text.trim_start().starts_with("figure.")) {
        refuse!(
            "--set {other}: `plot` changes only figure.* keys; run the config to change others"
        );
    }
    let mut overrides = Vec::new();
    if let Some(config) = &args.config {
        let figure = load_config(config)?.checked(Sweep::check)?.figure;
        overrides.push(format!("figure={}", toml::Value::try_from(figure)?));
    }
    overrides.extend_from_slice(&args.set);

    StoredSweep::require_manifest(&args.folder)?;
    let folder = Folder::open(&args.folder, Kind::Study)?;
    let stored = StoredSweep::open(&args.folder, &overrides, budget)?;
    stored.rows()?;
    let StoredSweep { mut manifest, plan, results, table, .. } = stored;
    manifest.config = toml::Table::try_from(&plan.config)?;
    let harness = Harness::without_programs(&plan);
    sweeps::finish(&folder, manifest, (&harness, &results), Some(table), Earlier::Discard, budget)
}
