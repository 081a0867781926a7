//! What can be said of a one-way column without a guess.

use crate::error::{Remedy, excerpt};
use crate::graph::Way;
use crate::input::parse::directions::{
    Heading, Hint, Role, Survey, Value, certain_meaning, given_meaning, meaning,
};
use crate::options::{Flow, OneWayCodes};

pub(super) struct Proposal<'a> {
    pub(super) heading: &'a Heading,
    /// Those of the column, and those that imply a direction where it is empty.
    pub(super) values: Vec<&'a Value>,
    /// The user's codes, and the certain meaning of each value that they would misread or refuse.
    pub(super) codes: OneWayCodes,
    /// By mark. `None` is a value of another column, or one without a meaning.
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
        let flow = |text: &str| given_meaning(given, text).or(certain_meaning(text, hint));
        let all =
            values.iter().map(|value| value.text.as_str()).chain(survey.has_blank.then_some(""));
        let added = all
            .filter_map(|text| Some((text, flow(text)?)))
            .filter(|&(text, it)| meaning(given, text) != Some(it));
        let codes = given.iter().chain(added).collect();
        let flows = survey
            .values
            .iter()
            .map(|value| flow(&value.text).filter(|_| is_ours(value)))
            .collect();
        Some(Self { heading, values, codes, flows, blank: flow("").unwrap_or(Flow::Both) })
    }

    /// What it says of an edge. One that it has no value for keeps what its format says.
    pub(super) fn flow(&self, way: Way) -> Option<Flow> {
        match way {
            Way::Marked(mark) => Some(self.flows[usize::from(mark)].unwrap_or(self.blank)),
            Way::Unstated => Some(self.blank),
            _ => None,
        }
    }

    /// Whether each value has a meaning.
    pub(super) fn is_understood(&self) -> bool {
        self.values.iter().all(|value| meaning(&self.codes, &value.text).is_some())
    }

    /// Whether it closes a way that was read as open. `by_unknown` is what to assume of a value without a meaning.
    pub(super) fn closes_something(&self, by_unknown: bool) -> bool {
        self.values.iter().any(|value| match meaning(&self.codes, &value.text) {
            Some(Flow::Forward) => value.leads_back,
            Some(Flow::Backward) => value.leads_forth,
            Some(Flow::Closed) => value.leads_forth || value.leads_back,
            Some(Flow::Both) => false,
            None => by_unknown,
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

    /// The options that read the column. Those whose values only the user can tell are merely named.
    pub(super) fn remedies(&self) -> Vec<Remedy> {
        let column = match self.heading.role {
            Role::OneWay => None,
            Role::Hinted(Hint::Vague) => Some(Remedy::Option("one-way")),
            _ => Some(Remedy::OneWay(self.heading.column.clone())),
        };
        let codes = match self.is_understood() {
            true => self.codes.iter().next().map(|_| Remedy::OneWayCodes(self.codes.clone())),
            false => Some(Remedy::Option("one-way-codes")),
        };
        column.into_iter().chain(codes).collect()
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
            // In GMNS an empty `directed` leaves the order of a shape's points as the only other such column.
            Hint::Vague if survey.with_role(Role::Hinted(Hint::OneWay)).is_some() => false,
            // Among other relations, "directed" is what someone did to a film.
            Hint::EdgeType => !survey.has_blank,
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
