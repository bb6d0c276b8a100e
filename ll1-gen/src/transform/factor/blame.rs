//! From where factoring gave up back to the choice that the user wrote.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::Context;
use super::outline::{Doubt, Ending, Stuck};
use crate::base::ids::IdVec;
use crate::grammar::{RuleId, Symbol, TokenId};
use crate::transform::report::{Choice, Conflict, overlap};

impl Context<'_> {
    /// Finds the cause and settles it. `None` if it lies in another rule.
    pub fn blame(&mut self, rule: RuleId, stuck: &Stuck) -> Option<Conflict> {
        if let Some(conflict) = self.blame_extension(rule, stuck) {
            self.extensions = self.find_extensions(true);
            return Some(conflict);
        }
        let [first, second, ..] = stuck.sources[..] else {
            return None;
        };
        self.dropped.insert((rule, second));
        Some(overlap(self.grammar, &self.sets, rule, [first, second]))
    }

    /// The last resort: the production that was left and one that starts like it, else the rule as a whole.
    pub fn blame_rule(&self, rule: RuleId, stuck: &Stuck) -> Conflict {
        let first = |index: usize| {
            self.sets
                .first_of(self.grammar.rules[rule].productions[index].symbols())
                .0
        };
        if let Some(&left) = stuck.sources.first()
            && let Some((other, _)) = self
                .productions(rule)
                .find(|&(at, _)| at != left && first(at).intersects(&first(left)))
        {
            return overlap(
                self.grammar,
                &self.sets,
                rule,
                [other.min(left), other.max(left)],
            );
        }
        let mut before = self
            .sets
            .shortest
            .sentence(self.grammar, stuck.outline.symbols(stuck.trail).into_iter());
        let token = before
            .pop()
            .or(self.sets.first[rule].iter().next())
            .unwrap_or(TokenId::END);
        let before = before.into_iter().map(Symbol::Token).collect();
        Conflict {
            rule,
            before,
            tokens: [token].into_iter().collect(),
            token,
            choice: Choice::Unknown,
        }
    }

    fn blame_extension(&mut self, rule: RuleId, stuck: &Stuck) -> Option<Conflict> {
        // Growth meets the same doubt again and again. Else the last one is the one that did not resolve.
        let mut counts = BTreeMap::<TokenId, (usize, usize)>::new();
        for (index, (doubt, _)) in stuck.outline.doubts(stuck.trail).enumerate() {
            for token in doubt.tokens.iter() {
                let count = counts.entry(token).or_default();
                *count = (count.0 + 1, index);
            }
        }
        let (&token, _) = counts.iter().rev().max_by_key(|(_, count)| **count)?;
        let (doubt, trail) = stuck
            .outline
            .doubts(stuck.trail)
            .find(|(doubt, _)| doubt.tokens.contains(token))?;
        let (path, inside, ending) = self.shortest_ending(doubt, token)?;

        let source = *path.last()?;
        let endings = self.outlines[source].endings.iter().flat_map(|ending| {
            ending
                .tokens
                .difference(&ending.yielded)
                .iter()
                .collect::<Vec<_>>()
        });
        let tokens = doubt.tokens.intersection(&endings.collect());
        let choice = Choice::EndOrGoOn {
            path,
            goes_on: ending.steps.clone(),
            follows: doubt.steps.clone(),
        };
        self.settled[self.grammar.owner(source).family].add(&tokens);
        Some(Conflict {
            rule,
            before: [stuck.outline.symbols(trail), inside].concat(),
            tokens,
            token,
            choice,
        })
    }

    /// The shortest complete match of the callee that `token` can extend: the rules that are open at its
    /// end, its symbols, and the ending.
    fn shortest_ending(
        &self,
        doubt: &Doubt,
        token: TokenId,
    ) -> Option<(Vec<RuleId>, Vec<Symbol>, &Ending)> {
        // A rule's `None` stands for its start, and `Some` for one of its endings.
        let mut queue = BinaryHeap::from([Reverse((0_u32, doubt.callee, None, None))]);
        let mut callers: IdVec<RuleId, Option<Option<(RuleId, usize)>>> =
            self.grammar.rules.map(|_| None);
        while let Some(Reverse((length, rule, ending, caller))) = queue.pop() {
            let outline = &self.outlines[rule];
            if let Some(ending) = ending.map(|index: usize| &outline.endings[index]) {
                let mut path = vec![rule];
                let mut symbols = vec![outline.symbols(ending.trail)];
                while let Some(Some((caller, call))) = callers[path[path.len() - 1]] {
                    let outline = &self.outlines[caller];
                    symbols.push(outline.symbols(outline.calls[call].trail));
                    path.push(caller);
                }
                path.reverse();
                return Some((path, symbols.into_iter().rev().flatten().collect(), ending));
            } else if callers[rule].is_some() {
                continue;
            }
            callers[rule] = Some(caller);
            let is_settled = self.settled[self.grammar.owner(rule).family].contains(token);
            for (index, ending) in outline.endings.iter().enumerate() {
                if ending.tokens.contains(token) && !ending.yielded.contains(token) && !is_settled {
                    queue.push(Reverse((
                        length.saturating_add(ending.trail.length),
                        rule,
                        Some(index),
                        None,
                    )));
                }
            }
            for (index, call) in outline.calls.iter().enumerate() {
                if call
                    .after
                    .passes_all_but
                    .as_ref()
                    .is_some_and(|greedy| !greedy.contains(token))
                {
                    queue.push(Reverse((
                        length.saturating_add(call.trail.length),
                        call.callee,
                        None,
                        Some((rule, index)),
                    )));
                }
            }
        }
        None
    }
}
