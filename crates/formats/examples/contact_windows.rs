//! Cuts a small contact list into ten-minute graphs and saves the last as GraphML.
//!
//! `cargo run -p barycentre-formats --example contact_windows`

use std::fs;

use barycentre_formats::{ReadOptions, read, write_graph};

const CONTACTS: &str = "\
time,source,target
2024-03-01 09:01,ann,bob
2024-03-01 09:04,bob,cy
2024-03-01 09:12,ann,cy
2024-03-01 09:35,cy,dee
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let input = folder.path().join("contacts.csv");
    fs::write(&input, CONTACTS)?;

    let mut options = ReadOptions::default();
    options.window = Some("10min".parse()?);
    options.from = Some("09:00".parse()?);
    let sample = read(&[input], &options)?;

    for warning in &sample.warnings {
        eprintln!("warning: {warning}");
    }
    for window in &sample.graphs {
        println!("{}: {:?} have degrees {:?}", window.name, window.nodes, window.graph.degrees());
    }
    if let Some(last) = sample.graphs.last() {
        let output = folder.path().join("last.graphml");
        write_graph(&output, &last.nodes, &last.graph)?;
        print!("{}", fs::read_to_string(output)?);
    }
    Ok(())
}
