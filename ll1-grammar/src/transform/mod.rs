//! From a grammar as people write it to an automaton that parses it.

mod automaton;
mod draft;
mod end_of_input;
mod factor;
mod greedy;
mod left_recursion;
mod link;
mod lookahead;
mod looks;
pub mod postpone;
mod precedence;
pub mod predict;
mod report;
mod soft;
mod useless;

pub use automaton::{
    Automaton, Branch, Flaw, Level, Minimum, Op, Question, Specialised, State, StateId, States,
};
pub use report::Conflict;
#[cfg(feature = "workbench")]
pub use report::notes;

use crate::analysis::Sets;
use crate::base::diagnostic::Diagnostics;
use crate::grammar::{Grammar, Label, NodeId};
use draft::Draft;

pub struct Rewritten {
    /// Without precedence attributes and left recursion. Tokens, nodes and reductions keep their ids.
    pub grammar: Grammar,
    pub automaton: Automaton,
    pub rewrites: Vec<Rewrite>,
    /// The conflicts that are settled by reading ahead.
    pub forks: Vec<Conflict>,
    /// The grammar that those are about, if its tests gave it other tokens.
    pub shaded: Option<Grammar>,
}

/// Something that was done to a written rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rewrite {
    pub node: NodeId,
    pub kind: RewriteKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RewriteKind {
    /// It is unreachable or unproductive, and was left out.
    Useless,
    Precedence,
    LeftRecursion,
    Factored,
    ReadsAhead,
}

pub fn rewrite(written: &Grammar, diagnostics: &mut Diagnostics) -> Option<Rewritten> {
    let mut rewrites = Vec::new();
    let (checked, sets) = check(written, &mut rewrites, diagnostics)?;
    let draft = Draft::new(&checked, &sets, diagnostics)?;
    let (forks, errors) = lookahead::sort_conflicts(&draft);
    if !errors.is_empty() {
        report::errors(&checked, &sets, &draft, &errors, diagnostics);
        return None;
    }
    greedy::report_unused(
        &draft.grammar,
        &sets,
        &draft.factored.extensions,
        diagnostics,
    );
    greedy::report_losses(&draft, diagnostics);
    report::losers::report(&draft.grammar, &forks, diagnostics);

    let mut grammar = draft.grammar;
    rewrites.extend(draft.rewrites);
    rewrites.extend(forks.iter().map(|fork| Rewrite {
        node: grammar.rules[fork.forking_rule].owner,
        kind: RewriteKind::ReadsAhead,
    }));
    let mut automaton = soft::add_forks(&grammar, draft.automaton, &mut rewrites);
    rewrites.sort();
    rewrites.dedup();
    let shaded = (!grammar.tests.is_empty()).then(|| grammar.clone());
    if shaded.is_some() {
        looks::shades::remove(&mut grammar, &mut automaton);
    }
    Some(Rewritten {
        shaded,
        automaton: automaton.verified(&grammar, "forking soft keywords"),
        grammar,
        rewrites,
        forks,
    })
}

/// The rules that have a conflict which only `#[lookahead]` settles.
#[cfg(feature = "workbench")]
pub fn rules_to_mark(written: &Grammar) -> Vec<NodeId> {
    let unheard = &mut Diagnostics::default();
    let checked = check(written, &mut Vec::new(), unheard);
    let Some(draft) = checked.and_then(|(checked, sets)| Draft::new(&checked, &sets, unheard))
    else {
        return Vec::new();
    };
    let (_, open) = lookahead::sort_conflicts(&draft);
    let owner = |conflict: &Conflict| draft.grammar.rules[conflict.forking_rule].owner;
    open.iter().map(owner).collect()
}

/// The grammar without its useless rules, and its sets, unless it has recursion that no parser can follow.
fn check(
    written: &Grammar,
    rewrites: &mut Vec<Rewrite>,
    diagnostics: &mut Diagnostics,
) -> Option<(Grammar, Sets)> {
    let mut checked = written.clone();
    useless::remove(&mut checked, rewrites, diagnostics)?;
    end_of_input::follow_entries(&mut checked);
    if !checked.tests.is_empty() {
        looks::inline(&mut checked);
        looks::check_left_recursion(&checked, diagnostics)?;
        looks::shades::add(&mut checked);
        looks::trim::dead_ends(&mut checked, &mut Default::default(), diagnostics)?;
        let calls = checked.calls();
        useless::clear_unreachable(&mut checked, &calls);
    }
    let sets = Sets::new(&checked);
    report::endless_recursion(&checked, &sets.shortest, diagnostics)?;
    end_of_input::check_loops(&checked, diagnostics)?;
    if checked.is_strict {
        report::strict_conflicts(&checked, &sets, diagnostics)?;
    }
    left_recursion::group_cycles(&mut checked, &sets.shortest);
    add_labels(&mut checked, &sets);
    Some((checked, sets))
}

fn add_labels(grammar: &mut Grammar, sets: &Sets) {
    for (rule, first) in grammar.rules.iter_mut().zip(sets.first.iter()) {
        if let Some(text) = &grammar.nodes[rule.owner].label
            && rule.is_named()
        {
            rule.label = Some(grammar.labels.push(Label {
                text: text.clone(),
                first: first.clone(),
            }));
        }
    }
}
