//! Text tables.
use crate::{
    ReadOptions,
    error::{Result, bad},
    reader::Reader,
};
use std::{collections::HashMap, path::Path};
pub(crate) fn read(_: &str, _: &mut Reader) -> Result<()> {
    Err(bad!("tables are not read yet"))
}
pub(crate) fn read_groups(_: &Path, _: &ReadOptions) -> Result<HashMap<String, String>> {
    Err(bad!("tables are not read yet"))
}
pub(crate) fn read_nodes(_: &Path, _: &ReadOptions) -> Result<Vec<String>> {
    Err(bad!("tables are not read yet"))
}
