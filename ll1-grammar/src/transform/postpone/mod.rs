//! Moves each fork from the start of its rule to where its ways part. Most input then meets no fork at all.
//!
//! Factoring gives up on a whole rule once any input gets it stuck. In `targets "=" values | values`, only a list does:
//!
//! ```text
//! fork { targets "=" values, values }     ->     NAME, call rest
//!
//!                                                rest:  "."  => "." NAME @attribute, call rest
//!                                                       "="  => @target @targets "=" values
//!                                                       ","  => fork { @target "," …, @value "," … }
//!                                                       else => @value @values
//! ```
//!
//! The ways run side by side as [`threads`], for as long as they agree on their ops. Calls are opened to bring them to
//! agree, and a thread drops out at a token that it cannot take ([`classes`]). Threads stay in the order of their ways,
//! so the same tree wins. That makes this pass an optimisation, which may leave any fork as it is.
//!
//! A fork between going on and ending, as in `(targets "=")+ values`, has one of its ways in the caller. So it is that
//! call which is opened.

mod classes;
mod outlook;
mod threads;
mod tidy;

use std::collections::HashMap;

use super::factor::Overruns;
use super::predict::Predictor;
use super::{Automaton, Branch, Op, State, StateId, States};
use crate::analysis::Sets;
use crate::base::graph::reachable;
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{Grammar, RuleId, TokenSet};
use classes::Class;
use outlook::Outlooks;
use threads::Threads;

/// A thread with more ops left shares them with other branches.
const MAX_COPIED: usize = 4;
/// With fewer new states for each new fork, most input would still meet one, and the forks would only have multiplied.
const STATES_PER_FORK: usize = 4;

/// Makes the states that take the place of one fork, or of the end of one branch.
struct Product<'a> {
    grammar: &'a Grammar,
    old: &'a States,
    outlooks: Outlooks,
    overruns: &'a dyn Fn(RuleId) -> TokenSet,
    reaches_fork: IdVec<StateId, bool>,
    soft_keywords: TokenSet,
    /// Whether a state holds a token back, or starts with one that is held. Such states are left alone.
    holds: IdVec<StateId, bool>,
    states: States,
    /// The state that is being replaced, and the tokens that can follow it.
    origin: &'a State,
    follow: TokenSet,
    /// `None` where the threads are better left as they are.
    known: HashMap<(Threads, TokenSet), Option<StateId>>,
    /// The new states that have no branches yet, with their tokens.
    queue: Vec<(StateId, Vec<Class>, TokenSet)>,
    /// The same for those that choose nothing. See `rest`.
    rests: Vec<(StateId, Threads)>,
    /// The ops that have been looked at, and how many may be before the present attempt is given up.
    work: usize,
    work_limit: usize,
    /// An attempt is also given up at a fork with more ways than it began with. Those come from forks in the calls that
    /// it has opened, which would have been settled sooner there.
    max_ways: usize,
    /// How many more ops the new states may have.
    room: usize,
}

/// `shaded` is the grammar that was factored, if its tests gave it other tokens.
pub fn forks(grammar: &Grammar, shaded: Option<&Grammar>, automaton: &Automaton) -> Automaton {
    if !automaton.has_forks() {
        return automaton.clone();
    }
    let factored = shaded.unwrap_or(grammar);
    let sets = Sets::new(factored);
    let overruns = Overruns::new(factored, &sets);
    let overruns = |rule| {
        let tokens = overruns.of(factored, &sets, rule);
        grammar.with_soft_keywords(&tokens.iter().map(|token| factored.plain(token)).collect())
    };
    let predictor = Predictor::new(grammar, automaton);
    // A prediction that two tokens settle costs a branch on one byte.
    let is_cheap = |fork| {
        let prediction = predictor.predict(fork, limits::prediction_work(usize::MAX));
        prediction.is_complete() && prediction.depth().is_some_and(|depth| depth <= 2)
    };
    let outlooks = Outlooks::new(grammar, automaton);
    let follow = outlooks.follow(automaton);
    let old = &automaton.states;
    let mut product = Product {
        grammar,
        old,
        outlooks,
        overruns: &overruns,
        reaches_fork: reaches_fork(automaton),
        holds: holds(automaton),
        states: old.clone(),
        origin: &old[automaton.entries[0]],
        follow: TokenSet::default(),
        known: HashMap::new(),
        queue: Vec::new(),
        rests: Vec::new(),
        soft_keywords: grammar.soft_keywords().iter().map(|it| it.0).collect(),
        work: 0,
        work_limit: 0,
        max_ways: 0,
        room: limits::POSTPONED_OPS + size(old),
    };
    for (id, state) in old.entries() {
        if product.reaches_fork[id] && !product.holds[id] && !(state.is_fork && is_cheap(id)) {
            product.origin = state;
            product.follow = follow[id].clone();
            product.replace(id);
        }
    }
    tidy::merge_equivalent_states(grammar, &mut product.states, old.len());
    tidy::copy_private_loops(old, &mut product.states);
    let automaton = Automaton {
        states: product.states,
        entries: automaton.entries.clone(),
    };
    automaton.verified(grammar, "postponing forks")
}

impl Product<'_> {
    fn replace(&mut self, id: StateId) {
        let state = self.origin;
        if state.is_fork {
            let ways = state.branches.iter().map(|way| &way.ops[..]);
            let threads = Threads::new(ways, state.inputs.clone(), state.starts);
            if let Some(new) = self.attempt(threads, &state.first()) {
                self.states[id] = self.states[new].clone();
            }
            return;
        }
        let all = self.outlooks.tokens.clone();
        for (index, branch) in state.branches.iter().enumerate() {
            let (mut values, mut starts) = (state.inputs.clone(), state.starts);
            for (at, &op) in branch.ops.iter().enumerate() {
                let may_be_contested =
                    |callee| !self.outlooks.of_state[callee].ends_or_goes_on.is_empty();
                if op.callee().is_some_and(may_be_contested)
                    && let Some(new) = self.attempt(
                        Threads::new([&branch.ops[at..]], values.clone(), starts),
                        &all,
                    )
                {
                    self.states[id].branches[index]
                        .ops
                        .splice(at.., [Op::call(new)]);
                    break;
                }
                op.apply(self.grammar, self.old, &mut values);
                match op {
                    Op::PushStart => starts += 1,
                    Op::DropStart(_) => starts -= 1,
                    Op::Call(callee, _) => starts -= self.old[callee].starts,
                    _ => {}
                }
            }
        }
    }

    /// A state that does what these threads do, unless it would gain nothing or cost too much.
    fn attempt(&mut self, threads: Threads, next: &TokenSet) -> Option<StateId> {
        self.work_limit = (self.work + limits::POSTPONING_WORK / 10).min(limits::POSTPONING_WORK);
        self.known.clear();
        self.max_ways = threads.all.len().max(2);
        let first_new = self.states.len();
        let classes = self.classes(&threads, next);
        let new = self
            .is_gain(&threads, &classes)
            .then(|| self.add_state(&threads, classes, next))?;
        self.finish_states();
        let (_, added) = self.states.split_at(first_new);
        let (size, forks) = (size(added), added.iter().filter(|it| it.is_fork).count());
        if self.is_spent() || size > self.room || forks > 1 + added.len() / STATES_PER_FORK {
            self.states.truncate(first_new);
            return None;
        }
        self.room -= size;
        Some(new)
    }

    fn finish_states(&mut self) {
        loop {
            if let Some((id, classes, next)) = self.queue.pop() {
                self.add_branches(id, classes, &next);
            } else if let Some((id, thread)) = self.rests.pop() {
                let mut ops = Vec::new();
                self.run(thread, false, &mut ops);
                self.states[id].branches = vec![Branch::new(TokenSet::default(), ops)];
                self.states[id].default = Some(0);
            } else {
                return;
            }
        }
    }

    fn is_spent(&self) -> bool {
        self.work > self.work_limit
    }

    /// Whether some token that had a fork now gets past it, or has fewer ways.
    fn is_gain(&mut self, threads: &Threads, classes: &[Class]) -> bool {
        match &threads.all[..] {
            [only] => classes
                .iter()
                .any(|it| !it.is_stuck && it.on.intersects(&self.contested(only))),
            all => classes
                .iter()
                .any(|it| !it.is_stuck || self.ways(&it.threads, &it.on).len() < all.len()),
        }
    }

    /// The state that chooses between threads. One that is met again is a loop.
    fn choice(&mut self, threads: &Threads, next: &TokenSet) -> Option<StateId> {
        let key = (threads.clone(), next.clone());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let classes = self.classes(threads, next);
        let is_needed = threads.all.len() > 1 || self.is_gain(threads, &classes);
        let state = is_needed.then(|| self.add_state(threads, classes, next));
        self.known.insert(key, state);
        state
    }

    fn add_state(&mut self, threads: &Threads, classes: Vec<Class>, next: &TokenSet) -> StateId {
        let id = self.states.push(self.blank_state(threads));
        self.queue.push((id, classes, next.clone()));
        id
    }

    fn blank_state(&self, threads: &Threads) -> State {
        State {
            inputs: threads.values.clone(),
            starts: threads.starts(),
            borrows_start: self.origin.borrows_start,
            takes_minimum: self.origin.takes_minimum,
            ..State::new(self.origin.rule, self.origin.output)
        }
    }

    fn add_branches(&mut self, id: StateId, classes: Vec<Class>, next: &TokenSet) {
        let mut branches = Vec::<Branch>::new();
        for class in classes {
            let new = self.branch(class);
            match branches.iter_mut().find(|it| it.ops == new.ops) {
                Some(same) => _ = same.on.add(&new.on),
                None => branches.push(new),
            }
        }
        // The widest way to end needs no list of tokens, but those that no thread is alive for then do.
        let refused = next.difference(&TokenSet::union(branches.iter().map(|it| &it.on)));
        let endings =
            (0..branches.len()).filter(|&index| !branches[index].ops.iter().any(Op::reads));
        let widest = endings.max_by_key(|&index| branches[index].on.len());
        let mut default = widest.filter(|&index| {
            *next == self.outlooks.tokens && branches[index].on.len() > refused.len()
        });
        if let Some(index) = default {
            branches[index].on = TokenSet::default();
            branches.extend((!refused.is_empty()).then(|| Branch::new(refused, vec![Op::Fail])));
        } else if matches!(&branches[..], [only] if self.refuses_others(only)) {
            default = Some(0);
        } else if branches.len() < 2 {
            // A state with one branch would pass for one that has nothing to choose.
            default = Some(branches.len());
            branches.push(Branch::new(TokenSet::default(), vec![Op::Fail]));
        }
        (self.states[id].branches, self.states[id].default) = (branches, default);
    }

    /// Whether a branch fails by itself on every token but its own.
    fn refuses_others(&self, branch: &Branch) -> bool {
        match branch.ops.iter().find(|op| op.reads()) {
            Some(&Op::Call(callee, _)) => {
                self.states[callee].is_fork && self.states[callee].first() == branch.on
            }
            first => self.outlooks.of_ops(first, &self.outlooks.tokens).takes == branch.on,
        }
    }

    fn branch(&mut self, class: Class) -> Branch {
        let Class {
            on,
            mut ops,
            mut threads,
            is_stuck,
        } = class;
        threads.tidy(self.old, &mut ops);
        if is_stuck && threads.all.len() > 1 {
            ops.push(Op::call(self.fork(&threads, &on)));
        } else {
            self.run(threads, true, &mut ops);
        }
        Branch::new(on, ops)
    }

    /// Runs threads up to their end or the next choice. `is_chosen` tells that they are a class, and so agree on what
    /// they read first.
    fn run(&mut self, mut threads: Threads, mut is_chosen: bool, ops: &mut Vec<Op>) {
        let all = self.outlooks.tokens.clone();
        loop {
            threads.tidy(self.old, ops);
            let shared = self.shared_op(&threads);
            let has_choice = match (shared, &threads.all[..]) {
                (None, [_]) => return,
                (_, [only]) => !is_chosen && !self.contested(only).is_empty(),
                _ => shared.is_none(),
            };
            if has_choice && let Some(state) = self.choice(&threads, &all) {
                return ops.push(Op::call(state));
            }
            let op = shared.expect("threads that disagree have a choice");
            threads.run(op, self.grammar, self.old, ops);
            is_chosen &= !op.reads();
            if let (Op::Reduce(_), [only]) = (op, &threads.all[..])
                && only.ops.len() > MAX_COPIED
            {
                threads.tidy(self.old, ops);
                return ops.push(Op::call(self.rest(threads)));
            }
        }
    }

    /// A state for what one thread has left to do. Many branches end alike, and `splice` puts back what only one has.
    fn rest(&mut self, threads: Threads) -> StateId {
        let key = (threads, TokenSet::default());
        if let Some(&Some(known)) = self.known.get(&key) {
            return known;
        }
        let id = self.states.push(self.blank_state(&key.0));
        self.rests.push((id, key.0.clone()));
        self.known.insert(key, Some(id));
        id
    }

    fn fork(&mut self, threads: &Threads, on: &TokenSet) -> StateId {
        let ways = self.ways(threads, on);
        if ways.len() > self.max_ways {
            self.work_limit = 0;
        }
        let mut branches = Vec::new();
        for way in ways {
            let mut ops = Vec::new();
            match way.all.len() {
                1 => self.run(way, true, &mut ops),
                _ => ops.extend(self.choice(&way, on).map(Op::call)),
            }
            branches.push(Branch::new(on.clone(), ops));
        }
        self.states.push(self.blank_state(threads).fork(branches))
    }

    /// Cuts threads that are stuck into ways. Neighbours that agree among themselves stay together.
    fn ways(&mut self, threads: &Threads, on: &TokenSet) -> Vec<Threads> {
        let mut ways = Vec::new();
        let mut rest = &threads.all[..];
        while !rest.is_empty() {
            let first = |count: usize| threads.with(rest[..count].to_vec());
            let longest = rest.len().min(threads.all.len() - 1);
            let agree = |&count: &usize| {
                self.classes(&first(count), on)
                    .iter()
                    .all(|it| !it.is_stuck)
            };
            let count = (2..=longest).take_while(agree).last().unwrap_or(1);
            ways.push(first(count));
            rest = &rest[count..];
        }
        ways
    }
}

/// How many ops some states have.
fn size(states: &[State]) -> usize {
    let branches = states.iter().flat_map(|state| &state.branches);
    branches.map(|branch| 1 + branch.ops.len()).sum()
}

fn reaches_fork(automaton: &Automaton) -> IdVec<StateId, bool> {
    let mut callers = automaton.states.map(|_| Vec::new());
    for (caller, callees) in automaton.calls().entries() {
        callees
            .iter()
            .for_each(|&callee| callers[callee].push(caller));
    }
    let ids = automaton.states.ids();
    reachable(&callers, ids.filter(|&id| automaton.states[id].is_fork))
}

fn holds(automaton: &Automaton) -> IdVec<StateId, bool> {
    let mut held = automaton.states.map(|_| 0);
    let mut holds = automaton.states.map(|_| false);
    for id in automaton.callees_first().into_iter().rev() {
        holds[id] = held[id] > 0;
        for branch in &automaton.states[id].branches {
            let mut count = held[id];
            for &op in &branch.ops {
                match op {
                    Op::Hold(_) => (count, holds[id]) = (count + 1, true),
                    Op::Release { .. } => count -= 1,
                    Op::Call(callee, _) => held[callee] = std::mem::take(&mut count),
                    _ => {}
                }
            }
        }
    }
    holds
}
