//! What every step uses, and none is about.

pub(crate) mod error;
pub(crate) mod parallel;
pub(crate) mod ties;
pub(crate) mod vectors;
