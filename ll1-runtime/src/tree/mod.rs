//! The lossless tree that `tree_x` returns.

#[doc(hidden)]
pub(crate) mod bindings;
mod build;
mod navigate;
mod print;
mod sexp;
mod store;
mod write;

use alloc::vec::Vec;
use core::hash::{Hash, Hasher};
use core::iter::{from_fn, successors};

use bindings::Bindings;
pub(crate) use build::build;
pub use navigate::{Walk, WalkEvent};
pub use sexp::{Sexp, write_sexp};
pub use store::MAX_KINDS;
use store::{Class, Element, Store};
pub use write::{Mark, Writer};

use crate::grammar::Grammar;
use crate::language::Language;
use crate::{Error, Span};

/// The tree of an input, with the rules as they are written. A parser's `ll1::Tree` is this type,
/// with its `Rule` for `R` and its `Token` for `T`.
///
/// Its leaves spell the input byte for byte, errors or not. It is stored flat, so that neither
/// walking it nor dropping it recurses. `Display` prints an S-expression and `Debug` an outline.
///
/// ```
/// mod list {
///     ll1_macro::grammar! {
///         skip " ";
///         token NAME = r"[a-z]+";
///         pub list = "[" item ** "," "]";
///         item = NAME | list;
///     }
/// }
/// let tree = list::tree_list("[a, [b]");
/// assert_eq!(tree.errors()[0].advice(), Some("insert `]`"));
/// assert_eq!(tree.root().leaves().map(|leaf| leaf.text()).collect::<String>(), "[a, [b]");
///
/// let name = tree.node_at(5).unwrap();
/// assert_eq!((name.token(), name.text()), (Some(list::ll1::Token::Name), "b"));
/// assert_eq!(name.parent().unwrap().rule(), Some(list::ll1::Rule::Item));
/// ```
pub struct Tree<'input, R, T, E> {
    nodes: Nodes<'input, R, T>,
    errors: Vec<Error<T, E>>,
}

/// A tree without its errors, so that a node need not name their type.
struct Nodes<'input, R, T> {
    language: Language<'input, R, T>,
    text: &'input str,
    store: Store,
    /// Where the last leaf ends.
    end: usize,
    bindings: Bindings,
}

/// A rule's node or a leaf of a [`Tree`]. It is a reference, cheap to copy.
pub struct Node<'tree, 'input, R, T> {
    nodes: &'tree Nodes<'input, R, T>,
    index: usize,
}

impl<'input, R, T, E> Tree<'input, R, T, E> {
    pub(crate) fn new(
        language: Language<'input, R, T>,
        text: &'input str,
        end: usize,
        store: Store,
        errors: Vec<Error<T, E>>,
    ) -> Self {
        Self {
            nodes: Nodes {
                language,
                text,
                store,
                end,
                bindings: Bindings::default(),
            },
            errors,
        }
    }

    /// The node of the entry rule. It spans the whole input, with the skipped text at both ends.
    pub fn root(&self) -> Node<'_, 'input, R, T> {
        Node {
            nodes: &self.nodes,
            index: 0,
        }
    }

    /// The syntax errors, in the order of the input.
    pub fn errors(&self) -> &[Error<T, E>] {
        &self.errors
    }

    /// The leaf that holds the byte at `offset`, or `None` past the end.
    pub fn node_at(&self, offset: usize) -> Option<Node<'_, 'input, R, T>> {
        let mut low = 0;
        let mut high = self.nodes.store.len();
        while high - low > 1 {
            let middle = low.midpoint(high);
            if self.nodes.store[middle].start as usize <= offset {
                low = middle
            } else {
                high = middle
            }
        }
        (offset < self.nodes.end).then_some(Node {
            nodes: &self.nodes,
            index: low,
        })
    }

    pub(crate) fn grammar(&self) -> &'input Grammar<'input> {
        self.nodes.language.grammar
    }
}

impl<'tree, 'input, R: Copy, T: Copy> Node<'tree, 'input, R, T> {
    /// Its rule, or `None` for a leaf.
    pub fn rule(self) -> Option<R> {
        self.is_rule()
            .then(|| self.nodes.language.rules[self.element().kind()])
    }

    /// Its token, or `None` for a rule's node.
    pub fn token(self) -> Option<T> {
        (!self.is_rule()).then(|| self.nodes.language.tokens[self.element().kind()])
    }

    /// Its rule or token as the grammar spells it.
    pub fn name(self) -> &'input str {
        let grammar = self.nodes.language.grammar;
        let kind = self.element().kind();
        if self.is_rule() {
            grammar.rules[kind]
        } else {
            grammar.tokens[kind].name
        }
    }

    /// Whether it is text that the grammar skips, such as white space or a comment.
    pub fn is_trivia(self) -> bool {
        self.element().class() == Class::Token
            && self.nodes.language.grammar.tokens[self.element().kind()].skip
    }

    /// Whether it is a token that recovery put in. Its span is empty.
    pub fn is_missing(self) -> bool {
        self.element().class() == Class::Missing
    }

    /// Whether it is text that recovery passed over.
    pub fn is_skipped(self) -> bool {
        self.element().class() == Class::Skipped
    }

    /// From its first token to its last.
    pub fn span(self) -> Span {
        let store = &self.nodes.store;
        let next = self.after();
        let end = if next < store.len() {
            store[next].start as usize
        } else {
            self.nodes.end
        };
        Span {
            start: self.element().start as usize,
            end,
        }
    }

    /// The text of its span. Empty if the tree is over `extern` tokens.
    pub fn text(self) -> &'input str {
        self.nodes.text.get(self.span().range()).unwrap_or_default()
    }

    /// The node that holds it, or `None` for the root.
    pub fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| self.at(self.index - self.element().up as usize))
    }

    /// Its parent, that node's parent, and so on.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        successors(self.parent(), |node| node.parent())
    }

    /// What it holds directly, in order, trivia included.
    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let end = self.after();
        let mut next = self.index + 1;
        from_fn(move || {
            let child = (next < end).then(|| self.at(next))?;
            next = child.after();
            Some(child)
        })
    }

    /// Itself and all that it holds, each node before its children.
    pub fn descendants(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        (self.index..self.after()).map(move |index| self.at(index))
    }

    /// Its leaves, whose texts add up to its own.
    pub fn leaves(self) -> impl DoubleEndedIterator<Item = Self> {
        self.descendants().filter(|node| !node.is_rule())
    }

    fn is_rule(self) -> bool {
        self.element().class() == Class::Node
    }

    /// The index after its last descendant.
    fn after(self) -> usize {
        self.index + self.element().size as usize
    }

    fn element(self) -> Element {
        self.nodes.store[self.index]
    }

    fn at(self, index: usize) -> Self {
        Self { index, ..self }
    }
}

impl<R, T> Clone for Node<'_, '_, R, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, T> Copy for Node<'_, '_, R, T> {}

/// Two nodes are equal if they are the same node of the same tree.
impl<R, T> PartialEq for Node<'_, '_, R, T> {
    fn eq(&self, other: &Self) -> bool {
        core::ptr::eq(self.nodes, other.nodes) && self.index == other.index
    }
}

impl<R, T> Eq for Node<'_, '_, R, T> {}

impl<R, T> Hash for Node<'_, '_, R, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}
