//! The system's allocator beside mimalloc, which the command and the Python package use.
//!
//! One program runs each job with either, in a process of its own, and the two take turns.

#![allow(unsafe_code, reason = "an allocator is an unsafe trait")]

mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use distoracle::{Builder, Graph, Method, Oracle};
use mimalloc::MiMalloc;

use support::{
    Fallible, Figures, arguments, digits, peak_memory, report, row, scratch, size, table, time,
    timed,
};

const ROUNDS: usize = 7;
const JOBS: [&str; 3] = ["thorup-zwick", "hub-labels", "preload"];

/// mimalloc if the environment has `MIMALLOC`, and the system's otherwise.
struct Either;

#[global_allocator]
static ALLOCATOR: Either = Either;

// SAFETY: nothing changes the environment, and Rust's own way to read it would allocate.
static IS_MIMALLOC: LazyLock<bool> =
    LazyLock::new(|| unsafe { !getenv(c"MIMALLOC".as_ptr()).is_null() });

unsafe extern "C" {
    fn getenv(name: *const std::ffi::c_char) -> *const std::ffi::c_char;
}

fn chosen() -> &'static dyn GlobalAlloc {
    if *IS_MIMALLOC { &MiMalloc } else { &System }
}

// SAFETY: every call goes to the same allocator, with the caller's arguments.
unsafe impl GlobalAlloc for Either {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe { chosen().alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe { chosen().alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        unsafe { chosen().realloc(memory, layout, size) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { chosen().dealloc(memory, layout) }
    }
}

fn run_job(job: &str, graph: &str, store: &str) -> Fallible {
    let build =
        |method| Builder::new().method(method).force(true).build(&Graph::read(graph)?, store);
    let (done, seconds) = timed(|| match job {
        "thorup-zwick" => build(Method::ThorupZwick).map(drop),
        "hub-labels" => build(Method::HubLabels).map(drop),
        _ => Oracle::open(store)?.preload(),
    });
    let name = format!("{job}.{}", if *IS_MIMALLOC { "mimalloc" } else { "system" });
    report(&name, seconds);
    report(&format!("{name}.memory"), peak_memory());
    Ok(done?)
}

fn main() -> Fallible {
    let arguments = arguments();
    if let [flag, job, graph, store] = &arguments[..]
        && flag == "--child"
    {
        return run_job(job, graph, store);
    }
    table(&["graph", "job", "system", "mimalloc", "median ratio", "least", "most", "memory"]);
    for graph in arguments {
        let folder = scratch()?;
        for job in JOBS {
            let (mut figures, mut ratios) = (Figures::default(), Vec::new());
            for round in 0..ROUNDS {
                let mut turn = Figures::default();
                for is_mimalloc in [round % 2 == 0, round % 2 == 1] {
                    let mut command = Command::new(std::env::current_exe()?);
                    command.args(["--child", job, &graph]).arg(folder.path().join("store"));
                    command.envs(is_mimalloc.then_some(("MIMALLOC", "1")));
                    turn.gather(&mut command, Duration::MAX).then_some(()).ok_or("a job failed")?;
                }
                turn.names().for_each(|name| figures.add(&name[job.len() + 1..], turn.get(name)));
                let [system, mimalloc] =
                    ["system", "mimalloc"].map(|name| turn.get(&format!("{job}.{name}")));
                ratios.push(system / mimalloc);
            }
            ratios.sort_by(f64::total_cmp);
            let times = ["system", "mimalloc"].map(|name| time(figures.get(name)));
            let ratios = [ROUNDS / 2, 0, ROUNDS - 1].map(|at| digits(ratios[at]));
            let memory = ["system.memory", "mimalloc.memory"].map(|name| size(figures.get(name)));
            row(&[&[graph.clone(), job.into()], &times[..], &ratios, &[memory.join("; ")]].concat());
        }
    }
    Ok(())
}
