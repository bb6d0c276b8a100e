//! Factors one rule. All its readings advance together for as long as they agree. Where the next token
//! tells them apart there is a state, named by the readings, so that one met again is a loop.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::classes::Class;
use super::condition::Condition;
use super::flags::Guarded;
use super::position::Position;
use super::reading::{Reading, have_tests, highest_level, sources};
use super::summary::{Call, Doubt, Ending, Rivals, Stuck, Summary, Trail};
use super::{Context, root_state};
use crate::base::limits;
use crate::grammar::{Origin, RuleId, SetId, Step, Symbol, TokenId, TokenSet, TypeId};
use crate::transform::{Branch, Level, Minimum, Op, Question, State, StateId, States};

/// How often a reading may be inside one alternative before it is taken to grow without end.
const MAX_REPEATS: usize = 4;

pub type Attempt<T> = Result<T, Box<Stuck>>;

pub struct Factoring<'a> {
    pub context: &'a Context<'a>,
    pub rule: RuleId,
    pub states: &'a mut States,
    known: HashMap<Position, StateId>,
    /// The states that have no branches yet. The nearest to the start of the rule goes first, so that a
    /// conflict is met by its shortest example.
    queue: BinaryHeap<Reverse<(u32, StateId)>>,
    /// For each of those, where its branches lead.
    choices: HashMap<StateId, (Vec<Position>, Trail)>,
    pub summary: Summary,
}

/// A branch in the making.
struct Walk {
    position: Position,
    trail: Trail,
    ops: Vec<Op>,
}

/// Adds the states of `rule`, and on success puts its first one in the rule's own place.
pub fn factor(context: &Context<'_>, rule: RuleId, states: &mut States) -> Attempt<Summary> {
    let mut factoring = Factoring::new(context, rule, states);
    let first_new = factoring.states.len();
    let mut root = factoring.root(factoring.start(|_| true))?;
    for state in factoring
        .states
        .iter_mut()
        .skip(first_new)
        .chain([&mut root])
    {
        context.settle_endings(state);
    }
    factoring.states[root_state(rule)] = State {
        is_root: true,
        ..root
    };
    Ok(factoring.summary)
}

impl<'a> Factoring<'a> {
    pub fn new(context: &'a Context<'a>, rule: RuleId, states: &'a mut States) -> Self {
        Self {
            context,
            rule,
            states,
            known: HashMap::new(),
            queue: BinaryHeap::new(),
            choices: HashMap::new(),
            summary: Summary::default(),
        }
    }

    /// Gives each state in the queue its branches, which may bring further states.
    pub fn finish_choices(&mut self) -> Attempt<()> {
        while let Some(Reverse((_, state))) = self.queue.pop() {
            let (classes, trail) = self.choices.remove(&state).expect("each is queued once");
            let blank = self.states[state].clone();
            self.states[state].branches = match blank.asks {
                Some(_) => classes
                    .into_iter()
                    .map(|answer| self.branch(answer, trail))
                    .collect::<Attempt<_>>()?,
                None => {
                    let known = classes
                        .first()
                        .map_or(Condition::ALWAYS, |class| class.known);
                    let chosen = classes
                        .into_iter()
                        .map(|class| self.chosen(class, trail))
                        .collect::<Attempt<_>>()?;
                    self.guard(&blank, known, chosen)
                }
            };
        }
        Ok(())
    }

    /// A state without branches that takes over the stacks of `position`.
    pub fn state(&self, position: &Position) -> State {
        let rule = &self.context.grammar.rules[self.rule];
        State {
            inputs: position.values.clone(),
            starts: position.starts,
            borrows_start: rule.origin == Origin::Tail,
            takes_minimum: self.context.levels.is_generic(self.rule),
            ..State::new(self.rule, rule.output)
        }
    }

    /// The branch from `position` to the end of the rule, or to the next choice.
    pub fn branch(&mut self, mut position: Position, trail: Trail) -> Attempt<Branch> {
        let on = TokenSet::union(position.readings.iter().map(|reading| &reading.ahead));
        let level = position.check_level();
        let mut walk = Walk {
            position,
            trail,
            ops: Vec::new(),
        };
        while self.advance(&mut walk)? {}
        Ok(Branch {
            on,
            level,
            ops: walk.ops,
        })
    }

    /// The same for a class of a choice, which has seen to it that one of its readings is there.
    pub fn chosen(&mut self, mut class: Position, trail: Trail) -> Attempt<Guarded> {
        let mut readings = Vec::new();
        if let Some(flags) = &self.context.flags {
            class.known = flags
                .conditions
                .and(class.known, flags.of_any(&class.readings));
            readings.clone_from(&class.readings);
        }
        let branch = self.branch(class, trail)?;
        Ok(Guarded { branch, readings })
    }

    /// Takes one step with all readings, and tells whether the branch goes on.
    fn advance(&mut self, walk: &mut Walk) -> Attempt<bool> {
        walk.position.tidy(&mut walk.ops);
        self.merge(&mut walk.position, walk.trail)?;
        let readings = &walk.position.readings;
        if readings.is_empty() {
            walk.ops.push(Op::Fail);
            return Ok(false);
        } else if highest_level(readings).is_some()
            || self.needs_check(walk.position.known, readings)
        {
            // Only a branch checks the minimum precedence, or the caller's flags, or does the work of a test.
            return self.choose(walk);
        }
        let shared = walk.position.shared_step(self.context.grammar);
        if let Some(step) = shared
            && let Some(op) = self.silent_op(step, readings[0].held > 0)
        {
            walk.position
                .run(self.context.grammar, step, op, &mut walk.ops);
            return Ok(true);
        }
        match (&readings[..], self.shared_symbol(readings)) {
            ([only], _) if only.steps.is_empty() => Ok(false),
            (_, Some(_))
                if shared.is_none() && self.ask(&walk.position, walk.trail, &mut walk.ops) =>
            {
                Ok(false)
            }
            // It reads nothing, so there is nothing to hold back.
            (_, Some(Symbol::Token(token)))
                if shared.is_none() && self.context.grammar.eof() == Some(token) =>
            {
                Err(self.stuck(readings, walk.trail))
            }
            (_, Some(symbol)) => {
                self.read(walk, symbol, shared)?;
                Ok(true)
            }
            (_, None) => self.choose(walk),
        }
    }

    fn needs_check(&self, known: Condition, readings: &[Reading]) -> bool {
        let Context { sets, flags, .. } = self.context;
        sets.filters.is_some() && have_tests(readings)
            || flags
                .as_ref()
                .is_some_and(|flags| flags.may_all_be_gone(known, readings))
    }

    /// Ends the branch with a question for a flag, if two readings exclude each other.
    fn ask(&mut self, position: &Position, trail: Trail, ops: &mut Vec<Op>) -> bool {
        let Some((flags, flag)) = self
            .context
            .flags
            .as_ref()
            .and_then(|it| Some((it, it.parting(position)?)))
        else {
            return false;
        };
        let asks = Some(Question::Flag(flag));
        let state = self.states.push(State {
            asks,
            ..self.state(position)
        });
        let answers = [true, false].map(|is_on| flags.answered(position, flag, is_on));
        self.queue.push(Reverse((trail.length, state)));
        self.choices.insert(state, (answers.into(), trail));
        ops.push(Op::call(state));
        true
    }

    /// The op for a step that takes no token from the input.
    fn silent_op(&mut self, step: Step, is_holding: bool) -> Option<Op> {
        match step {
            Step::Reduce(reduction) => Some(Op::Reduce(reduction)),
            Step::Reject(set) => Some(Op::call(self.rejection(set))),
            Step::Read(Symbol::Token(token), _) if is_holding => Some(Op::Release {
                token,
                keep: self.has_value(token),
            }),
            _ => None,
        }
    }

    /// Goes on with the symbol that all readings have next. Unless its step is `shared`, they disagree on
    /// what waits before it.
    fn read(&mut self, walk: &mut Walk, symbol: Symbol, shared: Option<Step>) -> Attempt<()> {
        let context = self.context;
        self.summary.is_changed |= walk.position.readings.len() > 1;
        if shared.is_none() && walk.position.build_early(context.grammar, &mut walk.ops) {
            return Ok(());
        }
        if !walk.trail.has_read {
            walk.trail = self
                .summary
                .record_start(walk.trail, rivals(context, &walk.position.readings));
        }
        let op = match symbol {
            Symbol::Token(token) if shared.is_none() => Op::Hold(token),
            Symbol::Token(token) => Op::Token {
                token,
                keep: self.has_value(token),
            },
            Symbol::Rule(rule) if shared.is_some() && self.may_call(rule, walk)? => {
                self.call(rule, walk.position.checked_level)
            }
            // A call cannot be held back: its actions would run too soon. The tokens inside it can.
            Symbol::Rule(rule) => {
                self.summary.is_changed = true;
                let readings = std::mem::take(&mut walk.position.readings);
                walk.position.readings = context.open(readings, &[rule]);
                return Ok(());
            }
        };
        let label = walk
            .position
            .readings
            .iter()
            .find_map(|reading| reading.label);
        walk.ops.extend(label.map(Op::Label));
        match shared {
            Some(step) => walk.position.run(context.grammar, step, op, &mut walk.ops),
            None => walk.ops.push(op),
        }
        for reading in &mut walk.position.readings {
            if let Op::Hold(_) = op {
                // The token that it had to refuse did not come.
                reading.remove_waiting(|step| matches!(step, Step::Reject(_)));
                reading.held += 1;
            }
            reading.ahead = context.ahead(reading);
            reading.yielded = TokenSet::default();
            reading.label = None;
        }
        context.apply_priorities(&mut walk.position.readings);
        let length = context.sets.shortest.length(symbol).unwrap_or(0);
        walk.trail = self.summary.record_read(walk.trail, symbol, length);
        Ok(())
    }

    fn has_value(&self, token: TokenId) -> bool {
        self.context.grammar.tokens[token].ty != TypeId::UNIT
    }

    fn call(&self, rule: RuleId, checked_level: Option<Level>) -> Op {
        let grammar = self.context.grammar;
        let (callee, level) = self.context.levels.resolve(rule);
        let is_own = grammar.rules[callee].owner == grammar.rules[self.rule].owner;
        let minimum = match level {
            None => Minimum::Same,
            Some(level) if is_own && checked_level.is_some_and(|checked| checked < level) => {
                Minimum::Raised(level)
            }
            Some(level) => Minimum::At(level),
        };
        Op::Call(root_state(callee), minimum)
    }

    /// Merges equal readings, and gives up on those that no input will tell apart in time.
    fn merge(&mut self, position: &mut Position, trail: Trail) -> Attempt<()> {
        let (known, readings) = (position.known, &mut position.readings);
        let flags = self.context.flags.as_ref();
        if let Some(flags) = flags {
            // What is known need not be kept, and must not keep equal readings apart.
            readings.retain(|it| flags.go_together(known, it, it));
            readings
                .iter_mut()
                .filter(|it| flags.conditions.implies(known, it.condition))
                .for_each(|it| it.condition = Condition::ALWAYS);
        }
        self.context.budget.spend(readings.len());
        readings.sort_by(|a, b| a.identity().cmp(&b.identity()));
        readings.dedup_by(|other, kept| {
            let is_same = other.identity() == kept.identity();
            if is_same {
                kept.ahead.add(&other.ahead);
            }
            is_same
        });
        // They differ in what has happened, and agree on all that is to come.
        let are_rivals = |[a, b]: &[&Reading; 2]| {
            a.ahead.intersects(&b.ahead) && flags.is_none_or(|it| it.go_together(known, a, b))
        };
        let mut pairs = readings
            .chunk_by(|a, b| a.remainder() == b.remainder())
            .flat_map(|same| {
                (1..same.len()).flat_map(move |at| {
                    same[..at].iter().rev().map(move |other| [other, &same[at]])
                })
            });
        let holds_too_many = readings
            .first()
            .is_some_and(|reading| reading.held > limits::HELD);
        match pairs.find(are_rivals) {
            Some(pair) => Err(self.stuck(&pair.map(Reading::clone), trail)),
            None if holds_too_many || self.context.budget.is_spent() => {
                Err(self.stuck(readings, trail))
            }
            None => Ok(()),
        }
    }

    /// The symbol that comes next in all readings, if all take it for the same tokens.
    fn shared_symbol(&self, readings: &[Reading]) -> Option<Symbol> {
        let (first, others) = readings.split_first()?;
        let symbol = first.next_symbol()?;
        let tokens = |reading: &Reading| match symbol {
            Symbol::Token(_) => reading.ahead.clone(),
            Symbol::Rule(rule) => reading.ahead.intersection(&self.context.sets.first[rule]),
        };
        let agrees =
            |other: &Reading| other.next_symbol() == Some(symbol) && tokens(other) == tokens(first);
        others.iter().all(agrees).then_some(symbol)
    }

    /// A rule takes all that it can. So it may be called only if nothing that could extend a complete
    /// match of it can also start what follows, or if it has been told to fork there.
    fn may_call(&mut self, callee: RuleId, walk: &mut Walk) -> Attempt<bool> {
        let context = self.context;
        let readings = &walk.position.readings;
        let left_to_callee = context.concessions[self.rule].left_to(callee);
        let mut calls = Vec::new();
        let mut deferred = Vec::new();
        for reading in readings {
            let mut after = context.after(&reading.steps[..reading.steps.len() - 1]);
            let shared = (readings.len() > 1).then(|| after.clone());
            let doubt = |tokens| Doubt {
                callee,
                tokens,
                steps: reading.steps_to_come(),
            };
            if after.first.intersects(&left_to_callee) {
                deferred.push((doubt(after.first.intersection(&left_to_callee)), walk.trail));
                after.first = after.first.difference(&left_to_callee);
            }
            let tokens = after.first.intersection(&context.extensions[callee]);
            if !tokens.is_empty() {
                walk.trail = self.summary.record_doubt(walk.trail, doubt(tokens));
                return Ok(false);
            }
            calls.push(Call {
                callee,
                after,
                shared,
                level: reading.level.or(walk.position.checked_level),
                trail: walk.trail,
            });
        }
        let mut shared = calls.iter().filter_map(|call| call.shared.as_ref());
        if shared.any(|after| context.must_not_share(self.rule, callee, after)) {
            let mut stuck = self.stuck(readings, walk.trail);
            stuck.is_for_order = true;
            return Err(stuck);
        }
        self.summary.calls.extend(calls);
        self.summary.deferred.extend(deferred);
        Ok(true)
    }

    /// Ends the branch with the state that chooses between the readings. If it turns out that there is
    /// nothing to choose, they have been opened far enough to agree, and the branch goes on.
    fn choose(&mut self, walk: &mut Walk) -> Attempt<bool> {
        let Walk {
            position,
            trail,
            ops,
        } = walk;
        if let Some(&state) = self.known.get(position) {
            ops.push(Op::call(state));
            return Ok(false);
        }
        let mut classes = self.split(position, *trail)?;
        let is_exact = have_tests(classes.iter().flatten());
        let is_plain = |class: &Class| {
            highest_level(class).is_none() && !self.needs_check(position.known, class)
        };
        if classes.len() < 2 && classes.iter().all(is_plain) {
            position.readings = classes.pop().unwrap_or_default();
            let is_over = position
                .readings
                .iter()
                .all(|it| it.next_symbol().is_none());
            return Ok(!(is_over && self.ask(position, *trail, ops)));
        }
        self.record_endings(&classes, position, *trail);
        let state = self.states.push(State {
            is_exact,
            ..self.state(position)
        });
        self.known.insert(position.clone(), state);
        self.queue.push(Reverse((trail.length, state)));
        let classes = classes.into_iter().map(|class| position.past_tests(class));
        self.choices
            .insert(state, (classes.collect::<Vec<_>>(), *trail));
        ops.push(Op::call(state));
        Ok(false)
    }

    pub fn split(&mut self, position: &Position, trail: Trail) -> Attempt<Vec<Class>> {
        let classes = self.context.split(position.readings.clone());
        if self.context.budget.is_spent()
            || position.readings.iter().any(|reading| self.grows(reading))
        {
            return Err(self.stuck(&position.readings, trail));
        }
        Ok(classes)
    }

    /// Whether recursion has been opened so often that it is unlikely ever to come round to a known state.
    fn grows(&self, reading: &Reading) -> bool {
        let reductions = &self.context.grammar.reductions;
        let closes_node =
            |step: &&Step| matches!(step, Step::Reduce(id) if reductions[*id].node.is_some());
        let mut open: Vec<_> = reading.remainder().iter().filter(closes_node).collect();
        open.sort();
        open.chunk_by(|a, b| a == b)
            .any(|same| same.len() > MAX_REPEATS)
    }

    /// Where the rule can end, the tokens of the other classes extend it.
    pub fn record_endings(&mut self, classes: &[Class], position: &Position, trail: Trail) {
        for (index, class) in classes.iter().enumerate() {
            if self.context.can_end(&class[0].ahead) {
                let others = classes[..index].iter().chain(&classes[index + 1..]);
                self.record_ending(&class[0], others, position, trail);
            }
        }
    }

    fn record_ending<'c>(
        &mut self,
        ending: &Reading,
        others: impl Iterator<Item = &'c Class>,
        position: &Position,
        trail: Trail,
    ) {
        // A `greedy` rule may also end behind something empty that is still to be read.
        let mut yielded = ending.yielded.clone();
        for (at, step) in ending.steps.iter().enumerate() {
            if let Step::GreedyEnd(_) = step {
                yielded.add(
                    &self
                        .context
                        .reserved(&ending.steps[..=at], &position.readings),
                );
            }
        }
        for class in others {
            let rival = class.iter().find(|other| other.source.0 != ending.source.0);
            let rival = rival.unwrap_or(&class[0]);
            let tokens = self.context.ends_before(&ending.ahead, &rival.ahead);
            if tokens.is_empty() {
                continue;
            }
            self.summary.endings.push(Ending {
                tokens,
                yielded: yielded.clone(),
                steps: rival.steps_to_come(),
                level: highest_level(class).or(position.checked_level),
                sources: [ending.source.0, rival.source.0],
                trail,
            });
        }
    }

    /// A state that refuses these tokens.
    fn rejection(&mut self, set: SetId) -> StateId {
        let refuse = Branch::new(self.context.grammar.sets[set].clone(), vec![Op::Fail]);
        self.states.push(State {
            branches: vec![refuse, Branch::default()],
            default: Some(1),
            ..State::new(self.rule, TypeId::UNIT)
        })
    }

    fn stuck(&mut self, readings: &[Reading], trail: Trail) -> Box<Stuck> {
        Box::new(Stuck {
            rivals: rivals(self.context, readings),
            summary: std::mem::take(&mut self.summary),
            trail,
            is_for_order: false,
        })
    }
}

/// With the tokens that several of them are alive for, or all if there is just one.
fn rivals(context: &Context<'_>, readings: &[Reading]) -> Rivals {
    let tokens = match readings {
        [only] => only.ahead.clone(),
        _ => TokenSet::shared(readings.iter().map(|reading| &reading.ahead)),
    };
    Rivals {
        sources: sources(readings),
        tokens: context.without_markers(&tokens),
    }
}
