//! The commands, each as a function that returns a JSON report and any graphs.

use std::path::PathBuf;

use barycentre_analysis::settings::CLASSES;
use barycentre_analysis::words::notes;
use barycentre_analysis::{
    Classes, Cohort, FeatureTest, GraphRecord, Grouped, Span, Spectra, Table, TableColumns,
    graphs_table,
};
use barycentre_core::Feature;
use barycentre_eigen::watch;
use barycentre_formats::Sample;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::edges::Edges;
use crate::input::Input;
use crate::settings::Settings;
use crate::stored::Stored;
use crate::threads::Result;

/// Reads graphs, and returns their names and nodes as JSON, and their edges.
#[pyfunction]
pub fn read(py: Python, input: Input, settings: Settings) -> PyResult<(String, Vec<Edges>)> {
    input.analyse(py, &settings, |sample, budget| {
        let count = sample.graphs.iter().map(|named| named.graph.edge_count() as f64).sum();
        Edges::check(count, budget, "give the paths straight to `fit`, which needs less")?;
        let graphs = sample.graphs.iter().map(|named| {
            json!({
                "name": named.name,
                "label": named.class,
                "size": named.nodes.len(),
                "ids": named.has_ids.then_some(&named.nodes),
            })
        });
        let report = json!({
            "graphs": graphs.collect::<Value>(),
            "groups": sample.groups,
            "windows_overlap": sample.windows_overlap,
            "warnings": sample.warnings,
        });
        let edges = sample.graphs.into_iter().map(|named| named.graph.edges().collect());
        Ok((report.to_string(), edges.collect()))
    })
}

/// Fits a barycentre, and returns the report as JSON, and the barycentre.
#[pyfunction]
pub fn fit(py: Python, input: Input, settings: Settings) -> PyResult<(String, Stored)> {
    input.analyse(py, &settings, |sample, budget| {
        let has_ids = has_ids(&sample);
        let cohort = settings.cohort(sample, budget)?;
        let fitted = cohort.fit()?;
        let keeps_nodes = fitted.aligned.keeps_nodes();
        let own_labels = |t| (!keeps_nodes).then(|| fitted.fit.labels_of(t));
        let mut report =
            report(&cohort, &fitted.records, &fitted.file.warnings, has_ids && keeps_nodes);
        report["notes"] = json!(notes(fitted.fit.warnings()));
        report["doubt"] = json!(fitted.doubt_in_words(cohort.graphs.len()));
        report["advice"] = json!(fitted.advice());
        report["own_labels"] = json!((0..cohort.graphs.len()).map(own_labels).collect::<Vec<_>>());
        let sets = if keeps_nodes { 1 } else { cohort.graphs.len() };
        report["chances"] =
            json!((0..sets).map(|t| fitted.chances.for_graph(t)).collect::<Vec<_>>());
        Ok((report.to_string(), Stored(fitted.file)))
    })
}

/// The spectral distances among the graphs and then the `fitted` barycentres, as the rows of a
/// matrix end to end; and the warnings.
#[pyfunction]
pub fn distances<'py>(
    py: Python<'py>,
    input: Input,
    settings: Settings,
    fitted: Vec<(String, PyRef<Stored>)>,
) -> PyResult<(Bound<'py, PyArray1<f64>>, Vec<String>)> {
    let fitted: Vec<_> =
        fitted.into_iter().map(|(name, stored)| (name, stored.0.clone())).collect();
    let span = match settings.lowest {
        Some(count) => Span::Lowest(count),
        None if settings.interpolate => Span::Interpolated,
        None => Span::Whole,
    };
    let (rows, warnings): (Vec<f64>, _) = input.analyse(py, &settings, |sample, budget| {
        let count = sample.graphs.len() + fitted.len();
        let bytes = 16.0 * (count as f64).powi(2);
        budget.require("the matrix of distances", bytes, "give fewer graphs")?;
        let spectra = Spectra::new(sample, &fitted, span, budget)?;
        let rows = (0..count).inspect(|_| watch::tick()).flat_map(|t| spectra.distances_from(t));
        Ok((rows.collect(), spectra.warnings))
    })?;
    Ok((rows.into_pyarray(py), warnings))
}

/// The classes, as `_classes.py` gathers them: a file, a table, or one for each graph.
#[derive(FromPyObject)]
pub struct GivenClasses {
    file: Option<PathBuf>,
    table: Option<(Vec<String>, Vec<Vec<String>>)>,
    graph_column: Option<String>,
    class_column: Option<String>,
    unit_column: Option<String>,
    labels: Option<Vec<Option<String>>>,
    units: Option<Vec<Option<String>>>,
}

impl GivenClasses {
    /// Each graph's class and exchangeability block, from whichever source was given.
    fn resolve(self, cohort: &mut Cohort) -> Result<Classes> {
        let columns = TableColumns {
            graph: self.graph_column.as_deref(),
            together: self.unit_column.as_deref(),
            values: &Vec::from_iter(self.class_column.as_deref()),
        };
        let table = match (&self.file, self.table) {
            (Some(file), _) => Table::read_unless_variable(file)?,
            (None, Some((header, rows))) => Some(Table::new(CLASSES, header, rows)?),
            _ => return Classes::new(cohort, self.labels.as_deref(), self.units.as_deref()),
        };
        Classes::from_table(cohort, table, columns, self.units.as_deref())
    }
}

/// Compares classes, and returns the report as JSON, and each class's barycentre.
#[pyfunction]
pub fn compare(
    py: Python,
    input: Input,
    settings: Settings,
    classes: GivenClasses,
) -> PyResult<(String, Vec<Stored>)> {
    let settings = settings.excluding_table(classes.file.clone());
    input.analyse(py, &settings, |sample, budget| {
        let has_ids = has_ids(&sample);
        let mut cohort = settings.cohort(sample, budget)?;
        let classes = classes.resolve(&mut cohort)?;
        let compared = cohort.compare(&classes, settings.permutations, settings.seed)?;
        let tests: Value = compared.feature_tests().filter_map(feature_test_json).collect();
        let comparison = compared.comparison;
        let own = json!({
            "p_value": comparison.p_value,
            "accuracy": comparison.accuracy,
            "chance": comparison.chance,
            "explained": comparison.explained,
            "nearest": comparison.nearest,
            "tests": tests,
        });
        Ok(report_groups(&cohort, compared.grouped, has_ids, own))
    })
}

/// One entry of a comparison's `tests`, unless the feature is of a kind that Python does not know.
fn feature_test_json(test: FeatureTest) -> Option<Value> {
    let (kind, place) = match test.feature {
        Feature::Eigenvalue(index) => ("eigenvalue", json!(index)),
        Feature::BlockPair(a, b) => ("block pair", json!([a, b])),
        Feature::Degree(node) => ("degree", json!(node)),
        _ => return None,
    };
    Some(json!({ "kind": kind, "of": place, "p_value": test.p_value, "means": test.class_means }))
}

/// Clusters graphs, and returns the report as JSON, and each cluster's barycentre.
#[pyfunction]
pub fn cluster(py: Python, input: Input, settings: Settings) -> PyResult<(String, Vec<Stored>)> {
    input.analyse(py, &settings, |sample, budget| {
        let has_ids = has_ids(&sample);
        let cohort = settings.cohort(sample, budget)?;
        let clustered = cohort.cluster(settings.clusters, settings.seed)?;
        let own = json!({ "p_value": clustered.kinds.p_value });
        Ok(report_groups(&cohort, clustered.grouped, has_ids, own))
    })
}

/// Whether any graph's nodes have ids of their own, and are not merely numbered.
pub fn has_ids(sample: &Sample) -> bool {
    sample.graphs.iter().any(|named| named.has_ids)
}

/// What every analysis of a cohort reports. `has_ids` says whether the result's nodes have ids.
pub fn report(
    cohort: &Cohort,
    records: &[GraphRecord],
    warnings: &[String],
    has_ids: bool,
) -> Value {
    json!({
        "graphs": graphs_table(records).json_rows(),
        "places": cohort.places,
        "has_ids": has_ids,
        "prepared": cohort.prepared,
        "read_as": cohort.read_as,
        "warnings": ([&cohort.warnings, warnings].concat()),
    })
}

/// The report of a comparison or a clustering, with that command's `own` fields; and each group's
/// barycentre.
fn report_groups(
    cohort: &Cohort,
    grouped: Grouped,
    has_ids: bool,
    own: Value,
) -> (String, Vec<Stored>) {
    let has_ids = has_ids && grouped.aligned.keeps_nodes();
    let mut report = report(cohort, &grouped.records, &grouped.warnings, has_ids);
    let groups = grouped.groups.iter().map(
        |group| json!({ "name": group.name, "members": group.members, "variance": group.variance }),
    );
    report["notes"] = json!(notes(grouped.aligned.warnings()));
    report["groups"] = groups.collect();
    report["points"] = json!(grouped.map.points);
    report["shares"] = json!(grouped.map.shares);
    report["own"] = own;
    (report.to_string(), grouped.groups.into_iter().map(|group| Stored(group.file)).collect())
}
