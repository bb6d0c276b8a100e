//! Reads each token's pattern, and refuses those that make no sense for a lexer.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassSetItem, Flag};
use regex_syntax::hir::{self, Hir, HirKind};

use super::budget::{Budget, TooLarge};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::grammar::{self, Grammar, TokenId};
use crate::syntax::ast::Str;

pub struct Pattern<'g> {
    pub token: TokenId,
    pub is_opener: bool,
    pub body: Body<'g>,
}

pub enum Body<'g> {
    Literal { text: &'g str, ignores_case: bool },
    Regex(Hir),
}

pub enum Fault {
    Refused(Box<Diagnostic>),
    TooLarge(TooLarge),
}

impl<'g> Pattern<'g> {
    /// `None` for a token that no text spells. Only the interpreter reads the tokens of an `extern`
    /// grammar from text: each as its literal or name, between blanks.
    pub fn of(
        grammar: &'g Grammar,
        id: TokenId,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Fault> {
        let token = &grammar.tokens[id];
        let is_extern = grammar.extern_type.is_some();
        let body = match &token.pattern {
            grammar::Pattern::Literal(text) if text.is_empty() => {
                let error = Diagnostic::error(Code::Pattern, token.span, "this literal is empty");
                return Err(error.help("a token needs at least one character").into());
            }
            grammar::Pattern::Literal(text) => Body::Literal {
                text,
                ignores_case: grammar.ignores_case,
            },
            grammar::Pattern::Regex(regex) => Body::Regex(read(regex, id, budget)?),
            grammar::Pattern::None if token.external.is_some() => Body::Literal {
                text: &token.name,
                ignores_case: false,
            },
            grammar::Pattern::None if is_extern && id == TokenId::BLANK => {
                Body::Regex(regex_syntax::parse(r"\s+").expect("the pattern is valid"))
            }
            grammar::Pattern::None => return Ok(None),
        };
        Ok(Some(Self {
            token: id,
            is_opener: token.closer.is_some(),
            body,
        }))
    }

    pub fn literal(&self) -> Option<&'g str> {
        if let Body::Literal { text, .. } = self.body {
            Some(text)
        } else {
            None
        }
    }

    /// Its text, if that is the whole token.
    pub fn plain_literal(&self) -> Option<&'g str> {
        self.literal().filter(|_| !self.is_opener)
    }

    /// The same, as a table of keywords holds it.
    pub fn key(&self) -> Option<String> {
        let folds = matches!(
            self.body,
            Body::Literal {
                ignores_case: true,
                ..
            }
        );
        self.plain_literal().map(|text| {
            if folds {
                text.to_ascii_lowercase()
            } else {
                text.to_owned()
            }
        })
    }
}

impl From<Diagnostic> for Fault {
    fn from(error: Diagnostic) -> Self {
        Self::Refused(Box::new(error))
    }
}

fn read(regex: &Str, token: TokenId, budget: &mut Budget) -> Result<Hir, Fault> {
    let refuse = |message: &str, help: &str| {
        Diagnostic::error(Code::Pattern, regex.span, message).help(help)
    };
    let invalid = |cause: &dyn std::fmt::Display, span: &ast::Span| {
        let place = regex.value[..span.start.offset].chars().count() + 1;
        let help = "a raw string is a regular expression in the `regex` crate's syntax; a plain string is literal text";
        refuse(&format!("invalid regular expression: {cause}"), help)
            .here(format!("at character {place} of the pattern"))
    };
    // The limit bounds every recursion over a pattern.
    let mut parser = ast::parse::ParserBuilder::new()
        .nest_limit(2 * limits::NESTING as u32)
        .build();
    let ast = parser
        .parse(&regex.value)
        .map_err(|error| invalid(error.kind(), error.span()))?;
    let Ok(cost) = ast::visit(&ast, ClassCost::default());
    budget
        .spend(cost)
        .map_err(|limit| Fault::TooLarge(limit.blame(token)))?;
    let translated = hir::translate::Translator::new().translate(&regex.value, &ast);
    let hir = translated.map_err(|error| invalid(error.kind(), error.span()))?;

    let looks = hir.properties().look_set();
    let (message, help) = if looks.contains_anchor() {
        (
            "a pattern cannot have anchors",
            r"a token starts where the last one ended: remove `^` and `$`, or write `\^` and `\$` for the characters",
        )
    } else if !looks.is_empty() {
        (
            "a pattern cannot have word boundaries",
            r"remove `\b`: the longest match wins, so a keyword never matches the start of a name",
        )
    } else if is_lazy(&hir) {
        (
            "a pattern cannot have lazy repetition",
            r#"the longest match always wins: to stop at the first closer, write `"/*" .. "*/"`"#,
        )
    } else if !matches(&hir, true) {
        (
            "this pattern matches nothing",
            "one of its character classes is empty",
        )
    } else if matches(&hir, false) {
        (
            "this pattern matches the empty string",
            "a token needs at least one character: write `+` for `*`, and make the token optional in the rule",
        )
    } else {
        return Ok(hir);
    };
    Err(refuse(message, help).into())
}

fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || hir.kind().subs().iter().any(is_lazy)
}

/// Whether it matches any text, or without `may_read` the empty one.
fn matches(hir: &Hir, may_read: bool) -> bool {
    match hir.kind() {
        HirKind::Literal(_) => may_read,
        HirKind::Class(class) => may_read && !class.is_empty(),
        HirKind::Repetition(repetition) if repetition.min == 0 => true,
        HirKind::Alternation(choices) => choices.iter().any(|choice| matches(choice, may_read)),
        other => other.subs().iter().all(|part| matches(part, may_read)),
    }
}

/// Estimates the work of spelling out a pattern's classes before it is done: three characters can
/// name hundreds of ranges, and `(?i)` visits every character in them.
#[derive(Default)]
struct ClassCost {
    named: usize,
    characters: usize,
    folds_case: bool,
}

impl ast::Visitor for ClassCost {
    type Output = usize;
    type Err = Infallible;

    fn finish(self) -> Result<usize, Infallible> {
        const NAMED_CLASS: usize = 4_000;
        Ok(self
            .named
            .saturating_mul(NAMED_CLASS)
            .saturating_add(if self.folds_case { self.characters } else { 0 }))
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Infallible> {
        let flags = match ast {
            Ast::Flags(set) => Some(&set.flags),
            Ast::Group(group) => group.flags(),
            Ast::ClassUnicode(_) | Ast::ClassPerl(_) => {
                self.add_named();
                None
            }
            _ => None,
        };
        self.folds_case |=
            flags.is_some_and(|flags| flags.flag_state(Flag::CaseInsensitive) == Some(true));
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Unicode(_) | ClassSetItem::Perl(_) => self.add_named(),
            ClassSetItem::Range(range) => {
                self.characters = self
                    .characters
                    .saturating_add((range.start.c..=range.end.c).count());
            }
            _ => {}
        }
        Ok(())
    }
}

impl ClassCost {
    fn add_named(&mut self) {
        const CHARACTERS: usize = 50_000;
        self.named += 1;
        self.characters = self.characters.saturating_add(CHARACTERS);
    }
}
