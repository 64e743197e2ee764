//! The tables that go with graphs: a list of nodes, and the groups of nodes.

use std::collections::HashMap;
use std::path::Path;

use super::names::Names;
use super::rows::{BLANKS, Row};
use super::{TITLE_ROWS, Table, separator};
use crate::error::{Result, bad, quoted};
use crate::{ReadOptions, file, ids, text};

const GROUP_NAMES: [&str; 6] = ["group", "class", "community", "block", "cluster", "label"];

/// The distinct ids in the first column, or in the one that a header calls `id` or `node`.
pub(crate) fn read_nodes(path: &Path, options: &ReadOptions) -> Result<Vec<String>> {
    with_text(path, options, |text| {
        // A name alone on its line may have spaces in it.
        let separator = Some(separator::detect(text, 0)).filter(|&found| found != BLANKS);
        let table = Table::new(text, 0, separator.or(Some(b'\t')), options)?;
        let mut top = table.sample.iter().take(TITLE_ROWS).zip(1..);
        let header = top.find_map(|(row, below)| Some((below, Names::of(row).node()?)));
        let (first, column) = header.unwrap_or((0, 0));
        let mut nodes = Vec::new();
        table.rows(table.offset(first)).visit(|row| {
            nodes.push(node(row, column)?);
            Ok(())
        })?;
        Ok(ids::sorted(nodes))
    })
}

/// The group of each node, from `node,group` rows with or without a header.
pub(crate) fn read_groups(path: &Path, options: &ReadOptions) -> Result<HashMap<String, String>> {
    with_text(path, options, |text| {
        let table = Table::new(text, 0, None, options)?;
        let (body, [node_column, group_column]) = group_columns(&table)?;
        let mut groups = HashMap::new();
        table.rows(body).visit(|row| {
            let (node, group) = (node(row, node_column)?, row.id(group_column));
            if group.is_empty() {
                return Ok(());
            }
            match groups.insert(node.clone(), group.to_string()) {
                Some(other) if other != group => Err(bad!(
                    "{} is in both {} and {}; give each node one group",
                    quoted(&node),
                    quoted(&other),
                    quoted(&group)
                )),
                _ => Ok(()),
            }
        })?;
        Ok(groups)
    })
}

/// The offset of the data, and the columns of the node and the group.
fn group_columns(table: &Table) -> Result<(usize, [usize; 2])> {
    if table.width < 2 {
        return Err(bad!("expected rows of `node,group`"));
    }
    let header = table.sample.iter().take(TITLE_ROWS).enumerate().find_map(|(at, row)| {
        let names = Names::of(row);
        let node = names.node().filter(|_| row.width() > 1)?;
        let group = GROUP_NAMES.iter().find_map(|name| names.position(name));
        let group = group.or((at == 0).then_some(if node == 0 { 1 } else { 0 }))?;
        Some((table.offset(at + 1), [node, group]))
    });
    // pandas leaves the index, which holds the nodes, without a name.
    let indexed = || {
        let row = Some(&table.sample[0]).filter(|row| row.cell(0).is_empty())?;
        let named = GROUP_NAMES.iter().find_map(|name| Names::of(row).position(name));
        Some((table.offset(1), [0, named.or((row.width() == 2).then_some(1))?]))
    };
    Ok(header.or_else(indexed).unwrap_or((table.start, [0, 1])))
}

fn node(row: &Row, column: usize) -> Result<String> {
    Some(row.id(column).into_owned())
        .filter(|id| !id.is_empty())
        .ok_or_else(|| bad!("the row has no node"))
}

fn with_text<T>(
    path: &Path,
    options: &ReadOptions,
    read: impl FnOnce(&str) -> Result<T>,
) -> Result<T> {
    let text = file::load(path).and_then(|bytes| text::decode(bytes, options.encoding.as_deref()));
    text.and_then(|text| read(&text)).map_err(|error| error.in_file(path))
}
