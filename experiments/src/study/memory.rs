//! How much memory work needs, and how much there is.

use anyhow::Result;
use sysinfo::System;

use crate::error::refuse;

/// Free memory in bytes, within a container's limit if there is one.
pub fn available() -> f64 {
    let Ok(mut system) = System::new() else { return f64::INFINITY };
    system.refresh_memory();
    // A container's free memory leaves out its file cache, which is given back on demand.
    let container =
        system.cgroup_limits().map(|limits| limits.total_memory.saturating_sub(limits.rss));
    match system.available_memory() {
        0 => f64::INFINITY,
        free => free.min(container.unwrap_or(free)) as f64,
    }
}

/// The Krylov basis, its restart and the eigenvectors.
pub fn eigensolver_bytes(nodes: usize, eigenvalues: usize) -> f64 {
    8.0 * nodes as f64 * (70.0 + 5.0 * eigenvalues as f64)
}

/// Refuses work that cannot fit, before it starts.
pub fn require(what: &str, bytes: f64, available: f64, remedy: &str) -> Result<()> {
    if bytes > available {
        refuse!(
            "{what} needs about {} of memory, and {} is available; {remedy}",
            show(bytes),
            show(available)
        );
    }
    Ok(())
}

pub fn show(bytes: f64) -> String {
    if bytes < 1e9 {
        format!("{:.0} MB", (bytes / 1e6).ceil())
    } else {
        format!("{:.1} GB", bytes / 1e9)
    }
}
