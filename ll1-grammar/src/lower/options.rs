//! What holds for a whole grammar: its `#![…]` options and its entry points, and what the caller says over them.

use std::collections::HashMap;

use super::attributes::Attributes;
use super::names::{self, Meaning, Names};
use super::views;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span, nearest};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Backend, Grammar, NodeId, Types};
use crate::syntax::ast::{self, Argument, File};
use crate::syntax::habits::ENTRY_HELP;

/// What the command line or the build script says, over what the grammar says.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub backend: Option<Backend>,
    pub strict: bool,
    pub lookahead: bool,
    /// The one entry point, in place of the `pub` rules.
    pub rule: Option<String>,
    /// Tokens that every rule is greedy for.
    pub greedy: Vec<String>,
    /// `pub` flags, with the values that they have unless the caller sets them.
    pub flags: Vec<(String, bool)>,
    /// Whether to leave only the rules that are there with these values, and no mistakes.
    pub fixes_flags: bool,
}

pub fn options(file: &File, overrides: &Overrides, diagnostics: &mut Diagnostics) -> Grammar {
    const DEFAULT_DEPTH: u32 = 1000;
    // A debug build drops a level in 100 to 200 bytes of stack, so the default fits a thread of 2 MiB.
    const HEIGHT_PER_DEPTH: u32 = 8;
    let known = [
        "ast",
        "backend",
        "strict",
        "lookahead",
        "ignore_case",
        "max_depth",
        "max_height",
    ];
    let mut options = Attributes::new(
        &file.options,
        "a grammar",
        &known,
        Span::EVERYWHERE,
        diagnostics,
    );
    let backend = options.one(
        "backend",
        "#![backend(descent)]` or `#![backend(table)]",
        |argument| match argument {
            Argument::Name(name) if name.text == "descent" => Some(Backend::Descent),
            Argument::Name(name) if name.text == "table" => Some(Backend::Table),
            _ => None,
        },
    );
    let max_depth = options
        .number("max_depth", "#![max_depth(1000)]")
        .unwrap_or(DEFAULT_DEPTH);
    let max_height = options.number("max_height", "#![max_height(8000)]");
    let grammar = Grammar {
        notation: file.notation,
        backend: overrides.backend.or(backend).unwrap_or_default(),
        is_strict: options.flag("strict") || overrides.strict,
        all_read_ahead: options.flag("lookahead") || overrides.lookahead,
        ignores_case: options.flag("ignore_case"),
        max_depth,
        max_height: max_height.unwrap_or(
            max_depth
                .max(DEFAULT_DEPTH)
                .saturating_mul(HEIGHT_PER_DEPTH),
        ),
        uses: file.uses.clone(),
        error_type: file.errors.first().cloned(),
        params: file.params.clone(),
        flags: IdVec::default(),
        tokens: IdVec::default(),
        eof: None,
        patterns: HashMap::new(),
        modes: vec!["main".into()],
        layout: None,
        extern_type: file.externs.first().map(|block| block.ty.clone()),
        nodes: IdVec::default(),
        rules: IdVec::default(),
        entries: Vec::new(),
        reductions: IdVec::default(),
        types: Types::default(),
        tests: IdVec::default(),
        sets: IdVec::default(),
        labels: IdVec::default(),
        views: views::needed(file, options.flag("ast")),
    };

    if grammar.all_read_ahead && grammar.is_strict {
        let span = options.span_of("lookahead").or(options.span_of("strict"));
        diagnostics.push(strict_refuses_lookahead(span.unwrap_or_default()));
    }

    let errors = file.errors.iter().map(|ty| ("`error`".to_owned(), ty.span));
    let layouts = file
        .layouts
        .iter()
        .map(|layout| ("`layout`".to_owned(), layout.span));
    let externs = file
        .externs
        .iter()
        .map(|block| ("`extern`".to_owned(), block.ty.span));
    let params = file
        .params
        .iter()
        .map(|(name, _)| (format!("the param `{}`", name.text), name.span));
    names::report_repeats(
        errors.chain(layouts).chain(externs).chain(params),
        diagnostics,
    );
    for (name, _) in file.params.iter().filter(|(name, _)| {
        matches!(
            &name.text[..],
            "span" | "self" | "Self" | "super" | "crate" | "_"
        )
    }) {
        let message = format!("`{}` cannot name a param", name.text);
        diagnostics.push(
            Diagnostic::error(Code::Duplicate, name.span, message)
                .help("it means something else in an action; rename it"),
        );
    }
    grammar
}

pub fn strict_refuses_lookahead(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Attribute, span, "`strict` allows no `lookahead`")
        .note("a strict grammar must be LL(1) as written")
        .help("leave one of the two out")
}

pub fn entries(
    file: &File,
    overrides: &Overrides,
    names: &Names<'_>,
    diagnostics: &mut Diagnostics,
) -> Vec<NodeId> {
    let rules = file
        .rules
        .iter()
        .enumerate()
        .map(|(index, rule)| (NodeId::new(index), rule));
    let is_entry = |rule: &ast::Rule| {
        overrides
            .rule
            .as_ref()
            .map_or(rule.is_public, |name| rule.name.text == *name)
    };
    let mut entries = Vec::new();
    for (node, rule) in rules.filter(|(_, rule)| is_entry(rule)) {
        if !rule.parameters.is_empty() {
            let message = format!(
                "`{}` has parameters, so it cannot be an entry point",
                rule.name.text
            );
            diagnostics
                .push(Diagnostic::error(Code::Arguments, rule.name.span, message).help(ENTRY_HELP));
        } else if names.meaning(&rule.name.text) == Some(Meaning::Rule(node)) {
            entries.push(node);
        }
    }
    match (&overrides.rule, file.rules.first()) {
        _ if file.has_gaps || file.rules.iter().any(is_entry) => {}
        (Some(name), _) => diagnostics.push(unknown_option(
            "--rule",
            "rule",
            name,
            file.rules.iter().map(|rule| &rule.name.text[..]),
        )),
        (None, None) => diagnostics.push(
            Diagnostic::error(Code::NoEntry, Span::default(), "the grammar has no rule")
                .help("write at least one"),
        ),
        (None, Some(first)) => {
            let help = format!("mark the rule to start from: `pub {} …`", first.name.text);
            diagnostics.push(
                Diagnostic::error(
                    Code::NoEntry,
                    first.name.span,
                    "the grammar has no entry point",
                )
                .help(help)
                .fix("Make it `pub`", first.name.span.before(), "pub "),
            );
        }
    }
    entries
}

pub fn unknown_option<'a>(
    option: &str,
    what: &str,
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let help = nearest(name, candidates).map_or_else(
        || "spell it as the grammar does".to_owned(),
        |near| format!("did you mean `{near}`?"),
    );
    Diagnostic::error(
        Code::Undefined,
        Span::default(),
        format!("`{option} {name}` names no {what} of the grammar"),
    )
    .help(help)
}
