//! Feeds libFuzzer's inputs to the parser that `PARSER` names, or to a packed file. The last byte picks the options.

#![no_main]

#[path = "../../tests/suite/forgery.rs"]
mod forgery;
mod packs;

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use distoracle::Reader;
use distoracle::input::{Column, Format, OneWayCodes, Source};

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("PARSER").expect("PARSER is set"));

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&options, bytes)) = input.split_last() else { return };
    if *PARSER == "pack" {
        return packs::ask(options, bytes);
    }
    let column = |name: &str| name.parse::<Column>().unwrap();
    let codes = || "F=forward,T=backward,N=closed,=both,1000000=closed".parse().unwrap();
    let reader = match options % 16 {
        0 => Reader::new().header(true),
        1 => Reader::new().header(false),
        2 => Reader::new().unweighted(true),
        3 => Reader::new().skip_invalid(true).hash_names(true),
        4 => Reader::new().numeric_ids(true).loose_names(true).missing(["NA"]),
        5 => Reader::new().names("name"),
        6 => Reader::new().columns([2.into(), 1.into(), column("km")]),
        7 => Reader::new().directed(true),
        8 => Reader::new().one_way(column("oneway")).skip_invalid(options >= 128),
        9 => Reader::new().one_way(3.into()).one_way_codes(codes()).numeric_ids(true),
        10 => Reader::new().reverse_weight(column("reverse_cost")),
        11 => {
            Reader::new().one_way(column("oneway")).one_way_codes(codes()).reverse_weight(4.into())
        }
        _ => Reader::new(),
    };
    let source = |bytes: &[u8]| Source::stream("input", Cursor::new(bytes.to_vec()));
    let is_vertex = |name: &str| name.len() == 1;
    match PARSER.as_str() {
        "any" => _ = reader.read(source(bytes)),
        "ods" => _ = reader.read(source(&ods(bytes))),
        "lists" => {
            _ = String::from_utf8_lossy(bytes).parse::<OneWayCodes>();
            _ = reader.changes(source(bytes));
            _ = reader.vertices(source(bytes), is_vertex);
            if let Ok(mut pairs) = reader.pairs(source(bytes), is_vertex) {
                while let Ok(Some(_)) = pairs.next_pair() {}
            }
        }
        format => _ = reader.format(format.parse::<Format>().unwrap()).read(source(bytes)),
    }
});

/// A workbook around its content, since mutations of the archive would only fail its checksums.
fn ods(content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in [
        ("mimetype", &b"application/vnd.oasis.opendocument.spreadsheet"[..]),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content),
    ] {
        archive.start_file(name, stored).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
