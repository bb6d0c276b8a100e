use std::process::Command;

use common::testing::{NESTING, nest, on_small_stack, output_of, read};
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
fn the_syntax_of_3_8_is_accepted() {
    for valid in [
        "def f(a, b=1, /, c: int = 2, *d, e, **f,) -> g: pass",
        "@a.b(c)\nasync def f():\n async with a as b, c: await d",
        "while (n := f(x := 1, y=2, *z)) is not None: pass",
        "a, *b = c = yield from d",
        "x: int = {**a, 1: 2}, {*a}, {k: v async for k, v in w if lambda: k}",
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
fn other_syntax_is_not() {
    for invalid in [
        "print 'a'",
        "x := 1",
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
    let mut accepted = 0;
    let mut all = 0;
    for (path, ends) in listing.lines().map(|row| row.split_once('\t').unwrap()) {
        let text = read(path.as_ref());
        all += 1;
        if let Err(error) = parse(&text) {
            // `feature_version` overlooks `a[b := c]` and `a[*b]`, which Python 3.8 itself refuses.
            println!("{}", error.render(path, &text));
            let (before, rest) = text.split_at(error.span().start);
            let is_in_subscript = before
                .trim_end_matches(char::is_alphanumeric)
                .ends_with('[');
            assert!(
                is_in_subscript && (rest.starts_with(":=") || rest.starts_with('*')),
                "{path}"
            );
            continue;
        }
        let tree = descent::tree_file(&text);
        let spelled: String = tree.root().leaves().map(|leaf| leaf.text()).collect();
        assert!(tree.errors().is_empty() && spelled == text, "{path}");
        assert_eq!(format!("{:?}", ends_of_definitions(&tree)), ends, "{path}");
        accepted += 1;
    }
    println!("python: {accepted} of {all} accepted");
    assert!(accepted * 100 >= all * 99);
}
