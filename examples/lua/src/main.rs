//! `lua FILE…` reports the syntax errors in Lua files.

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| {
        console.errors(lua::descent::tree_chunk(&lua::blank_shebang(text)).errors());
    })
}
