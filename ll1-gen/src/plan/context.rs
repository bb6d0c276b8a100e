//! Which `#[contextual]` tokens can come next, so that each engine can tell the lexer.
//!
//! At any place in a function, the rest of the function does one of three things with a token: it *takes*
//! it, *passes* it back to its caller unread, or refuses it. So the tokens that can come next are those that
//! it takes, and those that it passes and that can follow the call. The caller gives that last set as the
//! parameter `follow`. With `#[contextual] token ">>";`, whose bit is 1:
//!
//! ```text
//! type = NAME ("<" type ">")?;     after NAME:    follow    the rest passes ">>"
//!                                  inner call:    0         ">" refuses it
//! shift = atom ">>" atom;          first call:    1         the rest takes it
//! ```
//!
//! A question counts as having both answers, since the lexer asks before it knows the text in front of the token.
//! Apart from that, this is exact for the reading that the engine follows. What other readings allow is for the runtime's trials.

use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, TokenId};
use crate::transform::{Automaton, Branch, Op, State, StateId};

/// What some ops do with the next token. Each field is a set of contextual tokens.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Verdict {
    pub takes: u64,
    pub passes: u64,
}

impl Verdict {
    /// What the end of a branch does, in a grammar with any number of contextual tokens.
    pub const PASS_ALL: Self = Self {
        takes: 0,
        passes: u64::MAX,
    };

    /// That of these ops, followed by some more.
    pub fn then(self, next: Self) -> Self {
        Self {
            takes: self.takes | self.passes & next.takes,
            passes: self.passes & next.passes,
        }
    }
}

/// The verdict of each state.
pub struct Verdicts {
    /// The contextual tokens, with their bits and what else each serves as.
    tokens: Vec<(TokenId, u64, Option<TokenId>)>,
    /// For each minimum precedence, or just one if the state takes none.
    of_state: IdVec<StateId, Vec<Verdict>>,
}

impl Verdicts {
    pub fn new(grammar: &Grammar, automaton: &Automaton) -> Self {
        let tokens = grammar.tokens.entries();
        let tokens = tokens.filter_map(|(id, it)| Some((id, 1 << it.contextual?, it.serves_as)));
        let branches = automaton.states.iter().flat_map(|state| &state.branches);
        let highest = branches.filter_map(|branch| branch.level).max();
        let minimums = highest.map_or(1, |level| level.index() + 2);
        let count = |state: &State| if state.takes_minimum { minimums } else { 1 };
        let mut verdicts = Self {
            tokens: tokens.collect(),
            of_state: (automaton.states).map(|state| vec![Verdict::default(); count(state)]),
        };
        // Both sets only grow.
        let order = automaton.callees_first();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &id in &order {
                for minimum in 0..verdicts.of_state[id].len() {
                    let verdict = verdicts.of_branches(&automaton.states[id], minimum);
                    has_grown |= verdict != verdicts.of_state[id][minimum];
                    verdicts.of_state[id][minimum] = verdict;
                }
            }
        }
        verdicts
    }

    /// What the end of a branch does.
    pub fn pass_all(&self) -> Verdict {
        Verdict {
            takes: 0,
            passes: self.bits(|_, _| true),
        }
    }

    /// The verdicts of some last ops of `state`, as [`Context::verdicts`] lists them.
    pub fn of_rest(&self, state: StateId, ops: &[Op]) -> Vec<Verdict> {
        let minimums = 0..self.of_state[state].len();
        let mut verdicts: Vec<_> = minimums.map(|it| self.of_ops(ops, it)).collect();
        while matches!(verdicts[..], [.., before, last] if before == last) {
            verdicts.pop();
        }
        verdicts
    }

    pub fn of_ops(&self, ops: &[Op], minimum: usize) -> Verdict {
        let mut verdict = self.pass_all();
        for &op in ops.iter().filter(|op| op.reads()) {
            let next = match op {
                Op::Call(callee, how) => {
                    let all = &self.of_state[callee];
                    all[how.level().map_or(minimum, Id::index).min(all.len() - 1)]
                }
                _ => Verdict {
                    takes: self
                        .bits(|id, host| op.token().is_some_and(|it| it == id || Some(it) == host)),
                    passes: 0,
                },
            };
            verdict = verdict.then(next);
            if verdict.passes == 0 {
                break;
            }
        }
        verdict
    }

    fn of_branches(&self, state: &State, minimum: usize) -> Verdict {
        let is_there = |branch: &Branch| branch.level.is_none_or(|level| minimum <= level.index());
        let chosen_by = |branch: &Branch| self.bits(|id, _| branch.on.contains(id));
        let branches = || {
            state
                .branches
                .iter()
                .enumerate()
                .filter(|(_, it)| is_there(it))
        };
        let listed = branches().fold(0, |bits, (_, branch)| bits | chosen_by(branch));
        let mut verdict = Verdict::default();
        for (index, branch) in branches() {
            let chosen = match index {
                _ if !state.goes_by_token() => u64::MAX,
                _ if state.default == Some(index) => chosen_by(branch) | !listed,
                _ => chosen_by(branch),
            };
            let Verdict { takes, passes } = self.of_ops(&branch.ops, minimum);
            verdict.takes |= chosen & takes;
            verdict.passes |= chosen & passes;
        }
        verdict
    }

    fn bits(&self, is_in: impl Fn(TokenId, Option<TokenId>) -> bool) -> u64 {
        let tokens = self.tokens.iter().filter(|&&(id, _, host)| is_in(id, host));
        tokens.map(|&(_, bit, _)| bit).sum()
    }
}
