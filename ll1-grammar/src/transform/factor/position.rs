//! The readings at one place in a rule, and the two stacks that they share.
//!
//! Each stack holds what any reading still needs. After `NAME` in `n:NAME "(" | NAME "["`, the name's
//! text is on the value stack, though only the first reading has it in its view. A step runs only when
//! all readings agree on it and on what it takes from the stacks.

use std::collections::BTreeSet;

use super::condition::Condition;
use super::reading::{Reading, Start, highest_level};
use crate::grammar::{Grammar, Origin, ReductionId, Step, Symbol, TypeId};
use crate::transform::{Level, Op};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Position {
    pub readings: Vec<Reading>,
    pub values: Vec<TypeId>,
    /// The height of the stack of node starts.
    pub starts: usize,
    /// What the branches on the way here have shown the minimum precedence to be at most.
    pub checked_level: Option<Level>,
    /// What they have shown to hold of the caller's flags.
    pub known: Condition,
}

/// What a step does to the stacks.
struct Effect {
    inputs: usize,
    output: TypeId,
    uses_start: bool,
}

impl Effect {
    fn of(grammar: &Grammar, step: Step) -> Self {
        match step {
            Step::Read(Symbol::Token(token), _) => Self {
                inputs: 0,
                output: grammar.tokens[token].ty,
                uses_start: false,
            },
            Step::Read(Symbol::Rule(rule), _) => {
                let rule = &grammar.rules[rule];
                Self {
                    inputs: rule.inputs.len(),
                    output: rule.output,
                    uses_start: rule.origin == Origin::Tail,
                }
            }
            Step::Reduce(reduction) => {
                let reduction = &grammar.reductions[reduction];
                Self {
                    inputs: reduction.operands().count(),
                    output: reduction.output,
                    uses_start: reduction.uses_start(),
                }
            }
            _ => Self {
                inputs: 0,
                output: TypeId::UNIT,
                uses_start: false,
            },
        }
    }
}

impl Position {
    /// The same place with only these readings.
    pub fn with(&self, readings: Vec<Reading>) -> Self {
        Self {
            readings,
            values: self.values.clone(),
            ..*self
        }
    }

    /// The same, after a branch that has been chosen by the tokens that they are alive for.
    pub fn past_tests(&self, mut readings: Vec<Reading>) -> Self {
        for reading in &mut readings {
            reading.remove_waiting(|step| step.test().is_some());
        }
        self.with(readings)
    }

    /// The level that a branch to here has to check the minimum precedence against. It is then known.
    pub fn check_level(&mut self) -> Option<Level> {
        let level = highest_level(&self.readings)?;
        for reading in &mut self.readings {
            reading.level.take_if(|own| *own == level);
        }
        let is_news = self.checked_level.is_none_or(|checked| level < checked);
        is_news.then(|| *self.checked_level.insert(level))
    }

    /// The next step, if all readings agree on it.
    pub fn shared_step(&self, grammar: &Grammar) -> Option<Step> {
        let (first, others) = self.readings.split_first()?;
        let step = *first.steps.last()?;
        let Effect {
            inputs, uses_start, ..
        } = Effect::of(grammar, step);
        let operands = &first.values[first.values.len() - inputs..];
        let agrees = |other: &Reading| {
            other.steps.last() == Some(&step)
                && other.values.ends_with(operands)
                && (!uses_start || other.starts.last() == first.starts.last())
        };
        others.iter().all(agrees).then_some(step)
    }

    /// Takes the shared step, which `op` carries out.
    pub fn run(&mut self, grammar: &Grammar, step: Step, op: Op, ops: &mut Vec<Op>) {
        let Effect {
            inputs,
            output,
            uses_start,
        } = Effect::of(grammar, step);
        // A node start is pushed as late as it can be: many are never needed, or turn out to be one.
        if uses_start || step.symbol().is_some() {
            self.push_start(ops);
        }
        ops.push(op);
        self.values.truncate(self.values.len() - inputs);
        let result = (output != TypeId::UNIT).then_some(self.values.len());
        self.values.extend(result.map(|_| output));
        for reading in &mut self.readings {
            reading.steps.pop();
            reading.held -= usize::from(matches!(op, Op::Release { .. }));
            reading.values.truncate(reading.values.len() - inputs);
            reading.values.extend(result);
        }
    }

    /// Builds a list, an option or a tuple for just the readings that come to it next, if the others have
    /// no use for its parts. Nobody can tell when that happened, so it need not hold up `stmt* expr?`.
    pub fn build_early(&mut self, grammar: &Grammar, ops: &mut Vec<Op>) -> bool {
        let next: BTreeSet<_> = self
            .readings
            .iter()
            .filter_map(Reading::next_reduction)
            .collect();
        let Some(id) = next
            .into_iter()
            .find(|&id| self.can_build_early(grammar, id))
        else {
            return false;
        };
        let first_part = self.values.len() - grammar.reductions[id].operands().count();
        for reading in &mut self.readings {
            if reading.next_reduction() == Some(id) {
                reading.steps.pop();
                reading.values.retain(|&index| index < first_part);
                reading.values.push(first_part);
            }
        }
        self.values
            .splice(first_part.., [grammar.reductions[id].output]);
        ops.push(Op::Reduce(id));
        true
    }

    fn can_build_early(&self, grammar: &Grammar, id: ReductionId) -> bool {
        let reduction = &grammar.reductions[id];
        let first_part = self
            .values
            .len()
            .saturating_sub(reduction.operands().count());
        let has_all_parts_or_none = |reading: &Reading| {
            let parts = reading
                .values
                .iter()
                .filter(|&&index| index >= first_part)
                .count();
            match reading.next_reduction() == Some(id) {
                true => parts == self.values.len() - first_part,
                false => parts == 0,
            }
        };
        let is_unobservable = !reduction.uses_start() && reduction.output != TypeId::UNIT;
        is_unobservable && self.readings.iter().all(has_all_parts_or_none)
    }

    /// Takes each reading's private steps, then removes from the stacks what none needs any more.
    pub fn tidy(&mut self, ops: &mut Vec<Op>) {
        self.readings
            .iter_mut()
            .for_each(Reading::take_private_steps);
        self.discard_unused_values(ops);
        self.drop_unused_starts(ops);
    }

    fn discard_unused_values(&mut self, ops: &mut Vec<Op>) {
        let uses = self
            .readings
            .iter_mut()
            .flat_map(|reading| &mut reading.values);
        for index in renumber(uses.collect::<Vec<_>>(), self.values.len()) {
            self.values.remove(index);
            match (ops.last_mut(), self.values.len() - index) {
                // A token that has only just been pushed need not be.
                (Some(Op::Token { keep, .. } | Op::Release { keep, .. }), 0) if *keep => {
                    *keep = false
                }
                (_, depth) => ops.push(Op::Discard(depth)),
            }
        }
    }

    fn drop_unused_starts(&mut self, ops: &mut Vec<Op>) {
        let starts = self
            .readings
            .iter_mut()
            .flat_map(|reading| &mut reading.starts);
        let uses = starts.filter_map(|start| match start {
            Start::At(index) => Some(index),
            Start::Borrowed | Start::Here => None,
        });
        for index in renumber(uses.collect::<Vec<_>>(), self.starts) {
            self.starts -= 1;
            ops.push(Op::DropStart(self.starts - index));
        }
    }

    /// One node start serves all the nodes that begin here.
    fn push_start(&mut self, ops: &mut Vec<Op>) {
        let starts = self
            .readings
            .iter_mut()
            .flat_map(|reading| &mut reading.starts);
        let mut here = starts.filter(|start| **start == Start::Here).peekable();
        if here.peek().is_some() {
            here.for_each(|start| *start = Start::At(self.starts));
            self.starts += 1;
            ops.push(Op::PushStart);
        }
    }
}

/// Closes the gaps between the indices into a stack, and returns the unused ones from the top down.
fn renumber(uses: Vec<&mut usize>, height: usize) -> Vec<usize> {
    let mut is_used = vec![false; height];
    uses.iter().for_each(|index| is_used[**index] = true);
    let unused: Vec<_> = (0..height).rev().filter(|&index| !is_used[index]).collect();
    for index in uses {
        let gaps_below = unused.len() - unused.partition_point(|gap| gap > index);
        *index -= gaps_below;
    }
    unused
}
