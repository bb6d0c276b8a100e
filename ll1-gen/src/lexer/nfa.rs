//! Thompson's construction, from the end of each pattern to its start so that no edge needs patching.

use std::collections::HashMap;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use super::alphabet::Chars;
use super::budget::{Budget, Limit, TooLarge};
use super::pattern::{Body, Pattern};
use crate::base::limits;

/// Its states are plain indices: the subset construction handles little else, and mostly runs unoptimised.
#[derive(Default)]
pub struct Nfa {
    pub nodes: Vec<Node>,
    /// The index of each node's pattern. It never decreases.
    pub owners: Vec<usize>,
    pub starts: Vec<usize>,
    /// The distinct sets of characters that nodes read.
    pub sets: Vec<Chars>,
    set_indices: HashMap<Chars, usize>,
}

pub enum Node {
    Read { set: usize, next: usize },
    Fork(Vec<usize>),
    Accept,
}

impl Nfa {
    pub fn new(patterns: &[&Pattern<'_>], budget: &mut Budget) -> Result<Self, TooLarge> {
        let mut nfa = Self::default();
        for (index, pattern) in patterns.iter().enumerate() {
            let start = nfa.pattern(&pattern.body, budget);
            nfa.owners.resize(nfa.nodes.len(), index);
            nfa.starts.push(start.map_err(|limit| {
                limit.blame(patterns[commonest(nfa.owners.iter().copied())].token)
            })?);
        }
        Ok(nfa)
    }

    fn pattern(&mut self, body: &Body<'_>, budget: &mut Budget) -> Result<usize, Limit> {
        let accept = self.push(Node::Accept)?;
        match body {
            Body::Literal { text, ignores_case } => self.text(text, *ignores_case, accept, budget),
            Body::Regex(hir) => self.regex(hir, accept, budget),
        }
    }

    /// The node that matches `hir` and goes on to `next`.
    fn regex(&mut self, hir: &Hir, next: usize, budget: &mut Budget) -> Result<usize, Limit> {
        budget.spend(1)?;
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => Ok(next),
            HirKind::Literal(literal) => {
                self.text(&String::from_utf8_lossy(&literal.0), false, next, budget)
            }
            HirKind::Class(Class::Unicode(class)) => self.read(ranges(class), next, budget),
            HirKind::Class(Class::Bytes(class)) => self.read(
                class
                    .iter()
                    .map(|range| (range.start().into(), range.end().into()))
                    .collect(),
                next,
                budget,
            ),
            HirKind::Capture(group) => self.regex(&group.sub, next, budget),
            HirKind::Concat(parts) => parts
                .iter()
                .try_rfold(next, |next, part| self.regex(part, next, budget)),
            HirKind::Alternation(choices) => {
                let starts = choices
                    .iter()
                    .map(|choice| self.regex(choice, next, budget))
                    .collect::<Result<_, _>>()?;
                self.push(Node::Fork(starts))
            }
            HirKind::Repetition(repetition) => self.repetition(repetition, next, budget),
        }
    }

    fn repetition(
        &mut self,
        repetition: &Repetition,
        next: usize,
        budget: &mut Budget,
    ) -> Result<usize, Limit> {
        let Repetition { min, max, sub, .. } = repetition;
        let (rest, copies) = match max {
            Some(max) => {
                let optional = (*min..*max).try_fold(next, |rest, _| {
                    let once_more = self.regex(sub, rest, budget)?;
                    self.push(Node::Fork(vec![once_more, next]))
                });
                (optional?, *min)
            }
            None => {
                let fork = self.push(Node::Fork(Vec::new()))?;
                let body = self.regex(sub, fork, budget)?;
                self.nodes[fork] = Node::Fork(vec![body, next]);
                if *min == 0 {
                    (fork, 0)
                } else {
                    (body, min - 1)
                }
            }
        };
        (0..copies).try_fold(rest, |rest, _| self.regex(sub, rest, budget))
    }

    fn text(
        &mut self,
        text: &str,
        ignores_case: bool,
        next: usize,
        budget: &mut Budget,
    ) -> Result<usize, Limit> {
        text.chars().try_rfold(next, |next, c| {
            self.read(
                if ignores_case { cases(c) } else { vec![(c, c)] },
                next,
                budget,
            )
        })
    }

    fn read(&mut self, chars: Chars, next: usize, budget: &mut Budget) -> Result<usize, Limit> {
        budget.spend(chars.len())?;
        let set = *self.set_indices.entry(chars).or_insert_with_key(|chars| {
            self.sets.push(chars.clone());
            self.sets.len() - 1
        });
        self.push(Node::Read { set, next })
    }

    fn push(&mut self, node: Node) -> Result<usize, Limit> {
        self.nodes.push(node);
        if self.nodes.len() > limits::NFA_STATES {
            Err(Limit::NfaStates)
        } else {
            Ok(self.nodes.len() - 1)
        }
    }
}

/// The pattern that most of these nodes' owners name.
pub fn commonest(owners: impl Iterator<Item = usize>) -> usize {
    let mut counts = Vec::new();
    for owner in owners {
        counts.resize(counts.len().max(owner + 1), 0_usize);
        counts[owner] += 1;
    }
    (0..counts.len())
        .max_by_key(|&owner| counts[owner])
        .unwrap_or(0)
}

/// A letter in each case. An ASCII letter has only its two, as in the table of keywords: `k` is no Kelvin sign.
fn cases(c: char) -> Chars {
    if c.is_ascii_alphabetic() {
        return [c.to_ascii_uppercase(), c.to_ascii_lowercase()]
            .map(|c| (c, c))
            .into();
    }
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
    class.case_fold_simple();
    ranges(&class)
}

fn ranges(class: &ClassUnicode) -> Chars {
    class
        .iter()
        .map(|range| (range.start(), range.end()))
        .collect()
}
