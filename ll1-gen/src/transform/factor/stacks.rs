//! The two stacks that all readings share. Each holds what any reading still needs, and a step runs
//! only when all readings agree on it and on what it takes from them.

use std::collections::BTreeSet;

use super::reading::{Mark, Reading};
use crate::grammar::{Grammar, MarkerId, Origin, Step, Symbol, TypeId};
use crate::transform::Op;

/// Where the parser stands in a rule.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Position {
    pub readings: Vec<Reading>,
    pub values: Vec<TypeId>,
    pub marks: usize,
}

/// What a step does to the stacks.
struct Effect {
    inputs: usize,
    output: TypeId,
    uses_mark: bool,
}

impl Effect {
    fn of(grammar: &Grammar, step: Step) -> Self {
        let (inputs, output, uses_mark) = match step {
            Step::Read(Symbol::Token(token), _) | Step::Release(token) => {
                (0, grammar.tokens[token].ty, false)
            }
            Step::Read(Symbol::Rule(rule), _) => {
                let rule = &grammar.rules[rule];
                (rule.inputs.len(), rule.output, rule.origin == Origin::Tail)
            }
            Step::Reduce(marker) => {
                let marker = &grammar.markers[marker];
                (marker.operands().count(), marker.output, marker.is_marked())
            }
            _ => (0, TypeId::UNIT, false),
        };
        Self {
            inputs,
            output,
            uses_mark,
        }
    }
}

impl Position {
    /// The next step, if all readings agree on it.
    pub fn shared_step(&self, grammar: &Grammar) -> Option<Step> {
        let (first, others) = self.readings.split_first()?;
        let step = *first.steps.last()?;
        let Effect {
            inputs, uses_mark, ..
        } = Effect::of(grammar, step);
        let agrees = |other: &Reading| {
            other.steps.last() == Some(&step)
                && other
                    .values
                    .ends_with(&first.values[first.values.len() - inputs..])
                && (!uses_mark || other.marks.last() == first.marks.last())
        };
        others.iter().all(agrees).then_some(step)
    }

    /// Takes the shared step, which `op` carries out.
    pub fn run(&mut self, grammar: &Grammar, step: Step, op: Op, ops: &mut Vec<Op>) {
        let Effect {
            inputs,
            output,
            uses_mark,
        } = Effect::of(grammar, step);
        if uses_mark || matches!(step, Step::Read(..) | Step::Release(_)) {
            self.push_mark(ops);
        }
        ops.push(op);
        self.values.truncate(self.values.len() - inputs);
        let result = (output != TypeId::UNIT).then_some(self.values.len());
        self.values.extend(result.map(|_| output));
        for reading in &mut self.readings {
            reading.steps.pop();
            reading.values.truncate(reading.values.len() - inputs);
            reading.values.extend(result);
        }
    }

    /// Builds a list, an option or a tuple for just the readings that come to it next, if the others have
    /// no use for its parts. Nobody can tell when that happened, so it need not hold up `stmt* expr?`.
    pub fn build_early(&mut self, grammar: &Grammar, ops: &mut Vec<Op>) -> bool {
        let is_ready = |id: MarkerId| {
            let marker = &grammar.markers[id];
            let first = self.values.len().saturating_sub(marker.operands().count());
            let parts = |reading: &Reading| {
                reading
                    .values
                    .iter()
                    .filter(|&&index| index >= first)
                    .count()
            };
            let wanted = |reading: &Reading| {
                if reading.next_marker() == Some(id) {
                    self.values.len() - first
                } else {
                    0
                }
            };
            let is_plain = !marker.is_marked() && marker.output != TypeId::UNIT;
            is_plain
                && self
                    .readings
                    .iter()
                    .all(|reading| parts(reading) == wanted(reading))
        };
        let next: BTreeSet<_> = self
            .readings
            .iter()
            .filter_map(Reading::next_marker)
            .collect();
        let Some(id) = next.into_iter().find(|&id| is_ready(id)) else {
            return false;
        };
        let first = self.values.len() - grammar.markers[id].operands().count();
        for reading in self
            .readings
            .iter_mut()
            .filter(|reading| reading.next_marker() == Some(id))
        {
            reading.steps.pop();
            reading.values.retain(|&index| index < first);
            reading.values.push(first);
        }
        self.values.splice(first.., [grammar.markers[id].output]);
        ops.push(Op::Reduce(id));
        true
    }

    /// Takes each reading's private steps, then removes from the stacks what none needs any more.
    pub fn tidy(&mut self, ops: &mut Vec<Op>) {
        self.readings
            .iter_mut()
            .for_each(Reading::take_private_steps);
        let values = self
            .readings
            .iter_mut()
            .flat_map(|reading| &mut reading.values);
        for index in renumber(values.collect(), self.values.len()) {
            self.values.remove(index);
            match (ops.last_mut(), self.values.len() - index) {
                (Some(Op::Token { keep, .. } | Op::Release { keep, .. }), 0) if *keep => {
                    *keep = false
                }
                (_, depth) => ops.push(Op::Discard(depth)),
            }
        }
        let marks = self
            .readings
            .iter_mut()
            .flat_map(|reading| &mut reading.marks);
        let pushed = marks.filter_map(|mark| {
            if let Mark::At(index) = mark {
                Some(index)
            } else {
                None
            }
        });
        for index in renumber(pushed.collect(), self.marks) {
            self.marks -= 1;
            ops.push(Op::Unmark(self.marks - index));
        }
    }

    /// One mark serves all the nodes that begin here.
    fn push_mark(&mut self, ops: &mut Vec<Op>) {
        let marks = self
            .readings
            .iter_mut()
            .flat_map(|reading| &mut reading.marks);
        if marks
            .filter(|mark| **mark == Mark::Here)
            .map(|mark| *mark = Mark::At(self.marks))
            .count()
            > 0
        {
            self.marks += 1;
            ops.push(Op::Mark);
        }
    }
}

/// Closes the gaps between the indices into a stack, and returns the unused ones from the top down.
fn renumber(uses: Vec<&mut usize>, height: usize) -> Vec<usize> {
    let mut is_used = vec![false; height];
    uses.iter().for_each(|index| is_used[**index] = true);
    let unused: Vec<_> = (0..height).rev().filter(|&index| !is_used[index]).collect();
    for index in uses {
        *index -= unused.len() - unused.partition_point(|gap| gap > index);
    }
    unused
}
