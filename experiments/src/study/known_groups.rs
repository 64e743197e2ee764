//! Known groups of nodes, and how well blocks agree with them.

use std::collections::{BTreeSet, HashMap};

use barycentre_core::{adjusted_rand_index, misclassified};

/// The groups of those nodes that have one.
pub struct KnownGroups {
    /// The groups' names, sorted.
    pub names: Vec<String>,
    /// Indices of the nodes with a group, ascending.
    pub nodes: Vec<usize>,
    /// For each of those nodes, an index into `names`.
    pub labels: Vec<usize>,
}

/// How well blocks agree with known groups.
#[derive(Clone, Copy)]
pub struct Agreement {
    /// The adjusted Rand index.
    pub rand_index: f64,
    /// The share of nodes in the wrong block, once blocks are matched with groups.
    pub misplaced: f64,
    /// Whether the nodes lie in more blocks than groups.
    pub has_more_blocks: bool,
    /// The share of nodes that are not of the commonest group of their block.
    pub in_minority: f64,
    /// The same share if all the nodes were one block.
    pub outside_largest_group: f64,
}

impl KnownGroups {
    /// The groups of the nodes with these `ids`, unless none of them is `known`.
    pub fn new(ids: &[String], known: &HashMap<String, String>) -> Option<Self> {
        let grouped =
            || ids.iter().enumerate().filter_map(|(node, id)| Some((node, known.get(id)?)));
        let names: Vec<String> =
            grouped().map(|(_, name)| name).collect::<BTreeSet<_>>().into_iter().cloned().collect();
        let (nodes, labels) = grouped()
            .map(|(node, name)| (node, names.partition_point(|other| other < name)))
            .unzip();
        (!names.is_empty()).then_some(Self { names, nodes, labels })
    }

    /// How well these `blocks`, one for every node, agree with the groups.
    pub fn agreement(&self, blocks: &[usize]) -> Agreement {
        let blocks: Vec<usize> = self.nodes.iter().map(|&node| blocks[node]).collect();
        Agreement {
            rand_index: adjusted_rand_index(&self.labels, &blocks),
            misplaced: misclassified(&self.labels, &blocks),
            has_more_blocks: BTreeSet::from_iter(&blocks).len()
                > BTreeSet::from_iter(&self.labels).len(),
            in_minority: self.share_in_minority(&blocks),
            outside_largest_group: self.share_in_minority(&vec![0; blocks.len()]),
        }
    }

    /// The share of the grouped nodes that are not of the commonest group of their one of the `blocks`.
    fn share_in_minority(&self, blocks: &[usize]) -> f64 {
        let mut counts: HashMap<usize, HashMap<usize, usize>> = HashMap::new();
        for (&block, &group) in blocks.iter().zip(&self.labels) {
            *counts.entry(block).or_default().entry(group).or_default() += 1;
        }
        let in_majority: usize =
            counts.values().filter_map(|by_group| by_group.values().max()).sum();
        (blocks.len() - in_majority) as f64 / blocks.len() as f64
    }

    /// The groups of only those nodes for which `is_kept` holds.
    pub fn among(self, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept = self.nodes.into_iter().zip(self.labels).filter(|&(node, _)| is_kept(node));
        let (nodes, labels) = kept.unzip();
        Self { names: self.names, nodes, labels }
    }

    /// The share of a graph's weight that lies inside groups. Every node must have a group.
    pub fn share_inside(&self, edges: impl Iterator<Item = (usize, usize, f64)>) -> f64 {
        let mut inside = 0.0;
        let mut between = 0.0;
        for (i, j, weight) in edges {
            if self.labels[i] == self.labels[j] {
                inside += weight;
            } else {
                between += weight;
            }
        }
        inside / (between + inside)
    }
}
