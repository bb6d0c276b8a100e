//! Finds by indentation where a closer was lost. The input says so much later, since each block takes
//! the closer of the one around it:
//!
//! ```text
//! 1  function f()        owed: nothing
//! 2    if a then               end
//! 3      g()                   end end
//! 4    h()                     end end      back at the `if`, which is still open: the suspect
//! 5  end                       end end      closes the `if`, but stands under `function`
//! 6  f()                       end          and the error is at the end of the input
//! ```
//!
//! No list says what a closer is. The *owed* tokens are the literals on the shortest way to the end of
//! the input. A line after which one more is owed opens a *block*.
//!
//! A block's *suspect* is its first line that is indented no further than its opener. If the block is
//! closed in line with its opener, that was a matter of style. If its closer stands in line with the
//! block around it, that block inherits the suspect. Those that are left at the error are the result.

use alloc::vec::Vec;

use super::Edit;
use super::race::Race;
use super::site::Site;
use super::tokens::{Reader, Tokens};
use crate::Span;
use crate::lexer::{END, Kind, Lexeme};
use crate::machine::Probe;

/// Input that owes more tokens than this is nested too deeply for its indentation to say anything.
const MAX_OWED: usize = 256;
/// How many tokens may go in with a closer, such as the `;` or the line break that must follow it.
const MAX_INVENTED: usize = 3;
const TAB_WIDTH: usize = 8;
/// How far before an opener the start of its line is looked for.
const MAX_LINE: usize = 256;

/// A place where a block may have been meant to end.
struct Suspect<'p> {
    /// The index of the next token.
    at: usize,
    invent: usize,
    /// The reader after that many invented tokens.
    reader: Reader<'p>,
    /// The index of the first token of the line that gave it away.
    line: usize,
    /// Whether the block's lines were indented before this one. Some styles indent none.
    is_after_body: bool,
}

struct Block<'p> {
    closer: Kind,
    /// That of the opener's line, if it is known.
    indent: Option<usize>,
    has_body: bool,
    suspect: Option<Suspect<'p>>,
}

/// A line that starts with a token.
#[derive(Clone, Copy)]
struct Line {
    /// The index of that token.
    first: usize,
    indent: usize,
}

/// What the search at one error leaves to that at the next, which reads only what follows the edit.
#[derive(Default)]
pub(super) struct Outline {
    /// Those that were open at the error, without their suspects.
    blocks: Vec<Block<'static>>,
    /// That of the error's line.
    indent: Option<usize>,
}

/// Enters an edit for the suspect of each block that is open at the error, the likeliest first.
pub(super) fn enter(race: &mut Race<'_, '_, '_>, outline: &mut Outline) {
    let blocks = open_blocks(race.site, race.tokens, outline).unwrap_or_default();
    outline.blocks = blocks.iter().map(Block::without_suspect).collect();
    let indent = |&token| indent_before(race.tokens.text, token);
    outline.indent = race
        .site
        .tokens
        .iter()
        .rev()
        .find_map(indent)
        .or(outline.indent);

    let mut suspects: Vec<_> = blocks
        .into_iter()
        .rev()
        .filter_map(|block| block.suspect)
        .collect();
    suspects.sort_by_key(|suspect| !suspect.is_after_body);
    for Suspect {
        at, invent, reader, ..
    } in suspects
    {
        let edit = Edit {
            at,
            invent,
            ..Edit::default()
        };
        race.enter(&edit, &reader.probe, reader.place, &[]);
    }
}

/// The outermost first. `None` if there are too many, or none.
fn open_blocks<'p>(
    site: &Site<'p>,
    tokens: &mut Tokens<'_>,
    outline: &Outline,
) -> Option<Vec<Block<'p>>> {
    let text = tokens.text;
    let at_error = owed(&site.at_error().probe, tokens).filter(|owed| !owed.is_empty())?;
    let mut blocks = outline.blocks.iter().map(Block::without_suspect).collect();
    let mut walker = site.walker();
    let mut previous = outline.indent.map(|indent| Line { first: 0, indent });
    for (first, &token) in site.tokens.iter().enumerate() {
        let Some(indent) = indent_before(text, token) else {
            continue;
        };
        let line = Line { first, indent };
        let at = closer_place(&site.tokens, first, text);
        let reader = walker.before(at, tokens);
        pass_line(&mut blocks, previous, &owed(&reader.probe, tokens)?);
        if let Some(block) = blocks.last_mut()
            && block.is_left_by(line, token.kind, previous)
        {
            block.suspect = closed(reader, tokens).map(|(invent, reader)| Suspect {
                at,
                invent,
                reader,
                line: first,
                is_after_body: block.has_body,
            });
        }
        previous = Some(line);
    }
    pass_line(&mut blocks, previous, &at_error);
    Some(blocks)
}

/// Closes and opens blocks, so that they are those `owed` after a line.
fn pass_line(blocks: &mut Vec<Block<'_>>, line: Option<Line>, owed: &[Kind]) {
    let indent = line.map(|line| line.indent);
    let pairs = blocks.iter().zip(owed);
    let kept = pairs
        .take_while(|&(block, &kind)| block.closer == kind)
        .count();
    while blocks.len() > kept
        && let Some(closed) = blocks.pop()
    {
        if let Some(outer) = blocks.last_mut() {
            outer.inherit(closed, indent);
        }
    }
    blocks.extend(owed[kept..].iter().map(|&closer| Block {
        closer,
        indent,
        has_body: false,
        suspect: None,
    }));
}

impl<'p> Block<'p> {
    fn without_suspect<'any>(&self) -> Block<'any> {
        Block {
            closer: self.closer,
            indent: self.indent,
            has_body: self.has_body,
            suspect: None,
        }
    }

    /// Notes a line that stands directly in this block, and tells whether it is the first suspect.
    fn is_left_by(&mut self, line: Line, first: Kind, previous: Option<Line>) -> bool {
        let Some(indent) = self.indent else {
            return false;
        };
        if line.indent > indent {
            // A line such as `else` goes back to the opener only to start another body.
            let middle = previous.filter(|previous| previous.indent == indent);
            self.suspect
                .take_if(|suspect| middle.is_some_and(|middle| middle.first == suspect.line));
            self.has_body |= self.suspect.is_none();
            return false;
        }
        self.suspect.is_none() && (line.indent < indent || first != self.closer)
    }

    /// Takes the suspect of an inner block if that seems to have taken its closer, which is on a line
    /// with this indent.
    fn inherit(&mut self, inner: Self, closer: Option<usize>) {
        let Some(mut suspect) = inner.suspect.filter(|_| closer <= self.indent) else {
            return;
        };
        suspect.is_after_body |= closer < inner.indent;
        let has_better = self.suspect.as_ref().is_some_and(|own| own.is_after_body);
        if suspect.is_after_body && !has_better {
            self.suspect = Some(suspect);
        }
    }
}

/// The literals on the shortest way to the end of the input, the last first.
pub(super) fn owed(probe: &Probe<'_>, tokens: &mut Tokens<'_>) -> Option<Vec<Kind>> {
    let mut probe = probe.clone();
    let mut owed = Vec::new();
    for _ in 0..MAX_OWED {
        tokens.spent += 1;
        let kind = probe.invent().ok()?;
        if kind == END {
            owed.reverse();
            return Some(owed);
        }
        let literal = tokens.grammar.token(kind).literal;
        owed.extend(literal.filter(|text| !is_blank(text)).map(|_| kind));
    }
    None
}

/// The reader after the fewest invented tokens that let the next line start, and their number.
fn closed<'p>(reader: &Reader<'p>, tokens: &mut Tokens<'_>) -> Option<(usize, Reader<'p>)> {
    let mut reader = reader.clone();
    for count in 1..=MAX_INVENTED {
        let kind = reader.probe.invent().ok().filter(|&kind| kind != END)?;
        tokens.insert(&mut reader.place, kind);
        if tokens.goes_on(reader.clone(), 2) {
            return Some((count, reader));
        }
    }
    None
}

/// Where a closer would stand on a line of its own, before the line that starts with the token
/// `first`. Where line breaks are tokens, that is after the first of them.
fn closer_place(tokens: &[Lexeme], first: usize, text: &str) -> usize {
    let is_break = |token: &&Lexeme| is_blank(&text[token.span().range()]);
    let breaks = tokens[..first].iter().rev().take_while(is_break).count();
    first - breaks.saturating_sub(1)
}

/// Whether one of these tokens starts a line that is indented no further than that of an opener before them.
pub(super) fn returns_to(text: &str, opener: Span, tokens: &[Lexeme]) -> bool {
    let mut indents = tokens.iter().filter_map(|&it| indent_before(text, it));
    let before = text.as_bytes().get(..opener.start).unwrap_or_default();
    let before = &before[before.len().saturating_sub(MAX_LINE)..];
    let line = before.rsplit(|byte| b"\r\n".contains(byte)).next();
    let blanks = line.into_iter().flatten().copied();
    let opened_at = width(blanks.take_while(|byte| b" \t".contains(byte)));
    indents.any(|indent| indent <= opened_at)
}

/// The width of the blanks before a token, if it is the first to see on its line.
pub(super) fn indent_before(text: &str, token: Lexeme) -> Option<usize> {
    if is_blank(text.get(token.span().range())?) {
        return None;
    }
    let before = text[..token.start].trim_end_matches([' ', '\t']);
    let blanks = text[before.len()..token.start].bytes();
    let starts_line = before.is_empty() || before.ends_with(['\n', '\r']);
    starts_line.then(|| width(blanks))
}

fn width(blanks: impl Iterator<Item = u8>) -> usize {
    blanks.fold(0, |width, blank| match blank {
        b'\t' => (width + 1).next_multiple_of(TAB_WIDTH),
        _ => width + 1,
    })
}

fn is_blank(text: &str) -> bool {
    text.trim_ascii_start().is_empty()
}
