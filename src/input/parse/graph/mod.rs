//! One parser for each graph format.

mod adjacency;
mod attributes;
mod dimacs;
mod edge_list;
#[cfg(any(feature = "graphml", feature = "json"))]
mod feed;
#[cfg(feature = "graphml")]
mod gexf;
mod gml;
#[cfg(feature = "graphml")]
mod graphml;
#[cfg(feature = "json")]
mod json;
#[cfg(feature = "json")]
mod json_elements;
mod matrix_market;
mod metis;
mod nodes;
mod pajek;
mod python_dict;
#[cfg(feature = "json")]
mod python_json;
#[cfg(feature = "graphml")]
mod xml;

pub(crate) use dimacs::recognises as is_dimacs;
pub(crate) use metis::recognises as is_metis;

use crate::error::{ErrorKind, Remedy, Result, message};
use crate::input::decode::text::Text;
use crate::input::error::ParseError;
use crate::input::parse::collector::Collector;
use crate::input::parse::csv::Csv;
use crate::input::settings::Settings;
use crate::options::Format;

/// Returns what the parser found, and the text, which it has read to the end.
pub(crate) fn read(
    format: Format,
    mut text: Text,
    settings: &Settings,
) -> Result<(Collector<'_>, Text)> {
    let mut graph = Collector::new(settings);
    graph.details.push(format.to_string());
    let parsed = match format {
        Format::Gml => gml::read(&mut text, &mut graph),
        #[cfg(feature = "graphml")]
        Format::GraphMl => graphml::read(&mut text, &mut graph),
        #[cfg(feature = "graphml")]
        Format::Gexf => gexf::read(&mut text, &mut graph),
        #[cfg(not(feature = "graphml"))]
        Format::GraphMl | Format::Gexf => {
            Err(ParseError::whole("it is GraphML or GEXF; turn on distoracle's `graphml` feature"))
        }
        #[cfg(feature = "json")]
        Format::Json => json::read(&mut text, &mut graph),
        #[cfg(not(feature = "json"))]
        Format::Json => Err(ParseError::whole("it is JSON; turn on distoracle's `json` feature")),
        Format::Matrix | Format::Phylip | Format::Tsplib => {
            Err(ParseError::Whole(ErrorKind::NeedsGraph.because(message![
                "it is a distance matrix, and this needs a graph (if it is one, set ",
                Remedy::Format(None),
                ")"
            ])))
        }
        _ if settings.names.is_some() => Err(ParseError::Whole(ErrorKind::InvalidOption.because(
            format!("vertices have no attributes to take names from in the {format} format"),
        ))),
        Format::EdgeList => {
            let mut csv = Csv::of_edges(text, settings, edge_list::SAMPLE)?;
            let parsed = edge_list::read(&mut csv, &mut graph);
            text = csv.text;
            parsed
        }
        _ if settings.names_columns() => {
            Err(ParseError::Whole(ErrorKind::InvalidOption.because(message![
                settings
                    .one_way
                    .clone()
                    .map(Remedy::OneWay)
                    .or(settings.reverse_weight.clone().map(Remedy::ReverseWeight))
                    .or(settings.edge_ids.first().map(|_| Remedy::EdgeIds(Vec::new())))
                    .or(settings.measures.first().cloned().map(Remedy::Measure))
                    .unwrap_or(Remedy::Columns(Vec::new())),
                format!(" does not apply to the {format} format (if the file is a table, set "),
                Remedy::Format(Some(Format::EdgeList)),
                ")"
            ])))
        }
        Format::Adjacency => {
            let mut csv = Csv::new(text, settings.delimiter, 20)?;
            let parsed = adjacency::read(&mut csv, &mut graph);
            text = csv.text;
            parsed
        }
        Format::Dimacs => dimacs::read(&mut text, &mut graph),
        Format::Metis => metis::read(&mut text, &mut graph),
        Format::MatrixMarket => matrix_market::read(&mut text, &mut graph),
        Format::Pajek => pajek::read(&mut text, &mut graph),
    };
    parsed.map_err(|error| text.locate(error))?;
    Ok((graph, text))
}
