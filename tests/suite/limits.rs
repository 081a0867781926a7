//! Too little memory, or too few threads, is a refusal: never an abort or a hang.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::model::Model;
use crate::support::{Ran, Scratch, assert_mentions};

/// Runs a shell command with this much address space. `$0` is the program.
fn limited(scratch: &Scratch, megabytes: u32, script: &str) -> Ran {
    let script = format!(
        "ulimit -v {}; timeout 300 sh -c '{}' \"$0\"",
        megabytes * 1000,
        script.replace('\'', "\"")
    );
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_distoracle")]).current_dir(scratch.path(""));
    // Each thread has a stack, and the limits here are meant for two.
    shell.env("RAYON_NUM_THREADS", "2").output().unwrap().into()
}

#[test]
fn very_wide_rows_are_refused_in_bounded_memory() {
    let scratch = Scratch::new();
    for (start, cell, end, cause) in [
        ("", "1 ", "", "more columns than the limit"),
        ("", "1,", "", "more columns than the limit"),
        ("# ", "1 ", "", "no vertices"),
        ("a b {", "x:1,", "}", "attributes"),
    ] {
        scratch.write("line", [start, &cell.repeat(24_000_000 / cell.len()), end, "\n"].concat());
        let script = "for i in $(seq 30); do cat line; done | \"$0\" build - store";
        let ran = limited(&scratch, 700, script);
        assert_eq!(ran.code, Some(1), "{ran:?}");
        assert_mentions(ran.err, &[cause]);
    }
}

#[test]
fn a_graph_too_large_to_read_is_refused() {
    let ran =
        limited(&Scratch::new(), 400, "yes '1 2 3' | head -n 40000000 | \"$0\" build - store");
    assert_eq!(ran.code, Some(1), "{ran:?}");
    assert_mentions(ran.err, &["used up the memory"]);
}

#[test]
fn a_build_under_any_ulimit_succeeds_or_is_refused() {
    let scratch = Scratch::new();
    scratch.write("grid", Model::grid(170).edge_list());
    for options in ["-k 2", "--method hub-labels"] {
        let codes = [120, 220, 320, 420, 900].map(|megabytes| {
            let ran =
                limited(&scratch, megabytes, &format!("\"$0\" build grid store --force {options}"));
            assert!(
                ran.code == Some(0) || ran.code == Some(1) && ran.err.contains("of memory"),
                "{ran:?}"
            );
            ran.code
        });
        assert_eq!((codes[0], codes[4]), (Some(1), Some(0)));
    }
}

#[test]
fn no_limit_on_address_space_makes_a_command_panic_or_hang() {
    let scratch = Scratch::new();
    scratch.write("grid", Model::grid(60).edge_list());
    scratch.ok("build grid store", "");
    scratch.write("changes", "set v0 v1 2");
    for megabytes in [50, 60, 75, 100, 125, 150, 175, 200] {
        for command in
            ["build grid other --force", "verify store", "export store -", "update store changes"]
        {
            let ran = limited(&scratch, megabytes, &format!("\"$0\" {command}"));
            let is_refusal = ran.code == Some(1) && ran.err.contains("of memory");
            assert!(ran.code == Some(0) || is_refusal, "{megabytes} MB, {command}: {ran:?}");
        }
    }
}

#[test]
fn no_limit_on_threads_makes_a_command_panic_or_hang() {
    let scratch = Scratch::new();
    scratch.write("grid", Model::grid(10).edge_list());
    scratch.write("changes", "set v0 v1 2");
    // The limit does not bind root, and counts all threads of a user. So this takes a user who has none.
    let as_nobody = |threads: u32, command: &str| {
        let mut limited = Command::new("timeout");
        limited.args(["120", "setpriv", "--reuid=61234", "--regid=61234", "--clear-groups"]);
        limited.args(["prlimit", &format!("--nproc={threads}"), "./distoracle"]);
        limited
            .args(command.split(' '))
            .env("RAYON_NUM_THREADS", "2")
            .current_dir(scratch.path(""));
        limited.output().map(Ran::from).unwrap()
    };
    std::fs::copy(env!("CARGO_BIN_EXE_distoracle"), scratch.path("distoracle")).unwrap();
    std::fs::set_permissions(scratch.path(""), PermissionsExt::from_mode(0o777)).unwrap();
    if as_nobody(100, "build grid store").code != Some(0) {
        return eprintln!("SKIPPED: only root can run a command as another user");
    }
    for command in ["query store v0 v9", "build grid store --force", "update store changes"] {
        let codes = [1, 3, 5, 7, 9, 11, 13, 100].map(|threads| {
            let ran = as_nobody(threads, command);
            let is_refusal = ran.code == Some(1) && ran.err.contains("ulimit");
            assert!(ran.code == Some(0) || is_refusal, "{threads} threads, {command}: {ran:?}");
            ran.code
        });
        assert_eq!((codes[1], codes[7]), (Some(1), Some(0)));
    }
}

/// The megabytes that a refusal states after these words.
fn stated(refusal: &str, words: &str) -> Option<f64> {
    refusal.split_once(words)?.1.split_once(" MB")?.0.parse().ok()
}

#[test]
fn the_memory_that_a_refusal_states_is_enough() {
    let scratch = Scratch::new();
    scratch.write("grid", Model::grid(90).edge_list());
    for method in ["-k 2", "--method hub-labels", "--method stretch-2", "--method auto"] {
        for form in ["", "--packed"] {
            let build =
                |limit: f64| format!("build grid out --max-memory {limit}MB {method} {form}");
            let mut refusal = scratch.fails(&build(5.0), "");
            if let Some(planning) = stated(&refusal, "of memory; with ") {
                refusal = scratch.fails(&build(planning), "");
            }
            scratch.ok(&build(stated(&refusal, "needs about ").unwrap()), "");
            let out = scratch.path("out");
            std::fs::remove_file(&out).or_else(|_| std::fs::remove_dir_all(&out)).unwrap();
        }
    }
}

#[test]
fn a_full_disk_is_called_one_and_harms_no_store() {
    let scratch = Scratch::new();
    scratch.write("grid", Model::grid(30).edge_list());
    scratch.ok("build grid store", "");
    let on_small_disk = |script: &str| {
        let script = format!("mkdir -p disk && mount -t tmpfs -o size=8m none disk && {script}");
        let mut shell = Command::new("unshare");
        shell.args(["-rm", "sh", "-c", &script, env!("CARGO_BIN_EXE_distoracle")]);
        shell.current_dir(scratch.path("")).output().map(Ran::from)
    };
    if !on_small_disk("true").is_ok_and(|ran| ran.code == Some(0)) {
        return eprintln!("SKIPPED: this system lets no user mount a small disk");
    }
    let ran = on_small_disk(
        "cp -r store disk && cd disk && (cat /dev/zero >filler; echo add-vertex new | \"$0\" update store -; \
         \"$0\" compact store; \"$0\" pack store pack; rm filler; \"$0\" verify store)",
    );
    let ran = ran.unwrap();
    let errors: Vec<_> = ran.err.lines().filter(|line| line.starts_with("error")).collect();
    assert!(ran.code == Some(0) && errors.len() == 3, "{ran:?}");
    assert!(
        errors.iter().all(|error| error.contains("space") && !error.contains("damaged")),
        "{ran:?}"
    );
}
