//! What to fold, and what to select next.

use std::ops::Range;

use ll1_runtime::Node;
use ll1_runtime::encoding::{Class, Classes};
use lsp_types::{FoldingRange, Position, SelectionRange};

use super::File;
use crate::protocol::folds::Folds;
use crate::protocol::text::Text;

/// Selections nest in JSON, and clients read that only so deep.
const MAX_SELECTIONS: usize = 64;

/// A node of several lines folds if it has a token of its own, so `"do" block "end"` does and its `block`
/// does not. So does a pair of brackets in it. Of those that start on one line, the innermost wins.
pub fn folds<R: Copy, T: Copy>(classes: &Classes, file: File<'_, R, T>) -> Vec<FoldingRange> {
    let text = &file.document().text;
    let is_seen = |leaf: &Node<'_, '_, R, T>| !leaf.is_trivia() && !leaf.text().trim().is_empty();
    let seen: Vec<_> = file.root().leaves().filter(is_seen).collect();
    let mut folds = Folds::new(text);
    // A closer that has a line to itself stays in sight.
    let mut fold = |range: Range<usize>, owner| {
        let first = seen.partition_point(|it| it.span().start < range.start);
        let end = seen.partition_point(|it| it.span().end <= range.end);
        let tokens = match seen.get(first..end).unwrap_or_default() {
            [tokens @ .., last] if is_closer(classes, text, *last, owner) => tokens,
            tokens => tokens,
        };
        if let Some((first, last)) = tokens.first().zip(tokens.last()) {
            folds.region(first.span().start..last.span().end);
        }
    };
    for node in file.root().descendants().filter(|it| it.rule().is_some()) {
        let is_own_token = |child: &Node<'_, '_, R, T>| child.token().is_some() && is_seen(child);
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
    let leaves = file.root().leaves().filter_map(|it| classes.of_leaf(it));
    let comments = leaves.filter(|(_, class)| *class == Class::Comment);
    folds.comments(comments.map(|(range, _)| range));
    folds.finish()
}

fn is_closer<'a, R: Copy, T: Copy>(
    classes: &Classes,
    text: &Text,
    leaf: Node<'a, 'a, R, T>,
    owner: Node<'a, 'a, R, T>,
) -> bool {
    let is_keyword = classes.of(leaf.kind()) == Some(Class::Keyword);
    let closes =
        matches!(leaf.text(), ")" | "]" | "}") || is_keyword && leaf.parent() == Some(owner);
    closes && text.starts_line(leaf.span().start)
}

/// From the token at the position out to the whole text.
pub fn selection<R: Copy, T: Copy>(file: File<'_, R, T>, position: Position) -> SelectionRange {
    let text = &file.document().text;
    let offset = text.offset(position);
    let [after, before] =
        [Some(offset), offset.checked_sub(1)].map(|at| file.covering(at?..at? + 1));
    // At the end of a word, the cursor is still on it.
    let is_blank = |leaf: &Node<'_, '_, R, T>| leaf.text().trim().is_empty();
    let leaf = [after, before]
        .into_iter()
        .flatten()
        .find(|it| !is_blank(it));
    let leaf = leaf.or(after).or(before).unwrap_or(file.root());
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
