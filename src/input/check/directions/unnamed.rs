//! Doubts about directions that the user has named no column for.

use super::asymmetry::Asymmetry;
use super::proposal::Proposal;
use super::{Doubt, Reading};
use crate::error::{Remedy, counted, excerpt};
use crate::graph::Way;
use crate::input::parse::directions::{Heading, Hint, Role};
use crate::options::Flow;

/// What is to be said about the one-way column.
#[derive(Default)]
pub(super) struct Column {
    pub(super) is_there: bool,
    pub(super) doubt: Option<Doubt>,
    /// The options that a directed reading needs, even if this reading is in no doubt.
    pub(super) remedies: Vec<Remedy>,
}

impl Reading<'_> {
    pub(super) fn one_way_column(&self) -> Column {
        let proposal = Proposal::new(self.survey, &self.settings.one_way_codes);
        let are_weights_silent =
            self.survey.with_role(Role::ReverseWeight).is_some_and(|it| !it.balance.has_one_way);
        let doubt = match &proposal {
            Some(proposal) if self.settings.one_way.is_some() => self.named_column(proposal),
            _ if self.settings.reverse_weight.is_none() => return self.unused_column(proposal),
            Some(proposal) if proposal.closes_something(are_weights_silent) => {
                let guess = format!(
                    "{} was not read, but may close ways that have a weight",
                    proposal.describe()
                );
                Some(Doubt::new(guess, proposal.remedies()))
            }
            _ => None,
        };
        Column { is_there: proposal.is_some(), doubt, remedies: Vec::new() }
    }

    /// For an input whose edges were all taken as their format has them.
    fn unused_column(&self, proposal: Option<Proposal>) -> Column {
        let (written, is_directed) = (&self.assembled.written, self.graph().is_directed());
        // Roundabouts alone say nothing of the other streets, which each row then speaks for.
        let proposal = proposal.filter(|proposal| {
            !(is_directed && proposal.heading.role == Role::Hinted(Hint::Implying))
                && written.ways().any(|way| matches!(way, Way::Marked(_)))
        });
        // Most inputs say nothing and name no pair twice, and are spared the search.
        let could_matter =
            |way| way == Way::OneWay || way != Way::TwoWay && self.assembled.repeats > 0;
        if proposal.is_none()
            && (self.settings.directed.is_some() || !written.ways().any(could_matter))
        {
            return Column::default();
        }
        let found = Asymmetry::of(written, |way| proposal.as_ref()?.flow(way));
        let is_there = proposal.is_some();
        let needed = proposal.filter(|proposal| {
            !proposal.is_understood() || found.unlisted.count + found.barred.count > 0
        });
        let guess = match &needed {
            Some(proposal) if !proposal.is_understood() => Some(format!(
                "{} was not read, but may state directions; if so, say what each value means (forward, backward, both or closed)",
                proposal.describe()
            )),
            Some(proposal) if is_directed => self.lost_as_written(found).map(|loss| {
                format!(
                    "each row was read as one arc, but {} says that {loss}",
                    proposal.describe()
                )
            }),
            None if is_directed => None,
            _ => self.lost_without_directions(found).map(|loss| {
                let verb = if found.is_stated { "is" } else { "looks" };
                let by = needed.as_ref().map(|proposal| format!(", by {},", proposal.describe()));
                format!(
                    "the graph {verb} directed{} and was read as undirected: {loss}",
                    by.unwrap_or_default()
                )
            }),
        };
        let remedies = match needed {
            Some(proposal) => proposal.remedies(),
            None if !is_directed && (is_there || found.is_stated) => vec![Remedy::Directed(true)],
            None => Vec::new(),
        };
        let fallback = remedies.is_empty().then_some(Remedy::Directed(true));
        Column { is_there, doubt: guess.map(|guess| Doubt::new(guess, fallback)), remedies }
    }

    fn lost_as_written(&self, found: Asymmetry) -> Option<String> {
        let barred = found.barred.first.map(|arc| {
            let rows = counted(found.barred.count, "row does", "rows do");
            format!("{rows} not lead as written, such as {}", self.ends(arc))
        });
        let unlisted = found.unlisted.first.map(|arc| {
            let ways = counted(found.unlisted.count, "way back is", "ways back are");
            format!("{ways} open too, such as {}", self.ends(arc))
        });
        unlisted.or(barred)
    }

    fn lost_without_directions(&self, found: Asymmetry) -> Option<String> {
        // A list that has most of its edges both ways means something by leaving some out.
        let is_meant = found.is_stated || found.two_way > found.one_way.count;
        let opened = found.one_way.first.filter(|_| is_meant).map(|arc| {
            let arcs = counted(found.one_way.count, "one-way arc", "one-way arcs");
            format!("{arcs} can now be used both ways, such as {}", self.ends(arc))
        });
        let uneven = found.uneven.first.map(|arc| {
            let weights = counted(found.uneven.count, "weight differs", "weights differ");
            format!(
                "{weights} from the way back, such as {}, and the lighter was kept",
                self.ends(arc)
            )
        });
        opened.or(uneven)
    }

    /// Weights of the way back that were not read, or that do not fit those of the way there.
    pub(super) fn reverse_weights(&self, has_one_way_column: bool) -> Option<Doubt> {
        if let Some(back) = self.survey.way_back() {
            let guess = format!(
                "the weights in {} were not read, but look like those of the way back",
                excerpt(&back.name)
            );
            let closing = back.balance.stand_in().map(|weight| self.code_for(weight, Flow::Closed));
            let column = Remedy::ReverseWeight(back.column.clone());
            return Some(Doubt::new(guess, [column].into_iter().chain(closing)));
        }
        if let Some(back) = self.survey.with_role(Role::ReverseWeight) {
            return self.named_reverse_weight(back);
        }
        // Another measure's two columns are all that tells which edges are one-way.
        let is_telling = |back: &&Heading| {
            back.role == Role::WayBack
                && (back.balance.has_one_way || back.balance.stand_in().is_some())
        };
        let is_alone = !has_one_way_column && !self.settings.unweighted;
        let back = self.survey.headings.iter().find(is_telling).filter(|_| is_alone)?;
        let guess = format!(
            "{} was not read, but closes some ways back, and can be read only beside its own weights",
            excerpt(&back.name)
        );
        let weight = self.survey.way_there(back).map(|forth| self.weight_option(&forth.column));
        let closing = back.balance.stand_in().map(|weight| self.code_for(weight, Flow::Closed));
        let remedies =
            weight.into_iter().chain([Remedy::ReverseWeight(back.column.clone())]).chain(closing);
        Some(Doubt::new(guess, remedies))
    }
}
