//! One module for each thing that the command does.

mod contacts;
mod distance;
mod fit;
mod init;
mod merge;
mod plot;
mod publish;
mod replay;
mod run;
mod sample;

use anyhow::Result;

use crate::cli::reading::ReadingArgs;
use crate::cli::{Cli, Command, RunArgs};
use crate::error::{BadInput, refuse};

pub fn dispatch(cli: Cli) -> Result<()> {
    if cli.command.is_some() && cli.run != RunArgs::default() {
        refuse!("configs and their flags do not go with a command; put the command first");
    }
    rayon::ThreadPoolBuilder::new()
        .num_threads(cli.threads.map_or(0, usize::from))
        .build_global()?;
    // Inside the pool, a parallel step costs no hand-over between threads.
    rayon::scope(|_| match &cli.command {
        None => run::run(&cli.run),
        Some(Command::Fit(args)) => fit::fit(args),
        Some(Command::Distance(args)) => distance::distance(args),
        Some(Command::Sample(args)) => sample::sample(args),
        Some(Command::Init { file }) => init::init(file),
        Some(Command::Merge(args)) => merge::merge(args),
        Some(Command::Plot(args)) => plot::plot(args),
        Some(Command::Replay(args)) => replay::replay(args),
    })
}

fn read_graphs(
    inputs: &[std::path::PathBuf],
    reading: &ReadingArgs,
) -> Result<barycentre_formats::Sample> {
    let options = reading.resolve().map_err(|error| BadInput(format!("{error:#}")))?;
    Ok(barycentre_formats::read(inputs, &options)?)
}
