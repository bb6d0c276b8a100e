//! The results of calls, so that ways which make the same call at the same place read its text once.
//!
//! Only a result that holds for every caller is kept: not one for which a race went on past the end of the call.
//! The table is a cache of bounded size. Losing an entry costs time, which `race` keeps count of.

use alloc::vec::Vec;
use core::mem::{replace, take};

use super::history::History;
use super::{Callers, Site};
use crate::machine::Stop;
use crate::parser::{Bookmark, Parser, Scan};

/// A call is redone soon after it ends, or else it was long. So a bucket keeps its longest call and its latest.
const MAX_BUCKETS: usize = 512;
/// A short input gets a bucket for so many bytes.
const BYTES_PER_BUCKET: usize = 64;

#[derive(Default)]
pub(super) struct Memo {
    /// Their number is a power of two.
    keys: Vec<[Key; 2]>,
    /// For each of the keys. They lie apart, since most look-ups find nothing.
    results: Vec<[Option<Outcome>; 2]>,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Key {
    progress: usize,
    /// No function has the number 0.
    function: u32,
    /// How many bytes the call read.
    length: u32,
}

#[derive(Clone, Copy)]
struct Outcome {
    /// Where the call ends, unless it fails.
    end: Option<Bookmark>,
    history: History,
    /// How deep it nests.
    height: u32,
    /// What its caller allowed after it. A caller that allows more might have it find other tokens.
    follow: u64,
}

/// A call that is being tried, with what it has put aside of its caller's.
pub(super) struct OpenCall {
    progress: usize,
    function: u32,
    pub site: Site,
    history: History,
    consulted: Callers,
    least_depth: i64,
}

impl Memo {
    pub fn clear(&mut self) {
        self.keys.fill(Default::default());
    }

    pub fn prepare(&mut self, input_len: usize) {
        if self.keys.is_empty() {
            let buckets = (input_len / BYTES_PER_BUCKET).clamp(4, MAX_BUCKETS);
            self.keys
                .resize(buckets.next_power_of_two(), Default::default());
            self.results.resize(self.keys.len(), [None; 2]);
        }
    }

    #[inline(always)]
    fn bucket(&self, progress: usize, function: u32) -> usize {
        let hash =
            ((progress as u64) << 16 | u64::from(function)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> 40) as usize & (self.keys.len() - 1)
    }

    #[inline(always)]
    fn find(&self, progress: usize, function: u32) -> Option<&Outcome> {
        let bucket = self.bucket(progress, function);
        let fits = |key: &Key| key.progress == progress && key.function == function;
        self.results[bucket][self.keys[bucket].iter().position(fits)?].as_ref()
    }

    /// Nothing that starts before `origin` will be asked for again.
    #[inline(always)]
    fn insert(&mut self, key: Key, origin: usize) -> &mut Option<Outcome> {
        let bucket = self.bucket(key.progress, key.function);
        let longest = self.keys[bucket][0];
        let slot = usize::from(longest.length > key.length && longest.progress >= origin);
        self.keys[bucket][slot] = key;
        &mut self.results[bucket][slot]
    }
}

impl<L: Scan> Parser<'_, '_, L> {
    /// Does a call by its result, if that is known. Else the call begins, and [`Self::end_call`] has to follow.
    #[inline(never)]
    pub(crate) fn recall_or_begin(
        &mut self,
        function: u32,
        site: &Site,
    ) -> Option<Result<(), Stop>> {
        let progress = self.position.progress();
        let trials = &mut self.trials;
        if self.position.at < trials.reached
            && let Some(outcome) = trials.memo.find(progress, function)
            && site.follow & !outcome.follow == 0
            && let Some(left) = site.depth.0.checked_sub(outcome.height)
        {
            let least_depth = trials.least_depth.get_mut();
            *least_depth = i64::from(left).min(*least_depth);
            let Some(end) = outcome.end else {
                return Some(Err(Stop));
            };
            if trials.is_racing() {
                trials.history = trials.log.with_call(trials.history, outcome.history);
            }
            self.jump_to(&end);
            return Some(Ok(()));
        }
        trials.calls.push(OpenCall {
            progress,
            function,
            site: *site,
            history: take(&mut trials.history),
            consulted: replace(&mut trials.consulted, Callers::INNERMOST),
            least_depth: trials.least_depth.replace(site.depth.0.into()),
        });
        None
    }

    #[inline(never)]
    pub(crate) fn end_call(&mut self, result: Result<(), Stop>) {
        let call = self.trials.calls.pop().expect("the call has begun");
        let trials = &self.trials;
        let least_depth = trials.least_depth.get();
        if let Some((_, origin)) = trials.origin.as_ref().filter(|_| trials.is_racing())
            && trials.consulted > call.site.callers
            && !trials.is_abandoned()
        {
            let origin = origin.position.progress();
            let length = self.position.progress().saturating_sub(call.progress);
            let key = Key {
                progress: call.progress,
                function: call.function,
                length: u32::try_from(length).unwrap_or(u32::MAX),
            };
            let outcome = Outcome {
                history: trials.history,
                height: call.site.depth.0 - least_depth as u32,
                follow: call.site.follow,
                end: result.ok().map(|()| self.bookmark()),
            };
            *self.trials.memo.insert(key, origin) = Some(outcome);
        }
        let trials = &mut self.trials;
        if trials.is_racing() && result.is_ok() {
            trials.history = trials.log.with_call(call.history, trials.history);
        }
        trials.consulted = trials.consulted.min(call.consulted);
        trials.least_depth.set(least_depth.min(call.least_depth));
    }
}
