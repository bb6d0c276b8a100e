//! Rewrites the patterns that ll1 would refuse or read otherwise, so that each keeps its matches.
//!
//! | A pattern that | Becomes |
//! |---|---|
//! | holds itself | a repetition, a `#[nested]` pair, or some copies of itself |
//! | has a lazy repetition, and would end elsewhere in ll1 | the pattern of its automaton |
//! | has an exception | the same |
//! | reads the end of the input | one with a condition |
//! | can be empty | its other matches |
//!
//! The rest keep their shape and their names.

mod definitions;
mod dfa;
mod fallback;
mod lazy;
mod nesting;
mod nfa;
mod tails;
mod ties;

use std::collections::{HashMap, HashSet};

pub use definitions::Definitions;
pub use dfa::Dfa;
pub use nfa::{Nfa, Stop};

use super::model::{Expr, Form, Grammar, Role, Token};
use super::reader::{Outcome, Reader, fail};
use crate::base::diagnostic::Code;
use crate::base::limits;
use dfa::TooLarge;

/// How deep a token may hold itself. The first that gives a pattern of tolerable size is used.
const ROUNDS: [usize; 6] = [8, 6, 4, 3, 2, 1];

pub fn rewrite(grammar: &mut Grammar, reader: &mut Reader) -> Outcome<()> {
    let definitions = Definitions::of(grammar);
    let mut special = HashMap::new();
    for token in &mut grammar.tokens {
        token.pattern = definitions
            .get(&token.name)
            .unwrap_or(&token.pattern)
            .clone();
        let spelled = definitions
            .spell_out(&token.pattern, 1)
            .or_else(|_| too_large(token))?;
        let pattern = spelled.pattern;
        let loses_a_match = token.role != Role::Fragment && pattern.can_be_empty();
        let is_void = pattern == Expr::NOTHING || pattern == Expr::EMPTY;
        if spelled.is_cut || pattern.is_lazy() || pattern.has_end() || is_void || loses_a_match {
            special.insert(token.name.clone(), pattern);
        }
    }
    grammar
        .tokens
        .retain(|it| it.role != Role::Fragment || !special.contains_key(&it.name));
    fallback::lend_tokens(grammar, &definitions, reader);
    nesting::make_pairs(grammar, &definitions);

    let mut rewriter = Rewriter {
        definitions,
        special,
        reader,
    };
    for token in grammar
        .tokens
        .iter_mut()
        .filter(|it| it.form != Form::Nested)
    {
        token.pattern = rewriter.pattern(token).or_else(|_| too_large(token))?;
    }
    let void = grammar
        .tokens
        .extract_if(.., |it| it.pattern == Expr::NOTHING);
    // Those that change the mode have had their warning.
    for token in void.filter(|it| !it.pop && it.push.is_none()) {
        reader.dropped(
            token.span,
            format!("dropped `{}`, which matches no text", token.name),
        );
    }
    ties::keep_order(grammar);
    remove_unused_fragments(grammar);
    Ok(())
}

fn too_large<T>(token: &Token) -> Outcome<T> {
    fail(
        Code::Limit,
        token.span,
        "this pattern is too large when it is spelled out",
    )
}

struct Rewriter<'a> {
    definitions: Definitions,
    /// The names that other patterns cannot use: they would mean something else there, or are about to
    /// change. Each with its pattern, spelled out.
    special: HashMap<String, Expr>,
    reader: &'a mut Reader,
}

impl Rewriter<'_> {
    fn pattern(&mut self, token: &Token) -> Result<Expr, TooLarge> {
        let spelled = self.definitions.spell_out(&token.pattern, 1)?;
        if spelled.is_cut {
            return self.unrolled(token);
        }
        if !spelled.pattern.is_lazy() && !spelled.pattern.has_end() {
            return match token.role != Role::Fragment && spelled.pattern.can_be_empty() {
                true => Ok(spelled.pattern.never_empty()),
                false => self.with_plain_names(&token.pattern),
            };
        }
        let shape = self.with_plain_names(&token.pattern)?;
        lazy::exact(&shape, &self.definitions).or_else(|_| {
            let message = format!(
                "`{}` is too large to work out, so it may end earlier here",
                token.name
            );
            self.reader.guessed(token.span, message);
            tails::with_end_last(&shape).ok_or(TooLarge)
        })
    }

    /// Without special names, and with exceptions and lazy repetitions spelled out.
    fn with_plain_names(&self, pattern: &Expr) -> Result<Expr, TooLarge> {
        let spelled = || Ok(self.definitions.spell_out(pattern, 1)?.pattern);
        match pattern {
            Expr::Name(name) => Ok(self.special.get(name).unwrap_or(pattern).clone()),
            Expr::Except(..) => spelled(),
            Expr::Repeat(_, repetition) if repetition.is_lazy => spelled(),
            _ => pattern.try_map(|inner| self.with_plain_names(inner)),
        }
    }

    fn unrolled(&mut self, token: &Token) -> Result<Expr, TooLarge> {
        let attempt = |rounds| {
            let spelled = self
                .definitions
                .spell_out(&token.pattern, rounds)
                .ok()?
                .pattern;
            let is_small = spelled.walk().count() <= limits::SPELLED_SIZE;
            Some((
                rounds,
                is_small.then(|| lazy::exact(&spelled, &self.definitions).ok())??,
            ))
        };
        let first_match = || {
            Some((
                1,
                tails::with_end_last(&self.definitions.spell_out(&token.pattern, 1).ok()?.pattern)?,
            ))
        };
        let (rounds, pattern) = ROUNDS
            .into_iter()
            .find_map(attempt)
            .or_else(first_match)
            .ok_or(TooLarge)?;
        let message = format!(
            "`{}` can nest without end, and here only to about level {rounds}",
            token.name
        );
        self.reader.guessed(token.span, message);
        Ok(pattern)
    }
}

/// Most of them have been spelled out in the patterns that used them.
fn remove_unused_fragments(grammar: &mut Grammar) {
    let patterns: HashMap<_, _> = grammar
        .tokens
        .iter()
        .map(|it| (&it.name[..], &it.pattern))
        .collect();
    let tokens = grammar
        .tokens
        .iter()
        .filter(|token| token.role != Role::Fragment);
    let mut open: Vec<_> = tokens.flat_map(|token| token.pattern.names()).collect();
    let mut used = HashSet::new();
    while let Some(name) = open.pop() {
        if used.insert(name.to_owned()) {
            open.extend(patterns[name].names());
        }
    }
    grammar
        .tokens
        .retain(|token| token.role != Role::Fragment || used.contains(&token.name));
}
