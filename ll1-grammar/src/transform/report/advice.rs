//! What to do about a conflict. Precedence and `greedy` are advised only after a trial has shown that they
//! settle it. `#[lookahead]` always does.

use std::cell::Cell;

use super::{Choice, Conflict};
use crate::analysis::Sets;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::limits;
use crate::grammar::{Associativity, Grammar, Node, NodeId, Precedence, RuleId, Symbol, TokenId};
use crate::syntax::ast::Notation;
use crate::transform::draft::Draft;
use crate::transform::greedy::lost_input;
use crate::transform::precedence::sole_rule;
use crate::transform::predict::Predictor;

pub struct Adviser<'a> {
    /// As [`Draft::new`] takes them.
    checked: &'a Grammar,
    sets: &'a Sets,
    /// Of factoring, in the trials so far and before them.
    work: Cell<usize>,
}

/// A conflict, with what has been found out about it.
pub struct Case<'a> {
    /// That of the conflict's rules.
    pub grammar: &'a Grammar,
    pub conflict: &'a Conflict,
    pub example: &'a [TokenId],
    pub is_ambiguous: bool,
}

impl<'a> Adviser<'a> {
    pub fn new(checked: &'a Grammar, sets: &'a Sets, work: usize) -> Self {
        Self {
            checked,
            sets,
            work: Cell::new(work),
        }
    }

    pub fn advise(&self, case: &Case<'_>, error: Diagnostic) -> Diagnostic {
        let notation = self.checked.notation;
        if !case.is_ambiguous {
            return advise_lookahead(case, error, "", "so that it reads as far ahead as it must");
        } else if let Choice::Alternatives(_) = case.conflict.choice {
            let change = "change one of them, so that no input matches both; or ";
            return advise_lookahead(case, error, change, "and the first tree wins");
        } else if self.precedence_helps(case) {
            return error.help(match notation {
                Notation::Ll1 => {
                    "say how tightly each operator binds: `#[left(1)]`, `#[right(1)]` or \
                    `#[nonassoc(1)]` on an infix alternative, `#[prec(1)]` on a prefix or postfix one"
                }
                Notation::Bnf => "give each level of precedence a rule of its own, as in `E -> E + T | T`",
            });
        }
        match self.advise_greedy(case, error) {
            Ok(advised) => advised,
            Err(error) => advise_lookahead(case, *error, "", "and the first tree wins"),
        }
    }

    /// Gives the error back if `greedy` would not settle the conflict, or would lose input.
    pub fn advise_greedy(
        &self,
        case: &Case<'_>,
        error: Diagnostic,
    ) -> Result<Diagnostic, Box<Diagnostic>> {
        let tokens = &case.conflict.tokens;
        let trial = self.trial(case, |grammar| {
            let greedy = &mut grammar.nodes[case.owner()].greedy;
            greedy.extend(tokens.iter().map(|token| (token, None)));
        });
        let loses_nothing = |trial: Draft| {
            let predictor = Predictor::new(&trial.grammar, &trial.automaton);
            lost_input(&trial, &predictor, case.example, limits::SEARCH_WORK).is_none()
        };
        if !trial.is_some_and(loses_nothing) {
            return Err(Box::new(error));
        }
        let name = |token: TokenId| &case.grammar.tokens[token].name[..];
        let names: Vec<_> = tokens.iter().map(name).collect();
        let reason = format!("if the innermost `{}` should take it", case.node().name);
        Ok(match case.grammar.notation {
            Notation::Ll1 => {
                let attribute = format!("#[greedy({})]", names.join(", "));
                let error = error.help(format!("{reason}, mark it `{attribute}`"));
                with_attribute(error, case.node(), &attribute)
            }
            Notation::Bnf => {
                let flags = names.join(" --greedy ");
                error.help(format!("{reason}, pass `--greedy {flags}`"))
            }
        })
    }

    /// Tries a precedence on each operator of the rule that has none.
    fn precedence_helps(&self, case: &Case<'_>) -> bool {
        let mut added = Vec::new();
        for (host, rule) in self.checked.rules.entries() {
            if rule.is_named() && self.checked.nodes[rule.owner].cycle == case.node().cycle {
                let helpers = rule.productions.iter().filter_map(sole_rule);
                for owner in helpers.chain([host]) {
                    added.extend(self.bare_operators(host, owner));
                }
            }
        }
        let add = |grammar: &mut Grammar| {
            for &(rule, index, precedence) in &added {
                grammar.rules[rule].productions[index].precedence = Some(precedence);
            }
        };
        !added.is_empty() && self.trial(case, add).is_some()
    }

    /// The alternatives of `owner` that are operators of `host` without a precedence, each with one.
    fn bare_operators(&self, host: RuleId, owner: RuleId) -> Vec<(RuleId, usize, Precedence)> {
        let mut operators = Vec::new();
        for (index, production) in self.checked.rules[owner].productions.iter().enumerate() {
            let mut symbols = production.symbols();
            let has_left = symbols.next() == Some(Symbol::Rule(host));
            let has_right = symbols.next_back() == Some(Symbol::Rule(host));
            if production.precedence.is_none() && (has_left || has_right) {
                let precedence = Precedence {
                    level: u32::MAX,
                    associativity: (has_left && has_right).then_some(Associativity::Left),
                    span: production.span,
                };
                operators.push((owner, index, precedence));
            }
        }
        operators
    }

    /// The changed grammar, if the conflict is gone from it.
    fn trial(&self, case: &Case<'_>, change: impl FnOnce(&mut Grammar)) -> Option<Draft> {
        if self.work.get() > limits::TRIAL_WORK {
            return None;
        }
        let mut changed = self.checked.clone();
        change(&mut changed);
        let trial = Draft::new(&changed, self.sets, &mut Diagnostics::default());
        let work = trial.as_ref().map(|trial| trial.factored.work);
        self.work
            .update(|so_far| so_far + work.unwrap_or(limits::RULE_WORK));
        trial.filter(|trial| {
            !trial.factored.conflicts.iter().any(|other| {
                trial.grammar.owner(other.forking_rule).cycle == case.node().cycle
                    && other.tokens.intersects(&case.conflict.tokens)
            })
        })
    }
}

impl Case<'_> {
    fn owner(&self) -> NodeId {
        self.grammar.rules[self.conflict.forking_rule].owner
    }

    /// The written rule whose choice it is.
    fn node(&self) -> &Node {
        &self.grammar.nodes[self.owner()]
    }
}

fn advise_lookahead(case: &Case<'_>, error: Diagnostic, before: &str, after: &str) -> Diagnostic {
    let node = case.node();
    match case.grammar.notation {
        Notation::Ll1 => {
            let help = format!("{before}put `#[lookahead]` on `{}`, {after}", node.name);
            with_attribute(error.help(help), node, "#[lookahead]")
        }
        Notation::Bnf => error.help(format!("{before}pass `--lookahead`, {after}")),
    }
}

fn with_attribute(error: Diagnostic, node: &Node, attribute: &str) -> Diagnostic {
    let title = format!("Put `{attribute}` on `{}`", node.name);
    error.fix(title, node.extent.before(), format!("{attribute}\n"))
}
