//! The tokens after an edit. They cannot be made beforehand, since an edit changes them:
//!
//! ```text
//! a = "x;⏎b = c;       a = " x; ⏎ …            in a string's mode, the line break is no token
//! insert `"` `;`       a = " x; (") (;) b …    and now it is skipped
//! ```
//!
//! So each edit that is tried has a [`Place`] of its own, and [`Tokens::next`] lexes on from that.

use alloc::vec::Vec;

use crate::grammar::Grammar;
use crate::lexer::{Checkpoint, END, Input, Kind, Lexeme, Lexer, Snapshot, State, Status};
use crate::machine::{Halt, Probe};

/// Scanning this many bytes costs about as much as feeding a token.
const BYTES_PER_STEP: usize = 16;

/// The lexer, and a count of the work that is done with it.
pub(super) struct Tokens<'a> {
    pub grammar: &'a Grammar<'a>,
    /// Empty for the user's own tokens.
    pub text: &'a str,
    lexer: Lexer<'a>,
    /// How many tokens were read or put in, with long ones counted as several.
    pub spent: u64,
}

/// A place between two tokens, before any skipped text.
#[derive(Clone, Copy)]
pub(super) struct Place {
    state: State,
    /// How many empty tokens, such as dedents, were read at this offset.
    empties: usize,
    blocks: Blocks,
}

/// With layout: the blocks that the lexer has open and the parser has not. Their dedents are
/// *orphans*, and are passed over.
///
/// ```text
/// b = 1
///     c = 2    An edit skips the INDENT,
/// d = 3        which makes an orphan of the DEDENT here.
/// ```
#[derive(Clone, Copy, Default, PartialEq)]
struct Blocks {
    /// A bit for each of the lexer's blocks, the innermost lowest. One that is shifted out only costs
    /// a further error.
    orphans: u64,
    /// How many more blocks the edit in progress has taken from the parser than it has given.
    lost: isize,
}

/// The parser and the lexer at one place.
#[derive(Clone)]
pub(super) struct Reader<'p> {
    pub probe: Probe<'p>,
    pub place: Place,
}

/// Some tokens that an edit may skip.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    /// The index of the first.
    pub at: usize,
    pub length: usize,
    /// The places before and after them.
    pub start: Place,
    pub end: Place,
}

impl<'a> Tokens<'a> {
    /// Also returns the start of the input.
    pub fn new(grammar: &'a Grammar<'a>, input: Input<'a>) -> (Self, Place) {
        let mut lexer = Lexer::new(grammar, input);
        let start = Place {
            state: lexer.save(),
            empties: 0,
            blocks: Blocks::default(),
        };
        let tokens = Self {
            grammar,
            text: input.text(),
            lexer,
            spent: 0,
        };
        (tokens, start)
    }

    pub fn place_at(&mut self, lexer: &Snapshot) -> Place {
        self.lexer.restore(lexer);
        Place {
            state: self.lexer.save(),
            empties: 0,
            blocks: Blocks::default(),
        }
    }

    pub fn snapshot(&mut self, place: Place) -> Snapshot {
        self.lexer.resume(place.state);
        self.lexer.snapshot()
    }

    /// Moves a place past its next token, which is for `probe` to take. What lies before that token
    /// goes to `passed`.
    pub fn next(
        &mut self,
        place: &mut Place,
        probe: &Probe<'_>,
        passed: impl FnMut(Lexeme),
    ) -> Lexeme {
        place.blocks.end_edit();
        self.lex(place, probe, passed)
    }

    /// The same for a token that an edit skips.
    pub fn skip(
        &mut self,
        place: &mut Place,
        probe: &Probe<'_>,
        passed: impl FnMut(Lexeme),
    ) -> Lexeme {
        let token = self.lex(place, probe, passed);
        place.blocks.lost += self.rise(token.kind);
        token
    }

    /// Lets a token that an edit adds change the lexer as a real one would.
    pub fn insert(&mut self, place: &mut Place, kind: Kind) {
        self.spent += 1;
        place.state = self.lexer.after_inserted(place.state, kind);
        place.blocks.lost -= self.rise(kind);
    }

    /// The place `after` some skipped tokens, with the modes and brackets that were open `before` them.
    pub fn with_modes_undone(&self, before: Place, after: Place) -> Place {
        Place {
            state: self.lexer.after_removed(before.state, after.state),
            ..after
        }
    }

    /// Lexes the next token and feeds it. Returns it, and whether it was taken.
    pub fn advance(&mut self, reader: &mut Reader<'_>) -> (Lexeme, Result<(), Halt>) {
        let token = self.next(&mut reader.place, &reader.probe, drop);
        (token, reader.probe.feed(token))
    }

    /// Whether a reader takes this many more tokens, or all that are left.
    pub fn goes_on(&mut self, mut reader: Reader<'_>, count: usize) -> bool {
        for _ in 0..count {
            match self.advance(&mut reader) {
                (_, Err(_)) => return false,
                (token, Ok(())) if token.kind == END => break,
                _ => {}
            }
        }
        true
    }

    /// Adds the next token to a cut and returns it, unless it is the end of the input. `probe` is the
    /// machine before the cut.
    pub fn lengthen(&mut self, cut: &mut Cut, probe: &Probe<'_>) -> Option<Lexeme> {
        let token = self.skip(&mut cut.end, probe, drop);
        cut.length += 1;
        (token.kind != END).then_some(token)
    }

    /// Whether the same tokens follow both places.
    pub fn are_alike(&self, one: &Place, other: &Place) -> bool {
        one.blocks == other.blocks && self.lexer.are_alike(one.state, other.state)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        self.lexer.checkpoint()
    }

    /// Promises that no place that was reached since the checkpoint will be used again.
    pub fn forget_since(&mut self, checkpoint: Checkpoint) {
        self.lexer.forget_since(checkpoint);
    }

    /// All of recovery lexes here, with the parser that waits for the token in hand.
    fn lex(
        &mut self,
        place: &mut Place,
        probe: &Probe<'_>,
        mut passed: impl FnMut(Lexeme),
    ) -> Lexeme {
        self.lexer.resume(place.state);
        let token = loop {
            let token = probe.next_token(&mut self.lexer, &mut passed);
            if !place.blocks.is_orphan(self.rise(token.kind)) {
                break token;
            }
            passed(token.with(Status::Skipped));
        };
        let start = place.state.progress();
        place.state = self.lexer.save();
        let length = place.state.progress() - start;
        place.empties = if length == 0 { place.empties + 1 } else { 0 };
        self.spent += 1 + (length / BYTES_PER_STEP) as u64;
        token
    }

    /// 1 for an indent, and -1 for a dedent.
    fn rise(&self, kind: Kind) -> isize {
        self.grammar.layout.as_ref().map_or(0, |layout| {
            isize::from(kind == layout.indent) - isize::from(kind == layout.dedent)
        })
    }
}

impl Place {
    /// Grows with each token that is read, and compares places that different edits led to.
    pub fn progress(&self) -> (usize, usize) {
        (self.offset(), self.empties)
    }

    /// In the text. With the user's own tokens it is an index.
    pub fn offset(&self) -> usize {
        self.state.progress()
    }

    /// Ends the token that was just skipped at an offset inside it.
    pub fn move_back_to(&mut self, offset: usize) {
        self.state = self.state.moved_to(offset);
    }
}

impl Cut {
    /// No tokens yet, before the one with this index.
    pub fn empty(at: usize, place: Place) -> Self {
        Self {
            at,
            length: 0,
            start: place,
            end: place,
        }
    }
}

impl Blocks {
    /// Follows a token of the lexer, and tells whether it is the dedent of an orphan.
    fn is_orphan(&mut self, rise: isize) -> bool {
        let is_orphan = rise < 0 && self.orphans & 1 == 1;
        match rise {
            1 => self.orphans <<= 1,
            -1 => self.orphans >>= 1,
            _ => {}
        }
        is_orphan
    }

    /// The blocks that an edit took away are the innermost that the parser still had.
    fn end_edit(&mut self) {
        for _ in 0..core::mem::take(&mut self.lost) {
            self.orphans |= self.orphans.wrapping_add(1);
        }
    }
}

impl Reader<'_> {
    /// Whether the machine could go on from here by itself.
    pub fn is_settled(&self) -> bool {
        self.probe.is_settled() && self.place.blocks == Blocks::default()
    }

    /// A copy whose own clones are cheap. See [`Probe::share`].
    pub fn share(&self) -> Reader<'_> {
        Reader {
            probe: self.probe.share(),
            place: self.place,
        }
    }
}

/// The first tokens of the shortest way to the end of the input, each with the machine after it.
pub(super) fn completion<'p>(probe: &Probe<'p>, max_length: usize) -> Vec<(Kind, Probe<'p>)> {
    let mut probe = probe.clone();
    let next = || {
        let kind = probe.invent().ok().filter(|&kind| kind != END)?;
        Some((kind, probe.clone()))
    };
    core::iter::from_fn(next).take(max_length).collect()
}
