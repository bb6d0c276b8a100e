//! The [`grammar!`] macro of the `ll1` parser generator. The crate that uses it also depends on `ll1-runtime`.

#![warn(missing_docs)]

use proc_macro::TokenStream;

/// Expands a grammar into its parser: for each `pub` rule `x` the functions `parse_x` and `tree_x`,
/// and a module `ll1` with their types.
///
/// ```
/// mod calc {
///     ll1_macro::grammar! {
///         skip r"\s+";
///         token NUMBER = r"[0-9]+";
///
///         pub sum: i64 = l:sum "-" r:atom { l - r } | atom;
///         atom: i64 = n:NUMBER { n.parse()? } | "(" sum ")";
///     }
/// }
/// assert_eq!(calc::parse_sum("10 - 3 - 2").unwrap(), 5);
/// ```
///
/// `grammar!("src/calc.ll1")` reads the grammar from a file instead. The path is relative to the
/// crate's `Cargo.toml`, and editing the file rebuilds the crate. rustc cannot point into that file, so
/// an error in an action has a note that names its line: "originates in the macro `calc_ll1_line_7`".
#[proc_macro]
pub fn grammar(input: TokenStream) -> TokenStream {
    ll1_gen::expand(input.into()).into()
}
