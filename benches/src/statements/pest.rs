//! pest: a parse to pairs, then a walk that builds the tree, with `PrattParser` for the operators.

use std::sync::LazyLock;

use pest::Parser;
use pest::iterators::{Pair, Pairs};
use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::{BinaryOp, Block, Expr, Stmt, UnaryOp};

#[derive(pest_derive::Parser)]
#[grammar = "grammars/statements.pest"]
struct Grammar;

static OPERATORS: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let left = |rule| Op::infix(rule, Assoc::Left);
    PrattParser::new()
        .op(left(Rule::or))
        .op(left(Rule::and))
        .op(left(Rule::equal) | left(Rule::not_equal))
        .op(left(Rule::less)
            | left(Rule::less_equal)
            | left(Rule::greater)
            | left(Rule::greater_equal))
        .op(left(Rule::add) | left(Rule::subtract))
        .op(left(Rule::multiply) | left(Rule::divide) | left(Rule::remainder))
        .op(Op::prefix(Rule::negate) | Op::prefix(Rule::not))
        .op(Op::postfix(Rule::arguments))
});

pub fn parse(text: &str) -> Result<Block<'_>, pest::error::Error<Rule>> {
    let pairs = Grammar::parse(Rule::program, text)?;
    Ok(pairs
        .take_while(|pair| pair.as_rule() != Rule::EOI)
        .map(statement)
        .collect())
}

fn block(pair: Pair<'_, Rule>) -> Block<'_> {
    pair.into_inner().map(statement).collect()
}

fn statement(pair: Pair<'_, Rule>) -> Stmt<'_> {
    let rule = pair.as_rule();
    let parts = &mut pair.into_inner();
    match rule {
        Rule::let_stmt => Stmt::Let {
            name: next(parts).as_str(),
            value: expr(next(parts)),
        },
        Rule::if_stmt => Stmt::If {
            condition: expr(next(parts)),
            then: block(next(parts)),
            otherwise: parts.next().map(statement).map(Box::new),
        },
        Rule::while_stmt => Stmt::While {
            condition: expr(next(parts)),
            body: block(next(parts)),
        },
        Rule::fn_stmt => Stmt::Fn {
            name: next(parts).as_str(),
            params: next(parts).into_inner().map(|name| name.as_str()).collect(),
            body: block(next(parts)),
        },
        Rule::return_stmt => Stmt::Return(parts.next().map(expr)),
        Rule::block => Stmt::Block(parts.map(statement).collect()),
        Rule::simple_stmt => Stmt::simple(expr(next(parts)), parts.next().map(expr)),
        _ => unreachable!("{rule:?} is not a statement"),
    }
}

fn expr(pair: Pair<'_, Rule>) -> Expr<'_> {
    OPERATORS
        .map_primary(|primary| match primary.as_rule() {
            Rule::name => Expr::Name(primary.as_str()),
            Rule::integer => Expr::Integer(primary.as_str()),
            Rule::string => Expr::String(primary.as_str()),
            _ => expr(primary),
        })
        .map_prefix(|op, operand| match op.as_rule() {
            Rule::negate => Expr::unary(UnaryOp::Negate, operand),
            _ => Expr::unary(UnaryOp::Not, operand),
        })
        .map_postfix(|callee, arguments| {
            Expr::call(callee, arguments.into_inner().map(expr).collect())
        })
        .map_infix(|left, op, right| Expr::binary(binary_op(op.as_rule()), left, right))
        .parse(pair.into_inner())
}

fn binary_op(rule: Rule) -> BinaryOp {
    match rule {
        Rule::or => BinaryOp::Or,
        Rule::and => BinaryOp::And,
        Rule::equal => BinaryOp::Equal,
        Rule::not_equal => BinaryOp::NotEqual,
        Rule::less => BinaryOp::Less,
        Rule::less_equal => BinaryOp::LessEqual,
        Rule::greater => BinaryOp::Greater,
        Rule::greater_equal => BinaryOp::GreaterEqual,
        Rule::add => BinaryOp::Add,
        Rule::subtract => BinaryOp::Subtract,
        Rule::multiply => BinaryOp::Multiply,
        Rule::divide => BinaryOp::Divide,
        Rule::remainder => BinaryOp::Remainder,
        _ => unreachable!("{rule:?} is not a binary operator"),
    }
}

fn next<'a>(parts: &mut Pairs<'a, Rule>) -> Pair<'a, Rule> {
    parts.next().expect("the grammar requires this part")
}
