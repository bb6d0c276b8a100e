//! `ll1 import`. Each grammar in imports/ ends with its right answers, as comments:
//!
//! ```text
//! // "1+2" => (sum "1" "+" "2")
//! // "1+" => error
//! // warning: dropped the action
//! ```
//!
//! The warnings are all that the import gives, each by the start of its message. `.ci/import` holds the
//! trees against ANTLR and Bison themselves.

use std::path::{Path, PathBuf};

use ll1_gen::cli::run;

use crate::support::{Folder, Grammar, assert_fails, ll1};

#[test]
fn antlr_grammars_keep_their_trees() {
    check_cases("g4");
}

#[test]
fn yacc_grammars_keep_their_trees() {
    check_cases("y");
}

#[test]
fn ebnf_grammars_keep_their_trees() {
    check_cases("ebnf");
}

/// The grammars with answers. The others are parts of those.
fn cases(extension: &str) -> Vec<(PathBuf, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/imports");
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == extension));
    let files = paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()));
    let cases: Vec<_> = files.filter(|(_, text)| text.contains("\" => ")).collect();
    assert!(!cases.is_empty());
    cases
}

fn check_cases(extension: &str) {
    for (path, text) in cases(extension) {
        let path = path.to_str().unwrap();
        let import = run(&["import", path], b"");
        assert_eq!(import.status, 0, "{}{}", import.stdout, import.stderr);
        let warnings = import
            .stderr
            .lines()
            .filter_map(|line| line.strip_prefix("warning["));
        let warnings: Vec<_> = warnings
            .map(|line| line.split_once("]: ").unwrap().1)
            .collect();
        let expected: Vec<_> = text
            .lines()
            .filter_map(|line| line.strip_prefix("// warning: "))
            .collect();
        assert_eq!(warnings.len(), expected.len(), "{path}: {warnings:#?}");
        for (warning, start) in warnings.iter().zip(expected) {
            assert!(warning.starts_with(start), "{path}: {warning}");
            assert!(
                import.stdout.contains(&format!("// import: {warning}\n")),
                "{path}: {warning}"
            );
        }

        let result = ll1(&import.stdout);
        result.output("fmt --check", "");
        for answer in text.lines().filter_map(|line| line.strip_prefix("// \"")) {
            let (input, expected) = answer.split_once("\" => ").unwrap();
            let input: String = serde_json::from_str(&format!("\"{input}\"")).unwrap();
            let parse = result.run("parse", &input);
            let tree = if parse.status == 0 {
                parse.stdout.trim_end()
            } else {
                "error"
            };
            assert_eq!(
                tree, expected,
                "{path}: {input:?}\n{}{}",
                parse.stderr, import.stdout
            );
        }
    }
}

#[test]
fn a_broken_or_foreign_file_gets_an_error_with_its_place() {
    for (name, text, message, place) in [
        (
            "g.g4",
            "grammar G;\na : 'x' b ;",
            "`b` is not defined",
            "2:9",
        ),
        (
            "g.g4",
            "grammar G;\na : ('x' ;",
            "this is not valid ANTLR 4",
            "2:10",
        ),
        (
            "g.g4",
            "grammar G;\na : 'x' { open ;",
            "this is not valid ANTLR 4",
            "2:",
        ),
        (
            "g.g4",
            "grammar G;\na : A ;\nA : B ;",
            "`B` is no token or fragment",
            "3:5",
        ),
        (
            "g.g4",
            "grammar G;\na : A ;\na : A ;",
            "`a` is defined twice",
            "3:1",
        ),
        (
            "g.g4",
            "grammar G;\na : A ;\nA : '\\u12' ;",
            "needs four hexadecimal digits",
            "3:5",
        ),
        (
            "g.g4",
            "grammar G;\na : A ;\nA : [\\p{Nope}] ;",
            "lacks the Unicode property",
            "3:5",
        ),
        (
            "g.g4",
            "grammar G;\na : A ;\nA : 'a' -> jump ;",
            "`jump` is no command",
            "3:12",
        ),
        (
            "g.g4",
            "grammar G;\nimport Gone;\na : A ;",
            "cannot read",
            "2:8",
        ),
        (
            "g.g4",
            "lexer grammar G;\nA : 'a' ;",
            "import the parser grammar",
            "1:1",
        ),
        (
            "g.g4",
            "%token A\n%%\na : A ;",
            "this is not valid ANTLR 4",
            "1:1",
        ),
        ("g.g4", "", "this is not valid ANTLR 4", "1:1"),
        (
            "g.y",
            "grammar G;\na : A ;",
            "this is not valid yacc",
            "1:1",
        ),
        (
            "g.y",
            "%%\na : B ;",
            "`B` is no token, and has no rule",
            "2:5",
        ),
        ("g.y", "%start b\n%%\na : 'a' ;", "`b` has no rule", "1:8"),
        ("g.y", "%token A\n%%\n", "no rule follows", "2:1"),
        (
            "g.ebnf",
            "a = 'x' ;\nb = ( 'y' ;",
            "this is not valid EBNF",
            "2:11",
        ),
        (
            "g.ebnf",
            "a = 99999 * 'x' ;",
            "this count is too large",
            "1:5",
        ),
        (
            "g.ebnf",
            "a ::= #x110000",
            "no character has this number",
            "1:7",
        ),
        ("g.ebnf", "(* nothing *)", "the file has no rule", "1:1"),
    ] {
        let grammar = Grammar::new(name, text);
        let output = grammar.folder.path("out.ll1");
        let outcome = grammar.run_with(&["import", "-o", &output], "");
        assert_fails(&outcome, 1, message);
        assert_fails(&outcome, 1, &format!("{name}:{place}"));
        assert!(!Path::new(&output).exists());
    }
}

#[test]
fn deep_nesting_is_refused() {
    let deep = format!("{}'x'{}", "(".repeat(5000), ")".repeat(5000));
    for (name, text) in [
        ("g.g4", format!("grammar G; a : {deep} ;")),
        ("g.ebnf", format!("a = {deep} ;")),
    ] {
        assert_fails(
            &Grammar::new(name, text).run("import", ""),
            1,
            "error[syntax]",
        );
    }
}

#[test]
fn wrong_usage_is_told() {
    let grammar = Grammar::new("g.g4", "grammar G; first : 'x' ; second : 'y' ;");
    assert!(
        grammar
            .output("import --rule second", "")
            .contains("\npub second = ")
    );
    assert_fails(
        &grammar.run("import --rule secnod", ""),
        2,
        "did you mean `second`?",
    );
    assert_fails(
        &grammar.run_with(&["import", "-o", &grammar.path], ""),
        2,
        "is the grammar",
    );
    assert_fails(
        &Grammar::new("g.peg", "").run("import", ""),
        2,
        "must end in .g4, .y or .ebnf",
    );
    assert_fails(
        &run(&["import", &Folder::new().path("g.y")], b""),
        2,
        "cannot read",
    );
}

#[test]
fn files_are_read_as_people_save_them() {
    let text = "grammar G;\n// Größe\na : 'é' ;\n";
    let imported = |bytes: Vec<u8>| Grammar::new("g.g4", bytes).output("import", "");
    let plain = imported(text.into());
    assert!(plain.contains("// Größe\npub a = \"é\";\n"), "{plain}");
    let saved = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    assert_eq!(
        imported(saved.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        plain
    );
    assert_eq!(imported(saved.into()), plain);
    let legacy = Grammar::new("g.g4", b"grammar G; a : '\xE9' ;");
    assert_fails(&legacy.run("import", ""), 1, "neither valid UTF-8");
}

#[test]
fn a_result_that_ll1_refuses_is_still_written() {
    let grammar = Grammar::new("g.ebnf", "a = b | 'x' ;\nb = a | 'y' ;");
    let outcome = grammar.run("import", "");
    assert_fails(&outcome, 1, "error[cycle]");
    assert!(outcome.stdout.contains("pub a = b | \"x\";"));
}

#[test]
fn a_scanner_among_several_has_to_be_named() {
    let grammar = Grammar::new("g.y", "%token A\n%%\ns: A;");
    grammar.folder.write("one.l", "%%\n1 return A;\n");
    assert!(grammar.output("import", "").contains("token A = \"1\";"));
    let two = grammar.folder.write("two.l", "%%\n2 return A;\n");
    assert!(
        grammar
            .run("import", "")
            .stderr
            .contains("one.l or two.l, pass `--scanner`")
    );
    assert!(
        grammar
            .run_with(&["import", "--scanner", &two], "")
            .stdout
            .contains("token A = \"2\";")
    );
    assert_fails(
        &grammar.run("import --scanner none.l", ""),
        2,
        "cannot read none.l",
    );
    assert_fails(&grammar.run("import --dialect iso", ""), 2, "only for EBNF");
}

#[test]
fn the_dialect_is_named_and_can_be_set() {
    let grammar = Grammar::new("g.ebnf", "s = 'x' [ab]\nab = 'y'");
    let told = grammar.run("import", "");
    assert!(told.stdout.contains("`--dialect wirth`") && told.stdout.contains("\"x\" ab?;"));
    assert!(told.stderr.contains("`[ab]` is read as an option"));
    let set = grammar.run("import --dialect w3c", "");
    assert!(set.stdout.contains("`--dialect w3c`") && set.stdout.contains("r\"[ab]\""));
    assert!(!set.stderr.contains("is read as"));
}

/// Each level takes a copy of the rule, since the tokens bind otherwise than their alternatives.
#[test]
fn what_takes_too_many_copies_gets_a_warning_with_an_input() {
    let levels: String = (0..60).map(|level| format!("%left T{level}\n")).collect();
    let operators: String = (0..60)
        .map(|level| format!("| e T{level} e %prec T{}\n", level * 7 % 60))
        .collect();
    let outcome =
        Grammar::new("g.y", format!("%token X\n{levels}%%\ne: X {operators};")).run("import", "");
    assert_eq!(outcome.status, 0);
    let warning = outcome
        .stderr
        .lines()
        .find(|line| line.contains("has another tree here than in Bison's"));
    assert!(
        warning.is_some_and(|line| line.contains("`X T")),
        "{}",
        outcome.stderr
    );
}

#[test]
fn the_end_of_the_input_stands_for_the_token_that_the_scanner_gives_there() {
    let grammar = Grammar::new("g.y", "%token A\n%%\ns: %empty | s A '\\n' | s '\\n';");
    grammar.folder.write(
        "g.l",
        "%%\na return A;\n\\n return '\\n';\n<<EOF>> return '\\n';\n",
    );
    let tree = ll1(grammar.output("import", "")).output("parse", "\na");
    assert_eq!(tree, "(s (s (s) \"\\n\") \"a\")\n");
}
