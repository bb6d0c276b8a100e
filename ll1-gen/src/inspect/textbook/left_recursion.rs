//! Paull's algorithm. Within each cycle, a rule that starts with an earlier one takes that rule's
//! alternatives; then `A -> A x | y` becomes `A -> y A'` and `A' -> x A' | ε`.
//!
//! Empty rules can hide left recursion from it. Where they do, the rules of the cycles are first
//! respelled so that each alternative starts with a symbol that cannot be empty.

use std::collections::HashMap;

use super::{Alternative, Failure, Plain, distinct};
use crate::analysis::{Shortest, left_corners};
use crate::base::graph::{Components, reachable};
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{RuleId, Symbol};

struct Removal<'g> {
    plain: Plain<'g>,
    is_nullable: IdVec<RuleId, bool>,
    /// For a nullable rule, one that matches the same but for the empty input.
    solid: HashMap<RuleId, RuleId>,
    /// The nullable rules whose solid ones have no alternatives yet.
    unfilled: Vec<RuleId>,
    /// The symbols written so far.
    work: usize,
}

impl<'g> Plain<'g> {
    /// The rules in `order` count as the earliest.
    pub fn remove_left_recursion(&mut self, order: &[RuleId]) -> Result<(), Failure> {
        if self.cycles().is_empty() {
            return Ok(());
        }
        let reached = reachable(&self.calls(), self.entries.clone());
        self.remove_unproductive()?;
        let mut removal = Removal::new(self.clone());
        if removal.paull(order).is_err() || !removal.plain.cycles().is_empty() {
            removal = Removal::new(self.clone());
            removal.expose()?;
            removal.paull(order)?;
        }
        *self = removal.plain;
        self.remove_unproductive()?;
        let unreached = reached.ids().filter(|&rule| !reached[rule]);
        self.keep_reachable(unreached.chain(self.entries.clone()).collect());
        Ok(())
    }

    /// The groups of rules that are left-recursive through each other.
    fn cycles(&self) -> Vec<Vec<RuleId>> {
        let grammar = self.to_grammar();
        let corners = left_corners(&grammar, &Shortest::new(&grammar));
        Components::new(&corners)
            .cycles(&corners)
            .cloned()
            .collect()
    }
}

impl<'g> Removal<'g> {
    fn new(plain: Plain<'g>) -> Self {
        let shortest = Shortest::new(&plain.to_grammar());
        let is_nullable = plain
            .rules
            .ids()
            .map(|rule| shortest.is_nullable(Symbol::Rule(rule)))
            .collect();
        Self {
            plain,
            is_nullable,
            solid: HashMap::new(),
            unfilled: Vec::new(),
            work: 0,
        }
    }

    fn paull(&mut self, order: &[RuleId]) -> Result<(), Failure> {
        let rank: HashMap<_, _> = order.iter().zip(0..).collect();
        for mut cycle in self.plain.cycles() {
            cycle.sort_by_key(|&rule| {
                rank.get(&self.plain.rules[rule].origin)
                    .map_or(order.len(), |&rank| rank)
            });
            let mut done = HashMap::new();
            for rule in cycle {
                self.substitute(rule, &done)?;
                self.remove_direct(rule)?;
                done.insert(Symbol::Rule(rule), (done.len(), rule));
            }
        }
        Ok(())
    }

    /// Opens up the `earlier` rules, each once and in their order, where `rule` starts with them.
    fn substitute(
        &mut self,
        rule: RuleId,
        earlier: &HashMap<Symbol, (usize, RuleId)>,
    ) -> Result<(), Failure> {
        let written = std::mem::take(&mut self.plain.rules[rule].alternatives);
        let (mut stack, mut result): (Vec<_>, _) = (
            written.into_iter().rev().map(|it| (it, 0)).collect(),
            Vec::new(),
        );
        while let Some((symbols, lowest)) = stack.pop() {
            match symbols
                .first()
                .and_then(|first| earlier.get(first))
                .filter(|(rank, _)| *rank >= lowest)
            {
                Some(&(rank, first)) => {
                    for start in self.plain.rules[first]
                        .alternatives
                        .clone()
                        .into_iter()
                        .rev()
                    {
                        let longer = [&start[..], &symbols[1..]].concat();
                        self.spend(rule, &longer)?;
                        stack.push((longer, rank + 1));
                    }
                }
                None => result.push(symbols),
            }
        }
        self.plain.rules[rule].alternatives = distinct(result);
        Ok(())
    }

    fn remove_direct(&mut self, rule: RuleId) -> Result<(), Failure> {
        let mut seeds = Vec::new();
        let mut rounds = Vec::new();
        for symbols in std::mem::take(&mut self.plain.rules[rule].alternatives) {
            match symbols.strip_prefix(&[Symbol::Rule(rule)]) {
                // A round that reads nothing is a cycle, and adds nothing to the language.
                Some(rest) if rest.iter().all(|&symbol| self.nullable(symbol).is_some()) => {
                    rounds.extend(self.without_empty(rule, rest)?)
                }
                Some(rest) => rounds.push(rest.to_vec()),
                None => seeds.push(symbols),
            }
        }
        if !rounds.is_empty() {
            let tail = self.add_rule(rule, true);
            seeds
                .iter_mut()
                .chain(&mut rounds)
                .for_each(|symbols| symbols.push(Symbol::Rule(tail)));
            self.plain.rules[tail].alternatives = distinct(rounds.into_iter().chain([Vec::new()]));
        }
        self.plain.rules[rule].alternatives = seeds;
        self.fill()
    }

    /// Makes each left-recursive alternative start with a symbol that cannot be empty.
    fn expose(&mut self) -> Result<(), Failure> {
        let (nullable, others): (Vec<_>, _) = self
            .plain
            .cycles()
            .into_iter()
            .flatten()
            .partition(|&rule| self.is_nullable[rule]);
        for rule in others {
            self.plain.rules[rule].alternatives = self.solid_alternatives(rule)?;
        }
        let solids: Vec<_> = nullable.iter().map(|&rule| self.solid(rule)).collect();
        self.fill()?;
        for (rule, solid) in nullable.into_iter().zip(solids) {
            self.plain.rules[rule].alternatives = vec![vec![Symbol::Rule(solid)], Vec::new()];
        }
        Ok(())
    }

    /// `B C d`, where `B` and `C` are nullable, gives `B' C d | C' d | d`.
    fn without_empty(
        &mut self,
        rule: RuleId,
        symbols: &[Symbol],
    ) -> Result<Vec<Alternative>, Failure> {
        let mut alternatives = Vec::new();
        for (at, &symbol) in symbols.iter().enumerate() {
            self.spend(rule, &symbols[at..])?;
            let nullable = self.nullable(symbol);
            let first = nullable.map_or(symbol, |nullable| Symbol::Rule(self.solid(nullable)));
            alternatives.push([&[first], &symbols[at + 1..]].concat());
            if nullable.is_none() {
                break;
            }
        }
        Ok(alternatives)
    }

    fn solid_alternatives(&mut self, rule: RuleId) -> Result<Vec<Alternative>, Failure> {
        let mut all = Vec::new();
        for symbols in self.plain.rules[rule].alternatives.clone() {
            all.extend(self.without_empty(rule, &symbols)?);
        }
        Ok(distinct(all))
    }

    fn solid(&mut self, rule: RuleId) -> RuleId {
        if !self.solid.contains_key(&rule) {
            let solid = self.add_rule(rule, false);
            self.solid.insert(rule, solid);
            self.unfilled.push(rule);
        }
        self.solid[&rule]
    }

    fn fill(&mut self) -> Result<(), Failure> {
        while let Some(rule) = self.unfilled.pop() {
            self.plain.rules[self.solid[&rule]].alternatives = self.solid_alternatives(rule)?;
        }
        Ok(())
    }

    fn nullable(&self, symbol: Symbol) -> Option<RuleId> {
        match symbol {
            Symbol::Rule(rule) if self.is_nullable[rule] => Some(rule),
            _ => None,
        }
    }

    fn add_rule(&mut self, parent: RuleId, is_nullable: bool) -> RuleId {
        self.is_nullable.push(is_nullable);
        self.plain.add_rule(parent)
    }

    fn spend(&mut self, rule: RuleId, symbols: &[Symbol]) -> Result<(), Failure> {
        self.work += 1 + symbols.len();
        if self.work > limits::STEPS {
            Err(Failure::Growth(self.plain.rules[rule].origin))
        } else {
            Ok(())
        }
    }
}
