//! Neighbour lists, for unweighted graphs of one band.
//!
//! Such a graph fits in cache, so a pass is bound by its stores, two for each edge. Going row by
//! row keeps the running sum in a register instead, which is about three times faster.

use super::Tile;

#[derive(Clone, Debug)]
pub(super) struct Rows {
    /// Where each row starts and ends in `columns`.
    bounds: Vec<[u32; 2]>,
    /// Each row is padded to a multiple of [`Rows::GROUP`] with the id one past the last node.
    columns: Vec<u16>,
}

impl Rows {
    /// Neighbours that a product adds up side by side.
    pub(super) const GROUP: usize = 4;

    pub(super) fn new(tile: &Tile, degrees: &[f64]) -> Self {
        let mut next = 0;
        let empty_row = |&degree: &f64| {
            let start = next;
            next += (degree as u32).next_multiple_of(Self::GROUP as u32);
            [start, start]
        };
        let mut bounds: Vec<[u32; 2]> = degrees.iter().map(empty_row).collect();
        let mut columns = vec![degrees.len() as u16; next as usize];
        for &[i, j] in &tile.ends {
            for (node, neighbour) in [(i, j), (j, i)] {
                let end = &mut bounds[usize::from(node)][1];
                columns[*end as usize] = neighbour;
                *end += 1;
            }
        }
        Self { bounds, columns }
    }

    #[inline(always)]
    pub(super) fn neighbours(&self) -> impl Iterator<Item = &[u16]> {
        self.bounds.iter().map(|&[start, end]| &self.columns[start as usize..end as usize])
    }

    #[inline(always)]
    pub(super) fn padded(&self) -> impl Iterator<Item = &[[u16; Self::GROUP]]> {
        let groups = self.columns.as_chunks().0;
        let row = |&[start, end]: &[u32; 2]| {
            start as usize / Self::GROUP..(end as usize).div_ceil(Self::GROUP)
        };
        self.bounds.iter().map(move |bounds| &groups[row(bounds)])
    }
}
