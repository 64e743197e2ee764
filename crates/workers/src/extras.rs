//! The numbers and arrays that a method hands to the user's measures, beside its estimate.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::matrix_file::MatrixFile;

/// A method's extras. They pass from the method to a measure unread, so they may be infinite or NaN.
#[derive(Default)]
pub struct Extras {
    pub(crate) layouts: Vec<Layout>,
    /// The values of one extra after another, each with its last index running fastest.
    values: Vec<f64>,
}

/// What a reply or a request says of one extra.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Layout {
    name: String,
    /// The length of each dimension. A single number has none.
    shape: Vec<usize>,
    #[serde(default, rename = "type")]
    element: Element,
}

/// What an extra's values were before they were written as floats.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum Element {
    #[default]
    Real,
    Integer,
    Logical,
}

impl Extras {
    /// Extras that are single numbers, each with its name.
    pub fn from_numbers<'a>(numbers: impl IntoIterator<Item = (&'a str, f64)>) -> Self {
        let mut extras = Self::default();
        for (name, value) in numbers {
            extras.layouts.push(Layout {
                name: name.into(),
                shape: Vec::new(),
                element: Element::Real,
            });
            extras.values.push(value);
        }
        extras
    }

    /// Reads the values of the extras that have these `layouts`.
    pub(crate) fn read(layouts: &[Layout], file: &mut MatrixFile) -> Result<Self> {
        let mut values = Vec::new();
        for Layout { shape, .. } in layouts {
            let length = shape.iter().fold(1, |length: usize, &side| length.saturating_mul(side));
            values.extend(file.values(length)?);
        }
        Ok(Self { layouts: layouts.to_vec(), values })
    }

    /// Writes the values as they were read.
    pub(crate) fn write_values(&self, out: &mut impl Write) -> io::Result<()> {
        self.values.iter().try_for_each(|value| out.write_all(&value.to_le_bytes()))
    }
}
