//! The textbook's top-down parsers, one step at a time, on the grammar as it is written.

use std::iter::successors;

use super::look_ahead::{self, Outcome};
use super::table::Table;
use super::tokens::{Lexeme, passes, readings};
use crate::analysis::left_corners;
use crate::base::graph::shortest_path;
use crate::base::ids::{IdVec, id};
use crate::grammar::{RuleId, Symbol, TokenId, TokenSet};

#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// By the table, up to the first error.
    Predictive,
    /// By the table, with panic-mode recovery.
    Panic,
    /// Each alternative in turn.
    Backtracking,
}

pub struct Trace {
    pub steps: Vec<Step>,
    /// All the stacks, which share their lower parts: a symbol, and the frame below it.
    frames: IdVec<FrameId, (Symbol, Option<FrameId>)>,
}

id!(FrameId);

/// An action, and the state before it.
pub struct Step {
    pub state: State,
    pub action: Action,
}

#[derive(Clone, Copy)]
pub struct State {
    top: FrameId,
    /// The index of the next token.
    pub at: usize,
}

pub enum Action {
    Expand(RuleId, usize),
    /// The same, out of several in one cell, after reading this many tokens ahead.
    ExpandAhead(RuleId, usize, usize),
    Match(TokenId),
    /// Panic mode passes over the next token.
    Skip,
    /// Panic mode gives up the top symbol.
    Pop(Symbol),
    /// Takes back this expansion, and all that came after it.
    Backtrack(RuleId, usize),
    Accept,
    Error(Fault),
}

pub enum Fault {
    Unexpected(TokenSet),
    /// The cell holds several productions.
    Conflict(RuleId, TokenId),
    /// A path from a rule to itself, on which no token is read.
    LeftRecursion(Vec<RuleId>),
    /// Panic mode reached the end after this many skips and pops, the first at the token with this index.
    Recovered {
        repairs: usize,
        first: usize,
    },
    /// Backtracking has no alternative left. It got as far as the token with this index.
    Exhausted(usize),
    Limit(usize),
    /// Reading ahead takes too much work.
    TooAmbiguous,
}

struct Parser<'a> {
    table: &'a Table<'a>,
    input: &'a [Lexeme],
    method: Method,
    trace: Trace,
    state: State,
    /// The expansions whose rules have further alternatives, with the state before each.
    choices: Vec<(State, RuleId, usize)>,
}

/// Ends with `Accept` or `Error`, at the latest after `limit` other steps.
pub fn trace(table: &Table<'_>, input: &[Lexeme], method: Method, limit: usize) -> Trace {
    let mut frames = IdVec::default();
    let bottom = frames.push((Symbol::Token(TokenId::END), None));
    let state = State {
        top: frames.push((Symbol::Rule(table.grammar.entries[0]), Some(bottom))),
        at: 0,
    };
    let trace = Trace {
        steps: Vec::new(),
        frames,
    };
    let mut parser = Parser {
        table,
        input,
        method,
        trace,
        state,
        choices: Vec::new(),
    };
    loop {
        let action = match parser.decide() {
            action if action.is_last() || parser.trace.steps.len() < limit => action,
            _ => Action::Error(Fault::Limit(limit)),
        };
        let state = parser.state;
        let is_last = action.is_last();
        parser.apply(&action);
        parser.trace.steps.push(Step { state, action });
        if is_last {
            return parser.trace;
        }
    }
}

impl Trace {
    /// From the top down.
    pub fn stack(&self, state: State) -> impl Iterator<Item = Symbol> {
        successors(Some(state.top), |&frame| self.frames[frame].1).map(|frame| self.frames[frame].0)
    }
}

impl Action {
    fn is_last(&self) -> bool {
        matches!(self, Self::Accept | Self::Error(_))
    }
}

impl Parser<'_> {
    fn decide(&self) -> Action {
        let top = self.trace.frames[self.state.top].0;
        let next = self.input[self.state.at].token;
        let mut readings = readings(self.table.grammar, next);
        match top {
            Symbol::Token(TokenId::END) if next == TokenId::END => {
                let is_repair = |step: &&Step| matches!(step.action, Action::Skip | Action::Pop(_));
                let mut repairs = self.trace.steps.iter().filter(is_repair);
                match repairs.next() {
                    None => Action::Accept,
                    Some(first) => Action::Error(Fault::Recovered {
                        repairs: 1 + repairs.count(),
                        first: first.state.at,
                    }),
                }
            }
            Symbol::Token(token) if readings.any(|reading| reading == token) => {
                Action::Match(token)
            }
            Symbol::Token(token) => {
                self.stuck(TokenSet::of(token), (token != TokenId::END).then_some(top))
            }
            Symbol::Rule(rule) if self.table.left_recursive.binary_search(&rule).is_ok() => {
                self.left_recursion(rule)
            }
            Symbol::Rule(rule)
                if !passes(self.table.grammar, rule, &self.input[self.state.at..]) =>
            {
                self.stuck(
                    self.table.filled(rule).difference(&readings.collect()),
                    Some(top),
                )
            }
            Symbol::Rule(rule) if self.method == Method::Backtracking => {
                match self.trace.steps.last() {
                    Some(Step {
                        action: Action::Backtrack(_, tried),
                        ..
                    }) => Action::Expand(rule, tried + 1),
                    _ => Action::Expand(rule, 0),
                }
            }
            Symbol::Rule(rule) => self.predict(rule, next),
        }
    }

    fn predict(&self, rule: RuleId, next: TokenId) -> Action {
        for token in readings(self.table.grammar, next) {
            match self.table.cell(rule, token)[..] {
                [] => {}
                [production] => return Action::Expand(rule, production),
                ref several
                    if self.table.grammar.reads_ahead(rule)
                        || !self.table.grammar.is_strict
                            && self.table.is_soft_choice(rule, token) =>
                {
                    return self.look_ahead(rule, several);
                }
                _ => return Action::Error(Fault::Conflict(rule, token)),
            }
        }
        let follows = readings(self.table.grammar, next)
            .any(|token| self.table.sets.follow[rule].contains(token));
        self.stuck(
            self.table.filled(rule),
            (follows || next == TokenId::END).then_some(Symbol::Rule(rule)),
        )
    }

    fn look_ahead(&self, rule: RuleId, productions: &[usize]) -> Action {
        let mut below: Vec<_> = self.trace.stack(self.state).skip(1).collect();
        below.reverse();
        let input = &self.input[self.state.at..];
        match look_ahead::choose(self.table, rule, productions, &below, input) {
            Outcome::Chosen { production, tokens } => Action::ExpandAhead(rule, production, tokens),
            Outcome::LeftRecursion(rule) => self.left_recursion(rule),
            Outcome::TooMuchWork => Action::Error(Fault::TooAmbiguous),
        }
    }

    /// `popped` is what panic mode gives up here, unless it skips the token.
    fn stuck(&self, expected: TokenSet, popped: Option<Symbol>) -> Action {
        match (self.method, self.choices.last()) {
            (Method::Predictive, _) => Action::Error(Fault::Unexpected(expected)),
            (Method::Panic, _) => popped.map_or(Action::Skip, Action::Pop),
            (Method::Backtracking, Some(&(_, rule, production))) => {
                Action::Backtrack(rule, production)
            }
            (Method::Backtracking, None) => {
                let furthest = self
                    .trace
                    .steps
                    .iter()
                    .map(|step| step.state.at)
                    .fold(self.state.at, usize::max);
                Action::Error(Fault::Exhausted(furthest))
            }
        }
    }

    fn left_recursion(&self, rule: RuleId) -> Action {
        let corners = left_corners(self.table.grammar, &self.table.sets.shortest);
        let path = shortest_path(&corners, rule, |last| corners[last].contains(&rule));
        Action::Error(Fault::LeftRecursion(
            path.into_iter().flatten().chain([rule]).collect(),
        ))
    }

    fn apply(&mut self, action: &Action) {
        let State { top, at } = self.state;
        let below = self.trace.frames[top].1.unwrap_or(top);
        self.state = match *action {
            Action::Expand(rule, production) | Action::ExpandAhead(rule, production, _) => {
                let productions = &self.table.grammar.rules[rule].productions;
                if self.method == Method::Backtracking && production + 1 < productions.len() {
                    self.choices.push((self.state, rule, production));
                }
                let push = |below, symbol| self.trace.frames.push((symbol, Some(below)));
                State {
                    top: productions[production].symbols().rev().fold(below, push),
                    at,
                }
            }
            Action::Match(token) if self.table.grammar.eof() == Some(token) => {
                State { top: below, at }
            }
            Action::Match(_) => State {
                top: below,
                at: at + 1,
            },
            Action::Skip => State { top, at: at + 1 },
            Action::Pop(_) => State { top: below, at },
            Action::Backtrack(..) => self.choices.pop().map_or(self.state, |(state, ..)| state),
            Action::Accept | Action::Error(_) => self.state,
        };
    }
}
