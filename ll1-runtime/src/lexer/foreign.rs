//! The tokens of the user's own lexer. Each is pulled when it is first asked for. Their kinds and spans are kept,
//! because forks go back, and an error is explained by reading the input again.

use alloc::{rc::Rc, vec::Vec};
use core::cell::RefCell;
use core::ops::Range;

use super::{END, INVALID, Input, Kind, Lexeme, Status};
use crate::parser::Taken;

/// Tokens that are made on demand.
pub trait Pull {
    /// The token with this index, or `END` if there are no more. All before it have been asked for.
    fn lexeme(&self, index: usize) -> Lexeme;

    /// How many have been made.
    fn count(&self) -> usize;
}

impl dyn Pull + '_ {
    /// Those that have been made, as an input that ends after them.
    pub(crate) fn so_far(&self) -> Drained {
        let mut lexemes: Vec<_> = (0..self.count()).map(|index| self.lexeme(index)).collect();
        let end = lexemes.last().map_or(0, |last| last.end);
        lexemes.push(Lexeme::new(END, end, end));
        Drained(lexemes)
    }
}

/// The user's lexer, and what has been pulled from it.
pub struct Foreign<Tokens, Token, KindOf> {
    lexer: RefCell<Tokens>,
    kind_of: KindOf,
    lexemes: RefCell<Vec<Lexeme>>,
    pulled: Pulled<Token>,
}

/// The user's tokens, which wait here for actions to take their values.
pub struct Pulled<Token>(Rc<RefCell<Vec<Option<Token>>>>);

/// All the tokens of a lexer, for a job that needs to know where they end.
pub struct Drained(Vec<Lexeme>);

impl<Tokens, Token, Failure, KindOf> Foreign<Tokens, Token, KindOf>
where
    Tokens: Iterator<Item = (Result<Token, Failure>, Range<usize>)>,
    KindOf: Fn(&Token) -> Option<Kind>,
{
    pub fn new(
        lexer: impl IntoIterator<IntoIter = Tokens>,
        kind_of: KindOf,
    ) -> (Self, Pulled<Token>) {
        let pulled = Pulled(Rc::default());
        let foreign = Self {
            lexer: RefCell::new(lexer.into_iter()),
            kind_of,
            lexemes: RefCell::default(),
            pulled: pulled.share(),
        };
        (foreign, pulled)
    }

    pub fn input(&self) -> Input<'_> {
        Input::Pulled(self)
    }

    pub fn drain(self) -> Drained {
        (0..).find(|&index| self.lexeme(index).kind == END);
        Drained(self.lexemes.into_inner())
    }

    /// The token with this index, which comes after one that ends at `last_end`.
    fn pull(&self, index: usize, last_end: usize) -> Lexeme {
        let invalid =
            |start, end| Lexeme::new(INVALID, start, end).with(Status::Malformed(INVALID));
        let index = match u32::try_from(index) {
            // More tokens than an index can count must not pass for a shorter input.
            Ok(u32::MAX) => return invalid(last_end, last_end),
            Ok(index) => index,
            Err(_) => return Lexeme::new(END, last_end, last_end),
        };
        let Some((token, span)) = self.lexer.borrow_mut().next() else {
            return Lexeme::new(END, last_end, last_end);
        };
        // Trees rely on spans that are in order, whatever the lexer says.
        let start = span.start.max(last_end);
        let end = span.end.max(start);
        let token = token.ok();
        let kind = token.as_ref().and_then(&self.kind_of);
        self.pulled.0.borrow_mut().push(token);
        kind.map_or(invalid(start, end), |kind| Lexeme {
            index,
            ..Lexeme::new(kind, start, end)
        })
    }
}

impl<Tokens, Token, Failure, KindOf> Pull for Foreign<Tokens, Token, KindOf>
where
    Tokens: Iterator<Item = (Result<Token, Failure>, Range<usize>)>,
    KindOf: Fn(&Token) -> Option<Kind>,
{
    fn lexeme(&self, index: usize) -> Lexeme {
        let mut lexemes = self.lexemes.borrow_mut();
        if index == lexemes.len() {
            let last_end = lexemes.last().map_or(0, |last| last.end);
            lexemes.push(self.pull(index, last_end));
        }
        lexemes[index]
    }

    fn count(&self) -> usize {
        self.lexemes.borrow().len()
    }
}

impl<Token> Pulled<Token> {
    /// Moves a token out.
    pub fn take(&self, token: Taken<'_>) -> Option<Token> {
        self.0.borrow_mut()[token.index as usize].take()
    }

    #[must_use]
    pub fn share(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

impl Drained {
    pub fn input(&self) -> Input<'_> {
        Input::Tokens(&self.0)
    }
}
