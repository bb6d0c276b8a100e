//! From what was typed to what it means: names resolved, types worked out, and groups, repetitions
//! and parameters expanded into plain rules.

mod attributes;
mod brackets;
mod flags;
mod fragments;
mod habits;
mod headers;
mod inline;
mod instances;
mod modes;
mod names;
mod options;
mod rules;
mod tokens;
mod types;
mod unused;
mod views;

use std::collections::HashSet;

use crate::base::diagnostic::Diagnostics;
use crate::base::limits;
use crate::grammar::{Grammar, Inline};
use crate::syntax::ast::File;
use crate::syntax::rust::lifetimes;
use headers::{Header, declare_rules};
use names::Names;
pub use options::Overrides;
use options::{entries, options, unknown_option};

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
