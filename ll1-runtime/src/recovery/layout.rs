//! With layout, one mistake can change tokens far away. This keeps those from being errors too.

use alloc::vec::Vec;
use core::ops::Range;

use super::Recovery;
use crate::lexer::{BLANK, END, Kind, Layout, Lexeme};

/// Each retry reads the whole input, so their number is fixed.
const MAX_RETRIES: usize = 16;

impl Recovery<'_> {
    /// A bracket that is never closed suspends layout for the rest of the input, so that every later line
    /// would be an error. This tries again with layout resumed where the statement seems to end.
    pub(super) fn retry_with_brackets_closed(&mut self, layout: &Layout<'_>) {
        if self.problems.is_empty() {
            return;
        }
        let mut tokens = self.tokens();
        while let Some(line) =
            line_after_unclosed(layout, self.input.text(), &tokens, &self.forced_breaks)
        {
            self.forced_breaks.push(line);
            tokens = self.tokens();
            if self.forced_breaks.len() == MAX_RETRIES {
                break;
            }
        }
        if self.forced_breaks.is_empty() {
            return;
        }

        // The first error stays as `parse_x` reports it, and stands for all that the retry finds before it.
        self.edits.clear();
        self.orphans.clear();
        let mut first = core::mem::take(&mut self.problems).swap_remove(0);
        self.choose_edits(&mut tokens);
        let covered = self
            .problems
            .iter()
            .take_while(|problem| problem.span.start <= first.span.start)
            .count();
        if let Some(retried) = self.problems.drain(..covered).next() {
            (first.advice, first.unclosed) = (retried.advice, retried.unclosed.or(first.unclosed));
        }
        self.problems.insert(0, first);
    }
}

/// Strikes out the dedent of each indent that an edit takes away, and returns their indices.
pub(super) fn strike_orphans(
    layout: &Layout<'_>,
    tokens: &mut [Lexeme],
    skipped: Range<usize>,
    added: &[Kind],
) -> Vec<usize> {
    let rise = |kind| isize::from(kind == layout.indent) - isize::from(kind == layout.dedent);
    let mut lost = tokens[skipped.clone()]
        .iter()
        .map(|token| rise(token.kind))
        .sum::<isize>()
        - added.iter().map(|&kind| rise(kind)).sum::<isize>();
    let mut orphans = Vec::new();
    let mut depth = 0;
    for (index, token) in tokens.iter_mut().enumerate().skip(skipped.end) {
        if lost <= 0 {
            break;
        }
        depth += rise(token.kind);
        if depth < 0 {
            (token.kind, depth, lost) = (BLANK, 0, lost - 1);
            orphans.push(index);
        }
    }
    orphans
}

/// The start of the first line that seems to be outside the outermost bracket that is still open at the
/// end: it is indented no further than the bracket's line, or follows a `:`. `forced` are such lines
/// found before.
fn line_after_unclosed(
    layout: &Layout<'_>,
    text: &str,
    tokens: &[Lexeme],
    forced: &[usize],
) -> Option<usize> {
    let resumed = forced.last().copied().unwrap_or(0);
    let mut open = Vec::new();
    for (index, token) in tokens
        .iter()
        .enumerate()
        .filter(|(_, token)| token.start >= resumed)
    {
        if layout.openers.contains(&token.kind) {
            open.push(index);
        } else if layout.closers.contains(&token.kind) {
            open.pop();
        }
    }
    let opener = *open.first()?;
    let line_start =
        |from: usize, to: usize| text[from..to].rfind(['\n', '\r']).map(|at| from + at + 1);
    let line = &text[line_start(0, tokens[opener].start).unwrap_or(0)..];
    let indent = line.len() - line.trim_start_matches([' ', '\t']).len();
    tokens[opener..].windows(2).find_map(|pair| {
        let line = line_start(pair[0].end, pair[1].start)?;
        let is_outside = pair[1].start - line <= indent && !layout.closers.contains(&pair[1].kind);
        (is_outside || &text[pair[0].span().range()] == ":" || pair[1].kind == END).then_some(line)
    })
}
