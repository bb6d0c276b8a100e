//! Short inputs that lead into each conflict, on each of its sides. The import is tried on them.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use super::automaton::{Automaton, CallId, Site};
use super::bars::Bars;
use super::bnf::{Bnf, LONG, ProductionId};
use crate::base::ids::Id;
use crate::base::limits;
use crate::grammar::{RuleId, Symbol, TokenId};

/// Each with the production that has a side of the conflict. The shortest come first.
pub fn inputs(automaton: &Automaton, bars: &Bars<'_>) -> Vec<(Vec<TokenId>, ProductionId)> {
    let finder = Finder::new(automaton, bars);
    let mut tried = HashSet::new();
    let mut inputs = BTreeSet::new();
    for &call in &finder.order {
        let own = &automaton.calls[call];
        for &production in &automaton.bnf.of_rule[own.rule] {
            for (at, state) in automaton.path(own.state, production).enumerate() {
                for token in automaton.states[state].contested.iter() {
                    let site = Site {
                        call,
                        production,
                        at,
                    };
                    if inputs.len() < limits::TRIALS
                        && !tried.contains(&(state, production, at, token))
                        && let Some(mut input) = finder.through(site, token)
                    {
                        tried.insert((state, production, at, token));
                        input.retain(|&it| it != TokenId::END);
                        inputs.extend((input.len() < LONG).then_some((
                            input.len(),
                            input,
                            production,
                        )));
                    }
                }
            }
        }
    }
    inputs
        .into_iter()
        .map(|(_, input, production)| (input, production))
        .collect()
}

struct Finder<'a> {
    automaton: &'a Automaton,
    bnf: &'a Bnf,
    /// The calls that some input reaches, from the start outwards.
    order: Vec<CallId>,
    /// Where each is first made.
    parents: HashMap<CallId, Site>,
}

impl<'a> Finder<'a> {
    fn new(automaton: &'a Automaton, bars: &Bars<'_>) -> Self {
        let mut order = vec![CallId::new(0)];
        let mut parents = HashMap::new();
        let mut done = 0;
        while let Some(&call) = order.get(done) {
            done += 1;
            for way in &bars.ways[call] {
                let production = way.production;
                for (at, callee) in way.callees.iter().enumerate() {
                    if let Some(callee) = callee.filter(|it| !parents.contains_key(it)) {
                        parents.insert(
                            callee,
                            Site {
                                call,
                                production,
                                at,
                            },
                        );
                        order.push(callee);
                    }
                }
            }
        }
        let bnf = &automaton.bnf;
        Self {
            automaton,
            bnf,
            order,
            parents,
        }
    }

    /// A sentence in which `token` comes next at this place.
    fn through(&self, site: Site, token: TokenId) -> Option<Vec<TokenId>> {
        // Calls end, with nothing more read, until one can take the token.
        let mut left = VecDeque::from([(site, site.at, self.before(site)?)]);
        let mut seen = HashSet::new();
        while let Some((site, next, mut input)) = left.pop_front() {
            let rest = self.bnf.rest(site.production, next);
            if rest.first.contains(token) {
                input.extend(self.starting(site.production, next, token, &mut HashSet::new())?);
                return self.enclosed(site.call, input);
            } else if rest.is_nullable && seen.insert(site.call) {
                for &caller in &self.automaton.calls[site.call].callers {
                    let rest = self.bnf.rest(caller.production, caller.at + 1);
                    let is_reached =
                        caller.call == self.order[0] || self.parents.contains_key(&caller.call);
                    if is_reached && (rest.is_nullable || rest.first.contains(token)) {
                        left.push_back((
                            caller,
                            caller.at + 1,
                            [self.before(caller)?, input.clone()].concat(),
                        ));
                    }
                }
            }
        }
        None
    }

    fn before(&self, site: Site) -> Option<Vec<TokenId>> {
        self.bnf
            .sentence(&self.bnf.symbols(site.production)[..site.at])
    }

    /// A whole sentence in which a call matches these tokens.
    fn enclosed(&self, mut call: CallId, mut input: Vec<TokenId>) -> Option<Vec<TokenId>> {
        while let Some(&site) = self.parents.get(&call) {
            let after = self
                .bnf
                .sentence(&self.bnf.symbols(site.production)[site.at + 1..])?;
            input = [self.before(site)?, input, after].concat();
            call = site.call;
        }
        Some(input)
    }

    /// A match of the rest of a production that starts with `token`.
    fn starting(
        &self,
        production: ProductionId,
        from: usize,
        token: TokenId,
        seen: &mut HashSet<RuleId>,
    ) -> Option<Vec<TokenId>> {
        let symbols = self.bnf.symbols(production);
        for at in (from..symbols.len())
            .take_while(|&at| self.bnf.rest(production, at).first.contains(token))
        {
            let start = match symbols[at] {
                Symbol::Token(_) => Some(vec![token]),
                Symbol::Rule(rule) if seen.len() < LONG && seen.insert(rule) => {
                    let mut productions = self.bnf.of_rule[rule].iter();
                    productions.find_map(|&inner| self.starting(inner, 0, token, seen))
                }
                Symbol::Rule(_) => None,
            };
            match start {
                Some(start) => {
                    return Some([start, self.bnf.sentence(&symbols[at + 1..])?].concat());
                }
                None if !self.bnf.sentence(&symbols[at..=at])?.is_empty() => break,
                None => {}
            }
        }
        None
    }
}
