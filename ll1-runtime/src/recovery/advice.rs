//! Words an edit as advice, such as "insert `;`" or "insert `end` before `x` on line 7", and gives it
//! as a [`Repair`] of the text.

use alloc::{
    borrow::Cow,
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::cell::OnceCell;

use super::doubts::{Doubt, MAX_ADVISED};
use super::look_alikes::straight;
use super::typing::{Shape, spaced};
use super::{Edit, Guess, Loss, is_punctuation};
use crate::explain::{Problem, Quoted, is_malformed, without_article};
use crate::grammar::Grammar;
use crate::lexer::{END, Kind, Lexeme, Status, spellings};
use crate::{Repair, Span};

const BREAKS: [char; 2] = ['\n', '\r'];

/// An edit, and what it did to the tokens.
pub(super) struct Change<'c> {
    pub edit: &'c Edit,
    pub doubt: Option<&'c Doubt>,
    pub skipped: &'c [Lexeme],
    pub added: &'c [Kind],
    /// The skipped text. If there is none, the end of the token before it.
    pub span: Span,
    /// The token after it.
    pub next: Lexeme,
    /// Whether the edit starts before the error, and so has to say where it is.
    pub is_early: bool,
}

pub(super) struct Adviser<'a> {
    grammar: &'a Grammar<'a>,
    /// Empty for the user's own tokens.
    text: &'a str,
    /// An offset and its line. Edits come in order, so each line break is counted about once.
    counted: (usize, usize),
    spellings: OnceCell<Vec<Option<String>>>,
}

impl<'a> Adviser<'a> {
    pub fn new(grammar: &'a Grammar<'a>, text: &'a str) -> Self {
        Self {
            grammar,
            text,
            counted: (0, 1),
            spellings: OnceCell::new(),
        }
    }

    /// Gives a problem its advice and its repair, unless nobody could follow them.
    pub fn advise(&mut self, problem: &mut Problem, mut change: Change<'_>) {
        // Neither a fallback nor the end of the input is for anyone to type.
        change.added = match change.edit.loss {
            Loss::Nothing => &[],
            _ => change.added.strip_suffix(&[END]).unwrap_or(change.added),
        };
        let Change {
            edit,
            skipped,
            added,
            span,
            ..
        } = change;
        let is_about_its_text =
            |&token: &Lexeme| is_malformed(self.grammar, token, &problem.expected);
        let (mut advice, repair, place) = if let Some(&Doubt::Chain {
            earlier,
            has_brackets,
        }) = change.doubt
        {
            (
                self.word_chain(earlier, problem.span, has_brackets),
                None,
                None,
            )
        } else if edit.guess == Guess::Quotes {
            let (advice, repair) = self.straighten(span);
            (advice, Some(repair), None)
        } else if edit.guess != Guess::Parses {
            (self.word(&change), self.repair(&change), Some(span.start))
        } else if skipped.iter().any(is_about_its_text) {
            // The message says all that there is to say.
            let is_open =
                |it: &Lexeme| Some(it.status) == added.first().copied().map(Status::Unterminated);
            if skipped.iter().all(is_open) {
                problem.repair = self.close_string(&change);
            }
            return;
        } else if edit.split.is_some() && !edit.insert.is_empty() {
            let advice = self.word_runaway(added);
            (advice, self.close_string(&change), Some(span.start))
        } else if edit.split.is_some() || !self.is_worth_saying(&change) {
            return;
        } else if change.is_early {
            let advice = format!(
                "{} before {}",
                self.word(&change),
                self.show(&[change.next])
            );
            (advice, self.repair(&change), Some(change.next.start))
        } else {
            (self.word(&change), self.repair(&change), None)
        };
        if let Some(place) = place.filter(|&place| self.has_break(place, problem.span.start)) {
            advice += &format!(" on line {}", self.line_of(place));
        }
        let mistake = match repair.as_ref().map(Repair::edits) {
            Some([edit]) if edit.text.starts_with(BREAKS) => span,
            Some([edit, ..]) => edit.span,
            _ => span,
        };
        problem.mistake = self
            .has_break(mistake.end, problem.span.start)
            .then_some(mistake);
        problem.advice = Some(advice);
        problem.repair = repair;
    }

    fn is_worth_saying(&self, change: &Change<'_>) -> bool {
        let Change { skipped, added, .. } = *change;
        let is_small = (1..=MAX_ADVISED).contains(&skipped.len().max(added.len()));
        let is_literal = |&kind: &Kind| self.grammar.token(kind).literal.is_some();
        // What must follow a closer, such as a line break, is no guess.
        let is_punctuation = |&kind: &Kind| is_punctuation(self.grammar, kind);
        let follows_punctuation = added.iter().rev().skip(1).all(is_punctuation);
        let is_guesswork = match change.doubt {
            Some(Doubt::Unchecked) => !added.iter().all(is_punctuation),
            _ => !follows_punctuation && !added.iter().all(is_literal),
        };
        let spans_lines = skipped.len() > 1 && self.has_break(change.span.start, change.span.end);
        // Then only the text before it is wrong, which a test looks at.
        let is_same = skipped
            .iter()
            .map(|token| token.kind)
            .eq(added.iter().copied());
        is_small && !is_guesswork && !spans_lines && !is_same
    }

    /// The index of an added token that is only one of several with different meanings, and their class.
    /// The few keywords that a misspelt word is equally near to are listed instead.
    ///
    /// Punctuation is so often forgotten or mixed up that it is advised in spite of a tie. But in place of
    /// anything else it is as much a guess as they are.
    fn open_choice(&self, change: &Change<'_>) -> Option<(usize, Cow<'a, str>)> {
        let Some(Doubt::Tie {
            index,
            kinds,
            label,
        }) = change.doubt
        else {
            return None;
        };
        if change.edit.guess == Guess::Keyword {
            let names: Vec<_> = kinds.iter().map(|&kind| self.name(kind)).collect();
            return Some((*index, names.join(" or ").into()));
        }
        let grammar = self.grammar;
        let means_nothing = |kind| is_punctuation(grammar, kind);
        let loses_nothing = change.skipped.iter().all(|it| means_nothing(it.kind));
        if means_nothing(*change.added.get(*index)?) && loses_nothing {
            return None;
        }
        let kinds = || kinds.iter().copied().filter(|&kind| !means_nothing(kind));
        let first = grammar.token(kinds().next()?).label;
        let shared = first.filter(|_| kinds().all(|kind| grammar.token(kind).label == first));
        let has = |shape| {
            kinds().any(|kind| self.spelling(kind).map_or(Shape::Value, |it| it.1) == shape)
        };
        let class = match label.map(|label| grammar.labels[label].text).or(shared) {
            Some(label) => label,
            None if has(Shape::Value) => "a value",
            None if has(Shape::Operator) || has(Shape::Mark) => "an operator",
            None => "a keyword",
        };
        Some((*index, class.into()))
    }

    fn word(&self, change: &Change<'_>) -> String {
        let mut advice = match (change.skipped, change.added) {
            ([], _) => "insert".into(),
            (skipped, []) => format!("remove {}", self.show(skipped)),
            (skipped, _) => format!("replace {} with", self.show(skipped)),
        };
        let choice = self.open_choice(change);
        for (index, &kind) in change.added.iter().enumerate() {
            advice.push(' ');
            match &choice {
                Some((open, class)) if *open == index => advice += class,
                _ => advice += &self.name(kind),
            }
        }
        advice
    }

    /// `added` starts with the token that ran away. Where that is the text between two quotes, the
    /// closing one comes next.
    fn word_runaway(&self, added: &[Kind]) -> String {
        match added.get(1) {
            Some(&closer) if self.grammar.token(closer).pop => {
                format!("insert {}", self.name(closer))
            }
            _ => {
                let string = self.grammar.token(added[0]).shown();
                format!("close the {}", without_article(&string))
            }
        }
    }

    fn word_chain(&self, earlier: Lexeme, refused: Span, has_brackets: bool) -> String {
        let first = self.show(&[earlier]);
        let second = self
            .text
            .get(refused.range())
            .map(|it| Quoted(it, '`').to_string());
        match (second.filter(|second| *second != first), has_brackets) {
            (Some(second), _) => format!("add brackets, since {second} cannot follow {first}"),
            (None, true) => format!("add brackets, since {first} cannot be chained"),
            (None, false) => format!("{first} cannot be chained"),
        }
    }

    /// `span` has a string with both its quotes.
    fn straighten(&self, span: Span) -> (String, Repair) {
        let mut quotes = self.text[span].char_indices();
        let quotes = [quotes.next(), quotes.next_back()].into_iter().flatten();
        let curly = quotes.filter_map(|(at, c)| Some((at, c, straight(c).filter(|&it| it != c)?)));
        let (mut found, mut meant, mut edits) = (Vec::new(), '"', Vec::new());
        for (at, quote, straight) in curly {
            let start = span.start + at;
            edits.push(crate::Edit::new(start..start + quote.len_utf8(), straight));
            found.push(format!("`{quote}`"));
            meant = straight;
        }
        found.dedup();
        let advice = format!("replace {} with `{meant}`", found.join(" and "));
        (advice, Repair::new(edits, true))
    }

    fn repair(&self, change: &Change<'_>) -> Option<Repair> {
        if self.open_choice(change).is_some() {
            return None;
        }
        let edit = self.typed(change.span, "", change.added)?;
        Some(Repair::new([edit], self.is_safe(change)))
    }

    /// The skipped text stays: it is the first added token, unfinished.
    fn close_string(&self, change: &Change<'_>) -> Option<Repair> {
        let rest = change.added.get(1..)?;
        let quote = match rest.first() {
            Some(&closer) if self.grammar.token(closer).pop => "",
            _ => self
                .text
                .get(change.span.range())?
                .matches(['"', '\'', '`'])
                .next()?,
        };
        let end = change.span.end;
        Some(Repair::new(
            [self.typed((end..end).into(), quote, rest)?],
            false,
        ))
    }

    /// `None` if there is nothing to type, as for an indentation.
    fn typed(&self, span: Span, start: &str, added: &[Kind]) -> Option<crate::Edit> {
        self.text
            .get(span.range())
            .filter(|_| !self.text.is_empty())?;
        let words = added.iter().map(|&kind| self.spelling(kind));
        let words: Vec<_> = words.collect::<Option<_>>()?;
        let edit = spaced(self.text, span.range(), start, &words);
        (!edit.span.is_empty() || !edit.text.is_empty()).then_some(edit)
    }

    fn is_safe(&self, change: &Change<'_>) -> bool {
        let is_sole = change.doubt.is_none();
        if change.edit.guess != Guess::Parses {
            return is_sole;
        }
        let literal = |kind| self.grammar.token(kind).literal;
        match (change.skipped, change.added) {
            _ if change.is_early => false,
            // The place of a closing bracket is a guess: `(a + b * c` may have been `(a + b) * c`.
            ([], &[kind]) => {
                let ends_line = self.has_break(change.span.end, change.next.start);
                let is_separator = matches!(literal(kind), Some("," | ";" | ":"));
                is_separator && is_sole || literal(kind) == Some(";") && ends_line
            }
            _ => false,
        }
    }

    fn spelling(&self, kind: Kind) -> Option<(&str, Shape)> {
        let literal = self.grammar.token(kind).literal;
        let all = || self.spellings.get_or_init(|| spellings(self.grammar));
        let text = literal.or_else(|| all()[usize::from(kind)].as_deref())?;
        Some((text, Shape::of(text, literal.is_some())))
    }

    fn name(&self, kind: Kind) -> String {
        let token = self.grammar.token(kind);
        match token.visible_text() {
            Some(text) => Quoted(text, '`').to_string(),
            None => token.shown().into(),
        }
    }

    /// Quotes some tokens, or names the first if they have nothing to see.
    fn show(&self, tokens: &[Lexeme]) -> String {
        let range = tokens[0].start..tokens[tokens.len() - 1].end;
        let text = self.text.get(range).unwrap_or_default();
        if text.trim_ascii().is_empty() {
            return self.grammar.token(tokens[0].kind).shown().into();
        }
        Quoted(text, '`').to_string()
    }

    fn has_break(&self, from: usize, to: usize) -> bool {
        self.text
            .get(from..to)
            .is_some_and(|it| it.contains(BREAKS))
    }

    fn line_of(&mut self, offset: usize) -> usize {
        let (known, line) = self.counted;
        let breaks = |from: usize, to: usize| crate::line_starts(self.text, from..to).count();
        let line = line + breaks(known, offset) - breaks(offset, known);
        self.counted = (offset, line);
        line
    }
}
