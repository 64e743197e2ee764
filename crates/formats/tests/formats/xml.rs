//! GraphML and GEXF.

use crate::support::*;

const NODES: &str = r#"<node id="z"/><node id="a"/><node id="m"/>"#;

fn graphml(keys: &str, body: &str) -> String {
    format!("<graphml>{keys}\n<graph>{NODES}{body}</graph></graphml>")
}

#[test]
fn a_default_weight_applies() {
    let key = r#"<key id="k" for="edge" attr.name="Weight"><default>2.5</default></key>"#;
    let edges = r#"<edge source="z" target="a"/><edge source="a" target="m"><data key="k"> 4 </data></edge>"#;
    assert_eq!(shown(read_bytes(graphml(key, edges))), "z a m: z-a=2.5 a-m=4");
}

#[test]
fn another_attribute_can_be_the_weight() {
    let text = format!(
        r#"<gexf><graph><attributes class="edge"><attribute id="0" title="calls" type="long"/></attributes>
        <edges><edge source="z" target="m"><attvalues><attvalue for="0" value="7"/></attvalues></edge></edges>
        <nodes>{NODES}</nodes></graph></gexf>"#
    );
    warns(&read_bytes(&text).unwrap(), "--weight");
    let with = |name: &str| read_with(&text, &options(|o| o.weight = Some(name.into())));
    assert_eq!(shown(with("calls")), "z a m: z-m=7");
    refused(with("cost"), &["`cost`", "`calls`"]);
}

#[test]
fn declared_encodings_entities_and_nested_graphs_are_read() {
    let text = r#"<?xml version="1.0" encoding="ISO-8859-1"?><graphml><graph edgedefault="directed">
        <node id="é"><graph><node id="a&amp;b"/></graph></node><edge source="&#233;" target="a&amp;b"/>
        </graph></graphml>"#;
    let sample = read_bytes(text.chars().map(|letter| letter as u8).collect::<Vec<_>>()).unwrap();
    warns(&sample, "directed");
    assert_eq!(shown(Ok(sample)), "é a&b: é-a&b");
}

#[test]
fn broken_documents_are_refused() {
    refused(read_bytes(graphml("", r#"<edge source="z" target="q"/>"#)), &["`q`"]);
    refused(read_bytes(graphml("", r#"<node id="a"/>"#)), &["line 2", "two nodes"]);
    refused(read_bytes(graphml("", "<hyperedge/>")), &["hyperedges"]);
    refused(read_bytes(graphml("", &"<a>".repeat(100_000))), &["nested"]);
    refused(read_bytes(format!("<graphml><graph>{NODES}")), &["cut short"]);
    refused(read_bytes("<!DOCTYPE html><html></html>"), &["`html`"]);
    let entity = r#"<!DOCTYPE graphml [<!ENTITY e "text">]>"#.to_owned();
    refused(read_bytes(entity + &graphml("", r#"<node id="&e;"/>"#)), &["malformed"]);
}
