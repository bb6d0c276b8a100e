//! `python FILE…` reports the syntax errors in Python 3.11 modules.

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| {
        console.errors(python::descent::tree_file(text).errors())
    })
}
