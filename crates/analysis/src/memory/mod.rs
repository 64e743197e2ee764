//! How much memory work needs, and how much it may have.

mod limits;

use std::path::Path;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::error::Result;
use crate::refuse;
use limits::Limits;

/// What the system allows this process, within the user's own limit if there is one.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// The most that the process may hold: the user's limit on top of what it held then.
    ceiling: f64,
}

impl Budget {
    /// A budget for the work that starts now. `limit` is in bytes.
    pub fn new(limit: Option<f64>) -> Self {
        Self { ceiling: limit.map_or(f64::INFINITY, |limit| limit + resident()) }
    }

    /// The bytes that may still be taken.
    pub fn available(self) -> f64 {
        let limits = machine();
        let allowed =
            limits.in_cgroups().min(limits.in_address_space(rayon::current_num_threads()));
        allowed.min(free_in_system()).min(self.ceiling - resident()).max(0.0)
    }

    /// Refuses work that cannot fit, before it starts. Otherwise says how many such pieces of work
    /// fit at once, up to one for each thread.
    ///
    /// # Errors
    /// If `bytes` are more than is available.
    pub fn require(self, what: &str, bytes: f64, remedy: &str) -> Result<usize> {
        let available = self.available();
        if bytes > available {
            refuse!(
                "{what} needs about {} of memory, and {} is available; {remedy}",
                show(bytes),
                show(available)
            );
        }
        Ok(((available / bytes) as usize).clamp(1, rayon::current_num_threads()))
    }
}

/// The most threads that can be started. Under `ulimit -v`, more would reserve the whole address space.
pub fn most_threads() -> usize {
    machine().most_threads()
}

/// The bytes that no program holds, or infinity if the system does not say.
fn free_in_system() -> f64 {
    let mut system = System::new();
    system.refresh_memory();
    // On macOS the memory that is called available includes what other programs are using.
    let unused = system.total_memory().saturating_sub(system.used_memory());
    match system.available_memory().min(unused) {
        0 => f64::INFINITY,
        free => free as f64,
    }
}

/// The bytes that this process holds.
fn resident() -> f64 {
    machine().resident().or_else(resident_on_any_system).unwrap_or(0.0)
}

/// The same where there is no `/proc`. It includes the pages of the program's own file.
fn resident_on_any_system() -> Option<f64> {
    let own = sysinfo::get_current_pid().ok()?;
    let mut system = System::new();
    let memory_alone = ProcessRefreshKind::nothing().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, memory_alone);
    Some(system.process(own)?.memory() as f64)
}

/// The limits of this process, on this machine.
fn machine() -> Limits<'static> {
    Limits { root: Path::new("/") }
}

/// The bytes that the eigensolver takes: the Krylov basis at its widest, and the eigenvectors.
pub fn eigensolver_bytes(nodes: usize, eigenvalues: usize) -> f64 {
    /// The vectors of the widest basis that do not depend on the eigenvalues, and those for each one.
    const FIXED_VECTORS: f64 = 56.0;
    const VECTORS_PER_EIGENVALUE: f64 = 4.0;
    8.0 * nodes as f64 * (FIXED_VECTORS + VECTORS_PER_EIGENVALUE * eigenvalues as f64)
}

/// A number of bytes for a message, in megabytes or gigabytes.
pub fn show(bytes: f64) -> String {
    if bytes < 1e9 {
        format!("{:.0} MB", (bytes / 1e6).ceil())
    } else {
        format!("{:.1} GB", bytes / 1e9)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn what_the_process_holds_is_counted_without_proc() {
        let held = std::hint::black_box(vec![1_u8; 50_000_000]);
        assert!(super::resident_on_any_system().unwrap() > held.len() as f64);
    }
}
