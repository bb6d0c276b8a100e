//! The lossless tree that `tree_x` returns.

#[doc(hidden)]
pub(crate) mod bindings;
mod build;
mod descendants;
mod log;
mod navigate;
mod preorder;
mod print;
mod sexp;
mod store;

use alloc::vec::Vec;
use core::hash::{Hash, Hasher};
use core::iter::successors;
use core::num::NonZeroU32;
use core::ops::Range;

use bindings::Bindings;
pub use build::{Builder, Mark};
use descendants::Descendants;
pub(crate) use log::{Finished, Move, Size, Undone};
pub use navigate::{Walk, WalkEvent};
pub use sexp::{Sexp, write_sexp};
pub use store::MAX_KINDS;
pub(crate) use store::Store;
use store::{Chain, Class, Leaf, MAX_CHAIN};

use crate::grammar::Grammar;
use crate::language::Language;
use crate::parser::Effort;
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
    errors: Kept<'input, Vec<Error<T, E>>>,
    effort: Effort,
}

/// A part of a tree that is its own, or a document's.
enum Kept<'a, T> {
    Own(T),
    Lent(&'a T),
}

impl<T> core::ops::Deref for Kept<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Self::Own(it) => it,
            Self::Lent(it) => it,
        }
    }
}

/// A tree without its errors, so that a node need not name their type.
struct Nodes<'input, R, T> {
    language: Language<'input, R, T>,
    text: &'input str,
    store: Kept<'input, Store>,
    bindings: Bindings,
}

/// A rule's node or a leaf of a [`Tree`]. It is a reference, cheap to copy.
pub struct Node<'tree, 'input, R, T> {
    nodes: &'tree Nodes<'input, R, T>,
    place: Place,
}

/// Where a node or a leaf is in the [`Store`].
#[derive(Clone, Copy)]
enum Place {
    /// `level` counts the nodes of its chain that are around it.
    Node { chain: u32, level: u32 },
    /// `among` spares a search where it is known.
    Leaf { leaf: u32, among: Option<Among> },
}

/// The innermost chain that holds a leaf, and the first chain after the leaf.
#[derive(Clone, Copy)]
struct Among {
    parent: u32,
    next: NonZeroU32,
}

impl Place {
    fn leaf(leaf: u32) -> Self {
        Self::Leaf { leaf, among: None }
    }
}

impl<'input, R, T, E> Tree<'input, R, T, E> {
    pub(crate) fn new(
        language: Language<'input, R, T>,
        text: &'input str,
        store: Store,
        errors: Vec<Error<T, E>>,
        effort: Effort,
    ) -> Self {
        Self::of_parts(language, text, Kept::Own(store), Kept::Own(errors), effort)
    }

    pub(crate) fn borrowed(
        language: Language<'input, R, T>,
        text: &'input str,
        store: &'input Store,
        errors: &'input Vec<Error<T, E>>,
        effort: Effort,
    ) -> Self {
        Self::of_parts(
            language,
            text,
            Kept::Lent(store),
            Kept::Lent(errors),
            effort,
        )
    }

    fn of_parts(
        language: Language<'input, R, T>,
        text: &'input str,
        store: Kept<'input, Store>,
        errors: Kept<'input, Vec<Error<T, E>>>,
        effort: Effort,
    ) -> Self {
        Self {
            nodes: Nodes {
                language,
                text,
                store,
                bindings: Bindings::default(),
            },
            errors,
            effort,
        }
    }

    /// The node of the entry rule. It spans the whole input, with the skipped text at both ends.
    pub fn root(&self) -> Node<'_, 'input, R, T> {
        Node {
            nodes: &self.nodes,
            place: Place::Node { chain: 0, level: 0 },
        }
    }

    /// The syntax errors, in the order of the input.
    pub fn errors(&self) -> &[Error<T, E>] {
        &self.errors
    }

    /// The leaf that holds the byte at `offset`, or `None` past the end.
    pub fn node_at(&self, offset: usize) -> Option<Node<'_, 'input, R, T>> {
        let leaves = &self.nodes.store.leaves;
        let after = leaves.partition_point(|leaf| leaf.start as usize <= offset);
        (after < leaves.len()).then(|| self.root().at(Place::leaf(after as u32 - 1)))
    }

    /// What it took to build it.
    #[doc(hidden)]
    pub fn effort(&self) -> Effort {
        self.effort
    }

    /// The tables that it was built from.
    #[doc(hidden)]
    pub fn language(&self) -> Language<'input, R, T> {
        Language {
            ..self.nodes.language
        }
    }

    pub(crate) fn grammar(&self) -> &'input Grammar<'input> {
        self.nodes.language.grammar
    }
}

impl<'tree, 'input, R: Copy, T: Copy> Node<'tree, 'input, R, T> {
    /// Its rule, or `None` for a leaf.
    pub fn rule(self) -> Option<R> {
        self.is_rule()
            .then(|| self.nodes.language.rules[self.kind()])
    }

    /// Its token, or `None` for a rule's node.
    pub fn token(self) -> Option<T> {
        (!self.is_rule()).then(|| self.nodes.language.tokens[self.kind()])
    }

    /// Its rule or token as the grammar spells it.
    pub fn name(self) -> &'input str {
        let grammar = self.nodes.language.grammar;
        let kind = self.kind();
        if self.is_rule() {
            grammar.rules[kind]
        } else {
            grammar.tokens[kind].name
        }
    }

    /// Whether it is text that the grammar skips, such as white space or a comment.
    pub fn is_trivia(self) -> bool {
        self.is_of(Class::Text) && self.nodes.language.grammar.tokens[self.kind()].skip
    }

    /// Whether it is a token that recovery put in. Its span is empty.
    pub fn is_missing(self) -> bool {
        self.is_of(Class::Missing)
    }

    /// Whether it is text that recovery passed over.
    pub fn is_skipped(self) -> bool {
        self.is_of(Class::Skipped)
    }

    /// From its first token to its last.
    pub fn span(self) -> Span {
        let start = |leaf: u32| self.store().leaves[leaf as usize].start as usize;
        let leaves = self.leaf_range();
        Span::from(start(leaves.start)..start(leaves.end))
    }

    /// The text of its span. Empty if the tree is over `extern` tokens.
    pub fn text(self) -> &'input str {
        self.nodes.text.get(self.span().range()).unwrap_or_default()
    }

    /// The node that holds it, or `None` for the root.
    pub fn parent(self) -> Option<Self> {
        match self.place {
            Place::Node { chain: 0, level: 0 } => None,
            Place::Node { chain, level: 0 } => Some(self.innermost(self.chain(chain).parent)),
            Place::Node { chain, level } => Some(self.at(Place::Node {
                chain,
                level: level - 1,
            })),
            Place::Leaf { leaf, among } => Some(self.innermost(self.among(leaf, among).parent)),
        }
    }

    /// Its parent, that node's parent, and so on.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        successors(self.parent(), |node| node.parent())
    }

    /// What it holds directly, in order, trivia included.
    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        successors(self.first_child(), |child| child.next_sibling())
    }

    /// Itself and all that it holds, each node before its children.
    pub fn descendants(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        let (chains, front) = match self.place {
            Place::Node { chain, level } => (chain..chain + self.chain(chain).size, level),
            Place::Leaf { .. } => (0..0, 0),
        };
        Descendants {
            top: self,
            leaves: self.leaf_range(),
            chains,
            front,
            back: 0,
        }
    }

    /// Its leaves, whose texts add up to its own.
    pub fn leaves(self) -> impl DoubleEndedIterator<Item = Self> {
        self.leaf_range()
            .map(move |leaf| self.at(Place::leaf(leaf)))
    }

    fn first_child(self) -> Option<Self> {
        let Place::Node { chain, level } = self.place else {
            return None;
        };
        if level + 1 < self.store().length(chain as usize) {
            return Some(self.at(Place::Node {
                chain,
                level: level + 1,
            }));
        }
        self.child_from(chain, self.chain(chain).first, chain + 1)
    }

    /// The first child of a chain's innermost node that is neither before this leaf nor before this chain.
    #[inline]
    fn child_from(self, parent: u32, leaf: u32, chain: u32) -> Option<Self> {
        let Chain { end, size, .. } = self.chain(parent);
        if chain < parent + size && self.chain(chain).first <= leaf {
            return Some(self.at(Place::Node { chain, level: 0 }));
        }
        let among = NonZeroU32::new(chain).map(|next| Among { parent, next });
        (leaf < end).then(|| self.at(Place::Leaf { leaf, among }))
    }

    fn among(self, leaf: u32, known: Option<Among>) -> Among {
        known.unwrap_or_else(|| {
            let next = self.store().chain_after(leaf);
            Among {
                parent: self.store().chain_around(leaf, next),
                next: NonZeroU32::new(next).expect("the root comes before each leaf"),
            }
        })
    }

    fn innermost(self, chain: u32) -> Self {
        let level = self.store().length(chain as usize) - 1;
        self.at(Place::Node { chain, level })
    }

    fn is_rule(self) -> bool {
        matches!(self.place, Place::Node { .. })
    }

    fn is_of(self, class: Class) -> bool {
        matches!(self.place, Place::Leaf { leaf, .. } if self.leaf(leaf).class == class)
    }

    /// Its index in the language's `rules`, or for a leaf in its `tokens`.
    #[doc(hidden)]
    pub fn kind(self) -> usize {
        match self.place {
            Place::Node { chain, level } => self.store().kind(chain as usize, level),
            Place::Leaf { leaf, .. } => self.leaf(leaf).kind.into(),
        }
    }

    fn leaf_range(self) -> Range<u32> {
        match self.place {
            Place::Node { chain, .. } => self.chain(chain).first..self.chain(chain).end,
            Place::Leaf { leaf, .. } => leaf..leaf + 1,
        }
    }

    fn chain(self, index: u32) -> Chain {
        self.store().chains[index as usize]
    }

    fn leaf(self, index: u32) -> Leaf {
        self.store().leaves[index as usize]
    }
}

impl<'tree, R, T> Node<'tree, '_, R, T> {
    fn store(self) -> &'tree Store {
        &self.nodes.store
    }

    fn at(self, place: Place) -> Self {
        Self { place, ..self }
    }

    /// A number that nothing else in its tree has. It is less than [`Self::id_limit`].
    fn id(self) -> usize {
        match self.place {
            Place::Leaf { leaf, .. } => leaf as usize,
            Place::Node { chain, level } => {
                self.store().leaves.len() + chain as usize * MAX_CHAIN + level as usize
            }
        }
    }

    fn id_limit(self) -> usize {
        self.store().leaves.len() + self.store().chains.len() * MAX_CHAIN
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
        core::ptr::eq(self.nodes, other.nodes) && self.id() == other.id()
    }
}

impl<R, T> Eq for Node<'_, '_, R, T> {}

impl<R, T> Hash for Node<'_, '_, R, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id().hash(state);
    }
}
