//! Which conflicts may stay forks: those of a rule with `#[lookahead]`, and those that a few tokens settle.

use std::collections::HashMap;

use super::StateId;
use super::draft::Draft;
use super::predict::Predictor;
use super::report::{Choice, Conflict};
use crate::base::limits;
use crate::grammar::{Grammar, TokenId};

/// The conflicts that forks settle, and those that are errors.
pub fn sort_conflicts(draft: &Draft) -> (Vec<Conflict>, Vec<Conflict>) {
    let conflicts = draft.factored.conflicts.iter().cloned();
    let (mut settled, unmarked): (Vec<_>, Vec<_>) =
        conflicts.partition(|conflict| is_marked(&draft.grammar, conflict));
    if unmarked.is_empty() {
        return (settled, unmarked);
    }
    let predictor = Predictor::new(&draft.grammar, &draft.automaton);
    let forks: Vec<_> = predictor.forks().map(|(fork, _)| fork).collect();
    let mut known = HashMap::new();
    let mut open = Vec::new();
    for conflict in unmarked {
        let is_its_own = |&&fork: &&StateId| {
            let state = &predictor.automaton.states[fork];
            state.rule == conflict.forking_rule && state.first().intersects(&conflict.forked)
        };
        let is_short = |&fork| {
            *known
                .entry(fork)
                .or_insert_with(|| is_short(&predictor, fork))
        };
        // Two empty matches need no fork, since the first always wins. But no token tells them apart.
        match !conflict.forked.contains(TokenId::END)
            && forks.iter().filter(is_its_own).all(is_short)
        {
            true => settled.push(conflict),
            false => open.push(conflict),
        }
    }
    (settled, open)
}

/// Whether a rule ends or goes on is also the choice of each rule that would end with it.
pub fn is_marked(grammar: &Grammar, conflict: &Conflict) -> bool {
    let ending = match &conflict.choice {
        Choice::EndOrGoOn { path, .. } => &path[..],
        Choice::Alternatives(_) | Choice::Strict(_) => &[],
    };
    let mut rules = ending.iter().chain([&conflict.forking_rule]);
    conflict.is_implied || rules.any(|&rule| grammar.reads_ahead(rule))
}

/// Whether it takes no more tokens than factoring would hold back, and no input has two trees there.
fn is_short(predictor: &Predictor, fork: StateId) -> bool {
    let allowance = limits::prediction_work(predictor.work() / 4);
    let prediction = predictor.predict(fork, 4 * allowance);
    let is_near = prediction
        .depth()
        .is_some_and(|depth| depth <= limits::HELD);
    is_near && prediction.is_complete() && !prediction.has_ties
}
