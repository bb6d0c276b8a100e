//! Precedence climbing, as rules that take a minimum precedence. This is the one form that operators
//! have from here on: factoring keeps the argument, descent passes it, and the table has a row for each
//! of its values.
//!
//! ```text
//! e = #[left(1)] e "+" e | #[right(5)] e "^" e | #[prec(3)] "-" e | N;
//! ```
//!
//! The infix and postfix operators are numbered by level, so `+` has 0 and `^` has 1. The rule becomes:
//!
//! ```text
//! e(min)    -> operand loop(min)
//! operand   -> "-" e(1) @negate | N
//! loop(min) -> "+" e(1) @add   loop(min)     if min <= 0
//!            | "^" e(1) @power loop(min)     if min <= 1
//!            | ε
//! ```
//!
//! A right operand reads only the operators that bind tighter, or as tightly if they group to the right.
//! In `1 + 2 ^ 3 + 4` the call `e(1)` reads `2 ^ 3` and leaves the second `+` to the loop that called it.
//! So an operand costs one call, however many levels there are.
//!
//! As they stand the rules are ambiguous: that `^` could also be left to the outer loop. The step
//! [`Step::OperandFirst`] after each right operand says that it may not. That goes by the next token,
//! which is not enough where operators on both sides of the minimum start alike, as `not in` and
//! `not like` do. There the loop goes on as a *narrowed* copy, which lacks the operand's operators. So it
//! does where a soft keyword has two readings, since the operand may then leave what it could take.
//!
//! An operand in the middle reads all operators. In `e "between" e "and" e` it would then take the `and`
//! for an infix one. Where such a token is in doubt, the operand gets a minimum above that operator's.

mod helpers;
mod levels;
mod operators;
mod parts;

pub use helpers::sole_rule;
pub use levels::Levels;
pub use parts::last_reads;

use std::collections::BTreeMap;

use super::left_recursion::new_tail;
use super::{Level, Rewrite, RewriteKind};
use crate::analysis::Sets;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::graph::reachable;
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::grammar::{Grammar, Label, Origin, Production, Rule, RuleId, Step, Symbol, TokenSet};
use operators::{Alternative, Operator, Table};
use parts::RightOperands;

/// Syntax errors list the infix operators of a rule with at most this many.
const LISTED_OPERATORS: usize = 12;

pub fn climb(
    grammar: &mut Grammar,
    sets: &Sets,
    in_doubt: &TokenSet,
    prefixes_yield: bool,
    rewrites: &mut Vec<Rewrite>,
    diagnostics: &mut Diagnostics,
) -> Option<Levels> {
    helpers::inline(grammar, sets);
    let tables = operators::tables(grammar, sets, diagnostics)?;
    let mut levels = Levels::default();
    let mut steps = 0;
    let outside = (prefixes_yield && !tables.is_empty()).then(|| follow_outside(grammar, sets));
    for table in &tables {
        let size: usize = table
            .operators
            .iter()
            .map(|operator| operator.steps.len())
            .sum();
        steps += table.level_count * size;
        if table.level_count > limits::LEVELS || steps > limits::STEPS {
            diagnostics.push(too_many_operators(grammar, table.rule));
            return None;
        }
        let outside = outside.as_ref().map(|all| &all[table.rule]);
        Climbing::new(grammar, sets, in_doubt, table).write(outside, &mut levels);
        let node = grammar.rules[table.rule].owner;
        rewrites.push(Rewrite {
            node,
            kind: RewriteKind::Precedence,
        });
    }
    Some(levels)
}

/// For each rule, the tokens that can follow a call of it from another.
fn follow_outside(grammar: &Grammar, sets: &Sets) -> IdVec<RuleId, TokenSet> {
    let is_called = reachable(&grammar.calls(), grammar.entries.iter().copied());
    let mut tokens = grammar.rules.map(|_| TokenSet::default());
    for (id, caller) in grammar.rules.entries().filter(|&(id, _)| is_called[id]) {
        for production in &caller.productions {
            sets.backwards(&production.steps, &sets.follow[id], |step, after| {
                if let Some(Symbol::Rule(callee)) = step.symbol()
                    && grammar.rules[callee].owner != caller.owner
                {
                    tokens[callee].add(after);
                }
            });
        }
    }
    tokens
}

fn too_many_operators(grammar: &Grammar, rule: RuleId) -> Diagnostic {
    let node = grammar.owner(rule);
    let message = format!(
        "`{}` has too many operators, or more than {} levels of them",
        node.name,
        limits::LEVELS
    );
    Diagnostic::error(Code::Limit, node.span, message).help("split it into several rules")
}

/// Writes the rules for one table of operators.
struct Climbing<'a> {
    grammar: &'a mut Grammar,
    sets: &'a Sets,
    in_doubt: &'a TokenSet,
    after_middle_operands: TokenSet,
    table: &'a Table,
    /// `e(0)`, `e(1)` and so on. The first is the written rule.
    at_level: Vec<RuleId>,
    /// The loop with all operators.
    full_loop: RuleId,
    /// The narrowed loops, by the indices of the operators that they lack.
    narrowed: BTreeMap<Vec<usize>, RuleId>,
}

/// A production of a rule that takes a minimum precedence, with the level of its operator.
type Guarded = (Production, Option<Level>);

impl<'a> Climbing<'a> {
    fn new(
        grammar: &'a mut Grammar,
        sets: &'a Sets,
        in_doubt: &'a TokenSet,
        table: &'a Table,
    ) -> Self {
        let mut at_level = vec![table.rule];
        for _ in 0..table.level_count {
            let written = &grammar.rules[table.rule];
            let rule = Rule {
                label: written.label,
                ..written.helper(Origin::Written)
            };
            at_level.push(grammar.rules.push(rule));
        }
        let full_loop = new_tail(grammar, table.rule, table.rule);
        Self {
            grammar,
            sets,
            in_doubt,
            after_middle_operands: TokenSet::default(),
            table,
            at_level,
            full_loop,
            narrowed: BTreeMap::new(),
        }
    }

    /// The operand of a prefix operator goes before the loop after it, but not before what follows the whole rule:
    /// `s = e "+" ";"` must take `not a + ;`. So for such tokens, those `outside` and those after a middle operand,
    /// [`Step::OperandFirst`] stands right before that loop. At the end of the operand's rule it would bar both.
    fn write(mut self, outside: Option<&TokenSet>, levels: &mut Levels) {
        let written = &self.grammar.rules[self.table.rule];
        let span = written.span;
        let start = Rule {
            label: written.label,
            ..written.helper(Origin::Written)
        };
        let start = self.grammar.rules.push(start);
        let table = self.table;
        let middle = table
            .after_middle_operands(self.sets)
            .difference(self.in_doubt);
        let outside = &outside.map_or(TokenSet::default(), |it| TokenSet::union([it, &middle]));
        let after = |operand: &_| {
            let taken = match operand {
                Alternative::Prefix(prefix) => prefix.right.map(|it| table.taken_by_operand(it)),
                Alternative::Primary(_) => None,
            };
            let yielded = taken.unwrap_or_default().intersection(outside);
            (table.barred_after_operand(operand), yielded)
        };
        let mut starts = Vec::new();
        for operands in table.operands.chunk_by(|a, b| after(a) == after(b)) {
            let (barred, yielded) = after(&operands[0]);
            let operand = self.operand_rule(operands, &yielded);
            let mut steps = vec![Step::Begin, Step::call(operand, span)];
            if !yielded.is_empty() {
                levels.has_yielding_prefix = true;
                steps.push(Step::OperandFirst(self.grammar.sets.push(yielded)));
            }
            steps.extend([Step::call(self.loop_without(barred), span), Step::End]);
            starts.push((Production::new(steps, span), None));
        }
        let mut rules = vec![(start, starts)];
        rules.extend(self.loops());
        levels
            .after_middle_operands
            .add(&self.after_middle_operands);
        levels.define(self.grammar, rules, &self.at_level);
    }

    fn operand_rule(&mut self, operands: &[Alternative], yielded: &TokenSet) -> RuleId {
        let table = self.table;
        let production = |alternative: &Alternative| match alternative {
            // It says nothing of precedence, and loses no input if it can read ahead.
            Alternative::Primary(production) if self.grammar.reads_ahead(table.rule) => {
                production.clone()
            }
            Alternative::Primary(production) => {
                Production::new(self.with_operands(&production.steps, None), production.span)
            }
            Alternative::Prefix(operator) => {
                Production::new(self.steps_of(operator, yielded), operator.span)
            }
        };
        let productions: Vec<_> = operands.iter().map(production).collect();
        let operand = self.grammar.rules[self.table.rule].helper(Origin::Operand);
        self.grammar.rules.push(Rule {
            productions,
            ..operand
        })
    }

    /// The full loop and the narrowed ones. What no narrowed loop lacks stands in one rule that they all
    /// end with, so that the code stays linear in the operators.
    fn loops(&mut self) -> Vec<(RuleId, Vec<Guarded>)> {
        let table = self.table;
        let span = self.grammar.rules[table.rule].span;
        let rounds: Vec<_> = table
            .operators
            .iter()
            .map(|operator| self.round(operator))
            .collect();
        let rounds_and = |is_wanted: &dyn Fn(&usize) -> bool, last: Vec<Step>| {
            let wanted = (0..rounds.len())
                .filter(is_wanted)
                .map(|index| rounds[index].clone());
            wanted
                .chain([(Production::new(last, span), None)])
                .collect::<Vec<_>>()
        };

        let mut loops = vec![(self.full_loop, rounds_and(&|_| true, Vec::new()))];
        if !self.narrowed.is_empty() {
            let contested: Vec<_> = self.narrowed.keys().flatten().copied().collect();
            let others = new_tail(self.grammar, table.rule, table.rule);
            loops.push((
                others,
                rounds_and(&|index| !contested.contains(index), Vec::new()),
            ));
            for (lacked, &rule) in &self.narrowed {
                let is_left = |index: &usize| contested.contains(index) && !lacked.contains(index);
                loops.push((rule, rounds_and(&is_left, vec![Step::call(others, span)])));
            }
        }

        let first = table.first(|operator| operator.right.is_some());
        if first.len() > LISTED_OPERATORS {
            let label = self.grammar.labels.push(Label {
                text: "an operator".into(),
                first,
            });
            loops
                .iter()
                .for_each(|&(rule, _)| self.grammar.rules[rule].label = Some(label));
        }
        loops
    }

    /// An infix or postfix operator, and the call of the loop that goes on after it.
    fn round(&mut self, operator: &Operator) -> Guarded {
        let mut steps = self.steps_of(operator, &TokenSet::default());
        let next = self.loop_without(self.table.barred_after(operator));
        steps.push(Step::call(next, operator.span));
        (Production::new(steps, operator.span), Some(operator.level))
    }

    fn steps_of(&mut self, operator: &Operator, yielded: &TokenSet) -> Vec<Step> {
        let mut steps = self.with_operands(&operator.steps, operator.right);
        if operator.is_nonassoc() {
            steps.push(Step::Reject(
                self.grammar.sets.push(self.table.refused_after(operator)),
            ));
        }
        steps.extend(self.operand_first(operator, yielded));
        steps
    }

    /// An alternative's steps, with its operands at their minimum precedence.
    fn with_operands(&mut self, steps: &[Step], right: Option<Level>) -> Vec<Step> {
        let middle = self.table.middle_operands(self.sets, steps);
        let mut steps = steps.to_vec();
        if let Some(minimum) = right {
            let mut operands = RightOperands {
                grammar: self.grammar,
                sets: self.sets,
                written: self.table.rule,
                operand: self.at_level[minimum.index()],
                copies: BTreeMap::new(),
            };
            operands.replace_in(&mut steps);
        }
        for (operand, tokens) in middle {
            self.after_middle_operands.add(&tokens);
            if tokens.intersects(self.in_doubt)
                && let Step::Read(symbol, _) = &mut steps[operand.at]
            {
                *symbol = Symbol::Rule(self.at_level[operand.minimum.index()]);
            }
        }
        steps
    }

    fn operand_first(&mut self, operator: &Operator, yielded: &TokenSet) -> Option<Step> {
        let tokens = self
            .table
            .taken_by_operand(operator.right?)
            .difference(yielded);
        Some(Step::OperandFirst(self.grammar.sets.push(tokens)))
    }

    fn loop_without(&mut self, lacked: Vec<usize>) -> RuleId {
        if lacked.is_empty() {
            return self.full_loop;
        }
        let rule = self.table.rule;
        *self
            .narrowed
            .entry(lacked)
            .or_insert_with(|| new_tail(self.grammar, rule, rule))
    }
}
