//! The declared attributes of nodes and edges, and which of them are the weight and the group.

use std::collections::{BTreeSet, HashSet};

use crate::ReadOptions;
use crate::error::{Result, bad, listed, quoted};
use crate::reader::Reader;

const GROUP_NAMES: [&str; 4] = ["group", "class", "community", "block"];

#[derive(Clone, Copy)]
pub(super) enum Domain {
    Node,
    Edge,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Group,
    Weight,
}

/// An attribute may be declared more than once: NetworkX does so for each type of value.
#[derive(Default)]
struct Attribute {
    name: Option<String>,
    ids: HashSet<String>,
    default: Option<String>,
}

pub(super) struct Keys<'a> {
    options: &'a ReadOptions,
    group: Attribute,
    weight: Attribute,
    other_edge_numbers: BTreeSet<String>,
}

impl<'a> Keys<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        let (group, weight, other_edge_numbers) = Default::default();
        Self { options, group, weight, other_edge_numbers }
    }

    pub(super) fn declare(
        &mut self,
        domain: Domain,
        id: &str,
        name: &str,
        kind: &str,
        default: Option<&str>,
    ) {
        let is = |wanted: &str| wanted.eq_ignore_ascii_case(name);
        let attribute = match domain {
            Domain::Edge if is(self.options.weight.as_deref().unwrap_or("weight")) => {
                &mut self.weight
            }
            Domain::Node
                if self.options.group_name().map_or(GROUP_NAMES.into_iter().any(is), is) =>
            {
                &mut self.group
            }
            Domain::Edge if ["double", "float", "int", "integer", "long"].contains(&kind) => {
                // NetworkX numbers parallel edges with this attribute.
                self.other_edge_numbers.extend((name != "networkx_key").then(|| name.into()));
                return;
            }
            _ => return,
        };
        if is(attribute.name.get_or_insert_with(|| name.into())) {
            attribute.ids.insert(id.into());
            attribute.default = default.map(Into::into).or(attribute.default.take());
        }
    }

    fn attribute(&self, meaning: Meaning) -> &Attribute {
        match meaning {
            Meaning::Group => &self.group,
            Meaning::Weight => &self.weight,
        }
    }

    /// Gephi gives values to the key `weight` without always declaring it.
    pub(super) fn means(&self, id: &str, meaning: Meaning) -> bool {
        let is_implied =
            matches!(meaning, Meaning::Weight) && id == "weight" && self.wants_plain_weight();
        self.attribute(meaning).ids.contains(id) || is_implied
    }

    pub(super) fn default(&self, meaning: Meaning) -> Option<&str> {
        self.attribute(meaning).default.as_deref().filter(|default| !default.is_empty())
    }

    /// Whether the weight is the attribute that is called so.
    pub(super) fn wants_plain_weight(&self) -> bool {
        self.options.weight.as_ref().is_none_or(|name| name.eq_ignore_ascii_case("weight"))
    }

    pub(super) fn report(&self, reader: &mut Reader) -> Result<()> {
        reader.saw_named_groups |= self.group.name.is_some();
        if self.weight.name.is_some() || self.options.unweighted {
            return Ok(());
        }
        let others = listed(&self.other_edge_numbers);
        match &self.options.weight {
            Some(name) if !self.wants_plain_weight() => {
                let name = quoted(name);
                return Err(bad!("`--weight`: edges have no attribute {name} (numbers: {others})"));
            }
            Some(_) => {}
            None => {
                let detail = format!("{others}; `--weight` makes one the weight");
                reader.warn("edge attributes ignored", self.other_edge_numbers.len(), &detail);
            }
        }
        Ok(())
    }
}
