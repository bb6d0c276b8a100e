//! Words an edit as advice.

use alloc::string::String;

use super::{Edit, Loss};
use crate::Span;
use crate::explain::{Brackets, Problem, is_misspelt, quote};
use crate::grammar::Grammar;
use crate::lexer::{END, Kind, Lexeme};

/// An edit that skips or adds more tokens than this is panic, and no advice to follow.
const MAX_ADVISED: usize = 3;

/// `added` is what the edit puts in, and `brackets` are those open where it does.
pub(super) fn add(
    problem: &mut Problem,
    grammar: &Grammar<'_>,
    text: &str,
    tokens: &[Lexeme],
    edit: &Edit,
    added: &[Kind],
    brackets: &Brackets,
) {
    let added = if edit.loss == Loss::Nothing {
        &[]
    } else {
        added.strip_suffix(&[END]).unwrap_or(added)
    };
    let skipped = &tokens[edit.at..edit.at + edit.skip];
    problem.unclosed = problem.unclosed.or_else(|| {
        added
            .iter()
            .find_map(|&kind| brackets.closed_by(grammar, kind))
    });
    let is_about_its_text = skipped
        .iter()
        .any(|&token| is_misspelt(grammar, token, &problem.expected));
    let is_guesswork = added.len() > 1
        && added
            .iter()
            .any(|&kind| grammar.token(kind).literal.is_none());
    let spans_lines = matches!(skipped, [first, .., last] if text.get(first.start..last.end).is_some_and(|text| text.contains('\n')));
    if is_about_its_text
        || spans_lines
        || is_guesswork
        || added.len() > MAX_ADVISED
        || skipped.len() > MAX_ADVISED
    {
        return;
    }

    let shown = |advice: &mut String, tokens: &[Lexeme]| {
        let span = Span {
            start: tokens[0].start,
            end: tokens[tokens.len() - 1].end,
        };
        match text
            .get(span.range())
            .filter(|text| !text.trim_ascii().is_empty())
        {
            Some(text) => quote(advice, text, '`'),
            None => advice.push_str(grammar.token(tokens[0].kind).wording()),
        }
    };
    let mut advice = String::new();
    match (skipped, added) {
        ([], []) => return,
        ([], _) => advice.push_str("insert"),
        _ => {
            advice.push_str(if added.is_empty() {
                "remove "
            } else {
                "replace "
            });
            shown(&mut advice, skipped);
            advice.push_str(if added.is_empty() { "" } else { " with" });
        }
    }
    for token in added.iter().map(|&kind| grammar.token(kind)) {
        advice.push(' ');
        match token.literal {
            Some(literal) => quote(&mut advice, literal, '`'),
            None => advice.push_str(token.wording()),
        }
    }
    // An edit that is not at the error has to say where it is.
    if tokens[edit.at].start < problem.span.start {
        advice.push_str(" before ");
        shown(&mut advice, &tokens[edit.at + edit.skip..][..1]);
    }
    problem.advice = Some(advice);
}
