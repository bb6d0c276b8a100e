//! `prefix_x`. A probe finds where to stop, and the parser then runs on an input that ends there. So no
//! engine needs a second way to end.

use alloc::vec::Vec;

use crate::Error;
use crate::language::Language;
use crate::lexer::{END, Input, Lexeme, Lexer};
use crate::machine::{Halt, Probe};
use crate::question::READ;

/// The tokens that an input starts with, as far as they make a sentence.
pub struct Prefix<'a> {
    whole: Input<'a>,
    /// The last is `END`.
    tokens: Vec<Lexeme>,
    /// Where the last token that is not empty ends.
    end: usize,
}

impl Prefix<'_> {
    pub fn input(&self) -> Input<'_> {
        Input::Tokens(&self.tokens)
    }

    pub fn text<'input>(&self, whole: &'input str) -> &'input str {
        &whole[..self.end]
    }

    /// The result of `prefix_x`, from that of parsing the prefix.
    pub fn finish<V, T, E>(
        &self,
        parsed: Result<V, Error<T, E>>,
    ) -> Result<(V, usize), Error<T, E>> {
        match (parsed, self.whole) {
            (Ok(value), _) => Ok((value, self.end)),
            (Err(error), Input::Text(text)) => Err(error.locate(text)),
            (Err(error), Input::Tokens(_)) => Err(error),
        }
    }
}

impl<R: Copy, T: Copy> Language<'_, R, T> {
    /// Reads up to the first token that cannot continue the input. Fails unless it can end there.
    pub fn prefix<'a, E>(&self, entry: usize, input: Input<'a>) -> Result<Prefix<'a>, Error<T, E>> {
        self.read_prefix(entry, input).ok_or_else(|| {
            self.first_error(entry, input)
                .expect("a sentence is its own prefix")
        })
    }

    fn read_prefix<'a>(&self, entry: usize, input: Input<'a>) -> Option<Prefix<'a>> {
        let grammar = &*self.tables();
        let mut lexer = Lexer::new(grammar, input);
        let mut scout = Probe::new(grammar, entry);
        let mut tokens = Vec::new();
        loop {
            let token = scout.next_token(&mut lexer, drop);
            match scout.feed(token) {
                Ok(()) if token.kind != END => tokens.push(token),
                Ok(()) | Err(Halt::Syntax) => break,
                Err(_) => return None,
            }
        }
        let last = tokens.iter().rfind(|token| !token.span().is_empty());
        let end = last.map_or(0, |token| token.end);
        tokens.push(Lexeme {
            gap: READ,
            ..Lexeme::new(END, end, end)
        });

        // The scout has refused a token, and is of no further use.
        let mut probe = Probe::new(grammar, entry);
        let is_sentence = tokens.iter().all(|&token| probe.feed(token).is_ok());
        is_sentence.then_some(Prefix {
            whole: input,
            tokens,
            end,
        })
    }
}

/// Hands a function from the user's module to the module `ll1`, which cannot name the user's types.
/// Each `SLOT` has one implementation, so rustc infers `F` from that.
pub trait Forward<const SLOT: usize, F> {
    const FUNCTION: F;
}
