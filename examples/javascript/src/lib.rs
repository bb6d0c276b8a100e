//! ECMAScript 2020. The grammar has no actions: `parse_script` and `parse_module` check a file, and `tree_script`
//! and `tree_module` give its lossless tree.
//!
//! ```
//! let tree = javascript::tree_script("let a = b\n(c)\n++d");
//! let statements: Vec<_> = tree.root().children().filter(|node| !node.is_trivia()).map(|node| node.text()).collect();
//! assert_eq!(statements, ["let a = b\n(c)", "++d"]);
//! ```

ll1_runtime::include_parser!("javascript");
