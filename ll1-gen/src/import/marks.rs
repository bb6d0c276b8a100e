//! Asks ll1 itself which marks the result needs.

use super::model::{Expr, Grammar};
use super::reader::Reader;
use super::write::{item, write};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::source::Source;
use crate::base::sources::Sources;
use crate::format::lay_out;
use crate::lower::Overrides;
use crate::pipeline::{self, Written};
use crate::plan::Goal;
use crate::transform::rules_to_mark;

/// The text of a grammar, and what ll1 says about it.
pub struct Checked {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// `name` is that of the file to be.
pub fn marked(mut grammar: Grammar, name: &str, reader: &Reader) -> Checked {
    let read = |grammar: &Grammar| {
        let text = lay_out(&write(grammar, &reader.comments, &reader.sources));
        let source = Source::new(name, text.into());
        let mut diagnostics = Diagnostics::default();
        let written = pipeline::read(&source, None, &Overrides::default(), &mut diagnostics);
        (written, diagnostics)
    };
    // Other tools start at any rule, and reserve words that no rule uses. One kind may crowd out the other.
    let written = loop {
        let (written, diagnostics) = read(&grammar);
        let mut codes = diagnostics.finish().into_iter().map(|it| it.code);
        match codes.find(|code| [Code::UnusedRule, Code::UnusedToken].contains(code)) {
            Some(code) if !grammar.allowed.contains(&code) => grammar.allowed.push(code),
            _ => break written,
        }
    };
    let marked = if written.is_whole {
        rules_to_mark(&written.grammar)
    } else {
        Vec::new()
    };
    for rule in &mut grammar.rules {
        rule.reads_ahead = marked
            .iter()
            .any(|&node| written.grammar.nodes[node].name == rule.name);
    }
    loop {
        let (written, mut diagnostics) = read(&grammar);
        pipeline::compile_for(Goal::Interpreting, &written, &mut diagnostics);
        let diagnostics = diagnostics.finish();
        if !remove_idle_greedy(&mut grammar, &written, &diagnostics) {
            let sources = written.sources;
            return Checked {
                sources,
                diagnostics,
            };
        }
    }
}

/// Tells whether there was any.
fn remove_idle_greedy(
    grammar: &mut Grammar,
    written: &Written,
    diagnostics: &[Diagnostic],
) -> bool {
    let mut is_changed = false;
    for warning in diagnostics
        .iter()
        .filter(|it| it.code == Code::UnusedGreedy)
    {
        let spelling = &written.sources.root().text[warning.span().range()];
        let node = written
            .grammar
            .nodes
            .iter()
            .find(|it| it.extent.contains(warning.span()));
        for rule in grammar
            .rules
            .iter_mut()
            .filter(|it| node.is_some_and(|node| node.name == it.name))
        {
            let is_idle = |token: &mut Expr| item(token) == spelling;
            is_changed |= rule.greedy.extract_if(.., is_idle).count() > 0;
        }
    }
    is_changed
}
