//! The `barycentre` command, run as a user runs it.

mod cases;
mod cohorts;
mod configs;
mod fit;
mod groups;
mod join;
mod layers;
mod memory;
mod mutations;
mod odd;
mod programs;
mod regress;
mod resume;
mod shards;
mod spelling;
mod stored;
mod support;
mod sweeps;
