//! Which readings are alive for which next token.
//!
//! For `value | NAME ":"` with `value = NAME | NUMBER`, `NUMBER` has a *class* of one reading, which just
//! calls `value`. `NAME` has a class of two. Those disagree on their next symbol, so `value` is opened,
//! and only its alternative `NAME` joins the class.

use std::collections::BTreeMap;

use super::Context;
use super::condition::Condition;
use super::reading::Reading;
use crate::grammar::{RuleId, Symbol, TokenId, TokenSet};

/// Readings that are alive for the same tokens.
pub type Class = Vec<Reading>;

impl Context<'_> {
    /// FIRST of the remainder, as far as waiting tests allow, and where that can be empty.
    pub fn ahead(&self, reading: &Reading) -> TokenSet {
        let remainder = reading.remainder().iter().rev().copied();
        let (mut first, passed) = self.sets.start_of(reading.waiting_tests().chain(remainder));
        first.add(&self.markers(&passed));
        first
    }

    /// Sorts readings into classes that agree on their next symbol, in the order of their productions.
    pub fn split(&self, readings: Vec<Reading>) -> Vec<Class> {
        let mut classes = Vec::new();
        let mut undecided = self.by_token(readings);
        while let Some(class) = undecided.pop().filter(|_| !self.budget.is_spent()) {
            match &self.rules_to_open(&class)[..] {
                [] => classes.push(class),
                rules => undecided.extend(self.by_token(self.open(class, rules))),
            }
        }
        classes.reverse();
        classes.sort_by_key(|class| class.iter().map(|reading| reading.source.0).min());
        classes
    }

    /// Puts the productions of these sorted rules in their place, in the readings that they come next in.
    pub fn open(&self, readings: Vec<Reading>, rules: &[RuleId]) -> Vec<Reading> {
        let mut opened = Vec::new();
        for reading in readings.into_iter().take_while(|_| !self.budget.is_spent()) {
            match reading
                .next_rule()
                .filter(|rule| rules.binary_search(rule).is_ok())
            {
                Some(rule) => opened.extend(self.expansions(&reading, rule)),
                None => opened.push(reading),
            }
        }
        self.apply_priorities(&mut opened);
        opened
    }

    /// The reading with each production in place of `rule`, as far as they are alive for its tokens.
    fn expansions(&self, reading: &Reading, rule: RuleId) -> Vec<Reading> {
        let at = reading.remainder().len() - 1;
        let mut expansions = Vec::new();
        for index in 0..self.grammar.rules[rule].productions.len() {
            let (steps, condition) = self.production(rule, index, reading.condition);
            if condition == Condition::NEVER {
                continue;
            }
            let mut child = Reading {
                condition,
                ..reading.clone()
            };
            child.steps.splice(at..=at, steps);
            child.ahead = self.ahead(&child).intersection(&reading.ahead);
            child.label = reading.label.or(self.grammar.rules[rule].label);
            child.level = reading
                .level
                .into_iter()
                .chain(self.levels.level(rule, index))
                .min();
            self.budget.spend(child.steps.len());
            expansions.extend((!child.ahead.is_empty()).then_some(child));
        }
        expansions
    }

    /// A class for each set of readings that some tokens leave alive.
    fn by_token(&self, readings: Vec<Reading>) -> Vec<Class> {
        let sets: Vec<_> = readings.iter().map(|reading| &reading.ahead).collect();
        let narrowed = |index: usize, tokens: &TokenSet| {
            self.budget.spend(readings[index].steps.len());
            Reading {
                ahead: tokens.clone(),
                ..readings[index].clone()
            }
        };
        let groups = self
            .partition(&sets)
            .into_iter()
            .take_while(|_| !self.budget.is_spent());
        groups
            .map(|(members, tokens)| {
                members
                    .iter()
                    .map(|&index| narrowed(index, &tokens))
                    .collect::<Vec<_>>()
            })
            .collect()
    }

    /// Groups the tokens of some sets by the indices of the sets that they are in.
    pub fn partition(&self, sets: &[&TokenSet]) -> BTreeMap<Vec<usize>, TokenSet> {
        // Most tokens are in one set, and need not be looked at one by one.
        let shared = TokenSet::shared(sets.iter().copied());
        let mut groups = BTreeMap::<Vec<usize>, TokenSet>::new();
        let mut sets_of = BTreeMap::<TokenId, Vec<usize>>::new();
        for (index, set) in sets.iter().enumerate() {
            groups.insert(vec![index], set.difference(&shared));
            for token in set.intersection(&shared).iter() {
                sets_of.entry(token).or_default().push(index);
            }
        }
        for (token, members) in sets_of {
            self.budget.spend(members.len() / 8);
            groups.entry(members).or_default().insert(token);
        }
        groups.retain(|_, tokens| !tokens.is_empty());
        groups
    }

    /// None if the class agrees on its next symbol. Else as few as may bring it to agree: a rule that has
    /// to be empty here, or those that none of the others starts with. An inner one may yet stay a call.
    fn rules_to_open(&self, class: &[Reading]) -> Vec<RuleId> {
        let next = class[0].next_symbol();
        if class.iter().all(|other| other.next_symbol() == next) {
            return Vec::new();
        }
        let is_nullable = |rule| self.sets.shortest.is_nullable(Symbol::Rule(rule));
        let must_be_empty = |rule| !self.sets.first[rule].intersects(&class[0].ahead);
        let urgency = |rule| (must_be_empty(rule), self.height[rule], is_nullable(rule));
        let mut rules: Vec<_> = class.iter().filter_map(Reading::next_rule).collect();
        let highest = rules.iter().map(|&rule| urgency(rule)).max();
        rules.retain(|&rule| Some(urgency(rule)) == highest);
        rules.sort();
        // Behind an empty rule may stand one of the others, which then need not be opened.
        if rules.first().is_some_and(|&rule| is_nullable(rule)) {
            rules.truncate(1);
        }
        rules
    }
}
