//! The passes from a checked grammar to an automaton, with a fork for each conflict. Reports run them
//! again on a changed grammar, to learn whether some advice would help.

use super::factor::{self, Factored};
use super::precedence::{self, Levels};
use super::{
    Automaton, Rewrite, RewriteKind, end_of_input, greedy, left_recursion, link, lookahead, looks,
    useless,
};
use crate::analysis::Sets;
use crate::base::diagnostic::Diagnostics;
use crate::grammar::{Grammar, TokenSet};

pub struct Draft {
    pub grammar: Grammar,
    pub factored: Factored,
    pub automaton: Automaton,
    pub rewrites: Vec<Rewrite>,
    has_split: bool,
}

impl Draft {
    /// `sets` are those of `checked`, which has no cycle and no hidden left recursion.
    pub fn new(checked: &Grammar, sets: &Sets, diagnostics: &mut Diagnostics) -> Option<Self> {
        let draft = Self::settled(checked, sets, true, diagnostics)?;
        // Two copies of a rule cannot share a call. They only make errors more exact, so they may cost no conflict.
        if draft.has_split && !lookahead::sort_conflicts(&draft).1.is_empty() {
            return Self::settled(checked, sets, false, diagnostics);
        }
        Some(draft)
    }

    /// `may_split` tells whether rules may get copies for their [contexts](looks::contexts).
    fn settled(
        checked: &Grammar,
        sets: &Sets,
        may_split: bool,
        diagnostics: &mut Diagnostics,
    ) -> Option<Self> {
        // A middle operand gives up the looser operators only where factoring cannot let it keep them.
        let (draft, levels) =
            Self::attempt(checked, sets, &TokenSet::default(), may_split, diagnostics)?;
        let conflicts = draft.factored.conflicts.iter();
        let in_doubt = TokenSet::union(conflicts.map(|conflict| &conflict.tokens));
        if !in_doubt.intersects(&levels.after_middle_operands) {
            return Some(draft);
        }
        Some(Self::attempt(checked, sets, &in_doubt, may_split, diagnostics)?.0)
    }

    fn attempt(
        checked: &Grammar,
        sets: &Sets,
        in_doubt: &TokenSet,
        may_split: bool,
        diagnostics: &mut Diagnostics,
    ) -> Option<(Self, Levels)> {
        let mut grammar = checked.clone();
        let mut rewrites = Vec::new();
        greedy::insert_ends(&mut grammar);
        let mut levels =
            precedence::climb(&mut grammar, sets, in_doubt, &mut rewrites, diagnostics)?;
        left_recursion::remove(&mut grammar, &mut rewrites, diagnostics)?;
        looks::spread::long_tests(&mut grammar, &mut levels)
            .map_err(|error| diagnostics.push(*error))
            .ok()?;
        // Only an error is news: the warnings are about the grammar as written.
        if looks::trim::dead_ends(&mut grammar, &mut levels, &mut Diagnostics::default()).is_none()
        {
            looks::trim::dead_ends(&mut grammar, &mut levels, diagnostics)?;
        }
        let has_split = may_split
            && !grammar.tests.is_empty()
            && looks::contexts::split(&mut grammar, &mut levels)
                .map_err(|error| diagnostics.push(*error))
                .ok()?;
        let needs = levels.needs(&grammar);
        useless::clear_unreachable(&mut grammar, &needs);
        // The productions that were just made end their rules too.
        greedy::insert_ends(&mut grammar);

        let factored = factor::all(&grammar, &levels)
            .map_err(|error| diagnostics.push(*error))
            .ok()?;
        rewrites.extend(factored.changed.iter().map(|&rule| Rewrite {
            node: grammar.rules[rule].owner,
            kind: RewriteKind::Factored,
        }));
        let automaton = link::link(&grammar, &factored.automaton)
            .map_err(|error| diagnostics.push(*error))
            .ok()?;
        let automaton = end_of_input::resolve(&grammar, automaton);
        let draft = Self {
            automaton: automaton.verified(&grammar, "factoring"),
            grammar,
            factored,
            rewrites,
            has_split,
        };
        Some((draft, levels))
    }
}
