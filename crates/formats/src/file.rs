//! The bytes of a file, decompressed.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result, bad};
use crate::limits;

pub(crate) fn load(path: &Path) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    limits::check_bytes(size)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(|error| unreadable(error.into()))?;
    // A pipe has no size until it has been read.
    file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    limits::check_bytes(bytes.len() as u64)?;
    if bytes.starts_with(&[0x1f, 0x8b]) { gunzip(&bytes) } else { Ok(bytes) }
}

pub(crate) fn unreadable(error: io::Error) -> Error {
    use io::ErrorKind::{IsADirectory, NotADirectory, NotFound, PermissionDenied};
    match error.kind() {
        NotFound | NotADirectory => bad!("there is no such file or folder"),
        IsADirectory => bad!("this is a folder, not a file"),
        PermissionDenied => bad!("you have no permission to read it"),
        _ => Error::failure(format!("cannot read it: {error}")),
    }
}

fn gunzip(compressed: &[u8]) -> Result<Vec<u8>> {
    let limit = limits::gzip_bytes(compressed.len());
    let bytes = inflate(MultiGzDecoder::new(compressed), limit + 1)?;
    if bytes.len() as u64 > limit {
        return Err(bad!(
            "it expands to more than {} MiB, the limit for a gzip file of its size; \
             decompress it first",
            limit >> 20
        ));
    }
    Ok(bytes)
}

/// The output of a decompressor, up to `limit` bytes of it.
pub(crate) fn inflate(stream: impl Read, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match stream.take(limit).read_to_end(&mut bytes) {
        Ok(_) => Ok(bytes),
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(unreadable(error)),
        Err(error) => Err(Error::damaged(error)),
    }
}
