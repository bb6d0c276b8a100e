//! Readings that are there only under some of the caller's flags.
//!
//! Each has a [`Condition`], and they advance together like any others. The parser asks for flags only where it
//! must: before it takes a token that no reading may be there for, and where two readings that exclude each other
//! would part.
//!
//! ```text
//! s = #[when(a)] "x" "y" | #[when(b)] "x" "z";       "x" => if a or b: "x", then   "y" => if a: "y"
//!                                                                                  "z" => if b: "z"
//! ```
//!
//! So the states grow with the flags, not with their settings, and no token is taken that leads nowhere.

use std::collections::BTreeMap;

use super::condition::{Condition, Conditions};
use super::position::Position;
use super::reading::{Reading, symbols};
use super::rule::Factoring;
use crate::analysis::{Sets, left_corners};
use crate::base::graph::depth_first;
use crate::base::ids::IdVec;
use crate::grammar::{FlagId, Grammar, RuleId, Setting, Symbol, TokenSet};
use crate::transform::{Branch, Op, Question, State};

/// Tokens by the condition under which they can come. One may be in several sets.
type Starts = BTreeMap<Condition, TokenSet>;

pub struct Flags {
    pub conditions: Conditions,
    /// Under which each production has a sentence, and each rule.
    of_productions: IdVec<RuleId, Vec<Condition>>,
    of_rules: IdVec<RuleId, Condition>,
    starts: IdVec<RuleId, Starts>,
    /// Under which each rule can be empty.
    empty: IdVec<RuleId, Condition>,
}

impl Flags {
    pub fn new(grammar: &Grammar, sets: &Sets) -> Self {
        let mut flags = Self {
            conditions: Conditions::default(),
            of_productions: grammar.rules.map(|_| Vec::new()),
            of_rules: grammar.rules.map(|_| Condition::NEVER),
            starts: grammar.rules.map(|_| Starts::new()),
            empty: grammar.rules.map(|_| Condition::NEVER),
        };
        let callees_first = depth_first(&grammar.calls(), grammar.rules.ids(), |_, _| {});
        while callees_first.iter().fold(false, |has_grown, &rule| {
            flags.update(grammar, rule) | has_grown
        }) {}
        for rule in depth_first(
            &left_corners(grammar, &sets.shortest),
            grammar.rules.ids(),
            |_, _| {},
        ) {
            for (index, production) in grammar.rules[rule].productions.iter().enumerate() {
                let (starts, empty) = flags.start(
                    sets,
                    flags.of_productions[rule][index],
                    production.symbols(),
                );
                for (condition, tokens) in starts {
                    flags.starts[rule]
                        .entry(condition)
                        .or_default()
                        .add(&tokens);
                }
                flags.empty[rule] = flags.conditions.or(flags.empty[rule], empty);
            }
        }
        flags
    }

    /// Tells whether the rule is there more often than was known.
    fn update(&mut self, grammar: &Grammar, rule: RuleId) -> bool {
        let conditions = &self.conditions;
        let productions = grammar.rules[rule].productions.iter().map(|production| {
            let own = production.settings().map(|setting| conditions.of(setting));
            let all = own.chain(production.rules().map(|callee| self.of_rules[callee]));
            all.fold(Condition::ALWAYS, |a, b| conditions.and(a, b))
        });
        self.of_productions[rule] = productions.collect();
        let whole = conditions.any(self.of_productions[rule].iter().copied());
        std::mem::replace(&mut self.of_rules[rule], whole) != whole
    }

    /// How some symbols start that are there under a condition, and under which they can be empty.
    fn start(
        &self,
        sets: &Sets,
        mut condition: Condition,
        symbols: impl Iterator<Item = Symbol>,
    ) -> (Starts, Condition) {
        let mut starts = Starts::new();
        for symbol in symbols {
            let Symbol::Rule(rule) = symbol else {
                sets.add_first(starts.entry(condition).or_default(), symbol);
                return (starts, Condition::NEVER);
            };
            for (&own, tokens) in &self.starts[rule] {
                starts
                    .entry(self.conditions.and(condition, own))
                    .or_default()
                    .add(tokens);
            }
            condition = self.conditions.and(condition, self.empty[rule]);
            if condition == Condition::NEVER {
                break;
            }
        }
        (starts, condition)
    }

    /// That of a reading which goes on with this production.
    pub fn within(&self, outer: Condition, rule: RuleId, production: usize) -> Condition {
        self.conditions
            .and(outer, self.of_productions[rule][production])
    }

    /// What is known when a rule starts, since its callers have seen to that.
    pub fn at_start(&self, grammar: &Grammar, rule: RuleId) -> Condition {
        let is_entry = grammar
            .entries
            .iter()
            .any(|&entry| grammar.rules[entry].owner == grammar.rules[rule].owner);
        if is_entry {
            Condition::ALWAYS
        } else {
            self.of_rules[rule]
        }
    }

    /// Some tokens, by the condition under which any of these runs of symbols can start with them.
    pub fn takers<I: Iterator<Item = Symbol>>(
        &self,
        sets: &Sets,
        runs: impl Iterator<Item = (Condition, I)>,
        tokens: &TokenSet,
    ) -> Starts {
        let mut groups = Starts::from([(Condition::NEVER, tokens.clone())]);
        for (condition, own) in
            runs.flat_map(|(condition, symbols)| self.start(sets, condition, symbols).0)
        {
            for (before, tokens) in std::mem::take(&mut groups) {
                let parts = [
                    (
                        self.conditions.or(before, condition),
                        tokens.intersection(&own),
                    ),
                    (before, tokens.difference(&own)),
                ];
                for (condition, part) in parts.into_iter().filter(|(_, part)| !part.is_empty()) {
                    groups.entry(condition).or_default().add(&part);
                }
            }
        }
        groups
    }

    /// Under which any of the readings is there.
    pub fn of_any(&self, readings: &[Reading]) -> Condition {
        self.conditions
            .any(readings.iter().map(|reading| reading.condition))
    }

    pub fn may_all_be_gone(&self, known: Condition, readings: &[Reading]) -> bool {
        !self.conditions.implies(known, self.of_any(readings))
    }

    pub fn go_together(&self, known: Condition, a: &Reading, b: &Reading) -> bool {
        self.conditions
            .and(known, self.conditions.and(a.condition, b.condition))
            != Condition::NEVER
    }

    /// A flag that is not known yet, and helps to tell two readings apart that exclude each other.
    pub fn parting(
        &self,
        Position {
            readings, known, ..
        }: &Position,
    ) -> Option<FlagId> {
        let mut conditional = readings
            .iter()
            .filter(|it| it.condition != Condition::ALWAYS);
        let is_excluded = |a: &&Reading| readings.iter().any(|b| !self.go_together(*known, a, b));
        let mut condition = conditional.find(is_excluded)?.condition;
        loop {
            let decision = self.conditions.decision(condition)?;
            let is_known = |is_on| {
                self.conditions.implies(
                    *known,
                    self.conditions.of(Setting::of(decision.flag, is_on)),
                )
            };
            condition = match [true, false].map(is_known) {
                [true, _] => decision.if_on,
                [_, true] => decision.if_off,
                _ => return Some(decision.flag),
            };
        }
    }

    /// The same place, once a flag has been asked for.
    pub fn answered(&self, position: &Position, flag: FlagId, is_on: bool) -> Position {
        let known = self
            .conditions
            .and(position.known, self.conditions.of(Setting::of(flag, is_on)));
        let is_there = |it: &&Reading| self.conditions.and(known, it.condition) != Condition::NEVER;
        Position {
            known,
            ..position.with(position.readings.iter().filter(is_there).cloned().collect())
        }
    }
}

/// A branch, with what has to hold for its readings to be there.
pub struct Guarded {
    pub branch: Branch,
    pub readings: Vec<Reading>,
}

impl Factoring<'_> {
    /// The branches of a state, where `known` holds. For a token that none of its readings is there for, a branch
    /// does what it would if the state did not list that token: it ends the rule, or fails.
    pub fn guard(&mut self, state: &State, known: Condition, all: Vec<Guarded>) -> Vec<Branch> {
        let context = self.context;
        let Some(flags) = &context.flags else {
            return all.into_iter().map(|it| it.branch).collect();
        };
        let (endings, others): (Vec<_>, Vec<_>) = all
            .into_iter()
            .partition(|it| context.can_end(&it.branch.on));
        let ending = |Guarded { branch, readings }| {
            let fail = Branch::new(branch.on.clone(), vec![Op::Fail]);
            self.asking(state, known, flags.of_any(&readings), [branch, fail])
        };
        let endings: Vec<_> = endings.into_iter().map(ending).collect();
        let mut branches = Vec::new();
        for Guarded { branch, readings } in others {
            let runs = readings
                .iter()
                .map(|it| (it.condition, symbols(it.remainder())));
            for (mut condition, mut tokens) in flags.takers(&context.sets, runs, &branch.on) {
                // A way of a fork that ends before a token does not start with it.
                if condition == Condition::NEVER
                    || readings.iter().any(|it| context.can_end(&it.ahead))
                {
                    condition = flags.of_any(&readings);
                }
                let is_sure = flags.conditions.implies(known, condition);
                let fallbacks = endings
                    .iter()
                    .filter(|_| !is_sure)
                    .map(|it| (context.ends_before(&it.on, &tokens), it.ops.clone()));
                let fallbacks: Vec<_> = fallbacks
                    .chain([(tokens.clone(), vec![Op::Fail])])
                    .collect();
                for (on, ops) in fallbacks {
                    let on = on.intersection(&tokens);
                    tokens = tokens.difference(&on);
                    if !on.is_empty() {
                        let ways = [
                            Branch {
                                on: on.clone(),
                                ..branch.clone()
                            },
                            Branch::new(on, ops),
                        ];
                        branches.push(self.asking(state, known, condition, ways));
                    }
                }
            }
        }
        branches.extend(endings);
        branches
    }

    /// The first branch, with the ops of the second where the condition does not hold.
    fn asking(
        &mut self,
        state: &State,
        known: Condition,
        condition: Condition,
        [yes, no]: [Branch; 2],
    ) -> Branch {
        let conditions = &self
            .context
            .flags
            .as_ref()
            .expect("the grammar has flags")
            .conditions;
        if conditions.implies(known, condition) {
            return yes;
        }
        let on = yes.on.difference(&self.context.ends);
        let mut made = BTreeMap::from([(Condition::ALWAYS, yes.ops), (Condition::NEVER, no.ops)]);
        let mut open = vec![condition];
        while let Some(&next) = open.last() {
            let decision = conditions
                .decision(next)
                .filter(|_| !made.contains_key(&next));
            match decision.map(|it| (it.flag, [it.if_on, it.if_off])) {
                None => _ = open.pop(),
                Some((_, answers)) if !answers.iter().all(|it| made.contains_key(it)) => {
                    open.extend(answers)
                }
                Some((flag, answers)) => {
                    let ways = answers.map(|it| Branch::new(on.clone(), made[&it].clone()));
                    let asks = self.states.push(state.asking(Question::Flag(flag), ways));
                    made.insert(next, vec![Op::call(asks)]);
                }
            }
        }
        Branch {
            ops: made.remove(&condition).unwrap_or_default(),
            ..yes
        }
    }
}
