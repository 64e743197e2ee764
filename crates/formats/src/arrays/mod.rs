//! NumPy and MATLAB files: matrices, stacks of them and cells of them.

mod choice;
mod matlab;
mod numbers;
mod numpy;
mod value;

use crate::edges::{Entries, Nodes};
use crate::error::{Result, bad, quoted};
use crate::limits;
use crate::reader::Reader;
use value::{Value, Variable};

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Npy,
    Npz,
    Matlab { is_big_endian: bool },
}

impl Format {
    /// `None` for what may be text.
    pub(crate) fn detect(bytes: &[u8], extension: &str) -> Result<Option<Self>> {
        let resave =
            "in MATLAB or Octave, load it and save it again with `save('-v7', 'graphs.mat')`";
        match matlab::version(bytes) {
            _ if bytes.starts_with(numpy::MAGIC) => Ok(Some(Self::Npy)),
            _ if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") => {
                Ok(Some(Self::Npz))
            }
            Some((1, is_big_endian)) => Ok(Some(Self::Matlab { is_big_endian })),
            Some((2, _)) => Err(bad!("MATLAB v7.3 files are not read; {resave}")),
            _ if bytes.starts_with(b"\x89HDF") => {
                Err(bad!("HDF5 and MATLAB v7.3 files are not read; {resave}"))
            }
            _ if extension == "mat" => {
                Err(bad!("it lacks the header of a MATLAB v5 to v7 file; {resave}"))
            }
            _ if extension == "npy" || extension == "npz" => {
                Err(bad!("it lacks the header of a NumPy file; write it with `numpy.save`"))
            }
            _ => Ok(None),
        }
    }
}

pub(crate) fn read(format: Format, bytes: &[u8], reader: &mut Reader) -> Result<()> {
    match format {
        Format::Npy => {
            add_variables(&[Variable { name: String::new(), value: numpy::array(bytes)? }], reader)
        }
        Format::Npz => add_variables(&numpy::variables(&numpy::unzip(bytes)?)?, reader),
        Format::Matlab { is_big_endian } => {
            add_variables(&matlab::Unpacked::new(bytes, is_big_endian)?.variables()?, reader)
        }
    }
}

fn add_variables(variables: &[Variable], reader: &mut Reader) -> Result<()> {
    for Variable { name, value } in choice::choose(variables, reader)? {
        add_graphs(value, name, reader)?;
    }
    match variables.iter().find(|variable| Some(&*variable.name) == reader.options.group_name()) {
        Some(groups) => add_groups(groups, reader),
        None => Ok(()),
    }
}

/// Adds the graphs of a value that has a [`Value::graph_count`], such as `U` or `C[2]`.
fn add_graphs(value: &Value, path: &str, reader: &mut Reader) -> Result<()> {
    let mut add = |path: &str, nodes, edges: &dyn Fn() -> Result<_>, entries| {
        let colon = if path.is_empty() || path.starts_with('[') { "" } else { ":" };
        let name = format!("{}{colon}{path}", reader.file);
        let added = (reader.check_room(1, nodes).and_then(|()| edges()))
            .and_then(|edges| reader.add_graph(name, Nodes::Counted(nodes), vec![edges], entries));
        added.map_err(|error| if path.is_empty() { error } else { error.at(quoted(path)) })
    };
    match value {
        Value::Sparse(sparse) => {
            add(path, sparse.shape[0], &|| sparse.edges(), Entries::AdditiveMatrix)
        }
        Value::Dense(dense) => dense.stack().into_iter().try_for_each(|stack| {
            limits::check_sample(stack.count, stack.count * stack.nodes)?;
            (0..stack.count).try_for_each(|graph| {
                let path =
                    if dense.shape.len() == 2 { path.into() } else { format!("{path}[{graph}]") };
                add(&path, stack.nodes, &|| dense.edges(&stack, graph), Entries::Matrix)
            })
        }),
        Value::Cells(cells) => (cells.iter().enumerate())
            .try_for_each(|(index, cell)| add_graphs(cell, &format!("{path}[{index}]"), reader)),
        Value::Text(_) | Value::Other(_) => Ok(()),
    }
}

fn add_groups(groups: &Variable, reader: &mut Reader) -> Result<()> {
    let nodes = reader.last_node_count();
    let Some(labels) = groups.value.labels().filter(|labels| labels.len() == nodes) else {
        let found = choice::summary([groups]);
        return Err(bad!(
            "`--groups` needs a vector with a group for each of {nodes} nodes, not {found}"
        ));
    };
    reader.saw_named_groups = true;
    labels.iter().enumerate().for_each(|(node, group)| reader.set_group(&node.to_string(), group));
    Ok(())
}
