//! The predictive parsing table M[A, a] of a grammar as it is written.

use std::collections::HashMap;

use super::tokens::in_order;
use crate::analysis::{Sets, left_corners, overlaps};
use crate::base::graph::Components;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, RuleId, Symbol, TokenId, TokenSet};

pub struct Table<'g> {
    pub grammar: &'g Grammar,
    pub sets: Sets,
    /// The rules that can start with themselves, sorted.
    pub left_recursive: Vec<RuleId>,
    /// The tokens of each production's cells: its SELECT set, less what `greedy` gives to another.
    cells: IdVec<RuleId, Vec<TokenSet>>,
    /// The same with each soft keyword wherever its host is.
    rows: IdVec<RuleId, Vec<TokenSet>>,
    names: IdVec<RuleId, String>,
}

impl<'g> Table<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let sets = Sets::new(grammar);
        let corners = left_corners(grammar, &sets.shortest);
        let mut left_recursive: Vec<_> = Components::new(&corners)
            .cycles(&corners)
            .flatten()
            .copied()
            .collect();
        left_recursive.sort();
        let cells = cells(grammar, &sets);
        let widened = |tokens| grammar.with_soft_keywords(tokens);
        let rows = match grammar.soft_keywords().is_empty() {
            true => cells.clone(),
            false => cells
                .iter()
                .map(|row| row.iter().map(widened).collect())
                .collect(),
        };
        Self {
            grammar,
            rows,
            cells,
            sets,
            left_recursive,
            names: names(grammar),
        }
    }

    /// Whether the grammar meets the LL(1) conditions with no help from `greedy`.
    pub fn is_ll1(&self) -> bool {
        self.left_recursive.is_empty()
            && overlaps(self.grammar, &self.sets, &self.sets.follow)
                .next()
                .is_none()
    }

    /// Whether the table drives a parser, be it with the help of `greedy`.
    pub fn is_predictive(&self) -> bool {
        self.left_recursive.is_empty()
            && self
                .grammar
                .rules
                .ids()
                .all(|rule| self.conflicts(rule).is_empty())
    }

    /// Whether `greedy` has taken a production out of a cell.
    pub fn needs_greedy(&self) -> bool {
        self.grammar
            .rules
            .ids()
            .any(|rule| self.select(rule) != self.cells[rule])
    }

    /// In the order written, each followed by its groups and repetitions.
    pub fn rules(&self) -> Vec<RuleId> {
        let mut rules: Vec<_> = self.grammar.rules.ids().collect();
        rules.sort_by_key(|&rule| self.grammar.rules[rule].owner);
        rules
    }

    /// The tokens of each of a rule's productions.
    pub fn row(&self, rule: RuleId) -> &[TokenSet] {
        &self.rows[rule]
    }

    /// The productions in M[rule, token]. Those that take a soft keyword as itself come first.
    pub fn cell(&self, rule: RuleId, token: TokenId) -> Vec<usize> {
        let mut cell: Vec<_> = (0..self.rows[rule].len())
            .filter(|&index| self.rows[rule][index].contains(token))
            .collect();
        cell.sort_by_key(|&index| !self.cells[rule][index].contains(token));
        cell
    }

    /// Whether a cell has several productions only because its token is a soft keyword.
    pub fn is_soft_choice(&self, rule: RuleId, token: TokenId) -> bool {
        let shared = TokenSet::shared(&self.cells[rule]);
        !self.grammar.with_soft_keywords(&shared).contains(token)
    }

    /// The tokens whose cells hold a production.
    pub fn filled(&self, rule: RuleId) -> TokenSet {
        TokenSet::union(&self.rows[rule])
    }

    /// The tokens whose cells hold several.
    pub fn conflicts(&self, rule: RuleId) -> TokenSet {
        TokenSet::shared(&self.rows[rule])
    }

    /// The tokens at which panic mode gives the rule up.
    pub fn synch(&self, rule: RuleId) -> TokenSet {
        self.grammar
            .with_soft_keywords(&self.sets.follow[rule])
            .difference(&self.filled(rule))
    }

    pub fn select(&self, rule: RuleId) -> Vec<TokenSet> {
        self.grammar.rules[rule]
            .productions
            .iter()
            .map(|production| self.sets.select(rule, production))
            .collect()
    }

    pub fn is_nullable(&self, rule: RuleId) -> bool {
        self.sets.shortest.is_nullable(Symbol::Rule(rule))
    }

    pub fn rule_name(&self, rule: RuleId) -> &str {
        &self.names[rule]
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Rule(rule) => &self.names[rule],
            Symbol::Token(_) => self.grammar.name(symbol),
        }
    }

    pub fn token_names(&self, tokens: &TokenSet) -> Vec<&str> {
        in_order(tokens)
            .map(|token| self.name(Symbol::Token(token)))
            .collect()
    }

    pub fn symbol_names(&self, rule: RuleId, production: usize) -> Vec<&str> {
        self.grammar.rules[rule].productions[production]
            .symbols()
            .map(|symbol| self.name(symbol))
            .collect()
    }

    /// `E' -> + T E'`
    pub fn production(&self, rule: RuleId, production: usize) -> String {
        let symbols = self.symbol_names(rule, production);
        format!(
            "{} -> {}",
            self.names[rule],
            if symbols.is_empty() {
                "ε".into()
            } else {
                symbols.join(" ")
            }
        )
    }
}

/// An empty reading loses a token to a production that starts with it, if the token follows only by
/// way of ending a rule that is greedy for it.
fn cells(grammar: &Grammar, sets: &Sets) -> IdVec<RuleId, Vec<TokenSet>> {
    let greedy = grammar.greedy_tokens();
    let hidden = |rule: RuleId| {
        grammar.rules[rule]
            .is_named()
            .then(|| &greedy[grammar.rules[rule].owner])
    };
    let firm_follow = sets.follow_without(grammar, hidden);
    let row = |rule: RuleId| {
        let yielded = sets.first[rule].difference(&firm_follow[rule]);
        let follow = sets.follow[rule].difference(&yielded);
        let productions = grammar.rules[rule].productions.iter();
        productions
            .map(|it| sets.before(&it.steps, &follow))
            .collect()
    };
    grammar.rules.ids().map(row).collect()
}

/// A group or repetition goes by its spelling, which is numbered if it stands in several places. The copies
/// of a rule have their flags.
fn names(grammar: &Grammar) -> IdVec<RuleId, String> {
    let mut uses = HashMap::new();
    grammar.rules.map(|rule| {
        let setting = rule.setting.spell(&grammar.flags);
        let name = match rule.is_named() && !setting.is_empty() {
            true => format!("{}[{setting}]", rule.name),
            false => rule.name.clone(),
        };
        let count = uses.entry(name.clone()).or_insert(0);
        *count += 1;
        let is_loose =
            !rule.is_named() && (rule.name.contains(" ** ") || rule.name.contains(" ++ "));
        let name = if is_loose { format!("<{name}>") } else { name };
        if *count > 1 {
            format!("{name}#{count}")
        } else {
            name
        }
    })
}
