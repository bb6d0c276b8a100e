//! `javascript FILE…` reports the syntax errors in JavaScript files. It reads each as a script, or as a module if
//! that has fewer errors.

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| {
        let script = javascript::tree_script(text);
        if !script.errors().is_empty() {
            let trees = [script, javascript::tree_module(text)];
            let errors = trees.iter().map(|tree| tree.errors());
            console.errors(errors.min_by_key(|errors| errors.len()).unwrap_or_default());
        }
    })
}
