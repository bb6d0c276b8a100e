//! Precedence climbing, as a grammar. `E(k)` is the rule with only the operators from level `k` up:
//!
//! ```text
//! E(k)    -> Primary Tail(k) | Prefix Tail(k)
//! Tail(k) -> + E(above +) @add Tail(k) | … | ε
//! ```
//!
//! So an operand costs one call however many levels there are. As it stands this is ambiguous: a `*`
//! after the operand could also go on with the outer tail. A `Climb` step says that it may not.

use std::collections::{BTreeMap, HashMap};

use super::left_recursion::{new_tail, without_leading_marks};
use super::{Rewrite, RewriteKind};
use crate::analysis::Sets;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::limits;
use crate::grammar::{
    Action, Associativity, Grammar, Label, Origin, Precedence, Production, Rule, RuleId, Step,
    Symbol, TokenSet,
};

/// Syntax errors list the infix operators of a rule with at most this many.
const LISTED_OPERATORS: usize = 12;

struct Operator {
    /// Without its left operand, if it has one.
    steps: Vec<Step>,
    span: Span,
    precedence: Precedence,
    /// The index of the step that reads its right operand.
    right: Option<usize>,
    is_prefix: bool,
    first: TokenSet,
}

pub fn climb(
    grammar: &mut Grammar,
    sets: &Sets,
    rewrites: &mut Vec<Rewrite>,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let mut is_valid = true;
    let mut steps = 0;
    for rule in grammar.rules.ids() {
        let (marked, primaries): (Vec<_>, Vec<_>) = grammar.rules[rule]
            .productions
            .iter()
            .cloned()
            .partition(|production| production.precedence.is_some());
        let operators: Vec<_> = marked
            .iter()
            .filter_map(|one| operator(grammar, sets, rule, one, diagnostics))
            .collect();
        let mut levels: Vec<_> = operators
            .iter()
            .filter(|op| !op.is_prefix)
            .map(|op| op.precedence.level)
            .collect();
        levels.sort_unstable();
        levels.dedup();
        steps += levels.len() * operators.iter().map(|op| op.steps.len()).sum::<usize>();
        if levels.len() > limits::LEVELS || steps > limits::STEPS {
            let node = grammar.owner(rule);
            let limit = limits::LEVELS;
            let message = format!(
                "`{}` has too many operators, or more than {limit} levels of them",
                node.name
            );
            diagnostics.push(
                Diagnostic::error(Code::Limit, node.span, message)
                    .help("split it into several rules"),
            );
            return None;
        }
        is_valid &=
            operators.len() == marked.len() && has_one_direction_a_level(&operators, diagnostics);
        if is_valid && !operators.is_empty() {
            split_into_levels(grammar, rule, primaries, &operators, &levels);
            rewrites.push(Rewrite {
                node: grammar.rules[rule].owner,
                kind: RewriteKind::Precedence,
            });
        }
    }
    is_valid.then_some(())
}

fn operator(
    grammar: &Grammar,
    sets: &Sets,
    rule: RuleId,
    production: &Production,
    diagnostics: &mut Diagnostics,
) -> Option<Operator> {
    let precedence = production.precedence?;
    let own = Some(Symbol::Rule(rule));
    let mut steps: Vec<_> = production
        .steps
        .iter()
        .flat_map(|step| unwrap_spanned(grammar, step))
        .copied()
        .collect();
    let is_prefix = steps.iter().find_map(Step::symbol) != own;
    if !is_prefix {
        steps = without_leading_marks(&steps).split_off(1);
    }
    let right = steps
        .iter()
        .rposition(|step| step.symbol().is_some())
        .filter(|&last| steps[last].symbol() == own);
    let name = &grammar.rules[rule].name;
    let level = precedence.level;
    let (fault, help) = match (precedence.associativity, !is_prefix, right.is_some()) {
        (Some(_), true, true) | (None, true, false) | (None, false, true) => {
            let first = sets.first_of(steps.iter().filter_map(Step::symbol)).0;
            return Some(Operator {
                steps,
                span: production.span,
                precedence,
                right,
                is_prefix,
                first,
            });
        }
        (_, false, false) => (
            format!("this alternative neither starts nor ends with `{name}`"),
            "it needs no precedence".to_owned(),
        ),
        (None, ..) => (
            "an infix operator needs an associativity".to_owned(),
            format!("write `#[left({level})]`, `#[right({level})]` or `#[nonassoc({level})]`"),
        ),
        (Some(_), ..) => (
            format!("only an alternative that starts and ends with `{name}` has an associativity"),
            format!("write `#[prec({level})]` for a prefix or postfix operator"),
        ),
    };
    diagnostics.push(Diagnostic::error(Code::Attribute, precedence.span, fault).help(help));
    None
}

fn has_one_direction_a_level(operators: &[Operator], diagnostics: &mut Diagnostics) -> bool {
    let with = |direction| {
        operators
            .iter()
            .map(|op| op.precedence)
            .filter(move |it| it.associativity == Some(direction))
    };
    let lefts: HashMap<_, _> = with(Associativity::Left)
        .map(|left| (left.level, left.span))
        .collect();
    let Some(right) = with(Associativity::Right).find(|right| lefts.contains_key(&right.level))
    else {
        return true;
    };
    let message = format!(
        "level {} groups both to the left and to the right",
        right.level
    );
    let error = Diagnostic::error(Code::Attribute, right.span, message)
        .also(lefts[&right.level], "to the left here");
    diagnostics.push(error.help("give the two operators different levels"));
    false
}

/// The steps of `@x`, so that `l:@expr` is an operand like any other.
fn unwrap_spanned<'a>(grammar: &'a Grammar, step: &'a Step) -> &'a [Step] {
    if let Some(Symbol::Rule(part)) = step.symbol()
        && let [only] = &grammar.rules[part].productions[..]
        && let [Step::Begin, .., Step::Reduce(marker), Step::End] = only.steps[..]
        && matches!(grammar.markers[marker].action, Action::Spanned)
    {
        return &only.steps;
    }
    std::slice::from_ref(step)
}

/// A floor counts the levels that an operand leaves to its caller.
fn split_into_levels(
    grammar: &mut Grammar,
    rule: RuleId,
    primaries: Vec<Production>,
    operators: &[Operator],
    levels: &[u32],
) {
    let span = grammar.rules[rule].span;
    let floor_of = |op: &Operator| {
        let Precedence {
            level,
            associativity,
            ..
        } = op.precedence;
        levels.partition_point(|&other| {
            other < level || other == level && associativity != Some(Associativity::Right)
        })
    };
    let from_floor = |floor: usize| {
        operators
            .iter()
            .filter(move |op| !op.is_prefix && levels[floor..].contains(&op.precedence.level))
    };
    let prefixes = || operators.iter().filter(|op| op.is_prefix);

    let mut level_rules = vec![rule];
    for &level in levels {
        let above = grammar.rules[rule].helper(Origin::Level(level.saturating_add(1)));
        let above = Rule {
            label: grammar.rules[rule].label,
            ..above
        };
        level_rules.push(grammar.rules.push(above));
    }
    let with_operand = |op: &Operator| {
        let mut steps = op.steps.clone();
        if let Some(Step::Read(operand, _)) = op.right.map(|at| &mut steps[at]) {
            *operand = Symbol::Rule(level_rules[floor_of(op)]);
        }
        steps
    };
    let mut new_operand = |productions| {
        let operand = Rule {
            productions,
            ..grammar.rules[rule].helper(Origin::Operand)
        };
        grammar.rules.push(operand)
    };
    let primary = new_operand(primaries);
    let prefix = new_operand(
        prefixes()
            .map(|op| Production::new(with_operand(op), op.span))
            .collect(),
    );

    // Any operand may end in a prefix operator's, so it claims what that does. A token that starts
    // operators of two levels is claimed by neither: the next one must tell them apart.
    let lowest_prefix = prefixes().map(floor_of).min();
    let at_level = |level| from_floor(0).filter(move |op| op.precedence.level == level);
    let shared = TokenSet::shared(&Vec::from_iter(
        levels.iter().map(|&level| first_tokens(at_level(level))),
    ));
    let claim = |floor: usize| {
        first_tokens(from_floor(floor.min(lowest_prefix.unwrap_or(floor)))).difference(&shared)
    };
    let climbs: Vec<_> = (0..=levels.len())
        .map(|floor| Step::Climb(grammar.sets.push(claim(floor))))
        .collect();
    // After a `nonassoc` operator another of its level is refused by its first token. If that could also
    // start some other operator, the loop goes on without the refused ones instead.
    let is_refused = |op: &Operator, level| {
        op.precedence.level == level && op.precedence.associativity == Some(Associativity::None)
    };
    let reject = |&level: &u32| {
        let [refused, allowed] = [true, false]
            .map(|side| first_tokens(from_floor(0).filter(|op| is_refused(op, level) == side)));
        (
            level,
            (
                Step::Reject(grammar.sets.push(refused.difference(&allowed))),
                refused.intersects(&allowed),
            ),
        )
    };
    let rejects: HashMap<_, _> = levels.iter().map(reject).collect();
    let infix = first_tokens(from_floor(0).filter(|op| op.right.is_some()));
    let label = (infix.len() > LISTED_OPERATORS).then(|| {
        grammar.labels.push(Label {
            text: "an operator".into(),
            first: infix,
        })
    });

    for (floor, &level_rule) in level_rules.iter().enumerate() {
        let tail = new_tail(grammar, level_rule, rule);
        let start = |operand, climb: Option<Step>| {
            let head = [Step::Begin, Step::call(operand, span)].into_iter();
            Production::new(
                head.chain(climb)
                    .chain([Step::call(tail, span), Step::End])
                    .collect(),
                span,
            )
        };
        let with_prefix = lowest_prefix.map(|lowest| start(prefix, Some(climbs[lowest])));
        grammar.rules[level_rule].productions = with_prefix
            .into_iter()
            .chain([start(primary, None)])
            .collect();
        let narrowed = levels[floor..].iter().filter(|level| rejects[level].1);
        let narrowed: BTreeMap<_, _> = narrowed
            .map(|&level| (level, new_tail(grammar, level_rule, rule)))
            .collect();
        let production = |op: &Operator| {
            let mut steps = with_operand(op);
            let mut next = tail;
            let level = op.precedence.level;
            if is_refused(op, level) {
                steps.push(rejects[&level].0);
                next = narrowed.get(&level).copied().unwrap_or(tail);
            }
            steps.extend(
                op.right
                    .map(|_| climbs[floor_of(op)])
                    .into_iter()
                    .chain([Step::call(next, op.span)]),
            );
            Production::new(steps, op.span)
        };
        for (without, tail) in narrowed
            .iter()
            .map(|(&level, &tail)| (Some(level), tail))
            .chain([(None, tail)])
        {
            let allowed =
                from_floor(floor).filter(|op| without.is_none_or(|level| !is_refused(op, level)));
            grammar.rules[tail].productions = allowed
                .map(production)
                .chain([Production::new(Vec::new(), span)])
                .collect();
            grammar.rules[tail].label = label;
        }
    }
}

fn first_tokens<'a>(operators: impl Iterator<Item = &'a Operator>) -> TokenSet {
    operators.flat_map(|op| op.first.iter()).collect()
}
