//! From entries to a graph: repeated edges, and the two triangles of a matrix.

use barycentre_core::{Duplicates, Error as CoreError, Graph, GraphBuilder};

use super::memory_use::Room;
use crate::dense::Dense;
use crate::edges::{Edges, Entries};
use crate::error::{Error, Result, bad};
use crate::found::Nodes;
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::settings::{SUM_DUPLICATES, SYMMETRISE, UNWEIGHTED};
use crate::weights::Scales;

/// The two triangles of a matrix that was computed in single precision may differ this much.
const SYMMETRY_TOLERANCE: f64 = 1e-6;

/// A pair of nodes, and its entries above and below the diagonal.
type Asymmetry = (usize, usize, [f64; 2]);

/// The making of one graph.
pub(super) struct Build<'a> {
    pub(super) nodes: &'a Nodes,
    pub(super) options: &'a ReadOptions,
    pub(super) room: &'a Room,
    pub(super) remarks: &'a mut Remarks,
}

impl Build<'_> {
    /// One pass over the pairs, which checks both triangles and feeds the upper one in order.
    pub(super) fn dense(mut self, matrix: &Dense) -> Result<Graph> {
        let (nodes, options) = (self.nodes.len(), self.options);
        let (mut scales, mut builder) = (Scales::new(options), GraphBuilder::new());
        let (mut row, mut column) = (vec![0.0; nodes], vec![0.0; nodes]);
        let (mut is_filled, mut asymmetry) = ([false; 2], None);
        let (mut edges, mut is_weighted) = (0, false);
        for i in 0..nodes {
            matrix.cross(i, &mut row[i..], &mut column[i..]);
            scales.drop_loop(row[i]);
            for j in i + 1..nodes {
                let above = scales.weigh(row[j], "NaN").map_err(|error| self.at(i, j, error))?;
                let below = scales.weigh(column[j], "NaN").map_err(|error| self.at(j, i, error))?;
                is_filled = [is_filled[0] | (above > 0.0), is_filled[1] | (below > 0.0)];
                let weight = if above == below {
                    above
                } else if options.symmetrise {
                    if options.ignores_weights() { 1.0 } else { (above + below) / 2.0 }
                } else {
                    asymmetry =
                        asymmetry.or(differ(above, below).then_some((i, j, [above, below])));
                    if above > 0.0 { above } else { below }
                };
                builder.add(i, j, weight)?;
                edges += usize::from(weight > 0.0);
                is_weighted |= (weight > 0.0) & (weight != 1.0);
            }
            self.room.check_edges(edges, is_weighted)?;
        }
        scales.report(nodes, self.remarks);
        self.judge_triangles(is_filled, || asymmetry)?;
        Ok(builder.build(nodes, Duplicates::Merge)?)
    }

    pub(super) fn edges(mut self, parts: Vec<Edges>, if_repeated: Option<&str>) -> Result<Graph> {
        let (nodes, options) = (self.nodes, self.options);
        let entries = parts.first().map_or(Entries::List, |part| part.entries);
        let listed = parts.iter().map(Edges::len).sum();
        self.room.check_edges(listed, parts.iter().any(Edges::is_weighted))?;
        report_weights(&parts, nodes.len(), options, self.remarks);

        let has_two_triangles = matches!(entries, Entries::Matrix | Entries::AdditiveMatrix);
        let [mut upper, mut lower] = [GraphBuilder::new(), GraphBuilder::new()];
        for part in parts {
            for (i, j, weight) in part.iter() {
                (if has_two_triangles && i > j { &mut lower } else { &mut upper })
                    .add(i, j, weight)?;
            }
        }
        let adds = options.sum_duplicates || entries == Entries::AdditiveMatrix;
        let duplicates =
            if adds && !options.ignores_weights() { Duplicates::Sum } else { Duplicates::Merge };
        let build = |builder: GraphBuilder| {
            builder.build(nodes.len(), duplicates).map_err(|e| explain(e, nodes, if_repeated))
        };
        let upper = build(upper)?;
        let lower = has_two_triangles.then(|| build(lower)).transpose()?;
        let distinct = upper.edge_count() + lower.as_ref().map_or(0, Graph::edge_count);
        self.report_repeats(listed - distinct, entries, duplicates);
        match lower {
            Some(lower) => self.join([upper, lower]),
            None => Ok(upper),
        }
    }

    fn report_repeats(&mut self, repeats: usize, entries: Entries, duplicates: Duplicates) {
        if duplicates == Duplicates::Sum {
            self.remarks.changed("repeated entries added up", repeats);
        } else if entries == Entries::List || self.options.ignores_weights() {
            self.remarks.changed("edges listed again, or both ways, and counted once", repeats);
        } else {
            let remedy = &format!("{SUM_DUPLICATES} adds them up, as SciPy does");
            self.remarks.warn("repeated entries of a matrix counted once", repeats, remedy);
        }
    }

    fn join(mut self, triangles: [Graph; 2]) -> Result<Graph> {
        let is_filled = triangles.each_ref().map(|triangle| triangle.edge_count() > 0);
        self.judge_triangles(is_filled, || asymmetry(&triangles))?;
        if self.options.symmetrise && self.options.ignores_weights() {
            let ends = triangles.iter().flat_map(Graph::edges).map(|(i, j, _)| (i, j));
            return Ok(Graph::from_edges(self.nodes.len(), ends)?);
        }
        if self.options.symmetrise {
            return Ok(Graph::mean(&triangles)?);
        }
        let [upper, lower] = triangles;
        Ok(if is_filled[0] { upper } else { lower })
    }

    /// Triangles must agree, unless they are to be averaged or one of them was left empty.
    fn judge_triangles(
        &mut self,
        is_filled: [bool; 2],
        asymmetry: impl FnOnce() -> Option<Asymmetry>,
    ) -> Result<()> {
        // Two nodes have a single pair, which shows no habit of leaving a triangle out.
        let is_triangular = is_filled[0] != is_filled[1] && self.nodes.len() > 2;
        if self.options.symmetrise {
            let halved = usize::from(is_triangular && !self.options.ignores_weights());
            let remedy = &format!("without {SYMMETRISE} they are mirrored");
            self.remarks.warn("triangular matrices whose weights were halved", halved, remedy);
            self.remarks
                .changed(format!("matrices averaged with their transpose by {SYMMETRISE}"), 1);
        } else if is_triangular {
            let empty = if is_filled[0] { "lower" } else { "upper" };
            let detail = format!("the {empty} triangle is empty");
            self.remarks.warn("triangular matrices mirrored", 1, &detail);
        } else if let Some((i, j, [above, below])) = asymmetry() {
            return Err(bad!(
                "the matrix is not symmetric: entry {} is {above} but its mirror image is {below}; \
                 {SYMMETRISE} takes the mean of the two",
                self.nodes.pair(i, j)
            ));
        }
        Ok(())
    }

    #[cold]
    fn at(&self, i: usize, j: usize, error: Error) -> Error {
        bad!("at entry {} {error}", self.nodes.pair(i, j))
    }
}

pub(super) fn report_weights(
    parts: &[Edges],
    nodes: usize,
    options: &ReadOptions,
    remarks: &mut Remarks,
) {
    let mut scales = Scales::new(options);
    parts.iter().for_each(|part| scales.absorb(&part.scales));
    scales.report(nodes, remarks);
}

fn explain(error: CoreError, nodes: &Nodes, first_remedy: Option<&str>) -> Error {
    let CoreError::ConflictingWeights { i, j, first, second } = error else { return error.into() };
    bad!(
        "the edge {} is given twice, with weights {first} and {second}; {}add them up with \
         {SUM_DUPLICATES}, or ignore weights with {UNWEIGHTED}",
        nodes.pair(i, j),
        first_remedy.map(|remedy| format!("{remedy}; otherwise ")).unwrap_or_default()
    )
}

#[inline]
fn differ(above: f64, below: f64) -> bool {
    (above - below).abs() > SYMMETRY_TOLERANCE * above
}

/// A pair of nodes on which two graphs disagree.
fn asymmetry(triangles: &[Graph; 2]) -> Option<Asymmetry> {
    let [upper, lower] = triangles;
    let (mut above, mut below) = (upper.edges(), lower.edges());
    let (i, j) = loop {
        match (above.next(), below.next()) {
            (None, None) => return None,
            (Some((i, j, _)), None) | (None, Some((i, j, _))) => break (i, j),
            (Some((i, j, _)), Some((k, l, _))) if (i, j) != (k, l) => {
                break if weight(lower, (i, j)) == 0.0 { (i, j) } else { (k, l) };
            }
            (Some((i, j, a)), Some((_, _, b))) if differ(a, b) => break (i, j),
            _ => {}
        }
    };
    Some((i, j, triangles.each_ref().map(|triangle| weight(triangle, (i, j)))))
}

fn weight(graph: &Graph, ends: (usize, usize)) -> f64 {
    graph.edges().find(|&(i, j, _)| (i, j) == ends).map_or(0.0, |(_, _, weight)| weight)
}
