//! Chooses the states that get a function, and gives each its parameters and its bailouts.

use std::collections::{BTreeMap, HashMap};

use super::tabled::Tabled;
use super::{Builder, Context, callers, loops, stacks};
use crate::base::ids::IdVec;
use crate::grammar::Grammar;
use crate::plan::Plan;
use crate::plan::context::Verdicts;
use crate::plan::descent::{Bailout, Descent, Function, FunctionId, Holds, bailout, inlining};
use crate::plan::scanner::Scanner;
use crate::transform::{Automaton, StateId};

/// `automaton` is that for values, or that for trees.
pub fn all<'a>(
    grammar: &'a Grammar,
    plan: &'a Plan,
    automaton: &'a Automaton,
    builds_tree: bool,
    scanner: &'a Scanner,
) -> Descent {
    let tabled = Tabled::new(grammar, plan);
    let states = function_states(grammar, plan, automaton, &tabled);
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
        builds_tree,
        places: match builds_tree {
            true => &plan.machine.tree_places,
            false => &plan.machine.value_places,
        },
        scanner,
        held: stacks::held_tokens(automaton),
        functions,
        selectors: selector_of_head,
        verdicts: grammar
            .has_contextual()
            .then(|| Verdicts::new(grammar, automaton)),
        leads_to_fork: callers::lead_to_forks(automaton),
    };
    let entries = plan.flow.automaton.entries.iter();
    let mut descent = Descent {
        builds_tree,
        functions: states.map(|&state| function(&context, state, tabled.states[state])),
        entries: entries
            .clone()
            .map(|state| context.functions[state])
            .collect(),
        first_callers: (entries.clone().enumerate())
            .map(|(index, &state)| {
                context.leads_to_fork[state].then(|| context.places.return_of_entry(index))
            })
            .collect(),
        selectors,
        bridges: IdVec::default(),
        loads: BTreeMap::new(),
    };
    inlining::choose(&mut descent.functions);
    if plan.flow.can_be_deep() {
        for (id, &state) in states.entries() {
            add_bailouts(&mut descent, &context, id, state);
        }
    }
    if cfg!(debug_assertions) {
        descent.verify(grammar, scanner);
    }
    descent
}

fn add_bailouts(descent: &mut Descent, context: &Context<'_>, id: FunctionId, state: StateId) {
    let plan = context.plan;
    let function = &mut descent.functions[id];
    if !function.may_recurse() && !function.is_tabled {
        return;
    }
    let starts = match loops::has_several_ways_in(plan, state) {
        true => plan.flow.heads(state),
        false => &[state],
    };
    for &start in starts {
        let state = &context.automaton.states[start];
        function.bailouts.push(Bailout {
            signature: stacks::signature(state),
            places: context.places.of_state(start),
            bridge: (!context.builds_tree).then(|| {
                bailout::bridge_for(&mut descent.bridges, &state.inputs, state.output, id)
            }),
        });
    }
}

/// The states that get a function, in the order of the grammar. A loop gets only one, for all its heads.
fn function_states(
    grammar: &Grammar,
    plan: &Plan,
    automaton: &Automaton,
    tabled: &Tabled,
) -> IdVec<FunctionId, StateId> {
    let has_function = |&state: &StateId| {
        let role = plan.flow.roles[state];
        let first = loops::entered_heads(plan, state).next().unwrap_or(state);
        role.is_entered && !role.is_inlined && first == state && tabled.is_reached[state]
    };
    let mut states: Vec<_> = automaton.states.ids().filter(has_function).collect();
    states.sort_by_key(|&id| {
        let state = &automaton.states[id];
        (grammar.rules[state.rule].owner, state.rule, !state.is_root)
    });
    states.into_iter().collect()
}

fn function(context: &Context<'_>, id: StateId, is_tabled: bool) -> Function {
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
        (vec![selector], Some(builder.whole_loop(id, vec![selector])))
    } else {
        let parameters = builder.parameters(id);
        let value = (!is_tabled).then(|| builder.write_out(id, parameters.clone(), &mut lets));
        (parameters, value)
    };
    parameters.extend(builder.follow);
    parameters.extend(builder.callers);
    let body = value.map(|value| builder.block_ending_in(lets, value, state.output));
    Function {
        rule: state.rule,
        is_root: state.is_root,
        parameters,
        output: state.output,
        body: body.unwrap_or_default(),
        is_tabled,
        variables: builder.variables,
        is_inlined: false,
        bailouts: Vec::new(),
        numbered: (context.plan.calls.0.get(&id).copied()).filter(|_| context.builds_tree),
        calls: builder.calls,
        has_loop: builder.has_loop,
        size: builder.size,
    }
}
