//! The crate's tests, in one program so that they link once.

mod binary;
mod contacts;
mod exports;
mod market;
mod messy;
mod mutations;
mod other_tools;
mod samples;
mod support;
mod tables;
mod xml;
