//! UCINET's DL: a head of keywords such as `dl n=12 format=edgelist1`, labels, and then `data:`.

use std::iter::Peekable;

use crate::edges::{Edges, Entries};
use crate::error::{Error, Result, bad, quoted};
use crate::found::{Content, Found, Nodes, RawGraph};
use crate::ids::{self, Numbering, composed};
use crate::options::ReadOptions;
use crate::{limits, number, text};

/// A word, and the offset of its line.
type Word<'a> = (usize, &'a str);

fn words(text: &str) -> impl Iterator<Item = Word<'_>> {
    let is_between = |letter: char| letter.is_whitespace() || ",=".contains(letter);
    text::data_lines(text, 0)
        .flat_map(move |(at, line)| text::words(line, is_between).map(move |it| (at, it)))
}

pub(crate) fn is_dl(text: &str) -> bool {
    let mut words = words(text).map(|(_, word)| word.to_lowercase());
    words.next().is_some_and(|word| word == "dl")
        && words.next().is_some_and(|word| ["n", "nr", "nc", "nm", "format"].contains(&&*word))
        && text.lines().any(|line| line.to_lowercase().contains("data:"))
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Found<'static>> {
    let mut place = 0;
    read_from(text, &mut place, options).map_err(|error| error.at_offset(text, place))
}

/// Keeps `place` at the line that it is on.
fn read_from(text: &str, place: &mut usize, options: &ReadOptions) -> Result<Found<'static>> {
    let mut words = words(text).skip(1).peekable();
    let mut head = Head::read(&mut words, place)?;
    let nodes = head.sizes[0].saturating_add(if head.has_two_modes { head.sizes[1] } else { 0 });
    options.budget().check_nodes(nodes)?;
    limits::check_sample(head.matrices, head.matrices.saturating_mul(nodes))?;
    let matrices = match &*head.format {
        "edgelist1" | "el1" | "edgelist2" | "el2" => head.lists(words, place, true, options),
        "nodelist1" | "nl1" | "nodelist2" | "nl2" => head.lists(words, place, false, options),
        _ => {
            let words = words.inspect(|word| *place = word.0).map(|word| word.1);
            head.grids(words.filter(|word| *word != "!"), options)
        }
    }?;
    head.finish(matrices, options)
}

#[derive(Default)]
struct Head {
    /// Of the rows and of the columns, as are the labels. One mode has only the first labels.
    sizes: [usize; 2],
    labels: [Numbering; 2],
    are_embedded: [bool; 2],
    has_two_modes: bool,
    format: String,
    lacks_diagonal: bool,
    matrices: usize,
    names: Vec<String>,
}

impl Head {
    /// Reads up to `data:`.
    fn read<'a>(
        words: &mut Peekable<impl Iterator<Item = Word<'a>>>,
        place: &mut usize,
    ) -> Result<Self> {
        let mut head = Self { format: "fullmatrix".into(), matrices: 1, ..Self::default() };
        let (mut owner, mut given) = (String::new(), [Vec::new(), Vec::new()]);
        loop {
            let (offset, word) =
                words.next().ok_or_else(|| Error::damaged("no `data:` follows the head"))?;
            let (word, next) =
                (word.to_lowercase(), words.peek().map_or("", |it| it.1).to_lowercase());
            *place = offset;
            let count = || next.parse().map_err(|_| bad!("expected a number after `{word}`"));
            let sides = match &*owner {
                "row" => 0..1,
                "col" | "column" => 1..2,
                _ => 0..2,
            };
            match word.trim_end_matches(':') {
                "data" => break,
                "" => continue,
                "row" | "col" | "column" | "matrix" | "level" => {
                    owner = word;
                    continue;
                }
                "n" => head.sizes = [count()?; 2],
                "nr" => (head.sizes[0], head.has_two_modes) = (count()?, true),
                "nc" => head.sizes[1] = count()?,
                "nm" => head.matrices = count()?,
                "format" => head.format.clone_from(&next),
                "diagonal" => head.lacks_diagonal = next == "absent",
                "labels" if next.trim_end_matches(':') == "embedded" => {
                    head.are_embedded[sides].fill(true)
                }
                "labels" => {
                    let is_matrix = ["matrix", "level"].contains(&&*owner);
                    let count = if is_matrix { head.matrices } else { head.sizes[sides.start] };
                    let labels = words.by_ref().filter(|word| word.1 != ":").take(count);
                    let labels: Vec<String> = labels.map(|word| composed(word.1).into()).collect();
                    if let Some(label) = ids::repeated(&labels)
                        .or(labels.iter().map(|it| &**it).find(|it| it.ends_with(':')))
                    {
                        return Err(bad!(
                            "{} is repeated or no label; give {count} distinct labels",
                            quoted(label)
                        ));
                    }
                    if is_matrix {
                        head.names = labels
                    } else {
                        given[sides].fill(labels)
                    }
                    owner.clear();
                    continue;
                }
                _ => {
                    return Err(bad!(
                        "{} is no keyword of DL; check the count of labels before it",
                        quoted(&word)
                    ));
                }
            }
            words.next();
            owner.clear();
        }
        if head.sizes.contains(&0) || head.matrices == 0 {
            return Err(bad!("the head gives no size; give `n`, or `nr` and `nc`"));
        }
        let differ = !given[0].is_empty() && !given[1].is_empty() && given[0] != given[1];
        head.has_two_modes =
            head.has_two_modes && (given[0].is_empty() || differ) || head.format.ends_with('2');
        if differ && !head.has_two_modes {
            return Err(bad!(
                "the rows and the columns have other labels; for two modes give `nr` and `nc`"
            ));
        }
        head.has_two_modes |= head.sizes[0] != head.sizes[1];
        for (side, labels) in given.iter().enumerate() {
            let numbers = &mut head.labels[side * usize::from(head.has_two_modes)];
            labels.iter().for_each(|label| _ = numbers.number(label));
        }
        Ok(head)
    }

    /// The node that a word names on a side: by its label, or by its number from 1.
    fn node(&mut self, side: usize, word: &str) -> Result<u32> {
        let (own, size) = (side * usize::from(self.has_two_modes), self.sizes[side]);
        let node = match word.parse::<u32>() {
            _ if self.are_embedded[side] => Some(self.labels[own].number(&composed(word))),
            Ok(number) => number.checked_sub(1),
            Err(_) => self.labels[own].get(&composed(word)),
        };
        let node = node.filter(|&node| (node as usize) < size).ok_or_else(|| {
            bad!(
                "{} is not one of the {size} nodes; correct the head, or add `labels embedded`",
                quoted(word)
            )
        })?;
        Ok(self.at(side, node as usize))
    }

    fn at(&self, side: usize, place: usize) -> u32 {
        (place + side * usize::from(self.has_two_modes) * self.sizes[0]) as u32
    }

    /// Lines of a source and then a target and a weight, or all its targets. `!` ends a matrix.
    fn lists<'a>(
        &mut self,
        words: impl Iterator<Item = Word<'a>>,
        place: &mut usize,
        are_edges: bool,
        options: &ReadOptions,
    ) -> Result<Vec<Edges>> {
        let (mut words, mut matrices) =
            (words.peekable(), vec![Edges::new(Entries::List, options)]);
        while let Some((offset, first)) = words.next() {
            *place = offset;
            if first == "!" {
                matrices.extend(words.peek().map(|_| Edges::new(Entries::List, options)));
                limits::check_sample(matrices.len(), 0)?;
                continue;
            }
            let line: Vec<_> =
                std::iter::from_fn(|| words.next_if(|it| it.0 == offset)).map(|it| it.1).collect();
            let source = self.node(0, first)?;
            let (targets, weight) = match line[..] {
                [_, weight] if are_edges => (&line[..1], weight),
                [_, _, _, ..] if are_edges => {
                    return Err(bad!("expected two nodes and a weight; quote a label with blanks"));
                }
                _ => (&line[..], "1"),
            };
            let last = matrices.len() - 1;
            for target in targets {
                matrices[last].push(
                    [source, self.node(1, target)?],
                    number::weight(weight)?,
                    weight,
                )?;
            }
        }
        Ok(matrices)
    }

    /// Whole matrices or halves, whose entries may be spread over lines in any way.
    fn grids<'a>(
        &mut self,
        mut words: impl Iterator<Item = &'a str>,
        options: &ReadOptions,
    ) -> Result<Vec<Edges>> {
        let [rows, columns] = self.sizes;
        let (is_in, entries): (fn(usize, usize) -> bool, _) = match &*self.format {
            "fullmatrix" | "fm" if self.has_two_modes => (|_, _| true, Entries::List),
            "fullmatrix" | "fm" => (|_, _| true, Entries::Matrix),
            "lowerhalf" | "lh" => (|i, j| j <= i, Entries::Triangle),
            "upperhalf" | "uh" => (|i, j| j >= i, Entries::Triangle),
            other => {
                return Err(bad!("the format {} is not read; export a full matrix", quoted(other)));
            }
        };
        let wrong = |how| {
            bad!("there are too {how} entries for {rows} x {columns}; correct the head or the data")
        };
        let mut matrices = Vec::new();
        for _ in 0..self.matrices {
            let mut edges = Edges::new(entries, options);
            let node = |head: &mut Self,
                        side: usize,
                        place: usize,
                        words: &mut dyn Iterator<Item = &str>| {
                if head.are_embedded[side] {
                    head.node(side, words.next().ok_or_else(|| wrong("few"))?)
                } else {
                    Ok(head.at(side, place))
                }
            };
            let targets =
                (0..columns).map(|j| node(self, 1, j, &mut words)).collect::<Result<Vec<_>>>()?;
            for i in 0..rows {
                let source = node(self, 0, i, &mut words)?;
                for j in (0..columns).filter(|&j| is_in(i, j) && !(i == j && self.lacks_diagonal)) {
                    let word = words.next().ok_or_else(|| wrong("few"))?;
                    edges.push([source, targets[j]], number::weight(word)?, word)?;
                }
            }
            matrices.push(edges);
        }
        words.next().map_or(Ok(matrices), |_| Err(wrong("many")))
    }

    /// Nodes without a label go by their numbers, as the file counts them.
    fn finish(self, matrices: Vec<Edges>, options: &ReadOptions) -> Result<Found<'static>> {
        if matrices.len() != self.matrices {
            return Err(bad!(
                "the head promises {} matrices, and the data has {}; correct `nm`",
                self.matrices,
                matrices.len()
            ));
        }
        let side = |side: usize| {
            let numbers = (self.labels[side].len() + 1..=self.sizes[side]).map(|it| it.to_string());
            self.labels[side].ids().map(String::from).chain(numbers)
        };
        let mut names: Vec<_> = (0..=usize::from(self.has_two_modes)).flat_map(side).collect();
        if self.has_two_modes && ids::repeated(&names).is_some() {
            names[self.sizes[0]..].iter_mut().for_each(|name| name.insert_str(0, "right "));
        }
        if let Some(name) = ids::repeated(&names) {
            return Err(bad!(
                "the label {} is also the number of a node without one; label them all",
                quoted(name)
            ));
        }
        let bytes = matrices.len() as u64 * limits::node_bytes(names.len());
        options.budget().check(format_args!("{} graphs", matrices.len()), bytes)?;
        let mut found = Found::default();
        found.remarks.read_as(format!("UCINET's DL, as {}", self.format));
        for (k, edges) in matrices.into_iter().enumerate() {
            let part = self.names.get(k).filter(|_| self.matrices > 1).map_or("", |name| name);
            found.graphs.push(RawGraph::new(
                part,
                Nodes::Named(names.clone()),
                Content::Edges(vec![edges]),
            ));
        }
        Ok(if self.names.is_empty() { found.numbered() } else { found })
    }
}
