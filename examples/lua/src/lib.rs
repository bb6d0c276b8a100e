//! Lua 5.4 to a typed syntax tree.
//!
//! ```
//! use lua::ast::{Exp, Stat};
//!
//! let block = lua::descent::parse_chunk("local x = 1").unwrap();
//! assert_eq!(block.stats, [Stat::Local { names: vec![("x", None)], values: vec![Exp::Numeral("1")] }]);
//! ```
//!
//! What Lua's compiler checks beyond the grammar is left to a later pass: the targets of `goto` and
//! `break`, `...` outside a vararg function, attributes, and the range of `\256` or `\u{…}` in a string.
//!
//! The tree of a chain such as `1 + 1 + …` is as deep as the chain is long, and is dropped by recursion. For
//! input that you do not trust, use `tree_chunk`, or drop it in a loop as the example `tiny` does.

pub mod ast;

/// The parser, by recursive descent.
pub mod descent {
    ll1_runtime::include_parser!("lua");
}

/// The same parser, driven by tables.
pub mod table {
    ll1_runtime::include_parser!("lua_table");
}

/// Turns a first line that starts with `#` into blanks: Lua's loader drops it before parsing a file.
/// Everything else keeps its place.
pub fn blank_shebang(file: &str) -> String {
    let is_shebang = file.trim_start_matches('\u{feff}').starts_with('#');
    let end = if is_shebang {
        file.find('\n').unwrap_or(file.len())
    } else {
        0
    };
    " ".repeat(end) + &file[end..]
}
