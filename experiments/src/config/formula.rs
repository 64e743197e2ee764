//! Formulas such as `c * log(n)^2 / n`, read as a paper means them.
//!
//! Expression crates disagree with papers in ways that give wrong numbers in silence: `log` in
//! base 10, `-x^2` as `(-x)^2`, or `1/2` as 0. Hence this small parser.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::names::suggestion;

/// It bounds the depth of the recursion too.
const MAX_LENGTH: usize = 500;

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

const UNARY: [(&str, Unary); 8] = [
    ("log", f64::ln),
    ("ln", f64::ln),
    ("log2", f64::log2),
    ("log10", f64::log10),
    ("sqrt", f64::sqrt),
    ("exp", f64::exp),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
];

/// Unlike `f64::min` and `f64::max`, these do not hide a NaN.
const BINARY: [(&str, Binary); 2] = [
    ("min", |a, b| if a < b || a.is_nan() { a } else { b }),
    ("max", |a, b| if a > b || a.is_nan() { a } else { b }),
];

#[derive(Clone, Debug)]
pub struct Formula {
    text: String,
    root: Term,
}

#[derive(Clone, Debug)]
enum Term {
    Number(f64),
    Variable(String),
    Unary(Unary, Box<Term>),
    Binary(Binary, Box<[Term; 2]>),
}

impl Formula {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.len() > MAX_LENGTH {
            return Err(format!("the formula is longer than {MAX_LENGTH} characters; shorten it"));
        }
        let mut parser = Parser { rest: text };
        let root = parser.sum().and_then(|root| match parser.rest.trim() {
            "" => Ok(root),
            _ => Err("an operator is missing; write a product with *, and 0.5 with a point".into()),
        });
        let column = text[..text.len() - parser.rest.len()].chars().count() + 1;
        let root = root.map_err(|cause| format!("at character {column} of `{text}`: {cause}"))?;
        Ok(Self { text: text.into(), root })
    }

    pub fn value(&self, variables: &[(&str, f64)]) -> Result<f64, String> {
        self.root.value(variables)
    }

    pub fn uses(&self, variable: &str) -> bool {
        self.root.uses(variable)
    }
}

impl Term {
    fn uses(&self, variable: &str) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Variable(name) => name == variable,
            Self::Unary(_, term) => term.uses(variable),
            Self::Binary(_, terms) => terms.iter().any(|term| term.uses(variable)),
        }
    }

    fn value(&self, variables: &[(&str, f64)]) -> Result<f64, String> {
        Ok(match self {
            Self::Number(value) => *value,
            Self::Unary(apply, term) => apply(term.value(variables)?),
            Self::Binary(apply, terms) => {
                apply(terms[0].value(variables)?, terms[1].value(variables)?)
            }
            Self::Variable(name) => match variables.iter().find(|(known, _)| known == name) {
                Some((_, value)) => *value,
                None if name == "c" => {
                    return Err("`c` needs model.scale, and is defined only inside a block".into());
                }
                None => {
                    let known: Vec<&str> = variables.iter().map(|variable| variable.0).collect();
                    return Err(format!("unknown variable `{name}`. {}", suggestion(name, &known)));
                }
            },
        })
    }

    fn binary(apply: Binary, left: Self, right: Self) -> Self {
        Self::Binary(apply, Box::new([left, right]))
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(format!("`{token}` is missing")) }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// Operands joined from the left by operators of one precedence.
    fn chain(
        &mut self,
        operators: [(&str, Binary); 2],
        operand: fn(&mut Self) -> Result<Term, String>,
    ) -> Result<Term, String> {
        let mut term = operand(self)?;
        while let Some((_, apply)) = operators.iter().find(|(token, _)| self.eat(token)) {
            term = Term::binary(*apply, term, operand(self)?);
        }
        Ok(term)
    }

    fn sum(&mut self) -> Result<Term, String> {
        self.chain([("+", |a, b| a + b), ("-", |a, b| a - b)], Self::product)
    }

    fn product(&mut self) -> Result<Term, String> {
        self.chain([("*", |a, b| a * b), ("/", |a, b| a / b)], Self::signed_power)
    }

    fn signed_power(&mut self) -> Result<Term, String> {
        if self.eat("-") {
            return Ok(Term::Unary(|x| -x, Box::new(self.signed_power()?)));
        }
        let base = self.atom()?;
        if self.eat("^") || self.eat("**") {
            return Ok(Term::binary(f64::powf, base, self.signed_power()?));
        }
        Ok(base)
    }

    fn atom(&mut self) -> Result<Term, String> {
        if self.eat("(") {
            let inner = self.sum()?;
            return self.expect(")").map(|()| inner);
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let number = |length| Some((length, self.rest.get(..length)?.parse().ok()?));
            let (length, value) =
                (1..=self.rest.len()).rev().find_map(number).ok_or("not a number")?;
            self.take(length);
            return Ok(Term::Number(value));
        }
        let length = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        match self.take(length.unwrap_or(self.rest.len())) {
            "" => Err("a number, a name or `(` is missing".into()),
            name if self.eat("(") => self.call(name),
            name => Ok(Term::Variable(name.into())),
        }
    }

    fn call(&mut self, name: &str) -> Result<Term, String> {
        let first = self.sum()?;
        let term = if let Some((_, apply)) = UNARY.iter().find(|function| function.0 == name) {
            Term::Unary(*apply, Box::new(first))
        } else if let Some((_, apply)) = BINARY.iter().find(|function| function.0 == name) {
            self.expect(",")?;
            Term::binary(*apply, first, self.sum()?)
        } else {
            let known = [&UNARY.map(|f| f.0)[..], &BINARY.map(|f| f.0)].concat();
            return Err(format!("unknown function `{name}`. {}", suggestion(name, &known)));
        };
        self.expect(")").map(|()| term)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

impl TryFrom<&toml::Value> for Formula {
    type Error = String;

    fn try_from(value: &toml::Value) -> Result<Self, String> {
        match value {
            toml::Value::String(text) => Self::parse(text),
            toml::Value::Integer(number) => Self::parse(&number.to_string()),
            toml::Value::Float(number) if number.is_finite() => Self::parse(&number.to_string()),
            other => Err(format!("`{other}` is neither a number nor a formula in quotes")),
        }
    }
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::try_from(&toml::Value::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<f64, String> {
        Formula::parse(text)?.value(&[("n", 100.0)])
    }

    #[test]
    fn formulas_mean_what_a_paper_means() {
        let log = 100f64.ln();
        for (text, expected) in [
            ("3 * log(n)^2 / n", 3.0 * log * log / 100.0),
            ("-2^2", -4.0),
            ("2^3**2", 512.0),
            ("n^-1/2", 0.005),
            ("1 - 2 - 3", -4.0),
            ("min(1, 2.5e-1 * sqrt(n)) + max(.5, 1/4)", 1.5),
        ] {
            assert!((value(text).unwrap() - expected).abs() < 1e-14, "{text}");
        }
        assert!(value("min(1, log(-n))").unwrap().is_nan());
    }

    #[test]
    fn mistakes_are_named() {
        for (text, cause) in [
            ("2 log(n)", "character 3"),
            ("0,5", "with a point"),
            ("(1", "`)` is missing"),
            ("lgo(n)", "unknown function"),
            ("1 / N", "Did you mean `n`"),
            ("", "is missing"),
            (&"(".repeat(5_000), "longer than"),
        ] {
            assert!(value(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
