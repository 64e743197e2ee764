//! Work that several estimators of one sample need, and that is done once.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::shrunk_mean::ShrunkMean;
use crate::alignment::Communities;
use crate::{AlignedSample, Error};

/// What the estimators of one aligned sample leave for each other.
#[derive(Debug, Default)]
pub struct SharedWork {
    shrunk_mean: Option<Done<Arc<ShrunkMean>>>,
    communities: Option<Done<Option<Communities>>>,
    /// The time that using them again has saved.
    saved: Duration,
}

/// A result, and the time that it took to make.
#[derive(Debug)]
struct Done<T> {
    result: T,
    cost: Duration,
}

impl SharedWork {
    /// The sample's shrunk mean, which is made at the first call.
    pub(super) fn shrunk_mean(
        &mut self,
        aligned: &AlignedSample,
    ) -> Result<Arc<ShrunkMean>, Error> {
        once(&mut self.shrunk_mean, &mut self.saved, || ShrunkMean::new(aligned).map(Arc::new))
    }

    /// The sample's community eigenvalues, if it has strays. They are found at the first call.
    pub(super) fn communities(
        &mut self,
        aligned: &AlignedSample,
    ) -> Result<Option<Communities>, Error> {
        once(&mut self.communities, &mut self.saved, || aligned.find_communities())
    }

    /// The time that was saved since the last call. An estimator would have taken that much longer alone.
    pub fn take_time_saved(&mut self) -> Duration {
        std::mem::take(&mut self.saved)
    }
}

/// The result in `slot`, whose cost is then added to the time `saved`, or else what `work` puts there.
fn once<T: Clone>(
    slot: &mut Option<Done<T>>,
    saved: &mut Duration,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    if let Some(Done { result, cost }) = slot {
        *saved += *cost;
        return Ok(result.clone());
    }
    let start = Instant::now();
    let result = work()?;
    *slot = Some(Done { result: result.clone(), cost: start.elapsed() });
    Ok(result)
}
