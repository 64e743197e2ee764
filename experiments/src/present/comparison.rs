//! A comparison of classes of graphs.

use anyhow::Result;
use barycentre_analysis::words::{first_few, percent, two_digits};
use barycentre_analysis::{Cohort, Compared};
use barycentre_core::Feature;
use serde_json::json;

use super::groups::Groups;
use super::sample;
use super::text_table::{Entry, TextTable};
use crate::figures;
use crate::store::{Cells, DataTable, Folder};
use barycentre_analysis::LEVEL;

pub fn write(
    folder: &mut Folder,
    cohort: &Cohort,
    compared: &Compared,
    permutations: usize,
    seed: u64,
) -> Result<()> {
    let Compared { grouped, comparison } = compared;
    let groups = Groups { cohort, grouped, noun: "class" };
    let names: Vec<&str> = grouped.groups.iter().map(|group| &*group.name).collect();
    let families = Tests::of(compared, &cohort.ids[0]);

    let verdict = if comparison.p_value <= LEVEL {
        "the classes differ"
    } else {
        "no evidence of a difference"
    };
    let within = if comparison.is_paired { " inside units" } else { "" };
    let mut facts = groups.facts();
    facts.extend([
        (
            "p-value",
            format!(
                "{}, in {permutations} permutations{within}: {verdict}",
                two_digits(comparison.p_value)
            ),
        ),
        ("between classes", format!("{} of the variance", percent(comparison.explained))),
        (
            "accuracy",
            format!("{:.3} when left out; chance is {:.3}", comparison.accuracy, comparison.chance),
        ),
    ]);
    facts.extend(families.iter().map(|tests| (tests.family.name, tests.verdict())));

    let mut page = sample::page("Comparison of classes", cohort, &grouped.warnings);
    page.report.answer(&format!(
        "{}: {verdict} (p = {}). Class explains {} of the variance between graphs.",
        first_few(&names.iter().map(ToString::to_string).collect::<Vec<_>>()).replace("; ", ", "),
        two_digits(comparison.p_value),
        percent(comparison.explained)
    ));
    page.facts(&facts);
    page.print("");
    page.table(&groups.text_table());
    let mut figures = groups.figures();
    figures.extend(figures::groups::block_pairs(&names, grouped.profiles.features(), comparison));
    page.figures(&figures)?;
    page.report.heading("Where they differ");
    for tests in &families {
        page.report.folded(&format!("The {}: {}", tests.family.name, tests.verdict()), |report| {
            report.paragraph(&format!(
                "Each class's mean {}. The p-values allow for all the tests of this kind, and the \
                 smallest come first; `{}` has them all.",
                tests.family.value, tests.family.file
            ));
            report.table(&tests.text_table(&names));
        });
        page.csv(tests.family.file, &tests.data_table(&names))?;
    }
    let (mut graphs, labels) = (groups.graphs_table(), groups.labels());
    graphs.push("class", Cells::Texts(groups.for_records(|t| Some(names[labels[t]?].into()))));
    graphs.push(
        "nearest",
        Cells::Texts(groups.for_records(|t| Some(names[comparison.nearest[t]].into()))),
    );
    page.csv("graphs.csv", &graphs)?;
    let record = json!({
        "p_value": comparison.p_value,
        "accuracy": comparison.accuracy,
        "chance": comparison.chance,
        "explained": comparison.explained,
        "permutations": permutations,
        "seed": seed,
    });
    let record = groups.add_files(&mut page, record)?;
    page.save(folder, sample::names(cohort), record)
}

/// One kind of feature.
struct Family {
    name: &'static str,
    value: &'static str,
    file: &'static str,
    keys: &'static [&'static str],
}

const FAMILIES: [Family; 3] = [
    Family {
        name: "eigenvalues",
        value: "eigenvalue",
        file: "eigenvalues.csv",
        keys: &["eigenvalue"],
    },
    Family {
        name: "pairs of blocks",
        value: "weight between two blocks, over the root of their volumes",
        file: "block_pairs.csv",
        keys: &["block", "other_block"],
    },
    Family {
        name: "degrees",
        value: "root of a node's share of the total degree",
        file: "degrees.csv",
        keys: &["node"],
    },
];

/// The tests of one family.
struct Tests<'a> {
    compared: &'a Compared<'a>,
    family: &'static Family,
    /// Each feature's place in a profile, and its keys' values.
    places: Vec<(usize, Vec<String>)>,
}

impl<'a> Tests<'a> {
    /// The most that a report lists.
    const SHOWN: usize = 30;

    /// The families that have a test. `ids` name the nodes.
    fn of(compared: &'a Compared, ids: &[String]) -> Vec<Self> {
        let mut all: Vec<Self> =
            FAMILIES.iter().map(|family| Self { compared, family, places: Vec::new() }).collect();
        for (place, feature) in compared.grouped.profiles.features().iter().enumerate() {
            let (family, keys) = match *feature {
                Feature::Eigenvalue(k) => (0, vec![(k + 1).to_string()]),
                Feature::BlockPair(a, b) => (1, vec![a.to_string(), b.to_string()]),
                Feature::Degree(node) => (2, vec![ids[node].clone()]),
                _ => continue,
            };
            all[family].places.push((place, keys));
        }
        all.retain(|tests| !tests.places.is_empty());
        all
    }

    fn p_value(&self, place: usize) -> f64 {
        self.compared.comparison.feature_p_values[place]
    }

    fn verdict(&self) -> String {
        let differing =
            self.places.iter().filter(|(place, _)| self.p_value(*place) <= LEVEL).count();
        format!("{differing} of {} differ, at a family-wise level of {LEVEL}", self.places.len())
    }

    fn text_table(&self, names: &[&str]) -> TextTable {
        let keys = self.family.keys.iter().map(|key| key.replace('_', " "));
        let mut table = TextTable::new(
            keys.chain(["p-value".into()]).chain(names.iter().map(|&name| name.into())),
        );
        let mut places: Vec<_> = self.places.iter().collect();
        places.sort_by(|a, b| self.p_value(a.0).total_cmp(&self.p_value(b.0)));
        for (place, keys) in places.into_iter().take(Self::SHOWN) {
            let means = self
                .compared
                .comparison
                .classes
                .iter()
                .map(|class| format!("{:.4}", class.mean[*place]));
            let numbers = [two_digits(self.p_value(*place))].into_iter().chain(means);
            table
                .rows
                .push(keys.iter().map(Entry::text).chain(numbers.map(Entry::plain)).collect());
        }
        table
    }

    /// A row for each feature and class.
    fn data_table(&self, names: &[&str]) -> DataTable {
        let rows = || {
            self.places
                .iter()
                .flat_map(|feature| (0..names.len()).map(move |class| (feature, class)))
        };
        let mut table = DataTable::default();
        for (k, key) in self.family.keys.iter().enumerate() {
            table.push(key, Cells::texts(rows().map(|(feature, _)| &feature.1[k])));
        }
        let classes = &self.compared.comparison.classes;
        table.push("class", Cells::texts(rows().map(|(_, class)| names[class])));
        table.push(
            "mean",
            Cells::reals(rows().map(|(feature, class)| classes[class].mean[feature.0])),
        );
        table.push("p_value", Cells::reals(rows().map(|(feature, _)| self.p_value(feature.0))));
        table
    }
}
