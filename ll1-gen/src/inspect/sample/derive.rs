//! Draws the tokens of a sentence from the rules as written.
//!
//! While some alternative has not been shown, a derivation is *steered*: each rule takes an alternative
//! that is new, or else the one that leads to a new one with the fewest tokens. Where nothing new is in
//! reach it stays short, so that each sentence is about what it adds. After that, choices are random.
//!
//! ```text
//! list = item*;  item = "a" | "(" list ")" | "b" "c";
//! a ( b c )      steered: all three items
//! ( ) a a        random
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::random::Random;
use crate::analysis::Shortest;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, Production, RuleId, Symbol, TokenId};

/// An alternative that is the first new one of this many refused sentences is given up on.
const MAX_REFUSALS: u8 = 8;
/// How many steps one derivation may spend on keeping its distances up to date.
const STEERING_WORK: usize = 200_000;

/// A rule, and the index of one of its productions.
type Choice = (RuleId, usize);

pub struct Deriver<'a> {
    grammar: &'a Grammar,
    pub shortest: Shortest,
    /// The tokens that leave nothing to see.
    is_blank: IdVec<TokenId, bool>,
    alternatives: IdVec<RuleId, Vec<Alternative>>,
    /// For each rule, the productions that name it.
    callers: IdVec<RuleId, Vec<Choice>>,
    /// For each rule, the fewest tokens beyond its shortest sentence with which it shows something new.
    distances: IdVec<RuleId, Option<usize>>,
}

struct Alternative {
    /// How many tokens it has beyond the rule's shortest sentence, unless it has no sentence.
    cost: Option<usize>,
    is_new: bool,
    refusals: u8,
}

#[derive(Default)]
pub struct Derivation {
    pub tokens: Vec<TokenId>,
    /// The alternatives that no earlier sentence has.
    new: Vec<Choice>,
}

impl Derivation {
    pub fn is_new(&self) -> bool {
        !self.new.is_empty()
    }
}

impl<'a> Deriver<'a> {
    pub fn new(grammar: &'a Grammar, is_blank: IdVec<TokenId, bool>) -> Self {
        let shortest = Shortest::new(grammar);
        let mut callers = grammar.rules.map(|_| Vec::new());
        let mut alternatives = IdVec::default();
        for (id, rule) in grammar.rules.entries() {
            let least = shortest.length(Symbol::Rule(id));
            let alternative = |(index, production): (usize, &Production)| {
                production
                    .rules()
                    .for_each(|callee| callers[callee].push((id, index)));
                let length = shortest.total_length(production.symbols());
                Alternative {
                    cost: length
                        .zip(least)
                        .map(|(length, least)| (length - least) as usize),
                    // That a repetition or an option can be empty goes without showing.
                    is_new: rule.is_named() || production.symbols().next().is_some(),
                    refusals: 0,
                }
            };
            alternatives.push(
                rule.productions
                    .iter()
                    .enumerate()
                    .map(alternative)
                    .collect(),
            );
        }
        let mut deriver = Self {
            grammar,
            shortest,
            is_blank,
            alternatives,
            callers,
            distances: IdVec::default(),
        };
        deriver.measure();
        deriver
    }

    /// Whether a sentence of this size can show an alternative that none has.
    pub fn has_news(&self, size: usize) -> bool {
        self.distances[self.grammar.entries[0]].is_some_and(|distance| distance <= size)
    }

    /// A sentence of up to `size` tokens more than the shortest. It is steered until it has `appetite`
    /// new alternatives, and is random if that is 0.
    ///
    /// Each symbol on the stack has a share of the tokens to spare, and hands on what it leaves.
    pub fn derive(&mut self, size: usize, appetite: usize, random: &mut Random) -> Derivation {
        let mut derivation = Derivation::default();
        let mut stack = vec![(Symbol::Rule(self.grammar.entries[0]), size)];
        let mut spare = 0;
        // Cycles and empty rules spend no tokens, so expansions are counted too.
        let mut expansions = 1000 + 100 * size;
        let mut work = 0;
        while let Some((symbol, share)) = stack.pop() {
            spare += share;
            let (Symbol::Rule(rule), 1..) = (symbol, expansions) else {
                let tokens = self.shortest.sentence(self.grammar, [symbol].into_iter());
                derivation.tokens.extend(tokens);
                continue;
            };
            expansions -= 1;
            let is_steered = derivation.new.len() < appetite;
            let steered = is_steered
                .then(|| self.steer(rule, spare, random))
                .flatten();
            let allowed = if appetite == 0 { spare } else { 0 };
            let index = steered.unwrap_or_else(|| self.draw(rule, allowed, random));

            let alternative = &mut self.alternatives[rule][index];
            spare -= alternative
                .cost
                .expect("an alternative that is chosen has a sentence");
            if std::mem::take(&mut alternative.is_new) {
                derivation.new.push((rule, index));
                if is_steered && work < STEERING_WORK {
                    work += self.measure();
                }
            }
            let production = &self.grammar.rules[rule].productions[index];
            stack.extend(self.share_out(production, &mut spare, is_steered, random));
        }
        // Only a sentence that is printed counts.
        self.set_new(&derivation, true);
        derivation
    }

    pub fn accept(&mut self, derivation: &Derivation) {
        self.set_new(derivation, false);
    }

    /// Precedence, `greedy` or the lexer may rule out an alternative that the rules allow. Returns the
    /// steps that this took.
    pub fn blame(&mut self, derivation: &Derivation) -> usize {
        let Some(&(rule, index)) = derivation.new.first() else {
            return 0;
        };
        let alternative = &mut self.alternatives[rule][index];
        alternative.refusals += 1;
        alternative.is_new = alternative.refusals < MAX_REFUSALS;
        self.measure()
    }

    /// Whether these tokens leave nothing to see.
    pub fn is_blank(&self, tokens: &[TokenId]) -> bool {
        tokens.iter().all(|&token| self.is_blank[token])
    }

    fn set_new(&mut self, derivation: &Derivation, is_new: bool) {
        for &(rule, index) in &derivation.new {
            self.alternatives[rule][index].is_new = is_new;
        }
        if derivation.is_new() {
            self.measure();
        }
    }

    /// Dijkstra's algorithm, from the new alternatives up to their callers. Returns its steps.
    fn measure(&mut self) -> usize {
        let mut queue = BinaryHeap::new();
        for (rule, alternatives) in self.alternatives.entries() {
            let new = alternatives.iter().filter(|alternative| alternative.is_new);
            queue.extend(new.filter_map(|new| Some(Reverse((new.cost?, rule)))));
        }
        self.distances = self.alternatives.map(|_| None);
        let mut steps = self.distances.len();
        while let Some(Reverse((distance, rule))) = queue.pop() {
            steps += 1;
            if self.distances[rule].is_none() {
                self.distances[rule] = Some(distance);
                queue.extend(self.callers[rule].iter().filter_map(|&(caller, index)| {
                    Some(Reverse((
                        distance + self.alternatives[caller][index].cost?,
                        caller,
                    )))
                }));
            }
        }
        steps
    }

    /// The best production on the way to something new, if `spare` tokens reach that. Those with
    /// something to see come first, so that no sentence is blank without need.
    fn steer(&self, rule: RuleId, spare: usize, random: &mut Random) -> Option<usize> {
        let productions = self.grammar.rules[rule].productions.iter();
        let ranked = productions.zip(&self.alternatives[rule]).enumerate();
        let ranked = ranked.filter_map(|(index, (production, alternative))| {
            let beyond = match alternative.is_new {
                true => 0,
                false => self.nearest(production)?.0,
            };
            let distance =
                Some(alternative.cost? + beyond).filter(|&distance| distance <= spare)?;
            let rank = (
                self.shows_nothing(production),
                !alternative.is_new,
                distance,
            );
            Some((rank, random.below(usize::MAX), index))
        });
        ranked.min().map(|(.., index)| index)
    }

    /// A random production that `spare` tokens allow. With many to spare, those that can grow are more
    /// likely.
    fn draw(&self, rule: RuleId, spare: usize, random: &mut Random) -> usize {
        let mut choice = 0;
        let mut total = 0;
        for (index, production) in self.grammar.rules[rule].productions.iter().enumerate() {
            if self.alternatives[rule][index]
                .cost
                .is_none_or(|cost| cost > spare)
            {
                continue;
            }
            let weight = match production.rules().next() {
                _ if self.shows_nothing(production) => 1,
                Some(_) => 2 + spare,
                None => 3,
            };
            total += weight;
            if random.below(total) < weight {
                choice = index;
            }
        }
        choice
    }

    /// The symbols, the last first, each with its share of the spare tokens. If steered, the rule that
    /// is nearest to something new gets enough for that.
    fn share_out(
        &self,
        production: &Production,
        spare: &mut usize,
        is_steered: bool,
        random: &mut Random,
    ) -> Vec<(Symbol, usize)> {
        let mut promise = self
            .nearest(production)
            .filter(|&(distance, _)| is_steered && distance <= *spare);
        *spare -= promise.map_or(0, |(distance, _)| distance);
        let mut rules = production.rules().count();
        let share = |symbol| {
            let Symbol::Rule(rule) = symbol else {
                return (symbol, 0);
            };
            let share = match rules {
                1 => *spare,
                _ => random.below(2 * *spare / rules + 1),
            };
            *spare -= share;
            rules -= 1;
            let promised = promise.take_if(|&mut (_, nearest)| nearest == rule);
            (symbol, share + promised.map_or(0, |(distance, _)| distance))
        };
        production.symbols().rev().map(share).collect()
    }

    /// The rule in a production that is nearest to something new, with its distance.
    fn nearest(&self, production: &Production) -> Option<(usize, RuleId)> {
        production
            .rules()
            .filter_map(|rule| Some((self.distances[rule]?, rule)))
            .min()
    }

    fn shows_nothing(&self, production: &Production) -> bool {
        production
            .symbols()
            .all(|symbol| matches!(symbol, Symbol::Token(token) if self.is_blank[token]))
    }
}
