//! Tells the user, once, if the directions in an input were not kept as it means them.

use crate::error::{Message, Remedy, counted, excerpt};
use crate::graph::{Asymmetry, Edge, Graph};
use crate::input::error::guess_warning;
use crate::input::parse::directions::DirectionColumns;
use crate::input::settings::Settings;

/// Whether the user has left anything open.
pub(super) fn are_open(settings: &Settings) -> bool {
    settings.directed != Some(false) && settings.direction_columns().next().is_none()
}

pub(super) fn warning(graph: &Graph, found: Asymmetry, seen: DirectionColumns) -> Option<Message> {
    let ends = |arc: Edge| {
        format!("from {} to {}", excerpt(graph.names.get(arc.u)), excerpt(graph.names.get(arc.v)))
    };
    let confirm = (Remedy::Directed(false), "confirms this reading");
    let unlisted = found.unlisted.first.zip(seen.one_way);
    if let Some(column) = seen.reverse_weight {
        let guess = format!(
            "the weights in {} were not read, but look like those of the way back",
            excerpt(&column.to_string())
        );
        let read = (Remedy::ReverseWeight(column), "reads them so");
        return Some(guess_warning(
            guess,
            [read].into_iter().chain((!graph.is_directed()).then_some(confirm)),
        ));
    }
    if graph.is_directed() {
        let (arc, column) = unlisted?;
        let guess = format!(
            "each row was read as one arc, but {} says that {} open too, such as {}",
            excerpt(&column.to_string()),
            counted(found.unlisted.count, "way back is", "ways back are"),
            ends(arc)
        );
        return Some(guess_warning(guess, [(Remedy::OneWay(column), "follows it")]));
    }
    // A list that has most of its edges both ways means something by leaving some out.
    let is_meant = found.is_stated || found.two_way > found.one_way.count;
    let loss = match (found.one_way.first.filter(|_| is_meant), found.uneven.first) {
        (Some(arc), _) => format!(
            "{} can now be used both ways, such as {}",
            counted(found.one_way.count, "one-way arc", "one-way arcs"),
            ends(arc)
        ),
        (None, Some(arc)) => format!(
            "{} from the way back, such as {}, and the lighter was kept",
            counted(found.uneven.count, "weight differs", "weights differ"),
            ends(arc)
        ),
        (None, None) => return None,
    };
    let keep = unlisted.map_or(Remedy::Directed(true), |(_, column)| Remedy::OneWay(column));
    let verb = if found.is_stated { "is" } else { "looks" };
    let guess = format!("the graph {verb} directed and was read as undirected: {loss}");
    Some(guess_warning(guess, [(keep, "keeps the directions"), confirm]))
}
