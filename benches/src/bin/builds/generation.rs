//! How the generator's time, its output and rustc's time for that grow with the grammar.

use std::fs;

use ll1_benches::commands::{REPOSITORY, Result};

use crate::scratch::{Scratch, run};

const ASCII_NAME: &str = "[A-Za-z][A-Za-z0-9_]*";
const UNICODE_NAME: &str = r"\p{XID_Start}\p{XID_Continue}*";

pub fn times(scratch: &Scratch) -> Result<()> {
    let example = |name| fs::read_to_string(format!("{REPOSITORY}/examples/{name}/src/{name}.ll1"));
    let grammars = [
        (
            "Lua",
            example("lua")?,
            r#"#[path = "$REPOSITORY/examples/lua/src/ast.rs"] pub mod ast;"#,
        ),
        ("Python", example("python")?, ""),
        ("200 rules", commands(200, ASCII_NAME), ""),
        ("200 rules, Unicode names", commands(200, UNICODE_NAME), ""),
        ("2,000 rules", commands(2_000, ASCII_NAME), ""),
    ];
    let build = |name: &str, library: &str| {
        let dependencies = "[dependencies]\nll1-runtime.path = '$REPOSITORY/ll1-runtime'";
        scratch.write_crate(name, dependencies, &[("src/lib.rs", library)])?;
        let debug = run(scratch.cargo(name, "grammars").arg("build"))?;
        run(scratch.cargo(name, "grammars").args(["build", "--release"]))
            .map(|release| (debug.cpu, release.cpu))
    };
    build("runtime-only", "")?;

    println!(
        "| Grammar | Generator, unoptimised | Output | rustc, debug | rustc, release |\n|---|--:|--:|--:|--:|"
    );
    for (index, (title, grammar, items)) in grammars.iter().enumerate() {
        fs::write(scratch.path("grammar.ll1"), grammar)?;
        let generator = scratch.generate("grammar.ll1", "parser.rs")?.cpu;
        let kilobytes = fs::metadata(scratch.path("parser.rs"))?.len() / 1000;
        let library = format!(r#"{items} pub mod parser {{ include!("../../parser.rs"); }}"#);
        let (debug, release) = build(&format!("grammar-{index}"), &library)?;
        println!("| {title} | {generator:.2} s | {kilobytes} kB | {debug:.1} s | {release:.1} s |");
    }
    println!();
    Ok(())
}

/// A language of commands that nest like a binary tree. Each rule has its own keyword and two actions.
fn commands(rules: usize, name: &str) -> String {
    let mut grammar =
        format!(r#"skip r"\s+"; token NAME = r"{name}"; pub start: usize = command0;"#);
    for rule in 0..rules {
        let [left, right] = [1, 2].map(|child| (2 * rule + child) % rules);
        grammar += &format!(
            r#"
            command{rule}: usize
                = "do{rule}" "(" a:command{left} ** "," ")" b:command{right} {{ a.len() + b }}
                | name:NAME ";" {{ name.len() }};"#
        );
    }
    grammar
}
