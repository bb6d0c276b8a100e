//! The stages in order, as the command, the build helper and the macro all run them.

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::grammar::Grammar;
use crate::lower::{Overrides, lower};
use crate::syntax::bnf::Spacing;
use crate::syntax::{self, bnf};

/// A grammar as it is written.
pub struct Written {
    pub grammar: Grammar,
    /// Whether every rule could be lowered. If not, that has been reported.
    pub is_whole: bool,
}

/// Reads a grammar file. Its name tells the notation.
pub fn read(
    source: &Source,
    spacing: Option<Spacing>,
    overrides: &Overrides,
    diagnostics: &mut Diagnostics,
) -> Written {
    let file = if let Some(fault) = &source.fault {
        diagnostics.push(fault.clone());
        syntax::ast::File { has_gaps: true, ..Default::default() }
    } else if source.name.to_lowercase().ends_with(".bnf") {
        bnf::parse(&source.text, spacing, diagnostics)
    } else {
        syntax::parse_text(&source.text, diagnostics)
    };
    let (grammar, is_whole) = lower(&file, overrides, diagnostics);
    Written { grammar, is_whole }
}
