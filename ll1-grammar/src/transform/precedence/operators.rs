//! Reads the precedence attributes of a rule into a table of operators.

use std::collections::HashMap;

use super::parts;
use crate::analysis::Sets;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::ids::Id;
use crate::grammar::{
    Action, Associativity, Grammar, Precedence, Production, RuleId, Step, Symbol, TokenSet,
};
use crate::transform::Level;
use crate::transform::left_recursion::without_leading_starts;

pub struct Table {
    pub rule: RuleId,
    /// What an operand can be, in the order written.
    pub operands: Vec<Alternative>,
    /// The infix and postfix operators, in the order written.
    pub operators: Vec<Operator>,
    pub level_count: usize,
    /// See [`Self::find_contested`].
    contested: TokenSet,
}

pub enum Alternative {
    Primary(Production),
    Prefix(Operator),
}

pub struct Operator {
    /// Without its left operand, if it has one.
    pub steps: Vec<Step>,
    pub span: Span,
    /// What those steps can start with.
    first: TokenSet,
    written: Precedence,
    /// For a prefix operator, that of the next tighter one among the others.
    pub level: Level,
    /// The minimum precedence of its right operand, if it can end with one.
    pub right: Option<Level>,
    /// Whether it never ends otherwise.
    needs_right: bool,
}

#[derive(Clone, Copy)]
pub struct Operand {
    /// The index of the step that reads it.
    pub at: usize,
    pub minimum: Level,
}

/// One for each rule with precedence. `None` if an attribute is wrong.
pub fn tables(grammar: &Grammar, sets: &Sets, diagnostics: &mut Diagnostics) -> Option<Vec<Table>> {
    let mut tables = Vec::new();
    let mut is_valid = true;
    for (id, rule) in grammar.rules.entries() {
        if rule
            .productions
            .iter()
            .any(|production| production.precedence.is_some())
        {
            match Table::new(grammar, sets, id, &rule.productions) {
                Ok(table) => tables.push(table),
                Err(errors) => {
                    is_valid = false;
                    errors.into_iter().for_each(|error| diagnostics.push(error));
                }
            }
        }
    }
    is_valid.then_some(tables)
}

impl Table {
    fn new(
        grammar: &Grammar,
        sets: &Sets,
        rule: RuleId,
        productions: &[Production],
    ) -> Result<Self, Vec<Diagnostic>> {
        let own = Some(Symbol::Rule(rule));
        let has_left_operand = |production: &Production| production.symbols().next() == own;
        let mut errors: Vec<_> = productions
            .iter()
            .filter_map(|one| misfit(grammar, sets, rule, one))
            .collect();
        if errors.is_empty() {
            errors.extend(mixed_directions(productions));
        }
        if !errors.is_empty() {
            return Err(errors);
        }

        let split = |one: &Production| match one.precedence {
            Some(_) => parts::split(grammar, sets, rule, &with_bare_operands(grammar, one)),
            None => vec![one.clone()],
        };
        let productions: Vec<_> = productions.iter().flat_map(split).collect();
        let in_loop = productions
            .iter()
            .filter(|production| has_left_operand(production));
        let mut numbers: Vec<_> = in_loop
            .filter_map(|one| Some(one.precedence?.level))
            .collect();
        numbers.sort();
        numbers.dedup();
        let mut table = Self {
            rule,
            operands: Vec::new(),
            operators: Vec::new(),
            level_count: numbers.len(),
            contested: TokenSet::default(),
        };
        for production in productions {
            let Some(written) = production.precedence else {
                table.operands.push(Alternative::Primary(production));
                continue;
            };
            let operator = |steps| {
                Operator::new(
                    grammar,
                    sets,
                    rule,
                    steps,
                    production.span,
                    written,
                    &numbers,
                )
            };
            if has_left_operand(&production) {
                let steps = without_leading_starts(&production.steps).split_off(1);
                table.operators.push(operator(steps));
            } else {
                table
                    .operands
                    .push(Alternative::Prefix(operator(production.steps.clone())));
            }
        }
        table.contested = table.find_contested(grammar, &sets.follow[rule]);
        Ok(table)
    }

    /// The soft keywords and hosts that a loop may leave for the sake of their other reading, and that a looser
    /// loop must not take then. With `e NAME`, that would put `in` on the whole of `a + b in`. And it would
    /// evade `#[nonassoc]` in `a < b in c < d`, by taking `a < b` for the operand of `in`.
    fn find_contested(&self, grammar: &Grammar, follow: &TokenSet) -> TokenSet {
        let operators = self.first(|_| true);
        let nonassoc = self.operators.iter().filter(|it| it.is_nonassoc());
        let loosest = nonassoc.map(|operator| operator.level).min();
        let evading = self.first(|operator| loosest.is_some_and(|level| level <= operator.level));
        let is_contested = |&(keyword, host): &_| {
            operators.contains(host) && follow.contains(keyword)
                || evading.contains(keyword) && follow.contains(host)
        };
        let pairs = grammar.soft_keywords().into_iter().filter(is_contested);
        pairs.flat_map(<[_; 2]>::from).collect()
    }

    /// The tokens that start those infix and postfix operators which `is_wanted` accepts.
    pub fn first(&self, is_wanted: impl Fn(&Operator) -> bool) -> TokenSet {
        let wanted = self.operators.iter().filter(|operator| is_wanted(operator));
        TokenSet::union(wanted.map(|operator| &operator.first))
    }

    /// The operands among these steps that have to be followed by something, and may be by an infix
    /// operator's token. Each comes with those tokens, and with a minimum that leaves them alone.
    pub fn middle_operands(&self, sets: &Sets, steps: &[Step]) -> Vec<(Operand, TokenSet)> {
        let infix = self.first(|operator| operator.right.is_some());
        let middle = |at: usize| {
            let (first, is_nullable) =
                sets.first_of(steps[at + 1..].iter().filter_map(Step::symbol));
            let tokens = Some(first.intersection(&infix)).filter(|_| !is_nullable)?;
            let rivals = self
                .operators
                .iter()
                .filter(|it| it.right.is_some() && it.first.intersects(&tokens));
            let minimum = Level::new(rivals.map(|it| it.level.index()).max()? + 1);
            Some((Operand { at, minimum }, tokens))
        };
        let is_operand = |&at: &usize| steps[at].symbol() == Some(Symbol::Rule(self.rule));
        (0..steps.len())
            .filter(is_operand)
            .filter_map(middle)
            .collect()
    }

    /// Those tokens, for all alternatives.
    pub fn after_middle_operands(&self, sets: &Sets) -> TokenSet {
        let operands = self.operands.iter().map(|operand| match operand {
            Alternative::Primary(production) => &production.steps,
            Alternative::Prefix(operator) => &operator.steps,
        });
        let all = operands.chain(self.operators.iter().map(|operator| &operator.steps));
        let middle: Vec<_> = all
            .flat_map(|steps| self.middle_operands(sets, steps))
            .collect();
        TokenSet::union(middle.iter().map(|(_, tokens)| tokens))
    }

    /// The tokens that start operators on both sides of a minimum.
    fn split_at(&self, minimum: Level) -> TokenSet {
        let looser = self.first(|operator| operator.level < minimum);
        looser.intersection(&self.first(|operator| operator.level >= minimum))
    }

    /// The tokens that an operand with this minimum never leaves to the loop after it, if it can take
    /// them. It may end in the operand of a loose prefix operator, and then takes what that one does.
    pub fn taken_by_operand(&self, minimum: Level) -> TokenSet {
        let from = |minimum| {
            self.first(|operator| operator.level >= minimum)
                .difference(&self.split_at(minimum))
        };
        let prefixes = self
            .operands
            .iter()
            .filter_map(|alternative| match alternative {
                Alternative::Prefix(operator) => operator.right,
                Alternative::Primary(_) => None,
            });
        let minimums: Vec<_> = prefixes.chain([minimum]).collect();
        let mut taken = from(minimums.iter().copied().fold(minimum, Level::min));
        for minimum in minimums {
            taken = taken.difference(&self.split_at(minimum));
        }
        taken.add(&from(minimum));
        taken
    }

    /// The tokens that may not follow a `nonassoc` operator, since they can only start another of its level.
    pub fn refused_after(&self, operator: &Operator) -> TokenSet {
        let mut allowed = self.first(|next| !operator.refuses(next));
        allowed.add(&self.contested);
        self.first(|next| operator.refuses(next))
            .difference(&allowed)
    }

    /// The indices of the operators that may not follow this one, where their first token cannot say so.
    pub fn barred_after(&self, operator: &Operator) -> Vec<usize> {
        let Some(minimum) = operator.right else {
            return Vec::new();
        };
        let unclear = TokenSet::union([&self.split_at(minimum), &self.contested]);
        let refused = self.refused_after(operator);
        self.indices(|next| {
            operator.leaves_to_operand(next) && next.first.intersects(&unclear)
                || operator.refuses(next) && !next.first.difference(&refused).is_empty()
        })
    }

    /// The same for an operand.
    pub fn barred_after_operand(&self, operand: &Alternative) -> Vec<usize> {
        let Alternative::Prefix(prefix) = operand else {
            return Vec::new();
        };
        self.indices(|next| {
            prefix.leaves_to_operand(next) && next.first.intersects(&self.contested)
        })
    }

    fn indices(&self, is_wanted: impl Fn(&Operator) -> bool) -> Vec<usize> {
        let all = 0..self.operators.len();
        all.filter(|&index| is_wanted(&self.operators[index]))
            .collect()
    }
}

impl Operator {
    /// `numbers` are those that the rule's infix and postfix operators are written with, in order.
    fn new(
        grammar: &Grammar,
        sets: &Sets,
        rule: RuleId,
        steps: Vec<Step>,
        span: Span,
        written: Precedence,
        numbers: &[u32],
    ) -> Self {
        let level = Level::new(numbers.partition_point(|&number| number < written.level));
        let minimum = match written.associativity {
            Some(Associativity::Right) => level,
            _ => Level::new(numbers.partition_point(|&number| number <= written.level)),
        };
        let right = parts::can_end_with(grammar, sets, &steps, rule).then_some(minimum);
        let needs_right = steps.iter().rev().find_map(Step::symbol) == Some(Symbol::Rule(rule));
        let (first, _) = sets.start_of(steps.iter().copied());
        Self {
            steps,
            span,
            first,
            written,
            level,
            right,
            needs_right,
        }
    }

    pub fn is_nonassoc(&self) -> bool {
        self.written.associativity == Some(Associativity::None)
    }

    /// Whether it ends with an operand which reads that operator.
    fn leaves_to_operand(&self, next: &Operator) -> bool {
        self.needs_right && self.right.is_some_and(|minimum| next.level >= minimum)
    }

    fn refuses(&self, next: &Operator) -> bool {
        self.is_nonassoc() && next.is_nonassoc() && self.level == next.level
    }
}

/// An operator with the steps of each `@x` in place of its call, so that `l:@expr` is an operand too.
fn with_bare_operands(grammar: &Grammar, production: &Production) -> Production {
    let steps_of = |step: &Step| {
        if let Some(Symbol::Rule(part)) = step.symbol()
            && let [only] = &grammar.rules[part].productions[..]
            && let [Step::Begin, .., Step::Reduce(reduction), Step::End] = only.steps[..]
            && matches!(grammar.reductions[reduction].action, Action::Spanned)
        {
            return only.steps.clone();
        }
        vec![*step]
    };
    Production {
        steps: production.steps.iter().flat_map(steps_of).collect(),
        ..*production
    }
}

/// The error if an alternative's attribute does not suit its shape.
fn misfit(
    grammar: &Grammar,
    sets: &Sets,
    rule: RuleId,
    production: &Production,
) -> Option<Diagnostic> {
    let Precedence {
        level,
        associativity,
        span,
    } = production.precedence?;
    let name = &grammar.rules[rule].name;
    let [has_left, has_right] = parts::ends(grammar, sets, production).map(|it| it.contains(&rule));
    let last = with_bare_operands(grammar, production)
        .symbols()
        .next_back();
    let is_optional = |symbol| symbol != Symbol::Rule(rule) && sets.shortest.is_nullable(symbol);
    let (fault, help) = match (associativity, has_left, has_right) {
        (Some(_), true, true) | (None, true, false) | (None, false, true) => return None,
        // Where an operand is optional, `#[prec]` groups to the left.
        (None, true, true)
            if last != Some(Symbol::Rule(rule))
                || production.symbols().next().is_some_and(is_optional) =>
        {
            return None;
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
    Some(Diagnostic::error(Code::Attribute, span, fault).help(help))
}

fn mixed_directions(productions: &[Production]) -> Option<Diagnostic> {
    let with = |direction| {
        let all = productions
            .iter()
            .filter_map(|production| production.precedence);
        all.filter(move |precedence| precedence.associativity == Some(direction))
    };
    let lefts: HashMap<_, _> = with(Associativity::Left)
        .map(|left| (left.level, left.span))
        .collect();
    let right = with(Associativity::Right).find(|right| lefts.contains_key(&right.level))?;
    let message = format!(
        "level {} groups both to the left and to the right",
        right.level
    );
    let error = Diagnostic::error(Code::Attribute, right.span, message)
        .also(lefts[&right.level], "to the left here")
        .help("give the two operators different levels");
    Some(error)
}
