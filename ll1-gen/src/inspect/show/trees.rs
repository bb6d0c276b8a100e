//! The formats of a tree. Each takes space in proportion to the tree, however deep it is.

use std::fmt::{Display, Write};

use ll1_runtime::encoding::{Sexp, write_sexp};
use serde_json::value::RawValue;

use super::json::encode;
use super::{counted, printable, streamed};
use crate::inspect::forest::Count;
use crate::inspect::outline::{Item, Kind, Outline};

/// The levels that a drawing indents. Deeper nodes are marked with their depth.
const LEVELS: usize = 40;
/// The nodes and tokens of a tree whose derivation shows each form whole.
const WHOLE_FORMS: usize = 5_000;
/// The symbols that the derivation of a larger one shows on each side of the place where it works.
const CONTEXT: usize = 12;
/// The characters of a token's text in a drawing or a graph.
const LABEL: usize = 80;

/// `(sum (atom "1") "+" (atom "2"))`
pub fn sexp(tree: &Outline<'_>) -> impl Display {
    let node = |item: &Item| match item.kind {
        Kind::Rule(_) => Sexp::Rule(tree.name(item)),
        Kind::Token(_) => Sexp::Text(tree.text_of(item)),
        Kind::Missing(_) => Sexp::Missing(tree.name(item)),
        Kind::Skipped(_) => Sexp::Skipped(tree.text_of(item)),
    };
    streamed(move |f| write_sexp(f, tree.items.iter().map(|item| (item.depth, node(item)))))
}

/// serde would recurse once a level, so the nesting is written here. `RawValue` checks it in a loop.
pub fn json(tree: &Outline<'_>) -> Box<RawValue> {
    let mut json = String::new();
    let mut open = 0;
    for item in &tree.items {
        json.extend((item.depth..open).map(|_| "]}"));
        if json.ends_with('}') {
            json.push(',');
        }
        json += &json_of_item(tree, item);
        open = item.depth + usize::from(matches!(item.kind, Kind::Rule(_)));
    }
    json.extend((0..open).map(|_| "]}"));
    RawValue::from_string(json).expect("each node that is opened is closed")
}

/// A leaf, or a rule up to its first child.
fn json_of_item(tree: &Outline<'_>, item: &Item) -> String {
    let name = encode(tree.name(item));
    let span = encode([item.span.start, item.span.end].map(|at| tree.origin + at));
    let flag = match item.kind {
        Kind::Rule(_) => return format!(r#"{{"rule":{name},"span":{span},"children":["#),
        Kind::Token(_) => "",
        Kind::Missing(_) => r#","missing":true"#,
        Kind::Skipped(_) => r#","skipped":true"#,
    };
    let text = encode(tree.text_of(item));
    format!(r#"{{"token":{name},"text":{text},"span":{span}{flag}}}"#)
}

/// A line for each node, with branches drawn.
pub fn drawn(tree: &Outline<'_>) -> impl Display {
    streamed(|f| {
        let siblings = tree.next_siblings();
        let mut trunks = Vec::new();
        for (index, item) in tree.items.iter().enumerate() {
            trunks.truncate(item.depth);
            trunks
                .iter()
                .take(LEVELS)
                .skip(1)
                .try_for_each(|&goes_on| f.write_str(if goes_on { "│  " } else { "   " }))?;
            match item.depth {
                0 => {}
                1..=LEVELS => f.write_str(if siblings[index].is_some() {
                    "├─ "
                } else {
                    "└─ "
                })?,
                depth => write!(f, "   [{depth}] ")?,
            }
            writeln!(
                f,
                "{}{}",
                label(tree, item),
                if is_empty_rule(tree, index) {
                    " ε"
                } else {
                    ""
                }
            )?;
            trunks.push(siblings[index].is_some());
        }
        Ok(())
    })
}

/// For Graphviz.
pub fn dot(tree: &Outline<'_>) -> impl Display {
    streamed(|f| {
        f.write_str("digraph tree {\n  ordering=out;\n  node [shape=plaintext];\n  edge [arrowhead=none];\n")?;
        let mut path = Vec::new();
        for (index, item) in tree.items.iter().enumerate() {
            let style = match item.kind {
                Kind::Rule(_) => "",
                Kind::Token(_) => ", shape=box",
                Kind::Missing(_) | Kind::Skipped(_) => ", shape=box, style=dashed, color=red",
            };
            let label = label(tree, item)
                .replace('\\', "\\\\")
                .replace('"', "\\\"")
                .replace('&', "&amp;");
            writeln!(f, "  n{index} [label=\"{label}\"{style}];")?;
            path.truncate(item.depth);
            path.last()
                .map_or(Ok(()), |parent| writeln!(f, "  n{parent} -> n{index};"))?;
            if is_empty_rule(tree, index) {
                writeln!(f, "  e{index} [label=\"ε\"];\n  n{index} -> e{index};")?;
            }
            path.push(index);
        }
        f.write_str("}\n")
    })
}

/// The leftmost derivation: a line for each sentential form.
pub fn derivation(tree: &Outline<'_>) -> impl Display {
    streamed(|f| {
        let siblings = tree.next_siblings();
        let mut done = Vec::new();
        let mut stack = vec![0];
        let mut arrow = "";
        let context = if tree.items.len() <= WHOLE_FORMS {
            usize::MAX
        } else {
            CONTEXT
        };
        loop {
            done.extend(std::iter::from_fn(|| {
                stack.pop_if(|&mut top| !matches!(tree.items[top].kind, Kind::Rule(_)))
            }));
            f.write_str(std::mem::replace(&mut arrow, "=> "))?;
            let name = |&index: &usize| printable(tree.name(&tree.items[index]));
            let cut = |symbols: &[usize]| (symbols.len() > context).then(|| "…".to_owned());
            let before = cut(&done)
                .into_iter()
                .chain(done[done.len().saturating_sub(context)..].iter().map(name));
            let form: Vec<_> = before
                .chain(stack.iter().rev().take(context).map(name))
                .chain(cut(&stack))
                .collect();
            f.write_str(&if form.is_empty() {
                "ε".into()
            } else {
                form.join(" ")
            })?;
            f.write_char('\n')?;

            let Some(rule) = stack.pop() else {
                return Ok(());
            };
            let children: Vec<_> =
                std::iter::successors(tree.first_child(rule), |&child| siblings[child]).collect();
            stack.extend(
                children
                    .into_iter()
                    .rev()
                    .filter(|&child| !matches!(tree.items[child].kind, Kind::Skipped(_))),
            );
        }
    })
}

/// A `limit` of 0 is none.
pub fn count_in_words(count: Count, limit: usize) -> String {
    match count {
        Count::Exactly(count) if limit == 0 || count <= limit as u128 => counted(count, "tree"),
        Count::Exactly(count) => format!("{count} trees, of which `--limit` shows {limit}"),
        Count::Vast => "more than 10^38 trees".into(),
        Count::Endless => "infinitely many trees, since a rule derives itself".into(),
    }
}

fn is_empty_rule(tree: &Outline<'_>, index: usize) -> bool {
    matches!(tree.items[index].kind, Kind::Rule(_)) && tree.first_child(index).is_none()
}

fn label(tree: &Outline<'_>, item: &Item) -> String {
    let name = tree.name(item);
    let text = tree.text_of(item);
    let short = || {
        text.char_indices()
            .nth(LABEL)
            .map_or(text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
    };
    printable(&match item.kind {
        Kind::Rule(_) => name.to_owned(),
        Kind::Token(token) if tree.grammar.tokens[token].is_named => {
            format!("{name} {}", encode(short()))
        }
        Kind::Token(_) => encode(short()),
        Kind::Missing(_) => format!("{name} (missing)"),
        Kind::Skipped(_) => format!("{} (skipped)", encode(short())),
    })
}
