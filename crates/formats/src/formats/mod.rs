//! Each format is a function from a file's content to a [`Found`](crate::found::Found), and knows
//! no other. A workbook is the exception: it holds tables, not graphs.

pub(crate) mod adjacency_list;
pub(crate) mod arrays;
pub(crate) mod gml;
pub(crate) mod market;
pub(crate) mod node_link;
pub(crate) mod pajek;
pub(crate) mod table;
pub(crate) mod tudataset;
pub(crate) mod ucinet;
pub(crate) mod workbook;
pub(crate) mod xml;
