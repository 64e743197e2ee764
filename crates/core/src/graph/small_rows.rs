//! Neighbour lists, for unweighted graphs of one band.
//!
//! Such a graph fits in cache, so a pass is bound by its stores, two for each edge. Going row by
//! row keeps the running sum in a register instead, which is about three times faster.

use super::Tile;

#[derive(Clone, Debug)]
pub(super) struct Rows {
    /// Each node with where its row starts and ends in `columns`. Rows are sorted by length, so
    /// that the processor can foresee where each one ends.
    rows: Vec<(u16, [u32; 2])>,
    /// Each row is padded to a multiple of [`Rows::GROUP`] with the id one past the last node.
    columns: Vec<u16>,
}

impl Rows {
    /// Neighbours that a product adds up side by side.
    pub(super) const GROUP: usize = 4;

    pub(super) fn new(tile: &Tile, degrees: &[f64]) -> Self {
        let mut order: Vec<u16> = (0..degrees.len() as u16).collect();
        order.sort_by_key(|&node| (degrees[usize::from(node)] as u32).div_ceil(Self::GROUP as u32));
        let (mut bounds, mut next) = (vec![[0; 2]; degrees.len()], 0);
        for node in order.iter().map(|&node| usize::from(node)) {
            bounds[node] = [next, next];
            next += (degrees[node] as u32).next_multiple_of(Self::GROUP as u32);
        }
        let mut columns = vec![degrees.len() as u16; next as usize];
        for &[i, j] in &tile.ends {
            for (node, neighbour) in [(i, j), (j, i)] {
                let end = &mut bounds[usize::from(node)][1];
                columns[*end as usize] = neighbour;
                *end += 1;
            }
        }
        Self {
            rows: order.into_iter().map(|node| (node, bounds[usize::from(node)])).collect(),
            columns,
        }
    }

    #[inline(always)]
    pub(super) fn neighbours(&self) -> impl Iterator<Item = (usize, &[u16])> {
        let row = |&(node, [start, end]): &(u16, [u32; 2])| {
            (node.into(), &self.columns[start as usize..end as usize])
        };
        self.rows.iter().map(row)
    }

    #[inline(always)]
    pub(super) fn padded(&self) -> impl Iterator<Item = (usize, &[[u16; Self::GROUP]])> {
        let groups = self.columns.as_chunks().0;
        self.rows.iter().map(move |&(node, [start, end])| {
            (
                node.into(),
                &groups[start as usize / Self::GROUP..(end as usize).div_ceil(Self::GROUP)],
            )
        })
    }
}
