//! Turns left recursion into loops, by the left-corner transform. Unlike the textbook's substitution
//! it is at worst quadratic in the size of a cycle.
//!
//! A rule `A` of a cycle starts with any production of the cycle that is not left-recursive. Its
//! tail `A/X` has just seen an `X`, and grows it into the `A`:
//!
//! ```text
//! E -> E + T @1 | T @2     becomes     E -> T @2 E/E     E/E -> + T @1 E/E | ε
//! ```
//!
//! All the nodes that close on the way start where `A` does, so they share its mark.

use std::collections::HashMap;

use super::{Rewrite, RewriteKind};
use crate::analysis::{Shortest, left_corners};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::graph::Components;
use crate::base::limits;
use crate::grammar::{Grammar, Origin, Production, RuleId, Step, Symbol, TypeId};

/// Sets [`crate::grammar::Node::family`].
pub fn join_families(grammar: &mut Grammar, shortest: &Shortest) {
    let corners = left_corners(grammar, shortest);
    for members in Components::new(&corners).cycles(&corners) {
        let family = grammar.owner(members[0]).family;
        members
            .iter()
            .for_each(|&member| grammar.nodes[grammar.rules[member].owner].family = family);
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
    // A rule that is only ever the left corner of its own cycle needs no loop of its own.
    let mut is_goal = grammar.rules.map(|_| false);
    grammar
        .entries
        .iter()
        .for_each(|&entry| is_goal[entry] = true);
    for (caller, rule) in grammar.rules.entries() {
        for (at, symbol) in rule
            .productions
            .iter()
            .flat_map(|production| production.symbols().enumerate())
        {
            if let Symbol::Rule(callee) = symbol {
                is_goal[callee] |= at > 0 || components.of[callee] != components.of[caller];
            }
        }
    }

    let mut steps = 0;
    for members in components.cycles(&corners) {
        let take = |&member: &RuleId| {
            (
                member,
                std::mem::take(&mut grammar.rules[member].productions),
            )
        };
        let cycle: Vec<_> = members.iter().map(take).collect();
        let size: usize = cycle
            .iter()
            .flat_map(|(_, all)| all)
            .map(|production| production.steps.len() + 3)
            .sum();
        for &goal in members.iter().filter(|&&member| is_goal[member]) {
            steps += size;
            if steps > limits::STEPS || grammar.rules.len() + members.len() > 2 * limits::RULES {
                let node = grammar.owner(goal);
                let message = format!(
                    "removing the left recursion of `{}` grows the grammar past the limit",
                    node.name
                );
                let note = format!(
                    "{} rules are left-recursive through each other",
                    members.len()
                );
                let error = Diagnostic::error(Code::Limit, node.span, message).note(note);
                diagnostics
                    .push(error.help("break the cycle, or write a part of it as a repetition"));
                return None;
            }
            grow(grammar, goal, &cycle);
        }
        let rewrite = |&member: &RuleId| Rewrite {
            node: grammar.rules[member].owner,
            kind: RewriteKind::LeftRecursion,
        };
        rewrites.extend(members.iter().map(rewrite));
    }
    Some(())
}

fn grow(grammar: &mut Grammar, goal: RuleId, cycle: &[(RuleId, Vec<Production>)]) {
    if let Origin::List(..) = grammar.rules[goal].origin {
        grammar.rules[goal].origin = Origin::Part;
    }
    let tails: HashMap<_, _> = cycle
        .iter()
        .map(|&(seen, _)| (seen, new_tail(grammar, goal, seen)))
        .collect();
    for (member, productions) in cycle {
        for production in productions {
            let mut steps = without_leading_marks(&production.steps);
            let corner = match steps.first() {
                Some(Step::Read(Symbol::Rule(first), _)) => tails.get(first),
                _ => None,
            };
            steps.push(Step::call(tails[member], production.span));
            let (rule, steps) = match corner {
                Some(&tail) => (tail, steps.split_off(1)),
                None => (goal, [&[Step::Begin], &steps[..], &[Step::End]].concat()),
            };
            grammar.rules[rule]
                .productions
                .push(Production::new(steps, production.span));
        }
    }
    let end = Production::new(Vec::new(), grammar.rules[goal].span);
    grammar.rules[tails[&goal]].productions.push(end);
}

/// A loop, without productions yet, from the value of `seen` to that of `goal`.
pub fn new_tail(grammar: &mut Grammar, goal: RuleId, seen: RuleId) -> RuleId {
    let mut tail = grammar.rules[goal].helper(Origin::Tail);
    tail.inputs
        .extend(Some(grammar.rules[seen].output).filter(|&ty| ty != TypeId::UNIT));
    grammar.rules.push(tail)
}

/// The steps for a production whose nodes that start with it use a mark that is already there.
pub fn without_leading_marks(steps: &[Step]) -> Vec<Step> {
    let mut inner_marks = 0;
    let is_kept = |step: &&Step| match step {
        Step::Begin => {
            inner_marks += 1;
            true
        }
        Step::End if inner_marks == 0 => false,
        Step::End => {
            inner_marks -= 1;
            true
        }
        _ => true,
    };
    steps
        .iter()
        .skip_while(|&&step| step == Step::Begin)
        .filter(is_kept)
        .copied()
        .collect()
}
