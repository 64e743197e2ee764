//! The barycentre of three graphs that share two communities.

use barycentre_core::{Error, Graph, Options, fit};

fn main() -> Result<(), Error> {
    let graph = |bridges: usize| {
        let cliques = (0..20).flat_map(|j| (j / 10 * 10..j).map(move |i| (i, j)));
        Graph::from_edges(20, cliques.chain((0..bridges).map(|i| (i, 10 + i))))
    };
    let fitted = fit(&[graph(1)?, graph(2)?, graph(5)?], &Options::default())?;
    println!("blocks of {:?} nodes", fitted.blocks().sizes());
    println!("weights {:.3?}", fitted.blocks().weights());
    println!("{:.0e} from the mean spectrum", fitted.spectral_error());
    Ok(())
}
