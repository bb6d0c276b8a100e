//! Holds the result against what the source's own tool makes of some inputs.

use std::collections::{HashMap, HashSet};
use std::convert::Infallible;

use ll1_runtime::WalkEvent;
use ll1_runtime::v1::{Foreign, Language};

use super::model::{Expr, Grammar, Outline, Trial};
use super::reader::Reader;
use super::write::item;
use crate::base::limits;
use crate::grammar::{NodeId, TokenId};
use crate::pipeline::Compiled;

/// If not, it warns: once for each rule, with the first input that shows a difference.
pub fn agrees(grammar: &Grammar, parser: &Compiled, reader: &mut Reader) -> bool {
    let kinds = Kinds::new(grammar, parser);
    let rule_of = |trial: &Trial| {
        grammar
            .rules
            .iter()
            .position(|rule| rule.span.contains(trial.span))
    };
    let mut blamed = HashSet::new();
    parser.interpret(|language| {
        for trial in &grammar.trials {
            let difference = match (&trial.outline, outline(language, &kinds, &trial.input)) {
                (theirs, ours) if *theirs == ours => continue,
                (Some(_), Some(_)) => "has another tree here than in Bison's parser",
                (Some(_), None) => "is refused here, but not by Bison's parser",
                (None, _) => "is refused by Bison's parser, but not here",
            };
            if blamed.len() < limits::CONFLICTS && blamed.insert(rule_of(trial)) {
                let input: Vec<_> = trial.input.iter().map(item).collect();
                let message = format!(
                    "a conflict here is settled only in part: `{}` {difference}",
                    input.join(" ")
                );
                reader.guessed(trial.span, message);
            }
        }
    });
    let inexact = grammar
        .rules
        .iter()
        .filter(|rule| grammar.inexact.contains(&rule.name));
    for rule in inexact.filter(|_| blamed.is_empty()) {
        let message = format!(
            "Bison settles the conflicts of `{}` by where it stands, which this may not",
            rule.name
        );
        reader.guessed(rule.span, message);
    }
    blamed.is_empty() && grammar.inexact.is_empty()
}

/// A token for each terminal, by its spelling.
struct Kinds(HashMap<String, u16>);

impl Kinds {
    fn new(grammar: &Grammar, parser: &Compiled) -> Self {
        let mut kinds = HashMap::new();
        for (id, token) in parser.grammar.tokens.entries() {
            kinds.insert(token.name.clone(), id.kind());
        }
        for token in &grammar.tokens {
            if let Some((terminal, &kind)) = token.terminal().zip(kinds.get(&token.name)) {
                kinds.insert(terminal.into(), kind);
            }
        }
        for (text, terminal) in &grammar.aliases {
            if let Some(&kind) = kinds.get(terminal) {
                kinds.insert(item(&Expr::text(text)), kind);
            }
        }
        Self(kinds)
    }
}

fn outline(
    language: &Language<'_, NodeId, TokenId>,
    kinds: &Kinds,
    input: &[Expr],
) -> Option<Outline> {
    let tokens = input
        .iter()
        .enumerate()
        .map(|(at, it)| (Ok::<_, ()>(it), at..at + 1));
    let (lexer, _) = Foreign::new(tokens, |it| kinds.0.get(&item(it)).copied());
    let tokens = lexer.drain();
    if language
        .first_error::<Infallible>(0, tokens.input())
        .is_some()
    {
        return None;
    }
    let tree = language.tree::<Infallible>(0, tokens.input(), "");
    let mut outline = Outline::new();
    let mut read = 0;
    for event in tree.root().walk() {
        match event {
            WalkEvent::Leave(node) if node.rule().is_some() => {
                outline.push((node.name().into(), node.children().count(), read))
            }
            WalkEvent::Leave(_) => read += 1,
            WalkEvent::Enter(_) => {}
        }
    }
    Some(outline)
}
