//! Lets a soft keyword be read both ways, where a choice could take it as itself or as its host.
//!
//! `link` has given the keyword its own branch. With `"type"` soft:
//!
//! ```text
//! "type" => "type" NAME "=" NAME          "type" => fork { "type" NAME "=" NAME, NAME "=" NAME }
//! NAME   => NAME "=" NAME          ->     NAME   => NAME "=" NAME
//! ```
//!
//! The keyword is the first way, so it wins where both parse. Without `#[lookahead]` the fork is made only
//! if its prediction always has an answer.

use super::predict::Predictor;
use super::{Automaton, Branch, Op, State, StateId};
use crate::base::ids::Id;
use crate::base::limits;
use crate::base::lists::CollectVec;
use crate::grammar::{Grammar, TokenId, TokenSet};

/// A keyword that two branches of a state can take.
#[derive(Clone, Copy)]
struct Doubt {
    state: StateId,
    keyword: TokenId,
    /// That which takes it as the keyword comes first.
    branches: [usize; 2],
}

pub fn add_forks(grammar: &Grammar, automaton: Automaton) -> Automaton {
    let soft = grammar.soft_keywords();
    if soft.is_empty() {
        return automaton;
    }
    let doubts = doubts(&automaton, &Predictor::new(grammar, &automaton), &soft);
    let trial = Predictor::new(grammar, &with_forks(automaton.clone(), &doubts));
    let is_worth_a_fork = |&(index, doubt): &(usize, &Doubt)| {
        let fork = StateId::new(automaton.states.len() + index);
        let allowance = limits::prediction_work(trial.work());
        let copies = trial.copies(fork);
        let predictions = copies.map(|id| trial.predict(id, allowance)).collect_vec();
        let may_fork = grammar.reads_ahead(automaton.states[doubt.state].rule)
            || predictions.iter().all(|one| one.is_complete());
        may_fork && predictions.iter().any(|one| one.may_choose_other_than(0))
    };
    let kept = doubts.iter().enumerate().filter(is_worth_a_fork);
    let kept = kept.map(|(_, &doubt)| doubt).collect_vec();
    with_forks(automaton, &kept)
}

fn doubts(automaton: &Automaton, predictor: &Predictor, soft: &[(TokenId, TokenId)]) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    for (id, state) in automaton.states.entries() {
        if state.is_fork || state.branches.len() < 2 {
            continue;
        }
        let follow = TokenSet::union(predictor.copies(id).map(|copy| predictor.follow(copy)));
        let branch_for = |token| {
            let mut branches = state.branches.iter();
            let chosen = branches.position(|branch| branch.on.contains(token));
            chosen.or(state.default.filter(|_| follow.contains(token)))
        };
        // An operator is always an operator.
        let is_plain = |&index: &usize| {
            let branch = &state.branches[index];
            branch.level.is_none() && !branch.ops.contains(&Op::Fail)
        };
        for &(keyword, host) in soft {
            if let [Some(own), Some(other)] = [keyword, host].map(branch_for)
                && own != other
                && [own, other].iter().all(is_plain)
            {
                doubts.push(Doubt {
                    state: id,
                    keyword,
                    branches: [own, other],
                });
            }
        }
    }
    doubts.truncate(limits::RULES);
    doubts
}

/// The forks come after all other states, in the order of their doubts.
fn with_forks(mut automaton: Automaton, doubts: &[Doubt]) -> Automaton {
    for doubt in doubts {
        let on = TokenSet::of(doubt.keyword);
        let state: &State = &automaton.states[doubt.state];
        let way = |index: usize| Branch::new(on.clone(), state.branches[index].ops.clone());
        let fork = state.fork(doubt.branches.map(way).into());
        let fork = automaton.states.push(fork);

        let branches = &mut automaton.states[doubt.state].branches;
        let own = &mut branches[doubt.branches[0]];
        own.on = own.on.difference(&on);
        branches.push(Branch::new(on, vec![Op::call(fork)]));
    }
    automaton
}
