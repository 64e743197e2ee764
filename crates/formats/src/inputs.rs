//! From the inputs that a user names to the files to read.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Result, bad, listed, quoted};
use crate::warnings::Warnings;
use crate::{Groups, ReadOptions, file, ids};

const GRAPH_EXTENSIONS: [&str; 17] = [
    "csv", "tsv", "txt", "tab", "dat", "edges", "edgelist", "el", "ncol", "mtx", "mm", "graphml",
    "gexf", "xml", "npy", "npz", "mat",
];
const NOT_GRAPHS: [&str; 5] = ["readme", "license", "licence", "notes", "citation"];

/// Each file to read, and the name that its graphs go by.
pub(crate) fn files(
    inputs: &[PathBuf],
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Vec<(PathBuf, String)>> {
    let mut files = Vec::new();
    for input in inputs {
        if input.is_dir() {
            files.extend(graph_files(input, options, warnings).map_err(|e| e.in_file(input))?);
        } else {
            files.push(input.clone());
        }
    }
    if files.is_empty() {
        return Err(bad!("no input is given; name a file or a folder of graphs"));
    }
    let names_differ = ids::sorted(files.iter().map(|path| name(path))).len() == files.len();
    let label = |path: &Path| if names_differ { name(path) } else { path.display().to_string() };
    Ok(files.iter().map(|path| (path.clone(), label(path))).collect())
}

fn graph_files(
    folder: &Path,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
    let mut paths = entries.map_err(file::unreadable)?;
    let side_files = side_files(options);
    paths.retain(|path| !is_hidden(path));
    paths.retain(|path| !path.canonicalize().is_ok_and(|path| side_files.contains(&path)));
    paths.sort_by(|a, b| ids::natural_order(&name(a), &name(b)));

    let (graphs, others): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| is_graph(path));
    let skipped = listed(others.iter().map(|path| name(path)));
    if graphs.is_empty() {
        return Err(bad!(
            "the folder has no file with the extension of a graph, such as .csv or .mtx \
             (it has {skipped}); name the files themselves"
        ));
    }
    let detail = format!("{skipped} in {}; name a file to have it read", quoted(&name(folder)));
    warnings.count("folder entries skipped as not graphs", others.len(), detail);
    Ok(graphs)
}

/// The node list and the groups, which may lie among the graphs.
fn side_files(options: &ReadOptions) -> Vec<PathBuf> {
    let groups = match &options.groups {
        Some(Groups::File(path)) => Some(path),
        _ => None,
    };
    groups.into_iter().chain(&options.nodes).filter_map(|path| path.canonicalize().ok()).collect()
}

fn is_hidden(path: &Path) -> bool {
    let name = name(path).to_lowercase();
    name.starts_with(['.', '~']) || name == "thumbs.db" || name == "desktop.ini"
}

fn is_graph(path: &Path) -> bool {
    let name = name(path).to_lowercase();
    let stem = name.split('.').next().unwrap_or_default();
    GRAPH_EXTENSIONS.contains(&&*extension(path)) && !NOT_GRAPHS.contains(&stem) && !path.is_dir()
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
}

/// In lower case, looking past `.gz`.
pub(crate) fn extension(path: &Path) -> String {
    let name = name(path).to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).into()
}
