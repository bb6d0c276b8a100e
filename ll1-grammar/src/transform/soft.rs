//! Lets a soft keyword be read both ways, where a choice could take it as itself or as its host.
//!
//! `link` has given the keyword its own branch. With `"type"` soft:
//!
//! ```text
//! "type" => "type" NAME "=" NAME          "type" => fork { "type" NAME "=" NAME, NAME "=" NAME }
//! NAME   => NAME "=" NAME          ->     NAME   => NAME "=" NAME
//! ```
//!
//! The keyword is the first way, so it wins where both parse. In a loop of operators either way may be to
//! end the loop. `precedence` has seen to it that the loops around it do not then take what this one could.

use std::collections::BTreeMap;

use super::predict::Predictor;
use super::{Automaton, Branch, Level, Op, Rewrite, RewriteKind, State, StateId};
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
    let all = Vec::from_iter(&doubts);
    let trial = Predictor::new(grammar, &with_forks(automaton.clone(), &all));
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
    with_forks(automaton, &kept)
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
        // What a test refuses, it refuses in both readings.
        let fails = |&index: &usize| state.branches[index].ops.contains(&Op::Fail);
        let open = (keywords.into_iter()).filter(|(branches, _)| !branches.iter().any(fails));
        doubts.extend(open.map(|(branches, keywords)| Doubt {
            state: id,
            keywords,
            branches,
        }));
    }
    doubts
}

/// The forks come right after the automaton's own states, in the order of their doubts.
fn with_forks(mut automaton: Automaton, doubts: &[&Doubt]) -> Automaton {
    let first = automaton.states.len();
    for doubt in doubts {
        let fork = automaton.states[doubt.state].fork(Vec::new());
        automaton.states.push(fork);
    }
    for (index, doubt) in doubts.iter().enumerate() {
        let (fork, on) = (StateId::new(first + index), &doubt.keywords);
        let state = automaton.states[doubt.state].clone();
        let level = level_of_fork(&state, doubt);
        for index in doubt.branches {
            let mut way = Branch {
                on: on.clone(),
                ..state.branches[index].clone()
            };
            // A looser operator is there at only some of the minimums at which the fork is.
            if way.level.is_some() && way.level != level {
                let guarded = automaton.states.push(only(&state, way));
                way = Branch::new(on.clone(), vec![Op::call(guarded)]);
            }
            way.level = None;
            automaton.states[fork].branches.push(way);
        }

        let branches = &mut automaton.states[doubt.state].branches;
        let own = &mut branches[doubt.branches[0]];
        own.on = own.on.difference(on);
        let (on, ops) = (on.clone(), vec![Op::call(fork)]);
        branches.push(Branch { on, level, ops });
    }
    automaton
}

/// Above this minimum precedence, both readings take the default.
fn level_of_fork(state: &State, doubt: &Doubt) -> Option<Level> {
    let branches = doubt.branches.into_iter();
    let mut levels = branches
        .filter(|&index| state.default != Some(index))
        .map(|index| state.branches[index].level);
    levels.try_fold(Level::LOOSEST, |highest, level| Some(highest.max(level?)))
}

/// A state that has just this branch, and the same default.
fn only(state: &State, branch: Branch) -> State {
    let default = state.default.map(|index| state.branches[index].ops.clone());
    let default = Branch::new(TokenSet::default(), default.unwrap_or(vec![Op::Fail]));
    State {
        is_fork: false,
        default: Some(1),
        ..state.fork(vec![branch, default])
    }
}
