use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

/// The most rules, and the most tokens, that an element's tag can tell apart.
pub const MAX_KINDS: usize = 1 << 14;

/// A node or a leaf, in 14 bytes. The finished tree is in preorder, so an element ends where the
/// one at `next` starts.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(2))]
pub(crate) struct Element {
    pub(super) tag: u16,
    pub start: u32,
    /// The index after its last descendant. While the tree is in postorder: its first descendant.
    pub next: u32,
    pub parent: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Node,
    Token,
    Missing,
    Skipped,
}

impl Element {
    #[inline]
    pub fn new(class: Class, kind: u16, start: usize, next: usize) -> Self {
        Self { tag: kind << 2 | class as u16, start: start as u32, next: next as u32, parent: 0 }
    }

    #[inline]
    pub fn class(self) -> Class {
        [Class::Node, Class::Token, Class::Missing, Class::Skipped][usize::from(self.tag % 4)]
    }

    /// The index of its rule or its token.
    pub fn kind(self) -> usize {
        usize::from(self.tag >> 2)
    }
}

/// A vector in chunks. One that doubled would at times need three times the tree's size.
#[derive(Clone, Default)]
pub(crate) struct Store {
    full: Vec<Vec<Element>>,
    last: Vec<Element>,
}

const CHUNK: usize = 4096;

impl Store {
    #[inline]
    pub fn len(&self) -> usize {
        self.full.len() * CHUNK + self.last.len()
    }

    #[inline]
    pub fn push(&mut self, element: Element) {
        if self.last.len() == CHUNK {
            self.start_chunk();
        }
        self.last.push(element);
    }

    #[cold]
    fn start_chunk(&mut self) {
        self.full.push(core::mem::replace(&mut self.last, Vec::with_capacity(CHUNK)));
    }
}

impl Index<usize> for Store {
    type Output = Element;

    #[inline]
    fn index(&self, index: usize) -> &Element {
        &self.full.get(index / CHUNK).unwrap_or(&self.last)[index % CHUNK]
    }
}

impl IndexMut<usize> for Store {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut Element {
        &mut self.full.get_mut(index / CHUNK).unwrap_or(&mut self.last)[index % CHUNK]
    }
}
