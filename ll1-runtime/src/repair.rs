use alloc::{string::String, vec::Vec};

use crate::Span;

/// A change of the input that mends an error.
///
/// ```
/// mod tests {
///     ll1_macro::grammar! {
///         skip " ";
///         token NAME = r"[a-z]+";
///         pub test = NAME ("==" | "!=") NAME;
///     }
/// }
/// let tree = tests::tree_test("a = b");
/// let repair = tree.errors()[0].repair().unwrap();
/// assert!(repair.is_safe());
/// assert_eq!(repair.apply("a = b"), "a == b");
///
/// // Either operator would do here, and they mean the opposite.
/// assert_eq!(tests::tree_test("a ? b").errors()[0].repair(), None);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    edits: Vec<Edit>,
    is_safe: bool,
}

/// Puts a text in place of a span. An empty span inserts, and an empty text removes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// In the input as it was parsed, before any edit.
    pub span: Span,
    /// With the blanks that keep it apart from its neighbours.
    pub text: String,
}

impl Edit {
    /// `span` may be a range.
    pub fn new(span: impl Into<Span>, text: impl Into<String>) -> Self {
        Self {
            span: span.into(),
            text: text.into(),
        }
    }
}

impl Repair {
    /// A repair for a [`Diagnostic`](crate::Diagnostic) of your own.
    ///
    /// # Panics
    ///
    /// If two edits overlap.
    pub fn new(edits: impl IntoIterator<Item = Edit>, is_safe: bool) -> Self {
        let mut edits: Vec<_> = edits.into_iter().collect();
        edits.sort_by_key(|edit| edit.span);
        assert!(
            edits.is_sorted_by(|one, next| one.span.end <= next.span.start),
            "the edits of a repair overlap"
        );
        Self { edits, is_safe }
    }

    /// In the order of the input. They do not overlap.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// Whether it may be applied unseen. A guess is not safe: a placeholder for a name, the place of a
    /// lost bracket, or the removal of text that may have been meant.
    pub fn is_safe(&self) -> bool {
        self.is_safe
    }

    /// The text with all edits made.
    ///
    /// # Panics
    ///
    /// If a span does not fit the text, which then is not the one that was parsed.
    pub fn apply(&self, text: &str) -> String {
        let mut mended = String::from(text);
        for edit in self.edits.iter().rev() {
            mended.replace_range(edit.span.range(), &edit.text);
        }
        mended
    }
}
