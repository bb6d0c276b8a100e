//! Combines patterns as automata, and spells the result as a pattern again.
//!
//! That is how ll1 gets what it has no operator for. `[a-c]+ - "b"` is a walk through both automata at
//! once, which accepts where only the first does. Then its states are taken out one by one, and each
//! way through one becomes an edge with a pattern on it, until a single edge is left: `[ac][a-c]*|b[a-c]+`.

use std::collections::{BTreeMap, HashMap};

use regex_syntax::hir::ClassUnicode;

use super::nfa::{Nfa, Stop, Threads};
use crate::base::limits;
use crate::import::model::{Chars, Expr, Times};

/// The work would pass a limit.
pub struct TooLarge;

/// State 0 is the start.
pub struct Dfa {
    /// The characters that the patterns treat alike.
    letters: Vec<Chars>,
    /// For each state, where each letter leads, and then where the end of the input does.
    rows: Vec<Vec<usize>>,
    accepts: Vec<bool>,
}

impl Dfa {
    /// It accepts a text if `accepts` does, given which of the patterns match it.
    pub fn new<const N: usize>(
        patterns: [(&Nfa, Stop); N],
        accepts: impl Fn([bool; N]) -> bool,
    ) -> Result<Self, TooLarge> {
        let letters = letters(patterns.iter().flat_map(|(nfa, _)| nfa.sets()));
        let symbols: Vec<_> = letters
            .iter()
            .map(|it| it.iter().next())
            .chain([None])
            .collect();
        let mut states = vec![patterns.map(|(nfa, _)| nfa.start())];
        let mut numbers = HashMap::from([(states[0].clone(), 0)]);
        let mut rows = Vec::new();
        while let Some(state) = states.get(rows.len()).cloned() {
            if states.len() * symbols.len() > limits::IMPORTED_DFA_CELLS {
                return Err(TooLarge);
            }
            let target = |&symbol: &Option<char>| {
                let next: [Threads; N] = std::array::from_fn(|at| {
                    let (nfa, stop) = patterns[at];
                    nfa.step(&state[at], symbol, stop)
                });
                *numbers.entry(next).or_insert_with_key(|next| {
                    states.push(next.clone());
                    states.len() - 1
                })
            };
            rows.push(symbols.iter().map(target).collect());
        }
        let accepts = states
            .iter()
            .map(|state| accepts(state.each_ref().map(Threads::is_match)));
        Ok(Self {
            letters,
            rows,
            accepts: accepts.collect(),
        })
    }

    pub fn is_empty(&self) -> bool {
        !self.accepts.contains(&true)
    }

    pub fn pattern(&self) -> Result<Expr, TooLarge> {
        let classes = self.classes();
        let count = classes.iter().max().map_or(0, |last| last + 1);
        if count > limits::SPELLED_STATES {
            return Err(TooLarge);
        }
        let (start, end) = (count, count + 1);
        let mut edges = Edges::default();
        edges.add(start, classes[0], Expr::EMPTY);
        for class in 0..count {
            let state = classes
                .iter()
                .position(|&it| it == class)
                .expect("no class is empty");
            let (at_end, by_letter) = self.rows[state].split_last().expect("a row has the end");
            for (letter, &target) in self.letters.iter().zip(by_letter) {
                edges.add(class, classes[target], Expr::Chars(letter.clone()));
            }
            // Nothing is read after the end.
            if self.accepts[state] {
                edges.add(class, end, Expr::EMPTY);
            } else if self.accepts[*at_end] {
                edges.add(class, end, Expr::End);
            }
        }
        let mut left: Vec<_> = (0..count).collect();
        while let Some(at) = (0..left.len()).min_by_key(|&at| edges.cost(left[at])) {
            edges.take_out(left.swap_remove(at))?;
        }
        Ok(edges.0.remove(&(start, end)).unwrap_or(Expr::NOTHING))
    }

    /// Numbers the states so that those which accept the same texts are equal (Moore's algorithm).
    fn classes(&self) -> Vec<usize> {
        let mut classes = vec![0; self.rows.len()];
        loop {
            let mut numbers = HashMap::new();
            let number = |(row, accepts): (&Vec<usize>, &bool)| {
                let targets: Vec<usize> = row.iter().map(|&target| classes[target]).collect();
                let next = numbers.len();
                *numbers.entry((*accepts, targets)).or_insert(next)
            };
            let finer: Vec<_> = self.rows.iter().zip(&self.accepts).map(number).collect();
            if finer == classes {
                return classes;
            }
            classes = finer;
        }
    }
}

/// The coarsest sets that each lie inside or outside each of these.
fn letters<'a>(sets: impl Iterator<Item = &'a Chars>) -> Vec<Chars> {
    let mut letters = vec![Chars::any().class().clone()];
    let mut seen = Vec::new();
    for set in sets {
        if seen.contains(&set) {
            continue;
        }
        seen.push(set);
        let halves = |mut inside: ClassUnicode| {
            let mut outside = inside.clone();
            inside.intersect(set.class());
            outside.difference(set.class());
            [inside, outside]
        };
        letters = letters.into_iter().flat_map(halves).collect();
        letters.retain(|letter| !letter.ranges().is_empty());
    }
    letters.into_iter().map(Chars::of).collect()
}

/// What is read between two states.
#[derive(Default)]
struct Edges(BTreeMap<(usize, usize), Expr>);

impl Edges {
    fn add(&mut self, from: usize, to: usize, pattern: Expr) {
        let all = match (self.0.remove(&(from, to)), pattern) {
            (None, new) => new,
            (Some(Expr::Chars(old)), Expr::Chars(new)) => {
                Expr::Chars(Chars::of(Chars::union([old, new]).class().clone()))
            }
            (Some(empty), other) | (Some(other), empty) if empty == Expr::EMPTY => {
                other.repeated(Times::AtMostOnce)
            }
            (Some(old), new) => Expr::choice([old, new]),
        };
        self.0.insert((from, to), all);
    }

    /// How much text taking out a state would copy.
    fn cost(&self, state: usize) -> usize {
        let sum = |is_wanted: &dyn Fn(usize, usize) -> bool| {
            let edges = self
                .0
                .iter()
                .filter(|((from, to), _)| is_wanted(*from, *to));
            edges.fold((0, 0), |(count, size), (_, edge)| {
                (count + 1, size + edge.walk().count())
            })
        };
        let (ways_in, size_in) = sum(&|from, to| to == state && from != state);
        let (ways_out, size_out) = sum(&|from, to| from == state && to != state);
        let (_, size_round) = sum(&|from, to| from == state && to == state);
        size_in * ways_out + size_out * ways_in + size_round * ways_in * ways_out
    }

    fn take_out(&mut self, state: usize) -> Result<(), TooLarge> {
        let round = self.0.remove(&(state, state));
        let round = round.map_or(Expr::EMPTY, |it| it.repeated(Times::Any));
        let (ways_in, rest): (Vec<_>, Vec<_>) = std::mem::take(&mut self.0)
            .into_iter()
            .partition(|((_, to), _)| *to == state);
        let (ways_out, rest): (Vec<_>, Vec<_>) =
            rest.into_iter().partition(|((from, _), _)| *from == state);
        self.0.extend(rest);
        for ((from, _), before) in &ways_in {
            for ((_, to), after) in &ways_out {
                self.add(
                    *from,
                    *to,
                    Expr::sequence([before, &round, after].map(Expr::clone)),
                );
            }
        }
        let size: usize = self.0.values().map(|edge| edge.walk().count()).sum();
        if size > limits::SPELLED_SIZE {
            Err(TooLarge)
        } else {
            Ok(())
        }
    }
}
