//! Runs the actions of `recover_x` over the edited tokens.
//!
//! A fault (a missing value, skipped text, a failed action) poisons every node that is open at the
//! time: their actions do not run. A `#[recover]` rule absorbs the faults inside it.

use alloc::vec::Vec;

use crate::Span;
use crate::grammar::Grammar;
use crate::lexer::{Lexeme, Status};
use crate::machine::{Halt, Sink};
use crate::values::{Stacks, Values, remove};

pub(crate) struct Salvage<'a, 'input, V, A, E> {
    grammar: &'a Grammar<'a>,
    values: Values<'a, 'input, V, A, E>,
    /// For each value stack, whether each value that should be on it is.
    present: Vec<Vec<bool>>,
    now: Counts,
    /// The counts as they were at each mark.
    marks: Vec<Counts>,
    pub failures: Vec<(Span, E)>,
    /// Whether the last node has a value. At the end that node is the root.
    pub has_value: bool,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    faults: usize,
    read: usize,
    missing: usize,
}

impl<'a, 'input, V, A, E> Salvage<'a, 'input, V, A, E>
where
    V: Stacks<'input>,
    A: FnMut(&mut V, u32, Span) -> Result<(), E>,
{
    pub fn new(grammar: &'a Grammar<'a>, values: Values<'a, 'input, V, A, E>) -> Self {
        let (present, marks, failures) = (Vec::new(), Vec::new(), Vec::new());
        Self { grammar, values, present, now: Counts::default(), marks, failures, has_value: false }
    }

    fn presence(&mut self, stack: u16) -> &mut Vec<bool> {
        self.present.resize_with(self.present.len().max(usize::from(stack) + 1), Vec::new);
        &mut self.present[usize::from(stack)]
    }

    fn run(&mut self, action: u32) -> bool {
        let span = self.values.span();
        let result = (self.values.act)(self.values.stacks, action, span);
        result.map_err(|error| self.failures.push((span, error))).is_ok()
    }
}

impl<'input, V, A, E> Sink for Salvage<'_, 'input, V, A, E>
where
    V: Stacks<'input>,
    A: FnMut(&mut V, u32, Span) -> Result<(), E>,
{
    fn token(&mut self, token: Lexeme, keep: bool) {
        let info = self.grammar.token(token.kind);
        let is_missing = matches!(token.status, Status::Missing | Status::Replacing);
        match token.status {
            Status::Missing => self.now.faults += usize::from(keep || info.literal.is_none()),
            Status::Replacing => self.now.faults += 1,
            Status::AfterSkipped => {
                // The nodes that start with this token do not hold the skipped text.
                self.now.faults += 1;
                let Counts { read, missing, .. } = self.now;
                let starting =
                    self.marks.iter_mut().rev().take_while(|mark| (mark.read, mark.missing) == (read, missing));
                starting.for_each(|mark| mark.faults += 1);
            }
            _ => {}
        }
        *if is_missing { &mut self.now.missing } else { &mut self.now.read } += 1;
        self.values.token(token, keep && !is_missing);
        if keep {
            self.presence(info.stack).push(!is_missing);
        }
    }

    fn mark(&mut self, next_token_start: usize) {
        self.values.mark(next_token_start);
        self.marks.push(self.now);
    }

    fn unmark(&mut self, depth: usize) {
        self.values.unmark(depth);
        remove(&mut self.marks, depth);
    }

    fn act(&mut self, action: u32, on_span: bool) -> Result<(), Halt> {
        let signature = &self.grammar.signatures[action as usize];
        let mark = self.marks.last().copied().filter(|_| on_span);
        // A missing literal does no harm, unless it is all that a node has.
        let is_made_up = |mark: Counts| mark.read == self.now.read && mark.missing < self.now.missing;
        let is_poisoned = mark.is_some_and(|mark| mark.faults < self.now.faults || is_made_up(mark));
        let arguments: Vec<_> =
            signature.inputs.iter().map(|&stack| (stack, self.presence(stack).pop() == Some(true))).collect();

        if is_poisoned || arguments.iter().any(|&(_, is_present)| !is_present) {
            arguments
                .iter()
                .filter(|(_, is_present)| *is_present)
                .for_each(|&(stack, _)| self.values.discard(stack, 0));
            self.has_value = false;
        } else {
            self.has_value = self.run(action);
        }
        if !self.has_value {
            self.has_value = signature.stand_in.is_some_and(|stand_in| self.run(stand_in));
            self.now.faults = match mark {
                Some(mark) if self.has_value => mark.faults,
                _ => self.now.faults + 1,
            };
        }
        if let Some(stack) = signature.output {
            let has_value = self.has_value;
            self.presence(stack).push(has_value);
        }
        Ok(())
    }

    fn discard(&mut self, stack: u16, depth: usize) {
        let present = self.presence(stack);
        let index = present.len() - 1 - depth;
        let above = present[index + 1..].iter().filter(|&&is_present| is_present).count();
        if present.remove(index) {
            self.values.discard(stack, above);
        }
    }
}
