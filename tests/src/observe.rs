//! All that an engine says about an input, as named pieces of text, so that engines can be compared
//! with each other and with the cases.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};

use ll1_runtime::{Error, ErrorKind, Node, Span, Tree};
use serde_json::Value;

use crate::command::{elements, text};
use crate::log::Log;

/// | Field | Holds |
/// |---|---|
/// | `value` | what `parse_x` returns |
/// | `error`, `kind`, `span`, `expected` | its error |
/// | `log` | the actions that it ran |
/// | `tree`, `outline` | what `tree_x` returns, as an S-expression and with spans |
/// | `trivia` | its skipped text |
/// | `errors` | the tree's errors with their advice, one a line |
/// | `syntax` | each of those with its span and expected tokens |
/// | `recovered`, `recovered errors`, `recovered log` | the same for `recover_x` |
pub type Fields = BTreeMap<&'static str, String>;

/// Runs the entry points of one rule in one back end, on an input and with the fuse of a [`Log`].
pub type Engine = fn(&str, Option<usize>) -> Fields;

pub fn parsed<V: Debug, T: Display, E: Debug + Display>(
    result: &Result<V, Error<T, E>>,
    log: &Log,
) -> Fields {
    let mut fields = match result {
        Ok(value) => Fields::from([("value", format!("{value:?}"))]),
        Err(error) => Fields::from([
            ("error", error.to_string()),
            ("kind", format!("{:?}", error.kind())),
            ("span", format!("{:?}", error.span().range())),
            (
                "expected",
                sorted(error.expected().iter().map(T::to_string)),
            ),
        ]),
    };
    fields.insert("log", log.entries.join(" "));
    fields
}

pub fn recovered<V: Debug, T, E: Display>(
    (value, errors): &(Option<V>, Vec<Error<T, E>>),
    log: &Log,
) -> Fields {
    let syntax = errors
        .iter()
        .filter(|error| !matches!(error.kind(), ErrorKind::Action(_)));
    Fields::from([
        ("recovered", format!("{value:?}")),
        ("recovered errors", lines(errors.iter().map(with_advice))),
        ("recovered syntax errors", lines(syntax.map(with_advice))),
        ("recovered log", log.entries.join(" ")),
    ])
}

/// # Panics
/// If the tree is not lossless, or its links disagree.
pub fn tree<R: Copy, T: Copy + Display, E: Display>(
    tree: &Tree<'_, R, T, E>,
    input: &str,
) -> Fields {
    assert_eq!(
        tree.root().leaves().map(Node::text).collect::<String>(),
        input,
        "{tree:?}"
    );
    assert_eq!(
        (tree.root().span(), tree.root().parent()),
        (Span::from(0..input.len()), None),
        "{tree:?}"
    );
    for node in tree.root().descendants() {
        let texts: String = node.children().map(Node::text).collect();
        assert!(node.rule().is_none() || texts == node.text(), "{tree:?}");
        assert!(
            node.children().all(|child| child.parent() == Some(node)),
            "{tree:?}"
        );
        assert!(
            node.rule().is_some() || node.span().range().all(|at| tree.node_at(at) == Some(node)),
            "{tree:?}"
        );
    }
    assert!(
        tree.errors().is_sorted_by_key(|error| error.span().start),
        "{tree:?}"
    );
    let is_mended = tree
        .root()
        .leaves()
        .any(|leaf| leaf.is_missing() || leaf.is_skipped());
    let needs_repair = |error: &Error<T, E>| !matches!(error.kind(), ErrorKind::Mistake);
    assert_eq!(
        is_mended,
        tree.errors().iter().any(needs_repair),
        "{tree:?}"
    );

    let trivia = tree.root().leaves().filter(|leaf| leaf.is_trivia());
    let syntax = |error: &Error<T, E>| {
        format!(
            "{error} {:?} {}",
            error.span().range(),
            sorted(error.expected().iter().map(T::to_string))
        )
    };
    Fields::from([
        ("tree", tree.to_string()),
        ("outline", outline(tree.root())),
        ("trivia", lines(trivia.map(outline))),
        ("errors", lines(tree.errors().iter().map(with_advice))),
        ("syntax", lines(tree.errors().iter().map(syntax))),
    ])
}

/// The fields that a line of `ll1 parse --format json` has.
pub fn interpreted(result: &Value) -> Fields {
    let syntax = |error: &Value| {
        let expected = sorted(
            elements(&error["expected"])
                .iter()
                .map(|token| text(token).to_owned()),
        );
        format!(
            "{}:{}: {} {} {expected}",
            error["line"],
            error["column"],
            text(&error["message"]),
            json_span(error)
        )
    };
    let errors = elements(&result["errors"]);
    assert_eq!(result["ok"], errors.is_empty());
    let tree = &result["tree"];
    Fields::from([
        ("tree", json_sexp(tree)),
        ("outline", json_outline(tree)),
        ("syntax", lines(errors.iter().map(syntax))),
    ])
}

fn outline<R: Copy, T: Copy>(node: Node<'_, '_, R, T>) -> String {
    let children: Vec<_> = node
        .children()
        .filter(|child| !child.is_trivia())
        .map(outline)
        .collect();
    let children = node.rule().map(|_| format!("({})", children.join(" ")));
    format!(
        "{}@{:?}{}",
        node.name(),
        node.span().range(),
        children.unwrap_or_default()
    )
}

fn json_outline(node: &Value) -> String {
    let children: Vec<_> = elements(&node["children"])
        .iter()
        .map(json_outline)
        .collect();
    match node["rule"].as_str() {
        Some(rule) => format!("{rule}@{}({})", json_span(node), children.join(" ")),
        None => format!("{}@{}", text(&node["token"]), json_span(node)),
    }
}

fn json_sexp(node: &Value) -> String {
    let children = elements(&node["children"]).iter().map(json_sexp);
    match node["rule"].as_str() {
        Some(rule) => children.fold(format!("({rule}"), |start, child| start + " " + &child) + ")",
        None if node["missing"] == true => format!("(!missing {})", text(&node["token"])),
        None if node["skipped"] == true => format!("(!skipped {})", node["text"]),
        None => node["text"].to_string(),
    }
}

fn json_span(object: &Value) -> String {
    format!("{}..{}", object["span"][0], object["span"][1])
}

fn with_advice<T, E: Display>(error: &Error<T, E>) -> String {
    let opener = error
        .unclosed()
        .map(|span| format!("opened at {:?}", span.range()));
    error
        .advice()
        .into_iter()
        .chain(opener.as_deref())
        .fold(error.to_string(), |line, note| format!("{line} [{note}]"))
}

/// Names in order, with the end of the input last.
pub fn sorted(names: impl Iterator<Item = String>) -> String {
    let mut names: Vec<_> = names.collect();
    names.sort_by_key(|name| (name == "$", name.clone()));
    names.join(" ")
}

fn lines(lines: impl Iterator<Item = String>) -> String {
    lines.collect::<Vec<_>>().join("\n")
}
