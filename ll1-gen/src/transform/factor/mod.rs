//! Factors shared prefixes out of a grammar without left recursion: within a rule, across rules, and
//! across repetitions. A rule that is LL(1) already comes out as it went in.
//!
//! Whether a rule may stay a call depends on the tokens that can extend a complete match of it, and
//! those are known only once it has been factored. So the first round assumes that there are none, and
//! later rounds redo the rules that turn out to have called too boldly.

mod blame;
mod lookahead;
mod outline;
mod reading;
mod rule;
mod stacks;

use std::cell::Cell;
use std::collections::{HashMap, HashSet};

use super::report::{self, Conflict};
use super::{Rewrite, RewriteKind, State, StateId};
use crate::analysis::{Sets, left_corners};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::graph::depth_first;
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::grammar::{Grammar, NodeId, Origin, Production, RuleId, TokenSet};
use outline::{Outline, Stuck};

pub struct Factored {
    /// See [`root_state`]. Some are unreachable.
    pub states: IdVec<StateId, State>,
    /// The tokens that can extend a complete match of each rule, `greedy` or not.
    pub extensions: IdVec<RuleId, TokenSet>,
}

/// The state that a rule starts with.
pub fn root_state(rule: RuleId) -> StateId {
    StateId::new(rule.index())
}

struct Context<'a> {
    grammar: &'a Grammar,
    sets: Sets,
    greedy: IdVec<NodeId, TokenSet>,
    /// A rule is higher than all that it can start with.
    height: IdVec<RuleId, usize>,
    /// The rules in use, callees first as far as cycles allow.
    order: Vec<RuleId>,
    /// Of each rule's last factoring that succeeded.
    outlines: IdVec<RuleId, Outline>,
    /// The tokens that can extend a complete match of each rule, unless `greedy` settles that.
    extensions: IdVec<RuleId, TokenSet>,
    /// A conflict that has been reported is settled by force, so that it is not found again in each
    /// caller: a production is dropped, or a family of rules is taken to be greedy.
    dropped: HashSet<(RuleId, usize)>,
    settled: IdVec<NodeId, TokenSet>,
    work: Cell<usize>,
    /// The work at which the current rule is given up.
    deadline: usize,
    /// Whether another rule has been opened in the current one.
    has_opened: Cell<bool>,
}

pub fn all(
    grammar: &Grammar,
    rewrites: &mut Vec<Rewrite>,
    diagnostics: &mut Diagnostics,
) -> Option<Factored> {
    let mut context = Context::new(grammar);
    let mut states: IdVec<StateId, State> = grammar
        .rules
        .entries()
        .map(|(id, rule)| State::new(id, rule.output))
        .collect();
    let mut conflicts = Vec::<Conflict>::new();
    let mut unexplained = Vec::new();
    let mut pending = context.order.clone();
    let mut is_first_round = true;
    let mut exhausted = 0;
    while !pending.is_empty() && conflicts.len() < limits::CONFLICTS {
        pending.reverse();
        while let Some(rule) = pending
            .pop()
            .filter(|_| conflicts.len() < limits::CONFLICTS)
        {
            // Once the grammar is refused, further conflicts are not worth a long wait.
            if context.work.get() > limits::FACTORING_WORK || exhausted > 1 && !conflicts.is_empty()
            {
                if conflicts.is_empty() {
                    diagnostics.push(too_much_work(grammar, rule));
                }
                conflicts.iter().for_each(|conflict| {
                    report::conflict(grammar, &context.sets, conflict, diagnostics)
                });
                return None;
            } else if !is_first_round && !context.is_stale(rule) {
                continue;
            }
            let Err(stuck) = context.factor(rule, &mut states) else {
                continue;
            };
            // Alternatives that were only compared, and never opened, have shown no conflict.
            if context.is_spent() && !context.has_opened.get() {
                diagnostics.push(too_much_work(grammar, rule));
                return None;
            }
            exhausted += usize::from(context.is_spent());
            match context.blame(rule, &stuck) {
                Some(conflict) => {
                    conflicts.push(conflict);
                    pending.push(rule);
                }
                None => {
                    context.outlines[rule].calls.clear();
                    unexplained.push((rule, stuck));
                }
            }
        }
        context.extensions = context.find_extensions(true);
        (pending, is_first_round) = (context.stale_rules(), false);
    }

    // Such a rule has opened another, and run into a conflict that belongs to that one.
    if let (true, Some((rule, stuck))) = (conflicts.is_empty(), unexplained.first()) {
        conflicts.push(context.blame_rule(*rule, stuck));
    }
    conflicts
        .iter()
        .for_each(|conflict| report::conflict(grammar, &context.sets, conflict, diagnostics));
    let factored = context
        .outlines
        .entries()
        .filter(|(_, outline)| outline.is_factored);
    rewrites.extend(factored.map(|(rule, _)| Rewrite {
        node: grammar.rules[rule].owner,
        kind: RewriteKind::Factored,
    }));
    conflicts.is_empty().then(|| Factored {
        states,
        extensions: context.find_extensions(false),
    })
}

fn too_much_work(grammar: &Grammar, rule: RuleId) -> Diagnostic {
    let node = grammar.owner(rule);
    Diagnostic::error(
        Code::Limit,
        node.span,
        format!(
            "factoring grows the grammar past the limit, at `{}`",
            node.name
        ),
    )
    .help("give alternatives that start alike a rule for what they share")
}

impl<'a> Context<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let sets = Sets::new(grammar);
        let mut height = grammar.rules.map(|_| 0);
        let corners = left_corners(grammar, &sets.shortest);
        for rule in depth_first(&corners, grammar.rules.ids(), |_, _| {}) {
            height[rule] = corners[rule]
                .iter()
                .map(|&corner| height[corner] + 1)
                .max()
                .unwrap_or(0);
        }
        Self {
            grammar,
            sets,
            greedy: grammar.greedy_tokens(),
            height,
            order: depth_first(&grammar.calls(), grammar.entries.iter().copied(), |_, _| {}),
            outlines: grammar.rules.map(|_| Outline::default()),
            extensions: grammar.rules.map(|_| TokenSet::default()),
            dropped: HashSet::new(),
            settled: grammar.nodes.map(|_| TokenSet::default()),
            work: Cell::new(0),
            deadline: 0,
            has_opened: Cell::new(false),
        }
    }

    fn factor(
        &mut self,
        rule: RuleId,
        states: &mut IdVec<StateId, State>,
    ) -> Result<(), Box<Stuck>> {
        let own_work: usize = self
            .productions(rule)
            .map(|(_, production)| 2 * production.steps.len().pow(2))
            .sum();
        self.deadline = self.work.get() + limits::RULE_WORK + own_work.min(4 * limits::RULE_WORK);
        self.has_opened.set(false);
        self.outlines[rule] = rule::factor(self, rule, states)?;
        Ok(())
    }

    fn is_stale(&self, rule: RuleId) -> bool {
        self.outlines[rule]
            .calls
            .iter()
            .any(|call| call.after.first.intersects(&self.extensions[call.callee]))
    }

    /// Callees first. The levels of precedence in one rule share their conflicts, and the lowest goes
    /// first because it has the shortest example.
    fn stale_rules(&self) -> Vec<RuleId> {
        let mut stale: Vec<_> = self
            .order
            .iter()
            .copied()
            .filter(|&rule| self.is_stale(rule))
            .collect();
        let mut places = HashMap::new();
        let mut place = |index, rule: RuleId| match self.grammar.rules[rule].origin {
            Origin::Tail => *places
                .entry(self.grammar.rules[rule].owner)
                .or_insert(index),
            _ => index,
        };
        let keys: HashMap<_, _> = stale
            .iter()
            .enumerate()
            .map(|(index, &rule)| (rule, place(index, rule)))
            .collect();
        stale.sort_by_key(|rule| (keys[rule], *rule));
        stale
    }

    /// A rule is extended by its own endings, and by those of the rules that it can end with.
    fn find_extensions(&self, heed_greedy: bool) -> IdVec<RuleId, TokenSet> {
        let without = |tokens: &TokenSet, greedy| {
            if heed_greedy {
                tokens.difference(greedy)
            } else {
                tokens.clone()
            }
        };
        let mut extensions = self.grammar.rules.map(|_| TokenSet::default());
        for &rule in &self.order {
            for ending in &self.outlines[rule].endings {
                extensions[rule].add(&without(&ending.tokens, &ending.yielded));
            }
            extensions[rule] =
                extensions[rule].difference(&self.settled[self.grammar.owner(rule).family]);
        }
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for &rule in &self.order {
                self.spend(1 + self.outlines[rule].calls.len());
                for call in &self.outlines[rule].calls {
                    if let Some(greedy) = &call.after.passes_all_but {
                        let passed = without(&extensions[call.callee], greedy);
                        is_growing |= extensions[rule].add(&passed);
                    }
                }
            }
        }
        extensions
    }

    fn productions(&self, rule: RuleId) -> impl Iterator<Item = (usize, &'a Production)> {
        let all = self.grammar.rules[rule].productions.iter().enumerate();
        all.filter(move |&(index, _)| {
            self.dropped.is_empty() || !self.dropped.contains(&(rule, index))
        })
    }

    fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work);
    }

    fn is_spent(&self) -> bool {
        self.work.get() > self.deadline
    }
}
