//! States as instructions. `ll1_runtime::encoding::Op` says what each does.
//!
//! A state's branches come first, and its `CHOOSE` after them. So the last round of a loop needs no
//! jump: it runs into the next choice. The loop of `sum = sum "+" N | N` is, as
//! [`super::Machine::display`] prints it:
//!
//! ```text
//! 11  RETURN
//! 12  TOKEN "+"
//! 13  TOKEN N
//! 14  CLOSE sum
//! 15  CHOOSE "+" => 12, else => 11
//! ```

use std::mem::{replace, take};

use ll1_runtime::encoding::Op as Opcode;

use super::assembly::{Assembly, Places};
use super::cells::{Cells, Row};
use super::shortest::TRUE_ANSWER;
use super::starts::Starts;
use super::{MAX_WORDS, Predictions, number};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, ReductionId, TokenId, TypeId};
use crate::plan::calls::Calls;
use crate::plan::context::{Verdict, Verdicts};
use crate::plan::encoding;
use crate::plan::flow::is_last;
use crate::plan::{Flow, Link};
use crate::transform::{Automaton, Branch, Op, Question, Specialised, State, StateId};

/// The most ops of a branch that the table back end has a copy of in each caller.
const MAX_COPIED: usize = 6;
/// The most tokens that a call takes a shortcut for.
const MAX_SHORTCUTS: usize = 12;
/// The place of the `FAIL` that every program starts with.
const FAILURE: usize = 0;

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
    pub automaton: &'a Specialised,
    pub purpose: Purpose,
    /// Empty for a program that recovery never runs.
    pub shortest: IdVec<StateId, Option<usize>>,
    /// Likewise.
    pub starts: Starts,
    pub actions: &'a [ReductionId],
    pub stacks: &'a [TypeId],
    pub predictions: &'a Predictions,
    pub calls: &'a Calls,
    /// What `automaton` has copies of.
    pub unspecialised: &'a Automaton,
    /// Of that, if there are contextual tokens.
    pub verdicts: Option<Verdicts>,
    /// The states that descent may hand over or read ahead in, whether or not the program calls them.
    pub entrances: &'a dyn Fn(StateId) -> bool,
}

struct Program<'a> {
    assembler: &'a Assembler<'a>,
    code: &'a mut Assembly,
    cells: &'a mut Cells,
    /// The instructions that still lack the place of their callee.
    calls: Vec<(usize, StateId)>,
    /// The `SHORTCUT`s that still lack their row.
    shortcuts: Vec<(usize, StateId)>,
    places: Places,
}

/// Where the code of a branch stands.
#[derive(Clone, Copy, PartialEq)]
enum Site {
    Own,
    /// In place of a call, which may be the last of its own branch.
    Copy {
        is_last: bool,
    },
}

/// The index of a branch, and the place where it starts.
type Start = (usize, usize);

impl Assembler<'_> {
    /// `None` if the program or the cells would be too large.
    pub fn assemble(&self, code: &mut Assembly, cells: &mut Cells) -> Option<Places> {
        let places = Places {
            first: code.words.len(),
            entries: self.automaton.entries.len(),
            ..Places::default()
        };
        let mut program = Program {
            assembler: self,
            code,
            cells,
            calls: Vec::new(),
            shortcuts: Vec::new(),
            places,
        };
        program.entries(&self.automaton.entries);
        let originals = &self.automaton.originals;
        let mut entrances = originals
            .ids()
            .filter(|&id| (self.entrances)(originals[id].0));
        loop {
            let (call, callee) = match program.calls.pop() {
                Some((at, callee)) => (Some(at), callee),
                None => match entrances.next() {
                    Some(entrance) => (None, entrance),
                    None => return Some(program.places),
                },
            };
            let known = program.places.starts.get(&originals[callee]).copied();
            let place = known.unwrap_or_else(|| program.state(callee));
            program.places.starts.insert(originals[callee], place);
            call.inspect(|&at| program.set_argument(at, place));
            for (at, callee) in take(&mut program.shortcuts) {
                program.copy_leaves(at, callee);
            }
            let sizes = [
                program.code.words.len(),
                program.cells.words.len(),
                self.starts.table.len(),
            ];
            if sizes.iter().any(|&size| size > MAX_WORDS) {
                return None;
            }
        }
    }
}

impl<'a> Program<'a> {
    fn push(&mut self, opcode: u8, argument: usize) {
        self.code.push(opcode.into());
        self.set_argument(self.code.words.len() - 1, argument);
    }

    fn set_argument(&mut self, at: usize, argument: usize) {
        self.code.words[at] |= (argument as u32) << 8;
    }

    fn call(&mut self, opcode: u8, callee: StateId) {
        self.calls.push((self.code.words.len(), callee));
        self.push(opcode, 0);
    }

    /// The last instruction's callee, if that instruction has this opcode.
    fn ends_with_call(&self, opcode: u8) -> Option<StateId> {
        let &(at, callee) = self.calls.last()?;
        (at + 1 == self.code.words.len() && self.code.words[at] == u32::from(opcode))
            .then_some(callee)
    }

    fn state_of(&self, id: StateId) -> &'a State {
        &self.assembler.automaton.states[id]
    }

    /// `FAIL`, a `GOTO` for each entry point, and then for each three instructions that read a whole input.
    fn entries(&mut self, entries: &[StateId]) {
        self.push(Opcode::FAIL, 0);
        for (index, &state) in entries.iter().enumerate() {
            let (state, _) = self.assembler.automaton.originals[state];
            let verdicts = self.assembler.verdicts.as_ref();
            let first =
                verdicts.map(|it| it.of_ops(&[Op::call(state)], 0).then(Verdict::default()));
            self.code.verdict = first.unwrap_or_default();
            self.push(Opcode::GOTO, self.places.return_of_entry(index) - 1);
        }
        self.code.verdict = Verdict::default();
        for &state in entries {
            self.call(Opcode::CALL, state);
            self.push(Opcode::TOKEN, TokenId::END.index());
            self.push(Opcode::FAIL, 0);
        }
    }

    /// Returns where the state starts.
    fn state(&mut self, id: StateId) -> usize {
        let state = self.state_of(id);
        if state.is_fork {
            return self.fork(id);
        } else if let Some(question) = state.asks {
            return self.ask(id, question);
        }
        let default = state.default.map(|index| (index, self.branch(id, index)));
        let chosen = chosen_branches(state).map(|(index, _)| (index, self.branch(id, index)));
        let mut chosen: Vec<Start> = chosen.collect::<Vec<_>>();
        if let (Some((_, only)), []) = (default, &chosen[..]) {
            return only;
        }

        let place_of = |branch: Option<usize>| {
            let start = default
                .iter()
                .chain(&chosen)
                .find(|(index, _)| Some(*index) == branch);
            start.map_or(FAILURE, |&(_, place)| place) as u32
        };
        let shortest = self.assembler.shortest.get(id.index()).copied().flatten();
        let exits = [place_of(state.default), place_of(shortest)];
        if chosen
            .first()
            .is_some_and(|&(_, first)| self.code.words.len() - first > i16::MAX as usize)
        {
            // A cell cannot reach that far, so it leads to a jump nearby.
            for (_, place) in &mut chosen {
                self.push(Opcode::GOTO, replace(place, self.code.words.len()));
            }
        } else if self.ends_with_call(Opcode::GOTO) == Some(id) {
            self.calls.pop();
            self.code.pop();
        }
        let here = self.code.words.len();
        let row = self.row(state, here, &chosen);
        self.push(Opcode::CHOOSE, row);
        self.code.extend(exits);
        here
    }

    fn ask(&mut self, id: StateId, question: Question) -> usize {
        let [yes, no] = [0, 1].map(|answer| self.branch(id, answer) as u32);
        let shortest = self.assembler.shortest.get(id.index()).copied().flatten();
        let shortest = match shortest {
            Some(0) => yes,
            Some(TRUE_ANSWER) => 0,
            _ => no,
        };
        let here = self.code.words.len();
        self.push(Opcode::ASK, encoding::question(question).into());
        self.code.extend([yes, no, shortest]);
        here
    }

    fn fork(&mut self, id: StateId) -> usize {
        let assembler = self.assembler;
        let ways = 0..self.state_of(id).branches.len();
        let starts: Vec<_> = ways.map(|way| self.branch(id, way)).collect();
        let (original, minimum) = assembler.automaton.originals[id];
        let prediction = assembler.predictions.root(original, minimum);
        let shortest = assembler.shortest.get(id.index()).copied().flatten();
        let here = self.code.words.len();
        self.push(Opcode::FORK, starts.len());
        let operands = [
            prediction,
            assembler.predictions.follow(prediction),
            shortest.unwrap_or(0),
        ]
        .into_iter()
        .chain(starts);
        self.code.extend(operands.map(|operand| operand as u32));
        here
    }

    /// Places the row of a choice at `here` among these branches. One that is too far away is left out.
    fn row(&mut self, state: &State, here: usize, starts: &[Start]) -> usize {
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
        row.sort();
        self.cells.place(row)
    }

    /// The branches of a state that are short and call nothing, if the table back end is to copy them.
    fn leaves(&self, id: StateId) -> Vec<usize> {
        let state = self.state_of(id);
        let is_leaf =
            |branch: &Branch| branch.ops.len() <= MAX_COPIED && branch.calls().next().is_none();
        let candidates = chosen_branches(state).take(4 * MAX_SHORTCUTS);
        let leaves: Vec<_> = candidates.filter(|(_, branch)| is_leaf(branch)).collect();
        let tokens: usize = leaves.iter().map(|(_, branch)| branch.on.len()).sum();
        let is_worth_it = self.assembler.purpose == Purpose::Values
            && tokens <= MAX_SHORTCUTS
            && state.goes_by_token();
        leaves
            .into_iter()
            .map(|(index, _)| index)
            .filter(|_| is_worth_it)
            .collect()
    }

    /// Completes the `SHORTCUT` at `at`. Each copy goes on as the call after that would.
    fn copy_leaves(&mut self, at: usize, callee: StateId) {
        let call = at + 2;
        let returns = self.code.words[call] as u8 == Opcode::GOTO
            || self.code.words[call + 1] as u8 == Opcode::RETURN;
        let then = match returns {
            true => Verdict::PASS_ALL,
            false => self.code.verdict_at(call + 1),
        };
        let mut starts = Vec::new();
        for index in self.leaves(callee) {
            starts.push((index, self.code.words.len()));
            self.ops(callee, index, Site::Copy { is_last: false }, then);
            self.push(
                if returns {
                    Opcode::RETURN
                } else {
                    Opcode::GOTO
                },
                call + 1,
            );
        }
        let row = self.row(self.state_of(callee), at, &starts);
        self.set_argument(at, row);
    }

    /// Returns where the branch starts.
    fn branch(&mut self, id: StateId, branch: usize) -> usize {
        let start = self.code.words.len();
        self.ops(id, branch, Site::Own, Verdict::PASS_ALL);
        match (
            self.ends_with_call(Opcode::LOOP),
            self.code.words.last_mut(),
        ) {
            // Nothing at all follows the call, so it need not come back.
            (Some(_), Some(call)) => *call = Opcode::GOTO.into(),
            _ => self.push(Opcode::RETURN, 0),
        }
        start
    }

    /// A call, or in the table back end the code of a short callee that chooses nothing.
    /// `then` is the verdict of what comes after it.
    fn enter(&mut self, callee: StateId, link: Link, is_last: bool, site: Site, then: Verdict) {
        let is_last = is_last && site != Site::Copy { is_last: false };
        // A trial takes a call as one step. Descent knows nothing of copies, and has to lead it to the same steps.
        let has_forks = !self.assembler.predictions.is_empty();
        let may_copy = site == Site::Own && self.assembler.purpose == Purpose::Values && !has_forks;
        let state = self.state_of(callee);
        if let ([only], Some(_), Link::Plain) = (&state.branches[..], state.default, link)
            && may_copy
            && only.ops.len() <= MAX_COPIED
        {
            return self.ops(callee, 0, Site::Copy { is_last }, then);
        }
        if link != Link::Repeat && !self.leaves(callee).is_empty() {
            self.shortcuts.push((self.code.words.len(), callee));
            self.push(Opcode::SHORTCUT, 0);
            self.code.push(self.code.words.len() as u32 + 1);
        }
        let opcode = match link {
            Link::Nest => Opcode::NEST,
            _ if is_last => Opcode::LOOP,
            _ => Opcode::CALL,
        };
        self.call(opcode, callee);
        // Folding a cascade changes what its top states read, and gives them a minimum precedence.
        let Assembler { flow, calls, .. } = self.assembler;
        let (original, minimum) = self.assembler.automaton.originals[callee];
        let unfolded = flow.automaton.states.get(original.index());
        if link != Link::Repeat
            && unfolded.is_some_and(|it| it.takes_minimum == state.takes_minimum)
        {
            let call = self.code.words.len() - 1;
            self.code.functions[call] = calls.entry(original, minimum);
        }
    }

    /// That of the ops of a branch from this index on.
    fn verdict(&self, id: StateId, branch: usize, from: usize) -> Verdict {
        let assembler = self.assembler;
        let (original, minimum) = assembler.automaton.originals[id];
        let ops = &assembler.unspecialised.states[original].branches[branch].ops;
        let verdicts = assembler.verdicts.as_ref();
        verdicts.map_or(Verdict::PASS_ALL, |it| {
            it.of_ops(&ops[from.min(ops.len())..], minimum.index())
        })
    }

    /// `then` is the verdict of what comes after them in the same call.
    fn ops(&mut self, id: StateId, branch: usize, site: Site, then: Verdict) {
        let Assembler {
            grammar,
            automaton,
            purpose,
            ..
        } = self.assembler;
        let state = self.state_of(id);
        let ops = &state.branches[branch].ops;
        let acts = *purpose != Purpose::Tree;
        let mut types = state.inputs.clone();
        let mut calls = 0;
        for (at, &op) in ops.iter().enumerate() {
            let after = op
                .reads()
                .then(|| self.verdict(id, branch, at + 1).then(then));
            let starts = self.assembler.starts.offset((id, branch, at));
            match op {
                Op::Token { token, keep: true } if acts => self.push(Opcode::KEEP, token.index()),
                Op::Token { token, .. } => self.push(Opcode::TOKEN, token.index()),
                Op::Hold(token) => {
                    if starts != 0 {
                        self.push(Opcode::MAY_START, starts);
                    }
                    self.push(Opcode::HOLD, token.index());
                }
                Op::Release { keep, .. } => self.push(Opcode::RELEASE, usize::from(keep && acts)),
                Op::Call(callee, minimum) => {
                    let original = |state: StateId| automaton.originals[state].0;
                    let is_last = is_last(ops, at);
                    let link =
                        self.assembler
                            .flow
                            .link(original(id), original(callee), minimum, is_last);
                    self.enter(callee, link, is_last, site, after.unwrap_or(then));
                    if site == Site::Own && !is_last {
                        let call = (automaton.originals[id], branch, calls);
                        self.places.returns.insert(call, self.code.words.len());
                    }
                    calls += 1;
                }
                Op::PushStart => self.push(Opcode::PUSH_START, starts),
                Op::DropStart(depth) => self.push(Opcode::DROP_START, depth),
                Op::Reduce(reduction) => self.reduce(reduction),
                Op::Discard(depth) if acts => self.discard(&types[types.len() - 1 - depth..]),
                Op::Discard(_) => {}
                Op::Label(label) => self.push(Opcode::LABEL, label.index()),
                Op::Fail => self.push(Opcode::FAIL, 0),
            }
            self.code.verdict = after.unwrap_or(self.code.verdict);
            op.apply(grammar, &automaton.states, &mut types);
        }
    }

    /// Drops the first of the top values. The machine has a stack for each type.
    fn discard(&mut self, top: &[TypeId]) {
        self.push(Opcode::DISCARD, number(self.assembler.stacks, top[0]));
        let above = top[1..].iter().filter(|&&other| other == top[0]);
        self.code.push(above.count() as u32);
    }

    fn reduce(&mut self, id: ReductionId) {
        let Assembler {
            grammar,
            purpose,
            actions,
            ..
        } = self.assembler;
        let reduction = &grammar.reductions[id];
        if let Some(words) = reduction.mistake() {
            let number = grammar.mistakes().position(|other| other == words);
            return self.push(Opcode::MISTAKE, number.expect("it is one of them"));
        }
        let needs_span = match purpose {
            Purpose::Tree => None,
            Purpose::Values => Some(reduction.needs_span()),
            // Recovery has to hear of every node, to know which hold an error.
            Purpose::Both => Some(reduction.uses_start()),
        };
        if let Some(needs_span) = needs_span {
            let opcode = if needs_span {
                Opcode::ACT_ON_SPAN
            } else {
                Opcode::ACT
            };
            self.push(opcode, number(actions, id));
        }
        if let Some(kind) = grammar.kind_closed_by(id)
            && *purpose != Purpose::Values
        {
            let opcode = match reduction.spares_single {
                true => Opcode::CLOSE_MANY,
                false => Opcode::CLOSE,
            };
            self.push(opcode, kind);
        }
    }
}

/// The branches that some token chooses, but for the default.
fn chosen_branches(state: &State) -> impl Iterator<Item = (usize, &Branch)> {
    let branches = state.branches.iter().enumerate();
    branches.filter(|&(index, branch)| Some(index) != state.default && !branch.on.is_empty())
}
