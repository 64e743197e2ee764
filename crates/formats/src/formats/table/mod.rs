//! Text tables: edge lists, contact lists, matrices and their triangles, and tables of nodes.

mod column_advice;
mod column_names;
mod column_values;
mod first_rows;
mod header;
mod list;
mod matrix;
mod node_lists;
mod numbers;
mod role_guess;
mod roles;
mod rows;
mod separator;
mod text_table;
mod triangles;

use crate::error::{Result, quoted};
use crate::found::Found;
use crate::options::{Layout, ReadOptions};
use crate::settings::{GROUPS, LAYOUT, NODES};
use crate::text;
pub(crate) use first_rows::Dialect;
use first_rows::Table;
pub(crate) use node_lists::{GroupRows, read_groups, read_node_table, read_nodes};
pub use text_table::TextTable;
pub(crate) use text_table::read_plain;

pub(crate) fn read(text: &str, dialect: Dialect, options: &ReadOptions) -> Result<Found<'static>> {
    let start = (0..options.skip_rows.min(text.len())).fold(0, |at, _| text::line_end(text, at));
    let dialect = Dialect::declared(text).unwrap_or(dialect);
    let table =
        Table::new(text, start, options.separator.map(|mark| mark as u8), dialect, options)?;
    let mut found = Found::default();
    let has_roles = !options.columns.is_empty() || dialect.roles().is_some();
    let is_list = options.layout == Some(Layout::Edges)
        || options.layout.is_none() && (has_roles || options.expects_contacts());
    if let Some(triangle) = options.vectorised {
        triangles::read_vectors(&table, triangle, &mut found)?;
    } else if let Some(steps) = triangles::Staircase::detect(&table).filter(|_| !is_list) {
        steps.read(&table, &mut found)?;
    } else if let Some(shape) = if is_list { None } else { matrix::Shape::detect(&table)? } {
        shape.read(&table, &mut found)?;
    } else if !has_roles && options.layout.is_none() && node_lists::describes_things(&table) {
        let detail = format!(
            "its header is {}; give a table of nodes to {NODES} or {GROUPS}, or read it as \
             edges with {}",
            quoted(&table.sample[table.titles(table.width)].joined()),
            LAYOUT.to("edges")
        );
        found.remarks.warn("tables skipped as they list no edges", 1, &detail);
    } else {
        list::read(&table, &mut found)?;
    }
    Ok(found)
}
