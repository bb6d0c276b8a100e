//! A foreign grammar, in the terms that all the formats share.

mod chars;
mod expr;

use std::collections::{HashMap, HashSet};

pub use chars::Chars;
pub use expr::{Expr, Repetition, Times};

use crate::base::diagnostic::{Code, Span};
use crate::base::words::{is_keyword, word};

/// The mode that the lexer starts in.
pub const MAIN: &str = "main";

#[derive(Default)]
pub struct Grammar {
    pub rules: Vec<Rule>,
    /// Of two that match the same text the earlier wins, literal or not.
    pub tokens: Vec<Token>,
    /// The terminal that a literal in a rule stands for. Any other literal is a token of its own.
    pub aliases: HashMap<String, String>,
    /// The rule to make `pub`.
    pub start: String,
    /// Whether [`Expr::Text`] matches in any letter case.
    pub ignores_case: bool,
    /// The warnings to turn off.
    pub allowed: Vec<Code>,
    /// How the source was read, if there was a choice.
    pub dialect: Option<&'static str>,
    pub trials: Vec<Trial>,
    /// The rules that are known only to come close.
    pub inexact: Vec<String>,
}

/// What the source's own tool makes of some terminals.
pub struct Trial {
    pub input: Vec<Expr>,
    /// `None` if it refuses them.
    pub outline: Option<Outline>,
    /// Of the alternative that this puts to the test.
    pub span: Span,
}

/// The nodes of a tree, children first: each with its number of children, and of tokens up to its end.
pub type Outline = Vec<(String, usize, usize)>;

pub struct Rule {
    pub name: String,
    pub alternatives: Vec<Alternative>,
    /// The rule that its alternatives with a precedence are operators of.
    pub operand: Option<String>,
    /// The rule whose name its nodes have.
    pub copy_of: Option<String>,
    pub is_inline: bool,
    pub reads_ahead: bool,
    pub span: Span,
}

pub struct Alternative {
    pub body: Expr,
    pub precedence: Option<Precedence>,
    /// Its name in the typed tree.
    pub node: Option<String>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Precedence {
    pub level: usize,
    pub fixity: Fixity,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fixity {
    Left,
    Right,
    NonAssociative,
    /// A prefix or postfix operator.
    Unary,
}

#[derive(Clone)]
pub struct Token {
    /// Empty for skipped text that has no name.
    pub name: String,
    pub role: Role,
    pub pattern: Expr,
    pub form: Form,
    /// Whether it matches only at the start of a line.
    pub starts_line: bool,
    pub modes: Vec<String>,
    /// The mode is left before another is entered.
    pub pop: bool,
    pub push: Option<String>,
    pub is_contextual: bool,
    /// The keywords that also serve as it.
    pub soft: Vec<String>,
    pub span: Span,
}

#[derive(Clone, PartialEq)]
pub enum Role {
    Fragment,
    Skip,
    /// Rules know it as this *terminal*. Several tokens may yield one.
    Yields(String),
}

/// How a pattern is to be written.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    AsItIs,
    /// As one regular expression, so that it wins no tie for being a literal.
    Regex,
    /// Its two items are an opener and a closer.
    Nested,
}

impl Grammar {
    /// Each item of each rule, however deep.
    pub fn items(&self) -> impl Iterator<Item = &Expr> {
        self.rules.iter().flat_map(Rule::items)
    }

    /// Whether it names any node or item.
    pub fn has_labels(&self) -> bool {
        let mut alternatives = self.rules.iter().flat_map(|rule| &rule.alternatives);
        alternatives.any(|it| it.node.is_some())
            || self.items().any(|it| matches!(it, Expr::Bound(..)))
    }

    pub fn names(&self) -> Names {
        let rules = self.rules.iter().map(|rule| &rule.name);
        let tokens = self.tokens.iter().map(|token| &token.name);
        Names(rules.chain(tokens).cloned().collect())
    }
}

impl Rule {
    pub fn new(name: String, alternatives: Vec<Alternative>, span: Span) -> Self {
        Self {
            name,
            alternatives,
            operand: None,
            copy_of: None,
            is_inline: false,
            reads_ahead: false,
            span,
        }
    }

    /// A rule that makes no node, to stand after the one at `user`.
    pub fn inline(name: String, bodies: Vec<Expr>, user: Span) -> Self {
        let span = user.after();
        let alternatives = bodies.into_iter().map(|body| Alternative::new(body, span));
        Self {
            is_inline: true,
            ..Self::new(name, alternatives.collect(), span)
        }
    }

    pub fn items(&self) -> impl Iterator<Item = &Expr> {
        self.alternatives.iter().flat_map(|it| it.body.walk())
    }
}

impl Alternative {
    pub fn new(body: Expr, span: Span) -> Self {
        Self {
            body,
            precedence: None,
            node: None,
            span,
        }
    }
}

impl Token {
    /// A token of the main mode that rules know by its own name.
    pub fn new(name: &str, pattern: Expr, span: Span) -> Self {
        Self {
            name: name.into(),
            role: Role::Yields(name.into()),
            pattern,
            form: Form::AsItIs,
            starts_line: false,
            modes: vec![MAIN.into()],
            pop: false,
            push: None,
            is_contextual: false,
            soft: Vec::new(),
            span,
        }
    }

    pub fn terminal(&self) -> Option<&str> {
        match &self.role {
            Role::Yields(terminal) => Some(terminal),
            Role::Fragment | Role::Skip => None,
        }
    }

    pub fn is_in(&self, mode: &str) -> bool {
        self.role != Role::Fragment && self.modes.iter().any(|own| own == mode)
    }

    pub fn shares_a_mode_with(&self, other: &Self) -> bool {
        self.role != Role::Fragment && self.modes.iter().any(|mode| other.is_in(mode))
    }
}

/// The names that are taken.
#[derive(Default)]
pub struct Names(HashSet<String>);

impl Names {
    /// Takes `wish`, or else `wish_2`, `wish_3` and so on.
    pub fn take(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        let mut number = 1;
        while !self.0.insert(name.clone()) {
            number += 1;
            name = format!("{wish}_{number}");
        }
        name
    }
}

/// The identifier for each name of a file. Those of `a-b` and `a_b` differ.
#[derive(Default)]
pub struct Identifiers(HashMap<String, String>);

impl Identifiers {
    /// A name that needs no change goes first.
    pub fn new(mut defined: Vec<String>) -> Self {
        defined.sort_by_cached_key(|name| identifier(name) != *name);
        let mut taken = Names::default();
        let mut identifiers = HashMap::new();
        for name in defined {
            identifiers
                .entry(name)
                .or_insert_with_key(|name| taken.take(&identifier(name)));
        }
        Self(identifiers)
    }

    pub fn of(&self, name: &str) -> String {
        self.0
            .get(name)
            .cloned()
            .unwrap_or_else(|| identifier(name))
    }
}

/// A foreign name as ll1 can spell it: `if-statement` is `if_statement`.
pub fn identifier(name: &str) -> String {
    match word(name) {
        name if name == "_" => "underscore".into(),
        name => name,
    }
}

/// The same for a binding, which is a Rust variable and a method of a typed node.
pub fn binding(name: &str) -> String {
    match identifier(name) {
        name if is_keyword(&name) || name == "node" || name == "cast" => name + "_",
        name => name,
    }
}
