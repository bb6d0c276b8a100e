//! Asks ll1 itself which marks the result needs.

use super::judge;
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
use crate::transform::rules_to_mark;

/// The text of a grammar, and what ll1 says about it.
pub struct Checked {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether it gives a parser, which no trial tells from the source's own.
    pub is_exact: bool,
}

/// `name` is that of the file to be.
pub fn marked(mut grammar: Grammar, name: &str, reader: &mut Reader) -> Checked {
    let read = |grammar: &Grammar, reader: &Reader| {
        let text = lay_out(&write(grammar, &reader.comments, &reader.sources));
        let source = Source::new(name, text.into());
        let mut diagnostics = Diagnostics::default();
        let written = pipeline::read(&source, None, &Overrides::default(), &mut diagnostics);
        (written, diagnostics)
    };
    // Other tools start at any rule, and reserve words that no rule uses. One kind may crowd out the other.
    let mut written = loop {
        let (written, diagnostics) = read(&grammar, reader);
        let mut codes = diagnostics.finish().into_iter().map(|it| it.code);
        match codes.find(|code| [Code::UnusedRule, Code::UnusedToken].contains(code)) {
            Some(code) if !grammar.allowed.contains(&code) => grammar.allowed.push(code),
            _ => break written,
        }
    };
    loop {
        let marked = if written.is_whole {
            rules_to_mark(&written.grammar)
        } else {
            Vec::new()
        };
        let mut is_changed = false;
        for rule in grammar.rules.iter_mut().filter(|rule| !rule.reads_ahead) {
            rule.reads_ahead = marked
                .iter()
                .any(|&node| written.grammar.nodes[node].name == rule.name);
            is_changed |= rule.reads_ahead;
        }
        let mut diagnostics;
        (written, diagnostics) = read(&grammar, reader);
        let parser = pipeline::compile_for(Goal::Interpreting, &written, &mut diagnostics);
        // A mark can change what is factored, and so bring another conflict to light.
        if parser.is_none() && is_changed {
            continue;
        }
        let is_exact = parser
            .as_ref()
            .is_some_and(|it| judge::agrees(&grammar, it, reader));
        if parser.is_some() && !is_exact {
            (written, diagnostics) = read(&grammar, reader);
        }
        return Checked {
            sources: written.sources,
            diagnostics: diagnostics.finish(),
            is_exact,
        };
    }
}
