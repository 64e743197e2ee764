//! Which variables of a file hold the graphs.

use super::value::{Value, Variable};
use crate::error::{Result, bad, listed, quoted};
use crate::ids::natural_order;
use crate::reader::Reader;

pub(super) fn choose<'a, 'b>(
    variables: &'a [Variable<'b>],
    reader: &mut Reader,
) -> Result<Vec<&'a Variable<'b>>> {
    let is_named = variables.iter().any(|variable| !variable.name.is_empty());
    if let Some(name) = reader.options.variable.as_ref().filter(|_| is_named) {
        return named(variables, name).map(|variable| vec![variable]);
    }
    let mut candidates: Vec<_> =
        variables.iter().filter(|variable| variable.value.graph_count().is_some()).collect();
    if candidates.is_empty() {
        return Err(bad!(
            "it holds no square matrix of real numbers, nor a stack of them ({}); \
             save adjacency matrices",
            summary(variables)
        ));
    }
    if are_numbered(&candidates) {
        candidates.sort_by(|a, b| natural_order(&a.name, &b.name));
        return Ok(candidates);
    }
    let Some(chosen) = only_binary(&candidates) else {
        let candidates = summary(candidates);
        return Err(bad!(
            "several variables may hold the graphs ({candidates}); choose with `--variable`"
        ));
    };
    let others =
        listed(candidates.iter().map(|other| &other.name).filter(|name| **name != chosen.name));
    let detail = format!(
        "{} was read as it has only 0 and 1, not {others}; `--variable` chooses",
        quoted(&chosen.name)
    );
    reader.warn("files with a choice of variables", 1, &detail);
    Ok(vec![chosen])
}

fn named<'a, 'b>(variables: &'a [Variable<'b>], name: &str) -> Result<&'a Variable<'b>> {
    match variables.iter().find(|variable| variable.name == name) {
        Some(variable) if variable.value.graph_count().is_some() => Ok(variable),
        Some(variable) => Err(bad!(
            "`--variable`: {} is not a square matrix, nor a stack or cells of them",
            summary([variable])
        )),
        None => Err(bad!("`--variable`: there is no {} ({})", quoted(name), summary(variables))),
    }
}

/// Whether the names differ in a final number at most, as `arr_0` and `arr_1` do.
fn are_numbered(variables: &[&Variable]) -> bool {
    fn stem<'a>(variable: &'a Variable) -> Option<&'a str> {
        let stem = variable.name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        (stem.len() < variable.name.len()).then_some(stem)
    }
    variables.windows(2).all(|pair| stem(pair[0]).is_some() && stem(pair[0]) == stem(pair[1]))
}

/// Among arrays of one shape, the only one of zeros and ones: graphs, kept beside their counts.
fn only_binary<'a, 'b>(variables: &[&'a Variable<'b>]) -> Option<&'a Variable<'b>> {
    let Value::Dense(first) = &variables.first()?.value else { return None };
    let mut binary = Vec::new();
    for &variable in variables {
        match &variable.value {
            Value::Dense(dense) if dense.shape == first.shape => {
                binary.extend(dense.is_binary().then_some(variable))
            }
            _ => return None,
        }
    }
    binary.first().copied().filter(|_| binary.len() == 1)
}

pub(super) fn summary<'a, 'b: 'a>(variables: impl IntoIterator<Item = &'a Variable<'b>>) -> String {
    let describe = |Variable { name, value }: &Variable| match name.as_str() {
        "" => value.describe(),
        _ => format!("{}: {}", quoted(name), value.describe()),
    };
    let shown: Vec<_> = variables.into_iter().take(20).map(describe).collect();
    if shown.is_empty() { "no variables".into() } else { shown.join(", ") }
}
