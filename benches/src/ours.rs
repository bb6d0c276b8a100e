//! The parsers that `build.rs` makes from `grammars/*.ll1`, each in both back ends.

use std::ops::Range;

use ll1_runtime::Tree;

macro_rules! both_back_ends {
    ($name:ident, $descent:literal, $table:literal) => {
        pub mod $name {
            pub mod descent {
                ll1_runtime::include_parser!($descent);
            }
            pub mod table {
                ll1_runtime::include_parser!($table);
            }
        }
    };
}

both_back_ends!(json, "json_descent", "json_table");
both_back_ends!(
    json_recognise,
    "json_recognise_descent",
    "json_recognise_table"
);
both_back_ends!(statements, "statements_descent", "statements_table");
both_back_ends!(
    statements_levels,
    "statements_levels_descent",
    "statements_levels_table"
);
both_back_ends!(
    statements_templates,
    "statements_templates_descent",
    "statements_templates_table"
);
both_back_ends!(
    statements_indented,
    "statements_indented_descent",
    "statements_indented_table"
);
both_back_ends!(
    statements_labelled,
    "statements_labelled_descent",
    "statements_labelled_table"
);
both_back_ends!(
    statements_lines,
    "statements_lines_descent",
    "statements_lines_table"
);
both_back_ends!(
    statements_lambdas,
    "statements_lambdas_descent",
    "statements_lambdas_table"
);
both_back_ends!(overshoot, "overshoot_descent", "overshoot_table");

pub fn json_tree(text: &str) -> Result<json::descent::ll1::Tree<'_>, String> {
    without_errors(json::descent::tree_value(text))
}

pub fn statements_tree(text: &str) -> Result<statements::descent::ll1::Tree<'_>, String> {
    without_errors(statements::descent::tree_program(text))
}

pub fn overshoot_tree(text: &str) -> Result<overshoot::descent::ll1::Tree<'_>, String> {
    without_errors(overshoot::descent::tree_letters(text))
}

pub fn lua_tree(text: &str) -> Result<lua::descent::ll1::Tree<'_>, String> {
    without_errors(lua::descent::tree_chunk(text))
}

/// The byte ranges of the tree's tokens in order, without white space and comments.
pub fn token_spans<R: Copy, T: Copy, E>(tree: &Tree<'_, R, T, E>) -> Vec<Range<usize>> {
    let tokens = tree.root().leaves().filter(|leaf| !leaf.is_trivia());
    tokens
        .map(|token| token.span().start..token.span().end)
        .collect()
}

fn without_errors<R: Copy, T: Copy, E: std::fmt::Display>(
    tree: Tree<'_, R, T, E>,
) -> Result<Tree<'_, R, T, E>, String> {
    tree.errors()
        .first()
        .map(ToString::to_string)
        .map_or(Ok(tree), Err)
}
