//! Pairs that are close: how right the answers are, and what the nearest vertices and a few whole rows cost.

mod support;

use std::collections::HashSet;

use distoracle::{Builder, Distance, Graph, Method, Mode, Oracle, VertexId};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::IndexedRandom;
use support::{
    Fallible, arguments, digits, median, quantile, row, scratch, size, table, time, timed,
};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Pairs = Vec<(VertexId, VertexId)>;

/// Random edges, pairs that are two steps apart, and random pairs.
fn samples(graph: &Graph, oracle: &Oracle, rng: &mut Rng) -> Fallible<[Pairs; 3]> {
    let (edges, all, mut pairs) =
        (Vec::from_iter(graph.edges()), oracle.vertices()?, [const { Vec::new() }; 3]);
    for edge in edges.sample(rng, 20_000) {
        pairs[0].push((oracle.vertex(edge.u)?, oracle.vertex(edge.v)?));
    }
    for &u in all.sample(rng, 4000) {
        let near = oracle.neighbors(u)?;
        let Some(via) = near.choose(rng) else { continue };
        let end = oracle.neighbors(via.vertex)?.choose(rng).map_or(u, |end| end.vertex);
        pairs[1].extend((end != u && near.iter().all(|it| it.vertex != end)).then_some((u, end)));
    }
    pairs[2] = all.sample(rng, 500).copied().zip(all.sample(rng, 500).copied()).collect();
    Ok(pairs)
}

fn accuracy(graph: &Graph, oracle: &Oracle, rng: &mut Rng) -> Fallible<Vec<String>> {
    let mut cells = vec![size(oracle.info().bytes as f64)];
    for (pairs, mode) in
        samples(graph, oracle, rng)?.iter().flat_map(|it| [(it, Mode::Lookup), (it, Mode::Tight)])
    {
        let [ours, truth] = [mode, Mode::Exact].map(|mode| oracle.with_mode(mode).distances(pairs));
        let wrong = ours?.iter().zip(truth?).filter(|(ours, truth)| *ours != truth).count();
        cells.push(format!("{:.1}%", 100.0 * wrong as f64 / pairs.len() as f64));
    }
    Ok(cells)
}

/// The search for the nearest 20, beside asking the labels of all vertices.
fn nearest(oracle: &Oracle, rng: &mut Rng) -> Fallible<Vec<String>> {
    let (all, mut times, mut by_labels) = (oracle.vertices()?, Vec::new(), Vec::new());
    for &u in all.sample(rng, 1000) {
        let (found, seconds) = timed(|| oracle.nearest_vertices(u, 20, None));
        times.push(found.map(|_| seconds)?);
    }
    for &u in all.sample(rng, 7) {
        let (found, seconds) = timed(|| oracle.nearest(u, &all, 20));
        by_labels.push(found.map(|_| seconds)?);
    }
    let (mean, theirs) = (times.iter().sum::<f64>() / times.len() as f64, median(by_labels));
    let ours = [times[0], median(times.clone()), mean, quantile(times, 0.99), theirs].map(time);
    Ok([&ours[..], &[digits(theirs / mean)]].concat())
}

/// So many whole rows with hub labels, and with none.
fn rows(stores: &[Oracle; 2], count: usize, rng: &mut Rng) -> Fallible<Vec<String>> {
    let names = stores[0].walk().map(|it| Ok(it?.1)).collect::<Fallible<Vec<_>>>()?;
    let (from, mut times, mut sums) =
        (Vec::from_iter(names.sample(rng, count).cloned()), [vec![], vec![]], HashSet::new());
    for at in [0, 1].repeat(3) {
        let all = stores[at].vertices()?;
        let (sum, seconds) = timed(|| {
            stores[at].matrix(&from, &all).map(|it| it.flatten().flatten().sum::<Distance>())
        });
        sums.insert(sum?);
        times[at].push(seconds);
    }
    let [ours, theirs] = times.map(median);
    Ok((sums.len() == 1)
        .then(|| vec![count.to_string(), time(ours), time(theirs), digits(theirs / ours)])
        .ok_or("they disagree")?)
}

fn main() -> Fallible {
    let (folder, rng, mut tables) =
        (scratch()?, &mut Rng::seed_from_u64(1), [const { Vec::new() }; 3]);
    let has_rows = arguments().iter().any(|argument| argument == "--rows");
    for file in arguments().iter().filter(|argument| *argument != "--rows") {
        let graph = Graph::read(file)?;
        let build = |method: Method| {
            Builder::new()
                .method(method)
                .force(true)
                .build(&graph, folder.path().join(method.name()))
        };
        let mut add = |table: usize, cells: Vec<String>| {
            tables[table].push([vec![file.clone()], cells].concat())
        };
        drop(build(Method::ThorupZwick)?);
        let oracle = Oracle::open(folder.path().join(Method::ThorupZwick.name()))?;
        add(1, nearest(&oracle, rng)?);
        add(0, accuracy(&graph, &oracle, rng)?);
        if has_rows {
            let stores = [build(Method::HubLabels)?, build(Method::Search)?];
            for count in [1, 32, 256] {
                add(2, rows(&stores, count, rng)?);
            }
        }
    }
    let headings: [&[&str]; 3] = [
        &[
            "too long",
            "store",
            "neighbours",
            "`tight`",
            "two steps",
            "`tight`",
            "random",
            "`tight`",
        ],
        &["the nearest 20", "first", "median", "mean", "99%", "from all labels", "ratio"],
        &["whole rows", "count", "hub labels", "no labels", "ratio"],
    ];
    for (headings, rows) in headings.into_iter().zip(tables) {
        table(headings);
        rows.iter().for_each(|cells| row(cells));
    }
    Ok(())
}
