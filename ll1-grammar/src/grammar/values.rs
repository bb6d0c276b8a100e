//! The types of values, and the reductions that make them.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::NodeId;
use crate::base::diagnostic::Span;
use crate::base::ids::{IdVec, id};
use crate::syntax::rust::{Rust, spell};

id!(ReductionId);
id!(TypeId);

impl TypeId {
    /// `&'input str`
    pub const TEXT: Self = Self(0);
    /// `()`. A value of this type is never on a stack.
    pub const UNIT: Self = Self(1);
}

/// Where an alternative, or a part of one, is complete.
#[derive(Clone)]
pub struct Reduction {
    /// The node that closes here.
    pub node: Option<NodeId>,
    /// Whether that node is left out if it would have just one child.
    pub spares_single: bool,
    pub action: Action,
    pub inputs: Vec<TypeId>,
    pub output: TypeId,
    /// What gives the output if the action cannot run.
    pub fallback: Option<ReductionId>,
    pub span: Span,
}

#[derive(Clone)]
pub enum Action {
    /// The input, if there is one, is the output as it is.
    Pass,
    /// The one input, or a tuple of them all, under another spelling of its type. rustc checks that.
    Gather,
    User(UserAction),
    None,
    Some,
    EmptyList,
    /// A list of the input.
    FirstItem,
    /// The first input with the second pushed on.
    NextItem,
    Spanned,
    /// Reports an error with these words. It has no input and no output.
    Mistake(String),
}

/// The user's own action.
#[derive(Clone)]
pub struct UserAction {
    pub body: Rust,
    /// A pattern for each input.
    pub bindings: Vec<Rust>,
    /// The parameters of its rule that it names, each with the type of its argument.
    pub aliases: Vec<(proc_macro2::Ident, TypeId)>,
    pub may_fail: bool,
    /// The identifier by which it names its span, if it does.
    pub span: Option<proc_macro2::Ident>,
    /// Whether it may fail, and assigns to `span`. Its error is then a `Spanned`.
    pub narrows_error: bool,
}

impl Reduction {
    /// The words that it reports, if it stands for a `#[mistake]`.
    pub fn mistake(&self) -> Option<&str> {
        match &self.action {
            Action::Mistake(words) => Some(words),
            _ => None,
        }
    }

    /// The inputs that are on the stack.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = TypeId> + '_ {
        self.inputs.iter().copied().filter(|&ty| ty != TypeId::UNIT)
    }

    /// Whether it needs the start of its node, for the tree, for a span, or to learn what a fallback covers.
    pub fn uses_start(&self) -> bool {
        self.node.is_some() || self.fallback.is_some() || self.needs_span()
    }

    /// Whether its value, or its error, depends on where it stands.
    pub fn needs_span(&self) -> bool {
        match &self.action {
            Action::User(code) => code.may_fail || code.span.is_some(),
            action => matches!(action, Action::Spanned | Action::Mistake(_)),
        }
    }

    pub fn narrows_error(&self) -> bool {
        matches!(&self.action, Action::User(code) if code.narrows_error)
    }

    pub fn may_fail(&self) -> bool {
        matches!(&self.action, Action::User(code) if code.may_fail)
    }

    pub fn acts(&self) -> bool {
        !matches!(self.action, Action::Pass)
    }
}

#[derive(Clone)]
pub struct Type {
    pub tokens: TokenStream,
    /// As generated code spells it.
    pub text: String,
    pub shape: Shape,
}

/// What can be told about a type without asking rustc.
#[derive(Clone, PartialEq)]
pub enum Shape {
    Text,
    Tuple(Vec<Shape>),
    /// `Vec`, `Option`, `Spanned` or `Box` of something, or with no argument a number, `bool`, `char` or `String`.
    Standard(String, Option<Box<Shape>>),
    /// A name, which may be an alias of anything that borrows no more than it does.
    Unknown {
        borrows: bool,
    },
}

/// Each spelling of a type, once.
#[derive(Clone)]
pub struct Types {
    pub all: IdVec<TypeId, Type>,
    by_text: HashMap<String, TypeId>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self {
            all: IdVec::default(),
            by_text: HashMap::new(),
        };
        types.intern(quote!(&'input str), Shape::Text);
        types.intern(quote!(()), Shape::Tuple(Vec::new()));
        types
    }
}

impl Types {
    pub fn intern(&mut self, tokens: TokenStream, shape: Shape) -> TypeId {
        let text = spell(&tokens);
        *self.by_text.entry(text.clone()).or_insert_with(|| {
            self.all.push(Type {
                tokens,
                text,
                shape,
            })
        })
    }

    /// As the user would spell it.
    pub fn name(&self, ty: TypeId) -> String {
        self.all[ty].text.replace("ll1::rt::", "")
    }
}
