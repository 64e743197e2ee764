//! Why a file could not be read or written.

use std::fmt;
use std::path::{Path, PathBuf};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read or written. It displays the file, the place in it, the cause
/// and the remedy.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Default)]
struct Details {
    file: Option<PathBuf>,
    place: Option<String>,
    message: String,
    bad_input: bool,
    is_of_sample: bool,
    is_empty: bool,
}

impl Error {
    /// Whether the input or the options are at fault, rather than, say, a full disk.
    pub fn is_bad_input(&self) -> bool {
        self.0.bad_input
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), bad_input: true, ..Details::default() }))
    }

    pub(crate) fn failure(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    /// A file with no edges. Among others, it is only a graph with none.
    pub(crate) fn empty(message: &str) -> Self {
        let mut error = Self::input(message);
        error.0.is_empty = true;
        error
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty
    }

    /// A binary file that breaks the rules of its format.
    pub(crate) fn damaged(cause: impl fmt::Display) -> Self {
        Self::input(format!("the file is damaged or cut short ({cause}); save or copy it again"))
    }

    /// Blames the sample, not the file that one thread or another happened to be reading.
    pub(crate) fn of_sample(mut self) -> Self {
        self.0.is_of_sample = true;
        self
    }

    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        if !self.0.is_of_sample {
            self.0.file.get_or_insert_with(|| file.into());
        }
        self
    }

    /// Names a place in the file, around any place that is already named.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        if !self.0.is_of_sample {
            let inner = self.0.place.map(|inner| format!(", {inner}")).unwrap_or_default();
            self.0.place = Some(format!("{place}{inner}"));
        }
        self
    }

    /// Names the line that holds a byte of `text`, so that no reader has to count lines.
    pub(crate) fn at_offset(self, text: impl AsRef<[u8]>, offset: usize) -> Self {
        if self.0.place.is_some() {
            return self;
        }
        let text = text.as_ref();
        let breaks = memchr::memchr_iter(b'\n', &text[..offset.min(text.len())]).count();
        self.at(format_args!("line {}", breaks + 1))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.file, &self.0.place) {
            (Some(file), Some(place)) => write!(f, "{}, {place}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(place)) => write!(f, "{place}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<barycentre_core::Error> for Error {
    fn from(error: barycentre_core::Error) -> Self {
        Self::input(error.to_string())
    }
}

/// An [`Error`] of bad input, from a format string.
macro_rules! bad {
    ($($message:tt)*) => { $crate::error::Error::input(format!($($message)*)) };
}
pub(crate) use bad;

/// Text from a file, made short and harmless for a message.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", shown(text))
}

/// The same without the backticks, as the value of a setting.
pub(crate) fn shown(text: &str) -> String {
    const LONGEST: usize = 60;
    let printable = |letter: char| if letter.is_control() { '\u{fffd}' } else { letter };
    let more = text.chars().nth(LONGEST).map(|_| '…');
    text.chars().take(LONGEST).map(printable).chain(more).collect()
}

/// The first few of some names, for a message.
pub(crate) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> = names.by_ref().take(12).map(|name| quoted(name.as_ref())).collect();
    if names.next().is_some() {
        shown.push("…".into());
    }
    if shown.is_empty() { "none".into() } else { shown.join(", ") }
}
