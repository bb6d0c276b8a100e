//! The one namespace of tokens and rules.

use std::collections::{HashMap, HashSet};

use super::habits;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span, nearest};
use crate::base::ids::Id;
use crate::grammar::{NodeId, TokenId};
use crate::syntax::ast::{Expr, ExprKind, File, Name, Rule, quoted};

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Token(TokenId),
    Rule(NodeId),
    Fragment,
    /// The item `ANY`.
    Any,
}

pub struct Names<'a> {
    defined: HashMap<&'a str, (Meaning, Span)>,
    /// The literals that rules can write, by [`literal_key`].
    pub literals: HashMap<String, TokenId>,
    pub ignores_case: bool,
    /// Names whose items have a syntax error.
    broken: HashSet<&'a str>,
}

pub fn literal_key(text: &str, ignores_case: bool) -> String {
    if ignores_case {
        text.to_lowercase()
    } else {
        text.to_owned()
    }
}

impl<'a> Names<'a> {
    pub fn new(file: &'a File) -> Self {
        let broken = file.broken.iter().map(|name| &name.text[..]).collect();
        Self {
            defined: HashMap::new(),
            literals: HashMap::new(),
            ignores_case: false,
            broken,
        }
    }

    pub fn define(&mut self, name: &'a Name, meaning: Meaning, diagnostics: &mut Diagnostics) {
        let &mut (first_meaning, first) = self
            .defined
            .entry(&name.text)
            .or_insert((meaning, name.span));
        if first != name.span {
            let help = match (first_meaning, meaning) {
                (Meaning::Rule(_), Meaning::Rule(_)) => {
                    "rename one, add to the first with `|=`, or replace it with `#[override]`"
                }
                _ => "rename one; tokens and rules share one namespace",
            };
            diagnostics.push(
                twice(
                    &format!("`{}`", name.text),
                    first.min(name.span),
                    first.max(name.span),
                )
                .help(help),
            );
        }
    }

    pub fn meaning(&self, name: &str) -> Option<Meaning> {
        self.defined.get(name).map(|&(meaning, _)| meaning)
    }

    pub fn is_broken(&self, name: &str) -> bool {
        self.broken.contains(name)
    }

    pub fn literal(&self, text: &str) -> Option<TokenId> {
        self.literals
            .get(&literal_key(text, self.ignores_case))
            .copied()
    }

    /// The token that an attribute or `layout` names.
    pub fn token(&self, symbol: &Expr, diagnostics: &mut Diagnostics) -> Option<TokenId> {
        let token = match &symbol.kind {
            ExprKind::Literal(text) => self.literal(text),
            ExprKind::Name(name, _) if self.broken.contains(&name[..]) => return None,
            ExprKind::Name(name, _) => self.meaning(name).and_then(|meaning| {
                if let Meaning::Token(token) = meaning {
                    Some(token)
                } else {
                    None
                }
            }),
            _ => None,
        };
        if token.is_none() {
            let help = "name a declared token, or a literal that a rule uses";
            diagnostics.push(
                Diagnostic::error(
                    Code::Undefined,
                    symbol.span,
                    format!("`{symbol}` is not a token of this grammar"),
                )
                .help(help),
            );
        }
        token
    }

    /// Whether every name in every rule means something that can stand there.
    pub fn check_uses(&self, file: &File, diagnostics: &mut Diagnostics) -> bool {
        let mut is_resolved = true;
        for rule in &file.rules {
            for expr in rule
                .alternatives
                .iter()
                .flat_map(|alternative| alternative.exprs())
            {
                let mut is_spanned = false;
                expr.visit(&mut |expr| {
                    let fault = self.fault_of(expr, rule, file, !diagnostics.is_full());
                    let fault = fault.map(|fault| habits::explain_name(fault, expr, is_spanned));
                    is_spanned = matches!(expr.kind, ExprKind::Spanned(_));
                    is_resolved &= fault.is_none();
                    fault.into_iter().for_each(|fault| diagnostics.push(fault));
                });
            }
        }
        is_resolved
    }

    fn fault_of(&self, expr: &Expr, rule: &Rule, file: &File, advise: bool) -> Option<Diagnostic> {
        let error = |code, message: String, help: String| {
            Some(Diagnostic::error(code, expr.span, message).help(help))
        };
        let (name, arguments) = match &expr.kind {
            ExprKind::Name(name, arguments) if !self.broken.contains(&name[..]) => {
                (name, arguments.len())
            }
            ExprKind::Literal(text) if text.is_empty() => {
                return error(
                    Code::Pattern,
                    "a literal cannot be empty".into(),
                    "an empty alternative is written as nothing: `a | ;`".into(),
                );
            }
            ExprKind::Literal(text)
                if self.literal(text).is_none() && !self.broken.contains(&quoted(text)[..]) =>
            {
                return error(
                    Code::Undefined,
                    format!("{expr} is not among the `extern` tokens"),
                    format!("add `{expr} = …;` to them"),
                );
            }
            _ => return None,
        };
        let parameters = rule.parameters.iter().map(|parameter| &parameter.text[..]);
        let wanted = match self.meaning(name) {
            _ if parameters.clone().any(|parameter| parameter == name) => 0,
            Some(Meaning::Rule(node)) => file.rules[node.index()].parameters.len(),
            Some(Meaning::Token(_) | Meaning::Any) => 0,
            Some(Meaning::Fragment) => {
                return error(
                    Code::Undefined,
                    format!("`{name}` is a fragment, so no rule can match it"),
                    "declare it with `token`, whose name patterns can use too".into(),
                );
            }
            None => {
                let error = Diagnostic::error(
                    Code::Undefined,
                    expr.span,
                    format!("`{name}` is not defined"),
                );
                let candidates = self.defined.keys().copied().chain(parameters);
                return Some(match advise.then(|| nearest(name, candidates)).flatten() {
                    Some(near) => suggest(error, expr, near),
                    None => error.help(format!(
                        "define it as a rule or a token; to match the word itself, write \"{name}\""
                    )),
                });
            }
        };
        if wanted == arguments {
            return None;
        }
        let message = format!(
            "`{name}` takes {wanted} argument{}, but has {arguments} here",
            if wanted == 1 { "" } else { "s" }
        );
        error(
            Code::Arguments,
            message,
            "arguments go in angle brackets, one for each parameter: `list<expr>`".into(),
        )
    }
}

fn suggest(error: Diagnostic, misspelt: &Expr, near: &str) -> Diagnostic {
    let mut error = error.did_you_mean(misspelt.span, near);
    // The name in `list<sum>` has no span of its own, so all before the argument is written anew.
    if let Some(argument) = misspelt.children().first() {
        error.fixes[0].span.end = argument.span.start;
        error.fixes[0].replacement.push('<');
    }
    error
}

/// Reports each thing that stands twice.
pub fn report_repeats(things: impl Iterator<Item = (String, Span)>, diagnostics: &mut Diagnostics) {
    let mut seen = HashMap::new();
    for (what, span) in things {
        let first = *seen.entry(what.clone()).or_insert(span);
        if first != span {
            diagnostics.push(twice(&what, first, span).help("remove one"));
        }
    }
}

fn twice(what: &str, first: Span, second: Span) -> Diagnostic {
    Diagnostic::error(Code::Duplicate, second, format!("{what} is defined twice"))
        .here("defined again here")
        .also(first, "first defined here")
}

pub fn check_count(
    mut things: impl Iterator<Item = Span>,
    limit: usize,
    what: &str,
    diagnostics: &mut Diagnostics,
) {
    if let Some(span) = things.nth(limit) {
        let message = format!("the grammar has more {what} than the limit of {limit}");
        diagnostics.push(
            Diagnostic::error(Code::Limit, span, message).help("split it into several grammars"),
        );
    }
}
