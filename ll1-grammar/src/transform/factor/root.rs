//! The state that a rule starts with. It is the only place where a rule forks.
//!
//! For most tokens all productions are factored together. For a forked token they are cut into runs of
//! neighbours, the *ways*, each of which is factored by itself. With `"("` forked and a cut before the
//! third production:
//!
//! ```text
//! atom = "(" ")" | "(" expr ")" | "(" type ")" atom | NAME
//!        \______ way 0 _______/   \______ way 1 _______/
//!
//! atom:   "(" => fork { way 0, way 1 }       NAME => …
//! ```
//!
//! The ways keep the order written, so the first way that parses holds the first tree.

use super::condition::Condition;
use super::flags::Guarded;
use super::position::Position;
use super::reading::{Reading, Source, Start, have_tests, highest_level};
use super::root_state;
use super::rule::{Attempt, Factoring};
use super::summary::Trail;
use crate::base::ids::Id;
use crate::grammar::{Origin, Step, TokenId, TokenSet};
use crate::transform::{Branch, Op, State, StateId};

struct Way {
    /// Alive for forked tokens only, and for the end of the rule.
    readings: Vec<Reading>,
    /// The tokens for which it is one of the fork's ways.
    on: TokenSet,
}

impl Factoring<'_> {
    /// A reading for each production whose index `is_wanted` accepts.
    pub fn start(&self, is_wanted: impl Fn(usize) -> bool) -> Position {
        let context = self.context;
        let rule = &context.grammar.rules[self.rule];
        let body = |index| {
            let (steps, condition) = context.production(self.rule, index, Condition::ALWAYS);
            (steps.collect::<Vec<_>>(), condition)
        };
        let bodies = match rule.origin {
            Origin::List(empty, rest) => {
                vec![(
                    vec![Step::call(rest, rule.span), Step::Reduce(empty)],
                    Condition::ALWAYS,
                )]
            }
            _ => (0..rule.productions.len()).map(body).collect::<Vec<_>>(),
        };
        let mut readings = Vec::new();
        for (index, (steps, condition)) in bodies
            .into_iter()
            .enumerate()
            .filter(|&(index, (_, condition))| is_wanted(index) && condition != Condition::NEVER)
        {
            let mut reading = Reading {
                steps,
                condition,
                held: 0,
                values: (0..rule.inputs.len()).collect(),
                starts: Vec::from_iter((rule.origin == Origin::Tail).then_some(Start::Borrowed)),
                ahead: TokenSet::default(),
                yielded: TokenSet::default(),
                level: context.levels.level(self.rule, index),
                label: rule.label,
                source: Source(index),
            };
            reading.ahead = context.ahead(&reading);
            readings.push(reading);
        }
        context.apply_priorities(&mut readings);
        Position {
            readings,
            values: rule.inputs.clone(),
            starts: 0,
            checked_level: None,
            known: context.flags.as_ref().map_or(Condition::ALWAYS, |it| {
                it.at_start(context.grammar, self.rule)
            }),
        }
    }

    pub fn root(&mut self, start: Position) -> Attempt<State> {
        match self.context.concessions[self.rule].forked.is_empty() {
            true => self.root_without_forks(start),
            false => self.root_with_forks(start),
        }
    }

    fn root_without_forks(&mut self, start: Position) -> Attempt<State> {
        let first_new = StateId::new(self.states.len());
        let root = self.state_of_one_branch(start)?;
        self.finish_choices()?;
        // On scratch states, a call of another rule may have the id that the first new state would have had.
        if self.states.len() == first_new.index() || root.branches[0].ops != [Op::call(first_new)] {
            return Ok(root);
        }
        // It starts with a choice. That is the root then, also for the loops that come back to it.
        let ops = self
            .states
            .iter_mut()
            .skip(first_new.index())
            .flat_map(State::ops_mut);
        for op in ops.filter(|op| op.callee() == Some(first_new)) {
            *op = Op::call(root_state(self.rule));
        }
        Ok(self.states[first_new].clone())
    }

    fn state_of_one_branch(&mut self, position: Position) -> Attempt<State> {
        let mut state = self.state(&position);
        state
            .branches
            .push(self.branch(position, Trail::default())?);
        Ok(state)
    }

    fn root_with_forks(&mut self, mut start: Position) -> Attempt<State> {
        let concessions = &self.context.concessions[self.rule];
        if concessions.forked.contains(TokenId::END) {
            // Of several productions that can be empty, the first always wins.
            let mut ended = TokenSet::default();
            for reading in &mut start.readings {
                reading.ahead = reading.ahead.difference(&ended);
                ended.add(&reading.ahead.intersection(&self.context.ends));
            }
        }
        let forked = concessions.forked.difference(&TokenSet::of(TokenId::END));
        let mut root = self.state(&start);

        let others = narrowed(&start.readings, |ahead| ahead.difference(&forked));
        let mut classes = self.split(&start.with(others), Trail::default())?;
        root.is_exact = have_tests(classes.iter().flatten());
        let mut branches = Vec::new();
        for class in &classes {
            branches.push(self.chosen(start.past_tests(class.clone()), Trail::default())?);
        }
        branches.extend(self.forks(&start, &forked)?);
        root.branches = self.guard(&root, start.known, branches);

        // A forked token extends an empty match too, unless the fork has a way that ends before it.
        let taken = forked.difference(&concessions.may_end_before);
        let takers = narrowed(&start.readings, |ahead| ahead.intersection(&taken));
        classes.extend(takers.into_iter().map(|reading| vec![reading]));
        self.record_endings(&classes, &start, Trail::default());
        self.finish_choices()?;
        Ok(root)
    }

    /// A branch for each set of ways that some forked tokens leave alive.
    fn forks(&mut self, start: &Position, forked: &TokenSet) -> Attempt<Vec<Guarded>> {
        let ways = self.ways(start, forked);
        let mut states = Vec::new();
        for way in &ways {
            let state = self.state_of_one_branch(start.with(way.readings.clone()))?;
            states.push(self.states.push(state));
        }
        let sets: Vec<_> = ways.iter().map(|way| &way.on).collect();
        let mut branches = Vec::new();
        for (alive, on) in self.context.partition(&sets) {
            let callee = match alive[..] {
                [only] => states[only],
                _ => {
                    let call = |&way: &usize| Branch::new(on.clone(), vec![Op::call(states[way])]);
                    self.states.push(
                        self.state(start)
                            .fork(alive.iter().map(call).collect::<Vec<_>>()),
                    )
                }
            };
            let readings = alive.iter().flat_map(|&way| &ways[way].readings);
            let readings: Vec<_> = readings.cloned().collect();
            let branch = Branch {
                on,
                level: highest_level(&readings),
                ops: vec![Op::call(callee)],
            };
            branches.push(Guarded { branch, readings });
        }
        Ok(branches)
    }

    fn ways(&self, start: &Position, forked: &TokenSet) -> Vec<Way> {
        let concessions = &self.context.concessions[self.rule];
        let forked_or_end = TokenSet::union([forked, &self.context.ends]);
        let mut all = narrowed(&start.readings, |ahead| ahead.intersection(&forked_or_end));
        all.sort_by_key(|reading| reading.source.0);
        let mut ways = Vec::new();
        for readings in all.chunk_by(|a, b| concessions.are_one_way(a.source.0, b.source.0)) {
            let ahead = TokenSet::union(readings.iter().map(|reading| &reading.ahead));
            let mut on = ahead.intersection(forked);
            on.add(
                &self
                    .context
                    .ends_before(&ahead, &concessions.may_end_before),
            );
            ways.extend((!on.is_empty()).then(|| Way {
                readings: readings.to_vec(),
                on,
            }));
        }
        ways
    }
}

/// Those of the readings that are still alive for something, when `narrow` has had their tokens.
fn narrowed(readings: &[Reading], narrow: impl Fn(&TokenSet) -> TokenSet) -> Vec<Reading> {
    let all = readings.iter().map(|reading| Reading {
        ahead: narrow(&reading.ahead),
        ..reading.clone()
    });
    all.filter(|reading| !reading.ahead.is_empty()).collect()
}
