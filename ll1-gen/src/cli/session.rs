//! A grammar file, and what the stages have to say about it.

use std::io;

use serde::Serialize;

use super::args::GrammarArgs;
use super::console::{Console, Failure, Status};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::files::read_grammar;
use crate::base::source::Source;
use crate::base::sources::Sources;
use crate::inspect::show::json;
use crate::lexer::{self, Lexer};
use crate::lower::Overrides;
use crate::pipeline::{self, Compiled, Written};
use crate::plan::Goal;
use crate::syntax::bnf::{self, Spacing};

pub struct Session {
    pub sources: Sources,
    /// Those that have not been printed.
    pub diagnostics: Diagnostics,
    /// Whether they go into the JSON of the result, and not to standard error.
    pub is_json: bool,
}

/// A grammar to interpret, with the index of an entry point.
type Parser = (Compiled, usize);

/// A line of JSON.
#[derive(Serialize)]
struct Line<'a, R> {
    #[serde(flatten)]
    result: R,
    #[serde(skip_serializing_if = "Option::is_none")]
    diagnostics: Option<Vec<json::Diagnostic<'a>>>,
}

impl Session {
    /// What is wrong with the grammar is kept for [`Self::accept`], so that later stages can add to it.
    pub fn open(args: &GrammarArgs, is_json: bool) -> Result<(Self, Written), Failure> {
        Ok(Self::read(args, &source(args)?, is_json, overrides(args)))
    }

    /// The same for a command that shows or runs the rules themselves. It gets those of one setting of the flags.
    pub fn open_fixed(args: &GrammarArgs, is_json: bool) -> Result<(Self, Written), Failure> {
        let overrides = Overrides {
            fixes_flags: true,
            ..overrides(args)
        };
        Ok(Self::read(args, &source(args)?, is_json, overrides))
    }

    /// The same with a parser.
    ///
    /// Which calls count towards the depth depends on all the entry points. So a `pub` rule keeps the others beside it, as
    /// in generated code, unless one of them has an error.
    pub fn open_parser(
        args: &GrammarArgs,
        is_json: bool,
    ) -> Result<(Self, Written, Option<Parser>), Failure> {
        let (source, own) = (source(args)?, overrides(args));
        let compile = |session: &mut Self, written: &Written| {
            pipeline::compile_for(Goal::Interpreting, written, &mut session.diagnostics)
        };
        if let Some(name) = &own.rule {
            let all = Overrides {
                rule: None,
                ..own.clone()
            };
            let (mut session, written) = Self::read(args, &source, is_json, all);
            let mut entries = written.grammar.entries.iter();
            if let Some(entry) = entries.position(|&rule| written.grammar.owner(rule).name == *name)
                && let Some(compiled) = compile(&mut session, &written)
            {
                return Ok((session, written, Some((compiled, entry))));
            }
        }
        let (mut session, written) = Self::read(args, &source, is_json, own);
        let compiled = compile(&mut session, &written);
        Ok((session, written, compiled.map(|compiled| (compiled, 0))))
    }

    fn read(
        args: &GrammarArgs,
        source: &Source,
        is_json: bool,
        overrides: Overrides,
    ) -> (Self, Written) {
        let mut diagnostics = Diagnostics::default();
        let spacing = args
            .compact
            .then_some(Spacing::Compact)
            .or(args.spaced.then_some(Spacing::Spaced));
        let written = pipeline::read(source, spacing, &overrides, &mut diagnostics);
        let sources = written.sources.clone();
        (
            Self {
                sources,
                diagnostics,
                is_json,
            },
            written,
        )
    }

    /// The lexer, for a command that runs the rules as they are written.
    pub fn lexer(
        &mut self,
        written: &Written,
        console: &mut Console<'_>,
    ) -> Result<Lexer, Failure> {
        let lexer = lexer::build(&written.grammar, &mut self.diagnostics);
        self.accept(lexer.filter(|_| written.is_whole), console)
    }

    /// Ends the command if a stage gave no result, or if any has found an error.
    pub fn accept<T>(
        &mut self,
        result: Option<T>,
        console: &mut Console<'_>,
    ) -> Result<T, Failure> {
        let Some(result) = result.filter(|_| !self.diagnostics.has_errors()) else {
            let diagnostics = self.take_diagnostics()?;
            match self.is_json {
                true => self.print_json_with(
                    serde_json::json!({ "ok": false }),
                    Some(&diagnostics),
                    console,
                )?,
                false => self.show(&diagnostics, console),
            }
            return Err(Failure::Reported(Status::Rejected));
        };
        if !self.is_json {
            let warnings = self.take_diagnostics()?;
            self.show(&warnings, console);
        }
        Ok(result)
    }

    /// A line of JSON. The first one also carries the warnings, if there are any.
    pub fn print_json(
        &mut self,
        result: impl Serialize,
        console: &mut Console<'_>,
    ) -> io::Result<()> {
        let warnings = std::mem::take(&mut self.diagnostics).finish();
        self.print_json_with(result, (!warnings.is_empty()).then_some(&warnings), console)
    }

    pub fn print_json_with(
        &self,
        result: impl Serialize,
        diagnostics: Option<&[Diagnostic]>,
        console: &mut Console<'_>,
    ) -> io::Result<()> {
        let located = |diagnostic| json::Diagnostic::new(&self.sources, diagnostic);
        let diagnostics = diagnostics.map(|all| all.iter().map(located).collect());
        console.print_line(json::encode(Line {
            result,
            diagnostics,
        }))
    }

    /// An undefined name that has no place in the grammar comes from an option, and so is wrong usage.
    pub fn take_diagnostics(&mut self) -> Result<Vec<Diagnostic>, Failure> {
        let all = std::mem::take(&mut self.diagnostics).finish();
        match all
            .iter()
            .find(|it| it.code == Code::Undefined && it.span() == Span::default())
        {
            Some(Diagnostic {
                message,
                help: Some(help),
                ..
            }) => Err(Failure::Trouble(format!("{message}; {help}"))),
            _ => Ok(all),
        }
    }

    pub fn show(&self, diagnostics: &[Diagnostic], console: &mut Console<'_>) {
        for diagnostic in diagnostics {
            console.tell(self.sources.render(diagnostic, console.err.colored) + "\n");
        }
    }
}

fn source(args: &GrammarArgs) -> Result<Source, Failure> {
    let name = args.path.display();
    let bytes = read_grammar(&args.path)
        .map_err(|error| Failure::Trouble(format!("cannot read {name}: {error}")))?;
    Ok(Source::new(&args.path, bytes))
}

fn overrides(args: &GrammarArgs) -> Overrides {
    Overrides {
        backend: None,
        strict: args.strict,
        lookahead: args.lookahead,
        rule: args.rule.as_deref().map(bnf::rule_name),
        greedy: args.greedy.clone(),
        flags: args.flags.values(),
        fixes_flags: false,
    }
}
