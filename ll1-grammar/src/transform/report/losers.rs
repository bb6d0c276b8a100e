//! Alternatives that never win, because earlier ones match all that they do.
//!
//! An alternative is *covered* if an earlier one derives its symbols: `expr ";"` covers `call ";"`. If
//! none does, its first rule is opened, and then each of the results must be covered. That may miss a
//! loser, but never names a winner.

use std::collections::{BTreeSet, HashMap};

use super::{Choice, Conflict};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::grammar::{Grammar, Production, RuleId, Step, Symbol};

/// Symbols looked at for one alternative, and how deep rules are followed.
const WORK: usize = 5_000;
const MAX_DEPTH: usize = 64;

pub fn report(grammar: &Grammar, conflicts: &[Conflict], diagnostics: &mut Diagnostics) {
    let is_between_alternatives = |it: &&Conflict| matches!(it.choice, Choice::Alternatives(_));
    let rules = conflicts.iter().filter(is_between_alternatives);
    for rule in BTreeSet::from_iter(rules.map(|conflict| conflict.rule)) {
        let productions = &grammar.rules[rule].productions;
        for (index, production) in productions.iter().enumerate().skip(1) {
            let Some(winner) = covering(grammar, &productions[..index], production) else {
                continue;
            };
            let message = format!(
                "this alternative of `{}` never wins",
                grammar.owner(rule).name
            );
            diagnostics.push(
                Diagnostic::warning(Code::UnusedAlternative, production.span, message)
                    .here("all that this matches is matched earlier")
                    .also(winner.span, "as by this")
                    .help(
                        "move it up or remove it, or mark the rule `#[allow(unused_alternative)]`",
                    ),
            );
        }
    }
}

/// One of the earlier productions, if together they cover the later.
fn covering<'a>(
    grammar: &Grammar,
    earlier: &'a [Production],
    later: &Production,
) -> Option<&'a Production> {
    let mut work_left = WORK;
    let mut forms = vec![later.symbols().collect::<Vec<_>>()];
    let mut winner = None;
    while let Some(form) = forms.pop() {
        work_left = work_left.checked_sub(1 + form.len())?;
        let mut deriver = Deriver {
            grammar,
            form: &form,
            ends: HashMap::new(),
            work_left: &mut work_left,
        };
        let derives = |one: &&Production| deriver.production(one, 0, 0).contains(&form.len());
        if let Some(found) = earlier.iter().find(derives) {
            winner = winner.or(Some(found));
            continue;
        }
        let (at, rule) = form
            .iter()
            .enumerate()
            .find_map(|(at, symbol)| match symbol {
                Symbol::Rule(rule) => Some((at, *rule)),
                Symbol::Token(_) => None,
            })?;
        for production in &grammar.rules[rule].productions {
            let mut opened = form.clone();
            opened.splice(at..=at, production.symbols());
            forms.push(opened);
        }
    }
    winner
}

/// Parses a run of symbols. Out of work, it finds too little.
struct Deriver<'a> {
    grammar: &'a Grammar,
    form: &'a [Symbol],
    ends: HashMap<(RuleId, usize), BTreeSet<usize>>,
    work_left: &'a mut usize,
}

impl Deriver<'_> {
    /// Where a match that starts at `start` can end.
    fn production(
        &mut self,
        production: &Production,
        start: usize,
        depth: usize,
    ) -> BTreeSet<usize> {
        let mut places = BTreeSet::from([start]);
        for step in &production.steps {
            match *step {
                _ if places.is_empty() => break,
                Step::Read(symbol, _) => {
                    for at in std::mem::take(&mut places) {
                        places.append(&mut self.symbol(symbol, at, depth));
                    }
                }
                // These may refuse what the symbols allow.
                Step::Test(_) | Step::When(_) => return BTreeSet::new(),
                Step::Reject(_) | Step::GreedyEnd(_) if depth > 0 => return BTreeSet::new(),
                _ => {}
            }
        }
        places
    }

    fn symbol(&mut self, symbol: Symbol, at: usize, depth: usize) -> BTreeSet<usize> {
        let mut ends = BTreeSet::from_iter((self.form.get(at) == Some(&symbol)).then_some(at + 1));
        *self.work_left = self.work_left.saturating_sub(1);
        if let Symbol::Rule(rule) = symbol
            && depth < MAX_DEPTH
            && *self.work_left > 0
        {
            if let Some(known) = self.ends.get(&(rule, at)) {
                return known.clone();
            }
            for production in &self.grammar.rules[rule].productions {
                ends.extend(self.production(production, at, depth + 1));
            }
            self.ends.insert((rule, at), ends.clone());
        }
        ends
    }
}
