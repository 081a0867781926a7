//! The limits that Linux sets on this process's memory: `ulimit`, and its control groups.

use std::path::Path;

/// Address space that a build takes and never fills: stacks, and the allocator's reserves.
const UNFILLED: u64 = 192 << 20;

/// The bytes that can still be had, if anything limits them. `root` holds `proc` and `sys`.
pub(super) fn room(root: &Path) -> Option<u64> {
    let read =
        |name: &str| std::fs::read_to_string(root.join("proc/self").join(name)).unwrap_or_default();
    let (limits, groups) = (read("limits"), read("cgroup"));
    let held = number_after(&read("status"), "VmRSS:").unwrap_or(0) * 1024;
    let by_ulimit = ["Max address space", "Max data size"]
        .into_iter()
        .filter_map(|name| Some(number_after(&limits, name)?.saturating_sub(held + UNFILLED)));
    let mounted = root.join("sys/fs/cgroup");
    by_ulimit.chain(groups.lines().filter_map(|line| room_in_group(&mounted, line))).min()
}

/// `line` names a hierarchy and the process's group in it. A limit on any group above holds too.
fn room_in_group(mounted: &Path, line: &str) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let (top, limit, usage, cache) = match controllers {
        "" => {
            (mounted.to_owned(), "memory.max", "memory.current", ["active_file ", "inactive_file "])
        }
        _ if controllers.split(',').any(|name| name == "memory") => (
            mounted.join("memory"),
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            ["total_active_file ", "total_inactive_file "],
        ),
        _ => return None,
    };
    let room = |group: &Path| {
        let number = |file: &str, name| {
            number_after(&std::fs::read_to_string(top.join(group).join(file)).ok()?, name)
        };
        // The system gives cached files up when memory is needed.
        let cached: u64 = cache.into_iter().filter_map(|name| number("memory.stat", name)).sum();
        Some(number(limit, "")?.saturating_sub(number(usage, "")?.saturating_sub(cached)))
    };
    Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
}

/// The number that follows `name` at the start of a line; `None` for "max" and "unlimited" too.
fn number_after(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            std::fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(name), text).unwrap();
        }
        room(root.path())
    }

    #[test]
    fn the_tightest_group_above_the_process_counts_and_cached_files_are_free() {
        let unified = [
            ("proc/self/cgroup", "0::/user/app\n"),
            ("sys/fs/cgroup/user/app/memory.max", "max\n"),
            ("sys/fs/cgroup/user/app/memory.current", "10\n"),
            ("sys/fs/cgroup/user/memory.max", "1000\n"),
            ("sys/fs/cgroup/user/memory.current", "900\n"),
            ("sys/fs/cgroup/user/memory.stat", "anon 600\ninactive_file 200\nactive_file 100\n"),
        ];
        assert_eq!((room_with(&unified[..3]), room_with(&unified)), (None, Some(400)));
        let legacy = [
            ("proc/self/cgroup", "5:cpu:/other\n4:memory:/job\n"),
            ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "500\n"),
            ("sys/fs/cgroup/memory/job/memory.usage_in_bytes", "120\n"),
        ];
        assert_eq!(room_with(&legacy), Some(380));
    }

    #[test]
    fn a_limit_on_address_space_counts() {
        let limits = "Max data size  unlimited  unlimited  bytes\nMax address space  1000000000  unlimited  bytes\n";
        let files = [("proc/self/limits", limits), ("proc/self/status", "VmRSS:\t  100 kB\n")];
        assert_eq!(room_with(&files), Some(1_000_000_000 - 102_400 - UNFILLED));
    }
}
