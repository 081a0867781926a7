//! Too little memory is a refusal, never an abort.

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
