//! One way in which the input so far can go on.

use std::hash::{Hash, Hasher};

use super::condition::Condition;
use crate::grammar::{LabelId, ReductionId, RuleId, Step, Symbol, TokenSet};
use crate::transform::Level;

/// Its steps fall in two. The *waiting* ones stand before the next symbol to read: the input has got
/// past them, but the readings have not agreed on them. The *remainder* starts with that symbol.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Reading {
    /// What is left to do, last step first.
    pub steps: Vec<Step>,
    /// How many of the first symbols among them are tokens that the parser has read, and holds back.
    pub held: usize,
    /// Its own view of the value stack, as indices into the one that all readings share.
    pub values: Vec<usize>,
    /// Likewise, where its open nodes start.
    pub starts: Vec<Start>,
    /// The next tokens that it is alive for. `END` stands for the end of the rule.
    pub ahead: TokenSet,
    /// The tokens that it leaves to a greedy rule.
    pub yielded: TokenSet,
    /// The level of its operator, until a branch has checked that against the minimum precedence.
    pub level: Option<Level>,
    /// Under which of the caller's flags it is there.
    pub condition: Condition,
    /// Of the outermost labelled rule that starts with the next token.
    pub label: Option<LabelId>,
    pub source: Source,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Start {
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

impl Hash for Source {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Reading {
    pub fn remainder(&self) -> &[Step] {
        let steps = self.steps.iter().enumerate().rev();
        let next = steps
            .filter(|(_, step)| step.symbol().is_some())
            .nth(self.held);
        &self.steps[..next.map_or(0, |(at, _)| at + 1)]
    }

    /// The tests of the next token. A choice does their work, and then they are removed.
    pub fn waiting_tests(&self) -> impl Iterator<Item = Step> + '_ {
        let waiting = self.steps[self.remainder().len()..].iter().copied();
        waiting.filter(|step| step.test().is_some())
    }

    /// The remainder in the order of the input.
    pub fn steps_to_come(&self) -> Vec<Step> {
        self.remainder().iter().rev().copied().collect()
    }

    pub fn next_symbol(&self) -> Option<Symbol> {
        symbols(&self.steps).nth(self.held)
    }

    pub fn next_rule(&self) -> Option<RuleId> {
        match self.next_symbol()? {
            Symbol::Rule(rule) => Some(rule),
            Symbol::Token(_) => None,
        }
    }

    /// The reduction that is its very next step.
    pub fn next_reduction(&self) -> Option<ReductionId> {
        match *self.steps.last()? {
            Step::Reduce(reduction) => Some(reduction),
            _ => None,
        }
    }

    /// Takes the steps that change nothing but its own view of the stacks.
    pub fn take_private_steps(&mut self) {
        loop {
            match self.steps.last() {
                Some(Step::Begin) => self.starts.push(Start::Here),
                Some(Step::End) => drop(self.starts.pop()),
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

    /// What makes two readings one, apart from the tokens that they are alive for. The remainder comes
    /// first, so that sorting by this brings together the readings that no input can tell apart.
    pub fn identity(&self) -> impl Ord + '_ {
        (
            self.remainder(),
            &self.steps,
            &self.values,
            &self.starts,
            self.level,
            self.condition,
        )
    }
}

/// The symbols of steps that are stored last first, in the order of the input.
pub fn symbols(steps: &[Step]) -> impl Iterator<Item = Symbol> + '_ {
    steps.iter().rev().filter_map(Step::symbol)
}

/// The productions that these readings come from, in order.
pub fn sources<'a>(readings: impl IntoIterator<Item = &'a Reading>) -> Vec<usize> {
    let mut sources: Vec<_> = readings
        .into_iter()
        .map(|reading| reading.source.0)
        .collect();
    sources.sort();
    sources.dedup();
    sources
}

pub fn have_tests<'a>(readings: impl IntoIterator<Item = &'a Reading>) -> bool {
    readings
        .into_iter()
        .any(|reading| reading.waiting_tests().next().is_some())
}

/// The highest minimum precedence that leaves one of these readings alive, if there is a highest.
pub fn highest_level<'a>(readings: impl IntoIterator<Item = &'a Reading>) -> Option<Level> {
    let mut levels = readings.into_iter().map(|reading| reading.level);
    levels.try_fold(Level::LOOSEST, |highest, level| Some(highest.max(level?)))
}
