//! The stages in order, as the command, the build helper and the macro all run them.

#[cfg(any(test, feature = "workbench"))]
use ll1_runtime::v1::Language;
use proc_macro2::TokenStream;

use crate::base::diagnostic::Diagnostics;
use crate::base::files;
use crate::base::source::Source;
use crate::base::sources::Sources;
use crate::emit::{Emitter, Target};
use crate::grammar::Grammar;
#[cfg(any(test, feature = "workbench"))]
use crate::grammar::{NodeId, TokenId};
use crate::lexer::{self, Lexer};
use crate::lower::{Overrides, lower};
use crate::plan::{Generated, Goal, Plan};
use crate::syntax::bnf::Spacing;
use crate::syntax::include::Load;
use crate::syntax::{self, ast, bnf};
use crate::transform::{self, Automaton, Conflict, Rewrite, Rewritten};

/// A grammar as it is written.
pub struct Written {
    pub grammar: Grammar,
    /// Whether every rule could be lowered. If not, that has been reported.
    pub is_whole: bool,
    pub sources: Sources,
}

/// A grammar that a parser can be made of.
pub struct Compiled {
    /// As rewritten. Tokens and nodes have the ids that they have as written.
    pub grammar: Grammar,
    #[cfg_attr(
        not(feature = "workbench"),
        allow(dead_code, reason = "only the command shows it")
    )]
    pub automaton: Automaton,
    #[cfg_attr(
        not(feature = "workbench"),
        allow(dead_code, reason = "only the command shows it")
    )]
    pub rewrites: Vec<Rewrite>,
    #[cfg_attr(
        not(feature = "workbench"),
        allow(dead_code, reason = "only the command shows it")
    )]
    pub forks: Vec<Conflict>,
    #[cfg(feature = "workbench")]
    shaded: Option<Grammar>,
    pub lexer: Lexer,
    pub plan: Plan,
    /// Generated code refers to their lines.
    sources: Sources,
}

/// Reads a grammar file, and those that it includes. Its name tells the notation.
pub fn read(
    source: &Source,
    spacing: Option<Spacing>,
    overrides: &Overrides,
    diagnostics: &mut Diagnostics,
) -> Written {
    let load = &files::read_included;
    read_through(load, source, spacing, overrides, diagnostics)
}

/// The same, with included files from `load`.
pub fn read_through(
    load: Load<'_>,
    source: &Source,
    spacing: Option<Spacing>,
    overrides: &Overrides,
    diagnostics: &mut Diagnostics,
) -> Written {
    let (file, sources) = if Source::is_bnf(&source.name) && source.fault.is_none() {
        let file = bnf::parse(source, spacing, diagnostics);
        (file, Sources::new(source.clone()))
    } else {
        syntax::parse_text(source, load, diagnostics)
    };
    Written::new(&file, sources, overrides, diagnostics)
}

impl Written {
    pub fn new(
        file: &ast::File,
        sources: Sources,
        overrides: &Overrides,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let (grammar, is_whole) = lower(file, overrides, diagnostics);
        Self {
            grammar,
            is_whole,
            sources,
        }
    }
}

/// A parser to generate code for. Returns `None` if any stage so far has reported an error.
pub fn compile(written: &Written, diagnostics: &mut Diagnostics) -> Option<Compiled> {
    compile_for(Goal::Generating, written, diagnostics)
}

pub fn compile_for(
    goal: Goal,
    written: &Written,
    diagnostics: &mut Diagnostics,
) -> Option<Compiled> {
    let mut lexer = lexer::build(&written.grammar, diagnostics);
    compile_over(&mut lexer, goal, written, diagnostics)
}

/// The stages after the lexer's. The lexer is taken only if there is a parser to put it in.
pub fn compile_over(
    lexer: &mut Option<Lexer>,
    goal: Goal,
    written: &Written,
    diagnostics: &mut Diagnostics,
) -> Option<Compiled> {
    let whole = written.is_whole.then_some(&written.grammar)?;
    let Rewritten {
        grammar,
        automaton,
        rewrites,
        forks,
        shaded,
    } = transform::rewrite(whole, diagnostics)?;
    let postponed = transform::postpone::forks(&grammar, shaded.as_ref(), &automaton);
    let plan = Plan::new(whole, &grammar, &postponed, goal, diagnostics)?;
    let lexer = lexer.take_if(|_| !diagnostics.has_errors())?;
    Some(Compiled {
        #[cfg(feature = "workbench")]
        shaded,
        grammar,
        automaton,
        rewrites,
        forks,
        lexer,
        plan,
        sources: written.sources.clone(),
    })
}

impl Compiled {
    /// The plans of the scanner and of descent.
    pub fn generated(&self) -> Generated {
        Generated::new(&self.grammar, &self.lexer, &self.plan)
    }

    /// A note on each choice that reads ahead.
    #[cfg(feature = "workbench")]
    pub fn notes(&self) -> Vec<crate::base::diagnostic::Diagnostic> {
        transform::notes(self.shaded.as_ref().unwrap_or(&self.grammar), &self.forks)
    }

    /// The parser as the text of a Rust file.
    pub fn source(&self) -> String {
        self.emit(Target::File(&self.sources), |emitter| {
            emitter.source(&self.sources)
        })
    }

    /// The parser as the output of a macro.
    pub fn tokens(&self, target: Target<'_>) -> TokenStream {
        self.emit(target, |emitter| emitter.items())
    }

    fn emit<T>(&self, target: Target<'_>, print: impl FnOnce(&Emitter<'_>) -> T) -> T {
        let generated = self.generated();
        print(&Emitter::new(
            &self.grammar,
            &self.lexer,
            &self.plan,
            &generated,
            target,
        ))
    }

    /// Lends a parser that builds trees and finds errors, without compiling anything.
    #[cfg(any(test, feature = "workbench"))]
    pub fn interpret<R>(&self, f: impl FnOnce(&Language<'_, NodeId, TokenId>) -> R) -> R {
        let (rules, tokens): (Vec<_>, Vec<_>) = (
            self.grammar.node_kinds().collect(),
            self.grammar.tokens.ids().collect(),
        );
        crate::plan::with_parser(&self.grammar, &self.lexer, &self.plan.machine, |grammar| {
            f(&Language {
                grammar,
                rules: &rules,
                tokens: &tokens,
                flags: None,
            })
        })
    }
}
