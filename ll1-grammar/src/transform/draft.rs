//! The passes from a checked grammar to an automaton, with a fork for each conflict. Reports run them
//! again on a changed grammar, to learn whether some advice would help.

use super::factor::{self, Factored};
use super::{
    Automaton, Rewrite, RewriteKind, end_of_input, greedy, left_recursion, link, lookahead, looks,
    precedence, useless,
};
use crate::analysis::Sets;
use crate::base::diagnostic::Diagnostics;
use crate::grammar::{Grammar, TokenSet};

pub struct Draft {
    pub grammar: Grammar,
    pub factored: Factored,
    pub automaton: Automaton,
    pub rewrites: Vec<Rewrite>,
    /// Whether it differs from that of [`Care::Plain`].
    is_refined: bool,
    /// The tokens of its conflicts, if one of them follows a middle operand.
    in_doubt: TokenSet,
}

/// A refinement copies a rule for its [contexts](looks::contexts), so that errors are exact, or lets the operand of
/// a prefix operator leave a token to the caller. Either can bring conflicts that the user's rules are not to blame for.
#[derive(Clone, Copy, PartialEq)]
enum Care {
    Plain,
    Refined,
}

impl Draft {
    /// `sets` are those of `checked`, which has no cycle and no hidden left recursion.
    pub fn new(checked: &Grammar, sets: &Sets, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut attempt =
            |in_doubt: &_, care| Self::attempt(checked, sets, in_doubt, care, diagnostics);
        let first = attempt(&TokenSet::default(), Care::Refined)?;
        // A middle operand gives up the looser operators only where factoring cannot let it keep them.
        if first.in_doubt.is_empty() && !(first.is_refined && first.has_errors()) {
            return Some(first);
        } else if !first.is_refined {
            return attempt(&first.in_doubt, Care::Plain);
        }
        let plain = attempt(&TokenSet::default(), Care::Plain)?;
        let in_doubt = plain.in_doubt.clone();
        let mut refined = match in_doubt.is_empty() {
            true => first,
            false => attempt(&in_doubt, Care::Refined)?,
        };
        if !(refined.is_refined && refined.has_errors()) {
            return Some(refined);
        }
        let plain = match in_doubt.is_empty() {
            true => plain,
            false => attempt(&in_doubt, Care::Plain)?,
        };
        if plain.has_errors() {
            return Some(plain);
        }
        let conflicts = refined.factored.conflicts.iter_mut();
        conflicts.for_each(|conflict| conflict.is_implied = true);
        Some(refined)
    }

    fn has_errors(&self) -> bool {
        !lookahead::sort_conflicts(self).1.is_empty()
    }

    fn attempt(
        checked: &Grammar,
        sets: &Sets,
        in_doubt: &TokenSet,
        care: Care,
        diagnostics: &mut Diagnostics,
    ) -> Option<Self> {
        let may_refine = care == Care::Refined;
        let mut grammar = checked.clone();
        let mut rewrites = Vec::new();
        greedy::insert_ends(&mut grammar);
        let mut levels = precedence::climb(
            &mut grammar,
            sets,
            in_doubt,
            may_refine,
            &mut rewrites,
            diagnostics,
        )?;
        left_recursion::remove(&mut grammar, &mut rewrites, diagnostics)?;
        looks::spread::long_tests(&mut grammar, &mut levels)
            .map_err(|error| diagnostics.push(*error))
            .ok()?;
        // Only an error is news: the warnings are about the grammar as written.
        if looks::trim::dead_ends(&mut grammar, &mut levels, &mut Diagnostics::default()).is_none()
        {
            looks::trim::dead_ends(&mut grammar, &mut levels, diagnostics)?;
        }
        let has_split = may_refine
            && !grammar.tests.is_empty()
            && looks::contexts::split(&mut grammar, &mut levels)
                .map_err(|error| diagnostics.push(*error))
                .ok()?;
        looks::trim::under_flags(&mut grammar, &mut levels);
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
        let mut in_doubt = TokenSet::union(factored.conflicts.iter().map(|it| &it.tokens));
        if !in_doubt.intersects(&levels.after_middle_operands) {
            in_doubt = TokenSet::default();
        }
        Some(Self {
            automaton: automaton.verified(&grammar, "factoring"),
            grammar,
            factored,
            rewrites,
            is_refined: has_split || levels.has_yielding_prefix,
            in_doubt,
        })
    }
}
