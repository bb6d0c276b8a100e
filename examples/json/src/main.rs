//! `json FILE…` reports the errors in JSON files.

use json::descent::{parse_value, tree_value};

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| {
        let Err(first) = parse_value(text) else {
            return;
        };
        // A tree has every syntax error, but it runs no action, so it knows nothing of surrogates.
        match tree_value(text).errors() {
            [] => console.error(&first),
            all => console.errors(all),
        }
    })
}
