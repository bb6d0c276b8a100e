//! Replaces the terminals in rules with the tokens that yield them.

use std::collections::{HashMap, HashSet};

use super::model::{Expr, Form, Grammar, MAIN, Names, Repetition, Times, Token};
use super::reader::Reader;
use crate::base::diagnostic::Span;

pub fn link(grammar: &mut Grammar, reader: &mut Reader) {
    let mut linker = Linker::new(grammar, reader);
    let mut rules = std::mem::take(&mut grammar.rules);
    for rule in &mut rules {
        linker.place = rule.span;
        for alternative in &mut rule.alternatives {
            alternative.body = linker.linked(&alternative.body, alternative.span);
        }
        let greedy = Expr::choice(rule.greedy.iter().map(|it| linker.linked(it, rule.span)));
        rule.greedy = greedy.alternatives().to_vec();
    }
    grammar.rules = rules;
    grammar.tokens.extend(linker.placeholders);
}

struct Linker<'a> {
    rules: HashSet<String>,
    aliases: HashMap<String, String>,
    /// The tokens that yield each terminal.
    tokens: HashMap<String, Vec<Token>>,
    /// What a rule can name: the literals that are no alias, and the terminals.
    vocabulary: Vec<Expr>,
    names: Names,
    placeholders: Vec<Token>,
    /// Of the rule that is being linked.
    place: Span,
    reader: &'a mut Reader,
}

impl<'a> Linker<'a> {
    fn new(grammar: &Grammar, reader: &'a mut Reader) -> Self {
        let mut seen = HashSet::new();
        let literals = grammar.items().filter_map(Expr::literal);
        let literals =
            literals.filter(|text| !grammar.aliases.contains_key(*text) && seen.insert(*text));
        let mut vocabulary: Vec<_> = literals.map(Expr::text).collect();
        let mut tokens = HashMap::<String, Vec<Token>>::new();
        for token in &grammar.tokens {
            if let Some(terminal) = token.terminal() {
                let yielding = tokens.entry(terminal.into()).or_default();
                vocabulary.extend(yielding.is_empty().then(|| Expr::Name(terminal.into())));
                yielding.push(token.clone());
            }
        }
        Self {
            rules: grammar.rules.iter().map(|rule| rule.name.clone()).collect(),
            aliases: grammar.aliases.clone(),
            tokens,
            vocabulary,
            names: grammar.names(),
            placeholders: Vec::new(),
            place: Span::default(),
            reader,
        }
    }

    fn linked(&mut self, body: &Expr, span: Span) -> Expr {
        match body {
            Expr::Name(name) if self.rules.contains(name) => body.clone(),
            Expr::Name(terminal) => self.tokens_of(terminal, None, span),
            Expr::Text(text) => match self.aliases.get(text).cloned() {
                Some(terminal) => self.tokens_of(&terminal, Some(text), span),
                None => body.clone(),
            },
            Expr::AnyToken => self.any_token_but(&Expr::NOTHING, span),
            Expr::Except(_, removed) => self.any_token_but(removed, span),
            Expr::Repeat(
                item,
                Repetition {
                    times: Times::AtMostOnce,
                    is_lazy: true,
                },
            ) => Expr::Choice(vec![Expr::EMPTY, self.linked(item, span)]),
            Expr::Repeat(
                item,
                Repetition {
                    times,
                    is_lazy: true,
                },
            ) => {
                let message = "this lazy repetition has the same matches here, but of two trees the longer one wins";
                self.reader.guessed(span, message);
                without_cycle(self.linked(item, span).repeated(*times))
            }
            _ => without_cycle(body.map(|inner| self.linked(inner, span))),
        }
    }

    /// `literal` is how the rule wrote it. That stays if it means the same token in ll1.
    fn tokens_of(&mut self, terminal: &str, literal: Option<&str>, span: Span) -> Expr {
        if !self.tokens.contains_key(terminal) {
            let placeholder = self.placeholder(terminal, span);
            self.tokens.insert(terminal.into(), vec![placeholder]);
        }
        Expr::choice(
            self.tokens[terminal]
                .iter()
                .map(|token| match &token.pattern {
                    Expr::Text(text)
                        if Some(&text[..]) == literal
                            && token.form == Form::AsItIs
                            && token.is_in(MAIN) =>
                    {
                        token.pattern.clone()
                    }
                    _ => Expr::Name(token.name.clone()),
                }),
        )
    }

    /// A token for a terminal that the lexer never yields. Its text starts with a NUL, so that it takes
    /// nothing away from the other tokens.
    fn placeholder(&mut self, terminal: &str, span: Span) -> Token {
        let name = self.names.take(terminal);
        let message = format!(
            "no pattern yields `{terminal}`, so it has a placeholder that no real text matches"
        );
        self.reader.guessed(span, message);
        let token = Token::new(&name, Expr::Text(format!("\0{name}")), self.place.after());
        self.placeholders.push(token.clone());
        token
    }

    fn any_token_but(&mut self, removed: &Expr, span: Span) -> Expr {
        let terminal = |item: &Expr| match item.literal().and_then(|text| self.aliases.get(text)) {
            Some(terminal) => Expr::Name(terminal.clone()),
            None => item.clone(),
        };
        let removed: Vec<_> = removed.walk().map(terminal).collect();
        let mut others = self.vocabulary.clone();
        others.retain(|item| !removed.contains(item));
        if others.is_empty() {
            others.push(Expr::Name("NO_TOKEN".into()));
        }
        Expr::choice(others.iter().map(|item| self.linked(item, span)))
    }
}

/// ll1 refuses to repeat what can be empty. `(a? b*)+` has the matches of `(a | b)*`.
fn without_cycle(item: Expr) -> Expr {
    fn rounds(item: &Expr) -> Expr {
        match item {
            _ if !item.can_be_empty() => item.clone(),
            Expr::Sequence(inner) | Expr::Choice(inner) => Expr::choice(inner.iter().map(rounds)),
            Expr::Repeat(inner, _) => rounds(inner),
            _ => item.map(rounds),
        }
    }
    match item {
        Expr::Repeat(inner, repetition)
            if repetition.times != Times::AtMostOnce && inner.can_be_empty() =>
        {
            rounds(&inner).repeated_as(Repetition {
                times: Times::Any,
                ..repetition
            })
        }
        _ => item,
    }
}
