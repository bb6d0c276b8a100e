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
//! So most races end within a few tokens. One about a bracket goes on until the input tells, or until the
//! likeliest edit has gone far and closed all. Each runner lexes for itself, so distance is in bytes, not in tokens.

use alloc::vec::Vec;

use super::Edit;
use super::closers::owed;
use super::site::Site;
use super::tokens::{Cut, Place, Reader, Tokens};
use crate::lexer::{END, Kind};
use crate::machine::Probe;

/// The proof that an edit needs as a rule.
pub(crate) const CONVINCING: usize = 3;

/// Each time the first runner has gone so many tokens, it wins if it has nothing left to close. Else an edit that opens a
/// block would have all the rest of the input read.
const FAR: usize = 1000;

pub(super) struct Race<'r, 'a, 'p> {
    pub tokens: &'r mut Tokens<'a>,
    pub site: &'r Site<'p>,
    /// How many tokens must parse after an edit, and after the error, for the edit to run.
    pub proof: usize,
    /// Whether tokens before the error count as proof too.
    pub is_any_token_proof: bool,
    /// Most edits give no proof. They are all tried on this reader, which spares an allocation each.
    trial: Reader<'p>,
    /// The likeliest first. Of those that get equally far, the first wins.
    runners: Vec<Runner<'p>>,
}

struct Runner<'p> {
    edit: Edit,
    reader: Reader<'p>,
    has_ended: bool,
}

impl<'r, 'a, 'p> Race<'r, 'a, 'p> {
    pub fn new(tokens: &'r mut Tokens<'a>, site: &'r Site<'p>) -> Self {
        Self {
            tokens,
            site,
            proof: CONVINCING,
            is_any_token_proof: false,
            trial: site.at_error().clone(),
            runners: Vec::new(),
        }
    }

    /// Lets an edit run if it gives proof. `probe` and `place` are those after all of it but the
    /// further tokens to `insert`.
    pub fn enter(&mut self, edit: &Edit, probe: &Probe<'p>, place: Place, insert: &[Kind]) {
        self.trial.probe.clone_from(probe);
        self.trial.place = place;
        for &kind in insert {
            if self.trial.probe.suppose(kind).is_err() {
                self.tokens.spent += 1;
                return;
            }
            self.tokens.insert(&mut self.trial.place, kind);
        }
        let Some(has_ended) = self.prove(edit.end()) else {
            return;
        };
        if !is_among(&self.runners, &self.trial, self.tokens) {
            self.runners.push(Runner {
                edit: Edit {
                    insert: [&edit.insert, insert].concat(),
                    ..*edit
                },
                reader: self.trial.clone(),
                has_ended,
            });
        }
    }

    /// The edits that skip the cut, each with the place that it leads to. Skipped tokens change the
    /// mode as real ones do. But a stray `(` would then spoil all that follows, so where it makes a
    /// difference a second edit undoes that.
    pub fn ways_past(&self, cut: Cut) -> impl Iterator<Item = (Edit, Place)> + use<> {
        let tokens = &self.tokens;
        let undone = tokens.with_modes_undone(cut.start, cut.end);
        let differs = !tokens.are_alike(&cut.end, &undone);
        let edit = |undoes_modes| Edit {
            at: cut.at,
            skip: cut.length,
            undoes_modes,
            ..Edit::default()
        };
        core::iter::once((edit(false), cut.end)).chain(differs.then(|| (edit(true), undone)))
    }

    pub fn has_runners(&self) -> bool {
        !self.runners.is_empty()
    }

    /// Runs the race until one edit is left, or the input ends.
    pub fn winner(&mut self) -> Option<Edit> {
        let error = self.site.at_error().place.progress();
        let mut distance = 0;
        while self.runners.len() > 1
            && let Some(rear) = self.runners.iter().filter_map(Runner::progress).min()
        {
            self.step(rear);
            self.drop_duplicates();
            distance += usize::from(rear > error);
            if distance == FAR {
                distance = 0;
                let open = owed(&self.runners[0].reader.probe, self.tokens);
                if open.is_some_and(|open| open.is_empty()) {
                    break;
                }
            }
        }
        self.runners.drain(..).next().map(|runner| runner.edit)
    }

    /// Reads the proof of the edit on trial, from the token with this index on. If there is one,
    /// tells whether it reaches the end of the input, which is proof enough.
    fn prove(&mut self, mut index: usize) -> Option<bool> {
        let error_start = self.site.refused().start;
        let mut wanted = self.proof;
        while wanted > 0 {
            let (token, taken) = self.tokens.advance(&mut self.trial);
            taken.ok()?;
            if token.kind == END {
                return Some(true);
            }
            // The edit may have changed how many tokens there are before the error.
            let is_past_error = index >= self.site.error && token.start >= error_start;
            wanted -= usize::from(is_past_error || self.is_any_token_proof);
            index += 1;
        }
        Some(false)
    }

    /// Feeds a token to each runner at the rear. Others have a head start, and wait.
    fn step(&mut self, rear: (usize, usize)) {
        // From the last to the first, so that the first is what remains if all stop here.
        for rank in (0..self.runners.len()).rev() {
            let runner = &mut self.runners[rank];
            if runner.progress() == Some(rear) {
                let (token, taken) = self.tokens.advance(&mut runner.reader);
                runner.has_ended = token.kind == END;
                if taken.is_err() && self.runners.len() > 1 && !self.lacks_only_a_closer(rank) {
                    self.runners.remove(rank);
                }
            }
        }
    }

    /// Whether a runner that was refused at the end is still the best. In a block whose closer is lost too,
    /// a far larger edit gets further by putting that in as well. But two mistakes are two errors.
    fn lacks_only_a_closer(&self, rank: usize) -> bool {
        let [first, others @ ..] = &self.runners[..] else {
            return false;
        };
        let is_far_larger = |other: &Runner<'_>| other.edit.size() > 2;
        rank == 0 && first.has_ended && first.edit.size() <= 1 && others.iter().all(is_far_larger)
    }

    /// A runner that has met a likelier one would get exactly as far, and so cannot win.
    fn drop_duplicates(&mut self) {
        for rank in (1..self.runners.len()).rev() {
            let (likelier, rest) = self.runners.split_at(rank);
            if is_among(likelier, &rest[0].reader, self.tokens) {
                self.runners.remove(rank);
            }
        }
    }
}

impl Runner<'_> {
    /// `None` once it has nothing left to read.
    fn progress(&self) -> Option<(usize, usize)> {
        (!self.has_ended).then(|| self.reader.place.progress())
    }
}

fn is_among<'p>(runners: &[Runner<'p>], reader: &Reader<'p>, tokens: &Tokens<'_>) -> bool {
    runners.iter().map(|runner| &runner.reader).any(|other| {
        other.place.progress() == reader.place.progress()
            && other.probe == reader.probe
            && tokens.are_alike(&other.place, &reader.place)
    })
}
