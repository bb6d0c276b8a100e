//! Collects the tokens: declared ones, the literals that rules use, and those of `layout` and `extern`.

mod draft;

use std::collections::HashMap;
use std::sync::LazyLock;

use super::attributes::Attributes;
use super::names::{self, Meaning, Names, literal_key};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::limits;
use crate::grammar::{Grammar, Layout, Pattern, Token, TokenId, TypeId};
use crate::syntax::ast::{self, ExprKind, File, Name, Notation, quoted};
use draft::{Draft, declared, declared_literals, external, modes, unnamed};

/// The item for the end of the input. No file declares it.
static EOF: LazyLock<Name> = LazyLock::new(|| Name {
    text: "EOF".into(),
    span: Span::default(),
});

/// The item for any one token.
static ANY: LazyLock<Name> = LazyLock::new(|| Name {
    text: "ANY".into(),
    span: Span::default(),
});

pub fn declare<'a>(
    file: &'a File,
    grammar: &mut Grammar,
    names: &mut Names<'a>,
    diagnostics: &mut Diagnostics,
) {
    grammar.modes = modes(file);
    let mut drafts: Vec<_> = file
        .tokens
        .iter()
        .map(|item| declared(item, grammar, diagnostics))
        .collect();
    for item in &file.literals {
        drafts.extend(declared_literals(item, grammar, diagnostics));
    }
    for layout in file.layouts.iter().take(1) {
        let mut attributes = Attributes::new(
            &layout.attributes,
            "`layout`",
            &["contextual"],
            layout.span,
            diagnostics,
        );
        let mut tokens = layout
            .names
            .each_ref()
            .map(|name| Draft::named(name, Pattern::None));
        tokens[0].token.contextual = attributes.flag("contextual").then_some(0);
        drafts.extend(tokens);
    }
    number_contextual(&mut drafts, diagnostics);
    if let Some(block) = file.externs.first() {
        if let Some(own) = drafts.first() {
            let message = "a grammar with `extern` tokens has no lexer of its own";
            let error = Diagnostic::error(Code::Duplicate, own.token.span, message)
                .also(block.ty.span, "the tokens come from here");
            diagnostics.push(error.help("remove every `token`, `skip` and `layout`"));
        }
        drafts.extend(
            block
                .tokens
                .iter()
                .map(|item| external(item, grammar, diagnostics)),
        );
    }
    add_literals(file, grammar, &mut drafts, diagnostics);
    names::check_count(
        drafts.iter().map(|draft| draft.token.span),
        limits::KINDS,
        "tokens",
        diagnostics,
    );

    // Messages list tokens in the order of their ids.
    drafts.sort_by(|a, b| a.token.name.cmp(&b.token.name));
    for (name, label) in [
        ("$", "end of input"),
        ("invalid", "invalid text"),
        ("skip", "skipped text"),
    ] {
        let token = Token {
            label: Some(label.into()),
            is_skip: name == "skip",
            ..unnamed(name.into(), Pattern::None, Span::default())
        };
        grammar.tokens.push(token);
    }
    names.ignores_case = grammar.ignores_case;
    let mut hosts = Vec::new();
    let mut predecessors = Vec::new();
    for Draft {
        token,
        name,
        soft,
        after,
    } in drafts
    {
        let key = key_in_rules(&token, grammar.ignores_case);
        let id = grammar.tokens.push(token);
        name.into_iter()
            .for_each(|name| names.define(name, Meaning::Token(id), diagnostics));
        names.literals.extend(key.map(|key| (key, id)));
        hosts.extend(soft.into_iter().map(|keyword| (keyword, id)));
        predecessors.extend((!after.is_empty()).then_some((id, after)));
    }
    if uses(&ANY, file, names) {
        names.define(&ANY, Meaning::Any, diagnostics);
    }
    let uses_eof = uses(&EOF, file, names);
    if uses_eof || has_tests(file) {
        let id = grammar.tokens.push(Token {
            label: Some("end of input".into()),
            ty: TypeId::UNIT,
            ..Draft::named(&EOF, Pattern::None).token
        });
        grammar.eof = Some(id);
        if uses_eof {
            names.define(&EOF, Meaning::Token(id), diagnostics);
        }
    }
    names::report_repeats(
        hosts
            .iter()
            .map(|(keyword, _)| (format!("the soft keyword {keyword}"), keyword.span)),
        diagnostics,
    );
    for (keyword, host) in hosts {
        let Some(id) = names.token(&keyword, diagnostics) else {
            continue;
        };
        let is_plain = |token: &Token| token.literal().is_some() || token.external.is_some();
        if id == host || !is_plain(&grammar.tokens[id]) || grammar.tokens[host].serves_as.is_some()
        {
            let message = format!(
                "{keyword} cannot be a soft keyword of `{}`",
                grammar.tokens[host].name
            );
            diagnostics.push(
                Diagnostic::error(Code::Attribute, keyword.span, message)
                    .help("list literals, on the token for names"),
            );
        } else if !gives_value(&grammar.tokens[id], &grammar.tokens[host]) {
            let message = format!(
                "{keyword} has no value that could be that of `{}`",
                grammar.tokens[host].name
            );
            let help =
                "give both the same variant, as in `Tok::Word(\"on\")` and `Tok::Word(name)`";
            diagnostics.push(Diagnostic::error(Code::Type, keyword.span, message).help(help));
        } else {
            grammar.tokens[id].serves_as = Some(host);
        }
    }
    for (id, listed) in predecessors {
        let tokens = listed
            .iter()
            .filter_map(|symbol| predecessor(symbol, grammar, names, diagnostics));
        grammar.tokens[id].after = Some(grammar.with_soft_keywords(&tokens.collect()));
    }
    for token in grammar
        .tokens
        .iter()
        .filter(|it| it.joins && file.layouts.is_empty())
    {
        let error = Diagnostic::error(
            Code::Attribute,
            token.span,
            "without `layout` there are no lines to join",
        );
        diagnostics.push(
            error.help("remove `#[joins]`: skipped text already hides the line breaks in it"),
        );
    }
    grammar.layout = file
        .layouts
        .first()
        .and_then(|layout| resolve_layout(layout, names, diagnostics));
}

/// A token that an `#[after]` lists.
fn predecessor(
    symbol: &ast::Expr,
    grammar: &Grammar,
    names: &Names<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<TokenId> {
    let token = names.token(symbol, diagnostics)?;
    if grammar.tokens[token].is_skip || Some(token) == grammar.eof() {
        let message = format!("`{symbol}` is never the token before another");
        let help = "list tokens that rules read; a rule can test for skipped text, as in `&BREAK`";
        diagnostics.push(Diagnostic::error(Code::Attribute, symbol.span, message).help(help));
    }
    Some(token)
}

/// Whether a rule uses a built-in item. A grammar may also give the name a meaning of its own.
fn uses(item: &Name, file: &File, names: &Names<'_>) -> bool {
    let is_it = |name: &Name| name.text == item.text;
    let mut is_used = false;
    for rule in file
        .rules
        .iter()
        .filter(|it| !it.parameters.iter().any(is_it))
    {
        for expr in rule.alternatives.iter().flat_map(ast::Alternative::exprs) {
            expr.visit(&mut |it| {
                is_used |= matches!(&it.kind, ExprKind::Name(name, _) if *name == item.text)
            });
        }
    }
    is_used
        && names.meaning(&item.text).is_none()
        && !file.rules.iter().any(|it| is_it(&it.name))
        && !file.fragments.iter().any(|it| is_it(&it.name))
}

fn has_tests(file: &File) -> bool {
    let alternatives = file.rules.iter().flat_map(|rule| &rule.alternatives);
    let mut has_test = false;
    for expr in alternatives.flat_map(ast::Alternative::exprs) {
        expr.visit(&mut |it| has_test |= matches!(it.kind, ExprKind::Test { .. }));
    }
    has_test
}

/// Whether a soft keyword has a value for its host. Only one of the user's own tokens can lack it.
fn gives_value(keyword: &Token, host: &Token) -> bool {
    let variant = |token: &Token| {
        token.external.as_ref().and_then(|external| {
            external
                .pattern
                .text
                .split(['(', '{'])
                .next()
                .map(str::to_owned)
        })
    };
    host.ty == TypeId::UNIT || host.ty == keyword.ty || variant(host) == variant(keyword)
}

/// The key under which a rule's literal finds this token.
fn key_in_rules(token: &Token, ignores_case: bool) -> Option<String> {
    token
        .literal()
        .filter(|_| token.is_declared_literal || !token.is_skip && token.modes.contains(&0))
        .map(|text| literal_key(text, ignores_case))
}

fn number_contextual(drafts: &mut [Draft<'_>], diagnostics: &mut Diagnostics) {
    let mut contextual = drafts.iter_mut().filter(|it| it.token.contextual.is_some());
    for (number, draft) in (0..limits::CONTEXTUAL).zip(&mut contextual) {
        draft.token.contextual = Some(number);
    }
    if let Some(excess) = contextual.next() {
        let message = format!(
            "the grammar has more contextual tokens than the limit of {}",
            limits::CONTEXTUAL
        );
        let help = "a keyword that is also a name needs no context: list it in `#[soft(…)]`";
        diagnostics.push(Diagnostic::error(Code::Limit, excess.token.span, message).help(help));
    }
}

/// A literal that is used declares itself, unless it is declared, or a token of the main mode is that literal.
fn add_literals(
    file: &File,
    grammar: &Grammar,
    drafts: &mut Vec<Draft<'_>>,
    diagnostics: &mut Diagnostics,
) {
    let mut declared = HashMap::new();
    for token in drafts.iter().map(|draft| &draft.token) {
        let Some(key) = key_in_rules(token, grammar.ignores_case) else {
            continue;
        };
        if let Some(first) = declared.insert(key.clone(), token.span) {
            let error = Diagnostic::error(
                Code::Duplicate,
                token.span,
                format!("the literal {} is declared twice", quoted(&key)),
            );
            let help = match token.modes[..] {
                [0] => "remove one",
                _ => {
                    "list all its modes on one; if it acts differently in another mode, give it a name there"
                }
            };
            diagnostics.push(error.also(first, "first declared here").help(help));
        }
    }
    let soft: Vec<_> = drafts.iter().flat_map(|draft| draft.soft.clone()).collect();
    let in_rules = file
        .rules
        .iter()
        .flat_map(|rule| &rule.alternatives)
        .flat_map(ast::Alternative::exprs);
    let in_layout = file
        .layouts
        .iter()
        .flat_map(|layout| layout.brackets.iter().flatten());
    for expr in in_rules
        .chain(in_layout)
        .chain(&soft)
        .filter(|_| file.externs.is_empty())
    {
        expr.visit(&mut |expr| match &expr.kind {
            ExprKind::Literal(text)
                if !text.is_empty()
                    && declared
                        .insert(literal_key(text, grammar.ignores_case), expr.span)
                        .is_none() =>
            {
                let name = if file.notation == Notation::Bnf {
                    text.clone()
                } else {
                    quoted(text)
                };
                drafts.push(Draft::unnamed(
                    name,
                    Pattern::Literal(text.clone()),
                    expr.span,
                ));
            }
            _ => {}
        });
    }
}

fn resolve_layout(
    layout: &ast::Layout,
    names: &Names<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Layout> {
    let [newline, indent, dedent] =
        layout
            .names
            .each_ref()
            .map(|name| match names.meaning(&name.text) {
                Some(Meaning::Token(token)) => Some(token),
                _ => None,
            });
    let pairs = layout.brackets.iter().map(|pair| {
        pair.each_ref()
            .map(|symbol| names.token(symbol, diagnostics))
    });
    let brackets: Vec<_> = pairs
        .filter_map(|[opener, closer]| Some([opener?, closer?]))
        .collect();
    Some(Layout {
        newline: newline?,
        indent: indent?,
        dedent: dedent?,
        brackets,
    })
}
