//! What to fold, and what to select next.

use std::ops::Range;

use lsp_types::{FoldingRange, Position, SelectionRange};

use super::{Node, Parser, Tree};
use crate::lsp::folds::Folds;
use crate::lsp::highlight::Class;
use crate::lsp::text::Text;

/// Selections nest in JSON, and clients read that only so deep.
const MAX_SELECTIONS: usize = 64;

/// A node of several lines folds if it has a token of its own, so `"do" block "end"` does and its `block`
/// does not. So does a pair of brackets in it. Of those that start on one line, the innermost wins.
pub fn folds(parser: &Parser, text: &Text, tree: &Tree<'_>) -> Vec<FoldingRange> {
    let is_seen = |leaf: &Node<'_>| !leaf.is_trivia() && !leaf.text().trim().is_empty();
    let seen: Vec<_> = tree.root().leaves().filter(is_seen).collect();
    let mut folds = Folds::new(text);
    // A closer that has a line to itself stays in sight.
    let mut fold = |range: Range<usize>, owner: Node<'_>| {
        let first = seen.partition_point(|it| it.span().start < range.start);
        let end = seen.partition_point(|it| it.span().end <= range.end);
        let tokens = match seen.get(first..end).unwrap_or_default() {
            [tokens @ .., last] if is_closer(parser, text, *last, owner) => tokens,
            tokens => tokens,
        };
        if let Some((first, last)) = tokens.first().zip(tokens.last()) {
            folds.region(first.span().start..last.span().end);
        }
    };
    for node in tree.root().descendants().filter(|it| it.rule().is_some()) {
        let is_own_token = |child: &Node<'_>| child.token().is_some() && is_seen(child);
        if node.children().any(|it| is_own_token(&it)) {
            fold(node.span().range(), node);
        }
        let mut open = Vec::new();
        for token in node.children().filter(is_own_token) {
            match token.text() {
                "(" | "[" | "{" => open.push(token.span().start),
                ")" | "]" | "}" => open
                    .pop()
                    .into_iter()
                    .for_each(|it| fold(it..token.span().end, node)),
                _ => {}
            }
        }
    }
    let classes = tree
        .root()
        .leaves()
        .filter_map(|it| parser.classes.of_leaf(it));
    let comments = classes.filter(|(_, class)| *class == Class::Comment);
    folds.comments(comments.map(|(range, _)| range));
    folds.finish()
}

fn is_closer(parser: &Parser, text: &Text, leaf: Node<'_>, owner: Node<'_>) -> bool {
    let is_keyword = leaf.token().and_then(|it| parser.classes.of(it)) == Some(Class::Keyword);
    let closes =
        matches!(leaf.text(), ")" | "]" | "}") || is_keyword && leaf.parent() == Some(owner);
    closes && text.starts_line(leaf.span().start)
}

/// From the token at the position out to the whole text.
pub fn selection(text: &Text, tree: &Tree<'_>, position: Position) -> SelectionRange {
    let offset = text.offset(position);
    let [after, before] = [Some(offset), offset.checked_sub(1)].map(|at| tree.node_at(at?));
    // At the end of a word, the cursor is still on it.
    let is_blank = |leaf: &Node<'_>| leaf.text().trim().is_empty();
    let leaf = [after, before]
        .into_iter()
        .flatten()
        .find(|it| !is_blank(it));
    let leaf = leaf.or(after).or(before).unwrap_or(tree.root());
    let nodes = [leaf]
        .into_iter()
        .filter(|it| !is_blank(it))
        .chain(leaf.ancestors());
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for range in nodes.map(|node| node.span().range()) {
        if ranges.len() == MAX_SELECTIONS {
            break;
        } else if ranges.last() != Some(&range) {
            ranges.push(range);
        }
    }
    let all = 0..text.as_str().len();
    ranges.retain(|range| *range != all);
    let whole = SelectionRange {
        range: text.range(all),
        parent: None,
    };
    ranges
        .into_iter()
        .rfold(whole, |parent, range| SelectionRange {
            range: text.range(range),
            parent: Some(Box::new(parent)),
        })
}
