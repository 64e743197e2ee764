//! The `barycentre` command, run as a user runs it.

mod cases;
mod cohorts;
mod configs;
mod failures;
mod figures;
mod files;
mod fit;
mod groups;
mod join;
mod layers;
mod low_rank;
mod memory;
mod mutations;
mod odd;
mod paper;
mod power;
mod programs;
mod regress;
mod resume;
mod shards;
mod spelling;
mod staleness;
mod stored;
mod support;
mod sweeps;
mod verify;
