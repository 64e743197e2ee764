//! The parts of a mixture: one mean graph, smoothed in many ways. Each is held as its factors.

use std::fmt;
use std::ops::Range;

use barycentre_eigen::{Eigenpairs, ties, watch};
use faer::{Mat, Side};
use multiversion::multiversion;

use super::blockwise::{Blockwise, refined};
use crate::Error;
use crate::blocks::agreement::misclassified;
use crate::blocks::partition::Partition;
use crate::blocks::pivoted_qr::pivoted_qr_clusters;
use crate::support::ties::ROUNDING;
use crate::support::vectors::add_scaled;

const BLOCKS: [usize; 8] = [1, 2, 3, 4, 5, 6, 8, 12];
const RANKS: [usize; 12] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, MAX_RANK];
const MAX_RANK: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    Mean,
    Blocks(usize),
    DegreeCorrected(usize),
    /// The highest eigenpairs of the mean (Tang et al., 2018).
    Rank(usize),
    /// The largest in size, once rows are scaled by their degrees. They keep bipartite patterns.
    ScaledRank(usize),
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count: &usize| if *count == 1 { "" } else { "s" };
        match self {
            Self::Mean => f.write_str("the plain mean"),
            Self::Blocks(count) => write!(f, "{count} block{}", plural(count)),
            Self::DegreeCorrected(count) => {
                write!(f, "{count} degree-corrected block{}", plural(count))
            }
            Self::Rank(rank) => write!(f, "rank {rank}"),
            Self::ScaledRank(rank) => write!(f, "degree-scaled rank {rank}"),
        }
    }
}

/// Eigenpairs in the order in which ranks take them.
struct Ranked {
    values: Vec<f64>,
    vectors: Vec<Vec<f64>>,
}

impl Ranked {
    /// Of `matrix` with this `diagonal`, by falling `key`.
    fn of(mut matrix: Mat<f64>, diagonal: &[f64], key: fn(f64) -> f64) -> Result<Self, Error> {
        watch::tick();
        diagonal.iter().enumerate().for_each(|(i, &entry)| matrix[(i, i)] = entry);
        let eigen = matrix
            .self_adjoint_eigen(Side::Lower)
            .map_err(|_| barycentre_eigen::Error::NotFinite)?;
        let eigenvalues: Vec<f64> = eigen.S().column_vector().iter().copied().collect();
        // A bipartite component has each eigenvalue with both signs. The positive one goes first.
        let lead = ROUNDING * eigenvalues.iter().fold(0.0, |most, value| value.abs().max(most));
        let priority = |k: usize| key(eigenvalues[k]) + lead.copysign(eigenvalues[k]);
        let mut order: Vec<usize> = (0..diagonal.len()).collect();
        order.sort_by(|&k, &l| priority(l).total_cmp(&priority(k)));
        let mut values: Vec<f64> = order.iter().map(|&k| eigenvalues[k]).collect();
        let count = MAX_RANK.min(values.len());
        values.truncate(ties::with_all_copies(&values, count));
        let vectors =
            order[..values.len()].iter().map(|&k| eigen.U().col(k).iter().copied().collect());
        let Eigenpairs { values, vectors, .. } = ties::settled(values, vectors.collect(), count);
        Ok(Self { values, vectors })
    }
}

fn row_sums(matrix: &Mat<f64>) -> Vec<f64> {
    (0..matrix.ncols()).map(|j| matrix.col_as_slice(j).iter().sum()).collect()
}

fn row_means(matrix: &Mat<f64>) -> Vec<f64> {
    row_sums(matrix).into_iter().map(|sum| sum / (matrix.nrows() - 1) as f64).collect()
}

/// What the empty diagonal would hold if the mean had a low rank: Tang's second pass.
pub(super) fn likely_diagonal(mean: &Mat<f64>) -> Result<Vec<f64>, Error> {
    let Ranked { values, vectors } = Ranked::of(mean.clone(), &row_means(mean), |value| value)?;
    let terms = || values.iter().zip(&vectors).take(mean.nrows().isqrt());
    Ok((0..mean.nrows()).map(|i| terms().map(|(value, u)| value * u[i] * u[i]).sum()).collect())
}

pub(super) struct Smoothers {
    pub(super) parts: Vec<Part>,
    pub(super) mean: Mat<f64>,
    /// For the parts that follow the mean.
    blocks: Vec<Blockwise>,
    ranks: [Ranked; 2],
    /// The data's weights run from this to 1.
    low: f64,
}

impl Smoothers {
    /// The sample's own `partition` adds its number of blocks. If `may_copy`, it also stands for a
    /// clustering that nearly equals it.
    pub(super) fn of(
        mean: Mat<f64>,
        diagonal: &[f64],
        low: f64,
        (partition, may_copy): (&Partition, bool),
    ) -> Result<Self, Error> {
        let (nodes, degrees) = (mean.nrows(), row_sums(&mean));
        let floor = 0.1 * degrees.iter().sum::<f64>() / nodes as f64 + 1e-100;
        let roots: Vec<f64> = degrees.iter().map(|degree| (degree + floor).sqrt()).collect();
        let even = Mat::from_fn(nodes, nodes, |i, j| mean[(i, j)] / (roots[i] * roots[j]));
        let even_diagonal = row_means(&even);
        let mut scaled = Ranked::of(even, &even_diagonal, f64::abs)?;

        let mut counts: Vec<usize> =
            BLOCKS.into_iter().filter(|&m| m == 1 || m <= nodes / 4).collect();
        counts.extend(Some(partition.blocks).filter(|m| !counts.contains(m) && *m <= MAX_RANK));
        let (mut parts, mut blocks, ones) = (vec![Part::Mean], Vec::new(), vec![1.0; nodes]);
        for count in counts {
            let start = pivoted_qr_clusters(&scaled.vectors[..count])?;
            let mut plain = refined(&mean, &ones, start.clone());
            if may_copy
                && count == partition.blocks
                && misclassified(&plain.labels, &partition.labels) < 0.1
            {
                plain = partition.clone();
            }
            parts.extend([Part::Blocks(count), Part::DegreeCorrected(count)]);
            blocks.push(Blockwise::fit(&mean, plain, None));
            blocks.push(Blockwise::fit(&mean, refined(&mean, &degrees, start), Some(&degrees)));
        }
        for vector in &mut scaled.vectors {
            vector.iter_mut().zip(&roots).for_each(|(entry, root)| *entry *= root);
        }
        let ranks = || RANKS.into_iter().filter(|&rank| rank <= nodes / 2);
        parts.extend(ranks().map(Part::Rank).chain(ranks().map(Part::ScaledRank)));
        let ranks = [Ranked::of(mean.clone(), diagonal, |value| value)?, scaled];
        Ok(Self { parts, mean, blocks, ranks, low })
    }

    pub(super) fn labels_of(&self, part: Part) -> Option<&[usize]> {
        let place = self.parts.iter().position(|&other| other == part)?;
        Some(&self.blocks.get(place.checked_sub(1)?)?.labels)
    }

    /// A column for each of the parts at these ascending `places`, with a row for each pair i < j
    /// of the `columns` j.
    pub(super) fn entries(&self, columns: &Range<usize>, places: &[usize]) -> Mat<f64> {
        let mut entries = Mat::zeros(columns.clone().sum(), places.len());
        let low = self.low;
        let (mut sum, mut start) = (vec![0.0; columns.end], 0);
        for j in columns.clone() {
            // A rank adds its terms to those of the rank before it.
            let mut reached = (0, 0);
            for (k, &place) in places.iter().enumerate() {
                let out = &mut entries.col_as_slice_mut(k)[start..start + j];
                match self.parts[place] {
                    Part::Mean => out.copy_from_slice(&self.mean.col_as_slice(j)[..j]),
                    Part::Blocks(_) | Part::DegreeCorrected(_) => {
                        self.blocks[place - 1].column(j, out)
                    }
                    part @ (Part::Rank(rank) | Part::ScaledRank(rank)) => {
                        let family = usize::from(part != Part::Rank(rank));
                        if reached.0 != family || reached.1 == 0 {
                            sum.fill(0.0);
                            reached.1 = 0;
                        }
                        let Ranked { values, vectors } = &self.ranks[family];
                        add_terms(
                            &mut sum[..j],
                            &values[reached.1..rank],
                            &vectors[reached.1..rank],
                        );
                        reached = (family, rank);
                        out.copy_from_slice(&sum[..j]);
                    }
                }
                out.iter_mut().for_each(|entry| *entry = entry.clamp(low, 1.0));
            }
            start += j;
        }
        entries
    }
}

/// Adds some eigenpairs' terms to the part of a column that lies above the diagonal.
#[multiversion(targets("x86_64+avx2"))]
fn add_terms(column: &mut [f64], values: &[f64], vectors: &[Vec<f64>]) {
    let j = column.len();
    let ((fours, values), (vector_fours, vectors)) =
        (values.as_chunks::<4>(), vectors.as_chunks::<4>());
    for (values, [a, b, c, d]) in fours.iter().zip(vector_fours) {
        let factors = [values[0] * a[j], values[1] * b[j], values[2] * c[j], values[3] * d[j]];
        let (a, b, c, d) = (&a[..j], &b[..j], &c[..j], &d[..j]);
        for i in 0..j {
            column[i] +=
                (factors[0] * a[i] + factors[1] * b[i]) + (factors[2] * c[i] + factors[3] * d[i]);
        }
    }
    for (value, u) in values.iter().zip(vectors) {
        add_scaled(column, value * u[j], u);
    }
}
