//! A trace, as a grid and as JSON.

use unicode_width::UnicodeWidthStr;

use super::counted;
use super::grid::{CELL_WIDTH, Cell, Grid, Tone};
use super::json::Json;
use crate::base::diagnostic::list;
use crate::base::limits;
use crate::grammar::{Symbol, TokenSet};
use crate::inspect::table::Table;
use crate::inspect::tokens::{Lexeme, unexpected};
use crate::inspect::trace::{Action, Fault, Step, Trace};

pub struct Steps<'a> {
    pub table: &'a Table<'a>,
    pub text: &'a str,
    pub input: &'a [Lexeme],
    pub trace: &'a Trace,
}

impl Steps<'_> {
    pub fn grid(&self, title: &str) -> Grid {
        let mut grid = Grid::new(title, ["Step", "Stack", "Input", "Action"]);
        for (step, number) in self.trace.steps.iter().zip(1..) {
            let stack: Vec<_> = fitting(self.stack(step)).into_iter().rev().collect();
            let tone = match step.action {
                Action::Expand(..) | Action::Match(_) => Tone::Plain,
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
    pub fn json(&self) -> Option<Json> {
        let mut names = self.trace.steps.iter().flat_map(|step| self.stack(step).chain(self.rest(step)));
        if names.nth(limits::TRACED_SYMBOLS).is_some() {
            return None;
        }
        Some(Json::array(self.trace.steps.iter().map(|step| {
            let (rule, production) = match step.action {
                Action::Expand(rule, index) | Action::Backtrack(rule, index) => (Some(rule), Some(index)),
                Action::Pop(Symbol::Rule(rule)) | Action::Error(Fault::Conflict(rule, _)) => (Some(rule), None),
                _ => (None, None),
            };
            let symbols = rule.zip(production).map(|(rule, index)| Json::array(self.table.symbol_names(rule, index)));
            Json::object([
                ("stack", Json::array(self.stack(step).collect::<Vec<_>>().into_iter().rev())),
                ("input", Json::array(self.rest(step))),
                ("action", verb(&step.action).into()),
                ("rule", rule.map(|rule| self.table.rule_name(rule)).into()),
                ("symbols", symbols.into()),
                ("message", (&self.wording(step)).into()),
            ])
        })))
    }

    /// What went wrong, unless the input was accepted: the token where it did, the cause, and advice.
    pub fn failure(&self) -> Option<(Lexeme, String, Option<&'static str>)> {
        let step @ Step { action: Action::Error(fault), .. } = self.trace.steps.last()? else { return None };
        let first_repair = || self.trace.steps.iter().find(|step| matches!(step.action, Action::Skip | Action::Pop(_)));
        let (at, help) = match *fault {
            Fault::Unexpected(_) => (step.state.at, None),
            Fault::Conflict(..) => {
                (step.state.at, Some("try `--greedy` or `--backtrack`, or trace the output of `ll1 transform`"))
            }
            Fault::LeftRecursion(_) => (step.state.at, Some("trace the output of `ll1 transform`")),
            Fault::Recovered(_) => (first_repair()?.state.at, None),
            Fault::Exhausted(furthest) => (furthest, None),
            Fault::Limit(_) => (step.state.at, Some("raise `--limit`")),
        };
        Some((self.input[at], self.cause(fault, step), help))
    }

    fn wording(&self, step: &Step) -> String {
        let verb = verb(&step.action);
        match step.action {
            Action::Expand(rule, index) => format!("{verb} {}", self.table.production(rule, index)),
            Action::Backtrack(rule, index) => format!("{verb}: undo {}", self.table.production(rule, index)),
            Action::Match(token) => format!("{verb} {}", self.table.name(Symbol::Token(token))),
            Action::Skip => format!("{verb} {}", self.table.name(Symbol::Token(self.input[step.state.at].token))),
            Action::Pop(symbol) => format!("{verb} {}", self.table.name(symbol)),
            Action::Accept => verb.into(),
            Action::Error(ref fault) => format!("{verb}: {}", self.cause(fault, step)),
        }
    }

    fn cause(&self, fault: &Fault, step: &Step) -> String {
        let table = self.table;
        match *fault {
            Fault::Unexpected(ref expected) => {
                unexpected(table.grammar, expected, self.input[step.state.at], self.text)
            }
            Fault::Conflict(rule, token) => {
                let rivals: Vec<_> = table.cell(rule, token).into_iter().map(|it| table.production(rule, it)).collect();
                let (rule, token) = (table.rule_name(rule), table.name(Symbol::Token(token)));
                format!("conflict: M[{rule}, {token}] holds {}", list(rivals, "and"))
            }
            Fault::LeftRecursion(ref path) => {
                let names: Vec<_> = path.iter().map(|&rule| table.rule_name(rule)).collect();
                format!("left recursion: {}", names.join(" -> "))
            }
            Fault::Recovered(repairs) => format!("reached the end after {}", counted(repairs, "repair")),
            Fault::Exhausted(furthest) => {
                let found = unexpected(table.grammar, &TokenSet::default(), self.input[furthest], self.text);
                format!("no alternative is left: {found}")
            }
            Fault::Limit(limit) => format!("stopped at the limit of {}", counted(limit, "step")),
        }
    }

    /// From the top down.
    fn stack(&self, step: &Step) -> impl Iterator<Item = &str> {
        self.trace.stack(step.state).map(|symbol| self.table.name(symbol))
    }

    fn rest(&self, step: &Step) -> impl Iterator<Item = &str> {
        self.input[step.state.at..].iter().map(|lexeme| self.table.name(Symbol::Token(lexeme.token)))
    }
}

fn verb(action: &Action) -> &'static str {
    match action {
        Action::Expand(..) => "expand",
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
    let (mut shown, mut width) = (Vec::new(), "…".width());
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
