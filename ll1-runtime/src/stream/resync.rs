//! Where the next record starts after a broken one.
//!
//! Tokens are no guide here, since after a lost quote all text is read inside out. Lines and brackets are. Three
//! kinds of place are tried, in this order:
//!
//! ```text
//! a = [1,         A line that the broken record has swallowed. The error is only at the `=` of the second line,
//! b = 2;          but records read from that line get past it. See `rewind`.
//!
//! a = = 1; b = 2; After the *terminator*, the token that would have ended the record, outside brackets and quotes.
//!
//! a = = 1         A later line that is indented no more than the record, if a record can start with its first token.
//! b = 2;
//! ```

use super::buffer::MARGIN;
use super::reader::{Reader, Rule, Verdict, Window, is_break, is_complete, takes};
use crate::grammar::Grammar;
use crate::lexer::{END, Input, Kind, Lexeme, Lexer};
use crate::machine::Probe;
use crate::{Span, line_starts};

/// Looks through the rest of a broken record, a byte at a time.
#[derive(Clone, Copy)]
pub(super) struct Resync<'g> {
    /// A line break of any kind is `"\n"`.
    terminator: Option<&'g str>,
    /// Whether nothing could have followed the terminator.
    is_terminator_final: bool,
    /// That of the record's first line.
    indentation: usize,
    open_brackets: usize,
    quote: Option<u8>,
    is_escaped: bool,
}

/// What has just been passed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Passed {
    Terminator,
    LineBreak,
}

impl<'g> Resync<'g> {
    /// For a reader that has stopped. `first` is the start of its record in `text`. After a limit, its probe is
    /// of no use.
    pub fn new(
        grammar: &'g Grammar<'g>,
        reader: &Reader<'_>,
        has_probe: bool,
        text: &str,
        first: Span,
    ) -> Self {
        let ending = has_probe.then(|| ending(grammar, reader.probe.clone()));
        let (terminator, is_terminator_final) = match ending.flatten() {
            Some((text, is_final)) => (Some(text), is_final),
            // Each line of mere noise is a record.
            None if reader.span.is_none() => (Some("\n"), true),
            None => (None, false),
        };
        Self {
            terminator,
            is_terminator_final,
            indentation: grammar
                .layout
                .as_ref()
                .map_or(indentation_at(text, first), |_| 0),
            open_brackets: reader.brackets.depth(),
            quote: None,
            is_escaped: false,
        }
    }

    /// The same after text that went on with the record where it might have ended, as a block does after its header.
    pub fn after_more(self) -> Self {
        Self {
            is_terminator_final: false,
            ..self
        }
    }

    /// Passes the byte at an offset.
    pub fn pass(&mut self, bytes: &[u8], at: usize) -> Option<Passed> {
        let byte = bytes[at];
        let is_escaped = core::mem::take(&mut self.is_escaped);
        if is_break(byte) {
            self.quote = None;
            // A record must not start between `\r` and `\n`.
            return Some(match self.terminator {
                Some("\n") if byte == b'\n' && self.open_brackets == 0 => Passed::Terminator,
                _ => Passed::LineBreak,
            });
        }
        match (self.quote, byte) {
            (Some(_), _) if is_escaped => {}
            (Some(_), b'\\') => self.is_escaped = true,
            (Some(quote), _) if byte == quote => self.quote = None,
            (Some(_), _) => {}
            (None, b'\'') if bytes[..at].last().is_some_and(u8::is_ascii_alphanumeric) => {}
            (None, b'"' | b'\'') => self.quote = Some(byte),
            (None, b'(' | b'[' | b'{') => self.open_brackets += 1,
            (None, _) => {
                if is_closer(byte) {
                    self.open_brackets = self.open_brackets.saturating_sub(1);
                }
                let ends = |text: &str| bytes[..=at].ends_with(text.as_bytes());
                if self.open_brackets == 0 && self.terminator.is_some_and(ends) {
                    return Some(Passed::Terminator);
                }
            }
        }
        None
    }

    /// Whether a record may start with this line. `None` if too little of it has come.
    pub fn may_start_line(&self, line: &[u8]) -> Option<bool> {
        let mut start = line.iter().take(self.indentation + 1);
        match start.find(|&&byte| !is_blank(byte)) {
            Some(&byte) => Some(!is_break(byte)),
            None => (line.len() > self.indentation).then_some(false),
        }
    }

    /// Whether a token that starts no record is a broken one of its own, rather than more of the last. The
    /// terminator ends at `end`, and only skipped text lies between there and the token.
    pub fn is_new_record(&self, text: &str, end: usize, token: Span) -> bool {
        let is_on_new_line = super::reader::has_line_break(text, end, token.start);
        self.is_terminator_final
            && match is_on_new_line {
                true => indentation_at(text, token) <= self.indentation,
                false => !is_closer(text.as_bytes()[end - 1]),
            }
    }

    /// The first line between two offsets from which records can be read past the error at the second. The
    /// window ends a little after that.
    pub fn rewind(
        &self,
        rule: Rule<'_>,
        window: Window<'_>,
        (after, error): (usize, usize),
    ) -> Option<usize> {
        let text = window.text;
        let last_line = line_starts(text, after..error).next_back()?;
        // Each try may read as far as the error, so only a few do.
        let mut budget = 4 * (error - after);
        line_starts(text, after..error).find(|&line| {
            if budget == 0 && line < last_line
                || self.may_start_line(&text.as_bytes()[line..]) != Some(true)
            {
                return false;
            }
            let mut start = line;
            loop {
                let mut reader = Reader::new(rule);
                let verdict = reader.read(Window { start, ..window }, usize::MAX);
                let reach = if matches!(verdict, Verdict::Open) {
                    text.len()
                } else {
                    reader.at
                };
                budget = budget.saturating_sub(reach - start);
                match verdict {
                    _ if reader.span.is_some_and(|span| span.end > error) => return true,
                    Verdict::Whole(end) | Verdict::Skipped(end) if end < text.len() => start = end,
                    Verdict::Whole(_) | Verdict::Skipped(_) => return true,
                    // A token that the window cuts off.
                    Verdict::Open if reader.at >= last_line => return true,
                    Verdict::Open | Verdict::Broken(..) => return false,
                }
            }
        })
    }
}

/// The text of the last token on the shortest way to finish a record, if that can be found without a lexer, and
/// whether nothing can follow it.
fn ending<'g>(grammar: &'g Grammar<'g>, mut probe: Probe<'_>) -> Option<(&'g str, bool)> {
    let (mut last, mut before_last) = (END, END);
    while !takes(&probe, Lexeme::supposed(END, 0)) {
        (last, before_last) = (probe.invent().ok().filter(|&kind| kind != END)?, last);
    }
    let text = match grammar.token(last).literal {
        _ if last == END => return None,
        // Where an empty line ends a record, as in HTTP, the end of any line does not.
        _ if is_line_break(grammar, last) => (last != before_last).then_some("\n")?,
        Some(text) if text.bytes().all(|byte| byte.is_ascii_punctuation()) => text,
        _ => return None,
    };
    Some((text, is_complete(&probe, grammar)))
}

fn is_line_break(grammar: &Grammar<'_>, kind: Kind) -> bool {
    match (&grammar.layout, grammar.token(kind).literal) {
        (Some(layout), _) => kind == layout.newline,
        (None, Some(text)) => text.ends_with('\n'),
        (None, None) => ["\n", "\r\n"].iter().any(|text| {
            Lexer::new(grammar, Input::Text(text))
                .next_in(&mut |_| true)
                .kind
                == kind
        }),
    }
}

/// That of the line on which a token starts, as far back as a stream keeps text. The blanks may be part of the token.
fn indentation_at(text: &str, token: Span) -> usize {
    let at = token.start;
    let from = at.saturating_sub(MARGIN);
    let line = line_starts(text, from..at).next_back();
    let line = line.or((at < MARGIN).then_some(0)).unwrap_or(at);
    text.as_bytes()[line..token.end]
        .iter()
        .take_while(|&&byte| is_blank(byte))
        .count()
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn is_closer(byte: u8) -> bool {
    matches!(byte, b')' | b']' | b'}')
}
