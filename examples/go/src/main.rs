//! `go FILE…` reports the syntax errors in Go files.

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| console.errors(go::tree_source_file(text).errors()))
}
