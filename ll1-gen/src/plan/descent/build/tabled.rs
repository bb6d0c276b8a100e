//! Rules with too many copies for a function each. `#[any_order]` makes one for each set of its items, and `with`
//! one for each setting of the flags.
//!
//! A call of such a rule is handed over to the machine, where a state is a few words. What only those rules
//! call then needs no function.

use std::collections::BTreeMap;

use crate::base::graph::reachable;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, Rule};
use crate::plan::Plan;
use crate::transform::StateId;

const MAX_COPIES: usize = 128;

/// Both are the same for values and for trees, whose functions share their names.
pub struct Tabled {
    /// Whether a function that starts in a state does nothing but hand over.
    pub states: IdVec<StateId, bool>,
    /// Whether generated code can come to a state.
    pub is_reached: IdVec<StateId, bool>,
}

impl Tabled {
    pub fn new(grammar: &Grammar, plan: &Plan) -> Self {
        let key = |rule: &Rule| (rule.owner, rule.name.clone());
        let mut copies = BTreeMap::new();
        // The levels of a rule with precedence are rules of one name too, but they share their states.
        for state in plan.flow.automaton.states.iter().filter(|it| it.is_root) {
            *copies.entry(key(&grammar.rules[state.rule])).or_insert(0) += 1;
        }
        let has_many = grammar
            .rules
            .map(|rule| copies.get(&key(rule)) > Some(&MAX_COPIES));
        let is_tabled = |id: StateId| {
            // The heads of a loop share one function.
            let is_alone = plan.flow.heads(id).len() <= 1;
            has_many[plan.values.states[id].rule] && is_alone && !plan.flow.roles[id].is_inlined
        };
        let states: IdVec<_, _> = plan.values.states.ids().map(is_tabled).collect();
        let can_bail_out = plan.flow.can_be_deep();
        let states = states.map(|&is_tabled| is_tabled && can_bail_out);

        let mut calls = plan.values.calls();
        for (id, callees) in plan.flow.automaton.calls().entries() {
            calls[id].extend(callees);
        }
        states
            .ids()
            .filter(|&id| states[id])
            .for_each(|id| calls[id].clear());
        let roots = plan.values.entries.iter().chain(plan.calls.0.keys());
        let is_reached = reachable(&calls, roots.copied());
        Self { states, is_reached }
    }
}
