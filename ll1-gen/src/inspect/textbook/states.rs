//! The states of a generated parser, as plain rules.

use super::{Alternative, Plain, PlainRule, distinct};
use crate::analysis::Sets;
use crate::base::ids::Id;
use crate::grammar::{Grammar, Origin, RuleId, Symbol, TokenId, TokenSet};
use crate::transform::{Automaton, Branch, Op, Specialised, State, StateId};

impl<'g> Plain<'g> {
    /// `source` is the grammar that the automaton was made of.
    pub fn of_automaton(source: &'g Grammar, automaton: &Automaton) -> Self {
        let automaton = &automaton.specialised();
        let rules = automaton.states.entries().map(|(id, state)| PlainRule {
            origin: state.rule,
            is_new: !state.is_root
                || automaton.originals[id].0 != id
                || source.rules[state.rule].origin != Origin::Written,
            alternatives: match end_check(source, state) {
                Some(eof) => vec![vec![Symbol::Token(eof)]],
                None => branches(state).map(|(branch, _)| symbols(branch)).collect(),
            },
        });
        let entries = automaton.entries.iter().copied().map(rule_of).collect();
        let mut plain = Self {
            source,
            rules: rules.collect(),
            entries,
        };
        let sets = Sets::new(&plain.to_grammar());
        let states = automaton.states.entries();
        for (id, state) in states.filter(|(_, state)| end_check(source, state).is_none()) {
            let all = branches(state)
                .flat_map(|(branch, is_default)| narrowed(automaton, &sets, branch, is_default));
            plain.rules[rule_of(id)].alternatives = distinct(all);
        }
        plain.keep_reachable(plain.entries.clone());
        plain.inline();
        plain
    }
}

/// The item `EOF`, if this is the state that it has become.
fn end_check(grammar: &Grammar, state: &State) -> Option<TokenId> {
    let [holds, fails] = &state.branches[..] else {
        return None;
    };
    let is_check = holds.on == TokenSet::of(TokenId::END) && holds.ops.is_empty();
    grammar
        .eof()
        .filter(|_| is_check && fails.ops == [Op::Fail])
}

/// A branch may call a state for only some of the tokens which that can start with. A rule cannot say
/// so, and takes the state's branches for those tokens in place of the call.
fn narrowed(
    automaton: &Specialised,
    sets: &Sets,
    branch: &Branch,
    is_default: bool,
) -> Vec<Alternative> {
    let mut alternatives = Vec::new();
    let mut stack = vec![(symbols(branch), branch.on.clone(), is_default)];
    while let Some((body, on, may_be_empty)) = stack.pop() {
        let (first, is_nullable) = sets.first_of(body.iter().copied());
        if first.difference(&on).is_empty() && (may_be_empty || !is_nullable) {
            alternatives.push(body);
        } else if let [Symbol::Rule(rule), ref rest @ ..] = body[..]
            && (first.intersects(&on) || is_nullable && may_be_empty)
        {
            let state = &automaton.states[StateId::new(rule.index())];
            let unclaimed = state
                .branches
                .iter()
                .fold(on.clone(), |left, inner| left.difference(&inner.on));
            stack.extend(branches(state).rev().map(|(inner, is_default)| {
                let mut tokens = if is_default {
                    unclaimed.clone()
                } else {
                    TokenSet::default()
                };
                tokens.add(&on.intersection(&inner.on));
                (
                    [&symbols(inner), rest].concat(),
                    tokens,
                    may_be_empty && is_default,
                )
            }));
        }
    }
    alternatives
}

/// Those that do not fail, each with whether it is the default.
fn branches(state: &State) -> impl DoubleEndedIterator<Item = (&Branch, bool)> {
    let all = state
        .branches
        .iter()
        .enumerate()
        .map(|(index, branch)| (branch, state.default == Some(index)));
    all.filter(|(branch, _)| !branch.ops.contains(&Op::Fail))
}

fn symbols(branch: &Branch) -> Alternative {
    let symbol = |op: &Op| match *op {
        Op::Token { token, .. } | Op::Hold(token) => Some(Symbol::Token(token)),
        Op::Call(state, _) => Some(Symbol::Rule(rule_of(state))),
        _ => None,
    };
    branch.ops.iter().filter_map(symbol).collect()
}

fn rule_of(state: StateId) -> RuleId {
    RuleId::new(state.index())
}
