//! Go with generics. The grammar has no actions: `parse_source_file` checks a file, and `tree_source_file` gives
//! its lossless tree.
//!
//! ```
//! let tree = go::tree_source_file("package main\nfunc main() { println(a +\n b) }\n");
//! let call = tree.root().descendants().find(|node| node.rule() == Some(go::ll1::Rule::Call)).unwrap();
//! assert_eq!(call.text(), "println(a +\n b)");
//! ```

ll1_runtime::include_parser!("go");
