//! Which readings are alive for which next token.

use std::collections::BTreeMap;

use super::Context;
use super::reading::{Reading, symbols};
use crate::grammar::{RuleId, Step, Symbol, TokenId, TokenSet};

/// What comes after a call, as far as the callee must give way to it.
pub struct After {
    pub first: TokenSet,
    /// If the rule can end there too: the tokens that greedy rules keep from what follows it.
    pub passes_all_but: Option<TokenSet>,
}

impl Context<'_> {
    /// FIRST, with `END` if the steps can be empty.
    pub fn ahead(&self, steps: &[Step]) -> TokenSet {
        let (mut first, is_nullable) = self.sets.first_of(symbols(steps));
        first.extend(is_nullable.then_some(TokenId::END));
        first
    }

    pub fn after(&self, steps: &[Step]) -> After {
        let mut first = TokenSet::default();
        let mut greedy = TokenSet::default();
        let mut climbed = None;
        for step in steps.iter().rev() {
            match *step {
                Step::Exit(node) => drop(greedy.add(&self.greedy[node])),
                Step::Climb(set) => climbed = Some(&self.grammar.sets[set]),
                Step::Read(symbol, _) => {
                    let tokens = self.sets.first_of([symbol]).0.difference(&greedy);
                    first.add(
                        &climbed
                            .take()
                            .map_or(tokens.clone(), |climbed| tokens.difference(climbed)),
                    );
                    if !self.sets.shortest.is_nullable(symbol) {
                        return After {
                            first,
                            passes_all_but: None,
                        };
                    }
                }
                _ => {}
            }
        }
        After {
            first,
            passes_all_but: Some(greedy),
        }
    }

    /// The tokens that the `Exit` or `Climb` which starts these steps leaves to the readings that
    /// have yet to reach it.
    pub fn claimed(&self, steps: &[Step], readings: &[Reading]) -> TokenSet {
        let wanted = match steps.last() {
            Some(&Step::Exit(node)) => &self.greedy[node],
            Some(&Step::Climb(set)) => &self.grammar.sets[set],
            _ => return TokenSet::default(),
        };
        self.spend(readings.len());
        let mut taken = TokenSet::default();
        for other in readings {
            if let Some(inside) = other.steps.strip_prefix(steps) {
                taken.add(
                    &self
                        .sets
                        .first_of(symbols(inside))
                        .0
                        .intersection(&other.ahead),
                );
            }
        }
        taken.intersection(wanted)
    }

    /// Applies the `greedy` and precedence steps that stand before the next symbol, and drops the
    /// readings that no token is left for.
    pub fn give_way(&self, readings: &mut Vec<Reading>) {
        let waiting = |index: usize| {
            (readings[index].remainder().len()..readings[index].steps.len())
                .map(move |at| (index, at))
        };
        let bars: Vec<_> = (0..readings.len())
            .flat_map(waiting)
            .filter(|&(index, at)| {
                matches!(
                    readings[index].steps[at],
                    Step::Exit(_) | Step::Climb(_) | Step::Reject(_)
                )
            })
            .map(|(index, at)| {
                (
                    index,
                    at,
                    self.claimed(&readings[index].steps[..=at], readings),
                )
            })
            .collect();
        for (index, at, claimed) in bars.iter().rev() {
            let reading = &mut readings[*index];
            let step = reading.steps[*at];
            let before = reading.ahead.clone();
            let barred = if let Step::Reject(set) = step {
                &self.grammar.sets[set]
            } else {
                claimed
            };
            reading.ahead = before.difference(barred);
            match step {
                Step::Exit(_) => drop(reading.yielded.add(claimed)),
                // Only the operator loop gives way, not what comes after it.
                Step::Climb(_) if before.intersects(claimed) => {
                    let mut past_loop = reading.clone();
                    past_loop.steps.remove(past_loop.remainder().len() - 1);
                    past_loop.ahead = self
                        .ahead(&past_loop.steps)
                        .intersection(&before)
                        .intersection(claimed);
                    readings.push(past_loop);
                }
                _ => {}
            }
        }
        if !bars.is_empty() {
            let is_applied = |step: &Step| matches!(step, Step::Exit(_) | Step::Climb(_));
            readings
                .iter_mut()
                .for_each(|reading| reading.remove_waiting(is_applied));
        }
        readings.retain(|reading| !reading.ahead.is_empty());
    }

    /// Puts the alternatives of these sorted rules in their place, in the readings that they come next in.
    pub fn open(&self, readings: Vec<Reading>, rules: &[RuleId]) -> Vec<Reading> {
        let mut opened = Vec::new();
        self.has_opened.set(true);
        for reading in readings {
            let Some(rule) = reading
                .next_rule()
                .filter(|rule| rules.binary_search(rule).is_ok())
            else {
                opened.push(reading);
                continue;
            };
            let at = reading.remainder().len() - 1;
            for (_, production) in self.productions(rule) {
                let mut child = Reading {
                    label: reading.label.or(self.grammar.rules[rule].label),
                    ..reading.clone()
                };
                child
                    .steps
                    .splice(at..=at, production.steps.iter().rev().copied());
                child.ahead = self.ahead(&child.steps).intersection(&reading.ahead);
                self.spend(child.steps.len());
                opened.extend((!child.ahead.is_empty()).then_some(child));
            }
            if self.is_spent() {
                break;
            }
        }
        self.give_way(&mut opened);
        opened
    }

    /// Sorts readings into classes, each alive for its own tokens and agreeing on its next symbol.
    /// Rules are opened only for the tokens that need it.
    pub fn split(&self, readings: Vec<Reading>) -> Vec<Vec<Reading>> {
        let mut classes = Vec::new();
        let mut open = self.by_token(readings);
        while let Some(class) = open.pop().filter(|_| !self.is_spent()) {
            let next = class[0].next_symbol();
            let rules = if class.iter().all(|other| other.next_symbol() == next) {
                Vec::new()
            } else {
                self.outermost(&class)
            };
            match rules.is_empty() {
                true => classes.push(class),
                false => open.extend(self.by_token(self.open(class, &rules))),
            }
        }
        classes.reverse();
        classes.sort_by_key(|class| class.iter().map(|reading| reading.source.0).min());
        classes
    }

    fn by_token(&self, readings: Vec<Reading>) -> Vec<Vec<Reading>> {
        let shared = TokenSet::shared(readings.iter().map(|reading| &reading.ahead));
        let mut alive = BTreeMap::<TokenId, Vec<usize>>::new();
        let mut classes = BTreeMap::<Vec<usize>, TokenSet>::new();
        for (index, reading) in readings.iter().enumerate() {
            reading
                .ahead
                .intersection(&shared)
                .iter()
                .for_each(|token| alive.entry(token).or_default().push(index));
            classes.insert(vec![index], reading.ahead.difference(&shared));
        }
        for (token, members) in alive {
            self.spend(members.len() / 8);
            classes.entry(members).or_default().insert(token);
        }
        let narrowed = |index: usize, tokens: &TokenSet| {
            self.spend(readings[index].steps.len());
            Reading {
                ahead: tokens.clone(),
                ..readings[index].clone()
            }
        };
        let classes = classes
            .iter()
            .filter(|(_, tokens)| !tokens.is_empty())
            .take_while(|_| !self.is_spent());
        classes
            .map(|(members, tokens)| {
                members
                    .iter()
                    .map(|&index| narrowed(index, tokens))
                    .collect()
            })
            .collect()
    }

    /// The next rules to open: one that has to be empty here, else those that none of the others starts with.
    fn outermost(&self, class: &[Reading]) -> Vec<RuleId> {
        let is_nullable = |rule| self.sets.shortest.is_nullable(Symbol::Rule(rule));
        let rank = |rule| {
            (
                !self.sets.first[rule].intersects(&class[0].ahead),
                self.height[rule],
                is_nullable(rule),
            )
        };
        let mut rules: Vec<_> = class.iter().filter_map(Reading::next_rule).collect();
        let highest = rules.iter().map(|&rule| rank(rule)).max();
        rules.retain(|&rule| Some(rank(rule)) == highest);
        rules.sort();
        // Behind an empty rule may stand one of the others, which then need not be opened.
        if rules.first().is_some_and(|&rule| is_nullable(rule)) {
            rules.truncate(1);
        }
        rules
    }
}
