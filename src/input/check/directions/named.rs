//! Doubts about the columns that the user has named for the directions.

use super::asymmetry::Tally;
use super::proposal::Proposal;
use super::{Doubt, Reading};
use crate::error::{Remedy, counted, excerpt, message};
use crate::graph::{ArcLists, Arcs, Edge, Way};
use crate::input::error::{ParseError, Parsed};
use crate::input::parse::collector::{Collector, UnknownCode};
use crate::input::parse::directions::{Heading, Hint, Role, given_meaning, meaning};
use crate::options::{Column, Flow};

/// Refuses an attribute that no edge has, and a code without a meaning.
pub(in crate::input::check) fn require_understood(found: &Collector) -> Parsed<()> {
    let (settings, survey) = (found.settings, &found.survey);
    for (given, role) in
        [(&settings.one_way, Role::OneWay), (&settings.reverse_weight, Role::ReverseWeight)]
    {
        if let Some(column) = given.as_ref().filter(|_| survey.with_role(role).is_none())
            && !found.builder.ends().is_empty()
        {
            let name = excerpt(&column.to_string());
            return Err(ParseError::whole(format!("no edge has an attribute {name}")));
        }
    }
    let (Some(UnknownCode { text, line }), Some(proposal)) =
        (&found.unknown_code, Proposal::new(survey, &settings.one_way_codes))
    else {
        return Ok(());
    };
    let cause = message![
        format!(
            "{} does not say whether the edge is one-way, as yes, no or -1 would; say what the values of {} mean \
             (forward, backward, both or closed) with ",
            excerpt(text),
            proposal.describe()
        ),
        Remedy::all_of(proposal.remedies()),
        ", or leave such rows out with ",
        Remedy::SkipInvalid
    ];
    Err(match *line {
        Some(line) => ParseError::at(line, cause),
        None => ParseError::whole(cause),
    })
}

impl Reading<'_> {
    /// A one-way column that says nothing, says the opposite, or leaves one-way streets unsaid.
    pub(super) fn named_column(&self, proposal: &Proposal) -> Option<Doubt> {
        let (given, name) =
            (&self.settings.one_way_codes, excerpt(&proposal.heading.column.to_string()));
        let is_own = |heading: usize| self.survey.headings[heading].role == Role::OneWay;
        if !proposal.values.iter().any(|value| is_own(value.heading))
            && given_meaning(given, "").is_none()
        {
            let guess = format!(
                "the column {name} is empty throughout, so every edge leads both ways, and none only as written"
            );
            let doubt = Doubt::new(guess, [self.code_for("", Flow::Forward)]);
            return (self.graph().edge_count() > 0)
                .then(|| Doubt { confirm: Some(self.code_for("", Flow::Both)), ..doubt });
        }
        // Rows with unknown codes were counted as they were left out.
        let as_read =
            |text| meaning(given, text).or(Hint::Implying.applies_to(text).then_some(Flow::Both));
        let misread = proposal.codes.iter().filter_map(|(text, flow)| {
            as_read(text).filter(|&read| read != flow).map(|read| (text, read))
        });
        let (text, read) = misread.clone().next()?;
        let guess = match Hint::Implying.applies_to(text) {
            true => format!(
                "edges marked {} have no value in {name} and lead both ways, but such roads are one-way",
                excerpt(text)
            ),
            false => format!(
                "{} is named like the opposite of one-way, but {} was read as {read}",
                proposal.describe(),
                excerpt(text)
            ),
        };
        let confirm = Remedy::OneWayCodes(given.iter().chain(misread).collect());
        Some(Doubt { confirm: Some(confirm), ..Doubt::new(guess, proposal.remedies()) })
    }

    /// A weight that stands for "closed", or two columns that hold different measures.
    pub(super) fn named_reverse_weight(&self, back: &Heading) -> Option<Doubt> {
        if let Some(weight) = back.balance.stand_in() {
            let guess = format!(
                "the weight {weight} was read as a length, but looks like a way that is closed"
            );
            let doubt = Doubt::new(guess, [self.code_for(weight, Flow::Closed)]);
            let is_confirmed =
                given_meaning(&self.settings.one_way_codes, &weight.to_string()).is_some();
            return (!is_confirmed)
                .then(|| Doubt { confirm: Some(self.code_for(weight, Flow::Both)), ..doubt });
        }
        let own =
            self.survey.way_there(back).filter(|it| Some(&it.name) != self.survey.weight.as_ref());
        let name = excerpt(&back.column.to_string());
        let guess = match (own, back.balance.mismatch()) {
            (Some(own), _) => format!(
                "{name} is the way back of {}, and may be in another unit than the weights",
                excerpt(&own.name)
            ),
            (None, example) => format!(
                "the weights in {name} are of quite another size than those of the way there, such as {} beside {}, \
                 and may be in another unit",
                example?.back, example?.forth
            ),
        };
        Some(Doubt::new(guess, own.map(|forth| self.weight_option(&forth.column))))
    }

    pub(super) fn unordered_ends(&self) -> Option<Doubt> {
        let guess = "the graph calls itself undirected, so the ends of its one-way edges may be in either order; \
                     give it as a directed graph or as a table";
        self.has_unordered_ends.then(|| Doubt::new(guess.into(), []))
    }

    /// In a table with a row for each street, two opposite rows are parallel streets, and not one street's two ways.
    pub(super) fn overruled(&self) -> Option<Doubt> {
        let written = &self.assembled.written;
        let (implied, mut overruled) = (written.ways_back(Way::ImpliedBack), Tally::default());
        let is_overruled =
            |arc: &Edge| self.graph().adjacency.weight(arc.u, arc.v) > Some(arc.weight);
        implied.clone().filter(is_overruled).for_each(|arc| overruled.add(arc));
        let (example, stated) = (
            overruled.first?,
            ArcLists::new(written.vertices, implied.clone().map(Edge::reversed)),
        );
        if 2 * implied.clone().filter(|arc| stated.port(arc.u, arc.v).is_some()).count()
            >= implied.count()
        {
            return None;
        }
        let guess = format!(
            "for {} a heavier row of its own was taken, such as {}, but these could be parallel streets",
            counted(overruled.count, "way back", "ways back"),
            self.ends(example)
        );
        let is_weight = |it: &&Heading| Some(&it.name) == self.survey.weight.as_ref();
        let weight = self.survey.headings.iter().find(is_weight);
        let both = weight.map(|weight| {
            [self.weight_option(&weight.column), Remedy::ReverseWeight(weight.column.clone())]
        });
        Some(Doubt::new(guess, both.into_iter().flatten()))
    }

    /// The user's codes, and one more.
    pub(super) fn code_for(&self, value: impl ToString, flow: Flow) -> Remedy {
        let value = value.to_string();
        let given = self.settings.one_way_codes.iter();
        Remedy::OneWayCodes(given.chain([(value.as_str(), flow)]).collect())
    }

    /// Names the weights by the option that the user has named columns with, since two would contradict.
    pub(super) fn weight_option(&self, weight: &Column) -> Remedy {
        match &self.settings.columns[..] {
            [u, v, _] => Remedy::Columns(vec![u.clone(), v.clone(), weight.clone()]),
            _ => Remedy::Weight(weight.clone()),
        }
    }
}
