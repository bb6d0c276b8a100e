//! The shortest sentence of each rule.

use crate::base::graph::shortest_ways;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, RuleId, Symbol, TokenId};

pub struct Shortest {
    /// The length of each rule's shortest sentence and the production that gives it, unless it has none.
    /// Following these productions never leads in a circle.
    best: IdVec<RuleId, Option<(u32, usize)>>,
    /// How many tokens and rules the tree of that sentence has, or 0.
    pub size: IdVec<RuleId, u32>,
}

impl Shortest {
    pub fn new(grammar: &Grammar) -> Self {
        let ways = grammar.rules.entries().flat_map(|(id, rule)| {
            rule.productions
                .iter()
                .enumerate()
                .map(move |(index, production)| {
                    let tokens = production
                        .symbols()
                        .filter(|symbol| matches!(symbol, Symbol::Token(_)));
                    (id, index, tokens.count() as u32, production.rules())
                })
        });
        let mut best = grammar.rules.map(|_| None);
        let mut size = grammar.rules.map(|_| 0);
        for (rule, index, length) in shortest_ways(grammar.rules.len(), ways) {
            best[rule] = Some((length, index));
            let size_of = |symbol| {
                if let Symbol::Rule(callee) = symbol {
                    size[callee]
                } else {
                    1
                }
            };
            size[rule] = grammar.rules[rule].productions[index]
                .symbols()
                .map(size_of)
                .fold(1, u32::saturating_add);
        }
        Self { best, size }
    }

    /// `None` if no input matches the symbol.
    pub fn length(&self, symbol: Symbol) -> Option<u32> {
        match symbol {
            Symbol::Token(_) => Some(1),
            Symbol::Rule(rule) => self.best[rule].map(|(length, _)| length),
        }
    }

    pub fn total_length(&self, symbols: impl IntoIterator<Item = Symbol>) -> Option<u32> {
        symbols.into_iter().try_fold(0_u32, |total, symbol| {
            Some(total.saturating_add(self.length(symbol)?))
        })
    }

    pub fn is_nullable(&self, symbol: Symbol) -> bool {
        self.length(symbol) == Some(0)
    }

    /// The shortest sentence of these symbols. One that has none adds nothing.
    pub fn sentence(
        &self,
        grammar: &Grammar,
        symbols: impl DoubleEndedIterator<Item = Symbol>,
    ) -> Vec<TokenId> {
        let (mut tokens, mut stack) = (Vec::new(), symbols.rev().collect::<Vec<_>>());
        while let Some(symbol) = stack.pop() {
            match symbol {
                Symbol::Token(token) => tokens.push(token),
                Symbol::Rule(rule) => {
                    if let Some((1.., index)) = self.best[rule] {
                        stack.extend(grammar.rules[rule].productions[index].symbols().rev());
                    }
                }
            }
        }
        tokens
    }
}
