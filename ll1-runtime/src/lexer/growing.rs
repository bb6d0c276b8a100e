//! Text that may still grow, as that of a stream does.
//!
//! A lexeme is *certain* if no search for it has come to the end of the text while it could have gone on. One that has
//! leaves a mark, from which it goes on when it is made again in a longer text. So a token that arrives a byte at a time
//! is not read from its start for each.

use alloc::vec::Vec;

use super::layout::{Indentation, Lines};
use super::scanner::{Scanner, Scope};
use super::stacks::Stacks;
use super::{Context, INVALID, Input, Lexeme, Lexer, State, bom_length};
use crate::grammar::Grammar;
use crate::stream::boundary_before;

#[derive(Default)]
pub(super) struct Growth {
    is_stream: bool,
    /// Whether searches leave marks. Only the tables are used then.
    pub is_watched: bool,
    /// Whether more text could have changed the result of a search.
    pub has_hit_end: bool,
    /// Sorted. They last until the lexeme is certain.
    marks: Vec<(SearchId, Mark)>,
}

/// The offset at which a search starts, and the address of its DFA, closer or captures.
pub(super) type SearchId = (usize, usize);

/// A place that a search came to before the end of the text made any difference.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub at: usize,
    /// That of its DFA, how many openers still lack a closer, or the length of a group.
    pub state: usize,
    /// The last accepting state and its offset, in a search for the longest match.
    pub best: (u16, usize),
}

impl Mark {
    pub fn new(at: usize, state: usize) -> Self {
        let best = (0, 0);
        Self { at, state, best }
    }
}

impl Growth {
    #[inline]
    pub fn mark_of(&self, search: SearchId) -> Option<Mark> {
        Some(self.marks[self.index_of(search).ok()?].1)
    }

    #[inline]
    fn index_of(&self, search: SearchId) -> Result<usize, usize> {
        self.marks.binary_search_by_key(&search, |&(id, _)| id)
    }

    /// Whether the lexeme that is being read will be read again, in a longer text.
    #[inline]
    pub fn is_open(&self) -> bool {
        self.is_watched && self.has_hit_end
    }

    /// Whether a search that is under way can note the place that it is at.
    #[inline]
    pub fn wants_mark(&self) -> bool {
        self.is_watched && !self.has_hit_end
    }

    /// The text in which to look for the end of a broken token whose search has stopped at an offset. That look
    /// leaves no mark, so in a stream it is short. `None` if the token may yet turn out to be sound.
    pub fn text_for_error<'a>(&self, text: &'a str, stop: usize) -> Option<&'a str> {
        const REACH: usize = 4096;
        match self.is_stream {
            true if self.is_open() => None,
            true => Some(&text[..boundary_before(text, stop + REACH)]),
            false => Some(text),
        }
    }

    /// Ends a search, with the last place that it noted. Tells whether it will be made again.
    #[inline]
    pub fn end(&mut self, search: SearchId, mark: Option<Mark>) -> bool {
        if let Some(mark) = mark.filter(|_| self.is_watched) {
            self.keep(search, mark);
        }
        self.is_open()
    }

    #[cold]
    fn keep(&mut self, search: SearchId, mark: Mark) {
        match self.index_of(search) {
            Ok(index) => self.marks[index].1 = mark,
            Err(index) => self.marks.insert(index, (search, mark)),
        }
    }
}

/// A lexer while it waits for more text. Unlike one with an input, it can go to another thread.
pub(crate) struct Parked {
    state: State,
    scanner: Scanner,
    modes: Stacks<Scope>,
    skipping_modes: Vec<bool>,
    lines: Lines,
}

impl Parked {
    /// The same lexer on another copy of its text, which may be longer.
    pub fn with_text<'a>(self, grammar: &'a Grammar<'a>, text: &'a str) -> Lexer<'a> {
        Lexer {
            state: self.state,
            scanner: self.scanner,
            modes: self.modes,
            skipping_modes: self.skipping_modes,
            lines: self.lines,
            ..Lexer::new(grammar, Input::Text(text))
        }
    }
}

impl<'a> Lexer<'a> {
    /// A lexer for an input that starts at an offset of a text. What comes before that matters only to anchors.
    #[inline]
    pub fn starting_at(grammar: &'a Grammar<'a>, text: &'a str, at: usize) -> Self {
        let mut lexer = Self::new(grammar, Input::Text(text));
        lexer.state.at = at;
        lexer.state.indentation = Indentation::new(at.max(bom_length(text)));
        lexer
    }

    pub fn park(self) -> Parked {
        Parked {
            state: self.state,
            scanner: self.scanner,
            modes: self.modes,
            skipping_modes: self.skipping_modes,
            lines: self.lines,
        }
    }

    pub fn offset(&self) -> usize {
        self.state.at
    }

    /// Whether a lexer that starts here would give the same lexemes.
    pub fn is_as_new(&self) -> bool {
        match self.grammar.layout {
            Some(_) => self.is_at_line_start(self.state.at),
            None => self.state.modes.is_empty(),
        }
    }

    pub fn has_hit_end(&self) -> bool {
        self.scanner.finder.growth.has_hit_end
    }

    /// The next lexeme, unless more text could make it another one. The lexer then stays where it is.
    pub fn next_if_certain(&mut self, may_grow: bool, context: Context<'_>) -> Option<Lexeme> {
        let growth = &mut self.scanner.finder.growth;
        (growth.is_watched, growth.has_hit_end) = (may_grow, false);
        growth.is_stream = true;
        if !may_grow {
            return Some(self.next_in(context));
        }
        let bytes = self.input.text().as_bytes();
        let has_layout = self.grammar.layout.is_some();
        // Layout reads blanks and line breaks by itself.
        if self.state.at == bytes.len()
            || has_layout && self.lines.blanks_end(bytes, self.state.at) == bytes.len()
        {
            return None;
        }
        let checkpoint = self.checkpoint();
        let before = self.save();
        let lexeme = self.next_in(context);
        let may_be_longer = lexeme.kind == INVALID || has_layout && bytes.ends_with(b"\r");
        let is_certain = !(self.has_hit_end() || lexeme.end == bytes.len() && may_be_longer);
        match is_certain {
            true if lexeme.end > lexeme.start => self.scanner.finder.growth.marks.clear(),
            true => {}
            false => self.resume(before),
        }
        self.forget_since(checkpoint);
        is_certain.then_some(lexeme)
    }
}
