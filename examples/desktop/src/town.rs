//! An invented town: a crooked grid of streets, some of them one-way, and a river with a few bridges.

use distoracle::Graph;
use eframe::egui::{Pos2, pos2};

/// A junction's place in the grid. It prints as its vertex name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Junction {
    column: u32,
    row: u32,
}

impl Junction {
    pub fn from_name(name: &str) -> Option<Self> {
        let (column, row) = name.split_once('/')?;
        Some(Self { column: column.parse().ok()?, row: row.parse().ok()? })
    }

    /// Where it is, in blocks.
    pub fn position(self) -> Pos2 {
        pos2(self.column as f32 + 0.6 * self.noise(1), self.row as f32 + 0.6 * self.noise(2))
    }

    /// A number from 0 to 1 that is the same on every run.
    fn noise(self, salt: u32) -> f32 {
        let mix = |hash: u32, value: u32| (hash.rotate_left(13) ^ value).wrapping_mul(0x9E37_79B1);
        ([self.column, self.row, salt, 0].into_iter().fold(7, mix) >> 8) as f32 / (1 << 24) as f32
    }
}

impl std::fmt::Display for Junction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.column, self.row)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Street(pub Junction, pub Junction);

impl Street {
    pub fn metres(self) -> u32 {
        (100.0 * self.0.position().distance(self.1.position())) as u32
    }

    /// The ways in which it can be driven. Every fourth row is one-way, east and west in turn.
    pub fn arcs(self) -> Vec<(Junction, Junction)> {
        let Self(a, b) = self;
        match a.row % 8 {
            1 if a.row == b.row => vec![(a, b)],
            5 if a.row == b.row => vec![(b, a)],
            _ => vec![(a, b), (b, a)],
        }
    }
}

pub struct Town {
    pub columns: u32,
    pub rows: u32,
    pub streets: Vec<Street>,
}

impl Town {
    pub fn new(columns: u32) -> Self {
        let rows = columns * 5 / 8;
        let is_in_river = |at: Junction| {
            let bend = (at.column as f32 * 7.0 / columns as f32).sin();
            (at.row as f32 / rows as f32 - 0.5 - 0.15 * bend).abs() < 0.035
        };
        let mut streets = Vec::new();
        for (column, row) in (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row)))
        {
            let here = Junction { column, row };
            for (there, salt) in
                [(Junction { column: column + 1, row }, 3), (Junction { column, row: row + 1 }, 4)]
            {
                let is_bridge = there.column == column && column % (columns / 4) == columns / 8;
                let is_built = !is_in_river(here) && !is_in_river(there) && here.noise(salt) < 0.85;
                if there.column < columns && there.row < rows && (is_bridge || is_built) {
                    streets.push(Street(here, there));
                }
            }
        }
        Self { columns, rows, streets }
    }

    pub fn graph(&self) -> distoracle::Result<Graph> {
        let arcs = |&street: &Street| {
            street.arcs().into_iter().map(move |(from, to)| (from, to, street.metres()))
        };
        Graph::from_arcs(self.streets.iter().flat_map(arcs))
    }
}
