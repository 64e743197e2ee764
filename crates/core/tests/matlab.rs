//! The paper's estimator against the author's MATLAB release.
//!
//! `matlab/*.json` hold what `barycentre.m` of francoismeyer/barycentre-network (commit bedf793)
//! returns under GNU Octave 7.3, for synthetic graphs whose nodes are in block order.

mod common;

use barycentre_core::*;
use common::*;
use serde_json::{Value, from_value};

fn check(json: &str) {
    let reference: Value = serde_json::from_str(json).unwrap();
    let field = |key: &str| reference[key].clone();
    let nodes: usize = from_value(field("nodes")).unwrap();
    let graphs: Vec<Vec<(f64, f64, f64)>> = from_value(field("graphs")).unwrap();
    let eigenvalues: Vec<f64> = from_value(field("mean_eigenvalues")).unwrap();
    let splits: Vec<[usize; 3]> = from_value(field("splits")).unwrap();
    let expected: Vec<Vec<f64>> = from_value(field("barycentre")).unwrap();

    let graph = |edges: &Vec<(f64, f64, f64)>| {
        let edges = edges.iter().map(|&(i, j, weight)| (i as usize, j as usize, weight));
        Graph::from_weighted_edges(nodes, edges).unwrap()
    };
    let sample: Vec<Graph> = graphs.iter().map(graph).collect();
    let options = options(eigenvalues.len(), Estimator::Soules, Alignment::None);
    let aligned = AlignedSample::new(&sample, &options).unwrap();
    let fitted = aligned.estimate(Estimator::Soules).unwrap();

    assert_close(aligned.mean_eigenvalues(), &eigenvalues, 1e-12);
    let found = fitted.soules_basis().unwrap().splits().iter().map(|s| [s.start, s.cut, s.end]);
    assert_eq!(found.collect::<Vec<_>>(), splits);

    // The release gives a node the mean degree of the *other* nodes of its block.
    let (mean, labels) = (Graph::mean(&sample).unwrap(), fitted.labels_of(0));
    let mean_degree = |i: usize, without: usize| {
        let others: Vec<usize> =
            (0..nodes).filter(|&j| labels[j] == labels[i] && j != without).collect();
        others.iter().map(|&j| mean.degrees()[j]).sum::<f64>() / others.len() as f64
    };
    let factor = |i: usize| (mean_degree(i, i) / mean_degree(i, nodes)).sqrt();
    for (i, row) in expected.iter().enumerate() {
        let entry = |j| fitted.blocks().weight(i, j) * factor(i) * factor(j);
        assert_close(&(0..nodes).map(entry).collect::<Vec<_>>(), row, 1e-11);
    }
}

#[test]
fn one_graph() {
    check(include_str!("matlab/single.json"));
}

#[test]
fn a_sample() {
    check(include_str!("matlab/sample.json"));
}

#[test]
fn a_weighted_sample() {
    check(include_str!("matlab/weighted.json"));
}
