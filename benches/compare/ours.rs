//! distoracle's own figures.

use std::hint::black_box;
use std::io::BufRead;
use std::path::{Path, PathBuf};

use distoracle::builder::Centers;
use distoracle::{Builder, Distance, Graph, Method, Mode, Oracle, VertexId};

use crate::support::{Fallible, peak_memory, report, timed, typical};
use crate::workload::{Place, ROUNDS, Workload, per_query};

fn build_at(place: &Place, store: &Path, builder: Builder) -> Fallible<(Oracle, f64)> {
    let _ = std::fs::remove_dir_all(store);
    let (oracle, seconds) = timed(|| builder.build(&Graph::read(&place.graph)?, store));
    Ok((oracle?, seconds))
}

fn report_build(kind: &str, oracle: &Oracle, seconds: f64) {
    let info = oracle.info();
    report(&format!("{kind}.build"), seconds);
    report(&format!("{kind}.memory"), peak_memory());
    report(&format!("{kind}.size"), info.bytes as f64);
    report(&format!("{kind}.entries"), info.label_entries as f64 / info.vertices as f64);
}

pub(crate) fn build(place: &Place) -> Fallible {
    let (oracle, seconds) = build_at(place, &place.store(), Builder::new())?;
    report_build("sled", &oracle, seconds);
    Ok(())
}

pub(crate) fn build_auto(place: &Place) -> Fallible {
    let (oracle, seconds) =
        build_at(place, &place.auto_store(), Builder::new().method(Method::Auto))?;
    report("auto.build", seconds);
    if oracle.info().method == Method::HubLabels {
        report_build("hubs", &oracle, seconds);
        if !place.hub_pack().exists() {
            report("hubs-packed.size", oracle.pack(place.hub_pack())? as f64);
        }
    }
    Ok(())
}

pub(crate) fn build_packed(place: &Place) -> Fallible {
    let path = place.folder.join("direct");
    let _ = std::fs::remove_file(&path);
    report("packed.build", build_at(place, &path, Builder::new().packed(true))?.1);
    report("packed.memory", peak_memory());
    Ok(())
}

pub(crate) fn build_uniform(place: &Place) -> Fallible {
    let builder = Builder::new().centers(Centers::Uniform);
    report("uniform.build", build_at(place, &place.folder.join("uniform"), builder)?.1);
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

/// An open store or packed file, with the workload's pairs as its ids.
pub(crate) struct Ours {
    kind: &'static str,
    oracle: Oracle,
    ids: Vec<VertexId>,
    pairs: Vec<(VertexId, VertexId)>,
}

impl Ours {
    fn open(kind: &'static str, path: &Path, workload: &Workload) -> Fallible<Self> {
        let oracle = Oracle::open(path)?;
        let ids =
            workload.names.iter().map(|name| oracle.vertex(name)).collect::<Result<Vec<_>, _>>()?;
        let pairs = workload.pairs.iter().map(|&[u, v]| (ids[u], ids[v])).collect();
        Ok(Self { kind, oracle, ids, pairs })
    }

    /// The sled store and the packed file, with every label read once.
    pub(crate) fn warm(place: &Place, workload: &Workload) -> Fallible<[Self; 2]> {
        Self::both([("sled", place.store()), ("packed", place.pack())], workload)
    }

    /// Likewise for hub labels, if they were built.
    pub(crate) fn warm_hubs(place: &Place, workload: &Workload) -> Fallible<Option<[Self; 2]>> {
        let stores = [("hubs", place.auto_store()), ("hubs-packed", place.hub_pack())];
        place.hub_pack().exists().then(|| Self::both(stores, workload)).transpose()
    }

    fn both(stores: [(&'static str, PathBuf); 2], workload: &Workload) -> Fallible<[Self; 2]> {
        let [sled, packed] = stores.map(|(kind, path)| Self::open(kind, &path, workload));
        let both = [sled?, packed?];
        both.iter().try_for_each(|ours| ours.oracle.preload())?;
        Ok(both)
    }

    /// With names, as `path` gives them. The first pass reads the hops, arcs and names.
    pub(crate) fn path(&self) -> f64 {
        self.pairs.iter().take(20_000).for_each(|&(u, v)| _ = black_box(self.oracle.path(u, v)));
        per_query(&self.pairs, |(u, v)| self.oracle.path(u, v).ok())
    }

    pub(crate) fn single(&self, mode: Mode) -> f64 {
        let oracle = self.oracle.with_mode(mode);
        per_query(&self.pairs, |(u, v)| oracle.distance(u, v).ok())
    }

    fn one_at_a_time(&self) -> f64 {
        let units =
            |u, v| self.oracle.distance(u, v).ok().flatten().map_or(0, |d| d.to_f64() as usize);
        chained(&self.pairs, units)
    }

    pub(crate) fn batch(&self, threads: usize) -> f64 {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start");
        let all = || {
            self.pairs.chunks(1 << 16).for_each(|batch| _ = black_box(self.oracle.distances(batch)))
        };
        pool.install(|| typical(3, all)) / self.pairs.len() as f64
    }
}

/// Which pair comes next hangs on the last answer, so no two queries overlap.
fn chained(pairs: &[(VertexId, VertexId)], query: impl Fn(VertexId, VertexId) -> usize) -> f64 {
    let (mut at, zero) = (0, black_box(0));
    per_query(pairs, |_| {
        let (u, v) = pairs[at];
        at = if at + 1 < pairs.len() { at + 1 + (query(u, v) & zero) } else { 0 };
    })
}

pub(crate) fn cold_queries(place: &Place, kind: &'static str, path: &Path) -> Fallible {
    let Ours { oracle, ids, pairs, .. } = Ours::open(kind, path, &Workload::load(place)?)?;
    // So few pairs that nearly every label is asked for the first time.
    let few = &pairs[..(ids.len() / 100).max(1)];
    let ((), seconds) =
        timed(|| few.iter().for_each(|&(u, v)| _ = black_box(oracle.distance(u, v))));
    report(&format!("{kind}-cold.query"), seconds / few.len() as f64);
    Ok(())
}

pub(crate) fn queries(place: &Place) -> Fallible {
    let workload = Workload::load(place)?;
    let (truths, both) = (workload.truths(), Ours::warm(place, &workload)?);
    for ours @ Ours { kind, oracle, ids, .. } in &both {
        for &mode in Mode::ALL {
            let oracle = oracle.with_mode(mode);
            let answer = |[u, v]: [usize; 2]| {
                oracle.distance(ids[u], ids[v]).ok().flatten().map_or(f64::NAN, Distance::to_f64)
            };
            report(&format!("{kind}-{mode}.stretch"), truths.mean_stretch(answer));
        }
        report(&format!("{kind}-exact.query"), ours.single(Mode::Exact));
        for _ in 0..ROUNDS {
            let (lookup, tight, one, two) =
                (ours.single(Mode::Lookup), ours.single(Mode::Tight), ours.batch(1), ours.batch(2));
            report(&format!("{kind}-lookup.query"), lookup);
            report(&format!("{kind}-tight.query"), tight);
            report(&format!("{kind}-batch.query"), one);
            report(&format!("{kind}: tight / lookup"), tight / lookup);
            report(&format!("{kind}: batch throughput, two threads / one"), one / two);
        }
    }
    for (hubs, default) in Ours::warm_hubs(place, &workload)?.iter().flatten().zip(&both) {
        let Ours { kind, oracle, ids, .. } = hubs;
        let answer = |[u, v]: [usize; 2]| {
            oracle.distance(ids[u], ids[v]).ok().flatten().map_or(f64::NAN, Distance::to_f64)
        };
        report(&format!("{kind}.stretch"), truths.mean_stretch(answer));
        for _ in 0..ROUNDS {
            let (exact, lookup) = (hubs.single(Mode::Lookup), default.single(Mode::Lookup));
            report(&format!("{kind}.query"), exact);
            report(&format!("{kind}-batch.query"), hubs.batch(1));
            report(&format!("{}: hub labels' query / lookup", default.kind), exact / lookup);
            let name = format!("{}: hub labels' query / lookup, one at a time", default.kind);
            report(&name, hubs.one_at_a_time() / default.one_at_a_time());
        }
    }
    floor(place, &both[1])
}

/// One random read in each of two labels of the packed file: the least that any query must do.
#[allow(unsafe_code)]
fn floor(place: &Place, packed: &Ours) -> Fallible {
    let pairs = &packed.pairs;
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
    for _ in 0..ROUNDS {
        let floor = per_query(pairs, |(u, v)| read(u, v.index()) + read(v, u.index()));
        report("floor-overlapped.query", floor);
        report("packed lookup / floor, overlapped", packed.single(Mode::Lookup) / floor);
        report("packed batch / floor, overlapped", packed.batch(1) / floor);
        let floor = chained(pairs, |u, v| read(u, v.index()) + read(v, u.index()));
        report("floor-chained.query", floor);
        report("packed lookup / floor, one at a time", packed.one_at_a_time() / floor);
    }
    Ok(())
}
