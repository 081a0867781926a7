//! Notes what the columns about directions hold, so that the user can be told of what was not used.

use super::balance::Balance;
use super::names::{Hint, is_way_back_of, names_a_way_back};
use crate::distance::Distance;
use crate::input::parse::numbers::is_missing;
use crate::options::Column;

/// No more headings are looked at.
const MAX_HEADINGS: usize = 200;

/// A column with more different values holds no codes.
const MAX_CODES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// The user has named it as the one-way column.
    OneWay,
    /// The user has named it as the reverse weight.
    ReverseWeight,
    /// It is named like a one-way column.
    Hinted(Hint),
    /// It is named like a reverse weight.
    WayBack,
    Other,
}

/// A column or an attribute.
pub(crate) struct Heading {
    pub(crate) name: String,
    /// How a user would name it.
    pub(crate) column: Column,
    pub(crate) role: Role,
    /// Whether it has more values than were kept.
    pub(crate) is_varied: bool,
    /// How it compares with the weights, if it is a reverse weight.
    pub(crate) balance: Balance,
}

/// What one edge has under a heading that speaks of directions.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub(crate) heading: usize,
    pub(crate) text: &'a str,
}

/// One of the different values under a heading.
pub(crate) struct Value {
    pub(crate) heading: usize,
    pub(crate) text: String,
    /// Whether an edge with this value was read as leading forth, and back.
    pub(crate) leads_forth: bool,
    pub(crate) leads_back: bool,
}

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) headings: Vec<Heading>,
    /// The heading of the weights.
    pub(crate) weight: Option<String>,
    /// An edge's *mark* is the position of its value here.
    pub(crate) values: Vec<Value>,
    /// Whether some edge has no value about its direction.
    pub(crate) has_blank: bool,
}

impl Survey {
    /// Adds a heading, and returns its position if its cells matter. `given` is what the user has named it for.
    pub(crate) fn enlist(
        &mut self,
        name: &str,
        column: Column,
        given: Option<Role>,
    ) -> Option<usize> {
        if given.is_none() && self.headings.len() >= MAX_HEADINGS {
            return None;
        }
        let role = given
            .or_else(|| names_a_way_back(name).then_some(Role::WayBack))
            .or_else(|| Hint::of(name).map(Role::Hinted))
            .unwrap_or(Role::Other);
        let (name, balance) = (name.to_owned(), Balance::default());
        self.headings.push(Heading { name, column, role, is_varied: false, balance });
        (role != Role::Other).then_some(self.headings.len() - 1)
    }

    /// Like [`enlist`](Self::enlist), for an attribute, which may have been met before.
    pub(crate) fn attribute(
        &mut self,
        name: &str,
        given: impl Fn() -> Option<Role>,
    ) -> Option<usize> {
        match self.headings.iter().position(|heading| heading.name == name) {
            Some(at) => (self.headings[at].role != Role::Other).then_some(at),
            None => self.enlist(name, Column::Name(name.into()), given()),
        }
    }

    pub(crate) fn with_role(&self, role: Role) -> Option<&Heading> {
        self.headings.iter().find(|heading| heading.role == role)
    }

    /// The cell that decides an edge's direction, or would. If the user has named a column, it is
    /// that one's, and where that is empty one that implies a direction.
    pub(crate) fn deciding<'a>(&self, cells: &[Cell<'a>], is_named: bool) -> Option<Cell<'a>> {
        let rank = |cell: &Cell| match self.headings[cell.heading].role {
            Role::OneWay => Some(None),
            Role::Hinted(hint) if is_named && hint != Hint::Implying => None,
            Role::Hinted(hint) => hint.applies_to(cell.text).then_some(Some(hint)),
            _ => None,
        };
        let filled = cells.iter().filter(|cell| !is_missing(cell.text));
        let ranked = filled.filter_map(|cell| Some((rank(cell)?, *cell)));
        ranked.min_by_key(|&(rank, _)| rank).map(|(_, cell)| cell)
    }

    /// Notes an edge's [deciding](Self::deciding) cell, and returns its mark.
    pub(crate) fn mark(&mut self, cell: Option<Cell>) -> Option<u8> {
        self.has_blank |= cell.is_none();
        let Cell { heading, text } = cell?;
        let is_it = |value: &Value| value.heading == heading && value.text == text;
        if let Some(known) = self.values.iter().position(is_it) {
            return Some(known as u8);
        }
        let has_room = self.values_of(heading).count() < MAX_CODES;
        let mark = u8::try_from(self.values.len()).ok().filter(|_| has_room);
        self.headings[heading].is_varied |= mark.is_none();
        let value = || Value { heading, text: text.into(), leads_forth: false, leads_back: false };
        mark.inspect(|_| self.values.push(value()))
    }

    pub(crate) fn values_of(&self, heading: usize) -> impl Iterator<Item = &Value> + Clone {
        self.values.iter().filter(move |value| value.heading == heading)
    }

    /// Compares an edge's weight with its ways back. `back` is from the column that the user has named.
    pub(crate) fn weigh(
        &mut self,
        cells: &[Cell],
        forth: Option<Distance>,
        back: Option<Distance>,
    ) {
        for cell in cells {
            let Heading { role, balance, .. } = &mut self.headings[cell.heading];
            match role {
                Role::ReverseWeight => balance.add(forth, back),
                Role::WayBack => balance.add(forth, cell.text.replace(',', ".").parse().ok()),
                _ => {}
            }
        }
    }

    /// The column of the way there that a way back belongs to.
    pub(crate) fn way_there(&self, back: &Heading) -> Option<&Heading> {
        self.headings.iter().find(|forth| is_way_back_of(&back.name, &forth.name))
    }

    /// The unused column that holds the way back of the weights: the one that is named after them, or
    /// else one that belongs to no other column.
    pub(crate) fn way_back(&self) -> Option<&Heading> {
        let weight = self.weight.as_deref().filter(|weight| !names_a_way_back(weight))?;
        let unused = || self.headings.iter().filter(|heading| heading.role == Role::WayBack);
        let stray = || {
            let is_open = self.with_role(Role::ReverseWeight).is_none();
            unused().find(|back| is_open && self.way_there(back).is_none())
        };
        unused().find(|back| is_way_back_of(&back.name, weight)).or_else(stray)
    }
}
