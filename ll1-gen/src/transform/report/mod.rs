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
    /// The tokens in doubt there.
    pub tokens: TokenSet,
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
}

impl Conflict {
    /// The conflict between two productions, past the symbols that they share.
    pub fn between(grammar: &Grammar, sets: &Sets, rule: RuleId, sides: [usize; 2]) -> Self {
        let [a, b] =
            sides.map(|index| Vec::from_iter(grammar.rules[rule].productions[index].symbols()));
        let first = |symbols: &[Symbol]| sets.first_of(symbols.iter().copied()).0;
        let shared = a.iter().zip(&b).take_while(|(a, b)| a == b).count();
        let after_shared = first(&a[shared..]).intersection(&first(&b[shared..]));
        let at_start = first(&a).intersection(&first(&b));
        let (at, tokens) = match (after_shared.is_empty(), at_start.is_empty()) {
            (false, _) => (shared, after_shared),
            (true, false) => (0, at_start),
            (true, true) => (0, sets.follow[rule].clone()),
        };
        Self {
            rule,
            before: a[..at].to_vec(),
            tokens,
            choice: Choice::Alternatives(sides),
        }
    }

    /// The token in doubt that the example shows.
    fn token(&self) -> TokenId {
        self.tokens.iter().next().unwrap_or(TokenId::END)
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
        let found = Conflict {
            rule: overlap.rule,
            before: Vec::new(),
            tokens: overlap.tokens.clone(),
            choice: Choice::Strict(overlap.productions),
        };
        conflict(grammar, sets, &found, diagnostics);
    }
    found.is_empty().then_some(())
}
