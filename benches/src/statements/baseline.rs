//! The baseline: a logos lexer under hand-written recursive descent and precedence climbing.

use logos::{Lexer, Logos};

use super::token::{TemplateToken, Token};
use super::{BinaryOp, Block, Dialect, Expr, Stmt, UnaryOp};

const MAX_DEPTH: usize = 1000;

/// Tighter than every binary operator.
const UNARY_LEVEL: u8 = 7;

/// The byte offset of the token that is wrong, or nested too deeply.
#[derive(Debug, PartialEq, Eq)]
pub struct Error(pub usize);

/// `DIALECT` is a [`Dialect`] as a number, so that each gets code of its own.
pub fn parse_dialect<const DIALECT: u8>(text: &str) -> Result<Block<'_>, Error> {
    Parser::<DIALECT>::parse(text)
}

pub fn parse(text: &str) -> Result<Block<'_>, Error> {
    parse_dialect::<{ Dialect::Plain as u8 }>(text)
}

struct Parser<'a, const DIALECT: u8> {
    lexer: Lexer<'a, Token>,
    /// The lookahead. The lexer's span and slice are this token's.
    token: Token,
    layout: Layout,
    /// With line breaks that end statements: where the token before the lookahead ends, and whether the
    /// statement can end after the present expression.
    last_end: usize,
    can_end: bool,
}

/// Turns line breaks into `Semicolon`, and indentation into `OpenBrace` and `CloseBrace`.
#[derive(Default)]
struct Layout {
    /// The columns of the open blocks.
    columns: Vec<usize>,
    open_brackets: usize,
    /// The first token of a line and its column, while the line's layout tokens are given out.
    waiting: Option<(Token, usize)>,
}

impl<'a, const DIALECT: u8> Parser<'a, DIALECT> {
    const TEMPLATES: bool = DIALECT == Dialect::Templates as u8;
    const INDENTED: bool = DIALECT == Dialect::Indented as u8;
    const LINES: bool = DIALECT == Dialect::Lines as u8;
    const LAMBDAS: bool = DIALECT == Dialect::Lambdas as u8;

    fn parse(text: &'a str) -> Result<Block<'a>, Error> {
        let mut parser = Self {
            lexer: Token::lexer(text),
            token: Token::End,
            layout: Layout::default(),
            last_end: 0,
            can_end: true,
        };
        parser.advance();
        parser.statements_until(Token::End, 0)
    }

    fn statements_until(&mut self, closer: Token, depth: usize) -> Result<Block<'a>, Error> {
        let mut statements = Vec::new();
        while !self.eat(closer) {
            statements.push(self.statement(depth)?);
        }
        Ok(statements)
    }

    fn block(&mut self, depth: usize) -> Result<Block<'a>, Error> {
        if Self::INDENTED {
            self.expect(Token::Colon)?;
            self.expect(Token::Semicolon)?;
        }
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
                self.end_statement()?;
                Ok(Stmt::Let { name, value })
            }
            Token::If => {
                self.advance();
                let condition = self.enclosed_expr(depth)?;
                let then = self.block(depth)?;
                let otherwise = match self.eat(Token::Else) {
                    false => None,
                    true if self.token == Token::If => Some(Box::new(self.statement(depth)?)),
                    true => Some(Box::new(Stmt::Block(self.block(depth)?))),
                };
                Ok(Stmt::If {
                    condition,
                    then,
                    otherwise,
                })
            }
            Token::While => {
                self.advance();
                let condition = self.enclosed_expr(depth)?;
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
                    _ if self.is_at_line_end() => None,
                    _ => Some(self.expr(0, depth)?),
                };
                self.end_statement()?;
                Ok(Stmt::Return(value))
            }
            Token::OpenBrace if !Self::INDENTED => Ok(Stmt::Block(self.block(depth)?)),
            _ => {
                let expr = self.expr(0, depth)?;
                let assigned = if self.token == Token::Assign && !self.is_at_line_end() {
                    self.advance();
                    Some(self.expr(0, depth)?)
                } else {
                    None
                };
                self.end_statement()?;
                Ok(Stmt::simple(expr, assigned))
            }
        }
    }

    /// An expression whose binary operators, outside parentheses, are of `min_level` or tighter.
    fn expr(&mut self, min_level: u8, depth: usize) -> Result<Expr<'a>, Error> {
        let depth = self.deeper(depth)?;
        let mut left = match self.token {
            Token::Name if Self::LAMBDAS => self.name_or_generic_call(depth)?,
            Token::Name => Expr::Name(self.take()),
            Token::Integer => Expr::Integer(self.take()),
            Token::String => Expr::String(self.take()),
            Token::Backquote if Self::TEMPLATES => self.template(depth)?,
            Token::Minus => self.unary(UnaryOp::Negate, depth)?,
            Token::Bang => self.unary(UnaryOp::Not, depth)?,
            Token::OpenParen if Self::LAMBDAS && self.is_lambda_ahead() => {
                let params = self.parenthesised_list(Self::name)?;
                self.expect(Token::Arrow)?;
                Expr::Lambda(params, Box::new(self.expr(0, depth)?))
            }
            Token::OpenParen => {
                self.advance();
                let inner = self.enclosed_expr(depth)?;
                self.expect(Token::CloseParen)?;
                inner
            }
            _ => return Err(self.error()),
        };
        while self.token == Token::OpenParen && !self.is_at_line_end() {
            left = Expr::call(
                left,
                self.parenthesised_list(|parser| parser.enclosed_expr(depth))?,
            );
        }
        while let Some((op, level)) = binary_operator(self.token)
            && level >= min_level
            && !self.is_at_line_end()
        {
            self.advance();
            left = Expr::binary(op, left, self.expr(level + 1, depth)?);
        }
        Ok(left)
    }

    /// An expression that no line break ends.
    #[inline(always)]
    fn enclosed_expr(&mut self, depth: usize) -> Result<Expr<'a>, Error> {
        if !Self::LINES {
            return self.expr(0, depth);
        }
        let could_end = std::mem::replace(&mut self.can_end, false);
        let expr = self.expr(0, depth);
        self.can_end = could_end;
        expr
    }

    #[inline(always)]
    fn is_at_line_end(&self) -> bool {
        let gap = || &self.lexer.source().as_bytes()[self.last_end..self.lexer.span().start];
        Self::LINES && self.can_end && gap().contains(&b'\n')
    }

    #[inline(always)]
    fn end_statement(&mut self) -> Result<(), Error> {
        match Self::LINES {
            true => self
                .is_at_line_end()
                .then_some(())
                .ok_or_else(|| self.error()),
            false => self.expect(Token::Semicolon),
        }
    }

    /// Scans from a `(` over names and commas, for a `)` with `=>` after it.
    fn is_lambda_ahead(&self) -> bool {
        let mut ahead = self.lexer.clone();
        let end = ahead.find(|token| !matches!(token, Ok(Token::Name | Token::Comma)));
        end == Some(Ok(Token::CloseParen)) && ahead.next() == Some(Ok(Token::Arrow))
    }

    /// Scans from a `<` over names, commas and angle brackets, for its `>` with `(` after it.
    fn are_type_arguments_ahead(&self) -> bool {
        let mut ahead = self.lexer.clone();
        let mut open = 1;
        while open > 0 {
            match ahead.next() {
                Some(Ok(Token::Name | Token::Comma)) => {}
                Some(Ok(Token::Less)) => open += 1,
                Some(Ok(Token::Greater)) => open -= 1,
                _ => return false,
            }
        }
        ahead.next() == Some(Ok(Token::OpenParen))
    }

    #[inline(always)]
    fn name_or_generic_call(&mut self, depth: usize) -> Result<Expr<'a>, Error> {
        let name = Expr::Name(self.take());
        if self.token == Token::Less && self.are_type_arguments_ahead() {
            self.with_type_arguments(name, depth)
        } else {
            Ok(name)
        }
    }

    fn with_type_arguments(&mut self, name: Expr<'a>, depth: usize) -> Result<Expr<'a>, Error> {
        let depth = self.deeper(depth)?;
        if !self.eat(Token::Less) {
            return Ok(name);
        }
        let mut types = Vec::new();
        while types.is_empty() || self.eat(Token::Comma) {
            let name = Expr::Name(self.name()?);
            types.push(self.with_type_arguments(name, depth)?);
        }
        self.expect(Token::Greater)?;
        Ok(Expr::call(name, types))
    }

    /// The recursion takes the place of a stack of modes.
    fn template(&mut self, depth: usize) -> Result<Expr<'a>, Error> {
        let mut parts = Vec::new();
        loop {
            let mut inside = self.lexer.clone().morph::<TemplateToken>();
            let token = inside.next();
            self.lexer = inside.morph();
            match token {
                Some(Ok(TemplateToken::Text)) => parts.push(Expr::String(self.lexer.slice())),
                Some(Ok(TemplateToken::Hole)) => {
                    self.advance();
                    parts.push(self.expr(0, depth)?);
                    if self.token != Token::CloseBrace {
                        return Err(self.error());
                    }
                }
                Some(Ok(TemplateToken::Close)) => {
                    self.advance();
                    return Ok(Expr::Template(parts));
                }
                _ => return Err(self.error()),
            }
        }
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
        if Self::LINES {
            self.last_end = self.lexer.span().end;
        }
        self.token = if Self::INDENTED {
            self.next_with_layout()
        } else {
            self.next()
        };
    }

    #[inline(always)]
    fn next(&mut self) -> Token {
        match self.lexer.next() {
            Some(Ok(token)) => token,
            Some(Err(())) => Token::Invalid,
            None => Token::End,
        }
    }

    fn next_with_layout(&mut self) -> Token {
        if let Some((token, column)) = self.layout.waiting {
            return self.layout.before(token, column);
        }
        let last_end = self.lexer.span().end;
        let token = self.next();
        let is_outside = self.layout.open_brackets == 0 && last_end > 0;
        match token {
            Token::OpenParen => self.layout.open_brackets += 1,
            Token::CloseParen => {
                self.layout.open_brackets = self.layout.open_brackets.saturating_sub(1)
            }
            Token::OpenBrace | Token::CloseBrace | Token::Semicolon => return Token::Invalid,
            _ => {}
        }
        let gap = &self.lexer.source().as_bytes()[last_end..self.lexer.span().start];
        let column = match token {
            Token::End => Some(0),
            _ => gap.iter().rev().position(|&byte| byte == b'\n'),
        };
        match column {
            Some(column) if is_outside => {
                self.layout.waiting = Some((token, column));
                Token::Semicolon
            }
            _ => token,
        }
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

impl Layout {
    /// The next layout token before the first of a line, and at last that one.
    fn before(&mut self, token: Token, column: usize) -> Token {
        let block = self.columns.last().copied().unwrap_or(0);
        if column > block {
            self.columns.push(column);
            Token::OpenBrace
        } else if column < block {
            self.columns.pop();
            let is_aligned = column <= self.columns.last().copied().unwrap_or(0);
            if is_aligned {
                Token::CloseBrace
            } else {
                Token::Invalid
            }
        } else {
            self.waiting = None;
            token
        }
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
