//! `barycentre merge SHARD_DIR... --out DIR`

use std::collections::BTreeMap;

use anyhow::Result;

use super::sweeps;
use crate::cli::MergeArgs;
use crate::store::{Checkpoint, Earlier, Folder, Identity, Kind, StoredSweep};
use crate::study::{Harness, Shard};
use barycentre_analysis::memory::Budget;
use barycentre_analysis::refuse;
use barycentre_analysis::words::first_few;

pub fn merge(args: &MergeArgs, budget: Budget) -> Result<()> {
    let shards: Vec<StoredSweep> = args
        .shards
        .iter()
        .map(|folder| StoredSweep::open(folder, &[], budget))
        .collect::<Result<_>>()?;
    check_fit_together(&shards)?;
    shards[0].plan.require_rows(None, 1.5, budget)?;
    let mut rows = Vec::new();
    for shard in &shards {
        rows.extend(shard.rows()?.iter().map(|row| (row.key.clone(), row.outcome.clone())));
        if shard.folder.canonicalize().ok() == args.out.canonicalize().ok() {
            refuse!("{} is one of the shards; choose another --out", args.out.display());
        }
    }
    let mut algorithms = BTreeMap::new();
    for (key, outcome) in &rows {
        if *algorithms.entry((&key.cell, &key.estimator)).or_insert(outcome.algorithm)
            != outcome.algorithm
        {
            refuse!(
                "the shards have rows of {} from different algorithms; run each shard again with \
                 this program, which computes only the outdated rows",
                key.estimator.name()
            );
        }
    }
    let (plan, mut manifest) = (&shards[0].plan, shards[0].manifest.clone());
    let builds = shards.iter().map(|shard| &shard.manifest);
    manifest.computed_by(
        builds.flat_map(|of| of.other_commits.iter().chain([&of.provenance.commit]).cloned()),
    );
    manifest.shard = None;

    // The merged trials go into a checkpoint too, so that the study can be extended in place.
    let (folder, identity) =
        (Folder::open(&args.out, Kind::Study)?, Identity::of_numbers(&manifest));
    folder.announce_changes(&identity);
    let mut checkpoint =
        Checkpoint::open(&folder.path, &identity, &manifest.provenance.commit, plan)?;
    rows.retain(|(key, outcome)| checkpoint.results().get(key) != Some(outcome));
    rows.chunks(plan.config.estimators.len())
        .try_for_each(|trial| checkpoint.add(trial.to_vec()))?;
    checkpoint.sync()?;
    let harness = Harness::without_programs(plan);
    sweeps::finish(&folder, manifest, (&harness, checkpoint.results()), None, Earlier::Keep, budget)
}

/// Refuses shards of different studies, overlaps and gaps.
fn check_fit_together(shards: &[StoredSweep]) -> Result<()> {
    let first = &shards[0];
    let part = |stored: &StoredSweep| stored.manifest.shard.unwrap_or(Shard { index: 1, count: 1 });
    let (first_name, count) = (first.folder.display(), part(first).count);
    let mut seen = BTreeMap::new();
    for stored in shards {
        let (name, shard) = (stored.folder.display(), part(stored));
        let changes =
            Identity::of_table(&stored.manifest).changes_from(&Identity::of_table(&first.manifest));
        if !changes.is_empty() {
            refuse!(
                "{first_name} and {name} are different studies: {}. Merge shards of one config",
                changes.join("; ")
            );
        }
        if shard.count != count {
            refuse!(
                "{first_name} is shard {} and {name} is shard {shard}, so they overlap; merge shards of one split",
                part(first)
            );
        }
        if let Some(other) = seen.insert(shard.index, &stored.folder) {
            refuse!(
                "{} and {name} overlap: both are shard {shard}; give each shard once",
                other.display()
            );
        }
    }
    let missing: Vec<String> = (1..=count)
        .filter(|index| !seen.contains_key(index))
        .map(|index| Shard { index, count }.to_string())
        .collect();
    if !missing.is_empty() {
        refuse!(
            "shards are missing: {}. Run them with --shard, and add their folders",
            first_few(&missing)
        );
    }
    Ok(())
}
