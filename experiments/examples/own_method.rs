//! A method of your own in Rust, in a sweep beside the built-in ones:
//!
//!     cargo run -p experiments --example own_method -- experiments/examples/own_method.toml

use std::process::ExitCode;

use experiments::{Command, Estimate, Graph, Input, MethodError};

/// The mean graph, with each pair moved a share `shrinkage` of the way to the mean of all pairs.
fn towards_density(input: &Input) -> Result<Estimate, MethodError> {
    let shrinkage: f64 = input.option("shrinkage")?.unwrap_or(0.5);
    let mean = Graph::mean(input.graphs)?;
    let nodes = mean.node_count();
    let density = mean.degrees().iter().sum::<f64>() / (nodes * (nodes - 1)) as f64;

    let mut matrix = vec![vec![shrinkage * density; nodes]; nodes];
    for (i, j, weight) in mean.edges() {
        matrix[i][j] += (1.0 - shrinkage) * weight;
    }
    let pairs = (0..nodes).flat_map(|i| (i + 1..nodes).map(move |j| (i, j)));
    Ok(Estimate::from_entries(nodes, pairs.map(|(i, j)| (i, j, matrix[i][j])).collect())?)
}

fn main() -> ExitCode {
    Command::new().method("towards-density", towards_density).run()
}
