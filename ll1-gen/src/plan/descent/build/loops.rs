//! Makes a loop of states that end by calling each other, so that long input needs no deep stack.
//!
//! A round starts at a *head*. What a head takes lives in the loop's variables, and a call of the head
//! assigns to them. With several heads there is one variable, the *selector*: an enum with a variant for
//! each head.
//!
//! Actions may follow the call. They need its value, which is known only when the loop ends, so they are
//! *deferred*: the round pushes the variables that they read on a stack in the heap, and after the loop
//! they run, latest first. For `list = x:ITEM rest:list { cons(x, rest) } | { nil() }`:
//!
//! ```text
//! result = loop { if ITEM is next { x = take ITEM; push x } else { break nil() } }
//! while let x = pop { result = cons(x, result) }
//! ```

use std::collections::HashMap;

use super::Builder;
use super::stacks::{Stacks, signature};
use crate::base::ids::{Id, IdVec};
use crate::grammar::Symbol;
use crate::plan::Plan;
use crate::plan::descent::{Block, Case, End, Expr, Holds, Let, Loop, SelectorId, VarId};
use crate::transform::{Automaton, Op, StateId};

/// A loop whose rounds are being built.
pub struct OpenLoop {
    /// The selector, or what the only head takes.
    variables: Vec<VarId>,
    deferred: Vec<Case>,
    result: Option<VarId>,
}

/// The heads of the loop of `state` that are called from outside it.
pub fn entered_heads(plan: &Plan, state: StateId) -> impl Iterator<Item = StateId> {
    let heads = plan.flow.heads(state).iter().copied();
    heads.filter(|&head| plan.flow.roles[head].is_entered)
}

/// Whether the function of the loop of `state` has to be told the head to start with.
pub fn has_several_ways_in(plan: &Plan, state: StateId) -> bool {
    entered_heads(plan, state).nth(1).is_some()
}

/// What each head of a loop takes.
type Variants = Vec<Vec<Holds>>;

/// The variants of each selector, and the selector of each head that needs one.
pub fn selectors(
    plan: &Plan,
    automaton: &Automaton,
) -> (IdVec<SelectorId, Variants>, HashMap<StateId, SelectorId>) {
    let mut selectors = IdVec::default();
    let mut of_head = HashMap::new();
    for state in automaton.states.ids() {
        let heads = plan.flow.heads(state);
        if heads.len() > 1 && heads[0] == state {
            let variant = |&head: &StateId| signature(&automaton.states[head]);
            let selector = selectors.push(heads.iter().map(variant).collect::<Vec<_>>());
            of_head.extend(heads.iter().map(|&head| (head, selector)));
        }
    }
    (selectors, of_head)
}

impl Builder<'_> {
    /// The variables of a loop that starts at `head` with these arguments.
    pub(super) fn loop_variables(
        &mut self,
        head: StateId,
        mut arguments: Vec<VarId>,
        lets: &mut Vec<Let>,
    ) -> Vec<VarId> {
        if self.context.selectors.contains_key(&head) {
            return vec![self.selector(head, arguments, lets)];
        }
        // The loop may assign to its variables. The values are its own by now, but the code after it
        // may still need a node start.
        for argument in &mut arguments {
            if self.variables[*argument].holds == Holds::NodeStart {
                let copy = self.variable(Holds::NodeStart);
                lets.push(Let {
                    variable: Some(self.used(copy)),
                    expr: Expr::Var(*argument),
                });
                *argument = copy;
            }
        }
        arguments
    }

    /// A new selector that picks `head`.
    pub(super) fn selector(
        &mut self,
        head: StateId,
        arguments: Vec<VarId>,
        lets: &mut Vec<Let>,
    ) -> VarId {
        let selector = self.variable(Holds::Selector(self.context.selectors[&head]));
        lets.push(Let {
            variable: Some(self.used(selector)),
            expr: self.select(head, arguments),
        });
        selector
    }

    fn select(&self, head: StateId, arguments: Vec<VarId>) -> Expr {
        let heads = self.context.plan.flow.heads(head);
        Expr::Select {
            selector: self.context.selectors[&head],
            head: heads.partition_point(|&other| other < head),
            arguments,
        }
    }

    /// The loop that `state` is a head of.
    pub(super) fn whole_loop(&mut self, state: StateId, variables: Vec<VarId>) -> Expr {
        let plan = self.context.plan;
        let automaton = self.context.automaton;
        let heads = plan.flow.heads(state);
        let output = automaton.states[state].output;
        let selector = (heads.len() > 1).then(|| variables[0]);
        let result = self.value(output, Some(Symbol::Rule(automaton.states[state].rule)));
        self.has_loop = true;
        self.loops.push(OpenLoop {
            variables: variables.clone(),
            deferred: Vec::new(),
            result,
        });
        let mut rounds = Vec::new();
        for &head in heads {
            let (bindings, stacks) = if selector.is_some() {
                let bindings = self.parameters(head);
                (bindings.clone(), self.stacks_at(head, bindings))
            } else {
                (Vec::new(), self.stacks_at(head, variables.clone()))
            };
            let value = self.state(head, &stacks, &[]);
            let block = self.block_ending_in(Vec::new(), value, output);
            rounds.push(Case { bindings, block });
        }
        let open = self.loops.pop().expect("it was pushed above");
        Expr::Loop(Box::new(Loop {
            selector,
            heads: rounds,
            deferred: open.deferred,
            result,
        }))
    }

    /// A state of the loop that is no head, in place of its call. `after` are the ops that follow that.
    pub(super) fn rest_of_round(
        &mut self,
        state: StateId,
        stacks: &mut Stacks,
        after: &[Op],
    ) -> Expr {
        // It gets the whole stacks, not only its arguments: if it goes round the loop, it has to
        // defer `after`, which reads what lies below them.
        let mut inside = stacks.clone();
        inside.held = self.context.held[state];
        self.pop_arguments(state, stacks);
        self.state(state, &inside, after)
    }

    /// Goes round the innermost loop to `head`, and defers the ops `after` that call.
    pub(super) fn repeat(&mut self, head: StateId, mut stacks: Stacks, after: &[Op]) -> End {
        let arguments = self.pop_arguments(head, &mut stacks);
        let defers = self.defer(head, stacks, after);
        let variables = self.innermost_loop().variables.clone();
        let updates: Vec<_> = if self.context.selectors.contains_key(&head) {
            vec![(variables[0], self.select(head, arguments))]
        } else {
            let pairs = variables.into_iter().zip(arguments);
            let changed = pairs.filter(|(old, new)| old != new);
            changed
                .map(|(old, new)| (old, Expr::Var(new)))
                .collect::<Vec<_>>()
        };
        for &(variable, _) in &updates {
            self.variables[variable].is_mutable = true;
        }
        End::Repeat { defers, updates }
    }

    /// Adds `ops` to the loop's deferred work and returns their index, unless they do nothing.
    fn defer(&mut self, head: StateId, mut stacks: Stacks, ops: &[Op]) -> Option<usize> {
        // They run as if the call had returned, with the loop's result as its value.
        let result = self.innermost_loop().result;
        stacks.values.extend(result);
        stacks.held = 0;
        let first_own = self.variables.len();
        let block = self.block((head, 0), ops, stacks, &[]);

        let mut bindings = reads(&block);
        bindings.retain(|&variable| variable.index() < first_own && Some(variable) != result);
        bindings.sort();
        bindings.dedup();
        if block.lets.is_empty() && bindings.is_empty() {
            return None;
        }
        let deferred = &mut self.innermost_loop().deferred;
        deferred.push(Case { bindings, block });
        Some(deferred.len() - 1)
    }

    fn innermost_loop(&mut self) -> &mut OpenLoop {
        self.loops.last_mut().expect("only a loop's states repeat")
    }
}

/// The variables that a block reads, if it has no blocks in it.
fn reads(block: &Block) -> Vec<VarId> {
    let mut reads = Vec::new();
    for statement in &block.lets {
        reads.extend(statement.expr.operands());
    }
    if let End::Value(value) = block.end {
        reads.extend(value);
    }
    reads
}
