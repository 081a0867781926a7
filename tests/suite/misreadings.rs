//! Files that once gave another graph than they hold, without a word.

use std::io::{Cursor, Write};

use distoracle::graph::GraphBuilder;
use distoracle::{Builder, Changes, ErrorKind, Graph, Reader};
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::model::{Model, rng};
use crate::support::{Scratch, assert_mentions, describe, listener, outcome};

/// The graph, and what was said about it.
fn read(name: &str, bytes: impl AsRef<[u8]>) -> (String, String) {
    let (monitor, heard) = listener();
    (outcome(&Reader::new().monitor(monitor), name, bytes), heard())
}

fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_heading_with_unknown_words_is_no_certain_weight_among_several() {
    for unit in ["vmax_km_h", "tempo_km", "toll_zone_m"] {
        let (_, told) = read("roads", format!("source,target,SHP_LNG2,FLG,{unit}\na,b,9,100,30"));
        assert_mentions(told, &["warning: ", unit, "name the weight with --weight"]);
    }
    let (_, told) = read("roads", "source,target,SHP_LNG,vmax_km_h\na,b,100,30\nb,c,60,50");
    assert_mentions(told, &["warning: ", r#""SHP_LNG" ("100", "60")"#]);
    assert!(!read("roads", "source,target,FLG,length_m\na,b,1,30").1.contains("warning"));
}

#[test]
fn the_exact_outer_key_of_a_json_element_wins() {
    for (json, graph) in [
        (r#"{"edges":[{"source":"a","target":"b","data":{"source":"osm"}}]}"#, "a-b 1"),
        (r#"{"edges":[{"Source":"osm","source":"a","target":"b"}]}"#, "a-b 1"),
        (r#"{"edges":[{"from":"a","to":"b","data":{"source":"x","target":"y"}}]}"#, "a-b 1"),
        (r#"{"nodes":[{"ID":"x","id":"a"}],"edges":[]}"#, "a"),
        (r#"{"nodes":[{"key":"a","attributes":{"id":"x"}}],"edges":[]}"#, "a"),
    ] {
        assert_eq!(read("graph.json", json).0, graph, "{json}");
    }
}

#[test]
fn d3_links_go_by_name_or_by_position() {
    for (key, u, v) in [("name", "\"a\"", "\"b\""), ("id", "0", "1")] {
        let nodes = format!(r#""nodes":[{{"{key}":"a"}},{{"{key}":"b"}},{{"{key}":"c"}}]"#);
        let links = format!(r#""links":[{{"source":{u},"target":{v},"value":3}}]"#);
        for json in [format!("{{{nodes},{links}}}"), format!("{{{links},{nodes}}}")] {
            assert_eq!(
                outcome(&Reader::new().names(key), "graph.json", &json),
                "a-b 3; c",
                "{json}"
            );
            let expected = if key == "id" { "--names id" } else { "a-b 3; c" };
            assert_mentions(read("graph.json", &json).0, &[expected]);
        }
    }
    let unclear = r#"{"nodes":[{"id":1},{"id":2}],"links":[{"source":0,"target":1}]}"#;
    assert_mentions(read("graph.json", unclear).0, &["no node's id", "add that node"]);
}

#[test]
fn no_file_in_a_zip_is_passed_over_unnoticed() {
    let (routes, licence) = (("licensed_routes.csv", "a,b,1"), ("LICENSE-MIT", "Permission"));
    assert_eq!(read("g.zip", zipped(&[routes, licence])).0, "a-b 1");
    let (_, told) = read("g.zip", zipped(&[routes, ("old.csv", "x,y,1")]));
    assert_mentions(told, &["warning: ", "licensed_routes.csv"]);
}

#[test]
fn formulas_without_a_saved_value_are_told() {
    let workbook = |value: &str| {
        let sheet = format!(
            r#"<worksheet><sheetData><row r="1"><c r="A1"><v>1</v></c><c r="B1"><v>2</v></c>
            <c r="C1"><f>A1+B1</f>{value}</c></row></sheetData></worksheet>"#
        );
        let relations = |target: &str, kind: &str| {
            format!(
                r#"<Relationships><Relationship Id="r" Target="{target}" Type=
                "http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"/>
                </Relationships>"#
            )
        };
        zipped(&[
            ("_rels/.rels", &relations("xl/workbook.xml", "officeDocument")),
            (
                "xl/workbook.xml",
                r#"<workbook><sheets><sheet name="S" r:id="r"/></sheets></workbook>"#,
            ),
            ("xl/_rels/workbook.xml.rels", &relations("worksheets/s.xml", "worksheet")),
            ("xl/worksheets/s.xml", &sheet),
        ])
    };
    for unsaved in ["", "<v></v>", "<v/>"] {
        let (graph, told) = read("g.xlsx", workbook(unsaved));
        assert_mentions(graph + &told, &["warning: ", "no saved value", "row 1, column 3"]);
    }
    let (graph, told) = read("g.xlsx", workbook("<v>3</v>"));
    assert!(graph == "1-2 3" && !told.contains("saved value"), "{graph} {told}");
}

#[test]
fn a_weight_for_each_period_is_told() {
    let gexf = r#"<gexf><graph mode="dynamic"><nodes><node id="a"/><node id="b"/></nodes><edges>
        <edge source="a" target="b"><attvalues><attvalue for="weight" value="2" start="2001"/>
        <attvalue for="weight" value="7" start="2002"/></attvalues></edge></edges></graph></gexf>"#;
    assert_mentions(read("graph.gexf", gexf).1, &["warning: ", "dynamic"]);
}

#[test]
fn a_street_can_be_closed_from_both_ends() {
    let scratch = Scratch::new();
    let oracle = scratch.build(Builder::new(), &Model::grid(2));
    let twice = oracle.apply(Changes::new().remove("v0", "v1").remove("v0", "v1"));
    assert_eq!(twice.unwrap_err().kind(), ErrorKind::NoSuchEdge);
    let report = oracle.apply(Changes::new().remove("v0", "v1").remove("v1", "v0")).unwrap();
    assert_eq!(report.effect.edges_removed, 1);
}

#[test]
fn any_graph_comes_back_from_export_or_the_user_is_told() {
    const PIECES: [&str; 30] = [
        "a",
        "b",
        "1",
        "0",
        "2",
        "",
        " ",
        "\u{A0}",
        "\u{FEFF}",
        "\r",
        "\n",
        "\t",
        "\"",
        ",",
        ";",
        "#",
        "%",
        "*Vertices",
        "{\"a\":1}",
        "<?xml",
        "[[",
        "source",
        "target",
        "p",
        "graph [",
        "NA",
        "ö",
        "&",
        "sep=",
        "\u{1A}",
    ];
    let (scratch, mut intact) = (Scratch::new(), 0);
    for seed in 0..150 {
        let (rng, mut builder) = (&mut rng(seed), GraphBuilder::new());
        let mut name = |_| -> String {
            let pieces = if rng.random_bool(0.6) { &PIECES[..5] } else { &PIECES };
            (0..rng.random_range(1..3)).map(|_| *pieces.choose(rng).unwrap()).collect()
        };
        let names: Vec<String> = (0..2 + seed % 4).map(&mut name).collect();
        for (weight, pair) in (seed % 3..).zip(names.windows(2)) {
            builder.add_edge(&pair[0], &pair[1], weight).unwrap();
        }
        let graph = builder.finish().unwrap();
        Builder::new().packed(true).force(true).build(&graph, scratch.path("pack")).unwrap();
        for file in ["out.tsv", "out.graphml"] {
            let ran = scratch.run(&format!("export pack {file} --quiet"), "");
            if ran.err.is_empty() {
                let read = Graph::read(scratch.path(file)).unwrap();
                assert_eq!(describe(&read), describe(&graph), "{names:?} in {file}");
                intact += 1;
            } else {
                let way = if file == "out.tsv" { ".graphml" } else { "write an edge list" };
                assert_mentions(ran.err, &[way]);
            }
        }
    }
    assert!((200..300).contains(&intact), "{intact}");
}
