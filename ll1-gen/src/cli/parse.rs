//! `ll1 parse`

use std::convert::Infallible;
use std::io;

use ll1_runtime::{ErrorKind, Span, v1};
use serde::Serialize;
use serde_json::value::RawValue;

use super::args::{Parse, TreeFormat};
use super::console::{Console, Failure, Status};
use super::input::{self, Input};
use super::session::Session;
use crate::analysis::Sets;
use crate::base::diagnostic::Code;
use crate::grammar::{Grammar, NodeId, TokenId};
use crate::inspect::forest::{self, Count, Forest};
use crate::inspect::outline::Outline;
use crate::inspect::rejection::{Rejection, invalid_text_hint};
use crate::inspect::show::{printable, trees};
use crate::inspect::tokens::{Lexeme, with_input};
use crate::plan;

pub type Error = ll1_runtime::Error<TokenId, Infallible>;

/// The errors of an input that are drawn with their source. Each further one gets a line.
const DRAWN_ERRORS: usize = 100;

/// An entry point of a grammar, with how to print what it reads.
pub struct Interpreter<'a> {
    pub args: &'a Parse,
    pub grammar: &'a Grammar,
    pub language: &'a v1::Language<'a, NodeId, TokenId>,
    pub entry: usize,
}

#[derive(Default, Serialize)]
pub struct TreeJson {
    pub tree: Option<Box<RawValue>>,
}

#[derive(Serialize)]
struct ForestJson {
    /// `None` if there are too many to count.
    count: Option<u128>,
    infinite: bool,
    trees: Vec<Box<RawValue>>,
}

const NO_TREES: ForestJson = ForestJson {
    count: Some(0),
    infinite: false,
    trees: Vec::new(),
};

pub fn parse(args: &Parse, console: &mut Console<'_>) -> Result<Status, Failure> {
    let is_json = args.format == TreeFormat::Json;
    if args.all {
        let (mut session, written) = Session::open_fixed(&args.grammar, is_json)?;
        let grammar = &written.grammar;
        let lexer = session.lexer(&written, console)?;
        let sets = Sets::new(grammar);
        return plan::with_tokens(grammar, &lexer, |lexer| {
            input::for_each(
                &args.input,
                &mut session,
                console,
                NO_TREES,
                |input, session, console| {
                    all_trees(
                        args,
                        grammar,
                        &sets,
                        &forest::tokenize(grammar, &sets, lexer, &input.text),
                        input,
                        session,
                        console,
                    )
                },
            )
        });
    }
    let (mut session, written, parser) = Session::open_parser(&args.grammar, is_json)?;
    let (compiled, entry) = session.accept(parser, console)?;
    let grammar = &written.grammar;
    compiled.interpret(|language| {
        let parser = Interpreter {
            args,
            grammar,
            language,
            entry,
        };
        if args.each {
            return parser.each(compiled.plan.can_be_empty[entry], &mut session, console);
        }
        input::for_each(
            &args.input,
            &mut session,
            console,
            TreeJson::default(),
            |input, session, console| one_tree(&parser, input, session, console),
        )
    })
}

fn one_tree(
    &Interpreter {
        args,
        grammar,
        language,
        entry,
    }: &Interpreter<'_>,
    input: &Input,
    session: &mut Session,
    console: &mut Console<'_>,
) -> io::Result<Status> {
    let text = &input.text;
    let tree = with_input(grammar, text, |tokens| language.tree(entry, tokens, text));
    let outline = (!args.quiet).then(|| Outline::of_tree(grammar, text, tree.root()));
    if session.is_json {
        let result = TreeJson {
            tree: outline.as_ref().map(trees::json),
        };
        let rejections: Vec<_> = tree
            .errors()
            .iter()
            .map(|error| rejection(grammar, error))
            .collect();
        session.print_json(input.json(result, &rejections), console)?;
    } else {
        show_errors(grammar, tree.errors(), input, console);
        outline.map_or(Ok(()), |outline| print_tree(&outline, args.format, console))?;
    }
    Ok(Status::of(tree.errors().is_empty()))
}

pub fn rejection(grammar: &Grammar, error: &Error) -> Rejection {
    let expected = error.expected().iter();
    Rejection {
        expected: expected
            .map(|&token| grammar.tokens[token].name.clone())
            .collect(),
        advice: error.advice().map(Into::into),
        ..Rejection::new(Code::Syntax, error.span(), error.message().to_string())
    }
}

fn show_errors(grammar: &Grammar, errors: &[Error], input: &Input, console: &mut Console<'_>) {
    let name = printable(&input.name);
    let (drawn, listed) = errors.split_at(errors.len().min(DRAWN_ERRORS));
    for error in drawn {
        // A parser over `extern` tokens has not seen the text.
        let error = if grammar.extern_type.is_some() {
            error.clone().locate(&input.text)
        } else {
            error.clone()
        };
        let render = if console.err.colored {
            Error::render_colored
        } else {
            Error::render
        };
        console.tell(render(&error, &name, &input.text) + "\n");
    }
    for errors in listed.chunks(DRAWN_ERRORS) {
        console.tell(
            errors
                .iter()
                .map(|error| format!("{name}:{error}"))
                .collect::<Vec<_>>()
                .join("\n"),
        );
    }
    let mut invalid = errors
        .iter()
        .filter(|error| *error.kind() == ErrorKind::InvalidToken);
    if let Some(hint) = invalid.find_map(|error| invalid_text_hint(&input.text, error.span())) {
        console.remark("help", hint);
    }
}

fn all_trees(
    args: &Parse,
    grammar: &Grammar,
    sets: &Sets,
    tokens: &[Lexeme],
    input: &Input,
    session: &mut Session,
    console: &mut Console<'_>,
) -> io::Result<Status> {
    let forest = match Forest::parse(grammar, sets, tokens) {
        Ok(forest) => forest,
        Err(forest::Failure::Unexpected(at, expected)) => {
            return reject(
                Rejection::unexpected(grammar, &expected, tokens[at], &input.text),
                input,
                session,
                console,
            );
        }
        Err(forest::Failure::Limit(at)) => {
            let limit = Rejection::new(
                Code::Limit,
                tokens[at].span,
                "the search for all trees reached its limit here",
            );
            return reject(
                limit.advice("try a shorter input, or leave `--all` out"),
                input,
                session,
                console,
            );
        }
    };
    let count = forest.count();
    let limit = if args.quiet { 0 } else { args.limit };
    if !session.is_json {
        let file = if args.input.files.len() > 1 {
            printable(&input.name) + ": "
        } else {
            String::new()
        };
        let comment = if args.format == TreeFormat::Dot {
            "// "
        } else {
            ""
        };
        console.print_line(format_args!(
            "{comment}{file}{}",
            trees::count_in_words(count, limit)
        ))?;
    }
    let mut json = Vec::new();
    for tree in forest.trees(grammar, &input.text, tokens).take(limit) {
        let Some(tree) = tree else {
            let rejection = Rejection::new(
                Code::Limit,
                Span::default(),
                "a tree is larger than the limit of `--all`",
            );
            return reject(rejection, input, session, console);
        };
        if matches!(args.format, TreeFormat::Tree | TreeFormat::Derivation) {
            console.print_line("")?;
        }
        match session.is_json {
            true => json.push(trees::json(&tree)),
            false => print_tree(&tree, args.format, console)?,
        }
    }
    if session.is_json {
        let result = ForestJson {
            count: match count {
                Count::Exactly(count) => Some(count),
                Count::Vast | Count::Endless => None,
            },
            infinite: count == Count::Endless,
            trees: json,
        };
        session.print_json(input.json(result, &[]), console)?;
    }
    Ok(Status::Success)
}

fn reject(
    rejection: Rejection,
    input: &Input,
    session: &mut Session,
    console: &mut Console<'_>,
) -> io::Result<Status> {
    match session.is_json {
        true => session.print_json(input.json(NO_TREES, &[rejection]), console)?,
        false => input.show(&rejection, console),
    }
    Ok(Status::Rejected)
}

pub fn print_tree(
    tree: &Outline<'_>,
    format: TreeFormat,
    console: &mut Console<'_>,
) -> io::Result<()> {
    match format {
        TreeFormat::Sexp => console.print_line(trees::sexp(tree)),
        TreeFormat::Json => console.print_line(trees::json(tree)),
        TreeFormat::Tree => console.print(trees::drawn(tree)),
        TreeFormat::Dot => console.print(trees::dot(tree)),
        TreeFormat::Derivation => console.print(trees::derivation(tree)),
    }
}
