//! Two contenders that take turns, so that a slow spell of the machine falls on both.

use std::hint::black_box;

use crate::support::{Fallible, digits, median, row, time, timed};

pub(crate) const ROUNDS: u64 = 5;

/// Prints a row with the medians of our seconds, theirs, and the ratio. `round` gets a seed.
pub(crate) fn race(
    what: &str,
    peer: &str,
    round: impl FnMut(u64) -> Fallible<[f64; 2]>,
) -> Fallible {
    let rounds = (0..ROUNDS).map(round).collect::<Fallible<Vec<_>>>()?;
    let [ours, theirs] = [0, 1].map(|side| time(median(rounds.iter().map(|round| round[side]))));
    let ratio = median(rounds.iter().map(|[ours, theirs]| theirs / ours));
    row(&[what.into(), ours, peer.into(), theirs, digits(ratio)]);
    Ok(())
}

/// Prints a row for figures that were taken once.
pub(crate) fn beside(what: &str, peer: &str, [ours, theirs]: [f64; 2], show: fn(f64) -> String) {
    row(&[what.into(), show(ours), peer.into(), show(theirs), digits(theirs / ours)]);
}

/// The mean seconds of `work` on each item.
pub(crate) fn each<I, T>(items: &[I], mut work: impl FnMut(&I) -> T) -> f64 {
    timed(|| items.iter().for_each(|item| _ = black_box(work(item)))).1 / items.len() as f64
}

/// The seconds of work that can fail.
pub(crate) fn seconds<T>(work: impl FnOnce() -> distoracle::Result<T>) -> Fallible<f64> {
    let (result, seconds) = timed(work);
    Ok(black_box(result).map(|_| seconds)?)
}
