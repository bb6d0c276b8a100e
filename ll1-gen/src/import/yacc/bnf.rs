//! The grammar as Bison sees it: numbered symbols, and an empty rule for each action in mid-rule.

use crate::base::ids::{Id, IdVec, id};
use crate::grammar::{RuleId, Symbol, TokenId, TokenSet};
use crate::import::model::Precedence;

id! {
    /// Of two productions that could be reduced, the lower wins.
    ProductionId
}

/// The token `error`, which no input has.
pub const ERROR: TokenId = TokenId::INVALID;
/// A shortest sentence is cut off at this length, and then of no use as an example.
pub const LONG: usize = 100;

pub struct Production {
    pub rule: RuleId,
    pub symbols: Vec<Symbol>,
    pub precedence: Option<Precedence>,
}

pub struct Bnf {
    /// The first is `$accept: start $end`.
    pub productions: IdVec<ProductionId, Production>,
    pub token_precedences: IdVec<TokenId, Option<Precedence>>,
    /// The productions that have a sentence. Bison leaves the others out before it looks for conflicts.
    pub of_rule: IdVec<RuleId, Vec<ProductionId>>,
    pub shortest: IdVec<RuleId, Option<Vec<TokenId>>>,
    /// For each place in each production, its end included.
    rests: IdVec<ProductionId, Vec<Rest>>,
}

/// What is left of a production.
#[derive(Clone)]
pub struct Rest {
    pub first: TokenSet,
    pub is_nullable: bool,
}

impl Bnf {
    pub fn new(
        productions: IdVec<ProductionId, Production>,
        token_precedences: IdVec<TokenId, Option<Precedence>>,
        rule_count: usize,
    ) -> Self {
        let mut bnf = Self {
            productions,
            token_precedences,
            of_rule: vec![Vec::new(); rule_count].into_iter().collect(),
            shortest: vec![None; rule_count].into_iter().collect(),
            rests: IdVec::default(),
        };
        while bnf.shorten_sentences() {}
        for (id, production) in bnf.productions.entries() {
            if bnf.sentence(&production.symbols).is_some() {
                bnf.of_rule[production.rule].push(id);
            }
        }
        let mut first = bnf.of_rule.map(|_| TokenSet::default());
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            bnf.rests = bnf.productions.map(|it| bnf.rests_of(&it.symbols, &first));
            // Grammars are written from the top, and sets flow up.
            for &id in bnf.of_rule.iter().flatten().rev() {
                let Production { rule, symbols, .. } = &bnf.productions[id];
                let own = bnf.rests_of(symbols, &first).swap_remove(0);
                has_grown |= first[*rule].add(&own.first);
            }
        }
        bnf
    }

    pub fn symbols(&self, production: ProductionId) -> &[Symbol] {
        &self.productions[production].symbols
    }

    pub fn rest(&self, production: ProductionId, at: usize) -> &Rest {
        &self.rests[production][at]
    }

    pub fn accept(&self) -> RuleId {
        self.productions[ProductionId::new(0)].rule
    }

    /// A shortest one.
    pub fn sentence(&self, symbols: &[Symbol]) -> Option<Vec<TokenId>> {
        let mut tokens = Vec::new();
        for &symbol in symbols {
            match symbol {
                Symbol::Token(ERROR) => tokens.extend([ERROR; LONG]),
                Symbol::Token(token) => tokens.push(token),
                Symbol::Rule(rule) => tokens.extend(self.shortest[rule].as_ref()?),
            }
            tokens.truncate(LONG);
        }
        Some(tokens)
    }

    /// Tells whether there were any to shorten.
    fn shorten_sentences(&mut self) -> bool {
        let mut is_changed = false;
        for Production { rule, symbols, .. } in self.productions.iter().rev() {
            if let Some(new) = self.sentence(symbols)
                && self.shortest[*rule]
                    .as_ref()
                    .is_none_or(|old| new.len() < old.len())
            {
                self.shortest[*rule] = Some(new);
                is_changed = true;
            }
        }
        is_changed
    }

    fn rests_of(&self, symbols: &[Symbol], first: &IdVec<RuleId, TokenSet>) -> Vec<Rest> {
        let mut rests = vec![Rest {
            first: TokenSet::default(),
            is_nullable: true,
        }];
        for &symbol in symbols.iter().rev() {
            let after = &rests[rests.len() - 1];
            let (mut first, is_nullable) = match symbol {
                Symbol::Token(token) => (TokenSet::of(token), false),
                Symbol::Rule(rule) => {
                    (first[rule].clone(), self.shortest[rule] == Some(Vec::new()))
                }
            };
            if is_nullable {
                first.add(&after.first);
            }
            let is_nullable = is_nullable && after.is_nullable;
            rests.push(Rest { first, is_nullable });
        }
        rests.reverse();
        rests
    }
}
