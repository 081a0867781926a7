//! Which of a table's columns, or of an edge's attributes, is the weight.

use crate::error::{ErrorKind, Message, Remedy, message};
use crate::input::error::{ParseError, Parsed, guess_warning, with_values};
use crate::input::parse::directions::{Role, Survey, is_way_back_of, names_a_way_back};
use crate::input::parse::headings::{
    could_be_length, could_be_weight, has_only_known_words, hints_at_a_weight, is_obscure,
    names_a_length, names_a_sum,
};
use crate::input::parse::numbers::is_timestamp;
use crate::options::Column;

/// A column or attribute that is not an edge's end.
pub(crate) struct Extra<'a> {
    pub(crate) name: &'a str,
    /// How a user would name it.
    pub(crate) column: Column,
    pub(crate) is_numeric: bool,
    /// Its first values.
    pub(crate) values: Vec<&'a str>,
}

impl Extra<'_> {
    fn shown(&self) -> String {
        with_values(&self.column, self.values.iter().copied())
    }

    fn as_weight(&self, ends: &[Column; 2]) -> Remedy {
        Remedy::Columns([&ends[..], std::slice::from_ref(&self.column)].concat())
    }
}

pub(crate) struct Choice {
    /// The position among the extras.
    pub(crate) at: usize,
    /// The warning to give, if there is a plausible other reading.
    pub(crate) warning: Option<Message>,
}

/// The extra called "weight", else the one that the reverse weight is named after, else the only one with a name for a weight, else the only one that
/// holds numbers. `ends` is how a user would name the ends.
pub(crate) fn choose(
    extras: &[Extra],
    ends: &[Column; 2],
    survey: &Survey,
) -> Parsed<Option<Choice>> {
    let has_weight = extras.iter().any(|extra| extra.name.eq_ignore_ascii_case("weight"));
    if let Some(back) = survey.with_role(Role::ReverseWeight).filter(|_| !has_weight)
        && let Some(at) = extras.iter().position(|extra| is_way_back_of(&back.name, extra.name))
    {
        return Ok(Some(Choice { at, warning: None }));
    }
    let tests: [fn(&Extra) -> bool; 5] = [
        |extra| extra.name.eq_ignore_ascii_case("weight"),
        |extra| extra.is_numeric && names_a_sum(extra.name),
        |extra| names_a_sum(extra.name),
        |extra| extra.is_numeric && hints_at_a_weight(extra.name),
        |extra| extra.is_numeric && could_be_weight(extra.name),
    ];
    for test in tests {
        match (0..extras.len()).filter(|&at| test(&extras[at])).take(8).collect::<Vec<_>>()[..] {
            [] => {}
            [at] => {
                return Ok(Some(Choice { at, warning: warning_about(&extras[at], extras, ends) }));
            }
            ref several => return Err(ambiguous(several.iter().map(|&at| &extras[at]), ends)),
        }
    }
    Ok(None)
}

/// Says that the weight could be any of these, and how to choose.
pub(crate) fn ambiguous<'a>(
    extras: impl Iterator<Item = &'a Extra<'a>> + Clone,
    ends: &[Column; 2],
) -> ParseError {
    let shown: Vec<_> = extras.clone().map(Extra::shown).collect();
    let back = extras.clone().find(|extra| names_a_way_back(extra.name));
    let way_back = back.map(|back| {
        // With just a weight and its way back, there is nothing to ask.
        let is_pair =
            shown.len() == 2 && extras.clone().any(|it| is_way_back_of(back.name, it.name));
        match is_pair {
            true => message![", or take both with ", Remedy::ReverseWeight(back.column.clone())],
            false => message![", and one for the way back with ", Remedy::Option("reverse-weight")],
        }
    });
    ParseError::Here(ErrorKind::Ambiguous.because(message![
        format!("the weight could be {}; name it with ", shown.join(" or ")),
        Message::question("weight", extras.map(|extra| extra.as_weight(ends))),
        way_back.unwrap_or_default(),
        ", or use ",
        Remedy::Unweighted
    ]))
}

fn warning_about(chosen: &Extra, extras: &[Extra], ends: &[Column; 2]) -> Option<Message> {
    let is_rival = |other: &&Extra| {
        other.column != chosen.column
            && other.is_numeric
            && if has_only_known_words(chosen.name) {
                could_be_length(other.name)
                    && (hints_at_a_weight(other.name) || !names_a_length(chosen.name))
            } else {
                could_be_length(other.name) || is_obscure(other.name)
            }
    };
    let taken = format!("the column {} was taken as the weight, but", chosen.shown());
    let has_times =
        !chosen.values.is_empty() && chosen.values.iter().all(|value| is_timestamp(value));
    let reason = if chosen.name.eq_ignore_ascii_case("weight") {
        return None;
    } else if has_times && !names_a_length(chosen.name) {
        "its values look like timestamps"
    } else if !names_a_sum(chosen.name) && !hints_at_a_weight(chosen.name) {
        "it is not named like a length"
    } else {
        let rival = extras.iter().find(is_rival)?;
        return Some(message![
            format!("{taken} {} holds numbers too; name the weight with ", rival.shown()),
            Message::question("weight", [rival, chosen].into_iter().map(|it| it.as_weight(ends)))
        ]);
    };
    Some(guess_warning(
        format!("{taken} {reason}"),
        [(Remedy::Unweighted, "ignores it"), (chosen.as_weight(ends), "confirms the choice")],
    ))
}
