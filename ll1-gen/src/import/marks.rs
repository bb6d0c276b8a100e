//! Asks ll1 itself which marks the result needs.

use super::model::Grammar;
use super::reader::Reader;
use super::write::write;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::source::Source;
use crate::base::sources::Sources;
use crate::format::lay_out;
use crate::lower::Overrides;
use crate::pipeline;
use crate::plan::Goal;

/// The text of a grammar, and what ll1 says about it.
pub struct Checked {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// `name` is that of the file to be.
pub fn marked(grammar: Grammar, name: &str, reader: &Reader) -> Checked {
    let check = |grammar: &Grammar, allowed: &[&str]| {
        let text = lay_out(&write(grammar, allowed, &reader.comments, &reader.sources));
        let mut diagnostics = Diagnostics::default();
        let written = pipeline::read(
            &Source::new(name, text.into()),
            None,
            &Overrides::default(),
            &mut diagnostics,
        );
        pipeline::compile_for(Goal::Interpreting, &written, &mut diagnostics);
        Checked {
            sources: written.sources,
            diagnostics: diagnostics.finish(),
        }
    };
    let first = check(&grammar, &[]);
    let is_found = |code: &Code| first.diagnostics.iter().any(|it| it.code == *code);
    let allowed: Vec<_> = [Code::UnusedRule, Code::UnusedToken]
        .iter()
        .filter(|it| is_found(it))
        .map(|it| it.name())
        .collect();
    check(&grammar, &allowed)
}
