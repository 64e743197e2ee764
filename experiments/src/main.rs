//! The `barycentre` command: Monte Carlo studies, and barycentres of your own graphs.
//!
//! A study flows one way: [`config`], then [`study`] (plan and trials), [`store`] (tables),
//! [`summary`] and [`figures`].

mod cli;
mod commands;
mod config;
mod console;

mod error;
mod figures;
mod groups;
mod report;
mod store;
mod study;
mod summary;
mod text_table;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match commands::dispatch(cli::Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::note(format_args!("error: {error:#}"));
            ExitCode::from(if error::is_bad_input(&error) { 2 } else { 1 })
        }
    }
}
