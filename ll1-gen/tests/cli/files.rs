//! Files as people save them.

use serde_json::json;

use crate::support::*;

const NAMES: &str = "skip r\"\\s+\";\n// Prénoms\ntoken MOT = r\"\\pL+\";\npub liste = élément ++ \",\";\nélément = MOT;\n";

fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    let utf8 = [
        &marked,
        &text.replace('\n', "\r\n"),
        text.trim_end(),
        &text.replace(' ', "\t"),
    ];
    utf8.map(Vec::from)
        .into_iter()
        .chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
        .collect()
}

#[test]
fn grammars_give_the_same_results() {
    for (name, text, input) in [
        ("mes règles.ll1", NAMES, "Zoë, José"),
        ("MY RULES.BNF", EXPR, "id + id"),
    ] {
        let results = |grammar: Grammar| {
            ["parse", "sets", "generate"].map(|command| grammar.output(command, input))
        };
        let clean = results(Grammar::new(name, text));
        as_saved(text)
            .into_iter()
            .for_each(|bytes| assert_eq!(results(Grammar::new(name, bytes)), clean));
    }
}

#[test]
fn inputs_give_the_same_trees_and_positions() {
    let grammar = ll1(NAMES);
    for command in ["parse", "parse --all", "trace"] {
        let clean = grammar.output(command, "Zoë,\n José\n");
        as_saved("Zoë,\n José\n")
            .into_iter()
            .for_each(|bytes| assert_eq!(grammar.output(command, bytes), clean));
        for (text, line, column) in [("Zoë José\n", 1, 5), ("Zoë,\n é ,,x\n", 2, 5)] {
            for bytes in as_saved(text) {
                let error = &grammar.json(command, &bytes)["errors"][0];
                assert_eq!(
                    (&error["line"], &error["column"]),
                    (&json!(line), &json!(column))
                );
                assert_fails(
                    &grammar.run(command, bytes),
                    1,
                    &format!("<stdin>:{line}:{column}"),
                );
            }
        }
    }
}

#[test]
fn other_encodings_are_refused_with_their_place() {
    let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    for (outcome, place) in [
        (ll1(latin1(NAMES)).run("check", ""), "g.ll1:2:6"),
        (ll1(NAMES).run("parse", latin1("a,\nZoë")), ":2:3"),
    ] {
        assert_fails(&outcome, 1, "neither valid UTF-8");
        assert_fails(&outcome, 1, place);
    }
    assert_eq!(
        ll1(NAMES).json("parse", latin1("Zoë"))["errors"][0]["column"],
        3
    );
    assert_fails(
        &ll1(NAMES).run("parse", b"\xFF\xFEa\0\0\xD8"),
        1,
        "nor UTF-16 with a byte-order mark",
    );
    assert_fails(&ll1("pub a = “x”;").run("check", ""), 1, "curly");
}

#[test]
fn line_breaks_that_the_grammar_does_not_skip_are_explained() {
    assert_fails(
        &ll1(r#"pub a = "x";"#).run("parse", "x\n"),
        1,
        "ends with a line break",
    );
    assert_fails(
        &ll1(r#"skip "\n"; pub a = "x"*;"#).run("parse", "x\r\nx\r\n"),
        1,
        "carriage return",
    );
}

#[test]
fn output_replaces_only_what_can_be_made_again() {
    let imported = Grammar::new("g.ebnf", "a ::= 'x'");
    for (command, grammar) in [
        ("generate", &ll1(NAMES)),
        ("report", &ll1(NAMES)),
        ("import", &imported),
    ] {
        let folder = Folder::new();
        let path = folder.write("out", "fn main() {}");
        let text = || std::fs::read_to_string(&path).unwrap();
        let write =
            |options: &[&str]| grammar.run_with(&[&[command, "-o", &path], options].concat(), "");
        assert_fails(&write(&[]), 2, "--force");
        assert_eq!(text(), "fn main() {}");
        assert_eq!(write(&["--force"]).status, 0);
        let made = text();
        for (old, is_replaced) in [
            ("\n", true),
            (&made, true),
            (&format!("{made}// Edited."), command != "import"),
        ] {
            folder.write("out", old);
            assert_eq!(write(&[]).status == 0, is_replaced, "{command}");
            assert_eq!(text(), if is_replaced { &made } else { old });
        }
    }
}

#[test]
fn fmt_keeps_hard_links_and_spares_what_is_read_only() {
    let untidy = "pub a=\"x\";";
    let (linked, locked) = (ll1(untidy), ll1(untidy));
    let link = format!("{}.link", linked.path);
    std::fs::hard_link(&linked.path, &link).unwrap();
    assert_eq!(linked.run("fmt", "").status, 0);
    assert_eq!(std::fs::read_to_string(link).unwrap(), "pub a = \"x\";\n");

    let mut permissions = std::fs::metadata(&locked.path).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&locked.path, permissions).unwrap();
    assert_fails(&locked.run("fmt", ""), 2, "read-only");
    assert_eq!(std::fs::read_to_string(&locked.path).unwrap(), untidy);
}
