//! The limits that Linux puts on one process. Elsewhere none of these files exists, and so no limit.

use std::fs;
use std::path::Path;

/// Address space that each thread's allocator reserves beyond what it hands out.
const ARENA: f64 = 70e6;

/// The share of a limited address space that the threads' allocators may reserve. The rest is for the work.
const SHARE_FOR_ARENAS: f64 = 0.4;

/// A reader of the process's limits.
pub(super) struct Limits<'a> {
    /// The folder that holds `proc` and `sys`. Tests give one of their own.
    pub(super) root: &'a Path,
}

impl Limits<'_> {
    /// The number after `label`, on the line that starts with it.
    fn number(&self, file: impl AsRef<Path>, label: &str) -> Option<f64> {
        let text = fs::read_to_string(self.root.join(file)).ok()?;
        text.lines()
            .find_map(|line| line.strip_prefix(label))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    }

    /// A size in the process's status file, in bytes, or 0.
    fn status(&self, label: &str) -> f64 {
        1024.0 * self.number("proc/self/status", label).unwrap_or(0.0)
    }

    /// The bytes that the process holds, files apart, if the system says.
    pub(super) fn resident(&self) -> Option<f64> {
        Some(self.status("RssAnon:")).filter(|&bytes| bytes > 0.0)
    }

    /// The most threads whose allocators leave room for work under `ulimit -v`.
    pub(super) fn most_threads(&self) -> usize {
        ((SHARE_FOR_ARENAS * self.in_address_space(0) / ARENA) as usize).max(1)
    }

    /// The bytes that `ulimit -v` and `ulimit -d` leave.
    pub(super) fn in_address_space(&self, threads: usize) -> f64 {
        let limit = |label| self.number("proc/self/limits", label).unwrap_or(f64::INFINITY);
        let mapped =
            limit("Max address space") - self.status("VmSize:") - ARENA * threads.min(4) as f64;
        mapped.min(limit("Max data size") - self.status("VmData:"))
    }

    /// What the process's own control group leaves, and each one above it: Slurm limits the job,
    /// and runs the process further down.
    ///
    /// Above `memory.high` a group is not killed, but is slowed to a crawl. File cache is given back
    /// on demand, and does not count. The files of a tmpfs cannot be, and do.
    pub(super) fn in_cgroups(&self) -> f64 {
        let listed = fs::read_to_string(self.root.join("proc/self/cgroup")).unwrap_or_default();
        let mut least = f64::INFINITY;
        for (controllers, path) in listed
            .lines()
            .filter_map(|line| line.split_once(':').and_then(|(_, rest)| rest.split_once(':')))
        {
            let (mount, limits, uses): (_, &[&str], _) = match controllers {
                "" => ("sys/fs/cgroup", &["memory.max", "memory.high"], ["anon ", "shmem "]),
                _ if controllers.split(',').any(|name| name == "memory") => (
                    "sys/fs/cgroup/memory",
                    &["memory.limit_in_bytes"],
                    ["total_rss ", "total_shmem "],
                ),
                _ => continue,
            };
            for group in Path::new(path.trim_start_matches('/')).ancestors() {
                let folder = Path::new(mount).join(group);
                let used: f64 = uses
                    .iter()
                    .filter_map(|label| self.number(folder.join("memory.stat"), label))
                    .sum();
                for limit in limits.iter().filter_map(|name| self.number(folder.join(name), "")) {
                    least = least.min(limit - used);
                }
            }
        }
        least
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn left_by(files: &[(&str, &str)], limit: fn(&Limits) -> f64) -> f64 {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            fs::write(root.path().join(name), text).unwrap();
        }
        limit(&Limits { root: root.path() })
    }

    #[test]
    fn the_tightest_group_above_the_process_decides() {
        let second_version = [
            ("proc/self/cgroup", "0::/slurm/job_7/step_0\n"),
            ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "5000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.stat", "anon_thp 7\nanon 1000\nfile 3000\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_8/memory.max", "10\n"),
        ];
        assert_eq!(left_by(&second_version, |limits| limits.in_cgroups()), 4000.0);
        let first_version = [
            ("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/job\n"),
            ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "3000\n"),
            ("sys/fs/cgroup/memory/job/memory.stat", "rss 1\ntotal_rss 500\n"),
        ];
        assert_eq!(left_by(&first_version, |limits| limits.in_cgroups()), 2500.0);
        assert_eq!(left_by(&[], |limits| limits.in_cgroups()), f64::INFINITY);
    }

    #[test]
    fn a_soft_limit_and_files_in_memory_count() {
        let files = [
            ("proc/self/cgroup", "0::/job\n"),
            ("sys/fs/cgroup/job/memory.max", "9000\n"),
            ("sys/fs/cgroup/job/memory.high", "6000\n"),
            ("sys/fs/cgroup/job/memory.stat", "anon 1000\nfile 3000\nshmem 2000\nshmem_thp 5\n"),
        ];
        assert_eq!(left_by(&files, |limits| limits.in_cgroups()), 3000.0);
    }

    #[test]
    fn the_address_space_counts_what_is_mapped() {
        let files = [
            (
                "proc/self/limits",
                "Max data size  unlimited  unlimited\nMax address space  1000000000  unlimited\n",
            ),
            ("proc/self/status", "VmSize:\t  1000 kB\n"),
        ];
        assert_eq!(left_by(&files, |limits| limits.in_address_space(1)), 1e9 - 1_024_000.0 - ARENA);
    }
}
