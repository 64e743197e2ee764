//! Users' text inside a page.

use crate::console::printable;

pub fn escape_html(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// A sentence of ours, in which backticks mark code.
pub fn prose_html(text: &str) -> String {
    let parts: Vec<String> = text.split('`').map(escape_html).collect();
    if parts.len().is_multiple_of(2) {
        return parts.join("`");
    }
    let pair = |two: &[String]| match two {
        [words, code] => format!("{words}<code>{code}</code>"),
        last => last.concat(),
    };
    parts.chunks(2).map(pair).collect()
}
