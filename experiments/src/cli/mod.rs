//! The command line.

mod graphs;
mod regression;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::study::Shard;
pub use graphs::{ClusterArgs, CompareArgs, DistanceArgs, FitArgs, GroupArgs, SampleArgs};
pub use regression::RegressArgs;

/// The spectral barycentre of a set of graphs: run a study from a config, or fit your own graphs.
#[derive(Parser)]
#[command(name = "barycentre", version, max_term_width = 100, arg_required_else_help = true)]
#[command(subcommand_negates_reqs = true)]
#[command(
    override_usage = "barycentre <CONFIG.toml>... [OPTIONS]\n       barycentre <COMMAND> [OPTIONS]"
)]
#[command(after_help = "Examples:
  barycentre init study.toml                              write a commented config
  barycentre study.toml                                   run it, or go on where it stopped
  barycentre study.toml --set 'sweep.n=[200, 400]' --out results/small
  barycentre fit graphs/ --estimator auto --out fitted    the barycentre of a folder of graphs")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: RunArgs,
    /// Threads to use; results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N", global = true)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Memory that the work may take [default: what the system allows]
    #[arg(long, value_name = "MB", global = true)]
    pub memory: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the barycentre of your own graphs
    #[command(after_help = "Examples:
  barycentre fit graphs/ --estimator auto --out fitted
  barycentre fit a.mtx b.mtx --align match --blocks 4 --out fitted --export barycentre.graphml
  barycentre fit contacts.csv --columns time,source,target --window 40min --step 5min --out fitted")]
    Fit(FitArgs),
    /// Test whether classes of graphs differ, and find the barycentre of each
    #[command(after_help = "Examples:
  barycentre compare graphs/ --classes classes.csv --out compared
  barycentre compare scans/ --classes participants.csv --class-column genotype --out compared")]
    Compare(CompareArgs),
    /// Test an effect with covariates, and find where and how much it shows
    #[command(after_help = "Examples:
  barycentre regress scans/ --table participants.csv --effect age --covariates sex --out aged
  barycentre regress scans/ --table participants.csv --effect diagnosis --together site --out tested")]
    Regress(RegressArgs),
    /// Split a mixed sample into clusters of similar graphs, and find the barycentre of each
    #[command(
        after_help = "Example:\n  barycentre cluster graphs/ --clusters auto --out clustered"
    )]
    Cluster(ClusterArgs),
    /// Print the matrix of spectral distances between graphs, as CSV
    #[command(after_help = "Example:\n  barycentre distance graphs/ --lowest 10 > distances.csv")]
    Distance(DistanceArgs),
    /// Draw graphs from a fitted barycentre
    #[command(after_help = "Example:
  barycentre sample fitted/barycentre.json --count 10 --seed 1 --out drawn")]
    Sample(SampleArgs),
    /// Write a commented config to start from
    #[command(after_help = "Examples:
  barycentre init study.toml
  barycentre init study.toml --script mine.py    with a method of your own, in Python or R")]
    Init {
        /// The file to create
        #[arg(default_value = "study.toml")]
        file: PathBuf,
        /// Add your own method from this .py or .R file; if there is none, a starter is written
        #[arg(long, value_name = "FILE")]
        script: Option<PathBuf>,
    },
    /// Join the shards of a study into the tables of an unsharded run
    #[command(
        after_help = "Example:\n  barycentre merge results/study-shard-* --out results/study"
    )]
    Merge(MergeArgs),
    /// Redraw a sweep's figures and report from its stored table, or draw an unfinished one
    #[command(after_help = "Example:
  barycentre plot results/study --set figure.width=120 --set 'figure.title=\"Error\"'")]
    Plot(PlotArgs),
    /// Rerun one trial, check it against its stored row, and save its graphs, truth and estimate
    #[command(after_help = "Examples:
  barycentre replay results/study --n 374            the worst trial at n = 374
  barycentre replay results/study --n 374 --trial 5")]
    Replay(ReplayArgs),
    /// Compute a stored study again, and say whether it agrees. It writes nothing
    #[command(after_help = "Examples:
  barycentre verify results/study
  barycentre verify results/study --trials 2         two trials of each cell")]
    Verify(VerifyArgs),
}

#[derive(Args, Default, PartialEq)]
pub struct RunArgs {
    /// Configs to run; the manifest.json of an earlier run serves too
    #[arg(value_name = "CONFIG.toml", required = true)]
    pub configs: Vec<PathBuf>,
    /// Where results go; with several configs, a folder each [default: results/<config's name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Override a dotted key with a TOML value
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Check the config and print the plan; compute and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Discard the folder's checkpoints and replace its results
    #[arg(long)]
    pub fresh: bool,
    /// Stop at the first row or measure that fails, with exit status 1
    #[arg(long)]
    pub strict: bool,
    /// Run only part I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

#[derive(Args)]
pub struct MergeArgs {
    /// The results folder of each shard
    #[arg(value_name = "SHARD_DIR", required = true)]
    pub shards: Vec<PathBuf>,
    /// Where the merged results go
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
}

#[derive(Args)]
pub struct PlotArgs {
    /// A sweep's results folder
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// Take `[figure]` and `[table]` from this config instead of the stored one
    #[arg(long, value_name = "CONFIG.toml")]
    pub config: Option<PathBuf>,
    /// Override a key of `[figure]` or of `[table]`
    #[arg(long, value_name = "figure.KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args)]
pub struct ReplayArgs {
    /// A sweep's results folder. Of the rows that the flags leave, the worst is replayed
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// The number of nodes
    #[arg(long)]
    pub n: Option<usize>,
    /// The number of blocks
    #[arg(long, value_name = "M")]
    pub blocks: Option<usize>,
    /// The number of graphs
    #[arg(long, value_name = "T")]
    pub samples: Option<usize>,
    /// The value of another swept key or option, such as align=match, model=smooth or eta=0.5
    #[arg(long = "where", value_name = "KEY=VALUE")]
    pub others: Vec<String>,
    /// The trial's number, from 0
    #[arg(long, value_name = "K")]
    pub trial: Option<usize>,
    /// The estimator
    #[arg(long, value_name = "NAME")]
    pub estimator: Option<String>,
    /// Where the graphs and pictures go [default: DIR/replay-CELL-TRIAL-ESTIMATOR]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct VerifyArgs {
    /// A study's results folder
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// Compute only the first K trials of each cell
    #[arg(long, value_name = "K")]
    pub trials: Option<NonZeroUsize>,
}
