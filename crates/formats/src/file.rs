//! The bytes of a file, on disk or in an archive, decompressed.

use std::fs;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::GzDecoder;
use zip::{CompressionMethod, ZipArchive};

use crate::error::{Error, Result, bad};
use crate::limits::{self, Budget};
use crate::safety::note_read;

const GZIP: &[u8] = &[0x1f, 0x8b];

#[derive(Clone)]
pub(crate) struct File {
    /// For a member of an archive, only a name to show: it is never opened.
    path: PathBuf,
    /// The path from the folder or archive in which it was found. Empty for a file that was named.
    relative: String,
    member: Option<Vec<u8>>,
}

impl File {
    pub(crate) fn on_disk(path: &Path) -> Self {
        Self { path: path.into(), relative: String::new(), member: None }
    }

    pub(crate) fn in_folder(folder: &Path, path: &Path) -> Self {
        let names = path.strip_prefix(folder).unwrap_or(path).iter().map(|it| it.to_string_lossy());
        Self { relative: names.collect::<Vec<_>>().join("/"), ..Self::on_disk(path) }
    }

    pub(crate) fn in_archive(archive: &Self, Member { name, bytes }: Member) -> Self {
        let name = name.replace('\\', "/").replace(char::is_control, "\u{fffd}");
        let path = format!("{}/{name}", archive.path.display()).into();
        Self { path, relative: name, member: Some(bytes) }
    }

    pub(crate) fn relative(&self) -> &str {
        &self.relative
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn is_in_archive(&self) -> bool {
        self.member.is_some()
    }

    pub(crate) fn name(&self) -> String {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy().into()
    }

    /// The name in lower case, without `.gz`.
    pub(crate) fn plain_name(&self) -> String {
        let name = self.name().to_lowercase();
        name.strip_suffix(".gz").unwrap_or(&name).into()
    }

    /// In lower case, looking past `.gz`.
    pub(crate) fn extension(&self) -> String {
        self.plain_name().rsplit_once('.').map_or("", |(_, extension)| extension).into()
    }

    /// Before decompression, or 0 if it is not known.
    pub(crate) fn size(&self) -> u64 {
        match &self.member {
            Some(bytes) => bytes.len() as u64,
            None => self.path.metadata().map_or(0, |metadata| metadata.len()),
        }
    }

    /// The file itself, if it can be read in any order. A pipe cannot.
    pub(crate) fn seekable(&self) -> Option<fs::File> {
        (self.member.is_none() && self.path.is_file()).then(|| open(&self.path).ok())?
    }

    pub(crate) fn load(&self, budget: Budget) -> Result<Vec<u8>> {
        let bytes = match &self.member {
            Some(bytes) => bytes.clone(),
            None => read(&self.path, budget)?,
        };
        if bytes.starts_with(GZIP) { gunzip(&bytes, budget) } else { Ok(bytes) }
    }
}

/// Every file that is read is opened here.
fn open(path: &Path) -> io::Result<fs::File> {
    fs::File::open(path).inspect(|_| note_read(path))
}

fn read(path: &Path, budget: Budget) -> Result<Vec<u8>> {
    let file = open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    budget.check_data(size)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(|error| unreadable(error.into()))?;
    // A pipe has no size until it has been read.
    let most = limits::FILE_BYTES.min(budget.bytes());
    file.take(most + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    budget.check_data(bytes.len() as u64)?;
    Ok(bytes)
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

/// Streams may follow each other, and zeros the last, as tapes and some servers pad them.
fn gunzip(compressed: &[u8], budget: Budget) -> Result<Vec<u8>> {
    let most = limits::expanded_bytes(compressed.len()).min(budget.bytes());
    let (mut rest, mut bytes) = (compressed, Vec::new());
    while rest.iter().any(|&byte| byte != 0) {
        let room = most + 1 - bytes.len() as u64;
        GzDecoder::new(&mut rest).take(room).read_to_end(&mut bytes).map_err(not_inflated)?;
        check_expansion(bytes.len() as u64, compressed.len())?;
        budget.check_data(bytes.len() as u64)?;
    }
    Ok(bytes)
}

pub(crate) fn check_expansion(bytes: u64, compressed: usize) -> Result<()> {
    let limit = limits::expanded_bytes(compressed);
    if bytes > limit {
        return Err(bad!(
            "it expands to more than {} MiB, the limit for a compressed file of its size; \
             decompress it first",
            limit >> 20
        ));
    }
    Ok(())
}

/// The output of a decompressor, up to `limit` bytes of it.
pub(crate) fn inflate(stream: impl Read, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(limit).read_to_end(&mut bytes).map_err(not_inflated)?;
    Ok(bytes)
}

fn not_inflated(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::OutOfMemory => unreadable(error),
        _ => Error::damaged(error),
    }
}

/// A file in a zip archive.
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

pub(crate) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub(crate) fn unzip(bytes: &[u8], budget: Budget) -> Result<Vec<Member>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(Error::damaged)?;
    limits::check_arrays(archive.len())?;
    let (mut total, mut not_arrays) = (0_u64, 0_u64);
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(Error::damaged)?;
        if ![CompressionMethod::Stored, CompressionMethod::Deflated].contains(&member.compression())
        {
            return Err(bad!(
                "the archive is packed with bzip2, LZMA or the like; unpack it first"
            ));
        }
        total = total.saturating_add(member.size());
        budget.check_data(total)?;
        // An adjacency matrix is nearly all zeros, and may well shrink a thousandfold.
        not_arrays += if member.name_raw().ends_with(b".npy") { 0 } else { member.size() };
    }
    check_expansion(not_arrays, bytes.len())?;
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(|error| {
            bad!("a member of the archive cannot be read ({error}); unpack it first")
        })?;
        if !member.is_dir() {
            let (name, size) = (String::from_utf8_lossy(member.name_raw()).into(), member.size());
            // Reading past the declared size makes the archive check its checksum.
            let bytes = inflate(member, size + 1)?;
            if bytes.len() as u64 != size {
                return Err(Error::damaged("a member of the archive is not of its declared size"));
            }
            members.push(Member { name, bytes });
        }
    }
    Ok(members)
}
