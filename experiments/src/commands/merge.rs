//! `barycentre merge SHARD_DIR... --out DIR`

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Result;
use barycentre_analysis::memory::Budget;
use barycentre_analysis::refuse;
use barycentre_analysis::words::first_few;

use super::sweeps::{self, Finished};
use crate::cli::MergeArgs;
use crate::store::{Checkpoint, Earlier, Folder, Identity, Kind, Manifest, StoredSweep, resolved};
use crate::study::{Harness, Row, Shard};

/// The memory of a merge, over that of its shards' rows. The margin above 1 is a judgement.
const COPIES_OF_ROWS: f64 = 1.5;

/// Checks that the shards make up one study, and writes the results of an unsharded run.
pub fn merge(args: &MergeArgs, budget: Budget) -> Result<()> {
    let shards: Vec<StoredSweep> = args
        .shards
        .iter()
        .map(|folder| StoredSweep::open(folder, &[], budget))
        .collect::<Result<_>>()?;
    shards.iter().try_for_each(StoredSweep::require_own_config)?;
    check_fit_together(&shards)?;
    let plan = &shards[0].plan;
    plan.require_rows(None, COPIES_OF_ROWS, budget)?;
    if shards.iter().any(|shard| resolved(&shard.folder) == resolved(&args.out)) {
        refuse!("{} is one of the shards; choose another --out", args.out.display());
    }
    let rows = shards.iter().map(StoredSweep::rows).collect::<Result<Vec<_>>>()?.concat();
    check_one_algorithm(&rows)?;
    let manifest = merged_manifest(&shards)?;

    // The merged trials go into a checkpoint too, so that the study can be extended in place.
    let mut folder = Folder::open(&args.out, Kind::Study)?;
    folder.announce_changes(&Identity::of_numbers(&manifest));
    let mut checkpoint = Checkpoint::open(&folder.path, &manifest, &|_, _| true)?;
    for trial in rows.chunks(plan.variants.len()) {
        if trial.iter().any(|row| checkpoint.journal.results.get(row.key) != Some(row.outcome)) {
            checkpoint
                .add(trial.iter().map(|row| (row.key.clone(), row.outcome.clone())).collect())?;
        }
    }
    checkpoint.sync()?;
    let rows = sweeps::all_rows(plan, None, &checkpoint.journal.results)?;
    let finished = Finished { harness: &Harness::without_programs(plan), rows: &rows, table: None };
    sweeps::write(&mut folder, manifest, finished, Earlier::Keep, budget)?;
    sweeps::require_a_result(&rows)
}

/// The first shard's manifest, with the builds, the processors and the dependencies of all of them.
fn merged_manifest(shards: &[StoredSweep]) -> Result<Manifest> {
    let mut merged = shards[0].manifest.clone();
    merged.shard = None;
    let manifests = || shards.iter().map(|shard| &shard.manifest);
    merged.computed_by(
        manifests()
            .flat_map(|own| own.other_commits.iter().chain([&own.provenance.commit]).cloned()),
    );
    merged.processors =
        Vec::from_iter(BTreeSet::from_iter(manifests().flat_map(|own| own.processors.clone())));
    for shard in shards {
        for (program, used) in &shard.manifest.dependencies.0 {
            if let Err(file) = merged.dependencies.add(program.clone(), used) {
                refuse!(
                    "{} was run with another version of {file}, which {program} uses, than a shard \
                     before it; run each shard again, which computes only the outdated rows",
                    shard.folder.display()
                );
            }
        }
    }
    let is_unrecorded = |shard: &&StoredSweep| {
        shard.results.values().any(|row| row.graphs.is_none() && row.failure.is_none())
    };
    if let Some((shard, file)) =
        shards.iter().find(is_unrecorded).zip(merged.dependencies.files().next())
    {
        refuse!(
            "{} is from a release that did not record which version of {file} it used; run that shard again",
            shard.folder.display()
        );
    }
    Ok(merged)
}

/// Refuses rows of one cell and method that different releases have computed or scored otherwise.
fn check_one_algorithm(rows: &[Row]) -> Result<()> {
    let mut methods = HashMap::new();
    let mut measures = HashMap::new();
    for Row { key, outcome, .. } in rows {
        let group = (&key.at, &key.estimator);
        let origin = &outcome.origin;
        let method = (origin.algorithm, &origin.model);
        let scored_alike = origin
            .measures
            .iter()
            .filter(|(metric, _)| outcome.scores.contains(metric))
            .all(|(metric, own)| *measures.entry((group, metric)).or_insert(own) == own);
        if *methods.entry(group).or_insert(method) != method || !scored_alike {
            refuse!(
                "the shards have rows of {} from different algorithms; run each shard again with \
                 this program, which computes only the outdated rows",
                key.estimator
            );
        }
    }
    Ok(())
}

/// Refuses shards of different studies, overlaps and gaps.
fn check_fit_together(shards: &[StoredSweep]) -> Result<()> {
    let first = &shards[0];
    let part = |stored: &StoredSweep| stored.manifest.shard.unwrap_or(Shard { index: 1, count: 1 });
    let first_name = first.folder.display();
    let count = part(first).count;
    let mut seen = BTreeMap::new();
    for stored in shards {
        let name = stored.folder.display();
        let shard = part(stored);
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
