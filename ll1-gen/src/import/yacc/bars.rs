//! Says as tests what the automaton rules out. An action that loses a conflict is a token that may not
//! come next at some place in a production:
//!
//! ```text
//! stmt: IF stmt | IF stmt ELSE stmt        stmt = IF stmt !ELSE | IF stmt ELSE stmt
//! ```
//!
//! Whether it loses can depend on the state in which the production starts. So each call has its own tests,
//! and they are made to agree as far as the language allows:
//!
//! - A token that is barred in every call where it could come is barred in the others too.
//! - Where only tokens have been read since the call, the test moves up to where the call is made. If
//!   `name: CUBE` loses to `cube: CUBE '(' …` in just one state, `name` stays as it is:
//!
//! ```text
//! item: expr | cube                        item = !(CUBE "(") expr | cube
//! ```

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::automaton::{Action, Automaton, CallId, Site, StateId};
use super::bnf::{ERROR, ProductionId};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Symbol, TokenId, TokenSet};

/// A test looks at up to four tokens.
const MAX_PREFIX: usize = 3;

/// One production of one call.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Way<Callee> {
    pub production: ProductionId,
    /// For each symbol that is a rule.
    pub callees: Vec<Option<Callee>>,
    pub tests: Tests,
}

/// For a place and some tokens from there on, those that may not come after them.
pub type Tests = BTreeMap<(usize, Vec<TokenId>), TokenSet>;

pub struct Bars<'a> {
    automaton: &'a Automaton,
    /// Those that some input can take.
    pub ways: IdVec<CallId, Vec<Way<CallId>>>,
    /// Empty for a call that no input reaches.
    follow: IdVec<CallId, TokenSet>,
}

/// The tokens that could come at a place, and that are barred there in some call, and allowed in some.
#[derive(Default)]
struct Verdicts {
    barred: TokenSet,
    allowed: TokenSet,
}

impl<Callee> Way<Callee> {
    pub fn barred(&self, at: usize) -> TokenSet {
        self.tests
            .get(&(at, Vec::new()))
            .cloned()
            .unwrap_or_default()
    }

    pub fn set_barred(&mut self, at: usize, tokens: TokenSet) {
        match tokens.is_empty() {
            true => self.tests.remove(&(at, Vec::new())),
            false => self.tests.insert((at, Vec::new()), tokens),
        };
    }
}

impl<'a> Bars<'a> {
    pub fn new(automaton: &'a Automaton) -> Self {
        let ways = automaton.calls.map(|call| {
            let productions = automaton.bnf.of_rule[call.rule].iter();
            let real = productions
                .filter(|&&it| !automaton.bnf.symbols(it).contains(&Symbol::Token(ERROR)));
            real.map(|&it| way(automaton, call.state, it)).collect()
        });
        let mut bars = Self {
            automaton,
            ways,
            follow: IdVec::default(),
        };
        bars.find_follow();
        bars.move_tests_up();
        bars.find_follow();
        while bars.drop_dead_ways() {
            bars.find_follow();
        }
        bars.align();
        bars
    }

    /// The tokens that could come at a place, but for its own test.
    fn next(&self, call: CallId, production: ProductionId, at: usize) -> TokenSet {
        let rest = self.automaton.bnf.rest(production, at);
        match rest.is_nullable {
            true => TokenSet::union([&rest.first, &self.follow[call]]),
            false => rest.first.clone(),
        }
    }

    /// Whether a test leaves no token that the rest could start with.
    fn is_blocked(&self, way: &Way<CallId>) -> bool {
        way.tests.iter().any(|((at, prefix), barred)| {
            let rest = self.automaton.bnf.rest(way.production, *at);
            prefix.is_empty() && !rest.is_nullable && rest.first.difference(barred).is_empty()
        })
    }

    fn find_follow(&mut self) {
        self.follow = self.ways.map(|_| TokenSet::default());
        let root = CallId::new(0);
        self.follow[root].insert(TokenId::END);
        let mut is_reached = self.ways.map(|_| false);
        let mut left = BTreeSet::from([root]);
        while let Some(call) = left.pop_first() {
            for way in &self.ways[call] {
                if way.callees.iter().all(Option::is_none) || self.is_blocked(way) {
                    continue;
                }
                let mut after = self.follow[call].clone();
                for (at, callee) in way.callees.iter().enumerate().rev() {
                    let rest = self.automaton.bnf.rest(way.production, at + 1);
                    after = match rest.is_nullable {
                        true => TokenSet::union([&rest.first, &after]),
                        false => rest.first.clone(),
                    };
                    after = after.difference(&way.barred(at + 1));
                    if let Some(callee) = *callee
                        && self.follow[callee].add(&after)
                            | !std::mem::replace(&mut is_reached[callee], true)
                    {
                        left.insert(callee);
                    }
                }
            }
        }
    }

    /// For each place that has a test of one token in some call.
    fn verdicts(&self) -> BTreeMap<(ProductionId, usize), Verdicts> {
        let mut verdicts = BTreeMap::<_, Verdicts>::new();
        for way in self.ways.iter().flatten() {
            for (at, _) in way.tests.keys().filter(|(_, prefix)| prefix.is_empty()) {
                verdicts.entry((way.production, *at)).or_default();
            }
        }
        for (call, ways) in self
            .ways
            .entries()
            .filter(|&(call, _)| !self.follow[call].is_empty())
        {
            for way in ways {
                let places = (way.production, 0)..=(way.production, usize::MAX);
                for (&(_, at), verdicts) in verdicts.range_mut(places) {
                    let (next, barred) = (self.next(call, way.production, at), way.barred(at));
                    verdicts.barred.add(&next.intersection(&barred));
                    verdicts.allowed.add(&next.difference(&barred));
                }
            }
        }
        verdicts
    }

    fn move_tests_up(&mut self) {
        let automaton = self.automaton;
        let verdicts = self.verdicts();
        let mut moves = BTreeMap::<_, Vec<Site>>::new();
        for (call, ways) in self.ways.entries() {
            for way in ways {
                let symbols = automaton.bnf.symbols(way.production);
                for (&(at, _), barred) in &way.tests {
                    let token = |symbol: &Symbol| match *symbol {
                        Symbol::Token(token) => Some(token),
                        Symbol::Rule(_) => None,
                    };
                    let prefix: Option<Vec<_>> = symbols[..at].iter().map(token).collect();
                    let Some(prefix) = prefix.filter(|_| at <= MAX_PREFIX) else {
                        break;
                    };
                    let production = way.production;
                    for token in barred
                        .intersection(&verdicts[&(production, at)].allowed)
                        .iter()
                    {
                        let key = (automaton.calls[call].state, prefix.clone(), token);
                        moves.entry(key).or_default().push(Site {
                            call,
                            production,
                            at,
                        });
                    }
                    // A test further on is behind a token that is never shifted.
                    if matches!(symbols.get(at), Some(Symbol::Token(_))) {
                        break;
                    }
                }
            }
        }
        for ((state, prefix, token), losers) in moves {
            let winning = self.winning_calls(state, &prefix, token, losers[0].production);
            let mut left = Vec::new();
            for loser in losers.iter().filter(|it| !winning.contains(&it.call)) {
                let way = self.way_at(loser).expect("the test is in this way");
                way.set_barred(
                    loser.at,
                    way.barred(loser.at).difference(&TokenSet::of(token)),
                );
                left.push(loser.call);
            }
            let mut seen: HashSet<_> = left.iter().copied().collect();
            while let Some(call) = left.pop() {
                for site in &automaton.calls[call].callers {
                    if site.at == 0 && !winning.contains(&site.call) {
                        left.extend(seen.insert(site.call).then_some(site.call));
                    } else if let Some(way) = self.way_at(site) {
                        way.tests
                            .entry((site.at, prefix.clone()))
                            .or_default()
                            .insert(token);
                    }
                }
            }
        }
    }

    fn way_at(&mut self, site: &Site) -> Option<&mut Way<CallId>> {
        let ways = &mut self.ways[site.call];
        let at = ways.binary_search_by_key(&site.production, |way| way.production);
        Some(&mut ways[at.ok()?])
    }

    /// The calls of a state that the parser may be in, once it has read `prefix` and acted on `token`.
    /// `loser` starts with that prefix.
    fn winning_calls(
        &self,
        start: StateId,
        prefix: &[TokenId],
        token: TokenId,
        loser: ProductionId,
    ) -> HashSet<CallId> {
        let Automaton { bnf, states, calls } = self.automaton;
        let state = self.automaton.path(start, loser).nth(prefix.len());
        let state = &states[state.expect("the production has the prefix")];
        let action = state.action(token);
        let goes_on = match action {
            Action::Reduce(production) => bnf.symbols(production).is_empty(),
            action => action != Action::Error,
        };
        let wins = |&(production, at): &(ProductionId, usize)| match bnf.symbols(production).get(at)
        {
            None => action == Action::Reduce(production),
            Some(&Symbol::Token(next)) => next == token && matches!(action, Action::Shift(_)),
            Some(Symbol::Rule(_)) => {
                let rest = bnf.rest(production, at);
                at > 0 && goes_on && (rest.is_nullable || rest.first.contains(token))
            }
        };
        let items: Vec<_> = match prefix.len() {
            0 => {
                let productions = state
                    .calls()
                    .flat_map(|call| &bnf.of_rule[calls[call].rule]);
                productions.map(|&production| (production, 0)).collect()
            }
            length => state
                .kernel
                .iter()
                .copied()
                .filter(|&(_, at)| at == length)
                .collect(),
        };
        let call_of = |(production, _)| states[start].call(bnf.productions[production].rule);
        let mut left: Vec<_> = items.into_iter().filter(wins).map(call_of).collect();
        // The winner may also lie in a rule that starts inside the prefix.
        let on_the_way = self
            .automaton
            .path(start, loser)
            .zip(prefix)
            .enumerate()
            .skip(1);
        for (length, (state, &next)) in on_the_way {
            let calls_on = |&(production, at): &(ProductionId, usize)| {
                at == length
                    && matches!(bnf.symbols(production).get(at), Some(Symbol::Rule(_)))
                    && bnf.rest(production, at).first.contains(next)
            };
            left.extend(
                states[state]
                    .kernel
                    .iter()
                    .copied()
                    .filter(calls_on)
                    .map(call_of),
            );
        }
        // No rule calls the start, so its test has no place further up.
        if start == StateId::new(0) {
            left.extend(
                self.ways[CallId::new(0)]
                    .iter()
                    .flat_map(|way| way.callees[0]),
            );
        }
        let mut winning = HashSet::new();
        while let Some(call) = left.pop() {
            if winning.insert(call) {
                let callers = calls[call].callers.iter().filter(|site| site.at == 0);
                left.extend(callers.map(|site| site.call));
            }
        }
        winning
    }

    /// Drops the ways that are blocked, that nothing may follow, or that have no sentence. Tells whether there were any.
    fn drop_dead_ways(&mut self) -> bool {
        let mut has_sentence = self.ways.map(|_| false);
        let is_alive = |call: CallId, way: &Way<CallId>, has_sentence: &IdVec<CallId, bool>| {
            let can_end = !self.follow[call]
                .difference(&way.barred(way.callees.len()))
                .is_empty();
            can_end
                && way.callees.iter().flatten().all(|&it| has_sentence[it])
                && !self.is_blocked(way)
        };
        let mut left: Vec<_> = self.ways.ids().collect();
        while let Some(call) = left.pop() {
            if !has_sentence[call]
                && self.ways[call]
                    .iter()
                    .any(|way| is_alive(call, way, &has_sentence))
            {
                has_sentence[call] = true;
                left.extend(
                    self.automaton.calls[call]
                        .callers
                        .iter()
                        .map(|site| site.call),
                );
            }
        }
        let all = self
            .ways
            .entries()
            .flat_map(|(call, ways)| ways.iter().map(move |way| (call, way)));
        let kept: Vec<_> = all
            .map(|(call, way)| is_alive(call, way, &has_sentence))
            .collect();
        let mut verdicts = kept.iter();
        for ways in self.ways.iter_mut() {
            ways.retain(|_| verdicts.next() == Some(&true));
        }
        kept.contains(&false)
    }

    /// Leaves a difference between the tests of two calls only for a token that makes one.
    fn align(&mut self) {
        let verdicts = self.verdicts();
        for way in self.ways.iter_mut().flatten() {
            let places = (way.production, 0)..=(way.production, usize::MAX);
            for (&(_, at), Verdicts { barred, allowed }) in verdicts.range(places) {
                let own = barred.intersection(&way.barred(at));
                way.set_barred(at, TokenSet::union([&own, &barred.difference(allowed)]));
            }
        }
    }
}

fn way(automaton: &Automaton, start: StateId, production: ProductionId) -> Way<CallId> {
    let mut way = Way {
        production,
        callees: Vec::new(),
        tests: Tests::new(),
    };
    for (at, state) in automaton.path(start, production).enumerate() {
        let state = &automaton.states[state];
        match automaton.bnf.symbols(production).get(at) {
            Some(&Symbol::Rule(rule)) => way.callees.push(Some(state.call(rule))),
            Some(&Symbol::Token(token)) => {
                way.callees.push(None);
                if state.unshifted.contains(token) {
                    way.set_barred(at, TokenSet::of(token));
                }
            }
            None => way.set_barred(at, state.barred(production).clone()),
        }
    }
    way
}
