//! distoracle's own figures.

use std::hint::black_box;
use std::io::BufRead;
use std::path::Path;

use distoracle::{Builder, Centers, Changes, Distance, Graph, Mode, Oracle, VertexId};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;

use crate::support::{Fallible, median, peak_memory, report, timed, typical};
use crate::workload::{Place, Workload, per_query};

fn build_at(place: &Place, store: &Path, centers: Centers) -> Fallible<(Oracle, f64)> {
    let _ = std::fs::remove_dir_all(store);
    let (oracle, seconds) =
        timed(|| Builder::new().centers(centers).build(&Graph::read(&place.graph)?, store));
    Ok((oracle?, seconds))
}

pub(crate) fn build(place: &Place) -> Fallible {
    let (oracle, seconds) = build_at(place, &place.store(), Centers::Auto)?;
    report("sled.build", seconds);
    report("sled.memory", peak_memory());
    report("sled.size", oracle.info().bytes as f64);
    report("entries", oracle.info().label_entries as f64);
    Ok(())
}

pub(crate) fn build_uniform(place: &Place) -> Fallible {
    report("uniform.build", build_at(place, &place.folder.join("uniform"), Centers::Uniform)?.1);
    Ok(())
}

pub(crate) fn pack(place: &Place) -> Fallible {
    report("packed.size", Oracle::open(place.store())?.pack(place.pack())? as f64);
    Ok(())
}

pub(crate) fn first_answer(place: &Place, kind: &str, path: &Path) -> Fallible {
    let mut line = String::new();
    std::io::BufReader::new(std::fs::File::open(place.named_pairs())?).read_line(&mut line)?;
    let (u, v) = line.trim_end().split_once('\t').ok_or("no pair")?;
    let (answered, seconds) =
        timed(|| Oracle::open(path).and_then(|oracle| Ok((oracle.distance(u, v)?, oracle))));
    report(&format!("{kind}.first"), answered.map(|_| seconds)?);
    Ok(())
}

pub(crate) fn queries(place: &Place) -> Fallible {
    let workload = Workload::load(place)?;
    let truths = workload.truths();
    for (kind, path) in [("sled", place.store()), ("packed", place.pack())] {
        let oracle = Oracle::open(path)?;
        let ids =
            workload.names.iter().map(|name| oracle.vertex(name)).collect::<Result<Vec<_>, _>>()?;
        let pairs: Vec<(VertexId, VertexId)> =
            workload.pairs.iter().map(|&[u, v]| (ids[u], ids[v])).collect();
        if kind == "sled" {
            // So few pairs that nearly every label is asked for the first time.
            let few = &pairs[..(ids.len() / 100).max(1)];
            report(
                "cold.query",
                timed(|| few.iter().for_each(|&(u, v)| _ = black_box(oracle.distance(u, v)))).1
                    / few.len() as f64,
            );
        }
        oracle.preload()?;
        for &mode in Mode::ALL {
            let oracle = oracle.with_mode(mode);
            let answer = |[u, v]: [usize; 2]| {
                oracle.distance(ids[u], ids[v]).ok().flatten().map_or(f64::NAN, Distance::to_f64)
            };
            report(&format!("{kind}-{mode}.stretch"), truths.mean_stretch(answer));
            report(
                &format!("{kind}-{mode}.query"),
                per_query(&pairs, |(u, v)| oracle.distance(u, v).ok()),
            );
        }
        for threads in [1, 2].repeat(5) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            let seconds = pool.install(|| {
                typical(3, || {
                    pairs.chunks(1 << 16).for_each(|batch| _ = black_box(oracle.distances(batch)))
                })
            });
            report(&format!("{kind}-batch-{threads}.query"), seconds / pairs.len() as f64);
        }
        if kind == "packed" {
            floor(place, &oracle, &pairs)?;
        }
    }
    Ok(())
}

/// One random read in each of two labels of the packed file: the least that any query must do.
#[allow(unsafe_code)]
fn floor(place: &Place, oracle: &Oracle, pairs: &[(VertexId, VertexId)]) -> Fallible {
    // SAFETY: the file is in this run's own folder, and nothing writes to it.
    let file = unsafe { memmap2::Mmap::map(&std::fs::File::open(place.pack())?) }?;
    // docs/storage.md gives the layout: the labels are the third table.
    let offsets_at = u64::from_le_bytes(file[24..32].try_into()?) as usize;
    let offsets = &file[offsets_at..].as_chunks::<8>().0[2..];
    let read = |v: VertexId, salt: usize| {
        let [start, end] =
            [v.index(), v.index() + 1].map(|at| u64::from_le_bytes(offsets[at]) as usize);
        let random = (v.index() ^ salt).wrapping_mul(0x9E37_79B9) & 0xFFFF;
        usize::from(file[start + (((end - start) * random) >> 16)])
    };
    black_box(file.iter().step_by(4096).fold(0, |all, byte| all ^ byte));
    for _ in 0..3 {
        report(
            "floor-overlapped.query",
            per_query(pairs, |(u, v)| read(u, v.index()) + read(v, u.index())),
        );
        // Which pair comes next hangs on the last answer, so no two queries overlap.
        let (mut at, zero) = (0, black_box(0));
        let mut chained = |query: &dyn Fn(VertexId, VertexId) -> usize| {
            per_query(pairs, |_| {
                let (u, v) = pairs[at];
                at = if at + 1 < pairs.len() { at + 1 + (query(u, v) & zero) } else { 0 };
            })
        };
        report("floor-chained.query", chained(&|u, v| read(u, v.index()) + read(v, u.index())));
        let lookup = |u, v| {
            oracle.distance(u, v).ok().flatten().and_then(Distance::to_u64).unwrap_or(0) as usize
        };
        report("packed-chained.query", chained(&lookup));
    }
    Ok(())
}

/// Closes random edges and opens them again, each change made durable on its own.
pub(crate) fn updates(place: &Place) -> Fallible {
    let oracle = Oracle::open(place.store())?;
    let graph = oracle.graph()?;
    let edges: Vec<_> = graph.edges().collect();
    let mut times = Vec::new();
    for edge in edges.sample(&mut Xoshiro256PlusPlus::seed_from_u64(2), 30) {
        for changes in
            [Changes::new().remove(edge.u, edge.v), Changes::new().set(edge.u, edge.v, edge.weight)]
        {
            let (update, seconds) = timed(|| oracle.update(changes));
            times.push(update.map(|_| seconds)?);
        }
    }
    report("sled.worst-update", times.iter().copied().fold(0.0, f64::max));
    report("sled.update", median(times));
    Ok(())
}
