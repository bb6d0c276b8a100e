//! A small statement language; `grammars/statements.ll1` is its definition.
//!
//! ```text
//! fn clamp(value, limit) {
//!     // Comments run to the end of the line.
//!     if value > limit && !wraps() { return limit; } else { log("kept", -value % 10); }
//! }
//! ```

pub mod baseline;
pub mod generate;
#[cfg(feature = "peers")]
pub mod lalrpop;
#[cfg(feature = "peers")]
pub mod lelwel;
#[cfg(feature = "peers")]
pub mod peg;
#[cfg(feature = "peers")]
pub mod pest;
pub mod token;
#[cfg(feature = "peers")]
pub mod winnow;

/// The language as it is, and with features that cost a parser more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Plain,
    /// `` `a ${b}` `` is an expression.
    Templates,
    /// Layout stands for braces and semicolons.
    Indented,
    /// A line break stands for a semicolon where one could, and else for nothing.
    Lines,
    /// `(a, b) => a` and `f<A<B>>(c)` are expressions.
    Lambdas,
}

impl Dialect {
    pub const ALL: [Self; 5] = [
        Self::Plain,
        Self::Templates,
        Self::Indented,
        Self::Lines,
        Self::Lambdas,
    ];
}

pub type Block<'a> = Vec<Stmt<'a>>;

#[derive(Debug, PartialEq, Eq)]
pub enum Stmt<'a> {
    Let {
        name: &'a str,
        value: Expr<'a>,
    },
    /// Any expression parses as a target; which ones can be assigned to is not a matter of syntax.
    Assign {
        target: Expr<'a>,
        value: Expr<'a>,
    },
    /// `otherwise` is a `Block` or another `If`.
    If {
        condition: Expr<'a>,
        then: Block<'a>,
        otherwise: Option<Box<Stmt<'a>>>,
    },
    While {
        condition: Expr<'a>,
        body: Block<'a>,
    },
    Fn {
        name: &'a str,
        params: Vec<&'a str>,
        body: Block<'a>,
    },
    Return(Option<Expr<'a>>),
    Block(Block<'a>),
    Expr(Expr<'a>),
}

/// Names and literals are slices of the input, undecoded. Parentheses leave no node.
#[derive(Debug, PartialEq, Eq)]
pub enum Expr<'a> {
    Name(&'a str),
    Integer(&'a str),
    String(&'a str),
    /// Only in the dialect with templates. Its text is `String`s.
    Template(Vec<Expr<'a>>),
    /// Only in the dialect with lambdas. There, type arguments make a `Call` too.
    Lambda(Vec<&'a str>, Box<Expr<'a>>),
    Unary(UnaryOp, Box<Expr<'a>>),
    Binary(BinaryOp, Box<Expr<'a>>, Box<Expr<'a>>),
    Call(Box<Expr<'a>>, Vec<Expr<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
}

/// All left-associative; loosest first: `||`, `&&`, `== !=`, `< <= > >=`, `+ -`, `* / %`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl<'a> Stmt<'a> {
    /// `expr;`, or `expr = assigned;`.
    #[inline]
    pub fn simple(expr: Expr<'a>, assigned: Option<Expr<'a>>) -> Self {
        match assigned {
            Some(value) => Self::Assign {
                target: expr,
                value,
            },
            None => Self::Expr(expr),
        }
    }
}

impl Expr<'_> {
    #[inline]
    pub fn unary(op: UnaryOp, operand: Self) -> Self {
        Self::Unary(op, Box::new(operand))
    }

    #[inline]
    pub fn binary(op: BinaryOp, left: Self, right: Self) -> Self {
        Self::Binary(op, Box::new(left), Box::new(right))
    }

    #[inline]
    pub fn call(callee: Self, arguments: Vec<Self>) -> Self {
        Self::Call(Box::new(callee), arguments)
    }
}

/// For the contenders without a lexer, which must keep keywords from being names themselves.
#[cfg(feature = "peers")]
fn is_keyword(word: &str) -> bool {
    matches!(word, "let" | "if" | "else" | "while" | "fn" | "return")
}
