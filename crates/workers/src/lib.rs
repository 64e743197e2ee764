//! Users' methods, models and measures, as programs that live across trials. `docs/protocol.md` has what
//! passes between them and [`Workers`].
//!
//! A [`Program`] is what a config says of a script or a command. It can be checked, and known again
//! by its fingerprint, without being started:
//!
//! ```
//! use barycentre_workers::Program;
//!
//! let folder = tempfile::tempdir()?;
//! let script = folder.path().join("mine.py");
//! std::fs::write(&script, "def estimate(graphs, blocks, seed):\n    return graphs[0]\n")?;
//! let program = Program { script: Some(script.clone()), ..Program::default() };
//! assert_eq!(program.mistake(), None);
//!
//! let before = program.fingerprint()?;
//! std::fs::write(&script, "def estimate(graphs, blocks, seed):\n    return graphs[-1]\n")?;
//! assert_ne!(program.fingerprint()?, before);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Start reading at [`Workers::estimate`] in `pool.rs`. It sends a request to a process
//! (`process.rs`), reads the matrices that come back (`matrix_file.rs`), and checks them (`answers.rs`).
//!
//! This crate serves the `barycentre` command alone, and its interface may change in any release.

mod answers;
mod dependencies;
mod extras;
mod fingerprint;
mod fit_of_truth;
mod guard;
mod matrix_file;
mod pool;
mod process;
mod program;
mod tracker;

pub use answers::{Covariates, Drawn, Estimated, Pairs, Score};
pub use dependencies::{Dependencies, EDITED, FileDigests, MISSING};
pub use extras::Extras;
pub use guard::guard_if_asked;
pub use pool::{Call, Failure, Handed, HandedEstimate, SampleSize, Workers};
pub use program::{Program, Role};

/// An error is a sentence for the program's author.
type Result<T> = std::result::Result<T, String>;
