//! What is said about directions that were not used or not understood. Each remedy is pasted as it is
//! printed, and the distances that result are checked.

use crate::support::{Ran, Scratch, assert_mentions};

/// A table, with ` / ` for a line break, in a folder of its own.
struct Case(Scratch);

impl Case {
    fn new(text: &str) -> Self {
        let scratch = Scratch::new();
        scratch.write("roads", text.replace(" / ", "\n") + "\n");
        Self(scratch)
    }

    fn run(&self, command: &str, options: &str) -> Ran {
        self.0.command(command).args(shlex::split(options).unwrap()).output().unwrap().into()
    }

    /// What a build says in spite of `--quiet`.
    fn build(&self, options: &str) -> String {
        self.run("build roads store --force --quiet -k 1", options).err
    }

    /// `expected` has distances such as `a>b 1, b>a inf`.
    #[track_caller]
    fn assert_distances(&self, expected: &str) {
        let ask = |one: &str| {
            let pair = one.split(' ').next().unwrap();
            let found = self.0.ok(&format!("query store {}", pair.replace('>', " ")), "");
            format!("{pair} {}", found.trim())
        };
        assert_eq!(expected.split(", ").map(ask).collect::<Vec<_>>().join(", "), expected);
    }

    /// With `options` there is one message, which has `advice`. With both there is none.
    #[track_caller]
    fn follow(&self, options: &str, advice: &str, expected: &str) -> String {
        let told = self.build(options);
        assert_eq!(told.lines().count(), 1, "{options}: {told}");
        assert!(
            [" ", ","].iter().any(|end| told.contains(&format!(" {advice}{end}"))),
            "{advice}: {told}"
        );
        self.assert_quiet(&format!("{options} {advice}"), expected);
        told
    }

    /// With `options` there is a question that names an option, and offers no value for it. With the answer there is none.
    #[track_caller]
    fn answer(&self, options: &str, answer: &str, expected: &str) -> String {
        let told = self.build(options);
        let last = answer.rfind("--").unwrap();
        let (certain, value) = answer.split_at(last + answer[last..].find(' ').unwrap());
        assert!(told.contains(certain) && !told.contains(answer), "{certain}, not{value}: {told}");
        self.assert_quiet(&format!("{options} {answer}"), expected);
        told
    }

    #[track_caller]
    fn assert_quiet(&self, options: &str, expected: &str) {
        assert_eq!(self.build(options), "", "{options}");
        self.assert_distances(expected);
    }
}

/// The edges a-b, b-c and so on, of length 1, with these values in a column.
fn chain(heading: &str, values: &[&str]) -> Case {
    let rows = values
        .iter()
        .zip(b'a'..)
        .map(|(value, u)| format!(" / {},{},1,\"{value}\"", u as char, (u + 1) as char));
    Case::new(&format!("source,target,length,{heading}{}", rows.collect::<String>()))
}

#[test]
fn a_column_that_was_not_named_is_told_with_its_values_and_codes() {
    let (both, forth, back, closed) = (["1", "1"], ["1", "inf"], ["inf", "1"], ["inf", "inf"]);
    for (heading, values, codes, ways) in [
        ("oneway", &["", "yes", ""][..], "", &[both, forth, both][..]),
        ("oneway", &["no", "-1"], "", &[both, back]),
        ("ONE_WAY", &["B", "F", "T"], "B=both,F=forward,T=backward", &[both, forth, back]),
        (
            "OneWay",
            &["FT", "TF", "N", ""],
            "FT=forward,TF=backward,N=closed",
            &[forth, back, closed, both],
        ),
        ("is_oneway", &["t", "f"], "t=forward,f=both", &[forth, both]),
        ("oneway", &["Y", "N"], "Y=forward,N=both", &[forth, both]),
        ("one_way", &["1", "2", "0"], "2=both", &[forth, both, both]),
        ("oneway", &["YES", "UNKNOWN"], "UNKNOWN=both", &[forth, both]),
        ("TrafDir", &["W", "A", "T"], "W=forward,A=backward,T=both", &[forth, back, both]),
        ("oneway", &["reversible", "no"], "reversible=closed", &[closed, both]),
        ("oneway", &["[False, True]", "False"], "\"[False, True]=forward\"", &[forth, both]),
        ("direction", &["0", "1", "-1"], "", &[both, forth, back]),
        ("Type", &["Undirected", "Directed"], "Undirected=both,Directed=forward", &[both, forth]),
        ("twoway", &["yes", "no"], "yes=both,no=forward", &[both, forth]),
    ] {
        let edge = |(&[there, back], u): (&[&str; 2], u8)| {
            format!("{0}>{1} {there}, {1}>{0} {back}", u as char, (u + 1) as char)
        };
        let expected = ways.iter().zip(b'a'..).map(edge).collect::<Vec<_>>().join(", ");
        let (case, column) = (chain(heading, values), format!("--one-way {heading}"));
        let codes =
            if codes.is_empty() { String::new() } else { format!(" --one-way-codes {codes}") };
        // Only words that can mean one thing are offered as codes. A heading such as "direction" can mean anything.
        let is_asked = !codes.is_empty() && !["Type", "twoway"].contains(&heading);
        let heed = if is_asked { Case::answer } else { Case::follow };
        for options in ["", "--directed"] {
            let told = case.build(options);
            if ["direction", "TrafDir"].contains(&heading) {
                assert!(told.contains("--one-way") && !told.contains(&column), "{told}");
                case.assert_quiet(&format!("{column}{codes}"), &expected);
            } else {
                heed(&case, options, &format!("{column}{codes}"), &expected);
            }
            assert_mentions(told, values);
        }
        if !codes.is_empty() {
            heed(&case, &column, codes.trim(), &expected);
        }
        case.assert_quiet("--undirected", "a>b 1, b>a 1");
    }
}

#[test]
fn attributes_are_surveyed_like_columns() {
    let links =
        r#"{"edges":[{"source":"a","target":"b"},{"source":"b","target":"c","undirected":true}]}"#;
    let advice = "--one-way undirected --one-way-codes true=both,=forward";
    Case::new(links).follow("--directed", advice, "b>a inf, c>b 1, a>c 2");
    let dicts = Case::new("a b {'weight': 2, 'oneway': 'T'} / b c {'weight': 3, 'oneway': 'B'}");
    dicts.answer("", "--one-way oneway --one-way-codes T=backward,B=both", "a>b inf, c>a 5");
    let unordered =
        Case::new(r#"{"directed":false,"links":[{"source":"a","target":"b","oneway":true}]}"#);
    assert_mentions(unordered.build("--one-way oneway"), &["calls itself undirected"]);
}

#[test]
fn heads_and_documents_say_which_way_edges_lead() {
    let taxonomy = Case::new("head,tail,rel / cat,mammal,is_a / mammal,animal,is_a");
    taxonomy.assert_quiet("--directed", "cat>animal 2, animal>cat inf");
    // Without a relation these are the words of graph theory, where an arc leads to its head.
    Case::new("head,tail / a,b").assert_quiet("--directed", "b>a 1, a>b inf");
    let document = |way| {
        let graph = r#""nodes":[{"key":"a"},{"key":"b"}],"edges":[{"source":"a","target":"b"}]"#;
        Case::new(&format!(r#"{{"options":{{"type":"{way}"}},{graph}}}"#))
    };
    document("directed").follow("", "--directed", "a>b 1, b>a inf");
    document("undirected").assert_quiet("", "b>a 1");
}

#[test]
fn clean_tables_stay_quiet() {
    chain("oneway", &["no", ""]).assert_quiet("", "b>a 1");
    chain("oneway", &["", ""]).assert_quiet("--directed", "b>a inf");
    chain("oneway", &["yes", "1"]).assert_quiet("--directed", "b>a inf");
    chain("Type", &["Undirected", "Undirected"]).assert_quiet("", "b>a 1");
    chain("type", &["road", "rail"]).assert_quiet("", "b>a 1");
    chain("direction", &["N", "SW"]).assert_quiet("", "b>a 1");
    chain("highway", &["motorway", "primary"]).assert_quiet("", "b>a 1");
    // GMNS flags the order of a geometry's points.
    let links = Case::new("from,to,length,directed,dir_flag / a,b,1,1,1 / b,a,2,1,-1");
    links.assert_quiet("--directed", "a>b 1, b>a 2");
    Case::new("from,to,length,directed,dir_flag / a,b,1,,1 / b,c,2,,-1").assert_quiet("", "c>a 3");
    let costs = "source,target,length,cost,reverse_cost,one_way / a,b,7,1,-1,1 / b,c,8,1,1,2";
    Case::new(costs).assert_quiet("--reverse-weight reverse_cost", "b>a inf, c>b 1");
}

#[test]
fn unknown_codes_can_be_skipped_and_codes_are_checked() {
    let case = chain("oneway", &["yes", "maybe", "F", "f"]);
    let told = case.build("--one-way oneway --one-way-codes F=backward,f=both --skip-invalid");
    assert_mentions(told, &["left out 1 invalid row", "\"maybe\""]);
    case.assert_distances("a>b 1, b>c inf, c>d inf, e>c 2");
    let floats = chain("oneway", &["2.0", "-1.0", "NaN"]);
    floats.assert_quiet(
        "--one-way oneway --one-way-codes -1=closed,2=backward,=forward",
        "b>a 1, c>b inf, d>c inf",
    );
    for (options, cause) in [
        ("--one-way-codes F=forward", "needs a one-way column"),
        ("--one-way oneway --one-way-codes F=ahead", "forward, backward, both, closed"),
        ("--one-way oneway --one-way-codes F=both,T", "has no meaning"),
        ("--one-way oneway --one-way-codes F=both,F=closed", "two meanings"),
    ] {
        assert_mentions(case.build(options), &["error", cause]);
    }
}

#[test]
fn the_way_back_is_the_column_that_belongs_to_the_weights() {
    let routing =
        Case::new("source,target,cost,reverse_cost,cost_s,reverse_cost_s / 1,2,0.001,0.001,8,8");
    routing.follow("--weight cost_s", "--reverse-weight reverse_cost_s", "2>1 8");
    routing.follow("--weight cost", "--reverse-weight reverse_cost", "2>1 0.001");
    routing.assert_quiet("--reverse-weight reverse_cost_s", "1>2 8");
    let mixed = routing.build("--weight cost_s --reverse-weight reverse_cost");
    assert_mentions(mixed, &["--reverse-weight reverse_cost_s"]);
    let both = Case::new("u,v,length_m,cost_s,reverse_cost_s / a,b,10,9,8");
    assert_mentions(
        both.build("--weight length_m --reverse-weight reverse_cost_s"),
        &["another unit", "--weight cost_s"],
    );
    let units = Case::new("u,v,metres,back_km / a,b,800,0.8 / b,c,1500,1.5");
    assert_mentions(units.build("--reverse-weight back_km"), &["another unit", "0.8 beside 800"]);

    let planning = "a_node,b_node,direction,travel_time_ab,travel_time_ba / a,b,0,2,3 / b,c,1,4,5 / c,d,-1,6,7";
    let (planning, times) = (Case::new(planning), "b>a 3, c>b inf, c>d inf, d>c 7");
    let told = planning.build("--directed --weight travel_time_ab");
    assert_mentions(told, &["\"direction\"", "--one-way --reverse-weight travel_time_ba"]);
    planning.follow(
        "--weight travel_time_ab --one-way direction",
        "--reverse-weight travel_time_ba",
        times,
    );
    planning.answer("--reverse-weight travel_time_ba", "--one-way direction", times);

    let lengths = Case::new("source,target,length,cost,reverse_cost / a,b,70,1,-1 / b,c,80,2,3");
    assert_mentions(
        lengths.build("--weight length"),
        &["--weight cost --reverse-weight reverse_cost"],
    );
    lengths.assert_quiet("--weight cost --reverse-weight reverse_cost", "b>a inf, c>b 3");
}

#[test]
fn a_huge_cost_is_told_and_can_close_either_way() {
    let case = Case::new(
        "source,target,cost,reverse_cost / a,b,0.02,1000000 / b,c,1000000.0,0.03 / c,d,0.01,0.01",
    );
    let (expected, closing) =
        ("a>b 0.02, b>a inf, b>c inf, d>b 0.04", "--one-way-codes 1000000=closed");
    case.follow("--weight cost", &format!("--reverse-weight reverse_cost {closing}"), expected);
    case.follow("--reverse-weight reverse_cost", closing, expected);
    case.follow("--reverse-weight reverse_cost", "--one-way-codes 1000000=both", "b>a 1000000");
}

#[test]
fn a_stated_way_beats_an_implied_one() {
    let rows = "u,v,oneway,time / 1,2,False,60 / 2,1,False,25 / 2,3,False,4 / 3,4,True,5";
    Case::new(rows).assert_quiet("--one-way oneway", "1>2 60, 2>1 25, 3>2 4, 4>3 inf");
    let gmns =
        Case::new("link_id,from_node_id,to_node_id,directed,length / 7,1,2,0,100 / 8,2,1,1,150");
    assert_mentions(gmns.build("--one-way directed"), &["1 way back"]);
    // With a row for each street, the two are more likely parallel.
    let streets = Case::new(&format!("{rows} / 4,5,False,1 / 5,6,False,1"));
    streets.follow(
        "--one-way oneway",
        "--weight time --reverse-weight time",
        "1>2 25, 4>3 inf, 6>4 2",
    );
}

#[test]
fn a_named_column_that_leaves_one_way_streets_unsaid_is_told() {
    let empty = chain("oneway", &["", ""]);
    empty.follow("--one-way oneway", "--one-way-codes \"=forward\"", "a>b 1, b>a inf");
    empty.follow("--one-way oneway", "--one-way-codes \"=both\"", "b>a 1");
    chain("twoway", &["yes", "no"]).follow(
        "--one-way twoway",
        "--one-way-codes yes=forward,no=both",
        "b>a inf, c>b 1",
    );

    let ring = Case::new(
        "u,v,length,oneway,junction / a,b,1,,roundabout / b,c,1,no,roundabout / c,d,1,, / d,e,1,yes,",
    );
    let (advice, expected) = ("--one-way-codes roundabout=forward", "b>a inf, d>b 2, e>d inf");
    ring.follow("--one-way oneway", advice, expected);
    ring.follow("", &format!("--one-way oneway {advice}"), expected);
    ring.follow("--one-way oneway", "--one-way-codes roundabout=both", "b>a 1");
}

#[test]
fn advice_for_a_reload_keeps_the_arcs() {
    for (values, advice) in [
        (["no", "yes"], "--one-way oneway"),
        (["no", "no"], "--one-way oneway"),
        (["B", "F"], "--one-way oneway --one-way-codes B=both,F=forward"),
    ] {
        let case = chain("oneway", &values);
        case.build(advice);
        for options in ["--fresh", "--undirected"] {
            let told = case.run("update store --graph roads", options).err;
            let certain = advice.trim_end_matches(" B=both,F=forward");
            assert!(told.trim_end().ends_with(certain) && !told.contains(" --directed"), "{told}");
        }
        for options in ["", advice] {
            assert_mentions(
                case.run("update store --graph roads", options).out,
                &["no difference"],
            );
        }
        case.assert_distances("b>a 1");
    }
}

#[test]
fn a_matrix_with_directions_becomes_arcs() {
    let atsp = Case::new(
        "TYPE: ATSP / DIMENSION: 3 / EDGE_WEIGHT_TYPE: EXPLICIT / EDGE_WEIGHT_FORMAT: FULL_MATRIX / \
         EDGE_WEIGHT_SECTION / 9999 0 5 / 1 9999 5 / 4 4 9999 / EOF",
    );
    atsp.follow("", "--directed", "1>2 0, 2>1 1, 3>1 4");
    assert_mentions(atsp.run("update store --graph roads", "--directed").out, &["no difference"]);

    let table = Case::new(",a,b,c / a,0,0,5 / b,1,0,5 / c,4,4,0");
    let told = table.follow("--directed", "--format matrix", "a>b 0, b>a 1");
    assert_mentions(told, &["the 0 from \"a\" to \"b\""]);
    table.follow("--directed", "--format adjacency", "a>b 9");
    Case::new(",a,b,c / a,0,2,5 / b,1,0,5 / c,4,4,0").follow(
        "",
        "--format matrix --directed",
        "a>b 2, b>a 1",
    );
}

#[test]
fn zones_capacities_and_parallel_edges_are_told() {
    let network = |first| {
        Case::new(&format!(
            "<NUMBER OF LINKS> 2 / <FIRST THRU NODE> {first} / <END OF METADATA> / \
             ~\tinit_node\tterm_node\tlength\t; / \t1\t2\t6\t; / \t2\t3\t6\t;"
        ))
    };
    assert_mentions(network(3).build(""), &["vertices 1 to 2 zones", "too short"]);
    network(3).assert_quiet("--directed", "1>2 6, 1>3 inf");
    network(1).assert_quiet("--directed", "1>3 12");
    Case::new("p max 2 1 / n 1 s / n 2 t / a 1 2 50").follow("--directed", "--unweighted", "1>2 1");
    for options in ["--directed", ""] {
        let said = Case::new("a b 3 / a b 7").run("build roads store", options).err;
        assert_mentions(said, &["parallel edges became one", "\"a\" and \"b\""]);
    }
    assert!(!Case::new("a b 3 / b a 3").run("build roads store", "").err.contains("parallel"));
}
