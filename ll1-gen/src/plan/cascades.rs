//! Gives a *cascade*, a rule for each level of operators, the form that precedence attributes get.
//!
//! ```text
//! sum     = sum "+" product | product        sum(min) = atom ( "+" sum(1) if min <= 0
//! product = product "*" atom | atom                          | "*" sum(2) if min <= 1 )*
//! ```
//!
//! An operand then costs one call, not one for each level. Actions run as before, in the same order.
//! This is only for values: a tree has a node for each rule of the cascade that an operand passes.

use std::collections::HashSet;

use super::flow::is_last;
use super::{Flow, Link};
use crate::base::ids::Id;
use crate::grammar::TokenSet;
use crate::transform::{Automaton, Branch, Level, Minimum, Op, State, StateId, States};

/// The table back end has code for each minimum precedence, so a longer cascade is cut into several.
const MAX_TIERS: usize = 16;

/// A rule that reads an operand, and then any number of operators, each with another such operand.
#[derive(Clone, Copy)]
struct Tier {
    start: StateId,
    operand: StateId,
    operators: StateId,
}

/// `values` is the automaton for values. `flow` stays true of it.
pub fn fold(flow: &Flow, mut values: Automaton) -> Automaton {
    let mut seen = HashSet::new();
    let mut tops = HashSet::new();
    for top in flow.automaton.callees_first().into_iter().rev() {
        let cascade = cascade_from(top, flow, &values.states, &mut seen);
        if cascade.len() > 1 {
            join(&mut values.states, &cascade);
            tops.insert(top);
        }
    }
    for op in values.states.iter_mut().flat_map(State::ops_mut) {
        if let Op::Call(callee, minimum @ Minimum::Same) = op
            && tops.contains(callee)
        {
            *minimum = Minimum::At(Level::LOOSEST);
        }
    }
    values
}

/// The tiers from `top` down, as far as no other cascade has them and their operators are distinct.
fn cascade_from(
    top: StateId,
    flow: &Flow,
    states: &States,
    seen: &mut HashSet<StateId>,
) -> Vec<Tier> {
    let mut cascade = Vec::<Tier>::new();
    let mut operators = TokenSet::default();
    let mut next = top;
    while cascade.len() < MAX_TIERS
        && let Some(tier) = Tier::at(flow, states, next)
    {
        let own = TokenSet::union(tier.branches(states).map(|branch| &branch.on));
        let fits = !own.intersects(&operators)
            && tier.nests_nowhere(flow, states, cascade.first().unwrap_or(&tier));
        if !fits || !seen.insert(next) {
            break;
        }
        operators.add(&own);
        cascade.push(tier);
        next = tier.operand;
    }
    cascade
}

impl Tier {
    fn at(flow: &Flow, states: &States, start: StateId) -> Option<Self> {
        let [Branch { ops, .. }] = &states[start].branches[..] else {
            return None;
        };
        let ([Op::Call(operand, _), Op::Call(operators, _)]
        | [
            Op::PushStart,
            Op::Call(operand, _),
            Op::Call(operators, _),
            Op::DropStart(0),
        ]) = ops[..]
        else {
            return None;
        };
        let tier = Self {
            start,
            operand,
            operators,
        };
        let is_plain = |state: &State| {
            let takes_nothing = state.inputs.is_empty()
                && state.starts == 0
                && !state.borrows_start
                && !state.takes_minimum;
            takes_nothing && state.output == states[start].output
        };
        let is_function = !flow.roles[start].is_inlined && flow.heads(start).is_empty();
        let fits = is_function && is_plain(&states[start]) && is_plain(&states[operand]);
        (fits && tier.has_plain_loop(flow, states)).then_some(tier)
    }

    /// Whether its operators are a loop of one state, which is its own, and each round ends in an operand.
    /// That takes all tighter operators, so the joined loop never meets one after a looser one.
    fn has_plain_loop(self, flow: &Flow, states: &States) -> bool {
        let state = &states[self.operators];
        let is_own = flow.roles[self.operators].is_inlined && !state.takes_minimum;
        let is_one_state = flow.loops.members[flow.loops.of[self.operators]].len() == 1
            && flow.heads(self.operators) == [self.operators];
        let can_end = state.starts == 0
            && state
                .default
                .is_some_and(|index| state.branches[index].ops.is_empty());
        let goes_round = |branch: &Branch| {
            let last_operand = branch.ops.iter().copied().filter(Op::reads).nth_back(1);
            branch.ops.last() == Some(&Op::call(self.operators))
                && last_operand == Some(Op::call(self.operand))
        };
        is_own && is_one_state && can_end && self.branches(states).all(goes_round)
    }

    /// One for each operator.
    fn branches(self, states: &States) -> impl Iterator<Item = &Branch> {
        states[self.operators]
            .branches
            .iter()
            .filter(|branch| !branch.ops.is_empty())
    }

    /// Whether none of its calls counts towards the depth, nor would if the tier `top` made it.
    fn nests_nowhere(self, flow: &Flow, states: &States, top: &Self) -> bool {
        let is_flat = |callers: [StateId; 2], ops: &[Op]| {
            ops.iter().enumerate().all(|(at, &op)| {
                let Op::Call(callee, minimum) = op else {
                    return true;
                };
                let link = |caller| flow.link(caller, callee, minimum, is_last(ops, at));
                !callers.map(link).contains(&Link::Nest)
            })
        };
        is_flat([self.start, top.start], &states[self.start].branches[0].ops)
            && self
                .branches(states)
                .all(|branch| is_flat([self.operators, top.operators], &branch.ops))
    }
}

/// The top tier does the work of all. The others only call it.
fn join(states: &mut States, cascade: &[Tier]) {
    let top = cascade[0];
    let from_level = |level| Op::Call(top.start, Minimum::Raised(Level::new(level)));
    let mut branches = vec![Branch::default()];
    for (level, tier) in cascade.iter().enumerate() {
        let redirect = |&op: &Op| match op.callee() {
            Some(callee) if callee == tier.operand => from_level(level + 1),
            Some(callee) if callee == tier.operators => Op::call(top.operators),
            _ => op,
        };
        branches.extend(tier.branches(states).map(|branch| Branch {
            on: branch.on.clone(),
            level: Some(Level::new(level)),
            ops: branch.ops.iter().map(redirect).collect(),
        }));
        states[tier.start].branches[0].ops = vec![from_level(level)];
    }

    let borrows_start = cascade
        .iter()
        .any(|tier| states[tier.operators].borrows_start);
    let calls = [
        Op::call(cascade[cascade.len() - 1].operand),
        Op::call(top.operators),
    ];
    let start = &mut states[top.start];
    start.takes_minimum = true;
    start.branches[0].ops = match borrows_start {
        true => [&[Op::PushStart], &calls[..], &[Op::DropStart(0)]].concat(),
        false => calls.into(),
    };
    let operators = &mut states[top.operators];
    operators.takes_minimum = true;
    operators.borrows_start = borrows_start;
    operators.branches = branches;
    operators.default = Some(0);
}
