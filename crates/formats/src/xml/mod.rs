//! GraphML and GEXF.
use crate::{
    error::{Result, bad},
    reader::Reader,
};
pub(crate) fn is_xml(text: &str) -> bool {
    text.starts_with("<?xml")
}
pub(crate) fn read(_: &str, _: &mut Reader) -> Result<()> {
    Err(bad!("XML is not read yet"))
}
