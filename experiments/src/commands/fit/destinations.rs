//! Where a fit may write.

use std::path::{Path, PathBuf};

use anyhow::Result;
use barycentre_formats::check_export;

use super::BLOCKS;
use crate::cli::FitArgs;
use crate::error::refuse;

/// Refuses outputs that would overwrite an input, or be read as one the next time.
pub fn check(args: &FitArgs) -> Result<()> {
    let inputs: Vec<PathBuf> = args.inputs.iter().map(|path| resolved(path)).collect();
    let is_input =
        |path: &Path| inputs.iter().any(|input| input == path || path.parent() == Some(input));
    let blocks = resolved(&args.out.join(BLOCKS));
    if is_input(&blocks) {
        refuse!(
            "--out {} would put results among the inputs; choose another folder",
            args.out.display()
        );
    }
    for path in &args.export {
        check_export(path, args.size.unwrap_or(0))?;
        if is_input(&resolved(path)) || resolved(path) == blocks {
            refuse!(
                "--export {} would overwrite an input or {BLOCKS}, or lie among the inputs; choose \
                 another name or folder",
                path.display()
            );
        }
    }
    Ok(())
}

/// One spelling of a path, whether or not its last parts exist yet.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    match (path.canonicalize(), path.parent(), path.file_name()) {
        (Ok(real), ..) => real,
        (_, Some(parent), Some(name)) => resolved(parent).join(name),
        _ => path,
    }
}
