//! `barycentre CONFIG.toml...`

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use barycentre_analysis::memory::Budget;
use barycentre_analysis::refuse;
use barycentre_analysis::words::{counted, first_few};

use super::studies::{Study, contacts_page};
use super::sweeps::{self, Finished};
use crate::cli::RunArgs;
use crate::config::{ConfigSource, ContactStudy, MODEL, MeasureTable, Method, MethodTable};
use crate::console::{note, say, warn};
use crate::present;
use crate::store::{
    Checkpoint, Earlier, Folder, GraphFolders, Identity, Journal, Kind, Manifest, load_config,
    note_read, resolved,
};
use crate::study::{
    Backlog, Harness, Linked, OnFailure, Outcome, Plan, Reason, Row, RowChecker, RowKey, Runner,
    StudyDependencies, probes, retire_stale_scores, scored_again, spot_checks,
};

/// A checked config, and where its results go.
struct Request {
    name: String,
    out: PathBuf,
    study: Study,
    source: ConfigSource,
    /// The manifest that serves as the config, if one does.
    stored: Option<Manifest>,
}

/// Runs each config's study in turn, or with `--dry-run` says what it would do.
pub fn run(args: &RunArgs, linked: &Linked, budget: Budget) -> Result<()> {
    // Every config is checked, and every program started, before the first trial.
    let requests: Vec<Request> = args
        .configs
        .iter()
        .map(|path| prepare(path, args, linked, budget))
        .collect::<Result<_>>()?;
    if let Some(k) = (0..requests.len())
        .find(|&k| requests[..k].iter().any(|request| request.out == requests[k].out))
    {
        refuse!("two configs would write to {}; rename one", requests[k].out.display());
    }
    if args.dry_run {
        return requests.iter().try_for_each(|request| describe(request, args));
    }
    let mut harnesses = Vec::new();
    for request in &requests {
        let plan = if let Study::Sweep(plan) = &request.study { Some(&**plan) } else { None };
        let harness = plan
            .map(Harness::start)
            .transpose()
            .map_err(|problem| request.source.explain(&problem))?;
        harness.iter().filter(|_| requests.len() > 1).for_each(Harness::stop_programs);
        harnesses.push(harness);
    }
    let earlier = if args.fresh { Earlier::Discard } else { Earlier::Keep };
    for (request, harness) in requests.iter().zip(harnesses) {
        if let Some(harness) = harness {
            run_sweep(request, &harness, args, earlier, budget)?;
        } else if let Study::Contacts(study) = &request.study {
            run_contacts(request, study, earlier, budget)?;
        }
    }
    Ok(())
}

/// Reads and checks one config, and chooses the folder for its results.
fn prepare(path: &Path, args: &RunArgs, linked: &Linked, budget: Budget) -> Result<Request> {
    let (source, stored) = load_config(path)?;
    let source = source.with_overrides(&args.set)?;
    let study = Study::from_source(&source, linked, budget)?;
    let name = source.name.clone();
    let folder = args
        .shard
        .map_or(name.clone(), |shard| format!("{name}-shard-{}-of-{}", shard.index, shard.count));
    let out = match &args.out {
        Some(out) if args.configs.len() == 1 => out.clone(),
        Some(out) => out.join(folder),
        None => Path::new("results").join(folder),
    };
    match &study {
        // A dry run may be planning for a larger machine.
        Study::Sweep(_) if args.dry_run => {}
        Study::Sweep(plan) => {
            plan.require_rows(args.shard, 1.0, budget)?;
            plan.require_memory(path, budget)?;
            protect_inputs(plan, &out)?;
        }
        _ if args.shard.is_some() => {
            refuse!("{}: only a sweep has shards; leave out --shard", path.display())
        }
        Study::Contacts(_) => {}
    }
    Ok(Request { name, out, study, source, stored })
}

/// Refuses a results folder `out` that would lie among the data or the programs' files, and marks
/// those files as read, so that nothing is written over them.
fn protect_inputs(plan: &Plan, out: &Path) -> Result<()> {
    if let Some(data) = &plan.config.data {
        GraphFolders::of_inputs(&data.inputs).check_out(out)?;
    }
    let tables = plan
        .config
        .programs()
        .into_values()
        .chain(plan.config.methods.values().map(MethodTable::program));
    for program in tables {
        program.files().into_iter().flatten().for_each(|path| note_read(&path));
        if let Some(folder) =
            program.depends.iter().flatten().find(|path| resolved(out).starts_with(resolved(path)))
        {
            refuse!(
                "the results in {} would count as part of `depends`, which has {}; name less there, or choose another --out",
                out.display(),
                folder.display()
            );
        }
    }
    Ok(())
}

/// Prints what a run of this request would do, for `--dry-run`.
fn describe(request: &Request, args: &RunArgs) -> Result<()> {
    let size = match &request.study {
        Study::Sweep(plan) => {
            plan.config.doubts(&plan.cells).iter().for_each(warn);
            return present::sweep::plan(&request.name, &request.out, plan, args.shard);
        }
        Study::Contacts(study) => counted(study.periods.len(), "period"),
    };
    say(format_args!("{}: {size}, into {}", request.name, request.out.display()))
}

/// Runs a study of contacts, which has a summary and no table of trials.
fn run_contacts(
    request: &Request,
    study: &ContactStudy,
    earlier: Earlier,
    budget: Budget,
) -> Result<()> {
    let manifest = request.study.manifest(&request.name)?;
    if request.stored.as_ref().is_some_and(|stored| stored.data_hash() != manifest.data_hash()) {
        warn_of_changes(&["the data have changed".into()]);
    }
    let mut folder = Folder::open(&request.out, Kind::Study)?;
    let page = contacts_page(&request.name, study, budget)?;
    if earlier == Earlier::Keep {
        folder.announce_changes(&Identity::of_numbers(&manifest));
    }
    page.publish(&mut folder, manifest, earlier)
}

/// Runs a sweep: computes the rows that its checkpoint lacks, and writes all the results.
fn run_sweep(
    request: &Request,
    harness: &Harness,
    args: &RunArgs,
    earlier: Earlier,
    budget: Budget,
) -> Result<()> {
    let plan = harness.plan;
    let mut manifest = request.study.manifest(&request.name)?;
    manifest.shard = args.shard;
    manifest.dependencies = StudyDependencies(harness.loaded.clone());
    plan.config.doubts(&plan.cells).iter().for_each(warn);
    if let Some(stored) = &request.stored {
        warn_of_changes(&sweeps::changes_since(stored, harness));
    }
    manifest.dependencies.files().for_each(|name| note_read(Path::new(name)));
    let mut folder = Folder::open(&request.out, Kind::Study)?;
    if args.fresh {
        Checkpoint::discard_all(&folder.path)?;
    } else {
        folder.check_shard(args.shard)?;
        folder.announce_changes(&Identity::of_numbers(&manifest));
    }
    let mut checkpoint =
        compute_missing_rows(&folder, &manifest, &request.source, harness, args, budget)?;
    for (metric, methods) in retire_stale_scores(plan, &mut checkpoint.journal.results) {
        warn(format_args!(
            "this release measures {metric} otherwise, so it is left empty in the stored rows of {}; \
             name it in figure.metrics to have them computed again",
            listed(&methods)
        ));
    }

    let journal = &checkpoint.journal;
    let rows = sweeps::all_rows(plan, args.shard, &journal.results)?;
    record_origin(&mut manifest, harness, journal, &rows)?;
    let written = sweeps::write(
        &mut folder,
        manifest,
        Finished { harness, rows: &rows, table: None },
        earlier,
        budget,
    );
    written.inspect(|()| folder.end_run())?;
    sweeps::require_a_result(&rows)
}

/// Writes into the manifest what the finished `rows` came from: the files and packages that the
/// programs used, the builds, and the processors.
fn record_origin(
    manifest: &mut Manifest,
    harness: &Harness,
    journal: &Journal,
    rows: &[Row],
) -> Result<()> {
    manifest.dependencies = StudyDependencies::from_rows(rows, &harness.written()).map_err(|file| {
        anyhow!("{file} was edited during the run, so rows may be of different versions of it; run the same command again. \
                 If a script makes that file, have it do so in a temporary folder")
    })?;
    for file in harness.guessed_outputs() {
        warn(format_args!(
            "{file} was new in every call that read it, so it is taken as made by the script, and is not \
             tracked; if you edited it, run again with --fresh"
        ));
    }
    manifest.dependencies.files().for_each(|name| note_read(Path::new(name)));
    manifest.computed_by(journal.commits.iter().cloned());
    manifest.processors = journal.processors.iter().cloned().collect();
    Ok(())
}

/// Spot-checks the stored rows, and computes all that are missing or no longer stand. Returns the
/// checkpoint, which then has every row.
fn compute_missing_rows(
    folder: &Folder,
    manifest: &Manifest,
    source: &ConfigSource,
    harness: &Harness,
    args: &RunArgs,
    budget: Budget,
) -> Result<Checkpoint> {
    let plan = harness.plan;
    let checker = RowChecker::new(plan, &harness.loaded);
    let mut checkpoint =
        Checkpoint::open(&folder.path, manifest, &|key, row| checker.is_current(key, row))?;
    // A score whose measure has changed must not count against its row.
    retire_stale_scores(plan, &mut checkpoint.journal.results);
    let mut backlog = checker.backlog(args.shard, &checkpoint.journal.results);
    let kept = backlog.kept_rows(plan, args.shard, &checkpoint.journal.results);
    announce(&backlog, &kept, harness);
    spot_checks::check_models(harness, &backlog, &kept)?;
    if !backlog.jobs.is_empty() {
        probes::check_columns(harness, &kept).map_err(|problem| source.explain(&problem))?;
    }
    let runner = Runner::new(harness, if args.strict { OnFailure::Stop } else { OnFailure::Warn });
    kept.iter().filter(|_| args.strict).try_for_each(|&row| runner.react_to(row, None))?;
    for (method, evidence) in spot_checks::changed_methods(harness, &backlog, &kept) {
        warn(format_args!(
            "{method} no longer gives its stored rows: {evidence}. Something that it uses has changed, \
             such as a package or a file that `depends` should name; its rows are computed again"
        ));
        checkpoint.withdraw(method)?;
        backlog = checker.backlog(args.shard, &checkpoint.journal.results);
    }
    let resumed = match backlog.finished {
        0 => String::new(),
        stored => format!(", {stored} already in the checkpoint"),
    };
    note(format_args!("{} to compute{resumed}", counted(backlog.jobs.len(), "trial")));

    if !backlog.jobs.is_empty() {
        folder.begin_run(manifest)?;
    }
    let mut has_moved = BTreeSet::new();
    let ended = runner.run(backlog.jobs, budget, |mut rows| {
        for (key, outcome) in &mut rows {
            let Some(standing) = backlog.to_score.get(key) else { continue };
            let stored = &checkpoint.journal.results[&*key];
            warn_if_moved(key, stored, standing, outcome, &mut has_moved);
            *outcome = scored_again(stored, standing, outcome);
        }
        checkpoint.add(rows)
    });
    ended.and(checkpoint.sync())?;
    Ok(checkpoint)
}

/// Warns if a `stored` row's estimate, or the score of a `standing` measure, has come out otherwise
/// when it was computed `again`. Each method and measure is named once, and then joins the `warned`.
fn warn_if_moved(
    key: &RowKey,
    stored: &Outcome,
    standing: &[String],
    again: &Outcome,
    warned: &mut BTreeSet<String>,
) {
    if again.failure.is_some() {
        return;
    }
    if stored.difference_in_estimate(again).is_some() {
        if warned.insert(key.estimator.to_string()) {
            warn(format_args!(
                "{} now gives another estimate for {key}, so its new rows replace the stored ones; \
                 it should take all its random numbers from `seed`",
                key.estimator
            ));
        }
        return;
    }
    for name in standing {
        if let Some(difference) = stored.difference_in_measure(again, name)
            && warned.insert(MeasureTable::key(name))
        {
            warn(format_args!(
                "at {key}, {difference}, so the new scores of {} replace the stored ones. It or the \
                 method's extras are random, or something that they use has changed",
                MeasureTable::key(name)
            ));
        }
    }
}

/// Says which stored rows are computed again, and what has changed for the `kept` ones.
fn announce(backlog: &Backlog, kept: &[Row], harness: &Harness) {
    for (reason, methods) in &backlog.outdated {
        match reason {
            Reason::Model { key, change } if key == MODEL => note(format_args!(
                "for the model, {change}; this is a new study, and every row is computed again"
            )),
            Reason::Model { key, change } => {
                note(format_args!("for {key}, {change}; only its rows are computed again"));
            }
            Reason::Measure(change) => note(format_args!(
                "{change}; the stored rows of {} stand, but their estimates are made again to be scored",
                listed(methods)
            )),
            Reason::Method(change) => note(format_args!(
                "{change} for {}; only those rows are computed again",
                listed(methods)
            )),
        }
    }
    let then = StudyDependencies::from_rows(kept, &BTreeSet::new()).unwrap_or_default();
    let changes = then.changed_versions(&harness.loaded);
    if !changes.is_empty() {
        warn(format_args!(
            "{}. The stored rows are kept if the few that are checked still agree; `barycentre verify` \
             checks them all, and --fresh computes them again",
            first_few(&changes)
        ));
    }
}

/// Warns that a run from a manifest may give other numbers, if there are any `changes`.
fn warn_of_changes(changes: &[String]) {
    if !changes.is_empty() {
        warn(format_args!("this run may not give the manifest's numbers: {}", first_few(changes)));
    }
}

/// The methods' names, separated by commas.
fn listed(methods: &BTreeSet<Method>) -> String {
    methods.iter().map(Method::name).collect::<Vec<_>>().join(", ")
}
