//! The peers: those that run in a process of their own, and a plain Dijkstra.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use crate::network::{Arc, Network};
use crate::support::{Fallible, script};

pub(crate) struct Peers {
    /// benches/routingkit.
    pub(crate) routingkit: Process,
    /// streets.py, with scipy and pandana.
    pub(crate) python: Process,
}

impl Peers {
    pub(crate) fn start(network: &Network) -> Fallible<Self> {
        let path = network.folder.path().join("arcs.txt");
        let line = |Arc { tail, head, weight }: &Arc| format!("{tail} {head} {weight}\n");
        std::fs::write(&path, network.arcs.iter().map(line).collect::<String>())?;
        let program = std::env::var_os("ROUTINGKIT").ok_or("start this with benches/run")?;
        let mut routingkit = Process::start(Command::new(program).arg(&path))?;
        let mut python = Process::start(script("streets.py").arg(&path))?;
        // Nothing is timed while they load.
        routingkit.ask("size", &[])?;
        python.ask("ready", &[])?;
        Ok(Self { routingkit, python })
    }
}

/// A program that answers each line with one figure.
pub(crate) struct Process {
    child: Child,
    questions: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl Process {
    fn start(command: &mut Command) -> Fallible<Self> {
        command.env("OMP_NUM_THREADS", "1").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn()?;
        let (questions, answers) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipe")?;
        Ok(Self { child, questions, answers: BufReader::new(answers) })
    }

    pub(crate) fn ask(&mut self, task: &str, numbers: &[usize]) -> Fallible<f64> {
        let numbers: String = numbers.iter().map(|number| format!(" {number}")).collect();
        writeln!(self.questions, "{task}{numbers}")?;
        let mut answer = String::new();
        self.answers.read_line(&mut answer)?;
        Ok(answer.trim().parse().map_err(|_| format!("the peer failed at {task}"))?)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// A binary heap over flat arrays, which are reused. It is several times quicker than petgraph's.
pub(crate) struct Dijkstra {
    first: Vec<u32>,
    heads: Vec<u32>,
    weights: Vec<u64>,
    distances: Vec<u64>,
    heap: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Dijkstra {
    pub(crate) fn new(vertices: usize, mut arcs: Vec<Arc>) -> Self {
        arcs.sort_by_key(|arc| arc.tail);
        Self {
            first: (0..=vertices)
                .map(|v| arcs.partition_point(|arc| arc.tail < v) as u32)
                .collect(),
            heads: arcs.iter().map(|arc| arc.head as u32).collect(),
            weights: arcs.iter().map(|arc| arc.weight).collect(),
            distances: vec![0; vertices],
            heap: BinaryHeap::new(),
        }
    }

    /// It stops at the target.
    pub(crate) fn distance(&mut self, source: usize, target: usize) -> Option<u64> {
        self.distances.fill(u64::MAX);
        self.distances[source] = 0;
        self.heap.clear();
        self.heap.push(Reverse((0, source as u32)));
        while let Some(Reverse((distance, v))) = self.heap.pop() {
            let v = v as usize;
            if v == target {
                return Some(distance);
            } else if distance > self.distances[v] {
                continue;
            }
            for arc in self.first[v] as usize..self.first[v + 1] as usize {
                let (head, through) = (self.heads[arc], distance + self.weights[arc]);
                if through < self.distances[head as usize] {
                    self.distances[head as usize] = through;
                    self.heap.push(Reverse((through, head)));
                }
            }
        }
        None
    }
}
