//! Builds a tree from the machine's events. A node is known only when it closes, so the elements
//! are written in postorder and then moved into preorder.

use alloc::{vec, vec::Vec};

use super::store::{Class, Element, Store};
use crate::explain::Problem;
use crate::grammar::Grammar;
use crate::lexer::{BLANK, END, Input, Lexeme, Status};
use crate::machine::{Driver, Guide, Guided, InContext, Sink};
use crate::recovery::Recovery;
use crate::values::push;
use crate::{ErrorKind, Span};

pub(crate) fn build(
    grammar: &Grammar<'_>,
    entry: usize,
    input: Input<'_>,
) -> (Store, Vec<Problem>) {
    if u32::try_from(input.len()).is_ok() {
        let mut problems = Vec::new();
        let builder = without_errors(grammar, entry, input).unwrap_or_else(|| {
            let recovery = Recovery::plan(grammar, entry, input);
            let mut builder = Builder::default();
            problems = recovery.replay(&mut builder);
            builder
        });
        if u32::try_from(builder.store.len()).is_ok() {
            return (builder.store.into_preorder(), problems);
        }
    }
    let mut store = Store::default();
    store.push(Element::new(Class::Skipped, BLANK, 0, 1));
    (
        store,
        vec![Problem::new(
            ErrorKind::TooLarge,
            Span::default(),
            "the input is too large for a tree (4 GiB)",
        )],
    )
}

fn without_errors(grammar: &Grammar<'_>, entry: usize, input: Input<'_>) -> Option<Builder> {
    let driver = Driver::new(grammar, grammar.code, entry);
    let mut builder = Builder::default();
    let tokens = &mut InContext::new(grammar, entry, input);
    let guide = &mut Guide::on(grammar, grammar.code, entry, input);
    driver
        .finish(&mut Guided { tokens, guide }, &mut builder)
        .ok()
        .map(|()| builder)
}

#[derive(Default)]
struct Builder {
    store: Store,
    /// For each open node, the index of its first descendant.
    node_starts: Vec<u32>,
    /// How many of the node starts are older than the last token.
    old_starts: usize,
    /// Skipped text that waits for the next token, because nodes neither start nor end with it.
    /// Each piece comes with its end.
    trivia: Vec<(Element, u32)>,
    /// Where the leaves so far end.
    end: usize,
}

impl Builder {
    #[inline(always)]
    fn real_token(&mut self, class: Class, kind: u16, span: Span) {
        if self.end < span.start || !self.trivia.is_empty() {
            self.flush_trivia(span.start);
        }
        self.store.push(Element::new(class, kind, span.start, 1));
        (self.end, self.old_starts) = (span.end, self.node_starts.len());
    }

    /// A token that is empty, or that recovery had a hand in.
    #[inline(never)]
    fn odd_token(&mut self, kind: u16, status: Status, span: Span) {
        let (class, start) = match status {
            Status::Missing | Status::Replacing => (Class::Missing, span.end),
            _ => (Class::Token, span.start),
        };
        if kind == END {
            self.flush_trivia(span.end);
        } else if span.is_empty() {
            // An empty token, such as a dedent, stays with the one before it.
            self.store.push(Element::new(class, kind, self.end, 1));
        } else {
            self.real_token(class, kind, Span { start, ..span });
        }
    }

    /// Writes the skipped text before `limit`, outside the nodes that have no token yet.
    #[inline(always)]
    fn flush_trivia(&mut self, limit: usize) {
        let before = self.store.len();
        match self.trivia[..] {
            [(text, end)] if (text.start as usize, end as usize) == (self.end, limit) => {
                self.store.push(text);
                self.trivia.clear();
            }
            _ => self.write_trivia(limit),
        }
        self.end = self.end.max(limit);

        let count = self.store.len() - before;
        let new_starts = &mut self.node_starts[self.old_starts..];
        let first = new_starts.first().map_or(before, |&start| start as usize);
        new_starts
            .iter_mut()
            .for_each(|start| *start = start.wrapping_add(count as u32));
        if first < before && count > 0 {
            self.move_empty_elements(first..before, count);
        }
    }

    #[inline(never)]
    fn write_trivia(&mut self, limit: usize) {
        let count = self
            .trivia
            .iter()
            .take_while(|&&(_, end)| end as usize <= limit)
            .count();
        let pieces = self
            .trivia
            .drain(..count)
            .map(|(text, end)| (Some(text), text.start as usize, end as usize));
        for (text, start, end) in pieces.chain([(None, limit, limit)]) {
            // The user's own lexer does not say what it skips.
            if self.end < start {
                self.store
                    .push(Element::new(Class::Token, BLANK, self.end, 1));
            }
            if let Some(text) = text {
                self.store.push(text);
            }
            self.end = end;
        }
    }

    /// Moves what the new nodes already hold behind the `count` leaves that follow it.
    #[cold]
    fn move_empty_elements(&mut self, empty: core::ops::Range<usize>, count: usize) {
        let moved: Vec<_> = empty.clone().map(|index| self.store[index]).collect();
        for offset in 0..count {
            self.store[empty.start + offset] = self.store[empty.end + offset];
        }
        let start = self.end as u32;
        for (index, element) in (empty.start + count..).zip(moved) {
            self.store[index] = Element { start, ..element };
        }
    }
}

impl Sink for Builder {
    #[inline(always)]
    fn token(&mut self, token: Lexeme, _keep: bool) {
        if token.start == token.end || token.status != Status::Sound {
            return self.odd_token(token.kind, token.status, token.span());
        }
        self.real_token(Class::Token, token.kind, token.span());
    }

    #[inline(always)]
    fn trivia(&mut self, text: Lexeme) {
        let class = if text.status == Status::Skipped {
            Class::Skipped
        } else {
            Class::Token
        };
        push(
            &mut self.trivia,
            (
                Element::new(class, text.kind, text.start, 1),
                text.end as u32,
            ),
        );
    }

    #[inline(always)]
    fn start_node(&mut self, _next_token_start: usize) {
        self.node_starts.push(self.store.len() as u32);
    }

    #[inline(always)]
    fn drop_start(&mut self, depth: usize) {
        let index = self.node_starts.len() - 1 - depth;
        match depth {
            0 => self.node_starts.truncate(index),
            _ => drop(self.node_starts.remove(index)),
        }
        self.old_starts -= usize::from(index < self.old_starts);
    }

    #[inline(always)]
    fn close(&mut self, rule: u16) {
        let first = self.node_starts.last().map_or(0, |&start| start as usize);
        let size = self.store.len() + 1 - first;
        let mut node = Element::new(Class::Node, rule, self.end, size);
        if first < self.store.len() {
            let first = &mut self.store[first];
            node.start = first.start;
            first.up += 1;
        } else {
            node.up = 1;
        }
        self.store.push(node);
    }
}
