//! The state of one parse, through which every engine reads its tokens.
//!
//! Generated functions call the methods of [`Parser`] directly. The machine reaches the same methods
//! through `source`. So the two can go on with each other's work: see `bailout`.
//!
//! | Module | Adds |
//! |---|---|
//! | `scan` | What a generated scanner tells the parser |
//! | `fused` | Tokens that are scanned only when a choice asks for them |
//! | `outlined` | The same without inlining |
//! | `slow_path` | Tokens that only the lexer can read |
//! | `context` | Contextual tokens |
//! | `record` | A start and an end within the text, for streams |
//! | `output` | The functions that build a tree, or only recognise |
//! | `items`, `resume` | What recovery and documents need |
//!
//! Nothing here is inlined in a debug build, where it would only add to the frames.

mod bailout;
mod context;
mod fused;
mod items;
mod outlined;
mod output;
mod pending;
mod record;
mod resume;
mod scan;
mod slow_path;
mod source;
mod stack;

use alloc::{boxed::Box, vec::Vec};

pub use output::{Output, Recogniser};
pub use pending::Pending;
pub use scan::{Interpreted, Scan};
pub(crate) use source::ForMachine;
pub use stack::fill_frame;

use crate::fork::{Site, Trials};
use crate::grammar::Grammar;
use crate::lexer::{Input, Kind, Lexeme, Lexer, State, UNKNOWN};
use crate::machine::{Probe, Stop};
use crate::question::{Gap, Question, READ, answer};
use crate::{Span, Spanned};
use stack::StackLimit;

/// The most tokens that wait for the parser to learn which actions come before them.
pub const MAX_HELD: usize = 8;

/// `'input` is the lifetime of the text that values borrow, and `'a` that of the tables and the input.
pub struct Parser<'input, 'a, L: Scan> {
    text: &'input str,
    pub(crate) input: Input<'a>,
    pub(crate) position: Position,
    /// The contextual tokens that can come after the token that is taken next.
    allowed_after: u64,
    /// Whether a contextual token has been refused since this was cleared.
    pub(crate) has_refused: bool,
    /// Unlike `Self::grammar`, it has the caller's flags.
    pub(crate) tables: &'a Grammar<'a>,
    /// Made when it is first needed.
    lexer: Option<Lexer<'a>>,
    /// For a tree: skipped text that has no leaf yet. Plain runs of blanks are left out.
    pub(crate) trivia: Vec<Lexeme>,
    pub(crate) keeps_trivia: bool,
    /// How many bytes matchers have read before they left a token to the tables.
    wasted: usize,
    stack_limit: StackLimit,
    held: [Taken<'input>; MAX_HELD],
    held_count: usize,
    /// Where each open call goes on, as far as forks and contextual tokens need to know.
    pub(crate) callers: Vec<Site>,
    pub(crate) trials: Trials,
    /// Follows all readings where trials give up.
    pub(crate) probe: Option<Box<Probe<'a>>>,
    /// The offset and the function of each item that has failed. See `items`.
    pub(crate) failures: Vec<(usize, u32)>,
    pub(crate) effort: Effort,
    pub(crate) cause: Cause<L::Failure>,
    /// Whether the input may go on after the entry point's rule.
    is_record: bool,
    /// The offset of the text in a stream. The spans that actions get count from the start of that.
    origin: usize,
    /// The furthest offset at which a fork has looked for a token.
    pub(crate) looked: usize,
}

/// Where the parser stands, and what it knows of the next token.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    /// Where the next token starts.
    pub at: usize,
    /// Where the last token that was not empty ended.
    pub last_end: usize,
    /// The token that was last looked at, so that a rule and the one it calls need not both scan it.
    peeked_at: usize,
    peeked_end: usize,
    peeked_kind: Kind,
    /// Which of the user's own tokens that is.
    peeked_index: u32,
    /// The first byte of the next token.
    byte: u8,
    /// The skips before it, if any test asks.
    gap: Gap,
    /// Whether the next token is the peeked one, whatever the text there. See `slow_path`.
    is_on_slow_path: bool,
    /// How many brackets of `layout` are open.
    open_brackets: usize,
    /// How many empty tokens, such as dedents, have been taken.
    empties: usize,
    /// The contextual tokens that the next one can be.
    allowed: u64,
}

/// A place that the parser can go back or forward to.
#[derive(Clone, Copy)]
pub(crate) struct Bookmark {
    pub position: Position,
    /// Only if tokens take the slow path.
    lexer: Option<State>,
}

/// Counts what a parse did other than read each token once in its own engine. Tests hold it low.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effort {
    /// The calls that generated code left to the machine.
    pub bailouts: usize,
    /// The bytes that trials read, beyond reading the input once.
    pub bytes_tried: usize,
    /// The tokens for which all readings were followed.
    pub tokens_followed: usize,
    /// The tokens and pieces of skipped text that recovery went through.
    pub tokens_repaired: usize,
    /// The bytes whose part of the tree a document kept.
    pub bytes_reused: usize,
}

/// How many more calls may nest.
#[derive(Clone, Copy)]
pub struct Depth(pub(crate) u32);

impl Depth {
    /// The depth for a call that counts towards `max_depth`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn nested(self) -> Result<Self, Stop> {
        self.0.checked_sub(1).map(Self).ok_or(Stop)
    }
}

/// Why a parser stopped.
pub(crate) enum Cause<E> {
    /// Something that the machine finds again.
    Input,
    Action(Span, E),
    /// A value that ends here is past `max_height`.
    TooTall(usize),
}

/// A token that the parser took.
#[derive(Clone, Copy, Default)]
pub struct Taken<'input> {
    pub(crate) input: &'input str,
    pub(crate) span: Span,
    /// Which of the user's own tokens it is, and its kind. Fused code, which reads text, needs neither.
    pub(crate) index: u32,
    pub(crate) kind: Kind,
}

impl<'input> Taken<'input> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn text(self) -> &'input str {
        self.input
            .get(self.span.start..self.span.end)
            .unwrap_or_default()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(input: &'input str, token: Lexeme) -> Self {
        Self {
            input,
            span: token.span(),
            index: token.index,
            kind: token.kind,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lexeme(self) -> Lexeme {
        Lexeme {
            index: self.index,
            ..Lexeme::new(self.kind, self.span.start, self.span.end)
        }
    }
}

impl Position {
    /// Grows with each token that is taken.
    #[inline(always)]
    pub fn progress(&self) -> usize {
        self.at + self.empties
    }
}

impl<'input, 'a, L: Scan> Parser<'input, 'a, L> {
    /// A parser before the first token of an entry point. `text` is that of `input`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(tables: &'a Grammar<'a>, entry: usize, input: Input<'a>, text: &'input str) -> Self {
        let mut parser = Self::before_start(tables, input, text);
        parser.begin(entry);
        parser
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn before_start(
        tables: &'a Grammar<'a>,
        input: Input<'a>,
        text: &'input str,
    ) -> Self {
        Self {
            text,
            input,
            position: Self::first_position(),
            allowed_after: 0,
            has_refused: false,
            tables,
            lexer: None,
            trivia: Vec::new(),
            keeps_trivia: false,
            wasted: 0,
            stack_limit: StackLimit::from_here(tables.max_depth),
            held: Default::default(),
            held_count: 0,
            callers: Vec::new(),
            trials: Trials::default(),
            probe: None,
            failures: Vec::new(),
            effort: Effort::default(),
            cause: Cause::Input,
            is_record: false,
            origin: 0,
            looked: 0,
        }
    }

    /// A parser that notes skipped text. It has yet to begin.
    pub(crate) fn for_tree(tables: &'a Grammar<'a>, input: Input<'a>, text: &'input str) -> Self {
        let mut parser = Self::before_start(tables, input, text);
        parser.keeps_trivia = true;
        parser
    }

    #[inline(always)]
    fn first_position() -> Position {
        Position {
            at: 0,
            last_end: 0,
            peeked_at: usize::MAX,
            peeked_end: 0,
            peeked_kind: UNKNOWN,
            peeked_index: 0,
            byte: 0,
            gap: 0,
            is_on_slow_path: false,
            open_brackets: 0,
            empties: 0,
            allowed: 0,
        }
    }

    /// A constant, unless the grammar is interpreted.
    #[inline(always)]
    pub(crate) fn grammar(&self) -> &'a Grammar<'a> {
        L::GRAMMAR.unwrap_or(self.tables)
    }

    #[inline]
    fn lexer(&mut self) -> &mut Lexer<'a> {
        if self.lexer.is_none() {
            self.make_lexer();
        }
        self.lexer.as_mut().expect("it has been made")
    }

    #[cold]
    fn make_lexer(&mut self) {
        self.lexer = Some(Lexer::new(self.tables, self.input));
    }

    pub(crate) fn input_len(&self) -> usize {
        self.input.len()
    }

    #[inline(always)]
    pub(crate) fn bookmark(&mut self) -> Bookmark {
        Bookmark {
            position: self.position,
            lexer: L::HAS_SLOW_PATH.then(|| self.lexer().save()),
        }
    }

    #[inline(always)]
    pub(crate) fn go_to(&mut self, bookmark: &Bookmark) {
        self.looked = self.looked.max(self.position.at);
        self.position = bookmark.position;
        if let Some(state) = bookmark.lexer.filter(|_| L::HAS_SLOW_PATH) {
            self.lexer().resume(state);
        }
    }

    /// Where a node that begins now starts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn start(&mut self) -> usize {
        self.pull();
        self.position.at
    }

    /// The same while tokens are held.
    #[inline]
    pub fn start_of_held(&self) -> usize {
        self.held[0].span.start
    }

    /// The span of the node that began at `start` and ends here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn span(&self, start: usize) -> Span {
        Span::of_node(start, self.position.last_end).shifted(self.origin)
    }

    /// Takes a token with `take`, but lets spans end before it until it is released.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn hold(
        &mut self,
        take: impl FnOnce(&mut Self) -> Result<Taken<'input>, Stop>,
    ) -> Result<(), Stop> {
        let last_end = self.position.last_end;
        self.held[self.held_count] = take(self)?;
        self.held_count += 1;
        self.position.last_end = last_end;
        Ok(())
    }

    #[inline]
    pub fn release(&mut self) -> Taken<'input> {
        let token = self.held[0];
        self.held_count -= 1;
        if self.held_count > 0 {
            self.held.copy_within(1.., 0);
        }
        if !token.span.is_empty() {
            self.position.last_end = token.span.end;
        }
        token
    }

    /// Answers a question about the next token's gap, or about the caller's flags.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn ask(&self, question: Question) -> bool {
        answer(question.into(), self.position.gap | READ, self.tables.flags) == Some(true)
    }

    /// The next token fits no alternative.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fail<T>(&self) -> Result<T, Stop> {
        Err(Stop)
    }

    /// Passes on the value of an action that can fail.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check<T>(&mut self, result: Result<T, L::Failure>, start: usize) -> Result<T, Stop> {
        result.map_err(|error| self.action_failed(error, self.span(start)))
    }

    /// The same for an action that gives its error a span.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_spanned<T>(&mut self, result: Result<T, Spanned<L::Failure>>) -> Result<T, Stop> {
        result.map_err(|error| self.action_failed(error.value, error.span))
    }

    #[cold]
    pub fn too_tall(&mut self) -> Stop {
        self.cause = Cause::TooTall(self.position.last_end);
        Stop
    }

    #[cold]
    fn action_failed(&mut self, error: L::Failure, span: Span) -> Stop {
        self.cause = Cause::Action(span, error);
        Stop
    }
}

/// The place of a state that takes a minimum precedence.
#[must_use]
#[inline]
pub fn at_level(places: &[usize], minimum: u32) -> usize {
    places[minimum as usize]
}
