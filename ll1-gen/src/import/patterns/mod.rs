//! Rewrites the patterns that ll1 would refuse or read otherwise, so that each keeps its matches.
//!
//! | A pattern that | Becomes |
//! |---|---|
//! | holds itself | a repetition, a `#[nested]` pair, or some copies of itself |
//! | has a lazy repetition, and does not end at its first match | the pattern of its automaton |
//! | has an exception | the same |
//! | reads the end of the input | one with a condition |
//! | can be empty | its other matches |
//!
//! The rest keep their shape and their names.

mod definitions;
mod dfa;
mod nfa;
mod tails;
mod ties;

use std::collections::{HashMap, HashSet};

pub use definitions::Definitions;
pub use dfa::{Dfa, TooLarge};
pub use nfa::{Nfa, Stop};

use super::model::{Expr, Form, Grammar, Role, Token};
use super::reader::{Outcome, Reader, fail};
use crate::base::diagnostic::Code;

/// How deep a token may hold itself. The first that gives a pattern of tolerable size is used.
const ROUNDS: [usize; 4] = [8, 4, 2, 1];

pub fn rewrite(grammar: &mut Grammar, reader: &mut Reader<'_>) -> Outcome<()> {
    let patterns = grammar
        .tokens
        .iter()
        .map(|token| (&token.name[..], &token.pattern));
    let definitions = Definitions::new(patterns, grammar.ignores_case);
    let mut spelled = Vec::new();
    for token in &mut grammar.tokens {
        if !token.name.is_empty() {
            token.pattern = definitions.get(&token.name).clone();
        }
        match definitions.spell_out(&token.pattern, 1) {
            Ok(pattern) => spelled.push(pattern),
            Err(TooLarge) => return too_large(token),
        }
    }
    // These mean something else when they are part of another pattern, or are about to be changed.
    let is_special = |(token, spelled): &(&Token, &definitions::Spelled)| {
        let pattern = &spelled.pattern;
        let is_changed = token.role != Role::Fragment && pattern.can_be_empty();
        spelled.is_cut
            || pattern.is_lazy()
            || pattern.has_end()
            || *pattern == Expr::NOTHING
            || is_changed
    };
    let special = grammar.tokens.iter().zip(&spelled).filter(is_special);
    let special: HashMap<_, _> = special
        .map(|(token, it)| (token.name.clone(), it.pattern.clone()))
        .collect();
    let nfas: Vec<_> = spelled
        .iter()
        .map(|it| definitions.nfa(&it.pattern))
        .collect();

    let mut kept = Vec::new();
    for (at, (token, spelled)) in grammar.tokens.iter().zip(&spelled).enumerate() {
        let mut token = token.clone();
        let pattern = &spelled.pattern;
        if token.role == Role::Fragment && special.contains_key(&token.name) {
            continue;
        }
        // An opener beats every plain token, so none that would win may start with it.
        let is_free = |[opener, _]: &[String; 2]| {
            let mut earlier = grammar.tokens[..at].iter().zip(&nfas);
            earlier.all(|(it, nfa)| !it.shares_a_mode_with(&token) || !nfa.after(opener).is_alive())
        };
        if let Some(pair) = nesting(&token, &definitions).filter(is_free) {
            token.form = Form::Nested;
            token.pattern = Expr::Sequence(pair.map(Expr::Text).into());
        } else if spelled.is_cut {
            token.pattern = unrolled(&token, &definitions, reader)?;
        } else if pattern.is_lazy() || pattern.has_end() {
            let shape = with_plain_names(&token.pattern, &special, &definitions);
            token.pattern = exact(pattern, &shape, &definitions).or_else(|_| too_large(&token))?;
        } else if token.role != Role::Fragment && pattern.can_be_empty() {
            token.pattern = pattern.never_empty();
        } else {
            token.pattern = with_plain_names(&token.pattern, &special, &definitions);
        }
        if *pattern == Expr::NOTHING || token.pattern == Expr::NOTHING {
            reader.dropped(
                token.span,
                format!("dropped `{}`, which matches no text", token.name),
            );
        } else {
            kept.push(token);
        }
    }
    grammar.tokens = kept;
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

/// The opener and closer, if the token is such a pair or only names one.
fn nesting(token: &Token, definitions: &Definitions) -> Option<[String; 2]> {
    let name = token.pattern.name().unwrap_or(&token.name);
    tails::nesting(name, definitions.get(name))
}

/// Without exceptions, and with the special names spelled out.
fn with_plain_names(
    pattern: &Expr,
    special: &HashMap<String, Expr>,
    definitions: &Definitions,
) -> Expr {
    pattern.replaced(&mut |part| match part {
        Expr::Name(name) => special.get(name).cloned(),
        Expr::Except(..) | Expr::Repeat(..)
            if part.is_lazy() || matches!(part, Expr::Except(..)) =>
        {
            definitions.spell_out(part, 1).ok().map(|it| it.pattern)
        }
        _ => None,
    })
}

fn unrolled(token: &Token, definitions: &Definitions, reader: &mut Reader<'_>) -> Outcome<Expr> {
    let own = Expr::Name(token.name.clone());
    let attempt = |rounds| {
        let spelled = definitions.spell_out(&own, rounds).ok()?.pattern;
        let is_small = spelled.walk().count() <= crate::base::limits::SPELLED_SIZE;
        let pattern = is_small.then(|| exact(&spelled, &spelled, definitions).ok())??;
        Some((rounds, pattern))
    };
    let Some((rounds, pattern)) = ROUNDS.into_iter().find_map(attempt) else {
        return too_large(token);
    };
    let message = format!(
        "`{}` can nest without end, and here nests {rounds} deep at most",
        token.name
    );
    reader.guessed(token.span, message);
    Ok(pattern)
}

/// What matches in ll1 as `spelled` does in ANTLR. That is `shape`, which is the same pattern with
/// names, wherever that will do.
fn exact(spelled: &Expr, shape: &Expr, definitions: &Definitions) -> Result<Expr, TooLarge> {
    let nfa = definitions.nfa(spelled);
    let agrees = match spelled.is_lazy() {
        true => {
            let both = [(&nfa, Stop::LazyThreads), (&nfa, Stop::AllThreads)];
            !spelled.has_end() && Dfa::new(both, |[there, here]| there != here)?.is_empty()
        }
        false => true,
    };
    let as_written = agrees && !spelled.can_be_empty();
    if let Some(pattern) = as_written.then(|| tails::with_end_last(shape)).flatten() {
        return Ok(pattern);
    }
    let pattern = Dfa::new([(&nfa, Stop::LazyThreads)], |[matches]| matches)?.pattern()?;
    Ok(tails::with_end_last(&pattern).expect("nothing is read after the end"))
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
