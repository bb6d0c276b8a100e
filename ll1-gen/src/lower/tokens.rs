//! Collects the tokens: declared ones, the literals that rules use, and those of `layout` and `extern`.

use std::collections::{HashMap, HashSet};

use ll1_runtime::encoding::MAX_CONTEXTUAL;
use std::sync::LazyLock;

use super::attributes::{self, Attributes};
use super::names::{self, Meaning, Names, literal_key};
use super::types;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span, nearest};
use crate::base::limits;
use crate::grammar::{Closer, ExternToken, Grammar, Layout, Pattern, Token, TypeId};
use crate::syntax::ast::{self, Argument, Expr, ExprKind, File, Name, Notation, quoted};

/// The item for the end of the input. No file declares it.
static EOF: LazyLock<Name> = LazyLock::new(|| Name {
    text: "EOF".into(),
    span: Span::default(),
});

/// A token before it has its id.
struct Draft<'a> {
    token: Token,
    name: Option<&'a Name>,
    /// The keywords that also serve as it.
    soft: Vec<Expr>,
}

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
        .map(|item| declared(item, &grammar.modes, diagnostics))
        .collect();
    for item in &file.literals {
        drafts.extend(declared_literals(item, &grammar.modes, diagnostics));
    }
    number_contextual(&mut drafts, diagnostics);
    for layout in file.layouts.iter().take(1) {
        Attributes::new(
            &layout.attributes,
            "`layout`",
            &[],
            layout.span,
            diagnostics,
        );
        drafts.extend(
            layout
                .names
                .iter()
                .map(|name| Draft::named(name, Pattern::None)),
        );
    }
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
    for Draft { token, name, soft } in drafts {
        let key = key_in_rules(&token, grammar.ignores_case);
        let id = grammar.tokens.push(token);
        name.into_iter()
            .for_each(|name| names.define(name, Meaning::Token(id), diagnostics));
        names.literals.extend(key.map(|key| (key, id)));
        hosts.extend(soft.into_iter().map(|keyword| (keyword, id)));
    }
    if uses_eof(file, names) {
        let id = grammar.tokens.push(Token {
            label: Some("end of input".into()),
            ty: TypeId::UNIT,
            ..Draft::named(&EOF, Pattern::None).token
        });
        names.define(&EOF, Meaning::Token(id), diagnostics);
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
    grammar.layout = file
        .layouts
        .first()
        .and_then(|layout| resolve_layout(layout, names, diagnostics));
}

/// A grammar may also give the name a meaning of its own.
fn uses_eof(file: &File, names: &Names<'_>) -> bool {
    let is_eof = |name: &Name| name.text == EOF.text;
    let mut is_used = false;
    for rule in file
        .rules
        .iter()
        .filter(|it| !it.parameters.iter().any(is_eof))
    {
        for expr in rule.alternatives.iter().flat_map(ast::Alternative::exprs) {
            expr.visit(&mut |it| {
                is_used |= matches!(&it.kind, ExprKind::Name(name, _) if *name == EOF.text)
            });
        }
    }
    is_used && names.meaning(&EOF.text).is_none() && !file.rules.iter().any(|it| is_eof(&it.name))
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

impl<'a> Draft<'a> {
    fn named(name: &'a Name, pattern: Pattern) -> Self {
        Self {
            token: Token {
                is_named: true,
                ..unnamed(name.text.clone(), pattern, name.span)
            },
            name: Some(name),
            soft: Vec::new(),
        }
    }

    fn unnamed(name: String, pattern: Pattern, span: Span) -> Self {
        Self {
            token: unnamed(name, pattern, span),
            name: None,
            soft: Vec::new(),
        }
    }
}

fn unnamed(name: String, pattern: Pattern, span: Span) -> Token {
    let label = None;
    let closer = None;
    let serves_as = None;
    let push = None;
    let external = None;
    Token {
        name,
        is_named: false,
        label,
        pattern,
        closer,
        is_skip: false,
        contextual: None,
        is_declared_literal: false,
        serves_as,
        modes: vec![0],
        push,
        pop: false,
        ty: TypeId::TEXT,
        external,
        span,
    }
}

/// The key under which a rule's literal finds this token.
fn key_in_rules(token: &Token, ignores_case: bool) -> Option<String> {
    token
        .literal()
        .filter(|_| token.is_declared_literal || !token.is_skip && token.modes.contains(&0))
        .map(|text| literal_key(text, ignores_case))
}

/// `main`, and each mode that has a token.
fn modes(file: &File) -> Vec<String> {
    let attributes = file
        .tokens
        .iter()
        .flat_map(|item| &item.attributes)
        .chain(file.literals.iter().flat_map(|item| &item.attributes))
        .filter(|attribute| attribute.name.text == "mode");
    let named = attributes
        .flat_map(|attribute| &attribute.arguments)
        .filter_map(mode_name)
        .map(|name| &name.text[..]);
    let mut seen = HashSet::new();
    ["main"]
        .into_iter()
        .chain(named)
        .filter(|name| seen.insert(*name))
        .map(str::to_owned)
        .collect()
}

fn mode_name(argument: &Argument) -> Option<&Name> {
    if let Argument::Name(name) = argument {
        Some(name)
    } else {
        None
    }
}

fn declared<'a>(
    item: &'a ast::TokenItem,
    modes: &[String],
    diagnostics: &mut Diagnostics,
) -> Draft<'a> {
    let known = [
        "label",
        "mode",
        "push",
        "pop",
        "nested",
        "soft",
        "contextual",
    ];
    let (what, known) = if item.is_skip {
        ("`skip`", &known[..5])
    } else {
        ("a token", &known[..])
    };
    let mut attributes = Attributes::new(&item.attributes, what, known, item.span, diagnostics);
    let pattern = match item.pattern.literal() {
        Some(text) => Pattern::Literal(text.into()),
        None => Pattern::Composed(item.pattern.clone()),
    };
    let mut draft = match &item.name {
        Some(name) => Draft::named(name, pattern),
        None => Draft::unnamed("skip".into(), pattern, item.pattern.span),
    };
    let is_nested = attributes.flag("nested");
    let nested_at = attributes.span_of("nested");
    draft.soft = attributes.many("soft", "#[soft(\"on\")]", attributes::symbol);
    let fault = set_attributes(&mut draft.token, &mut attributes, modes);
    fault.into_iter().for_each(|fault| diagnostics.push(fault));

    let token = &mut draft.token;
    token.is_skip = item.is_skip;
    token.contextual = token.contextual.filter(|_| !item.is_skip);
    token.closer = (item.closer.clone()).map(|pattern| Closer { pattern, is_nested });
    if item.name.is_none() {
        token.label.get_or_insert_with(|| "comment".into());
    }
    if let (Some(span), None) = (nested_at, &item.closer) {
        let message = "only a token with a closer can be nested";
        let help = "write the pattern as `\"opener\" .. \"closer\"`";
        diagnostics.push(Diagnostic::error(Code::Attribute, span, message).help(help));
    }
    draft
}

fn declared_literals<'a>(
    item: &'a ast::Literals,
    modes: &[String],
    diagnostics: &mut Diagnostics,
) -> impl Iterator<Item = Draft<'a>> + use<'a> {
    let known = ["label", "mode", "push", "pop", "contextual"];
    let mut attributes = Attributes::new(
        &item.attributes,
        "a literal",
        &known,
        item.span,
        diagnostics,
    );
    let mut shared = unnamed(String::new(), Pattern::None, item.span);
    let fault = set_attributes(&mut shared, &mut attributes, modes);
    fault.into_iter().for_each(|fault| diagnostics.push(fault));
    item.texts.iter().map(move |text| Draft {
        token: Token {
            name: quoted(&text.value),
            pattern: Pattern::Literal(text.value.clone()),
            is_declared_literal: true,
            span: text.span,
            ..shared.clone()
        },
        name: None,
        soft: Vec::new(),
    })
}

/// Reads the attributes that any declared token can have. Returns the error of a mode that has no token.
fn set_attributes(
    token: &mut Token,
    attributes: &mut Attributes<'_, '_>,
    modes: &[String],
) -> Option<Diagnostic> {
    let mode_of = |name: &Name| modes.iter().position(|mode| *mode == name.text);
    let own_modes = attributes.many("mode", "#[mode(text)]", mode_name);
    if !own_modes.is_empty() {
        token.modes = own_modes.into_iter().filter_map(mode_of).collect();
    }
    let pushed = attributes.one("push", "#[push(text)]", mode_name);
    token.push = pushed.and_then(mode_of);
    token.pop = attributes.flag("pop");
    token.label = attributes.label();
    token.contextual = attributes.flag("contextual").then_some(0);

    let name = pushed.filter(|_| token.push.is_none())?;
    let help = match nearest(&name.text, modes.iter().map(String::as_str)) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("put `#[mode({})]` on its tokens", name.text),
    };
    let message = format!("the mode `{}` has no token", name.text);
    Some(Diagnostic::error(Code::Undefined, name.span, message).help(help))
}

fn number_contextual(drafts: &mut [Draft<'_>], diagnostics: &mut Diagnostics) {
    let mut contextual = drafts.iter_mut().filter(|it| it.token.contextual.is_some());
    for (number, draft) in (0..MAX_CONTEXTUAL).zip(&mut contextual) {
        draft.token.contextual = Some(number);
    }
    if let Some(excess) = contextual.next() {
        let message =
            format!("the grammar has more contextual tokens than the limit of {MAX_CONTEXTUAL}");
        let help = "a keyword that is also a name needs no context: list it in `#[soft(…)]`";
        diagnostics.push(Diagnostic::error(Code::Limit, excess.token.span, message).help(help));
    }
}

fn external<'a>(
    item: &'a ast::ExternToken,
    grammar: &mut Grammar,
    diagnostics: &mut Diagnostics,
) -> Draft<'a> {
    let mut attributes = Attributes::new(
        &item.attributes,
        "an extern token",
        &["label", "soft", "contextual"],
        item.span,
        diagnostics,
    );
    let label = attributes.label();
    let soft = attributes.many("soft", "#[soft(\"on\")]", attributes::symbol);
    if let Some(span) = attributes.span_of("contextual") {
        let message = "an extern token cannot be contextual";
        let help = "your lexer has read the whole input before the parser starts; a keyword can be `#[soft(…)]`";
        diagnostics.push(Diagnostic::error(Code::Attribute, span, message).help(help));
    }
    let mut draft = match (&item.name, &item.symbol.kind) {
        (Some(name), _) => Draft::named(name, Pattern::None),
        (None, kind) => {
            let text = if let ExprKind::Literal(text) = kind {
                text.clone()
            } else {
                String::new()
            };
            Draft::unnamed(quoted(&text), Pattern::Literal(text), item.symbol.span)
        }
    };
    let variable = item.ty.as_ref().and_then(|_| item.pattern.variable());
    if let (Some(ty), None) = (&item.ty, &variable) {
        let error = Diagnostic::error(Code::Type, item.pattern.span, "this pattern binds no value")
            .also(ty.span, "but the token has this type");
        diagnostics.push(error.help("name the value, as in `Tok::Int(value)`"));
    }
    let plain = if draft.name.is_some() {
        TypeId::UNIT
    } else {
        TypeId::TEXT
    };
    draft.token.ty = item.ty.as_ref().map_or(plain, |ty| {
        types::written(&mut grammar.types, ty.tokens.clone())
    });
    (draft.token.label, draft.soft) = (label, soft);
    draft.token.external = Some(ExternToken {
        pattern: item.pattern.clone(),
        variable,
    });
    draft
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
    let soft: Vec<Expr> = drafts.iter().flat_map(|draft| draft.soft.clone()).collect();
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
    let brackets = pairs
        .filter_map(|[opener, closer]| Some([opener?, closer?]))
        .collect();
    Some(Layout {
        newline: newline?,
        indent: indent?,
        dedent: dedent?,
        brackets,
    })
}
