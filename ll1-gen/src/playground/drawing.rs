//! Trees for the page to draw, and the pairs of them that show an ambiguity.

use std::collections::BTreeSet;

use serde::Serialize;

use super::input::all_trees;
use super::version::Version;
use crate::base::diagnostic::TreeItem;
use crate::inspect::forest::Count;
use crate::inspect::outline::{Kind, Outline};
use crate::inspect::show::printable;
use crate::inspect::show::trees::count_in_words;

/// Trees that can be put beside the first.
const RIVALS: usize = 99;
/// Nodes of a tree that is still of use as a drawing.
const NODES: usize = 2_000;

/// A drawing is a list of these, parents first.
#[derive(Serialize)]
pub struct Node {
    pub label: String,
    pub depth: usize,
    pub look: Look,
    /// Whether to draw the eye to it.
    pub is_marked: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Look {
    Rule,
    Token,
    /// Still on the stack.
    Pending,
    /// Given up by recovery.
    Missing,
    Skipped,
}

#[derive(Serialize)]
pub struct Ambiguities {
    /// What the rules make of the input.
    summary: String,
    /// How many trees can stand beside the first.
    rivals: usize,
    of_input: Option<[Vec<Node>; 2]>,
    /// Those that the generator has found, each with the conflict that it explains.
    of_grammar: Vec<(String, [Vec<Node>; 2])>,
}

impl Node {
    pub fn new(label: &str, depth: usize, look: Look) -> Self {
        Self {
            label: printable(label),
            depth,
            look,
            is_marked: false,
        }
    }
}

pub fn ambiguities(version: &Version, text: &str, rank: usize) -> Ambiguities {
    let of_grammar = version.diagnostics.iter().filter_map(|diagnostic| {
        let trees = diagnostic.conflict.as_ref()?.items.as_ref()?;
        let trees = trees
            .each_ref()
            .map(|tree| tree.iter().map(of_item).collect());
        Some((diagnostic.message.clone(), compared(trees)))
    });
    let mut answer = Ambiguities {
        summary: String::new(),
        rivals: 0,
        of_input: None,
        of_grammar: of_grammar.collect(),
    };
    let (tokens, forest) = all_trees(version, text);
    let forest = match forest {
        Ok(forest) => forest,
        Err(rejection) => {
            answer.summary = format!("The input has no tree: {}.", rejection.message);
            return answer;
        }
    };
    let count = forest.count();
    answer.summary = format!("The input has {}.", count_in_words(count, 0));
    answer.rivals = forest.listed(RIVALS + 1) - 1;
    let tree = |rank| {
        let tree = forest.tree_at(rank, version.fixed(), text, &tokens)?;
        (tree.items.len() <= NODES).then(|| of_outline(&tree))
    };
    if answer.rivals > 0 {
        let pair = tree(0).zip(tree(rank.clamp(1, answer.rivals)));
        answer.of_input = pair.map(|pair| compared(pair.into()));
        if answer.of_input.is_none() {
            answer.summary += " They are too large to draw: try a shorter input.";
        }
    }
    if count != Count::Exactly(1) && version.compiled.is_some() {
        answer.summary += " That is by the rules alone. The parser chooses one, which Tree shows.";
    }
    answer
}

fn of_item(item: &TreeItem) -> Node {
    let look = if item.is_rule {
        Look::Rule
    } else {
        Look::Token
    };
    Node::new(&item.name, item.depth, look)
}

fn of_outline(tree: &Outline<'_>) -> Vec<Node> {
    let nodes = tree.items.iter().map(|item| match item.kind {
        Kind::Token(_) if !item.span.is_empty() => {
            Node::new(tree.text_of(item), item.depth, Look::Token)
        }
        Kind::Rule(_) => Node::new(tree.name(item), item.depth, Look::Rule),
        _ => Node::new(tree.name(item), item.depth, Look::Token),
    });
    nodes.collect()
}

/// Marks each node that the other tree lacks: it has none of that rule over the same tokens.
fn compared(mut trees: [Vec<Node>; 2]) -> [Vec<Node>; 2] {
    let extents = trees.each_ref().map(|tree| extents(tree));
    for (own, other) in [(0, 1), (1, 0)] {
        let others: BTreeSet<_> = extents[other].iter().collect();
        for (node, extent) in trees[own].iter_mut().zip(&extents[own]) {
            node.is_marked = node.look == Look::Rule && !others.contains(extent);
        }
    }
    trees
}

/// Each node's label, with how many tokens come before its start and before its end.
fn extents(tree: &[Node]) -> Vec<(String, usize, usize)> {
    let mut extents = Vec::new();
    let mut ancestors = Vec::new();
    let mut tokens = 0;
    for (index, node) in tree.iter().enumerate() {
        extents.push((node.label.clone(), tokens, tokens));
        ancestors.truncate(node.depth);
        ancestors.push(index);
        if node.look == Look::Token {
            tokens += 1;
            for &ancestor in &ancestors {
                extents[ancestor].2 = tokens;
            }
        }
    }
    extents
}
