//! No guess about a table is silent, every hint works as it is printed, and clean files stay quiet.

use std::collections::BTreeSet;

use distoracle::{Error, Oracle};

use crate::support::{Ran, Scratch, assert_mentions, describe};

/// Builds from a text in which ` / ` is a line break. Gives what was told, and the graph if there is
/// one. A matrix is described by its finite entries.
fn build(text: &str, options: &str) -> (String, Option<String>) {
    let scratch = Scratch::new();
    scratch.write("table", text.replace(" / ", "\n") + "\n");
    let mut command = scratch.command("build table store --packed --quiet -k 1");
    let ran = Ran::from(command.args(shlex::split(options).unwrap()).output().unwrap());
    let read = Oracle::open(scratch.path("store")).ok().map(|oracle| {
        oracle.verify().unwrap();
        oracle.graph().map_or_else(|_| entries(&oracle).unwrap(), |graph| describe(&graph))
    });
    assert_eq!(ran.code, Some(read.is_none().into()), "{text}: {ran:?}");
    (ran.err, read)
}

fn entries(oracle: &Oracle) -> Result<String, Error> {
    let names = oracle.walk().map(|vertex| Ok(vertex?.1)).collect::<Result<Vec<_>, Error>>()?;
    let mut entries = Vec::new();
    for (u, v) in
        names.iter().flat_map(|u| names.iter().map(move |v| (u, v))).filter(|(u, v)| u < v)
    {
        entries.extend(oracle.distance(u, v)?.map(|distance| format!("{u}~{v} {distance}")));
    }
    entries.sort();
    Ok(format!("{} in {}", entries.join("; "), oracle.info().components))
}

const REFUSED: &str = "refused";

/// A text, a part of what is said about it, how it is read, and each hint with the graph it gives. A hint that starts
/// with `?` is the user's answer to a question, which must name the option and offer no value for it.
type Case = (&'static str, &'static str, &'static str, &'static [(&'static str, &'static str)]);

/// Follows every piece of advice that each text provokes.
fn check(cases: &[Case]) {
    for &(text, mention, unaided, hints) in cases {
        let (told, read) = build(text, "");
        assert_eq!(read.as_deref().unwrap_or(REFUSED), unaided, "{text}: {told}");
        assert_mentions(&*told, &[mention, if read.is_some() { "warning: " } else { "error: " }]);
        let mut said = BTreeSet::new();
        for &(hint, graph) in hints {
            let options = hint.trim_start_matches('?');
            let words = if options == hint { hint } else { options.split(' ').next().unwrap() };
            assert_mentions(&*told, &[words]);
            assert!(options == hint || !told.contains(options), "{text}: {told}");
            said.insert(words);
            let (again, read) = build(text, options);
            assert_eq!(read.as_deref(), Some(graph), "{text} with {hint}: {again}");
            assert!(!again.contains("--"), "{text} with {hint}: {again}");
        }
        assert_eq!(told.matches(" --").count() + told.matches("(--").count(), said.len(), "{told}");
    }
}

#[test]
fn twins_and_missing_values_among_the_names() {
    check(&[
        (
            "source,target / 5,6.0 / 6,7.0",
            "\"6\" and \"6.0\"",
            "5-6.0 1; 6-7.0 1",
            &[("--numeric-ids", "5-6 1; 6-7 1")],
        ),
        (
            "from,to,km / 9,2e+05,2 / 200000,8,3",
            "2e+05",
            "200000-8 3; 2e+05-9 2",
            &[("--numeric-ids", "200000-8 3; 200000-9 2")],
        ),
        (
            "a,New Quay,1 / New\u{A0}Quay,b,2",
            "\\u{a0}",
            "New Quay-a 1; New\u{A0}Quay-b 2",
            &[("--loose-names", "New Quay-a 1; New Quay-b 2")],
        ),
        (
            "a,Fort,1 / FORT,b,2",
            "\"Fort\" and \"FORT\"",
            "FORT-b 2; Fort-a 1",
            &[("--loose-names", "Fort-a 1; Fort-b 2")],
        ),
        (
            "from,to / a,NA / b,NA / b,c",
            "\"NA\"",
            "NA-a 1; NA-b 1; b-c 1",
            &[("--missing NA", "b-c 1; a")],
        ),
        ("from\tto / a\t\\N / a\tb", "\\N", "\\N-a 1; a-b 1", &[("--missing '\\N'", "a-b 1")]),
    ]);
}

#[test]
fn guessed_weights() {
    check(&[
        (
            "from,to,d,travel time / a,b,90,7",
            r#""d" ("90") holds numbers too"#,
            "a-b 7",
            &[("?--weight d", "a-b 90"), ("?--weight 'travel time'", "a-b 7")],
        ),
        (
            "gene1 gene2 score / p q 870",
            "not named like a length",
            "p-q 870",
            &[("--unweighted", "p-q 1"), ("--columns gene1,gene2,score", "p-q 870")],
        ),
        (
            "from,to,time / a,b,1650000000",
            "timestamps",
            "a-b 1650000000",
            &[("--unweighted", "a-b 1"), ("--columns from,to,time", "a-b 1650000000")],
        ),
        (
            "a b 1650000000000 / b c 1650000070000",
            "timestamps",
            "a-b 1650000000000; b-c 1650000070000",
            &[
                ("--unweighted", "a-b 1; b-c 1"),
                ("--columns 1,2,3", "a-b 1650000000000; b-c 1650000070000"),
            ],
        ),
        (
            "a b {'rating': 4}",
            "not named like a length",
            "a-b 4",
            &[("--unweighted", "a-b 1"), ("--columns 1,2,rating", "a-b 4")],
        ),
        (
            "from;to;\"cost, net\";toll ($) / a;b;2;3",
            "could be",
            REFUSED,
            &[
                ("?--weight 3", "a-b 2"),
                ("?--weight 'toll ($)'", "a-b 3"),
                ("--unweighted", "a-b 1"),
            ],
        ),
        (
            "a b {'weight': 2} / b c {}",
            "no \"weight\"",
            "a-b 2; b-c 1",
            &[("--skip-invalid", "a-b 2")],
        ),
        (
            "b c {} / a b {'weight': 2}",
            "no \"weight\"",
            "a-b 2; b-c 1",
            &[("--skip-invalid", "a-b 2; c")],
        ),
    ]);
}

#[test]
fn rows_taken_for_something_else() {
    check(&[
        (
            "from,to / a,#t / #t,b / b,c",
            "line 3",
            "#t-a 1; b-c 1",
            &[("--hash-names", "#t-a 1; #t-b 1; b-c 1")],
        ),
        ("#s,#t,2 / #t,#u,3", "line 1", REFUSED, &[("--hash-names", "#s-#t 2; #t-#u 3")]),
        (
            "0,1,2 / 0,7,9 / 7,1,9",
            "a header",
            "0-1 2; 0-7 9; 1-7 9",
            &[("--header", "0-7 9; 1-7 9"), ("--no-header", "0-1 2; 0-7 9; 1-7 9")],
        ),
        (
            "pupil,tutor / al,bo / bo,cy",
            "a header",
            "al-bo 1; bo-cy 1; pupil-tutor 1",
            &[("--header", "al-bo 1; bo-cy 1"), ("--no-header", "al-bo 1; bo-cy 1; pupil-tutor 1")],
        ),
        (
            "#node1\tnode2\tfusion\tscore / p\tq\t0\t0.8 / q\tr\t0.2\t0.6",
            r#""fusion" ("0", "0.2")"#,
            REFUSED,
            &[
                ("?--weight fusion", "p-q 0; q-r 0.2"),
                ("?--weight score", "p-q 0.8; q-r 0.6"),
                ("--unweighted", "p-q 1; q-r 1"),
            ],
        ),
        (
            "<NUMBER OF LINKS> 2 / <END OF METADATA> /  / ~ \tInit node \tTerm node \tCapacity \tLength \tToll \t; / \t1\t2\t900\t6\t0\t; / \t2\t1\t900\t6\t0\t;",
            r#""Toll" ("0", "0")"#,
            REFUSED,
            &[
                ("?--weight Length", "1-2 6"),
                ("?--weight Toll", "1-2 0"),
                ("--unweighted", "1-2 1"),
            ],
        ),
        (
            "from\tto / 1\t40\t50 / 2\t50\t60",
            "row name",
            "40-50 1; 50-60 1",
            &[("?--columns 1,2,3", "1-40 50; 2-50 60"), ("?--columns from,to", "40-50 1; 50-60 1")],
        ),
        ("p\tbinds\tq / r\tcuts\ts", "\"q\"", REFUSED, &[("?--columns 1,3", "p-q 1; r-s 1")]),
        ("4 p q / 5 q r", "\"q\"", REFUSED, &[("?--columns 2,3,1", "p-q 4; q-r 5")]),
        (
            "0 5 6 x 2 / 1 6 7 y 3",
            "5 columns",
            REFUSED,
            &[("?--columns 1,2,3", "0-5 6; 1-6 7"), ("?--columns 2,3,5", "5-6 2; 6-7 3")],
        ),
    ]);
}

#[test]
fn tables_of_relations() {
    check(&[
        (
            "user_id,item_id / 1,2 / 2,3",
            "both for user and for item",
            "1-2 1; 2-3 1",
            &[
                ("--kinds user,item", "item:2-user:1 1; item:3-user:2 1"),
                ("--kinds user,user", "1-2 1; 2-3 1"),
            ],
        ),
        (
            ":START_ID(Author),:END_ID(Paper) / 1,2 / 2,3",
            "one vertex",
            "1-2 1; 2-3 1",
            &[
                ("--kinds author,paper", "author:1-paper:2 1; author:2-paper:3 1"),
                ("--kinds author,author", "1-2 1; 2-3 1"),
            ],
        ),
        (
            "userId,movieId,weight / 1,2,4 / 2,3,5",
            "one vertex",
            "1-2 4; 2-3 5",
            &[
                ("--kinds user,movie", "movie:2-user:1 4; movie:3-user:2 5"),
                ("--kinds user,user", "1-2 4; 2-3 5"),
            ],
        ),
        (
            "1 pp 2 / 3 pp 4",
            "taken for a relation",
            "1-2 1; 3-4 1",
            &[("?--columns 1,3", "1-2 1; 3-4 1")],
        ),
        ("A pp B / B pp C D", "more targets", "A-B 1; B-C 1; B-D 1", &[]),
        (
            "#node1\tnode2\tnode1_string_id\tnode2_string_id\tneighborhood\tcombined_score / \
             A\tB\t9606.P1\t9606.P2\t0\t0.9 / B\tC\t9606.P2\t9606.P3\t0\t0.8",
            r#""combined_score" ("0.9", "0.8")"#,
            REFUSED,
            &[("?--columns node1,node2,combined_score", "A-B 0.9; B-C 0.8")],
        ),
        (
            "1385982020 1 2 / 1385982040 2 3",
            "seems to hold times",
            "1-1385982020 2; 1385982040-2 3",
            &[("?--columns 2,3", "1-2 1; 2-3 1")],
        ),
        ("a;b / b;c;d", "list of neighbours", REFUSED, &[]),
    ]);
    for (text, options, graph) in [
        ("subject,predicate,object / x,treats,y / y,causes,z", "", "x-y 1; y-z 1"),
        ("head\trelation\ttail / x\ttreats\ty", "", "x-y 1"),
        ("p\tbinds\tq / r\tbinds\ts", "", "p-q 1; r-s 1"),
        ("<a> <p> <b> . / <c> <p> <d> .", "", "<a>-<b> 1; <c>-<d> 1"),
        ("_start,_end,_type / 1,2,ACTED_IN / 3,2,DIRECTED", "", "1-2 1; 2-3 1"),
        ("from_id,to_id / 1,2 / 2,3", "", "1-2 1; 2-3 1"),
        ("user1,user2 / 1,2 / 2,3", "", "1-2 1; 2-3 1"),
        ("parent,child / 1,2 / 2,3", "", "1-2 1; 2-3 1"),
        ("user_id,item_id / 1,7 / 2,7", "", "1-7 1; 2-7 1"),
    ] {
        assert_eq!(build(text, options), (String::new(), Some(graph.into())), "{text}");
    }
    let (told, graph) = build("1,2.0 / NA,2", "--kinds a,b --numeric-ids --missing NA");
    assert_mentions(told, &["left out 1 edge"]);
    assert_eq!(graph.unwrap(), "a:1-b:2 1");
    assert_mentions(build("A pp B / B pp C D", "--columns 1,3").0, &["more targets"]);
}

#[test]
fn a_store_remembers_its_kinds() {
    let scratch = Scratch::new();
    scratch.write("ratings", "user_id,item_id\n1,2\n2,3\n");
    let told = scratch.run("build ratings store --kinds user,item", "").err;
    assert_mentions(told, &[r#"the first edge is from "user:1" to "item:2", of weight 1"#]);
    assert_eq!(scratch.ok("query store user:1 item:3", ""), "inf\n");
    scratch.write("ratings", "user_id,item_id\n1,2\n2,3\n2,2\n");
    scratch.ok("update store --graph ratings", "");
    assert_eq!(scratch.ok("query store user:1 item:3", ""), "3\n");
    let told = scratch.fails("update store -", "set user:1 item:3 n/a\n");
    assert!(told.trim_end().ends_with(r#"the weight "n/a" is not a finite number"#), "{told}");
}

#[test]
fn rows_that_are_no_edge() {
    const ROADS: &str =
        "gid,source,target,cost / 1,1,2,4 / 2,2,3,-1 / 3,2,4, / 4,1,3,NULL / 5,1,4,Inf";
    check(&[
        (
            ROADS,
            "line 3",
            REFUSED,
            &[("--skip-invalid", "1-2 4"), ("--unweighted", "1-2 1; 1-3 1; 1-4 1; 2-3 1; 2-4 1")],
        ),
        ("from,to / a, / a,b", "line 2", REFUSED, &[("--skip-invalid", "a-b 1")]),
        (
            "p sp 3 2 / e 1 2 -4 / e 2 3 5",
            "line 2",
            REFUSED,
            &[("--skip-invalid", "2-3 5; 1"), ("--unweighted", "1-2 1; 2-3 1")],
        ),
    ]);
    assert_mentions(build(ROADS, "--skip-invalid").0, &["warning", "4 invalid rows"]);
    // A garbled number is no missing one.
    assert_eq!(build("a b 1 / b c 2km", "--skip-invalid").1, None);
}

#[test]
fn names_in_an_attribute() {
    const HINTS: &[(&str, &str)] = &[("--names name", "Al-Bo 1"), ("--names id", "0-1 1")];
    check(&[
        (
            "graph [ node [ id 0 name \"Al\" ] node [ id 1 name \"Bo\" ] edge [ source 0 target 1 ] ]",
            "0 is \"Al\"",
            "0-1 1",
            HINTS,
        ),
        (
            "<graphml><key id='k' for='node' attr.name='name'/><graph><node id='0'><data key='k'>Al</data></node>\
             <node id='1'><data key='k'>Bo</data></node><edge source='0' target='1'/></graph></graphml>",
            "0 is \"Al\"",
            "0-1 1",
            HINTS,
        ),
        (
            r#"{"nodes": [{"name": "Al"}, {"name": "Bo"}], "links": [{"source": 0, "target": 1}]}"#,
            "0 is \"Al\"",
            "0-1 1",
            HINTS,
        ),
    ]);
    assert_mentions(
        build("graph [ node [ id 0 city \"Al\" ] ]", "--names town").0,
        &["--names city"],
    );
    assert_mentions(build("a b", "--names town").0, &["error", "no attributes"]);
}

#[test]
fn matrices_that_may_hold_edges() {
    // With one bad cell, its first row and column are no names.
    assert_eq!(build("p,q,r,s / ?,1,2,3 / 1,0,1,2 / 2,1,0,1 / 3,2,1,0", "").1, None);
    check(&[
        (
            ",a,b,c,d / a,0,2,2,0 / b,2,0,2,2 / c,2,2,0,1 / d,0,2,1,0",
            "\"a\" and \"d\"",
            "a~b 2; a~c 2; a~d 0; b~c 2; b~d 2; c~d 1 in 1",
            &[
                ("--format adjacency", "a-b 2; a-c 2; b-c 2; b-d 2; c-d 1"),
                ("--format matrix", "a~b 2; a~c 2; a~d 0; b~c 2; b~d 2; c~d 1 in 1"),
            ],
        ),
        (
            ",a,b,c / a,,1, / b,1,,2 / c,,2,",
            "line 2",
            REFUSED,
            &[("--format adjacency", "a-b 1; b-c 2")],
        ),
        (
            ",a,b,c / a,0,1,inf / b,1,0,2 / c,inf,2,0",
            "a path joins",
            REFUSED,
            &[("--format adjacency", "a-b 1; b-c 2")],
        ),
    ]);
}

#[test]
fn clean_files_are_read_without_a_word() {
    for (text, options, graph) in [
        ("0 1 2 / 1 2 3", "", "0-1 2; 1-2 3"),
        ("0,1 / 1,2", "", "0-1 1; 1-2 1"),
        ("a b / x y", "", "a-b 1; x-y 1"),
        ("x y / a b / b c", "", "a-b 1; b-c 1; x-y 1"),
        ("0 1 / 2 3 / 3 4", "", "0-1 1; 2-3 1; 3-4 1"),
        ("<NUMBER OF NODES> 2 / ~ init_node term_node length ; / 1 2 6 ;", "", "1-2 6"),
        ("a b 3000000000", "", "a-b 3000000000"),
        ("#source target / a b / #todo later / b c", "", "a-b 1; b-c 1"),
        ("# part1 / 1 2 / # part2 / 2 3", "", "1-2 1; 2-3 1"),
        ("1 2 / 2 3 / # / 3 1", "", "1-2 1; 1-3 1; 2-3 1"),
        ("from,to,Shape_Leng,speed_km_h / a,b,120,30", "", "a-b 120"),
        ("town,neighbour,speed_km_h,weight / a,b,30,2", "", "a-b 2"),
        ("node1 node2 / 3 2 / 1 2 / # / 3 1", "", "1-2 1; 1-3 1; 2-3 1"),
        ("from,to,lanes,length,width / a,b,2,70,6", "", "a-b 70"),
        ("from,to,weight,time / a,b,2,1650000000", "", "a-b 2"),
        (",0,1,2 / 0,a,b,4 / 1,b,c,5", "", "a-b 4; b-c 5"),
        (
            "\"\",\"V1\",\"V2\",\"V3\" / \"1\",4,5,6 / \"2\",5,7,8 / \"3\",7,4,9",
            "",
            "4-5 6; 4-7 9; 5-7 8",
        ),
        ("\"from\" \"to\" / \"1\" 40 50 / \"2\" 50 60", "", "40-50 1; 50-60 1"),
        ("from to km / 1 40 50 3 / 2 50 60 4", "", "40-50 3; 50-60 4"),
        ("#node1 node2 x y / o q 1 2 / q r 3 4", "--header --columns 1,2,4", "o-q 2; q-r 4"),
        (
            "\"\",\"V1\",\"V2\",\"V3\" / \"1\",0,2,5 / \"2\",2,0,3 / \"3\",5,3,0",
            "",
            "1~2 2; 1~3 5; 2~3 3 in 1",
        ),
        (",p,q,r / 0,0,2,5 / 1,2,0,3 / 2,5,3,0", "", "p~q 2; p~r 5; q~r 3 in 1"),
        (",p,q,r / p,,2,5 / q,2,,3 / r,5,3,", "", "p~q 2; p~r 5; q~r 3 in 1"),
        ("p,q,r / ,2,5 / 2,,3 / 5,3,", "", "p~q 2; p~r 5; q~r 3 in 1"),
        (",p,q,r / p,0,2,inf / q,2,0,inf / r,inf,inf,0", "", "p~q 2 in 2"),
        (
            ",p,q,r,s / p,0,0,2,3 / q,0,0,2,3 / r,2,2,0,1 / s,3,3,1,0",
            "",
            "p~q 0; p~r 2; p~s 3; q~r 2; q~s 3; r~s 1 in 1",
        ),
        (
            "3 / Pop 1      / Pop 2     4 / Pop 3     5 6",
            "",
            "Pop 1~Pop 2 4; Pop 1~Pop 3 5; Pop 2~Pop 3 6 in 1",
        ),
        ("2 / Pop 1     0 4 / Pop 2     4 0", "", "Pop 1~Pop 2 4 in 1"),
        ("0 4 0 / 4 0 0 / 0 0 0", "--format adjacency", "1-2 4; 3"),
        ("0,1,2 / 0,4,0 / 4,0,5 / 0,5,0", "--format adjacency", "0-1 4; 1-2 5"),
        ("x;q;p;r / p;1,5;;0 / q;;1,5;NA / r;-;;", "--format adjacency --header", "p-q 1.5; r"),
        ("p q / p FALSE TRUE / q TRUE FALSE", "--format adjacency", "p-q 1"),
        ("p,0,3 / q,3,0", "--format adjacency", "p-q 3"),
    ] {
        assert_eq!(build(text, options), (String::new(), Some(graph.into())), "{text}");
    }
}

#[test]
fn other_formats_are_refused_by_name() {
    for (text, name) in [("# p / q 2 / # q / r 3", "LGL"), ("1 Oak / 2 Elm / # / 1 2", "TGF")] {
        let (told, read) = build(text, "");
        assert_mentions(told, &[name, "export an edge list"]);
        assert_eq!(read, None);
    }
}

#[test]
fn lists_and_names_in_queries_say_what_may_be_wrong() {
    let scratch = Scratch::new();
    scratch.ok("build - store", "4.000000e+00 5.000000e+00\n");
    assert_mentions(scratch.fails("query store 4 5", ""), &["did you mean \"4.000000e+00\""]);
    scratch.ok("build - store --force --numeric-ids", "4.000000e+00 5.000000e+00\n");
    assert_mentions(
        scratch.fails("query store --pairs -", "start,goal\n4,5\n"),
        &["line 1", "header"],
    );
    let ran = scratch.run("nearest store 4 --among - --quiet", "5,4\n");
    assert_eq!(ran.out, "5\t1\n");
    assert_mentions(ran.err, &["warning", "\"5,4\", only the first"]);
}
