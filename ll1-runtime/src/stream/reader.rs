//! Finds where a record ends, a token at a time, and can wait for more text between any two.
//!
//! This defines what a record is; `glance` is a shortcut to the same answer. A record goes on for as long as it can.
//! It is whole once no token could continue it, or once the next token does not:
//!
//! | `record` | The text so far | Is |
//! |---|---|---|
//! | `NAME "=" sum ";"` | `a = 1;` | whole: nothing can follow, and `;` starts no longer token |
//! | `NAME "=" sum` | `a = 1 ` | open, since `+` may come |
//! | | `a = 1 b ` | whole, up to `1` |
//! | | `a = 1 ) ` | broken: the `)` is on its line, and starts no record |

use alloc::{borrow::Cow, boxed::Box, vec::Vec};

use super::buffer::SUBSTITUTE;
use crate::Span;
use crate::explain::{Brackets, Problem};
use crate::grammar::Grammar;
use crate::lexer::{END, Kind, Lexeme, Lexer, Parked};
use crate::machine::{Halt, Probe};
use crate::question::{Gap, READ};

/// The rule for a record, with the caller's flags.
#[derive(Clone, Copy)]
pub(super) struct Rule<'g> {
    pub grammar: &'g Grammar<'g>,
    pub flags: u64,
    pub entry: usize,
}

impl<'g> Rule<'g> {
    /// The grammar with those flags.
    #[inline(always)]
    pub fn tables(self) -> Cow<'g, Grammar<'g>> {
        let mut tables = Cow::Borrowed(self.grammar);
        if tables.flags != self.flags {
            tables.to_mut().flags = self.flags;
        }
        tables
    }

    pub fn probe(self) -> Probe<'g> {
        Probe::new(self.grammar, self.entry).with_flags(self.flags)
    }
}

/// The text that a record may take. All offsets of a [`Reader`] count from its beginning.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub text: &'a str,
    /// Where the record starts. The character before that is in `text` too.
    pub start: usize,
    /// Whether more may follow.
    pub may_grow: bool,
}

pub(super) enum Verdict {
    /// More text is needed.
    Open,
    /// Up to here there is only skipped text, and a record can be read from here as well.
    Skipped(usize),
    /// The record ends here.
    Whole(usize),
    /// The token that cannot continue it, and why. Unless that is a limit, see [`Reader::problem`].
    Broken(Lexeme, Halt),
}

pub(super) struct Reader<'g> {
    rule: Rule<'g>,
    lexer: Option<Parked>,
    pub probe: Probe<'g>,
    pub brackets: Brackets,
    /// From the start of the first token to the end of the last, leaving out those that are empty.
    pub span: Option<Span>,
    /// The tokens that it has taken, if they are wanted.
    pub tokens: Option<Vec<Lexeme>>,
    /// That of the next token, so far.
    pub gap: Gap,
    /// The token that it could not take, while it is open whether that starts a record.
    refused: Option<Lexeme>,
    /// Reads the text of that token as a new record would.
    next_lexer: Option<Box<Parked>>,
    /// Whether no token can follow those taken, once that has been asked.
    is_complete: Option<bool>,
    /// The last place before the first token from which a record can be read as well.
    skipped: Option<usize>,
    /// How far the lexer has come.
    pub at: usize,
}

impl<'g> Reader<'g> {
    pub fn new(rule: Rule<'g>) -> Self {
        Self {
            rule,
            gap: READ,
            lexer: None,
            probe: rule.probe(),
            brackets: Brackets::default(),
            span: None,
            tokens: None,
            refused: None,
            next_lexer: None,
            is_complete: None,
            skipped: None,
            at: 0,
        }
    }

    /// After `Open`, it goes on in a window with more text. Skipped text before the record is reported as soon as it
    /// has passed `pause`.
    pub fn read(&mut self, window: Window<'_>, pause: usize) -> Verdict {
        let tables = self.rule.tables();
        let mut lexer = match self.lexer.take() {
            Some(lexer) => lexer.with_text(&tables, window.text),
            None => Lexer::starting_at(&tables, window.text, window.start),
        };
        let verdict = self.read_with(&mut lexer, window, pause);
        self.at = lexer.offset();
        self.lexer = Some(lexer.park());
        verdict
    }

    fn read_with(&mut self, lexer: &mut Lexer<'_>, window: Window<'_>, pause: usize) -> Verdict {
        while self.refused.is_none() {
            let next = lexer.next_if_certain(window.may_grow, &mut |kind| self.probe.allows(kind));
            let Some(mut token) = next else {
                let span = self.span;
                return match span {
                    Some(Span { end, .. }) if self.is_closed(window, end) => Verdict::Whole(end),
                    Some(_) => Verdict::Open,
                    None => self.skipped.map_or(Verdict::Open, Verdict::Skipped),
                };
            };
            token.gap |= self.gap;
            if self.rule.grammar.token(token.kind).skip {
                self.gap |= lexer.gap_of(token);
                if self.span.is_none() && lexer.is_as_new() {
                    if token.end > pause {
                        return Verdict::Skipped(token.end);
                    }
                    self.skipped = Some(token.end);
                }
            } else if token.kind == END || !takes(&self.probe, token) {
                self.refused = Some(token);
            } else if let Err(halt) = self.probe.feed(token) {
                return Verdict::Broken(token, halt);
            } else {
                self.take(token);
            }
        }
        self.end_before(window, self.refused.expect("that ends the loop"))
    }

    fn take(&mut self, token: Lexeme) {
        (self.is_complete, self.gap) = (None, READ);
        self.brackets.pass(self.rule.grammar, token);
        if let Some(tokens) = &mut self.tokens {
            tokens.push(token);
        }
        if !token.span().is_empty() {
            self.span.get_or_insert(token.span()).end = token.end;
        }
    }

    fn end_before(&mut self, window: Window<'_>, next: Lexeme) -> Verdict {
        let end = match self.span {
            None if next.kind == END => return Verdict::Skipped(next.end),
            Some(span) if takes(&self.probe, Lexeme::supposed(END, self.gap)) => span.end,
            _ => return Verdict::Broken(next, Halt::Syntax),
        };
        let first = self.rule.probe();
        let tables = self.rule.tables();
        let mut lexer = match self.next_lexer.take() {
            Some(lexer) => lexer.with_text(&tables, window.text),
            None if next.kind == END
                || has_line_break(window.text, end, next.start)
                || first.allows(next.kind)
                || self.is_closed(window, end) =>
            {
                return Verdict::Whole(end);
            }
            // In the first mode, and with other contextual tokens, the same text may be another token.
            None => Lexer::starting_at(&tables, window.text, end),
        };
        loop {
            match lexer.next_if_certain(window.may_grow, &mut |kind| first.allows(kind)) {
                None => break,
                Some(token) if self.rule.grammar.token(token.kind).skip => {}
                Some(token) if token.kind == END || first.allows(token.kind) => {
                    return Verdict::Whole(end);
                }
                Some(_) => return Verdict::Broken(next, Halt::Syntax),
            }
        }
        self.next_lexer = Some(Box::new(lexer.park()));
        Verdict::Open
    }

    /// Whether the record ends with its last token, whatever follows.
    fn is_closed(&mut self, window: Window<'_>, end: usize) -> bool {
        if !*self
            .is_complete
            .get_or_insert_with(|| is_complete(&self.probe, self.rule.grammar))
        {
            return false;
        }
        // In Latin-1, `café` is no name `caf` with something after it.
        !window.text[end..].starts_with(SUBSTITUTE) || {
            let alone = Window {
                text: &window.text[..end],
                may_grow: true,
                ..window
            };
            let verdict = Self::new(self.rule).read(alone, usize::MAX);
            matches!(verdict, Verdict::Whole(_))
        }
    }

    /// Why it could not take a token.
    pub fn problem(&self, text: &str, token: Lexeme) -> Problem {
        Problem::syntax(
            self.rule.grammar,
            text,
            &self.probe.share(),
            &self.brackets,
            token,
        )
    }
}

/// Whether a probe takes the end of the input, and nothing else.
pub(super) fn is_complete(probe: &Probe<'_>, grammar: &Grammar<'_>) -> bool {
    let kinds = grammar.tokens.len();
    // Whatever is skipped before it.
    let takes_end = |gap| takes(probe, Lexeme::supposed(END, READ | gap));
    let gaps = grammar
        .tokens
        .iter()
        .fold(0, |gaps, token| gaps | token.gap);
    (0..=gaps).all(takes_end) && !(END + 1..kinds as Kind).any(|kind| probe.allows(kind))
}

/// A limit is no reason to end a record.
pub(super) fn takes(probe: &Probe<'_>, token: Lexeme) -> bool {
    probe.share().feed(token) != Err(Halt::Syntax)
}

/// Whether a line ends with the token that ends at `end`, or between there and `next`.
#[inline]
pub(super) fn has_line_break(text: &str, end: usize, next: usize) -> bool {
    text.as_bytes()[end - 1..next].iter().copied().any(is_break)
}

#[inline]
pub(super) fn is_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}
