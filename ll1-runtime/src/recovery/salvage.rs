//! Runs the actions of `recover_x` over the edited tokens.
//!
//! A fault (a missing value, skipped text, a failed action) poisons every node that is open at the
//! time: their actions do not run. A `#[recover]` rule absorbs the faults inside it, and also
//! skipped text that it touches: in `(statement ";")*` no such rule is open beside a `;`.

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
    marks: Vec<Mark>,
    /// Those that no token has passed yet, the nearest last.
    gaps: Vec<Gap>,
    is_after_literal: bool,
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

struct Mark {
    /// As they were where the node began.
    counts: Counts,
    /// If a gap that is still a fault comes just before the node: whether it is stray.
    stray_before: Option<bool>,
}

/// Skipped text, after so many tokens.
struct Gap {
    position: usize,
    is_stray: bool,
    /// Whether a node that ends there has absorbed it.
    is_settled: bool,
}

impl Counts {
    fn position(self) -> usize {
        self.read + self.missing
    }
}

/// The innermost marks, as far as they are at this position.
fn marks_at(marks: &mut [Mark], position: usize) -> impl Iterator<Item = &mut Mark> {
    marks
        .iter_mut()
        .rev()
        .take_while(move |mark| mark.counts.position() == position)
}

impl<'a, 'input, V, A, E> Salvage<'a, 'input, V, A, E>
where
    V: Stacks<'input>,
    A: FnMut(&mut V, u32, Span) -> Result<(), E>,
{
    pub fn new(grammar: &'a Grammar<'a>, values: Values<'a, 'input, V, A, E>) -> Self {
        let (present, now, marks, gaps, failures) = Default::default();
        Self {
            grammar,
            values,
            present,
            now,
            marks,
            gaps,
            is_after_literal: false,
            failures,
            has_value: false,
        }
    }

    fn presence(&mut self, stack: u16) -> &mut Vec<bool> {
        self.present
            .resize_with(self.present.len().max(usize::from(stack) + 1), Vec::new);
        &mut self.present[usize::from(stack)]
    }

    /// Lets the `#[recover]` node that ends now take the gaps that it touches. Tells whether they spoil it.
    fn absorb_gaps(&mut self) -> bool {
        let mut is_spoilt = false;
        if let Some(&Mark {
            counts,
            stray_before: Some(is_stray),
        }) = self.marks.last()
        {
            for mark in marks_at(&mut self.marks, counts.position()) {
                mark.counts.faults -= usize::from(mark.stray_before.take().is_some());
            }
            self.now.faults -= 1;
            is_spoilt = !is_stray;
        }
        if let Some(gap) = self
            .gaps
            .last_mut()
            .filter(|gap| gap.position == self.now.position() && !gap.is_settled)
        {
            gap.is_settled = true;
            // A node that ends with a literal is as a rule complete.
            is_spoilt |= !gap.is_stray && !self.is_after_literal;
        }
        is_spoilt
    }

    fn run(&mut self, action: u32) -> bool {
        let span = self.values.span();
        let result = (self.values.act)(self.values.stacks, action, span);
        result
            .map_err(|error| self.failures.push((span, error)))
            .is_ok()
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
        let position = self.now.position();
        match self.gaps.pop_if(|gap| gap.position == position) {
            Some(Gap {
                is_settled: true, ..
            }) => {}
            _ if token.status == Status::Replacing => self.now.faults += 1,
            Some(Gap { is_stray, .. }) => {
                // The nodes that start with this token do not hold the gap.
                self.now.faults += 1;
                for mark in marks_at(&mut self.marks, position) {
                    (mark.counts.faults, mark.stray_before) =
                        (mark.counts.faults + 1, Some(is_stray));
                }
            }
            None => {}
        }
        self.now.faults += usize::from(is_missing && (keep || info.literal.is_none()));
        self.is_after_literal = info.literal.is_some();
        *if is_missing {
            &mut self.now.missing
        } else {
            &mut self.now.read
        } += 1;
        self.values.token(token, keep && !is_missing);
        if keep {
            self.presence(info.stack).push(!is_missing);
        }
    }

    fn gap(&mut self, position: usize, is_stray: bool) {
        match self.gaps.first_mut().filter(|gap| gap.position == position) {
            Some(gap) => gap.is_stray = false,
            None => self.gaps.insert(
                0,
                Gap {
                    position,
                    is_stray,
                    is_settled: false,
                },
            ),
        }
    }

    fn mark(&mut self, next_token_start: usize) {
        self.values.mark(next_token_start);
        self.marks.push(Mark {
            counts: self.now,
            stray_before: None,
        });
    }

    fn unmark(&mut self, depth: usize) {
        self.values.unmark(depth);
        remove(&mut self.marks, depth);
    }

    fn act(&mut self, action: u32, on_span: bool) -> Result<(), Halt> {
        let signature = &self.grammar.signatures[action as usize];
        let is_spoilt = signature.stand_in.is_some() && self.absorb_gaps();
        let mark = self
            .marks
            .last()
            .map(|mark| mark.counts)
            .filter(|_| on_span);
        // A missing literal does no harm, unless it is all that a node has.
        let is_made_up =
            |mark: Counts| mark.read == self.now.read && mark.missing < self.now.missing;
        let is_poisoned =
            is_spoilt || mark.is_some_and(|mark| mark.faults < self.now.faults || is_made_up(mark));
        let arguments: Vec<_> = signature
            .inputs
            .iter()
            .map(|&stack| (stack, self.presence(stack).pop() == Some(true)))
            .collect();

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
            self.has_value = signature
                .stand_in
                .is_some_and(|stand_in| self.run(stand_in));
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
        let above = present[index + 1..]
            .iter()
            .filter(|&&is_present| is_present)
            .count();
        if present.remove(index) {
            self.values.discard(stack, above);
        }
    }
}
