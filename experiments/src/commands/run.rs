//! `barycentre CONFIG.toml...`

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::contacts;
use super::publish::{self, Earlier};
use crate::cli::RunArgs;
use crate::config::{Config, Source};
use crate::console::{counted, say};
use crate::error::refuse;
use crate::store::{Checkpoint, Folder, Identity, Manifest};
use crate::study::{Plan, memory, run_missing};
use crate::text_table::{Entry, TextTable};

/// A checked config, and where its results go.
pub struct Job {
    pub name: String,
    pub out: PathBuf,
    config: Config,
}

pub fn run(args: &RunArgs) -> Result<()> {
    let memory = args
        .memory
        .map_or_else(|| 0.9 * memory::available(), |megabytes| megabytes.get() as f64 * 1e6);
    // Every config is checked before the first one starts.
    let jobs: Vec<Job> =
        args.configs.iter().map(|path| prepare(path, args, memory)).collect::<Result<_>>()?;
    if let Some(k) = (0..jobs.len()).find(|&k| jobs[..k].iter().any(|job| job.out == jobs[k].out)) {
        refuse!("two configs would write to {}; rename one", jobs[k].out.display());
    }
    for job in &jobs {
        match &job.config {
            Config::Sweep(plan) if args.dry_run => describe(job, plan, args)?,
            Config::Sweep(plan) => sweep(job, plan, args, memory)?,
            Config::Contacts(study) if args.dry_run => {
                say(format_args!(
                    "{}: {}, into {}",
                    job.name,
                    counted(study.periods.len(), "period"),
                    job.out.display()
                ))?;
            }
            Config::Contacts(study) => contacts::run(job, study, args.fresh)?,
        }
    }
    Ok(())
}

fn prepare(path: &Path, args: &RunArgs, memory: f64) -> Result<Job> {
    let source = Source::load(path)?.with_overrides(&args.set)?;
    let config = Config::from_source(&source)?;
    match &config {
        Config::Contacts(_) if args.shard.is_some() => {
            refuse!("{}: only a sweep has shards; leave out --shard", path.display())
        }
        Config::Contacts(study) => contacts::require_data(study)?,
        // A dry run may be planning for a larger machine.
        Config::Sweep(_) if args.dry_run => {}
        Config::Sweep(plan) => {
            for (index, cell) in plan.cells.iter().enumerate() {
                let what = format!("{}: one trial at {cell}", path.display());
                memory::require(
                    &what,
                    plan.bytes(index),
                    memory,
                    "lower n or samples, or use a larger machine",
                )?;
            }
        }
    }
    let name = source.name;
    let folder = args
        .shard
        .map_or(name.clone(), |shard| format!("{name}-shard-{}-of-{}", shard.index, shard.count));
    let out = match &args.out {
        Some(out) if args.configs.len() == 1 => out.clone(),
        Some(out) => out.join(folder),
        None => Path::new("results").join(folder),
    };
    Ok(Job { name, out, config })
}

fn describe(job: &Job, plan: &Plan, args: &RunArgs) -> Result<()> {
    let units = plan.units(args.shard);
    let mut table = TextTable::new(["cell", "trials", "edges a graph", "memory a trial"]);
    for trials in units.chunk_by(|a, b| a.cell == b.cell) {
        let cell = trials[0].cell;
        table.rows.push(vec![
            Entry::text(&plan.cells[cell]),
            Entry::plain(trials.len()),
            Entry::plain(format_args!("up to {:.0}", plan.edges[cell])),
            Entry::plain(memory::show(plan.bytes(cell))),
        ]);
    }
    let (trials, estimators) =
        (counted(units.len(), "trial"), counted(plan.config.estimators.len(), "estimator"));
    say(format_args!("{}: {trials}, {estimators}, into {}\n{table}", job.name, job.out.display()))
}

fn sweep(job: &Job, plan: &Plan, args: &RunArgs, memory: f64) -> Result<()> {
    let mut manifest = Manifest::new(&job.name, &plan.config)?;
    manifest.shard = args.shard;
    let identity = Identity::of_numbers(&manifest);
    let folder = Folder::for_study(&job.out)?;
    if args.fresh {
        Checkpoint::discard_all(&folder.path)?;
    } else {
        folder.check_shard(args.shard)?;
        folder.announce_changes(&identity);
    }
    let mut checkpoint = Checkpoint::open(&folder.path, &identity, &manifest.provenance.commit)?;
    run_missing(plan, &plan.units(args.shard), &mut checkpoint, memory)?;

    manifest.computed_by(checkpoint.commits.iter().cloned());
    let earlier = if args.fresh { Earlier::Discard } else { Earlier::Keep };
    publish::sweep(&folder, manifest, plan, checkpoint.results(), earlier)
}
