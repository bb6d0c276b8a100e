//! `include`

use std::fs;

use serde_json::{Value, json};

use crate::support::{Folder, Grammar, assert_fails, items, ll1};

fn with_files(root: &str, files: &[(&str, &str)]) -> Grammar {
    let grammar = ll1(root);
    fs::create_dir(grammar.folder.path("sub")).unwrap();
    for (name, text) in files {
        grammar.folder.write(name, text);
    }
    grammar
}

/// The code, the file and the line of each diagnostic.
fn places(grammar: &Grammar) -> Value {
    let check = grammar.json("check", "");
    let place = |it: &Value| {
        let file = it["file"].as_str().unwrap().replace('\\', "/");
        let file = file[grammar.folder.path("").len()..].to_owned();
        json!([it["code"], file, it["line"]])
    };
    items(&check["diagnostics"]).iter().map(place).collect()
}

#[test]
fn a_file_is_found_beside_its_includer_and_read_once() {
    let grammar = with_files(
        r#"include "sub/a.ll1"; include "./sub/../sub/b.ll1"; pub s = a include; include = "i";"#,
        &[
            ("sub/a.ll1", r#"include "b.ll1"; a = B;"#),
            (
                "sub/b.ll1",
                "\u{feff}include \"../g.ll1\";\r\ntoken B = \"b\";",
            ),
        ],
    );
    assert_eq!(
        grammar.output("parse", "bi"),
        "(s (a \"b\") (include \"i\"))\n"
    );
}

#[test]
fn included_items_stand_where_the_include_does() {
    let own = r#"token OWN = r"[a-z]"; "#;
    let include = r#"include "other.ll1"; "#;
    let rules = "pub s = own | other; own = OWN; other = OTHER;";
    let files = [("other.ll1", r#"token OTHER = r"[a-z0-9]"; pub t = "-";"#)];
    let first = with_files(&[own, rules, include].concat(), &[]);
    first.folder.write(files[0].0, r#"token OTHER = r"[a0]";"#);
    assert_eq!(first.output("parse", "a"), "(s (own \"a\"))\n");
    let second = with_files(&[include, own, rules].concat(), &files);
    assert_eq!(second.output("parse --rule s", "a"), "(s (other \"a\"))\n");
    assert_eq!(second.output("parse", "-"), "(t \"-\")\n");
}

#[test]
fn a_file_that_cannot_be_read_is_one_error_at_its_include() {
    for path in ["none.ll1", ".", "e.bnf"] {
        let inner = format!("\ninclude \"{path}\";");
        let grammar = with_files(
            r#"include "sub/a.ll1"; pub s = defined_there;"#,
            &[("sub/a.ll1", &inner), ("sub/e.bnf", "E -> x")],
        );
        assert_eq!(places(&grammar), json!([["include", "sub/a.ll1", 2]]));
    }
}

#[test]
fn a_name_in_two_files_shows_both() {
    let grammar = with_files(
        "include \"a.ll1\";\npub s = x;\nx = \"1\";",
        &[("a.ll1", "\n\n\n\nx = \"2\";")],
    );
    assert_eq!(places(&grammar), json!([["duplicate", "g.ll1", 3]]));
    let shown = grammar.run("check", "").stderr;
    for part in ["g.ll1:3:1", "3 | x = \"1\";", "a.ll1:5:1", "5 | x = \"2\";"] {
        assert!(shown.contains(part), "{shown}");
    }
}

#[test]
fn a_conflict_may_span_files() {
    let grammar = with_files(
        "include \"a.ll1\";\npub s = pair<\"x\"> \"x\"?;",
        &[("a.ll1", "pair<T> = T T?;")],
    );
    assert_fails(&grammar.run("check", ""), 1, "a.ll1:1:");
}

#[test]
fn generated_code_names_the_file_of_each_action_and_imports_once() {
    let grammar = with_files(
        "use std::rc::Rc;\ninclude \"sub/a.ll1\";\npub s: Rc<u8> = n:a { Rc::clone(&n) };",
        &[(
            "sub/a.ll1",
            "use std :: rc :: Rc;\na: Rc<u8> = \"x\" { Rc::new(1) };",
        )],
    );
    let code = grammar.output("generate", "");
    assert!(code.contains("Rc::clone(&n) // g.ll1:3\n"), "{code}");
    assert!(code.contains("Rc::new(1) // sub/a.ll1:2\n"), "{code}");
    assert_eq!(code.matches("use std").count(), 1);

    let included = grammar.folder.path("sub/a.ll1");
    let outcome = grammar.run_with(&["generate", "-o", &included], "");
    assert_fails(&outcome, 2, "is the grammar");
}

#[test]
fn a_chain_of_files_ends_at_a_limit() {
    let grammar = ll1(r#"include "0.ll1"; pub s = "x";"#);
    for at in 0..600 {
        let text = format!("include \"{}.ll1\";", at + 1);
        grammar.folder.write(&format!("{at}.ll1"), text);
    }
    assert_eq!(places(&grammar), json!([["limit", "498.ll1", 1]]));
}

/// The test runs itself as the build script, since only then can it read what is printed for Cargo.
#[test]
fn cargo_is_told_of_each_included_file() {
    if let Some(folder) = std::env::var_os("LL1_BUILD_IN") {
        let grammar = std::path::Path::new(&folder).join("g.ll1");
        ll1_gen::Builder::new(grammar)
            .out_dir(folder)
            .try_build()
            .unwrap();
        return;
    }
    let folder = Folder::new();
    let files = [
        folder.write("g.ll1", "include \"a.ll1\";"),
        folder.write("a.ll1", "include \"b.ll1\"; pub a = b;"),
        folder.write("b.ll1", "b = \"b\";"),
    ];
    let script = std::process::Command::new(std::env::current_exe().unwrap())
        .args(["cargo_is_told_of_each_included_file", "--nocapture"])
        .env("LL1_BUILD_IN", &folder.0)
        .output();
    let printed = String::from_utf8(script.unwrap().stdout).unwrap();
    for file in files {
        let line = format!("cargo:rerun-if-changed={file}\n");
        assert!(printed.contains(&line), "{printed}");
    }
    let parser = fs::read_to_string(folder.path("g.rs")).unwrap();
    assert!(parser.contains("fn parse_a"));
}
