//! `graphql FILE…` reports the syntax errors in GraphQL queries and schemas.

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| {
        console.errors(graphql::descent::tree_document(text).errors())
    })
}
