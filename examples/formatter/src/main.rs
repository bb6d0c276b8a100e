//! `formatter FILE…` prints scripts in their proper form, or reports all their syntax errors.

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| {
        let tree = formatter::parser::tree_program(text);
        match formatter::format(&tree) {
            Some(formatted) => formatted.lines().for_each(|line| console.print(line)),
            None => console.errors(tree.errors()),
        }
    })
}
