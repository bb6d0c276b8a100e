//! A grammar as it was typed.

use std::fmt::{self, Display, Formatter};

use proc_macro2::TokenTree;

pub use super::patterns::{Pattern, PatternKind};
use super::rust::Rust;
use crate::base::diagnostic::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Ll1,
    Bnf,
}

#[derive(Default)]
pub struct File {
    pub notation: Notation,
    /// `#![strict]`
    pub options: Vec<Attribute>,
    /// The path of each `include "words.ll1";`. The items of those files are among the others.
    pub includes: Vec<Str>,
    /// `use std::rc::Rc;`, without the keyword and the semicolon.
    pub uses: Vec<Rust>,
    /// `error MyError;`
    pub errors: Vec<Rust>,
    /// `param env: &mut Env;`
    pub params: Vec<(Name, Rust)>,
    pub flags: Vec<Flag>,
    pub tokens: Vec<TokenItem>,
    pub literals: Vec<Literals>,
    pub fragments: Vec<Fragment>,
    pub layouts: Vec<Layout>,
    pub externs: Vec<Extern>,
    pub rules: Vec<Rule>,
    /// The names of items with a syntax error, so that their uses are not reported too.
    pub broken: Vec<Name>,
    /// Whether an item was lost to a syntax error.
    pub has_gaps: bool,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// `"text"`, or if raw the regular expression `r"…"`.
#[derive(Clone)]
pub struct Str {
    pub value: String,
    pub is_raw: bool,
    pub span: Span,
}

/// `#[left(2)]`
#[derive(Clone)]
pub struct Attribute {
    pub name: Name,
    pub arguments: Vec<Argument>,
    pub span: Span,
}

#[derive(Clone)]
pub enum Argument {
    Name(Name),
    /// `!name`
    Not(Name),
    /// `name: variable | function`
    Kinds(Name, Vec<Name>),
    Str(Str),
    Number(u64),
    /// The expression of `#[recover(…)]`.
    Rust(Rust),
}

/// `pub flag records = true;`
pub struct Flag {
    pub attributes: Vec<Attribute>,
    pub is_public: bool,
    pub name: Name,
    pub default: bool,
    pub span: Span,
}

/// `token NAME = r"[a-z]+";` or `skip "/*" .. "*/";`
pub struct TokenItem {
    pub attributes: Vec<Attribute>,
    pub is_skip: bool,
    pub name: Option<Name>,
    pub pattern: Pattern,
    pub closer: Option<Pattern>,
    /// The place of the token that it overrides, whose turn it takes in a tie.
    pub replaces: Option<Span>,
    pub span: Span,
}

/// `token ">>", ">=";`
pub struct Literals {
    pub attributes: Vec<Attribute>,
    pub texts: Vec<Str>,
    pub span: Span,
}

/// `fragment DIGITS = r"[0-9]+";`
pub struct Fragment {
    pub attributes: Vec<Attribute>,
    pub name: Name,
    pub pattern: Pattern,
    pub span: Span,
}

/// `layout NEWLINE INDENT DEDENT except "(" .. ")";`
pub struct Layout {
    pub attributes: Vec<Attribute>,
    pub names: [Name; 3],
    pub brackets: Vec<[Expr; 2]>,
    pub span: Span,
}

/// `extern Tok<'input> { … }`
pub struct Extern {
    pub ty: Rust,
    pub tokens: Vec<ExternToken>,
}

/// `"+" = Tok::Plus;` or `INT: i64 = Tok::Int(value);`
pub struct ExternToken {
    pub attributes: Vec<Attribute>,
    pub symbol: Expr,
    /// The symbol, if it is no literal.
    pub name: Option<Name>,
    pub ty: Option<Rust>,
    pub pattern: Rust,
    pub span: Span,
}

/// `pub list<T>: Vec<T> = …;`
pub struct Rule {
    pub docs: Vec<String>,
    pub attributes: Vec<Attribute>,
    pub is_public: bool,
    /// Whether it has `|=`. Once all files are read, no rule has.
    pub is_extension: bool,
    pub name: Name,
    pub parameters: Vec<Name>,
    pub ty: Option<Rust>,
    pub alternatives: Vec<Alternative>,
    pub span: Span,
}

/// `#[left(1)] l:sum "+" r:sum { l + r }`
#[derive(Clone)]
pub struct Alternative {
    pub attributes: Vec<Attribute>,
    pub items: Vec<Item>,
    pub action: Option<Rust>,
    /// Of the items alone.
    pub span: Span,
}

/// `l:sum`
#[derive(Clone)]
pub struct Item {
    pub binding: Option<Rust>,
    pub expr: Expr,
}

#[derive(Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum ExprKind {
    /// `"+"`
    Literal(String),
    /// `sum`, `NUMBER` or `list<sum>`
    Name(String, Vec<Expr>),
    /// `(a | b c)`
    Group(Vec<Alternative>),
    /// `x?`
    Optional(Box<Expr>),
    /// `x*`, `x+`, `x ** ","` or `x ++ ","`
    Repeat {
        item: Box<Expr>,
        separator: Option<Box<Expr>>,
        may_be_empty: bool,
    },
    /// `@x`
    Spanned(Box<Expr>),
    /// `&x` or `!x`
    Test { item: Box<Expr>, is_negated: bool },
}

impl Expr {
    /// The expressions directly inside this one.
    pub fn children(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Literal(_) => Vec::new(),
            ExprKind::Name(_, arguments) => arguments.iter().collect::<Vec<_>>(),
            ExprKind::Group(alternatives) => alternatives
                .iter()
                .flat_map(Alternative::exprs)
                .collect::<Vec<_>>(),
            ExprKind::Optional(item) | ExprKind::Spanned(item) | ExprKind::Test { item, .. } => {
                vec![item]
            }
            ExprKind::Repeat {
                item, separator, ..
            } => [Some(&**item), separator.as_deref()]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>(),
        }
    }

    pub fn visit<'a>(&'a self, f: &mut impl FnMut(&'a Expr)) {
        f(self);
        self.children().into_iter().for_each(|child| child.visit(f));
    }

    pub fn depth(&self) -> usize {
        1 + self
            .children()
            .into_iter()
            .map(Expr::depth)
            .max()
            .unwrap_or(0)
    }
}

impl Item {
    /// Whether it is `_:x`.
    pub fn is_dropped(&self) -> bool {
        self.binding
            .as_ref()
            .is_some_and(|pattern| pattern.text == "_")
    }

    /// Its binding, if that is one name: `x`, `mut x` or `r#type`, but not `_` or `(a, b)`.
    pub fn name(&self) -> Option<Name> {
        let binding = self.binding.as_ref()?;
        let TokenTree::Ident(word) = binding.tokens.clone().into_iter().last()? else {
            return None;
        };
        let text = word.to_string().trim_start_matches("r#").to_owned();
        let span = binding.span;
        (text != "_").then_some(Name { text, span })
    }
}

impl Alternative {
    pub fn has_attribute(&self, name: &str) -> bool {
        self.attributes.iter().any(|it| it.name.text == name)
    }

    /// Without its tests.
    pub fn exprs_read(&self) -> impl Iterator<Item = &Expr> {
        self.exprs()
            .filter(|expr| !matches!(expr.kind, ExprKind::Test { .. }))
    }

    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.items.iter().map(|item| &item.expr)
    }
}

/// A literal as a `.ll1` file spells it.
pub fn quoted(text: &str) -> String {
    format!("{text:?}")
}

/// Without bindings and actions.
impl Display for Alternative {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        // These tell alternatives with the same items apart, and so the instances that have them as arguments.
        let changes_matches = |it: &&Attribute| {
            matches!(&it.name.text[..], "when" | "with" | "any_order" | "mistake")
        };
        for attribute in self.attributes.iter().filter(changes_matches) {
            write!(f, "{attribute} ")?;
        }
        separated(f, self.exprs(), " ")
    }
}

impl Display for Attribute {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let spell = |argument: &Argument| match argument {
            Argument::Name(name) => name.text.clone(),
            Argument::Kinds(binding, kinds) => {
                let kinds: Vec<_> = kinds.iter().map(|kind| &kind.text[..]).collect();
                format!("{}: {}", binding.text, kinds.join(" | "))
            }
            Argument::Not(name) => format!("!{}", name.text),
            Argument::Str(text) => quoted(&text.value),
            Argument::Number(number) => number.to_string(),
            Argument::Rust(code) => code.text.clone(),
        };
        write!(f, "#[{}", self.name.text)?;
        if !self.arguments.is_empty() {
            f.write_str("(")?;
            separated(f, self.arguments.iter().map(spell), ", ")?;
            f.write_str(")")?;
        }
        f.write_str("]")
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        // An argument put in place of a parameter has no brackets of its own.
        let operand = |expr: &Expr| match expr.kind {
            ExprKind::Spanned(_) | ExprKind::Repeat { .. } | ExprKind::Test { .. } => {
                format!("({expr})")
            }
            _ => expr.to_string(),
        };
        match &self.kind {
            ExprKind::Literal(text) => f.write_str(&quoted(text)),
            ExprKind::Name(name, arguments) if arguments.is_empty() => f.write_str(name),
            ExprKind::Name(name, arguments) => {
                write!(f, "{name}<")?;
                separated(f, arguments, ", ")?;
                f.write_str(">")
            }
            ExprKind::Group(alternatives) => {
                f.write_str("(")?;
                separated(f, alternatives, " | ")?;
                f.write_str(")")
            }
            ExprKind::Optional(item) => write!(f, "{}?", operand(item)),
            ExprKind::Repeat {
                item,
                separator,
                may_be_empty,
            } => {
                let sign = if *may_be_empty { '*' } else { '+' };
                match separator {
                    Some(separator) => {
                        write!(f, "{} {sign}{sign} {}", operand(item), operand(separator))
                    }
                    None => write!(f, "{}{sign}", operand(item)),
                }
            }
            ExprKind::Spanned(item) => write!(f, "@{}", operand(item)),
            ExprKind::Test { item, is_negated } => write!(
                f,
                "{}{}",
                if *is_negated { '!' } else { '&' },
                operand(item)
            ),
        }
    }
}

fn separated(
    f: &mut Formatter<'_>,
    items: impl IntoIterator<Item = impl Display>,
    separator: &str,
) -> fmt::Result {
    items
        .into_iter()
        .enumerate()
        .try_for_each(|(index, item)| write!(f, "{}{item}", if index > 0 { separator } else { "" }))
}
