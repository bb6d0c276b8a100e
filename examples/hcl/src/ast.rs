//! The syntax tree. Names, numbers and text without escapes are borrowed from the input.

use std::borrow::Cow;

use ll1_runtime::Spanned;

#[derive(Debug, PartialEq)]
pub struct Body<'a>(pub Vec<Structure<'a>>);

#[derive(Debug, PartialEq)]
pub enum Structure<'a> {
    Attribute(Attribute<'a>),
    Block(Block<'a>),
}

#[derive(Debug, PartialEq)]
pub struct Attribute<'a> {
    pub name: Spanned<&'a str>,
    pub value: Expression<'a>,
}

#[derive(Debug, PartialEq)]
pub struct Block<'a> {
    pub kind: &'a str,
    pub labels: Vec<Label<'a>>,
    pub body: Body<'a>,
}

#[derive(Debug, PartialEq)]
pub enum Label<'a> {
    String(Cow<'a, str>),
    Identifier(&'a str),
}

#[derive(Debug, PartialEq)]
pub enum Expression<'a> {
    Null,
    Bool(bool),
    /// As written, since HCL's numbers have any precision.
    Number(&'a str),
    Quoted(Template<'a>),
    Heredoc(Box<Heredoc<'a>>),
    Tuple(Vec<Expression<'a>>),
    Object(Vec<ObjectElement<'a>>),
    Variable(&'a str),
    Call(Box<Call<'a>>),
    For(Box<For<'a>>),
    Traversal(Box<Expression<'a>>, Vec<Step<'a>>),
    /// Kept because `{ (a) = 1 }` evaluates `a`, and `{ a = 1 }` does not.
    Parenthesised(Box<Expression<'a>>),
    Negate(Box<Expression<'a>>),
    Not(Box<Expression<'a>>),
    Binary(Operator, Box<[Expression<'a>; 2]>),
    Conditional(Box<Conditional<'a>>),
}

#[derive(Debug, PartialEq)]
pub struct ObjectElement<'a> {
    pub key: Expression<'a>,
    pub value: Expression<'a>,
}

#[derive(Debug, PartialEq)]
pub struct Call<'a> {
    /// The function's name, after its namespaces.
    pub path: Vec<&'a str>,
    pub arguments: Vec<Expression<'a>>,
    /// Whether `...` follows the last argument.
    pub expands_last: bool,
}

#[derive(Debug, PartialEq)]
pub struct For<'a> {
    pub intro: Iteration<'a>,
    /// With a key it makes an object, and without one a tuple.
    pub key: Option<Expression<'a>>,
    pub value: Expression<'a>,
    /// Whether `...` follows the value.
    pub groups: bool,
    pub condition: Option<Expression<'a>>,
}

/// `for key, value in collection`
#[derive(Debug, PartialEq)]
pub struct Iteration<'a> {
    pub key: Option<&'a str>,
    pub value: &'a str,
    pub collection: Expression<'a>,
}

#[derive(Debug, PartialEq)]
pub enum Step<'a> {
    Attribute(&'a str),
    Index(Expression<'a>),
    /// The digits of `.0`.
    LegacyIndex(&'a str),
    /// `.*`, with the steps that it takes in each element.
    AttributeSplat(Vec<Step<'a>>),
    /// `[*]`, likewise.
    FullSplat(Vec<Step<'a>>),
}

#[derive(Debug, PartialEq, Clone, Copy)]
pub enum Operator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

#[derive(Debug, PartialEq)]
pub struct Conditional<'a> {
    pub condition: Expression<'a>,
    pub then: Expression<'a>,
    pub otherwise: Expression<'a>,
}

#[derive(Debug, PartialEq)]
pub struct Heredoc<'a> {
    pub delimiter: &'a str,
    /// Whether it opens with `<<-`.
    pub is_indented: bool,
    /// Each line's text is a part by itself.
    pub template: Template<'a>,
}

pub type Template<'a> = Vec<Part<'a>>;

#[derive(Debug, PartialEq)]
pub enum Part<'a> {
    Literal(Cow<'a, str>),
    Interpolation(Marked<Expression<'a>>),
    If(Box<TemplateIf<'a>>),
    For(Box<TemplateFor<'a>>),
}

#[derive(Debug, PartialEq)]
pub struct TemplateIf<'a> {
    pub condition: Marked<Expression<'a>>,
    pub then: Template<'a>,
    pub otherwise: Option<(Strip, Template<'a>)>,
    pub end: Strip,
}

#[derive(Debug, PartialEq)]
pub struct TemplateFor<'a> {
    pub iteration: Marked<Iteration<'a>>,
    pub body: Template<'a>,
    pub end: Strip,
}

/// What stands between `${` or `%{` and `}`.
#[derive(Debug, PartialEq)]
pub struct Marked<T> {
    pub value: T,
    pub strip: Strip,
}

/// On which sides a `~` asks to drop white space.
#[derive(Debug, PartialEq, Clone, Copy)]
pub struct Strip {
    pub before: bool,
    pub after: bool,
}

impl<'a> Body<'a> {
    /// The first name that an attribute before it has too.
    pub(crate) fn redefinition(&self) -> Option<&Spanned<&'a str>> {
        let mut names: Vec<_> = self.0.iter().filter_map(Structure::name).collect();
        names.sort_by_key(|name| name.value);
        let repeats = names
            .windows(2)
            .filter(|pair| pair[0].value == pair[1].value);
        repeats
            .map(|pair| pair[1])
            .min_by_key(|name| name.span.start)
    }
}

impl<'a> Structure<'a> {
    fn name(&self) -> Option<&Spanned<&'a str>> {
        match self {
            Structure::Attribute(attribute) => Some(&attribute.name),
            Structure::Block(_) => None,
        }
    }
}

impl<'a> Expression<'a> {
    /// This expression with one more step after it.
    pub(crate) fn then(self, step: Step<'a>) -> Self {
        let (start, mut steps) = match self {
            Expression::Traversal(start, steps) => (start, steps),
            start => (Box::new(start), Vec::new()),
        };
        steps.push(step);
        Expression::Traversal(start, steps)
    }
}

impl Operator {
    pub(crate) fn on<'a>(self, left: Expression<'a>, right: Expression<'a>) -> Expression<'a> {
        Expression::Binary(self, Box::new([left, right]))
    }
}

impl<'a> Heredoc<'a> {
    /// The lexer puts a line break at the start of the line after it. So the template comes with the break of the
    /// opener's line, and lacks that of its own last line, which the closer has.
    pub(crate) fn new(opener: &'a str, mut template: Template<'a>, closer: &'a str) -> Self {
        if let Some(Part::Literal(first)) = template.first_mut() {
            match first.split_once('\n').map_or("", |(_, rest)| rest) {
                "" => drop(template.remove(0)),
                rest => *first = rest.to_owned().into(),
            }
            let last_break = closer.split_inclusive('\n').next().unwrap_or_default();
            template.push(Part::Literal(last_break.into()));
        }
        Heredoc {
            delimiter: opener.trim_start_matches(['<', '-']),
            is_indented: opener.starts_with("<<-"),
            template,
        }
    }
}

impl<T> Marked<T> {
    pub(crate) fn new(open: &str, value: T, close: &str) -> Self {
        let strip = Strip {
            before: open.ends_with('~'),
            after: close.starts_with('~'),
        };
        Marked { value, strip }
    }
}
