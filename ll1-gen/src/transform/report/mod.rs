//! Why a grammar gives no parser, in the user's own rules.

mod ambiguity;
mod recursion;
mod wording;

pub use recursion::endless_recursion;
pub use wording::conflict;

use crate::analysis::{Overlap, Sets, overlaps};
use crate::base::diagnostic::Diagnostics;
use crate::base::limits;
use crate::grammar::{Grammar, RuleId, Step, Symbol, TokenId, TokenSet};

/// A choice that the next token does not settle.
pub struct Conflict {
    /// A rule that holds both sides of the choice.
    pub rule: RuleId,
    /// What leads from its start to the choice.
    pub before: Vec<Symbol>,
    pub tokens: TokenSet,
    /// The one of them that the example shows.
    pub token: TokenId,
    pub choice: Choice,
}

pub enum Choice {
    /// Between two productions of the rule.
    Alternatives([usize; 2]),
    /// The same, in a grammar that may not be rewritten.
    Strict([usize; 2]),
    /// Between ending the rules of `path`, outermost first, and going on with the last of them.
    EndOrGoOn {
        path: Vec<RuleId>,
        goes_on: Vec<Step>,
        /// The call of the outermost, and what follows it.
        follows: Vec<Step>,
    },
    Unknown,
}

/// The conflict between two productions, past the symbols that they share.
pub fn overlap(grammar: &Grammar, sets: &Sets, rule: RuleId, productions: [usize; 2]) -> Conflict {
    let [a, b] = productions.map(|index| {
        grammar.rules[rule].productions[index]
            .symbols()
            .collect::<Vec<_>>()
    });
    let first = |symbols: &[Symbol]| sets.first_of(symbols.iter().copied()).0;
    let shared = a.iter().zip(&b).take_while(|(a, b)| a == b).count();
    let in_doubt = |at: usize| {
        Some((at, first(&a[at..]).intersection(&first(&b[at..]))))
            .filter(|(_, tokens)| !tokens.is_empty())
    };
    let (at, tokens) = in_doubt(shared)
        .or_else(|| in_doubt(0))
        .unwrap_or_else(|| (0, sets.follow[rule].clone()));
    let token = tokens.iter().next().unwrap_or(TokenId::END);
    Conflict {
        rule,
        before: a[..at].to_vec(),
        tokens,
        token,
        choice: Choice::Alternatives(productions),
    }
}

/// `#![strict]`: the LL(1) conditions on the grammar as written.
pub fn strict_conflicts(
    grammar: &Grammar,
    sets: &Sets,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let greedy = grammar.greedy_tokens();
    let follow = sets.follow_without(grammar, |rule| {
        grammar.rules[rule]
            .is_named()
            .then(|| &greedy[grammar.rules[rule].owner])
    });
    let mut found: Vec<_> = overlaps(grammar, sets, &follow)
        .take(limits::DIAGNOSTICS)
        .collect();
    // A left-recursive alternative overlaps all the others, for one cause.
    let is_recursive = |overlap: &Overlap| {
        let first = |&index: &usize| {
            grammar.rules[overlap.rule].productions[index]
                .symbols()
                .next()
        };
        overlap
            .productions
            .iter()
            .any(|index| first(index) == Some(Symbol::Rule(overlap.rule)))
    };
    found.dedup_by(|a, b| {
        a.rule == b.rule && (a.tokens == b.tokens || is_recursive(a) && is_recursive(b))
    });
    found.truncate(limits::CONFLICTS);
    for overlap in &found {
        let rule = overlap.rule;
        let tokens = overlap.tokens.clone();
        let choice = Choice::Strict(overlap.productions);
        let token = tokens.iter().next().unwrap_or(TokenId::END);
        conflict(
            grammar,
            sets,
            &Conflict {
                rule,
                before: Vec::new(),
                tokens,
                token,
                choice,
            },
            diagnostics,
        );
    }
    found.is_empty().then_some(())
}
