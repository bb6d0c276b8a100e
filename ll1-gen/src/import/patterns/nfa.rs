//! Runs a pattern on text.

use crate::import::model::{Chars, Expr, Times};

/// A Thompson automaton whose branches are in the order of the pattern's preferences.
pub struct Nfa {
    states: Vec<State>,
    start: usize,
    ignores_case: bool,
}

enum State {
    Accept,
    Read(Chars, usize),
    ReadEnd(usize),
    Branch { targets: Vec<usize>, is_lazy: bool },
}

const ACCEPT: usize = 0;

/// What a match does to the threads that could go on.
#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    /// ANTLR's way: it ends those after it that have passed a lazy repetition.
    LazyThreads,
    /// ll1's way for a pattern with a lazy repetition: it ends all those after it.
    LaterThreads,
}

/// A state that the text so far can lead to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Thread {
    state: usize,
    is_lazy: bool,
}

/// In order of preference.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Threads(Vec<Thread>);

impl Threads {
    pub fn is_match(&self) -> bool {
        self.0.iter().any(|thread| thread.state == ACCEPT)
    }

    pub fn can_go_on(&self) -> bool {
        self.0.iter().any(|thread| thread.state != ACCEPT)
    }

    pub fn is_alive(&self) -> bool {
        !self.0.is_empty()
    }
}

impl Nfa {
    /// The pattern has no names and no exceptions. A condition in it is taken to hold.
    pub fn new(pattern: &Expr, ignores_case: bool) -> Self {
        let mut nfa = Self {
            states: vec![State::Accept],
            start: ACCEPT,
            ignores_case,
        };
        nfa.start = nfa.add(pattern, ACCEPT);
        nfa
    }

    pub fn sets(&self) -> impl Iterator<Item = &Chars> {
        self.states.iter().filter_map(|state| match state {
            State::Read(set, _) => Some(set),
            _ => None,
        })
    }

    pub fn start(&self) -> Threads {
        let state = self.start;
        self.closure(vec![Thread {
            state,
            is_lazy: false,
        }])
    }

    /// `None` is the end of the input.
    pub fn step(&self, threads: &Threads, next: Option<char>, stop: Stop) -> Threads {
        let goes_on = |thread: &&Thread| stop == Stop::LazyThreads || thread.state != ACCEPT;
        let moved = threads.0.iter().take_while(goes_on).filter_map(|thread| {
            let state = match (&self.states[thread.state], next) {
                (State::Read(set, target), Some(c)) if set.contains(c) => *target,
                (State::ReadEnd(target), None) => *target,
                _ => return None,
            };
            Some(Thread { state, ..*thread })
        });
        self.closure(moved.collect())
    }

    pub fn after(&self, text: &str) -> Threads {
        let step = |threads: Threads, c| match threads.is_alive() {
            true => self.step(&threads, Some(c), Stop::LazyThreads),
            false => threads,
        };
        text.chars().fold(self.start(), step)
    }

    fn closure(&self, mut stack: Vec<Thread>) -> Threads {
        if stack.is_empty() {
            return Threads::default();
        }
        stack.reverse();
        let mut threads = Vec::new();
        let mut seen = vec![[false; 2]; self.states.len()];
        let mut has_matched = false;
        while let Some(thread) = stack.pop() {
            let is_seen =
                std::mem::replace(&mut seen[thread.state][usize::from(thread.is_lazy)], true);
            if is_seen || has_matched && thread.is_lazy {
                continue;
            }
            if let State::Branch { targets, is_lazy } = &self.states[thread.state] {
                let is_lazy = thread.is_lazy || *is_lazy;
                stack.extend(targets.iter().rev().map(|&state| Thread { state, is_lazy }));
            } else {
                has_matched |= thread.state == ACCEPT;
                threads.push(thread);
            }
        }
        Threads(threads)
    }

    /// Returns the state from which the pattern leads to `next`.
    fn add(&mut self, pattern: &Expr, next: usize) -> usize {
        match pattern {
            Expr::Text(text) => self.add(&Expr::spelled(text, self.ignores_case), next),
            Expr::Chars(set) => self.push(State::Read(set.clone(), next)),
            Expr::End => self.push(State::ReadEnd(next)),
            Expr::Before(_) | Expr::NotBefore(_) => next,
            Expr::Sequence(items) => items.iter().rfold(next, |next, item| self.add(item, next)),
            Expr::Choice(alternatives) => {
                let targets = alternatives.iter().map(|it| self.add(it, next)).collect();
                self.push(State::Branch {
                    targets,
                    is_lazy: false,
                })
            }
            Expr::Repeat(item, repetition) => {
                let branch = self.push(State::Accept);
                let again = if repetition.times == Times::AtMostOnce {
                    next
                } else {
                    branch
                };
                let body = self.add(item, again);
                let is_lazy = repetition.is_lazy;
                let targets = if is_lazy {
                    vec![next, body]
                } else {
                    vec![body, next]
                };
                self.states[branch] = State::Branch { targets, is_lazy };
                if repetition.times == Times::AtLeastOnce {
                    body
                } else {
                    branch
                }
            }
            Expr::Name(_) | Expr::AnyToken | Expr::Except(..) | Expr::Bound(..) => {
                unreachable!("the pattern is spelled out")
            }
        }
    }

    fn push(&mut self, state: State) -> usize {
        self.states.push(state);
        self.states.len() - 1
    }
}
