//! Lets a soft keyword be read both ways, where a choice could take it as itself or as its host.
//!
//! `link` has given the keyword its own branch. With `"type"` soft:
//!
//! ```text
//! "type" => "type" NAME "=" NAME          "type" => fork { "type" NAME "=" NAME, NAME "=" NAME }
//! NAME   => NAME "=" NAME          ->     NAME   => NAME "=" NAME
//! ```
//!
//! The keyword is the first way, so it wins where both parse.

use std::collections::BTreeMap;

use super::predict::Predictor;
use super::{Automaton, Branch, Op, Rewrite, RewriteKind, State, StateId};
use crate::base::ids::Id;
use crate::base::limits;
use crate::grammar::{Grammar, TokenId, TokenSet};

/// Keywords that two branches of a state can take.
struct Doubt {
    state: StateId,
    keywords: TokenSet,
    /// That which takes them as keywords comes first.
    branches: [usize; 2],
}

pub fn add_forks(
    grammar: &Grammar,
    automaton: Automaton,
    rewrites: &mut Vec<Rewrite>,
) -> Automaton {
    let soft = grammar.soft_keywords();
    if soft.is_empty() {
        return automaton;
    }
    let doubts = doubts(&automaton, &Predictor::new(grammar, &automaton), &soft);
    let trial = Predictor::new(grammar, &with_forks(automaton.clone(), doubts.iter()));
    let is_worth_a_fork = |&(index, _): &(usize, &Doubt)| {
        let fork = StateId::new(automaton.states.len() + index);
        let allowance = limits::prediction_work(trial.work());
        let mut copies = trial.copies(fork);
        copies.any(|id| trial.predict(id, allowance).may_choose_other_than(0))
    };
    let kept = doubts.iter().enumerate().filter(is_worth_a_fork);
    let kept: Vec<_> = kept.map(|(_, doubt)| doubt).collect();
    rewrites.extend(kept.iter().map(|doubt| Rewrite {
        node: grammar.rules[automaton.states[doubt.state].rule].owner,
        kind: RewriteKind::ReadsAhead,
    }));
    with_forks(automaton, kept.into_iter())
}

fn doubts(automaton: &Automaton, predictor: &Predictor, soft: &[(TokenId, TokenId)]) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    for (id, state) in automaton.states.entries() {
        if !state.goes_by_token() || state.branches.len() < 2 {
            continue;
        }
        let follow = TokenSet::union(predictor.copies(id).map(|copy| predictor.follow(copy)));
        let branch_for = |token| {
            let mut branches = state.branches.iter();
            let chosen = branches.position(|branch| branch.on.contains(token));
            chosen.or(state.default.filter(|_| follow.contains(token)))
        };
        let mut keywords = BTreeMap::<_, TokenSet>::new();
        for &(keyword, host) in soft {
            if let [Some(own), Some(other)] = [keyword, host].map(branch_for)
                && own != other
            {
                keywords.entry([own, other]).or_default().insert(keyword);
            }
        }
        let open = keywords.into_iter();
        let open =
            open.filter(|&(branches, _)| !is_settled_by_precedence(automaton, state, branches));
        doubts.extend(open.map(|(branches, keywords)| Doubt {
            state: id,
            keywords,
            branches,
        }));
    }
    doubts
}

/// A loop that ends leaves the token to a looser loop, which forks again. That is harmless only while the
/// looser one can do nothing with it that this one could not. It could if the name is itself an operator,
/// or if `#[nonassoc]` would be evaded: in `a < b in c < d`, by taking `a < b` for the operand of `in`.
fn is_settled_by_precedence(automaton: &Automaton, state: &State, branches: [usize; 2]) -> bool {
    let [own, other] = branches.map(|index| &state.branches[index]);
    let fails = |branch: &Branch| branch.ops.contains(&Op::Fail);
    let is_looser_nonassoc = |branch: &Branch| {
        let refuses = |callee| automaton.states[callee].branches.iter().any(fails);
        branch.level.is_some() && branch.level < own.level && branch.calls().any(refuses)
    };
    other.level.is_some()
        || fails(own)
        || fails(other)
        || state.branches.iter().any(is_looser_nonassoc)
}

/// The forks come after all other states, in the order of their doubts.
fn with_forks<'a>(mut automaton: Automaton, doubts: impl Iterator<Item = &'a Doubt>) -> Automaton {
    for doubt in doubts {
        let on = doubt.keywords.clone();
        let state: &State = &automaton.states[doubt.state];
        let way = |index: usize| Branch::new(on.clone(), state.branches[index].ops.clone());
        let fork = state.fork(doubt.branches.map(way).into());
        let fork = automaton.states.push(fork);

        let branches = &mut automaton.states[doubt.state].branches;
        let own = &mut branches[doubt.branches[0]];
        own.on = own.on.difference(&on);
        let level = own.level;
        let ops = vec![Op::call(fork)];
        branches.push(Branch { on, level, ops });
    }
    automaton
}
