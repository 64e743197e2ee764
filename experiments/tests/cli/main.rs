//! The `barycentre` command, run as a user runs it.

mod configs;
mod fit;
mod mutations;
mod resume;
mod shards;
mod stored;
mod support;
mod sweeps;
