//! Habits of other tools that can be read here, but mean something else.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::names::Names;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::syntax::ast::{
    Alternative, Expr, ExprKind, File, Notation, Pattern, PatternKind, Rule, Str,
};
use crate::syntax::habits::{BRACES_HELP, COUNT_HELP};
use crate::syntax::rust::Rust;

/// Tells whether an action seems to hold items. Those would then be reported as unused.
pub fn warn(file: &File, names: &Names<'_>, diagnostics: &mut Diagnostics) -> bool {
    if file.notation == Notation::Bnf {
        return false;
    }
    let tokens = file.tokens.iter().map(|token| &token.pattern);
    for pattern in tokens.chain(file.fragments.iter().map(|fragment| &fragment.pattern)) {
        in_pattern(pattern, diagnostics);
    }
    let mut hides_items = false;
    for rule in &file.rules {
        for alternative in &rule.alternatives {
            in_literals(alternative, diagnostics);
            let Some(action) = &alternative.action else {
                continue;
            };
            if !alternative.items.is_empty() && is_count(action) && !may_be_number(rule) {
                let message = "this is an action that gives a number, not a count";
                diagnostics.push(warning(action.span, message).help(COUNT_HELP));
            } else if rule.ty.is_none()
                && is_items(inside(action), names)
                && alternative.to_string() != "_"
            {
                let message = "braces hold an action, so these items match nothing";
                let warning = warning(action.span, message).help(BRACES_HELP);
                hides_items |= !diagnostics.allows(&warning);
                diagnostics.push(warning);
            }
        }
    }
    hides_items
}

/// Gives the error of a name that is not defined better help, if other tools define it. `is_spanned`
/// says whether it follows `@`.
pub fn explain_name(mut error: Diagnostic, expr: &Expr, is_spanned: bool) -> Diagnostic {
    if let ExprKind::Name(name, _) = &expr.kind
        && error.code == Code::Undefined
        && let Some(help) = of_name(name, is_spanned)
    {
        error.fixes.clear();
        return error.help(help);
    }
    error
}

fn of_name(name: &str, is_spanned: bool) -> Option<&'static str> {
    Some(match name {
        "L" | "R" if is_spanned => {
            "there is no `@L` or `@R`: an action has `span`, with `span.start` and `span.end`, and `@item` \
             gives the span of one item"
        }
        "EOI" | "SOI" => {
            "remove it: a `pub` rule always matches the whole input. Where only the end will do, write `EOF`"
        }
        "_" => {
            "declare skipped text once, as in `skip r\"\\s+\";`, and write a rule as `name = a b | c;`, with no `_` or braces"
        }
        "ε" | "epsilon" => "an empty alternative is written as nothing: `a | ;`",
        "error" => {
            "recovery needs no `error` token: `tree_x` mends any input, and `#[recover(value)]` gives \
             a rule a value for broken text"
        }
        _ if name.starts_with("ASCII_") => {
            "no class of characters is built in, and rules match tokens, not characters: declare `token DIGITS = r\"[0-9]+\";`"
        }
        _ => return None,
    })
}

/// `{3}`
pub fn is_count(action: &Rust) -> bool {
    let trees: Vec<_> = inside(action).into_iter().take(2).collect();
    matches!(&trees[..], [TokenTree::Literal(number)] if number.to_string().parse::<u32>().is_ok())
}

fn may_be_number(rule: &Rule) -> bool {
    let is_compound = |ty: &Rust| ty.text.contains(['<', '&', '(', '[']) || ty.text == "String";
    rule.ty.as_ref().is_some_and(|ty| !is_compound(ty))
}

/// Whether code is made of literals and the grammar's names, with `|` between them. A call is not.
fn is_items(code: TokenStream, names: &Names<'_>) -> bool {
    let mut may_be_group = true;
    !code.is_empty()
        && code.into_iter().all(|tree| {
            let is_first =
                std::mem::replace(&mut may_be_group, matches!(tree, TokenTree::Punct(_)));
            match tree {
                TokenTree::Ident(name) => names.meaning(&name.to_string()).is_some(),
                TokenTree::Literal(text) => text.to_string().starts_with(['"', '\'']),
                TokenTree::Punct(mark) => "|*+".contains(mark.as_char()),
                TokenTree::Group(group) => {
                    is_first
                        && group.delimiter() == Delimiter::Parenthesis
                        && is_items(group.stream(), names)
                }
            }
        })
}

fn inside(action: &Rust) -> TokenStream {
    match action.tokens.clone().into_iter().next() {
        Some(TokenTree::Group(braces)) => braces.stream(),
        _ => TokenStream::new(),
    }
}

fn in_pattern(pattern: &Pattern, diagnostics: &mut Diagnostics) {
    if let PatternKind::Str(text) = &pattern.kind
        && !text.is_raw
        && is_like_a_regex(&text.value)
    {
        let raw = as_raw(&text.value, text.span);
        let help = format!("a regular expression is a raw string: `{raw}`");
        diagnostics.push(plain_string(text.span).help(help).fix(
            "Make it a raw string",
            text.span,
            raw,
        ));
    }
    for child in pattern.children() {
        in_pattern(child, diagnostics);
    }
}

fn in_literals(alternative: &Alternative, diagnostics: &mut Diagnostics) {
    for expr in alternative.exprs() {
        expr.visit(&mut |expr| {
            if let ExprKind::Literal(text) = &expr.kind
                && is_like_a_regex(text)
            {
                let raw = as_raw(text, expr.span);
                let help =
                    format!("for a regular expression, declare `token NAME = {raw};` and use that");
                diagnostics.push(plain_string(expr.span).help(help));
            }
        });
    }
}

/// Whether it has a range in a class, or repeats a class. `"[]"`, `".*"` and `"\\d"` are plain enough.
fn is_like_a_regex(text: &str) -> bool {
    let is_range = |bytes: &[u8]| match *bytes {
        [first, b'-', last] => {
            first.is_ascii_alphanumeric() && last.is_ascii_alphanumeric() && first < last
        }
        _ => false,
    };
    let is_repeated = |rest: &str| rest.starts_with(['*', '+']);
    let has_class = text
        .split('[')
        .skip(1)
        .filter_map(|rest| rest.split_once(']'))
        .any(|(class, rest)| {
            class.as_bytes().windows(3).any(is_range) || class.len() > 1 && is_repeated(rest)
        });
    let repeats = |class: &str| text.split(class).skip(1).any(is_repeated);
    let repeats_any = text.len() > 2 && text.ends_with(".*") && !text.starts_with('.');
    let seems_so =
        has_class || repeats_any || [r"\d", r"\w", r"\s", r"\S"].into_iter().any(repeats);
    seems_so && regex_syntax::ast::parse::Parser::new().parse(text).is_ok()
}

/// The raw string that its writer meant: what Rust made of `\t` is spelled so again.
fn as_raw(text: &str, span: Span) -> String {
    let value = text
        .replace('\t', r"\t")
        .replace('\n', r"\n")
        .replace('\r', r"\r");
    let is_raw = true;
    Pattern::from(Str {
        value,
        is_raw,
        span,
    })
    .to_string()
}

fn plain_string(span: Span) -> Diagnostic {
    warning(
        span,
        "this plain string matches only its own text, but looks like a regular expression",
    )
}

fn warning(span: Span, message: &str) -> Diagnostic {
    Diagnostic::warning(Code::Habit, span, message)
}
