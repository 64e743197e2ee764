//! One module for each thing that the command does. Each reads, calls the libraries, and hands
//! the results to [`present`](crate::present).

mod distance;
mod fit;
mod groups;
mod init;
mod merge;
mod plot;
mod regress;
mod replay;
mod run;
mod sample;
mod studies;
mod sweeps;
mod verify;

use std::sync::Arc;

use anyhow::Result;
use barycentre_analysis::memory::{Budget, most_threads};
use barycentre_analysis::refuse;
use barycentre_core::Setting;

use crate::cli::{Cli, Command, RunArgs};
use crate::console::{note, stage, with_stages};
use crate::study::Linked;

/// Sets up the threads and the memory limit, and runs the command that was asked for.
pub fn dispatch(cli: Cli, linked: &Linked) -> Result<()> {
    if cli.command.is_some() && cli.run != RunArgs::default() {
        refuse!("configs and their flags do not go with a command; put the command first");
    }
    if matches!(
        cli.command,
        None | Some(Command::Merge(_) | Command::Plot(_) | Command::Replay(_) | Command::Verify(_))
    ) {
        Setting::spell_with(crate::config::as_key);
    }
    // The commands that run trials count those instead.
    let shows_stages = !matches!(cli.command, None | Some(Command::Verify(_)));
    let watcher = Arc::new(move |news: Option<&str>| {
        news.into_iter().filter(|_| shows_stages).for_each(stage)
    });
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads_that_fit(cli.threads.map(usize::from)))
        .start_handler(move |_| barycentre_eigen::watch::install(watcher.clone()))
        .build_global()?;
    let budget = Budget::new(cli.memory.map(|megabytes| megabytes.get() as f64 * 1e6));
    // Inside the pool, a parallel step costs no hand-over between threads.
    rayon::scope(|_| match &cli.command {
        None => run::run(&cli.run, linked, budget),
        Some(command) => with_stages(|| match command {
            Command::Fit(args) => fit::fit(args, budget),
            Command::Compare(args) => groups::compare(args, budget),
            Command::Regress(args) => regress::regress(args, budget),
            Command::Cluster(args) => groups::cluster(args, budget),
            Command::Distance(args) => distance::distance(args, budget),
            Command::Sample(args) => sample::sample(args, budget),
            Command::Init { file, script } => init::init(file, script.as_deref()),
            Command::Merge(args) => merge::merge(args, budget),
            Command::Plot(args) => plot::plot(args, budget),
            Command::Replay(args) => replay::replay(args, linked, budget),
            Command::Verify(args) => verify::verify(args, linked, budget),
        }),
    })
}

/// The number of threads for rayon: as many as were `asked` for, or 0 for its own choice, unless the
/// process's address space has room only for fewer.
fn threads_that_fit(asked: Option<usize>) -> usize {
    let by_variable = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
    let by_cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let wanted = asked.or_else(by_variable).unwrap_or_else(by_cores);
    let most = most_threads();
    if wanted <= most {
        return asked.unwrap_or(0);
    }
    note(format_args!(
        "`ulimit -v` or `-d` leaves room for {most} of {wanted} threads; the results are the same"
    ));
    most
}
