//! Reads one declaration of a token, with its attributes.

use std::collections::HashSet;

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span, nearest};
use crate::grammar::{Closer, ExternToken, Grammar, Pattern, Setting, Token, TypeId};
use crate::lower::attributes::{self, Attributes};
use crate::lower::types;
use crate::syntax::ast::{self, Argument, Expr, ExprKind, File, Name, quoted};

/// A token before it has its id.
pub struct Draft<'a> {
    pub token: Token,
    pub name: Option<&'a Name>,
    /// The keywords that also serve as it.
    pub soft: Vec<Expr>,
    /// The tokens that its `#[after]` lists.
    pub after: Vec<Expr>,
}

impl<'a> Draft<'a> {
    pub fn named(name: &'a Name, pattern: Pattern) -> Self {
        Self {
            token: Token {
                is_named: true,
                ..unnamed(name.text.clone(), pattern, name.span)
            },
            name: Some(name),
            soft: Vec::new(),
            after: Vec::new(),
        }
    }

    pub fn unnamed(name: String, pattern: Pattern, span: Span) -> Self {
        Self {
            token: unnamed(name, pattern, span),
            name: None,
            soft: Vec::new(),
            after: Vec::new(),
        }
    }
}

pub fn unnamed(name: String, pattern: Pattern, span: Span) -> Token {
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
        fallback: None,
        external,
        after: None,
        joins: false,
        gap: 0,
        shade: None,
        when: Setting::default(),
        span,
        replaces: None,
    }
}

/// `main`, and each mode that has a token.
pub fn modes(file: &File) -> Vec<String> {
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

pub fn declared<'a>(
    item: &'a ast::TokenItem,
    grammar: &Grammar,
    diagnostics: &mut Diagnostics,
) -> Draft<'a> {
    let shared = ["label", "mode", "push", "pop", "nested", "when", "after"];
    let (what, known) = match item.is_skip {
        true => ("`skip`", [&shared[..], &["joins"]].concat()),
        false => (
            "a token",
            [&shared[..], &["soft", "contextual", "recover"]].concat(),
        ),
    };
    let mut attributes = Attributes::new(&item.attributes, what, &known, item.span, diagnostics);
    let pattern = match item.pattern.literal() {
        Some(text) => Pattern::Literal(text.into()),
        None => Pattern::Composed(item.pattern.clone()),
    };
    let mut draft = match &item.name {
        Some(name) => Draft::named(name, pattern),
        None => Draft::unnamed("skip".into(), pattern, item.pattern.span),
    };
    draft.after = after(&mut attributes);
    draft.token.joins = attributes.flag("joins");
    let is_nested = attributes.flag("nested");
    let nested_at = attributes.span_of("nested");
    draft.soft = attributes.many("soft", "#[soft(\"on\")]", attributes::symbol);
    let fault = set_attributes(&mut draft.token, &mut attributes, grammar);
    fault.into_iter().for_each(|fault| diagnostics.push(fault));

    let token = &mut draft.token;
    token.is_skip = item.is_skip;
    token.replaces = item.replaces;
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

pub fn declared_literals<'a>(
    item: &'a ast::Literals,
    grammar: &Grammar,
    diagnostics: &mut Diagnostics,
) -> impl Iterator<Item = Draft<'a>> + use<'a> {
    let known = [
        "label",
        "mode",
        "push",
        "pop",
        "when",
        "after",
        "contextual",
    ];
    let mut attributes = Attributes::new(
        &item.attributes,
        "a literal",
        &known,
        item.span,
        diagnostics,
    );
    let after = after(&mut attributes);
    let mut shared = unnamed(String::new(), Pattern::None, item.span);
    let fault = set_attributes(&mut shared, &mut attributes, grammar);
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
        after: after.clone(),
    })
}

fn after(attributes: &mut Attributes<'_, '_>) -> Vec<Expr> {
    attributes.many("after", "#[after(NAME, \")\")]", attributes::symbol)
}

/// Reads the attributes that any declared token can have. Returns the error of a mode that has no token.
fn set_attributes(
    token: &mut Token,
    attributes: &mut Attributes<'_, '_>,
    grammar: &Grammar,
) -> Option<Diagnostic> {
    let modes = &grammar.modes;
    token.when = attributes.setting("when", &grammar.flags);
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

pub fn external<'a>(
    item: &'a ast::ExternToken,
    grammar: &mut Grammar,
    diagnostics: &mut Diagnostics,
) -> Draft<'a> {
    let mut attributes = Attributes::new(
        &item.attributes,
        "an extern token",
        &["label", "soft", "contextual", "recover"],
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
