//! The `barycentre` command: Monte Carlo studies, and barycentres of your own graphs.
//!
//! A study flows one way: [`config`], then [`study`] (plan and trials), [`store`] (tables),
//! [`summary`], [`figures`] and [`present`]. Each imports only those before it, and the
//! [`commands`] lead a result from one to the next.

mod cli;
mod commands;
mod config;
mod console;
mod figures;
mod present;
mod store;
mod study;
mod summary;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    if barycentre_workers::guard_if_asked() {
        return ExitCode::SUCCESS;
    }
    barycentre_formats::read_parquet_with(store::parquet_text);
    match commands::dispatch(cli::Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::note(format_args!("error: {error:#}"));
            ExitCode::from(if is_bad_input(&error) { 2 } else { 1 })
        }
    }
}

/// Tells the user's mistakes from other failures.
fn is_bad_input(error: &anyhow::Error) -> bool {
    use barycentre_analysis::Error;
    let of_core = |error: &barycentre_core::Error| Error::from(error.clone()).is_bad_input();
    error.chain().any(|cause| {
        cause.downcast_ref().is_some_and(Error::is_bad_input)
            || cause.downcast_ref().is_some_and(barycentre_formats::Error::is_bad_input)
            || cause.downcast_ref().is_some_and(of_core)
    })
}
