//! NumPy and MATLAB files.
use crate::{error::Result, reader::Reader};
pub(crate) enum Format {}
impl Format {
    pub(crate) fn detect(_: &[u8], _: &str) -> Result<Option<Self>> {
        Ok(None)
    }
}
pub(crate) fn read(format: Format, _: &[u8], _: &mut Reader) -> Result<()> {
    match format {}
}
