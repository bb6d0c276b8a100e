//! What factoring a rule finds out beside its states: how it can end and what it calls, each with an
//! input that leads there.

use super::lookahead::After;
use crate::grammar::{RuleId, Step, Symbol, TokenSet};

#[derive(Default)]
pub struct Outline {
    pub endings: Vec<Ending>,
    pub calls: Vec<Call>,
    pub is_factored: bool,
    /// The trails, as a tree: each event with the one before it.
    events: Vec<(Event, Trail)>,
}

/// A place where the rule can end, or go on with these tokens.
pub struct Ending {
    pub tokens: TokenSet,
    /// Those that `greedy` gives to the rule.
    pub yielded: TokenSet,
    /// How it goes on.
    pub steps: Vec<Step>,
    pub trail: Trail,
}

pub struct Call {
    pub callee: RuleId,
    pub after: After,
    pub trail: Trail,
}

/// Factoring gave up.
pub struct Stuck {
    /// The productions whose readings were left.
    pub sources: Vec<usize>,
    pub outline: Outline,
    pub trail: Trail,
}

/// The way from the start of a rule to a place in it.
#[derive(Clone, Copy, Default)]
pub struct Trail {
    last: Option<usize>,
    /// In tokens.
    pub length: u32,
}

pub enum Event {
    Read(Symbol),
    Doubt(Doubt),
}

/// A rule was opened because these tokens could both extend it and follow it.
pub struct Doubt {
    pub callee: RuleId,
    pub tokens: TokenSet,
    /// The call, and what follows it.
    pub steps: Vec<Step>,
}

impl Outline {
    pub fn record(&mut self, trail: Trail, event: Event, tokens: Option<u32>) -> Trail {
        self.events.push((event, trail));
        Trail {
            last: Some(self.events.len() - 1),
            length: trail.length.saturating_add(tokens.unwrap_or(0)),
        }
    }

    pub fn symbols(&self, trail: Trail) -> Vec<Symbol> {
        let read = |(event, _): &(Event, Trail)| {
            if let Event::Read(symbol) = event {
                Some(*symbol)
            } else {
                None
            }
        };
        self.events(trail).filter_map(read).collect()
    }

    /// Each with the trail up to it.
    pub fn doubts(&self, trail: Trail) -> impl Iterator<Item = (&Doubt, Trail)> {
        self.events(trail).filter_map(|(event, before)| {
            if let Event::Doubt(doubt) = event {
                Some((doubt, *before))
            } else {
                None
            }
        })
    }

    fn events(&self, trail: Trail) -> impl Iterator<Item = &(Event, Trail)> {
        let event = |trail: Trail| trail.last.map(|last| &self.events[last]);
        std::iter::successors(event(trail), |(_, before)| event(*before))
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
    }
}
