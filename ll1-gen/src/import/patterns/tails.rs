//! Takes an item off the end of a pattern, wherever it stands last.

use crate::import::model::{Expr, Times};

/// Gives `a` and `b` so that the pattern is `a | b last`: `x (y | last)` gives `x y` and `x`. `None` if
/// anything can follow `last`.
pub fn split(pattern: &Expr, last: &Expr) -> Option<(Expr, Expr)> {
    let has_last = |expr: &Expr| expr.walk().any(|it| it == last);
    match pattern {
        _ if pattern == last => Some((Expr::NOTHING, Expr::EMPTY)),
        _ if !has_last(pattern) => Some((pattern.clone(), Expr::NOTHING)),
        Expr::Choice(alternatives) => {
            let parts: Option<(Vec<_>, Vec<_>)> =
                alternatives.iter().map(|it| split(it, last)).collect();
            parts.map(|(without, before)| (Expr::choice(without), Expr::choice(before)))
        }
        Expr::Sequence(items) => {
            let (end, start) = items
                .split_last()
                .filter(|(_, start)| !start.iter().any(has_last))?;
            let (without, before) = split(end, last)?;
            let after_start = |end| Expr::sequence(start.iter().cloned().chain([end]));
            Some((after_start(without), after_start(before)))
        }
        Expr::Repeat(item, repetition) if repetition.times == Times::AtMostOnce => {
            let (without, before) = split(item, last)?;
            Some((without.repeated_as(*repetition), before))
        }
        _ => None,
    }
}

/// The same pattern with the end of the input only at the end of its last alternative, where ll1 can
/// write it as a condition.
pub fn with_end_last(pattern: &Expr) -> Option<Expr> {
    let (without, before) = split(pattern, &Expr::End)?;
    let at_end = Expr::sequence([before.never_empty(), Expr::End]);
    Some(Expr::choice([without.never_empty(), at_end]))
}
