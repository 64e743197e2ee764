//! Sparse matrices whose entries can be looked up.

use std::ops::Range;

use barycentre_eigen::csr::CsrFill;

/// A matrix in compressed sparse rows, each with its columns ascending.
#[derive(Clone, Debug)]
pub(super) struct SparseRows {
    /// Where each row starts, and where the last one ends.
    starts: Vec<usize>,
    columns: Vec<u32>,
    pub(super) values: Vec<f64>,
}

impl SparseRows {
    /// The matrix of so many `rows` that has these `entries`, or `None` if a place is given twice.
    pub(super) fn new(
        rows: usize,
        entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Option<Self> {
        let mut lengths = vec![0; rows];
        entries.clone().for_each(|(row, ..)| lengths[row] += 1);
        let mut fill = CsrFill::new(lengths);
        let mut columns = vec![0; fill.capacity()];
        let mut values = vec![0.0; fill.capacity()];
        for (row, column, value) in entries {
            let place = fill.take(row);
            columns[place] = column as u32;
            values[place] = value;
        }
        let mut matrix = Self { starts: [&[0], fill.cursors()].concat(), columns, values };
        (0..rows).all(|row| matrix.sort_row(row)).then_some(matrix)
    }

    /// Puts the columns of one `row` in order, and says whether they are distinct.
    fn sort_row(&mut self, row: usize) -> bool {
        let places = self.places(row);
        if !self.columns[places.clone()].is_sorted() {
            let mut entries: Vec<(usize, f64)> = self.row(row).collect();
            entries.sort_by_key(|&(column, _)| column);
            for (place, (column, value)) in places.clone().zip(entries) {
                self.columns[place] = column as u32;
                self.values[place] = value;
            }
        }
        self.columns[places].windows(2).all(|pair| pair[0] < pair[1])
    }

    /// Where the entries of one `row` are.
    pub(super) fn places(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// The columns and the values of one `row`.
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let places = self.places(row);
        let columns = self.columns[places.clone()].iter().map(|&column| column as usize);
        columns.zip(self.values[places].iter().copied())
    }

    /// The number of rows.
    pub(super) fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where one entry is among the `values`, if it is stored.
    pub(super) fn place_of(&self, row: usize, column: usize) -> Option<usize> {
        let found = self.columns[self.places(row)].binary_search(&(column as u32)).ok()?;
        Some(self.starts[row] + found)
    }

    /// The value of one entry, if it is stored.
    pub(super) fn get(&self, row: usize, column: usize) -> Option<f64> {
        self.place_of(row, column).map(|place| self.values[place])
    }
}
