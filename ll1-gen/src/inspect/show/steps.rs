//! A trace, as a grid and as JSON.

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::counted;
use super::grid::{CELL_WIDTH, Cell, Grid, Tone};

use crate::base::diagnostic::{Code, list};
use crate::base::limits;
use crate::grammar::{Symbol, TokenSet};
use crate::inspect::rejection::Rejection;
use crate::inspect::table::Table;
use crate::inspect::tokens::Lexeme;
use crate::inspect::trace::{Action, Fault, Step, Trace};

pub struct Steps<'a> {
    pub table: &'a Table<'a>,
    pub text: &'a str,
    pub input: &'a [Lexeme],
    pub trace: &'a Trace,
}

#[derive(Serialize)]
pub struct StepJson<'a> {
    stack: Vec<&'a str>,
    input: Vec<&'a str>,
    action: &'static str,
    rule: Option<&'a str>,
    symbols: Option<Vec<&'a str>>,
    message: String,
    /// How many tokens were read ahead to choose.
    #[serde(skip_serializing_if = "Option::is_none")]
    lookahead: Option<usize>,
}

impl Steps<'_> {
    pub fn grid(&self, title: &str) -> Grid {
        let mut grid = Grid::new(title, ["Step", "Stack", "Input", "Action"]);
        for (step, number) in self.trace.steps.iter().zip(1..) {
            let stack: Vec<_> = fitting(self.stack(step)).into_iter().rev().collect();
            let tone = match step.action {
                Action::Expand(..) | Action::ExpandAhead(..) | Action::Match(_) => Tone::Plain,
                Action::Accept => Tone::Good,
                _ => Tone::Bad,
            };
            grid.push([
                Cell::new(format!("{number}"), Tone::Faint),
                Cell::plain(stack.join(" ")),
                Cell::plain(fitting(self.rest(step)).join(" ")),
                Cell::new(self.wording(step), tone),
            ]);
        }
        grid
    }

    /// `None` if it is too long. Each step has its whole stack and all the input that is left.
    pub fn json(&self) -> Option<Vec<StepJson<'_>>> {
        let mut names = self
            .trace
            .steps
            .iter()
            .flat_map(|step| self.stack(step).chain(self.rest(step)));
        if names.nth(limits::TRACED_SYMBOLS).is_some() {
            return None;
        }
        let json = |step: &Step| {
            let (rule, production) = match step.action {
                Action::Expand(rule, index)
                | Action::ExpandAhead(rule, index, _)
                | Action::Backtrack(rule, index) => (Some(rule), Some(index)),
                Action::Pop(Symbol::Rule(rule)) | Action::Error(Fault::Conflict(rule, _)) => {
                    (Some(rule), None)
                }
                _ => (None, None),
            };
            let symbols = rule
                .zip(production)
                .map(|(rule, index)| self.table.symbol_names(rule, index));
            let mut stack: Vec<_> = self.stack(step).collect();
            stack.reverse();
            StepJson {
                stack,
                input: self.rest(step).collect(),
                action: verb(&step.action),
                rule: rule.map(|rule| self.table.rule_name(rule)),
                symbols,
                message: self.wording(step),
                lookahead: match step.action {
                    Action::ExpandAhead(.., tokens) => Some(tokens),
                    _ => None,
                },
            }
        };
        Some(self.trace.steps.iter().map(json).collect())
    }

    /// What went wrong, unless the input was accepted.
    pub fn rejection(&self) -> Option<Rejection> {
        let step @ Step {
            action: Action::Error(fault),
            ..
        } = self.trace.steps.last()?
        else {
            return None;
        };
        Some(self.explain(fault, step))
    }

    pub fn wording(&self, step: &Step) -> String {
        let verb = verb(&step.action);
        match step.action {
            Action::Expand(rule, index) => format!("{verb} {}", self.table.production(rule, index)),
            Action::ExpandAhead(rule, index, tokens) => {
                let production = self.table.production(rule, index);
                format!(
                    "{verb} {production}, reading {} ahead",
                    counted(tokens, "token")
                )
            }
            Action::Backtrack(rule, index) => {
                format!("{verb}: undo {}", self.table.production(rule, index))
            }
            Action::Match(token) => format!("{verb} {}", self.table.name(Symbol::Token(token))),
            Action::Skip => format!(
                "{verb} {}",
                self.table
                    .name(Symbol::Token(self.input[step.state.at].token))
            ),
            Action::Pop(symbol) => format!("{verb} {}", self.table.name(symbol)),
            Action::Accept => verb.into(),
            Action::Error(ref fault) => format!("{verb}: {}", self.explain(fault, step).message),
        }
    }

    fn explain(&self, fault: &Fault, step: &Step) -> Rejection {
        let table = self.table;
        let next = self.input[step.state.at];
        let stuck_at = |at: usize, outcome: &str| {
            let rejection = Rejection::unexpected(
                table.grammar,
                &TokenSet::default(),
                self.input[at],
                self.text,
            );
            Rejection {
                message: format!("{outcome} {}", rejection.message),
                ..rejection
            }
        };
        match *fault {
            Fault::Unexpected(ref expected) => {
                Rejection::unexpected(table.grammar, expected, next, self.text)
            }
            Fault::Conflict(rule, token) => {
                let rivals = list(
                    table
                        .cell(rule, token)
                        .into_iter()
                        .map(|it| table.production(rule, it)),
                    "and",
                );
                let rule = table.rule_name(rule);
                let token = table.name(Symbol::Token(token));
                Rejection::new(
                    Code::Conflict,
                    next.span,
                    format!("M[{rule}, {token}] has a conflict: {rivals}"),
                )
                .advice("try `--lookahead`, `--greedy` or `--backtrack`, or trace the output of `ll1 transform`")
            }
            Fault::LeftRecursion(ref path) => {
                let names: Vec<_> = path.iter().map(|&rule| table.rule_name(rule)).collect();
                Rejection::new(
                    Code::LeftRecursion,
                    next.span,
                    format!("left recursion: {}", names.join(" -> ")),
                )
                .advice("trace the output of `ll1 transform`")
            }
            Fault::Recovered { repairs, first } => {
                stuck_at(first, &format!("{}, from the", counted(repairs, "repair")))
            }
            Fault::Exhausted(furthest) => stuck_at(furthest, "no alternative gets past the"),
            Fault::Limit(limit) => Rejection::new(
                Code::Limit,
                next.span,
                format!("stopped at the limit of {}", counted(limit, "step")),
            )
            .advice("raise `--limit`"),
            Fault::TooAmbiguous => Rejection::new(
                Code::Limit,
                next.span,
                "there are too many readings to trace",
            )
            .advice("trace a shorter input"),
        }
    }

    /// From the top down.
    pub fn stack(&self, step: &Step) -> impl Iterator<Item = &str> {
        self.trace
            .stack(step.state)
            .map(|symbol| self.table.name(symbol))
    }

    pub fn rest(&self, step: &Step) -> impl Iterator<Item = &str> {
        self.input[step.state.at..]
            .iter()
            .map(|lexeme| self.table.name(Symbol::Token(lexeme.token)))
    }
}

fn verb(action: &Action) -> &'static str {
    match action {
        Action::Expand(..) | Action::ExpandAhead(..) => "expand",
        Action::Match(_) => "match",
        Action::Skip => "skip",
        Action::Pop(_) => "pop",
        Action::Backtrack(..) => "backtrack",
        Action::Accept => "accept",
        Action::Error(_) => "error",
    }
}

/// As many names as fit in a cell, but at least one, and then `…` if there are more.
fn fitting<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut shown = Vec::new();
    let mut width = "…".width();
    for name in names {
        width += 1 + name.width();
        if width > CELL_WIDTH && !shown.is_empty() {
            shown.push("…");
            break;
        }
        shown.push(name);
    }
    shown
}
