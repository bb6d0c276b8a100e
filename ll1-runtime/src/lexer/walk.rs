//! A DFA on its way through the text, and the questions that it asks there.
//!
//! `$1` is no regular pattern, but three guards let a DFA take it like any other. With `END` captured:
//!
//! ```text
//! \n E N D !
//!   ^            CopyStarts: yes, and the copy will end three bytes on
//!   ^ ^ ^        CopyGoesOn: yes, so the DFA reads any character, and other tokens go on beside it
//!         ^      CopyEnds: yes
//! ```

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use super::delimited::{copy_end, exact_copy_end};
use super::dfa::{DEAD, Dfa, START};
use super::growing::{Growth, Mark};
use super::memo::{BLOCK, Memo};
use super::{Context, Kind, bom_length, byte_at};
use crate::Span;
use crate::lines::starts_line;

/// What a guard state of a DFA asks.
pub enum Guard<'t> {
    /// Whether the text from here on starts with a match.
    Follows(Dfa<'t>),
    /// Whether the parser can take this contextual token.
    Allowed(Kind),
    /// Whether the input starts here, or a line does. If `is_behind`, the place is one character back.
    Start { is_of_line: bool, is_behind: bool },
    /// Whether the text of `$1` stands here. Each `$1` in a DFA is a site of its own.
    CopyStarts { site: u16, case: Case },
    /// Whether a copy that has started goes on past here.
    CopyGoesOn { site: u16 },
    /// Whether one ends here.
    CopyEnds { site: u16 },
}

/// How a copy is compared. It is a pointer so that only a parser that folds case links Unicode's tables.
#[derive(Clone, Copy)]
pub struct Case(fn(&str, usize, &str) -> Option<usize>);

impl Case {
    pub const EXACT: Self = Self(exact_copy_end);
    pub const FOLDED: Self = Self(|text, at, piece| copy_end(text, at, piece, true));
}

/// What a DFA runs on.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub guards: &'a [Guard<'a>],
    pub pass_guards: PassGuards,
    pub text: &'a str,
    /// The text of `$1`.
    pub capture: Span,
}

pub(super) type PassGuards = fn(&mut Walk<'_>, u16, usize, &mut Finder, Context<'_>) -> u16;

pub(super) struct Walk<'a> {
    dfa: &'a Dfa<'a>,
    subject: Subject<'a>,
    /// Never a guard state.
    pub state: u16,
    pub at: usize,
    /// For each site, where the copies of `$1` that have started end, in order.
    copies: Vec<VecDeque<usize>>,
    /// Whether the parser has been asked about a token since this was last cleared.
    pub has_asked_parser: bool,
}

/// Looks for conditions and closers, which end at their first match.
#[derive(Default)]
pub(super) struct Finder {
    memo: Memo,
    /// How far any search has read.
    pub furthest: usize,
    pub growth: Growth,
}

impl<'a> Walk<'a> {
    #[inline]
    pub fn new(
        dfa: &'a Dfa<'a>,
        subject: Subject<'a>,
        at: usize,
        finder: &mut Finder,
        context: Context<'_>,
    ) -> Self {
        let mut walk = Self {
            dfa,
            subject,
            state: START,
            at,
            copies: Vec::new(),
            has_asked_parser: false,
        };
        if dfa.guard(START).is_some() {
            walk.state = (subject.pass_guards)(&mut walk, START, at, finder, context);
        }
        walk
    }

    /// Reads a character, unless it leads nowhere.
    #[inline(always)]
    pub fn step(&mut self, finder: &mut Finder, context: Context<'_>) -> bool {
        let c = match self.subject.text.as_bytes().get(self.at) {
            Some(&byte) if byte.is_ascii() => char::from(byte),
            _ => match self.subject.text[self.at..].chars().next() {
                Some(c) => c,
                None => return false,
            },
        };
        let at = self.at + c.len_utf8();
        let mut state = self.dfa.step(self.state, c);
        if self.dfa.guard(state).is_some() {
            state = (self.subject.pass_guards)(self, state, at, finder, context);
        }
        if state != DEAD {
            (self.state, self.at) = (state, at);
        }
        state != DEAD
    }

    /// Reads on while the state stays as it is, but not into the next block. This is most of a name, a string or a
    /// comment, and no step has to wait for the one before.
    #[inline]
    pub fn stay(&mut self) {
        let (dfa, bytes) = (self.dfa, self.subject.text.as_bytes());
        let limit = (self.at | (BLOCK - 1)).min(bytes.len());
        while self.at < limit && bytes[self.at].is_ascii() {
            let mut state = dfa.step(self.state, bytes[self.at].into());
            if state != self.state
                && let Some(Guard::Follows(condition)) =
                    dfa.guard(state).map(|it| &self.subject.guards[it])
                && let Some(answer) = condition.matches_by(byte_at(bytes, self.at + 1))
            {
                state = dfa.edge(state, answer.into());
            }
            if state != self.state {
                return;
            }
            self.at += 1;
        }
    }

    #[inline]
    pub fn accepts(&self) -> bool {
        self.dfa.accepts(self.state)
    }

    /// Whether the step from `before` entered a block, with nothing but the state deciding what follows.
    #[inline]
    pub fn is_at_landmark(&self, before: usize) -> bool {
        let is_over = |ends: &VecDeque<usize>| ends.back().is_none_or(|&end| end <= self.at);
        self.at / BLOCK != before / BLOCK && self.copies.iter().all(is_over)
    }

    /// Whether it has stopped only for want of text.
    #[inline]
    pub fn is_cut_off(&self) -> bool {
        self.at == self.subject.text.len() && self.dfa.has_edge(self.state)
    }

    /// For a walk at a landmark.
    pub fn mark(&self, best: (u16, usize)) -> Mark {
        let (at, state) = (self.at, self.state.into());
        Mark { at, state, best }
    }

    pub fn dfa_address(&self) -> usize {
        core::ptr::from_ref(self.dfa).addr()
    }

    /// The text of `$1`, as far as it matters to this DFA.
    pub fn capture(&self) -> Span {
        match self.dfa.reads_capture {
            true => self.subject.capture,
            false => Span::default(),
        }
    }

    /// Those of a site that are not yet behind.
    fn copy_ends(&mut self, site: u16, at: usize) -> &mut VecDeque<usize> {
        let site = usize::from(site);
        if self.copies.len() <= site {
            self.copies.resize_with(site + 1, VecDeque::new);
        }
        let ends = &mut self.copies[site];
        while ends.front().is_some_and(|&end| end < at) {
            ends.pop_front();
        }
        ends
    }
}

/// The state that a guard state at `at` leads to, once all its questions are answered.
pub(super) fn pass_guards(
    walk: &mut Walk<'_>,
    mut state: u16,
    at: usize,
    finder: &mut Finder,
    context: Context<'_>,
) -> u16 {
    let subject = walk.subject;
    while let Some(guard) = walk.dfa.guard(state) {
        let answer = match subject.guards[guard] {
            Guard::Follows(ref dfa) => (dfa.matches_by(byte_at(subject.text.as_bytes(), at)))
                .unwrap_or_else(|| finder.first_end(dfa, subject, at).is_some()),
            Guard::Allowed(kind) => {
                walk.has_asked_parser = true;
                context(kind)
            }
            Guard::Start {
                is_of_line,
                is_behind,
            } => {
                let text = subject.text;
                let last = text[..at].chars().next_back().filter(|_| is_behind);
                let at = at - last.map_or(0, char::len_utf8);
                at <= bom_length(text) || is_of_line && starts_line(text.as_bytes(), at)
            }
            Guard::CopyStarts { site, case } => {
                let captured = &subject.text[subject.capture.range()];
                let end = (case.0)(subject.text, at, captured);
                let rest = &subject.text[at..];
                finder.growth.has_hit_end |= end.is_none() && (case.0)(captured, 0, rest).is_some();
                walk.copy_ends(site, at).extend(end);
                end.is_some()
            }
            Guard::CopyGoesOn { site } => walk.copy_ends(site, at).back() > Some(&at),
            Guard::CopyEnds { site } => walk.copy_ends(site, at).front() == Some(&at),
        };
        state = walk.dfa.edge(state, answer.into());
    }
    state
}

impl Finder {
    /// Where the first match that starts at `start` ends.
    pub fn first_end(
        &mut self,
        dfa: &Dfa<'_>,
        subject: Subject<'_>,
        start: usize,
    ) -> Option<usize> {
        // Most text is searched once, and then there is nothing to gain from remembering it.
        let is_repeat = start < self.furthest;
        let trail = self.memo.trail.len();
        let mut walk = Walk::new(dfa, subject, start, self, &mut |_| true);
        let id = (start, walk.dfa_address());
        let mut mark = self.growth.mark_of(id);
        if let Some(mark) = mark {
            (walk.state, walk.at) = (mark.state as u16, mark.at);
        }
        while !walk.accepts() {
            let (before, state) = (walk.at, walk.state);
            if !walk.step(self, &mut |_| true)
                || is_repeat && walk.is_at_landmark(before) && self.memo.jump(&mut walk)
            {
                break;
            }
            if self.growth.wants_mark() && walk.is_at_landmark(before) {
                mark = Some(walk.mark((START, start)));
            }
            if walk.state == state {
                walk.stay();
            }
        }
        self.growth.has_hit_end |= !walk.accepts() && walk.is_cut_off();
        if !self.growth.end(id, mark) && walk.at - start >= BLOCK {
            self.memo.remember(&walk, trail);
        }
        self.memo.trail.truncate(trail);
        self.furthest = self.furthest.max(walk.at);
        walk.accepts().then_some(walk.at)
    }

    /// The end of each match that lies within `span` and starts where it does.
    pub fn all_ends(&mut self, dfa: &Dfa<'_>, subject: Subject<'_>, span: Span) -> Vec<usize> {
        let mut walk = Walk::new(dfa, subject, span.start, self, &mut |_| true);
        let mut ends = Vec::new();
        loop {
            ends.extend(walk.accepts().then_some(walk.at));
            if walk.at == span.end || !walk.step(self, &mut |_| true) {
                return ends;
            }
        }
    }
}
