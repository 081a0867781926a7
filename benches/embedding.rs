//! What an app pays for sharing its store, and for calling through the C library that `LIBRARY` names.

#![allow(unsafe_code, reason = "it loads a C library")]

mod support;

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use distoracle::oracle::OpenOptions;
use distoracle::{Builder, Distance, Graph, Method, Oracle, VertexId};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use support::{
    Fallible, arguments, digits, median, quantile, row, scratch, size, table, time, timed,
};

const TURNS: usize = 21;

/// Longer than an unused turn lasts.
const SETTLING: Duration = Duration::from_secs(3);

type Open = extern "C" fn(*const c_char, &mut *const c_void) -> c_int;
type ById = extern "C" fn(*const c_void, u32, u32, &mut f64) -> c_int;

/// A store that is open in the C library.
struct Foreign {
    oracle: *const c_void,
    by_id: ById,
}

impl Foreign {
    fn open(library: &str, store: &Path) -> Fallible<Self> {
        let (library, store) =
            (CString::new(library)?, CString::new(store.to_string_lossy().as_bytes())?);
        // SAFETY: the library is ours, and its header gives the two functions these types.
        let (open, by_id): (Option<Open>, Option<ById>) = unsafe {
            let library = libc::dlopen(library.as_ptr(), libc::RTLD_NOW);
            let find = |name: &CStr| libc::dlsym(library, name.as_ptr());
            (
                std::mem::transmute::<*mut c_void, Option<Open>>(find(c"distoracle_open")),
                std::mem::transmute::<*mut c_void, Option<ById>>(find(
                    c"distoracle_distance_by_id",
                )),
            )
        };
        let ((open, by_id), mut oracle) =
            (open.zip(by_id).ok_or("no C library")?, std::ptr::null());
        let is_open = open(store.as_ptr(), &mut oracle) == 0;
        Ok(is_open
            .then_some(Self { oracle, by_id })
            .ok_or("the C library cannot open the store")?)
    }

    fn distance(&self, u: VertexId, v: VertexId) -> f64 {
        let mut found = f64::NAN;
        (self.by_id)(self.oracle, u.index() as u32, v.index() as u32, &mut found);
        found
    }
}

fn distance(oracle: &Oracle, u: VertexId, v: VertexId) -> f64 {
    oracle.distance(u, v).map_or(f64::NAN, |found| found.map_or(f64::INFINITY, Distance::to_f64))
}

fn summary(times: &[f64]) -> String {
    let (mean, at) =
        (times.iter().sum::<f64>() / times.len() as f64, |share| quantile(times.to_vec(), share));
    [at(0.5), mean, at(1.0)].map(time).join(", ")
}

/// The three have equal stores, and take turns at the same pairs.
fn distances(alone: &Oracle, shared: &Oracle, foreign: &Foreign) -> Fallible {
    let (ids, rng) = (alone.vertices()?, &mut Xoshiro256PlusPlus::seed_from_u64(1));
    let mut turn = |ends: Option<Vec<VertexId>>| {
        let ends =
            ends.unwrap_or_else(|| (0..600_000).filter_map(|_| ids.choose(rng).copied()).collect());
        let run = |ask: &dyn Fn(VertexId, VertexId) -> f64| {
            let answers = ends.chunks_exact(2).map(|pair| ask(pair[0], pair[1]).min(1e18));
            let (sum, seconds) = timed(|| black_box(answers.sum::<f64>()));
            (sum, seconds / (ends.len() / 2) as f64)
        };
        let runs = [
            run(&|u, v| distance(alone, u, v)),
            run(&|u, v| distance(shared, u, v)),
            run(&|u, v| foreign.distance(u, v)),
        ];
        runs.iter()
            .all(|run| run.0 == runs[0].0)
            .then(|| runs.map(|run| run.1))
            .ok_or("they disagree")
    };
    turn(Some(ids.iter().zip(ids.iter().rev()).flat_map(|(&u, &v)| [u, v]).collect()))?;
    let turns = (0..TURNS).map(|_| turn(None)).collect::<Result<Vec<_>, _>>()?;
    for (at, what) in ["from Rust", "from Rust, shared", "from C, shared"].into_iter().enumerate() {
        let times: Vec<_> = turns.iter().map(|turn| turn[at]).collect();
        let ratio = digits(median(turns.iter().map(|turn| turn[at] / turn[0])));
        row(&[format!("a warm distance by id, {what}"), summary(&times), ratio]);
    }
    Ok(())
}

/// An app that has just written still has its turn, which is the worst case.
fn commands(unused: &Path, store: &Path, app: &Oracle) -> Fallible {
    let name = app.name(app.vertices()?[0])?;
    let query = |store: &Path| -> Fallible<f64> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_distoracle"));
        let (output, seconds) =
            timed(|| command.arg("query").arg(store).args([&name, &name]).output());
        Ok(output?.status.success().then_some(seconds).ok_or("the command failed")?)
    };
    let mut times = [const { Vec::new() }; 3];
    for _ in 0..TURNS {
        times[0].push(query(unused)?);
        app.apply(&distoracle::Changes::new())?;
        times[2].push(query(store)?);
        times[1].push(query(store)?);
    }
    let whats = ["alone", "beside an idle app", "beside an app that has just used its files"];
    for (what, own) in whats.into_iter().zip(&times) {
        let ratio = digits(median(own.clone()) / median(times[0].clone()));
        row(&[format!("`query`, {what}"), summary(own), ratio]);
    }
    Ok(())
}

fn processor_seconds() -> f64 {
    let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it only writes to `now`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut now) };
    now.tv_sec as f64 + now.tv_nsec as f64 / 1e9
}

fn main() -> Fallible {
    let (Ok(library), [file]) = (std::env::var("LIBRARY"), &arguments()[..]) else {
        eprintln!("usage: benches/run embedding GRAPH");
        return Ok(());
    };
    let (graph, folder) = (Graph::read(file)?, scratch()?);
    let stores = ["alone", "shared", "foreign"].map(|name| folder.path().join(name));
    for store in &stores {
        Builder::new().method(Method::HubLabels).build(&graph, store)?;
    }
    let (alone, shared) =
        (Oracle::open(&stores[0])?, OpenOptions::new().shared(true).open(&stores[1])?);
    table(&["work", "median, mean, worst", "against the first of its kind"]);
    distances(&alone, &shared, &Foreign::open(&library, &stores[2])?)?;
    drop(alone);
    commands(&stores[0], &stores[1], &shared)?;

    shared.apply(&distoracle::Changes::new())?;
    std::thread::sleep(SETTLING);
    let before = processor_seconds();
    std::thread::sleep(Duration::from_secs(10));
    println!(
        "\nIn 10 idle seconds it used {} of processor time.",
        time(processor_seconds() - before)
    );
    println!("The shared library has {}.", size(std::fs::metadata(library)?.len() as f64));
    Ok(())
}
