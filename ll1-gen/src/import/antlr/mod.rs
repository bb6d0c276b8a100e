//! ANTLR 4.

mod escapes;
mod files;
mod more;
mod rules;
mod tokens;

use std::collections::HashSet;
use std::rc::Rc;

use super::Request;
use super::model::{Expr, Grammar, MAIN, Repetition, Rule, Times, identifier};
use super::reader::{Node, Outcome, Reader, fail};
use crate::base::diagnostic::Code;
use crate::base::source::Source;
use files::{File, option};

pub fn read(root: &Rc<Source>, request: &Request<'_>, reader: &mut Reader) -> Outcome<Grammar> {
    let files = files::read(root, reader)?;
    let definitions = definitions(&files, reader)?;
    let defined: HashSet<_> = definitions.iter().map(|it| it.name.as_str()).collect();
    // ANTLR heeds the options of the file that leads the lexer, and not those of what it imports.
    let lexer = files.iter().rfind(|file| !file.is_imported);
    let mut grammar = Grammar {
        ignores_case: lexer.and_then(|file| ignores_case(&file.tree)) == Some(true),
        ..Grammar::default()
    };
    let (in_lexer, in_parser): (Vec<_>, Vec<_>) =
        definitions.iter().partition(|it| is_token(&it.name));
    tokens::add(&in_lexer, &defined, &mut grammar, reader)?;
    for definition in in_parser {
        grammar
            .rules
            .push(rules::rule(definition, &defined, reader)?);
    }
    rules::free_node_names(&mut grammar.rules);
    match likely_start(&grammar) {
        Some(rule) => grammar.start = request.start.map_or(rule.name.clone(), identifier),
        None => {
            let message = "this grammar has only tokens: import the parser grammar that uses it";
            return fail(Code::NoEntry, files[0].tree.get("header").span, message);
        }
    }
    Ok(grammar)
}

/// A rule of the lexer or of the parser.
struct Definition<'t> {
    name: String,
    mode: String,
    node: &'t Node,
}

/// Those that no earlier file overrides. Code outside the rules is dropped on the way.
fn definitions<'t>(files: &'t [File], reader: &mut Reader) -> Outcome<Vec<Definition<'t>>> {
    let mut all = Vec::new();
    let mut seen = HashSet::new();
    for file in files {
        let mut mode = MAIN.to_owned();
        let mut seen_here = HashSet::new();
        for node in &file.tree.children {
            match node.kind() {
                "mode" => mode = mode_name(node.children[1].text()),
                "named_action" | "handler" => reader.dropped_code("code", node),
                "options" => {
                    let classes = node
                        .all("option")
                        .filter(|it| it.text().starts_with("superClass"));
                    classes.for_each(|class| reader.dropped_code("option", class));
                }
                "rule" => {
                    let name = name_in(node);
                    if !seen_here.insert(name.clone()) {
                        return fail(
                            Code::Duplicate,
                            node.span,
                            format!("`{name}` is defined twice"),
                        );
                    }
                    if seen.insert(name.clone()) {
                        let mode = mode.clone();
                        all.push(Definition { name, mode, node });
                    }
                }
                _ => {}
            }
        }
    }
    Ok(all)
}

/// ANTLR can start anywhere. This is the first rule that reads to the end of the input and that no
/// other rule uses, or else the first rule.
fn likely_start(grammar: &Grammar) -> Option<&Rule> {
    let used: HashSet<_> = grammar.items().filter_map(Expr::name).collect();
    let is_whole =
        |rule: &&Rule| !used.contains(&rule.name[..]) && rule.items().any(|it| *it == Expr::End);
    grammar
        .rules
        .iter()
        .find(is_whole)
        .or(grammar.rules.first())
}

fn is_token(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// The name that a rule defines or an atom uses, with or without arguments.
fn name_in(node: &Node) -> String {
    let name = node
        .find("NAME")
        .unwrap_or_else(|| node.get("call").get("CALL"));
    identifier(name.text())
}

fn mode_name(name: &str) -> String {
    match name {
        "DEFAULT_MODE" | "0" => MAIN.into(),
        MAIN => format!("{MAIN}_"),
        _ => identifier(name),
    }
}

/// What the options of a file or of a rule say about letter case.
fn ignores_case(node: &Node) -> Option<bool> {
    option(node, "caseInsensitive").map(|value| value.text() == "true")
}

/// An element's atom, with its `?`, `*` or `+`.
fn with_suffix(atom: Expr, element: &Node) -> Expr {
    match element.find("suffix") {
        Some(suffix) => atom.repeated_as(Repetition {
            times: Times::of(suffix.children[0].text()),
            is_lazy: suffix.children.len() == 2,
        }),
        None => atom,
    }
}

/// Reports the actions and predicates of an alternative.
fn drop_embedded(alternative: &Node, reader: &mut Reader) {
    for code in alternative.all("embedded") {
        match code.has("?") {
            true => reader.dropped_code("predicate", code),
            false => reader.dropped_code("action", code),
        }
    }
}
