//! The one form of a warning about a guess: what was done, with an example, and what settles it.

use crate::error::{Message, Remedy, message};

/// Each way is an option and what it does.
pub(super) fn doubt<'a>(
    guess: String,
    ways: impl IntoIterator<Item = (Remedy, &'a str)>,
) -> Message {
    ways.into_iter()
        .fold(guess.into(), |so_far, (remedy, effect)| message![so_far, "; ", remedy, " ", effect])
}
