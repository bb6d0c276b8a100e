//! The values of `grammars/tall.ll1`, which own one another in the ways that users' trees do.

use std::rc::Rc;

pub enum Expr {
    Number,
    Binary(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
}

pub struct Link(pub Option<Box<Link>>);

pub struct Node(pub Vec<Node>);

pub struct Shared(pub Option<Rc<Shared>>);

pub struct List(pub Vec<Expr>);

/// It needs no drop.
#[derive(Clone, Copy)]
pub struct Count(pub usize);

pub fn binary(left: Expr, right: Expr) -> Expr {
    Expr::Binary(Box::new(left), Box::new(right))
}

pub fn append(mut list: Vec<Expr>, item: Expr) -> Vec<Expr> {
    list.push(item);
    list
}
