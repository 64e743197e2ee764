//! How often each test of a power study rejects.

use barycentre_analysis::result_table::{Column, ResultTable, Style};

use super::{Group, Summary};
use crate::config::{Power, Scenario, Test};
use crate::store::coordinate_columns;
use crate::study::power_tests::{Question, questions};

/// The normal quantile of a 95% interval.
const Z_95: f64 = 1.959_963_984_540_054;

/// The share of a cell's samples in which a question is answered with yes.
#[derive(Clone, Copy)]
pub struct Rejections {
    pub share: f64,
    trials: f64,
}

impl Rejections {
    /// The Monte Carlo standard error of the share.
    pub fn standard_error(self) -> f64 {
        (self.share * (1.0 - self.share) / self.trials).sqrt()
    }

    /// Wilson's (1927) 95% interval, which does not shrink to a point at a share of 0 or 1.
    pub fn interval(self) -> [f64; 2] {
        let pull = Z_95 * Z_95 / self.trials;
        let half = Z_95 * (self.standard_error().powi(2) + pull / (4.0 * self.trials)).sqrt();
        [-half, half].map(|offset| (self.share + pull / 2.0 + offset) / (1.0 + pull))
    }
}

impl Group<'_> {
    /// How often the answer to `question` is yes, among the trials that have one.
    pub fn rejections(&self, question: &Question) -> Option<Rejections> {
        let answers: Vec<bool> =
            self.rows.iter().filter_map(|row| question.answer(row.outcome)).collect();
        let trials = answers.len() as f64;
        let yeses = answers.iter().filter(|&&is_yes| is_yes).count() as f64;
        (trials > 0.0).then(|| Rejections { share: yeses / trials, trials })
    }
}

impl Summary<'_> {
    /// The table of a power study's `summary.csv`: a row for each cell, and for each question the
    /// share of yeses. People see each share with its standard error.
    pub fn power_table(&self, power: &Power) -> ResultTable {
        let groups = || self.groups.iter();
        let mut table = self.table_of_scenarios(power);
        table.push(Column::counts("trials", groups().map(Group::successes)));
        let mut errors = Vec::new();
        for question in questions(power.test()) {
            let found: Vec<_> = groups().map(|group| group.rejections(question)).collect();
            let shares = found.iter().map(|found| found.map(|found| found.share));
            let error = found.iter().map(|found| found.map(Rejections::standard_error));
            let error = Column::reals(&format!("{}_standard_error", question.name), error);
            table.extend([
                Column::reals(question.name, shares)
                    .headed(question.heading)
                    .styled(Style::Decimals(3)),
                error.clone().appended_after(" ± ").styled(Style::Decimals(3)).for_people_only(),
            ]);
            errors.push(error.for_programs_only());
        }
        table.push(Column::counts("failures", groups().map(Group::failures)).for_programs_only());
        table.extend(errors);
        table
    }

    /// A table that starts with the columns that say what each cell of a power study is.
    fn table_of_scenarios(&self, power: &Power) -> ResultTable {
        let cells = || self.groups.iter().map(|group| group.cell);
        let places = Vec::from_iter(self.groups.iter().map(|group| group.at));
        let mut table = ResultTable::default();
        if power.test() == Test::Compare {
            let sizes = cells().map(|cell| match cell.scenario {
                Some(Scenario::Point { classes: [first, second], .. }) => {
                    format!("{first} and {second}")
                }
                _ => String::new(),
            });
            table.push(Column::texts("classes", sizes).for_people_only());
        }
        for (axis, column) in coordinate_columns(&self.plan.cells[0], &places) {
            table.push(if axis.ends_with("_class") { column.for_programs_only() } else { column });
        }
        if power.test() == Test::Regress {
            let effects = cells().map(|cell| if power.is_null(cell) { "none" } else { "true" });
            table.extend([
                Column::booleans("is_null", cells().map(|cell| power.is_null(cell)))
                    .for_programs_only(),
                Column::texts("effect", effects).for_people_only(),
            ]);
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Newcombe (1998, Statistics in Medicine 17), table II, has these for 81 of 263 and 0 of 20.
    #[test]
    fn wilsons_interval_has_the_published_ends() {
        for (yeses, trials, ends) in [(81.0, 263.0, [0.2553, 0.3662]), (0.0, 20.0, [0.0, 0.1611])] {
            let found = Rejections { share: yeses / trials, trials }.interval();
            assert!(
                found.iter().zip(ends).all(|(found, end)| (found - end).abs() < 5e-5),
                "{found:?}"
            );
        }
    }
}
