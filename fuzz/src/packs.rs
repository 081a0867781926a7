//! Asks every kind of question of a packed file that has been tampered with.

use std::sync::LazyLock;

use distoracle::builder::Order;
use distoracle::{Builder, Changes, Graph, Mode, Oracle};

use crate::forgery::Forgery;

/// A small grid with each kind of label.
static PACKS: LazyLock<[Forgery; 5]> = LazyLock::new(|| {
    let edges = (0..20).flat_map(|v| [(v, v + 1, v % 3), (v + 5, v, 300 * v)]);
    let [both, one_way] =
        [Graph::from_edges(edges.clone()), Graph::from_arcs(edges)].map(Result::unwrap);
    // The automatic order leaves the default method, and the others ask for hub labels.
    let kinds = [
        (Order::Auto, &both),
        (Order::Importance, &both),
        (Order::Importance, &one_way),
        (Order::Separators, &both),
        (Order::Separators, &one_way),
    ];
    kinds.map(|(order, graph)| {
        let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        Builder::new().order(order).packed(true).build(graph, &file).unwrap();
        Forgery::new(std::fs::read(&file).unwrap())
    })
});

/// `edits` is a record's number, and then two bytes of a position and one of a value for each change.
pub fn ask(choice: u8, edits: &[u8]) {
    drop(Oracle::from_bytes(edits.to_vec()));
    let (pack, Some((&record, edits))) =
        (&PACKS[usize::from(choice) % PACKS.len()], edits.split_first())
    else {
        return;
    };
    let edits: Vec<_> = edits
        .as_chunks()
        .0
        .iter()
        .map(|&[low, high, value]| (u16::from_le_bytes([low, high]).into(), value))
        .collect();
    let Ok(oracle) =
        Oracle::from_bytes(pack.with(usize::from(record) % pack.record_count(), &edits))
    else {
        return;
    };
    let all: Vec<u32> = (0..75).map(|v| v % 25).collect();
    let view = oracle.assuming(Changes::new().set("3", "21", 1).remove("7", "8"));
    for oracle in Mode::ALL.iter().map(|&mode| oracle.with_mode(mode)).chain(view) {
        drop((oracle.answer(1, 24), oracle.path(20, 2), oracle.within(9, 900), oracle.trees_of(4)));
        drop(oracle.matrix(&all, &all[..25]).map(Iterator::count));
        drop(oracle.places(&all[..9]).and_then(|places| places.nearest_each(&all, 2, None)));
    }
    drop((oracle.graph(), oracle.verify()));
}
