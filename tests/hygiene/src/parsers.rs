//! One grammar, by each route and among names that shadow the prelude's.

#![forbid(unsafe_code)]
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
