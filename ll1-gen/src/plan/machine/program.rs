//! States as instructions. `ll1_runtime::encoding::Op` says what each does.

use std::collections::HashMap;
use std::mem::{replace, take};

use ll1_runtime::encoding::Op as Code;

use super::cells::{Cells, Row};
use super::{MAX_WORDS, number};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, MarkerId, TokenId, TypeId};
use crate::plan::flow::{floor_of, is_last};
use crate::plan::{Flow, Link};
use crate::transform::{Op, State, StateId};

/// The most ops of a branch that the table back end has a copy of in each caller.
const MAX_COPIED: usize = 6;
/// The most tokens that a call takes a shortcut for.
const MAX_SHORTCUTS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Tree,
    Values,
    /// Trees, and the values of `recover_x`.
    Both,
}

pub struct Assembler<'a> {
    pub grammar: &'a Grammar,
    pub flow: &'a Flow,
    pub shortest: IdVec<StateId, usize>,
    pub actions: &'a [MarkerId],
    pub stacks: &'a [TypeId],
}

/// A state at one floor. Each has its own code, so the machine needs no floor at run time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Instance {
    state: StateId,
    floor: u32,
}

struct Program<'a> {
    assembler: &'a Assembler<'a>,
    states: &'a IdVec<StateId, State>,
    purpose: Purpose,
    words: Vec<u32>,
    cells: &'a mut Cells,
    /// The instructions that still lack the place of their callee.
    calls: Vec<(usize, Instance)>,
    /// The `SHORTCUT`s that still lack their row.
    shortcuts: Vec<(usize, Instance)>,
}

impl Assembler<'_> {
    /// `None` if the program or the cells would be too large.
    pub fn assemble(
        &self,
        states: &IdVec<StateId, State>,
        purpose: Purpose,
        cells: &mut Cells,
    ) -> Option<Vec<u32>> {
        let entries = &self.flow.automaton.entries;
        let (words, calls, shortcuts) = Default::default();
        let mut program = Program {
            assembler: self,
            states,
            purpose,
            words,
            cells,
            calls,
            shortcuts,
        };
        program.push(Code::FAIL, 0);
        (0..entries.len())
            .for_each(|index| program.push(Code::GOTO, 1 + entries.len() + 3 * index));
        for &state in entries {
            program.call(Code::CALL, Instance { state, floor: 0 });
            program.push(Code::TOKEN, TokenId::END.index());
            program.push(Code::FAIL, 0);
        }
        let mut places = HashMap::new();
        while let Some((at, callee)) = program.calls.pop() {
            let place = *places
                .entry(callee)
                .or_insert_with(|| program.state(callee));
            program.words[at] |= (place as u32) << 8;
            take(&mut program.shortcuts)
                .into_iter()
                .for_each(|(at, callee)| program.copy_leaves(at, callee));
            if program.words.len().max(program.cells.words.len()) > MAX_WORDS {
                return None;
            }
        }
        Some(program.words)
    }
}

impl Program<'_> {
    fn push(&mut self, code: u8, argument: usize) {
        self.words.push(u32::from(code) | (argument as u32) << 8);
    }

    fn call(&mut self, code: u8, callee: Instance) {
        self.calls.push((self.words.len(), callee));
        self.push(code, 0);
    }

    /// The last instruction's callee, if that instruction is a `code`.
    fn ends_with_call(&self, code: u8) -> Option<Instance> {
        let &(at, callee) = self.calls.last()?;
        (at + 1 == self.words.len() && self.words[at] == u32::from(code)).then_some(callee)
    }

    /// Returns where the state starts. A choice stands after its branches, so that a loop runs into it.
    fn state(&mut self, id: Instance) -> usize {
        let state = &self.states[id.state];
        let is_open = |&index: &usize| {
            state.branches[index]
                .ceiling()
                .is_none_or(|ceiling| id.floor <= ceiling)
        };
        let chosen = (0..state.branches.len())
            .filter(|&index| Some(index) != state.default)
            .filter(is_open);
        let start = |index| (index, self.branch(id, index));
        let mut starts: Vec<_> = state.default.into_iter().chain(chosen).map(start).collect();
        if let [(_, only)] = starts[..]
            && state.default.is_some()
        {
            return only;
        }

        // Place 0 holds `FAIL`.
        let place = |branch| {
            starts
                .iter()
                .find(|&&(index, _)| Some(index) == branch)
                .map_or(0, |&(_, at)| at as u32)
        };
        let exits = [state.default, Some(self.assembler.shortest[id.state])].map(place);
        starts.retain(|&(index, _)| Some(index) != state.default);
        if starts
            .first()
            .is_some_and(|&(_, first)| self.words.len() - first > i16::MAX as usize)
        {
            for (_, start) in &mut starts {
                self.push(Code::GOTO, replace(start, self.words.len()));
            }
        } else if self.ends_with_call(Code::GOTO) == Some(id) {
            self.calls.pop();
            self.words.pop();
        }
        let here = self.words.len();
        let row = self.row(state, self.words.len(), &starts);
        self.push(Code::CHOOSE, row);
        self.words.extend(exits);
        here
    }

    /// Places the row of a choice at `here` among these branches. One that is too far away is left out.
    fn row(&mut self, state: &State, here: usize, starts: &[(usize, usize)]) -> usize {
        let mut row = Row::new();
        for &(index, start) in starts {
            if let Ok(distance) = i16::try_from(start as isize - here as isize) {
                row.extend(
                    state.branches[index]
                        .on
                        .iter()
                        .map(|token| (token, distance)),
                );
            }
        }
        row.sort_unstable();
        self.cells.place(row)
    }

    /// The branches of a state that are short and call nothing, if the table back end is to copy them.
    fn leaves(&self, id: Instance) -> Vec<usize> {
        let state = &self.states[id.state];
        let is_leaf = |&index: &usize| {
            let branch = &state.branches[index];
            branch.ops.len() <= MAX_COPIED
                && branch.ceiling().is_none()
                && branch.calls().next().is_none()
        };
        let candidates = (0..state.branches.len().min(4 * MAX_SHORTCUTS))
            .filter(|&index| Some(index) != state.default);
        let leaves: Vec<_> = candidates.filter(is_leaf).collect();
        let tokens: usize = leaves
            .iter()
            .map(|&index| state.branches[index].on.len())
            .sum();
        if self.purpose == Purpose::Values && tokens <= MAX_SHORTCUTS {
            leaves
        } else {
            Vec::new()
        }
    }

    /// Completes the `SHORTCUT` at `at`. Each copy goes on as the call after that would.
    fn copy_leaves(&mut self, at: usize, callee: Instance) {
        let call = at + 2;
        let mut starts = Vec::new();
        let returns =
            self.words[call] as u8 == Code::GOTO || self.words[call + 1] as u8 == Code::RETURN;
        for index in self.leaves(callee) {
            starts.push((index, self.words.len()));
            self.ops(callee, index, false);
            self.push(if returns { Code::RETURN } else { Code::GOTO }, call + 1);
        }
        self.words[at] |= (self.row(&self.states[callee.state], at, &starts) as u32) << 8;
    }

    /// Returns where the branch starts.
    fn branch(&mut self, id: Instance, branch: usize) -> usize {
        let start = self.words.len();
        self.ops(id, branch, self.purpose == Purpose::Values);
        match (self.ends_with_call(Code::LOOP), self.words.last_mut()) {
            (Some(_), Some(call)) => *call = Code::GOTO.into(),
            _ => self.push(Code::RETURN, 0),
        }
        start
    }

    /// A call, or with `may_copy` the code of a short callee that chooses nothing.
    fn enter(&mut self, callee: Instance, link: Link, is_last: bool, may_copy: bool) {
        let state = &self.states[callee.state];
        if let ([only], Some(_), Link::Plain) = (&state.branches[..], state.default, link)
            && may_copy
            && only.ops.len() <= MAX_COPIED
        {
            return self.ops(callee, 0, false);
        }
        if link != Link::Repeat && !self.leaves(callee).is_empty() {
            self.shortcuts.push((self.words.len(), callee));
            self.push(Code::SHORTCUT, 0);
            self.words.push(self.words.len() as u32 + 1);
        }
        let code = match link {
            Link::Nest => Code::NEST,
            _ if is_last => Code::LOOP,
            _ => Code::CALL,
        };
        self.call(code, callee);
    }

    fn ops(&mut self, id: Instance, branch: usize, may_copy: bool) {
        let Assembler {
            grammar,
            flow,
            stacks,
            ..
        } = self.assembler;
        let state = &self.states[id.state];
        let ops = &state.branches[branch].ops;
        let acts = self.purpose != Purpose::Tree;
        let mut types = state.inputs.clone();
        for (at, &op) in ops.iter().enumerate() {
            match op {
                Op::Token { token, keep } => {
                    self.push(
                        if keep && acts {
                            Code::KEEP
                        } else {
                            Code::TOKEN
                        },
                        token.index(),
                    );
                }
                Op::Hold(token) => self.push(Code::HOLD, token.index()),
                Op::Release { keep, .. } => self.push(Code::RELEASE, usize::from(keep && acts)),
                Op::Call(callee) => {
                    let floor = floor_of(ops, at).map_or(id.floor, |floor| floor.level);
                    let floor = if self.states[callee].takes_floor {
                        floor
                    } else {
                        0
                    };
                    let link = flow.link(id.state, callee, ops, at);
                    self.enter(
                        Instance {
                            state: callee,
                            floor,
                        },
                        link,
                        is_last(ops, at),
                        may_copy,
                    );
                }
                Op::Mark => self.push(Code::MARK, 0),
                Op::Unmark(depth) => self.push(Code::UNMARK, depth),
                Op::Reduce(marker) => self.reduce(marker),
                Op::Discard(depth) if acts => {
                    let ty = types[types.len() - 1 - depth];
                    let above = &types[types.len() - depth..];
                    self.push(Code::DISCARD, number(stacks, ty));
                    self.words
                        .push(above.iter().filter(|&&other| other == ty).count() as u32);
                }
                Op::Discard(_) | Op::Floor(_) | Op::Ceiling(_) => {}
                Op::Label(label) => self.push(Code::LABEL, label.index()),
                Op::Fail => self.push(Code::FAIL, 0),
            }
            op.apply(grammar, self.states, &mut types);
        }
    }

    fn reduce(&mut self, id: MarkerId) {
        let marker = &self.assembler.grammar.markers[id];
        let action = number(self.assembler.actions, id);
        match self.purpose {
            Purpose::Tree => {}
            Purpose::Values => self.push(
                if marker.needs_span() {
                    Code::ACT_ON_SPAN
                } else {
                    Code::ACT
                },
                action,
            ),
            // Recovery has to hear of every node, to know which hold an error.
            Purpose::Both => self.push(
                if marker.is_marked() {
                    Code::ACT_ON_SPAN
                } else {
                    Code::ACT
                },
                action,
            ),
        }
        if let Some(node) = marker.node.filter(|_| self.purpose != Purpose::Values) {
            self.push(Code::CLOSE, node.index());
        }
    }
}
