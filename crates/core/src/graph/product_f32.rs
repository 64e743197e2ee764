//! The product of a large unweighted graph in single precision, which halves what it reads.

use barycentre_eigen::{Lanes, SymmetricOperator};
use rayon::prelude::*;

use super::tile::for_each_unrolled;
use super::{BAND, Graph};

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Row([f32; 4]);

/// S A S to about seven digits.
pub(super) struct SingleAdjacency<'a> {
    pub(super) graph: &'a Graph,
    pub(super) scale: &'a [f64],
}

impl SymmetricOperator for SingleAdjacency<'_> {
    fn dim(&self) -> usize {
        self.graph.node_count()
    }

    fn entries(&self) -> usize {
        2 * self.graph.edge_count()
    }

    fn apply(&self, x: &[Lanes], y: &mut [Lanes]) {
        // Whole bands, so that an offset needs no bounds check.
        let narrowed = |i: usize| match x.get(i) {
            Some(row) => Row((*row * self.scale[i]).0.map(|entry| entry as f32)),
            None => Row::default(),
        };
        let rows = (0..x.len().next_multiple_of(BAND)).into_par_iter().with_min_len(BAND);
        let scaled: Vec<Row> = rows.map(narrowed).collect();

        let at_once = self.graph.bands_a_task() * BAND;
        let tasks = y.par_chunks_mut(at_once).zip(self.scale.par_chunks(at_once));
        tasks.enumerate().with_max_len(1).for_each(|(task, (y, scale))| {
            let mut sums = vec![Row::default(); y.len().next_multiple_of(BAND)];
            self.add_rows(task * at_once / BAND, scaled.as_chunks().0, sums.as_chunks_mut().0);
            for ((y, sum), &scale) in y.iter_mut().zip(sums).zip(scale) {
                *y = Lanes(sum.0.map(f64::from)) * scale;
            }
        });
    }
}

impl SingleAdjacency<'_> {
    /// Adds up the bands of rows from band `first` on.
    fn add_rows(&self, first: usize, x: &[[Row; BAND]], sums: &mut [[Row; BAND]]) {
        for (other, x) in x.iter().enumerate() {
            // Reading the band in order lets the hardware prefetch it.
            if self.graph.streams_bands(first, other) {
                std::hint::black_box(
                    x.iter().step_by(4).fold(0, |bits, row| bits ^ row.0[0].to_bits()),
                );
            }
            for (band, sums) in (first..).zip(sums.iter_mut()) {
                let mut add = |i: u16, j: u16| {
                    let (sum, row) = (&mut sums[usize::from(i) % BAND], x[usize::from(j) % BAND]);
                    sum.0 = std::array::from_fn(|lane| sum.0[lane] + row.0[lane]);
                };
                let ends = &self.graph.tile(band, other).ends;
                if band >= other {
                    for_each_unrolled(ends, |[i, j]| add(i, j));
                }
                if band <= other {
                    for_each_unrolled(ends, |[i, j]| add(j, i));
                }
            }
        }
    }
}
