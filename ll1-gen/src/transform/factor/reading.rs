//! One way in which the input so far can go on.

use crate::grammar::{LabelId, MarkerId, RuleId, Step, Symbol, TokenSet};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Reading {
    /// What is left to do, last step first.
    pub steps: Vec<Step>,
    /// Its own view of the value stack, as indices into the one that all readings share.
    pub values: Vec<usize>,
    pub marks: Vec<Mark>,
    /// The next tokens that it is alive for. `END` stands for the end of the rule.
    pub ahead: TokenSet,
    /// The tokens that it leaves to a greedy rule.
    pub yielded: TokenSet,
    /// The outermost labelled rule that starts with the next token.
    pub label: Option<LabelId>,
    pub source: Source,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mark {
    /// The caller's.
    Borrowed,
    /// An index into the shared stack.
    At(usize),
    /// At the current place, and not pushed yet.
    Here,
}

/// The production of the rule being factored that a reading comes from. It takes no part in comparisons.
#[derive(Clone, Copy, Eq)]
pub struct Source(pub usize);

impl PartialEq for Source {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::hash::Hash for Source {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

impl Reading {
    /// The steps from the next symbol on, without the markers that wait before it.
    pub fn remainder(&self) -> &[Step] {
        &self.steps[..self
            .steps
            .iter()
            .rposition(|step| step.symbol().is_some())
            .map_or(0, |at| at + 1)]
    }

    pub fn next_symbol(&self) -> Option<Symbol> {
        symbols(&self.steps).next()
    }

    pub fn next_rule(&self) -> Option<RuleId> {
        if let Symbol::Rule(rule) = self.next_symbol()? {
            Some(rule)
        } else {
            None
        }
    }

    /// The marker that is its very next step.
    pub fn next_marker(&self) -> Option<MarkerId> {
        if let Step::Reduce(marker) = *self.steps.last()? {
            Some(marker)
        } else {
            None
        }
    }

    /// Takes the steps that change nothing but its own view of the stacks.
    pub fn take_private_steps(&mut self) {
        loop {
            match self.steps.last() {
                Some(Step::Begin) => self.marks.push(Mark::Here),
                Some(Step::End) => drop(self.marks.pop()),
                Some(Step::Drop) => drop(self.values.pop()),
                _ => return,
            }
            self.steps.pop();
        }
    }

    /// Removes those of the waiting steps that `is_done` accepts.
    pub fn remove_waiting(&mut self, is_done: impl Fn(&Step) -> bool) {
        let waiting = self.steps.split_off(self.remainder().len());
        self.steps
            .extend(waiting.into_iter().filter(|step| !is_done(step)));
    }

    /// What makes two readings one, apart from the tokens that they are alive for.
    pub fn identity(&self) -> (&[Step], &[Step], &[usize], &[Mark]) {
        (self.remainder(), &self.steps, &self.values, &self.marks)
    }
}

/// The symbols of steps that are stored last first, in the order of the input.
pub fn symbols(steps: &[Step]) -> impl Iterator<Item = Symbol> + '_ {
    steps.iter().rev().filter_map(Step::symbol)
}
