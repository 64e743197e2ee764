//! Typed, checked configs.

mod axes;
mod cases;
mod cell;
mod contacts;
mod coordinates;
mod doubts;
mod figure;
mod formula;
mod method;
pub mod metric;
mod model;
mod names;
mod power;
mod problem;
mod source;
mod spelling;
mod sweep;

pub use cases::Case;
pub use cell::{Cell, Parameter};
pub use contacts::{ContactStudy, Period};
pub use coordinates::{AxisValue, Coordinates};
pub use figure::{FigureSettings, Style};
pub use method::Method;
pub use metric::Metric;
pub use model::{Model, Shuffle};
pub use names::Named;
pub use power::{Power, PowerStudy};
pub use problem::Problem;
pub use source::Source;
pub use spelling::as_key;
pub use sweep::{Data, Sweep};
