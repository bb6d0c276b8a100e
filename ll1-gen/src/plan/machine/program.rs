//! States as instructions. `ll1_runtime::encoding::Op` says what each does.

use ll1_runtime::encoding::Op as Code;

use super::cells::chosen_branches;
use super::number;
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, MarkerId, TokenId, TypeId};
use crate::plan::flow::reads;
use crate::plan::{Flow, Link};
use crate::transform::{Op, State, StateId};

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
    pub rows: &'a IdVec<StateId, usize>,
    pub shortest: &'a IdVec<StateId, usize>,
    pub actions: &'a [MarkerId],
    pub stacks: &'a [TypeId],
}

struct Program<'a> {
    assembler: &'a Assembler<'a>,
    states: &'a IdVec<StateId, State>,
    purpose: Purpose,
    words: Vec<u32>,
    /// The instructions that still lack the place of their state.
    calls: Vec<(usize, StateId)>,
}

impl Assembler<'_> {
    pub fn assemble(&self, states: &IdVec<StateId, State>, purpose: Purpose) -> Vec<u32> {
        let entries = &self.flow.automaton.entries;
        let mut program = Program { assembler: self, states, purpose, words: Vec::new(), calls: Vec::new() };
        program.push(Code::FAIL, 0);
        (0..entries.len()).for_each(|index| program.push(Code::GOTO, 1 + entries.len() + 3 * index));
        for &entry in entries {
            program.call(Code::CALL, entry);
            program.push(Code::TOKEN, TokenId::END.index());
            program.push(Code::FAIL, 0);
        }
        let places: IdVec<StateId, usize> = states.ids().map(|state| program.state(state)).collect();
        for (at, state) in program.calls {
            program.words[at] |= (places[state] as u32) << 8;
        }
        program.words
    }
}

impl Program<'_> {
    fn push(&mut self, code: u8, argument: usize) {
        self.words.push(u32::from(code) | (argument as u32) << 8);
    }

    fn call(&mut self, code: u8, state: StateId) {
        self.calls.push((self.words.len(), state));
        self.push(code, 0);
    }

    /// Returns where the state starts.
    fn state(&mut self, id: StateId) -> usize {
        let (state, start) = (&self.states[id], self.words.len());
        if state.branches.len() == 1 {
            self.branch(id, 0);
            return start;
        }
        let order: Vec<_> = [state.default].into_iter().chain(chosen_branches(state).map(Some)).collect();
        self.push(Code::CHOOSE, self.assembler.rows[id]);
        // A missing default stays 0, the place of `FAIL`.
        self.words.resize(start + 2 + order.len(), 0);
        for (slot, branch) in order.into_iter().enumerate().filter_map(|(slot, branch)| Some((slot, branch?))) {
            self.words[start + 2 + slot] = self.words.len() as u32;
            if branch == self.assembler.shortest[id] {
                self.words[start + 1] = self.words.len() as u32;
            }
            self.branch(id, branch);
        }
        start
    }

    fn branch(&mut self, id: StateId, branch: usize) {
        let (Assembler { grammar, flow, stacks, .. }, state) = (self.assembler, &self.states[id]);
        let (ops, acts) = (&state.branches[branch].ops, self.purpose != Purpose::Tree);
        let mut types = state.inputs.clone();
        for (at, &op) in ops.iter().enumerate() {
            match op {
                Op::Token { token, keep } => {
                    self.push(if keep && acts { Code::KEEP } else { Code::TOKEN }, token.index());
                }
                Op::Hold(token) => self.push(Code::HOLD, token.index()),
                Op::Release { keep, .. } => self.push(Code::RELEASE, usize::from(keep && acts)),
                Op::Call(callee) => match flow.link(id, callee, &ops[at + 1..]) {
                    Link::Nest => self.call(Code::NEST, callee),
                    _ if ops[at + 1..].iter().any(reads) => self.call(Code::CALL, callee),
                    _ => self.call(Code::LOOP, callee),
                },
                Op::Mark => self.push(Code::MARK, 0),
                Op::Unmark(depth) => self.push(Code::UNMARK, depth),
                Op::Reduce(marker) => self.reduce(marker),
                Op::Discard(depth) if acts => {
                    let (ty, above) = (types[types.len() - 1 - depth], &types[types.len() - depth..]);
                    self.push(Code::DISCARD, number(stacks, ty));
                    self.words.push(above.iter().filter(|&&other| other == ty).count() as u32);
                }
                Op::Discard(_) => {}
                Op::Label(label) => self.push(Code::LABEL, label.index()),
                Op::Fail => self.push(Code::FAIL, 0),
            }
            op.apply(grammar, self.states, &mut types);
        }
        match self.calls.last() {
            Some(&(at, _)) if at + 1 == self.words.len() && self.words[at] == u32::from(Code::LOOP) => {
                self.words[at] = Code::GOTO.into();
            }
            _ => self.push(Code::RETURN, 0),
        }
    }

    fn reduce(&mut self, id: MarkerId) {
        let marker = &self.assembler.grammar.markers[id];
        let action = number(self.assembler.actions, id);
        match self.purpose {
            Purpose::Tree => {}
            Purpose::Values => self.push(if marker.needs_span() { Code::ACT_ON_SPAN } else { Code::ACT }, action),
            // Recovery has to hear of every node, to know which hold an error.
            Purpose::Both => self.push(if marker.is_marked() { Code::ACT_ON_SPAN } else { Code::ACT }, action),
        }
        if let Some(node) = marker.node.filter(|_| self.purpose != Purpose::Values) {
            self.push(Code::CLOSE, node.index());
        }
    }
}
