//! The colours of a grammar and of an input.

use std::collections::BTreeSet;
use std::ops::Range;

use ll1_runtime::encoding::Class;

use super::marks::Places;
use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::syntax::ast::{Alternative, ExprKind};
use crate::syntax::bnf::{self, Spacing};
use crate::syntax::roles::{ItemKind, Role, Roles};

/// The page has a style for each, in this order.
#[derive(Clone, Copy)]
pub enum Colour {
    Keyword,
    Operator,
    String,
    Number,
    Comment,
    Regex,
    Name,
    Rule,
    Token,
    Attribute,
    Rust,
}

pub type Run = (Range<usize>, Colour);

/// The start, the end and the colour of each run.
pub fn encode(runs: impl IntoIterator<Item = Run>, places: &Places) -> Vec<u32> {
    let numbers = runs.into_iter().flat_map(|(range, colour)| {
        let [start, end] = places.range(range);
        [start, end, colour as u32]
    });
    numbers.collect()
}

/// In the order of the text, whatever errors it has.
pub fn of_grammar(source: &Source, spacing: Option<Spacing>) -> Vec<Run> {
    let mut runs = match Source::is_bnf(&source.name) {
        true => of_textbook(source, spacing),
        false => of_roles(&source.text),
    };
    runs.sort_by_key(|(range, _)| range.start);
    runs
}

fn of_roles(text: &str) -> Vec<Run> {
    let roles = Roles::new(text);
    let declarations = roles.items.iter().filter(|it| it.kind != ItemKind::Rule);
    let tokens: BTreeSet<_> = declarations
        .flat_map(|item| &roles.pieces[item.pieces.clone()])
        .filter(|piece| piece.role == Role::Definition)
        .map(|piece| &text[piece.range.clone()])
        .collect();
    let colour = |role, word| match role {
        Role::Definition | Role::Use if tokens.contains(word) => Colour::Token,
        Role::Definition | Role::Use | Role::Parameter => Colour::Rule,
        Role::Keyword => Colour::Keyword,
        Role::Binding => Colour::Name,
        Role::Type | Role::Action | Role::Code => Colour::Rust,
        Role::Attribute | Role::Argument | Role::AttributeMark => Colour::Attribute,
        Role::Literal => Colour::String,
        Role::Regex => Colour::Regex,
        Role::Number => Colour::Number,
        Role::Mark => Colour::Operator,
        Role::Comment | Role::Doc => Colour::Comment,
    };
    let pieces = roles.pieces.iter().chain(&roles.comments);
    pieces
        .map(|it| (it.range.clone(), colour(it.role, &text[it.range.clone()])))
        .collect()
}

fn of_textbook(source: &Source, spacing: Option<Spacing>) -> Vec<Run> {
    let mut runs = Vec::new();
    for rule in bnf::parse(source, spacing, &mut Diagnostics::default()).rules {
        runs.push((rule.name.span.range(), Colour::Rule));
        for symbol in rule.alternatives.iter().flat_map(Alternative::exprs) {
            let colour = match symbol.kind {
                ExprKind::Literal(_) => Colour::String,
                _ => Colour::Rule,
            };
            runs.push((symbol.span.range(), colour));
        }
    }
    let mut start = 0;
    for line in source.text.split('\n') {
        if line.trim_start().starts_with('#') {
            runs.push((start..start + line.len(), Colour::Comment));
        }
        start += line.len() + 1;
    }
    runs
}

impl From<Class> for Colour {
    fn from(class: Class) -> Self {
        match class {
            Class::Keyword => Self::Keyword,
            Class::Operator => Self::Operator,
            Class::String => Self::String,
            Class::Number => Self::Number,
            Class::Comment => Self::Comment,
            Class::Regex => Self::Regex,
            Class::Variable => Self::Name,
        }
    }
}
