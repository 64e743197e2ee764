//! Spectral clustering by column-pivoted QR (Damle, Minden and Ying, 2019). It needs no
//! initial guess and no random numbers.

use faer::Mat;

use crate::Error;
use crate::partition::{Partition, argmax};

/// One cluster for each of the orthonormal `vectors`. A cluster may come out empty.
pub(crate) fn pivoted_qr_clusters(vectors: &[Vec<f64>]) -> Result<Partition, Error> {
    const ROWS_AT_ONCE: usize = 4096;
    let (blocks, nodes) = (vectors.len(), vectors[0].len());

    // The rotation that brings one representative of each cluster closest to an axis.
    let pivots = pivots(vectors);
    let svd = (Mat::from_fn(blocks, blocks, |k, pivot| vectors[k][pivots[pivot]]).svd())
        .map_err(|_| barycentre_eigen::Error::NotFinite)?;
    let rotation = svd.U() * svd.V().transpose();

    let mut labels = Vec::with_capacity(nodes);
    for start in (0..nodes).step_by(ROWS_AT_ONCE) {
        let rows = ROWS_AT_ONCE.min(nodes - start);
        let rotated = Mat::from_fn(rows, blocks, |row, k| vectors[k][start + row]) * &rotation;
        labels.extend(rotated.row_iter().map(|row| argmax(row.iter().map(|x| x.abs()))));
    }
    Ok(Partition { labels, blocks })
}

/// The nodes that QR with column pivoting picks from the transposed eigenvectors: each in turn
/// the farthest from the span of those before it.
fn pivots(vectors: &[Vec<f64>]) -> Vec<usize> {
    let mut distances = vec![0.0; vectors[0].len()];
    for vector in vectors {
        distances.iter_mut().zip(vector).for_each(|(distance, x)| *distance += x * x);
    }
    let mut directions: Vec<Vec<f64>> = Vec::new();
    let mut pivots = Vec::new();
    let mut along = vec![0.0; distances.len()];
    for _ in vectors {
        let pivot = argmax(distances.iter().copied());
        let mut direction: Vec<f64> = vectors.iter().map(|vector| vector[pivot]).collect();
        for earlier in &directions {
            let overlap = dot(earlier, &direction);
            add_scaled(&mut direction, -overlap, earlier);
        }
        let length = dot(&direction, &direction).sqrt();
        direction.iter_mut().for_each(|x| *x /= length);

        along.fill(0.0);
        for (vector, &factor) in vectors.iter().zip(&direction) {
            add_scaled(&mut along, factor, vector);
        }
        distances.iter_mut().zip(&along).for_each(|(distance, x)| *distance -= x * x);
        directions.push(direction);
        pivots.push(pivot);
    }
    pivots
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_scaled(total: &mut [f64], factor: f64, other: &[f64]) {
    total.iter_mut().zip(other).for_each(|(total, x)| *total += factor * x);
}
