//! Runs of binary numbers of any type and byte order, read in place.

use crate::error::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy)]
pub(super) struct Numbers<'a> {
    bytes: &'a [u8],
    kind: Kind,
    /// Bytes in a number.
    size: usize,
    is_big_endian: bool,
}

impl<'a> Numbers<'a> {
    /// `None` for a size that the kind does not come in.
    pub(super) fn new(
        bytes: &'a [u8],
        kind: Kind,
        size: usize,
        is_big_endian: bool,
    ) -> Option<Self> {
        let is_known = matches!(size, 2 | 4 | 8) || size == 1 && kind != Kind::Float;
        is_known.then_some(Self { bytes, kind, size, is_big_endian })
    }

    pub(super) fn len(self) -> usize {
        self.bytes.len() / self.size
    }

    /// The number at a place below [`Self::len`].
    #[inline]
    pub(super) fn get(self, place: usize) -> f64 {
        let bytes = &self.bytes[place * self.size..][..self.size];
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        };
        let unused = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (Kind::Unsigned, _) => bits as f64,
            (Kind::Signed, _) => ((bits << unused) as i64 >> unused) as f64,
            (Kind::Float, 2) => half(bits as u16),
            (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
        }
    }

    pub(super) fn iter(self) -> impl Iterator<Item = f64> + 'a {
        (0..self.len()).map(move |place| self.get(place))
    }

    /// The number at any place, as a size or an index below `bound`.
    #[inline]
    pub(super) fn index(self, place: usize, bound: usize) -> Result<usize> {
        let value = if place < self.len() { self.get(place) } else { -1.0 };
        if (0.0..bound as f64).contains(&value) && value.fract() == 0.0 {
            Ok(value as usize)
        } else {
            Err(Error::damaged("an index or a size is missing or out of range"))
        }
    }

    pub(super) fn sizes(self) -> Result<Vec<usize>> {
        const MOST_AXES: usize = 64;
        if self.len() > MOST_AXES {
            return Err(Error::damaged("an array has too many axes"));
        }
        (0..self.len()).map(|place| self.index(place, usize::MAX)).collect()
    }
}

/// An IEEE 754 number of 16 bits.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 0x1f), f64::from(bits & 0x3ff) / 1024.0);
    let magnitude = match exponent {
        0 => fraction * 2_f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1.0 + fraction) * 2_f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
