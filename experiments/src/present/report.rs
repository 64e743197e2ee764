//! `report.html`: one page that needs no other file.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::html::{escape_html, prose_html};
use super::text_table::TextTable;
use crate::figures::Figure;

/// A page that opens with its answer, its warnings and its first figure, in whatever order they
/// were added. All text is escaped on the way in.
#[derive(Default)]
pub struct Report {
    title: String,
    answer: String,
    warnings: String,
    figure: String,
    body: String,
}

impl Report {
    pub fn new(title: &str) -> Self {
        Self { title: escape_html(title), ..Self::default() }
    }

    pub fn answer(&mut self, text: &str) {
        self.answer += &format!("<p class=\"answer\">{}</p>\n", prose_html(text));
    }

    pub fn warning(&mut self, text: &str) {
        self.warnings += &format!("<p class=\"warning\">{}</p>\n", prose_html(text));
    }

    pub fn heading(&mut self, text: &str) {
        self.body += &format!("<h2>{}</h2>\n", escape_html(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", prose_html(text));
    }

    pub fn facts(&mut self, facts: &[(&str, String)]) {
        let fact = |(name, value): &(&str, String)| {
            format!("<dt>{}</dt><dd>{}</dd>\n", escape_html(name), prose_html(value))
        };
        self.body += &format!("<dl>\n{}</dl>\n", facts.iter().map(fact).collect::<String>());
    }

    pub fn table(&mut self, table: &TextTable) {
        self.body += &format!("<div class=\"wide\">{}</div>\n", table.html());
    }

    /// What `fill` adds is folded away. A browser's search still finds it.
    pub fn folded(&mut self, title: &str, fill: impl FnOnce(&mut Self)) {
        self.body += &format!("<details><summary>{}</summary>\n", escape_html(title));
        fill(self);
        self.body += "</details>\n";
    }

    pub fn figures(&mut self, figures: &[Figure]) {
        for Figure { svg, caption, spots, .. } in figures {
            let (data, caption) = (BASE64_STANDARD.encode(svg), escape_html(caption));
            let spot = |((x, y), name): &((f64, f64), String)| {
                let (x, y, name) = (100.0 * x, 100.0 * y, escape_html(name));
                format!(
                    "<i class=\"spot\" tabindex=\"0\" style=\"left:{x:.2}%;top:{y:.2}%\"><span>{name}</span></i>\n"
                )
            };
            let hint = if spots.is_empty() { "" } else { " Point at a marker for its name." };
            *(if self.figure.is_empty() { &mut self.figure } else { &mut self.body }) += &format!(
                "<figure><div class=\"sheet\"><img alt=\"{caption}\" src=\"data:image/svg+xml;base64,{data}\">\n\
                 {}</div><figcaption>{caption}{hint}</figcaption></figure>\n",
                spots.iter().map(spot).collect::<String>()
            );
        }
    }

    /// The whole page, which ends with its provenance.
    pub fn finish(&mut self, provenance: &str) -> String {
        self.folded("Provenance", |page| {
            page.body += &format!("<pre>{}</pre>", escape_html(provenance))
        });
        let (Self { title, answer, warnings, figure, body }, style) =
            (self, include_str!("report.css"));
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{style}</style>\n\
             <h1>{title}</h1>\n{answer}{warnings}{figure}{body}</html>\n"
        )
    }
}
