//! The first pass: from error to error, with an edit at each.
//!
//! The mistake is often a little before the token that is refused, and a probe cannot back up. So a
//! scout goes ahead to find the error, and the probe itself follows [`MAX_BACK`] tokens behind:
//!
//! ```text
//! … x = 1 ; y = 2 ; if ( a b ) …
//!       ^ probe            ^ scout
//!       └── an edit may start anywhere here
//! ```

use alloc::vec::Vec;

use super::search::{MAX_BACK, Search, Site};
use super::tokens::{Tokens, feed};
use super::{Edit, Loss, Recovery, advice, is_punctuation, is_stray, layout};
use crate::explain::{Brackets, Problem};
use crate::grammar::Grammar;
use crate::lexer::{END, Kind, Lexeme};
use crate::machine::{Halt, Probe};

/// How far the scout goes before the probe catches up, so that the tokens between can be forgotten.
const STRIDE: usize = 1024;

/// The errors of an input and their edits, both in order.
#[derive(Default)]
pub(super) struct Plan {
    pub problems: Vec<Problem>,
    pub edits: Vec<Edit>,
    /// With layout: the sorted indices of the dedents whose indents are skipped.
    pub orphans: Vec<usize>,
}

struct Planner<'a> {
    grammar: &'a Grammar<'a>,
    text: &'a str,
    tokens: Tokens<'a>,
    /// The index of the first token that an edit can still touch.
    at: usize,
    /// The machine after the edited tokens before `at`.
    probe: Probe<'a>,
    /// The brackets that those tokens leave open.
    brackets: Brackets,
    search: Search<'a>,
    plan: Plan,
}

impl Plan {
    pub fn new(recovery: &Recovery<'_>) -> Self {
        let grammar = recovery.grammar;
        let mut planner = Planner {
            grammar,
            text: recovery.input.text(),
            tokens: Tokens::new(recovery.lexer()),
            at: 0,
            probe: Probe::new(grammar, recovery.entry),
            brackets: Brackets::default(),
            search: Search::new(grammar),
            plan: Self::default(),
        };
        while let Some((error, halt)) = planner.next_error() {
            planner.mend(error, halt);
        }
        planner.plan.orphans.sort_unstable();
        planner.plan
    }
}

impl Planner<'_> {
    /// The index of the next token that is refused. The probe is left at most `MAX_BACK` before it.
    fn next_error(&mut self) -> Option<(usize, Halt)> {
        loop {
            let limit = self.at + STRIDE;
            let mut scout = self.probe.share();
            for index in self.at..limit {
                if let Err(halt) = feed(&mut scout, self.tokens.get(index)?.kind) {
                    self.advance_to(self.at.max(index.saturating_sub(MAX_BACK)));
                    return Some((index, halt));
                }
            }
            self.advance_to(limit - MAX_BACK);
        }
    }

    /// Records an error and its edit, and moves past the edit.
    fn mend(&mut self, error: usize, halt: Halt) {
        let (mut problem, mut edit) = match halt {
            Halt::TooDeep => (
                Problem::too_deep(self.tokens.at(error).span()),
                self.give_up(error),
            ),
            _ => self.diagnose(error),
        };
        self.advance_to(edit.at);
        let added = self.feed_additions(&edit);
        edit.invent = added.len() - edit.insert.len();
        if halt != Halt::TooDeep {
            let tokens = self.tokens.range(edit.at..edit.end() + 1);
            let brackets = &self.brackets;
            advice::add(
                &mut problem,
                self.grammar,
                self.text,
                &edit,
                tokens,
                &added,
                brackets,
            );
        }
        edit.loss = self.loss(&edit, &added);
        self.pass_edit(&edit, &added);
        self.plan.problems.push(problem);
        self.plan.edits.push(edit);
    }

    /// What is wrong with a token that the grammar does not allow, and what to do about it.
    fn diagnose(&mut self, error: usize) -> (Problem, Edit) {
        let found = self.tokens.at(error);
        let before = self.tokens.range(self.at..error);
        let site = Site::new(self.probe.share(), before, error);
        let mut brackets = self.brackets.innermost();
        for &token in before {
            brackets.pass(self.grammar, token);
        }
        let problem = Problem::syntax(self.grammar, self.text, site.at_error(), &brackets, found);
        let edit = self.search.best_edit(&site, &mut self.tokens);
        (problem, edit.unwrap_or_else(|| self.give_up(error)))
    }

    /// Skips the rest of the input and finishes every open rule.
    fn give_up(&mut self, error: usize) -> Edit {
        Edit {
            at: error,
            skip: self.tokens.end() - error,
            invent: usize::MAX,
            ..Edit::default()
        }
    }

    /// Feeds the probe the tokens that an edit inserts and invents, and returns them.
    fn feed_additions(&mut self, edit: &Edit) -> Vec<Kind> {
        let mut added = edit.insert.clone();
        for &kind in &added {
            self.probe.feed(kind).expect("the search tried this");
        }
        for _ in 0..edit.invent {
            let kind = self
                .probe
                .invent()
                .expect("every state has a way to the end");
            added.push(kind);
            if kind == END {
                break;
            }
        }
        added
    }

    /// Skipped tokens leave a gap unless something with a meaning of its own takes their place.
    fn loss(&mut self, edit: &Edit, added: &[Kind]) -> Loss {
        let grammar = self.grammar;
        let is_replaced = added
            .first()
            .is_some_and(|&kind| !is_punctuation(grammar, kind));
        if edit.loss != Loss::Inside || edit.skip == 0 || is_replaced {
            return edit.loss;
        }
        let is_stray = is_stray(grammar, self.tokens.range(edit.at..edit.end()));
        Loss::Gap { is_stray }
    }

    /// Brings all else up to the probe, which has taken `added`.
    fn pass_edit(&mut self, edit: &Edit, added: &[Kind]) {
        for &kind in added {
            self.brackets.pass(self.grammar, Lexeme::new(kind, 0, 0));
        }
        if let Some(layout) = &self.grammar.layout {
            let orphans = layout::strike_orphans(layout, &mut self.tokens, edit, added);
            self.plan.orphans.extend(orphans);
        }
        // An invented `END` stands for the real one.
        self.at = edit.end() + usize::from(added.last() == Some(&END));
    }

    fn advance_to(&mut self, index: usize) {
        debug_assert!(self.at <= index, "edits do not overlap");
        for &token in self.tokens.range(self.at..index) {
            feed(&mut self.probe, token.kind).expect("the scout took these tokens");
            self.brackets.pass(self.grammar, token);
        }
        self.at = index;
        // The search also looks at the token before an error.
        self.tokens.forget_before(index.saturating_sub(1));
    }
}
