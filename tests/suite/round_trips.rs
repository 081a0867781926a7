//! Random graphs written in every format and read back; and those texts mangled, to fuzz the parsers.

use distoracle::{Error, Format, Reader};
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::damage::rounds;
use crate::matrices::spellings;
use crate::model::{Model, Rng, Weights, decimal, name, number, rng, thousandths};
use crate::support::source;
use crate::tables::encodings;

struct Written {
    text: String,
    keeps_names: bool,
    keeps_isolated: bool,
}

fn write_all(model: &Model) -> Vec<Written> {
    let (n, m) = (model.vertices.len(), model.edges.len());
    let edges = |line: &dyn Fn(usize, usize, String) -> String| -> String {
        model
            .edges
            .iter()
            .map(|(&(u, v), &weight)| line(u, v, decimal(weight).to_string()) + "\n")
            .collect()
    };
    let vertices =
        |line: &dyn Fn(usize) -> String| -> String { (0..n).map(|v| line(v) + "\n").collect() };
    let numbered = edges(&|u, v, w| format!("{} {} {w}", u + 1, v + 1));
    let neighbours = |u| {
        (0..n)
            .filter_map(|v| Some(format!("{} {} ", v + 1, decimal(model.weight(u, v)?))))
            .collect()
    };
    let lists = [
        model.edge_list(),
        edges(&|u, v, w| format!("v{u} v{v} {{'weight': {w}}}")),
        format!(
            "Title\nkm;from;to\n{}",
            edges(&|u, v, w| format!("{};\"v{u}\"; v{v}", w.replace('.', ",")))
        ),
    ];
    let by_number = [
        format!("p sp {n} {m}\n{}", edges(&|u, v, w| format!("a {} {} {w}", u + 1, v + 1))),
        format!("%%MatrixMarket matrix coordinate real general\n{n} {n} {m}\n{numbered}"),
        format!("{n} {m} 1\n{}", vertices(&neighbours)),
    ];
    let by_name = [
        format!(
            "*Vertices {n}\n{}*Edges\n{numbered}",
            vertices(&|v| format!("{} \"v{v}\"", v + 1))
        ),
        format!(
            "graph [\n{}{}]\n",
            vertices(&|v| format!("node [ id {v} label \"v{v}\" ]")),
            edges(&|u, v, w| format!("edge [ source {u} target {v} weight {w} ]"))
        ),
        #[cfg(feature = "graphml")]
        format!(
            "<graphml><key id='d' for='edge' attr.name='weight'/><graph>\n{}{}</graph></graphml>\n",
            vertices(&|v| format!("<node id='v{v}'/>")),
            edges(&|u, v, w| format!(
                "<edge source='v{u}' target='v{v}'><data key='d'>{w}</data></edge>"
            ))
        ),
    ];
    let written =
        |keeps_names, keeps_isolated| move |text| Written { text, keeps_names, keeps_isolated };
    let lists = lists.into_iter().map(written(true, false));
    lists
        .chain(by_number.map(written(false, true)))
        .chain(by_name.map(written(true, true)))
        .collect()
}

fn model_with_edges(seed: u64, most: usize) -> Model {
    let mut model = Model::random(&mut rng(seed), most, Weights::for_seed(seed));
    model.set(0, 1, 2000);
    model
}

#[test]
fn every_format_gives_back_the_graph_that_was_written() {
    for seed in 0..300 {
        let model = model_with_edges(seed, if seed % 100 == 0 { 700 } else { 30 });
        for Written { text, keeps_names, keeps_isolated } in write_all(&model) {
            let forms = encodings(&text);
            // Cutting off the last line end would cut METIS's empty lines too.
            let bytes = &forms[seed as usize % 3 * 7 + [0, 2, 3, 4, 5, 6][seed as usize / 3 % 6]];
            let graph = Reader::new()
                .graph(source("file", bytes))
                .unwrap_or_else(|error| panic!("{error}\n{text}"));
            let vertex = |name: &str| {
                if keeps_names { number(name) } else { name.parse::<usize>().unwrap() - 1 }
            };
            let mut read =
                Model { vertices: graph.vertices().map(vertex).collect(), ..Model::default() };
            graph.edges().for_each(|edge| {
                read.set(vertex(edge.u), vertex(edge.v), thousandths(edge.weight))
            });
            assert!(read.edges == model.edges && (!keeps_isolated || read == model), "{text}");
        }
    }
}

fn mangle(rng: &mut Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    const PIECES: &str = "\"|'|\n|\r|\t| |,|;|#|%|[|]|{|}|<|>|&|*|:|-|.|0|1|e|é|東|\u{FEFF}|\u{A0}|sep=|99999999999999999999|4000000000|1e308|NaN|\n\n|*Matrix\n|graph|from|to|weight|&#xD800;";
    let pieces: Vec<&str> = PIECES.split('|').collect();
    for _ in 0..rng.random_range(1..5) {
        let start = rng.random_range(0..=bytes.len()).min(rng.random_range(0..=2 * bytes.len()));
        let end = (start + rng.random_range(0..12)).min(bytes.len());
        match rng.random_range(0..8) {
            0 => bytes.truncate(start),
            1 => drop(bytes.drain(start..end)),
            2 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
            3 => bytes.insert(start, rng.random()),
            4 => drop(bytes.splice(start..end, pieces.choose(rng).unwrap().bytes())),
            _ => drop(bytes.splice(start..start, pieces.choose(rng).unwrap().bytes())),
        }
    }
    bytes
}

#[test]
fn mangled_files_are_read_or_refused_but_cause_no_panic() {
    let mut texts: Vec<String> = (0..8)
        .flat_map(|seed| write_all(&model_with_edges(seed, 7)))
        .map(|written| written.text)
        .collect();
    texts.extend(spellings(2).1.into_iter().map(|(text, _)| text));
    texts.extend(std::iter::repeat_n(
        "op,u,v,w\nset,v1,v2,3\nremove,v1,v3\nremove-vertex,\"v 4\"\n".to_owned(),
        10,
    ));
    let (mut read, mut refused) = (0, 0);
    for seed in rounds(20_000) {
        let rng = &mut rng(seed);
        let text = texts.choose(rng).unwrap().clone().into_bytes();
        let bytes = mangle(rng, text);
        let input = || source(["file", "file.graph"][seed as usize % 2], &bytes);
        let is_vertex = |other: &str| other == name(1);
        let outcome = match rng.random_range(0..10) {
            0 => Reader::new().changes(input()).map(drop),
            1 => Reader::new().vertices(input(), is_vertex).map(drop),
            2 => Reader::new()
                .pairs(input(), is_vertex)
                .and_then(|mut pairs| pairs.next_pair().map(drop)),
            3 | 4 => {
                Reader::new().format(*Format::ALL.choose(rng).unwrap()).read(input()).map(drop)
            }
            5 => {
                Reader::new().header(rng.random()).unweighted(rng.random()).read(input()).map(drop)
            }
            _ => Reader::new().read(input()).map(drop),
        };
        match outcome {
            Ok(()) => read += 1,
            Err(Error::Input { .. }) => refused += 1,
            Err(other) => panic!("{other:?} from {:?}", String::from_utf8_lossy(&bytes)),
        }
    }
    assert!(read > 1000 && refused > 1000, "{read} read, {refused} refused");
}
