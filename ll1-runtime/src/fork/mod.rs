//! Choices that the next token does not make.
//!
//! A fork has several *ways* for one token, in the order written. The right one is the first from which the
//! rest of the input can be parsed. An engine that runs actions or builds a tree never undoes anything: it
//! learns the way first, and then takes it like any other branch. These are asked in turn, the cheapest first:
//!
//! | | Looks at | Settles |
//! |---|---|---|
//! | `prediction` | The next few tokens, with a DFA that the generator made | What a few tokens tell, as in `a = b` |
//! | `trial` | Each way in turn, with the generated recogniser | Nearly all the rest, as `f<T>(x)` |
//! | `machine::readings` | All ways at once, token by token | What trials give up on, since it costs them too much |
//!
//! The last two note the way of every fork that they pass, so the engine has no need to ask again.

mod agreement;
mod history;
mod memo;
mod prediction;
mod race;
mod site;
mod trial;

use alloc::{boxed::Box, vec::Vec};
use core::cell::Cell;
use core::mem::take;

use history::{History, Log};
use memo::Memo;
pub use prediction::Predicted;
use race::{Exit, Race, Thread};
pub use site::{Callers, Site};
use trial::{Goal, OpenCall};

use crate::lexer::{END, Kind};
use crate::machine::{Probe, Stop, Way};
use crate::parser::{Bookmark, Depth, Parser, Scan};

/// What a recogniser is told in place of a way if the trial has gone on to the end of the fork's call.
pub const FINISHED: Way = Way::MAX;

/// What the trials of one parse share.
#[derive(Default)]
pub(crate) struct Trials {
    /// The ways of the forks to come, the next one last.
    ways: Vec<Way>,
    /// The forks that are being tried, the innermost last, with their threads and exits.
    races: Vec<Race>,
    threads: Vec<Thread>,
    exits: Vec<Exit>,
    /// Where the outermost race began.
    origin: Option<(Site, Bookmark)>,
    /// The ways that the running thread has taken.
    history: History,
    log: Log,
    memo: Memo,
    /// The calls that the machine is in, and whose results will go into the memo.
    calls: Vec<OpenCall>,
    /// The least depth that was left since the innermost such call began. Below zero, the input is too deep for some reading.
    least_depth: Cell<i64>,
    /// Just past the furthest token that any thread has stopped at.
    reached: usize,
    /// No fork has been settled by a token that starts past this offset.
    pub seen: usize,
    /// Trials may have been at the tokens before this offset, or will be.
    pub watch_until: usize,
    /// See `agreement`.
    found: Vec<(usize, u64)>,
    /// About what they have cost, in bytes read.
    work: isize,
    /// The site of a call that was too deep in the stack, until the outermost run has heard of it. See `trial`.
    unwinding: Option<Site>,
    /// Why the outermost race has to be given up, other than for the depth.
    setback: Option<Setback>,
}

#[derive(Clone, Copy, PartialEq)]
enum Setback {
    /// A thread has read other tokens than it should have. See `agreement`.
    Disagreement,
    TooMuchWork,
}

impl Trials {
    #[inline(always)]
    pub fn is_racing(&self) -> bool {
        self.watch_until == usize::MAX
    }

    #[inline(always)]
    fn is_abandoned(&self) -> bool {
        self.setback.is_some() || self.least_depth.get() < 0
    }

    /// For a parser that goes on from another place, maybe in another text.
    pub fn forget(&mut self) {
        self.forget_ways();
        self.found.clear();
        (self.reached, self.watch_until, self.seen, self.work) = (0, 0, 0, 0);
    }

    /// For a parser that goes back. It finds the same ways again. The memo goes too, since a later race may have
    /// cleared the log that has the ways of its calls.
    pub fn forget_ways(&mut self) {
        self.ways.clear();
        self.memo.clear();
        self.least_depth.set(0);
    }

    /// A way that is too deep has not failed: it may be the right one, and then the input is an error.
    #[inline(always)]
    pub fn nest(&self, depth: Depth) -> Result<Depth, Stop> {
        let left = i64::from(depth.0) - 1;
        self.least_depth.set(self.least_depth.get().min(left));
        depth.nested()
    }
}

impl<L: Scan> Parser<'_, '_, L> {
    /// The way to take at a fork, whose prediction starts with this state.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fork(&mut self, prediction: usize, site: Site) -> Result<Way, Stop> {
        match (self.trials.ways.pop()).or_else(|| self.predict_by_byte(prediction)) {
            Some(way) => Ok(way),
            None => self.read_ahead(prediction, &site),
        }
    }

    #[inline(never)]
    fn read_ahead(&mut self, prediction: usize, site: &Site) -> Result<Way, Stop> {
        let keeps_trivia = take(&mut self.keeps_trivia);
        let way = self
            .predict(prediction)
            .and_then(|predicted| match predicted {
                Some(way) => Ok(way),
                None => {
                    self.try_fork(*site, Goal::Ways)?;
                    Ok(self.trials.ways.pop().expect("the fork has been settled"))
                }
            });
        self.keeps_trivia = keeps_trivia;
        way
    }

    /// The same for a recogniser, which has nothing to redo after a trial, and so may be told [`FINISHED`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn recognise_fork(&mut self, prediction: usize, site: Site) -> Result<Way, Stop> {
        match self.known_way(prediction)? {
            Some(way) => Ok(way),
            None => self.try_fork(site, Goal::Return).map(|()| FINISHED),
        }
    }

    /// The way that a recogniser takes at a fork, unless that needs a trial.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn known_way(&mut self, prediction: usize) -> Result<Option<Way>, Stop> {
        let way = match (self.trials.ways.pop()).or_else(|| self.predict_by_byte(prediction)) {
            Some(way) => Some(way),
            None => self.predict(prediction)?,
        };
        if let Some(way) = way.filter(|_| self.trials.is_racing()) {
            self.trials.history = self.trials.log.with_way(self.trials.history, way);
        }
        Ok(way)
    }

    /// Runs a prediction on the next token and those after it.
    #[inline(never)]
    fn predict(&mut self, root: usize) -> Result<Option<Way>, Stop> {
        let first = self.kind();
        let start = self.bookmark();
        // Nobody knows yet which contextual tokens exist after the first. So none does, and if that
        // makes a difference the prediction is worth nothing.
        self.allow(0);
        let watch_until = take(&mut self.trials.watch_until);
        self.has_refused = false;
        self.bump_any();
        // So that the way is the same on wrong input too, whether or not the first token had been peeked at.
        let by_byte = L::predict(root, first, self.byte()).filter(|_| !self.has_refused);
        let predicted = by_byte.map_or_else(|| self.predict_after(root, first), Predicted::Way);
        self.trials.watch_until = watch_until;
        self.trials.seen = self.trials.seen.max(self.position.at);
        self.go_to(&start);
        match predicted {
            Predicted::Way(way) => Ok(Some(way)),
            Predicted::Unknown => Ok(None),
            Predicted::Refused => Err(Stop),
        }
    }

    #[inline(always)]
    fn predict_after(&mut self, root: usize, first: Kind) -> Predicted {
        let mut count = 0;
        prediction::predict(self.grammar(), root, || {
            count += 1;
            if count > 2 {
                self.bump_any();
            } else if count == 1 {
                return Some(first);
            }
            Some(self.kind()).filter(|_| !(L::HAS_CONTEXT && self.has_refused))
        })
    }

    /// Settles the fork at a site by following all readings, and notes its way and those after it.
    #[cold]
    #[inline(never)]
    fn follow_readings(&mut self, site: Site) -> Result<(), Stop> {
        let grammar = self.tables;
        let kept = self.probe.take();
        let mut probe = kept.unwrap_or_else(|| Box::new(Probe::new(grammar, 0)));
        probe.move_to(site.place(), site.depth.0.into(), self.frames(site));
        let start = self.bookmark();
        let mut ways = Vec::new();
        loop {
            let token = self.kind();
            self.effort.tokens_followed += 1;
            probe
                .feed_with(self.peeked(), Some(&mut ways))
                .map_err(|_| Stop)?;
            if !ways.is_empty() {
                break;
            }
            debug_assert_ne!(token, END, "one reading is left at the end");
            if L::HAS_CONTEXT {
                self.allow(probe.allowed());
            }
            self.bump_any();
        }
        self.trials.seen = self.trials.seen.max(self.position.at);
        self.go_to(&start);
        ways.reverse();
        self.trials.ways = ways;
        self.probe = Some(probe);
        Ok(())
    }
}
