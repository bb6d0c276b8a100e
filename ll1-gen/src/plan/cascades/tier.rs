//! Recognises the rules that a cascade is made of.
//!
//! Each operator of a tier has to end in an operand that takes all tighter operators, or else have none
//! that is tighter. Only then does the joined loop never meet a tight operator after a loose one.

use crate::grammar::TokenSet;
use crate::plan::flow::is_last;
use crate::plan::{Flow, Link};
use crate::transform::{Branch, Op, State, StateId, States};

/// A rule that reads an operand, with any number of operators of one level.
#[derive(Clone, Copy)]
pub struct Tier {
    pub start: StateId,
    pub operand: StateId,
    pub operators: Operators,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operators {
    /// The other branches of the tier's start.
    Prefix,
    /// A loop in which each round ends in an operand.
    Infix(StateId),
    /// Any other loop. Only the last tier of a cascade can have one.
    Postfix(StateId),
}

impl Tier {
    pub fn at(flow: &Flow, states: &States, start: StateId) -> Option<Self> {
        let tier = match &states[start].branches[..] {
            [only] => Self::with_loop(flow, states, start, &only.ops)?,
            _ => Self::with_prefixes(states, start)?,
        };
        let is_plain = |state: &State| {
            let takes_nothing = state.inputs.is_empty()
                && state.starts == 0
                && !state.borrows_start
                && !state.takes_minimum;
            takes_nothing && state.output == states[start].output
        };
        let is_function = !flow.roles[start].is_inlined;
        (is_function && is_plain(&states[start]) && is_plain(&states[tier.operand])).then_some(tier)
    }

    fn with_prefixes(states: &States, start: StateId) -> Option<Self> {
        let state = &states[start];
        let [Op::Call(operand, _)] = state.branches[state.default?].ops[..] else {
            return None;
        };
        let tier = Self {
            start,
            operand,
            operators: Operators::Prefix,
        };
        let ends_in_operand = |branch: &Branch| {
            let last = branch.ops.iter().copied().rfind(Op::reads);
            last == Some(Op::call(start)) || last == Some(Op::call(operand))
        };
        let fits = tier.branches(states).all(ends_in_operand);
        fits.then_some(tier)
    }

    fn with_loop(flow: &Flow, states: &States, start: StateId, ops: &[Op]) -> Option<Self> {
        let ([Op::Call(operand, _), Op::Call(head, _)]
        | [
            Op::PushStart,
            Op::Call(operand, _),
            Op::Call(head, _),
            Op::DropStart(0),
        ]) = *ops
        else {
            return None;
        };
        if !flow.heads(start).is_empty() || !is_plain_loop(flow, states, head) {
            return None;
        }
        let mut tier = Self {
            start,
            operand,
            operators: Operators::Infix(head),
        };
        let ends_in_operand = |branch: &Branch| {
            let last_operand = branch.ops.iter().copied().filter(Op::reads).nth_back(1);
            branch.ops.last() == Some(&Op::call(head)) && last_operand == Some(Op::call(operand))
        };
        if !tier.branches(states).all(ends_in_operand) {
            tier.operators = Operators::Postfix(head);
        }
        Some(tier)
    }

    /// Its loop, if it has one.
    pub fn after_operand(&self) -> Option<StateId> {
        match self.operators {
            Operators::Prefix => None,
            Operators::Infix(head) | Operators::Postfix(head) => Some(head),
        }
    }

    /// One for each operator.
    pub fn branches(self, states: &States) -> impl Iterator<Item = &Branch> {
        let state = &states[self.after_operand().unwrap_or(self.start)];
        let branches = state.branches.iter().enumerate();
        branches.filter_map(|(index, branch)| (Some(index) != state.default).then_some(branch))
    }

    /// Those that its operators start with.
    pub fn tokens(self, states: &States) -> TokenSet {
        TokenSet::union(self.branches(states).map(|branch| &branch.on))
    }

    /// Whether none of the calls that the tier `top` takes over counts towards the depth, here or there.
    pub fn nests_nowhere(self, flow: &Flow, states: &States, top: &Self) -> bool {
        let joined = top.after_operand().unwrap_or(top.start);
        let is_flat = |own: StateId, ops: &[Op]| {
            ops.iter().enumerate().all(|(at, &op)| {
                let Op::Call(callee, minimum) = op else {
                    return true;
                };
                let link = |caller| flow.link(caller, callee, minimum, is_last(ops, at));
                ![own, top.start, joined].map(link).contains(&Link::Nest)
            })
        };
        let start = &states[self.start];
        let to_operand = &start.branches[start.default.unwrap_or(0)].ops;
        is_flat(self.start, to_operand)
            && match self.operators {
                Operators::Infix(head) => self.branches(states).all(|it| is_flat(head, &it.ops)),
                _ => true,
            }
    }
}

/// Whether `head` starts a loop that only its caller has, and that ends only when no operator is next.
fn is_plain_loop(flow: &Flow, states: &States, head: StateId) -> bool {
    let state = &states[head];
    let is_own = flow.roles[head].is_inlined && flow.heads(head) == [head];
    let can_end = (state.default).is_some_and(|index| state.branches[index].ops.is_empty());
    let goes_round = |branch: &&Branch| {
        let last = branch.ops.last().and_then(Op::callee);
        last.is_some_and(|callee| flow.loops.of[callee] == flow.loops.of[head])
    };
    let members = flow.loops.members[flow.loops.of[head]].iter();
    let branches = members.flat_map(|&member| &states[member].branches);
    let exits = branches.filter(|branch| !goes_round(branch)).count();
    is_own && can_end && exits == 1 && state.starts == 0 && !state.takes_minimum
}
