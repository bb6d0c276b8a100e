//! Turns a rule for each level of operators into precedence climbing, where no tree is built.
//!
//! ```text
//! sum     = sum "+" product | product        sum(floor) = atom ( "+" sum(1) if floor <= 0
//! product = product "*" atom | atom                            | "*" sum(2) if floor <= 1 )*
//! ```
//!
//! An operand then costs one call, not one for each level. Actions run as before, in the same order.

use std::collections::HashSet;

use super::{Flow, Link};
use crate::base::ids::IdVec;
use crate::grammar::TokenSet;
use crate::transform::{Branch, Floor, Op, State, StateId};

type States = IdVec<StateId, State>;

/// The table back end has code for each floor, so a longer ladder is cut into several.
const MAX_RUNGS: usize = 16;

/// A rule that reads an operand, and then any number of operators, each with another such operand.
#[derive(Clone, Copy)]
struct Rung {
    start: StateId,
    operand: StateId,
    operators: StateId,
}

/// `states` are those for values. `flow` stays true of them.
pub fn fold(flow: &Flow, states: &mut States) {
    let automaton = &flow.automaton;
    let mut seen = HashSet::new();
    let mut tops = HashSet::new();
    for top in automaton.callees_first().into_iter().rev() {
        let mut ladder = Vec::<Rung>::new();
        let mut next = top;
        let mut operators = TokenSet::default();
        while let Some(rung) = Rung::at(flow, states, next)
            .filter(|_| !seen.contains(&next) && ladder.len() < MAX_RUNGS)
        {
            let own: TokenSet = rung
                .branches(states)
                .flat_map(|branch| branch.on.iter())
                .collect();
            if own.intersects(&operators)
                || !rung.nests_nowhere(flow, states, ladder.first().unwrap_or(&rung))
            {
                break;
            }
            operators.add(&own);
            seen.insert(next);
            ladder.push(rung);
            next = rung.operand;
        }
        if ladder.len() > 1 {
            join(states, &ladder);
            tops.insert(top);
        }
    }
    for ops in states
        .iter_mut()
        .flat_map(|state| &mut state.branches)
        .map(|branch| &mut branch.ops)
    {
        for op in std::mem::take(ops) {
            if matches!(op, Op::Call(callee) if tops.contains(&callee))
                && !matches!(ops.last(), Some(Op::Floor(_)))
            {
                ops.push(Op::Floor(Floor {
                    level: 0,
                    climbs: false,
                }));
            }
            ops.push(op);
        }
    }
}

impl Rung {
    fn at(flow: &Flow, states: &States, start: StateId) -> Option<Self> {
        let [Branch { ops, .. }] = &states[start].branches[..] else {
            return None;
        };
        let ([Op::Call(operand), Op::Call(operators)]
        | [
            Op::Mark,
            Op::Call(operand),
            Op::Call(operators),
            Op::Unmark(0),
        ]) = ops[..]
        else {
            return None;
        };
        let rung = Self {
            start,
            operand,
            operators,
        };
        let tail = &states[operators];
        let output = states[start].output;
        let takes_nothing =
            |state: &State| state.inputs.is_empty() && state.marks == 0 && !state.borrows_mark;
        let is_plain = |id: StateId| {
            takes_nothing(&states[id]) && states[id].output == output && !states[id].takes_floor
        };
        // The last operand takes all tighter operators, so the joined loop never meets one after a looser one.
        let repeats = |branch: &Branch| {
            let mut reads = branch.ops.iter().copied().filter(Op::reads).rev();
            branch.ops.last() == Some(&Op::Call(operators))
                && reads.nth(1) == Some(Op::Call(operand))
        };
        let is_function = !flow.roles[start].is_inlined && flow.heads(start).is_empty();
        let is_own_loop = flow.roles[operators].is_inlined
            && flow.loops.members[flow.loops.of[operators]].len() == 1;
        let can_end = tail.branches[tail.default?].ops.is_empty() && tail.marks == 0;
        let fits = is_function && is_own_loop && can_end && is_plain(start) && is_plain(operand);
        (fits && flow.heads(operators) == [operators] && rung.branches(states).all(repeats))
            .then_some(rung)
    }

    fn branches(self, states: &States) -> impl Iterator<Item = &Branch> {
        states[self.operators]
            .branches
            .iter()
            .filter(|branch| !branch.ops.is_empty())
    }

    /// Whether none of its calls counts towards the depth, nor would if the rung `top` made it.
    fn nests_nowhere(self, flow: &Flow, states: &States, top: &Self) -> bool {
        let is_flat = |callers: [StateId; 2], ops: &[Op]| {
            let nests = |at, callee| {
                callers
                    .iter()
                    .any(|&caller| flow.link(caller, callee, ops, at) == Link::Nest)
            };
            !ops.iter()
                .enumerate()
                .any(|(at, &op)| matches!(op, Op::Call(callee) if nests(at, callee)))
        };
        is_flat([self.start, top.start], &states[self.start].branches[0].ops)
            && self
                .branches(states)
                .all(|branch| is_flat([self.operators, top.operators], &branch.ops))
    }
}

/// The top rung does the work of all. The others only call it.
fn join(states: &mut States, ladder: &[Rung]) {
    let top = ladder[0];
    let base = ladder[ladder.len() - 1].operand;
    let from_floor = |level| {
        [
            Op::Floor(Floor {
                level,
                climbs: true,
            }),
            Op::Call(top.start),
        ]
    };
    let mut branches = vec![Branch {
        on: TokenSet::default(),
        ops: Vec::new(),
    }];
    for (level, rung) in (0..).zip(ladder) {
        for Branch { on, ops } in rung.branches(states) {
            let mut joined = vec![Op::Ceiling(level)];
            for &op in &ops[..ops.len() - 1] {
                if op == Op::Call(rung.operand) {
                    joined.extend(from_floor(level + 1))
                } else {
                    joined.push(op)
                }
            }
            joined.push(Op::Call(top.operators));
            branches.push(Branch {
                on: on.clone(),
                ops: joined,
            });
        }
        states[rung.start].branches[0].ops = from_floor(level).into();
    }
    let borrows_mark = ladder
        .iter()
        .any(|rung| states[rung.operators].borrows_mark);
    let calls = [Op::Call(base), Op::Call(top.operators)];
    states[top.start].branches[0].ops = if borrows_mark {
        [&[Op::Mark], &calls[..], &[Op::Unmark(0)]].concat()
    } else {
        calls.into()
    };
    states[top.start].takes_floor = true;
    let operators = &mut states[top.operators];
    (operators.branches, operators.default) = (branches, Some(0));
    (operators.borrows_mark, operators.takes_floor) = (borrows_mark, true);
}
