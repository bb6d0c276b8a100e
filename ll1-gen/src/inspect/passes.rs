//! FIRST and FOLLOW as they are worked out by hand: over all productions, again and again, until a
//! pass changes nothing. The analysis proper gets there in one pass, so it has none to show.

use crate::analysis::Sets;
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{Grammar, RuleId, Symbol, TokenId, TokenSet};

#[derive(Clone, Default, PartialEq)]
pub struct Set {
    pub tokens: TokenSet,
    pub has_empty: bool,
}

/// The sets that a pass changed, as it left them. The last pass has none, unless the limit came first.
pub type Pass = Vec<(RuleId, Set)>;

pub fn first(grammar: &Grammar) -> Vec<Pass> {
    until_stable(grammar, |first| {
        for (id, rule) in grammar.rules.entries() {
            for production in &rule.productions {
                let is_nullable = production.symbols().all(|symbol| {
                    let start = match symbol {
                        Symbol::Token(token) => Set {
                            tokens: TokenSet::of(token),
                            has_empty: false,
                        },
                        Symbol::Rule(callee) => first[callee].clone(),
                    };
                    first[id].tokens.add(&start.tokens);
                    start.has_empty
                });
                first[id].has_empty |= is_nullable;
            }
        }
    })
}

pub fn follow(grammar: &Grammar, sets: &Sets) -> Vec<Pass> {
    until_stable(grammar, |follow| {
        grammar
            .entries
            .iter()
            .for_each(|&entry| follow[entry].tokens.insert(TokenId::END));
        for (id, rule) in grammar.rules.entries() {
            for production in &rule.productions {
                let mut after = follow[id].tokens.clone();
                for symbol in production.symbols().rev() {
                    if let Symbol::Rule(callee) = symbol {
                        follow[callee].tokens.add(&after);
                    }
                    if !sets.shortest.is_nullable(symbol) {
                        after = TokenSet::default();
                    }
                    sets.add_first(&mut after, symbol);
                }
            }
        }
    })
}

fn until_stable(grammar: &Grammar, pass: impl Fn(&mut IdVec<RuleId, Set>)) -> Vec<Pass> {
    let mut sets = grammar.rules.map(|_| Set::default());
    let mut passes = Vec::<Pass>::new();
    let mut shown = 0;
    while passes.len() < limits::PASSES && passes.last().is_none_or(|changes| !changes.is_empty()) {
        let before = sets.clone();
        pass(&mut sets);
        let changed = sets.entries().filter(|&(rule, set)| *set != before[rule]);
        let changes: Pass = changed.map(|(rule, set)| (rule, set.clone())).collect();
        shown += changes
            .iter()
            .map(|(_, set)| set.tokens.len())
            .sum::<usize>();
        if shown > limits::SHOWN_TOKENS {
            break;
        }
        passes.push(changes);
    }
    passes
}
