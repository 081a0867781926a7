//! Edge lists and other tables, as people and spreadsheets save them.

use distoracle::{Reader, Source};

use crate::support::{assert_mentions, describe, listener, outcome, source};

/// ` / ` stands for a line break.
fn read(reader: &Reader, text: &str) -> String {
    outcome(reader, "table", text.replace(" / ", "\n"))
}

fn columns(list: &str) -> Reader {
    Reader::new().columns(list.split(',').map(|column| column.parse().unwrap()))
}

#[test]
fn tables_are_understood_without_flags() {
    for (text, graph) in [
        ("a b 9 / b a 2 / a b 7 / a a 5", "a-b 2"),
        ("p q 0 / q r 0 / c d 1", "c-d 1; p-q 0; q-r 0"),
        ("e 1 2 / e 3 4", "1-e 2; 3-e 4"),
        ("7 9000000000000000001 2 / 007 7 3", "007-7 3; 7-9000000000000000001 2"),
        ("# langs / C# F# 2 / F# ML 3", "C#-F# 2; F#-ML 3"),
        ("a b 1e-3 / b c .85 / c d +2.", "a-b 0.001; b-c 0.85; c-d 2"),
        ("1 2\t5 / 2 3\t6", "1-2 5; 2-3 6"),
        ("1\t2 / 2\t3 / 3 4", "1-2 1; 2-3 1; 3-4 1"),
        ("a b 2,5 / b c 3,25", "a-b 2.5; b-c 3.25"),
        (
            "New York\tLos Angeles\t4 / Boston, MA\tNew York\t1",
            "Boston, MA-New York 1; Los Angeles-New York 4",
        ),
        ("New York,Terminal 5 / New York,Pier 9", "New York-Pier 9 1; New York-Terminal 5 1"),
        (
            "\"New York\" Boston 3 / Boston  \"a \"\"b\"\"\" 2",
            "Boston-New York 3; Boston-a \"b\" 2",
        ),
        ("a|b|1 / b|c|2", "a-b 1; b-c 2"),
        (
            "Source,Target,Type,Label,Weight / \"Elm St, north\",Mill,Undirected,,4 / Mill,Quay,Undirected,,2.5",
            "Elm St, north-Mill 4; Mill-Quay 2.5",
        ),
        ("KM,To,From / 4,a,b", "a-b 4"),
        (",source,target,lanes,length_m / 0,a,b,2,70 / 1,b,c,2,80", "a-b 70; b-c 80"),
        ("from_stop_id,to_stop_id,start_time,end_time,weight / a,b,1,2,3", "a-b 3"),
        ("from,to,road / a,b,High St", "a-b 1"),
        ("node_1,node_2 / 1,2 / 2,3", "1-2 1; 2-3 1"),
        ("node1 node2 / node3 node4", "node1-node2 1; node3-node4 1"),
        ("u v / v w", "u-v 1; v-w 1"),
        ("Köln a / Ko\u{308}ln b", "Köln-a 1; Köln-b 1"),
        ("Stadt,Nachbar,km / a,b,4", "a-b 4"),
        ("# to,from,weight / a,b,4", "a-b 4"),
        ("Roads,, / Made 2024,, / ,, / from,to,km / a,b,4 / ,, / b,c,5", "a-b 4; b-c 5"),
        ("sep=; / from;to;km / a,x;b;1,234", "a,x-b 1.234"),
        ("from , to , km /  a , \"b, c\" , 4 ", "a-b, c 4"),
        ("from,to / \"two / lines\",b", "b-two\nlines 1"),
        (
            "a b {'weight': 2, 'kind': 'x, y'} / b c {'tags': [1, 2], 'weight': np.float64(0.5)} / c d {}",
            "a-b 2; b-c 0.5; c-d 1",
        ),
        ("a,b,{'length': 2, 'name': \"it's\"}", "a-b 2"),
        ("% sym positive / % 2 3 3 / 1 2 4 1247658439 / 2 3 5 1247658440", "1-2 4; 2-3 5"),
        ("% bip unweighted / 1 1 / 1 2", "left:1-right:1 1; left:1-right:2 1"),
        ("2 1 / 1 2 / 2 3", "1-2 1; 2-3 1"),
        ("0 1 1 / 1 2 1 / 2 3 1", "0-1 1; 1-2 1; 2-3 1"),
    ] {
        assert_eq!(read(&Reader::new(), text), graph, "{text}");
    }
}

#[test]
fn what_is_bad_or_ambiguous_is_refused_with_its_line_and_the_way_out() {
    let cases: [(&str, &[&str]); 21] = [
        ("9 2 / 1 2 5 / 2 3 6", &["line 1", "--header"]),
        ("New York\tRome / Los Angeles / Oslo\tRome", &["line 2", "two vertices"]),
        ("a b 2 / b c -1", &["line 2", "negative", "--unweighted"]),
        ("a b 2 / b c NaN", &["line 2", "NaN"]),
        ("a b NaN / b c 2", &["line 1", "NaN"]),
        ("a b heavy / b c 2", &["line 1", "heavy"]),
        ("a b 2 / b c", &["line 2", "missing"]),
        ("a b / b c / c d 4", &["line 3", "3 fields"]),
        ("1 2 / 2 / 3 4", &["line 2", "two vertices"]),
        ("a,b,1 / Elm St, north,b,2 / b,c,1", &["line 2", "quote"]),
        ("a,b / \"c,d / e,f", &["line 2", "never closed"]),
        (
            "id,from,to,toll,minutes / 1,a,b,3,20",
            &["line 1", r#""toll" ("3") or "minutes" ("20")"#, "name it with --weight,"],
        ),
        ("0 5 6 0.2 / 1 6 7 0.3", &["4 columns", "--columns"]),
        ("left right / 1 2 / 2 3 / 3 4", &["line 1", "--header", "--no-header"]),
        ("u,v / Paris,Lyon", &["--header", "--no-header"]),
        ("a\tb\t1,234 / b\tc\t7", &["line 1", "thousands"]),
        ("a;b;2,5 / b;c;1.234", &["line 2", "thousands"]),
        ("a;b;1.234,5", &["line 1", "thousands"]),
        ("% sym unweighted / % 3 4 4 / 1 2", &["cut short"]),
        ("# nothing", &["no vertices"]),
        ("graph g { / a -- b / }", &["DOT"]),
    ];
    for (text, parts) in cases {
        assert_mentions(read(&Reader::new(), text), &[&["error: table"], parts].concat());
    }
}

#[test]
fn flags_settle_what_the_file_does_not() {
    for (reader, text, graph) in [
        (columns("from,to,Minutes"), "id,from,to,toll,minutes / 1,a,b,3,20", "a-b 20"),
        (columns("2,3"), "id,from,to,toll,minutes / 1,a,b,3,20", "a-b 1"),
        (columns("2,3,4"), "0 5 6 0.2 / 1 6 7 0.3", "5-6 0.2; 6-7 0.3"),
        (columns("1,2,time"), "a b {'weight': 1, 'time': 5}", "a-b 5"),
        (Reader::new().unweighted(true), "a b -1 / b c 1", "a-b 1; b-c 1"),
        (Reader::new().header(true), "left right / 1 2", "1-2 1"),
        (Reader::new().header(true), "9 2 / 1 2 5 / 2 3 6", "1-2 5; 2-3 6"),
        (Reader::new().header(false), "from to / to be", "be-to 1; from-to 1"),
        (Reader::new().delimiter(':'), "a b:c,d:2", "a b-c,d 2"),
    ] {
        assert_eq!(read(&reader, text), graph, "{text}");
    }
    assert_mentions(
        read(&columns("from,to,km"), "from,to,miles / a,b,1"),
        &["no column \"km\"", "\"miles\""],
    );
    assert_eq!(outcome(&Reader::new().encoding("windows-1251"), "t", b"\xDF b"), "b-Я 1");
    assert_mentions(
        outcome(&Reader::new(), "t", b"K\xC3\xB6ln a\nb c\nK\xF6ln d\n"),
        &["line 3", "--encoding"],
    );
    assert_mentions(
        outcome(&Reader::new(), "t", b"a b\n\xF6 c\nK\xC3\xB6ln d\n"),
        &["line 2", "--encoding"],
    );
}

/// Gives its bytes one at a time, so that every boundary falls inside something.
struct Trickle(std::vec::IntoIter<u8>);

impl std::io::Read for Trickle {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        Ok(self.0.next().map_or(0, |byte| {
            out[0] = byte;
            1
        }))
    }
}

/// A text in each encoding and with each line end.
pub(crate) fn encodings(text: &str) -> Vec<Vec<u8>> {
    let texts = ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end));
    let forms = |text: &String| {
        let marked = format!("\u{FEFF}{text}");
        [
            text.clone().into_bytes(),
            text.trim_end().into(),
            text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.into_bytes(),
        ]
    };
    texts.iter().flat_map(forms).collect()
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    for bytes in encodings("von;nach;km\nKöln;Bonn;27,5\nBonn;Mainz;160\n") {
        for source in [source("t", &bytes), Source::stream("t", Trickle(bytes.clone().into_iter()))]
        {
            assert_eq!(
                describe(&Reader::new().graph(source).unwrap()),
                "Bonn-Köln 27.5; Bonn-Mainz 160",
                "{bytes:?}"
            );
        }
    }
    for bytes in encodings("a b 1\n\nb c x\n") {
        assert_mentions(
            Reader::new().graph(Source::stream("t", Trickle(bytes.into_iter()))).unwrap_err(),
            &["line 3"],
        );
    }
}

#[test]
fn one_line_says_what_was_understood_and_one_warning_counts_one_way_arcs() {
    let (monitor, heard) = listener();
    read(
        &Reader::new().monitor(monitor),
        "# Directed graph / from,to,km / a,b,1 / b,a,1 / b,c,2 / c,c,1 / d,c,1",
    );
    assert_eq!(
        heard(),
        "table: edge-list, split at commas, header on line 2, columns from,to,km; 4 vertices, 3 edges, weighted; dropped 1 loop and 1 repeat; \
 the first edge is from \"a\" to \"b\", of weight 1\n\
         warning: table: the graph is directed and was read as undirected: 2 one-way arcs can now be used both ways, such as from \"b\" to \"c\"; --directed keeps the directions; --undirected confirms this reading\n"
    );
}

#[test]
fn what_may_not_be_as_it_seems_is_warned_of() {
    for (text, warning) in [
        ("9 3 / 5 6 / 6 7 / 7 8", "--header skips it"),
        ("# Nodes: 3 Edges: 5 / 1 2", "cut short?"),
        ("Road map 2024 / from to km / a b 1", "taken as a title"),
        ("a b {'weight': 2} / b c {}", "got the weight 1"),
    ] {
        let (monitor, heard) = listener();
        read(&Reader::new().monitor(monitor), text);
        assert_mentions(heard(), &["warning", warning]);
    }
}

#[test]
fn lists_are_read_as_tolerantly_as_graphs() {
    let is_vertex =
        |name: &str| ["Köln", "York", "York Road", "Elm St, north", "to"].contains(&name);
    for (text, expected) in [
        ("Köln York\nto York extra\n", "Köln>York@1 to>York@2 "),
        ("My trips;\n\nziel;quelle\n York Road ;Elm St, north\n;\n", "Elm St, north>York Road@4 "),
        ("sep=,\nu,v,km\n\"Elm St, north\",Köln,4\n", "Elm St, north>Köln@3 "),
        ("from\tto\nKöln\tYork\n", "Köln>York@2 "),
        ("no such\nKöln York\n", "no>such@1 Köln>York@2 "),
    ] {
        for bytes in encodings(text) {
            let (mut pairs, mut found) =
                (Reader::new().pairs(source("t", bytes), is_vertex).unwrap(), String::new());
            while let Some(pair) = pairs.next_pair().unwrap() {
                found += &format!("{}>{}@{} ", pair.u, pair.v, pair.line);
            }
            assert_eq!(found, expected);
        }
    }
    for (text, expected) in [
        (
            "York Road\nElm St, north\n\n\"Köln\"\nYork Lane\n",
            "York Road/Elm St, north/Köln/York Lane",
        ),
        ("Depots;\nname;size\nKöln;4\nYork Road;5\n", "Köln/York Road"),
    ] {
        for bytes in encodings(text) {
            let listed = Reader::new().vertices(source("t", bytes), is_vertex).unwrap();
            assert_eq!(
                listed.into_iter().map(|listed| listed.name).collect::<Vec<_>>().join("/"),
                expected
            );
        }
    }
    let clean = format!(
        "{:?}",
        Reader::new()
            .changes(source("t", "\n\nset Köln \"York Road\" 2.5\nremove-vertex York\n"))
            .unwrap()
    );
    for bytes in encodings(
        "Closures;;;\nkm;note;action;from;to\n2,5;works;SET; Köln ;York Road\n;;remove-vertex;York;\n",
    ) {
        assert_eq!(format!("{:?}", Reader::new().changes(source("t", bytes)).unwrap()), clean);
    }
}
