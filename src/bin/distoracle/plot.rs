//! Draws stretch against distance rank, as SVG.

use std::io::{self, Write};

use distoracle::oracle::{Accuracy, Evaluation};

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 420.0;
const LEFT: f64 = 64.0;
const RIGHT: f64 = WIDTH - 28.0;
const TOP: f64 = 84.0;
const BOTTOM: f64 = HEIGHT - 56.0;

/// One for each mode, distinct to colour-blind eyes too.
const COLOURS: [&str; 3] = ["#d55e00", "#0072b2", "#009e73"];

struct Series {
    name: &'static str,
    dashes: &'static str,
    value: fn(&Accuracy) -> f64,
}

const SERIES: [Series; 2] = [
    Series { name: "mean", dashes: "none", value: |accuracy| accuracy.mean },
    Series { name: "90th percentile", dashes: "3 4", value: |accuracy| accuracy.p90 },
];

pub(crate) fn write(
    out: &mut impl Write,
    title: &str,
    evaluations: &[Evaluation],
) -> io::Result<()> {
    let points = || evaluations.iter().flat_map(|evaluation| &evaluation.by_rank);
    let powers = points().map(|point| point.rank.ilog2()).max().unwrap_or(0).max(1);
    let highest =
        points().map(|point| point.accuracy.p90.max(point.accuracy.mean)).fold(1.04, f64::max);
    let step = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0]
        .into_iter()
        .find(|step| (highest - 1.0) / step <= 7.0)
        .unwrap_or(10.0);
    let steps = ((highest - 1.0) / step).ceil();
    let x = |power: u32| LEFT + (RIGHT - LEFT) * f64::from(power) / f64::from(powers);
    let y = |stretch: f64| BOTTOM - (BOTTOM - TOP) * (stretch - 1.0) / (steps * step);

    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" font-size="12" fill="#333">"##
    )?;
    writeln!(out, r##"<rect width="100%" height="100%" fill="#fff"/>"##)?;
    writeln!(
        out,
        r#"<text x="{LEFT}" y="30" font-size="16" font-weight="bold">{}</text>"#,
        escape(title)
    )?;
    for stretch in (0..=steps as u32).map(|line| 1.0 + f64::from(line) * step) {
        writeln!(out, r##"<path d="M{LEFT} {:.1}H{RIGHT}" stroke="#e2e2e2"/>"##, y(stretch))?;
        label(out, LEFT - 8.0, y(stretch) + 4.0, "end", &format!("{stretch:.2}"))?;
    }
    for power in (0..=powers).step_by(powers as usize / 12 + 1) {
        writeln!(out, r##"<path d="M{:.1} {BOTTOM}v5" stroke="#999"/>"##, x(power))?;
        label(out, x(power), BOTTOM + 19.0, "middle", &crate::words::count(1 << power))?;
    }
    label(
        out,
        (LEFT + RIGHT) / 2.0,
        HEIGHT - 14.0,
        "middle",
        "distance rank: the target is about the r-th nearest vertex to the source",
    )?;
    writeln!(
        out,
        r#"<text transform="translate(18 {}) rotate(-90)" text-anchor="middle">answer / true distance</text>"#,
        (TOP + BOTTOM) / 2.0
    )?;

    let mut legend = LEFT;
    for (evaluation, colour) in evaluations.iter().zip(COLOURS) {
        for series in &SERIES {
            let corners: Vec<String> = evaluation
                .by_rank
                .iter()
                .map(|point| {
                    format!(
                        "{:.1},{:.1}",
                        x(point.rank.ilog2()),
                        y((series.value)(&point.accuracy))
                    )
                })
                .collect();
            line(out, &corners.join(" "), colour, series.dashes)?;
        }
        key(out, &mut legend, evaluation.mode.name(), colour, "none")?;
    }
    legend += 40.0;
    SERIES
        .iter()
        .try_for_each(|series| key(out, &mut legend, series.name, "#555", series.dashes))?;
    writeln!(out, "</svg>")
}

fn line(out: &mut impl Write, corners: &str, colour: &str, dashes: &str) -> io::Result<()> {
    writeln!(
        out,
        r#"<polyline points="{corners}" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}" stroke-linejoin="round"/>"#
    )
}

fn label(out: &mut impl Write, x: f64, y: f64, anchor: &str, text: &str) -> io::Result<()> {
    writeln!(out, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, escape(text))
}

/// Draws one entry of the legend at `x`, and moves `x` past it.
fn key(
    out: &mut impl Write,
    x: &mut f64,
    name: &str,
    colour: &str,
    dashes: &str,
) -> io::Result<()> {
    line(out, &format!("{x},56 {},56", *x + 24.0), colour, dashes)?;
    label(out, *x + 30.0, 60.0, "start", name)?;
    *x += 90.0;
    Ok(())
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(char::is_control, " ")
}
