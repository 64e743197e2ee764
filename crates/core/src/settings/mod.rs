//! What a caller chooses, and how messages name those choices.

mod options;
mod revisions;
mod setting;

pub use options::{Alignment, Blocks, Estimator, Options};
pub use setting::{Setting, SettingValue};
