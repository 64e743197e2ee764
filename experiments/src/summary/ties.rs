//! Which two methods a study's trials cannot tell apart. All see the same graphs, so each test is paired.

use barycentre_analysis::result_table::{Column, ResultTable};

use super::{Centre, Distribution, Group, Summary};
use crate::config::Metric;

impl Group<'_> {
    /// Whether this group's scores differ from those of an `other` in its cell, at the 5% level: by the
    /// paired t-test for means, and by the sign test for medians.
    pub(super) fn differs_from(&self, other: &Self, metric: &str, centre: Centre) -> bool {
        let resolution = Metric::resolution_of(metric);
        let differences = (self.paired_scores(other, metric))
            .map(|(own, others)| own - others)
            .map(|difference| if difference.abs() <= resolution { 0.0 } else { difference });
        let interval = match centre {
            Centre::Mean => Distribution::new(differences).and_then(|all| all.mean_interval()),
            // The sign test leaves ties out.
            Centre::Median => {
                Distribution::new(differences.filter(|&difference| difference != 0.0))
                    .and_then(|untied| untied.median_interval())
            }
        };
        interval.is_some_and(|[low, high]| low > 0.0 || high < 0.0)
    }
}

impl Summary<'_> {
    /// A row for each cell and method that cannot be told apart from some later ones, which it lists.
    pub fn ties_table(&self, metric: &Metric, centre: Centre) -> ResultTable {
        let mut tied_groups = Vec::new();
        let mut lists = Vec::new();
        for groups in self.cells() {
            let scored: Vec<&Group> =
                groups.iter().filter(|group| group.distribution(&metric.name).is_some()).collect();
            for (place, &group) in scored.iter().enumerate() {
                let tied: Vec<String> = (scored[place + 1..].iter())
                    .filter(|later| !group.differs_from(later, &metric.name, centre))
                    .map(|later| later.variant.to_string())
                    .collect();
                if !tied.is_empty() {
                    tied_groups.push(group);
                    lists.push(tied.join("; "));
                }
            }
        }
        let mut table = self.keyed_table(&tied_groups);
        table.push(Column::texts("cannot be told apart from", lists));
        table
    }
}
