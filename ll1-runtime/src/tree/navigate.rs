//! The ways from a node to its neighbours. All work on the indices of the flat tree, and none allocates.

use core::iter::{FusedIterator, once, successors};

use super::{Node, Place, Tree};
use crate::Span;

/// A step of [`Node::walk`]. A leaf too is entered and then left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WalkEvent<N> {
    /// Before all that the node holds.
    Enter(N),
    /// After all that the node holds.
    Leave(N),
}

/// The iterator of [`Node::walk`].
#[derive(Clone)]
pub struct Walk<'tree, 'input, R, T> {
    top: Node<'tree, 'input, R, T>,
    next: Option<WalkEvent<Node<'tree, 'input, R, T>>>,
    /// The node that the last event entered, if it did.
    entered: Option<Node<'tree, 'input, R, T>>,
}

impl<'input, R: Copy, T: Copy, E> Tree<'input, R, T, E> {
    /// The smallest node or leaf that holds all of `span`, or `None` if that reaches past the input.
    /// An empty span counts as part of the byte after it, and at the end as part of the root.
    pub fn covering(&self, span: impl Into<Span>) -> Option<Node<'_, 'input, R, T>> {
        let span = span.into();
        let first = self.node_at(span.start).unwrap_or_else(|| self.root());
        let mut holders = once(first).chain(first.ancestors());
        holders.find(|node| span.start.max(span.end) <= node.span().end)
    }
}

impl<'tree, 'input, R: Copy, T: Copy> Node<'tree, 'input, R, T> {
    /// The child of its parent that comes after it, which may be trivia.
    #[inline]
    pub fn next_sibling(self) -> Option<Self> {
        match self.place {
            Place::Node { chain: 0, .. } | Place::Node { level: 1.., .. } => None,
            Place::Node { chain, .. } => {
                let own = self.chain(chain);
                self.child_from(own.parent, own.end, chain + own.size)
            }
            Place::Leaf { leaf, among } => {
                let among = self.among(leaf, among);
                self.child_from(among.parent, leaf + 1, among.next.get())
            }
        }
    }

    /// The child of its parent that comes before it, which may be trivia.
    pub fn previous_sibling(self) -> Option<Self> {
        let (parent, chain) = match self.place {
            Place::Node { chain: 0, .. } | Place::Node { level: 1.., .. } => return None,
            Place::Node { chain, .. } => (self.chain(chain).parent, chain),
            Place::Leaf { leaf, among } => {
                let among = self.among(leaf, among);
                (among.parent, among.next.get())
            }
        };
        // The chain before it is its parent, or lies in the last node among its earlier siblings.
        let holders = successors(Some(chain - 1), |&it| Some(self.chain(it).parent));
        let leaf = self.leaf_range().start;
        match holders.take_while(|&it| it != parent).last() {
            Some(chain) if self.chain(chain).end == leaf => {
                Some(self.at(Place::Node { chain, level: 0 }))
            }
            _ if leaf > self.chain(parent).first => self.child_from(parent, leaf - 1, chain),
            _ => None,
        }
    }

    /// The first leaf after all that it holds, wherever in the tree. It may be trivia.
    pub fn next_leaf(self) -> Option<Self> {
        let next = self.leaf_range().end;
        (next < self.chain(0).end).then(|| self.at(Place::leaf(next)))
    }

    /// The last leaf before it, wherever in the tree. It may be trivia.
    pub fn previous_leaf(self) -> Option<Self> {
        let previous = self.leaf_range().start.checked_sub(1)?;
        Some(self.at(Place::leaf(previous)))
    }

    /// Enters and leaves itself and all that it holds, in the order of the input.
    ///
    /// ```
    /// mod list {
    ///     ll1_macro::grammar! {
    ///         pub list = "[" list* "]";
    ///     }
    /// }
    /// use list::ll1::WalkEvent::{Enter, Leave};
    ///
    /// let mut depths = Vec::new();
    /// let mut depth = 0;
    /// for event in list::tree_list("[[[]][]]").root().walk() {
    ///     match event {
    ///         Enter(node) if node.rule().is_some() => {
    ///             depths.push(depth);
    ///             depth += 1;
    ///         }
    ///         Leave(node) if node.rule().is_some() => depth -= 1,
    ///         _ => {}
    ///     }
    /// }
    /// assert_eq!(depths, [0, 1, 2, 1]);
    /// ```
    pub fn walk(self) -> Walk<'tree, 'input, R, T> {
        Walk {
            top: self,
            next: Some(WalkEvent::Enter(self)),
            entered: None,
        }
    }
}

impl<R, T> Walk<'_, '_, R, T> {
    /// After an `Enter`, passes over what that node holds, so that the next event leaves it.
    pub fn skip_children(&mut self) {
        self.next = self.entered.map(WalkEvent::Leave).or(self.next);
    }
}

impl<'tree, 'input, R: Copy, T: Copy> Iterator for Walk<'tree, 'input, R, T> {
    type Item = WalkEvent<Node<'tree, 'input, R, T>>;

    fn next(&mut self) -> Option<Self::Item> {
        use WalkEvent::{Enter, Leave};
        let event = self.next?;
        (self.entered, self.next) = match event {
            Enter(node) => {
                let first_child = node.first_child();
                (Some(node), Some(first_child.map_or(Leave(node), Enter)))
            }
            Leave(node) if node == self.top => (None, None),
            Leave(node) => {
                let onward = node.next_sibling().map(Enter);
                (None, onward.or_else(|| node.parent().map(Leave)))
            }
        };
        Some(event)
    }
}

impl<R: Copy, T: Copy> FusedIterator for Walk<'_, '_, R, T> {}
