//! The user's own measures. One that fails costs its own columns, and not the row.

use std::sync::Arc;

use barycentre_workers::{Failure, Handed, HandedEstimate, Score};

use super::{Answer, BETWEEN_WARNINGS, Measured, Outcome, Trial};
use crate::config::{MeasureTable, Sweep};

/// What one measure has said so far of one estimate.
struct Tally {
    measured: Measured,
    /// The scores of each call.
    calls: Vec<Vec<Score>>,
    warnings: Vec<String>,
    failure: Option<Failure>,
}

/// An estimate on the nodes of one graph, written where programs can read it.
struct HandedCall {
    estimate: HandedEstimate,
    /// That graph alone, where the others' nodes do not correspond to its own.
    graph: Option<Handed>,
}

/// Scores an answer by each of the user's measures, and adds all that comes of it to `outcome`.
/// Returns the traceback of the first one that fails.
///
/// As with `mse`, there is one call if one estimate and one truth hold for all graphs. Otherwise
/// there is one for each graph, and their scores are averaged.
pub(super) fn score(trial: &Trial, answer: &Answer, outcome: &mut Outcome) -> Option<String> {
    let config = &trial.harness.plan.config;
    if config.metrics.is_empty() {
        return None;
    }
    let mut tallies: Vec<Tally> =
        config.metrics.keys().map(|name| Tally::new(trial, name)).collect();
    let is_one_call = trial.sample.corresponds && answer.estimate.is_shared();
    for graph in 0..if is_one_call { 1 } else { trial.sample.graphs.len() } {
        let handed = hand_over(trial, answer, graph);
        for tally in tallies.iter_mut().filter(|tally| tally.failure.is_none()) {
            tally.failure = handed
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|handed| tally.call(trial, handed))
                .err();
        }
    }
    let tracebacks: Vec<_> =
        tallies.into_iter().map(|tally| tally.record(config, outcome)).collect();
    tracebacks.into_iter().flatten().next()
}

/// Writes the estimate and the truth on the nodes of one `graph`, with the method's extras.
fn hand_over(trial: &Trial, answer: &Answer, graph: usize) -> Result<HandedCall, Failure> {
    let sample = trial.sample;
    let workers = trial.harness.workers().map_err(|error| error.to_string())?;
    let truth = |i, j| if i == j { 0.0 } else { sample.truths[graph].probability(i, j) };
    let estimate = workers.hand_over_estimate(
        sample.graphs[graph].node_count(),
        &answer.estimate.entries(graph),
        sample.has_expected_weights.then_some(&truth),
        &answer.extras,
    )?;
    let alone = (!sample.is_on_one_set_of_nodes())
        .then(|| workers.hand_over(&sample.graphs[graph..=graph]));
    Ok(HandedCall { estimate, graph: alone.transpose()? })
}

impl Tally {
    /// The tally of the measure `name`, before any call.
    fn new(trial: &Trial, name: &str) -> Self {
        let measured = Measured {
            name: name.into(),
            script: trial.harness.plan.inputs.scripts[&MeasureTable::key(name)].clone(),
            columns: Vec::new(),
            has_failed: false,
            dependencies: Arc::default(),
        };
        Self { measured, calls: Vec::new(), warnings: Vec::new(), failure: None }
    }

    /// Calls the measure once.
    fn call(&mut self, trial: &Trial, handed: &HandedCall) -> Result<(), Failure> {
        let plan = trial.harness.plan;
        let Measured { name, script, .. } = &self.measured;
        let graphs = handed.graph.as_ref().map_or_else(|| trial.handed(), Ok);
        let call = trial.harness.workers().map_err(|error| error.to_string())?.score(
            &plan.config.metrics[name].program(),
            script,
            graphs.map_err(|error| error.to_string())?,
            &handed.estimate,
            plan.seed(trial.id, &MeasureTable::key(name)),
        );
        // Calls may go to different processes, and the row rests on what any of them has used.
        if self.calls.is_empty() {
            self.measured.dependencies = call.dependencies;
        } else if call.dependencies != self.measured.dependencies {
            let all = Arc::make_mut(&mut self.measured.dependencies);
            all.files.extend(call.dependencies.files.clone());
            all.versions.extend(call.dependencies.versions.clone());
        }
        for warning in call.warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        self.calls.push(call.result?);
        Ok(())
    }

    /// Each column with its mean over the calls. It has no value unless every call gave one, as a
    /// mean of the others could be of the easier graphs. If only some did, that gets a warning.
    fn means(&mut self) -> Vec<(String, Option<f64>)> {
        let mut keys: Vec<&Option<String>> =
            self.calls.iter().flatten().map(|score| &score.key).collect();
        keys.sort();
        keys.dedup();
        let name = &self.measured.name;
        let mut means = Vec::new();
        for key in keys {
            let column = key.as_ref().map_or(name.clone(), |key| format!("{name}_{key}"));
            let values: Vec<f64> = (self.calls.iter())
                .filter_map(|scores| scores.iter().find(|score| score.key == *key)?.value)
                .collect();
            let is_whole = values.len() == self.calls.len();
            if !is_whole && !values.is_empty() {
                self.warnings.push(format!("{column} has no score, as only some graphs gave one"));
            }
            let mean = is_whole.then(|| values.iter().sum::<f64>() / values.len() as f64);
            means.push((column, mean));
        }
        means
    }

    /// Adds the scores, the warnings and the fingerprint to `outcome`. Returns the traceback, if the
    /// measure failed with one.
    fn record(mut self, config: &Sweep, outcome: &mut Outcome) -> Option<String> {
        let means = self.means();
        let failure = self.failure.take().or_else(|| {
            check_columns(&means, &self.measured.name, config).err().map(Failure::from)
        });
        match &failure {
            Some(failure) => self.warnings.push(format!("it failed: {failure}")),
            None => {
                for (column, mean) in means {
                    mean.into_iter().for_each(|mean| outcome.scores.insert(&column, mean));
                    self.measured.columns.push(column);
                }
            }
        }
        let prefix = Measured::warning_prefix(&self.measured.name);
        for warning in &self.warnings {
            // In one piece, so that all of it goes if the measure is removed.
            outcome.warn(&format!("{prefix}{}", warning.replace(BETWEEN_WARNINGS, " / ")));
        }
        outcome
            .origin
            .own_measures
            .push(Measured { has_failed: failure.is_some(), ..self.measured });
        failure?.traceback
    }
}

/// Checks that each of the columns which the `measure` returned can have its name in the tables.
fn check_columns(
    columns: &[(String, Option<f64>)],
    measure: &str,
    config: &Sweep,
) -> Result<(), String> {
    let mut others = Vec::from_iter(columns.iter().map(|(column, _)| column.as_str()));
    others.extend(config.metrics.keys().filter(|&name| name != measure).map(String::as_str));
    for (index, (column, _)) in columns.iter().enumerate() {
        let is_own = (config.metric_called(column))
            .is_some_and(|metric| metric.measure.as_deref() == Some(measure));
        let is_new = !columns[..index].iter().any(|(other, _)| other.eq_ignore_ascii_case(column));
        let cause = config.clash_of_score(column, &others).or_else(|| {
            (!is_own || !is_new).then(|| "another score has that name; choose another key".into())
        });
        if let Some(cause) = cause {
            return Err(format!("its column would be `{column}`: {cause}"));
        }
    }
    Ok(())
}
