//! Edits compete on how far the input then parses. They run side by side, and one drops out when it
//! meets an error, or as soon as it leads to the same reading as a likelier one.
//!
//! ```text
//! input               f ( a b , c , d ) ;
//! insert `,`          f ( a , b , c , d ) ;       wins
//! insert `+`          f ( a + b , c               is here the same reading as the first
//! insert `(`          f ( a ( b , c , d ) ;       is one bracket deeper, until the `;` is refused
//! ```
//!
//! So most races end within a few tokens, and one about a bracket goes on until the input tells,
//! however far away that is.

use alloc::vec::Vec;

use super::Edit;
use super::tokens::{Tokens, feed};
use crate::lexer::Kind;
use crate::machine::Probe;

/// The proof that an edit needs as a rule.
pub(super) const CONVINCING: usize = 3;

pub(super) struct Race<'r, 'a, 'p> {
    pub tokens: &'r mut Tokens<'a>,
    /// The index of the token that was refused.
    error: usize,
    /// How many tokens must parse after an edit, and after the error, for the edit to run.
    pub proof: usize,
    /// Most edits give no proof. They are all tried on this probe, which spares an allocation each.
    trial: Probe<'p>,
    /// The likeliest first. Of those that get equally far, the first wins.
    runners: Vec<Runner<'p>>,
    /// How many tokens all races of this input have fed.
    spent: &'r mut u64,
}

struct Runner<'p> {
    edit: Edit,
    /// The machine before the token with the index `next`.
    probe: Probe<'p>,
    next: usize,
}

impl<'r, 'a, 'p> Race<'r, 'a, 'p> {
    /// `probe` is any of those that edits will start from.
    pub fn new(
        tokens: &'r mut Tokens<'a>,
        error: usize,
        probe: &Probe<'p>,
        spent: &'r mut u64,
    ) -> Self {
        Self {
            tokens,
            error,
            proof: CONVINCING,
            trial: probe.clone(),
            runners: Vec::new(),
            spent,
        }
    }

    /// Lets an edit run if it gives proof. `probe` is the machine before the token `at`, with
    /// `invent` tokens already put in.
    pub fn enter(
        &mut self,
        probe: &Probe<'p>,
        at: usize,
        skip: usize,
        insert: &[Kind],
        invent: usize,
    ) {
        let after = at + skip;
        // Near the end of the input, reaching it is proof enough.
        let proof = self.tokens.range(after..self.error.max(after) + self.proof);
        if proof.is_empty() {
            return;
        }
        let next = after + proof.len();
        self.trial.clone_from(probe);
        let kinds = proof.iter().map(|token| token.kind);
        for kind in insert.iter().copied().chain(kinds) {
            *self.spent += 1;
            if feed(&mut self.trial, kind).is_err() {
                return;
            }
        }
        if !is_among(&self.runners, &self.trial, next) {
            let edit = Edit {
                at,
                skip,
                insert: insert.to_vec(),
                invent,
                ..Edit::default()
            };
            let probe = self.trial.clone();
            self.runners.push(Runner { edit, probe, next });
        }
    }

    pub fn has_runners(&self) -> bool {
        !self.runners.is_empty()
    }

    /// Runs the race until one edit is left, or the input ends.
    pub fn winner(&mut self) -> Option<Edit> {
        let mut index = self.error;
        while self.runners.len() > 1
            && let Some(token) = self.tokens.get(index)
        {
            self.step(index, token.kind);
            self.drop_duplicates();
            index += 1;
        }
        self.runners.drain(..).next().map(|runner| runner.edit)
    }

    /// Feeds the token with this index to the runners that are before it. Others have a head start
    /// from their proof, and wait.
    fn step(&mut self, index: usize, kind: Kind) {
        // From the last to the first, so that the first is what remains if all stop here.
        for place in (0..self.runners.len()).rev() {
            let runner = &mut self.runners[place];
            debug_assert!(runner.next >= index, "no runner falls behind");
            if runner.next == index {
                *self.spent += 1;
                runner.next += 1;
                if feed(&mut runner.probe, kind).is_err() && self.runners.len() > 1 {
                    self.runners.remove(place);
                }
            }
        }
    }

    /// A runner that has met a likelier one would get exactly as far, and so cannot win.
    fn drop_duplicates(&mut self) {
        for place in (1..self.runners.len()).rev() {
            let runner = &self.runners[place];
            if is_among(&self.runners[..place], &runner.probe, runner.next) {
                self.runners.remove(place);
            }
        }
    }
}

fn is_among<'p>(runners: &[Runner<'p>], probe: &Probe<'p>, next: usize) -> bool {
    runners
        .iter()
        .any(|runner| runner.next == next && runner.probe == *probe)
}
