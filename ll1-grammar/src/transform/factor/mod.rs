//! Factors shared prefixes out of a grammar without left recursion: within a rule, across rules, and
//! across repetitions. A rule that is LL(1) already comes out as it went in.
//!
//! ```text
//! stmt = place "=" NAME @assign | NAME "(" ")" @call         place = NAME @place
//! ```
//!
//! A *reading* is what is left of one way to match a rule. All readings of `stmt` advance together:
//!
//! | The readings | What happens |
//! |---|---|
//! | `place "=" NAME @assign`, `NAME "(" ")" @call` | Both start with `NAME`, but not with one symbol. So `place` is *opened*: its productions take its place. |
//! | `NAME @place "=" NAME @assign`, `NAME "(" ")" @call` | Both read `NAME`, so the parser does. |
//! | `@place "=" NAME @assign`, `"(" ")" @call` | The next token tells them apart. That makes a state, with a branch for each. |
//!
//! `@place` has run one token late, but still before everything that follows it. Had both gone on with
//! `"="`, the parser would have *held* that token back until it knew whether `@place` comes first.
//! A state is named by its readings, so one that is met again is a loop. [`rule`] does all this.
//!
//! A call takes all that it can. That is wrong if a token can both *extend* a complete match of the
//! callee and follow it, as `","` does in `list ","?`. Such a callee is opened too. But its extensions
//! are known only once it has been factored. So the first round assumes that there are none, and later
//! rounds redo the rules that turn out to have called too boldly. See [`extensions`].
//!
//! Factoring is *stuck* when two readings become the same, which is an ambiguity, or when they grow past
//! a bound. [`remedy`] then finds the choice that is to blame, and makes it a *fork*.

mod classes;
mod condition;
mod context;
mod endings;
mod extensions;
mod flags;
mod overrun;
mod position;
mod priority;
mod reading;
mod remedy;
mod root;
mod rule;
mod summary;

use super::precedence::Levels;
use super::report::Conflict;
use super::{Automaton, State, StateId, States};
use crate::analysis::Sets;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, RuleId, TokenSet};
use context::Context;
pub use extensions::GreedyChoice;
pub use overrun::Overruns;

pub struct Factored {
    /// Some of its states are unreachable.
    pub automaton: Automaton,
    /// Of the grammar that was factored.
    pub sets: Sets,
    /// The tokens that can extend a complete match of each rule, `greedy` or not.
    pub extensions: IdVec<RuleId, TokenSet>,
    /// The rules that did not come out as they went in.
    pub changed: Vec<RuleId>,
    /// Why there are forks.
    pub conflicts: Vec<Conflict>,
    pub greedy_choices: Vec<GreedyChoice>,
    /// How many steps were copied.
    pub work: usize,
}

/// The state that a rule starts with.
fn root_state(rule: RuleId) -> StateId {
    StateId::new(rule.index())
}

pub fn all(grammar: &Grammar, levels: &Levels) -> Result<Factored, Box<Diagnostic>> {
    let mut context = Context::new(grammar, levels);
    let roots = grammar
        .rules
        .entries()
        .map(|(id, rule)| State::new(id, rule.output));
    let mut states: States = roots.collect();
    let mut pending = context.rules_with_states();
    while !pending.is_empty() {
        for rule in pending {
            context
                .factor(rule, &mut states)
                .map_err(|TooMuchWork| too_much_work(grammar, rule))?;
        }
        context.extensions = context.find_extensions(extensions::Greedy::Heed);
        let forked = context.fork_contested_endings();
        context.find_callers_of_forks();
        pending = context.rules_with_states();
        pending.retain(|rule| forked.contains(rule) || context.calls_too_boldly(*rule));
    }
    context.extensions = context.find_extensions(extensions::Greedy::Ignore);
    let changed = context
        .summaries
        .entries()
        .filter(|(_, summary)| summary.is_changed);
    let entries = grammar.entries.iter();
    let entries: Vec<_> = entries
        .map(|&rule| root_state(levels.resolve(rule).0))
        .collect();
    Ok(Factored {
        automaton: Automaton { states, entries },
        changed: changed.map(|(rule, _)| rule).collect::<Vec<_>>(),
        greedy_choices: context.greedy_choices(),
        work: context.budget.work(),
        extensions: context.extensions,
        conflicts: context.conflicts,
        sets: context.sets,
    })
}

struct TooMuchWork;

impl Context<'_> {
    /// Factors a rule, with as many forks as that takes.
    fn factor(&mut self, rule: RuleId, states: &mut States) -> Result<(), TooMuchWork> {
        loop {
            let first_new = states.len();
            self.start_attempt(rule)?;
            match rule::factor(self, rule, states) {
                Ok(summary) => {
                    self.summaries[rule] = summary;
                    return Ok(());
                }
                Err(stuck) => {
                    states.truncate(first_new);
                    self.budget.write_off_attempt();
                    self.get_past(rule, &stuck)?;
                }
            }
        }
    }
}

fn too_much_work(grammar: &Grammar, rule: RuleId) -> Box<Diagnostic> {
    let node = grammar.owner(rule);
    let message = format!(
        "factoring grows the grammar past the limit, at `{}`",
        node.name
    );
    let help = "give alternatives that start alike a rule for what they share";
    Box::new(Diagnostic::error(Code::Limit, node.span, message).help(help))
}
