//! Keeps the states that are in use, lets soft keywords serve as their hosts, and picks defaults.
//!
//! Where a choice could take a soft keyword either way, the keyword comes first. That includes the choice
//! to end a rule: in `NAME* "on"` the loop stops at `on`, though elsewhere the same loop may take it. So
//! a state that can end is copied for each set of keywords that it has to stop at.

use super::{Automaton, Branch, Op, State, StateId, States};
use crate::analysis::close_sets;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::ids::{IdVec, Interner};
use crate::base::limits;
use crate::grammar::{Grammar, TokenId, TokenSet};

struct Linker<'a> {
    drafts: &'a States,
    /// Each soft keyword, with its host.
    soft: Vec<(TokenId, TokenId)>,
    /// See [`extensions`].
    extensions: IdVec<StateId, TokenSet>,
    /// The linked states: each a draft, and the keywords that it stops at.
    copies: Interner<StateId, (StateId, TokenSet)>,
}

pub fn link(grammar: &Grammar, draft: &Automaton) -> Result<Automaton, Box<Diagnostic>> {
    let drafts = &draft.states;
    let soft = grammar.soft_keywords();
    let extensions = if soft.is_empty() {
        IdVec::default()
    } else {
        extensions(drafts)
    };
    let mut linker = Linker {
        drafts,
        soft,
        extensions,
        copies: Interner::default(),
    };
    let entry = |&state| linker.copy_of(state, &TokenSet::default());
    let entries: Vec<_> = draft.entries.iter().map(entry).collect();

    let mut states = States::default();
    while let Some((draft, stops)) = linker.copies.values.get(states.len()).cloned() {
        let mut state = drafts[draft].clone();
        if states.len() > drafts.len() + limits::RULES {
            return Err(too_many_copies(grammar, &state));
        }
        state
            .branches
            .iter_mut()
            .for_each(|branch| linker.link_calls(branch, &stops));
        linker.admit_keywords(&mut state, &stops);
        state.default = state.default.or_else(|| catch_all(&state));
        // A state with one branch would pass for one that has nothing to choose.
        if state.is_exact && state.default.is_none() && state.branches.len() == 1 {
            state.default = Some(1);
            state
                .branches
                .push(Branch::new(TokenSet::default(), vec![Op::Fail]));
        }
        states.push(state);
    }
    Ok(Automaton { states, entries })
}

impl Linker<'_> {
    /// The copy of a draft for a call that these tokens can follow.
    fn copy_of(&mut self, draft: StateId, after: &TokenSet) -> StateId {
        let is_contested = |&&(keyword, host): &&(TokenId, TokenId)| {
            after.contains(keyword) && self.extensions[draft].contains(host)
        };
        let stops = self
            .soft
            .iter()
            .filter(is_contested)
            .map(|&(keyword, _)| keyword);
        self.copies.intern((draft, stops.collect()))
    }

    fn link_calls(&mut self, branch: &mut Branch, stops: &TokenSet) {
        let mut after = stops.clone();
        for op in branch.ops.iter_mut().rev() {
            let draft_op = *op;
            if let Op::Call(callee, _) = op {
                *callee = self.copy_of(*callee, &after);
            }
            if !self.soft.is_empty() {
                prepend(self.drafts, draft_op, &mut after);
            }
        }
    }

    /// Lets each soft keyword choose the branch of its host, unless it is wanted as a keyword.
    fn admit_keywords(&self, state: &mut State, stops: &TokenSet) {
        let taken = state.first();
        for &(keyword, host) in &self.soft {
            let stays_keyword =
                taken.contains(keyword) || state.default.is_some() && stops.contains(keyword);
            for branch in &mut state.branches {
                if !stays_keyword && branch.on.contains(host) {
                    branch.on.insert(keyword);
                }
            }
        }
    }
}

fn too_many_copies(grammar: &Grammar, state: &State) -> Box<Diagnostic> {
    let node = grammar.owner(state.rule);
    let message = format!(
        "the soft keywords that can follow `{}` grow the grammar past the limit",
        node.name
    );
    Box::new(Diagnostic::error(Code::Limit, node.span, message).help("make fewer keywords soft"))
}

/// A branch that starts with a call refuses a wrong token by itself, so the largest needs no test.
fn catch_all(state: &State) -> Option<usize> {
    let needs_no_test = |branch: &Branch| {
        let first = branch
            .ops
            .iter()
            .find(|op| !matches!(op, Op::PushStart | Op::Label(_)));
        branch.level.is_none() && (state.branches.len() == 1 || matches!(first, Some(Op::Call(..))))
    };
    let branches = state
        .branches
        .iter()
        .enumerate()
        .filter(|_| state.goes_by_token() && !state.is_exact);
    let candidates = branches.filter(|(_, branch)| needs_no_test(branch));
    candidates
        .max_by_key(|(_, branch)| branch.on.len())
        .map(|(index, _)| index)
}

/// Turns the tokens that can come after `op` into those that can come at it.
fn prepend(drafts: &States, op: Op, tokens: &mut TokenSet) {
    if must_read(drafts, op) {
        *tokens = TokenSet::default();
    }
    tokens.extend(op.token());
    if let Some(callee) = op.callee() {
        tokens.add(&drafts[callee].first());
    }
}

/// Among drafts, only a state that can be empty has a default.
fn must_read(drafts: &States, op: Op) -> bool {
    op.token().is_some()
        || op
            .callee()
            .is_some_and(|callee| drafts[callee].default.is_none())
}

/// The tokens that each state may take at a place where it could also end.
fn extensions(drafts: &States) -> IdVec<StateId, TokenSet> {
    let last_calls = |branch: &Branch| {
        let last_read = branch.ops.iter().rposition(|&op| must_read(drafts, op));
        branch.ops[last_read.unwrap_or(0)..]
            .iter()
            .filter_map(Op::callee)
            .collect::<Vec<_>>()
    };
    let ends_with = drafts.map(|state| {
        state
            .branches
            .iter()
            .flat_map(last_calls)
            .collect::<Vec<_>>()
    });
    let mut sets = drafts.map(|state| state.default.map(|_| state.first()).unwrap_or_default());
    close_sets(&mut sets, &ends_with, |_| None);
    sets
}
