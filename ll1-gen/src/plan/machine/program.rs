//! States as instructions. `ll1_runtime::encoding::Op` says what each does.

use std::collections::HashMap;

use ll1_runtime::encoding::Op as Code;

use super::cells::chosen_branches;
use super::{Instance, number};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, MarkerId, TokenId, TypeId};
use crate::plan::flow::is_last;
use crate::plan::{Flow, Link};
use crate::transform::{Op, State, StateId};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Tree,
    Values,
    /// Trees, and the values of `recover_x`.
    Both,
}

pub(super) struct Assembler<'a> {
    pub grammar: &'a Grammar,
    pub flow: &'a Flow,
    pub instances: Vec<Instance>,
    pub rows: HashMap<Instance, usize>,
    pub shortest: IdVec<StateId, usize>,
    pub actions: &'a [MarkerId],
    pub stacks: &'a [TypeId],
}

struct Program<'a> {
    assembler: &'a Assembler<'a>,
    states: &'a IdVec<StateId, State>,
    purpose: Purpose,
    words: Vec<u32>,
    /// The instructions that still lack the place of their state.
    calls: Vec<(usize, Instance)>,
}

impl Assembler<'_> {
    pub fn assemble(&self, states: &IdVec<StateId, State>, purpose: Purpose) -> Vec<u32> {
        let entries = &self.flow.automaton.entries;
        let mut program = Program { assembler: self, states, purpose, words: Vec::new(), calls: Vec::new() };
        program.push(Code::FAIL, 0);
        (0..entries.len()).for_each(|index| program.push(Code::GOTO, 1 + entries.len() + 3 * index));
        for &entry in entries {
            program.call(Code::CALL, Instance::entry(entry));
            program.push(Code::TOKEN, TokenId::END.index());
            program.push(Code::FAIL, 0);
        }
        let places: HashMap<_, _> =
            self.instances.iter().map(|&instance| (instance, program.state(instance))).collect();
        for (at, callee) in program.calls {
            program.words[at] |= (places[&callee] as u32) << 8;
        }
        program.words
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

    /// Returns where the state starts.
    fn state(&mut self, id: Instance) -> usize {
        let (state, start) = (&self.states[id.state], self.words.len());
        let order: Vec<_> = [state.default].into_iter().chain(chosen_branches(state, id.floor).map(Some)).collect();
        if let [Some(only)] = order[..] {
            self.branch(id, only);
            return start;
        }
        self.push(Code::CHOOSE, self.assembler.rows[&id]);
        // A missing default stays 0, the place of `FAIL`.
        self.words.resize(start + 2 + order.len(), 0);
        for (slot, branch) in order.into_iter().enumerate().filter_map(|(slot, branch)| Some((slot, branch?))) {
            self.words[start + 2 + slot] = self.words.len() as u32;
            if branch == self.assembler.shortest[id.state] {
                self.words[start + 1] = self.words.len() as u32;
            }
            self.branch(id, branch);
        }
        start
    }

    fn branch(&mut self, id: Instance, branch: usize) {
        let (Assembler { grammar, flow, stacks, .. }, state) = (self.assembler, &self.states[id.state]);
        let (ops, acts) = (&state.branches[branch].ops, self.purpose != Purpose::Tree);
        let mut types = state.inputs.clone();
        for (at, &op) in ops.iter().enumerate() {
            match op {
                Op::Token { token, keep } => {
                    self.push(if keep && acts { Code::KEEP } else { Code::TOKEN }, token.index());
                }
                Op::Hold(token) => self.push(Code::HOLD, token.index()),
                Op::Release { keep, .. } => self.push(Code::RELEASE, usize::from(keep && acts)),
                Op::Call(callee) => {
                    let code = match flow.link(id.state, callee, ops, at) {
                        Link::Nest => Code::NEST,
                        _ if is_last(ops, at) => Code::LOOP,
                        _ => Code::CALL,
                    };
                    id.callee(self.states, ops, at).into_iter().for_each(|callee| self.call(code, callee));
                }
                Op::Mark => self.push(Code::MARK, 0),
                Op::Unmark(depth) => self.push(Code::UNMARK, depth),
                Op::Reduce(marker) => self.reduce(marker),
                Op::Discard(depth) if acts => {
                    let (ty, above) = (types[types.len() - 1 - depth], &types[types.len() - depth..]);
                    self.push(Code::DISCARD, number(stacks, ty));
                    self.words.push(above.iter().filter(|&&other| other == ty).count() as u32);
                }
                Op::Discard(_) | Op::Floor(_) | Op::Ceiling(_) => {}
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
