//! Times the six lowest eigenvalues of a graph on one thread, for `scripts/compare_speed.py`.
//!
//! The graph is a symmetric pattern in a Matrix Market file, which is the only argument.

use std::error::Error;
use std::time::Instant;

use barycentre_core::{Graph, lowest_eigenvalues};

fn main() -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let text = std::fs::read_to_string(std::env::args().nth(1).ok_or("name a .mtx file")?)?;
    let pair = |line: &str| {
        let mut numbers = line.split_whitespace().map(|word| word.parse::<usize>().ok());
        Some((numbers.next()??.checked_sub(1)?, numbers.next()??.checked_sub(1)?))
    };
    let pairs: Option<Vec<_>> =
        text.lines().filter(|line| !line.starts_with('%')).map(pair).collect();
    let pairs = pairs.ok_or("a line is not two nodes")?;
    let (&(last, _), edges) = pairs.split_first().ok_or("the file is empty")?;
    let graph = Graph::from_edges(last + 1, edges.iter().copied())?;

    let began = Instant::now();
    let values = lowest_eigenvalues(&graph, 6)?;
    println!(r#"{{"seconds": {}, "eigenvalues": {values:?}}}"#, began.elapsed().as_secs_f64());
    Ok(())
}
