//! Whether sharing a call could change which tree is the first.
//!
//! In `a "x" | a "y" "x"`, factoring reads `a` once, and chooses afterwards. Suppose that `a` has a fork,
//! and prefers `n` to `n y`. On `n y x` the shared call takes `n`, and the second alternative wins. But
//! backtracking tries all of `a` for the first alternative, and finds `n y` there.
//!
//! That needs one match of `a` to *overrun* another by a token which may follow the call. So the last token
//! of a match must be able to stand before that token inside `a`, and outside all of its brackets.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::analysis::{Sets, close_sets};
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, Production, RuleId, Symbol, TokenId, TokenSet};

pub struct Overruns {
    last: IdVec<RuleId, TokenSet>,
    /// 1 for a token that opens a bracket, -1 for one that closes it.
    nesting: IdVec<TokenId, isize>,
    known: RefCell<HashMap<RuleId, TokenSet>>,
}

impl Overruns {
    pub fn new(grammar: &Grammar, sets: &Sets) -> Self {
        Self {
            last: last_sets(grammar, sets),
            nesting: brackets(grammar),
            known: RefCell::default(),
        }
    }

    /// At least the tokens with which one match of `rule` goes on where another ends.
    pub fn of(&self, grammar: &Grammar, sets: &Sets, rule: RuleId) -> TokenSet {
        let mut known = self.known.borrow_mut();
        let find = || self.find(grammar, sets, rule);
        known.entry(rule).or_insert_with(find).clone()
    }

    fn find(&self, grammar: &Grammar, sets: &Sets, rule: RuleId) -> TokenSet {
        let mut tokens = TokenSet::default();
        if sets.shortest.is_nullable(Symbol::Rule(rule)) {
            tokens.add(&sets.first[rule]);
        }
        let mut is_seen = grammar.rules.map(|_| false);
        let mut open = vec![rule];
        while let Some(inner) = open.pop() {
            if std::mem::replace(&mut is_seen[inner], true) {
                continue;
            }
            for production in &grammar.rules[inner].productions {
                let mut depth = 0;
                let mut is_after_end = false;
                for symbol in production.symbols() {
                    if depth == 0 && is_after_end {
                        sets.add_first(&mut tokens, symbol);
                    }
                    is_after_end &= sets.shortest.is_nullable(symbol);
                    match symbol {
                        Symbol::Token(token) => {
                            is_after_end |= self.last[rule].contains(token);
                            depth += self.nesting[token];
                        }
                        Symbol::Rule(callee) => {
                            is_after_end |= self.last[rule].intersects(&self.last[callee]);
                            open.extend((depth == 0).then_some(callee));
                        }
                    }
                }
            }
        }
        tokens
    }
}

/// The tokens that each rule can end with.
fn last_sets(grammar: &Grammar, sets: &Sets) -> IdVec<RuleId, TokenSet> {
    let mut last = grammar.rules.map(|_| TokenSet::default());
    let mut ends_with = grammar.rules.map(|_| Vec::new());
    for (id, rule) in grammar.rules.entries() {
        for production in &rule.productions {
            for symbol in production.symbols().rev() {
                match symbol {
                    Symbol::Token(token) => last[id].insert(token),
                    Symbol::Rule(callee) => ends_with[id].push(callee),
                }
                if !sets.shortest.is_nullable(symbol) {
                    break;
                }
            }
        }
    }
    // One match may have as a name what another has as a keyword.
    for tokens in last.iter_mut() {
        let hosts = tokens.iter().filter_map(|it| grammar.tokens[it].serves_as);
        *tokens = grammar.with_soft_keywords(&tokens.iter().chain(hosts).collect());
    }
    close_sets(&mut last, &ends_with, |_| None);
    last
}

/// Two tokens are brackets if they alternate in every production, the same one first.
fn brackets(grammar: &Grammar) -> IdVec<TokenId, isize> {
    let productions = grammar.rules.iter().flat_map(|rule| &rule.productions);
    let mut places = grammar.tokens.map(|_| Vec::new());
    for (index, symbols) in productions.map(Production::symbols).enumerate() {
        for (at, symbol) in symbols.enumerate() {
            if let Symbol::Token(token) = symbol {
                places[token].push((index, at));
            }
        }
    }
    let mut by_productions = HashMap::<Vec<usize>, Vec<TokenId>>::new();
    for (token, places) in places.entries() {
        let productions: Vec<_> = places.iter().map(|&(production, _)| production).collect();
        by_productions.entry(productions).or_default().push(token);
    }
    let mut nesting = grammar.tokens.map(|_| 0);
    for mut tokens in by_productions.into_values() {
        tokens.sort_by_key(|&token| places[token].first());
        if let [opener, .., closer] = tokens[..]
            && places[opener]
                .iter()
                .zip(&places[closer])
                .all(|(a, b)| a < b)
        {
            nesting[opener] = 1;
            nesting[closer] = -1;
        }
    }
    nesting
}
