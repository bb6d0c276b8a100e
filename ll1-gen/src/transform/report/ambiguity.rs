//! One input with two trees.

use ll1_runtime::encoding::{Sexp, write_sexp};

use super::search::{Derivation, Search};
use crate::base::lists::Order;
use crate::grammar::{Grammar, RuleId, Step, TokenId};

pub struct Ambiguity {
    pub input: Vec<TokenId>,
    /// The winner comes first.
    pub trees: [String; 2],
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
        derivations.order_by(|a, b| a.choices.cmp(&b.choices));
        let (winner, others) = derivations.split_first()?;
        let parts_here = |other: &&Derivation| {
            let mut pairs = winner.choices.iter().zip(&other.choices);
            pairs.find(|(a, b)| a != b).is_some_and(|(&(at, _), _)| {
                grammar.owner(at).cycle == grammar.owner(rule).cycle && other.done != winner.done
            })
        };
        let loser = others.iter().find(parts_here)?;
        Some(Ambiguity {
            input: input.to_vec(),
            trees: [winner, loser].map(|derivation| tree(grammar, derivation)),
        })
    })
}

/// In the shape of `ll1 parse`, with the names of tokens for their text.
fn tree(grammar: &Grammar, derivation: &Derivation) -> String {
    // In preorder, each with its depth.
    let mut items = Vec::<(usize, Sexp<'_>)>::new();
    let mut node_starts = Vec::new();
    for step in &derivation.done {
        match *step {
            Step::Read(symbol, _) => items.push((0, Sexp::Name(grammar.name(symbol)))),
            Step::Begin => node_starts.push(items.len()),
            Step::End => drop(node_starts.pop()),
            Step::Reduce(reduction) => {
                if let Some(node) = grammar.reductions[reduction].node
                    && let Some(&start) = node_starts.last()
                {
                    items[start..].iter_mut().for_each(|(depth, _)| *depth += 1);
                    items.insert(start, (0, Sexp::Rule(&grammar.nodes[node].name)));
                }
            }
            _ => {}
        }
    }
    let mut text = String::new();
    write_sexp(&mut text, items).expect("a string takes all that is written");
    text
}
