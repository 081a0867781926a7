//! A reading of a one-way column, to offer the user.

use crate::error::{Remedy, excerpt};
use crate::graph::Way;
use crate::input::parse::directions::{
    Heading, Hint, Role, Survey, Value, given_meaning, is_certain, likely_meaning, meaning,
};
use crate::options::{Flow, OneWayCodes};

pub(super) struct Proposal<'a> {
    pub(super) heading: &'a Heading,
    /// Those of the column, and those that imply a direction where it is empty.
    pub(super) values: Vec<&'a Value>,
    /// The user's codes, and a guess at each value that they would misread or refuse.
    pub(super) codes: OneWayCodes,
    /// By mark. `None` is a value of another column.
    flows: Vec<Option<Flow>>,
    blank: Flow,
}

impl<'a> Proposal<'a> {
    /// For the column that the user has named, or else for the one that speaks most plainly of directions.
    pub(super) fn new(survey: &'a Survey, given: &OneWayCodes) -> Option<Self> {
        let named = survey.headings.iter().position(|heading| heading.role == Role::OneWay);
        let at = named.or_else(|| likeliest_column(survey))?;
        let (heading, hint) = (&survey.headings[at], Hint::of(&survey.headings[at].name));
        let is_ours = |value: &Value| {
            value.heading == at
                || survey.headings[value.heading].role == Role::Hinted(Hint::Implying)
        };
        let values: Vec<_> = survey.values.iter().filter(|value| is_ours(value)).collect();
        let texts: Vec<_> = values.iter().map(|value| value.text.as_str()).collect();
        let flow = |text: &str| {
            given_meaning(given, text).unwrap_or_else(|| likely_meaning(text, hint, &texts))
        };
        let all = texts.iter().copied().chain(survey.has_blank.then_some(""));
        let guessed = all.filter(|text| meaning(given, text) != Some(flow(text)));
        let codes = given.iter().chain(guessed.map(|text| (text, flow(text)))).collect();
        let flows =
            survey.values.iter().map(|value| is_ours(value).then(|| flow(&value.text))).collect();
        Some(Self { heading, values, codes, flows, blank: flow("") })
    }

    /// What it says of an edge. One that it has no value for keeps what its format says.
    pub(super) fn flow(&self, way: Way) -> Option<Flow> {
        match way {
            Way::Marked(mark) => Some(self.flows[usize::from(mark)].unwrap_or(self.blank)),
            Way::Unstated => Some(self.blank),
            _ => None,
        }
    }

    /// Whether it guesses at no value.
    pub(super) fn is_certain(&self) -> bool {
        self.values.iter().all(|value| is_certain(&value.text))
    }

    /// Whether it closes a way that was read as open.
    pub(super) fn closes_something(&self) -> bool {
        self.values.iter().any(|value| match meaning(&self.codes, &value.text) {
            Some(Flow::Forward) => value.leads_back,
            Some(Flow::Backward) => value.leads_forth,
            Some(Flow::Closed) => value.leads_forth || value.leads_back,
            _ => false,
        })
    }

    /// The column and its values, for a message.
    pub(super) fn describe(&self) -> String {
        let values: Vec<_> = self.values.iter().map(|value| excerpt(&value.text)).collect();
        let more = if self.heading.is_varied { ", ..." } else { "" };
        format!(
            "the column {} ({}{more})",
            excerpt(&self.heading.column.to_string()),
            values.join(", ")
        )
    }

    /// The options that read the column so.
    pub(super) fn remedies(&self) -> Vec<Remedy> {
        let column = (self.heading.role != Role::OneWay).then(|| self.heading.column.clone());
        let codes = self.codes.iter().next().map(|_| self.codes.clone());
        column.map(Remedy::OneWay).into_iter().chain(codes.map(Remedy::OneWayCodes)).collect()
    }
}

fn likeliest_column(survey: &Survey) -> Option<usize> {
    let hint = |at: usize| {
        let Heading { role: Role::Hinted(hint), is_varied, ref name, .. } = survey.headings[at]
        else {
            return None;
        };
        let texts = survey.values_of(at).map(|value| value.text.to_lowercase());
        let is_about_directions = match hint {
            Hint::Vague => !is_varied && !is_compass(&texts.clone().collect::<Vec<_>>()),
            // Other kinds of road could not be told from a missing value.
            Hint::Implying => !name.eq_ignore_ascii_case("highway"),
            _ => true,
        };
        (is_about_directions && texts.count() > 0).then_some(hint)
    };
    (0..survey.headings.len()).filter_map(|at| Some((hint(at)?, at))).min().map(|(_, at)| at)
}

fn is_compass(values: &[String]) -> bool {
    const POINTS: &str = "n s e w ne nw se sw nb sb eb wb north south east west northbound southbound \
        eastbound westbound";
    values.iter().all(|value| POINTS.split(' ').any(|point| point == value))
        && values.iter().any(|value| value != "n")
}
