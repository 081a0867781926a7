//! Tables and nearest places of every shape, against the pairwise answers and the model.

use distoracle::oracle::Places;
use distoracle::{Builder, Changes, Distance, ErrorKind, Graph, Method, Mode, Oracle};
use rand::seq::IndexedRandom;

use crate::model::{Model, Rng, decimal, name, rng, thousandths};
use crate::support::Scratch;

/// So many vertices, some of them twice.
pub(crate) fn some(model: &Model, count: usize, rng: &mut Rng) -> Vec<usize> {
    let all: Vec<usize> = model.vertices.iter().copied().collect();
    (0..count).filter_map(|_| all.choose(rng).copied()).collect()
}

pub(crate) fn names(vertices: &[usize]) -> Vec<String> {
    vertices.iter().map(|&v| name(v)).collect()
}

/// Checks every question about some places against a table of the expected distances.
pub(crate) fn check(places: &Places, from: &[String], table: &[Vec<Option<Distance>>]) {
    assert_eq!(places.matrix(from).unwrap().collect::<Vec<_>>(), table);
    let floats: Vec<f64> =
        table.iter().flatten().map(|cell| cell.map_or(f64::INFINITY, Distance::to_f64)).collect();
    let (mut rows, mut cells) = (places.matrix(from).unwrap(), vec![0.0; floats.len()]);
    // A first row is taken the other way, to see that no row is lost or repeated.
    let skipped = rows.next().map_or(0, |row| row.len());
    assert_eq!(rows.fill(&mut cells).unwrap(), from.len().saturating_sub(1));
    assert_eq!((&cells[..floats.len() - skipped], rows.len()), (&floats[skipped..], 0));

    let usual = table.iter().flatten().flatten().nth(3).map(|&distance| thousandths(distance));
    let radii =
        [None, usual.map(decimal), usual.map(|usual| Distance::new(10 * usual.max(1) - 1, 4))];
    for (count, radius) in [0, 1, 3, usize::MAX].into_iter().flat_map(|n| radii.map(|r| (n, r))) {
        let found = places.nearest_each(from, count, radius).unwrap();
        assert_eq!(found.len(), from.len());
        for (found, row) in found.iter().zip(table) {
            let reached =
                row.iter().zip(0..).filter_map(|(&distance, place)| Some((distance?, place)));
            let mut expected: Vec<_> =
                reached.filter(|&(d, _)| radius.is_none_or(|radius| d <= radius)).collect();
            expected.sort();
            expected.truncate(count);
            assert_eq!(
                found.iter().map(|one| (one.distance, one.place)).collect::<Vec<_>>(),
                expected
            );
        }
    }
}

fn pairwise(oracle: &Oracle, from: &[String], to: &[String]) -> Vec<Vec<Option<Distance>>> {
    from.iter().map(|u| to.iter().map(|v| oracle.distance(u, v).unwrap()).collect()).collect()
}

#[test]
fn every_shape_equals_the_pairwise_answers() {
    for seed in 0..24 {
        let (model, rng) = (Model::for_seed(seed, 150), &mut rng(seed));
        let method =
            if model.is_directed || seed < 16 { Method::HubLabels } else { Method::ThorupZwick };
        let oracle = Builder::new().method(method).build_in_memory(&model.graph()).unwrap();
        let oracle = oracle.with_mode(Mode::ALL[seed as usize % 3]);
        let (oracle, truth) =
            (if seed % 5 == 0 { oracle.reversed() } else { oracle }, model.distances());
        for (height, width) in [(0, 3), (3, 0), (1, 70), (70, 1), (4, 5), (300, 9), (30, 100)] {
            let (from, to) = (some(&model, height, rng), some(&model, width, rng));
            let table = pairwise(&oracle, &names(&from), &names(&to));
            if method == Method::HubLabels {
                let cell =
                    |u: usize, v: usize| if seed % 5 == 0 { truth[v][u] } else { truth[u][v] };
                let expected =
                    from.iter().flat_map(|&u| to.iter().map(move |&v| cell(u, v).map(decimal)));
                assert!(table.iter().flatten().copied().eq(expected), "{model:?}");
            }
            assert_eq!(
                oracle.matrix(&names(&from), &names(&to)).unwrap().collect::<Vec<_>>(),
                table
            );
            check(&oracle.places(&names(&to)).unwrap(), &names(&from), &table);
        }
    }
}

#[test]
fn sources_too_far_for_narrow_lanes_get_exact_rows() {
    let chain = (0..40).map(|v| (v, v + 1, 50_000_000u64));
    let spurs = (0..30).map(|v| (100 + v, v, (1 << 31) + 80_000_000 * v));
    let graph = Graph::from_edges(chain.chain(spurs)).unwrap();
    let oracle = Builder::new().method(Method::HubLabels).build_in_memory(&graph).unwrap();
    let [from, to] =
        [100..130, 0..41].map(|range| range.map(|v| v.to_string()).collect::<Vec<_>>());
    check(&oracle.places(&to).unwrap(), &from, &pairwise(&oracle, &from, &to));
}

#[test]
fn places_follow_updates() {
    let (scratch, mut model) = (Scratch::new(), Model::grid(9));
    let oracle = scratch.build(Builder::new().method(Method::HubLabels), &model);
    let (from, to) = (names(&some(&model, 300, &mut rng(1))), names(&(70..81).collect::<Vec<_>>()));
    let places = oracle.places(&to).unwrap();
    for weight in [0, 1500] {
        let (before, rows) = (pairwise(&oracle, &from, &to), places.matrix(&from).unwrap());
        check(&places, &from, &before);
        model.set(3, 75, weight);
        oracle.apply(&oracle.changes_to(&model.graph()).unwrap()).unwrap();
        assert_eq!(rows.collect::<Vec<_>>(), before);
        check(&places, &from, &pairwise(&oracle, &from, &to));
    }
    oracle.apply(Changes::new().remove_vertex("v80")).unwrap();
    assert_eq!(places.nearest("v0", 1, None).unwrap_err().kind(), ErrorKind::UnknownVertex);
}

#[cfg(feature = "cli")]
#[test]
fn the_command_line_finds_the_nearest_for_many_and_skips_unknown_names() {
    use crate::support::assert_mentions;
    let scratch = Scratch::new();
    scratch.ok("build - store --directed", "a b 1\nb c 2\nc a 4\nc d 1\n");
    scratch.write("clinics", "a\nc\nc\n");
    let ran = scratch.run("nearest store --among clinics -n 1", "");
    assert_eq!(ran.out, "a\ta\t0\nb\tc\t2\nc\tc\t0\n");
    assert_mentions(ran.err, &["1 of 4 have no line"]);
    let from = "nearest store --among clinics --from -";
    assert_eq!(scratch.ok(&format!("{from} --reverse --radius 1"), "d\nb\n"), "d\tc\t1\nb\ta\t1\n");
    assert_eq!(
        scratch.ok(&format!("{from} -n 1 --json"), "b\n"),
        "{\"from\":\"b\",\"name\":\"c\",\"distance\":2}\n"
    );
    assert_eq!(scratch.ok("nearest store b --among clinics --radius 5", ""), "c\t2\n");

    assert_mentions(scratch.fails("matrix store --from - --to clinics", "b\nx\n"), &["line 2"]);
    let ran = scratch.run("matrix store --from - --to clinics --skip-unknown", "b\nx\nd\ny\n");
    assert_eq!((ran.code, &*ran.out), (Some(0), ",a,c,c\nb,6,2,2\nd,inf,inf,inf\n"));
    assert_mentions(ran.err, &["skipped 2 unknown names", "\"x\" on line 2"]);
}
