//! The labels of a table's columns, in the form that gives rows quickest.

use super::copies::Copies;
use super::lines::{BLOCK, Lines};
use crate::archive::U32;
use crate::distance::INFINITY;
use crate::label::{Columns, LabelRef, SeparatorRef, estimate};
use crate::method::Encoding;
use crate::options::Mode;
use crate::system::vectorized;

pub(super) struct Targets {
    labels: Copies,
    encoding: Encoding,
    mode: Mode,
    inverted: Option<Inverted>,
}

enum Inverted {
    Narrow(Lines<u32>),
    Wide(Lines<u64>),
    /// Narrow separator labels share their hubs by position, so they need no sorting by hub.
    Columns(Columns),
}

/// Reusable scratch space for rows.
#[derive(Default)]
pub(super) struct RowScratch {
    narrow: Vec<[u32; BLOCK]>,
    wide: Vec<[u64; BLOCK]>,
    columns: Vec<U32>,
}

impl Targets {
    /// The graph has so many `vertices`.
    pub(super) fn new(labels: Copies, encoding: Encoding, mode: Mode, vertices: usize) -> Self {
        let invert = || {
            let parsed: Vec<_> = (0..labels.distinct)
                .map(|nth| LabelRef::new(encoding, labels.nth_distinct(nth)))
                .collect::<Option<_>>()?;
            let narrow = Lines::new(&parsed, vertices).map(Inverted::Narrow);
            narrow.or_else(|| Lines::new(&parsed, vertices).map(Inverted::Wide))
        };
        let inverted = match encoding {
            Encoding::Bunch | Encoding::Unlabelled => None,
            Encoding::Hubs => invert(),
            Encoding::Separators => columns(&labels).map(Inverted::Columns).or_else(invert),
        };
        Self { labels, encoding, mode, inverted }
    }

    /// Writes the distance from the vertex of a label to each target.
    pub(super) fn row(&self, source: &[u8], scratch: &mut RowScratch, out: &mut [u64]) {
        let which = &self.labels.which;
        let is_done = self.inverted.as_ref().is_some_and(|inverted| {
            LabelRef::new(self.encoding, source).is_some_and(|source| {
                vectorized(
                    #[inline(always)]
                    || match inverted {
                        Inverted::Narrow(lines) => {
                            lines.row(&source, which, &mut scratch.narrow, out)
                        }
                        Inverted::Wide(lines) => lines.row(&source, which, &mut scratch.wide, out),
                        Inverted::Columns(columns) => matches!(source, LabelRef::Separators(source) if columns.row(&source, &mut scratch.columns, out).is_some()),
                    },
                )
            })
        });
        if !is_done {
            for (at, out) in out.iter_mut().enumerate() {
                *out = estimate(self.encoding, self.mode, source, self.labels.get(at))
                    .unwrap_or(INFINITY);
            }
        }
    }
}

/// `None` if a label is wide.
fn columns(labels: &Copies) -> Option<Columns> {
    let parsed = (0..labels.distinct).map(|nth| SeparatorRef::new(labels.nth_distinct(nth)));
    Columns::new(&parsed.collect::<Option<Vec<_>>>()?, &labels.which)
}
