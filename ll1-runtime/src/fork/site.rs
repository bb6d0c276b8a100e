//! Where an engine stands, in the machine's terms, so that a trial can go on from there.

use alloc::vec::Vec;

use crate::machine::Frame;
use crate::parser::{Depth, Parser, Scan};

/// All that decides how an engine goes on, apart from the input.
#[derive(Clone, Copy)]
pub struct Site {
    /// That of its next instruction.
    pub(super) place: u32,
    pub depth: Depth,
    /// The contextual tokens that can follow its call.
    pub follow: u64,
    pub callers: Callers,
    /// Whether a race has returned to it, so that the result of the call may depend on this caller.
    pub(super) is_consulted: bool,
}

/// The open calls: an index into the parser's list of the sites that they return to. That site names the calls
/// around it in turn. A call that nothing is read after needs no entry.
///
/// A new entry goes just above its caller's, so nothing has to be popped.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Callers(pub(super) u32);

impl Callers {
    pub const NONE: Self = Self(0);
    /// Those of an entry point's rule. See [`Parser::enter`].
    pub const ENTRY: Self = Self(1);
}

impl Site {
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub(crate) fn new(place: usize, depth: Depth, follow: u64, callers: Callers) -> Self {
        Self {
            place: place as u32,
            depth,
            follow,
            callers,
            is_consulted: false,
        }
    }

    /// The site before the instruction with this index.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn at(instruction: usize, depth: Depth, callers: Callers) -> Self {
        Self::new(instruction, depth, 0, callers)
    }

    /// That of a whole call, which has no instruction of its own.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn of_call(depth: Depth, callers: Callers) -> Self {
        Self::at(0, depth, callers)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn with_follow(self, follow: u64) -> Self {
        Self { follow, ..self }
    }

    #[inline(always)]
    pub(crate) fn place(self) -> usize {
        self.place as usize
    }
}

impl<L: Scan> Parser<'_, '_, L> {
    /// Notes where the machine goes on after an entry point's rule.
    #[inline]
    pub fn enter(&mut self, place: usize) {
        self.push_caller(Site::new(place, self.grammar().depth(), 0, Callers::NONE));
    }

    /// The callers inside a call that returns to this site.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push_caller(&mut self, caller: Site) -> Callers {
        self.put_caller(caller.callers, caller)
    }

    /// The same, with the entries up to `kept` left as they are.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn put_caller(&mut self, kept: Callers, caller: Site) -> Callers {
        let index = kept.0 as usize + 1;
        if index >= self.callers.len() {
            self.make_room_for_callers();
        }
        let entry = &mut self.callers[index];
        (entry.place, entry.depth, entry.callers) = (caller.place, caller.depth, caller.callers);
        entry.is_consulted = false;
        if L::HAS_CONTEXT {
            entry.follow = caller.follow;
        }
        Callers(kept.0 + 1)
    }

    #[cold]
    #[inline(never)]
    fn make_room_for_callers(&mut self) {
        let unused = Site::new(0, Depth(0), 0, Callers::NONE);
        self.callers.resize(2 * self.callers.len() + 32, unused);
    }

    /// The site that the innermost of these calls returns to.
    #[inline(always)]
    pub(crate) fn caller(&self, callers: Callers) -> Site {
        self.callers[callers.0 as usize]
    }

    /// The stack that the machine would have at a site, the innermost frame last.
    pub(super) fn frames(&self, mut site: Site) -> Vec<Frame> {
        let mut frames = Vec::new();
        while site.callers != Callers::NONE {
            let caller = self.caller(site.callers);
            // Calls without an entry may have counted towards the depth too.
            let nested = caller.depth.0 - site.depth.0;
            frames.extend((1..nested).map(|_| Frame::new(self.place_of_return(), true)));
            frames.push(Frame::new(caller.place(), nested > 0));
            site = caller;
        }
        frames.reverse();
        frames
    }

    /// A place at which the program does nothing but return.
    #[inline(always)]
    pub(super) fn place_of_return(&self) -> usize {
        self.grammar().code.len() - 1
    }
}
