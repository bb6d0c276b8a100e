//! `prefix_x`. A probe finds where to stop, and the parser then runs on an input that ends there. So no
//! engine needs a second way to end. Over the user's own lexer the two run in step, since its tokens may depend on the
//! actions.

use alloc::vec::Vec;
use core::cell::RefCell;

use crate::Error;
use crate::language::Language;
use crate::lexer::{BLANK, END, Input, Kind, Lexeme, Lexer, Pull};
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
        let located = parsed.map_err(|error| error.locate(self.whole.text()));
        located.map(|value| (value, self.end))
    }
}

/// The tokens of the user's own lexer, with an `END` in place of the first that cannot continue a sentence. If
/// the input cannot end there either, they go on, and the parser finds the error.
pub struct PulledPrefix<'a> {
    whole: &'a dyn Pull,
    kinds: Kind,
    scout: RefCell<Scout<'a>>,
}

struct Scout<'a> {
    /// `None` once it has stopped.
    probe: Option<Probe<'a>>,
    /// How many tokens it has taken, and where the last that is not empty ends.
    taken: usize,
    end: usize,
    is_cut: bool,
}

impl PulledPrefix<'_> {
    pub fn input(&self) -> Input<'_> {
        Input::Pulled(self)
    }

    /// The result of `prefix_x`, from that of parsing the prefix.
    pub fn finish<V, E>(&self, parsed: Result<V, E>) -> Result<(V, usize), E> {
        parsed.map(|value| (value, self.scout.borrow().end))
    }

    fn scout_next(&self, scout: &mut Scout<'_>, probe: &mut Probe<'_>) -> Option<()> {
        scout.is_cut = probe.allows(END);
        // Where nothing could continue the input, no token is waited for.
        if scout.is_cut {
            (BLANK + 1..self.kinds).find(|&kind| probe.allows(kind))?;
        }
        let token = self.whole.lexeme(scout.taken);
        match probe.feed(token) {
            Ok(()) if token.kind != END => scout.is_cut = false,
            Ok(()) | Err(Halt::Syntax) => return None,
            Err(_) => {
                scout.is_cut = false;
                return None;
            }
        }
        scout.taken += 1;
        if !token.span().is_empty() {
            scout.end = token.end;
        }
        Some(())
    }
}

impl Pull for PulledPrefix<'_> {
    fn lexeme(&self, index: usize) -> Lexeme {
        let scout = &mut *self.scout.borrow_mut();
        if index == scout.taken
            && let Some(mut probe) = scout.probe.take()
        {
            scout.probe = self.scout_next(scout, &mut probe).map(|()| probe);
        }
        match scout.is_cut && index == scout.taken {
            true => Lexeme::new(END, scout.end, scout.end),
            false => self.whole.lexeme(index),
        }
    }

    fn count(&self) -> usize {
        let scout = self.scout.borrow();
        match scout.is_cut {
            true => scout.taken,
            false => self.whole.count(),
        }
    }
}

impl<R: Copy, T: Copy> Language<'_, R, T> {
    /// [`Self::prefix`] for the user's own lexer.
    pub fn pulled_prefix<'a>(&self, entry: usize, whole: &'a dyn Pull) -> PulledPrefix<'a>
    where
        Self: 'a,
    {
        let probe = Probe::new(self.grammar, entry).with_flags(self.tables().flags);
        PulledPrefix {
            whole,
            kinds: self.grammar.tokens.len() as Kind,
            scout: RefCell::new(Scout {
                probe: Some(probe),
                taken: 0,
                end: 0,
                is_cut: false,
            }),
        }
    }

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
