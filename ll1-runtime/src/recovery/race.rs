//! Edits compete on how far the input then parses. They run side by side, and one drops out as soon as
//! it leads to the same machine as a likelier one. So most races end within a few tokens, and one about
//! a bracket goes on until the input tells, however far away that is.

use alloc::vec::Vec;

use super::Edit;
use crate::lexer::{Kind, Lexeme};
use crate::machine::Probe;

const CONVINCING: usize = 3;

pub(super) struct Race<'s, 'p> {
    tokens: &'p [Lexeme],
    error: usize,
    /// How many tokens must parse after an edit, and after the error, for the edit to run.
    pub proof: usize,
    trial: Probe<'p>,
    /// The likeliest first. Of those that get equally far, the first wins.
    runners: Vec<Runner<'p>>,
    /// How many tokens all trials have read.
    spent: &'s mut usize,
}

struct Runner<'p> {
    edit: Edit,
    /// The machine before the token `next`.
    state: Probe<'p>,
    next: usize,
}

impl<'s, 'p> Race<'s, 'p> {
    /// `state` is any of the forks that edits will start from.
    pub fn new(
        tokens: &'p [Lexeme],
        error: usize,
        state: &Probe<'p>,
        spent: &'s mut usize,
    ) -> Self {
        Self {
            tokens,
            error,
            proof: CONVINCING,
            trial: state.copy(),
            runners: Vec::new(),
            spent,
        }
    }

    /// Lets an edit run if it gives proof. `state` is the machine before the token `at`, with
    /// `invent` tokens already put in.
    pub fn enter(
        &mut self,
        state: &Probe<'p>,
        at: usize,
        skip: usize,
        insert: &[Kind],
        invent: usize,
    ) {
        let next = self
            .tokens
            .len()
            .min(self.error.max(at + skip) + self.proof);
        let Some(rest) = self
            .tokens
            .get(at + skip..next)
            .filter(|rest| !rest.is_empty())
        else {
            return;
        };
        self.trial.reset_to(state);
        let mut kinds = insert
            .iter()
            .copied()
            .chain(rest.iter().map(|token| token.kind))
            .inspect(|_| *self.spent += 1);
        if kinds.all(|kind| self.trial.feed(kind).is_ok())
            && !is_among(&self.runners, &self.trial, next)
        {
            let edit = Edit {
                at,
                skip,
                insert: insert.to_vec(),
                invent,
                ..Edit::default()
            };
            self.runners.push(Runner {
                edit,
                state: self.trial.copy(),
                next,
            });
        }
    }

    pub fn has_runners(&self) -> bool {
        !self.runners.is_empty()
    }

    pub fn winner(self) -> Option<Edit> {
        let mut runners = self.runners;
        for (at, token) in self.tokens.iter().enumerate().skip(self.error) {
            if runners.len() <= 1 {
                break;
            }
            // From the last to the first, so that the first is what remains if all stop here.
            for index in (0..runners.len()).rev() {
                let runner = &mut runners[index];
                if runner.next == at {
                    *self.spent += 1;
                    runner.next += 1;
                    if runner.state.feed(token.kind).is_err() && runners.len() > 1 {
                        runners.remove(index);
                    }
                }
            }
            for index in (1..runners.len()).rev() {
                if is_among(
                    &runners[..index],
                    &runners[index].state,
                    runners[index].next,
                ) {
                    runners.remove(index);
                }
            }
        }
        runners.into_iter().next().map(|runner| runner.edit)
    }
}

fn is_among<'p>(runners: &[Runner<'p>], state: &Probe<'p>, next: usize) -> bool {
    runners
        .iter()
        .any(|runner| runner.next == next && runner.state == *state)
}
