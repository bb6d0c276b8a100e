//! What each state does with the next token.

use crate::base::graph::depth_first;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, TokenId, TokenSet};
use crate::transform::{Automaton, Branch, Op, State, StateId};

/// The sets overlap where a fork, a question or the minimum precedence has a say.
#[derive(Clone, Default, PartialEq)]
pub struct Outlook {
    /// The tokens that it may read first.
    pub takes: TokenSet,
    /// Those that it may leave to its caller, having read nothing, and those that it surely can.
    pub passes: TokenSet,
    pub surely_passes: TokenSet,
    /// Those at which it starts with a fork that has an empty way.
    pub ends_or_goes_on: TokenSet,
}

pub struct Outlooks {
    /// All that the lexer gives.
    pub tokens: TokenSet,
    /// The tokens that serve as each token, itself included.
    spellings: IdVec<TokenId, TokenSet>,
    pub of_state: IdVec<StateId, Outlook>,
    /// A state is higher than all that it can start with.
    pub height: IdVec<StateId, usize>,
}

impl Outlooks {
    pub fn new(grammar: &Grammar, automaton: &Automaton) -> Self {
        let states = &automaton.states;
        let mut spellings: IdVec<_, _> = grammar.tokens.ids().map(TokenSet::of).collect();
        for (keyword, host) in grammar.soft_keywords() {
            spellings[host].insert(keyword);
        }
        let mut all = Self {
            tokens: grammar.any().chain([TokenId::END]).collect(),
            spellings,
            of_state: states.map(|_| Outlook::default()),
            height: states.map(|_| 0),
        };
        // All sets only grow.
        let order = automaton.callees_first();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &id in &order {
                let outlook = all.of_branches(&states[id]);
                has_grown |= outlook != all.of_state[id];
                all.of_state[id] = outlook;
            }
        }
        let corners = states.map(|state| {
            let branches = state.branches.iter();
            branches.flat_map(|it| all.first_calls(it)).collect()
        });
        for id in depth_first(&corners, states.ids(), |_, _| {}) {
            let above = corners[id].iter().map(|&corner| all.height[corner] + 1);
            all.height[id] = above.max().unwrap_or(0);
        }
        all
    }

    /// That of some ops, if one of these tokens is next.
    pub fn of_ops<'o>(&self, ops: impl IntoIterator<Item = &'o Op>, next: &TokenSet) -> Outlook {
        let mut outlook = Outlook {
            passes: next.clone(),
            surely_passes: next.clone(),
            ..Outlook::default()
        };
        for op in ops.into_iter().filter(|op| op.reads()) {
            let Some(callee) = op.callee() else {
                if let Some(token) = op.token() {
                    (outlook.takes).add(&outlook.passes.intersection(&self.spellings[token]));
                }
                (outlook.passes, outlook.surely_passes) = Default::default();
                break;
            };
            let (inner, next) = (&self.of_state[callee], &outlook.passes);
            outlook.takes.add(&next.intersection(&inner.takes));
            (outlook.ends_or_goes_on).add(&next.intersection(&inner.ends_or_goes_on));
            outlook.passes = next.intersection(&inner.passes);
            outlook.surely_passes = outlook.surely_passes.intersection(&inner.surely_passes);
            if outlook.passes.is_empty() {
                break;
            }
        }
        outlook
    }

    /// The tokens that may be read after each state.
    pub fn follow(&self, automaton: &Automaton) -> IdVec<StateId, TokenSet> {
        let mut follow = automaton.states.map(|_| TokenSet::default());
        for &entry in &automaton.entries {
            follow[entry].insert(TokenId::END);
        }
        // Each call that can end its caller, with the tokens before which it can.
        let mut last_calls = Vec::new();
        for caller in automaton.callees_first().into_iter().rev() {
            for Branch { ops, .. } in &automaton.states[caller].branches {
                for (at, op) in ops.iter().enumerate() {
                    let Some(callee) = op.callee() else { continue };
                    let rest = self.of_ops(&ops[at + 1..], &self.tokens);
                    follow[callee].add(&rest.takes);
                    last_calls.extend((!rest.passes.is_empty()).then_some((
                        caller,
                        callee,
                        rest.passes,
                    )));
                }
            }
        }
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (caller, callee, passed) in &last_calls {
                let inherited = follow[*caller].intersection(passed);
                has_grown |= follow[*callee].add(&inherited);
            }
        }
        follow
    }

    fn of_branches(&self, state: &State) -> Outlook {
        let on = |is_operator: bool| {
            let branches = state.branches.iter();
            let branches = branches.filter(|it| it.level.is_some() == is_operator);
            TokenSet::union(branches.map(|it| &it.on))
        };
        // The minimum precedence may leave an operator to the default.
        let (unlisted, operators) = (self.tokens.difference(&on(false)), on(true));
        let mut outlook = Outlook::default();
        let mut sure_by_all = self.tokens.clone();
        for (index, branch) in state.branches.iter().enumerate() {
            let mut next = branch.on.clone();
            if state.asks.is_some() || state.default == Some(index) {
                next.add(if state.asks.is_some() {
                    &self.tokens
                } else {
                    &unlisted
                });
            }
            let own = self.of_ops(&branch.ops, &next);
            outlook.takes.add(&own.takes);
            outlook.passes.add(&own.passes);
            outlook.ends_or_goes_on.add(&own.ends_or_goes_on);
            (outlook.surely_passes).add(&own.surely_passes.difference(&operators));
            sure_by_all = sure_by_all.intersection(&own.surely_passes);
        }
        if state.asks.is_some() {
            outlook.surely_passes = sure_by_all;
        } else if state.is_fork {
            (outlook.ends_or_goes_on).add(&outlook.passes.intersection(&outlook.takes));
        }
        outlook
    }

    /// The states that a branch may call before it has read anything.
    fn first_calls(&self, branch: &Branch) -> Vec<StateId> {
        let mut calls = Vec::new();
        for op in branch.ops.iter().filter(|op| op.reads()) {
            calls.extend(op.callee());
            if (op.callee()).is_none_or(|callee| self.of_state[callee].passes.is_empty()) {
                break;
            }
        }
        calls
    }
}
