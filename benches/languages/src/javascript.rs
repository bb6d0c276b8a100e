use ll1_harness::{accepted, contender};
use oxc_allocator::Allocator;
use oxc_parser::Parser;
use oxc_span::SourceType;

use crate::language::{Language, Row, our_rows, tree_sitter_row};

pub fn language() -> Language {
    let oxc = Row {
        contender: contender!("oxc", oxc, accepted),
        builds: "a typed AST in an arena",
        recovers: false,
        editor: None,
    };
    let mut rows = vec![oxc, tree_sitter_row!(tree_sitter_javascript::LANGUAGE)];
    rows.extend(our_rows!(
        javascript_parser::parse_file,
        javascript_parser::tree_file,
        javascript_parser::ll1::document_file
    ));
    Language {
        name: "JavaScript",
        extension: "js",
        rows,
        generate: None,
        statement_start: "var ",
        mistake: "x = = 1;",
        typed: r#"total = add("a b", [1, 2]); "#,
    }
}

/// Returns the arena, so that freeing it is not timed.
fn oxc(text: &str) -> Result<Allocator, String> {
    let arena = Allocator::default();
    let parsed = Parser::new(&arena, text, SourceType::script()).parse();
    let error = parsed.diagnostics.first().map(ToString::to_string);
    drop(parsed);
    error.map_or(Ok(arena), Err)
}
