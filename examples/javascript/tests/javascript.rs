use std::env;
use std::path::PathBuf;
use std::process::Command;

use common::testing::{Mutator, NESTING, files, files_under, nest, on_small_stack, read, verdicts};
use common::typist::edit_at_random;
use javascript::{parse_module, parse_script, tree_module, tree_script};

/// The text of each statement.
fn statements(text: &str) -> Vec<&str> {
    let tree = tree_script(text);
    assert!(
        tree.errors().is_empty() && parse_script(text).is_ok(),
        "{text:?}: {:?}",
        tree.errors()
    );
    let children = tree.root().children().filter(|node| !node.is_trivia());
    children.map(|node| &text[node.span()]).collect()
}

#[test]
fn semicolons_are_inserted_only_where_nothing_else_fits() {
    for whole in [
        "a\n(b)",
        "a\n[b]",
        "a\n+b",
        "a\n/b/g",
        "a\n`b`",
        "let\nx = 1",
        "a\n;",
        "var a\n= 1",
        "if (a)\nb\nelse c",
    ] {
        assert_eq!(statements(whole), [whole]);
    }
    for [first, second] in [
        ["a", "++b"],
        ["a++", "(b)"],
        ["var a", "/b/g"],
        ["async", "function f() {}"],
        ["a => {}", "[b]"],
        ["while (a) break", "b"],
        ["if (a) let", "x"],
    ] {
        assert_eq!(statements(&format!("{first}\n{second}")), [first, second]);
        assert_eq!(
            statements(&format!("{first} /*\n*/ {second}")),
            [first, second]
        );
    }
    assert_eq!(statements("do a; while (b) c"), ["do a; while (b)", "c"]);
    for invalid in [
        "a b",
        "a /* */ b",
        "throw\na",
        "a\n=> b",
        "for (a\nb\nc) d",
        "if (a) b else c",
        "(a\n++)",
        "if (a)\n",
    ] {
        assert!(parse_script(invalid).is_err(), "{invalid}");
    }
}

#[test]
fn flags_say_what_is_a_keyword() {
    for valid in [
        "var yield, await",
        "function* f() { yield; yield* a; function g(yield) {} }",
        "async () => { for await (a of b) await c }",
        "for (var a = (b in c);;) ;",
    ] {
        assert!(parse_script(valid).is_ok(), "{valid}");
    }
    for invalid in [
        "return",
        "function* f() { var yield }",
        "await a",
        "for (let a = b in c;;) ;",
        "a ?? b || c",
        "-a ** b",
    ] {
        assert!(parse_script(invalid).is_err(), "{invalid}");
    }
    let module = "import a, { b as c } from 'd'\nexport default class {}\nexport * as e from 'f'";
    assert!(parse_module(module).is_ok() && parse_script(module).is_err());
}

#[test]
fn a_name_is_one_leaf() {
    let printed = r#"(script (expression_statement (assignment "a" "=" (binary "b" "+" (member "c" "." "d")))))"#;
    let tree = tree_script("a = b + c.d");
    assert_eq!(tree.to_string(), printed);
    assert_eq!(tree.effort().bailouts, 0);
}

#[test]
fn nesting_is_deep() {
    on_small_stack(|| {
        for (open, close) in [
            ("(", ")"),
            ("[", "]"),
            ("f(", ")"),
            ("{", "}"),
            ("`${", "}`"),
        ] {
            parse_script(&nest(NESTING, open, "a", close)).unwrap();
        }
    });
}

#[test]
fn documents_have_the_trees_of_their_texts() {
    let text = &"async function f(a) {\n  let b = (c) => `d${await(a)}` /* e\n*/ ++b\n  return\n  /g/.h(a / 2)\n}\ni\n".repeat(15);
    let document = javascript::ll1::document_script(text);
    let reused = edit_at_random(document, tree_script, 1, 60).unwrap();
    assert!(reused > 60 * text.len() / 2, "{reused}");
}

/// A path in the folder of npm's packages, which the variable `LL1_NODE_MODULES` names.
fn package(path: &str) -> PathBuf {
    PathBuf::from(env::var_os("LL1_NODE_MODULES").expect("see .ci/corpora")).join(path)
}

fn is_valid(text: &str, goal: &str) -> bool {
    let (value, tree) = match goal {
        "script" => (parse_script(text), tree_script(text)),
        _ => (parse_module(text), tree_module(text)),
    };
    let spelled: String = tree.root().leaves().map(|leaf| leaf.text()).collect();
    assert!(
        spelled == text && tree.errors().is_empty() == value.is_ok(),
        "{text}"
    );
    value.is_ok()
}

fn acorn(goal: &str, texts: &[String]) -> Vec<String> {
    verdicts(
        Command::new("node")
            .arg("tests/verdicts.js")
            .arg(package(""))
            .arg(goal),
        texts,
    )
}

/// How acorn's messages start for the early errors that the grammar leaves to a later pass.
const EARLY: &[&str] = &[
    "Assigning to rvalue",
    "Bad escape sequence in untagged template",
    "Cannot use 'yield' as identifier",
    "Cannot use keyword 'await'",
    "Comma is not permitted after the rest element",
    "Invalid Unicode escape",
    "Invalid number",
    "Invalid regular expression",
    "Octal literal in strict mode",
    "Only '=' operator can be used",
    "Shorthand property assignments",
];

fn is_early(verdict: &str) -> bool {
    EARLY.iter().any(|start| verdict.starts_with(start))
}

/// Those for which acorn has no words of its own: an HTML comment in a module, and `{a = 0}` as an operand.
fn is_early_by_text(text: &str, goal: &str) -> bool {
    goal == "module" && (text.contains("<!--") || text.contains("-->")) || text.contains("+{a = 0}")
}

/// Each folder of real code, with how its files are read.
const LIBRARIES: [(&str, &str); 6] = [
    ("acorn/dist", "script"),
    ("jquery", "script"),
    ("lodash", "script"),
    ("three/examples/js", "script"),
    ("three/src", "module"),
    ("three/build", "module"),
];

fn library(folder: &str) -> Vec<String> {
    files_under(&package(folder), ".js")
        .iter()
        .map(|path| read(path))
        .collect()
}

#[test]
#[ignore = "needs packages of npm: run by .ci/corpora"]
fn corpus_of_libraries() {
    let mut count = 0;
    for (folder, goal) in LIBRARIES {
        let texts = library(folder);
        for (text, verdict) in texts.iter().zip(acorn(goal, &texts)) {
            assert_eq!(
                is_valid(text, goal),
                verdict == "valid",
                "{verdict}, {:?}",
                parse_module(text).and(parse_script(text))
            );
            count += usize::from(verdict == "valid");
        }
    }
    println!("javascript: all {count} accepted");
    assert!(count > 1000);
}

#[test]
#[ignore = "needs packages of npm: run by .ci/corpora"]
fn corpus_with_line_breaks_moved() {
    let mut mutator = Mutator::new("");
    let (mut counts, mut faults) = ([0; 3], Vec::new());
    for (folder, goal) in LIBRARIES {
        let mut variants = Vec::new();
        for text in library(folder).iter().filter(|text| text.len() < 6000) {
            // Without semicolons, each line break matters.
            for text in [text.clone(), text.replace(";\n", "\n")] {
                let tree = tree_module(&text);
                let tokens = tree.root().leaves().filter(|leaf| !leaf.is_trivia());
                let tokens: Vec<_> = tokens.map(|leaf| leaf.span()).collect();
                variants.extend(mutator.with_moved_breaks(&text, &tokens, 10));
            }
        }
        if variants.is_empty() {
            continue;
        }
        for (text, verdict) in variants.iter().zip(acorn(goal, &variants)) {
            let is_ours = if goal == "script" {
                parse_script(text)
            } else {
                parse_module(text)
            };
            match (is_ours.is_ok(), verdict == "valid") {
                (ours, theirs) if ours == theirs => counts[usize::from(ours)] += 1,
                (true, _) if is_early(&verdict) => counts[2] += 1,
                _ => faults.push(format!("{verdict}, {is_ours:?}:\n{text}")),
            }
        }
    }
    let [invalid, valid, early] = counts;
    println!(
        "javascript: {invalid} invalid and {valid} valid variants, and {early} with early errors"
    );
    assert!(
        faults.is_empty(),
        "{} differ: {}",
        faults.len(),
        faults.join("\n")
    );
    assert!(invalid > 500 && valid > 1000);
}

#[test]
#[ignore = "needs packages of npm: run by .ci/corpora"]
fn corpus_of_test262() {
    let mut faults = Vec::new();
    for (folder, goal) in ["pass", "pass-explicit", "fail"]
        .into_iter()
        .flat_map(|it| [(it, "script"), (it, "module")])
    {
        let mut paths = files(&package("test262-parser-tests").join(folder), "", ".js");
        paths.retain(|path| path.to_string_lossy().ends_with(".module.js") == (goal == "module"));
        let texts: Vec<_> = paths.iter().map(|path| read(path)).collect();
        let without_zeros: Vec<_> = texts
            .iter()
            .map(|text| text.replace('\0', "\x01"))
            .collect();
        let mut accepted = 0;
        for (text, verdict) in texts.iter().zip(acorn(goal, &without_zeros)) {
            let is_ours = is_valid(text, goal);
            accepted += usize::from(is_ours);
            // Some of the files that were to fail have become valid since.
            let is_right = match folder {
                "fail" => {
                    !is_ours
                        || verdict == "valid"
                        || is_early(&verdict)
                        || is_early_by_text(text, goal)
                }
                _ => is_ours,
            };
            faults.extend((!is_right).then(|| format!("{folder}: {verdict}: {text:?}")));
        }
        println!(
            "javascript: {accepted} of the {} {goal}s in {folder} accepted",
            texts.len()
        );
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
