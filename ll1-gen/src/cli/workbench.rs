//! The commands that show a grammar as it is written, whether or not a parser can be made of it.

use std::convert::Infallible;

use ll1_runtime::v1;
use serde::Serialize;

use super::args::{self, Format, GridFormat};
use super::console::{Console, Failure, Status};
use super::input;
use super::session::Session;
use crate::base::diagnostic::{Code, Diagnostics};
use crate::inspect::forest;
use crate::inspect::rejection::Rejection;
use crate::inspect::sample::Sampler;

use crate::inspect::show::report::Report;
use crate::inspect::show::sets;
use crate::inspect::show::steps::{StepJson, Steps};
use crate::inspect::show::verdict::Verdict;
use crate::inspect::table::Table;
use crate::inspect::textbook::Plain;
use crate::inspect::tokens::with_input;
use crate::inspect::trace::{self, Method};
use crate::plan::Goal;
use crate::{pipeline, plan};

#[derive(Default, Serialize)]
struct TraceJson<'a> {
    steps: Vec<StepJson<'a>>,
}

#[derive(Serialize)]
struct SentenceJson<'a> {
    text: &'a str,
    tokens: Vec<&'a str>,
}

pub fn sets(args: &args::Sets, console: &mut Console<'_>) -> Result<Status, Failure> {
    let (mut session, written) =
        Session::open_fixed(&args.grammar, args.format == GridFormat::Json)?;
    let table = Table::new(session.accept(written.is_whole.then_some(&written.grammar), console)?);
    if session.is_json {
        session.print_json(sets::sets_json(&table, args.steps), console)?;
    } else {
        let passes = args
            .steps
            .then(|| sets::passes(&table))
            .into_iter()
            .flatten();
        console.print_grids(
            passes.chain([sets::first_and_follow(&table), sets::select(&table)]),
            args.format,
        )?;
    }
    Ok(Status::Success)
}

pub fn table(args: &args::Table, console: &mut Console<'_>) -> Result<Status, Failure> {
    let (mut session, written) =
        Session::open_fixed(&args.grammar, args.format == GridFormat::Json)?;
    let table = Table::new(session.accept(written.is_whole.then_some(&written.grammar), console)?);
    match session.is_json {
        true => session.print_json(sets::matrix_json(&table, args.recover.is_some()), console)?,
        false => {
            console.print_grids([sets::matrix(&table, args.recover.is_some())], args.format)?
        }
    }
    Ok(Status::Success)
}

pub fn trace(args: &args::Trace, console: &mut Console<'_>) -> Result<Status, Failure> {
    let (mut session, written) =
        Session::open_fixed(&args.grammar, args.format == GridFormat::Json)?;
    let lexer = session.lexer(&written, console)?;
    let table = &Table::new(&written.grammar);
    let method = match args.recover {
        Some(args::Recovery::Panic) => Method::Panic,
        None if args.backtrack => Method::Backtracking,
        None => Method::Predictive,
    };

    plan::with_tokens(table.grammar, &lexer, |lexer| {
        input::for_each(
            &args.input,
            &mut session,
            console,
            TraceJson::default(),
            |input, session, console| {
                let tokens = forest::tokenize(table.grammar, &table.sets, lexer, &input.text);
                let trace = trace::trace(table, &tokens, method, args.limit as usize);
                let steps = Steps {
                    table,
                    text: &input.text,
                    input: &tokens,
                    trace: &trace,
                };
                let mut rejection = steps.rejection();
                if session.is_json {
                    let steps = steps.json().unwrap_or_else(|| {
                        rejection = Some(too_long_for_json());
                        Vec::new()
                    });
                    let result = TraceJson { steps };
                    session.print_json(input.json(result, rejection.as_slice()), console)?;
                } else {
                    let has_several = args.input.files.len() > 1;
                    console.print_grids(
                        [steps.grid(if has_several { &input.name } else { "" })],
                        args.format,
                    )?;
                    console.print(if has_several { "\n" } else { "" })?;
                    rejection
                        .iter()
                        .for_each(|rejection| input.show(rejection, console));
                }
                Ok(Status::of(rejection.is_none()))
            },
        )
    })
}

fn too_long_for_json() -> Rejection {
    let message = "the steps are too long for JSON: trace a shorter input, or lower `--limit`";
    Rejection::new(Code::Limit, Default::default(), message)
}

/// Within these bounds, `sample` stops when it has shown every alternative.
const DEFAULT_COUNT: std::ops::RangeInclusive<u64> = 10..=200;

pub fn sample(args: &args::Sample, console: &mut Console<'_>) -> Result<Status, Failure> {
    let (mut session, written) = Session::open_fixed(&args.grammar, args.format == Format::Json)?;
    let mut lexer = Some(session.lexer(&written, console)?);
    let grammar = &written.grammar;
    let mut print = |lexer: &v1::Grammar<'_>, parses: &dyn Fn(&str) -> bool| {
        let mut sampler = Sampler::new(grammar, lexer, args.seed);
        let size = args.size as usize;
        for printed in 0..args.count.unwrap_or(*DEFAULT_COUNT.end()) {
            if args.count.is_none() && printed >= *DEFAULT_COUNT.start() && !sampler.has_news(size)
            {
                break;
            }
            let sentence = sampler.sentence(size, parses);
            let sentence =
                sentence.map_err(|failure| session.diagnostics.push(failure.diagnostic(grammar)));
            let sentence = session.accept(sentence.ok(), console)?;
            if session.is_json {
                let names = sentence
                    .tokens
                    .iter()
                    .map(|&token| &grammar.tokens[token].name[..]);
                let result = SentenceJson {
                    text: &sentence.text,
                    tokens: names.collect(),
                };
                session.print_json(result, console)?;
            } else {
                console.print_line(sentence.text)?;
            }
            if console.is_closed {
                break;
            }
        }
        Ok(Status::Success)
    };
    // Without a parser, nothing rules out a sentence that the rules allow.
    match pipeline::compile_over(
        &mut lexer,
        Goal::Interpreting,
        &written,
        &mut Diagnostics::default(),
    ) {
        Some(compiled) => compiled.interpret(|language| {
            let first_error = |text: &str| {
                with_input(grammar, text, |input| {
                    language.first_error::<Infallible>(0, input)
                })
            };
            print(language.grammar, &|text| first_error(text).is_none())
        }),
        None => {
            let lexer = lexer.expect("only a parser takes the lexer");
            plan::with_tokens(grammar, &lexer, |lexer| print(lexer, &|_| true))
        }
    }
}

pub fn report(args: &args::Report, console: &mut Console<'_>) -> Result<Status, Failure> {
    let (mut session, written) = Session::open_fixed(&args.grammar, false)?;
    if !written.is_whole || session.diagnostics.has_errors() {
        return session.accept(None, console);
    }
    let compiled = pipeline::compile_for(Goal::Interpreting, &written, &mut session.diagnostics);
    let table = Table::new(&written.grammar);
    let by_generator = compiled.as_ref().map(|it| (&it.grammar, &it.automaton));
    let rewritten = Plain::rewritten(&written.grammar, by_generator);
    let rewrites = compiled.as_ref().map(|compiled| &compiled.rewrites[..]);
    // The page may be shared, so it does not say where the files are.
    let sources = session.sources.with_short_names();
    let mut diagnostics = session.take_diagnostics()?;
    diagnostics.extend(compiled.iter().flat_map(pipeline::Compiled::notes));
    let report = Report {
        diagnostics: &diagnostics,
        sources: &sources,
        table: &table,
        summary: &Verdict {
            table: Some(&table),
            rewrites,
        }
        .text(&sources.root().name),
        rewritten: rewritten.map(|plain| plain.to_bnf()),
    };
    console.save(&args.output, &report.page(), &sources)
}
