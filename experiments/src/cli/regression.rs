//! The arguments of `barycentre regress`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::graphs::InputArgs;

#[derive(Args)]
pub struct RegressArgs {
    /// A table with a row for each graph, and ids that are part of the graphs' names
    #[arg(long, value_name = "FILE")]
    pub table: PathBuf,
    /// Its column to test: numbers, or classes of which each two are compared
    #[arg(long, value_name = "COLUMN")]
    pub effect: String,
    /// Its columns to hold fixed
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub covariates: Vec<String>,
    /// Those of them that are classes, though they hold numbers
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub categorical: Vec<String>,
    /// Its column that says which graphs are not independent, such as a subject or a site
    #[arg(long, value_name = "COLUMN")]
    pub together: Option<String>,
    /// Its column of ids [default: graph, or the one that matches the graphs best]
    #[arg(long, value_name = "COLUMN")]
    pub graph_column: Option<String>,
    /// How often the effect is shuffled
    #[arg(long, value_name = "N", default_value = "4999")]
    pub permutations: usize,
    /// The same seed gives the same result
    #[arg(long, value_name = "S", default_value = "0")]
    pub seed: u64,
    /// Test the K lowest eigenvalues, or M if that is more [default: 5]
    #[arg(long, value_name = "K")]
    pub lowest: Option<NonZeroUsize>,
    #[command(flatten)]
    pub input: InputArgs,
}
