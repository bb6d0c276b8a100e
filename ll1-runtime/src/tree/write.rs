//! Builds a tree for descent, with each element in its final place. It is only for input without errors, and
//! may give up, with `Stop` or `None`: the machine then builds the same tree with `build`.
//!
//! Where a node is sure to start, descent *opens* it, which keeps a place for it. Elsewhere it only sets a
//! *mark*. A node that has no place is put in before what it holds, which moves that up by one:
//!
//! ```text
//! 1 + 2                                       for sum = sum "+" N | N
//! open        _
//! token       _ 1
//! close       sum 1                           in its place
//! tokens      sum 1 ␣ + ␣ 2
//! close       sum sum 1 ␣ + ␣ 2               put in
//! ```
//!
//! An element's links are distances, so only those of the new node's children change. A node that would move
//! many elements waits for the end, where one pass puts all such nodes in.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::marker::PhantomData;
use core::mem::replace;

use super::store::{Class, Element, Store};
use crate::descent::{Scan, Taken};
use crate::lexer::{BLANK, Input, Kind, Lexeme, Lexer, UNKNOWN, bom_length, byte_at};
use crate::machine::Stop;

/// The most elements that a new node moves at once.
const MAX_MOVED: usize = 64;
/// Only one element in so many may wait, as that takes more memory. A long left-recursive list has more.
const WAITING_SHARE: usize = 32;
/// So many may wait in any case.
const WAITING_ALLOWANCE: usize = 64;

/// Its *indices* are those of the finished tree so far, and count the nodes that wait. *Places* in the store do not.
pub struct Writer<'input, L> {
    text: &'input str,
    store: Store,
    /// Each node with the place of its first child.
    waiting: Vec<(u32, Element)>,
    /// The index of the next element.
    len: usize,
    /// The index of the innermost open node. Before the root it is -1.
    parent: usize,
    /// Where the leaves so far end.
    end: usize,
    /// For skipped text, which descent passes without a word.
    lexer: Lexer<'static>,
    language: PhantomData<L>,
}

/// Where a node starts.
#[derive(Clone, Copy)]
pub struct Mark {
    index: u32,
    place: u32,
    offset: u32,
    /// How many leaves of skipped text were written for it to start after.
    trivia: u32,
}

impl<'input, L: Scan> Writer<'input, L> {
    /// `None` if the text is too large.
    pub fn new(text: &'input str) -> Option<Self> {
        u32::try_from(text.len()).ok()?;
        Some(Self {
            text,
            store: Store::default(),
            waiting: Vec::new(),
            len: 0,
            parent: usize::MAX,
            end: 0,
            lexer: Lexer::new(L::GRAMMAR, Input::Text("")),
            language: PhantomData,
        })
    }

    /// For nodes that may start at `offset`, where the next token does.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn mark(&mut self, offset: usize) -> Mark {
        let before = self.len;
        self.skip_to(offset);
        Mark {
            index: self.len as u32,
            place: self.store.len() as u32,
            offset: offset as u32,
            trivia: (self.len - before) as u32,
        }
    }

    /// The same where at least one will.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open(&mut self, offset: usize) -> Mark {
        let mark = self.mark(offset);
        self.push(Class::Node, 0, offset);
        self.parent = mark.index as usize;
        mark
    }

    /// Adds a leaf.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn token(&mut self, kind: Kind, token: Taken<'_>) {
        self.skip_to(token.span.start);
        self.push(Class::Token, kind, token.span.start);
        self.end = token.span.end;
    }

    /// Makes a node from the mark to here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close(&mut self, mark: Mark, kind: u16) -> Result<(), Stop> {
        let index = mark.index as usize;
        if index != self.parent {
            return self.put_in(mark, kind);
        }
        let node = &mut self.store[mark.place as usize];
        node.tag = Element::tag(Class::Node, kind);
        node.size = (self.len - index) as u32;
        self.parent = index.wrapping_sub(node.up as usize);
        Ok(())
    }

    /// No more nodes start at the mark.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn leave(&mut self, mark: Mark) -> Result<(), Stop> {
        if self.end == mark.offset as usize && mark.trivia > 0 {
            return self.take_back_trivia(mark);
        }
        Ok(())
    }

    /// The root also holds the skipped text before and after it.
    pub(crate) fn finish(mut self) -> Option<Store> {
        self.put_in_waiting();
        self.parent = 0;
        self.skip_to(self.text.len());
        let size = u32::try_from(self.len).ok()?;

        let store = &mut self.store;
        let index = (0..store.len()).find(|&index| store[index].class() == Class::Node)?;
        let root = store[index];
        store.move_up(0..index, 1);
        store[0] = Element {
            start: 0,
            size,
            ..root
        };
        if index > 0 {
            adopt_children(store, 0, size);
        }
        Some(self.store)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push(&mut self, class: Class, kind: u16, start: usize) {
        let up = self.len.wrapping_sub(self.parent) as u32;
        self.len += 1;
        self.store.push(Element {
            up,
            ..Element::new(class, kind, start, 1)
        });
    }

    /// Writes the skipped text before `offset`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip_to(&mut self, offset: usize) {
        if self.end < offset {
            self.write_trivia(offset);
        }
    }

    #[inline(never)]
    fn write_trivia(&mut self, offset: usize) {
        let bytes = self.text.as_bytes();
        if let Some(kind) = L::BLANKS
            && (offset == self.end + 1 && byte_at(bytes, self.end) == b' '
                || L::blanks_end(bytes, self.end) == offset)
        {
            let start = replace(&mut self.end, offset);
            self.push(Class::Token, kind, start);
        } else {
            self.scan_trivia(offset);
        }
    }

    #[inline(never)]
    fn scan_trivia(&mut self, offset: usize) {
        if self.end < bom_length(self.text) {
            self.push(Class::Token, BLANK, 0);
            self.end = bom_length(self.text);
        }
        while self.end < offset {
            // Had the parser allowed a contextual token here, the text would not have been skipped.
            let bytes = self.text.as_bytes();
            let found = match self.lexer.is_wary(self.end) {
                true => (UNKNOWN, self.end),
                false => L::scan_without_context(bytes, self.end, byte_at(bytes, self.end)),
            };
            let text = match found {
                (UNKNOWN, _) => self.lexer.scan_in(self.text, self.end, &mut |_| false),
                (kind, end) => Lexeme::new(kind, self.end, end),
            };
            debug_assert!(L::GRAMMAR.token(text.kind).skip && text.end <= offset);
            self.push(Class::Token, text.kind, text.start);
            self.end = text.end;
        }
    }

    #[inline(never)]
    fn put_in(&mut self, mark: Mark, kind: u16) -> Result<(), Stop> {
        let index = mark.index as usize;
        let held = self.len - index;
        let node = Element {
            up: index.wrapping_sub(self.parent) as u32,
            ..Element::new(Class::Node, kind, mark.offset as usize, held + 1)
        };
        self.len += 1;
        if held > MAX_MOVED {
            self.waiting.push((mark.place, node));
            let is_rare = self.waiting.len() <= WAITING_ALLOWANCE + self.len / WAITING_SHARE;
            return if is_rare { Ok(()) } else { Err(Stop) };
        }
        self.store.insert(mark.place as usize, node);
        adopt_children(&mut self.store, mark.place as usize, node.size);
        Ok(())
    }

    fn put_in_waiting(&mut self) {
        let store = &mut self.store;
        let mut read = store.len();
        self.waiting.iter().for_each(|&(_, node)| store.push(node));
        let mut written = store.len();
        self.waiting
            .sort_unstable_by_key(|&(place, node)| Reverse((place, Reverse(node.size))));
        for &(place, node) in &self.waiting {
            let place = place as usize;
            store.move_up(place..read, written - read);
            written -= read - place + 1;
            read = place;
            store[written] = node;
            adopt_children(store, written, node.size);
        }
    }

    /// Nodes without a token stay with the token before them, so the skipped text comes later after all.
    #[cold]
    fn take_back_trivia(&mut self, mark: Mark) -> Result<(), Stop> {
        let first = mark.place as usize;
        let count = mark.trivia as usize;
        // Among so many, a node may be waiting.
        if self.len - mark.index as usize > MAX_MOVED {
            return Err(Stop);
        }
        let start = self.store[first - count].start;
        for place in first..self.store.len() {
            let mut node = self.store[place];
            if node.up as usize > place - first {
                node.up -= mark.trivia;
            }
            self.store[place - count] = Element { start, ..node };
        }
        (0..count).for_each(|_| self.store.pop());
        self.len -= count;
        self.end = start as usize;
        Ok(())
    }
}

#[inline]
fn adopt_children(store: &mut Store, node: usize, size: u32) {
    let end = node + size as usize;
    let mut child = node + 1;
    while child < end {
        let element = &mut store[child];
        element.up = (child - node) as u32;
        child += element.size as usize;
    }
}
