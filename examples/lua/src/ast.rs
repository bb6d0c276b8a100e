//! The syntax tree. Names, numerals and strings are slices of the source, as they were written.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block<'a> {
    pub stats: Vec<Stat<'a>>,
    /// The values of the `return` that ends the block, if one does.
    pub returned: Option<Vec<Exp<'a>>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stat<'a> {
    /// `;`
    Empty,
    /// `a, b.c = 1, 2`
    Assign {
        vars: Vec<Var<'a>>,
        values: Vec<Exp<'a>>,
    },
    /// `f(x)`
    Call(Box<Call<'a>>),
    /// `::name::`
    Label(&'a str),
    /// `break`
    Break,
    /// `goto name`
    Goto(&'a str),
    /// `do … end`
    Do(Block<'a>),
    /// `while x do … end`
    While { condition: Exp<'a>, body: Block<'a> },
    /// `repeat … until x`
    Repeat { body: Block<'a>, condition: Exp<'a> },
    /// `if x then … elseif y then … else … end`, with an arm for each condition.
    If {
        arms: Vec<(Exp<'a>, Block<'a>)>,
        otherwise: Option<Block<'a>>,
    },
    /// `for i = 1, 9, 2 do … end`
    NumericFor {
        name: &'a str,
        range: Box<Range<'a>>,
        body: Block<'a>,
    },
    /// `for k, v in pairs(t) do … end`
    GenericFor {
        names: Vec<&'a str>,
        values: Vec<Exp<'a>>,
        body: Block<'a>,
    },
    /// `function a.b:c() … end`
    Function {
        name: FuncName<'a>,
        function: Box<Function<'a>>,
    },
    /// `local function f() … end`
    LocalFunction {
        name: &'a str,
        function: Box<Function<'a>>,
    },
    /// `local a <const>, b = 1, 2`, with each name's attribute.
    Local {
        names: Vec<(&'a str, Option<&'a str>)>,
        values: Vec<Exp<'a>>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range<'a> {
    pub start: Exp<'a>,
    pub limit: Exp<'a>,
    pub step: Option<Exp<'a>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FuncName<'a> {
    pub path: Vec<&'a str>,
    pub method: Option<&'a str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Exp<'a> {
    Nil,
    Bool(bool),
    Numeral(&'a str),
    /// With its quotes or long brackets.
    String(&'a str),
    Varargs,
    Function(Box<Function<'a>>),
    Var(Var<'a>),
    Call(Box<Call<'a>>),
    /// Kept, because brackets cut the results of a call down to one.
    Parenthesized(Box<Exp<'a>>),
    Table(Vec<Field<'a>>),
    Binary(BinOp, Box<(Exp<'a>, Exp<'a>)>),
    Unary(UnOp, Box<Exp<'a>>),
}

impl Exp<'_> {
    pub fn binary(left: Self, op: BinOp, right: Self) -> Self {
        Self::Binary(op, Box::new((left, right)))
    }
}

/// What can be assigned to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Var<'a> {
    /// `name`
    Name(&'a str),
    /// `table[key]`
    Index(Box<(Exp<'a>, Exp<'a>)>),
    /// `table.name`
    Field(Box<Exp<'a>>, &'a str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call<'a> {
    pub callee: Exp<'a>,
    /// The name in `callee:name(args)`.
    pub method: Option<&'a str>,
    pub args: Vec<Exp<'a>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function<'a> {
    pub parameters: Parameters<'a>,
    pub body: Block<'a>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parameters<'a> {
    pub names: Vec<&'a str>,
    pub varargs: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Field<'a> {
    /// `[key] = value`
    Keyed(Exp<'a>, Exp<'a>),
    /// `name = value`
    Named(&'a str, Exp<'a>),
    /// `value`
    Positional(Exp<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinOp {
    Or,
    And,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    BitOr,
    BitXor,
    BitAnd,
    Shl,
    Shr,
    Concat,
    Add,
    Sub,
    Mul,
    Div,
    FloorDiv,
    Mod,
    Pow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnOp {
    Neg,
    Not,
    Len,
    BitNot,
}
