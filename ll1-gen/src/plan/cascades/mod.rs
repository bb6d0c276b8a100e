//! Gives a *cascade*, a rule for each level of operators, the form that precedence attributes get.
//!
//! ```text
//! sum     = sum "+" product | product        sum(min) = ( unary       on "-" if min <= 2
//! product = product "*" unary | unary                   | atom )
//! unary   = "-" unary | call                            ( "+" sum(1)  if min <= 0
//! call    = call "(" ")" | atom                         | "*" sum(2)  if min <= 1
//!                                                       | ("(" ")")+ )*
//!                                            product = sum(1)    call = sum(3)    unary is as it was
//! ```
//!
//! An operand then costs one call, not one for each level. Actions run as before, in the same order.
//! This is only for values: a tree has a node for each rule of the cascade that an operand passes.

mod tier;

use std::collections::HashSet;

use super::Flow;
use crate::base::ids::Id;
use crate::grammar::TokenSet;
use crate::transform::{Automaton, Branch, Level, Minimum, Op, State, StateId, States};
use tier::{Operators, Tier};

/// The table back end has code for each minimum precedence, so a longer cascade is cut into several.
const MAX_TIERS: usize = 16;

/// `values` is the automaton for values. `flow` stays true of it.
pub fn fold(flow: &mut Flow, mut values: Automaton) -> Automaton {
    let mut seen = HashSet::new();
    let mut tops = HashSet::new();
    for top in flow.automaton.callees_first().into_iter().rev() {
        let cascade = cascade_from(top, flow, &values.states, &seen);
        if cascade.len() > 1 {
            seen.extend(cascade.iter().map(|tier| tier.start));
            join(flow, &mut values.states, &cascade);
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
/// The first is infix, and the last is no prefix.
fn cascade_from(top: StateId, flow: &Flow, states: &States, seen: &HashSet<StateId>) -> Vec<Tier> {
    let mut cascade = Vec::<Tier>::new();
    let mut before_operand = TokenSet::default();
    let mut after_operand = TokenSet::default();
    let mut next = top;
    while cascade.len() < MAX_TIERS
        && !seen.contains(&next)
        && let Some(tier) = Tier::at(flow, states, next)
    {
        let others = match tier.operators {
            Operators::Prefix if cascade.is_empty() => break,
            Operators::Prefix => &mut before_operand,
            _ => &mut after_operand,
        };
        let own = tier.tokens(states);
        let is_new = !own.is_empty() && !own.intersects(others);
        if !is_new || !tier.nests_nowhere(flow, states, cascade.first().unwrap_or(&tier)) {
            break;
        }
        others.add(&own);
        cascade.push(tier);
        if let Operators::Postfix(_) = tier.operators {
            break;
        }
        next = tier.operand;
    }
    while cascade
        .pop_if(|last| last.operators == Operators::Prefix)
        .is_some()
    {}
    cascade
}

/// The top tier does the work of all. The others only call it, unless they read a prefix.
fn join(flow: &mut Flow, states: &mut States, cascade: &[Tier]) {
    let top = cascade[0].start;
    let joined = cascade[0].after_operand().expect("the top tier is infix");
    let from_level = |level| Op::Call(top, Minimum::Raised(Level::new(level)));
    let mut prefixes = Vec::new();
    let mut branches = vec![Branch::default()];
    for (level, tier) in cascade.iter().enumerate() {
        let at_level = |on, ops| Branch {
            on,
            level: Some(Level::new(level)),
            ops,
        };
        match tier.operators {
            Operators::Prefix => {
                prefixes.push(at_level(tier.tokens(states), vec![Op::call(tier.start)]));
                continue;
            }
            Operators::Postfix(own) => {
                let ops = vec![Op::call(own), Op::call(joined)];
                branches.push(at_level(tier.tokens(states), ops));
            }
            Operators::Infix(own) => {
                let redirect = |&op: &Op| match op.callee() {
                    Some(callee) if callee == tier.operand => from_level(level + 1),
                    Some(callee) if callee == own => Op::call(joined),
                    _ => op,
                };
                let redirected = |branch: &Branch| {
                    at_level(
                        branch.on.clone(),
                        branch.ops.iter().map(redirect).collect::<Vec<_>>(),
                    )
                };
                branches.extend(tier.branches(states).map(redirected));
            }
        }
        states[tier.start].branches[0].ops = vec![from_level(level)];
    }

    let mut operand = cascade[cascade.len() - 1].operand;
    if !prefixes.is_empty() {
        prefixes.insert(0, Branch::new(TokenSet::default(), vec![Op::call(operand)]));
        operand = states.push(State {
            is_root: false,
            takes_minimum: true,
            branches: prefixes,
            default: Some(0),
            ..states[top].clone()
        });
        flow.add_inlined(operand);
    }
    let mut loops = cascade.iter().filter_map(Tier::after_operand);
    let borrows_start = loops.any(|state| states[state].borrows_start);
    let calls = [Op::call(operand), Op::call(joined)];
    let start = &mut states[top];
    start.takes_minimum = true;
    start.branches[0].ops = match borrows_start {
        true => [&[Op::PushStart], &calls[..], &[Op::DropStart(0)]].concat(),
        false => calls.into(),
    };
    let operators = &mut states[joined];
    operators.takes_minimum = true;
    operators.borrows_start = borrows_start;
    operators.branches = branches;
    operators.default = Some(0);
}
