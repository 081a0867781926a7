//! Each format's way of stating directions, and the warning where they are dropped.

use distoracle::Reader;
use distoracle::input::Format;

use crate::model::Model;
use crate::support::{Scratch, assert_mentions, flagged, listener, source};

/// The sorted arcs, or the error, and the warnings. ` / ` is a line break.
fn read(reader: Reader, text: &str) -> (String, String) {
    let (monitor, heard) = listener();
    let graph = reader.monitor(monitor).graph(source("roads", text.replace(" / ", "\n")));
    let arcs = graph.map_or_else(flagged, |graph| {
        let mut arcs: Vec<_> =
            graph.edges().map(|arc| format!("{}>{} {}", arc.u, arc.v, arc.weight)).collect();
        arcs.sort();
        arcs.join(", ")
    });
    (
        arcs,
        heard().lines().filter(|line| line.starts_with("warning")).collect::<Vec<_>>().join("\n"),
    )
}

fn directed() -> Reader {
    Reader::new().directed(true)
}

const GML: &str = "node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ]";
const LINKS: &str = r#""links":[{"source":1,"target":2}]"#;

#[test]
fn each_format_states_directions_its_own_way() {
    let (one_way, two_way, mixed) = ("1>2 1", "1>2 1, 2>1 1", "1>2 1, 2>1 1, 2>3 1");
    let graphml = |default, own| {
        format!(
            r#"<graphml><graph edgedefault="{default}"><edge source="1" target="2" {own}/><edge source="2" target="3" directed="true"/></graph></graphml>"#
        )
    };
    let gexf = r#"<gexf><graph defaultedgetype="directed"><nodes><node id="1"/><node id="2"/><node id="3"/></nodes><edges><edge source="1" target="2" type="mutual"/><edge source="2" target="3"/></edges></graph></gexf>"#;
    let market = "%%MatrixMarket matrix";
    for (text, arcs) in [
        ("1 2 / 3 2", "1>2 1, 3>2 1"),
        ("# Directed graph / 1 2", one_way),
        ("# Undirected graph / 1 2", two_way),
        ("% asym / 1 2", one_way),
        ("% sym / 1 2", two_way),
        ("p sp 3 2 / e 1 2 1 / a 2 3 1", mixed),
        ("p tw 2 1 / 1 2", two_way),
        ("*Vertices 3 / *Edges / 1 2 / *Arcs / 2 3", mixed),
        ("*Vertices 3 / *Arcslist / 2 3 / *Edgeslist / 1 2", mixed),
        ("*Vertices 2 / *Matrix / 0 1 / 0 0", one_way),
        (&format!("graph [ {GML} directed 1 ]"), one_way),
        (&format!("graph [ {GML} ]"), two_way),
        (&format!(r#"{{{LINKS},"directed":true}}"#), one_way),
        (&format!(r#"{{{LINKS},"directed":false}}"#), two_way),
        (&graphml("undirected", ""), mixed),
        (&graphml("directed", r#"directed="false""#), mixed),
        (gexf, mixed),
        (&format!("{market} coordinate pattern general / 2 2 1 / 1 2"), one_way),
        (&format!("{market} coordinate pattern symmetric / 2 2 1 / 2 1"), two_way),
        (&format!("{market} array real general / 2 2 / 0 / 0 / 1 / 0"), one_way),
    ] {
        assert_eq!(read(directed(), text), (arcs.into(), String::new()), "{text}");
    }
    assert_eq!(read(directed().format(Format::Metis), "2 1 / 2 / 1").0, two_way);
    assert_eq!(read(directed().format(Format::Adjacency), "0,1 / 7,0").0, "1>2 1, 2>1 7");
}

#[test]
fn columns_and_attributes_give_the_directions() {
    let one_way = || Reader::new().one_way("flow".parse().unwrap());
    let table = "u,v,flow,km / a,b,YES,1 / b,c,,2 / c,d,-1,3 / d,e,0,4";
    let records = r#"[{"from":"a","to":"b","flow":true,"km":1},{"from":"b","to":"c","km":2},{"from":"c","to":"d","flow":-1,"km":3},{"from":"d","to":"e","flow":"no","km":4}]"#;
    for text in [table, records] {
        assert_eq!(
            read(one_way(), text),
            ("a>b 1, b>c 2, c>b 2, d>c 3, d>e 4, e>d 4".into(), String::new())
        );
    }
    assert_mentions(
        read(one_way(), "u,v,flow / a,b,reversible").0,
        &["line 2", "reversible", "yes, no or -1"],
    );
    assert_mentions(read(one_way(), "u,v,oneway / a,b,yes").0, &["column \"flow\""]);
    assert_mentions(
        read(one_way(), r#"[{"from":"a","to":"b"}]"#).0,
        &["no edge has an attribute \"flow\""],
    );
    assert_mentions(read(one_way(), "p sp 2 1 / a 1 2 1").0, &["--one-way flow does not apply"]);

    let back = || Reader::new().reverse_weight("reverse_cost".parse().unwrap());
    let costs = "id,source,target,cost,reverse_cost / 1,a,b,-1,2 / 2,b,c,1,1 / 3,a,c,9,";
    let records = r#"[{"from":"a","to":"b","cost":-1,"reverse_cost":2},{"from":"b","to":"c","cost":1,"reverse_cost":1},{"from":"a","to":"c","cost":9}]"#;
    for text in [costs, records] {
        assert_eq!(read(back(), text), ("a>c 9, b>a 2, b>c 1, c>b 1".into(), String::new()));
        assert_eq!(
            read(back().directed(false), text),
            ("a>b 2, a>c 9, b>c 1".into(), String::new())
        );
        for reader in [Reader::new(), Reader::new().weight("cost".parse().unwrap())] {
            let error = read(reader, text).0;
            assert!(
                error.contains("--reverse-weight reverse_cost")
                    && !error.contains("--skip-invalid"),
                "{error}"
            );
        }
    }
}

#[test]
fn directions_that_matter_are_never_dropped_in_silence() {
    for (text, hint) in [
        ("from,to,minutes / a,b,1 / b,a,9", "--directed"),
        ("p sp 2 2 / a 1 2 1 / a 2 1 9", "--directed"),
        (r#"[{"from":"a","to":"b","km":1},{"from":"b","to":"a","km":9}]"#, "--directed"),
        ("u,v,length,oneway / 1,2,10,True / 2,3,10,True / 3,1,10,True", "--directed"),
        ("u,v,length,directed / 1,2,10,1", "--directed"),
        ("u,v,length,oneway / 1,2,10,yes / 2,3,10,no", "--one-way oneway"),
        ("u,v,weight,reverse_cost / 1,2,10,20", "--reverse-weight reverse_cost"),
        ("1 2 / 2 1 / 2 3 / 3 2 / 3 4", "--directed"),
    ] {
        let (edges, told) = read(Reader::new(), text);
        assert_mentions(&*told, &[hint, "--undirected"]);
        assert_eq!(told.lines().count(), 1, "{told}");
        assert_eq!(read(Reader::new().directed(false), text), (edges, String::new()));
    }
    for quiet in
        ["# Directed graph / 1 2 / 2 1", "1 2 / 2 3", "1 2 5 / 1 2 7", "u,v,km,oneway / 1,2,10,no"]
    {
        assert_eq!(read(Reader::new(), quiet).1, "", "{quiet}");
    }
    assert_mentions(
        read(directed(), "u,v,km,oneway / a,b,1,no").1,
        &["from \"b\" to \"a\"", "--one-way oneway"],
    );
    assert_eq!(
        read(directed(), "u,v,km,oneway / a,b,1,no / b,a,2,no"),
        ("a>b 1, b>a 2".into(), String::new())
    );
}

#[test]
fn the_command_line_builds_asks_edits_and_exports_one_way_streets() {
    let scratch = Scratch::new();
    scratch.write("ring", "u,v,length,oneway\n1,2,10,True\n2,3,10,True\n3,1,10,True\n");
    scratch.ok("build ring store --directed", "");
    assert_eq!(scratch.json("info store --json")["directed"], true);
    assert_eq!(scratch.ok("query store 2 1", ""), "20\n");
    assert_eq!(scratch.ok("within store 1 10", ""), "1\t0\n2\t10\n");
    assert_eq!(scratch.ok("within store 1 10 --reverse", ""), "1\t0\n3\t10\n");
    assert_eq!(scratch.ok("nearest store 1 --among - -n 1 --reverse", "2\n3\n"), "3\t10\n");
    scratch.ok("update store -", "set 2 1 3");
    assert_eq!(scratch.ok("query store --pairs -", "1 2\n2 1\n"), "1\t2\t10\n2\t1\t3\n");
    assert_mentions(scratch.fails("update store --graph ring --fresh", ""), &["--directed"]);
    assert_mentions(
        scratch.fails("build ring other --directed --method thorup-zwick", ""),
        &["no directed form"],
    );
    assert_mentions(
        scratch.fails("build - other --directed", ",a,b,c\na,0,1,2\nb,1,0,1\nc,2,1,0\n"),
        &["--format adjacency"],
    );

    let model = Model::for_seed(2, 30);
    drop(scratch.build(distoracle::Builder::new(), &model));
    scratch.ok("export store out.graphml", "");
    assert!(!scratch.run("export store out.tsv", "").err.contains("read back"));
    let [graphml, listed] = ["out.graphml", "out.tsv"]
        .map(|file| Model::from_graph(&directed().graph(scratch.path(file)).unwrap()));
    assert_eq!((&graphml, &listed.edges), (&model, &model.edges));
}
