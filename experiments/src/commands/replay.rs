//! `barycentre replay DIR`

use anyhow::{Result, bail};
use barycentre_core::{AlignedSample, Estimator, Fit};

use crate::cli::ReplayArgs;
use crate::config::{Method, Metric, Named};
use crate::console::{note, say, warn};
use crate::error::{BadInput, refuse};
use crate::figures::{self, Figure};
use crate::store::{BARYCENTRE, BarycentreFile, Cells, DataTable, Folder, Outputs, StoredSweep};
use crate::study::{Outcome, Row, Trial, memory};
use crate::text_table::{Entry, TextTable};

pub fn replay(args: &ReplayArgs) -> Result<()> {
    let stored = StoredSweep::open(&args.folder, &[])?;
    stored.manifest.warn_of_other_algorithm();
    let (plan, rows) = (&stored.plan, stored.rows()?);
    let row = select(args, &rows, plan.main_metric())?;
    let cell = plan.cells.iter().position(|cell| std::ptr::eq(cell, row.cell)).unwrap_or(0);
    memory::require("this trial", plan.bytes(cell), memory::available(), "use a larger machine")?;

    let trial = Trial::draw(&plan.config, row.cell, row.key.trial)?;
    let outcome = trial.outcomes(row.cell, &[row.key.estimator.0]).remove(0);
    let name = format!("replay-{}", row.key).replace(" = ", "").replace(", ", "-").replace(' ', "");
    let out = args.out.clone().unwrap_or_else(|| args.folder.join(name));
    if args.out.is_some() && out.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        refuse!("{} is not empty; choose another --out", out.display());
    }
    save(&Folder::for_fit(&out)?, &trial, row)?;

    say(format_args!("{}\n{}", row.key, side_by_side(row.outcome, &outcome)))?;
    outcome.failure.iter().try_for_each(|reason| say(format_args!("failure: {reason}")))?;
    if !row.outcome.agrees_with(&outcome) {
        bail!(
            "the replay differs from the stored row, which came from {}",
            stored.manifest.provenance
        );
    }
    let closeness = if outcome == *row.outcome { "exactly" } else { "up to rounding" };
    say(format_args!("the replay matches the stored row {closeness}"))
}

/// Among the rows that the flags allow, a failed one, or else the one with the largest error.
fn select<'a>(args: &ReplayArgs, rows: &'a [Row<'a>], metric: Metric) -> Result<&'a Row<'a>> {
    let counts = [("n", args.n), ("blocks", args.blocks), ("samples", args.samples)];
    let mut wanted: Vec<(&str, String)> =
        counts.into_iter().filter_map(|(key, value)| Some((key, value?.to_string()))).collect();
    for text in &args.others {
        let Some((key, value)) = text.split_once('=') else {
            refuse!("--where {text}: write KEY=VALUE")
        };
        let value = value.trim();
        wanted.push((
            key.trim(),
            value.parse::<f64>().map_or(value.into(), |number| number.to_string()),
        ));
    }
    let estimator: Option<Named<Method>> =
        args.estimator.as_deref().map(str::parse).transpose().map_err(BadInput)?;
    let is_wanted = |row: &&Row| {
        args.trial.is_none_or(|trial| trial == row.key.trial)
            && estimator.is_none_or(|estimator| estimator == row.key.estimator)
            && wanted
                .iter()
                .all(|(key, value)| row.cell.axis(key).is_some_and(|own| own.to_string() == *value))
    };
    let badness = |row: &Row| row.value(metric).unwrap_or(f64::INFINITY);
    match rows.iter().filter(is_wanted).max_by(|a, b| badness(a).total_cmp(&badness(b))) {
        Some(row) => Ok(row),
        None => refuse!(
            "{} has no such row; its summary.csv lists the cells, and trials count from 0",
            args.folder.display()
        ),
    }
}

/// The pictures of a trial, the fit that they show, and its file. A baseline is no block graph,
/// so it is shown by the block means of its clustering.
pub fn examine(trial: &Trial, row: &Row) -> Result<(Vec<Figure>, Fit, BarycentreFile)> {
    let method = row.key.estimator.0;
    let aligned = AlignedSample::new(&trial.graphs, &row.cell.options(method))?;
    let fit = aligned.estimate(match method {
        Method::Estimator(estimator) => estimator,
        Method::Baseline(_) => Estimator::BlockMean,
    })?;
    let file = BarycentreFile::new(&fit, aligned.mean_eigenvalues(), None);
    Ok((figures::portrait::figures(trial, &aligned, &fit), fit, file))
}

fn save(folder: &Folder, trial: &Trial, row: &Row) -> Result<()> {
    let ids: Vec<String> = (0..row.cell.n).map(|node| node.to_string()).collect();
    let graphs = folder.path.join("graphs");
    for (t, graph) in trial.graphs.iter().enumerate() {
        barycentre_formats::write_graph(&graphs.join(format!("graph_{t}.mtx")), &ids, graph)?;
    }
    let nodes = || (0..trial.graphs.len()).flat_map(|t| (0..ids.len()).map(move |node| (t, node)));
    let (mut outputs, mut blocks) = (Outputs::default(), DataTable::default());
    blocks.push("graph", Cells::counts(nodes().map(|(t, _)| t)));
    blocks.push("node", Cells::counts(nodes().map(|(_, node)| node)));
    let true_block =
        |(t, node): (usize, usize)| trial.truths.get(t).map(|truth| truth.labels()[node]);
    blocks.push("true_block", Cells::Counts(nodes().map(true_block).collect()));
    match examine(trial, row) {
        Ok((figures, fit, file)) => {
            blocks.push("block", Cells::counts(nodes().map(|(t, node)| fit.labels_of(t)[node])));
            figures::add_all(&figures, &mut outputs)?;
            outputs.add_json(BARYCENTRE, &file)?;
        }
        Err(error) => warn(format_args!("there is no fit to picture: {error}")),
    }
    outputs.add("blocks.csv", blocks.csv()?);
    outputs.write(&folder.path)?;
    note(format_args!("graphs and pictures are in {}", folder.path.display()));
    Ok(())
}

fn side_by_side(stored: &Outcome, replayed: &Outcome) -> TextTable {
    let mut table = TextTable::new(["", "stored", "replayed"]);
    for (k, metric) in Metric::STORED.into_iter().enumerate() {
        let [stored, replayed] =
            [stored, replayed].map(|outcome| Entry::Scientific(outcome.scores[k]));
        table.rows.push(vec![Entry::text(Named(metric).name()), stored, replayed]);
    }
    table
}
