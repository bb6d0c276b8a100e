use ll1_harness::{accepted, contender};

use crate::language::{Language, Row, our_rows, tree_sitter_row};

pub fn language() -> Language {
    let ruff = Row {
        contender: contender!("ruff", ruff_python_parser::parse_module, accepted),
        builds: "a typed AST with decoded literals, and a list of tokens",
        recovers: false,
        editor: None,
    };
    let mut rows = vec![ruff, tree_sitter_row!(tree_sitter_python::LANGUAGE)];
    rows.extend(our_rows!(
        python_parser::parse_file,
        python_parser::tree_file,
        python_parser::ll1::document_file
    ));
    Language {
        name: "Python",
        extension: "py",
        rows,
        generate: None,
        statement_start: "return ",
        mistake: "x = = 1",
        typed: r#"total = add("a b", [1, 2]); "#,
    }
}
