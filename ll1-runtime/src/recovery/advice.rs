//! Words an edit as advice, such as "insert `;`" or "replace `=` with `:` before `x`".

use alloc::string::String;

use crate::explain::{Brackets, Problem, is_misspelt, quote};
use crate::grammar::Grammar;
use crate::lexer::{END, Kind, Lexeme};

/// An edit that skips or adds more tokens than this is panic, and no advice to follow.
const MAX_ADVISED: usize = 3;

/// What an edit does to the tokens.
pub(super) struct Change<'c> {
    pub skipped: &'c [Lexeme],
    pub added: &'c [Kind],
    /// The next token, if the edit is not at the error and so has to say where it is.
    pub before: Option<Lexeme>,
}

/// `brackets` are those that are open where the change is.
pub(super) fn add(
    problem: &mut Problem,
    grammar: &Grammar<'_>,
    text: &str,
    change: &Change<'_>,
    brackets: &Brackets,
) {
    let skipped = change.skipped;
    // The end of the input is not for anyone to type.
    let added = change.added.strip_suffix(&[END]).unwrap_or(change.added);
    let closed = |&kind: &Kind| brackets.closed_by(grammar, kind);
    problem.unclosed = problem.unclosed.or_else(|| added.iter().find_map(closed));

    let adviser = Adviser { grammar, text };
    if adviser.is_worth_saying(skipped, added, &problem.expected) {
        let mut advice = adviser.word(skipped, added);
        if let Some(next) = change.before {
            advice.push_str(" before ");
            adviser.show(&mut advice, &[next]);
        }
        problem.advice = Some(advice);
    }
}

struct Adviser<'a> {
    grammar: &'a Grammar<'a>,
    text: &'a str,
}

impl Adviser<'_> {
    fn is_worth_saying(&self, skipped: &[Lexeme], added: &[Kind], expected: &[Kind]) -> bool {
        let is_small = (1..=MAX_ADVISED).contains(&skipped.len().max(added.len()));
        let is_about_its_text = skipped
            .iter()
            .any(|&token| is_misspelt(self.grammar, token, expected));
        let is_literal = |&kind: &Kind| self.grammar.token(kind).literal.is_some();
        let is_guesswork = added.len() > 1 && !added.iter().all(is_literal);
        let spans_lines = skipped.len() > 1 && self.text_of(skipped).contains('\n');
        is_small && !is_about_its_text && !is_guesswork && !spans_lines
    }

    fn word(&self, skipped: &[Lexeme], added: &[Kind]) -> String {
        let mut advice = String::new();
        if skipped.is_empty() {
            advice.push_str("insert");
        } else if added.is_empty() {
            advice.push_str("remove ");
            self.show(&mut advice, skipped);
        } else {
            advice.push_str("replace ");
            self.show(&mut advice, skipped);
            advice.push_str(" with");
        }
        for token in added.iter().map(|&kind| self.grammar.token(kind)) {
            advice.push(' ');
            match token.literal {
                Some(literal) => quote(&mut advice, literal, '`'),
                None => advice.push_str(token.wording()),
            }
        }
        advice
    }

    /// Quotes some tokens, or names the first if they have nothing to see.
    fn show(&self, advice: &mut String, tokens: &[Lexeme]) {
        let text = self.text_of(tokens);
        if text.trim_ascii().is_empty() {
            advice.push_str(self.grammar.token(tokens[0].kind).wording());
        } else {
            quote(advice, text, '`');
        }
    }

    /// Empty for the user's own tokens.
    fn text_of(&self, tokens: &[Lexeme]) -> &str {
        let range = tokens[0].start..tokens[tokens.len() - 1].end;
        self.text.get(range).unwrap_or_default()
    }
}
