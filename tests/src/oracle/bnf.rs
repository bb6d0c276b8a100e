//! A grammar without operators, and the LL(1) conditions on it.

use std::collections::BTreeSet;

use super::{END, Label};
use crate::model::{Forms, Grammar, Item, Test, Token};

/// Rule 0 is the start. The written rules are there once for each setting of the flags. After them come
/// those that stand for operators.
pub struct Bnf {
    pub(super) productions: Vec<Production>,
    pub(super) has_breaks: bool,
    rule_count: usize,
    written_count: usize,
    /// The setting at the start.
    start: usize,
    tokens: Vec<Token>,
}

pub(super) struct Production {
    pub rule: usize,
    /// `None` if it makes no node.
    pub label: Option<Label>,
    /// Each with whether its value is used.
    pub symbols: Vec<(Symbol, bool)>,
    /// What has to hold where it starts.
    pub test: Option<Test>,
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
        Self::starting_in(grammar, Forms::DEFAULT_SETTING)
    }

    /// `start` has a bit for each flag that is on at the start of the input.
    pub fn starting_in(grammar: &Grammar, start: usize) -> Self {
        let settings = if grammar.forms.flags { 4 } else { 1 };
        let mut bnf = Self {
            productions: Vec::new(),
            rule_count: settings * grammar.rules.len(),
            has_breaks: grammar.forms.breaks,
            written_count: grammar.rules.len(),
            start,
            tokens: grammar.tokens(),
        };
        for setting in (0..settings).map(|copy| copy ^ start) {
            for rule in 0..grammar.rules.len() {
                bnf.add_written(grammar, rule, setting);
            }
        }
        bnf.remove_dead_ends();
        bnf
    }

    fn copy_of(&self, rule: usize, setting: usize) -> usize {
        (setting ^ self.start) * self.written_count + rule
    }

    fn add_written(&mut self, grammar: &Grammar, rule: usize, setting: usize) {
        let written = &grammar.rules[rule];
        for (number, alternative) in written.alternatives.iter().enumerate() {
            if !alternative.marks.allow(setting) {
                continue;
            }
            let mut symbols = Vec::new();
            for (item, is_bound) in &alternative.items {
                let is_left_operand =
                    symbols.is_empty() && matches!(*item, Item::Rule(first) if first == rule);
                let setting = if is_left_operand {
                    setting
                } else {
                    alternative.marks.apply(setting)
                };
                symbols.push((self.symbol(item, setting), *is_bound));
            }
            self.productions.push(Production {
                rule: self.copy_of(rule, setting),
                label: (!written.is_inline).then_some(Label::Alternative { rule, number }),
                symbols,
                test: None,
            });
        }
    }

    /// Flags may leave a rule without a sentence.
    fn remove_dead_ends(&mut self) {
        let mut can_end = vec![false; self.rule_count];
        let is_alive = |production: &Production, can_end: &[bool]| {
            let mut symbols = production.symbols.iter();
            symbols.all(|&(symbol, _)| !matches!(symbol, Symbol::Rule(rule) if !can_end[rule]))
        };
        while let Some(next) = self
            .productions
            .iter()
            .find(|it| !can_end[it.rule] && is_alive(it, &can_end))
        {
            can_end[next.rule] = true;
        }
        self.productions.retain(|it| is_alive(it, &can_end));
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

    fn symbol(&mut self, item: &Item, setting: usize) -> Symbol {
        match item {
            Item::Token(token) => Symbol::Token(*token),
            Item::Rule(rule) => Symbol::Rule(self.copy_of(*rule, setting)),
            Item::Any => {
                let runs = self
                    .tokens
                    .iter()
                    .map(|&token| vec![(Symbol::Token(token), true)]);
                self.add_rule(runs.collect())
            }
            Item::Test(test) => {
                let rule = self.add_rule(vec![Vec::new()]);
                self.productions.last_mut().expect("it was added").test = Some(test.clone());
                rule
            }
            Item::Unordered(items) => self.unordered(items, setting),
            Item::Group(alternatives) => {
                let run = |items: &Vec<Item>| {
                    items
                        .iter()
                        .map(|item| (self.symbol(item, setting), true))
                        .collect()
                };
                let runs = alternatives.iter().map(run).collect();
                self.add_rule(runs)
            }
            Item::Optional(item) => {
                let item = (self.symbol(item, setting), true);
                self.add_rule(vec![vec![item], vec![]])
            }
            Item::Repeat {
                item,
                separator,
                may_be_empty,
            } => {
                let item = (self.symbol(item, setting), true);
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

    /// One of the items, and then the others. Of `x+` there is `x*` left.
    fn unordered(&mut self, items: &[Item], setting: usize) -> Symbol {
        let is_star = |item: &Item| {
            matches!(
                item,
                Item::Repeat {
                    separator: None,
                    may_be_empty: true,
                    ..
                }
            )
        };
        let own = self.add_rule(Vec::new());
        let mut runs = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let mut rest = items.to_vec();
            let first = match &mut rest[index] {
                Item::Repeat {
                    item,
                    separator: None,
                    may_be_empty,
                } => {
                    *may_be_empty = true;
                    (**item).clone()
                }
                _ => match rest.remove(index) {
                    Item::Optional(item) => *item,
                    item => item,
                },
            };
            let rest = if is_star(item) {
                own
            } else {
                self.unordered(&rest, setting)
            };
            runs.push(vec![(self.symbol(&first, setting), true), (rest, true)]);
        }
        let may_end = items
            .iter()
            .all(|item| is_star(item) || matches!(item, Item::Optional(_)));
        runs.extend(may_end.then(Vec::new));
        if let Symbol::Rule(rule) = own {
            self.add_productions(rule, runs);
        }
        own
    }

    fn add_rule(&mut self, runs: Vec<Vec<(Symbol, bool)>>) -> Symbol {
        let rule = self.rule_count;
        self.rule_count += 1;
        self.add_productions(rule, runs);
        Symbol::Rule(rule)
    }

    fn add_productions(&mut self, rule: usize, runs: Vec<Vec<(Symbol, bool)>>) {
        self.productions
            .extend(runs.into_iter().map(|symbols| Production {
                rule,
                label: None,
                symbols,
                test: None,
            }));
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
