//! What factoring knows about the whole grammar, and how much work it may still do.

use std::cell::{Cell, OnceCell};

use super::TooMuchWork;
use super::condition::Condition;
use super::flags::Flags;
use super::overrun::Overruns;
use super::priority::After;
use super::remedy::Concessions;
use super::summary::Summary;
use crate::analysis::{Sets, left_corners};
use crate::base::graph::{depth_first, reachable};
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{Grammar, NodeId, RuleId, Step, TokenSet};
use crate::transform::precedence::Levels;
use crate::transform::report::Conflict;

pub struct Context<'a> {
    pub grammar: &'a Grammar,
    pub levels: &'a Levels,
    pub sets: Sets,
    /// `END`, and the markers of [`super::endings`].
    pub ends: TokenSet,
    pub flags: Option<Flags>,
    pub greedy: IdVec<NodeId, TokenSet>,
    /// A rule is higher than all that it can start with.
    pub height: IdVec<RuleId, usize>,
    /// The rules in use, callees first as far as cycles allow.
    pub order: Vec<RuleId>,
    /// Of each rule's last factoring that succeeded.
    pub summaries: IdVec<RuleId, Summary>,
    /// The tokens that each rule takes where it could also end, unless `greedy` gives them to it.
    pub extensions: IdVec<RuleId, TokenSet>,
    pub concessions: IdVec<RuleId, Concessions>,
    pub conflicts: Vec<Conflict>,
    pub budget: Budget,
    /// Whether each rule can come to a fork, as far as is known.
    reaches_fork: IdVec<RuleId, bool>,
    overruns: OnceCell<Overruns>,
}

/// Counts the steps that are copied.
#[derive(Default)]
pub struct Budget {
    work: Cell<usize>,
    /// The work at which the current attempt began, and that at which it is given up.
    attempt: std::ops::Range<usize>,
    /// The work of the attempts that got stuck.
    wasted: usize,
}

impl<'a> Context<'a> {
    pub fn new(grammar: &'a Grammar, levels: &'a Levels) -> Self {
        let sets = Sets::new(grammar);
        let corners = left_corners(grammar, &sets.shortest);
        let mut height = grammar.rules.map(|_| 0);
        for rule in depth_first(&corners, grammar.rules.ids(), |_, _| {}) {
            let above_corners = corners[rule].iter().map(|&corner| height[corner] + 1);
            height[rule] = above_corners.max().unwrap_or(0);
        }
        let mut context = Self {
            grammar,
            levels,
            flags: grammar.has_conditions().then(|| Flags::new(grammar, &sets)),
            sets,
            ends: TokenSet::default(),
            greedy: grammar.greedy_tokens(),
            height,
            order: depth_first(
                &levels.needs(grammar),
                grammar.entries.iter().copied(),
                |_, _| {},
            ),
            summaries: grammar.rules.map(|_| Summary::default()),
            extensions: grammar.rules.map(|_| TokenSet::default()),
            concessions: grammar.rules.map(|_| Concessions::default()),
            conflicts: Vec::new(),
            budget: Budget::default(),
            reaches_fork: grammar.rules.map(|_| false),
            overruns: OnceCell::new(),
        };
        context.ends = context.markers(&context.sets.start_of([]).1);
        context
    }

    /// The steps of a production as a reading has them, and its condition inside a reading with this one.
    pub fn production(
        &self,
        rule: RuleId,
        index: usize,
        outer: Condition,
    ) -> (impl Iterator<Item = Step>, Condition) {
        let steps = self.grammar.rules[rule].productions[index]
            .steps
            .iter()
            .rev();
        let condition = self
            .flags
            .as_ref()
            .map_or(outer, |flags| flags.within(outer, rule, index));
        (
            steps.filter(|step| !matches!(step, Step::When(_))).copied(),
            condition,
        )
    }

    /// The rules in use, callees first, but for instances of generic ones.
    pub fn rules_with_states(&self) -> Vec<RuleId> {
        let has_states = |&rule: &RuleId| self.levels.resolve(rule).0 == rule;
        self.order.iter().copied().filter(has_states).collect()
    }

    pub fn find_callers_of_forks(&mut self) {
        if self.conflicts.is_empty() {
            return;
        }
        let mut callers = self.grammar.rules.map(|_| Vec::new());
        for (caller, callees) in self.levels.needs(self.grammar).entries() {
            callees
                .iter()
                .for_each(|&callee| callers[callee].push(caller));
        }
        let forking = self.conflicts.iter().map(|conflict| conflict.forking_rule);
        self.reaches_fork = reachable(&callers, forking);
    }

    /// Whether another tree might win if one of several readings of `caller` had this call to itself. A
    /// rule without `#[lookahead]` has to live with that. See [`super::overrun`].
    pub fn must_not_share(&self, caller: RuleId, callee: RuleId, after: &After) -> bool {
        let Self { grammar, sets, .. } = self;
        if !self.reaches_fork[callee] || !grammar.reads_ahead(caller) {
            return false;
        }
        let overruns = self.overruns.get_or_init(|| Overruns::new(grammar, sets));
        let tokens = overruns.of(grammar, sets, callee);
        let follows = |rule| tokens.intersects(&sets.follow[rule]);
        let can_end = after.greedy_at_end.is_some();
        tokens.intersects(&after.first) || can_end && self.levels.and_instances(caller).any(follows)
    }

    pub fn start_attempt(&mut self, rule: RuleId) -> Result<(), TooMuchWork> {
        let budget = &mut self.budget;
        let work = budget.work.get();
        // Even a production that is never opened is looked at once for each of its steps.
        let productions = self.grammar.rules[rule].productions.iter();
        let own_work: usize = productions.map(|one| 2 * one.steps.len().pow(2)).sum();
        // A large grammar has many conflicts, and cannot afford to explore each to the limit.
        let is_lavish = budget.wasted < 2 * limits::RULE_WORK && work < limits::FACTORING_WORK / 4;
        let allowance = if is_lavish {
            limits::RULE_WORK
        } else {
            limits::THRIFTY_RULE_WORK
        };
        budget.attempt = work..work + allowance + own_work.min(4 * limits::RULE_WORK);
        if work > limits::FACTORING_WORK {
            Err(TooMuchWork)
        } else {
            Ok(())
        }
    }
}

impl Budget {
    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work);
    }

    pub fn work(&self) -> usize {
        self.work.get()
    }

    pub fn is_spent(&self) -> bool {
        self.work.get() > self.attempt.end
    }

    pub fn write_off_attempt(&mut self) {
        self.wasted += self.work.get() - self.attempt.start;
    }
}
