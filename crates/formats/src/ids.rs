//! Node ids: their spelling and their order.

use std::borrow::Cow;
use std::cmp::Ordering;

use foldhash::HashMap;
use rayon::prelude::*;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::{Result, bad, quoted};
use crate::number;

/// Gives ids consecutive numbers in the order in which they come.
#[derive(Default)]
pub(crate) struct Numbering {
    ids: indexmap::IndexSet<Box<str>, foldhash::fast::RandomState>,
    /// One more than the number of each small integer seen, which spares most ids their hashing.
    integers: Vec<u32>,
}

impl Numbering {
    #[inline]
    pub(crate) fn number(&mut self, id: &str) -> u32 {
        let Some(integer) = small_integer(id) else { return self.look_up(id) };
        if integer >= self.integers.len() {
            self.integers.resize(integer + 1, 0);
        }
        if self.integers[integer] == 0 {
            self.integers[integer] = self.look_up(id) + 1;
        }
        self.integers[integer] - 1
    }

    fn look_up(&mut self, id: &str) -> u32 {
        self.ids.get_index_of(id).unwrap_or_else(|| self.ids.insert_full(id.into()).0) as u32
    }

    /// The number of an id that has one.
    pub(crate) fn get(&self, id: &str) -> Option<u32> {
        self.ids.get_index_of(id).map(|number| number as u32)
    }

    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = &str> {
        self.ids.iter().map(|id| &**id)
    }
}

/// The value of up to six digits with no leading zero.
#[inline]
fn small_integer(id: &str) -> Option<usize> {
    let append = |value: usize, digit: u8| {
        digit.is_ascii_digit().then(|| 10 * value + usize::from(digit - b'0'))
    };
    let is_plain = matches!(id.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) && id.len() <= 6;
    if is_plain { id.bytes().try_fold(0, append) } else { None }
}

/// The id with its accents composed, so that text that looks the same is the same.
pub(crate) fn composed(id: &str) -> Cow<'_, str> {
    if id.is_ascii() || is_nfc(id) { id.into() } else { id.nfc().collect::<String>().into() }
}

pub(crate) fn index(nodes: &[String]) -> HashMap<&str, u32> {
    nodes.iter().map(String::as_str).zip(0..).collect()
}

/// The distinct ids in natural order.
pub(crate) fn sorted(ids: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    let mut ids: Vec<String> = ids.into_iter().map(Into::into).collect();
    ids.par_sort_unstable_by(|a, b| natural_order(a, b));
    ids.dedup();
    ids
}

/// Orders runs of digits by value: -3, 2, 007, 7, 10, day2, day10. Only equal texts tie.
pub(crate) fn natural_order(a: &str, b: &str) -> Ordering {
    let by_value = match (negated(a), negated(b)) {
        (Some(a), Some(b)) => runs(b).cmp(runs(a)),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => runs(a).cmp(runs(b)),
    };
    by_value.then_with(|| a.cmp(b))
}

fn negated(id: &str) -> Option<&str> {
    id.strip_prefix('-').filter(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Run<'a> {
    Number { length: usize, digits: &'a [u8] },
    Text(&'a [u8]),
}

fn runs(id: &str) -> impl Iterator<Item = Run<'_>> {
    id.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|run| {
        if !run[0].is_ascii_digit() {
            return Run::Text(run);
        }
        let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
        Run::Number { length: digits.len(), digits }
    })
}

fn is_integer(id: &str) -> bool {
    id.strip_prefix('-').unwrap_or(id).bytes().all(|byte| byte.is_ascii_digit())
}

/// An id that is no integer where at least half are, such as `NaN` or `1.0E+01`.
pub(crate) fn stray(nodes: &[String]) -> Option<&str> {
    let integers = nodes.iter().filter(|id| is_integer(id)).count();
    let stray = nodes.iter().find(|id| !is_integer(id));
    stray.filter(|_| 2 * integers >= nodes.len()).map(String::as_str)
}

/// Two ids that differ only as slips of typing do: in letter case, width, or a final `.` or `.0`.
pub(crate) fn lookalikes(nodes: &[String]) -> Option<(&str, &str)> {
    if nodes.iter().all(|id| is_integer(id)) {
        return None;
    }
    let mut seen = HashMap::default();
    nodes.iter().find_map(|id| {
        let bare = id.trim().trim_end_matches(".0").trim_end_matches('.');
        let key: String = bare.nfkc().flat_map(char::to_lowercase).collect();
        seen.insert(key, id.as_str()).map(|earlier| (earlier, id.as_str()))
    })
}

/// Whether ids only count: the prefix, then 0, 1, 2, ... or 1, 2, 3, ...
pub(crate) fn are_counted<'a>(ids: impl Iterator<Item = &'a str>, prefix: &str) -> bool {
    let mut numbers = ids.map(|id| id.strip_prefix(prefix)?.parse::<usize>().ok());
    let Some(Some(first @ (0 | 1))) = numbers.next() else { return false };
    numbers.zip(first + 1..).all(|(number, expected)| number == Some(expected))
}

/// The first id that comes a second time.
pub(crate) fn repeated(ids: &[String]) -> Option<&str> {
    let mut seen = foldhash::HashSet::default();
    ids.iter().map(String::as_str).find(|id| !seen.insert(*id))
}

/// Refuses what a spreadsheet has in place of a name that it could not work out.
pub(crate) fn check_cells(ids: &[String]) -> Result<()> {
    match ids.iter().find(|id| number::is_error(id) || id.starts_with(number::UNSAVED)) {
        Some(id) => Err(bad!("{} is an error value, not a name; correct that cell", quoted(id))),
        None => Ok(()),
    }
}

/// The whole number that a program printed as a float, such as `2.0` or R's `1e+05`.
pub(crate) fn unfloated(id: &str) -> Option<String> {
    let is_float = id.trim_end_matches('0').ends_with('.') && id.ends_with('0')
        || id.to_lowercase().contains("e+");
    let value: f64 = id.parse().ok().filter(|_| is_float)?;
    (value.fract() == 0.0 && value.abs() < 1e15).then(|| value.to_string())
}

/// Whether all ids are whole numbers, of which only some are printed as floats. Among other ids,
/// `2.0` may well be a name of its own.
pub(crate) fn mix_floats<'a>(ids: impl Iterator<Item = &'a str>) -> bool {
    let (mut has_integers, mut has_floats) = (false, false);
    for id in ids {
        if is_integer(id) {
            has_integers = true;
        } else if unfloated(id).is_some() {
            has_floats = true;
        } else if !number::is_missing(id) {
            return false;
        }
    }
    has_integers && has_floats
}
