//! The syntax tree. It keeps a span wherever running it can fail.

use ll1_runtime::{Span, Spanned};

#[derive(Debug, PartialEq)]
pub enum Stmt<'a> {
    Let(&'a str, Expr<'a>),
    Assign(Spanned<&'a str>, Expr<'a>),
    Expr(Expr<'a>),
    Print(Expr<'a>),
    Return(Expr<'a>),
    /// Each condition with its block, then the block after the last `else`.
    If(Vec<(Expr<'a>, Vec<Stmt<'a>>)>, Vec<Stmt<'a>>),
    While(Expr<'a>, Vec<Stmt<'a>>),
    Function(&'a str, Function<'a>),
    /// Stands in for a statement with an error.
    Broken(Span),
}

#[derive(Debug, PartialEq)]
pub struct Function<'a> {
    pub parameters: Vec<&'a str>,
    pub body: Vec<Stmt<'a>>,
}

#[derive(Debug, PartialEq)]
pub enum Expr<'a> {
    Number(i64),
    Variable(Spanned<&'a str>),
    Call(Spanned<&'a str>, Vec<Expr<'a>>),
    Negate(Span, Box<Expr<'a>>),
    Binary(Box<Expr<'a>>, Spanned<Op>, Box<Expr<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Expr<'_> {
    pub fn binary(left: Self, op: Spanned<Op>, right: Self) -> Self {
        Self::Binary(Box::new(left), op, Box::new(right))
    }
}

impl Expr<'_> {
    fn take_first(&mut self) -> Option<Self> {
        let (Self::Binary(first, ..) | Self::Negate(_, first)) = self else {
            return None;
        };
        Some(std::mem::replace(first, Self::Number(0)))
    }
}

/// The grammar allows chains such as `1 + 1 + …` that are too long to drop by recursion.
impl Drop for Expr<'_> {
    fn drop(&mut self) {
        let mut next = self.take_first();
        while let Some(mut first) = next {
            next = first.take_first();
        }
    }
}
