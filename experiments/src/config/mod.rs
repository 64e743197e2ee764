//! A study's config: from TOML text to typed and checked settings.
//!
//! Start at [`ConfigSource`], which holds the text and turns each [`Problem`] into a message with a file
//! and a line. It is parsed into a [`Sweep`] or a [`ContactStudy`]. A power study has keys of its own,
//! and becomes a sweep as it is read. `docs/configs.md` describes every key.
//!
//! The names of the fields are the config's keys, and a serialised config is part of a study's
//! identity. To rename a field, or to write a new one when it is not set, would therefore make every
//! stored study look like another one.

mod axes;
mod cases;
mod cell;
mod columns;
mod contacts;
mod coordinates;
mod doubts;
mod figure;
mod formula;
mod graph_law;
mod measure;
mod method;
mod method_table;
pub mod metric;
mod model;
mod names;
mod parameter;
mod power;
mod problem;
mod source;
mod spelling;
mod sweep;
mod sweep_checks;
mod table;
mod toml_errors;
mod variant;

pub use cases::{Case, Subject};
pub use cell::{Cell, MODEL, Scenario};
pub use columns::is_plain_name;
pub use contacts::ContactStudy;
pub use coordinates::{AxisValue, Coordinates};
pub use figure::{ESTIMATOR_AXIS, FigureSettings, Scale, Style};
pub use measure::{MeasureTable, NamedColumn};
pub use method::{Method, Test};
pub use method_table::MethodTable;
pub use metric::Metric;
pub use model::{Model, Shuffle};
pub use names::{Named, suggestion};
pub use parameter::Parameter;
pub use power::Power;
pub use problem::Problem;
pub use source::{ConfigSource, is_within};
pub use spelling::as_key;
pub use sweep::{Data, Sweep};
pub use table::TableSettings;
pub use variant::{SweptOptions, Variant};
