//! Bison's LALR(1) automaton, with each conflict settled as Bison settles it.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::bnf::{Bnf, ProductionId};
use crate::analysis::close_sets;
use crate::base::ids::{Id, IdVec, Interner, id};
use crate::base::limits;
use crate::grammar::{RuleId, Symbol, TokenId, TokenSet};
use crate::import::model::Fixity;

id!(StateId);
id!(CallId);

/// A production, and how many of its symbols have been read.
type Item = (ProductionId, usize);

pub struct Automaton {
    pub bnf: Bnf,
    pub states: IdVec<StateId, State>,
    /// The first is that of `$accept`.
    pub calls: IdVec<CallId, Call>,
}

#[derive(Default)]
pub struct State {
    pub kernel: Vec<Item>,
    /// Sorted, as are the next two.
    moves: Vec<(Symbol, StateId)>,
    calls: Vec<(RuleId, CallId)>,
    reductions: Vec<Reduction>,
    /// The tokens with a conflict.
    pub contested: TokenSet,
    /// Those of them that it does not shift, though it has an item that would.
    pub unshifted: TokenSet,
}

struct Reduction {
    production: ProductionId,
    lookahead: TokenSet,
    /// The tokens of the lookahead on which it loses.
    barred: TokenSet,
}

/// A rule that can start in a state.
pub struct Call {
    pub state: StateId,
    pub rule: RuleId,
    pub callers: Vec<Site>,
}

/// A place in one production of a call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub call: CallId,
    pub production: ProductionId,
    pub at: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Shift(StateId),
    Reduce(ProductionId),
    Error,
}

impl Automaton {
    /// A GLR parser follows both sides of a conflict that precedence leaves open. `None` if it is too large.
    pub fn new(bnf: Bnf, is_glr: bool) -> Option<Self> {
        let mut automaton = Self {
            bnf,
            states: IdVec::default(),
            calls: IdVec::default(),
        };
        automaton.add_states()?;
        automaton.add_lookaheads();
        for state in automaton.states.iter_mut() {
            state.settle(&automaton.bnf, is_glr);
        }
        Some(automaton)
    }

    /// The state at each place of a production that starts in `start`, its end included.
    pub fn path(&self, start: StateId, production: ProductionId) -> impl Iterator<Item = StateId> {
        let mut symbols = self.bnf.symbols(production).iter();
        std::iter::successors(Some(start), move |&state| {
            self.states[state].after(*symbols.next()?)
        })
    }

    /// The reductions for an input, each after so many of its tokens. `None` if it is refused.
    pub fn parse(&self, input: &[TokenId]) -> Option<Vec<(ProductionId, usize)>> {
        let mut stack = vec![StateId::new(0)];
        let mut reductions = Vec::new();
        let mut at = 0;
        // A cycle, or a rule that reads the end of the input, can keep Bison busy for ever.
        for _ in 0..limits::SEARCH_WORK.min(200 * (input.len() + 1)) {
            let top = &self.states[stack[stack.len() - 1]];
            if top.kernel[0] == (ProductionId::new(0), 2) {
                return Some(reductions);
            }
            match top.action(input.get(at).copied().unwrap_or(TokenId::END)) {
                Action::Shift(next) => {
                    stack.push(next);
                    at = input.len().min(at + 1);
                }
                Action::Reduce(production) => {
                    stack.truncate(stack.len() - self.bnf.symbols(production).len());
                    let rule = Symbol::Rule(self.bnf.productions[production].rule);
                    stack.push(self.states[stack[stack.len() - 1]].after(rule)?);
                    reductions.push((production, at));
                }
                Action::Error => break,
            }
        }
        None
    }

    /// The LR(0) states.
    fn add_states(&mut self) -> Option<()> {
        let bnf = &self.bnf;
        let mut kernels = Interner::<StateId, Vec<Item>>::default();
        kernels.intern(vec![(ProductionId::new(0), 0)]);
        let mut work = 0;
        self.calls.push(Call::new(StateId::new(0), bnf.accept()));
        while let Some(kernel) = kernels.values.get(self.states.len()).cloned() {
            let mut items = kernel.clone();
            let mut called = BTreeSet::new();
            let mut moves = BTreeMap::<Symbol, Vec<Item>>::new();
            let mut state = State::default();
            while let Some((production, at)) = items.pop() {
                work += 1;
                let Some(&symbol) = bnf.symbols(production).get(at) else {
                    state.reductions.push(Reduction {
                        production,
                        lookahead: TokenSet::default(),
                        barred: TokenSet::default(),
                    });
                    continue;
                };
                moves.entry(symbol).or_default().push((production, at + 1));
                if let Symbol::Rule(rule) = symbol
                    && called.insert(rule)
                {
                    items.extend(bnf.of_rule[rule].iter().map(|&inner| (inner, 0)));
                }
            }
            if work > limits::LR_ITEMS {
                return None;
            }
            for (symbol, mut next) in moves {
                next.sort();
                state.moves.push((symbol, kernels.intern(next)));
            }
            let id = StateId::new(self.states.len());
            let calls = called
                .into_iter()
                .map(|rule| (rule, self.calls.push(Call::new(id, rule))));
            state.calls = calls.collect();
            state.reductions.sort_by_key(|it| it.production);
            self.states.push(State { kernel, ..state });
        }
        Some(())
    }

    /// A reduction's lookahead is what can follow the calls that lead to it (DeRemer and Pennello).
    fn add_lookaheads(&mut self) {
        let mut follow = self.calls.map(|_| TokenSet::default());
        let mut includes = self.calls.map(|_| Vec::new());
        let mut callers = self.calls.map(|_| Vec::new());
        let mut ends = Vec::new();
        for (call, &Call { state, rule, .. }) in self.calls.entries() {
            for &production in &self.bnf.of_rule[rule] {
                for (at, state) in self.path(state, production).enumerate() {
                    match self.bnf.symbols(production).get(at) {
                        Some(&Symbol::Rule(inner)) => {
                            let callee = self.states[state].call(inner);
                            let rest = self.bnf.rest(production, at + 1);
                            follow[callee].add(&rest.first);
                            includes[callee].extend(rest.is_nullable.then_some(call));
                            callers[callee].push(Site {
                                call,
                                production,
                                at,
                            });
                        }
                        Some(Symbol::Token(_)) => {}
                        None => ends.push((state, production, call)),
                    }
                }
            }
        }
        close_sets(&mut follow, &includes, |_| None);
        for (state, production, call) in ends {
            let mut reductions = self.states[state].reductions.iter_mut();
            let reduction = reductions.find(|it| it.production == production);
            reduction
                .expect("the production ends here")
                .lookahead
                .add(&follow[call]);
        }
        for (call, callers) in self.calls.iter_mut().zip(callers.iter_mut()) {
            call.callers = std::mem::take(callers);
        }
    }
}

impl Call {
    fn new(state: StateId, rule: RuleId) -> Self {
        let callers = Vec::new();
        Self {
            state,
            rule,
            callers,
        }
    }
}

impl State {
    fn after(&self, symbol: Symbol) -> Option<StateId> {
        let at = self
            .moves
            .binary_search_by_key(&symbol, |&(symbol, _)| symbol);
        Some(self.moves[at.ok()?].1)
    }

    pub fn call(&self, rule: RuleId) -> CallId {
        let at = self.calls.binary_search_by_key(&rule, |&(rule, _)| rule);
        self.calls[at.expect("an item has this rule next")].1
    }

    pub fn calls(&self) -> impl Iterator<Item = CallId> {
        self.calls.iter().map(|&(_, call)| call)
    }

    /// The tokens before which a production that is complete here is not reduced.
    pub fn barred(&self, production: ProductionId) -> &TokenSet {
        let reduction = self
            .reductions
            .iter()
            .find(|it| it.production == production);
        &reduction.expect("the production ends here").barred
    }

    pub fn has_rival_reductions(&self) -> bool {
        !TokenSet::shared(self.reductions.iter().map(|it| &it.lookahead)).is_empty()
    }

    pub fn action(&self, token: TokenId) -> Action {
        let shift = self
            .after(Symbol::Token(token))
            .filter(|_| !self.unshifted.contains(token));
        let mut reductions = self.reductions.iter();
        let reduction =
            reductions.find(|it| it.lookahead.contains(token) && !it.barred.contains(token));
        let reduce = reduction.map(|it| Action::Reduce(it.production));
        shift.map(Action::Shift).or(reduce).unwrap_or(Action::Error)
    }

    /// Precedence goes first. What it leaves open goes to the shift, and then to the earlier production.
    fn settle(&mut self, bnf: &Bnf, is_glr: bool) {
        if self.reductions.is_empty() {
            return;
        }
        let token = |&(symbol, _): &(Symbol, StateId)| match symbol {
            Symbol::Token(token) => Some(token),
            Symbol::Rule(_) => None,
        };
        let shifts: TokenSet = self.moves.iter().filter_map(token).collect();
        let lookaheads = self.reductions.iter().map(|it| &it.lookahead);
        self.contested = TokenSet::shared(lookaheads.chain([&shifts]));

        let mut errors = TokenSet::default();
        for reduction in &mut self.reductions {
            let Some(own) = bnf.productions[reduction.production].precedence else {
                continue;
            };
            let open = reduction
                .lookahead
                .intersection(&shifts)
                .difference(&self.unshifted);
            for token in open.iter() {
                let Some(next) = bnf.token_precedences[token] else {
                    continue;
                };
                match (next.level.cmp(&own.level), next.fixity) {
                    (Ordering::Greater, _) | (Ordering::Equal, Fixity::Right) => {
                        reduction.barred.insert(token)
                    }
                    (Ordering::Less, _) | (Ordering::Equal, Fixity::Left) => {
                        self.unshifted.insert(token)
                    }
                    (Ordering::Equal, Fixity::NonAssociative) => {
                        self.unshifted.insert(token);
                        errors.insert(token);
                    }
                    (Ordering::Equal, Fixity::Unary) => {}
                }
            }
        }
        let mut taken = errors;
        if !is_glr {
            taken.add(&shifts.difference(&self.unshifted));
        }
        for reduction in &mut self.reductions {
            reduction
                .barred
                .add(&reduction.lookahead.intersection(&taken));
            if !is_glr {
                taken.add(&reduction.lookahead.difference(&reduction.barred));
            }
        }
    }
}
