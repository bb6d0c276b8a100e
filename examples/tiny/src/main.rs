//! `tiny FILE…` runs scripts, or reports all their syntax errors.

use tiny::{eval, parser};

fn main() -> std::process::ExitCode {
    common::for_each_input(|text, console| match parser::recover_program(text) {
        (Some(program), errors) if errors.is_empty() => {
            if let Err(fault) = eval::run(&program, |value| console.print(value)) {
                console.error_at(fault.span, fault.value);
            }
        }
        (_, errors) => console.errors(&errors),
    })
}
