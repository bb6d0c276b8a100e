//! A bracket that is never closed suspends layout for the rest of the input, so that every later line
//! would be an error. Recovery then tries again with layout resumed where the indentation says that
//! the statement has ended.

use alloc::vec::Vec;

use super::Recovery;
use crate::lexer::{END, Layout, Lexeme};

/// Each retry reads the whole input, so their number is fixed.
const MAX_RETRIES: usize = 16;

impl Recovery<'_> {
    pub(super) fn retry_with_brackets_closed(&mut self, layout: &Layout<'_>) {
        if self.problems.is_empty() {
            return;
        }
        let mut tokens = self.tokens();
        while let Some(line) = line_after_unclosed(layout, self.input.text(), &tokens, &self.forced_breaks) {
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
        let mut first = core::mem::take(&mut self.problems).swap_remove(0);
        self.choose_edits(&tokens);
        let covered = self.problems.iter().take_while(|problem| problem.span.start <= first.span.start).count();
        if let Some(retried) = self.problems.drain(..covered).next() {
            (first.advice, first.unclosed) = (retried.advice, retried.unclosed.or(first.unclosed));
        }
        self.problems.insert(0, first);
    }
}

/// The start of the first line that is indented no further than the one with the outermost bracket
/// that is still open at the end. `forced` are such lines found before.
fn line_after_unclosed(layout: &Layout<'_>, text: &str, tokens: &[Lexeme], forced: &[usize]) -> Option<usize> {
    let resumed = forced.last().copied().unwrap_or(0);
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.start >= resumed) {
        if layout.openers.contains(&token.kind) {
            open.push(index);
        } else if layout.closers.contains(&token.kind) {
            open.pop();
        }
    }
    let opener = *open.first()?;
    let line_start = |from: usize, to: usize| text[from..to].rfind(['\n', '\r']).map(|at| from + at + 1);
    let line = &text[line_start(0, tokens[opener].start).unwrap_or(0)..];
    let indent = line.len() - line.trim_start_matches([' ', '\t']).len();
    tokens[opener..].windows(2).find_map(|pair| {
        let line = line_start(pair[0].end, pair[1].start)?;
        let is_outside = pair[1].start - line <= indent && !layout.closers.contains(&pair[1].kind);
        (is_outside || pair[1].kind == END).then_some(line)
    })
}
