//! A store keeps its input options, and a newer graph is read with them.

use distoracle::input::ReadOption;
use distoracle::{Builder, Changes, Graph, Oracle, Reader};

use crate::flags::as_flags;
use crate::support::Scratch;
#[cfg(feature = "cli")]
use crate::support::assert_mentions;

fn weight(name: &str) -> Reader {
    Reader::new().weight(name.parse().unwrap())
}

fn columns(names: &str) -> Reader {
    Reader::new().columns(names.split(',').map(|name| name.parse().unwrap()))
}

#[test]
fn every_option_outlasts_rebuilds_compaction_and_packing() {
    let reader = (columns("a,2")
        .weight(distoracle::Column::Name("3".into()))
        .format(distoracle::Format::EdgeList))
    .one_way("öne way".parse().unwrap())
    .one_way_codes("=both,[F, T]=closed".parse().unwrap())
    .reverse_weight(7.into())
    .missing(["", "NA"]);
    let reader =
        reader.directed(true).unweighted(true).delimiter('\t').header(false).encoding("latin-1");
    let options = reader
        .skip_invalid(true)
        .names("id")
        .sheet("2")
        .numeric_ids(true)
        .loose_names(true)
        .hash_names(true)
        .edge_ids([1.into(), "key".parse().unwrap()])
        .measure("km".parse().unwrap())
        .measure(9.into())
        .options();
    assert_eq!((options.len(), Reader::new().or(&options).options()), (21, options.clone()));

    let (scratch, graph) = (Scratch::new(), Graph::from_edges([("a", "b", 1)]).unwrap());
    let oracle = Builder::new()
        .build(&graph.clone().with_read_options(options.clone()), scratch.path("store"))
        .unwrap();
    let mut many = Changes::new();
    (0..99).for_each(|v| _ = many.set("a", &v.to_string(), 1));
    oracle.apply(Changes::new().set("a", "b", 0.5)).and(oracle.apply(&many)).unwrap();
    Builder::new()
        .k(2)
        .rebuild(&oracle)
        .and(oracle.compact())
        .and(oracle.pack(scratch.path("pack")))
        .unwrap();
    assert_eq!(Oracle::open(scratch.path("pack")).unwrap().read_options().unwrap(), options);

    let plain = Builder::new().k(1).build_in_memory(&graph).unwrap();
    assert_eq!(
        (plain.read_options().unwrap(), plain.info().format_version),
        (Vec::<ReadOption>::new(), 1)
    );
}

#[test]
fn given_options_displace_those_that_they_contradict() {
    let one_way = |name: &str| Reader::new().one_way(name.parse().unwrap());
    let coded = || one_way("dir").one_way_codes("F=forward".parse().unwrap());
    for (given, of_build, flags) in [
        (weight("km"), columns("a,b,min"), "--columns a,b --weight km"),
        (columns("x,y"), columns("a,b,min"), "--columns x,y --weight min"),
        (columns("x,y,km"), weight("min"), "--columns x,y,km"),
        (Reader::new().unweighted(true), columns("a,b,min"), "--columns a,b --unweighted"),
        (
            weight("km"),
            Reader::new().unweighted(true).numeric_ids(true),
            "--weight km --numeric-ids",
        ),
        (
            Reader::new().directed(true),
            coded(),
            "--directed --one-way dir --one-way-codes F=forward",
        ),
        (Reader::new().directed(false), coded(), "--undirected"),
        (one_way("dir"), coded(), "--one-way dir --one-way-codes F=forward"),
        (one_way("other"), coded(), "--one-way other"),
        (
            Reader::new().delimiter(';'),
            Reader::new().delimiter('\t').header(true),
            "--delimiter \";\" --header",
        ),
    ] {
        assert_eq!(as_flags(&given.or(&of_build.options()).options()), flags);
    }
}

#[cfg(feature = "cli")]
const ROADS: &str = "from,to,km,minutes,oneway\na,b,1,10,no\nb,c,2,20,yes\n";

#[cfg(feature = "cli")]
#[test]
fn update_reads_as_the_build_did_unless_it_is_told_otherwise() {
    let scratch = Scratch::new();
    scratch.ok("build - store --weight minutes --one-way oneway", ROADS);
    assert_mentions(
        scratch.ok("info store", ""),
        &["read with       --weight minutes --one-way oneway"],
    );
    let ran = scratch.run("update store --graph -", &ROADS.replace("20", "25"));
    assert_mentions(
        ran.err,
        &["reading as the build did: --weight minutes --one-way oneway", "0 removed, 1 reweighted"],
    );
    assert_eq!(
        [scratch.ok("query store a c", ""), scratch.ok("query store b a", "")],
        ["35\n", "10\n"]
    );
    scratch.ok("update store --graph - --weight km", ROADS);
    assert_eq!(
        [scratch.ok("query store a c", ""), scratch.ok("query store c b", "")],
        ["3\n", "inf\n"]
    );

    let other = "from,to,hours\na,b,7\n";
    let refusal = scratch.fails("update store --graph -", other);
    assert_mentions(
        refusal,
        &["minutes", "it was read as the build did", "--fresh leaves that out"],
    );
    scratch.ok("update store --graph - --fresh --directed", other);
    assert_eq!(scratch.ok("query store a b", ""), "7\n");
}

#[cfg(feature = "cli")]
#[test]
fn what_export_writes_is_still_taken_back() {
    for (options, again) in [
        ("--columns from,to,minutes --undirected", ""),
        ("--weight minutes --one-way oneway", "--directed"),
    ] {
        for file in ["out.tsv", "out.graphml"] {
            let scratch = Scratch::new();
            scratch.ok(&format!("build - store {options}"), ROADS);
            scratch.ok(&format!("export store {file}"), "");
            let edited = std::fs::read_to_string(scratch.path(file)).unwrap().replace("20", "21");
            scratch.ok(&format!("update store --graph - {again}"), &edited);
            assert_eq!(scratch.ok("query store a c --mode exact", ""), "31\n");
        }
    }
}

#[cfg(feature = "cli")]
#[test]
fn a_dry_run_says_whether_it_would_rebuild() {
    let scratch = Scratch::new();
    scratch.ok("build - store", "a b 1\nb c 2\n");
    assert_mentions(
        scratch.run("update store - --dry-run", "set a b 3").err,
        &["would be repaired in place"],
    );
    assert_mentions(
        scratch.run("update store - --dry-run", "set a b 0.5").err,
        &["would be rebuilt, as the weights"],
    );
    assert_mentions(
        scratch.fails("update store - --max-memory 1MB", "set a b 0.5"),
        &["of memory, and the limit is"],
    );
    assert_eq!(scratch.json("info store --json")["generation"], 1);
}
