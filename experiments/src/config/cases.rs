//! The cases in which a power study tries `barycentre regress`.

use std::path::PathBuf;

use barycentre_core::{Design, Effect, check_comparison};
use barycentre_workers::Program;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Problem;
use super::problem::require;

/// The most graphs that a script may be asked for. It only guards against a mistyped number.
const MAX_SAMPLES: usize = 100_000;

/// How the samples of one case are drawn: by the built-in model of two classes of subjects, or by a
/// script. The keys of the other way keep their defaults.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    pub name: String,

    /// The number of subjects in each class.
    pub classes: [usize; 2],
    /// How far each class's subjects stray from the model, in units of a subject's own effect.
    pub subjects: [f64; 2],
    /// For each class, makes weights P times a gamma variable of this shape and mean 1.
    pub shapes: Option<[f64; 2]>,
    /// The share of each class that is at its own one of two sites.
    pub sites: Option<f64>,
    /// How many standard deviations older the second class is.
    pub age: Option<f64>,
    /// The number of graphs of each subject.
    pub scans: usize,
    /// How far each pair of nodes strays in each subject.
    pub pair_noise: f64,
    /// What the second class has more between two blocks.
    pub block_pair: f64,
    /// What it has more among eight nodes.
    pub subnetwork: f64,
    /// What it has more at one node.
    pub hub: f64,
    /// What it has more on three edges.
    pub edges: f64,
    /// The share by which all of its P grows.
    pub strength: f64,

    // The keys of a `Program`, which serde cannot flatten and still refuse unknown ones.
    script: Option<PathBuf>,
    interpreter: Option<String>,
    command: Option<Vec<String>>,
    timeout: Option<f64>,
    options: Option<Map<String, Value>>,
    depends: Option<Vec<PathBuf>>,
    /// The number of graphs that the script draws.
    samples: Option<usize>,
    /// Whether the script's graphs have no true effect.
    is_null: Option<bool>,
    /// The column of the script's table that is tested. It and the next three are flags of `regress`.
    pub effect: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub covariates: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub categorical: Vec<String>,
    pub together: Option<String>,
}

impl Default for Case {
    fn default() -> Self {
        Self {
            name: String::new(),
            classes: [15, 15],
            subjects: [1.0; 2],
            shapes: None,
            sites: None,
            age: None,
            scans: 1,
            pair_noise: 0.0,
            block_pair: 0.0,
            subnetwork: 0.0,
            hub: 0.0,
            edges: 0.0,
            strength: 0.0,
            script: None,
            interpreter: None,
            command: None,
            timeout: None,
            options: None,
            depends: None,
            samples: None,
            is_null: None,
            effect: None,
            covariates: Vec::new(),
            categorical: Vec::new(),
            together: None,
        }
    }
}

/// One subject of the built-in model.
pub struct Subject {
    /// 0 or 1.
    pub class: usize,
    /// 0 or 1, if the case has sites.
    pub site: Option<usize>,
}

impl Case {
    /// The script or command that draws the case, unless the built-in model does.
    pub fn program(&self) -> Option<Program> {
        let Self { script, interpreter, command, timeout, options, depends, .. } = self.clone();
        let is_given = script.is_some() || command.is_some();
        is_given.then_some(Program { script, interpreter, command, timeout, options, depends })
    }

    /// The columns of the script's table that the case uses.
    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.effect.iter().chain(&self.covariates).chain(&self.categorical).chain(&self.together)
    }

    /// The number of graphs in a sample.
    pub(super) fn graph_count(&self) -> usize {
        self.samples.unwrap_or(self.classes.iter().sum::<usize>() * self.scans)
    }

    /// The sizes of the built-in model's true effects.
    fn effects(&self) -> [f64; 5] {
        [self.block_pair, self.subnetwork, self.hub, self.edges, self.strength]
    }

    /// Whether the case has no true effect.
    pub fn has_no_effect(&self) -> bool {
        self.is_null.unwrap_or(self.effects() == [0.0; 5])
    }

    /// The built-in model's subjects, class by class.
    pub fn each_subject(&self) -> Vec<Subject> {
        let mut subjects = Vec::new();
        for (class, &size) in self.classes.iter().enumerate() {
            for k in 0..size {
                let is_away = self.sites.map(|share| k as f64 >= share * size as f64);
                subjects
                    .push(Subject { class, site: is_away.map(|away| class ^ usize::from(away)) });
            }
        }
        subjects
    }

    /// The class of each graph of the built-in model, and the design but for its covariate. Graphs
    /// of one site, or else of one subject, form an exchangeability block.
    pub fn classes_and_design(&self) -> (Vec<usize>, Design) {
        let mut classes = Vec::new();
        let mut exchangeability_blocks = Vec::new();
        for (number, Subject { class, site }) in self.each_subject().into_iter().enumerate() {
            classes.extend(std::iter::repeat_n(class, self.scans));
            exchangeability_blocks.extend(std::iter::repeat_n(site.unwrap_or(number), self.scans));
        }
        let mut design = Design::new(Effect::Classes(classes.clone()));
        design.units = exchangeability_blocks;
        (classes, design)
    }

    /// Finds the first mistake in the case at `key`, which is tested with so many `permutations`.
    pub(super) fn check(&self, key: &str, permutations: usize) -> Result<(), Problem> {
        require(!self.name.is_empty(), key, "give the case a `name`")?;
        let built_in = self.without_keys_of_a_script();
        match self.program() {
            Some(program) => {
                let is_unchanged = built_in == Self { name: self.name.clone(), ..Self::default() };
                let cause = "the script draws the graphs, so the built-in model's keys do nothing; remove them";
                require(is_unchanged, key, cause)?;
                self.check_script(key, &program)
            }
            None => {
                require(
                    built_in == *self,
                    key,
                    "some of its keys go with `script`; add that, or remove them",
                )?;
                self.check_built_in(key)?;
                let (classes, design) = self.classes_and_design();
                (design.check(permutations))
                    .and_then(|()| check_comparison(&classes, &design.units, permutations))
                    .map_err(|error| {
                        Problem::new(key, format!("no sample of it could be tested: {error}"))
                    })
            }
        }
    }

    /// The case with its name and the built-in model's keys alone.
    fn without_keys_of_a_script(&self) -> Self {
        Self {
            name: self.name.clone(),
            classes: self.classes,
            subjects: self.subjects,
            shapes: self.shapes,
            sites: self.sites,
            age: self.age,
            scans: self.scans,
            pair_noise: self.pair_noise,
            block_pair: self.block_pair,
            subnetwork: self.subnetwork,
            hub: self.hub,
            edges: self.edges,
            strength: self.strength,
            ..Self::default()
        }
    }

    /// Checks the keys of a case that this `program` draws.
    fn check_script(&self, key: &str, program: &Program) -> Result<(), Problem> {
        if let Some((field, cause)) = program.mistake() {
            return Err(Problem::new(format!("{key}.{field}"), cause));
        }
        require(self.effect.is_some(), key, "give `effect`, the column of its table to test")?;
        require(self.is_null.is_some(), key, "give `is_null`: true if it has no true effect")?;
        let cause = format!("give `samples`, the number of its graphs, from 4 to {MAX_SAMPLES}");
        require(self.samples.is_some_and(|count| (4..=MAX_SAMPLES).contains(&count)), key, cause)
    }

    /// Checks that the built-in model's numbers are in range.
    fn check_built_in(&self, key: &str) -> Result<(), Problem> {
        let are_usable = self.classes.iter().all(|size| (4..=1_000).contains(size))
            && (1..=20).contains(&self.scans);
        require(are_usable, key, "give classes of 4 to 1,000 subjects, with 1 to 20 scans")?;
        let mut sizes = self
            .effects()
            .into_iter()
            .chain(self.subjects)
            .chain(self.age)
            .chain([self.pair_noise]);
        require(sizes.all(|size| size.abs() <= 100.0), key, "give effects from -100 to 100")?;
        let are_shapes = self.shapes.iter().flatten().all(|shape| (0.1..=1e6).contains(shape));
        require(are_shapes, key, "give shapes from 0.1 to 1e6")?;
        let is_share = self.sites.is_none_or(|share| 0.0 < share && share < 1.0);
        require(is_share, key, "give `sites` between 0 and 1")?;
        require(
            self.sites.is_none() || self.scans == 1,
            key,
            "give `sites` or `scans`, but not both",
        )
    }
}
