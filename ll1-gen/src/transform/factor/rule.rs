//! Factors one rule. All its readings advance together for as long as they agree. Where the next token
//! tells them apart there is a state, named by the readings, so that one met again is a loop.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use ll1_runtime::encoding::MAX_HELD;

use super::outline::{Call, Doubt, Ending, Event, Outline, Stuck, Trail};
use super::reading::{Mark, Reading, Source};
use super::stacks::Position;
use super::{Context, root_state};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Origin, RuleId, SetId, Step, Symbol, TokenId, TokenSet, TypeId};
use crate::transform::{Branch, Op, State, StateId};

/// How often a reading may be inside one alternative before it is taken to grow without end.
const MAX_REPEATS: usize = 4;

struct Factoring<'a> {
    context: &'a Context<'a>,
    rule: RuleId,
    states: &'a mut IdVec<StateId, State>,
    known: HashMap<Position, StateId>,
    /// The states that have no branches yet, nearest to the start of the rule first.
    queue: BinaryHeap<Reverse<(u32, StateId)>>,
    choices: HashMap<StateId, (Vec<Vec<Reading>>, Trail)>,
    outline: Outline,
}

/// Adds the states of `rule`, and on success puts its first one in the rule's own place.
pub fn factor(
    context: &Context<'_>,
    rule: RuleId,
    states: &mut IdVec<StateId, State>,
) -> Result<Outline, Box<Stuck>> {
    let first_new = states.len();
    let (known, queue, choices, outline) = Default::default();
    let mut factoring = Factoring {
        context,
        rule,
        states,
        known,
        queue,
        choices,
        outline,
    };
    let start = factoring.start();
    let mut root = factoring.state(&start);
    let on = TokenSet::union(start.readings.iter().map(|reading| &reading.ahead));
    add_branch(&mut root, on, factoring.follow(start, Trail::default())?);
    while let Some(Reverse((_, state))) = factoring.queue.pop() {
        let (classes, trail) = factoring.choices.remove(&state).unwrap_or_default();
        for readings in classes {
            let State { inputs, marks, .. } = &factoring.states[state];
            let on = readings[0].ahead.clone();
            let position = Position {
                readings,
                values: inputs.clone(),
                marks: *marks,
            };
            let ops = factoring.follow(position, trail)?;
            add_branch(&mut factoring.states[state], on, ops);
        }
    }

    let outline = factoring.outline;
    let first = StateId::new(first_new);
    if root.branches[0].ops == [Op::Call(first)] {
        let ops = states
            .iter_mut()
            .skip(first_new)
            .flat_map(|state| &mut state.branches)
            .flat_map(|branch| &mut branch.ops);
        ops.filter(|op| **op == Op::Call(first))
            .for_each(|op| *op = Op::Call(root_state(rule)));
        root = states[first].clone();
    }
    states[root_state(rule)] = State {
        is_root: true,
        ..root
    };
    Ok(outline)
}

fn add_branch(state: &mut State, on: TokenSet, ops: Vec<Op>) {
    state.default = state
        .default
        .or(on.contains(TokenId::END).then_some(state.branches.len()));
    state.branches.push(Branch {
        on: on.difference(&TokenSet::of(TokenId::END)),
        ops,
    });
}

impl Factoring<'_> {
    fn start(&self) -> Position {
        let context = self.context;
        let rule = &self.context.grammar.rules[self.rule];
        let bodies: Vec<(usize, Vec<Step>)> = match rule.origin {
            Origin::List(empty, rest) => {
                vec![(0, vec![Step::call(rest, rule.span), Step::Reduce(empty)])]
            }
            _ => context
                .productions(self.rule)
                .map(|(at, one)| (at, one.steps.iter().rev().copied().collect()))
                .collect(),
        };
        let reading = |(index, steps): (usize, Vec<Step>)| Reading {
            ahead: context.ahead(&steps),
            steps,
            values: (0..rule.inputs.len()).collect(),
            marks: Vec::from_iter((rule.origin == Origin::Tail).then_some(Mark::Borrowed)),
            yielded: TokenSet::default(),
            label: rule.label,
            source: Source(index),
        };
        let mut readings = bodies.into_iter().map(reading).collect();
        context.give_way(&mut readings);
        Position {
            readings,
            values: rule.inputs.clone(),
            marks: 0,
        }
    }

    fn state(&self, position: &Position) -> State {
        let rule = &self.context.grammar.rules[self.rule];
        State {
            inputs: position.values.clone(),
            marks: position.marks,
            borrows_mark: rule.origin == Origin::Tail,
            ..State::new(self.rule, rule.output)
        }
    }

    /// The ops from `position` to the end of the rule, or to the next choice.
    fn follow(&mut self, mut position: Position, mut trail: Trail) -> Result<Vec<Op>, Box<Stuck>> {
        let context = self.context;
        let grammar = self.context.grammar;
        let mut ops = Vec::new();
        loop {
            position.tidy(&mut ops);
            self.merge(&mut position.readings, trail)?;
            let shared = position.shared_step(grammar);
            let marker = match shared {
                Some(Step::Reduce(marker)) => Some(Op::Reduce(marker)),
                Some(Step::Release(token)) => Some(Op::Release {
                    token,
                    keep: self.has_value(token),
                }),
                Some(Step::Reject(set)) => Some(Op::Call(self.rejection(set))),
                _ => None,
            };
            if let (Some(step), Some(op)) = (shared, marker) {
                position.run(grammar, step, op, &mut ops);
                continue;
            }
            let symbol = match &position.readings[..] {
                [] => return Ok([ops, vec![Op::Fail]].concat()),
                [only] if only.steps.is_empty() => return Ok(ops),
                readings => self.shared_symbol(readings),
            };
            let Some(symbol) = symbol else {
                match self.choose(&mut position, trail)? {
                    Some(state) => return Ok([ops, vec![Op::Call(state)]].concat()),
                    None => continue,
                }
            };
            self.outline.is_factored |= position.readings.len() > 1;
            if shared.is_none() && position.build_early(grammar, &mut ops) {
                continue;
            }
            let op = match symbol {
                Symbol::Token(token) if shared.is_none() => Op::Hold(token),
                Symbol::Token(token) => Op::Token {
                    token,
                    keep: self.has_value(token),
                },
                Symbol::Rule(rule)
                    if shared.is_some() && self.may_call(rule, &position.readings, &mut trail) =>
                {
                    Op::Call(root_state(rule))
                }
                Symbol::Rule(rule) => {
                    self.outline.is_factored = true;
                    position.readings = context.open(position.readings, &[rule]);
                    continue;
                }
            };
            ops.extend(
                position
                    .readings
                    .iter()
                    .find_map(|reading| reading.label)
                    .map(Op::Label),
            );
            match (shared, op) {
                (Some(step), _) => position.run(grammar, step, op, &mut ops),
                (None, op) => ops.push(op),
            }
            for reading in &mut position.readings {
                if let Op::Hold(token) = op {
                    reading.remove_waiting(|step| matches!(step, Step::Reject(_)));
                    let at = reading.remainder().len() - 1;
                    reading.steps[at] = Step::Release(token);
                }
                (reading.ahead, reading.yielded, reading.label) =
                    (context.ahead(&reading.steps), TokenSet::default(), None);
            }
            context.give_way(&mut position.readings);
            trail = self.outline.record(
                trail,
                Event::Read(symbol),
                context.sets.shortest.length(symbol),
            );
        }
    }

    fn has_value(&self, token: TokenId) -> bool {
        self.context.grammar.tokens[token].ty != TypeId::UNIT
    }

    /// Merges equal readings, and gives up on those that no input will tell apart in time.
    fn merge(&mut self, readings: &mut Vec<Reading>, trail: Trail) -> Result<(), Box<Stuck>> {
        self.context.spend(readings.len());
        if readings.len() > 1 {
            readings.sort_by(|a, b| a.identity().cmp(&b.identity()));
            readings.dedup_by(|other, kept| {
                let is_same = other.identity() == kept.identity();
                if is_same {
                    kept.ahead.add(&other.ahead);
                }
                is_same
            });
        }
        let is_ambiguous = |pair: &&[Reading]| {
            pair[0].remainder() == pair[1].remainder() && pair[0].ahead.intersects(&pair[1].ahead)
        };
        let held = readings.first().map_or(0, |reading| {
            reading.steps[reading.remainder().len()..]
                .iter()
                .filter(|step| matches!(step, Step::Release(_)))
                .count()
        });
        match readings.windows(2).find(is_ambiguous) {
            Some(pair) => Err(self.stuck(pair, trail)),
            None if held > MAX_HELD || self.context.is_spent() => Err(self.stuck(readings, trail)),
            None => Ok(()),
        }
    }

    /// The symbol that comes next in all readings, if all take it for the same tokens.
    fn shared_symbol(&self, readings: &[Reading]) -> Option<Symbol> {
        let (first, others) = readings.split_first()?;
        let symbol = first.next_symbol()?;
        let starts = |reading: &Reading| match symbol {
            Symbol::Token(_) => reading.ahead.clone(),
            Symbol::Rule(rule) => reading.ahead.intersection(&self.context.sets.first[rule]),
        };
        others
            .iter()
            .all(|other| other.next_symbol() == Some(symbol) && starts(other) == starts(first))
            .then_some(symbol)
    }

    /// A rule takes all that it can. So it may be called only if nothing that could extend a complete
    /// match of it can also start what follows.
    fn may_call(&mut self, callee: RuleId, readings: &[Reading], trail: &mut Trail) -> bool {
        let mut calls = Vec::new();
        for reading in readings {
            let rest = &reading.steps[..reading.steps.len() - 1];
            let after = self.context.after(rest);
            let tokens = after.first.intersection(&self.context.extensions[callee]);
            if !tokens.is_empty() {
                let doubt = Doubt {
                    callee,
                    tokens,
                    steps: reading.steps.iter().rev().copied().collect(),
                };
                *trail = self.outline.record(*trail, Event::Doubt(doubt), None);
                return false;
            }
            calls.push(Call {
                callee,
                after,
                trail: *trail,
            });
        }
        self.outline.calls.extend(calls);
        true
    }

    /// The state that chooses between the readings. If there is nothing to choose, they are opened up instead.
    fn choose(
        &mut self,
        position: &mut Position,
        trail: Trail,
    ) -> Result<Option<StateId>, Box<Stuck>> {
        if let Some(&state) = self.known.get(position) {
            return Ok(Some(state));
        }
        let mut classes = self.context.split(position.readings.clone());
        if self.context.is_spent() || position.readings.iter().any(|reading| self.grows(reading)) {
            return Err(self.stuck(&position.readings, trail));
        } else if classes.len() < 2 {
            position.readings = classes.pop().unwrap_or_default();
            return Ok(None);
        }
        self.record_endings(&classes, &position.readings, trail);
        let state = self.states.push(self.state(position));
        self.known.insert(position.clone(), state);
        self.queue.push(Reverse((trail.length, state)));
        self.choices.insert(state, (classes, trail));
        Ok(Some(state))
    }

    fn grows(&self, reading: &Reading) -> bool {
        let closes_node = |step: &&Step| matches!(step, Step::Reduce(marker) if self.context.grammar.markers[*marker].node.is_some());
        let mut open: Vec<_> = reading.remainder().iter().filter(closes_node).collect();
        open.sort();
        open.chunk_by(|a, b| a == b)
            .any(|same| same.len() > MAX_REPEATS)
    }

    /// Where the rule can end, the tokens of the other branches extend it.
    fn record_endings(&mut self, classes: &[Vec<Reading>], readings: &[Reading], trail: Trail) {
        let (ending, others): (Vec<_>, Vec<_>) = classes
            .iter()
            .map(|class| &class[0])
            .partition(|reading| reading.ahead.contains(TokenId::END));
        let Some(ending) = ending.first() else { return };
        let mut yielded = ending.yielded.clone();
        for (at, _) in ending
            .steps
            .iter()
            .enumerate()
            .filter(|(_, step)| matches!(step, Step::Exit(_)))
        {
            yielded.add(&self.context.claimed(&ending.steps[..=at], readings));
        }
        self.outline
            .endings
            .extend(others.iter().map(|other| Ending {
                tokens: other.ahead.clone(),
                yielded: yielded.clone(),
                steps: other.steps.iter().rev().copied().collect(),
                trail,
            }));
    }

    /// A state that refuses these tokens.
    fn rejection(&mut self, set: SetId) -> StateId {
        let refuse = Branch {
            on: self.context.grammar.sets[set].clone(),
            ops: vec![Op::Fail],
        };
        let branches = vec![
            refuse,
            Branch {
                on: TokenSet::default(),
                ops: Vec::new(),
            },
        ];
        self.states.push(State {
            branches,
            default: Some(1),
            ..State::new(self.rule, TypeId::UNIT)
        })
    }

    fn stuck(&mut self, readings: &[Reading], trail: Trail) -> Box<Stuck> {
        let mut sources: Vec<_> = readings.iter().map(|reading| reading.source.0).collect();
        sources.sort_unstable();
        sources.dedup();
        Box::new(Stuck {
            sources,
            outline: std::mem::take(&mut self.outline),
            trail,
        })
    }
}
