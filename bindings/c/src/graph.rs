//! Graphs from arrays.

use std::mem::MaybeUninit;

use distoracle::input::{Column, ReadOption};

use crate::arguments::{Doubles, Numbers, Text, Texts};
use crate::options::Options;
use crate::status::{Outcome, Status, call, free, hand_over, required};

/// A graph in memory, for distoracle_build or distoracle_reload.
pub struct Graph(pub distoracle::Graph);

/// What each edge has beside its ends.
struct Details {
    weights: Doubles,
    ids: Texts,
    measures: Doubles,
}

fn gather<V: AsRef<str>>(
    ends: impl ExactSizeIterator<Item = [V; 2]>,
    details: &Details,
    options: Option<&Options>,
) -> Outcome<Graph> {
    let (count, options) = (ends.len(), Options::or_default(options));
    let (mut reader, mut names) = (options.reader.clone(), Vec::new());
    if details.ids.is_given() {
        reader = reader.edge_ids([Column::Name("id".into())]);
    }
    let mut weight_name = "weight".to_owned();
    for option in reader.options() {
        match option {
            ReadOption::Measure(column) => names.push(column.to_string()),
            ReadOption::Weight(column) => weight_name = column.to_string(),
            _ => {}
        }
    }
    if details.measures.is_given() && names.is_empty() {
        let cause = "the measures have no names; set the option \"measure\" once for each";
        return Err(Status::InvalidOption.because(cause));
    }
    let weights = details.weights.optional(count, "weights")?;
    let ids: &[Text] = details.ids.optional(count, "ids")?;
    let measures = details.measures.get(count.saturating_mul(names.len()), "measures")?;
    let mut measures = measures.chunks(names.len().max(1));

    let mut records = reader.records("the arrays")?;
    for (at, [from, to]) in ends.enumerate() {
        let weight = weights.get(at).map(|weight| (&weight_name, weight));
        let numbers = names.iter().zip(measures.next().unwrap_or_default()).chain(weight);
        let numbers: Vec<_> = numbers.map(|(name, number)| (name, number.to_string())).collect();
        let id = ids.get(at).map(|id| id.get("ids")).transpose()?.map(|id| ("id", id));
        let numbers = numbers.iter().map(|(name, text)| (name.as_str(), text.as_str()));
        records.edge(from.as_ref(), to.as_ref(), &numbers.chain(id).collect::<Vec<_>>())?;
    }
    options.with_no_through(records.finish()?).map(Graph)
}

/// Makes a graph of `count` edges, between vertices with these names. Options: directed, measure, no-through.
///
/// `weights` may be NULL, for weights of 1, and so may `ids`. `measures` is NULL, or holds for each edge in turn one
/// value for each measure. A number counts as its shortest decimal, so 0.1 is a tenth.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_graph_from_arrays(
    from: Texts,
    to: Texts,
    weights: Doubles,
    ids: Texts,
    measures: Doubles,
    count: usize,
    options: Option<&Options>,
    out: Option<&mut MaybeUninit<*mut Graph>>,
) -> Status {
    hand_over(out, || {
        let ends = from.texts(count, "from")?.into_iter().zip(to.texts(count, "to")?);
        gather(ends.map(Into::into), &Details { weights, ids, measures }, options)
    })
    .told_to(options)
}

/// The same, where vertices are numbers. Vertex 7 gets the name "7", and an id of the store's choosing.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_graph_from_numbers(
    from: Numbers,
    to: Numbers,
    weights: Doubles,
    ids: Texts,
    measures: Doubles,
    count: usize,
    options: Option<&Options>,
    out: Option<&mut MaybeUninit<*mut Graph>>,
) -> Status {
    hand_over(out, || {
        let ends = from.get(count, "from")?.iter().zip(to.get(count, "to")?);
        let names = ends.map(|(from, to)| [from, to].map(u64::to_string));
        gather(names, &Details { weights, ids, measures }, options)
    })
    .told_to(options)
}

/// Adds those of `count` vertices that the graph does not have yet, without edges. A reload removes all others.
#[unsafe(no_mangle)]
pub extern "C" fn distoracle_graph_add_vertices(
    graph: Option<&mut Graph>,
    names: Texts,
    count: usize,
) -> Status {
    call(|| {
        required(graph, "graph")?.0.add_vertices(names.texts(count, "names")?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn distoracle_graph_free(graph: Option<Box<Graph>>) {
    free(graph);
}
