//! The probes that a [`Guide`](super::Guide) sends ahead. Neither runs an action.

use alloc::vec::Vec;

use super::{Peek, Predicted, Show, Site, Way};
use crate::grammar::Grammar;
use crate::lexer::{END, Input, Kind, Lexer};
use crate::machine::{Halt, Probe, Words};

/// Starts at a fork, on the top of the engine's stack, and is shown the engine's tokens.
pub struct Scout<'a> {
    probe: Probe<'a>,
    /// The ways that it last found, and the number of the fork that the first is for.
    ways: Vec<Way>,
    first_fork: usize,
    halt: Option<Halt>,
    /// The contextual tokens, each with its bit.
    contextual: Vec<(Kind, u64)>,
}

impl<'a> Scout<'a> {
    /// `code` is the engine's program.
    pub(super) fn new(grammar: &'a Grammar<'a>, code: Words<'a>) -> Self {
        let bits = (0..).zip(grammar.tokens.iter().map(|token| token.contextual));
        Self {
            probe: Probe::on(grammar, code, 0),
            ways: Vec::new(),
            first_fork: 0,
            halt: None,
            contextual: bits.filter(|&(_, bit)| bit != 0).collect(),
        }
    }

    pub(super) fn known_way(&self, fork: usize) -> Option<Way> {
        self.ways.get(fork - self.first_fork).copied()
    }

    /// `show` feeds it the tokens.
    pub(super) fn settle(
        &mut self,
        fork: usize,
        site: Site<'_>,
        show: Show<'_, 'a>,
    ) -> Result<Way, Halt> {
        self.probe.move_to(site);
        self.ways.clear();
        self.first_fork = fork;
        self.halt = None;
        show(self);
        self.known_way(fork)
            .ok_or(self.halt.unwrap_or(Halt::Syntax))
    }

    /// Takes a token, and tells whether it needs another.
    pub(crate) fn feed(&mut self, token: Kind) -> bool {
        let ways = Some(&mut self.ways);
        let fed = self
            .probe
            .feed_with(token, &mut |_| Predicted::Unknown, ways);
        self.halt = fed.err();
        self.halt.is_none() && self.ways.is_empty() && token != END
    }

    pub(crate) fn allows(&self, token: Kind) -> bool {
        self.probe.allows(token)
    }

    /// The contextual tokens that can come next.
    pub(crate) fn allowed(&self) -> u64 {
        let allowed = self.contextual.iter().filter(|it| self.allows(it.0));
        allowed.map(|&(_, bit)| bit).sum()
    }

    /// Moves to an engine that is between two tokens, and tells the same. `None` if that takes more of its stack.
    pub(super) fn allowed_at(&mut self, site: Site<'_>) -> Option<u64> {
        let mut allowed = 0;
        for &(token, bit) in &self.contextual {
            self.probe.move_to(site);
            allowed |= bit * u64::from(self.probe.try_on_top(token)?);
        }
        Some(allowed)
    }
}

/// Reads the input by itself from the start, and so has the whole stack.
pub(super) struct Trailer<'a> {
    grammar: &'a Grammar<'a>,
    lexer: Lexer<'a>,
    probe: Probe<'a>,
    /// Of the forks that are settled, in the order in which an engine comes to them.
    ways: Vec<Way>,
    has_stopped: bool,
}

impl<'a> Trailer<'a> {
    pub fn new(grammar: &'a Grammar<'a>, entry: usize, input: Input<'a>) -> Self {
        Self {
            grammar,
            lexer: Lexer::new(grammar, input),
            probe: Probe::new(grammar, entry),
            ways: Vec::new(),
            has_stopped: false,
        }
    }

    pub fn known_way(&self, fork: usize) -> Option<Way> {
        self.ways.get(fork).copied()
    }

    pub fn settle(&mut self, fork: usize) -> Option<Way> {
        while self.ways.len() <= fork && !self.has_stopped {
            self.read_token();
        }
        self.known_way(fork)
    }

    fn read_token(&mut self) {
        let token = self.probe.next_token(&mut self.lexer, drop);
        let mut predict = |root| self.lexer.predict(self.grammar, root, token);
        let fed = self
            .probe
            .feed_with(token.kind, &mut predict, Some(&mut self.ways));
        self.has_stopped = fed.is_err() || token.kind == END;
    }
}
