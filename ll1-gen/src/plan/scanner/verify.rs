//! Checks the scanner in debug builds:
//!
//! - No byte leads two ways, at the start of a token or in a branch.
//! - A matcher returns only tokens of its own group.
//! - A jump stands inside the block or loop that it names.
//! - A matcher, a block and a loop end in a jump or a return.
//!
//! That the matchers find what the DFA finds is for the tests, which run both.

use super::{Exit, Matcher, Scanner, Step, VertexId};
use crate::grammar::Grammar;

/// The error says what is wrong.
type Checked = Result<(), &'static str>;

/// What a jump can name.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Block(VertexId),
    Loop(VertexId),
}

impl Scanner {
    /// Panics with the fault and the scanner.
    pub(super) fn verify(&self, grammar: &Grammar) {
        if let Err(fault) = self.check() {
            panic!("{fault}, in\n{}", self.display(grammar));
        }
    }

    fn check(&self) -> Checked {
        for starts in &self.modes {
            let first_bytes = starts.iter().map(|(bytes, _)| bytes);
            ensure(are_disjoint(first_bytes), "a byte starts two groups")?;
        }
        let check = |matcher: &Matcher| body(matcher, &matcher.steps, &[]);
        self.matchers.iter().try_for_each(check)
    }
}

/// Whether no byte occurs twice.
pub fn are_disjoint<'a>(sets: impl IntoIterator<Item = &'a Vec<u8>>) -> bool {
    let mut is_seen = [false; 256];
    let mut bytes = sets.into_iter().flatten();
    bytes.all(|&byte| !std::mem::replace(&mut is_seen[usize::from(byte)], true))
}

fn ensure(holds: bool, fault: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(fault) }
}

fn body(matcher: &Matcher, steps: &[Step], scopes: &[Scope]) -> Checked {
    ensure(leaves(steps), "steps run off their end")?;
    steps.iter().try_for_each(|one| step(matcher, one, scopes))
}

/// Whether the steps never reach their end.
fn leaves(steps: &[Step]) -> bool {
    match steps.last() {
        Some(Step::Return(_) | Step::Break(_) | Step::Continue(_) | Step::Loop(..)) => true,
        Some(Step::Branch { arms, .. }) => arms.iter().all(|(_, steps)| leaves(steps)),
        _ => false,
    }
}

fn step(matcher: &Matcher, one: &Step, scopes: &[Scope]) -> Checked {
    let within = |scope| [scopes, &[scope]].concat();
    let jump = |scope| ensure(scopes.contains(&scope), "a jump has no target");
    match one {
        Step::Branch {
            arms, otherwise, ..
        } => {
            let bytes = arms.iter().map(|(bytes, _)| bytes);
            ensure(are_disjoint(bytes), "two arms share a byte")?;
            exit(matcher, *otherwise)?;
            let mut steps = arms.iter().flat_map(|(_, steps)| steps);
            steps.try_for_each(|one| step(matcher, one, scopes))
        }
        Step::AtLineStart(steps) => body(matcher, steps, &[]),
        Step::Block(vertex, steps) => body(matcher, steps, &within(Scope::Block(*vertex))),
        Step::Loop(vertex, steps) => body(matcher, steps, &within(Scope::Loop(*vertex))),
        Step::Break(vertex) => jump(Scope::Block(*vertex)),
        Step::Continue(vertex) => jump(Scope::Loop(*vertex)),
        Step::Return(result) => exit(matcher, *result),
        Step::Byte | Step::Char | Step::Text(_) | Step::InClass { .. } | Step::Run(_) => Ok(()),
    }
}

fn exit(matcher: &Matcher, exit: Exit) -> Checked {
    match exit {
        Exit::Token(token) | Exit::KeywordOr(token) => ensure(
            matcher.tokens.contains(token),
            "a matcher returns a token of another group",
        ),
        Exit::Defer => Ok(()),
    }
}
