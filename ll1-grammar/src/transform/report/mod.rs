//! Why a grammar gives no parser, or where its parser reads ahead, in the user's own rules.

mod advice;
mod ambiguity;
mod conflict;
pub mod losers;
mod parting;
mod recursion;
mod search;
mod strict;
mod wording;

pub use conflict::{Choice, Conflict};
pub use recursion::endless_recursion;
pub use search::Search;
pub use strict::strict_conflicts;
pub use wording::sentence;

use super::draft::Draft;
use crate::analysis::Sets;
use crate::base::diagnostic::Diagnostics;
use crate::base::limits;
use crate::grammar::Grammar;
use advice::{Adviser, Case};
use wording::Wording;

/// `checked` and `sets` are what the draft was made of.
pub fn errors(
    checked: &Grammar,
    sets: &Sets,
    draft: &Draft,
    conflicts: &[Conflict],
    diagnostics: &mut Diagnostics,
) {
    let adviser = Adviser::new(checked, sets, draft.factored.work);
    let grammar = &draft.grammar;
    let sets = &draft.factored.sets;
    for conflict in conflict::by_cause(grammar, conflicts)
        .iter()
        .take(limits::CONFLICTS)
    {
        let example = &conflict.example(grammar, sets);
        let search = &mut Search::new(grammar, sets, limits::SEARCH_WORK);
        let ambiguity = ambiguity::find(grammar, search, conflict.forking_rule, example);
        let case = Case {
            grammar,
            conflict,
            example,
            is_ambiguous: ambiguity.is_some(),
        };
        let error = Wording::new(grammar, sets, conflict).error(example, ambiguity);
        diagnostics.push(adviser.advise(&case, error));
    }
}

/// A note on each choice that reads ahead. `grammar` is the rewritten one.
#[cfg(feature = "workbench")]
pub fn notes(grammar: &Grammar, forks: &[Conflict]) -> Vec<crate::base::diagnostic::Diagnostic> {
    if forks.is_empty() {
        return Vec::new();
    }
    let sets = &Sets::new(grammar);
    let causes = conflict::by_cause(grammar, forks);
    let work = (4 * limits::SEARCH_WORK / causes.len()).min(limits::SEARCH_WORK);
    let note = |conflict: &Conflict| {
        let example = &conflict.example(grammar, sets);
        let search = &mut Search::new(grammar, sets, work);
        let ambiguity = ambiguity::find(grammar, search, conflict.forking_rule, example);
        Wording::new(grammar, sets, conflict).note(example, ambiguity)
    };
    let mut notes: Vec<_> = causes.iter().map(note).collect();
    notes.sort_by_key(|note| note.span());
    notes
}
