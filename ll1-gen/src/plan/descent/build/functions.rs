//! Chooses the states that get a function, and gives each its parameters and its handovers.

use std::collections::HashMap;

use super::{Builder, Context, callers, loops, stacks};
use crate::base::ids::IdVec;
use crate::base::lists::{CollectVec, Order};
use crate::base::sorted::SortedMap;
use crate::grammar::Grammar;
use crate::plan::Plan;
use crate::plan::descent::context::Verdicts;
use crate::plan::descent::{Descent, Function, FunctionId, Handover, Holds, handover, inlining};
use crate::plan::machine::return_of_entry;
use crate::plan::nodes::Closings;
use crate::plan::scanner::Scanner;
use crate::transform::{Automaton, Op, StateId};

/// `automaton` is that for values, or with `closings` that for trees.
pub fn all<'a>(
    grammar: &'a Grammar,
    plan: &'a Plan,
    automaton: &'a Automaton,
    closings: Option<Closings<'a>>,
    scanner: &'a Scanner,
) -> Descent {
    let states = function_states(grammar, plan, automaton);
    let mut functions = HashMap::new();
    for (id, &state) in states.entries() {
        functions.insert(state, id);
        functions.extend(loops::entered_heads(plan, state).map(|head| (head, id)));
    }
    let (selectors, selector_of_head) = loops::selectors(plan, automaton);
    let context = Context {
        grammar,
        plan,
        automaton,
        closings,
        scanner,
        held: stacks::held_tokens(automaton),
        functions,
        selectors: selector_of_head,
        verdicts: (scanner.is_fused() && grammar.has_contextual())
            .then(|| Verdicts::new(grammar, automaton)),
        leads_to_fork: callers::lead_to_forks(automaton),
    };
    let entries = plan.flow.automaton.entries.iter();
    let mut descent = Descent {
        builds_tree: context.closings.is_some(),
        functions: states.map(|&state| function(&context, state)),
        entries: entries
            .clone()
            .map(|state| context.functions[state])
            .collect_vec(),
        first_callers: (entries.clone().enumerate())
            .map(|(index, &state)| {
                context.leads_to_fork[state].then(|| return_of_entry(index, entries.len()))
            })
            .collect_vec(),
        first_contexts: context.verdicts.as_ref().map(|verdicts| {
            entries
                .map(|&state| verdicts.of_ops(&[Op::call(state)], 0).takes)
                .collect_vec()
        }),
        selectors,
        bridges: IdVec::default(),
        loads: SortedMap::new(),
    };
    inlining::choose(&mut descent.functions);
    if plan.flow.can_be_deep() && !descent.builds_tree {
        for (id, &state) in states.entries() {
            add_handovers(&mut descent, plan, id, state);
        }
    }
    if cfg!(debug_assertions) {
        descent.verify(grammar, scanner);
    }
    descent
}

fn add_handovers(descent: &mut Descent, plan: &Plan, id: FunctionId, state: StateId) {
    let function = &mut descent.functions[id];
    if !function.may_recurse() {
        return;
    }
    let starts = match loops::has_several_ways_in(plan, state) {
        true => plan.flow.heads(state),
        false => &[state],
    };
    for &start in starts {
        let state = &plan.values.states[start];
        function.handovers.push(Handover {
            signature: stacks::signature(state),
            places: plan.machine.places(start),
            bridge: handover::bridge_for(&mut descent.bridges, &state.inputs, state.output, id),
        });
    }
}

/// The states that get a function, in the order of the grammar. A loop gets only one, for all its heads.
fn function_states(
    grammar: &Grammar,
    plan: &Plan,
    automaton: &Automaton,
) -> IdVec<FunctionId, StateId> {
    let has_function = |&state: &StateId| {
        let role = plan.flow.roles[state];
        let first = loops::entered_heads(plan, state).next().unwrap_or(state);
        role.is_entered && !role.is_inlined && first == state
    };
    let mut states = automaton.states.ids().filter(has_function).collect_vec();
    states.order_by_key(|&id| {
        let state = &automaton.states[id];
        (grammar.rules[state.rule].owner, state.rule, !state.is_root)
    });
    states.into_iter().collect()
}

fn function(context: &Context<'_>, id: StateId) -> Function {
    let state = &context.automaton.states[id];
    let mut builder = Builder {
        context,
        variables: IdVec::default(),
        loops: Vec::new(),
        follow: None,
        callers: None,
        calls: Vec::new(),
        has_loop: false,
        size: 0,
    };
    let mut lets = Vec::new();
    builder.follow = context
        .verdicts
        .as_ref()
        .map(|_| builder.variable(Holds::Follow));
    builder.callers = context.leads_to_fork[id].then(|| builder.variable(Holds::Callers));
    let (mut parameters, value) = if loops::has_several_ways_in(context.plan, id) {
        let selector = builder.variable(Holds::Selector(context.selectors[&id]));
        (vec![selector], builder.whole_loop(id, vec![selector]))
    } else {
        let parameters = builder.parameters(id);
        let value = builder.write_out(id, parameters.clone(), &mut lets);
        (parameters, value)
    };
    parameters.extend(builder.follow);
    parameters.extend(builder.callers);
    let body = builder.block_ending_in(lets, value, state.output);
    Function {
        rule: state.rule,
        is_root: state.is_root,
        parameters,
        output: state.output,
        body,
        variables: builder.variables,
        is_inlined: false,
        handovers: Vec::new(),
        calls: builder.calls,
        has_loop: builder.has_loop,
        size: builder.size,
    }
}
