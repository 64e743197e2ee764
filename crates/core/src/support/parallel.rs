//! Parallel work whose outcome does not depend on the threads.

use rayon::prelude::*;

use crate::Error;

/// Maps in parallel. If several items fail, the error is the first one's.
pub(crate) fn try_map<'a, T: Sync, U: Send>(
    items: &'a [T],
    map: impl Fn(&'a T) -> Result<U, Error> + Sync + Send,
) -> Result<Vec<U>, Error> {
    items.par_iter().map(map).collect::<Vec<_>>().into_iter().collect()
}
