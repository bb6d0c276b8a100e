//! With layout, one mistake can change tokens far away. This keeps those from being errors too.
//!
//! ```text
//! f(a          The `(` is never closed, so no later line ends with a NEWLINE.
//! b = 1        A forced break before this line makes the lexer forget the bracket.
//!     c = 2    The INDENT is skipped,
//! d = 3        which makes an orphan of the DEDENT here. It is skipped too.
//! ```

use alloc::vec::Vec;
use core::mem::replace;

use super::tokens::Tokens;
use super::{Edit, Plan, Recovery};
use crate::lexer::{END, Kind, Layout, Lexeme, Lexer};

/// Finding each forced break reads the whole input, so their number is fixed.
const MAX_FORCED_BREAKS: usize = 16;

impl Recovery<'_> {
    /// If a bracket is never closed, plans again with layout resumed where its statement seems to end.
    pub(super) fn retry_with_brackets_closed(&mut self, layout: &Layout<'_>) {
        if self.plan.problems.is_empty() {
            return;
        }
        while self.forced_breaks.len() < MAX_FORCED_BREAKS
            && let Some(line) = self.next_forced_break(layout)
        {
            self.forced_breaks.push(line);
        }
        if self.forced_breaks.is_empty() {
            return;
        }

        // The first error stays as `parse_x` reports it, and stands for all that the retry finds before it.
        let retry = Plan::new(self);
        let mut first = replace(&mut self.plan, retry).problems.swap_remove(0);
        let problems = &mut self.plan.problems;
        let covered = problems
            .iter()
            .take_while(|problem| problem.span.start <= first.span.start)
            .count();
        if let Some(retried) = problems.drain(..covered).next() {
            first.advice = retried.advice;
            first.unclosed = retried.unclosed.or(first.unclosed);
        }
        problems.insert(0, first);
    }

    fn next_forced_break(&self, layout: &Layout<'_>) -> Option<usize> {
        let mut lexer = self.lexer();
        let last_forced = self.forced_breaks.last().copied().unwrap_or(0);
        let opener = go_to_unclosed(layout, &mut lexer, last_forced)?;
        first_line_outside(layout, &mut lexer, self.input.text(), opener)
    }
}

/// The outermost bracket from the offset `from` on that is never closed. The lexer is left after it.
fn go_to_unclosed(layout: &Layout<'_>, lexer: &mut Lexer<'_>, from: usize) -> Option<Lexeme> {
    let mut outermost = None;
    let mut open = 0_usize;
    loop {
        let token = lexer.next_token();
        if token.kind == END {
            break;
        } else if token.start < from {
            continue;
        } else if layout.openers.contains(&token.kind) {
            if open == 0 {
                outermost = Some((token, lexer.save()));
            }
            open += 1;
        } else if layout.closers.contains(&token.kind) {
            open = open.saturating_sub(1);
        }
    }
    let (opener, after) = outermost.filter(|_| open > 0)?;
    lexer.resume(after);
    Some(opener)
}

/// The start of the first line that seems to be outside the bracket that the lexer has just read: it
/// is indented no further than the bracket's line, or follows a `:`.
fn first_line_outside(
    layout: &Layout<'_>,
    lexer: &mut Lexer<'_>,
    text: &str,
    opener: Lexeme,
) -> Option<usize> {
    let last_line_start =
        |from: usize, to: usize| text[from..to].rfind(['\n', '\r']).map(|at| from + at + 1);
    let line = &text[last_line_start(0, opener.start).unwrap_or(0)..];
    let indent = line.len() - line.trim_start_matches([' ', '\t']).len();
    let mut previous = opener;
    while previous.kind != END {
        let token = lexer.next_token();
        if let Some(line) = last_line_start(previous.end, token.start) {
            let is_outside = token.start - line <= indent && !layout.closers.contains(&token.kind);
            if is_outside || &text[previous.span().range()] == ":" || token.kind == END {
                return Some(line);
            }
        }
        previous = token;
    }
    None
}

/// Strikes out the dedent of each indent that an edit takes away, and returns their indices.
pub(super) fn strike_orphans(
    layout: &Layout<'_>,
    tokens: &mut Tokens<'_>,
    edit: &Edit,
    added: &[Kind],
) -> Vec<usize> {
    let rise = |kind| isize::from(kind == layout.indent) - isize::from(kind == layout.dedent);
    let skipped = tokens.range(edit.at..edit.end());
    let skipped_rise: isize = skipped.iter().map(|token| rise(token.kind)).sum();
    let added_rise: isize = added.iter().map(|&kind| rise(kind)).sum();
    let lost_indents = usize::try_from(skipped_rise - added_rise).unwrap_or(0);

    let mut orphans = Vec::new();
    // Blocks that start after the edit keep their own dedents.
    let mut depth = 0;
    let mut index = edit.end();
    while orphans.len() < lost_indents
        && let Some(token) = tokens.get(index)
    {
        depth += rise(token.kind);
        if depth < 0 {
            depth = 0;
            tokens.strike_out(index);
            orphans.push(index);
        }
        index += 1;
    }
    orphans
}
