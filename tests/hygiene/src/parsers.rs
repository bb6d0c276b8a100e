//! One grammar, by each route and among names that shadow the prelude's.

#![forbid(
    unsafe_code,
    unused_must_use,
    elided_lifetimes_in_paths,
    explicit_outlives_requirements,
    missing_copy_implementations,
    missing_debug_implementations,
    path_statements,
    trivial_casts,
    trivial_numeric_casts,
    unused_import_braces,
    variant_size_differences,
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::todo,
    clippy::unreachable,
    clippy::unwrap_used
)]
#![deny(
    warnings,
    missing_docs,
    unused_qualifications,
    unused_results,
    rust_2018_idioms,
    clippy::pedantic
)]

/// A value of the grammar.
#[derive(Debug, PartialEq)]
pub enum Item<'input> {
    /// A name with its value.
    Set(&'input str, i64),
    /// The length of a list.
    Count(usize),
    /// What recovery gives.
    Broken,
}

macro_rules! among_own_names {
    ($module:ident, $parser:item) => {
        /// The parser.
        pub mod $module {
            $parser

            among_own_names!(Result Option Vec Box String Ok Err Some None Default Iterator IntoIterator);
            among_own_names!(Clone Copy From Into Send Sync Error Token Rule Tree Span Spanned Parser);
            // The names of variables in generated code, which come from the rules and tokens.
            #[allow(dead_code, non_camel_case_types)]
            enum Kind { item, items, sum, length, start, next, depth, group, spanned, optional }
            #[allow(unused_imports, clippy::enum_glob_use)]
            use self::Kind::*;
            mod core {}
            mod std {}
        }
    };
    ($($name:ident)*) => { $(#[allow(dead_code)] struct $name;)* };
}

among_own_names!(descent, ll1_runtime::include_parser!("everything_descent"););
among_own_names!(table, ll1_runtime::include_parser!("everything_table"););
among_own_names!(hostile_descent, ll1_runtime::include_parser!("hostile_descent"););
among_own_names!(hostile_table, ll1_runtime::include_parser!("hostile_table"););

macro_rules! without_prelude {
    ($module:ident, $parser:item) => {
        /// The parser.
        pub mod $module {
            #![no_implicit_prelude]
            $parser
        }
    };
}

without_prelude!(bare_descent, ::ll1_runtime::include_parser!("everything_descent"););
without_prelude!(bare_table, ::ll1_runtime::include_parser!("everything_table"););
without_prelude!(bare_macro, ::ll1_macro::grammar!("src/everything.ll1"););

/// Entry points that nobody calls are no dead code.
mod private {
    ll1_runtime::include_parser!("everything_descent");
}

/// The macro, inline.
pub mod inline {
    ll1_macro::grammar! {
        token N = r"[0-9]+";
        pub sum: u8 = l:sum "+" r:N { l + r.parse::<u8>()? } | { 0 };
    }
}

/// An expectation that is not met is an error here, so these lints do reach the action.
#[expect(unused_variables, clippy::cast_possible_truncation)]
pub mod lints_in_descent {
    ll1_runtime::include_parser!("lints_descent");
}

/// The same in the other back end.
#[expect(unused_variables, clippy::cast_possible_truncation)]
pub mod lints_in_table {
    ll1_runtime::include_parser!("lints_table");
}

/// And in a macro that reads a file.
#[expect(unused_variables, clippy::cast_possible_truncation)]
pub mod lints_in_macro {
    ll1_macro::grammar!("src/lints.ll1");
}
