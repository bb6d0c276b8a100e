//! Reads a raw string: a regular expression of the `regex` crate, in which `$1` may stand.

use std::convert::Infallible;

use regex_syntax::ast::{self, AssertionKind, Ast, ClassSetItem, Flag, GroupKind};
use regex_syntax::hir::{self, Class, Hir, HirKind, Look};

use super::budget::Budget;
use super::pattern::Fault;
use super::regex::Regex;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::grammar::TokenId;
use crate::syntax::ast::Str;

/// `$1` passes through regex-syntax as a group with this index, which none that is written has.
const CAPTURED: u32 = 0;

/// Which letters match in any case.
#[derive(Clone, Copy)]
pub struct Folding {
    pub written: bool,
    pub captured: bool,
}

pub fn read(
    raw: &Str,
    folding: Folding,
    token: TokenId,
    budget: &mut Budget,
) -> Result<Regex, Fault> {
    let refuse =
        |message: &str, help: &str| Diagnostic::error(Code::Pattern, raw.span, message).help(help);
    let invalid = |cause: &dyn std::fmt::Display, span: &ast::Span| {
        let place = raw.value[..span.start.offset].chars().count() + 1;
        let help = "a raw string is a regular expression in the `regex` crate's syntax; a plain string is literal text";
        refuse(&format!("invalid regular expression: {cause}"), help)
            .here(format!("at character {place} of the pattern"))
    };
    // The limit bounds every recursion over a pattern.
    let mut parser = ast::parse::ParserBuilder::new()
        .nest_limit(2 * limits::NESTING as u32)
        .build();
    let mut ast = parser
        .parse(&raw.value)
        .map_err(|error| invalid(error.kind(), error.span()))?;
    mark_captures(&mut ast);
    let cost = ClassCost {
        folds_case: folding.written,
        ..ClassCost::default()
    };
    let Ok(cost) = ast::visit(&ast, cost);
    budget
        .spend(cost + raw.value.len())
        .map_err(|limit| limit.blame(token))?;
    let hir = hir::translate::TranslatorBuilder::new()
        .case_insensitive(folding.written)
        .build()
        .translate(&raw.value, &ast)
        .map_err(|error| invalid(error.kind(), error.span()))?;

    let starts = [Look::Start, Look::StartLF, Look::StartCRLF];
    let looks = starts
        .into_iter()
        .fold(hir.properties().look_set(), |looks, start| {
            looks.remove(start)
        });
    let (message, help) = if looks.contains_anchor() {
        (
            "a pattern cannot have an anchor at its end",
            r#"for the end of a line write `!r"[^\r\n]"` after the string, and `\$` for the character"#,
        )
    } else if !looks.is_empty() {
        (
            "a pattern cannot have word boundaries",
            r#"the longest match wins, so a keyword never matches the start of a name; to refuse a letter after a token, write `!r"\w"` after the string"#,
        )
    } else {
        return Ok(convert(&hir, folding.captured));
    };
    Err(refuse(message, help).into())
}

/// To regex-syntax `$1` is an anchor and a digit, and `$1?` an anchor and a repeated digit.
fn mark_captures(ast: &mut Ast) {
    match ast {
        Ast::Repetition(repetition) => mark_captures(&mut repetition.ast),
        Ast::Group(group) => mark_captures(&mut group.ast),
        Ast::Alternation(alternation) => alternation.asts.iter_mut().for_each(mark_captures),
        Ast::Concat(concat) => {
            for mut item in std::mem::take(&mut concat.asts) {
                mark_captures(&mut item);
                let is_dollar = |last: &mut Ast| matches!(last, Ast::Assertion(it) if it.kind == AssertionKind::EndLine);
                if let Some(one) = digit_one(&mut item)
                    && concat.asts.pop_if(is_dollar).is_some()
                {
                    let span = *one.span();
                    *one = Ast::group(ast::Group {
                        span,
                        kind: GroupKind::CaptureIndex(CAPTURED),
                        ast: Box::new(std::mem::replace(one, Ast::empty(span))),
                    });
                }
                concat.asts.push(item);
            }
        }
        _ => {}
    }
}

fn digit_one(ast: &mut Ast) -> Option<&mut Ast> {
    match ast {
        Ast::Repetition(repetition) => digit_one(&mut repetition.ast),
        _ => matches!(ast, Ast::Literal(literal) if literal.c == '1').then_some(ast),
    }
}

fn convert(hir: &Hir, folds_capture: bool) -> Regex {
    let convert = |hir| convert(hir, folds_capture);
    match hir.kind() {
        HirKind::Empty => Regex::Sequence(Vec::new()),
        HirKind::Look(look) => Regex::Start {
            is_of_line: *look != Look::Start,
        },
        HirKind::Literal(literal) => Regex::Text {
            text: String::from_utf8_lossy(&literal.0).into(),
            ignores_case: false,
        },
        HirKind::Class(Class::Unicode(class)) => Regex::Chars(
            class
                .iter()
                .map(|it| (it.start(), it.end()))
                .collect::<Vec<_>>(),
        ),
        HirKind::Class(Class::Bytes(class)) => {
            let ranges = class.iter().map(|it| (it.start().into(), it.end().into()));
            Regex::Chars(ranges.collect::<Vec<_>>())
        }
        HirKind::Capture(group) if group.index == CAPTURED => Regex::Captured {
            ignores_case: folds_capture,
        },
        HirKind::Capture(group) => Regex::Group {
            item: Box::new(convert(&group.sub)),
            is_raw: true,
        },
        HirKind::Concat(items) => Regex::Sequence(items.iter().map(convert).collect::<Vec<_>>()),
        HirKind::Alternation(items) => Regex::Choice(items.iter().map(convert).collect::<Vec<_>>()),
        HirKind::Repetition(repetition) => Regex::Repeat {
            item: Box::new(convert(&repetition.sub)),
            min: repetition.min,
            max: repetition.max,
            is_lazy: !repetition.greedy,
        },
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
