//! Replaces the terminals in rules with the tokens that yield them.

use std::collections::{HashMap, HashSet};

use super::model::{Expr, Form, Grammar, MAIN, Names, Repetition, Rule, Times, Token};
use super::reader::Reader;
use crate::base::diagnostic::Span;

pub fn link(grammar: &mut Grammar, reader: &mut Reader) {
    free_wildcard(grammar);
    let mut linker = Linker::new(grammar, reader);
    let mut rules = std::mem::take(&mut grammar.rules);
    for rule in &mut rules {
        linker.place = rule.span;
        for alternative in &mut rule.alternatives {
            alternative.body = linker.linked(&alternative.body, alternative.span);
        }
    }
    grammar.rules = rules;
    grammar.rules.extend(linker.loops);
    grammar.tokens.extend(linker.placeholders);
}

/// A token or a fragment of that name would hide `ANY`.
fn free_wildcard(grammar: &mut Grammar) {
    if grammar.items().all(|it| *it != Expr::AnyToken) {
        return;
    }
    let old = "ANY";
    let new = grammar.names().take(old);
    for token in &mut grammar.tokens {
        token.pattern = token
            .pattern
            .replaced(&mut |it| (it.name() == Some(old)).then(|| Expr::Name(new.clone())));
        if token.name == old {
            token.name.clone_from(&new);
        }
    }
}

struct Linker<'a> {
    rules: HashSet<String>,
    aliases: HashMap<String, String>,
    /// The tokens that yield each terminal.
    tokens: HashMap<String, Vec<Token>>,
    /// A rule for each lazy repetition.
    loops: Vec<Rule>,
    /// Whether the grammar will have `#![ast]`.
    has_labels: bool,
    names: Names,
    placeholders: Vec<Token>,
    /// Of the rule that is being linked.
    place: Span,
    reader: &'a mut Reader,
}

impl<'a> Linker<'a> {
    fn new(grammar: &Grammar, reader: &'a mut Reader) -> Self {
        let mut tokens = HashMap::<String, Vec<Token>>::new();
        for token in &grammar.tokens {
            if let Some(terminal) = token.terminal() {
                tokens
                    .entry(terminal.into())
                    .or_default()
                    .push(token.clone());
            }
        }
        Self {
            rules: grammar.rules.iter().map(|rule| rule.name.clone()).collect(),
            aliases: grammar.aliases.clone(),
            tokens,
            loops: Vec::new(),
            has_labels: grammar.has_labels(),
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
            Expr::Except(any, removed) => {
                let test = Expr::NotBefore(Box::new(self.linked(removed, span)));
                Expr::Choice(vec![Expr::sequence([test, (**any).clone()])])
            }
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
                let eager = without_cycle(self.linked(item, span).repeated(*times));
                self.lazy(eager, span)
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

    /// Of two trees, that of the earlier alternative wins. So `x*?` is a rule `() | x …`, which stops where it can.
    fn lazy(&mut self, eager: Expr, span: Span) -> Expr {
        let Expr::Repeat(item, Repetition { times, .. }) = &eager else {
            return eager;
        };
        if self.has_labels {
            let message = "beside labels, this lazy repetition has the same matches, but of two trees the longer one wins";
            self.reader.guessed(span, message);
            return eager;
        }
        let name = self.names.take("as_few_as_can");
        let more = Expr::sequence([(**item).clone(), Expr::Name(name.clone())]);
        self.loops.push(Rule::inline(
            name.clone(),
            vec![Expr::EMPTY, more.clone()],
            self.place,
        ));
        if *times == Times::Any {
            Expr::Name(name)
        } else {
            Expr::Choice(vec![more])
        }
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
