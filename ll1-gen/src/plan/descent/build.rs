//! Runs the ops of a state on stacks of variables, and notes what it does.

use super::{
    Arm, Block, End, Expr, Frame, Function, Holds, Loop, Take, VarId, Variable, function_of,
};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Action, Grammar, MarkerId, TokenId, TypeId};
use crate::plan::{Link, Plan};
use crate::transform::{Op, StateId};

struct Builder<'a> {
    grammar: &'a Grammar,
    plan: &'a Plan,
    held: &'a IdVec<StateId, usize>,
    variables: IdVec<VarId, Variable>,
    /// The loops that are being built, innermost last.
    loops: Vec<OpenLoop>,
    calls: Vec<StateId>,
    has_loop: bool,
    size: usize,
}

struct OpenLoop {
    heads: Vec<StateId>,
    /// The selector, or what the only head takes.
    variables: Vec<VarId>,
    frames: Vec<Frame>,
    result: Option<VarId>,
}

/// A place in a branch.
#[derive(Clone, Default)]
struct Cursor {
    values: Vec<VarId>,
    marks: Vec<VarId>,
    floor: Option<VarId>,
    held: usize,
    is_seen: bool,
}

/// How many tokens are held when each state starts.
pub fn held_tokens(plan: &Plan) -> IdVec<StateId, usize> {
    let automaton = &plan.flow.automaton;
    let mut held = automaton.states.map(|_| 0);
    for state in automaton.callees_first().into_iter().rev() {
        for branch in &automaton.states[state].branches {
            let mut count = held[state];
            for op in &branch.ops {
                match *op {
                    Op::Hold(_) => count += 1,
                    Op::Release { .. } => count -= 1,
                    Op::Call(callee) => held[callee] = std::mem::take(&mut count),
                    _ => {}
                }
            }
        }
    }
    held
}

pub fn function(
    grammar: &Grammar,
    plan: &Plan,
    held: &IdVec<StateId, usize>,
    state: StateId,
) -> Function {
    let (variables, loops, calls) = Default::default();
    let mut builder = Builder {
        grammar,
        plan,
        held,
        variables,
        loops,
        calls,
        has_loop: false,
        size: 0,
    };
    let output = plan.value_states[state].output;
    let mut lets = Vec::new();
    let (parameters, value) = if function_of(plan, state).1 {
        let selector = builder.variable(Holds::Head(state));
        (vec![selector], builder.repetition(state, vec![selector]))
    } else {
        let parameters = builder.parameters(state);
        (
            parameters.clone(),
            builder.enter(state, parameters, &mut lets),
        )
    };
    let result = builder.result(Holds::Value(output), output);
    lets.push((result, value));
    let body = Block {
        lets,
        end: End::Value(result.map(|result| builder.used(result))),
    };
    let Builder {
        variables,
        calls,
        has_loop,
        size,
        ..
    } = builder;
    Function {
        state,
        parameters,
        output,
        body,
        variables,
        is_inlined: false,
        calls,
        has_loop,
        size,
    }
}

impl Builder<'_> {
    fn variable(&mut self, holds: Holds) -> VarId {
        self.variables.push(Variable {
            holds,
            is_mutable: false,
            is_used: false,
        })
    }

    fn result(&mut self, holds: Holds, ty: TypeId) -> Option<VarId> {
        (ty != TypeId::UNIT).then(|| self.variable(holds))
    }

    fn used(&mut self, variable: VarId) -> VarId {
        self.variables[variable].is_used = true;
        variable
    }

    /// New variables for what a state takes.
    fn parameters(&mut self, state: StateId) -> Vec<VarId> {
        self.plan
            .parameters(state)
            .map(|holds| self.variable(holds))
            .collect()
    }

    /// Takes what a state takes from its caller's stacks.
    fn arguments(&mut self, id: StateId, cursor: &mut Cursor) -> Vec<VarId> {
        let state = &self.plan.value_states[id];
        let mut arguments = cursor
            .values
            .split_off(cursor.values.len() - state.inputs.len());
        let marks = cursor.marks.split_off(cursor.marks.len() - state.marks);
        arguments.extend(
            cursor
                .marks
                .last()
                .filter(|_| state.borrows_mark)
                .into_iter()
                .chain(&marks),
        );
        arguments.extend(cursor.floor.filter(|_| state.takes_floor));
        arguments
            .into_iter()
            .map(|argument| self.used(argument))
            .collect()
    }

    fn cursor(&self, state: StateId, mut arguments: Vec<VarId>) -> Cursor {
        let floor = arguments.pop_if(|_| self.plan.value_states[state].takes_floor);
        let marks = arguments.split_off(self.plan.value_states[state].inputs.len());
        Cursor {
            values: arguments,
            marks,
            floor,
            held: self.held[state],
            is_seen: false,
        }
    }

    /// A state, or the loop that it starts, written out.
    fn enter(
        &mut self,
        state: StateId,
        arguments: Vec<VarId>,
        lets: &mut Vec<(Option<VarId>, Expr)>,
    ) -> Expr {
        let variables = match self.plan.flow.heads(state) {
            [] => return self.state(state, &self.cursor(state, arguments), &[]),
            [_] => arguments
                .into_iter()
                .map(|argument| self.own_copy(argument, lets))
                .collect(),
            _ => vec![self.selector(state, arguments, lets)],
        };
        self.repetition(state, variables)
    }

    /// A variable that a loop may change. A mark may still be needed after the loop.
    fn own_copy(&mut self, variable: VarId, lets: &mut Vec<(Option<VarId>, Expr)>) -> VarId {
        if self.variables[variable].holds != Holds::Mark {
            return variable;
        }
        let copy = self.variable(Holds::Mark);
        lets.push((Some(self.used(copy)), Expr::Var(variable)));
        copy
    }

    fn selector(
        &mut self,
        head: StateId,
        arguments: Vec<VarId>,
        lets: &mut Vec<(Option<VarId>, Expr)>,
    ) -> VarId {
        let selector = self.variable(Holds::Head(head));
        lets.push((
            Some(self.used(selector)),
            head_value(self.plan.flow.heads(head), head, arguments),
        ));
        selector
    }

    fn repetition(&mut self, state: StateId, variables: Vec<VarId>) -> Expr {
        let heads = self.plan.flow.heads(state);
        let output = self.plan.value_states[state].output;
        let selector = (heads.len() > 1).then(|| variables[0]);
        let result = self.result(Holds::Value(output), output);
        self.has_loop = true;
        self.loops.push(OpenLoop {
            heads: heads.to_vec(),
            variables: variables.clone(),
            frames: Vec::new(),
            result,
        });
        let round = |head: StateId| {
            let taken = if selector.is_some() {
                self.parameters(head)
            } else {
                variables.clone()
            };
            let value = self.state(head, &self.cursor(head, taken.clone()), &[]);
            let result = result;
            (
                taken,
                Block {
                    lets: vec![(result, value)],
                    end: End::Value(result),
                },
            )
        };
        let heads = heads.iter().copied().map(round).collect();
        let frames = self.loops.pop().map(|open| open.frames).unwrap_or_default();
        Expr::Loop(Box::new(Loop {
            selector,
            heads,
            frames,
            result,
        }))
    }

    /// `after` are the ops between the state's end and that of the loop that it is part of.
    fn state(&mut self, id: StateId, cursor: &Cursor, after: &[Op]) -> Expr {
        let state = &self.plan.value_states[id];
        let mut arms = Vec::new();
        let mut default = Block::default();
        for (index, branch) in state.branches.iter().enumerate() {
            let is_seen = state.default != Some(index);
            let block = self.block(
                id,
                &branch.ops,
                Cursor {
                    is_seen,
                    ..cursor.clone()
                },
                after,
            );
            match is_seen {
                true if branch.on.is_empty() => {}
                true => {
                    let ceiling = branch
                        .ceiling()
                        .and_then(|level| Some((self.used(cursor.floor?), level)));
                    arms.push(Arm {
                        on: branch.on.clone(),
                        ceiling,
                        block,
                    });
                }
                false => default = block,
            }
        }
        if arms.is_empty() {
            Expr::Block(Box::new(default))
        } else {
            Expr::Choose {
                arms,
                default: Box::new(default),
            }
        }
    }

    fn block(&mut self, state: StateId, ops: &[Op], mut cursor: Cursor, after: &[Op]) -> Block {
        let mut lets = Vec::new();
        let own_floor = cursor.floor;
        self.size += 1 + ops.len();
        for (at, &op) in ops.iter().enumerate() {
            let (result, expr) = match op {
                Op::Token { token, keep } => {
                    let take = Take {
                        token,
                        is_seen: std::mem::take(&mut cursor.is_seen),
                    };
                    (
                        self.token_value(token, keep),
                        Expr::Take { token: take, keep },
                    )
                }
                Op::Hold(token) => {
                    cursor.held += 1;
                    (
                        None,
                        Expr::Hold(Take {
                            token,
                            is_seen: std::mem::take(&mut cursor.is_seen),
                        }),
                    )
                }
                Op::Release { token, keep } => {
                    cursor.held -= 1;
                    (self.token_value(token, keep), Expr::Release { token, keep })
                }
                Op::Call(callee) => {
                    let link = self.plan.flow.link(state, callee, ops, at);
                    let role = self.plan.flow.roles[callee];
                    let expr = match link {
                        Link::Repeat if role.is_head => {
                            return Block {
                                lets,
                                end: self.repeat(callee, cursor, &[&ops[at + 1..], after].concat()),
                            };
                        }
                        Link::Repeat => {
                            let inside = Cursor {
                                held: self.held[callee],
                                ..cursor.clone()
                            };
                            self.arguments(callee, &mut cursor);
                            self.state(callee, &inside, &[&ops[at + 1..], after].concat())
                        }
                        _ => self.call(callee, link == Link::Nest, &mut cursor, &mut lets),
                    };
                    (cursor.held, cursor.is_seen, cursor.floor) = (0, false, own_floor);
                    let callee = &self.plan.value_states[callee];
                    (self.result(Holds::Rule(callee.rule), callee.output), expr)
                }
                Op::Mark => {
                    let mark = self.variable(Holds::Mark);
                    lets.push((
                        Some(mark),
                        Expr::Start {
                            is_held: cursor.held > 0,
                        },
                    ));
                    cursor.marks.push(mark);
                    continue;
                }
                Op::Reduce(marker) => self.act(marker, &mut cursor),
                Op::Unmark(depth) => {
                    cursor.marks.remove(cursor.marks.len() - 1 - depth);
                    continue;
                }
                Op::Discard(depth) => {
                    cursor.values.remove(cursor.values.len() - 1 - depth);
                    continue;
                }
                Op::Floor(floor) => {
                    cursor.floor = Some(self.variable(Holds::Level(floor.level)));
                    continue;
                }
                Op::Label(_) | Op::Ceiling(_) => continue,
                Op::Fail => {
                    return Block {
                        lets,
                        end: End::Fail,
                    };
                }
            };
            cursor.values.extend(result);
            lets.push((result, expr));
        }
        let has_value = self.plan.value_states[state].output != TypeId::UNIT;
        Block {
            lets,
            end: End::Value(
                cursor
                    .values
                    .pop()
                    .filter(|_| has_value)
                    .map(|value| self.used(value)),
            ),
        }
    }

    fn token_value(&mut self, token: TokenId, keep: bool) -> Option<VarId> {
        keep.then(|| self.variable(Holds::Token(token)))
    }

    fn call(
        &mut self,
        callee: StateId,
        nests: bool,
        cursor: &mut Cursor,
        lets: &mut Vec<(Option<VarId>, Expr)>,
    ) -> Expr {
        let mut arguments = self.arguments(callee, cursor);
        if self.plan.flow.roles[callee].is_inlined {
            return self.enter(callee, arguments, lets);
        }
        let (function, takes_head) = function_of(self.plan, callee);
        if takes_head {
            arguments = vec![self.selector(callee, arguments, lets)];
        }
        self.calls.push(function);
        Expr::Call {
            function,
            arguments,
            nests,
        }
    }

    fn act(&mut self, id: MarkerId, cursor: &mut Cursor) -> (Option<VarId>, Expr) {
        let marker = &self.grammar.markers[id];
        let operands = cursor
            .values
            .split_off(cursor.values.len() - marker.operands().count());
        let arguments: Vec<_> = operands
            .into_iter()
            .map(|operand| self.used(operand))
            .collect();
        let start = cursor
            .marks
            .last()
            .filter(|_| marker.needs_span())
            .map(|&mark| self.used(mark));
        if let Action::NextItem = marker.action {
            // The list grows in place.
            self.variables[arguments[0]].is_mutable = true;
            cursor.values.push(arguments[0]);
            return (
                None,
                Expr::Act {
                    marker: id,
                    arguments,
                    start,
                },
            );
        }
        (
            self.result(Holds::Value(marker.output), marker.output),
            Expr::Act {
                marker: id,
                arguments,
                start,
            },
        )
    }

    /// Goes round the innermost loop to `head`, and keeps the ops `after` that for later.
    fn repeat(&mut self, head: StateId, mut cursor: Cursor, after: &[Op]) -> End {
        let arguments = self.arguments(head, &mut cursor);
        let top = self.loops.len() - 1;
        let result = self.loops[top].result;
        let first_new = self.variables.len();
        cursor.values.extend(result);
        let body = self.block(head, after, Cursor { held: 0, ..cursor }, &[]);

        let mut captures = body.reads();
        captures.retain(|&variable| variable.index() < first_new && Some(variable) != result);
        captures.sort();
        captures.dedup();
        let open = &mut self.loops[top];
        let frame = (!body.lets.is_empty() || !captures.is_empty()).then_some(open.frames.len());
        open.frames.extend(frame.map(|_| Frame { captures, body }));

        let updates: Vec<_> = if open.heads.len() > 1 {
            vec![(open.variables[0], head_value(&open.heads, head, arguments))]
        } else {
            let pairs = open.variables.iter().copied().zip(arguments);
            pairs
                .filter(|(old, new)| old != new)
                .map(|(old, new)| (old, Expr::Var(new)))
                .collect()
        };
        updates
            .iter()
            .for_each(|&(variable, _)| self.variables[variable].is_mutable = true);
        End::Repeat { frame, updates }
    }
}

fn head_value(heads: &[StateId], head: StateId, arguments: Vec<VarId>) -> Expr {
    Expr::Head {
        index: heads.partition_point(|&other| other < head),
        of: heads.len(),
        arguments,
    }
}

impl Block {
    /// The variables that a block of nothing but markers reads.
    fn reads(&self) -> Vec<VarId> {
        let mut reads = Vec::from_iter(if let End::Value(value) = self.end {
            value
        } else {
            None
        });
        for (_, expr) in &self.lets {
            if let Expr::Act {
                arguments, start, ..
            } = expr
            {
                reads.extend(arguments.iter().chain(start));
            }
        }
        reads
    }
}

impl Plan {
    /// What a state takes: its values, its marks, and its floor.
    pub fn parameters(&self, state: StateId) -> impl Iterator<Item = Holds> + '_ {
        let state = &self.value_states[state];
        let marks = std::iter::repeat_n(Holds::Mark, usize::from(state.borrows_mark) + state.marks);
        state
            .inputs
            .iter()
            .map(|&ty| Holds::Value(ty))
            .chain(marks)
            .chain(state.takes_floor.then_some(Holds::Floor))
    }
}
