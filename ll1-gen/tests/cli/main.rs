//! The `ll1` command, as its users run it.

mod files;
mod fmt;
mod generate;
mod import;
mod include;
mod lsp;
mod manual;
mod model;
mod output;
mod parse;
mod properties;
mod report;
mod rust;
mod support;
mod textbook;
mod workbench;
