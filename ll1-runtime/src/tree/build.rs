//! Builds a tree from the machine's events. A node is known only when it closes, so the elements
//! are written in postorder and then moved into preorder in place.

use alloc::{collections::VecDeque, vec, vec::Vec};

use super::store::{Class, Element, Store};
use crate::explain::Problem;
use crate::grammar::Grammar;
use crate::lexer::{BLANK, END, Input, Lexeme, Lexemes, Status};
use crate::machine::{Driver, Sink};
use crate::recovery::Recovery;
use crate::{ErrorKind, Span};

pub(crate) fn build(grammar: &Grammar<'_>, entry: usize, input: Input<'_>) -> (Store, Vec<Problem>) {
    if u32::try_from(input.len()).is_ok() {
        let mut problems = Vec::new();
        let builder = without_errors(grammar, entry, input).unwrap_or_else(|| {
            let (recovery, mut builder) = (Recovery::plan(grammar, entry, input), Builder::default());
            recovery.replay(&mut builder);
            problems = recovery.problems;
            builder
        });
        if u32::try_from(builder.store.len()).is_ok() {
            return (into_preorder(builder.store), problems);
        }
    }
    let mut store = Store::default();
    store.push(Element::new(Class::Skipped, BLANK, 0, 1));
    (store, vec![Problem::new(ErrorKind::TooLarge, Span::default(), "the input is too large for a tree (4 GiB)")])
}

fn without_errors(grammar: &Grammar<'_>, entry: usize, input: Input<'_>) -> Option<Builder> {
    let mut driver: Driver<'_> = Driver::new(grammar, grammar.code, entry);
    let (mut lexemes, mut builder) = (Lexemes::new(grammar, input), Builder::default());
    loop {
        let lexeme = lexemes.next();
        if grammar.token(lexeme.kind).skip {
            builder.trivia(lexeme);
        } else {
            driver.feed(lexeme, &mut builder).ok()?;
            if lexeme.kind == END {
                return Some(builder);
            }
        }
    }
}

#[derive(Default)]
struct Builder {
    store: Store,
    /// For each open node, the index of its first descendant.
    marks: Vec<u32>,
    /// How many of the marks are older than the last token.
    old_marks: usize,
    /// Skipped text that waits for the next token, because nodes neither start nor end with it.
    trivia: VecDeque<Lexeme>,
    /// Where the leaves so far end.
    end: usize,
}

impl Builder {
    /// Writes the skipped text before `limit`, outside the nodes that have no token yet.
    #[inline]
    fn flush_trivia(&mut self, limit: usize) {
        let before = self.store.len();
        while let Some(text) = self.trivia.front().copied().filter(|text| text.end <= limit) {
            let class = if text.status == Status::Skipped { Class::Skipped } else { Class::Token };
            self.leaf(class, text.kind, text.start, text.end);
            self.trivia.pop_front();
        }
        if self.end < limit {
            self.leaf(Class::Token, BLANK, limit, limit);
        }

        let count = self.store.len() - before;
        let new_marks = &mut self.marks[self.old_marks..];
        let first = new_marks.first().map_or(before, |&mark| mark as usize);
        new_marks.iter_mut().for_each(|mark| *mark = mark.wrapping_add(count as u32));
        if first < before && count > 0 {
            self.move_empty_elements(first..before, count);
        }
    }

    /// Moves what the new nodes already hold behind the `count` leaves that follow it.
    #[cold]
    fn move_empty_elements(&mut self, empty: core::ops::Range<usize>, count: usize) {
        let moved: Vec<_> = empty.clone().map(|index| self.store[index]).collect();
        for offset in 0..count {
            self.store[empty.start + offset] =
                Element { next: (empty.start + offset) as u32, ..self.store[empty.end + offset] };
        }
        for (index, mut element) in (empty.start + count..).zip(moved) {
            (element.start, element.next) = (self.end as u32, element.next.wrapping_add(count as u32));
            self.store[index] = element;
        }
    }

    #[inline]
    fn leaf(&mut self, class: Class, kind: u16, start: usize, end: usize) {
        // The user's own lexer does not say what it skips.
        if self.end < start {
            self.store.push(Element::new(Class::Token, BLANK, self.end, self.store.len()));
        }
        if start < end || kind != BLANK {
            self.store.push(Element::new(class, kind, start, self.store.len()));
        }
        self.end = end;
    }
}

impl Sink for Builder {
    #[inline]
    fn token(&mut self, token: Lexeme, _keep: bool) {
        let (class, start) = match token.status {
            Status::Missing | Status::Replacing => (Class::Missing, token.end),
            _ => (Class::Token, token.start),
        };
        if token.kind == END {
            return self.flush_trivia(token.end);
        }
        // An empty token, such as a dedent, stays with the one before it.
        if token.start == token.end {
            return self.leaf(class, token.kind, self.end, self.end);
        }
        if self.end < start || !self.trivia.is_empty() {
            self.flush_trivia(start);
        }
        self.store.push(Element::new(class, token.kind, start, self.store.len()));
        self.end = token.end;
        self.old_marks = self.marks.len();
    }

    #[inline]
    fn trivia(&mut self, text: Lexeme) {
        self.trivia.push_back(text);
    }

    #[inline]
    fn mark(&mut self, _next_token_start: usize) {
        self.marks.push(self.store.len() as u32);
    }

    #[inline]
    fn unmark(&mut self, depth: usize) {
        let index = self.marks.len() - 1 - depth;
        match depth {
            0 => self.marks.truncate(index),
            _ => drop(self.marks.remove(index)),
        }
        self.old_marks -= usize::from(index < self.old_marks);
    }

    #[inline]
    fn close(&mut self, rule: u16) {
        let first = self.marks.last().map_or(0, |&mark| mark as usize);
        self.store.push(Element::new(Class::Node, rule, self.end, first));
    }
}

/// Goes from the last element to the first. A node is written once all its descendants are, and so
/// nothing is overwritten before it has been read.
fn into_preorder(mut store: Store) -> Store {
    // The root also holds the skipped text before and after it.
    let len = store.len();
    let last_node = (0..len).rfind(|&index| store[index].class() == Class::Node).unwrap_or(0);
    let root = Element { next: 0, ..store[last_node] };
    for index in last_node..len - 1 {
        store[index] = store[index + 1];
    }
    store[len - 1] = root;

    // The nodes that hold the element being read. Each has its final `next`, and in `parent` for
    // now the index of its first descendant.
    let mut open: Vec<Element> = Vec::new();
    let mut written = len;
    for read in (0..len).rev() {
        let mut element = store[read];
        // In preorder a node's index is that of its first descendant in postorder, plus its depth.
        let parent = open.last().map_or(0, |node| node.parent + open.len() as u32 - 1);
        if element.class() == Class::Node && element.next as usize != read {
            open.push(Element { parent: element.next, next: written as u32, ..element });
            continue;
        }
        (element.next, element.parent) = (written as u32, parent);
        written -= 1;
        store[written] = element;
        while let Some(node) = open.pop_if(|node| node.parent as usize == read) {
            let parent = open.last().map_or(0, |node| node.parent + open.len() as u32 - 1);
            written -= 1;
            store[written] = Element { start: element.start, parent, ..node };
        }
    }
    store
}
