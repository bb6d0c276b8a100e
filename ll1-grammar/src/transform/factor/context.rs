//! What factoring knows about the whole grammar, and how much work it may still do.

use std::cell::{Cell, OnceCell};

use super::TooMuchWork;
use super::condition::Condition;
use super::flags::Flags;
use super::overrun::Overruns;
use super::priority::After;
use super::remedy::Concessions;
use super::summary::Summary;
use crate::analysis::{Sets, close_sets, left_corners};
use crate::base::graph::{depth_first, reachable};
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{Grammar, NodeId, Production, RuleId, Step, Symbol, TokenSet};
use crate::transform::lookahead::is_marked;
use crate::transform::precedence::{Levels, last_reads};
use crate::transform::report::{Choice, Conflict};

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
    /// The tokens before which a fork with `#[lookahead]` says whether each rule ends.
    left_to_forks: IdVec<RuleId, TokenSet>,
    /// Whether each rule has had to give up a shared call for the order of trees.
    pub keeps_order: IdVec<RuleId, bool>,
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
            left_to_forks: grammar.rules.map(|_| TokenSet::default()),
            keeps_order: grammar.rules.map(|_| false),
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
        self.left_to_forks = self.find_left_to_forks();
    }

    fn find_left_to_forks(&self) -> IdVec<RuleId, TokenSet> {
        let Self { grammar, sets, .. } = self;
        let mut tokens = grammar.rules.map(|_| TokenSet::default());
        for conflict in self.conflicts.iter().filter(|it| is_marked(grammar, it)) {
            let rule = conflict.forking_rule;
            let own = match conflict.choice {
                Choice::EndOrGoOn { .. } => conflict.tokens.clone(),
                _ => self.concessions[rule].overran.clone(),
            };
            for instance in self.levels.and_instances(rule) {
                tokens[instance].add(&own);
            }
        }
        let last_calls = |production: &Production| {
            let places = last_reads(sets, &production.steps).into_iter();
            let calls = places.filter_map(|at| match production.steps[at].symbol()? {
                Symbol::Rule(callee) => Some(callee),
                Symbol::Token(_) => None,
            });
            calls.collect::<Vec<_>>()
        };
        let ends_with =
            (grammar.rules).map(|it| it.productions.iter().flat_map(last_calls).collect());
        close_sets(&mut tokens, &ends_with, |_| None);
        tokens
    }

    /// Whether another tree might win if one of several readings of `caller` had this call to itself.
    /// See [`super::overrun`]. That errs on the safe side, and would fork most rules of a large grammar. So for a
    /// caller without the mark, only the overruns count that factoring has met.
    pub fn must_not_share(&self, caller: RuleId, callee: RuleId, after: &After) -> bool {
        let Self { grammar, sets, .. } = self;
        let tokens = match grammar.reads_ahead(caller) {
            _ if !self.reaches_fork[callee] => return false,
            true => {
                let overruns = self.overruns.get_or_init(|| Overruns::new(grammar, sets));
                overruns.of(grammar, sets, callee)
            }
            false => self.left_to_forks[callee].clone(),
        };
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
