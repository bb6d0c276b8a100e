//! Runs the actions of `recover_x` over the edited tokens.
//!
//! A *fault* (a missing value, skipped text, a failed action) spoils every node that is open at the
//! time: their actions do not run. A `#[recover]` rule absorbs the faults inside it, by giving its
//! fallback. Faults are only counted, and each node start has the count of its time, so a node is
//! spoilt if the count has grown since. With `#[recover]` on `statement`:
//!
//! ```text
//! x = 1 + ; y = 2 ;        faults
//! x = 1 +                  0        `program`, `statement` and `sum` start
//!         (NUMBER)         1        recovery puts in a token that has no value
//!                          3        `atom` and `sum` are spoilt, and each lost value is a fault too
//!         ;                0        `statement` gives its fallback, and goes back to its own count
//!           y = 2 ;        0        so `program` is sound
//! ```
//!
//! Such a rule also absorbs a *gap*, skipped text that it only touches: in `(statement ";")*` no
//! `statement` is open beside a `;`.

use alloc::vec::Vec;

use crate::Span;
use crate::grammar::Grammar;
use crate::lexer::{Lexeme, Status};
use crate::machine::{Halt, Sink};
use crate::parser::Cause;
use crate::tall::Refusal;
use crate::values::{Stacks, Values, remove};

pub(crate) struct Salvage<'a, 'input, V, A, E> {
    grammar: &'a Grammar<'a>,
    values: Values<'a, 'input, V, A, E>,
    /// For each value stack, whether each value that should be on it is.
    present: Vec<Vec<bool>>,
    /// Room for `claim_arguments`.
    claimed: Vec<u16>,
    now: Counts,
    node_starts: Vec<NodeStart>,
    /// Those that no token has passed yet, the nearest last.
    gaps: Vec<Gap>,
    is_after_literal: bool,
    pub failures: Vec<Cause<E>>,
    /// Whether the last node has a value. At the end that node is the root.
    pub has_value: bool,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    faults: usize,
    /// Tokens of the input.
    read: usize,
    /// Tokens that recovery put in.
    missing: usize,
    /// Those of them that have a fallback, and so are no fault.
    stood_in: usize,
}

struct NodeStart {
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
    is_absorbed: bool,
}

impl Counts {
    fn position(self) -> usize {
        self.read + self.missing
    }
}

/// The innermost node starts, as far as they are at this position.
fn starts_at(starts: &mut [NodeStart], position: usize) -> impl Iterator<Item = &mut NodeStart> {
    starts
        .iter_mut()
        .rev()
        .take_while(move |start| start.counts.position() == position)
}

impl<'a, 'input, V, A, E> Salvage<'a, 'input, V, A, E>
where
    V: Stacks<'input>,
    A: FnMut(&mut V, u32, Span) -> Result<(), Refusal<E>>,
{
    pub fn new(grammar: &'a Grammar<'a>, values: Values<'a, 'input, V, A, E>) -> Self {
        Self {
            grammar,
            values,
            present: Vec::new(),
            claimed: Vec::new(),
            now: Counts::default(),
            node_starts: Vec::new(),
            gaps: Vec::new(),
            is_after_literal: false,
            failures: Vec::new(),
            has_value: false,
        }
    }

    fn presence(&mut self, stack: u16) -> &mut Vec<bool> {
        if self.present.len() <= usize::from(stack) {
            self.present.resize_with(usize::from(stack) + 1, Vec::new);
        }
        &mut self.present[usize::from(stack)]
    }

    /// Counts the text that was skipped for this token or just before it, unless a node has absorbed it.
    fn count_skipped_text(&mut self, token: Lexeme) {
        let position = self.now.position();
        match self.gaps.pop_if(|gap| gap.position == position) {
            Some(gap) if gap.is_absorbed => {}
            _ if token.status == Status::Replacing => {
                self.now.faults += usize::from(self.grammar.token(token.kind).fallback.is_none());
            }
            Some(gap) => {
                self.now.faults += 1;
                // The nodes that start with this token do not hold the gap.
                for start in starts_at(&mut self.node_starts, position) {
                    start.counts.faults += 1;
                    start.stray_before = Some(gap.is_stray);
                }
            }
            None => {}
        }
    }

    /// Lets the `#[recover]` node that ends now absorb the gap before it. Tells whether that spoils it.
    fn absorb_gap_before(&mut self) -> bool {
        let Some(&NodeStart {
            counts,
            stray_before: Some(is_stray),
        }) = self.node_starts.last()
        else {
            return false;
        };
        // This undoes `count_skipped_text`.
        self.now.faults -= 1;
        for start in starts_at(&mut self.node_starts, counts.position()) {
            start.counts.faults -= usize::from(start.stray_before.take().is_some());
        }
        !is_stray
    }

    /// The same for the gap after it, which is not counted yet.
    fn absorb_gap_after(&mut self) -> bool {
        match self.gaps.last_mut() {
            Some(gap) if gap.position == self.now.position() && !gap.is_absorbed => {
                gap.is_absorbed = true;
                // A node that ends with a literal is as a rule complete.
                !gap.is_stray && !self.is_after_literal
            }
            _ => false,
        }
    }

    /// Whether the node that began at these counts has a fault, or is wholly made up. Otherwise a
    /// missing literal does no harm. A node that only passes on the fallback of a token is not made up,
    /// unless it has one of its own.
    fn is_spoilt_since(&self, start: Counts, has_fallback: bool) -> bool {
        let excused = if has_fallback {
            0
        } else {
            self.now.stood_in - start.stood_in
        };
        let is_made_up = start.read == self.now.read && start.missing + excused < self.now.missing;
        start.faults < self.now.faults || is_made_up
    }

    /// Tells whether an action can run on the values of these stacks. If not, drops those that are there.
    fn claim_arguments(&mut self, stacks: &[u16], is_spoilt: bool) -> bool {
        let mut present = core::mem::take(&mut self.claimed);
        present.extend(
            stacks
                .iter()
                .filter(|&&stack| self.presence(stack).pop() == Some(true)),
        );
        let can_run = !is_spoilt && present.len() == stacks.len();
        for stack in present.drain(..).filter(|_| !can_run) {
            self.values.discard(stack, 0);
        }
        self.claimed = present;
        can_run
    }

    /// Tells whether the action gave a value.
    fn run(&mut self, action: u32, span: Span) -> bool {
        let result = (self.values.act)(self.values.stacks, action, span);
        let Err(error) = result else {
            return true;
        };
        let span = self.values.stacks.take_error_span().unwrap_or(span);
        self.failures.push(error.cause(span, self.values.last_end));
        false
    }
}

impl<'input, V, A, E> Sink for Salvage<'_, 'input, V, A, E>
where
    V: Stacks<'input>,
    A: FnMut(&mut V, u32, Span) -> Result<(), Refusal<E>>,
{
    fn token(&mut self, token: Lexeme, keep: bool) {
        self.count_skipped_text(token);
        let info = self.grammar.token(token.kind);
        self.is_after_literal = info.literal.is_some();
        let is_missing = matches!(token.status, Status::Missing | Status::Replacing);
        self.values.token(token, keep && !is_missing);
        let mut has_value = !is_missing;
        if is_missing {
            has_value = info
                .fallback
                .is_some_and(|action| !keep || self.run(action, token.span()));
            self.now.missing += 1;
            self.now.stood_in += usize::from(has_value);
            self.now.faults += usize::from(!has_value && (keep || info.literal.is_none()));
        } else {
            self.now.read += 1;
        }
        if keep {
            self.presence(info.stack).push(has_value);
        }
    }

    fn gap(&mut self, position: usize, is_stray: bool) {
        match self.gaps.first_mut().filter(|gap| gap.position == position) {
            // Two gaps in one place are more than one token.
            Some(gap) => gap.is_stray = false,
            None => {
                let gap = Gap {
                    position,
                    is_stray,
                    is_absorbed: false,
                };
                self.gaps.insert(0, gap);
            }
        }
    }

    fn start_node(&mut self, next_token_start: usize) {
        self.values.start_node(next_token_start);
        self.node_starts.push(NodeStart {
            counts: self.now,
            stray_before: None,
        });
    }

    fn drop_start(&mut self, depth: usize) {
        self.values.drop_start(depth);
        remove(&mut self.node_starts, depth);
    }

    fn act(&mut self, action: u32, on_span: bool) -> Result<(), Halt> {
        let signature = &self.grammar.signatures[action as usize];
        let mut is_spoilt = false;
        if signature.fallback.is_some() {
            is_spoilt |= self.absorb_gap_before();
            is_spoilt |= self.absorb_gap_after();
        }
        let start = self.node_starts.last().filter(|_| on_span);
        let start = start.map(|start| start.counts);
        is_spoilt |=
            start.is_some_and(|start| self.is_spoilt_since(start, signature.fallback.is_some()));

        let span = self.values.span();
        let mut has_value =
            self.claim_arguments(signature.inputs, is_spoilt) && self.run(action, span);
        if !has_value {
            has_value = signature
                .fallback
                .is_some_and(|fallback| self.run(fallback, span));
            self.now.faults = match start {
                Some(start) if has_value => start.faults,
                _ => self.now.faults + 1,
            };
        }
        if let Some(stack) = signature.output {
            self.presence(stack).push(has_value);
        }
        self.has_value = has_value;
        Ok(())
    }

    fn discard(&mut self, stack: u16, depth: usize) {
        // `depth` counts the values that should be there. The real stack has only those that are.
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
