//! The baseline: a logos lexer under hand-written recursive descent and precedence climbing.

use logos::{Lexer, Logos};

use super::token::Token;
use super::{BinaryOp, Block, Expr, Stmt, UnaryOp};

const MAX_DEPTH: usize = 1000;

/// Tighter than every binary operator.
const UNARY_LEVEL: u8 = 7;

/// The byte offset of the token that is wrong, or nested too deeply.
#[derive(Debug, PartialEq, Eq)]
pub struct Error(pub usize);

pub fn parse(text: &str) -> Result<Block<'_>, Error> {
    let mut parser = Parser {
        lexer: Token::lexer(text),
        token: Token::End,
    };
    parser.advance();
    parser.statements_until(Token::End, 0)
}

struct Parser<'a> {
    lexer: Lexer<'a, Token>,
    /// The lookahead. The lexer's span and slice are this token's.
    token: Token,
}

impl<'a> Parser<'a> {
    fn statements_until(&mut self, closer: Token, depth: usize) -> Result<Block<'a>, Error> {
        let mut statements = Vec::new();
        while !self.eat(closer) {
            statements.push(self.statement(depth)?);
        }
        Ok(statements)
    }

    fn block(&mut self, depth: usize) -> Result<Block<'a>, Error> {
        self.expect(Token::OpenBrace)?;
        self.statements_until(Token::CloseBrace, depth)
    }

    fn statement(&mut self, depth: usize) -> Result<Stmt<'a>, Error> {
        let depth = self.deeper(depth)?;
        match self.token {
            Token::Let => {
                self.advance();
                let name = self.name()?;
                self.expect(Token::Assign)?;
                let value = self.expr(0, depth)?;
                self.expect(Token::Semicolon)?;
                Ok(Stmt::Let { name, value })
            }
            Token::If => {
                self.advance();
                let condition = self.expr(0, depth)?;
                let then = self.block(depth)?;
                let otherwise = match self.eat(Token::Else) {
                    false => None,
                    true if matches!(self.token, Token::If | Token::OpenBrace) => {
                        Some(Box::new(self.statement(depth)?))
                    }
                    true => return Err(self.error()),
                };
                Ok(Stmt::If {
                    condition,
                    then,
                    otherwise,
                })
            }
            Token::While => {
                self.advance();
                let condition = self.expr(0, depth)?;
                let body = self.block(depth)?;
                Ok(Stmt::While { condition, body })
            }
            Token::Fn => {
                self.advance();
                let name = self.name()?;
                let params = self.parenthesised_list(Self::name)?;
                let body = self.block(depth)?;
                Ok(Stmt::Fn { name, params, body })
            }
            Token::Return => {
                self.advance();
                let value = match self.token {
                    Token::Semicolon => None,
                    _ => Some(self.expr(0, depth)?),
                };
                self.expect(Token::Semicolon)?;
                Ok(Stmt::Return(value))
            }
            Token::OpenBrace => Ok(Stmt::Block(self.block(depth)?)),
            _ => {
                let expr = self.expr(0, depth)?;
                let assigned = if self.eat(Token::Assign) {
                    Some(self.expr(0, depth)?)
                } else {
                    None
                };
                self.expect(Token::Semicolon)?;
                Ok(Stmt::simple(expr, assigned))
            }
        }
    }

    /// An expression whose binary operators, outside parentheses, are of `min_level` or tighter.
    fn expr(&mut self, min_level: u8, depth: usize) -> Result<Expr<'a>, Error> {
        let depth = self.deeper(depth)?;
        let mut left = match self.token {
            Token::Name => Expr::Name(self.take()),
            Token::Integer => Expr::Integer(self.take()),
            Token::String => Expr::String(self.take()),
            Token::Minus => self.unary(UnaryOp::Negate, depth)?,
            Token::Bang => self.unary(UnaryOp::Not, depth)?,
            Token::OpenParen => {
                self.advance();
                let inner = self.expr(0, depth)?;
                self.expect(Token::CloseParen)?;
                inner
            }
            _ => return Err(self.error()),
        };
        while self.token == Token::OpenParen {
            left = Expr::call(
                left,
                self.parenthesised_list(|parser| parser.expr(0, depth))?,
            );
        }
        while let Some((op, level)) = binary_operator(self.token)
            && level >= min_level
        {
            self.advance();
            left = Expr::binary(op, left, self.expr(level + 1, depth)?);
        }
        Ok(left)
    }

    fn unary(&mut self, op: UnaryOp, depth: usize) -> Result<Expr<'a>, Error> {
        self.advance();
        Ok(Expr::unary(op, self.expr(UNARY_LEVEL, depth)?))
    }

    fn parenthesised_list<T>(
        &mut self,
        item: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        self.expect(Token::OpenParen)?;
        let mut items = Vec::new();
        if self.token != Token::CloseParen {
            items.push(item(self)?);
            while self.eat(Token::Comma) {
                items.push(item(self)?);
            }
        }
        self.expect(Token::CloseParen)?;
        Ok(items)
    }

    fn name(&mut self) -> Result<&'a str, Error> {
        let name = self.lexer.slice();
        self.expect(Token::Name)?;
        Ok(name)
    }

    fn expect(&mut self, token: Token) -> Result<(), Error> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.error())
        }
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    /// Moves past the lookahead and returns its text.
    fn take(&mut self) -> &'a str {
        let text = self.lexer.slice();
        self.advance();
        text
    }

    fn advance(&mut self) {
        self.token = match self.lexer.next() {
            Some(Ok(token)) => token,
            Some(Err(())) => Token::Invalid,
            None => Token::End,
        };
    }

    fn deeper(&self, depth: usize) -> Result<usize, Error> {
        if depth < MAX_DEPTH {
            Ok(depth + 1)
        } else {
            Err(self.error())
        }
    }

    #[cold]
    fn error(&self) -> Error {
        Error(self.lexer.span().start)
    }
}

/// The operator that `token` stands for, and its level: higher binds tighter.
fn binary_operator(token: Token) -> Option<(BinaryOp, u8)> {
    Some(match token {
        Token::OrOr => (BinaryOp::Or, 1),
        Token::AndAnd => (BinaryOp::And, 2),
        Token::Equal => (BinaryOp::Equal, 3),
        Token::NotEqual => (BinaryOp::NotEqual, 3),
        Token::Less => (BinaryOp::Less, 4),
        Token::LessEqual => (BinaryOp::LessEqual, 4),
        Token::Greater => (BinaryOp::Greater, 4),
        Token::GreaterEqual => (BinaryOp::GreaterEqual, 4),
        Token::Plus => (BinaryOp::Add, 5),
        Token::Minus => (BinaryOp::Subtract, 5),
        Token::Star => (BinaryOp::Multiply, 6),
        Token::Slash => (BinaryOp::Divide, 6),
        Token::Percent => (BinaryOp::Remainder, 6),
        _ => return None,
    })
}
