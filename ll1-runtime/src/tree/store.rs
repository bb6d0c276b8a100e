use alloc::{vec, vec::Vec};
use core::mem::take;
use core::ops::{Index, IndexMut, Range};

/// The most rules, and the most tokens, that an element's tag can tell apart.
pub const MAX_KINDS: usize = 1 << 14;

/// A node or a leaf, in 14 bytes. The finished tree is in preorder, so an element ends where the
/// one after its last descendant starts.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(2))]
pub(crate) struct Element {
    pub(super) tag: u16,
    pub start: u32,
    /// How many elements it is, with its descendants.
    pub size: u32,
    /// How far back its parent is. While the tree is in postorder: how many nodes start with it.
    pub up: u32,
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
    pub fn new(class: Class, kind: u16, start: usize, size: usize) -> Self {
        Self {
            tag: Self::tag(class, kind),
            start: start as u32,
            size: size as u32,
            up: 0,
        }
    }

    #[inline]
    pub fn tag(class: Class, kind: u16) -> u16 {
        kind << 2 | class as u16
    }

    #[inline]
    pub fn class(self) -> Class {
        match self.tag % 4 {
            0 => Class::Node,
            1 => Class::Token,
            2 => Class::Missing,
            _ => Class::Skipped,
        }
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
    /// How many elements the full chunks hold.
    base: usize,
}

const CHUNK: usize = 1024;

impl Store {
    #[inline]
    pub fn len(&self) -> usize {
        self.base + self.last.len()
    }

    #[inline(always)]
    pub fn push(&mut self, element: Element) {
        if self.last.len() == self.last.capacity() {
            self.make_room_and_push(element.tag, element.start, element.size, element.up);
        } else {
            self.last.push(element);
        }
    }

    /// The element comes in pieces, or each `push` would build it in memory first.
    #[cold]
    #[inline(never)]
    fn make_room_and_push(&mut self, tag: u16, start: u32, size: u32, up: u32) {
        if self.last.len() == CHUNK {
            self.full.push(take(&mut self.last));
            self.base += CHUNK;
        }
        self.last.reserve_exact(self.len().clamp(16, CHUNK));
        self.last.push(Element {
            tag,
            start,
            size,
            up,
        });
    }

    #[inline]
    pub fn insert(&mut self, index: usize, element: Element) {
        if index >= self.base && self.last.len() < self.last.capacity() {
            return self.last.insert(index - self.base, element);
        }
        self.push(element);
        self.move_up(index..self.len() - 1, 1);
        self[index] = element;
    }

    pub fn pop(&mut self) {
        if self.last.is_empty()
            && let Some(chunk) = self.full.pop()
        {
            self.last = chunk;
            self.base -= CHUNK;
        }
        self.last.pop();
    }

    /// Copies some elements to higher indices.
    pub fn move_up(&mut self, mut elements: Range<usize>, distance: usize) {
        self.full.push(take(&mut self.last));
        while !elements.is_empty() {
            // The last elements that lie in one chunk both before and after.
            let from = elements.end - 1;
            let to = from + distance;
            let count = elements.len().min(1 + (from % CHUNK).min(to % CHUNK));
            let ending_at = |last: usize| last % CHUNK + 1 - count..last % CHUNK + 1;
            match self.full.get_disjoint_mut([from / CHUNK, to / CHUNK]) {
                Ok([old, new]) => new[ending_at(to)].copy_from_slice(&old[ending_at(from)]),
                Err(_) => self.full[to / CHUNK].copy_within(ending_at(from), ending_at(to).start),
            }
            elements.end -= count;
        }
        self.last = self.full.pop().unwrap_or_default();
    }

    /// A node's index in preorder is that of its first descendant in postorder, plus its depth. This goes from
    /// the last element to the first, with no branch on what they are, and fills the chunks that it has read.
    pub fn into_preorder(mut self) -> Self {
        let len = self.len();
        // The root also holds the skipped text before and after it, so it moves to the end.
        let last_node = (0..len)
            .rfind(|&index| self[index].class() == Class::Node)
            .unwrap_or(0);
        let root = self[last_node];
        self[last_node + 1 - root.size as usize].up -= 1;
        for index in last_node..len - 1 {
            self[index] = self[index + 1];
        }
        self[len - 1] = Element {
            start: 0,
            size: len as u32,
            up: 0,
            ..root
        };

        self.full.push(take(&mut self.last));
        let mut chunks = vec![Vec::new(); self.full.len()];
        let mut spare = Vec::new();
        let mut walk = Walk {
            open: Vec::new(),
            depth: 0,
            read: len,
        };
        for chunk in self.full.into_iter().rev() {
            walk.open
                .resize(walk.open.len().max(walk.depth + chunk.len() + 1), 0);
            let mut rest = &chunk[..];
            while let Some(missing) = walk.copy(&mut rest, &mut chunks) {
                chunks[missing] = reused(&mut spare, CHUNK.min(len - missing * CHUNK));
            }
            spare.push(chunk);
        }
        Self {
            last: chunks.pop().unwrap_or_default(),
            full: chunks,
            base: self.base,
        }
    }
}

/// Goes through a tree in postorder from its end.
struct Walk {
    /// The new indices of the nodes that hold the element being read, after one for the root's parent.
    open: Vec<u32>,
    depth: usize,
    /// How many elements are still to read.
    read: usize,
}

impl Walk {
    /// Copies elements to their places in preorder, or stops at the index of a chunk that has to be made first.
    #[inline(never)]
    fn copy(&mut self, elements: &mut &[Element], chunks: &mut [Vec<Element>]) -> Option<usize> {
        let open = &mut self.open[..];
        let mut depth = self.depth;
        let mut read = self.read;
        let mut rest = *elements;
        let missing = loop {
            let Some((element, earlier)) = rest.split_last() else {
                break None;
            };
            let at = read - element.size as usize + depth;
            let Some(place) = chunks[at / CHUNK].get_mut(at % CHUNK) else {
                break Some(at / CHUNK);
            };
            *place = Element {
                up: at as u32 - open[depth],
                ..*element
            };
            open[depth + 1] = at as u32;
            depth = depth + usize::from(element.class() == Class::Node) - element.up as usize;
            (read, rest) = (read - 1, earlier);
        };
        (self.depth, self.read, *elements) = (depth, read, rest);
        missing
    }
}

#[cold]
fn reused(spare: &mut Vec<Vec<Element>>, len: usize) -> Vec<Element> {
    let mut chunk = spare.pop().unwrap_or_default();
    chunk.reserve_exact(len.saturating_sub(chunk.len()));
    chunk.resize(len, Element::default());
    chunk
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
        match self.last.get_mut(index.wrapping_sub(self.base)) {
            Some(element) => element,
            None => &mut self.full[index / CHUNK][index % CHUNK],
        }
    }
}
