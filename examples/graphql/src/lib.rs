//! GraphQL queries and schemas. The grammar has no actions: `parse_document` checks a document, and
//! `tree_document` gives its lossless tree.
//!
//! ```
//! use graphql::descent::{ll1::Rule, tree_document};
//!
//! let tree = tree_document("query query { type: on(input: true) }");
//! let names = tree.root().descendants().filter(|node| node.rule() == Some(Rule::Name));
//! assert_eq!(names.map(|name| name.text()).collect::<Vec<_>>(), ["query", "type", "on", "input"]);
//! ```

/// The parser, by recursive descent.
pub mod descent {
    ll1_runtime::include_parser!("graphql");
}

/// The same parser, driven by tables.
pub mod table {
    ll1_runtime::include_parser!("graphql_table");
}
