//! The steps that rule readings out: `greedy`, precedence and `nonassoc`.
//!
//! With `#[greedy("else")]` on `stmt`, take these readings after `if a if b x`:
//!
//! ```text
//! "else" stmt  greedy-end  ("else" stmt)?        the inner `if` goes on
//!              greedy-end  ("else" stmt)?        it ends, and leaves `else` to the outer one
//! ```
//!
//! The first is *inside* the second: it has more to read, and then the very same steps. Where a reading
//! inside can take `else`, the one that stands at the `greedy-end` is no longer alive for it.

use super::Context;
use super::condition::Condition;
use super::reading::{Reading, symbols};
use crate::grammar::{Step, Symbol, TokenSet};

/// What comes after a call, as far as the callee must leave it alone.
#[derive(Clone)]
pub struct After {
    pub first: TokenSet,
    /// If the rule can end there too: the tokens that the callee may take from whatever follows the rule.
    pub greedy_at_end: Option<TokenSet>,
}

impl Context<'_> {
    /// `steps` follow a call, and are stored last first.
    pub fn after(&self, steps: &[Step]) -> After {
        let mut first = TokenSet::default();
        let mut greedy = TokenSet::default();
        let mut operators = &TokenSet::default();
        let mut ends_operand = false;
        // The tokens that tests have ruled out so far.
        let mut refused = TokenSet::default();
        for step in steps.iter().rev() {
            let refused_here = self.refused_by(*step);
            match *step {
                Step::GreedyEnd(node) => drop(greedy.add(&self.greedy[node])),
                Step::OperandFirst(set) => {
                    (operators, ends_operand) = (&self.grammar.sets[set], true)
                }
                Step::Read(symbol, _) => {
                    let mut tokens = self
                        .sets
                        .first_of([symbol])
                        .0
                        .difference(&greedy)
                        .difference(&refused);
                    if self.is_operator_loop(symbol) {
                        tokens = tokens.difference(operators);
                    }
                    first.add(&tokens);
                    ends_operand = false;
                    if !self.sets.shortest.is_nullable(symbol) {
                        return After {
                            first,
                            greedy_at_end: None,
                        };
                    }
                }
                _ => {}
            }
            refused.add(&refused_here);
        }
        greedy.add(&refused);
        // The operand of a prefix operator has its loop after it too, but in the calling rule.
        if ends_operand {
            greedy.add(operators);
        }
        After {
            first,
            greedy_at_end: Some(greedy),
        }
    }

    /// The tokens before which a step cannot be empty, though it can before others.
    fn refused_by(&self, step: Step) -> TokenSet {
        let filters = self.sets.filters.as_ref();
        filters.map_or(TokenSet::default(), |it| {
            it.all.difference(&self.sets.start_of([step]).1)
        })
    }

    /// The tokens that the step at the head of `steps` reserves for the readings inside.
    pub fn reserved(&self, steps: &[Step], readings: &[Reading]) -> TokenSet {
        let wanted = match steps.last() {
            Some(&Step::GreedyEnd(node)) => &self.greedy[node],
            Some(&Step::OperandFirst(set)) => &self.grammar.sets[set],
            _ => return TokenSet::default(),
        };
        self.budget.spend(readings.len());
        let mut taken = TokenSet::default();
        for other in readings {
            if let Some(inside) = other.steps.strip_prefix(steps) {
                let (first, _) = self.sets.first_of(symbols(inside).skip(other.held));
                taken.add(&first.intersection(&other.ahead));
            }
        }
        taken.intersection(wanted)
    }

    /// Applies those of these steps that are waiting, and drops the readings that no token is left for.
    pub fn apply_priorities(&self, readings: &mut Vec<Reading>) {
        // All are worked out first, since each depends on what the others are alive for.
        let mut bars = Vec::new();
        for (index, reading) in readings.iter().enumerate() {
            for at in reading.remainder().len()..reading.steps.len() {
                let barred = match reading.steps[at] {
                    Step::GreedyEnd(_) | Step::OperandFirst(_) => {
                        self.reserved(&reading.steps[..=at], readings)
                    }
                    Step::Reject(set) => self.grammar.sets[set].clone(),
                    _ => continue,
                };
                bars.push((index, reading.steps[at], barred));
            }
        }
        let spared = self.spared(readings);
        for (index, step, barred) in bars.iter().rev() {
            let past_loop = self.bar(&mut readings[*index], *step, barred);
            readings.extend(past_loop);
        }
        readings.extend(spared);
        if !bars.is_empty() {
            // `Reject` stays: a token that nothing is alive for must still be refused, not left to the caller.
            let is_applied =
                |step: &Step| matches!(step, Step::GreedyEnd(_) | Step::OperandFirst(_));
            readings
                .iter_mut()
                .for_each(|reading| reading.remove_waiting(is_applied));
        }
        readings.retain(|reading| !reading.ahead.is_empty());
    }

    /// A `greedy` rule takes a token only under the flags with which it can. Under the others, the readings that
    /// leave it to that rule stay alive for it, as these.
    fn spared(&self, readings: &[Reading]) -> Vec<Reading> {
        let mut spared = Vec::new();
        for (flags, reading) in self
            .flags
            .iter()
            .flat_map(|flags| readings.iter().map(move |it| (flags, it)))
        {
            let waiting = reading.remainder().len()..reading.steps.len();
            let ends = waiting.filter(|&at| matches!(reading.steps[at], Step::GreedyEnd(_)));
            let ends: Vec<_> = ends.map(|at| &reading.steps[..=at]).collect();
            let barred: Vec<_> = ends
                .iter()
                .map(|steps| self.reserved(steps, readings))
                .collect();
            let inside = ends.iter().flat_map(|steps| {
                readings.iter().filter_map(|other| {
                    Some((
                        other.condition,
                        symbols(other.steps.strip_prefix(*steps)?).skip(other.held),
                    ))
                })
            });
            for (taken, ahead) in flags.takers(
                &self.sets,
                inside,
                &TokenSet::union(&barred).intersection(&reading.ahead),
            ) {
                let condition = flags.conditions.without(reading.condition, taken);
                if condition != Condition::NEVER && !ahead.is_empty() {
                    spared.push(Reading {
                        condition,
                        ahead,
                        ..reading.clone()
                    });
                }
            }
        }
        spared
    }

    /// An operand bars its tokens only from the loop after it. So that may give a further reading, in
    /// which the loop ends at once, and what follows it takes them.
    fn bar(&self, reading: &mut Reading, step: Step, barred: &TokenSet) -> Option<Reading> {
        let lost = reading.ahead.intersection(barred);
        let is_operand = matches!(step, Step::OperandFirst(_));
        if is_operand
            && !reading
                .next_symbol()
                .is_some_and(|next| self.is_operator_loop(next))
        {
            if reading.next_symbol().is_none() {
                reading.yielded.add(barred);
            }
            return None;
        }
        reading.ahead = reading.ahead.difference(barred);
        if let Step::GreedyEnd(_) = step {
            reading.yielded.add(barred);
        }
        (is_operand && !lost.is_empty()).then(|| {
            let mut past_loop = reading.clone();
            past_loop.steps.remove(past_loop.remainder().len() - 1);
            past_loop.ahead = self.ahead(&past_loop).intersection(&lost);
            past_loop
        })
    }

    fn is_operator_loop(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Rule(rule) if self.levels.is_loop(self.grammar, rule))
    }
}
