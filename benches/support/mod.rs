//! What the benchmarks share: clocks, child processes, Python peers and tables.

#![allow(dead_code, reason = "each benchmark uses its own part")]

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub(crate) type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// The result of some work, and the seconds it took.
pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// The value that this share of them stay below.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values
        .get((values.len() as f64 * share) as usize)
        .or(values.last())
        .copied()
        .unwrap_or(f64::NAN)
}

/// The median seconds of several runs.
pub(crate) fn typical<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    median((0..runs).map(|_| timed(|| std::hint::black_box(work())).1))
}

/// This process's peak resident memory in bytes, where the system tells.
pub(crate) fn peak_memory() -> f64 {
    process_bytes("VmHWM:")
}

/// Likewise what it holds now.
pub(crate) fn memory() -> f64 {
    process_bytes("VmRSS:")
}

fn process_bytes(field: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes = status
        .lines()
        .find_map(|line| line.strip_prefix(field)?.split_whitespace().next()?.parse().ok());
    kibibytes.unwrap_or(f64::NAN) * 1024.0
}

/// The arguments after `--`, without the one that cargo adds.
pub(crate) fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// A folder on the disk that holds the build: the usual temporary one may be in memory.
pub(crate) fn scratch() -> Fallible<tempfile::TempDir> {
    Ok(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?)
}

/// Hands a figure to the parent process.
pub(crate) fn report(name: &str, value: f64) {
    println!("{name}\t{value}");
}

/// Figures by name. One that was not measured is NaN, and so is any ratio with it.
#[derive(Default)]
pub(crate) struct Figures(BTreeMap<String, Vec<f64>>);

impl Figures {
    /// The median of what was reported under this name.
    pub(crate) fn get(&self, name: &str) -> f64 {
        median(self.0.get(name).into_iter().flatten().copied())
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub(crate) fn add(&mut self, name: &str, value: f64) {
        self.0.entry(name.to_owned()).or_default().push(value);
    }

    /// Runs a child and takes what it reports. False if it failed or ran out of time.
    pub(crate) fn gather(&mut self, command: &mut Command, limit: Duration) -> bool {
        let Ok(mut child) = command.stdout(Stdio::piped()).spawn() else { return false };
        let start = Instant::now();
        while matches!(child.try_wait(), Ok(None)) && start.elapsed() < limit {
            std::thread::sleep(Duration::from_millis(20));
        }
        let _ = child.kill();
        for line in child
            .stdout
            .take()
            .into_iter()
            .flat_map(|out| BufReader::new(out).lines().map_while(Result::ok))
        {
            if let Some((name, Ok(value))) =
                line.split_once('\t').map(|(name, value)| (name, value.parse()))
            {
                self.add(name, value);
            }
        }
        child.wait().is_ok_and(|status| status.success())
    }
}

/// Runs a script of this folder, under the Python that `PYTHON` names.
pub(crate) fn script(name: &str) -> Command {
    let mut command = Command::new(std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into()));
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(name));
    command
}

/// Runs one task of peers.py.
pub(crate) fn python(task: &str) -> Command {
    let mut command = script("peers.py");
    command.arg(task);
    command
}

/// Writes a graph as a numeric edge list, its vertices numbered in order.
pub(crate) fn write_numbered(graph: &distoracle::Graph, path: PathBuf) -> Fallible<PathBuf> {
    let number: std::collections::HashMap<&str, usize> = graph.vertices().zip(0..).collect();
    std::fs::write(
        &path,
        graph
            .edges()
            .map(|edge| format!("{} {}\n", number[edge.u], number[edge.v]))
            .collect::<String>(),
    )?;
    Ok(path)
}

/// Three significant digits, or nothing for NaN.
pub(crate) fn digits(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    if value.is_nan() { String::new() } else { format!("{value:.decimals$}") }
}

fn with_unit(value: f64, units: [(f64, &str); 4]) -> String {
    let (size, unit) = units.into_iter().find(|&(size, _)| value >= size).unwrap_or(units[3]);
    if value.is_nan() { String::new() } else { format!("{} {unit}", digits(value / size)) }
}

pub(crate) fn time(seconds: f64) -> String {
    with_unit(seconds, [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")])
}

pub(crate) fn size(bytes: f64) -> String {
    with_unit(bytes, [(1e9, "GB"), (1e6, "MB"), (1e3, "kB"), (1.0, "B")])
}

/// Starts a Markdown table.
pub(crate) fn table(headings: &[&str]) {
    println!("\n| {} |\n|{}", headings.join(" | "), "---|".repeat(headings.len()));
}

pub(crate) fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}
