//! Python 3.11. The grammar has no actions: `parse_file` checks a module, and `tree_file` gives its
//! lossless tree.
//!
//! ```
//! use python::descent::{ll1::Rule, tree_file};
//!
//! let tree = tree_file("def f(a, /, b=1):\n    return g(a)  # why\n");
//! let call = tree.root().descendants().find(|node| node.rule() == Some(Rule::Call)).unwrap();
//! assert_eq!(call.text(), "g(a)");
//! ```

/// The parser, by recursive descent.
pub mod descent {
    ll1_runtime::include_parser!("python");
}

/// The same parser, driven by tables.
pub mod table {
    ll1_runtime::include_parser!("python_table");
}
