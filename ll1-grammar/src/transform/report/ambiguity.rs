//! One input with two trees.

use super::parting::{Tree, where_they_part};
use super::search::{Derivation, Search};
use crate::base::diagnostic::TreeItem;
use crate::grammar::{Grammar, RuleId, Setting, Step, TokenId};

/// Trees that take more characters are too long to compare by eye.
const MAX_SHOWN: usize = 100;

pub struct Ambiguity {
    pub input: Vec<TokenId>,
    /// The winner comes first.
    pub trees: [String; 2],
    pub items: [Vec<TreeItem>; 2],
    /// What the two demand of the caller's flags.
    pub setting: Setting,
    /// Where they part, if they are too long to show whole.
    pub excerpts: Option<[String; 2]>,
}

/// Only trees that part at a choice of the written rule behind `rule` count. An ambiguity further in is
/// some other rule's.
pub fn find(
    grammar: &Grammar,
    search: &mut Search<'_>,
    rule: RuleId,
    example: &[TokenId],
) -> Option<Ambiguity> {
    search.find(example, |input, derivations| {
        derivations.sort_by(|a, b| a.choices.cmp(&b.choices));
        let parts_here = |winner: &Derivation, other: &Derivation| {
            let mut pairs = winner.choices.iter().zip(&other.choices);
            pairs.find(|(a, b)| a != b).is_some_and(|(&(at, _), _)| {
                grammar.owner(at).cycle == grammar.owner(rule).cycle && other.done != winner.done
            })
        };
        // Under other flags, another may be the first.
        let is_first = |&(at, it): &(usize, &Derivation)| {
            derivations[..at]
                .iter()
                .all(|earlier| earlier.setting != it.setting)
        };
        let (winner, loser) =
            derivations
                .iter()
                .enumerate()
                .filter(is_first)
                .find_map(|(at, winner)| {
                    let mut others = derivations[at + 1..]
                        .iter()
                        .filter(|it| !it.setting.contradicts(winner.setting));
                    Some((winner, others.find(|other| parts_here(winner, other))?))
                })?;
        let [one, other] = [winner, loser].map(|derivation| tree(grammar, derivation));
        let trees = [&one, &other].map(Tree::to_string);
        let is_long = trees.iter().any(|tree| tree.chars().count() > MAX_SHOWN);
        let excerpts = (is_long && one != other).then(|| where_they_part([&one, &other]));
        Some(Ambiguity {
            input: input.to_vec(),
            setting: winner.setting.then(loser.setting),
            trees,
            items: [&one, &other].map(items),
            excerpts: excerpts.map(|both| both.map(|tree| tree.to_string())),
        })
    })
}

fn items(tree: &Tree<'_>) -> Vec<TreeItem> {
    let mut items = Vec::new();
    let mut stack = vec![(tree, 0)];
    while let Some((Tree { name, children }, depth)) = stack.pop() {
        items.push(TreeItem {
            name: (*name).into(),
            depth,
            is_rule: children.is_some(),
        });
        stack.extend(children.iter().flatten().rev().map(|it| (it, depth + 1)));
    }
    items
}

fn tree<'g>(grammar: &'g Grammar, derivation: &Derivation) -> Tree<'g> {
    let mut trees = Vec::new();
    let mut node_starts = Vec::new();
    for step in &derivation.done {
        match *step {
            Step::Read(symbol, _) => trees.push(Tree {
                name: grammar.name(symbol),
                children: None,
            }),
            Step::Begin => node_starts.push(trees.len()),
            Step::End => drop(node_starts.pop()),
            Step::Reduce(reduction) => {
                if let Some(node) = grammar.reductions[reduction].node
                    && let Some(&start) = node_starts.last()
                {
                    let children = Some(trees.split_off(start));
                    let name = &grammar.nodes[node].name;
                    trees.push(Tree { name, children });
                }
            }
            _ => {}
        }
    }
    trees.pop().expect("an entry point makes a node")
}
