//! A grammar without operators, and the LL(1) conditions on it.

use std::collections::BTreeSet;

use super::{END, Label};
use crate::model::{Grammar, Item, Token};

/// Rule 0 is the start. After the written rules come those that stand for operators.
pub struct Bnf {
    pub(super) productions: Vec<Production>,
    rule_count: usize,
}

pub(super) struct Production {
    pub rule: usize,
    /// `None` if it makes no node.
    pub label: Option<Label>,
    /// Each with whether its value is used.
    pub symbols: Vec<(Symbol, bool)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Symbol {
    Token(Token),
    Rule(usize),
}

/// FIRST sets hold this for the empty string.
const EMPTY: Token = 'ε';

impl Bnf {
    pub fn new(grammar: &Grammar) -> Self {
        let mut bnf = Self {
            productions: Vec::new(),
            rule_count: grammar.rules.len(),
        };
        for (rule, written) in grammar.rules.iter().enumerate() {
            for (number, alternative) in written.alternatives.iter().enumerate() {
                let symbols = alternative
                    .items
                    .iter()
                    .map(|(item, is_bound)| (bnf.symbol(item), *is_bound))
                    .collect();
                bnf.productions.push(Production {
                    rule,
                    label: Some(Label::Alternative { rule, number }),
                    symbols,
                });
            }
        }
        bnf
    }

    /// Whether no two productions of a rule share a token in their SELECT sets.
    pub fn is_ll1(&self) -> bool {
        let mut first = vec![BTreeSet::new(); self.rule_count];
        let mut follow = first.clone();
        follow[0].insert(END);
        loop {
            let before = (first.clone(), follow.clone());
            for Production { rule, symbols, .. } in &self.productions {
                first[*rule].extend(first_of(symbols, &before.0, &BTreeSet::from([EMPTY])));
                for (index, (symbol, _)) in symbols.iter().enumerate() {
                    if let Symbol::Rule(callee) = *symbol {
                        follow[callee].extend(first_of(
                            &symbols[index + 1..],
                            &before.0,
                            &before.1[*rule],
                        ));
                    }
                }
            }
            if before.0 == first && before.1 == follow {
                break;
            }
        }
        let mut cells = BTreeSet::new();
        self.productions
            .iter()
            .all(|Production { rule, symbols, .. }| {
                first_of(symbols, &first, &follow[*rule])
                    .into_iter()
                    .all(|token| cells.insert((*rule, token)))
            })
    }

    fn symbol(&mut self, item: &Item) -> Symbol {
        match item {
            Item::Token(token) => Symbol::Token(*token),
            Item::Rule(rule) => Symbol::Rule(*rule),
            Item::Group(alternatives) => {
                let run = |items: &Vec<Item>| {
                    items.iter().map(|item| (self.symbol(item), true)).collect()
                };
                let runs = alternatives.iter().map(run).collect();
                self.add_rule(runs)
            }
            Item::Optional(item) => {
                let item = (self.symbol(item), true);
                self.add_rule(vec![vec![item], vec![]])
            }
            Item::Repeat {
                item,
                separator,
                may_be_empty,
            } => {
                let item = (self.symbol(item), true);
                let separator = separator.map(|token| (Symbol::Token(token), false));
                let more = (Symbol::Rule(self.rule_count), true);
                self.add_rule(vec![
                    separator.into_iter().chain([item, more]).collect(),
                    vec![],
                ]);
                self.add_rule(
                    [vec![item, more]]
                        .into_iter()
                        .chain(may_be_empty.then(Vec::new))
                        .collect(),
                )
            }
        }
    }

    fn add_rule(&mut self, runs: Vec<Vec<(Symbol, bool)>>) -> Symbol {
        let rule = self.rule_count;
        self.rule_count += 1;
        self.productions
            .extend(runs.into_iter().map(|symbols| Production {
                rule,
                label: None,
                symbols,
            }));
        Symbol::Rule(rule)
    }
}

/// The tokens that `symbols` can start with, and those of `after` if they can be empty.
fn first_of(
    symbols: &[(Symbol, bool)],
    first: &[BTreeSet<Token>],
    after: &BTreeSet<Token>,
) -> BTreeSet<Token> {
    let mut tokens = BTreeSet::new();
    for (symbol, _) in symbols {
        match *symbol {
            Symbol::Token(token) => tokens.extend([token]),
            Symbol::Rule(rule) => tokens.extend(&first[rule]),
        }
        if !tokens.remove(&EMPTY) {
            return tokens;
        }
    }
    &tokens | after
}
