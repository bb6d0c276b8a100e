//! Turns the grammars of other tools into `.ll1`.
//!
//! | Step | Does |
//! |---|---|
//! | `antlr`, `yacc` with `flex`, `ebnf` | Each reads its format, by a `.ll1` grammar, into the one `model`. |
//! | `patterns` | Rewrites the patterns that would mean something else in ll1. |
//! | `link` | Puts tokens in the place of terminals. |
//! | `operands` | Keeps precedence away from the calls that had none. |
//! | `write` | Prints the model, with the comments of its sources. |
//! | `marks` | Compiles that, to learn which rules have to read ahead. |
//! | `judge` | Runs the result on inputs whose trees are known. |
//!
//! A step that changes the language says so through the `Reader`, as a warning and a comment at once.

mod antlr;
mod byte_order;
mod comments;
mod ebnf;
mod flex;
mod guess;
mod judge;
mod link;
mod marks;
mod model;
mod operands;
mod patterns;
mod reader;
mod write;
mod yacc;

use std::collections::HashSet;
use std::path::Path;
use std::rc::Rc;

pub use ebnf::Dialect;
pub use marks::Checked;

use crate::base::diagnostic::{Code, Diagnostic, Span, nearest};
use crate::base::source::Source;
use crate::base::sources::Sources;
use model::{Expr, Grammar};
use reader::{Outcome, Reader};

const YACC_EXTENSIONS: [&str; 5] = ["y", "yy", "ypp", "yxx", "yacc"];

#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Antlr,
    Yacc,
    Ebnf,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        match &path.extension()?.to_str()?.to_lowercase()[..] {
            "g4" => Some(Self::Antlr),
            "ebnf" => Some(Self::Ebnf),
            other => YACC_EXTENSIONS.contains(&other).then_some(Self::Yacc),
        }
    }
}

pub struct Request<'a> {
    pub format: Format,
    /// The rule to make `pub`.
    pub start: Option<&'a str>,
    /// For yacc.
    pub scanner: Option<&'a Path>,
    /// For EBNF.
    pub dialect: Option<Dialect>,
    /// What to call the result in diagnostics.
    pub output_name: &'a str,
    pub load: Load,
}

/// Gives the bytes of a further file, such as a scanner.
pub type Load = Rc<dyn Fn(&Path) -> std::io::Result<Vec<u8>>>;

pub struct Import {
    /// The files that were read.
    pub sources: Sources,
    /// The result, and the warnings about those files, in their order.
    pub outcome: Outcome<(Checked, Vec<Diagnostic>)>,
}

/// How the conflicts between the operators of a yacc grammar are written.
#[derive(Clone, Copy, PartialEq)]
enum Operators {
    /// As precedence attributes, which read best. In odd cases they mean a little more or less.
    Folded,
    /// As copies of their rule, with tests.
    Copied,
}

pub fn import(root: Source, request: &Request<'_>) -> Import {
    let folded = attempt(&root, request, Operators::Folded);
    let is_exact = |import: &Import| import.outcome.as_ref().is_ok_and(|(it, _)| it.is_exact);
    if request.format != Format::Yacc || folded.outcome.is_err() || is_exact(&folded) {
        return folded;
    }
    Some(attempt(&root, request, Operators::Copied))
        .filter(is_exact)
        .unwrap_or(folded)
}

fn attempt(root: &Source, request: &Request<'_>, operators: Operators) -> Import {
    let mut reader = Reader {
        sources: Sources::new(root.clone()),
        load: Rc::clone(&request.load),
        comments: Default::default(),
        warnings: Vec::new(),
    };
    let grammar = translate(&Rc::new(root.clone()), request, operators, &mut reader);
    let checked = grammar.map(|grammar| marks::marked(grammar, request.output_name, &mut reader));
    reader.warnings.sort_by_key(Diagnostic::span);
    Import {
        sources: reader.sources,
        outcome: checked.map(|checked| (checked, reader.warnings)),
    }
}

fn translate(
    root: &Rc<Source>,
    request: &Request<'_>,
    operators: Operators,
    reader: &mut Reader,
) -> Outcome<Grammar> {
    let mut grammar = match request.format {
        Format::Antlr => antlr::read(root, request, reader)?,
        Format::Yacc => yacc::read(root, request, operators, reader)?,
        Format::Ebnf => ebnf::read(root, request, reader)?,
    };
    check_start(&grammar)?;
    drop_final_ends(&mut grammar);
    byte_order::make_optional(&mut grammar, reader);
    patterns::rewrite(&mut grammar, reader)?;
    link::link(&mut grammar, reader);
    operands::hide(&mut grammar);
    Ok(grammar)
}

/// Only a start that the user asked for can be wrong.
fn check_start(grammar: &Grammar) -> Outcome<()> {
    let names = || grammar.rules.iter().map(|rule| &rule.name[..]);
    if names().all(|name| name != grammar.start) {
        let error = Diagnostic::error(
            Code::Undefined,
            Span::default(),
            format!("there is no rule `{}`", grammar.start),
        );
        let near = nearest(&grammar.start, names()).map(|near| format!("did you mean `{near}`?"));
        return Err(Box::new(error.help(
            near.unwrap_or("`--rule` takes a rule of the parser".into()),
        )));
    }
    Ok(())
}

/// An entry point reads to the end of the input anyway.
fn drop_final_ends(grammar: &mut Grammar) {
    let used: HashSet<_> = grammar
        .items()
        .filter_map(Expr::name)
        .map(String::from)
        .collect();
    let roots = grammar
        .rules
        .iter_mut()
        .filter(|rule| !used.contains(&rule.name));
    for alternative in roots.flat_map(|rule| &mut rule.alternatives) {
        if let [before @ .., Expr::End] = alternative.body.items() {
            alternative.body = Expr::sequence(before.to_vec());
        }
    }
}
