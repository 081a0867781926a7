//! The command line's contract: arguments, output and exit codes.

use std::io::{BufRead, BufReader, Write};

use distoracle::Graph;
use serde_json::json;

use crate::model::Model;
use crate::support::{Ran, Scratch, assert_mentions, describe, listing};

/// An exact store, so that the answers are known.
fn town() -> Scratch {
    let scratch = Scratch::new();
    scratch.ok(
        "build - store -k 1",
        "from,to,km\nmill,quay,0.1\nquay,fort,0.2\nfort,pier,0.3\nisle,rock,1\n",
    );
    scratch
}

#[test]
fn build_says_what_it_read_what_it_expects_and_what_it_made() {
    let ran = Scratch::new().run("build - store", "a b 1\nb c 2\n");
    let lines: Vec<&str> = ran.err.lines().collect();
    assert!(ran.code == Some(0) && lines.len() == 2, "{ran:?}");
    assert_mentions(lines[0], &["edge-list", "3 vertices, 2 edges"]);
    assert_mentions(lines[1], &["predicted size at k = 3"]);
    assert_mentions(ran.out, &["built store", "3 vertices", "<= 5d"]);
}

#[test]
#[cfg(unix)]
fn the_readme_shows_what_its_commands_print() {
    let (scratch, readme) = (Scratch::new(), include_str!("../../README.md"));
    let between = |start, end| readme.split_once(start).unwrap().1.split_once(end).unwrap().0;
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
    std::os::unix::fs::symlink(examples, scratch.path("examples")).unwrap();
    scratch.ok(between("cargo run --release --", "#"), "");
    let blocks =
        readme.split("```console\n$ ").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    for example in blocks.flat_map(|block| block.split("$ ")) {
        let (line, expected) = example.split_once('\n').unwrap();
        let script = format!("distoracle() {{ \"$0\" \"$@\"; }}; {line}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_distoracle")]).current_dir(scratch.path(""));
        let ran = shell.output().unwrap();
        assert!(ran.status.success(), "{line}: {ran:?}");
        assert_eq!(String::from_utf8_lossy(&ran.stdout), expected, "{line}");
    }
}

#[test]
fn a_build_points_to_exact_answers_and_info_names_the_order() {
    let scratch = Scratch::new();
    for (options, has_hint, order) in [
        ("", true, json!(null)),
        ("--method thorup-zwick", false, json!(null)),
        ("--method auto", false, json!("separators")),
        ("--order importance", false, json!("importance")),
    ] {
        let summary = scratch.ok(&format!("build - store --force {options}"), "a b 1\nb c 2\n");
        assert_eq!(summary.contains("--method auto"), has_hint, "{summary}");
        assert_eq!(scratch.json("info store --json")["order"], order);
    }
    assert_mentions(scratch.ok("info store", ""), &["importance"]);
}

#[test]
fn errors_exit_with_1_and_usage_with_2() {
    let scratch = town();
    assert_mentions(scratch.fails("build - other", "a b 2\nb c -1\n"), &["standard input, line 2"]);
    assert_mentions(scratch.fails("build - store", "a b\n"), &["--force"]);
    assert_mentions(
        scratch.fails("query store mill quai", ""),
        &["unknown vertex \"quai\"; did you mean \"quay\"?"],
    );
    assert_mentions(scratch.fails("query nowhere a b", ""), &["nowhere does not exist"]);
    assert_mentions(Scratch::new().fails("build - .", "a b\n"), &["current folder"]);
    assert_eq!(listing(&scratch.path("")), ["store"]);
    for usage in [
        "",
        "query store",
        "query store a",
        "query store a b --pairs x",
        "build - s -k 0",
        "build - s --max-size big",
        "update store",
    ] {
        assert_eq!(scratch.run(usage, "").code, Some(2), "{usage}");
    }
}

#[test]
fn read_commands_print_the_same_from_a_store_and_a_packed_file() {
    let scratch = town();
    scratch.ok("pack store pack", "");
    scratch.write("list", "pier\nisle\nquay\n");
    for (arguments, input, expected) in [
        ("query @ mill pier", "", "0.6\n"),
        ("query @ mill isle", "", "inf\n"),
        ("query @ mill pier --bounds --mode tight", "", "0.6\t0.6\n"),
        ("query @ mill isle --json", "", "{\"u\":\"mill\",\"v\":\"isle\",\"distance\":null}\n"),
        (
            "query @ mill quay --json --bounds",
            "",
            "{\"u\":\"mill\",\"v\":\"quay\",\"distance\":0.1,\"lower_bound\":0.1,\"exact\":true,\"center\":\"mill\"}\n",
        ),
        (
            "query @ --pairs -",
            "pier mill\nrock mill\nmill mill\n",
            "pier\tmill\t0.6\nrock\tmill\tinf\nmill\tmill\t0\n",
        ),
        (
            "query @ --pairs - --bounds --mode exact",
            "pier,mill\nrock,mill\n",
            "pier\tmill\t0.6\t0.6\nrock\tmill\tinf\tinf\n",
        ),
        ("query @ --pairs -", "", ""),
        ("path @ mill fort", "", "mill\t0\nquay\t0.1\nfort\t0.3\n"),
        ("path @ mill isle", "", ""),
        (
            "matrix @ --from - --to list",
            "mill\nrock\n",
            ",pier,isle,quay\nmill,0.6,inf,0.1\nrock,inf,1,inf\n",
        ),
        ("nearest @ mill --among list", "", "quay\t0.1\npier\t0.6\n"),
        ("nearest @ mill --among list -n 1 --mode exact", "", "quay\t0.1\n"),
        (
            "nearest @ fort -n 2 --json",
            "",
            "{\"name\":\"fort\",\"distance\":0}\n{\"name\":\"quay\",\"distance\":0.2}\n",
        ),
        (
            "path @ isle rock --json",
            "",
            "{\"name\":\"isle\",\"distance\":0}\n{\"name\":\"rock\",\"distance\":1}\n",
        ),
        ("within @ quay 0.25", "", "quay\t0\nmill\t0.1\nfort\t0.2\n"),
        ("within @ rock inf", "", "rock\t0\nisle\t1\n"),
        ("vertices @", "", "mill\nquay\nfort\npier\nisle\nrock\n"),
        ("export @ -", "", "mill\tquay\t0.1\nquay\tfort\t0.2\nfort\tpier\t0.3\nisle\trock\t1\n"),
        (
            "matrix @ --from -",
            "rock\n",
            ",mill,quay,fort,pier,isle,rock\nrock,inf,inf,inf,inf,1,0\n",
        ),
        ("query @ --pairs - --skip-unknown", "x mill\nmill quay\nquay y\n", "mill\tquay\t0.1\n"),
        ("verify @", "", "ok: every record is whole, and all 6 labels fit the stored graph\n"),
    ] {
        for store in ["store", "pack"] {
            assert_eq!(
                scratch.ok(&arguments.replace('@', store), input),
                expected,
                "{arguments} on {store}"
            );
        }
    }
    let info = scratch.json("info pack --json");
    let expected = json!({"vertices": 6, "edges": 4, "components": 2, "method": "thorup-zwick", "k": 1, "label_entries": 20,
        "bytes": scratch.path("pack").metadata().unwrap().len(), "format_version": 1, "generation": 1});
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&info[key], value, "{key}"));
}

#[test]
fn a_bad_pair_names_its_line_after_the_answers_before_it() {
    for bad in ["mill nowhere", "mill"] {
        let ran = town().run("query store --pairs -", &format!("mill quay\n{bad}\nmill fort\n"));
        assert_eq!((ran.code, ran.out.as_str()), (Some(1), "mill\tquay\t0.1\n"));
        assert_mentions(ran.err, &["standard input, line 2"]);
    }
}

#[test]
fn each_pair_of_a_conversation_is_answered_before_the_next_is_sent() {
    let scratch = town();
    let mut child = scratch.command("query store --pairs -").spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (pair, answer) in [("mill\tquay", "0.1"), ("quay\tpier", "0.5")] {
        writeln!(input, "{pair}").unwrap();
        assert_eq!(output.next().unwrap().unwrap(), format!("{pair}\t{answer}"));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = town();
    scratch.write("pairs", "mill quay\n".repeat(100_000));
    for arguments in [
        "query store --pairs pairs",
        "info store",
        "vertices store",
        "export store -",
        "trees store -",
        "completions bash",
        "verify store",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::from(scratch.command(arguments).stdout(writer).output().unwrap());
        assert_eq!((ran.code, ran.err.as_str()), (Some(0), ""), "{arguments}");
    }
}

#[test]
fn eight_queries_started_together_all_succeed() {
    let scratch = town();
    let children: Vec<_> =
        (0..8).map(|_| scratch.command("query store mill pier").spawn().unwrap()).collect();
    children
        .into_iter()
        .for_each(|child| assert_eq!(child.wait_with_output().unwrap().stdout, b"0.6\n"));
}

#[test]
fn names_stay_text_in_every_output() {
    let (scratch, names) =
        (Scratch::new(), "\"a\tb\"\n\"two\nlines\"\n=SUM(1)\n\"#x, \"\"y\"\"\"\n");
    scratch.write(
        "graph",
        "from,to\n\"a\tb\",\"two\nlines\"\n\"two\nlines\",=SUM(1)\n\"#x, \"\"y\"\"\",=SUM(1)\n",
    );
    scratch.ok("build graph a&store -k 1", "");
    assert_eq!(
        scratch.ok("nearest a&store =SUM(1) --among -", names),
        "=SUM(1)\t0\ntwo\\nlines\t1\n#x, \"y\"\t1\na\\tb\t2\n"
    );
    let matrix = scratch.ok("matrix a&store --from - --to -", names);
    assert!(
        matrix.starts_with(",\"a\tb\",\"two\nlines\",\"'=SUM(1)\",\"#x, \"\"y\"\"\"\n"),
        "{matrix}"
    );
    let line = scratch.ok("query a&store --pairs - --json", "\"a\tb\",\"two\nlines\"\n");
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&line).unwrap(),
        json!({"u": "a\tb", "v": "two\nlines", "distance": 1})
    );
    assert_mentions(scratch.ok("eval a&store --plot -", ""), &["<svg", "a&amp;store"]);

    // Windows allows no such file name.
    if cfg!(unix) {
        scratch.ok("pack a&store <b>", "");
        assert_mentions(scratch.ok("eval <b> --plot -", ""), &["&lt;b&gt;"]);
    }

    scratch.ok("spanner graph spanner", "");
    scratch.ok("trees a&store trees", "");
    for written in ["spanner", "trees"] {
        assert_eq!(
            describe(&Graph::read(scratch.path(written)).unwrap()),
            describe(&Graph::read(scratch.path("graph")).unwrap())
        );
    }
}

#[test]
fn update_says_what_it_did() {
    let scratch = town();
    assert_mentions(
        scratch.ok("update store -", "set isle rock 2\n"),
        &["repaired in place: 2 of 6 labels", "generation 2"],
    );
    assert_mentions(
        scratch.ok("update store -", "set isle rock 2\n"),
        &["no difference: 0 of 6", "generation 2"],
    );
    assert_mentions(
        scratch.ok("update store --graph -", "mill quay 0.125\n"),
        &["rebuilt", "generation 3"],
    );
    assert_mentions(scratch.ok("compact store", ""), &["compacted"]);
    assert_eq!(scratch.ok("query store mill quay", ""), "0.125\n");
}

#[test]
fn update_counts_its_effect_and_a_dry_run_changes_nothing() {
    let scratch = town();
    let effect = "vertices: 1 added (\"qay\"), 4 removed (\"fort\", \"pier\", \"isle\", ...); edges: 1 added, 3 removed, 1 reweighted";
    let edited = "mill quay 0.5\nmill qay 1\n";
    assert_mentions(scratch.ok("update store --graph - --dry-run", edited), &[effect]);
    assert_eq!(scratch.json("info store --json")["generation"], 1);
    let ran = scratch.run("update store --graph -", edited);
    assert_mentions(ran.err, &[effect]);
    assert_mentions(ran.out, &["7 of 7 labels written"]);
}

#[test]
fn a_packed_build_exports_a_graph_that_builds_again_whole() {
    let scratch = Scratch::new();
    scratch.ok("build - pack --packed", "p sp 3 2\na 1 2 5\na 2 1 5\n");
    scratch.ok("export pack graph.graphml", "");
    scratch.ok("build graph.graphml store", "");
    assert_eq!(scratch.ok("matrix store", ""), ",1,2,3\n1,0,5,inf\n2,5,0,inf\n3,inf,inf,0\n");
    assert_mentions(scratch.run("export pack -", "").err, &["isolated vertices"]);
    assert_mentions(scratch.fails("export pack pack", ""), &["is the input"]);
}

#[test]
fn slips_get_a_hint_and_skipped_pairs_a_count() {
    let scratch = town();
    scratch.write("town.csv", "a,b\n");
    assert_mentions(scratch.fails("query town.csv a b", ""), &["`distoracle build`"]);
    assert_mentions(
        scratch.fails("update store -", "remove-vertex Old Square"),
        &["in quotes, as in \"Old Square\""],
    );
    assert_mentions(scratch.fails("update store -", "set mill Old Square"), &["in quotes"]);
    let ran = scratch.run("query store --pairs - --skip-unknown -q", "mill quay\nx mill\nquay y\n");
    assert_mentions(ran.err, &["skipped 2 pairs", "\"x\" on line 2"]);
}

#[test]
fn auto_says_what_it_chose_and_rebuild_changes_the_method() {
    let scratch = Scratch::new();
    let ran = scratch.run("build - store --method auto", &Model::grid(5).edge_list());
    assert_mentions(ran.err, &["chose hub-labels", "predicted size of hub-labels"]);
    assert_mentions(ran.out, &["answers are exact"]);
    assert_eq!(scratch.ok("query store v0 v24 --bounds", ""), "8\t8\n");
    assert_eq!(scratch.json("eval store --json")["lookup"]["random"]["worst"], 1.0);
    for (options, method, k, version) in [
        ("", "hub-labels", 1, 4),
        ("--method thorup-zwick", "thorup-zwick", 3, 5),
        ("-k 2", "thorup-zwick", 2, 5),
        ("", "thorup-zwick", 2, 5),
    ] {
        assert_mentions(
            scratch.run(&format!("rebuild store {options}"), "").err,
            &["ids have changed"],
        );
        let info = scratch.json("info store --json");
        assert_eq!(
            json!([info["method"], info["k"], info["format_version"]]),
            json!([method, k, version])
        );
    }
}

#[test]
fn sparse_graphs_state_their_guarantee_and_size() {
    let scratch = Scratch::new();
    scratch.write("graph", Model::petersen().edge_list());
    assert_mentions(scratch.ok("spanner graph out -k 2", ""), &["wrote 15 edges", "min(3d, d+4)"]);
    assert_mentions(
        scratch.ok("spanner graph out --method two-one", ""),
        &["wrote 15 edges", "2d+1"],
    );
    let ran = scratch.run("emulator graph - -k 2", "");
    assert_mentions(ran.err, &[&format!("wrote {} edges", ran.out.lines().count()), "d+4"]);
    assert_mentions(scratch.fails("emulator - out", "a b 2\n"), &["--unweighted"]);
    assert_mentions(scratch.fails("spanner graph graph", ""), &["is the input"]);
}

#[test]
fn eval_reports_every_mode() {
    let scratch = Scratch::new();
    scratch.ok("build - store", &Model::grid(12).edge_list());
    let report = scratch.json("eval store --json --samples 200");
    let mean = |mode: &str| report[mode]["random"]["mean"].as_f64().unwrap();
    assert!(mean("exact") == 1.0 && mean("tight") <= mean("lookup"));
    assert_eq!(
        (&report["tight"]["random"]["pairs"], &report["tight"]["by_rank"][7]["rank"]),
        (&json!(200), &json!(128))
    );
    assert_mentions(scratch.ok("eval store", ""), &["random pairs", "tight by rank", "p99"]);
}

#[test]
fn every_command_shows_an_example() {
    let scratch = Scratch::new();
    let help = scratch.ok("--help", "");
    let commands: Vec<&str> = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next())
        .collect();
    for command in commands
        .iter()
        .filter(|command| help.contains(&format!("\n  {command} ")) && **command != "help")
    {
        assert_mentions(
            scratch.ok(&format!("{command} --help"), ""),
            &["Example", &format!("distoracle {command} ")],
        );
        assert_mentions(scratch.ok("completions bash", ""), &[command]);
    }
    assert!(commands.len() >= 15);
}
