//! Reads each token's pattern, with its names spelled out, and refuses those that make no sense for a lexer.

use super::budget::{Budget, TooLarge};
use super::raw::{self, Folding};
use super::regex::Regex;
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::limits;
use crate::grammar::{self, Grammar, TokenId};
use crate::syntax::ast::{self, PatternKind, Str};

/// How deep a pattern may be once its names are spelled out. It bounds every recursion over one.
const MAX_DEPTH: usize = 4 * limits::NESTING;
/// What a part of a pattern costs. Names can multiply parts, and each takes memory.
const PART_COST: usize = 20;

pub struct Pattern {
    pub token: TokenId,
    pub regex: Regex,
    pub is_opener: bool,
    pub is_contextual: bool,
    /// Whether it is a literal or a choice of them, and so wins a tie with a regular expression.
    pub is_literal: bool,
    pub lazy_end: LazyEnd,
}

/// Where the matches that go through a lazy repetition may end.
#[derive(Clone, Copy, PartialEq)]
pub enum LazyEnd {
    /// Where backtracking would first succeed, as in the `regex` crate.
    Preferred,
    /// At the first place where any does. That is enough to find a closer or to answer a condition.
    Earliest,
    /// Anywhere. The pieces of an opener only have to fit a text that is already known.
    Any,
}

pub enum Fault {
    Refused(Box<Diagnostic>),
    TooLarge(TooLarge),
    /// It has a name that lowering could not resolve.
    Reported,
}

impl Pattern {
    /// `None` for a token that no text spells. Only the interpreter reads the tokens of an `extern`
    /// grammar from text: each as its literal or name, between blanks.
    pub fn of(grammar: &Grammar, id: TokenId, budget: &mut Budget) -> Result<Option<Self>, Fault> {
        let token = &grammar.tokens[id];
        let mut reader = Reader::new(grammar, id, budget);
        let regex = match &token.pattern {
            grammar::Pattern::Literal(text) => reader.text(text, token.span)?,
            grammar::Pattern::Composed(pattern) => reader.token(pattern)?,
            grammar::Pattern::None if token.external.is_some() => Regex::Text {
                text: token.name.clone(),
                ignores_case: false,
            },
            grammar::Pattern::None if grammar.extern_type.is_some() && id == TokenId::BLANK => {
                reader.raw(&Str {
                    value: r"\s+".into(),
                    is_raw: true,
                    span: token.span,
                })?
            }
            grammar::Pattern::None => return Ok(None),
        };
        Ok(Some(Self {
            is_opener: token.closer.is_some(),
            is_contextual: token.is_guarded(),
            is_literal: match &token.pattern {
                grammar::Pattern::Composed(pattern) => is_choice_of_literals(grammar, pattern),
                _ => matches!(regex, Regex::Text { .. }),
            },
            ..Self::part_of(id, regex, LazyEnd::Preferred)
        }))
    }

    /// A pattern that gets a DFA to itself: a condition, a closer, or a piece of an opener.
    pub fn part_of(token: TokenId, regex: Regex, lazy_end: LazyEnd) -> Self {
        Self {
            token,
            regex,
            is_opener: false,
            is_contextual: false,
            is_literal: false,
            lazy_end,
        }
    }

    /// Its text as a table of keywords holds it, if nothing but that text decides the token.
    pub fn key(&self) -> Option<String> {
        match &self.regex {
            _ if !self.is_literal || self.is_opener || self.is_contextual => None,
            Regex::Text { text, ignores_case } if *ignores_case => Some(text.to_ascii_lowercase()),
            Regex::Text { text, .. } => Some(text.clone()),
            _ => None,
        }
    }
}

/// The pattern must have been read, which bounds its size and depth.
fn is_choice_of_literals(grammar: &Grammar, pattern: &ast::Pattern) -> bool {
    let recur = |inner| is_choice_of_literals(grammar, inner);
    let is_condition = |item: &ast::Pattern| matches!(item.kind, PatternKind::Condition { .. });
    match &pattern.kind {
        PatternKind::Str(text) => !text.is_raw,
        PatternKind::Name(name) => recur(&grammar.patterns[&name.text]),
        PatternKind::Choice(_) | PatternKind::Group(_) => pattern.children().iter().all(recur),
        PatternKind::Sequence(items) => recur(&items[0]) && items[1..].iter().all(is_condition),
        PatternKind::Repeat { .. } | PatternKind::Condition { .. } => false,
    }
}

/// Turns patterns as they were typed into what they mean.
pub struct Reader<'a> {
    grammar: &'a Grammar,
    /// Who is to blame for the work.
    token: TokenId,
    budget: &'a mut Budget,
    /// In a closer all letters follow `ignore_case`, and a plain string can hold `$1` too.
    is_in_closer: bool,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn new(grammar: &'a Grammar, token: TokenId, budget: &'a mut Budget) -> Self {
        Self {
            grammar,
            token,
            budget,
            is_in_closer: false,
            depth: 0,
        }
    }

    fn token(&mut self, pattern: &ast::Pattern) -> Result<Regex, Fault> {
        let regex = self.matching(pattern)?;
        if regex.can_match(|part| matches!(part, Regex::Condition { .. } | Regex::Start { .. }))
            && !regex.can_match(|_| false)
        {
            let message = "this token can be just a condition, which reads no text";
            let help = "a token needs at least one character: put the condition after the text of a token, as in `\"a\" !\"b\"`";
            return refuse(pattern.span, message, help);
        } else if regex.can_match(|_| false) {
            let help = "a token needs at least one character: write `+` for `*`, and make the token optional in the rule";
            return refuse(pattern.span, "this pattern matches the empty string", help);
        }
        Ok(regex)
    }

    pub fn closer(&mut self, pattern: &ast::Pattern) -> Result<Regex, Fault> {
        self.is_in_closer = true;
        self.searched(pattern, "closer")
    }

    /// A pattern that is looked for, which is pointless if it is found everywhere.
    fn searched(&mut self, pattern: &ast::Pattern, what: &str) -> Result<Regex, Fault> {
        let regex = self.matching(pattern)?;
        if regex.can_match(|_| false) {
            let message = format!("this {what} matches the empty string");
            let help = "so it is found at once, whatever follows: write `+` for `*`";
            return refuse(pattern.span, &message, help);
        }
        Ok(regex)
    }

    fn matching(&mut self, pattern: &ast::Pattern) -> Result<Regex, Fault> {
        let regex = self.read(pattern)?;
        if !regex.can_match(|_| true) {
            let help = "one of its character classes is empty";
            return refuse(pattern.span, "this pattern matches nothing", help);
        }
        Ok(regex)
    }

    fn read(&mut self, pattern: &ast::Pattern) -> Result<Regex, Fault> {
        if self.depth == MAX_DEPTH {
            let message = format!("this is nested past the limit of {MAX_DEPTH} levels");
            let error = Diagnostic::error(Code::Limit, pattern.span, message);
            return Err(error.help("use fewer fragments in each other").into());
        }
        self.spend(PART_COST)?;
        self.depth += 1;
        let regex = self.read_kind(&pattern.kind);
        self.depth -= 1;
        regex
    }

    fn read_kind(&mut self, kind: &PatternKind) -> Result<Regex, Fault> {
        Ok(match kind {
            PatternKind::Str(text) if text.is_raw => self.raw(text)?,
            PatternKind::Str(text) => self.text(&text.value, text.span)?,
            PatternKind::Name(name) => {
                let named = self.grammar.patterns.get(&name.text);
                self.read(named.ok_or(Fault::Reported)?)?
            }
            PatternKind::Sequence(items) => Regex::Sequence(self.read_all(items)?),
            PatternKind::Choice(items) => Regex::Choice(self.read_all(items)?),
            PatternKind::Group(item) => Regex::Group {
                item: Box::new(self.read(item)?),
                is_raw: false,
            },
            PatternKind::Repeat {
                item,
                sign,
                is_lazy,
            } => Regex::Repeat {
                item: Box::new(self.read(item)?),
                min: (*sign == '+').into(),
                max: (*sign == '?').then_some(1),
                is_lazy: *is_lazy,
            },
            PatternKind::Condition { item, is_negated } => Regex::Condition {
                item: Box::new(self.searched(item, "condition")?),
                is_negated: *is_negated,
            },
        })
    }

    fn read_all(&mut self, items: &[ast::Pattern]) -> Result<Vec<Regex>, Fault> {
        items.iter().map(|item| self.read(item)).collect()
    }

    fn raw(&mut self, raw: &Str) -> Result<Regex, Fault> {
        let folding = Folding {
            written: self.grammar.ignores_case && self.is_in_closer,
            captured: self.grammar.ignores_case,
        };
        raw::read(raw, folding, self.token, self.budget)
    }

    fn text(&mut self, text: &str, span: Span) -> Result<Regex, Fault> {
        if text.is_empty() {
            let help = "write at least one character; an optional part is `( … )?`";
            return refuse(span, "this literal is empty", help);
        }
        self.spend(text.len())?;
        let ignores_case = self.grammar.ignores_case;
        let literal = |text: &str| Regex::Text {
            text: text.into(),
            ignores_case,
        };
        if !self.is_in_closer || !text.contains("$1") {
            return Ok(literal(text));
        }
        let parts = text
            .split("$1")
            .flat_map(|part| [Regex::Captured { ignores_case }, literal(part)]);
        Ok(Regex::Sequence(parts.skip(1).collect::<Vec<_>>()))
    }

    fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        let spent = self.budget.spend(work);
        spent.map_err(|limit| limit.blame(self.token))
    }
}

pub fn refuse<T>(span: Span, message: &str, help: &str) -> Result<T, Fault> {
    Err(Diagnostic::error(Code::Pattern, span, message)
        .help(help)
        .into())
}

impl From<Diagnostic> for Fault {
    fn from(error: Diagnostic) -> Self {
        Self::Refused(Box::new(error))
    }
}

impl From<TooLarge> for Fault {
    fn from(excess: TooLarge) -> Self {
        Self::TooLarge(excess)
    }
}
