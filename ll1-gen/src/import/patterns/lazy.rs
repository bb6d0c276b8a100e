//! Lazy repetitions. Once a pattern that has one has matched, ll1 gives up all the ways that it likes less.
//! ANTLR gives up only those that have passed such a repetition, which seldom makes a difference.

use super::definitions::Definitions;
use super::dfa::{Dfa, TooLarge};
use super::nfa::Stop;
use super::tails::with_end_last;
use crate::import::model::Expr;

/// What matches in ll1 as the pattern does in ANTLR, with as much of its shape as can stay: all of it,
/// or all but the runs with a lazy repetition, or none.
pub fn exact(pattern: &Expr, definitions: &Definitions) -> Result<Expr, TooLarge> {
    let spelled = definitions.spell_out(pattern, 1)?.pattern;
    let nfa = definitions.nfa(&spelled);
    let agrees = |other: &Expr| {
        let stop = if other.is_lazy() {
            Stop::LaterThreads
        } else {
            Stop::LazyThreads
        };
        let other = definitions.nfa(&definitions.spell_out(other, 1)?.pattern);
        let differences = Dfa::new(
            [(&nfa, Stop::LazyThreads), (&other, stop)],
            |[there, here]| there != here,
        )?;
        Ok(differences.is_empty())
    };
    let is_plain = !spelled.can_be_empty();
    // Lazy repetitions in each other cost the lexer a state for each order of their ways.
    let is_nested = spelled
        .walk()
        .any(|it| matches!(it, Expr::Repeat(item, _) if item.is_lazy()));
    let can_stay =
        is_plain && (!spelled.is_lazy() || !is_nested && !spelled.has_end() && agrees(pattern)?);
    if let Some(kept) = with_end_last(pattern).filter(|_| can_stay) {
        return Ok(kept);
    }
    if let Ok(eager) = with_eager_runs(pattern, definitions)
        && is_plain
        && agrees(&eager)?
        && let Some(kept) = with_end_last(&eager)
    {
        return Ok(kept);
    }
    let whole = by_automaton(&spelled, definitions)?;
    Ok(with_end_last(&whole).expect("nothing is read after the end"))
}

/// With each run that has a lazy repetition replaced by what it matches on its own.
fn with_eager_runs(pattern: &Expr, definitions: &Definitions) -> Result<Expr, TooLarge> {
    let is_lazy = |item: &Expr| matches!(item, Expr::Repeat(_, repetition) if repetition.is_lazy);
    match pattern.items().iter().any(is_lazy) {
        true => by_automaton(&definitions.spell_out(pattern, 1)?.pattern, definitions),
        false => pattern.try_map(|inner| with_eager_runs(inner, definitions)),
    }
}

fn by_automaton(spelled: &Expr, definitions: &Definitions) -> Result<Expr, TooLarge> {
    let nfa = definitions.nfa(spelled);
    Dfa::new([(&nfa, Stop::LazyThreads)], |[matches]| matches)?.pattern()
}
