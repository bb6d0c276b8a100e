//! The languages, and what the benchmark learns from a tree.

use std::ops::Range;

use ll1_benches::panic_mode;
use ll1_runtime::{Node, Tree, encoding};

mod css {
    ll1_runtime::include_parser!("css");
}
mod protobuf {
    ll1_runtime::include_parser!("protobuf");
}
mod toml {
    ll1_runtime::include_parser!("toml");
}
mod xml {
    ll1_runtime::include_parser!("xml");
}

pub struct Language {
    pub name: &'static str,
    pub suffix: &'static str,
    pub read: fn(&str, Wanted) -> Reading,
}

macro_rules! language {
    ($name:literal, $suffix:literal, $tree:path) => {
        Language {
            name: $name,
            suffix: $suffix,
            read: |text, wanted| read(&$tree(text), wanted),
        }
    };
}

pub const LANGUAGES: [Language; 9] = [
    language!("JSON", ".json", json::descent::tree_value),
    language!("tiny", ".tiny", tiny::parser::tree_program),
    language!("Lua", ".lua", lua::descent::tree_chunk),
    language!("GraphQL", ".graphql", graphql::descent::tree_document),
    language!("Python", ".py", python::descent::tree_file),
    language!("Protobuf", ".proto", protobuf::tree_file),
    language!("CSS", ".css", css::tree_sheet),
    language!("TOML", ".toml.orig", toml::tree_document),
    language!("XML", ".xml", xml::tree_document),
];

/// What to work out beside the errors.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Nothing,
    Tokens,
    PanicMode,
}

#[derive(Default)]
pub struct Reading {
    pub errors: usize,
    /// That of the first error.
    pub advice: String,
    /// How many tokens recovery passed over.
    pub skipped: usize,
    pub errors_in_panic_mode: usize,
    /// Those that can be seen, and those that recovery put in.
    pub tokens: Vec<Token>,
}

#[derive(Clone)]
pub struct Token {
    pub kind: String,
    pub range: Range<usize>,
    pub is_literal: bool,
    /// Whether it leaves a mode of the lexer.
    pub pops: bool,
}

fn read<R: Copy, T: Copy, E>(tree: &Tree<'_, R, T, E>, wanted: Wanted) -> Reading {
    let advice = tree.errors().first().and_then(|error| error.advice());
    let mut reading = Reading {
        errors: tree.errors().len(),
        advice: advice.unwrap_or_default().into(),
        ..Reading::default()
    };
    let leaves = tree.root().leaves();
    if wanted == Wanted::Tokens {
        let kinds = encoding::grammar_of(tree).tokens;
        let token = |leaf: Node<'_, '_, R, T>| {
            let kind = kinds.iter().find(|kind| kind.name == leaf.name())?;
            let is_seen = !leaf.text().trim().is_empty() && !leaf.is_skipped();
            (is_seen || leaf.is_missing()).then(|| Token {
                kind: kind.name.into(),
                range: leaf.span().range(),
                is_literal: kind.literal.is_some(),
                pops: kind.pop,
            })
        };
        reading.tokens = leaves
            .filter(|leaf| !leaf.is_trivia())
            .filter_map(token)
            .collect();
    } else if wanted == Wanted::PanicMode {
        reading.skipped = leaves.filter(|leaf| leaf.is_skipped()).count();
        reading.errors_in_panic_mode = panic_mode::errors(tree);
    }
    reading
}
