//! Words an edit as advice, such as "insert `;`" or "insert `end` before `x` on line 7".

use alloc::{
    format,
    string::{String, ToString},
};

use super::{Edit, Loss, is_punctuation};
use crate::explain::{Problem, Quoted, is_malformed, without_article};
use crate::grammar::Grammar;
use crate::lexer::{END, Kind, Lexeme};

/// An edit that skips or adds more tokens than this is panic, and no advice to follow.
const MAX_ADVISED: usize = 3;

/// An edit, and what it did to the tokens.
pub(super) struct Change<'c> {
    pub edit: &'c Edit,
    pub skipped: &'c [Lexeme],
    pub added: &'c [Kind],
    /// The next token, if the edit is not at the error and so has to say where it is.
    pub before: Option<Lexeme>,
}

pub(super) struct Adviser<'a> {
    grammar: &'a Grammar<'a>,
    text: &'a str,
    /// An offset and its line. Edits come in order, so each line break is counted about once.
    counted: (usize, usize),
}

impl<'a> Adviser<'a> {
    pub fn new(grammar: &'a Grammar<'a>, text: &'a str) -> Self {
        Self {
            grammar,
            text,
            counted: (0, 1),
        }
    }

    /// `None` if nobody could follow it.
    pub fn advice(&mut self, problem: &Problem, change: &Change<'_>) -> Option<String> {
        let Change { edit, skipped, .. } = *change;
        // Neither a stand-in nor the end of the input is for anyone to type.
        let added = match edit.loss {
            Loss::Nothing => &[],
            _ => change.added.strip_suffix(&[END]).unwrap_or(change.added),
        };
        let is_about_its_text =
            |&token: &Lexeme| is_malformed(self.grammar, token, &problem.expected);
        let (mut advice, place) = if edit.is_respelling {
            (self.word(skipped, added), skipped[0].start)
        } else if skipped.iter().any(is_about_its_text) {
            return None;
        } else if edit.split.is_some() {
            (
                self.word_runaway(edit.insert.first()?, added),
                skipped[0].start,
            )
        } else if !self.is_worth_saying(skipped, added) {
            return None;
        } else if let Some(next) = change.before {
            let advice = format!(
                "{} before {}",
                self.word(skipped, added),
                self.show(&[next])
            );
            (advice, next.start)
        } else {
            return Some(self.word(skipped, added));
        };
        let between = self.text.get(place..problem.span.start);
        if between.is_some_and(|between| between.contains(['\n', '\r'])) {
            advice += &format!(" on line {}", self.line_of(place));
        }
        Some(advice)
    }

    fn is_worth_saying(&self, skipped: &[Lexeme], added: &[Kind]) -> bool {
        let is_small = (1..=MAX_ADVISED).contains(&skipped.len().max(added.len()));
        let is_literal = |&kind: &Kind| self.grammar.token(kind).literal.is_some();
        // What must follow a closer, such as a line break, is no guess.
        let is_punctuation = |&kind: &Kind| is_punctuation(self.grammar, kind);
        let follows_punctuation = added.iter().rev().skip(1).all(is_punctuation);
        let is_guesswork = !follows_punctuation && !added.iter().all(is_literal);
        let spans_lines = skipped.len() > 1 && self.text_of(skipped).contains(['\n', '\r']);
        is_small && !is_guesswork && !spans_lines
    }

    fn word(&self, skipped: &[Lexeme], added: &[Kind]) -> String {
        let mut advice = match (skipped, added) {
            ([], _) => "insert".into(),
            (_, []) => format!("remove {}", self.show(skipped)),
            _ => format!("replace {} with", self.show(skipped)),
        };
        for token in added.iter().map(|&kind| self.grammar.token(kind)) {
            advice.push(' ');
            match token.visible_text() {
                Some(text) => advice.push_str(&Quoted(text, '`').to_string()),
                None => advice.push_str(&token.shown()),
            }
        }
        advice
    }

    /// `added` starts with the token that ran away. Where that is the text between two quotes, the
    /// closing one comes next.
    fn word_runaway(&self, &kind: &Kind, added: &[Kind]) -> String {
        match added.get(1) {
            Some(&closer) if self.grammar.token(closer).pop => self.word(&[], &[closer]),
            _ => format!(
                "close the {}",
                without_article(&self.grammar.token(kind).shown())
            ),
        }
    }

    /// Quotes some tokens, or names the first if they have nothing to see.
    fn show(&self, tokens: &[Lexeme]) -> String {
        let text = self.text_of(tokens);
        if text.trim_ascii().is_empty() {
            return self.grammar.token(tokens[0].kind).shown().into();
        }
        Quoted(text, '`').to_string()
    }

    /// Empty for the user's own tokens.
    fn text_of(&self, tokens: &[Lexeme]) -> &str {
        let range = tokens[0].start..tokens[tokens.len() - 1].end;
        self.text.get(range).unwrap_or_default()
    }

    fn line_of(&mut self, offset: usize) -> usize {
        let (known, line) = self.counted;
        let breaks = |from: usize, to: usize| crate::line_starts(self.text, from..to).count();
        let line = line + breaks(known, offset) - breaks(offset, known);
        self.counted = (offset, line);
        line
    }
}
