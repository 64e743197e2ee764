//! Every estimator on one draw of the paper's four-block model.

use barycentre_core::{Blocks, Estimator, Options, fit};
use barycentre_sbm::BlockModel;
use rand::SeedableRng;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let model = BlockModel::planted(&[63, 147, 105, 197], &[0.28, 0.15, 0.22, 0.12], 0.024)?;
    let truth = model.shuffled(&mut rng);
    let sample = [truth.sample(&mut rng)];

    let mut options = Options::default();
    options.blocks = Blocks::Exactly(4);
    for &estimator in Estimator::ALL {
        options.estimator = estimator;
        let fitted = fit(&sample, &options)?;
        let mse = truth.errors_of(fitted.graph()).mse;
        println!("{estimator:16} mse {mse:.1e}, spectral error {:.1e}", fitted.spectral_error());
    }
    Ok(())
}
