//! From what was typed to what it means: names resolved, types worked out, and groups, repetitions
//! and parameters expanded into plain rules.

mod attributes;
mod brackets;
mod flags;
mod fragments;
mod habits;
mod inline;
mod instances;
mod modes;
mod names;
mod rules;
mod tokens;
mod types;
mod unused;
mod views;

use std::collections::{HashMap, HashSet};

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span, nearest};
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::grammar::{Backend, Grammar, Inline, Node, NodeId, Types};
use crate::syntax::ast::{self, Argument, File};
use crate::syntax::habits::ENTRY_HELP;
use crate::syntax::rust::{Rust, lifetimes};
use attributes::Attributes;
use flags::Marks;
use names::{Meaning, Names};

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

/// What the attributes of a written rule say of its alternatives.
struct Header<'a> {
    /// The expression of its `#[recover]`.
    stand_in: Option<&'a Rust>,
    marks: Marks,
}

/// The grammar, and whether its rules are whole. Its tokens are, so that the lexer can be checked in
/// the same run as rules with errors.
pub fn lower(file: &File, overrides: &Overrides, diagnostics: &mut Diagnostics) -> (Grammar, bool) {
    let mut grammar = options(file, overrides, diagnostics);
    check_signatures(file, diagnostics);
    grammar.flags = flags::declare(file, overrides, diagnostics);
    let mut names = Names::new(file);
    tokens::declare(file, &mut grammar, &mut names, diagnostics);
    let headers = declare_rules(file, &mut grammar, &mut names, diagnostics);
    grammar.patterns = fragments::resolve(file, &mut names, diagnostics);
    let is_resolved = names.check_uses(file, diagnostics) && !file.has_gaps;

    for name in &overrides.greedy {
        let spelled = grammar
            .tokens
            .entries()
            .find(|(_, token)| token.name == *name || token.literal() == Some(name));
        match spelled {
            Some((token, _)) => grammar
                .nodes
                .iter_mut()
                .for_each(|node| node.greedy.push((token, None))),
            None => diagnostics.push(unknown_option(
                "--greedy",
                "token",
                name,
                grammar.tokens.iter().map(|token| &token.name[..]),
            )),
        }
    }
    let entries = entries(file, overrides, &names, diagnostics);
    let hides_items = habits::warn(file, &names, diagnostics);
    let has_all_entries = !entries.is_empty()
        && file.rules.iter().filter(|rule| rule.is_public).count() == entries.len();
    if is_resolved && overrides.rule.is_none() && has_all_entries && !hides_items {
        unused::report(file, &grammar, &names, &entries, diagnostics);
    }
    // A tree needs a root, whichever rule `--rule` names.
    for &entry in &entries {
        grammar.nodes[entry].inline = Inline::Never;
    }
    let marked = rules::expand(file, &mut grammar, &names, &headers, &entries, diagnostics);
    let is_whole = marked
        .filter(|_| is_resolved && !entries.is_empty())
        .and_then(|marked| flags::specialise(&mut grammar, &marked, overrides, diagnostics))
        .is_some();
    if is_whole {
        inline::apply(&mut grammar);
    }
    // `--rule` may name a rule that is meant for another mode.
    if is_whole && overrides.rule.is_none() {
        brackets::check(&grammar, diagnostics);
        modes::warn(&grammar, diagnostics);
    }
    (grammar, is_whole)
}

fn options(file: &File, overrides: &Overrides, diagnostics: &mut Diagnostics) -> Grammar {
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

fn strict_refuses_lookahead(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Attribute, span, "`strict` allows no `lookahead`")
        .note("a strict grammar must be LL(1) as written")
        .help("leave one of the two out")
}

fn check_signatures(file: &File, diagnostics: &mut Diagnostics) {
    names::check_count(
        file.params.iter().map(|(name, _)| name.span),
        limits::PARAMS,
        "params",
        diagnostics,
    );
    let tokens = file.externs.iter().flat_map(|block| {
        block
            .tokens
            .iter()
            .flat_map(|token| &token.ty)
            .chain([&block.ty])
    });
    let types = file
        .params
        .iter()
        .map(|(_, ty)| ty)
        .chain(tokens)
        .chain(file.rules.iter().flat_map(|rule| &rule.ty));
    let mut seen = HashSet::new();
    let named = types.flat_map(|ty| {
        lifetimes(&ty.tokens)
            .into_iter()
            .map(|name| (name, ty.span))
    });
    let distinct = named.filter_map(|(name, span)| seen.insert(name).then_some(span));
    names::check_count(distinct, limits::PARAMS, "lifetimes", diagnostics);
}

/// Makes a node of each written rule.
fn declare_rules<'a>(
    file: &'a File,
    grammar: &mut Grammar,
    names: &mut Names<'a>,
    diagnostics: &mut Diagnostics,
) -> IdVec<NodeId, Header<'a>> {
    names::check_count(
        file.rules.iter().map(|rule| rule.name.span),
        limits::KINDS,
        "rules",
        diagnostics,
    );
    for (index, rule) in file.rules.iter().enumerate() {
        names.define(&rule.name, Meaning::Rule(NodeId::new(index)), diagnostics);
        names::report_repeats(
            rule.parameters
                .iter()
                .map(|name| (format!("the parameter `{}`", name.text), name.span)),
            diagnostics,
        );
    }
    let declare =
        |rule: &'a ast::Rule| {
            let mut attributes = Attributes::new(
                &rule.attributes,
                "a rule",
                &[
                    "greedy",
                    "label",
                    "lookahead",
                    "recover",
                    "inline",
                    "scope",
                    "named",
                    "when",
                    "with",
                ],
                rule.span,
                diagnostics,
            );
            let label = attributes.label();
            attributes.flag("scope");
            let marks = Marks::read(&mut attributes, grammar);
            let inline = match attributes.bare("inline") {
                Some(_) => Inline::Always,
                None => {
                    let single = |it: &Argument| {
                        matches!(it, Argument::Name(name) if name.text == "single")
                            .then_some(Inline::Single)
                    };
                    attributes
                        .one("inline", "#[inline]` or `#[inline(single)]", single)
                        .unwrap_or(Inline::Never)
                }
            };
            let named = attributes.one("named", "#[named(rule)]", |argument| match argument {
                Argument::Name(name) => Some(name.clone()),
                _ => None,
            });
            let inline_entry = attributes.span_of("inline").filter(|_| rule.is_public);
            let greedy_for_all = attributes.bare("greedy");
            let reads_ahead = attributes.flag("lookahead") || grammar.all_read_ahead;
            let refused = attributes
                .span_of("lookahead")
                .filter(|_| grammar.is_strict);
            let greedy = attributes.many("greedy", "#[greedy(\"else\")]", attributes::symbol);
            let stand_in =
                attributes.one("recover", "#[recover(Stmt::Broken(span))]", |argument| {
                    match argument {
                        Argument::Rust(expression) => Some(expression),
                        _ => None,
                    }
                });
            let mut greedy: Vec<_> = greedy
                .iter()
                .filter_map(|symbol| Some((names.token(symbol, diagnostics)?, Some(symbol.span))))
                .collect();
            if greedy_for_all.is_some() {
                greedy.extend(grammar.any().map(|token| (token, None)));
            }
            if let Some(span) = inline_entry {
                let message = "an entry point cannot be inline, since a tree needs a root";
                let help = "remove it, or call the rule from a `pub` rule of its own";
                diagnostics.push(Diagnostic::error(Code::Attribute, span, message).help(help));
            }
            if let Some(span) = refused {
                diagnostics.push(strict_refuses_lookahead(span));
            }
            let spelling: Vec<_> = rule.alternatives.iter().map(ToString::to_string).collect();
            let name = rule.name.text.clone();
            let docs = rule.docs.clone();
            let cycle = NodeId::new(grammar.nodes.len());
            let kind = named.and_then(|name| named_rule(&name, file, names, diagnostics));
            grammar.nodes.push(Node {
                name,
                docs,
                spelling,
                label,
                greedy,
                greedy_for_all,
                inline,
                kind: kind.unwrap_or(cycle),
                reads_ahead,
                cycle,
                span: rule.name.span,
                extent: rule.span,
            });
            Header { stand_in, marks }
        };
    file.rules.iter().map(declare).collect()
}

/// The rule that `#[named]` names.
fn named_rule(
    name: &ast::Name,
    file: &ast::File,
    names: &Names,
    diagnostics: &mut Diagnostics,
) -> Option<NodeId> {
    let has_views =
        views::needed(file, file.options.iter().any(|it| it.name.text == "ast")).is_some();
    let (message, help) = match names.meaning(&name.text) {
        Some(names::Meaning::Rule(node)) if !has_views => return Some(node),
        Some(names::Meaning::Rule(_)) => (
            "with `#![ast]` or names, each rule has nodes of its own".into(),
            "remove it; to share a type, give the alternatives one `#[node(Name)]`",
        ),
        _ => (
            format!("`{}` is no rule", name.text),
            "name the rule whose nodes this one is to make",
        ),
    };
    diagnostics.push(Diagnostic::error(Code::Attribute, name.span, message).help(help));
    None
}

fn entries(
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

fn unknown_option<'a>(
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
