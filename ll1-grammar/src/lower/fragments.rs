//! Resolves the names in patterns, which stand for fragments and for other tokens' patterns.

use std::collections::HashMap;

use super::attributes::Attributes;
use super::names::{Meaning, Names};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, nearest};
use crate::base::graph::{Components, Graph, reachable};
use crate::base::ids::{Id, IdVec, id};
use crate::syntax::ast::{File, Name, Pattern};

id!(DefinitionId);

/// A pattern that others can name.
struct Definition<'a> {
    name: &'a Name,
    pattern: &'a Pattern,
}

/// The patterns that a name can stand for. None is made of itself, and each name in one that is missing
/// here has been reported. Rules must have their names by now.
pub fn resolve<'a>(
    file: &'a File,
    names: &mut Names<'a>,
    diagnostics: &mut Diagnostics,
) -> HashMap<String, Pattern> {
    let mut definitions = IdVec::<DefinitionId, _>::default();
    for item in &file.fragments {
        Attributes::new(&item.attributes, "a fragment", &[], item.span, diagnostics);
        names.define(&item.name, Meaning::Fragment, diagnostics);
        definitions.push(Definition {
            name: &item.name,
            pattern: &item.pattern,
        });
    }
    for item in &file.tokens {
        if let (Some(name), None) = (&item.name, &item.closer) {
            let pattern = &item.pattern;
            definitions.push(Definition { name, pattern });
        }
    }
    let ids: HashMap<_, _> = definitions
        .entries()
        .map(|(id, definition)| (&definition.name.text[..], id))
        .collect();
    let mut named_in = |pattern: &Pattern| -> Vec<DefinitionId> {
        let find = |name: &Name| {
            let id = ids.get(&name.text[..]).copied();
            if id.is_none() && !names.is_broken(&name.text) {
                diagnostics.push(no_pattern(name, names, &definitions, diagnostics.is_full()));
            }
            id
        };
        pattern.names().into_iter().filter_map(find).collect()
    };
    let graph: Graph<DefinitionId> = definitions.map(|definition| named_in(definition.pattern));
    let in_tokens: Vec<_> = (file.tokens.iter())
        .flat_map(|item| [&item.pattern].into_iter().chain(&item.closer))
        .flat_map(named_in)
        .collect();

    let is_used = reachable(&graph, in_tokens);
    for (index, item) in file.fragments.iter().enumerate() {
        if !is_used[DefinitionId::new(index)] && !file.has_gaps {
            diagnostics.push(unused(&item.name));
        }
    }
    let mut patterns: HashMap<_, _> = ids
        .iter()
        .map(|(&name, &id)| (name.to_owned(), definitions[id].pattern.clone()))
        .collect();
    for cycle in Components::new(&graph).cycles(&graph) {
        diagnostics.push(recursive(definitions[cycle[0]].name));
        for &member in cycle {
            patterns.remove(&definitions[member].name.text);
        }
    }
    patterns
}

fn no_pattern(
    name: &Name,
    names: &Names<'_>,
    definitions: &[Definition<'_>],
    is_terse: bool,
) -> Diagnostic {
    let error = |problem| {
        let message = format!("`{}` {problem}", name.text);
        Diagnostic::error(Code::Undefined, name.span, message)
    };
    match names.meaning(&name.text) {
        Some(Meaning::Rule(_)) => error("is a rule, so it cannot be part of a pattern")
            .help("declare it with `fragment`, or make a rule of this token"),
        Some(_) => error("cannot be part of a pattern")
            .help("only a fragment can, or a token that has a pattern and no closer"),
        None => {
            let known = definitions.iter().map(|known| &known.name.text[..]);
            match (!is_terse).then(|| nearest(&name.text, known)).flatten() {
                Some(near) => error("is not defined").did_you_mean(name.span, near),
                None => error("is not defined").help(format!(
                    "define it with `fragment`; to match the word itself, write \"{}\"",
                    name.text
                )),
            }
        }
    }
}

fn unused(name: &Name) -> Diagnostic {
    let message = format!("the fragment `{}` is never used", name.text);
    Diagnostic::warning(Code::UnusedToken, name.span, message)
        .help("remove it, or mark it `#[allow(unused)]`")
}

fn recursive(name: &Name) -> Diagnostic {
    let message = format!("the pattern `{}` contains itself", name.text);
    Diagnostic::error(Code::Pattern, name.span, message)
        .help("repeat with `*`; for text that nests, write `#[nested]` on `opener .. closer`, or use a mode")
}
