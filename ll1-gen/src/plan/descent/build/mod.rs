//! Makes a function of a state, by running its ops on stacks of variables and noting what they do.
//!
//! For `l:term "+" r:term { … }`:
//!
//! | Op | Is noted as | The values after it |
//! |---|---|---|
//! | call `term` | `v0 = call term()` | `v0` |
//! | take `"+"` | `take "+"` | `v0` |
//! | call `term` | `v1 = call term()` | `v0 v1` |
//! | action | `v2 = action(v0, v1)` | `v2` |
//!
//! An op that only moves or drops an entry leaves no trace. [`Flow`](crate::plan::Flow) has decided
//! which calls stay calls, which are written out in place, and which go round a loop.

mod callers;
mod follow;
mod functions;
mod loops;
mod stacks;
mod tabled;

use std::collections::HashMap;

use super::{
    Arm, Block, Choice, Dispatch, End, Expr, FunctionId, Holds, Let, SelectorId, Take, VarId,
    Variable,
};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Action, Grammar, ReductionId, Symbol, TokenId, TypeId};
use crate::plan::context::Verdicts;
use crate::plan::flow::is_last;
use crate::plan::machine::Places;
use crate::plan::scanner::Scanner;
use crate::plan::{Link, Plan};
use crate::transform::{Automaton, Level, Op, StateId};
pub use functions::all;
use loops::OpenLoop;
use stacks::Stacks;

/// What all functions are built from.
struct Context<'a> {
    grammar: &'a Grammar,
    plan: &'a Plan,
    /// That for values, or that for trees.
    automaton: &'a Automaton,
    builds_tree: bool,
    /// In the machine's program for that automaton.
    places: &'a Places,
    scanner: &'a Scanner,
    /// How many tokens are held when each state starts.
    held: IdVec<StateId, usize>,
    /// The function of each state that a call can enter.
    functions: HashMap<StateId, FunctionId>,
    /// For each head of a loop that has several, the selector of that loop.
    selectors: HashMap<StateId, SelectorId>,
    /// If there are contextual tokens.
    verdicts: Option<Verdicts>,
    leads_to_fork: IdVec<StateId, bool>,
}

/// One function so far.
struct Builder<'a> {
    context: &'a Context<'a>,
    variables: IdVec<VarId, Variable>,
    /// The loops around the current place, innermost last.
    loops: Vec<OpenLoop>,
    /// What can follow the state that is being written out.
    follow: Option<VarId>,
    /// The machine's stack in that state.
    callers: Option<VarId>,
    calls: Vec<FunctionId>,
    has_loop: bool,
    size: usize,
}

impl Builder<'_> {
    fn variable(&mut self, holds: Holds) -> VarId {
        self.variables.push(Variable {
            holds,
            symbol: None,
            is_mutable: false,
            is_used: false,
        })
    }

    /// A variable for a value of this type, unless that is `()`.
    fn value(&mut self, ty: TypeId, symbol: Option<Symbol>) -> Option<VarId> {
        let variable = (ty != TypeId::UNIT).then(|| self.variable(Holds::Value(ty)))?;
        self.variables[variable].symbol = symbol;
        Some(variable)
    }

    fn token_value(&mut self, token: TokenId, keep: bool) -> Option<VarId> {
        let ty = keep.then_some(self.context.grammar.tokens[token].ty)?;
        self.value(ty, Some(Symbol::Token(token)))
    }

    fn used(&mut self, variable: VarId) -> VarId {
        self.variables[variable].is_used = true;
        variable
    }

    fn block_ending_in(&mut self, mut lets: Vec<Let>, expr: Expr, ty: TypeId) -> Block {
        let variable = self.value(ty, None).map(|id| self.used(id));
        lets.push(Let { variable, expr });
        let end = End::Value(variable);
        Block { lets, end }
    }

    /// A state, or the loop that it starts, in place of a call. What has to come before goes to `lets`.
    fn write_out(&mut self, state: StateId, arguments: Vec<VarId>, lets: &mut Vec<Let>) -> Expr {
        if self.context.plan.flow.heads(state).is_empty() {
            return self.state(state, &self.stacks_at(state, arguments), &[]);
        }
        let variables = self.loop_variables(state, arguments, lets);
        self.whole_loop(state, variables)
    }

    /// `after` are the ops between the state's end and that of the loop that it is part of.
    fn state(&mut self, id: StateId, stacks: &Stacks, after: &[Op]) -> Expr {
        let state = &self.context.automaton.states[id];
        if state.is_fork {
            return self.fork(id, stacks, after);
        } else if let Some(question) = state.asks {
            let answers = [0, 1].map(|answer| self.unchosen_branch(id, answer, stacks, after));
            return Expr::Ask(question, Box::new(answers));
        }
        let mut arms = Vec::new();
        let mut default = Block::default();
        for (index, branch) in state.branches.iter().enumerate() {
            let is_default = state.default == Some(index);
            // A branch that nothing chooses must leave no trace, such as work for after a loop.
            if !is_default && branch.on.is_empty() {
                continue;
            }
            let mut own_stacks = stacks.clone();
            // The default runs for any token, so it has to check its first one itself.
            own_stacks.is_next_seen = !is_default;
            let mut block = self.block((id, index), &branch.ops, own_stacks, after);
            let precedence = stacks.min_precedence.zip(branch.level);
            let precedence =
                precedence.map(|(minimum, level)| (self.used(minimum), level.index() as u32));
            if is_default {
                if let Some((minimum, level)) = precedence {
                    let expr = Expr::CheckPrecedence(minimum, level);
                    block.lets.insert(
                        0,
                        Let {
                            variable: None,
                            expr,
                        },
                    );
                }
                default = block;
            } else {
                let on = branch.on.clone();
                arms.push(Arm {
                    on,
                    precedence,
                    block,
                });
            }
        }
        if arms.is_empty() {
            return Expr::Block(Box::new(default));
        }
        Expr::Choose(Box::new(Choice {
            dispatch: Dispatch::new(self.context.scanner, &arms),
            arms,
            default,
        }))
    }

    /// A branch that the next token has not chosen, so that it has to check its first one itself.
    fn unchosen_branch(
        &mut self,
        id: StateId,
        index: usize,
        stacks: &Stacks,
        after: &[Op],
    ) -> Block {
        let mut stacks = stacks.clone();
        stacks.is_next_seen = false;
        let ops = &self.context.automaton.states[id].branches[index].ops;
        self.block((id, index), ops, stacks, after)
    }

    fn fork(&mut self, id: StateId, stacks: &Stacks, after: &[Op]) -> Expr {
        let plan = self.context.plan;
        let state = &self.context.automaton.states[id];
        let ways = (0..state.branches.len())
            .map(|way| self.unchosen_branch(id, way, stacks, after))
            .collect();
        let minimum = stacks.min_precedence.filter(|_| state.takes_minimum);
        let level = match minimum.map(|id| self.variables[id].holds) {
            Some(Holds::Level(level)) => Level::new(level as usize),
            _ => Level::LOOSEST,
        };
        Expr::Fork {
            prediction: plan.machine.predictions.root(id, level),
            site: self.site(self.context.places.of_state(id), minimum),
            ways,
        }
    }

    /// The ops of a state's branch.
    fn block(
        &mut self,
        (state, branch): (StateId, usize),
        ops: &[Op],
        mut stacks: Stacks,
        after: &[Op],
    ) -> Block {
        let plan = self.context.plan;
        let own_minimum = stacks.min_precedence;
        let mut lets = Vec::new();
        self.size += 1 + ops.len();
        for (at, &op) in ops.iter().enumerate() {
            let Op::Call(callee, minimum) = op else {
                if op == Op::Fail {
                    let end = End::Fail;
                    return Block { lets, end };
                }
                if op.token().is_some() {
                    lets.extend(self.allow(state, &ops[at + 1..], own_minimum));
                }
                lets.extend(self.step(op, &mut stacks));
                continue;
            };
            let rest = || [&ops[at + 1..], after].concat();
            if let Some(level) = minimum.level() {
                stacks.min_precedence = Some(self.variable(Holds::Level(level.index() as u32)));
            }
            let expr = match plan.flow.link(state, callee, minimum, is_last(ops, at)) {
                Link::Repeat if plan.flow.roles[callee].is_head => {
                    let end = self.repeat(callee, stacks, &rest());
                    return Block { lets, end };
                }
                Link::Repeat => self.rest_of_round(callee, &mut stacks, &rest()),
                link => {
                    let own = (self.follow, self.callers);
                    if self.context.leads_to_fork[callee] && !is_last(ops, at) {
                        let before = ops[..at].iter().filter_map(Op::callee).count();
                        let places = self.context.places.of_return(state, branch, before);
                        lets.push(self.add_caller(places, own_minimum));
                    }
                    lets.extend(self.set_follow(state, &ops[at + 1..], own_minimum));
                    let call = self.call(callee, link == Link::Nest, &mut stacks, &mut lets);
                    (self.follow, self.callers) = own;
                    call
                }
            };
            // The callee has released the held tokens, and the minimum that was set was only for it.
            stacks.held = 0;
            stacks.is_next_seen = false;
            stacks.min_precedence = own_minimum;
            let callee = &self.context.automaton.states[callee];
            let variable = self.value(callee.output, Some(Symbol::Rule(callee.rule)));
            stacks.values.extend(variable);
            lets.push(Let { variable, expr });
        }
        let has_value = self.context.automaton.states[state].output != TypeId::UNIT;
        let value = stacks.values.pop().filter(|_| has_value);
        let end = End::Value(value.map(|value| self.used(value)));
        Block { lets, end }
    }

    /// Runs an op that neither calls nor fails.
    fn step(&mut self, op: Op, stacks: &mut Stacks) -> Option<Let> {
        let (variable, expr) = match op {
            Op::Token { token, keep } => {
                let how = self.take(token, stacks);
                let expr = Expr::Take { token, how, keep };
                (self.token_value(token, keep), expr)
            }
            Op::Hold(token) => {
                stacks.held += 1;
                let how = self.take(token, stacks);
                (None, Expr::Hold { token, how })
            }
            Op::Release { token, keep } => {
                stacks.held -= 1;
                (self.token_value(token, keep), Expr::Release { token, keep })
            }
            Op::Reduce(id) if self.context.grammar.reductions[id].mistake().is_some() => {
                (None, Expr::Mistake)
            }
            Op::Reduce(reduction) if self.context.builds_tree => {
                (None, self.close(reduction, stacks))
            }
            Op::Reduce(action) => self.action(action, stacks),
            Op::PushStart => {
                let start = self.variable(Holds::NodeStart);
                stacks.starts.push(start);
                let is_held = stacks.held > 0;
                return Some(Let {
                    variable: Some(start),
                    expr: Expr::NodeStart { is_held },
                });
            }
            Op::DropStart(depth) => {
                stacks.starts.remove(stacks.starts.len() - 1 - depth);
                return None;
            }
            Op::Discard(depth) => {
                stacks.values.remove(stacks.values.len() - 1 - depth);
                return None;
            }
            Op::Label(_) => return None,
            Op::Call(..) | Op::Fail => unreachable!("these may end a block, which sees to them"),
        };
        stacks.values.extend(variable);
        Some(Let { variable, expr })
    }

    fn close(&mut self, reduction: ReductionId, stacks: &Stacks) -> Expr {
        let kind = self.context.grammar.kind_closed_by(reduction);
        let start = stacks.starts.last().expect("a node has a start");
        Expr::Close {
            kind: kind.expect("the other reductions are stripped"),
            start: self.used(*start),
            spares_single: self.context.grammar.reductions[reduction].spares_single,
        }
    }

    fn take(&self, token: TokenId, stacks: &mut Stacks) -> Take {
        let is_seen = std::mem::take(&mut stacks.is_next_seen);
        Take::new(self.context.scanner, token, is_seen)
    }

    fn call(
        &mut self,
        callee: StateId,
        nests: bool,
        stacks: &mut Stacks,
        lets: &mut Vec<Let>,
    ) -> Expr {
        let plan = self.context.plan;
        let mut arguments = self.pop_arguments(callee, stacks);
        if plan.flow.roles[callee].is_inlined {
            return self.write_out(callee, arguments, lets);
        }
        if loops::has_several_ways_in(plan, callee) {
            arguments = vec![self.selector(callee, arguments, lets)];
        }
        arguments.extend(self.follow.map(|follow| self.used(follow)));
        if self.context.leads_to_fork[callee] {
            arguments.push(self.used_callers());
        }
        let function = self.context.functions[&callee];
        self.calls.push(function);
        Expr::Call {
            function,
            arguments,
            nests,
        }
    }

    fn action(&mut self, id: ReductionId, stacks: &mut Stacks) -> (Option<VarId>, Expr) {
        let action = &self.context.grammar.reductions[id];
        let arguments = stacks.pop_values(action.operands().count());
        let start = stacks.starts.last().filter(|_| action.needs_span());
        let start = start.map(|&start| self.used(start));
        for &argument in &arguments {
            self.used(argument);
        }
        let variable = if let Action::NextItem = action.action {
            // The list grows in place, so a loop need not move it out and back in each round.
            self.variables[arguments[0]].is_mutable = true;
            stacks.values.push(arguments[0]);
            None
        } else {
            self.value(action.output, None)
        };
        let expr = Expr::Action {
            action: id,
            arguments,
            start,
        };
        (variable, expr)
    }
}
