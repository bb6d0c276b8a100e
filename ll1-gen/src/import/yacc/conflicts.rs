//! Says in ll1's terms how yacc settles a choice between shifting and reducing.
//!
//! yacc compares the precedence of the alternative that could end, which is that of its last token or of
//! its `%prec`, with that of the next token. If either has none, it shifts. Two shapes cover what grammars
//! use that for:
//!
//! | Shape | Becomes |
//! |---|---|
//! | `e '+' e`, `'-' e`, `e '!'` | An operator |
//! | `IF e s` beside `IF e s ELSE s` | `#[greedy(ELSE)]` |
//!
//! Any other `%prec` is reported.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap, HashSet};

use super::Declarations;
use crate::base::diagnostic::Span;
use crate::import::model::{Alternative, Expr, Fixity, Precedence, Rule};
use crate::import::reader::Reader;

/// The symbol after each `%prec`, by the place of its alternative.
pub type Overrides = HashMap<Span, Expr>;

pub fn settle(
    rules: &mut [Rule],
    declarations: &Declarations<'_>,
    overrides: &Overrides,
    reader: &mut Reader,
) {
    let bodies = |rule: &Rule| {
        let symbols = |it: &Alternative| {
            it.body
                .items()
                .iter()
                .map(|item| declarations.terminal(item))
                .collect()
        };
        (
            rule.name.clone(),
            rule.alternatives.iter().map(symbols).collect(),
        )
    };
    let mut yacc = Yacc {
        bodies: rules.iter().map(bodies).collect(),
        declarations,
        overrides,
        heeded: HashSet::new(),
    };
    for rule in rules.iter_mut() {
        yacc.mark_operators(rule, reader);
        yacc.mark_greedy(rule);
    }
    renumber(rules);
    let all = rules.iter().flat_map(|rule| &rule.alternatives);
    for alternative in
        all.filter(|it| overrides.contains_key(&it.span) && !yacc.heeded.contains(&it.span))
    {
        let message = "dropped `%prec`, since this is no operator: of two trees, the earlier alternative's wins";
        reader.dropped(alternative.span, message);
    }
}

struct Yacc<'a> {
    /// The symbols of each alternative of each rule.
    bodies: HashMap<String, Vec<Vec<Expr>>>,
    declarations: &'a Declarations<'a>,
    overrides: &'a Overrides,
    /// The alternatives whose precedence has been carried over.
    heeded: HashSet<Span>,
}

impl Yacc<'_> {
    /// Levels are doubled, so that a prefix operator has room just below those that it groups with.
    fn mark_operators(&mut self, rule: &mut Rule, reader: &mut Reader) {
        let Some(operand) = self.operand_of(&rule.name) else {
            return;
        };
        let shape = |symbols: &[Expr]| match symbols {
            [first, .., last] => (
                first.name() == Some(&operand),
                last.name() == Some(&operand),
            ),
            _ => (false, false),
        };
        for (alternative, symbols) in rule.alternatives.iter_mut().zip(&self.bodies[&rule.name]) {
            let own = self.precedence(alternative, symbols);
            let (level, fixity) = match (shape(symbols), own) {
                ((false, false), _) => continue,
                ((false, true), None) => (0, Fixity::Unary),
                ((false, true), Some(own)) => (
                    2 * own.level - usize::from(own.fixity == Fixity::Right),
                    Fixity::Unary,
                ),
                ((true, false), _) => {
                    let next = self
                        .first(&symbols[1])
                        .iter()
                        .find_map(|it| self.declarations.precedence(it));
                    (next.map_or(usize::MAX, |it| 2 * it.level), Fixity::Unary)
                }
                ((true, true), own) => {
                    let first = self.first(&symbols[1]);
                    let mut next = first.iter().map(|it| self.declarations.precedence(it));
                    let (level, fixity) = match own.or(next.clone().flatten().next()) {
                        Some(Precedence {
                            level,
                            fixity: Fixity::Unary,
                        }) => (2 * level, Fixity::Right),
                        Some(Precedence { level, fixity }) => (2 * level, fixity),
                        None => (1, Fixity::Right),
                    };
                    if own.is_none() {
                        reader.guessed(
                            alternative.span,
                            "this operator has no precedence, so its level is a guess",
                        );
                    } else if next.any(|it| it != own) {
                        let message = "this operator's precedence differs from its first token's, and here holds on both sides";
                        reader.guessed(alternative.span, message);
                    }
                    (level, fixity)
                }
            };
            alternative.precedence = Some(Precedence { level, fixity });
            self.heeded.insert(alternative.span);
        }
    }

    /// The rule whose operators this one has: itself, or one that has it as a whole alternative.
    fn operand_of(&self, rule: &str) -> Option<String> {
        let ends = self.bodies[rule].iter().filter(|symbols| symbols.len() > 1);
        let ends = ends.flat_map(|symbols| [&symbols[0], &symbols[symbols.len() - 1]]);
        let own = Expr::Name(rule.into());
        let is_operand = |name: &&str| {
            let Some(bodies) = self.bodies.get(*name) else {
                return false;
            };
            let units = bodies
                .iter()
                .filter_map(|symbols| <&[Expr; 1]>::try_from(&symbols[..]).ok());
            let members = units
                .filter_map(|[unit]| self.bodies.get(unit.name()?))
                .flatten();
            let all = || {
                bodies
                    .iter()
                    .chain(members.clone())
                    .filter(|symbols| symbols.len() > 1)
            };
            // With operands on one side only, nothing competes.
            (*name == rule || bodies.iter().any(|symbols| *symbols == [own.clone()]))
                && all().any(|symbols| symbols[0].name() == Some(name))
                && all().any(|symbols| symbols[symbols.len() - 1].name() == Some(name))
        };
        ends.filter_map(Expr::name)
            .find(is_operand)
            .map(String::from)
    }

    /// Where one alternative is the start of another, both are always open together. So the tokens that
    /// go on are shifted everywhere, unless precedence says otherwise.
    fn mark_greedy(&mut self, rule: &mut Rule) {
        let bodies = &self.bodies[&rule.name];
        for (alternative, short) in rule.alternatives.iter().zip(bodies) {
            let next = bodies
                .iter()
                .filter_map(|long| long.strip_prefix(&short[..])?.first());
            let next = next.filter(|it| it.name() != Some(&rule.name));
            for token in next.flat_map(|it| self.first(it)).collect::<Vec<_>>() {
                let both = self
                    .precedence(alternative, short)
                    .zip(self.declarations.precedence(&token));
                let shifts = both.is_none_or(|(own, next)| match own.level.cmp(&next.level) {
                    Ordering::Equal => matches!(next.fixity, Fixity::Right | Fixity::Unary),
                    order => order == Ordering::Less,
                });
                if shifts {
                    self.heeded.insert(alternative.span);
                    if !rule.greedy.contains(&token) {
                        rule.greedy.push(token);
                    }
                }
            }
        }
    }

    fn precedence(&self, alternative: &Alternative, symbols: &[Expr]) -> Option<Precedence> {
        let last_token = symbols
            .iter()
            .rfind(|it| it.name().is_none_or(|name| !self.bodies.contains_key(name)));
        self.declarations
            .precedence(self.overrides.get(&alternative.span).or(last_token)?)
    }

    /// The tokens that yacc can shift first in a symbol, with no reduction before them.
    fn first(&self, symbol: &Expr) -> Vec<Expr> {
        let mut tokens = Vec::new();
        let mut seen = HashSet::new();
        let mut open = vec![symbol];
        while let Some(symbol) = open.pop() {
            match symbol
                .name()
                .and_then(|name| self.bodies.get_key_value(name))
            {
                Some((name, bodies)) if seen.insert(name) => {
                    open.extend(bodies.iter().rev().filter_map(|it| it.first()))
                }
                None if *symbol != Expr::End && !tokens.contains(symbol) => {
                    tokens.push(symbol.clone())
                }
                _ => {}
            }
        }
        tokens
    }
}

/// Makes the levels in use 1, 2, 3 and so on.
fn renumber(rules: &mut [Rule]) {
    let all = rules.iter_mut().flat_map(|rule| &mut rule.alternatives);
    let all: Vec<_> = all.filter_map(|it| it.precedence.as_mut()).collect();
    let levels: BTreeSet<_> = all.iter().map(|it| it.level).collect();
    all.into_iter()
        .for_each(|it| it.level = levels.range(..=it.level).count());
}
