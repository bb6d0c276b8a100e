//! Hides the calls that ll1 would give a level of precedence, where the source gives them none.
//!
//! | A call that | Becomes |
//! |---|---|
//! | stands before what may start an infix operator, as in `e "between" e "and" e` | `(e)` |
//! | can end a postfix operator, as in `e ".." e?` | A call of `#[inline] any_e = e;` |

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::model::{Alternative, Expr, Fixity, Grammar, Rule};
use super::write::item as spelling;

/// The rules must be linked.
pub fn hide(grammar: &mut Grammar) {
    let starts = Starts::new(grammar);
    let mut infix = HashMap::<_, BTreeSet<_>>::new();
    for rule in &grammar.rules {
        let is_infix =
            |it: &&Alternative| it.precedence.is_some_and(|it| it.fixity != Fixity::Unary);
        for operator in rule.alternatives.iter().filter(is_infix) {
            let first = starts.first(&operator.body.items()[1..]);
            infix.entry(rule.operand.clone()).or_default().extend(first);
        }
    }
    let mut names = grammar.names();
    let mut aliases = BTreeMap::new();
    for rule in &mut grammar.rules {
        let Some(operand) = rule.operand.clone().map(Expr::Name) else {
            continue;
        };
        let infix = infix.entry(rule.operand.clone()).or_default();
        for alternative in &mut rule.alternatives {
            let mut items = alternative.body.items().to_vec();
            let is_postfix = alternative
                .precedence
                .is_some_and(|it| it.fixity == Fixity::Unary)
                && *items[0].unbound() == operand;
            for at in 1..items.len() {
                let rest = &items[at + 1..];
                let can_be_last = rest.iter().all(|it| starts.can_be_empty(it));
                let is_hidden = match can_be_last {
                    true => is_postfix,
                    false => {
                        *items[at].unbound() == operand && !starts.first(rest).is_disjoint(infix)
                    }
                };
                let mut hidden = || match can_be_last {
                    true => {
                        let name = operand.name().unwrap_or_default();
                        let alias = aliases.entry(name.to_owned());
                        Expr::Name(
                            alias
                                .or_insert_with(|| (names.take(&format!("any_{name}")), rule.span))
                                .0
                                .clone(),
                        )
                    }
                    false => Expr::Choice(vec![operand.clone()]),
                };
                if is_hidden {
                    items[at] = starts.with_last(&items[at], &operand, &mut hidden);
                }
            }
            alternative.body = Expr::sequence(items);
        }
    }
    for (operand, (name, span)) in aliases {
        grammar
            .rules
            .push(Rule::inline(name, vec![Expr::Name(operand)], span));
    }
}

/// For each rule, the tokens that it can start with, and whether it can be empty.
struct Starts(HashMap<String, (BTreeSet<String>, bool)>);

impl Starts {
    /// They stay empty in a grammar without operators.
    fn new(grammar: &Grammar) -> Self {
        let mut starts = Self(
            grammar
                .rules
                .iter()
                .map(|rule| (rule.name.clone(), Default::default()))
                .collect(),
        );
        let mut has_grown = grammar.rules.iter().any(|rule| rule.operand.is_some());
        while std::mem::take(&mut has_grown) {
            for rule in grammar.rules.iter().rev() {
                let bodies = rule.alternatives.iter().map(|it| &it.body);
                let first = bodies
                    .clone()
                    .flat_map(|it| starts.first(it.items()))
                    .collect();
                let new = (first, bodies.clone().any(|it| starts.can_be_empty(it)));
                has_grown |= starts.0.insert(rule.name.clone(), new.clone()) != Some(new);
            }
        }
        starts
    }

    fn can_be_empty(&self, item: &Expr) -> bool {
        let is_empty = |it: &Expr| {
            it.name()
                .and_then(|name| self.0.get(name))
                .is_some_and(|it| it.1)
        };
        item.replaced(&mut |it| is_empty(it).then_some(Expr::EMPTY))
            .can_be_empty()
    }

    fn first(&self, items: &[Expr]) -> BTreeSet<String> {
        let mut first = BTreeSet::new();
        for item in items {
            match item {
                Expr::Name(name) if self.0.contains_key(name) => {
                    first.extend(self.0[name].0.iter().cloned())
                }
                Expr::Sequence(inner) => first.extend(self.first(inner)),
                Expr::Choice(inner) => {
                    first.extend(inner.iter().flat_map(|it| self.first(it.items())))
                }
                Expr::Repeat(inner, _) | Expr::Bound(_, inner) => {
                    first.extend(self.first(inner.items()))
                }
                Expr::Before(_) | Expr::NotBefore(_) => {}
                token => _ = first.insert(spelling(token)),
            }
            if !self.can_be_empty(item) {
                break;
            }
        }
        first
    }

    /// With `new` wherever `old` can be the last thing read.
    fn with_last(&self, item: &Expr, old: &Expr, new: &mut dyn FnMut() -> Expr) -> Expr {
        match item {
            _ if item == old => new(),
            Expr::Sequence(items) => {
                let last = items
                    .iter()
                    .rposition(|it| !self.can_be_empty(it))
                    .unwrap_or(0);
                let end = items[last..].iter().map(|it| self.with_last(it, old, new));
                Expr::sequence(items[..last].iter().cloned().chain(end))
            }
            _ => item.map(|inner| self.with_last(inner, old, new)),
        }
    }
}
