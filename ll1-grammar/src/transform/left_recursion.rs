//! Turns left recursion into loops, by the left-corner transform. Unlike the textbook's substitution
//! it is at worst quadratic in the size of a cycle, and keeps each reduction in its place.
//!
//! ```text
//! path = NAME @1 | call "." NAME @2          call = path "(" ")" @3
//! ```
//!
//! Top-down, `path` starts with `call`, which starts with `path`, and so on without reading anything.
//! So read it bottom-up instead. Every `path` starts with a production of the cycle that does not start
//! with a rule of it: here `NAME @1`, which makes a `path`. The *tail* `path/X` has just seen an `X`. It
//! goes on with any production that starts with `X`, or ends if `X` is the goal:
//!
//! ```text
//! path      -> NAME @1 path/path
//! path/path -> "(" ")" @3 path/call | ε
//! path/call -> "." NAME @2 path/path
//! ```
//!
//! `f().x` runs `@1 @3 @2`, as the written tree would. A tail takes the value of its `X` from its caller.
//! All the nodes that close on the way start where the goal does, so they share its node start.

use std::collections::HashMap;

use super::{Rewrite, RewriteKind};
use crate::analysis::{Shortest, left_corners};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::graph::Components;
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{Grammar, Origin, Production, RuleId, Step, Symbol, TypeId};

/// The rules that are left-recursive through each other, each with its productions as written.
type Cycle = Vec<(RuleId, Vec<Production>)>;

/// Sets [`crate::grammar::Node::cycle`], and shares `#[lookahead]` within each.
pub fn group_cycles(grammar: &mut Grammar, shortest: &Shortest) {
    let corners = left_corners(grammar, shortest);
    for members in Components::new(&corners).cycles(&corners) {
        let leader = grammar.owner(members[0]).cycle;
        let reads_ahead = members.iter().any(|&member| grammar.reads_ahead(member));
        for &member in members {
            let node = &mut grammar.nodes[grammar.rules[member].owner];
            node.cycle = leader;
            node.reads_ahead = reads_ahead;
        }
    }
}

/// No left recursion may hide behind a nullable prefix.
pub fn remove(
    grammar: &mut Grammar,
    rewrites: &mut Vec<Rewrite>,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let corners = left_corners(grammar, &Shortest::new(grammar));
    let components = Components::new(&corners);
    let is_goal = goals(grammar, &components);
    let mut steps = 0;
    for members in components.cycles(&corners) {
        let take = |&member: &RuleId| {
            (
                member,
                std::mem::take(&mut grammar.rules[member].productions),
            )
        };
        let cycle: Cycle = members.iter().map(take).collect::<Vec<_>>();
        for &goal in members.iter().filter(|&&member| is_goal[member]) {
            steps += size_of_copy(&cycle);
            if steps > limits::STEPS || grammar.rules.len() + members.len() > 2 * limits::RULES {
                diagnostics.push(too_large(grammar, goal, members.len()));
                return None;
            }
            grow_from_corners(grammar, goal, &cycle);
        }
        rewrites.extend(members.iter().map(|&member| Rewrite {
            node: grammar.rules[member].owner,
            kind: RewriteKind::LeftRecursion,
        }));
    }
    Some(())
}

/// Whether each rule is ever called. One that only ever starts a production of its own cycle is not:
/// the tails of the others do its work.
fn goals(grammar: &Grammar, components: &Components<RuleId>) -> IdVec<RuleId, bool> {
    let mut is_goal = grammar.rules.map(|_| false);
    grammar
        .entries
        .iter()
        .for_each(|&entry| is_goal[entry] = true);
    for (caller, rule) in grammar.rules.entries() {
        for production in &rule.productions {
            for (at, symbol) in production.symbols().enumerate() {
                if let Symbol::Rule(callee) = symbol {
                    is_goal[callee] |= at > 0 || components.of[callee] != components.of[caller];
                }
            }
        }
    }
    is_goal
}

/// The steps that one goal needs: those of the cycle, and for each production a call and a node start.
fn size_of_copy(cycle: &Cycle) -> usize {
    let productions = cycle.iter().flat_map(|(_, productions)| productions);
    productions
        .map(|production| production.steps.len() + 3)
        .sum()
}

fn too_large(grammar: &Grammar, goal: RuleId, members: usize) -> Diagnostic {
    let node = grammar.owner(goal);
    let message = format!(
        "removing the left recursion of `{}` grows the grammar past the limit",
        node.name
    );
    Diagnostic::error(Code::Limit, node.span, message)
        .note(format!(
            "{members} rules are left-recursive through each other"
        ))
        .help("break the cycle, or write a part of it as a repetition")
}

/// Gives `goal` its new productions, and a tail for each rule of the cycle.
fn grow_from_corners(grammar: &mut Grammar, goal: RuleId, cycle: &Cycle) {
    // It no longer starts with the loop of its list.
    if let Origin::List(..) = grammar.rules[goal].origin {
        grammar.rules[goal].origin = Origin::Part;
    }
    let tails: HashMap<_, _> = cycle
        .iter()
        .map(|&(seen, _)| (seen, new_tail(grammar, goal, seen)))
        .collect();
    for (member, production) in in_order(goal, cycle) {
        // The production makes a `member`, so that one's tail goes on after it.
        let mut steps = without_leading_starts(&production.steps);
        steps.push(Step::call(tails[&member], production.span));
        let tail_of_corner = corner(&steps).and_then(|corner| tails.get(&corner));
        let (rule, steps) = match tail_of_corner {
            Some(&tail) => (tail, steps.split_off(1)),
            None => (goal, [&[Step::Begin], &steps[..], &[Step::End]].concat()),
        };
        grammar.rules[rule]
            .productions
            .push(Production::new(steps, production.span));
    }
    let end = Production::new(Vec::new(), grammar.rules[goal].span);
    grammar.rules[tails[&goal]].productions.push(end);
}

/// The productions of a cycle as a reader meets them from `goal`: those of each other rule stand where it is
/// first called. Of two trees, this order picks the one that it would if all were written as one rule.
fn in_order(goal: RuleId, cycle: &Cycle) -> Vec<(RuleId, &Production)> {
    let mut unseen: HashMap<_, _> = cycle.iter().map(|(rule, all)| (*rule, all)).collect();
    let mut open = |rule| {
        let productions = unseen.remove(&rule).into_iter().flatten().rev();
        productions.map(move |production| (rule, production))
    };
    let mut left: Vec<_> = open(goal).collect();
    let mut ordered = Vec::new();
    while let Some(&(_, next)) = left.last() {
        let count = left.len();
        left.extend(corner(&next.steps).map(&mut open).into_iter().flatten());
        if left.len() == count {
            ordered.extend(left.pop());
        }
    }
    ordered
}

/// The rule that some steps start with.
fn corner(steps: &[Step]) -> Option<RuleId> {
    match steps.iter().find(|&&step| step != Step::Begin)?.symbol()? {
        Symbol::Rule(rule) => Some(rule),
        Symbol::Token(_) => None,
    }
}

/// A loop, without productions yet, from the value of `seen` to that of `goal`.
pub fn new_tail(grammar: &mut Grammar, goal: RuleId, seen: RuleId) -> RuleId {
    let mut tail = grammar.rules[goal].helper(Origin::Tail);
    let value = grammar.rules[seen].output;
    tail.inputs.extend((value != TypeId::UNIT).then_some(value));
    grammar.rules.push(tail)
}

/// The steps without their leading `Begin`s and the `End`s of those. The nodes that they began use a
/// node start that is already there.
pub fn without_leading_starts(steps: &[Step]) -> Vec<Step> {
    let mut inner_starts = 0;
    let is_kept = |step: &&Step| match step {
        Step::Begin => {
            inner_starts += 1;
            true
        }
        Step::End if inner_starts == 0 => false,
        Step::End => {
            inner_starts -= 1;
            true
        }
        _ => true,
    };
    let rest = steps.iter().skip_while(|&&step| step == Step::Begin);
    rest.filter(is_kept).copied().collect()
}
