//! The method of a power study: from a sample and its design to the p-values of several tests.

use anyhow::{Context, Result};
use barycentre_analysis::memory::Budget;
use barycentre_analysis::{
    Cohort, Model, SIGNIFICANCE_LEVEL, Table, Terms, for_profiles, spreads_differ,
};
use barycentre_core::{
    AlignedSample, Blocks, Comparison, Design, Effect, Feature, Graph, Options, Profiles,
};
use barycentre_formats::{GraphData, ReadOptions, from_memory};
use barycentre_workers::Covariates;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::power_samples::TestInput;
use super::{Outcome, Scores, Trial};
use crate::config::{Case, Cell, Test};

/// The level of the test of spread, at which `regress` puts findings in doubt.
pub const SPREAD_LEVEL: f64 = 0.01;

/// Raised when a release changes a p-value of `compare` or `regress`, so that stored rows are computed again.
const REVISION: u32 = 0;

/// The column of ids that is added to a script's table, by which it is joined to the graphs.
const ID_COLUMN: &str = "_graph";

/// One question that is put to every sample, and is answered with yes or no.
pub struct Question {
    /// The column of the summary that has the share of yeses.
    pub name: &'static str,
    /// What people call it.
    pub heading: &'static str,
    /// The column of the table of trials that has the evidence.
    pub column: &'static str,
    /// The answer is yes if that is a p-value of at most this level. With no level it is 1 for yes.
    pub level: Option<f64>,
}

impl Question {
    /// A test at the usual level.
    const fn test(name: &'static str, heading: &'static str, column: &'static str) -> Self {
        Self { name, heading, column, level: Some(SIGNIFICANCE_LEVEL) }
    }

    /// The answer in one row, if it has one.
    pub fn answer(&self, outcome: &Outcome) -> Option<bool> {
        let evidence = outcome.scores.get(self.column)?;
        Some(self.level.map_or(evidence == 1.0, |level| evidence <= level))
    }
}

pub const CLASSES_DIFFER: Question =
    Question::test("classes_differ", "classes differ", "p_classes_differ");
const ANY_EIGENVALUE: Question =
    Question::test("any_eigenvalue", "any eigenvalue", "p_any_eigenvalue");
pub const ANY_BLOCK_PAIR: Question =
    Question::test("any_pair_of_blocks", "any pair of blocks", "p_any_pair_of_blocks");
const ANY_DEGREE: Question = Question::test("any_degree", "any degree", "p_any_degree");

pub const REGRESS: Question = Question::test("regress", "regress", "p_regress");
pub const PERMANOVA: Question = Question::test("permanova", "PERMANOVA", "p_permanova");
pub const MAX_T: Question = Question::test("max_t", "max-t", "p_max_t");
pub const COMPARE: Question = Question::test("compare", "compare", "p_compare");
/// Whether `regress` names an eigenvalue, a pair of blocks, a node or an edge that is not in doubt.
const ANY_FINDING: Question = Question::test("any_finding", "any finding", "p_any_finding");
const SPREAD: Question =
    Question { level: Some(SPREAD_LEVEL), ..Question::test("spread", "spread", "p_spread") };
/// Whether `compare` warns that the classes' spreads differ.
const COMPARE_WARNS: Question =
    Question { level: None, ..Question::test("compare_warns", "compare warns", "compare_warns") };

/// The questions of a study of this `test`. The first is the test's own verdict.
pub fn questions(test: Test) -> &'static [Question] {
    match test {
        Test::Compare => &[CLASSES_DIFFER, ANY_EIGENVALUE, ANY_BLOCK_PAIR, ANY_DEGREE],
        Test::Regress => &[REGRESS, PERMANOVA, MAX_T, COMPARE, ANY_FINDING, SPREAD, COMPARE_WARNS],
    }
}

/// The number that rises when a release changes what the tests give in `cell`.
pub(super) fn algorithm(cell: &Cell) -> u32 {
    REVISION + options(cell).algorithm()
}

/// The options with which the graphs of `cell` are clustered.
fn options(cell: &Cell) -> Options {
    for_profiles(Options::default().with_blocks(Blocks::Exactly(cell.blocks)))
}

/// Runs the tests on the trial's sample, and adds their p-values and any warnings to `outcome`.
pub(super) fn run(trial: &Trial, test: Test, outcome: &mut Outcome) -> Result<()> {
    let plan = trial.harness.plan;
    let power = plan.config.power.as_ref().context("only a power study runs tests")?;
    let options = options(trial.cell);
    let tester = |graphs, design, rng| Tester {
        graphs,
        design,
        options,
        permutations: power.permutations,
        rng,
    };
    outcome.scores = match (&trial.sample.test_input, power.case_of(trial.cell)) {
        (Some(TestInput { design, rng }), _) => {
            tester(&trial.sample.graphs, design, rng.clone()).run(test)?
        }
        (None, case) => {
            let (cohort, model) = join_table(trial, case.context("the cell is of no case")?)?;
            cohort.warnings.iter().chain(&model.warnings).for_each(|warning| outcome.warn(warning));
            tester(&cohort.graphs, &model.design, plan.stream(trial.id, "permutations"))
                .run(test)?
        }
    };
    Ok(())
}

/// Joins a script's table to its graphs, and makes the design, just as `barycentre regress` would.
fn join_table(trial: &Trial, case: &Case) -> Result<(Cohort, Model)> {
    let sample = trial.sample;
    let Covariates { header, rows, categorical } = (sample.table.as_ref())
        .context("the model returns no `table`; give one with a row for each graph")?;
    let names: Vec<String> = (0..rows.len()).map(|t| format!("graph_{t}")).collect();
    let graphs = (sample.graphs.iter().zip(&names)).map(|(graph, name)| {
        GraphData::edges(name, graph.node_count(), Vec::from_iter(graph.edges()))
    });
    let read = from_memory(graphs, &ReadOptions::default())?;
    let mut cohort = Cohort::new(read, options(trial.cell), false, Budget::new(None))?;
    let table = Table::new(
        "the model's table",
        [header, &[ID_COLUMN.into()][..]].concat(),
        rows.iter().zip(names).map(|(row, name)| [row, &[name][..]].concat()).collect(),
    )?;
    let variables = case.effect.iter().chain(&case.covariates);
    let marked = variables.filter(|name| categorical.contains(name));
    let terms = Terms {
        effect: case.effect.as_deref().unwrap_or_default(),
        covariates: &case.covariates,
        categorical: &Vec::from_iter(case.categorical.iter().chain(marked).cloned()),
        together: case.together.as_deref(),
        graph: Some(ID_COLUMN),
    };
    let model = Model::new(&mut cohort, table, terms)?;
    Ok((cohort, model))
}

/// One sample, ready to be tested.
struct Tester<'a> {
    graphs: &'a [Graph],
    design: &'a Design,
    options: Options,
    permutations: usize,
    /// Each test takes the seed of its permutations from here.
    rng: ChaCha8Rng,
}

impl Tester<'_> {
    /// The evidence for each of the [`questions`] of `test`.
    fn run(mut self, test: Test) -> Result<Scores> {
        let aligned = AlignedSample::new(self.graphs, &self.options)?;
        match test {
            Test::Compare => self.compare_alone(&aligned.profiles()),
            Test::Regress => self.regress_and_rivals(&aligned),
        }
    }

    /// Each graph's class, unless the effect is a number.
    fn classes(&self) -> Option<Vec<Option<usize>>> {
        let Effect::Classes(classes) = &self.design.effect else { return None };
        Some(classes.iter().copied().map(Some).collect())
    }

    /// Compares the `classes`, with no regard to covariates.
    fn compare(&mut self, profiles: &Profiles, classes: &[Option<usize>]) -> Result<Comparison> {
        Ok(profiles.compare(classes, &self.design.units, self.permutations, self.rng.random())?)
    }

    /// The p-value of `compare`, and the least one of each family of features.
    fn compare_alone(&mut self, profiles: &Profiles) -> Result<Scores> {
        let found = self.compare(profiles, &self.classes().context("`compare` needs classes")?)?;
        let least = |is_of_family: fn(&Feature) -> bool| {
            let each = profiles.features().iter().zip(&found.feature_p_values);
            least_p_value(each.filter(|(feature, _)| is_of_family(feature)).map(|(_, &p)| p))
        };
        Ok(Scores::from_iter([
            (CLASSES_DIFFER.column, found.p_value),
            (ANY_EIGENVALUE.column, least(|feature| matches!(feature, Feature::Eigenvalue(_)))),
            (ANY_BLOCK_PAIR.column, least(|feature| matches!(feature, Feature::BlockPair(..)))),
            (ANY_DEGREE.column, least(|feature| matches!(feature, Feature::Degree(_)))),
        ]))
    }

    /// The p-values of `regress` and of its rivals. With several contrasts, those of findings and of
    /// spread are the least of any. `compare` takes part only if the effect is one of classes.
    fn regress_and_rivals(&mut self, aligned: &AlignedSample) -> Result<Scores> {
        let found = aligned.regress(self.design, self.permutations, self.rng.random())?;
        let [permanova, max_t] = found.rivals;
        let findings = found.contrasts.iter().flat_map(|contrast| &contrast.findings);
        let trusted = findings.filter(|finding| !finding.is_in_doubt);
        let spreads = found.contrasts.iter().map(|contrast| contrast.spread_p_value);
        let mut scores = Scores::from_iter([
            (REGRESS.column, found.p_value),
            (PERMANOVA.column, permanova),
            (MAX_T.column, max_t),
            (ANY_FINDING.column, least_p_value(trusted.map(|finding| finding.p_value))),
            (SPREAD.column, least_p_value(spreads)),
        ]);
        if let Some(classes) = self.classes() {
            let compared = self.compare(&aligned.profiles(), &classes)?;
            let units = &self.design.units;
            let warns = spreads_differ(self.graphs.iter(), aligned, &compared, &classes, units, 0);
            scores.insert(COMPARE.column, compared.p_value);
            scores.insert(COMPARE_WARNS.column, f64::from(warns));
        }
        Ok(scores)
    }
}

/// The least of some p-values, or 1 if there are none.
fn least_p_value(p_values: impl Iterator<Item = f64>) -> f64 {
    p_values.fold(1.0, f64::min)
}
