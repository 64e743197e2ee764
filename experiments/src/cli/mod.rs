//! The command line.

pub mod reading;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use barycentre_core::{Alignment, Blocks, Estimator};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};

use crate::study::Shard;
use reading::ReadingArgs;

/// The spectral barycentre of a set of graphs: run a study from a config, or fit your own graphs.
#[derive(Parser)]
#[command(name = "barycentre", version, max_term_width = 100, arg_required_else_help = true)]
#[command(subcommand_negates_reqs = true)]
#[command(
    override_usage = "barycentre <CONFIG.toml>... [OPTIONS]\n       barycentre <COMMAND> [OPTIONS]"
)]
#[command(after_help = "Examples:
  barycentre init study.toml                     write a commented config
  barycentre study.toml                          run it, or go on where it stopped
  barycentre study.toml --set 'sweep.n=[200, 400]' --out results/small
  barycentre fit graphs/ --out fitted            the barycentre of a folder of graphs")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: RunArgs,
    /// Threads to use; results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N", global = true)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the barycentre of your own graphs
    #[command(after_help = "Examples:
  barycentre fit graphs/ --out fitted
  barycentre fit a.mtx b.mtx --align match --blocks 4 --out fitted --export barycentre.graphml
  barycentre fit contacts.csv --columns time,source,target --window 40min --step 5min --out fitted")]
    Fit(FitArgs),
    /// Print the matrix of spectral distances between graphs, as CSV
    #[command(after_help = "Example:\n  barycentre distance graphs/ --lowest 10 > distances.csv")]
    Distance(DistanceArgs),
    /// Draw graphs from a fitted barycentre
    #[command(after_help = "Example:
  barycentre sample fitted/barycentre.json --count 10 --seed 1 --out drawn")]
    Sample(SampleArgs),
    /// Write a commented config to start from
    #[command(after_help = "Example:\n  barycentre init study.toml")]
    Init {
        /// The file to create
        #[arg(default_value = "study.toml")]
        file: PathBuf,
    },
    /// Join the shards of a study into the tables of an unsharded run
    #[command(
        after_help = "Example:\n  barycentre merge results/study-shard-* --out results/study"
    )]
    Merge(MergeArgs),
    /// Redraw a sweep's figures and report from its stored table
    #[command(after_help = "Example:
  barycentre plot results/study --set figure.width=120 --set 'figure.title=\"Error\"'")]
    Plot(PlotArgs),
    /// Rerun one trial, check it against its stored row, and save its graphs and pictures
    #[command(after_help = "Examples:
  barycentre replay results/study --n 374            the worst trial at n = 374
  barycentre replay results/study --n 374 --trial 5")]
    Replay(ReplayArgs),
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
    /// Run only part I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Memory that running trials may take together [default: what is free]
    #[arg(long, value_name = "MB")]
    pub memory: Option<NonZeroUsize>,
}

#[derive(Args)]
pub struct FitArgs {
    /// Graph files, or folders of them
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The folder for barycentre.json, blocks.csv, the figures and the report
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// The number of blocks
    #[arg(long, value_name = "M|auto", default_value = "auto")]
    pub blocks: Blocks,
    /// How the weights between blocks are found
    #[arg(long, value_name = "NAME", default_value = "isospectral")]
    #[arg(value_parser = one_of(Estimator::ALL, Estimator::name))]
    pub estimator: Estimator,
    /// names: an id is one node in every graph. match: ids mean nothing. volume: the same, by the
    /// paper's ranking of blocks. none: nodes are already in block order
    #[arg(long, value_name = "HOW", default_value = "names", hide_possible_values = true)]
    #[arg(value_parser = one_of(Alignment::ALL, Alignment::name))]
    pub align: Alignment,
    /// With --align match, the result's number of nodes [default: the graphs' mean]
    #[arg(long, value_name = "N")]
    pub size: Option<usize>,
    /// Keep the spectral clusters as they are; soules always does
    #[arg(long)]
    pub no_refine: bool,
    /// Also write the barycentre as .mtx, .graphml, .csv or .npy; may be repeated
    #[arg(long, value_name = "FILE")]
    pub export: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: ReadingArgs,
}

#[derive(Args)]
pub struct DistanceArgs {
    /// Graph files, or folders of them
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Compare only the K lowest eigenvalues, which suits large graphs and unequal sizes
    #[arg(long, value_name = "K")]
    pub lowest: Option<NonZeroUsize>,
    #[command(flatten)]
    pub reading: ReadingArgs,
}

#[derive(Args)]
pub struct SampleArgs {
    /// What `fit` wrote
    #[arg(value_name = "DIR/barycentre.json")]
    pub barycentre: PathBuf,
    /// How many graphs to draw
    #[arg(long, value_name = "K", default_value = "1")]
    pub count: NonZeroUsize,
    /// The same seed gives the same graphs
    #[arg(long, value_name = "S")]
    pub seed: u64,
    /// The folder for the graphs
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// The graphs' file format
    #[arg(long, default_value = "csv", value_parser = ["csv", "graphml", "mtx", "npy"])]
    pub format: String,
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
    /// Take the `figure` table from this config instead of the stored one
    #[arg(long, value_name = "CONFIG.toml")]
    pub config: Option<PathBuf>,
    /// Override a key of the `figure` table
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
    /// The value of another swept key, such as align=match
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

fn one_of<T>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync,
{
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        all.iter().copied().find(|&value| name(value) == text).ok_or("unknown")
    })
}
