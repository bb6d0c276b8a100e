//! What factoring a rule finds out beside its states: how it can end and what it calls. Each comes with
//! the *trail* that leads there, from which a conflict gets its cause and its example.

use super::priority::After;
use crate::grammar::{RuleId, Step, Symbol, TokenSet};
use crate::transform::Level;

#[derive(Default)]
pub struct Summary {
    pub endings: Vec<Ending>,
    pub calls: Vec<Call>,
    /// The doubts that were left to forks in the callee.
    pub deferred: Vec<(Doubt, Trail)>,
    /// Whether a prefix was shared or a rule opened.
    pub is_changed: bool,
    /// The trails, as a tree: each event with the trail before it.
    events: Vec<(Event, Trail)>,
}

/// A place where the rule can end, or go on with these tokens.
pub struct Ending {
    pub tokens: TokenSet,
    /// Those that `greedy` or precedence gives to the rule.
    pub yielded: TokenSet,
    /// How it goes on, and up to which minimum precedence it can.
    pub steps: Vec<Step>,
    pub level: Option<Level>,
    /// The production that ends, and the one that goes on.
    pub sources: [usize; 2],
    pub trail: Trail,
}

pub struct Call {
    pub callee: RuleId,
    pub after: After,
    /// If several readings make it together: what follows it in this one, deferred tokens included.
    pub shared: Option<After>,
    /// Up to which minimum precedence the call is made.
    pub level: Option<Level>,
    pub trail: Trail,
}

/// Factoring gave up.
pub struct Stuck {
    /// The readings that were left.
    pub rivals: Rivals,
    pub summary: Summary,
    pub trail: Trail,
    /// Whether they could have gone on, but might then have found another tree than the first.
    pub is_for_order: bool,
}

/// Some readings, by the productions that they come from and the tokens that they are alive for.
#[derive(Clone)]
pub struct Rivals {
    pub sources: Vec<usize>,
    pub tokens: TokenSet,
}

/// The way from the start of a rule to a place in it.
#[derive(Clone, Copy, Default)]
pub struct Trail {
    last: Option<usize>,
    /// The fewest tokens that it can take.
    pub length: u32,
    pub has_read: bool,
}

enum Event {
    /// These readings were about to read the first symbol.
    Start(Rivals),
    Read(Symbol),
    /// The callee was opened.
    Doubt(Doubt),
}

/// These tokens can both extend a complete match of the callee and follow it.
#[derive(Clone)]
pub struct Doubt {
    pub callee: RuleId,
    pub tokens: TokenSet,
    /// The call, and what follows it.
    pub steps: Vec<Step>,
}

impl Summary {
    pub fn record_start(&mut self, trail: Trail, rivals: Rivals) -> Trail {
        self.record(trail, Event::Start(rivals))
    }

    pub fn record_read(&mut self, trail: Trail, symbol: Symbol, tokens: u32) -> Trail {
        let length = trail.length.saturating_add(tokens);
        Trail {
            length,
            has_read: true,
            ..self.record(trail, Event::Read(symbol))
        }
    }

    pub fn record_doubt(&mut self, trail: Trail, doubt: Doubt) -> Trail {
        self.record(trail, Event::Doubt(doubt))
    }

    /// `None` if it has read nothing.
    pub fn start(&self, trail: Trail) -> Option<&Rivals> {
        self.events(trail).find_map(|event| match event {
            Event::Start(rivals) => Some(rivals),
            _ => None,
        })
    }

    pub fn symbols(&self, trail: Trail) -> impl Iterator<Item = Symbol> {
        self.events(trail).filter_map(|event| match event {
            Event::Read(symbol) => Some(*symbol),
            _ => None,
        })
    }

    pub fn doubts(&self, trail: Trail) -> impl Iterator<Item = &Doubt> {
        self.events(trail).filter_map(|event| match event {
            Event::Doubt(doubt) => Some(doubt),
            _ => None,
        })
    }

    fn record(&mut self, trail: Trail, event: Event) -> Trail {
        self.events.push((event, trail));
        Trail {
            last: Some(self.events.len() - 1),
            ..trail
        }
    }

    /// The earliest first.
    fn events(&self, trail: Trail) -> impl Iterator<Item = &Event> {
        let last_of = |trail: Trail| trail.last.map(|last| &self.events[last]);
        let backwards = std::iter::successors(last_of(trail), |(_, before)| last_of(*before));
        backwards
            .map(|(event, _)| event)
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
    }
}
