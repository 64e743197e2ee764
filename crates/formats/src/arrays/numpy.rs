//! NumPy's `.npy` and `.npz`, and the sparse matrices that SciPy keeps in the latter.
//!
//! A header has three fixed keys, so it needs no parser of Python, and the data is used in place
//! by the same code as MATLAB's. Pickled objects are never loaded.

use std::io::Cursor;

use zip::ZipArchive;

use super::numbers::{Kind, Numbers};
use super::value::{Dense, Order, Places, Sparse, Value, Variable, element_count};
use crate::error::{Error, Result, bad, quoted};
use crate::{file, limits};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

pub(super) fn array(bytes: &[u8]) -> Result<Value<'_>> {
    let broken = || Error::damaged("the header of a NumPy array cannot be read");
    let (header, data) = split_header(bytes).ok_or_else(broken)?;
    let shape = shape(header).ok_or_else(broken)?;
    let order = match field(header, "fortran_order") {
        Some(value) if value.starts_with("True") => Order::NumPyFortran,
        Some(value) if value.starts_with("False") => Order::NumPy,
        _ => return Err(broken()),
    };
    let descr = field(header, "descr").ok_or_else(broken)?;
    let Some((is_big_endian, letter, size)) = data_type(descr) else {
        return Ok(Value::Other("Python objects or records"));
    };
    let kind = match letter {
        b'f' => Kind::Float,
        b'i' => Kind::Signed,
        b'u' | b'b' => Kind::Unsigned,
        b'S' => return text(data, &shape, size, 1, is_big_endian),
        b'U' => return text(data, &shape, size, 4, is_big_endian),
        b'c' => return Ok(Value::Other("complex numbers")),
        _ => return Ok(Value::Other("not numbers")),
    };
    match Numbers::new(data, kind, size, is_big_endian) {
        Some(numbers) => Dense::new(shape, numbers, order).map(Value::Dense),
        None => Ok(Value::Other("numbers of more than 64 bits")),
    }
}

fn split_header(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (length, rest) = match bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    Some((str::from_utf8(header).ok()?, data))
}

/// The header from the value of a key on.
fn field<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = header.split_once(key)?;
    Some(rest.split_once(':')?.1.trim_start())
}

fn shape(header: &str) -> Option<Vec<usize>> {
    let (lengths, _) = field(header, "shape")?.strip_prefix('(')?.split_once(')')?;
    // Python 2 wrote an L after a long integer.
    let lengths = lengths.split(',').map(|length| length.trim().trim_end_matches('L'));
    lengths.filter(|length| !length.is_empty()).take(64).map(|length| length.parse().ok()).collect()
}

/// Whether it is big-endian, its letter and its size, from such as `'<f8'`.
fn data_type(descr: &str) -> Option<(bool, u8, usize)> {
    let code = descr.strip_prefix(['\'', '"'])?.split(['\'', '"']).next()?;
    let size = code.get(2..)?.parse().ok()?;
    Some((code.starts_with('>'), code.as_bytes()[1], size))
}

/// Strings of `length` characters, of `size` bytes each, padded with zeros.
fn text(
    data: &[u8],
    shape: &[usize],
    length: usize,
    size: usize,
    is_big_endian: bool,
) -> Result<Value<'static>> {
    let expected = element_count(&[shape, &[length, size]].concat());
    if expected != Some(data.len()) {
        return Err(Error::damaged("an array's data does not fit its shape"));
    }
    let string = |bytes: &[u8]| -> String {
        let codes = Numbers::new(bytes, Kind::Unsigned, size, is_big_endian)
            .into_iter()
            .flat_map(Numbers::iter);
        codes
            .filter_map(|code| char::from_u32(code as u32))
            .take_while(|&letter| letter != '\0')
            .collect()
    };
    limits::check_nodes(element_count(shape).unwrap_or(usize::MAX))?;
    Ok(Value::Text(data.chunks(length.saturating_mul(size).max(1)).map(string).collect()))
}

/// The name and the bytes of each array in an archive.
pub(super) fn unzip(bytes: &[u8]) -> Result<Vec<(String, Vec<u8>)>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(Error::damaged)?;
    limits::check_arrays(archive.len())?;
    let mut total = 0_u64;
    for index in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(index).map_err(Error::damaged)?.size());
    }
    limits::check_bytes(total)?;
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(Error::damaged)?;
        let (name, size) = (String::from_utf8_lossy(member.name_raw()).into_owned(), member.size());
        let Some(name) = name.strip_suffix(".npy") else {
            return Err(bad!(
                "the archive holds {}, which is no NumPy array; unpack it first",
                quoted(&name)
            ));
        };
        // Reading past the declared size makes the archive check its checksum.
        members.push((name.into(), file::inflate(member, size + 1)?));
    }
    Ok(members)
}

pub(super) fn variables(members: &[(String, Vec<u8>)]) -> Result<Vec<Variable<'_>>> {
    let variables = members.iter().map(|(name, bytes)| {
        let value = array(bytes).map_err(|error| error.at(quoted(name)))?;
        Ok(Variable { name: name.clone(), value })
    });
    let variables: Vec<_> = variables.collect::<Result<_>>()?;
    match variables.iter().find(|variable| variable.name == "format") {
        Some(Variable { value: Value::Text(format), .. })
            if variables.iter().any(|other| other.name == "shape") =>
        {
            let value = Value::Sparse(sparse(&format.concat(), &variables)?);
            Ok(vec![Variable { name: String::new(), value }])
        }
        _ => Ok(variables),
    }
}

fn sparse<'a>(format: &str, variables: &[Variable<'a>]) -> Result<Sparse<'a>> {
    let numbers = |name: &str| match variables.iter().find(|variable| variable.name == name) {
        Some(Variable { value: Value::Dense(dense), .. }) => Ok(dense.numbers),
        _ => {
            Err(bad!("the sparse matrix lacks real numbers as its `{name}`; save it again as CSR"))
        }
    };
    let places = match format {
        "csr" => Places::ByRow { starts: numbers("indptr")?, columns: numbers("indices")? },
        "csc" => Places::ByColumn { starts: numbers("indptr")?, rows: numbers("indices")? },
        "coo" => Places::Coordinates { rows: numbers("row")?, columns: numbers("col")? },
        _ => {
            return Err(bad!(
                "the sparse format {} is not read; save it with `.tocsr()`",
                quoted(format)
            ));
        }
    };
    let shape = numbers("shape")?
        .sizes()?
        .try_into()
        .map_err(|_| bad!("the sparse array is not a matrix"))?;
    Ok(Sparse { shape, places, values: numbers("data")? })
}
