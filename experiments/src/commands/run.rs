//! `barycentre CONFIG.toml...`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use barycentre_analysis::memory::Budget;
use barycentre_analysis::refuse;
use barycentre_analysis::words::counted;

use super::sweeps;
use crate::cli::RunArgs;
use crate::config::{ContactStudy, PowerStudy, Source};
use crate::console::{say, with_stages};
use crate::present;
use crate::store::{Checkpoint, Earlier, Folder, Identity, Kind, Manifest, load_config, sha256};
use crate::study::{Harness, Plan, cases, contacts, power, run_missing};

/// What a config asks for.
enum Study {
    Sweep(Box<Plan>),
    Contacts(Box<ContactStudy>),
    Power(PowerStudy),
}

/// A checked config, and where its results go.
struct Job {
    name: String,
    out: PathBuf,
    study: Study,
    source: Source,
}

pub fn run(args: &RunArgs, budget: Budget) -> Result<()> {
    // Every config is checked before the first one starts.
    let jobs: Vec<Job> =
        args.configs.iter().map(|path| prepare(path, args, budget)).collect::<Result<_>>()?;
    if let Some(k) = (0..jobs.len()).find(|&k| jobs[..k].iter().any(|job| job.out == jobs[k].out)) {
        refuse!("two configs would write to {}; rename one", jobs[k].out.display());
    }
    let earlier = if args.fresh { Earlier::Discard } else { Earlier::Keep };
    let start = |job| {
        let Job { study: Study::Sweep(plan), source, .. }: &Job = job else { return Ok(None) };
        let methods = &plan.config.estimators;
        let started = (!args.dry_run).then(|| Harness::start(plan, methods)).transpose();
        let harness = started.map_err(|problem| source.explain(&problem))?;
        harness.iter().filter(|_| jobs.len() > 1).for_each(Harness::rest);
        Ok(harness)
    };
    let harnesses: Vec<Option<Harness>> = jobs.iter().map(start).collect::<Result<_>>()?;
    for (job, harness) in jobs.iter().zip(harnesses) {
        let announce =
            |size: String| say(format_args!("{}: {size}, into {}", job.name, job.out.display()));
        match &job.study {
            Study::Sweep(plan) => match harness {
                Some(harness) => sweep(job, &harness, args, earlier, budget)?,
                None => present::sweep::plan(&job.name, &job.out, plan, args.shard)?,
            },
            Study::Contacts(study) if args.dry_run => {
                announce(counted(study.periods.len(), "period"))?
            }
            Study::Power(study) if args.dry_run => announce(match study.power.cases.len() {
                0 => counted(study.power.classes.len(), "curve"),
                cases => counted(cases, "case"),
            })?,
            Study::Contacts(study) => {
                let (file, mut manifest) = (&study.contacts.file, Manifest::new(&job.name, study)?);
                let data =
                    fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
                manifest.data_sha256 = Some(sha256(&data));
                let folder = Folder::open(&job.out, Kind::Study)?;
                let findings = with_stages(|| contacts::analyse(study, budget))?;
                present::contacts::write(&folder, manifest, study, &findings, earlier)?;
            }
            Study::Power(study) => {
                let (folder, manifest) =
                    (Folder::open(&job.out, Kind::Study)?, Manifest::new(&job.name, study)?);
                let page = with_stages(|| match &study.power.cases[..] {
                    [] => present::power::of_curves(&job.name, &power::run(study, budget)?),
                    all => present::power::of_cases(&job.name, all, &cases::run(study, budget)?),
                })?;
                page.publish(&folder, manifest, &[], earlier)?;
            }
        }
    }
    Ok(())
}

fn prepare(path: &Path, args: &RunArgs, budget: Budget) -> Result<Job> {
    let source = load_config(path)?.with_overrides(&args.set)?;
    let study = if source.has("contacts") {
        Study::Contacts(Box::new(source.checked(ContactStudy::check)?))
    } else if source.has("power") {
        Study::Power(source.checked(|study: &PowerStudy| study.power.check())?)
    } else {
        Study::Sweep(Box::new(Plan::of(&source, budget)?))
    };
    match &study {
        // A dry run may be planning for a larger machine.
        Study::Sweep(_) if args.dry_run => {}
        Study::Sweep(plan) => {
            plan.require_rows(args.shard, 1.0, budget)?;
            let cells = 0..plan.cells.len();
            let largest =
                cells.max_by(|&a, &b| plan.bytes(a).total_cmp(&plan.bytes(b))).unwrap_or(0);
            let what = format!("{}: one trial at {}", path.display(), plan.cells[largest]);
            budget.require(
                &what,
                plan.bytes(largest),
                "lower n or samples, or use a larger machine",
            )?;
        }
        _ if args.shard.is_some() => {
            refuse!("{}: only a sweep has shards; leave out --shard", path.display())
        }
        Study::Contacts(study) => contacts::require_data(study)?,
        Study::Power(_) => {}
    }
    let name = source.name.clone();
    let folder = args
        .shard
        .map_or(name.clone(), |shard| format!("{name}-shard-{}-of-{}", shard.index, shard.count));
    let out = match &args.out {
        Some(out) if args.configs.len() == 1 => out.clone(),
        Some(out) => out.join(folder),
        None => Path::new("results").join(folder),
    };
    Ok(Job { name, out, study, source })
}

fn sweep(
    job: &Job,
    harness: &Harness,
    args: &RunArgs,
    earlier: Earlier,
    budget: Budget,
) -> Result<()> {
    let plan = harness.plan;
    let mut manifest = Manifest::new(&job.name, &plan.config)?;
    (manifest.shard, manifest.inputs) = (args.shard, plan.inputs.clone());
    let identity = Identity::of_numbers(&manifest);
    let folder = Folder::open(&job.out, Kind::Study)?;
    if args.fresh {
        Checkpoint::discard_all(&folder.path)?;
    } else {
        folder.check_shard(args.shard)?;
        folder.announce_changes(&identity);
    }
    let mut checkpoint =
        Checkpoint::open(&folder.path, &identity, &manifest.provenance.commit, plan)?;
    let jobs = plan.still_to_do(args.shard, checkpoint.results());
    run_missing(harness, jobs, 0.9 * budget.available(), |rows| checkpoint.add(rows))?;
    checkpoint.sync()?;

    manifest.computed_by(checkpoint.commits.iter().cloned());
    sweeps::finish(&folder, manifest, (harness, checkpoint.results()), None, earlier, budget)
}
