//! The ways from a node to its neighbours. All work on the indices of the flat tree, and none allocates.

use core::iter::{FusedIterator, once};

use super::{Node, Tree};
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
    pub fn next_sibling(self) -> Option<Self> {
        (self.after() < self.parent()?.after()).then(|| self.at(self.after()))
    }

    /// The child of its parent that comes before it, which may be trivia.
    pub fn previous_sibling(self) -> Option<Self> {
        let parent = self.parent()?;
        // What comes just before it is its parent, or the last descendant of that sibling.
        let before = self.at(self.index - 1);
        let holders = once(before).chain(before.ancestors());
        holders.take_while(|&node| node != parent).last()
    }

    /// The first leaf after all that it holds, wherever in the tree. It may be trivia.
    pub fn next_leaf(self) -> Option<Self> {
        let after = self.after()..self.nodes.store.len();
        after
            .map(|index| self.at(index))
            .find(|node| !node.is_rule())
    }

    /// The last leaf before it, wherever in the tree. It may be trivia.
    pub fn previous_leaf(self) -> Option<Self> {
        (0..self.index)
            .map(|index| self.at(index))
            .rfind(|node| !node.is_rule())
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
                let first_child = node.children().next();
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
