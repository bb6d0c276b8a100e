//! `generate`, `check`, and what all commands share.

use std::io::Read;
use std::process::Stdio;

use ll1_gen::cli::run;
use serde_json::json;

use crate::support::*;

const COMMANDS: [&str; 9] = [
    "generate",
    "check",
    "parse",
    "sets",
    "table",
    "transform",
    "trace",
    "sample",
    "report",
];

#[test]
fn generate_writes_and_checks_a_file() {
    let grammar = ll1(CALC);
    let code = grammar.output("generate", "");
    let path = grammar.folder.path("calc.rs");
    assert!(code.contains("pub fn parse_sum"));
    assert_ne!(grammar.output("generate --backend table", ""), code);

    let check = || grammar.run_with(&["generate", "-o", &path, "--check"], "");
    assert_fails(&check(), 1, "does not exist");
    assert_eq!(grammar.run_with(&["generate", "-o", &path], "").status, 0);
    assert_eq!(
        (std::fs::read_to_string(&path).unwrap(), check().status),
        (code.clone(), 0)
    );
    grammar.folder.write("calc.rs", code.replace('\n', "\r\n"));
    assert_eq!(check().status, 0);
    grammar
        .folder
        .write("g.ll1", CALC.replace("\"*\"", "\"/\""));
    assert_fails(&check(), 1, "is stale");
}

#[test]
fn generate_keeps_a_line_of_any_length() {
    let action = format!("\"{}\".len()", "a".repeat(70_000));
    let code = ll1(format!("pub a: usize = {{ {action} }};")).output("generate", "");
    assert!(code.contains(&format!("{action} // g.ll1:1\n")));
}

#[test]
fn generate_destroys_nothing() {
    let grammar = ll1("pub a = b;");
    let path = grammar.folder.write("old.rs", "old");
    assert_fails(
        &grammar.run_with(&["generate", "-o", &path], ""),
        1,
        "error[undefined]",
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");

    let grammar = ll1(CALC);
    assert_fails(
        &grammar.run_with(&["generate", "-o", &grammar.path], ""),
        2,
        "is the grammar",
    );
    assert_fails(
        &grammar.run_with(&["generate", "-o", &grammar.folder.path("")], ""),
        2,
        "cannot write",
    );
}

#[test]
fn check_says_what_was_rewritten() {
    assert_eq!(
        bnf(EXPR).json("check", ""),
        json!({"ok": true, "ll1": true, "rewrites": [], "diagnostics": []})
    );
    let grammar = bnf("S -> S + T | T\nT -> id | id ( S )");
    let rewrites =
        json!([{"rule": "S", "kind": "left-recursion"}, {"rule": "T", "kind": "left-factor"}]);
    assert_eq!(
        grammar.json("check", ""),
        json!({"ok": true, "ll1": false, "rewrites": rewrites, "diagnostics": []})
    );
    assert_eq!(grammar.json("check --strict", "")["ok"], false);
    assert_eq!(grammar.run("transform --strict", "").status, 1);
}

#[test]
fn check_gives_the_facts_of_a_conflict() {
    let grammar = bnf(DANGLING_ELSE);
    let conflict = &grammar.json("check", "")["diagnostics"][0];
    assert_eq!(
        (&conflict["severity"], &conflict["code"]),
        (&json!("error"), &json!("conflict"))
    );
    assert_eq!(
        (&conflict["rule"], &conflict["line"], &conflict["tokens"]),
        (&json!("L"), &json!(3), &json!(["else"]))
    );
    assert_eq!(words(&conflict["example"]).last(), Some(&"else"));
    assert!(
        grammar
            .output("check --greedy else", "")
            .contains("settled by `greedy`")
    );
}

#[test]
fn every_command_rejects_a_broken_grammar() {
    let grammar = ll1("pub a = b c;");
    for command in COMMANDS {
        let outcome = grammar.run(command, "");
        assert_eq!(
            (
                outcome.status,
                outcome.stderr.matches("error[undefined]").count()
            ),
            (1, 2),
            "{command}"
        );
        if !["generate", "report"].contains(&command) {
            assert_eq!(
                column(&grammar.json(command, "")["diagnostics"], "column"),
                json!([9, 11]),
                "{command}"
            );
        }
    }
}

#[test]
fn every_command_takes_the_grammar_options() {
    let grammar = bnf("E->TR\nR->+TR|ε\nT->i");
    for command in COMMANDS {
        grammar.output(
            &format!("{command} --rule T --strict --greedy + --compact"),
            "i",
        );
        assert_fails(
            &grammar.run(&format!("{command} --rule X"), ""),
            2,
            "`--rule X` names no rule",
        );
        assert_fails(
            &grammar.run(&format!("{command} --greedy -"), ""),
            2,
            "`--greedy -` names no token",
        );
        assert_fails(
            &run(&[command, &grammar.folder.path("none.ll1")], b""),
            2,
            "cannot read",
        );
        assert_fails(&run(&[command], b""), 2, "Usage");
        assert!(
            run(&[command, "--help"], b"")
                .stdout
                .contains(&format!("Example:\n  ll1 {command} "))
        );
    }
    assert!(grammar.run("sets", "").stderr.contains("note[compact]"));
    assert_eq!(
        grammar.json("sets", "")["diagnostics"][0]["code"],
        "compact"
    );
    assert_eq!(
        grammar.json("sets --spaced", "")["first"]["E"],
        json!(["TR"])
    );
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(
            run(&["completions", shell], b"")
                .stdout
                .contains("backtrack"),
            "{shell}"
        );
    }
}

#[test]
fn colour_is_not_sent_down_a_pipe() {
    let grammar = bnf(DANGLING_ELSE);
    for command in ["check", "table"] {
        let has_colour = |options: &[&str]| {
            let output = grammar
                .folder
                .program()
                .args([command, "g.bnf"])
                .args(options)
                .output()
                .unwrap();
            output.stdout.contains(&0x1B) || output.stderr.contains(&0x1B)
        };
        assert!(
            !has_colour(&[]) && has_colour(&["--color", "always"]),
            "{command}"
        );
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_status() {
    let grammar = bnf(EXPR);
    grammar.folder.write("broken", "id + ".repeat(5_000));
    for (line, status) in [
        ("sample g.bnf --count 1000000000", 0),
        ("parse g.bnf broken --format json", 1),
    ] {
        let mut program = grammar.folder.program();
        let mut child = program
            .args(line.split(' '))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), output.stderr),
            (Some(status), Vec::new())
        );
    }
}

/// The manual's test for a committed parser relies on this.
#[test]
fn the_builder_writes_what_the_command_does() {
    let grammar = ll1(r#"pub a: usize = x:"x"+ { x.len() };"#);
    let folder = Folder::new();
    let builder = ll1_gen::Builder::new(&grammar.path).out_dir(folder.path(""));
    let built = std::fs::read_to_string(builder.try_build().unwrap()).unwrap();
    assert_eq!(built, grammar.output("generate", ""));
}
