//! Distance matrices as input.

use std::ops::Range;

use distoracle::{
    Builder, Centers, Changes, DistanceMatrix, Format, Input, Method, Mode, Oracle, Reader, Result,
};

use crate::model::{Model, Weights, decimal, name, rng, stretch, thousandths};
use crate::support::{Scratch, assert_mentions, listener, source};

/// The distances of a random connected graph.
fn metric(seed: u64, most: usize) -> Vec<Vec<u64>> {
    let (rng, weights) = (&mut rng(seed), Weights::for_seed(seed));
    let mut model = Model::random(rng, most, weights);
    (0..model.vertices.len().max(4)).for_each(|v| model.set(v, v + 1, weights.draw(rng)));
    model.distances().into_iter().map(|row| row.into_iter().flatten().collect()).collect()
}

fn open(reader: &Reader, text: impl AsRef<[u8]>) -> Result<DistanceMatrix<'static>> {
    match reader.read(source("table", &text))? {
        Input::Matrix(matrix) => Ok(matrix),
        graph => panic!("{graph:?} from {}", String::from_utf8_lossy(text.as_ref())),
    }
}

fn exact(scratch: &Scratch, text: impl AsRef<[u8]>) -> Oracle {
    let matrix = open(&Reader::new(), &text)
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(text.as_ref())));
    Builder::new().k(1).force(true).build_matrix(&matrix, scratch.path("store")).unwrap()
}

#[test]
fn a_metric_keeps_the_bound_with_any_centers() {
    for seed in 0..80 {
        let (scratch, truth, (monitor, heard)) = (Scratch::new(), metric(seed, 60), listener());
        let (k, centers) = (1 + seed as u32 % 5, Centers::ALL[seed as usize / 4 % 4]);
        let matrix =
            DistanceMatrix::from_fn((0..truth.len()).map(name), |i, j| decimal(truth[i][j]))
                .unwrap();
        let oracle = Builder::new()
            .k(k)
            .centers(centers)
            .seed(seed)
            .monitor(monitor)
            .build_matrix(&matrix, scratch.path("store"))
            .unwrap();
        oracle.verify().unwrap();
        assert_eq!(heard(), "");
        for (u, v) in (0..truth.len()).flat_map(|u| (0..truth.len()).map(move |v| (u, v))) {
            let [lookup, tight] = [Mode::Lookup, Mode::Tight]
                .map(|mode| oracle.with_mode(mode).answer(name(u), name(v)).unwrap().unwrap());
            let [lower, tight, lookup] =
                [lookup.lower_bound, tight.distance, lookup.distance].map(thousandths);
            assert!(
                [lower, truth[u][v], tight, lookup, stretch(k)(truth[u][v])].is_sorted(),
                "{u} to {v}, seed {seed}"
            );
        }
    }
}

#[test]
fn infinite_entries_make_components() {
    let mut with_several = 0;
    for seed in 0..60 {
        let model = Model::random(&mut rng(seed), 50, Weights::for_seed(seed));
        let truth = model.distances();
        let cell = |d: &Option<u64>| d.map_or(",inf".into(), |d| format!(",{}", decimal(d)));
        let rows = truth
            .iter()
            .enumerate()
            .map(|(u, row)| name(u) + &row.iter().map(cell).collect::<String>() + "\n");
        let header: String = (0..truth.len()).map(|v| format!(",{}", name(v))).collect();
        let text = format!("{header}\n{}", rows.collect::<String>());
        if truth.len() < 2 {
            continue;
        }
        let (k, centers) = (1 + seed as u32 % 4, Centers::ALL[seed as usize / 4 % 4]);
        let matrix = open(&Reader::new().format(Format::Matrix), text).unwrap();
        let oracle = Builder::new().k(k).centers(centers).build_in_memory(&matrix).unwrap();
        oracle.verify().unwrap();
        assert_eq!(oracle.info().components as usize, model.components(), "seed {seed}");
        assert!(oracle.info().guarantee.is_some());
        with_several += usize::from(model.components() > 1);
        for (u, v) in (0..truth.len()).flat_map(|u| (0..truth.len()).map(move |v| (u, v))) {
            for mode in [Mode::Lookup, Mode::Tight] {
                let answer =
                    oracle.with_mode(mode).distance(name(u), name(v)).unwrap().map(thousandths);
                assert!(
                    [truth[u][v], answer, truth[u][v].map(stretch(k))].is_sorted(),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(with_several > 10);
}

#[test]
fn labels_of_a_matrix_have_the_papers_size() {
    let n = 1500f64;
    let matrix = DistanceMatrix::from_fn(0..1500, |i, j| i - j).unwrap();
    for (centers, each) in [
        (Centers::Uniform, 1.5 * n.cbrt()),
        (Centers::Whp, (n * n.ln().powi(2)).cbrt()),
        (Centers::Deterministic, (n * (n.ln() + 1.0).powi(2)).cbrt()),
    ] {
        let scratch = Scratch::new();
        let entries = Builder::new()
            .centers(centers)
            .build_matrix(&matrix, scratch.path("store"))
            .unwrap()
            .info()
            .label_entries;
        assert!(entries as f64 <= 3.0 * each * n, "{centers}: {entries}");
    }
}

/// Each shape's TSPLIB name, and the columns of a row.
type Shape = (&'static str, fn(usize, usize) -> Range<usize>);

const SHAPES: [Shape; 5] = [
    ("FULL_MATRIX", |_, n| 0..n),
    ("LOWER_DIAG_ROW", |row, _| 0..row + 1),
    ("LOWER_ROW", |row, _| 0..row),
    ("UPPER_DIAG_ROW", |row, n| row..n),
    ("UPPER_ROW", |row, n| row + 1..n),
];

/// A matrix in every format and shape, each with whether it names its points.
pub(crate) fn spellings(seed: u64) -> (Vec<Vec<u64>>, Vec<(String, bool)>) {
    let mut truth = metric(seed, 14);
    let n = truth.len();
    // Zeros off the diagonal would make some triangles ambiguous.
    (0..n * n)
        .filter(|cell| cell / n != cell % n)
        .for_each(|cell| truth[cell / n][cell % n] += 500);
    let mut texts = Vec::new();
    for (layout, columns) in SHAPES {
        let cells = |row: usize| {
            columns(row, n)
                .map(|column| decimal(truth[row][column]).to_string())
                .collect::<Vec<_>>()
        };
        let rows =
            |line: &dyn Fn(usize) -> String| (0..n).map(|row| line(row) + "\n").collect::<String>();
        let header = (0..n).map(name).collect::<Vec<_>>();
        for delimiter in [",", "\t", ";", " "] {
            let bare = rows(&|row| cells(row).join(delimiter));
            let padding = |row: usize| {
                if delimiter == " " {
                    String::new()
                } else {
                    delimiter.repeat(columns(row, n).start)
                }
            };
            let named = rows(&|row| {
                format!("{}{delimiter}{}{}", name(row), padding(row), cells(row).join(delimiter))
            });
            let header = header.join(delimiter);
            texts.extend([
                (format!("{delimiter}{header}\n{named}"), true),
                (format!("{header}\n{bare}"), true),
                (named, true),
                (bare, false),
            ]);
        }
        texts.push((
            format!(
                "  {n}\n{}",
                rows(&|row| format!(
                    "{:10}{}",
                    name(row),
                    cells(row)
                        .chunks(6)
                        .map(|line| line.join(" "))
                        .collect::<Vec<_>>()
                        .join("\n  ")
                ))
            ),
            true,
        ));
        let numbers: Vec<String> = (0..n).flat_map(cells).collect();
        let body: String = numbers.chunks(7).map(|line| line.join(" ") + "\n").collect();
        texts.push((format!("NAME: t\nDIMENSION : {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{body}EOF\n"), false));
    }
    (truth, texts)
}

#[test]
fn every_format_and_shape_gives_the_same_matrix() {
    for seed in [1, 2, 6] {
        let (scratch, (truth, texts)) = (Scratch::new(), spellings(seed));
        for (text, is_named) in texts {
            let names: Vec<String> = (0..truth.len())
                .map(|v| if is_named { name(v) } else { (v + 1).to_string() })
                .collect();
            let oracle = exact(&scratch, &text);
            assert_eq!(oracle.info().vertices as usize, truth.len(), "{text}");
            let read =
                oracle.matrix(&names, &names).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(
                read.map(|row| row.into_iter().flatten().map(thousandths).collect())
                    .collect::<Vec<Vec<_>>>(),
                truth,
                "{text}"
            );
        }
    }
}

#[test]
fn matrices_are_read_as_spreadsheets_save_them() {
    let scratch = Scratch::new();
    let windows = b"Entfernungen;;;\r\n;;;\r\nvon/nach;K\xF6ln;Bonn;Mainz\r\nK\xF6ln;0;27,5;180\r\nBonn; 27,5 ;0;160\r\nMainz;180;160;0\r\n";
    assert_eq!(
        exact(&scratch, windows).distance("Bonn", "Köln").unwrap().unwrap().to_string(),
        "27.5"
    );
    assert_eq!(
        exact(&scratch, ",0,1,2\n0,0,4,5\n1,4,0,3\n2,5,3,0\n").distance(0, 2).unwrap(),
        Some(5.into())
    );
    assert_eq!(
        exact(&scratch, "2\nSalmonella0.0 1.5\nE. coli 2 1.5 0.0\n")
            .distance("Salmonella", "E. coli 2")
            .unwrap()
            .unwrap()
            .to_string(),
        "1.5"
    );
}

#[test]
fn bad_matrices_are_refused_with_their_cause() {
    let refusal = |text: &str| open(&Reader::new(), text).unwrap_err();
    let square = ",a,b,c,d,e\na,0,1,2,3,4\nb,1,0,1,2,3\nc,2,1,0,1,2\nd,3,2,1,0,1\ne,4,3,2,1,0\n";
    assert_mentions(
        refusal(square.trim_end_matches("e,4,3,2,1,0\n")),
        &["cut short", "5 rows declared, 4 found"],
    );
    assert_mentions(refusal(&square.replace("e,4,3,2,1,0", "e,4,3,2,0")), &["line 6", "4 entries"]);
    assert_mentions(
        refusal(&square.replace("c,2,1,0,1,2", "c,2,1,0,-1,2")),
        &["line 4", "negative"],
    );
    assert_mentions(
        refusal(&square.replace("e,4,3,2,1,0", "e,4,3,2,1,9")),
        &["line 6", "to itself"],
    );
    assert_mentions(
        refusal("0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n"),
        &["adjacency matrix", "--format matrix"],
    );
    assert_mentions(refusal("0 1 2\n1 0 3\n2 3 0\n"), &["--format edge-list", "--format matrix"]);
    assert_eq!(
        open(&Reader::new().format(Format::Matrix), "0 1 2\n1 0 3\n2 3 0\n").unwrap().point_count(),
        3
    );
    assert_mentions(
        refusal("TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n"),
        &["line 3", "EXPLICIT"],
    );
    assert_mentions(Reader::new().graph(source("m", square)).unwrap_err(), &["needs a graph"]);
}

#[test]
fn a_broken_triangle_or_symmetry_is_warned_of() {
    let (scratch, (monitor, heard)) = (Scratch::new(), listener());
    let matrix =
        open(&Reader::new().monitor(monitor.clone()), ",a,b,c\na,0,1,9\nb,1,0,2\nc,8,2,0\n")
            .unwrap();
    let oracle =
        Builder::new().monitor(monitor).build_matrix(&matrix, scratch.path("store")).unwrap();
    assert_mentions(
        heard(),
        &[
            "not symmetric",
            "triangle inequality: d(a, c) = 8, but d(a, b) = 1 and d(b, c) = 2",
            "does not hold",
        ],
    );
    assert_eq!(oracle.info().guarantee, None);
}

#[test]
fn what_needs_a_graph_is_refused() {
    let scratch = Scratch::new();
    let oracle = exact(&scratch, ",a,b\na,0,1\nb,1,0\n");
    let matrix = DistanceMatrix::from_fn(["a", "b"], |_, _| 1).unwrap();
    for error in [
        oracle.path("a", "b").unwrap_err(),
        oracle.with_mode(Mode::Exact).distance("a", "b").unwrap_err(),
        oracle.with_mode(Mode::Exact).nearest("a", &["b"], 1).unwrap_err(),
        oracle.evaluate(10, 0).unwrap_err(),
        oracle.trees_of("a").unwrap_err(),
        oracle.update(Changes::new().add_vertex("c")).unwrap_err(),
        Builder::new()
            .method(Method::Stretch2)
            .build_matrix(&matrix, scratch.path("other"))
            .unwrap_err(),
    ] {
        assert_mentions(error, &["needs a graph"]);
    }
}
