//! The search for the next record or error, which can stop at any byte and go on later.

use alloc::{boxed::Box, format, vec::Vec};
use core::ops::Range;

use super::MUCH;
use super::buffer::{Buffer, MARGIN, boundary_before};
use super::glance::Glance;
use super::reader::{Reader, Rule, Verdict, Window};
use super::resync::{Passed, Resync};
use crate::explain::Problem;
use crate::lexer::{END, Lexeme, Status};
use crate::machine::Halt;
use crate::{ErrorKind, Span};

const DEFAULT_LIMIT: usize = 64 << 20;

/// All of a stream but its text, which values borrow while this changes.
pub(super) struct Search<'g> {
    pub rule: Rule<'g>,
    pub buffer: Buffer,
    pub limit: usize,
    state: State<'g>,
    /// Whether a record cannot be parsed from its text alone, as with layout or with conditions on what follows a token.
    pub needs_tokens: bool,
    /// Those of the last record, if so.
    pub tokens: Vec<Lexeme>,
    /// No record starts before this offset of the stream, that of the last error, so that text is not read too often.
    floor: usize,
    overruns: Overruns,
    /// For each kind of token, whether a record can start with it.
    starters: Box<[bool]>,
}

enum State<'g> {
    /// Before a record, at which glances have read so many bytes.
    Before(usize),
    /// In a record. After a broken one it is tentative: unless its first token fits, skipping goes on.
    Reading(Box<Reader<'g>>, Option<(Resync<'g>, Passed)>),
    /// An error is held back until its line has come, or its record has ended.
    Failing(Box<Failure<'g>>),
    /// In the rest of a broken record.
    Skipping(Resync<'g>, Option<Passed>),
}

/// Its offsets count from the start of the record's window.
struct Failure<'g> {
    problem: Problem,
    resync: Resync<'g>,
    /// Where the record's first token starts.
    first: usize,
    /// Where the text starts that could not be read.
    error: usize,
    /// How far `resync` has come.
    at: usize,
}

/// The broken records that have read all there is, as with a comment that never closes. If there are many, the next
/// ones get less and less to read, or the time would be quadratic.
#[derive(Default)]
struct Overruns {
    count: usize,
    /// The offset in the stream that the first of them reached.
    end: usize,
}

/// `Range`s are in the text, from the start of a window to the end of what was read in it.
pub(super) enum Found {
    /// A record, with where it starts in its window.
    Read(Range<usize>, usize),
    Error(Range<usize>, Box<Problem>),
}

/// What a search gives.
pub(super) enum Next<'a, V> {
    /// A record that a glance has seen in this window.
    Glanced(V, Range<usize>, Window<'a>),
    Slow(Found),
}

/// How a step of a stream ends.
enum Step {
    Found(Found),
    Again,
    Wait,
}

impl<'g> Search<'g> {
    pub fn new(rule: Rule<'g>, needs_tokens: bool) -> Self {
        let (grammar, first) = (rule.grammar, rule.probe());
        Self {
            rule,
            buffer: Buffer::default(),
            limit: DEFAULT_LIMIT,
            state: State::Before(0),
            // The text of a record lacks what is skipped after it.
            needs_tokens: needs_tokens || grammar.tokens.iter().any(|token| token.gap != 0),
            tokens: Vec::new(),
            floor: 0,
            overruns: Overruns::default(),
            starters: (0..)
                .zip(grammar.tokens)
                .map(|(kind, _)| first.allows(kind))
                .collect(),
        }
    }

    /// The next record or error, and moves past it. `glance` also gets the offset of its window in the stream.
    #[inline(always)]
    pub fn next<'a, V>(
        &mut self,
        text: &'a str,
        glance: impl FnOnce(Window<'a>, usize) -> Glance<V>,
    ) -> Option<Next<'a, V>> {
        if let State::Before(spent) = &mut self.state {
            let spent = core::mem::take(spent);
            let (base, window, is_full) = window(&self.buffer, text, self.limit_now());
            let length = window.text.len();
            if window.start == length && !is_full {
                return None;
            }
            // A record that arrives slowly must not be read again for each piece.
            let glance = match spent <= 8 * length {
                true => glance(window, self.buffer.origin.saturating_add(base)),
                false => Glance::Unsure,
            };
            match glance {
                Glance::Whole { value, end, next }
                    if next.is_none_or(|kind| self.starters[usize::from(kind)])
                        && self.buffer.invalid_before(base + end).is_none() =>
                {
                    self.buffer.move_to(base + end);
                    return Some(Next::Glanced(value, base..base + end, window));
                }
                Glance::Open if !is_full => {
                    self.state = State::Before(spent + length);
                    return None;
                }
                _ => {}
            }
        }
        self.find_slowly(text).map(Next::Slow)
    }

    #[inline(never)]
    fn find_slowly(&mut self, text: &str) -> Option<Found> {
        loop {
            let step = match core::mem::replace(&mut self.state, State::Before(0)) {
                State::Before(_) => self.read(text, self.reader(), None),
                State::Reading(reader, tentative) => self.read(text, reader, tentative),
                State::Failing(failure) => self.fail(text, failure),
                State::Skipping(resync, passed) => self.skip(text, resync, passed),
            };
            match step {
                Step::Found(found) => return Some(found),
                Step::Again => {}
                Step::Wait => return None,
            }
        }
    }

    fn reader(&self) -> Box<Reader<'g>> {
        let mut reader = Box::new(Reader::new(self.rule));
        reader.tokens = self.needs_tokens.then(Vec::new);
        reader
    }

    #[inline]
    fn limit_now(&self) -> usize {
        let Overruns { count, end } = self.overruns;
        match end.checked_sub(self.buffer.origin.saturating_add(self.buffer.start)) {
            Some(left @ 1..) if count > 8 => (left / count * 8).max(4096).min(self.limit),
            _ => self.limit,
        }
    }

    fn read(
        &mut self,
        text: &str,
        mut reader: Box<Reader<'g>>,
        tentative: Option<(Resync<'g>, Passed)>,
    ) -> Step {
        let limit = self.limit_now();
        let (base, window, is_full) = window(&self.buffer, text, limit);
        let (start, length) = (window.start, window.text.len());
        if start == length && !is_full {
            if let Some((resync, passed)) = tentative {
                self.state = State::Skipping(resync, Some(passed));
            }
            return Step::Wait;
        }
        // Skipped text after a broken record may be the rest of it, and so is no further error.
        let invalid = self
            .buffer
            .invalid_before(usize::MAX)
            .filter(|_| tentative.is_none());
        let pause = invalid.map_or(usize::MAX, |invalid| invalid.start - base);
        let (problem, error, has_probe, has_overrun) = match reader.read(window, pause) {
            // Skipped text matters to tests on the token after it, so it is dropped only if there is much of it.
            Verdict::Skipped(end)
                if window.may_grow
                    && !is_full
                    && end <= pause
                    && (end < MUCH || tentative.is_some()) =>
            {
                self.state = State::Reading(reader, tentative);
                return Step::Wait;
            }
            Verdict::Open if !is_full => {
                self.state = State::Reading(reader, tentative);
                return Step::Wait;
            }
            Verdict::Skipped(end) if tentative.is_some() => {
                self.buffer.move_to(base + end);
                return Step::Again;
            }
            Verdict::Skipped(end) => return self.pass(base..base + end).unwrap_or(Step::Again),
            Verdict::Whole(end) => {
                if let (Some(_), Some(span)) = (tentative, reader.span) {
                    self.buffer.move_to(base + span.start);
                }
                self.tokens = reader.tokens.unwrap_or_default();
                self.tokens.push(Lexeme {
                    gap: reader.gap,
                    ..Lexeme::new(END, end, end)
                });
                let record = Step::Found(Found::Read(base..base + end, start));
                return self.pass(base..base + end).unwrap_or(record);
            }
            Verdict::Open => {
                let first = reader.span.map_or(reader.at, |span| span.start);
                let message = format!("this record does not end within {limit} bytes");
                let problem = Problem::new(ErrorKind::TooLarge, (first..first).into(), &message);
                (problem, reader.at, true, true)
            }
            Verdict::Broken(token, Halt::Syntax) => {
                let is_unclosed = matches!(token.status, Status::Unclosed { .. });
                if let (Some((resync, passed)), None) = (tentative, reader.span)
                    && !(token.is_cut_off || is_unclosed)
                    && !(passed == Passed::Terminator
                        && resync.is_new_record(text, base + start, token.span().shifted(base)))
                {
                    self.buffer.move_to(base + token.start);
                    self.state = State::Skipping(resync.after_more(), None);
                    return Step::Again;
                }
                let problem = reader.problem(window.text, token);
                let error = problem.span.start.min(token.start);
                let reach = if is_unclosed || token.is_cut_off {
                    error + 1
                } else {
                    token.end
                };
                let invalid = self.buffer.invalid_before(base + reach);
                let problem = invalid.map_or(problem, |bytes| not_utf8(bytes, base));
                (problem, error, true, is_unclosed || token.is_cut_off)
            }
            Verdict::Broken(token, halt) => {
                let limit = Problem::of_limit(halt, token.span()).expect("a probe runs no action");
                (limit, token.start, false, false)
            }
        };
        if has_overrun {
            let here = self.buffer.origin.saturating_add(base);
            if here + start >= self.overruns.end {
                self.overruns = Overruns {
                    count: 0,
                    end: here.saturating_add(length),
                };
            }
            self.overruns.count += 1;
        }
        let first = reader.span.map_or(error, |span| span.start.min(error));
        self.state = State::Failing(Box::new(Failure {
            problem,
            resync: Resync::new(
                self.rule.grammar,
                &reader,
                has_probe,
                text,
                Span::from(first..reader.at.max(first)).shifted(base),
            ),
            first,
            error,
            at: error,
        }));
        Step::Again
    }

    /// Moves past text that could be read. Gives an error if it is not UTF-8.
    fn pass(&mut self, range: Range<usize>) -> Option<Step> {
        let invalid = self.buffer.invalid_before(range.end);
        self.buffer.move_to(range.end);
        let problem = not_utf8(invalid?, range.start);
        Some(Step::Found(Found::Error(range, Box::new(problem))))
    }

    /// Gives the error once there is enough text to draw it, and to tell whether the record has swallowed others.
    fn fail(&mut self, whole: &str, mut failure: Box<Failure<'g>>) -> Step {
        let base = self.buffer.base(whole);
        let text = &whole[base..];
        let mut passed = None;
        while passed.is_none()
            && (failure.at < failure.error + MARGIN || !text.is_char_boundary(failure.at))
        {
            if failure.at < text.len() {
                passed = failure.resync.pass(whole.as_bytes(), base + failure.at);
                failure.at += 1;
            } else if self.buffer.is_finished {
                break;
            } else {
                self.state = State::Failing(failure);
                return Step::Wait;
            }
        }
        let Failure {
            mut problem,
            resync,
            first,
            error,
            at,
        } = *failure;
        let window = Window {
            text: &text[..at],
            start: first,
            may_grow: passed.is_some() || at >= error + MARGIN,
        };
        let origin = self.buffer.origin.saturating_add(base);
        let after = first.max(self.floor.saturating_sub(origin)).min(error);
        self.floor = origin.saturating_add(error);
        match resync.rewind(self.rule, window, (after, error)) {
            Some(line) => {
                let end = text[..line].trim_end().len();
                if problem.unclosed.is_none() && problem.span.start > end {
                    problem.mistake = Some((end..end).into());
                }
                self.buffer.move_to(base + line);
            }
            None => {
                self.buffer.move_to(base + at);
                self.state = State::Skipping(resync, passed);
            }
        }
        Step::Found(Found::Error(base..base + at, Box::new(problem)))
    }

    /// Drops text up to the next place where a record may start.
    fn skip(&mut self, text: &str, mut resync: Resync<'g>, mut passed: Option<Passed>) -> Step {
        let bytes = text.as_bytes();
        let mut at = self.buffer.start;
        let step = loop {
            let may_start = match passed {
                Some(Passed::Terminator) => Some(true),
                Some(Passed::LineBreak) => resync.may_start_line(&bytes[at..]),
                None => Some(false),
            };
            if let (Some(true), Some(passed)) = (may_start, passed)
                && at < bytes.len()
            {
                self.state = State::Reading(self.reader(), Some((resync, passed)));
                break Step::Again;
            } else if may_start.is_none() || at == bytes.len() {
                self.state = State::Skipping(resync, passed);
                break Step::Wait;
            }
            passed = resync.pass(bytes, at);
            at += 1;
        };
        self.buffer.move_to(at);
        step
    }
}

/// The text that the next record may take, with where it starts in the buffer, and whether the limit has cut it.
#[inline]
fn window<'a>(buffer: &Buffer, text: &'a str, limit: usize) -> (usize, Window<'a>, bool) {
    let base = buffer.base(text);
    let end = boundary_before(text, buffer.start.saturating_add(limit));
    let is_full = end < text.len();
    let window = Window {
        text: &text[base..end],
        start: buffer.start - base,
        may_grow: is_full || !buffer.is_finished,
    };
    (base, window, is_full)
}

fn not_utf8(bytes: Range<usize>, base: usize) -> Problem {
    let span = Span::from(bytes.start - base..bytes.end - base);
    Problem::new(ErrorKind::InvalidToken, span, "this text is not UTF-8")
}
