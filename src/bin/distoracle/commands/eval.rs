use std::io::Write;
use std::path::PathBuf;

use distoracle::oracle::{Accuracy, Evaluation};
use serde_json::{Value, json};

use crate::console::Console;
use crate::failure::Outcome;
use crate::output::{Out, is_standard, print, save};
use crate::plot;
use crate::words::{count, nanos, takes_k};

/// Measure how good and how fast the answers are, against true distances
#[derive(clap::Args)]
#[command(after_help = "Example:\n  distoracle eval roads.store --plot stretch.svg")]
pub(crate) struct Eval {
    /// A store or a packed file
    store: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also draw stretch against distance rank
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The number of random pairs; each rank gets a tenth as many
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    samples: u32,
    /// The seed of the sample
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl Eval {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let oracle = console.open_with_labels(&self.store)?;
        let evaluations = oracle.evaluate(self.samples as usize, self.seed)?;
        console.end_progress();
        if let Some(path) = &self.plot {
            let (name, info) =
                (self.store.file_name().unwrap_or_default().to_string_lossy(), oracle.info());
            let k = if takes_k(info.method) { format!(", k = {}", info.k) } else { String::new() };
            let title = format!("{name}: {}{k}", info.method);
            save(path, &self.store, |out| Ok(plot::write(out, &title, &evaluations)?))?;
            if is_standard(path) {
                return Ok(());
            }
        }
        print(|out| {
            if self.json {
                Ok(writeln!(out, "{}", as_json(&evaluations))?)
            } else {
                write_tables(&evaluations, out)
            }
        })
    }
}

fn as_json(evaluations: &[Evaluation]) -> Value {
    let figures = |accuracy: &Accuracy| {
        let &Accuracy { pairs, mean, p50, p90, p99, worst, exact_share, query_nanos, .. } =
            accuracy;
        json!({
            "pairs": pairs, "mean": mean, "p50": p50, "p90": p90, "p99": p99, "worst": worst,
            "exact_share": exact_share, "query_ns": query_nanos,
        })
    };
    let mode = |evaluation: &Evaluation| {
        let by_rank = evaluation.by_rank.iter().map(|at| {
            let mut figures = figures(&at.accuracy);
            figures["rank"] = at.rank.into();
            figures
        });
        (
            evaluation.mode.name(),
            json!({ "random": figures(&evaluation.random), "by_rank": Value::from_iter(by_rank) }),
        )
    };
    evaluations.iter().map(mode).collect()
}

fn write_tables(evaluations: &[Evaluation], out: &mut Out) -> Outcome {
    writeln!(out, "Stretch is the answer over the true distance.")?;
    write_heading("random pairs", out)?;
    for evaluation in evaluations {
        write_row(evaluation.mode.name(), &evaluation.random, out)?;
    }
    for evaluation in evaluations {
        write_heading(&format!("{} by rank", evaluation.mode), out)?;
        evaluation
            .by_rank
            .iter()
            .try_for_each(|at| write_row(&count(at.rank), &at.accuracy, out))?;
    }
    Ok(())
}

fn write_heading(title: &str, out: &mut Out) -> Outcome {
    Ok(writeln!(
        out,
        "\n{title:<15}   pairs    mean     p50     p90     p99   worst   exact      time"
    )?)
}

fn write_row(name: &str, accuracy: &Accuracy, out: &mut Out) -> Outcome {
    let Accuracy { pairs, mean, p50, p90, p99, worst, .. } = accuracy;
    let (exact, time) = (100.0 * accuracy.exact_share, nanos(accuracy.query_nanos));
    Ok(writeln!(
        out,
        "{name:<15}{pairs:>8}{mean:>8.3}{p50:>8.3}{p90:>8.3}{p99:>8.3}{worst:>8.3}{exact:>7.1}%{time:>10}"
    )?)
}
