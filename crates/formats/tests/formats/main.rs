//! The crate's tests, in one program so that they link once.

mod binary;
mod collections;
mod contacts;
mod evidence;
mod exchange;
mod exports;
mod imports;
mod labelled;
mod market;
mod memory;
mod messy;
mod mutations;
mod other_tools;
mod preparing;
mod samples;
mod support;
mod tables;
mod trees;
mod xml;
