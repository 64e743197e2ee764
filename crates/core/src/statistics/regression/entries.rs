//! Numbers that describe each row of a design, held without their zeros.

use faer::Mat;
use multiversion::multiversion;

/// The permutations that one pass over the entries serves.
pub(super) const BATCH: usize = 16;

pub(super) type Batch = [f64; BATCH];

/// Entry by entry, each with the rows in which it is not zero.
pub(super) struct Entries {
    pub(super) rows: usize,
    starts: Vec<usize>,
    places: Vec<u32>,
    /// In a `unit` that makes the largest 1.
    values: Vec<f64>,
    pub(super) unit: f64,
    /// A sum of squares that is no more than the error of computing the values.
    pub(super) rounding: f64,
}

impl Entries {
    /// Each row is the mean of its `members`. `of_graph` gives each of a graph's values to its
    /// argument, with the entry's number. The values are good to within `error`.
    pub(super) fn new(
        count: usize,
        members: &[Vec<usize>],
        error: f64,
        of_graph: impl Fn(usize, &mut dyn FnMut(usize, f64)),
    ) -> Self {
        let (mut starts, mut last) = (vec![0; count + 1], vec![usize::MAX; count]);
        let each = |visit: &mut dyn FnMut(usize, usize, f64)| {
            for (row, graphs) in members.iter().enumerate() {
                graphs
                    .iter()
                    .for_each(|&t| of_graph(t, &mut |e, y| visit(row, e, y / graphs.len() as f64)));
            }
        };
        each(&mut |row, e, _| {
            starts[e + 1] += usize::from(std::mem::replace(&mut last[e], row) != row)
        });
        (0..count).for_each(|e| starts[e + 1] += starts[e]);
        let (mut places, mut values) = (vec![0; starts[count]], vec![0.0; starts[count]]);
        let mut next = starts.clone();
        each(&mut |row, e, y| {
            next[e] += usize::from(next[e] == starts[e] || places[next[e] - 1] != row as u32);
            places[next[e] - 1] = row as u32;
            values[next[e] - 1] += y;
        });
        let unit = values.iter().fold(f64::MIN_POSITIVE, |most: f64, y: &f64| y.abs().max(most));
        values.iter_mut().for_each(|y| *y /= unit);
        let (rows, rounding) = (members.len(), members.len() as f64 * (error / unit).powi(2));
        Self { rows, starts, places, values, unit, rounding }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn of(&self, e: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let range = self.starts[e]..self.starts[e + 1];
        self.places[range.clone()]
            .iter()
            .map(|&row| row as usize)
            .zip(self.values[range].iter().copied())
    }

    /// The products of each two rows, with the entries so scaled, up to a constant in each entry.
    pub(super) fn gram(&self, scale: impl Fn(usize) -> f64) -> Mat<f64> {
        let mut gram = Mat::<f64>::zeros(self.rows, self.rows);
        let (dense, sparse): (Vec<usize>, Vec<usize>) =
            (0..self.len()).partition(|&e| 6 * self.of(e).len() > self.rows);
        for e in sparse {
            let square = scale(e).powi(2);
            for (s, y) in self.of(e) {
                let column = gram.col_as_slice_mut(s);
                self.of(e).for_each(|(t, z)| column[t] += square * (y * z));
            }
        }
        for some in dense.chunks(512) {
            let mut columns = Mat::<f64>::zeros(self.rows, some.len());
            for (k, &e) in some.iter().enumerate() {
                let (column, scale) = (columns.col_as_slice_mut(k), scale(e));
                column
                    .fill(-scale * self.of(e).map(|entry| entry.1).sum::<f64>() / self.rows as f64);
                self.of(e).for_each(|(t, y)| column[t] += scale * y);
            }
            gram += &columns * columns.transpose();
        }
        gram
    }
}

/// The products of some entries, each so scaled, with a batch of directions.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn products(
    entries: &Entries,
    scaled: &[(usize, f64)],
    directions: &[Batch],
) -> Vec<Batch> {
    let mut products = Vec::with_capacity(scaled.len());
    for &(e, scale) in scaled {
        let mut sums = [0.0; BATCH];
        for k in entries.starts[e]..entries.starts[e + 1] {
            let (row, y) = (&directions[entries.places[k] as usize], entries.values[k]);
            for lane in 0..BATCH {
                sums[lane] += row[lane] * y;
            }
        }
        products.push(sums.map(|sum| sum * scale));
    }
    products
}
