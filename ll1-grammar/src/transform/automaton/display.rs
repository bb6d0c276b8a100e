//! The automaton as text, for snapshots and for `--dump`.

use std::fmt::{self, Display, Formatter};

use super::{Automaton, Branch, Minimum, Op, State, StateId};
use crate::base::ids::Id;
use crate::grammar::{Action, Grammar, Origin, TokenId};

struct Listing<'a> {
    automaton: &'a Automaton,
    grammar: &'a Grammar,
}

impl Automaton {
    /// A paragraph for each state in use, with a line for each branch. `_:` marks a dropped value.
    pub fn display<'a>(&'a self, grammar: &'a Grammar) -> impl Display + 'a {
        Listing {
            automaton: self,
            grammar,
        }
    }
}

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut in_use = self.automaton.callees_first();
        in_use.sort();
        for id in in_use {
            let state = &self.automaton.states[id];
            writeln!(f, "{}", self.heading(id, state))?;
            state
                .asks
                .iter()
                .try_for_each(|question| writeln!(f, "    {question:?}?"))?;
            for (index, branch) in state.branches.iter().enumerate() {
                let line = self.branch(branch, state.default == Some(index));
                writeln!(f, "    {}", line.trim_end())?;
            }
        }
        Ok(())
    }
}

impl Listing<'_> {
    fn heading(&self, id: StateId, state: &State) -> String {
        let types = &self.grammar.types;
        let rule = &self.grammar.rules[state.rule];
        let role = match rule.origin {
            _ if state.is_fork => "fork in ",
            _ if state.asks.is_some() => "question in ",
            _ if !state.is_root => "rest of ",
            Origin::Operand => "operand of ",
            Origin::Tail => "loop of ",
            Origin::Written | Origin::List(..) | Origin::Part => "",
        };
        let mut taken: Vec<_> = state.inputs.iter().map(|&ty| types.name(ty)).collect();
        taken.extend(state.borrows_start.then(|| "borrowed start".into()));
        taken.extend(std::iter::repeat_n("start".into(), state.starts));
        taken.extend(state.takes_minimum.then(|| "minimum".into()));
        let taken = match taken.is_empty() {
            true => String::new(),
            false => format!("({})", taken.join(", ")),
        };
        format!(
            "{}: {role}{}{taken} -> {}",
            id.index(),
            rule.name,
            types.name(state.output)
        )
    }

    fn branch(&self, branch: &Branch, is_default: bool) -> String {
        let mut on: Vec<_> = branch
            .on
            .iter()
            .map(|token| self.token(token, true))
            .collect();
        on.extend(is_default.then(|| "else".into()));
        let guard = branch
            .level
            .map(|level| format!(" if minimum <= {}", level.index()));
        let ops: Vec<_> = branch.ops.iter().map(|&op| self.op(op)).collect();
        format!(
            "{}{} => {}",
            on.join(", "),
            guard.unwrap_or_default(),
            ops.join(", ")
        )
    }

    fn token(&self, token: TokenId, keep: bool) -> String {
        format!(
            "{}{}",
            if keep { "" } else { "_:" },
            self.grammar.tokens[token].name
        )
    }

    fn op(&self, op: Op) -> String {
        match op {
            Op::Token { token, keep } => self.token(token, keep),
            Op::Hold(token) => format!("hold {}", self.token(token, true)),
            Op::Release { token, keep } => format!("release {}", self.token(token, keep)),
            Op::Call(callee, minimum) => match minimum {
                Minimum::Same => format!("call {}", callee.index()),
                Minimum::At(level) => format!("call {} at {}", callee.index(), level.index()),
                Minimum::Raised(level) => {
                    format!("call {} up at {}", callee.index(), level.index())
                }
            },
            Op::PushStart => "start".into(),
            Op::DropStart(0) => "drop start".into(),
            Op::DropStart(depth) => format!("drop start under {depth}"),
            Op::Reduce(reduction) => {
                let reduction = &self.grammar.reductions[reduction];
                let what = match (reduction.node, &reduction.action) {
                    (Some(node), _) => &self.grammar.nodes[node].name[..],
                    (_, Action::None) => "none",
                    (_, Action::Some) => "some",
                    (_, Action::EmptyList) => "empty list",
                    (_, Action::FirstItem) => "first item",
                    (_, Action::NextItem) => "next item",
                    (_, Action::Spanned) => "spanned",
                    _ => "group",
                };
                format!("reduce {what}")
            }
            Op::Discard(0) => "discard".into(),
            Op::Discard(depth) => format!("discard under {depth}"),
            Op::Label(label) => format!("label {:?}", self.grammar.labels[label].text),
            Op::Fail => "fail".into(),
        }
    }
}
