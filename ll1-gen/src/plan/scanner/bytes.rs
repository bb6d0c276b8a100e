//! A mode's DFA as code sees it: by bytes. The input is valid UTF-8, so a state that treats all
//! characters past ASCII alike needs no decoding. Any other defers on them.
//!
//! Most conditions are settled by the next byte, and so become part of the branch on it. Code takes
//! each contextual token to be allowed, and its caller checks the one that it finds; or else it takes none
//! to be. An anchor that leads a pattern is settled by where the matcher starts. Code defers at any other guard.

use std::collections::BTreeMap;

use super::Exit;
use crate::base::graph::reachable;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, TokenId};
use crate::lexer::{Dfa, Guard, Lexer, Mode, StateId};

pub struct ByteDfa<'a> {
    grammar: &'a Grammar,
    lexer: &'a Lexer,
    pub mode: &'a Mode,
    /// For each byte, the classes of the characters that start with it.
    classes: Vec<Vec<usize>>,
    /// The classes of all characters past ASCII.
    wide_classes: Vec<usize>,
    /// If contextual tokens are refused, whether each state still leads to a token.
    is_live_without_context: Option<IdVec<StateId, bool>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edge {
    Byte(StateId),
    /// Over a character of several bytes.
    Char(StateId),
    /// The token ends before the byte, or code cannot tell.
    Stop(Exit),
}

impl<'a> ByteDfa<'a> {
    pub fn new(grammar: &'a Grammar, lexer: &'a Lexer, mode: &'a Mode) -> Self {
        let ranges = &mode.dfa.alphabet.ranges;
        let ends = ranges[1..]
            .iter()
            .filter_map(|&(next, _)| ('\0'..next).next_back())
            .chain([char::MAX]);
        let mut classes = vec![Vec::new(); 256];
        for (&(first, class), last) in ranges.iter().zip(ends) {
            classes[first_byte(first).into()..=first_byte(last).into()]
                .iter_mut()
                .for_each(|list| list.push(class));
        }
        let mut wide_classes = classes[0x80..].concat();
        for list in classes.iter_mut().chain([&mut wide_classes]) {
            list.sort();
            list.dedup();
        }
        Self {
            grammar,
            lexer,
            mode,
            classes,
            wide_classes,
            is_live_without_context: None,
        }
    }

    /// The same where no contextual token exists. In `>>` a matcher then stops after `>`, and need not back up.
    pub fn without_context(self) -> Self {
        let dfa = &self.mode.dfa;
        let mut sources = dfa.states.map(|_| Vec::new());
        for (from, state) in dfa.states.entries() {
            let guard = state.guard.map(|guard| &self.lexer.guards[guard]);
            let asks_parser = matches!(guard, Some(Guard::Allowed(_)));
            for &(_, to) in state
                .edges
                .iter()
                .filter(|edge| !asks_parser || edge.0 == 0)
            {
                sources[to].push(from);
            }
        }
        let accepting = dfa
            .states
            .ids()
            .filter(|&id| dfa.states[id].token.is_some());
        Self {
            is_live_without_context: Some(reachable(&sources, accepting)),
            ..self
        }
    }

    /// The states that a character with this first byte can lead to from the start.
    pub fn first_targets(&self, byte: u8) -> Vec<StateId> {
        let starts = self.mode.dfa.past_guards(StateId::START).into_iter();
        starts.flat_map(|from| self.targets(from, byte)).collect()
    }

    fn targets(&self, from: StateId, byte: u8) -> impl Iterator<Item = StateId> {
        let classes = self.classes[usize::from(byte)].iter();
        classes.filter_map(move |&class| self.step(from, class))
    }

    /// A guard state reads nothing.
    fn step(&self, from: StateId, class: usize) -> Option<StateId> {
        let dfa = &self.mode.dfa;
        let is_live = |&to: &StateId| {
            self.is_live_without_context
                .as_ref()
                .is_none_or(|it| it[to])
        };
        dfa.step(from, class)
            .filter(|to| !self.asks(from) && is_live(to))
    }

    fn asks(&self, state: StateId) -> bool {
        self.mode.dfa.states[state].guard.is_some()
    }

    /// Each edge with its bytes, in their order. A loop over all of non-ASCII takes it byte by byte.
    pub fn edges(&self, from: StateId) -> Vec<(Vec<u8>, Edge)> {
        let wide = self
            .wide_target(from)
            .map(|to| match self.wide_target(to) == Some(to) {
                true => Edge::Byte(to),
                false => Edge::Char(to),
            });
        let mut bytes_of: BTreeMap<Edge, Vec<u8>> = BTreeMap::new();
        for byte in 0..=LAST_BYTE {
            let edge = match (self.targets(from, byte).next(), wide) {
                _ if self.asks(from) => self.edge_past_guards(from, byte),
                (target, _) if byte.is_ascii() => target.map(Edge::Byte),
                (target, None) => target.map(|_| Edge::Stop(Exit::Defer)),
                (_, wide) => wide,
            };
            edge.into_iter()
                .for_each(|edge| bytes_of.entry(edge).or_default().push(byte));
        }
        let mut edges: Vec<_> = bytes_of
            .into_iter()
            .map(|(edge, bytes)| (bytes, edge))
            .collect();
        edges.sort();
        edges
    }

    /// `None` where the state's exit is right for the byte.
    fn edge_past_guards(&self, from: StateId, byte: u8) -> Option<Edge> {
        let settled = self.settle(from, Some(byte.into()));
        let edge = match settled.filter(|_| byte.is_ascii()) {
            Some(state) => {
                (self.targets(state, byte).next()).map_or(Edge::Stop(self.exit(state)), Edge::Byte)
            }
            None => Edge::Stop(Exit::Defer),
        };
        (edge != Edge::Stop(self.exit(from))).then_some(edge)
    }

    /// The state past the guards, if the next character, or the end of the input, answers them all.
    fn settle(&self, mut state: StateId, next: Option<char>) -> Option<StateId> {
        let dfa = &self.mode.dfa;
        while let Some(guard) = dfa.states[state].guard {
            let holds = match &self.lexer.guards[guard] {
                Guard::Follows(condition) => answer(condition, next)?,
                Guard::Allowed(_) => self.is_live_without_context.is_none(),
                _ => return None,
            };
            state = dfa.step(state, holds.into())?;
        }
        Some(state)
    }

    /// An edge from the start, past the anchors that it leads to. `None` if no token is left.
    pub fn past_anchors(&self, edge: Edge, starts_line: bool) -> Option<Edge> {
        let dfa = &self.mode.dfa;
        let past = |mut state: StateId| {
            while let Some(guard) = dfa.states[state].guard
                && let Guard::Start {
                    is_of_line,
                    is_behind: true,
                } = self.lexer.guards[guard]
                && (is_of_line || !starts_line)
            {
                state = dfa.step(state, starts_line.into())?;
            }
            Some(state)
        };
        match edge {
            Edge::Byte(to) => past(to).map(Edge::Byte),
            Edge::Char(to) => past(to).map(Edge::Char),
            Edge::Stop(_) => Some(edge),
        }
    }

    /// What to do in this state when no edge fits.
    pub fn exit(&self, state: StateId) -> Exit {
        let settled = self.settle(state, None);
        match settled.and_then(|state| self.mode.dfa.states[state].token) {
            Some(token) if self.mode.keywords.hosts.contains(token) => Exit::KeywordOr(token),
            Some(token) if self.grammar.tokens[token].closer.is_none() => Exit::Token(token),
            _ => Exit::Defer,
        }
    }

    pub fn is_last(&self, state: StateId) -> bool {
        self.mode.dfa.states[state].edges.is_empty()
    }

    /// The token that this byte is, whatever follows.
    pub fn whole_token(&self, byte: u8) -> Option<TokenId> {
        let state = self
            .targets(StateId::START, byte)
            .next()
            .filter(|&state| byte.is_ascii() && self.is_last(state))?;
        if let Exit::Token(token) = self.exit(state) {
            Some(token)
        } else {
            None
        }
    }

    /// The space and the other bytes like it: any run of them is skipped text, however it is cut up.
    pub fn blanks(&self) -> Option<Vec<u8>> {
        let dfa = &self.mode.dfa;
        let step = |byte| self.targets(StateId::START, byte).next();
        let state = step(b' ')?;
        let is_skip =
            matches!(self.exit(state), Exit::Token(token) if self.grammar.tokens[token].is_skip);
        let starts_anew =
            |&(class, to): &_| to == state && dfa.step(StateId::START, class) == Some(state);
        let is_blank =
            is_skip && !self.asks(state) && dfa.states[state].edges.iter().all(starts_anew);
        is_blank.then(|| {
            (0..0x80)
                .filter(|&byte| step(byte) == Some(state))
                .collect::<Vec<_>>()
        })
    }

    /// The token that any run of these [`Self::blanks`] is as a whole, if there is one.
    pub fn run_of(&self, blanks: &[u8]) -> Option<TokenId> {
        let state = self.targets(StateId::START, b' ').next()?;
        let stays = |&byte| self.targets(state, byte).next() == Some(state);
        self.mode.dfa.states[state]
            .token
            .filter(|_| blanks.iter().all(stays))
    }

    fn wide_target(&self, from: StateId) -> Option<StateId> {
        let mut targets = self
            .wide_classes
            .iter()
            .map(|&class| self.step(from, class));
        let first = targets.next()??;
        targets.all(|target| target == Some(first)).then_some(first)
    }
}

/// Whether a condition's pattern follows, if the next character tells.
fn answer(condition: &Dfa, next: Option<char>) -> Option<bool> {
    if condition.states[StateId::START].guard.is_some() {
        return None;
    }
    let class = next.map(|c| condition.alphabet.class_of(c));
    match class.and_then(|class| condition.step(StateId::START, class)) {
        Some(state) => condition.states[state].token.map(|_| true),
        None => Some(false),
    }
}

/// The highest byte of UTF-8. The end of the input reads as a higher one.
pub const LAST_BYTE: u8 = 0xF4;

fn first_byte(c: char) -> u8 {
    c.encode_utf8(&mut [0; 4]).as_bytes()[0]
}
