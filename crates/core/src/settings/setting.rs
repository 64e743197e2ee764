//! A setting that a message names, which each program spells in its own way.

use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;

static SPELLING: OnceLock<fn(&Setting) -> String> = OnceLock::new();

/// A setting, perhaps with a value, as a message names it. It displays in backticks, as a flag
/// unless the program has called [`spell_with`](Self::spell_with).
///
/// ```
/// use barycentre_core::Setting;
///
/// assert_eq!(Setting::ALIGN.to("match").to_string(), "`--align match`");
/// assert_eq!(Setting::named("sheet").to("Day 1").flag(), "--sheet \"Day 1\"");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// In lower case, with underscores between its words.
    pub name: &'static str,
    /// What the message would have it set to.
    pub value: SettingValue,
}

/// The value of a [`Setting`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SettingValue {
    /// Only the name is meant.
    Unsaid,
    /// A switch that is turned on.
    On,
    /// The answer to a question.
    Answer(bool),
    /// A number, or a letter that stands for one.
    Number(Cow<'static, str>),
    /// A string.
    Text(Cow<'static, str>),
}

#[allow(missing_docs, reason = "each is the setting of its name")]
impl Setting {
    pub const ALIGN: Self = Self::named("align");
    pub const BLOCKS: Self = Self::named("blocks");
    pub const ESTIMATOR: Self = Self::named("estimator");
    pub const LARGEST_COMPONENT: Self = Self::on("largest_component");
}

impl Setting {
    /// A setting by its name alone.
    pub const fn named(name: &'static str) -> Self {
        Self { name, value: SettingValue::Unsaid }
    }

    /// A switch, turned on.
    pub const fn on(name: &'static str) -> Self {
        Self { name, value: SettingValue::On }
    }

    /// A question, answered.
    pub const fn answer(name: &'static str, yes: bool) -> Self {
        Self { name, value: SettingValue::Answer(yes) }
    }

    /// A setting with a fixed string.
    pub const fn text(name: &'static str, text: &'static str) -> Self {
        Self { name, value: SettingValue::Text(Cow::Borrowed(text)) }
    }

    /// This setting with a string.
    #[must_use]
    pub fn to(&self, text: impl fmt::Display) -> Self {
        Self { name: self.name, value: SettingValue::Text(text.to_string().into()) }
    }

    /// This setting with a number.
    #[must_use]
    pub fn at(&self, number: impl fmt::Display) -> Self {
        Self { name: self.name, value: SettingValue::Number(number.to_string().into()) }
    }

    /// As it is typed in a shell.
    pub fn flag(&self) -> String {
        let is_plain = |letter: char| letter.is_alphanumeric() || "_-.,/:=".contains(letter);
        let flag = format!("--{}", self.name.replace('_', "-"));
        match &self.value {
            SettingValue::Unsaid | SettingValue::On => flag,
            SettingValue::Answer(yes) => format!("{flag} {}", if *yes { "yes" } else { "no" }),
            SettingValue::Text(text) if text.contains(['"', '$', '`', '\\', '!']) => {
                format!("{flag} '{}'", text.replace('\'', r"'\''"))
            }
            SettingValue::Text(text) if text.is_empty() || !text.chars().all(is_plain) => {
                format!("{flag} \"{text}\"")
            }
            SettingValue::Text(text) | SettingValue::Number(text) => format!("{flag} {text}"),
        }
    }

    /// Says how this program spells settings, such as by keywords. The first call decides.
    pub fn spell_with(spelling: fn(&Self) -> String) {
        SPELLING.get_or_init(|| spelling);
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", SPELLING.get().map_or_else(|| self.flag(), |spell| spell(self)))
    }
}
