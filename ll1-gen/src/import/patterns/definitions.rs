//! Puts the patterns of tokens and fragments in the place of their names.

use std::collections::HashMap;

use super::dfa::{Dfa, TooLarge};
use super::nfa::{Nfa, Stop, Threads};
use crate::base::limits;
use crate::import::model::{Expr, Grammar, Role, Times};

pub struct Definitions {
    patterns: HashMap<String, Expr>,
    ignores_case: bool,
}

/// A pattern with no names and no exceptions.
pub struct Spelled {
    pub pattern: Expr,
    /// Whether it lacks the matches that nest deeper than was asked for.
    pub is_cut: bool,
}

/// One spelling out.
struct Expansion<'a> {
    /// The names that are being replaced, outermost first.
    path: Vec<&'a str>,
    /// How often one name may be on the path.
    rounds: usize,
    size: usize,
    is_cut: bool,
}

impl Definitions {
    pub fn new<'a>(
        patterns: impl Iterator<Item = (&'a str, &'a Expr)>,
        ignores_case: bool,
    ) -> Self {
        let patterns = patterns.map(|(name, pattern)| (name.into(), with_loops(name, pattern)));
        Self {
            patterns: patterns.collect(),
            ignores_case,
        }
    }

    /// Those of a grammar's tokens and fragments.
    pub fn of(grammar: &Grammar) -> Self {
        let named = grammar.tokens.iter().filter(|token| !token.name.is_empty());
        Self::new(
            named.map(|token| (&token.name[..], &token.pattern)),
            grammar.ignores_case,
        )
    }

    /// Those of its fragments alone.
    pub fn of_fragments(grammar: &Grammar) -> Self {
        let fragments = grammar.tokens.iter().filter(|it| it.role == Role::Fragment);
        Self::new(
            fragments.map(|it| (&it.name[..], &it.pattern)),
            grammar.ignores_case,
        )
    }

    pub fn get(&self, name: &str) -> Option<&Expr> {
        self.patterns.get(name)
    }

    /// For a question about a pattern. One that is too large matches nothing here, and is reported when it
    /// is rewritten.
    pub fn spelled(&self, pattern: &Expr) -> Expr {
        self.spell_out(pattern, 1)
            .map_or(Expr::NOTHING, |it| it.pattern)
    }

    /// Where a pattern is after some text.
    pub fn run(&self, pattern: &Expr, text: &str) -> Threads {
        self.nfa(&self.spelled(pattern)).after(text)
    }

    pub fn nfa(&self, spelled: &Expr) -> Nfa {
        Nfa::new(spelled, self.ignores_case)
    }

    /// A name that leads back to itself is replaced `rounds` times, and then matches nothing.
    pub fn spell_out(&self, pattern: &Expr, rounds: usize) -> Result<Spelled, TooLarge> {
        let mut expansion = Expansion {
            path: Vec::new(),
            rounds,
            size: 0,
            is_cut: false,
        };
        Ok(Spelled {
            pattern: self.expand(pattern, 0, &mut expansion)?,
            is_cut: expansion.is_cut,
        })
    }

    fn expand<'a>(
        &'a self,
        pattern: &Expr,
        depth: usize,
        expansion: &mut Expansion<'a>,
    ) -> Result<Expr, TooLarge> {
        expansion.size += 1;
        if expansion.size > limits::NFA_STATES || depth > 2 * limits::NESTING {
            return Err(TooLarge);
        }
        let Expr::Name(name) = pattern else {
            return match pattern.try_map(|inner| self.expand(inner, depth + 1, expansion))? {
                Expr::Except(kept, removed) => self.difference(*kept, *removed),
                plain => Ok(plain),
            };
        };
        if expansion.path.iter().filter(|open| *open == name).count() == expansion.rounds {
            expansion.is_cut = true;
            return Ok(Expr::NOTHING);
        }
        let (name, pattern) = self
            .patterns
            .get_key_value(name)
            .expect("the reader checks names");
        expansion.path.push(name);
        let expanded = self.expand(pattern, depth + 1, expansion);
        expansion.path.pop();
        expanded
    }

    fn difference(&self, kept: Expr, removed: Expr) -> Result<Expr, TooLarge> {
        if let (Some(kept), Some(removed)) = (kept.as_chars(), removed.as_chars()) {
            return Ok(Expr::chars(kept.without(&removed)));
        }
        let (kept, removed) = (self.nfa(&kept), self.nfa(&removed));
        let both = [(&kept, Stop::LazyThreads), (&removed, Stop::LazyThreads)];
        Dfa::new(both, |[is_kept, is_removed]| is_kept && !is_removed)?.pattern()
    }
}

/// Turns recursion at either end into a repetition (Arden's rule): `A = A x | y A | z` is `y* z x*`.
fn with_loops(name: &str, pattern: &Expr) -> Expr {
    let own = Expr::Name(name.into());
    let has_own = |expr: &Expr| expr.walk().any(|it| *it == own);
    if !has_own(pattern) {
        return pattern.clone();
    }
    let (left, others): (Vec<_>, Vec<_>) = pattern
        .alternatives()
        .iter()
        .partition(|it| it.items().first() == Some(&own));
    let after = Expr::choice(
        left.iter()
            .map(|it| Expr::sequence(it.items()[1..].to_vec())),
    );
    let others = Expr::choice(others.into_iter().cloned());
    match super::tails::split(&others, &own) {
        Some((base, before)) if !has_own(&after) => Expr::sequence([
            before.repeated(Times::Any),
            base,
            after.repeated(Times::Any),
        ]),
        _ => pattern.clone(),
    }
}
