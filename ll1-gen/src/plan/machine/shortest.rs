//! The shortest way on from each state, by which recovery finishes what the input left open.

use crate::base::graph::shortest_ways;
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{FlagId, Grammar, TokenId};
use crate::transform::{Branch, Op, Question, Specialised, StateId};

/// In place of a branch: the question about a flag can be answered in earnest, since both ways come to an end.
pub const TRUE_ANSWER: usize = 2;
/// How many tokens it is worth not to depend on a flag.
const GUESS: u32 = 64;

/// For each state the branch to take, unless its minimum precedence leaves it none. Taking these never
/// leads in a circle. The error is a state that some input leaves with no way to end.
pub fn branches(
    grammar: &Grammar,
    automaton: &Specialised,
) -> Result<IdVec<StateId, Option<usize>>, StateId> {
    let states = &automaton.states;
    let mut ways = Vec::new();
    for (id, state) in states.entries() {
        let ops = || state.branches.iter().flat_map(|branch| &branch.ops);
        if state.asks.is_some_and(Question::is_for_caller) && ops().all(|op| *op != Op::Fail) {
            let length = ops().filter_map(Op::token).count() as u32;
            ways.push((id, TRUE_ANSWER, length, calls(&state.branches)));
        }
        for (index, branch) in state.branches.iter().enumerate() {
            // A fork may have taken all its tokens, and it then gets no code.
            if branch.on.is_empty() && state.default != Some(index) && state.goes_by_token() {
                continue;
            }
            let length = branch.ops.iter().filter_map(Op::token).count() as u32;
            let detour = match state.asks {
                Some(question) => cost_of_assuming(grammar, question, index == 0),
                // No token can follow `EOF`, so any way round it is better.
                None if branch.on.contains(TokenId::END) => limits::SMALLEST_TREE,
                None => 0,
            };
            if !branch.ops.contains(&Op::Fail) {
                ways.push((
                    id,
                    index,
                    length + detour,
                    calls(std::slice::from_ref(branch)),
                ));
            } else if length > 0 || branch.calls().next().is_some() {
                return Err(id);
            }
        }
    }
    let mut best = states.map(|_| None);
    for (state, index, _) in shortest_ways(states.len(), ways) {
        best[state] = Some(index);
    }
    let is_endless = |&id: &StateId| best[id].is_none() && automaton.originals[id].0 == id;
    best.ids().rfind(is_endless).map_or(Ok(best), Err)
}

fn calls(branches: &[Branch]) -> impl Iterator<Item = StateId> {
    branches.iter().flat_map(Branch::calls)
}

/// A token that is not in the input has an empty gap, so "no" is true of it. A flag may well be as by default.
fn cost_of_assuming(grammar: &Grammar, question: Question, answer: bool) -> u32 {
    match question {
        Question::Skipped(_) | Question::Flag(FlagId::MISTAKES) if !answer => 0,
        Question::Flag(flag)
            if flag != FlagId::MISTAKES && grammar.flags[flag].default == answer =>
        {
            GUESS
        }
        _ => limits::SMALLEST_TREE,
    }
}
