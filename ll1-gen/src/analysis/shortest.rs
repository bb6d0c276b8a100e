//! The shortest sentence of each rule.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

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
    /// Knuth's generalisation of Dijkstra's algorithm: a production is ready once all its rules are.
    pub fn new(grammar: &Grammar) -> Self {
        let (mut waiting, mut users, mut ready) = (Vec::new(), grammar.rules.map(|_| Vec::new()), BinaryHeap::new());
        for (id, rule) in grammar.rules.entries() {
            for (index, production) in rule.productions.iter().enumerate() {
                let open = production.rules().inspect(|&callee| users[callee].push(waiting.len())).count();
                let length = (production.symbols().count() - open) as u32;
                ready.extend((open == 0).then_some(Reverse((length, id, index))));
                waiting.push((open, length, id, index));
            }
        }
        let (mut best, mut size) = (grammar.rules.map(|_| None), grammar.rules.map(|_| 0));
        while let Some(Reverse((length, rule, index))) = ready.pop() {
            if best[rule].is_none() {
                best[rule] = Some((length, index));
                let size_of = |symbol| if let Symbol::Rule(callee) = symbol { size[callee] } else { 1 };
                size[rule] = grammar.rules[rule].productions[index].symbols().map(size_of).fold(1, u32::saturating_add);
                for &user in &users[rule] {
                    let (open, total, id, index) = &mut waiting[user];
                    (*open, *total) = (*open - 1, total.saturating_add(length));
                    ready.extend((*open == 0).then_some(Reverse((*total, *id, *index))));
                }
            }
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
        symbols.into_iter().try_fold(0_u32, |total, symbol| Some(total.saturating_add(self.length(symbol)?)))
    }

    pub fn is_nullable(&self, symbol: Symbol) -> bool {
        self.length(symbol) == Some(0)
    }

    /// The shortest sentence of these symbols. One that has none adds nothing.
    pub fn sentence(&self, grammar: &Grammar, symbols: impl DoubleEndedIterator<Item = Symbol>) -> Vec<TokenId> {
        let (mut tokens, mut stack): (_, Vec<_>) = (Vec::new(), symbols.rev().collect());
        while let Some(symbol) = stack.pop() {
            match symbol {
                Symbol::Token(token) => tokens.push(token),
                Symbol::Rule(rule) => {
                    let productions = self.best[rule]
                        .filter(|&(length, _)| length > 0)
                        .map(|(_, index)| &grammar.rules[rule].productions[index]);
                    stack.extend(productions.into_iter().flat_map(|production| production.symbols().rev()));
                }
            }
        }
        tokens
    }
}
