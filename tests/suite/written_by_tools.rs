//! Files that pandas, networkx, igraph, scipy and openpyxl wrote, by tests/fixtures/tools/write.py.

use std::io::Write;
use std::path::{Path, PathBuf};

use distoracle::{Builder, Format, Input, Reader};
use zip::write::SimpleFileOptions;

use crate::support::{assert_mentions, describe, listener, listing, outcome, source};

const ROADS: &str = "Elm St, north-Köln 2.5; Elm St, north-R&D 4; Quay-R&D 0.1";

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/tools").join(name)
}

fn starting_with(start: &str) -> Vec<PathBuf> {
    let names = listing(&fixture("")).into_iter().filter(|name| name.starts_with(start));
    let paths: Vec<_> = names.map(|name| fixture(&name)).collect();
    assert!(!paths.is_empty());
    paths
}

#[test]
fn graphs_are_read_quietly_from_files_and_from_streams() {
    for (start, reader, expected) in [
        ("edges", Reader::new(), ROADS),
        ("named", Reader::new().names("name"), ROADS),
        ("adjacency", Reader::new().format(Format::Adjacency), ROADS),
        ("numbered", Reader::new(), "1-2 2.5; 2-3 4; 3-4 0.1"),
    ] {
        for path in starting_with(start) {
            let (monitor, heard) = listener();
            let reader = reader.clone().monitor(monitor);
            assert_eq!(
                outcome(&reader, "stream", std::fs::read(&path).unwrap()),
                expected,
                "{path:?}"
            );
            assert_eq!(describe(&reader.graph(&path).unwrap()), expected);
            assert!(!heard().contains("warning"), "{}", heard());
        }
    }
}

#[test]
fn distance_matrices_are_read() {
    for path in starting_with("distances") {
        let Input::Matrix(matrix) = Reader::new().read(&path).unwrap() else { panic!("{path:?}") };
        let oracle = Builder::new().k(1).build_in_memory(&matrix).unwrap();
        assert_eq!(oracle.distance("Köln", "R&D").unwrap().unwrap().to_string(), "6.5");
    }
}

#[test]
fn one_sheet_is_read_and_the_others_are_named() {
    let book = std::fs::read(fixture("sheets-openpyxl.xlsx")).unwrap();
    let (monitor, heard) = listener();
    assert_eq!(outcome(&Reader::new().monitor(monitor), "book", &book), "1-2 3");
    assert_mentions(heard(), &["warning", "--sheet \"New roads\""]);
    let read = |reader: Reader| outcome(&reader, "book", &book);
    assert_mentions(
        read(Reader::new().sheet("New roads")),
        &["sheet \"New roads\", line 5", "#N/A"],
    );
    assert_eq!(read(Reader::new().sheet("3").skip_invalid(true)), "#1-2 5");
    assert_mentions(read(Reader::new().sheet("Rail")), &["error", "--sheet \"Old roads\""]);
    assert_mentions(outcome(&Reader::new().sheet("Rail"), "t", "a b"), &["error", "no sheet"]);
}

fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn an_archive_must_hold_one_whole_graph_within_the_limits() {
    let read = |files: &[(&str, &str)]| outcome(&Reader::new(), "t.zip", zipped(files));
    assert_eq!(read(&[("data/g.txt", "a b"), ("__MACOSX/data/._g.txt", "?")]), "a-b 1");
    assert_mentions(read(&[("g.txt", "a b"), ("h.txt", "c d")]), &["\"g.txt\", \"h.txt\""]);
    assert_mentions(read(&[("g.txt", "a b\nc")]), &["t.zip/g.txt, line 2"]);
    let repeated = "<table:table><table:table-row table:number-rows-repeated='1000000'>\
        <table:table-cell office:value='1' table:number-columns-repeated='90'/></table:table-row></table:table>";
    assert_mentions(read(&[("content.xml", repeated)]), &["error", "limit"]);

    let whole = std::fs::read(fixture("edges-pandas.zip")).unwrap();
    for at in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[at] ^= 0x10;
        if let Ok(graph) = Reader::new().graph(source("t", damaged)) {
            assert_eq!(describe(&graph), ROADS, "byte {at}");
        }
    }
}
