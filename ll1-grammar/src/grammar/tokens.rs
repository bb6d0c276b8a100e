use super::{Gap, Setting, TokenSet, TypeId};
use crate::base::diagnostic::Span;
use crate::base::ids::id;
use crate::syntax::ast;
use crate::syntax::rust::Rust;

id! {
    /// The runtime's kinds come first, then the grammar's tokens in the order of their spelling.
    TokenId
}

impl TokenId {
    pub const END: Self = Self(0);
    pub const INVALID: Self = Self(1);
    pub const BLANK: Self = Self(2);

    /// Its number in the runtime.
    pub const fn kind(self) -> u16 {
        self.0 as u16
    }
}

#[derive(Clone)]
pub struct Token {
    /// As the grammar spells it: `NUMBER`, `"+"`, or in textbook notation `+`.
    pub name: String,
    /// Whether `name` is an identifier that the user chose.
    pub is_named: bool,
    pub label: Option<String>,
    pub pattern: Pattern,
    pub closer: Option<Closer>,
    pub is_skip: bool,
    /// If it matches only where the parser can take it, its number among such tokens, from 0 to 63.
    pub contextual: Option<u32>,
    /// Whether it is a literal that `token "…";` declares.
    pub is_declared_literal: bool,
    /// The token that this soft keyword also serves as.
    pub serves_as: Option<TokenId>,
    /// Indices of the modes that have it.
    pub modes: Vec<usize>,
    pub push: Option<usize>,
    pub pop: bool,
    pub ty: TypeId,
    /// The action of `#[recover]`.
    pub fallback: Option<super::ReductionId>,
    /// How to recognise it among the user's own tokens.
    pub external: Option<ExternToken>,
    /// The tokens of its `#[after]`, with their soft keywords.
    pub after: Option<TokenSet>,
    /// Whether it has `#[joins]`.
    pub joins: bool,
    /// What this skip adds to the gap before the next token.
    pub gap: Gap,
    /// Only while a grammar is rewritten.
    pub shade: Option<Shade>,
    /// The flags under which it is declared.
    pub when: Setting,
    /// Its declaration or first use.
    pub span: Span,
    /// That of the token which it overrides.
    pub replaces: Option<Span>,
}

/// A token as tests tell it apart from others of its kind. See `transform::looks`.
#[derive(Clone, Copy)]
pub struct Shade {
    /// The token that reads it.
    pub of: TokenId,
    pub gap: Gap,
    /// The soft keyword that it is, if `of` is that keyword's host.
    pub keyword: Option<TokenId>,
}

#[derive(Clone)]
pub enum Pattern {
    Literal(String),
    /// Any other. Its names are among [`Grammar::patterns`](super::Grammar::patterns).
    Composed(ast::Pattern),
    /// The runtime or the user's lexer makes it.
    None,
}

/// The end of `opener .. closer`.
#[derive(Clone)]
pub struct Closer {
    pub pattern: ast::Pattern,
    pub is_nested: bool,
}

#[derive(Clone)]
pub struct ExternToken {
    pub pattern: Rust,
    /// The pattern's variable that is the token's value.
    pub variable: Option<proc_macro2::Ident>,
}

#[derive(Clone)]
pub struct Layout {
    pub newline: TokenId,
    pub indent: TokenId,
    pub dedent: TokenId,
    pub brackets: Vec<[TokenId; 2]>,
}

impl Token {
    /// Whether more than the text decides if it is there.
    pub fn is_guarded(&self) -> bool {
        self.contextual.is_some() || self.has_precondition()
    }

    /// Whether it has `#[after]`, or `#[when]` with a flag of the caller.
    pub fn has_precondition(&self) -> bool {
        self.after.is_some() || self.when.flags != 0
    }

    /// Of two regular expressions that match alike, the one with the lower rank wins.
    pub fn rank(&self) -> Span {
        self.replaces.unwrap_or(self.span)
    }

    /// Its text, if it always has the same.
    pub fn literal(&self) -> Option<&str> {
        match (&self.pattern, &self.closer) {
            (Pattern::Literal(text), None) => Some(text),
            _ => None,
        }
    }
}
