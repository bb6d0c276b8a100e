//! Keeps the states that are in use, lets soft keywords serve as their hosts, and picks defaults.
//!
//! Where a choice could take a soft keyword either way, the keyword wins. That includes the choice to
//! end a rule: in `NAME* "on"` the loop must stop at `on`. So a state that can end is copied for each
//! set of keywords that it has to stop at.

use std::collections::HashMap;

use super::factor::root_state;
use super::{Automaton, Branch, Op, Rewrite, State, StateId};
use crate::analysis::close_sets;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::grammar::{Grammar, TokenId, TokenSet};

pub fn link(
    grammar: &Grammar,
    drafts: &IdVec<StateId, State>,
    rewrites: Vec<Rewrite>,
    diagnostics: &mut Diagnostics,
) -> Option<Automaton> {
    let soft = grammar.soft_keywords();
    let extensions = if soft.is_empty() {
        IdVec::default()
    } else {
        extensions(drafts)
    };
    let mut ids = HashMap::new();
    let mut wanted = Vec::new();
    let mut id_of = |draft: StateId, stops: &TokenSet, wanted: &mut Vec<_>| {
        let matters = |&&(keyword, host): &&(TokenId, TokenId)| {
            stops.contains(keyword) && extensions[draft].contains(host)
        };
        let key: (StateId, TokenSet) = (
            draft,
            soft.iter()
                .filter(matters)
                .map(|&(keyword, _)| keyword)
                .collect(),
        );
        *ids.entry(key.clone()).or_insert_with(|| {
            wanted.push(key);
            StateId::new(wanted.len() - 1)
        })
    };
    let entries = grammar
        .entries
        .iter()
        .map(|&rule| id_of(root_state(rule), &TokenSet::default(), &mut wanted))
        .collect();

    let mut states = IdVec::default();
    while let Some((draft, stops)) = wanted.get(states.len()).cloned() {
        let mut state = drafts[draft].clone();
        if states.len() > drafts.len() + limits::RULES {
            let node = grammar.owner(state.rule);
            let message = format!(
                "the soft keywords that can follow `{}` grow the grammar past the limit",
                node.name
            );
            diagnostics.push(
                Diagnostic::error(Code::Limit, node.span, message).help("make fewer keywords soft"),
            );
            return None;
        }
        for branch in &mut state.branches {
            let mut after = stops.clone();
            for op in branch.ops.iter_mut().rev() {
                let original = *op;
                if let Op::Call(callee) = op {
                    *callee = id_of(*callee, &after, &mut wanted);
                }
                if !soft.is_empty() {
                    prepend(drafts, original, &mut after);
                }
            }
        }
        let taken = first(&state);
        for &(keyword, host) in &soft {
            let stays_keyword =
                taken.contains(keyword) || state.default.is_some() && stops.contains(keyword);
            if let Some(branch) = state
                .branches
                .iter_mut()
                .find(|branch| !stays_keyword && branch.on.contains(host))
            {
                branch.on.insert(keyword);
            }
        }
        state.default = state.default.or_else(|| catch_all(&state));
        states.push(state);
    }
    Some(Automaton {
        states,
        entries,
        rewrites,
    })
}

/// A branch that starts with a call refuses a wrong token by itself, so the largest needs no test.
fn catch_all(state: &State) -> Option<usize> {
    let starts_with_call = |branch: &Branch| {
        let mut ops = branch
            .ops
            .iter()
            .filter(|op| !matches!(op, Op::Mark | Op::Label(_)));
        state.branches.len() == 1 || matches!(ops.next(), Some(Op::Call(_)))
    };
    let candidates = state
        .branches
        .iter()
        .enumerate()
        .filter(|(_, branch)| starts_with_call(branch));
    candidates
        .max_by_key(|(_, branch)| branch.on.len())
        .map(|(index, _)| index)
}

fn first(state: &State) -> TokenSet {
    TokenSet::union(state.branches.iter().map(|branch| &branch.on))
}

/// Turns the tokens that can come after `op` into those that can come at it.
fn prepend(drafts: &IdVec<StateId, State>, op: Op, tokens: &mut TokenSet) {
    match op {
        Op::Token { token, .. } | Op::Hold(token) => *tokens = TokenSet::of(token),
        Op::Call(callee) if drafts[callee].default.is_none() => *tokens = first(&drafts[callee]),
        Op::Call(callee) => drop(tokens.add(&first(&drafts[callee]))),
        _ => {}
    }
}

/// The tokens that each state may take at a place where it could also end.
fn extensions(drafts: &IdVec<StateId, State>) -> IdVec<StateId, TokenSet> {
    let last_calls = |branch: &Branch| {
        let mut calls = Vec::new();
        for op in branch.ops.iter().rev() {
            calls.extend(if let Op::Call(callee) = *op {
                Some(callee)
            } else {
                None
            });
            match *op {
                Op::Token { .. } | Op::Hold(_) => break,
                Op::Call(callee) if drafts[callee].default.is_none() => break,
                _ => {}
            }
        }
        calls
    };
    let mut sets = drafts.map(|state| state.default.map(|_| first(state)).unwrap_or_default());
    close_sets(
        &mut sets,
        &drafts.map(|state| state.branches.iter().flat_map(last_calls).collect()),
        |_| None,
    );
    sets
}
