//! Sparse Matrix Market files. Each entry off the diagonal is an edge.

use crate::distance::Distance;
use crate::error::{ErrorKind, Remedy, excerpt, message};
use crate::input::collector::{Collector, Declared};
use crate::input::fault::{Fault, Parsed, refuse};
use crate::input::numbers::count;
use crate::input::text::{Text, has_content, trim};

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Parsed<()> {
    let banner = loop {
        match text.next_line()?.map(trim) {
            Some("") => {}
            line => break line.unwrap_or_default().to_lowercase(),
        }
    };
    let has_weights = match banner.split_ascii_whitespace().take(6).collect::<Vec<_>>()[..] {
        [_, "matrix", "array", ..] => {
            refuse!("a dense Matrix Market array is not supported; save it in coordinate form")
        }
        [_, "matrix", "coordinate", field, symmetry] => {
            if (field == "complex" || symmetry == "skew-symmetric") && !graph.settings.unweighted {
                return Err(Fault::Here(ErrorKind::InvalidWeight.because(message![
                    format!("the entries of a {field} {symmetry} matrix are no lengths"),
                    "; ignore them with ",
                    Remedy::Unweighted
                ])));
            }
            graph.is_directed = symmetry == "general";
            field != "pattern"
        }
        _ => {
            refuse!("the first line must be like `%%MatrixMarket matrix coordinate real symmetric`")
        }
    };

    let (mut size, mut entries) = (None, 0);
    while let Some(line) = text.next_line()? {
        let mut words = trim(line).split_ascii_whitespace();
        match size {
            _ if !has_content(line) => {}
            None => {
                let (rows, columns) =
                    (Declared::parse(words.next())?, Declared::parse(words.next())?);
                if rows.0 != columns.0 {
                    refuse!(
                        "the matrix is {} by {}, and only a square one is a graph",
                        rows.0,
                        columns.0
                    );
                }
                size = Some((rows, count(words.next(), "the number of entries")?));
            }
            Some((vertices, _)) => {
                let (u, v) = (
                    graph.numbered(words.next(), vertices)?,
                    graph.numbered(words.next(), vertices)?,
                );
                let weight =
                    if has_weights && u != v { graph.weight(words.next())? } else { Distance::ONE };
                if words.next().is_some() && u != v && !graph.settings.unweighted {
                    refuse!("{} has more fields than the first line announces", excerpt(line));
                }
                graph.builder.join(u, v, weight)?;
                entries += 1;
            }
        }
    }
    let (vertices, declared) =
        size.ok_or_else(|| Fault::whole("the file is cut short before its size line"))?;
    graph.expect(declared, "entries", entries)?;
    graph.complete(vertices)
}
