//! Edge ids, measures, no-through vertices and dead ends on the command line.

use crate::support::{Scratch, assert_mentions};

const RIVER: &str = "link,from,to,minutes,metres,oneway\n\
                     bridge,a,b,3,900,no\ntunnel,a,b,7,400,no\nlane,b,c,1,0.5,yes\n";

#[test]
fn paths_name_their_edges_and_sums_follow_them() {
    let scratch = Scratch::new();
    let built =
        scratch.run("build - store --one-way oneway --edge-ids link --measure metres", RIVER);
    assert_mentions(built.err, &["1 vertex of 3 lies outside", "vertices --largest-component"]);
    let mut inside: Vec<_> =
        scratch.ok("vertices store --largest-component", "").lines().map(String::from).collect();
    inside.sort();
    assert_eq!(inside, ["a", "b"]);
    scratch.ok("pack store pack", "");
    scratch.write("closed", "remove-edge bridge");
    scratch.write("ends", "a\nc");
    for (command, input, expected) in [
        ("path pack a c", "", "a\t0\t\t0\nb\t3\tbridge\t900\nc\t4\tlane\t900.5\n"),
        ("query pack a c --along metres", "", "900.5\n"),
        (
            "query store --pairs - --along metres --assuming closed",
            "b a\nc a",
            "b\ta\t400\nc\ta\tinf\n",
        ),
        ("matrix store --from ends --to ends --along metres", "", ",a,c\na,0,900.5\nc,inf,0\n"),
    ] {
        assert_eq!(scratch.ok(command, input), expected);
    }
    let last = scratch.ok("path store a b --json", "");
    assert!(last.ends_with(
        "{\"name\":\"b\",\"distance\":3,\"edge\":\"bridge\",\"measures\":{\"metres\":900}}\n"
    ));
    assert_mentions(
        scratch.fails("query store a c --along km", ""),
        &["only \"metres\"", "--measure km"],
    );

    let newer = RIVER.replace("7,400", "7,410");
    assert_mentions(
        scratch.run("update store --graph -", &newer).err,
        &["0 removed, 2 reweighted"],
    );
    for file in ["out.tsv", "out.graphml"] {
        assert!(!scratch.run(&format!("export store {file}"), "").err.contains("warning"));
        assert_mentions(
            scratch.ok(&format!("update store --graph {file} --directed"), ""),
            &["no difference"],
        );
        scratch.ok(
            &format!("build {file} copy --force --directed --edge-ids id --measure metres"),
            "",
        );
        assert_eq!(scratch.ok("query copy b a --along metres --assuming closed", ""), "410\n");
    }
}

#[test]
fn no_through_vertices_come_from_a_list_or_from_tntp_and_outlast_a_reload() {
    let (scratch, roads) = (Scratch::new(), "a zone 1\nzone b 1\na b 5\n");
    scratch.write("zones", "zone\nzome");
    assert_mentions(
        scratch.fails("build - store --no-through zones", roads),
        &["zones, line 2", "zome"],
    );
    scratch.write("zones", "zone");
    scratch.ok("build - store --no-through zones", roads);
    scratch.ok("update store --graph -", &roads.replace('5', "6"));
    assert_eq!(
        [scratch.ok("query store b a", ""), scratch.ok("vertices store --no-through", "")],
        ["6\n", "zone\n"]
    );
    assert_mentions(scratch.run("export store -", "").err, &["vertices --no-through"]);
    scratch.write("none", "");
    let emptied = scratch.run("update store --graph - --no-through none", roads);
    assert_mentions(emptied.err, &["none lists no vertex"]);
    assert_eq!(scratch.ok("query store b a", ""), "2\n");

    let tntp = "<NUMBER OF LINKS> 3\n<FIRST THRU NODE> 2\n<END OF METADATA>\n\
                ~\tinit_node\tterm_node\tlength\t;\n\t2\t1\t1\t;\n\t1\t3\t1\t;\n\t2\t3\t5\t;\n";
    assert_mentions(
        scratch.run("build - plain", tntp).err,
        &["zones", "--directed keeps paths out"],
    );
    assert!(!scratch.run("build - zoned --directed", tntp).err.contains("warning"));
    assert_eq!(scratch.ok("query zoned 2 3", ""), "5\n");
}
