//! Operands that stand in a group, an option or a repetition, as both do in `e? ".." e?`.
//!
//! A left one decides whether the operator is in the loop, so the alternative is split:
//! `e ".." e?` is an infix operator, and `".." e?` a prefix one. A right one only needs its minimum
//! precedence, and gets it in a copy of its part: `e ".." e(3)?`.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::Sets;
use crate::grammar::{Grammar, Origin, Production, RuleId, Step, Symbol};

/// The written rules that a production can start with, and those that it can end with. A lone symbol
/// counts only as the start.
pub fn ends(grammar: &Grammar, sets: &Sets, production: &Production) -> [Vec<RuleId>; 2] {
    let first = |steps: &[Step]| Vec::from_iter(steps.iter().position(|it| it.symbol().is_some()));
    let after_first = first(&production.steps).first().map_or(0, |at| at + 1);
    [
        written_rules(grammar, &production.steps, &first),
        written_rules(grammar, &production.steps[after_first..], &|steps| {
            last_reads(sets, steps)
        }),
    ]
}

/// The written rules at the steps that `places` picks, and so on in each part there.
fn written_rules(
    grammar: &Grammar,
    steps: &[Step],
    places: &dyn Fn(&[Step]) -> Vec<usize>,
) -> Vec<RuleId> {
    let mut seen = BTreeSet::new();
    let mut written = Vec::new();
    let mut left = vec![steps];
    while let Some(steps) = left.pop() {
        for at in places(steps) {
            if let Some(Symbol::Rule(rule)) = steps[at].symbol()
                && seen.insert(rule)
            {
                match &grammar.rules[rule] {
                    named if named.is_named() => written.push(rule),
                    part => left.extend(part.productions.iter().map(|it| &it.steps[..])),
                }
            }
        }
    }
    written
}

/// The indices of the steps that can be the last to read anything.
pub fn last_reads(sets: &Sets, steps: &[Step]) -> Vec<usize> {
    let mut places = Vec::new();
    for (at, step) in steps.iter().enumerate().rev() {
        if let Some(symbol) = step.symbol() {
            places.push(at);
            if !sets.shortest.is_nullable(symbol) {
                break;
            }
        }
    }
    places
}

/// Whether these steps can end with `rule`.
pub fn can_end_with(grammar: &Grammar, sets: &Sets, steps: &[Step], rule: RuleId) -> bool {
    written_rules(grammar, steps, &|steps| last_reads(sets, steps)).contains(&rule)
}

/// Productions that match what this one does, and none of which has `rule` first inside a part.
pub fn split(
    grammar: &Grammar,
    sets: &Sets,
    rule: RuleId,
    production: &Production,
) -> Vec<Production> {
    let Some(Symbol::Rule(part)) = production.symbols().next() else {
        return vec![production.clone()];
    };
    if part == rule || !ends(grammar, sets, production)[0].contains(&rule) {
        return vec![production.clone()];
    }
    let silent = production
        .steps
        .iter()
        .take_while(|it| it.symbol().is_none());
    let at = silent.count();
    let opened = |inner: &Production| {
        let mut opened = production.clone();
        opened.steps.splice(at..=at, inner.steps.iter().copied());
        split(grammar, sets, rule, &opened)
    };
    let inner = grammar.rules[part].productions.iter();
    inner.flat_map(opened).collect()
}

/// Puts one rule in place of another wherever that can be the last thing read.
pub struct RightOperands<'a> {
    pub grammar: &'a mut Grammar,
    pub sets: &'a Sets,
    pub written: RuleId,
    pub operand: RuleId,
    /// A part is copied, since a repetition and a helper rule share it with other callers.
    pub copies: BTreeMap<RuleId, RuleId>,
}

impl RightOperands<'_> {
    pub fn replace_in(&mut self, steps: &mut [Step]) {
        for at in last_reads(self.sets, steps) {
            if can_end_with(self.grammar, self.sets, &steps[at..=at], self.written)
                && let Step::Read(Symbol::Rule(rule), _) = &mut steps[at]
            {
                *rule = self.replacement(*rule);
            }
        }
    }

    fn replacement(&mut self, rule: RuleId) -> RuleId {
        if rule == self.written {
            return self.operand;
        } else if let Some(&copy) = self.copies.get(&rule) {
            return copy;
        }
        let mut part = self.grammar.rules[rule].clone();
        let copy = self.grammar.rules.push(part.clone());
        self.copies.insert(rule, copy);
        for production in &mut part.productions {
            self.replace_in(&mut production.steps);
        }
        if let Origin::List(_, rest) = &mut part.origin {
            *rest = self.replacement(*rest);
        }
        self.grammar.rules[copy] = part;
        copy
    }
}
