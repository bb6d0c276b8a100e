//! Runs the automaton on a token, as a recogniser that takes all ways of each fork.

use std::cell::Cell;
use std::collections::HashSet;

use super::Way;
use super::sets::StateSets;
use crate::base::graph::reachable;
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, TokenId, TokenSet};
use crate::transform::{Automaton, Branch, Op, Specialised, StateId};

/// The automaton with nothing but what reads, for each minimum precedence.
pub struct Predictor {
    pub automaton: Specialised,
    /// Whether an entry point leads to each state.
    pub is_used: IdVec<StateId, bool>,
    /// Of each branch, last symbol first. `None` if it fails.
    pub(super) bodies: IdVec<StateId, Vec<Option<Vec<Symbol>>>>,
    /// The calls of each state: a caller, its branch, and how many symbols that has after the call.
    pub(super) callers: IdVec<StateId, Vec<(StateId, usize, usize)>>,
    /// The token that reads each token or shade.
    pub(super) plain: IdVec<TokenId, TokenId>,
    /// Each soft keyword's host.
    pub(super) hosts: IdVec<TokenId, Option<TokenId>>,
    pub(super) sets: StateSets,
    /// Counts the symbols that are copied.
    work: Cell<usize>,
    work_limit: Cell<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Symbol {
    Token(TokenId),
    State(StateId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    pub way: Way,
    /// What is left to read, last symbol first.
    left: Vec<Symbol>,
    /// The state that ends after that. `None` if the input does.
    within: Option<StateId>,
    /// Whether it has returned to one of several callers, or taken the answer to a question for granted.
    pub is_guess: bool,
}

impl Reading {
    pub fn future(&self) -> impl Ord + '_ {
        (&self.left, self.within, self.is_guess)
    }
}

impl Predictor {
    pub fn new(grammar: &Grammar, automaton: &Automaton) -> Self {
        let automaton = automaton.specialised();
        let states = &automaton.states;
        let bodies = states.map(|state| state.branches.iter().map(body).collect::<Vec<_>>());
        let calls = states.map(|state| {
            state
                .branches
                .iter()
                .flat_map(Branch::calls)
                .collect::<Vec<_>>()
        });
        let is_used = reachable(&calls, automaton.entries.iter().copied());
        let mut callers = states.map(|_| Vec::new());
        for caller in states.ids().filter(|&id| is_used[id]) {
            for (branch, body) in bodies[caller].iter().enumerate() {
                for (after, symbol) in body.iter().flatten().enumerate() {
                    if let Symbol::State(callee) = *symbol {
                        callers[callee].push((caller, branch, after));
                    }
                }
            }
        }
        let mut predictor = Self {
            automaton,
            is_used,
            bodies,
            callers,
            plain: grammar
                .tokens
                .ids()
                .map(|token| grammar.plain(token))
                .collect(),
            hosts: grammar
                .tokens
                .map(|token| token.serves_as.map(|host| grammar.plain(host))),
            sets: StateSets::default(),
            work: Cell::new(0),
            work_limit: Cell::new(0),
        };
        predictor.find_sets();
        predictor
    }

    /// The forks in use, each with the state that it is a copy of.
    pub fn forks(&self) -> impl Iterator<Item = (StateId, StateId)> {
        let states = self.automaton.states.entries();
        let forks = states.filter(|&(id, state)| state.is_fork && self.is_used[id]);
        forks.map(|(id, _)| (id, self.automaton.originals[id].0))
    }

    /// All the work so far.
    pub fn work(&self) -> usize {
        self.work.get()
    }

    /// Whether some entry point takes this input. `None` if that is too much work to tell.
    pub fn accepts(&self, input: &[TokenId], allowance: usize) -> Option<bool> {
        self.allow_work(allowance);
        let start = |&entry: &StateId| Reading {
            way: 0,
            left: vec![Symbol::State(entry)],
            within: None,
            is_guess: false,
        };
        let mut readings: Vec<_> = self.automaton.entries.iter().map(start).collect();
        for &token in input.iter().chain([&TokenId::END]) {
            readings = self.advance(&readings, token)?;
            readings.sort_by(|a, b| a.left.cmp(&b.left));
            readings.dedup();
        }
        Some(!readings.is_empty())
    }

    pub(super) fn allow_work(&self, allowance: usize) {
        self.work_limit.set(self.work.get() + allowance);
    }

    /// The tokens that lead to a fork, and a reading for each of its ways.
    pub(super) fn ways(&self, fork: StateId) -> (&TokenSet, Vec<Reading>) {
        let branches = &self.automaton.states[fork].branches;
        let way = |(way, body): (usize, &Option<Vec<Symbol>>)| {
            Some(Reading {
                way: way as Way,
                left: body.clone()?,
                within: Some(fork),
                is_guess: false,
            })
        };
        let ways = self.bodies[fork].iter().enumerate().filter_map(way);
        (&branches[0].on, ways.collect::<Vec<_>>())
    }

    /// At least the tokens that any of them takes.
    pub(super) fn first(&self, readings: &[Reading]) -> TokenSet {
        let mut all = TokenSet::default();
        for reading in readings {
            let (first, is_nullable) = self.first_of(&reading.left);
            all.add(&first);
            match reading.within {
                _ if !is_nullable => {}
                Some(state) => _ = all.add(self.follow(state)),
                None => all.insert(TokenId::END),
            }
        }
        all
    }

    /// The readings after a token. `None` if the work that was allowed has run out.
    pub(super) fn advance(&self, readings: &[Reading], token: TokenId) -> Option<Vec<Reading>> {
        self.spend(readings.len())?;
        let mut open = readings.to_vec();
        let mut ended = HashSet::new();
        let mut taken = Vec::new();
        while let Some(mut reading) = open.pop() {
            self.spend(1 + reading.left.len() / 16)?;
            match (reading.left.pop(), reading.within) {
                (Some(Symbol::Token(wanted)), _) => {
                    if wanted == self.plain[token] || self.hosts[token] == Some(wanted) {
                        taken.push(reading);
                    }
                }
                (Some(Symbol::State(state)), _) => self.enter(state, reading, token, &mut open),
                (None, None) => taken.extend((token == TokenId::END).then_some(reading)),
                (None, Some(state)) => {
                    if self.follow(state).contains(token)
                        && ended.insert((reading.way, state, reading.is_guess))
                    {
                        open.extend(self.leave(state, &reading));
                    }
                }
            }
        }
        Some(taken)
    }

    fn spend(&self, work: usize) -> Option<()> {
        let is_left = self.work.get() <= self.work_limit.get();
        is_left.then(|| self.work.set(self.work.get() + work))
    }

    fn enter(&self, id: StateId, mut reading: Reading, token: TokenId, open: &mut Vec<Reading>) {
        let state = &self.automaton.states[id];
        if !state.goes_by_token() {
            reading.is_guess |= state.asks.is_some();
            open.extend(self.bodies[id].iter().flatten().map(|body| Reading {
                left: [&reading.left[..], body].concat(),
                ..reading
            }));
            return;
        }
        let mut branches = state.branches.iter();
        let chosen = branches.position(|branch| branch.on.contains(token));
        if let Some(branch) = chosen.or(state.default)
            && let Some(body) = &self.bodies[id][branch]
        {
            reading.left.extend(body);
            open.push(reading);
        }
    }

    /// The reading in each caller of the state that it has come to the end of.
    fn leave(&self, state: StateId, reading: &Reading) -> impl Iterator<Item = Reading> {
        let is_entry = self.automaton.entries.contains(&state);
        let callers = &self.callers[state];
        let is_guess = reading.is_guess || callers.len() + usize::from(is_entry) > 1;
        let way = reading.way;
        let places = callers.iter().map(|&(caller, branch, after)| {
            (self.rest(caller, branch, after).to_vec(), Some(caller))
        });
        let places = places.chain(is_entry.then_some((Vec::new(), None)));
        places.map(move |(left, within)| Reading {
            way,
            left,
            within,
            is_guess,
        })
    }

    /// The last `count` symbols of a branch.
    pub(super) fn rest(&self, state: StateId, branch: usize, count: usize) -> &[Symbol] {
        let body = self.bodies[state][branch].as_deref();
        &body.unwrap_or_default()[..count]
    }

    /// The state that a fork in the original automaton has for each minimum precedence that it is used with.
    pub fn copies(&self, original: StateId) -> impl Iterator<Item = StateId> {
        let is_generic = self.automaton.states[original].takes_minimum;
        let last = if is_generic {
            self.is_used.len()
        } else {
            original.index() + 1
        };
        let copies = (original.index()..last).map(StateId::new);
        copies.filter(move |&id| self.is_used[id] && self.automaton.originals[id].0 == original)
    }
}

fn body(branch: &Branch) -> Option<Vec<Symbol>> {
    let symbol = |op: &Op| {
        let token = op.token().map(Symbol::Token);
        token.or(op.callee().map(Symbol::State))
    };
    let symbols = branch.ops.iter().rev().filter_map(symbol);
    (!branch.ops.contains(&Op::Fail)).then(|| symbols.collect::<Vec<_>>())
}
