//! An input's errors, colours and tree.

use std::convert::Infallible;

use serde::Serialize;

use super::marks::{Mark, Places};
use super::version::Version;
use super::{Outcome, colours};
use crate::analysis::Sets;
use crate::base::diagnostic::Code;
use crate::base::ids::Id;
use crate::inspect::forest::{self, Forest};
use crate::inspect::outline::{Kind, Outline};
use crate::inspect::rejection::Rejection;
use crate::inspect::sample::Sampler;
use crate::inspect::show::printable;
use crate::inspect::show::trees::count_in_words;
use crate::inspect::tokens::{Lexeme, with_input};
use crate::pipeline::Compiled;

/// Errors that are marked. The others are only counted.
const MARKS: usize = 100;
/// Tokens that a sample has beyond the shortest sentence.
const SAMPLE_SIZE: usize = 30;

#[derive(Default, Serialize)]
pub struct Parsed {
    marks: Vec<Mark>,
    errors: usize,
    colours: Vec<u32>,
    /// Five numbers for each node, parents first: its kind, the index of its name, its depth, its start and its end.
    nodes: Vec<u32>,
    /// Those of the tokens, and then those of the rules.
    names: Vec<String>,
    /// Without a parser the tree is one of all that the rules allow, and this says how many those are.
    trees: Option<String>,
}

pub fn parse(version: &Version, text: &str) -> Parsed {
    let places = &Places::new(text);
    let grammar = &version.written.grammar;
    let tokens = grammar.tokens.iter().map(|token| &token.name);
    let names = tokens.chain(grammar.nodes.iter().map(|node| &node.name));
    let parsed = match &version.compiled {
        Some(compiled) => by_parser(version, compiled, text, places),
        None => by_rules(version, text, places),
    };
    Parsed {
        names: names.map(|name| printable(name)).collect(),
        ..parsed
    }
}

fn by_parser(version: &Version, compiled: &Compiled, text: &str, places: &Places) -> Parsed {
    let (grammar, classes) = (&version.written.grammar, version.classes());
    compiled.interpret(|language| {
        let tree = with_input(grammar, text, |input| {
            language.tree::<Infallible>(0, input, text)
        });
        let of_names = tree.names().errors();
        let errors = tree.errors().len() + of_names.len();
        let all = tree.errors().iter().map(Into::into).chain(of_names);
        let leaves = tree.root().leaves();
        let runs = leaves.filter_map(|leaf| classes.of_leaf(leaf));
        Parsed {
            marks: all.take(MARKS).map(|it| places.of_error(&it)).collect(),
            errors,
            colours: colours::encode(runs.map(|(range, class)| (range, class.into())), places),
            nodes: nodes(&Outline::of_tree(grammar, text, tree.root()), places),
            ..Parsed::default()
        }
    })
}

/// A grammar with conflicts has no parser, but its sentences still have trees.
fn by_rules(version: &Version, text: &str, places: &Places) -> Parsed {
    let (tokens, forest) = all_trees(version, text);
    let runs = tokens.iter().filter_map(|it| {
        let class = version.classes().of(it.token.index())?;
        Some((it.span.range(), class.into()))
    });
    let mut parsed = Parsed {
        colours: colours::encode(runs, places),
        ..Parsed::default()
    };
    match forest {
        Ok(forest) => {
            let first = forest.trees(version.fixed(), text, &tokens).next();
            parsed.nodes = first.flatten().map_or(Vec::new(), |it| nodes(&it, places));
            parsed.trees = Some(count_in_words(forest.count(), 0));
        }
        Err(rejection) => {
            parsed.errors = 1;
            parsed.marks.push(places.of_rejection(*rejection));
        }
    }
    parsed
}

/// By the rules as they are written, so that precedence and `greedy` rule out none.
pub fn all_trees(version: &Version, text: &str) -> (Vec<Lexeme>, Result<Forest, Box<Rejection>>) {
    let grammar = version.fixed();
    let sets = Sets::new(grammar);
    let tokens = version.with_tokens(|lexer| forest::tokenize(grammar, &sets, lexer, text));
    let forest = Forest::parse(grammar, &sets, &tokens).map_err(|failure| match failure {
        forest::Failure::Unexpected(at, expected) => {
            Rejection::unexpected(grammar, &expected, tokens[at], text).into()
        }
        forest::Failure::Limit(at) => {
            let message = "the search for all trees reached its limit here: try a shorter input";
            Rejection::new(Code::Limit, tokens[at].span, message).into()
        }
    });
    (tokens, forest)
}

fn nodes(tree: &Outline<'_>, places: &Places) -> Vec<u32> {
    let numbers = tree.items.iter().flat_map(|item| {
        let (kind, name) = match item.kind {
            Kind::Rule(rule) => (0, tree.grammar.tokens.len() + rule.index()),
            Kind::Token(token) if tree.grammar.tokens[token].is_named => (1, token.index()),
            Kind::Token(token) => (2, token.index()),
            Kind::Missing(token) => (3, token.index()),
            Kind::Skipped(token) => (4, token.index()),
        };
        let [start, end] = places.range(item.span.range());
        [kind, name as u32, item.depth as u32, start, end]
    });
    numbers.collect()
}

pub fn sample(version: &Version, seed: u64) -> Outcome<String> {
    let grammar = version.fixed();
    let parses = |text: &str| {
        version.compiled.as_ref().is_none_or(|compiled| {
            compiled.interpret(|language| {
                with_input(grammar, text, |input| {
                    language.first_error::<Infallible>(0, input).is_none()
                })
            })
        })
    };
    let sentence = version
        .with_tokens(|lexer| Sampler::new(grammar, lexer, seed).sentence(SAMPLE_SIZE, parses));
    match sentence {
        Ok(sentence) => Ok(sentence.text),
        Err(failure) => Err(failure.diagnostic(grammar).message),
    }
}
