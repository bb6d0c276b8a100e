//! The results of calls, so that ways which make the same call at the same place read its text once.
//!
//! Only a result that holds for every caller is kept: not one for which a race went on past the end of the call.
//! The table is a cache of bounded size. Losing an entry costs time, which `race` keeps count of.

use alloc::vec::Vec;

use super::history::History;
use super::trial::OpenCall;
use super::{Callers, Site, Trials};
use crate::machine::Stop;
use crate::parser::{Bookmark, Depth, Parser, Scan};

/// A call is redone soon after it ends, or else it was long. So a bucket keeps its longest call and its latest.
const MAX_BUCKETS: usize = 512;
/// A short input gets a bucket for so many bytes.
const BYTES_PER_BUCKET: usize = 64;
/// A call that costs less is cheaper to do again.
const MIN_COST: isize = 16;

#[derive(Default)]
pub(super) struct Memo {
    /// Their number is a power of two.
    keys: Vec<[Key; 2]>,
    /// For each of the keys. They lie apart, since most look-ups find nothing.
    outcomes: Vec<Option<Outcome>>,
    /// No call in it starts at this progress or later.
    end: usize,
    /// What the calls have cost that were put in.
    spared: isize,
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
    /// The history before it, and after it.
    ways: [History; 2],
    /// How deep it nests.
    height: u32,
    /// What its caller allowed after it. A caller that allows more might have it find other tokens.
    follow: u64,
}

/// How things stood when a call began.
#[derive(Clone, Copy)]
pub(crate) struct Beginning {
    progress: usize,
    history: History,
    /// See `Parser::cost`.
    cost: isize,
    /// That of its caller.
    least_depth: i64,
}

impl Memo {
    pub fn clear(&mut self) {
        self.keys.fill(Default::default());
        self.end = 0;
    }

    pub fn prepare(&mut self, input_len: usize) {
        if self.keys.is_empty() {
            let buckets = (input_len / BYTES_PER_BUCKET).clamp(4, MAX_BUCKETS);
            self.keys
                .resize(buckets.next_power_of_two(), Default::default());
            self.outcomes.resize(2 * self.keys.len(), None);
        }
    }

    #[inline(always)]
    fn bucket(&self, progress: usize, function: u32) -> usize {
        let hash =
            ((progress as u64) << 16 | u64::from(function)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> 40) as usize & (self.keys.len() - 1)
    }

    #[inline(always)]
    fn find(&self, progress: usize, function: u32) -> Option<usize> {
        let bucket = self.bucket(progress, function);
        let fits = |key: &Key| key.progress == progress && key.function == function;
        Some(2 * bucket + self.keys[bucket].iter().position(fits)?)
    }

    /// Returns the slot for its outcome. Nothing that starts before `origin` will be asked for again.
    #[inline(always)]
    fn insert(&mut self, key: Key, origin: usize) -> usize {
        let bucket = self.bucket(key.progress, key.function);
        let longest = self.keys[bucket][0];
        let slot = usize::from(longest.length > key.length && longest.progress >= origin);
        self.keys[bucket][slot] = key;
        2 * bucket + slot
    }
}

impl<L: Scan> Parser<'_, '_, L> {
    /// Does a call by its result, if that is known. The site is that inside the call.
    #[inline(always)]
    pub(crate) fn recall(&mut self, function: u32, site: Site) -> Option<Result<(), Stop>> {
        if self.position.progress() >= self.trials.memo.end {
            return None;
        }
        let slot = self.trials.memo.find(self.position.progress(), function)?;
        self.use_outcome(slot, site.depth, site.follow)
    }

    #[inline(never)]
    fn use_outcome(&mut self, slot: usize, depth: Depth, follow: u64) -> Option<Result<(), Stop>> {
        let trials = &mut self.trials;
        let outcome = trials.memo.outcomes[slot]
            .as_ref()
            .filter(|it| follow & !it.follow == 0)?;
        let left = depth.0.checked_sub(outcome.height)?;
        let least_depth = trials.least_depth.get_mut();
        *least_depth = i64::from(left).min(*least_depth);
        let Some(end) = outcome.end else {
            return Some(Err(Stop));
        };
        if trials.is_racing() {
            trials.history = trials.log.with_call(trials.history, outcome.ways);
        }
        self.jump_to(&end);
        Some(Ok(()))
    }

    /// [`Self::end_call`] has to follow.
    #[inline(always)]
    pub(crate) fn begin_call(&mut self, depth: Depth) -> Beginning {
        Beginning {
            progress: self.position.progress(),
            history: self.trials.history,
            cost: self.cost(),
            least_depth: self.trials.least_depth.replace(depth.0.into()),
        }
    }

    #[inline(always)]
    pub(crate) fn end_call(
        &mut self,
        function: u32,
        site: Site,
        beginning: &Beginning,
        result: Result<(), Stop>,
    ) {
        if result.is_err() && self.trials.unwinding.is_some() {
            return self.leave_open(function, site, *beginning);
        }
        if self.trials.is_racing() && self.cost() - beginning.cost >= MIN_COST {
            self.keep_outcome(function, &site, beginning, result);
        }
        let least_depth = self.trials.least_depth.get_mut();
        *least_depth = beginning.least_depth.min(*least_depth);
    }

    #[cold]
    fn leave_open(&mut self, function: u32, site: Site, beginning: Beginning) {
        self.trials.calls.push(OpenCall {
            function,
            site,
            beginning,
        });
    }

    /// Grows by about the bytes that are read, but for those in calls that the memo has.
    #[inline(always)]
    fn cost(&self) -> isize {
        self.position.at as isize + self.trials.work - self.trials.memo.spared
    }

    #[inline(never)]
    fn keep_outcome(
        &mut self,
        function: u32,
        site: &Site,
        beginning: &Beginning,
        result: Result<(), Stop>,
    ) {
        let is_for_all_callers =
            site.callers == Callers::NONE || !self.caller(site.callers).is_consulted;
        if !is_for_all_callers || self.trials.is_abandoned() {
            return;
        }
        let length = self.position.progress().saturating_sub(beginning.progress);
        let key = Key {
            progress: beginning.progress,
            function,
            length: u32::try_from(length).unwrap_or(u32::MAX),
        };
        let outcome = Outcome {
            ways: [beginning.history, self.trials.history],
            height: site.depth.0 - self.trials.least_depth.get() as u32,
            follow: site.follow,
            end: result.ok().map(|()| self.bookmark()),
        };
        let cost = self.cost() - beginning.cost;
        let Trials { memo, origin, .. } = &mut self.trials;
        let (_, origin) = origin.as_ref().expect("a race is on");
        let slot = memo.insert(key, origin.position.progress());
        memo.outcomes[slot] = Some(outcome);
        memo.spared += cost;
        memo.end = memo.end.max(key.progress + 1);
    }
}
