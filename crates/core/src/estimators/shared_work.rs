//! Work that several estimators of one sample need, and that is done once.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::shrunk_mean::ShrunkMean;
use crate::{AlignedSample, Error};

/// The shrunk mean of one aligned sample, on which `shrunk-mean`, `projected` and `auto` all build.
#[derive(Debug, Default)]
pub struct SharedWork {
    shrunk_mean: Option<Arc<ShrunkMean>>,
    /// The time that it took to make.
    cost: Duration,
    /// The time that using it again has saved.
    saved: Duration,
}

impl SharedWork {
    /// The sample's shrunk mean, which is made at the first call.
    pub(super) fn shrunk_mean(
        &mut self,
        aligned: &AlignedSample,
    ) -> Result<Arc<ShrunkMean>, Error> {
        if let Some(shrunk) = &self.shrunk_mean {
            self.saved += self.cost;
            return Ok(shrunk.clone());
        }
        let start = Instant::now();
        let shrunk = Arc::new(ShrunkMean::new(aligned)?);
        self.cost = start.elapsed();
        Ok(self.shrunk_mean.insert(shrunk).clone())
    }

    /// The time that was saved since the last call. An estimator would have taken that much longer alone.
    pub fn take_time_saved(&mut self) -> Duration {
        std::mem::take(&mut self.saved)
    }
}
