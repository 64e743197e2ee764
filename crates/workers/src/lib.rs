//! Users' methods and models, as programs that live across trials. `docs/protocol.md` has what
//! passes between them and [`Workers`].
//!
//! This crate serves the `barycentre` command alone, and its interface may change in any release.

mod answers;
mod dependencies;
mod fingerprint;
mod fit_of_truth;
mod guard;
mod matrix_file;
mod pool;
mod process;
mod program;
mod tracker;

pub use answers::{Drawn, Estimated, Pairs};
pub use dependencies::{Dependencies, EDITED, FileDigests, MISSING};
pub use guard::guard_if_asked;
pub use pool::{Call, Failure, Handed, Workers};
pub use program::{Program, Role};

/// An error is a sentence for the program's author.
type Result<T> = std::result::Result<T, String>;
