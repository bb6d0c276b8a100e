//! Runs a syntax tree. Every value is an integer, and 0 is false. A function sees only its own variables.

use std::collections::HashMap;
use std::fmt;

use ll1_runtime::{Span, Spanned};

use crate::ast::{Expr, Function, Op, Stmt};

/// How deep blocks, calls and operations may nest as they run, so that no script overflows the stack.
const MAX_DEPTH: usize = 1000;

/// Why a script stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    UnknownVariable,
    UnknownFunction,
    ArgumentCount { expected: usize },
    DivisionByZero,
    Overflow,
    TooDeep,
    Broken,
}

type Outcome<T> = Result<T, Spanned<Fault>>;
type Functions<'a> = HashMap<&'a str, &'a Function<'a>>;
type Variables<'a> = HashMap<&'a str, i64>;

/// Runs a script, and hands `print` each value that it prints.
pub fn run(program: &[Stmt<'_>], print: impl FnMut(i64)) -> Result<(), Spanned<Fault>> {
    Environment::default().run(program, print)
}

/// What the scripts so far have defined.
#[derive(Default)]
pub struct Environment<'a> {
    functions: Functions<'a>,
    variables: Variables<'a>,
}

impl<'a> Environment<'a> {
    /// Runs one more script.
    pub fn run(
        &mut self,
        program: &'a [Stmt<'a>],
        mut print: impl FnMut(i64),
    ) -> Result<(), Spanned<Fault>> {
        let mut machine = Machine {
            functions: &mut self.functions,
            print: &mut print,
        };
        machine.block(program, &mut self.variables, 0).map(drop)
    }
}

struct Machine<'a, 'p> {
    functions: &'p mut Functions<'a>,
    print: &'p mut dyn FnMut(i64),
}

impl<'a> Machine<'a, '_> {
    /// Gives the value of the `return` that ended the block, if one did.
    fn block(
        &mut self,
        block: &'a [Stmt<'a>],
        variables: &mut Variables<'a>,
        depth: usize,
    ) -> Outcome<Option<i64>> {
        for stmt in block {
            if let Some(returned) = self.stmt(stmt, variables, depth + 1)? {
                return Ok(Some(returned));
            }
        }
        Ok(None)
    }

    fn stmt(
        &mut self,
        stmt: &'a Stmt<'a>,
        variables: &mut Variables<'a>,
        depth: usize,
    ) -> Outcome<Option<i64>> {
        match stmt {
            Stmt::Let(name, value) => {
                _ = variables.insert(name, self.expr(value, variables, depth)?)
            }
            Stmt::Assign(name, value) => {
                let value = self.expr(value, variables, depth)?;
                *variables
                    .get_mut(name.value)
                    .ok_or(Fault::UnknownVariable.at(name.span))? = value;
            }
            Stmt::Expr(value) => _ = self.expr(value, variables, depth)?,
            Stmt::Print(value) => {
                let value = self.expr(value, variables, depth)?;
                (self.print)(value);
            }
            Stmt::Return(value) => return self.expr(value, variables, depth).map(Some),
            Stmt::If(arms, otherwise) => {
                for (condition, then) in arms {
                    if self.expr(condition, variables, depth)? != 0 {
                        return self.block(then, variables, depth);
                    }
                }
                return self.block(otherwise, variables, depth);
            }
            Stmt::While(condition, body) => {
                while self.expr(condition, variables, depth)? != 0 {
                    if let Some(returned) = self.block(body, variables, depth)? {
                        return Ok(Some(returned));
                    }
                }
            }
            Stmt::Function(name, function) => _ = self.functions.insert(name, function),
            Stmt::Broken(span) => return Err(Fault::Broken.at(*span)),
        }
        Ok(None)
    }

    fn expr(&mut self, expr: &Expr<'a>, variables: &Variables<'a>, depth: usize) -> Outcome<i64> {
        let deeper = |span| {
            if depth < MAX_DEPTH {
                Ok(depth + 1)
            } else {
                Err(Fault::TooDeep.at(span))
            }
        };
        match expr {
            Expr::Number(number) => Ok(*number),
            Expr::Variable(name) => variables
                .get(name.value)
                .copied()
                .ok_or(Fault::UnknownVariable.at(name.span)),
            Expr::Call(name, arguments) => {
                self.call(*name, arguments, variables, deeper(name.span)?)
            }
            Expr::Negate(span, operand) => self
                .expr(operand, variables, deeper(*span)?)?
                .checked_neg()
                .ok_or(Fault::Overflow.at(*span)),
            Expr::Binary(_, op, _) => self.chain(expr, variables, deeper(op.span)?),
        }
    }

    /// Follows left operands in a loop, since the tree of `1 + 1 + …` is as deep as the sum is long.
    fn chain(
        &mut self,
        mut first: &Expr<'a>,
        variables: &Variables<'a>,
        depth: usize,
    ) -> Outcome<i64> {
        let mut rest = Vec::new();
        while let Expr::Binary(left, op, right) = first {
            rest.push((op, right));
            first = left;
        }
        let mut value = self.expr(first, variables, depth)?;
        while let Some((op, right)) = rest.pop() {
            value = apply(value, op.value, self.expr(right, variables, depth)?)
                .map_err(|fault| fault.at(op.span))?;
        }
        Ok(value)
    }

    /// A function that ends without `return` gives 0.
    fn call(
        &mut self,
        name: Spanned<&str>,
        arguments: &[Expr<'a>],
        variables: &Variables<'a>,
        depth: usize,
    ) -> Outcome<i64> {
        let Function { parameters, body } = self
            .functions
            .get(name.value)
            .ok_or(Fault::UnknownFunction.at(name.span))?;
        if arguments.len() != parameters.len() {
            return Err(Fault::ArgumentCount {
                expected: parameters.len(),
            }
            .at(name.span));
        }
        let mut locals = Variables::new();
        for (parameter, argument) in parameters.iter().zip(arguments) {
            locals.insert(parameter, self.expr(argument, variables, depth)?);
        }
        Ok(self.block(body, &mut locals, depth)?.unwrap_or(0))
    }
}

fn apply(left: i64, op: Op, right: i64) -> Result<i64, Fault> {
    let result = match op {
        Op::Div | Op::Rem if right == 0 => return Err(Fault::DivisionByZero),
        Op::Add => left.checked_add(right),
        Op::Sub => left.checked_sub(right),
        Op::Mul => left.checked_mul(right),
        Op::Div => left.checked_div(right),
        Op::Rem => left.checked_rem(right),
        Op::Eq => Some((left == right).into()),
        Op::Ne => Some((left != right).into()),
        Op::Lt => Some((left < right).into()),
        Op::Le => Some((left <= right).into()),
        Op::Gt => Some((left > right).into()),
        Op::Ge => Some((left >= right).into()),
    };
    result.ok_or(Fault::Overflow)
}

impl Fault {
    fn at(self, span: Span) -> Spanned<Self> {
        Spanned { value: self, span }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownVariable => write!(f, "no `let` has made this variable"),
            Self::UnknownFunction => write!(f, "no `fn` has made this function"),
            Self::ArgumentCount { expected } => write!(
                f,
                "wrong number of arguments: the function takes {expected}"
            ),
            Self::DivisionByZero => write!(f, "division by zero"),
            Self::Overflow => write!(f, "the result does not fit in 64 bits"),
            Self::TooDeep => write!(
                f,
                "calls and operations are nested more than {MAX_DEPTH} deep"
            ),
            Self::Broken => write!(f, "this statement has a syntax error"),
        }
    }
}
