//! The graph formats other than tables, and the limits of all.

use std::io::Read;

use distoracle::{Reader, Source};

use crate::support::{assert_mentions, listener, outcome};

/// ` / ` stands for a line break. The name gives no hint.
fn read(text: &str) -> String {
    outcome(&Reader::new(), "file.gr", text.replace(" / ", "\n"))
}

fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        match expected.strip_prefix("error: ") {
            Some(parts) => assert_mentions(
                read(text),
                &[&["error: file.gr"][..], &parts.split(" + ").collect::<Vec<_>>()].concat(),
            ),
            None => assert_eq!(read(text), *expected, "{text}"),
        }
    }
}

#[test]
fn dimacs_and_pace() {
    check(&[
        ("c roads / p sp 3 2 / a 1 2 5 / a 2 1 5", "1-2 5; 3"),
        ("p edge 3 2 / n 1 7 / e 1 2 / e 03 2", "1-2 1; 2-3 1"),
        ("p tw 4 2 / 1 2 / c remark / 2 3", "1-2 1; 2-3 1; 4"),
        ("a 0 2 7 / a 2 5 0", "0-2 7; 2-5 0"),
        ("p sp 2 1 / a 0 2 4", "error: line 2 + range 1 to 2"),
        ("p sp 3 4 / a 1 2 5 / a 2 1 5", "error: cut short + 4 arcs declared, 2 found"),
        ("p sp 3 2 / a 1 2 5 / a 2 1", "error: line 3 + weight"),
    ]);
}

#[test]
fn metis_in_every_form() {
    check(&[
        ("% remark / 4 2 / 2 / 1 3 / 2 / ", "1-2 1; 2-3 1; 4"),
        ("3 3 / 2 3 / 1 3 / 1 2", "1-2 1; 1-3 1; 2-3 1"),
        ("4 1 /  / 3 / 2 /  / ", "2-3 1; 1; 4"),
        ("3 2 1 / 2 5 / 1 5 3 6 / 2 6", "1-2 5; 2-3 6"),
        ("3 2 10 / 9 2 / 9 1 3 / 9 2", "1-2 1; 2-3 1"),
        ("3 2 011 2 / 9 8 2 5 / 9 8 1 5 3 6 / 9 8 2 6", "1-2 5; 2-3 6"),
        ("3 2 100 / 7 2 / 7 1 3 / 7 2", "1-2 1; 2-3 1"),
        ("3 2 111 / 7 9 2 5 / 7 9 1 5 3 6 / 7 9 2 6", "1-2 5; 2-3 6"),
        ("6 5 / 2 / 1 3 / 2 4", "error: cut short + 6 vertices declared, 3 found"),
    ]);
    assert_eq!(outcome(&Reader::new(), "edges.graph", "5 6\n6 7\n7 8\n"), "5-6 1; 6-7 1; 7-8 1");
    assert_mentions(outcome(&Reader::new(), "x.graph", "3 1\n2\n3\n\n"), &["both of its ends"]);
}

#[test]
fn matrix_market() {
    check(&[
        (
            "%MatrixMarket matrix coordinate integer symmetric / 3 3 2 / 2 1 4 / 3 2 6",
            "1-2 4; 2-3 6",
        ),
        ("%%MatrixMarket matrix coordinate pattern general / % remark / 3 3 1 / 1 2", "1-2 1; 3"),
        ("%%MatrixMarket matrix coordinate real symmetric / 2 2 2 / 1 1 -3 / 2 1 .5", "1-2 0.5"),
        (
            "%%MatrixMarket matrix coordinate real symmetric / 2 2 1 / 2 1 -1",
            "error: line 3 + --unweighted",
        ),
        ("%%MatrixMarket matrix coordinate real symmetric / 2 2 1 / 2 1 2.5D+01", "1-2 25"),
        ("%%MatrixMarket matrix array real general / 2 2 / 9 / 3 / 4 / 0", "1-2 3"),
        (
            "%%MatrixMarket matrix array real symmetric / 3 3 / 0 / 0 / 4 / 0 / 5 / 0",
            "1-3 4; 2-3 5",
        ),
        ("%%MatrixMarket matrix array real general / 2 2 / 0 / 3", "error: cut short"),
        ("%%MatrixMarket matrix array real general / 1 1 / 0 / 3", "error: line 4 + more than"),
        ("%%MatrixMarket matrix coordinate real general / 2 3 1 / 1 3 1", "error: 2 by 3"),
        ("%%MatrixMarket matrix coordinate real general / 2 2 2 / 1 2 1", "error: cut short"),
    ]);
}

#[test]
fn pajek() {
    check(&[
        (
            "*Network n / *Vertices 3 / 1 \"a b\" 0.1 0.2 / 2 c / *Edges / 1 2 2.5 c Blue / *Arcs / 3 1 c Red",
            "3-a b 1; a b-c 2.5",
        ),
        ("*vertices 3 / 1 x / 2 x / 3 y / *edgeslist / 1 2 3", "1-2 1; 1-3 1"),
        ("*vertices 2 / 0 a / 7 b / *edges / 0 7 3", "a-b 3"),
        (
            "*Vertices 3 / *Matrix / 0 4 0 / 4 0 0 / 0 0 0 / *Partition p / *Vertices 3 / 1 / 1 / 2",
            "1-2 4; 3",
        ),
        ("*Vertices 5 2 / *Matrix / 1 0 2 / 0 3 0", "1-3 1; 1-5 2; 2-4 3"),
        ("*Vertices 3 / *Edges / 1: 1 2 4 / 2: 2 3 5", "1-2 4; 2-3 5"),
        ("*Vertices 3 / 1 a / 2 b", "error: cut short"),
        ("*Vertices 2 / *Matrix / 0 4", "error: cut short"),
        ("*Vertices 2 / *Edges / 1 3", "error: line 3 + range 1 to 2"),
    ]);
}

#[test]
fn gml() {
    check(&[
        (
            "Creator \"x\" / graph [ edge [ source 1 target 2 value 3 graphics [ width 9 ] ] node [ id 1 label \"K&#246;ln &amp; &eacute;\" ] / node[id 2 label \"[b]\"] node [ id 3 label \"c\" ] ]",
            "Köln & é-[b] 3; c",
        ),
        (
            "graph / [ / node [ id 1 label \"x\" ] node [ id 2 label \"x\" ] edge [ source 1 target 2 value 9 weight 2 ] / ]",
            "1-2 2",
        ),
        ("graph [ node [ id 5 ] node [ id 6 ] edge [ id 0 source 5 target 6 ] ]", "5-6 1"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "error: \"2\" + no node"),
        (
            "graph [ node [ id 1 ] node [ id 2 ] / edge [ source 1 target 2 cost 1 time 2 ] ]",
            "error: line 2 + name it with --weight",
        ),
        ("graph [ node [ id 1 ]", "error: cut short"),
        (&format!("graph [ {}", "x [ ".repeat(1000)), "error: limit of 256"),
    ]);
}

#[cfg(feature = "graphml")]
#[test]
fn graphml() {
    let key = r#"<key id="w" for="edge" attr.name="weight"><default>7</default></key>"#;
    let graph = |body: &str| {
        format!(r#"<graphml>{key}<graph edgedefault="undirected">{body}</graph></graphml>"#)
    };
    let bomb: String = (1..40).map(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">", n - 1)).collect();
    check(&[
        (
            &graph(
                r#"<node id="lone"/><edge source="a&amp;&#246;" target="b"><data key="w"> 2.5 </data></edge><edge source="b" target="c"/>"#,
            ),
            "a&ö-b 2.5; b-c 7; lone",
        ),
        (
            &graph(
                r#"<node id="g"><data key="x"><node id="no"/></data><graph><node id="g::a"/></graph></node>"#,
            ),
            "g; g::a",
        ),
        (
            &graph(r#" / <edge source="a" target="b"><data key="w">-1</data></edge>"#),
            "error: line 2 + negative",
        ),
        (graph(r#"<node id="a"/>"#).trim_end_matches("</graphml>"), "error: cut short"),
        (&graph(r#"<hyperedge/>"#), "error: hyperedges"),
        (
            &format!("<!DOCTYPE g [<!ENTITY e0 \"x\">{bomb}]>{}", graph(r#"<node id="&e39;"/>"#)),
            "error: e39",
        ),
        (
            &format!(
                "<!DOCTYPE g [<!ENTITY f SYSTEM \"secret.txt\">]>{}",
                graph(r#"<edge source="a" target="b"><data key="w">&f;</data></edge>"#)
            ),
            "error: \"&f;\"",
        ),
        (&graph(&"<x>".repeat(1000)), "error: limit of 256"),
        ("<?xml version='1.0'?><svg/>", "error: not GraphML"),
        (
            &graph(
                r#"<edge source="a" target="b"><graph><edge source="c" target="d"/></graph></edge>"#,
            ),
            "a-b 7; c-d 7",
        ),
    ]);
    let legacy = [
        b"<?xml version='1.0' encoding='koi8-r'?><graphml><graph><node id='\xF1'/>",
        &b"</graph></graphml>"[..],
    ]
    .concat();
    assert_eq!(outcome(&Reader::new(), "t", legacy), "Я");
}

#[cfg(feature = "graphml")]
#[test]
fn gexf() {
    let graph = |attributes: &str, edges: &str| {
        let nodes =
            "<node id='0' label='p'><nodes><node id='1' label='q'/></nodes></node><node id='2'/>";
        format!(
            "<gexf><graph>{attributes}<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"
        )
    };
    let km = "<attributes class='edge'><attribute id='0' title='km'><default>9</default></attribute></attributes>";
    check(&[
        (
            &graph("", "<edge source='0' target='1'/><edge source='1' target='2' weight='2.5'/>"),
            "2-q 2.5; p-q 1",
        ),
        (
            &graph(
                km,
                "<edge source='0' target='1'><attvalues><attvalue for='0' value='4'/></attvalues></edge><edge source='1' target='2'/>",
            ),
            "2-q 9; p-q 4",
        ),
        (&graph("", "<edge source='0' target='7'/>"), "error: \"7\" + no node"),
    ]);
}

#[cfg(feature = "json")]
#[test]
fn json() {
    check(&[
        (
            r#"{"links": [{"source": 1, "target": "b", "weight": 0.1234567890123456789}], "nodes": [{"id": 1}, {"id": "b"}, {"id": [0, 1]}]}"#,
            "1-b 0.1234567890123456789; [0,1]",
        ),
        (
            r#"{"elements": [{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"id": "e", "source": "a", "target": "b"}}]}"#,
            "a-b 1",
        ),
        (r#"[{"from": "a", "to": "b", "km": 3}]"#, "a-b 3"),
        (r#"[{"from": -1, "to": "I\"N", "x": NaN, "y": [-Infinity], "km": 3e-1}]"#, "-1-I\"N 0.3"),
        (r#"[{"from": 1, "to": 2, "km": Infinity}]"#, "error: --skip-invalid"),
        (
            r#"{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]}"#,
            "error: \"0\" + no node",
        ),
        (
            r#"{"edges": [ / {"source": 1, "target": 2, "weight": null}]}"#,
            "error: line 2 + --skip-invalid",
        ),
        (r#"{"edges": [{"source": 1}]}"#, "error: no source and target"),
        (r#"{"edges": [{"source": 1, "target": 2}"#, "error: cut short"),
        (r#"{"type": "FeatureCollection", "features": []}"#, "error: node-link"),
        (&"{\"elements\":".repeat(1000), "error: recursion limit"),
    ]);
}

#[test]
fn only_arcs_without_a_reverse_are_counted() {
    for text in [
        "p sp 3 3 / a 1 2 1 / a 2 1 1 / a 2 3 1",
        "*Vertices 3 / *Edges / 1 2 / *Arcs / 2 3",
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
        "%%MatrixMarket matrix coordinate pattern general / 2 2 1 / 1 2",
    ] {
        let (monitor, heard) = listener();
        outcome(&Reader::new().monitor(monitor), "t", text.replace(" / ", "\n"));
        assert_mentions(heard(), &["1 one-way arc "]);
    }
}

#[test]
fn huge_declarations_and_endless_lines_are_refused() {
    for count in ["4000000000", "400000000"] {
        for text in [
            "p sp N 1 / a 1 2 1",
            "*Vertices N / *Edges / 1 2",
            "%%MatrixMarket matrix coordinate pattern general / N N 1 / 1 2",
        ] {
            assert_mentions(read(&text.replace('N', count)), &["error", "limit"]);
        }
        assert_mentions(
            outcome(&Reader::new(), "t.graph", format!("{count} 1\n2\n1\n")),
            &["error", count],
        );
    }
    for start in ["a ", "<graphml a='", "{\"nodes\": [\""] {
        let endless = start.as_bytes().chain(std::io::repeat(b'x'));
        let error = Reader::new().graph(Source::stream("t", endless)).unwrap_err().to_string();
        assert!(error.contains("limit of 64 MiB") || error.contains("` feature"), "{error}");
    }
    assert_mentions(outcome(&Reader::new(), "t", b"PK\x03\x04"), &["spreadsheet"]);
    for (start, name) in
        [(&b"PAR1\x15\x04"[..], "Parquet"), (b"ARROW1\0\0", "Feather"), (b"\x93NUMPY\x01\0", "npy")]
    {
        assert_mentions(outcome(&Reader::new(), "t", start), &[name, "export it as CSV"]);
    }
    assert_eq!(outcome(&Reader::new(), "t", "PAR1 F2"), "F2-PAR1 1");
    assert_mentions(outcome(&Reader::new(), "t", b"a b\n\0\0\0"), &["binary"]);
}

#[cfg(feature = "compression")]
#[test]
fn compression_is_told_from_the_content_and_a_cut_is_refused() {
    let text: String = (0..3000).map(|v| format!("{v} {} 2\n", v + 1)).collect();
    let encoders: [Box<dyn Read>; 4] = [
        Box::new(flate2::read::GzEncoder::new(text.as_bytes(), flate2::Compression::fast())),
        Box::new(liblzma::read::XzEncoder::new(text.as_bytes(), 1)),
        Box::new(bzip2::read::BzEncoder::new(text.as_bytes(), bzip2::Compression::fast())),
        Box::new(zstd::stream::read::Encoder::new(text.as_bytes(), 1).unwrap()),
    ];
    for mut encoder in encoders {
        let mut bytes = Vec::new();
        encoder.read_to_end(&mut bytes).unwrap();
        assert_eq!(
            Reader::new()
                .graph(crate::support::source("t.txt", bytes.repeat(2)))
                .unwrap()
                .edge_count(),
            3000
        );
        assert_mentions(
            outcome(&Reader::new(), "t", &bytes[..bytes.len() - 9]),
            &["error", "cut short"],
        );
    }
}

#[cfg(feature = "compression")]
#[test]
fn padded_gzip_and_long_zstd_windows_are_read() {
    let mut gzip = Vec::new();
    flate2::read::GzEncoder::new(&b"a b 2\n"[..], flate2::Compression::fast())
        .read_to_end(&mut gzip)
        .unwrap();
    assert_eq!(outcome(&Reader::new(), "t", [&gzip[..], &[0; 512]].concat()), "a-b 2");
    assert_mentions(
        outcome(&Reader::new(), "t", [&gzip[..], b"\0trailing rubbish"].concat()),
        &["error"],
    );

    // A frame that declares a window of 2^28 bytes, and holds one raw block.
    let zstd = b"\x28\xB5\x2F\xFD\x00\x90\x31\x00\x00a b 2\n";
    assert_eq!(outcome(&Reader::new(), "t", zstd), "a-b 2");
}

#[cfg(feature = "compression")]
#[test]
fn zstd_skips_what_is_skippable_and_minds_its_checksum() {
    let mut encoder = zstd::stream::write::Encoder::new(Vec::new(), 1).unwrap();
    encoder.include_checksum(true).unwrap();
    std::io::Write::write_all(&mut encoder, b"a b 2\n").unwrap();
    let (mut frame, skippable) = (encoder.finish().unwrap(), b"\x50\x2A\x4D\x18\x02\0\0\0xy");
    assert_eq!(outcome(&Reader::new(), "t", [skippable, &frame[..], skippable].concat()), "a-b 2");

    let weight = frame.iter().position(|&byte| byte == b'2').unwrap();
    frame[weight] = b'3';
    assert_mentions(outcome(&Reader::new(), "t", frame), &["error", "checksum"]);
}
