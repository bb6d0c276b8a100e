//! What the types of `#![ast]` stand on: which child of a node each binding of its alternative names.
//!
//! A child's kind does not tell that, nor do the children before it: in `a:x* "," | b:x* ";"` only the
//! last does. So each alternative has a *pattern*, a regular expression over children, and a tree is
//! matched against the patterns once, when it is built. For `first:x rest:x* last:x`:
//!
//! ```text
//! 0  Rule x, first          children   x   x     x      end
//! 1  Either 4               threads    0   2 4   2 4 5  2 4 5
//! 2  Rule x, rest           winner     0   2     4          5
//! 3  GoTo 1
//! 4  Rule x, last
//! 5  the end
//! ```
//!
//! This is Pike's machine. Its threads are in the order in which backtracking would try them, which is
//! also how the parser chooses, so the first that is at the end has the right names.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::{Node, Tree};
use crate::lexer::Kind;

/// An alternative of a rule. With `#![ast]` each is a kind of node, after those of the rules.
pub struct Alternative {
    /// Its place among those of its rule.
    pub number: u16,
    /// Empty if it has no binding.
    pub pattern: &'static [Match],
}

/// A step of a pattern. One that takes a child has the names that the child is bound to.
pub enum Match {
    Token(Kind, &'static [&'static str]),
    /// A node of one of these alternatives.
    Rule(Range<u16>, &'static [&'static str]),
    /// Goes on, or failing that goes to this step.
    Either(u16),
    GoTo(u16),
}

#[derive(Default)]
pub(super) struct Bindings {
    alternatives: &'static [Alternative],
    /// For each element of the tree, the step of its parent's pattern that took it, or `NO_STEP`.
    steps: Vec<u16>,
}

const NO_STEP: u16 = u16::MAX;

impl Alternative {
    pub const EMPTY: Self = Self {
        number: 0,
        pattern: &[],
    };
}

impl<R: Copy, T: Copy, E> Tree<'_, R, T, E> {
    /// Finds the children that are bound.
    #[doc(hidden)]
    #[must_use]
    pub fn with_bindings(mut self, alternatives: &'static [Alternative]) -> Self {
        self.nodes.bindings.alternatives = alternatives;
        let mut steps = vec![NO_STEP; self.root().id_limit()];
        let mut matcher = Matcher::default();
        for node in self.root().descendants() {
            let pattern = node.pattern();
            if pattern.is_empty() {
                continue;
            }
            let children = node.children();
            let children = children.filter(|child| !child.is_trivia() && !child.is_skipped());
            if pattern.iter().any(|step| matches!(step, Match::Either(_))) {
                matcher.start(pattern);
                for child in children {
                    matcher.take(child.id(), |step| child.fits(step));
                }
                matcher.finish(&mut steps);
            } else {
                // With no choice, the steps take the children in turn.
                for ((index, step), child) in (0..).zip(pattern).zip(children) {
                    debug_assert!(child.fits(step), "a node matches its own alternative");
                    steps[child.id()] = index;
                }
            }
        }
        self.nodes.bindings.steps = steps;
        self
    }
}

impl<R: Copy, T: Copy> Node<'_, '_, R, T> {
    /// Its index among the alternatives of the whole grammar. `None` for a leaf.
    fn alternative_index(self) -> Option<usize> {
        let rules = self.nodes.language.rules.len() - self.nodes.bindings.alternatives.len();
        self.is_rule().then(|| self.kind() - rules)
    }

    fn alternative(self) -> Option<&'static Alternative> {
        Some(&self.nodes.bindings.alternatives[self.alternative_index()?])
    }

    fn pattern(self) -> &'static [Match] {
        self.alternative()
            .map_or(&[], |alternative| alternative.pattern)
    }

    fn fits(self, step: &Match) -> bool {
        match (step, self.alternative_index()) {
            (Match::Token(kind, _), None) => usize::from(*kind) == self.kind(),
            (Match::Rule(alternatives, _), Some(index)) => alternatives.contains(&(index as u16)),
            _ => false,
        }
    }
}

/// A node's rule, and the number of its alternative.
pub fn alternative<R: Copy, T: Copy>(node: Node<'_, '_, R, T>) -> Option<(R, u16)> {
    Some((node.rule()?, node.alternative()?.number))
}

/// The `cast` of a view, or `Some` for the node itself.
type Cast<'tree, 'input, R, T, View> = fn(Node<'tree, 'input, R, T>) -> Option<View>;

/// The children that are bound to a name.
pub fn children<'tree, 'input, R: Copy, T: Copy, View>(
    node: Node<'tree, 'input, R, T>,
    name: &'static str,
    cast: Cast<'tree, 'input, R, T, View>,
) -> impl Iterator<Item = View> + Clone {
    let pattern = node.pattern();
    let is_bound = move |child: &Node<'_, '_, R, T>| {
        let step = pattern.get(usize::from(node.nodes.bindings.steps[child.id()]));
        matches!(step, Some(Match::Token(_, names) | Match::Rule(_, names)) if names.contains(&name))
    };
    node.children().filter(is_bound).filter_map(cast)
}

/// The child that is bound to a name, if any is.
pub fn optional_child<'tree, 'input, R: Copy, T: Copy, View>(
    node: Node<'tree, 'input, R, T>,
    name: &'static str,
    cast: Cast<'tree, 'input, R, T, View>,
) -> Option<View> {
    children(node, name, cast).next()
}

/// The child that every match binds to a name.
pub fn child<'tree, 'input, R: Copy, T: Copy, View>(
    node: Node<'tree, 'input, R, T>,
    name: &'static str,
    cast: Cast<'tree, 'input, R, T, View>,
) -> View {
    optional_child(node, name, cast).expect("even a recovered node has the children of its rule")
}

/// The child of a node whose alternative is one rule.
pub fn only_child<'tree, 'input, R: Copy, T: Copy, View>(
    node: Node<'tree, 'input, R, T>,
    cast: Cast<'tree, 'input, R, T, View>,
) -> Option<View> {
    node.children().find_map(cast)
}

/// The way back from [`only_child`]. Only a variant that the user made can hold the root.
pub fn holder<'tree, 'input, R: Copy, T: Copy>(
    child: Node<'tree, 'input, R, T>,
) -> Node<'tree, 'input, R, T> {
    child.parent().unwrap_or(child)
}

/// Matches the children of one node after another, in the same buffers.
#[derive(Default)]
pub(crate) struct Matcher<'p> {
    pattern: &'p [Match],
    /// Those that wait for the next child or are at the end, the preferred first.
    threads: Vec<Thread>,
    earlier_threads: Vec<Thread>,
    /// What the threads have taken. Those with a common past share its entries.
    history: Vec<Taken>,
    /// Counts the children of all nodes, so that `reached_in` need never be cleared.
    round: usize,
    /// For each step, the last round in which a thread came to it. A second one can add nothing.
    reached_in: Vec<usize>,
    /// The second ways of the `Either`s that are being followed.
    untried: Vec<u16>,
}

#[derive(Clone, Copy)]
struct Thread {
    step: u16,
    /// Its last entry in the history.
    past: Option<usize>,
}

/// A child, with the thread as it was when it took it.
struct Taken {
    child: usize,
    by: Thread,
}

impl<'p> Matcher<'p> {
    #[inline]
    pub fn start(&mut self, pattern: &'p [Match]) {
        self.pattern = pattern;
        if self.reached_in.len() <= pattern.len() {
            self.reached_in.resize(pattern.len() + 1, 0);
        }
        self.history.clear();
        self.threads.clear();
        self.round += 1;
        self.follow(0, None);
    }

    #[inline]
    pub fn take(&mut self, child: usize, fits: impl Fn(&Match) -> bool) {
        core::mem::swap(&mut self.threads, &mut self.earlier_threads);
        self.threads.clear();
        self.round += 1;
        for index in 0..self.earlier_threads.len() {
            let by = self.earlier_threads[index];
            if self.pattern.get(usize::from(by.step)).is_some_and(&fits) {
                self.history.push(Taken { child, by });
                self.follow(by.step + 1, Some(self.history.len() - 1));
            }
        }
    }

    /// Adds a thread for each step that takes a child, or ends, and can be reached from `step`.
    #[inline]
    fn follow(&mut self, step: u16, past: Option<usize>) {
        let mut next = Some(step);
        while let Some(step) = next.take().or_else(|| self.untried.pop()) {
            let reached_in = &mut self.reached_in[usize::from(step)];
            if core::mem::replace(reached_in, self.round) == self.round {
                continue;
            }
            match self.pattern.get(usize::from(step)) {
                Some(&Match::Either(other)) => {
                    self.untried.push(other);
                    next = Some(step + 1);
                }
                Some(&Match::GoTo(target)) => next = Some(target),
                _ => self.threads.push(Thread { step, past }),
            }
        }
    }

    /// Notes for each child the step at which the winner took it.
    #[inline]
    pub fn finish(&self, steps: &mut [u16]) {
        let mut threads = self.threads.iter();
        let winner = threads.find(|thread| usize::from(thread.step) == self.pattern.len());
        debug_assert!(winner.is_some(), "a node matches its own alternative");
        let mut past = winner.and_then(|thread| thread.past);
        while let Some(index) = past {
            let Taken { child, by } = self.history[index];
            steps[child] = by.step;
            past = by.past;
        }
    }
}
