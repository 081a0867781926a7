//! The columns and attributes that speak of an edge's direction, whether or not the user has named them.

mod balance;
mod codes;
mod names;
mod survey;

pub(crate) use codes::{
    as_weight, certain_meaning, given_meaning, meaning, require_column_for_codes,
};
pub(crate) use names::{Hint, is_way_back_of, names_a_way_back};
pub(crate) use survey::{Cell, Heading, Role, Survey, Value};
