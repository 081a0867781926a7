//! Tables and nearest places of every shape, against the pairwise answers and the model.

use distoracle::builder::Order;
use distoracle::oracle::Places;
use distoracle::{Builder, Changes, Distance, ErrorKind, Graph, Method, Mode, Oracle};
use rand::seq::IndexedRandom;

use crate::model::{Model, Rng, decimal, name, rng, thousandths};
use crate::support::{Scratch, order_for};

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
        let order =
            if method == Method::HubLabels { order_for(seed / 4 + seed / 8) } else { Order::Auto };
        let oracle =
            Builder::new().method(method).order(order).build_in_memory(&model.graph()).unwrap();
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
    let [from, to] =
        [100..130, 0..41].map(|range| range.map(|v| v.to_string()).collect::<Vec<_>>());
    for order in [0, 1].map(order_for) {
        let oracle = Builder::new().order(order).build_in_memory(&graph).unwrap();
        check(&oracle.places(&to).unwrap(), &from, &pairwise(&oracle, &from, &to));
    }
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
    assert_eq!(places.nearest("v0", to.len(), None).unwrap().len(), to.len() - 1);
}

#[test]
fn a_place_that_the_store_loses_cannot_be_reached_until_it_comes_back() {
    let exact = [Builder::new().k(1), Builder::new().method(Method::Search)];
    let hubs = [0, 1].map(|turn| Builder::new().order(order_for(turn)));
    for (builder, height) in
        exact.into_iter().chain(hubs).flat_map(|it| [(it.clone(), 3), (it, 400)])
    {
        let (scratch, model) = (Scratch::new(), Model::grid(5));
        let oracle = scratch.build(builder, &model);
        let (from, to) =
            (names(&[0, 7, 12].repeat(height)[..height]), names(&[1, 24, 2, 3, 4, 5, 24, 6]));
        let (places, whole) = (oracle.places(&to).unwrap(), pairwise(&oracle, &from, &to));
        let mut without = whole.clone();
        without.iter_mut().for_each(|row| [row[1], row[6]] = [None; 2]);
        oracle.apply(Changes::new().remove_vertex("v24")).unwrap();
        check(&places, &from, &without);
        Builder::new().rebuild(&oracle).unwrap();
        check(&places, &from, &without);
        oracle.reload(&model.graph()).unwrap();
        check(&places, &from, &whole);
    }
}

#[test]
fn places_keep_their_vertices_when_the_numbers_move() {
    let scratch = Scratch::new();
    let chain = Graph::from_arcs([("A", "B", 10), ("B", "C", 10), ("C", "D", 10)]).unwrap();
    let oracle = Builder::new().build(&chain, scratch.path("store")).unwrap();
    let view = oracle.assuming(Changes::new().set("A", "Clinic", 1)).unwrap();
    let both = [view.places(&["Clinic"]), view.places(&[view.vertex("Clinic").unwrap()])];
    oracle.apply(Changes::new().set("D", "Farm", 500)).unwrap();
    for places in both {
        assert_eq!(places.unwrap().nearest("A", 1, None).unwrap()[0].distance, 1.into());
    }

    let (mut model, rng) = (Model::grid(9), &mut rng(3));
    let oracle = Builder::new().k(1).build(&model.graph(), scratch.path("grid")).unwrap();
    let (from, to) = (names(&(20..81).collect::<Vec<_>>()), names(&[80, 33, 47, 33, 21, 60, 71]));
    let ids: Vec<_> = to.iter().map(|name| oracle.vertex(name).unwrap()).collect();
    let [by_name, by_id] = [oracle.places(&to).unwrap(), oracle.places(&ids).unwrap()];
    let closed = oracle.assuming(Changes::new().remove_edge(ids[0], "v79")).unwrap();
    let mut walk = oracle.walk();
    for gone in some(&Model::grid(4), 6, rng) {
        model.vertices.remove(&gone);
        model.edges.retain(|&(u, v), _| u != gone && v != gone);
        oracle.apply(&oracle.changes_to(&model.graph()).unwrap()).unwrap();
        Builder::new().rebuild(&oracle).unwrap();
        let table = pairwise(&oracle, &from, &to);
        [&by_name, &by_id].iter().for_each(|places| check(places, &from, &table));
        assert_eq!(closed.distance("v80", "v79").unwrap(), Some(3.into()));
    }
    assert!(to.iter().zip(ids).any(|(name, id)| oracle.vertex(name).unwrap() != id));
    assert_eq!(walk.next().unwrap().unwrap_err().kind(), ErrorKind::OtherStore);
    assert!(walk.next().is_none());
}

#[test]
fn a_place_that_a_view_removes_cannot_be_reached() {
    let oracle = Builder::new().method(Method::HubLabels).build_in_memory(&Model::grid(5).graph());
    let view = oracle.unwrap().assuming(Changes::new().remove_vertex("v1")).unwrap();
    let to = names(&[1, 2, 1, 24]);
    for height in [2, 3, 400] {
        let from: Vec<_> = (0..height).map(|row| name(row % 2)).collect();
        let rows = [vec![None, Some(4.into()), None, Some(8.into())], vec![None; 4]];
        let table: Vec<_> = rows.into_iter().cycle().take(height).collect();
        check(&view.places(&to).unwrap(), &from, &table);
        assert_eq!(view.matrix(&from, &to).unwrap().collect::<Vec<_>>(), table);
    }
    assert_eq!(view.nearest("v0", &to, 1).unwrap()[0].name, "v2");
    assert_eq!(view.nearest("v1", &to, 1).unwrap_err().kind(), ErrorKind::UnknownVertex);
}

#[cfg(feature = "cli")]
#[test]
fn the_command_line_finds_the_vertices_of_a_list_that_has_its_own_ids() {
    let scratch = Scratch::new();
    scratch.ok("build - store --method auto", "1 2 4\n2 3 6\n3 4 1\n");
    let nearest = |list: &str| scratch.run("nearest store 1 --among - -n 2 -q", list);
    for header in ["id,node_id", "id,node", "ID,Vertex", "id,osmid", "name,nearest_node", ",node"] {
        let ran = nearest(&format!("{header}\n1,3\n2,3\n3,4\n"));
        assert_eq!((&*ran.out, &*ran.err), ("3\t10\n3\t10\n", ""), "{header}");
    }
    for list in
        ["id,name\n71,3\n72,4\n", "school,lat,id\nElm,1,3\nOak,2,4\n", "vertex,note\n3,1\n4,2\n"]
    {
        let ran = nearest(list);
        assert_eq!((&*ran.out, &*ran.err), ("3\t10\n4\t11\n", ""), "{list}");
    }
    for list in ["id,corner\n1,3\n2,4\n", "id,stop\n1,3\n2,4\n", "1,3,Elm\n2,4,Oak\n"] {
        crate::support::assert_mentions(nearest(list).err, &["warning", "\"vertex\""]);
    }
    scratch.write("places", "2\n1\n");
    let closing = "remove-vertex 2\nset 1 3 20";
    assert_eq!(scratch.ok("nearest store 3 --among places --assuming -", closing), "1\t20\n");
    let table = scratch.ok("matrix store --from places --to places --assuming -", closing);
    assert_eq!(table, ",2,1\n2,inf,inf\n1,inf,0\n");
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
    assert_eq!(
        scratch.ok(&format!("{from} --reverse --radius 1"), "d\nb\n"),
        "d\tc\t1\nd\tc\t1\nb\ta\t1\n"
    );
    assert_eq!(
        scratch.ok(&format!("{from} -n 1 --json"), "b\n"),
        "{\"from\":\"b\",\"name\":\"c\",\"distance\":2}\n"
    );
    assert_eq!(scratch.ok("nearest store b --among clinics --radius 5", ""), "c\t2\nc\t2\n");

    assert_mentions(scratch.fails("matrix store --from - --to clinics", "b\nx\n"), &["line 2"]);
    let ran = scratch.run("matrix store --from - --to clinics --skip-unknown", "b\nx\nd\ny\n");
    assert_eq!((ran.code, &*ran.out), (Some(0), ",a,c,c\nb,6,2,2\nd,inf,inf,inf\n"));
    assert_mentions(ran.err, &["skipped 2 unknown names", "\"x\" on line 2"]);
}
