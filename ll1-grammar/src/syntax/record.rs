//! What the parser can note as it reads, for a formatter and an editor. `roles` makes a table of it.

/// The words that start an item, unless a rule has that name.
pub const KEYWORDS: [(&str, ItemKind); 10] = [
    ("token", ItemKind::Token),
    ("skip", ItemKind::Skip),
    ("fragment", ItemKind::Fragment),
    ("flag", ItemKind::Flag),
    ("layout", ItemKind::Layout),
    ("include", ItemKind::Include),
    ("extern", ItemKind::Extern),
    ("use", ItemKind::Rust),
    ("error", ItemKind::Rust),
    ("param", ItemKind::Rust),
];

/// All indices are of tokens.
#[derive(Default)]
pub struct Record {
    /// For the first token of each run that has a role, that role and where the run ends. A name that is
    /// used, a literal and a plain mark need no entry.
    pub roles: Vec<Option<(Role, usize)>>,
    pub items: Vec<ItemStart>,
}

/// An item ends where the next starts.
pub struct ItemStart {
    pub kind: ItemKind,
    pub start: usize,
    /// The first token after its attributes.
    pub head: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Keyword,
    /// The name of a rule, a token or a fragment, where it is defined.
    Definition,
    /// The same, or a parameter, where it is used.
    Use,
    /// The `T` of `list<T> = …`.
    Parameter,
    /// The Rust pattern before the colon of `l:sum`, or the name of a `param`.
    Binding,
    Type,
    Action,
    /// Any other Rust.
    Code,
    /// The `left` of `#[left(1)]`.
    Attribute,
    /// A word in an attribute that is no name of a token.
    Argument,
    /// The punctuation of an attribute.
    AttributeMark,
    Literal,
    Regex,
    Number,
    /// Any other punctuation, and whatever is out of place.
    Mark,
    Comment,
    Doc,
}

impl Role {
    pub fn is_rust(self) -> bool {
        matches!(self, Self::Type | Self::Action | Self::Code)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Rule,
    Token,
    Skip,
    Fragment,
    Flag,
    Layout,
    Include,
    /// `#![strict]`
    Option,
    /// `use`, `error` or `param`
    Rust,
    /// `extern Tok {`
    Extern,
    ExternToken,
    /// The `}` after the last of them.
    ExternEnd,
}
