//! Settings in messages, as a config would have them.

use barycentre_analysis::ReadingArgs;
use barycentre_core::{Setting, SettingValue};

/// What no key sets stays a flag.
pub fn as_key(setting: &Setting) -> String {
    let (key, is_list) = match setting.name {
        "estimator" => ("estimators".into(), true),
        "align" => ("sweep.align".into(), true),
        "blocks" => ("blocks".into(), false),
        name if ReadingArgs::has_key(name) => (format!("reading.{name}"), false),
        _ => return setting.flag(),
    };
    let value = match &setting.value {
        SettingValue::On => "true".into(),
        SettingValue::Answer(yes) => yes.to_string(),
        SettingValue::Number(number) => number.to_string(),
        SettingValue::Text(text) => toml::Value::from(&**text).to_string(),
        _ => return key,
    };
    if is_list { format!("{key} = [{value}]") } else { format!("{key} = {value}") }
}
