use std::process::Command;

use common::testing::{NESTING, nest, on_small_stack, output_of, read};
use common::typist::edit_at_random;
use ll1_runtime::{ErrorKind, LineIndex};
use python::descent::ll1::{Error, Rule, Tree};
use python::{descent, table};

/// The result on which both back ends agree.
fn parse(text: &str) -> Result<(), Error> {
    let result = descent::parse_file(text);
    assert_eq!(
        result.as_ref().map_err(Error::to_string).err(),
        table::parse_file(text).err().map(|e| e.to_string())
    );
    result
}

/// The text of each node of a rule, outermost first.
fn texts(module: &str, rule: Rule) -> Vec<&str> {
    parse(module).unwrap();
    let tree = descent::tree_file(module);
    tree.root()
        .descendants()
        .filter(|node| node.rule() == Some(rule))
        .map(|node| node.text().trim())
        .collect()
}

#[test]
fn indentation_decides_whose_else_it_is() {
    assert_eq!(
        texts("if a:\n  if b: c\nelse: d\n", Rule::IfStmt)[1],
        "if b: c"
    );
    assert_eq!(
        texts("if a:\n  if b: c\n  else: d\n", Rule::IfStmt)[1],
        "if b: c\n  else: d"
    );
}

#[test]
fn only_some_line_breaks_end_a_statement() {
    let module = "if a:\r\n\r\n      # note\r\n\tb = [1,\r\n2]\r\n\tc = \\\r\n3\r\nd = '''\r\n'''";
    assert_eq!(
        texts(module, Rule::AssignmentStmt),
        ["b = [1,\r\n2]", "c = \\\r\n3", "d = '''\r\n'''"]
    );
}

#[test]
fn a_dedent_must_reach_an_open_level() {
    let error = parse("if a:\n    b\n  c\n").unwrap_err();
    assert_eq!((error.kind(), error.line()), (&ErrorKind::Indentation, 3));
}

#[test]
fn operators_group_as_the_reference_says() {
    let mut operations = texts("-a ** -b * c - d | e", Rule::Operation);
    operations.retain(|text| text.len() > 1);
    assert_eq!(
        operations,
        [
            "-a ** -b * c - d | e",
            "-a ** -b * c - d",
            "-a ** -b * c",
            "-a ** -b",
            "a ** -b",
            "-b"
        ]
    );
}

#[test]
fn the_syntax_of_3_11_is_accepted() {
    for valid in [
        "def f(a, b=1, /, c: int = 2, *d, e, **f,) -> g: pass",
        "@a.b(c)\nasync def f():\n async with a as b, c: await d",
        "while (n := f(x := 1, y=2, *z)) is not None: pass",
        "a, *b = c = yield from d",
        "x: int = {**a, 1: 2}, {*a}, {k: v async for k, v in w if k}",
        "with (a as b, c as d,): pass\nwith (a, b) as c, (d): pass",
        "match (a), b:\n case [1, *_] | {'k': C(x, y=-1+2j), **r} if z: pass\n case _: pass",
        "match(a), b\nmatch[a]: int = case\nmatch -a\n_ = match",
        "try: a[*b, c := 1]\nexcept* D as e: pass",
        "from ...a import (b as c,); from . import *",
        "é = a[1:, ::2, ...] if rb'\\'' f\"\" else 1_0.e-1j not in 0x_f",
    ] {
        assert_eq!(
            parse(valid).map_err(|error| error.to_string()),
            Ok(()),
            "{valid}"
        );
    }
}

#[test]
fn parentheses_after_with_hold_items_if_they_can() {
    assert_eq!(texts("with (a, b): c", Rule::WithItem), ["a", "b"]);
    assert_eq!(
        texts("with (a, b) as c: d", Rule::WithItem),
        ["(a, b) as c"]
    );
}

#[test]
fn other_syntax_is_not() {
    for invalid in [
        "print 'a'",
        "x := 1",
        "f() = 1",
        "a + b = c",
        "a, b += 1",
        "del f()",
        "f(a=1, b)",
        "f(**a, *b)",
        "def f(a=1, b): pass",
        "def f(*): pass",
        "with (a as b) as c: pass",
        "match a:\n case b + c: pass",
        "x = 012",
        "x = '''a'",
        "def f(**a, b): pass",
        "try: a",
        "if a:\nb",
        " a",
    ] {
        assert!(parse(invalid).is_err(), "{invalid}");
    }
}

#[test]
fn nesting_is_deep_but_bounded() {
    on_small_stack(|| {
        for (open, close) in [
            ("(", ")"),
            ("[", "]"),
            ("{1: ", "}"),
            ("f(", ")"),
            ("a[", "]"),
        ] {
            parse(&nest(NESTING, open, "1", close)).unwrap();
        }
        assert_eq!(
            descent::parse_file(&"(".repeat(1_000_000))
                .unwrap_err()
                .kind(),
            &ErrorKind::TooDeep
        );
    });
}

/// The last line of each function and class, in rising order. It shows where the `DEDENT`s fell.
fn ends_of_definitions(tree: &Tree<'_>) -> Vec<usize> {
    let lines = LineIndex::new(tree.root().text());
    let definitions = tree
        .root()
        .descendants()
        .filter(|node| matches!(node.rule(), Some(Rule::Funcdef | Rule::Classdef)));
    let last_statements = definitions.map(|node| {
        node.descendants()
            .rfind(|inner| inner.rule() == Some(Rule::StmtList))
    });
    let mut ends: Vec<_> = last_statements
        .map(|last| lines.position(last.unwrap().span().end).line)
        .collect();
    ends.sort_unstable();
    ends
}

#[test]
#[ignore = "needs the standard library of Python 3.11: run by .ci/corpora"]
fn corpus_of_the_standard_library() {
    let listing = output_of(Command::new("python3").arg("tests/list_modules.py"));
    for (path, ends) in listing.lines().map(|row| row.split_once('\t').unwrap()) {
        let text = read(path.as_ref());
        if let Err(error) = parse(&text) {
            panic!("{}", error.render(path, &text));
        }
        let tree = descent::tree_file(&text);
        let spelled: String = tree.root().leaves().map(|leaf| leaf.text()).collect();
        assert!(tree.errors().is_empty() && spelled == text, "{path}");
        assert_eq!(format!("{:?}", ends_of_definitions(&tree)), ends, "{path}");
    }
    println!("python: all {} accepted", listing.lines().count());
}

#[test]
#[ignore = "needs the standard library of Python 3.11: run by .ci/corpora"]
fn corpus_of_broken_variants() {
    let listing = output_of(Command::new("python3").arg("tests/break_statements.py"));
    let mut counts = [0, 0];
    let mut faults = Vec::new();
    for row in listing.split_terminator('\0') {
        let (verdict, text) = row.split_once(' ').unwrap();
        let is_valid = verdict == "valid";
        counts[usize::from(is_valid)] += 1;
        if parse(text).is_ok() != is_valid {
            faults.push(row);
        }
    }
    println!(
        "python: {} invalid and {} valid variants",
        counts[0], counts[1]
    );
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(counts.iter().all(|&count| count > 1000));
}

#[test]
fn documents_have_the_trees_of_their_texts() {
    let text = include_str!("break_statements.py");
    let document = descent::ll1::document_file(text);
    let reused = edit_at_random(document, descent::tree_file, 1, 30).unwrap();
    assert!(reused > 3 * text.len(), "{reused}");
}

/// Work is counted here, and timed in the benchmarks.
#[test]
fn an_error_costs_only_its_neighbourhood() {
    let sound = include_str!("break_statements.py").repeat(20);
    let effort = descent::tree_file(&sound).effort();
    let slow_steps = effort.bailouts + effort.tokens_followed + effort.tokens_repaired;
    // The large frames of a debug build leave the deepest expressions to the machine.
    assert!(slow_steps < sound.len() / 200, "{effort:?}");
    assert!(effort.bytes_tried < sound.len() / 5, "{effort:?}");

    // What generated code had built before the error is kept.
    let broken = format!("{sound}x = = 1\n");
    let effort = descent::tree_file(&broken).effort();
    assert!(effort.bytes_reused > sound.len() / 3, "{effort:?}");

    // A choice that reads ahead is repaired as a whole, but only once.
    let items = "    1: 2,\n".repeat(2000);
    for (broken, most) in [
        (format!("{sound}x = = 1\n{sound}"), 1000),
        (
            format!("x = {{\n{items}    3: 4\n{items}}}\n"),
            2 * items.len(),
        ),
    ] {
        let tree = descent::tree_file(&broken);
        assert_eq!(tree.errors().len(), 1);
        assert!(tree.effort().tokens_repaired < most, "{:?}", tree.effort());
    }

    let mut document = descent::ll1::document_file(sound.repeat(2));
    for key in ["1\n", "= ", "x "] {
        document.edit(sound.len()..sound.len(), key);
        let parsed = document.text().len() - document.tree().effort().bytes_reused;
        assert!(parsed < 3000, "{parsed} bytes after {key:?}");
    }
}

/// Edits that end the class early parse as well, and only its end tells them from the right one.
#[test]
fn a_long_block_gets_the_small_repair() {
    let methods = "    def f(self):\n        return 1\n".repeat(500);
    let text = format!("class A:\n    def g(self):\n        x = = 1\n{methods}");
    let tree = descent::tree_file(&text);
    assert!(tree.root().leaves().all(|leaf| !leaf.is_missing()));
    assert!(tree.effort().tokens_repaired < 200, "{:?}", tree.effort());
}

#[test]
fn a_document_completes_as_its_text_does() {
    let mut document = descent::ll1::document_file(include_str!("list_modules.py"));
    document.edit(0..0, "x = 1\n");
    for offset in (0..document.text().len()).step_by(11) {
        let fresh = descent::ll1::complete_file(document.text(), offset);
        assert_eq!(document.complete(offset), fresh, "at {offset}");
    }
}
