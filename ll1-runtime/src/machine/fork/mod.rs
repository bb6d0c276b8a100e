//! Choices that the next token does not make.
//!
//! A `FORK` has several *ways* for one token, in the order written. The right one is the first from
//! which the rest of the input can be parsed. Nothing is ever undone: an engine learns the way first,
//! and then takes it like any other branch. Its [`Guide`] asks these in turn, the cheapest first:
//!
//! | | Looks at | Settles |
//! |---|---|---|
//! | `prediction` | The next few tokens, with a DFA that the generator made | What is the same for all callers, as `(a, b) =>` is |
//! | [`Scout`] | The tokens from the fork on, with the top of the engine's stack | Nearly all the rest, as `f<T>(x)` |
//! | `Trailer` | The input from its start | What depends on frames further down |
//!
//! The last two are probes, which follow all ways at once: see `readings`. Each goes only as far as it is
//! asked to, and notes the way of every fork that it passes. So neither reads a token twice, however deeply
//! forks nest.

mod choices;
mod prediction;
mod readings;
mod scouts;
mod site;
mod visited;

use alloc::boxed::Box;

pub use prediction::Predicted;
pub(crate) use prediction::predict;
pub(super) use readings::Readings;
pub use scouts::Scout;
use scouts::Trailer;
pub use site::Callers;
pub(crate) use site::{CallStack, Site};

use super::{Halt, Sink, Source, Words};
use crate::grammar::Grammar;
use crate::lexer::{Input, Lexeme, Lexer};

/// The index of one of a fork's ways.
pub type Way = u16;

/// Feeds a scout the tokens from a fork on, for as long as it wants them.
pub(crate) type Show<'s, 'a> = &'s mut dyn FnMut(&mut Scout<'a>);

/// Tells an engine which way to take at each fork of one input.
pub struct Guide<'a> {
    grammar: &'a Grammar<'a>,
    /// The program that the engine's places are in.
    code: Words<'a>,
    entry: usize,
    input: Input<'a>,
    /// How many forks the engine has come to.
    forks: usize,
    scout: Option<Box<Scout<'a>>>,
    trailer: Option<Box<Trailer<'a>>>,
}

impl<'a> Guide<'a> {
    /// For descent, or the table back end.
    #[inline]
    pub fn new(grammar: &'a Grammar<'a>, entry: usize, input: Input<'a>) -> Self {
        Self::on(grammar, grammar.value_code, entry, input)
    }

    #[inline]
    pub(crate) fn on(
        grammar: &'a Grammar<'a>,
        code: Words<'a>,
        entry: usize,
        input: Input<'a>,
    ) -> Self {
        Self {
            grammar,
            code,
            entry,
            input,
            forks: 0,
            scout: None,
            trailer: None,
        }
    }

    /// For a fork whose way the engine has seen for itself.
    #[inline(always)]
    pub(crate) fn pass(&mut self) {
        self.forks += 1;
    }

    /// The way of the next fork, or `None` if the input is wrong. The guide must hear of every fork.
    #[inline]
    pub(crate) fn way(
        &mut self,
        predicted: Predicted,
        site: Site<'_>,
        show: Show<'_, 'a>,
    ) -> Option<Way> {
        self.pass();
        match predicted {
            Predicted::Way(way) => Some(way),
            Predicted::Refused => None,
            Predicted::Unknown => (self.grammar.forks.settle)(self, site, show),
        }
    }

    fn scout(&mut self) -> &mut Scout<'a> {
        let new = || Box::new(Scout::new(self.grammar, self.code));
        self.scout.get_or_insert_with(new)
    }

    pub(super) fn settle(&mut self, site: Site<'_>, show: Show<'_, 'a>) -> Option<Way> {
        let fork = self.forks - 1;
        let trailed = self.trailer.as_ref().and_then(|it| it.known_way(fork));
        let scout = self.scout();
        if let Some(way) = trailed.or(scout.known_way(fork)) {
            return Some(way);
        }
        match scout.settle(fork, site, show) {
            Ok(way) => Some(way),
            Err(Halt::Syntax) => None,
            // Whether a limit is really reached is also for the trailer to say.
            Err(_) => {
                let new = || Box::new(Trailer::new(self.grammar, self.entry, self.input));
                self.trailer.get_or_insert_with(new).settle(fork)
            }
        }
    }
}

/// A source that can look at tokens before it gives them.
pub(crate) trait Peek {
    /// Runs a prediction on `token`, which is the last that it gave, and on those after it.
    fn predict(&mut self, grammar: &Grammar<'_>, root: usize, token: Lexeme) -> Predicted;

    /// Feeds a scout the same tokens.
    fn show(&mut self, token: Lexeme, scout: &mut Scout<'_>);

    /// The way of a fork at `token`, if that is plain at a glance.
    #[inline(always)]
    fn foresee(&self, _root: usize, _token: Lexeme) -> Option<Way> {
        None
    }

    /// Whether it has to be told which contextual tokens can come next.
    #[inline(always)]
    fn needs_context(&self) -> bool {
        false
    }

    /// `None` if the top of the stack does not tell.
    fn set_context(&mut self, _allowed: Option<u64>) {}
}

impl Peek for Lexer<'_> {
    fn predict(&mut self, grammar: &Grammar<'_>, root: usize, token: Lexeme) -> Predicted {
        let here = self.save();
        let mut first = Some(token);
        // Nobody knows yet which contextual tokens exist further on.
        let mut needs_context = false;
        let mut context = |_| {
            needs_context = true;
            false
        };
        let predicted = predict(grammar, root, || {
            let next = || self.next_token_in(&mut context, drop);
            first.take().unwrap_or_else(next).kind
        });
        self.resume(here);
        if needs_context {
            Predicted::Unknown
        } else {
            predicted
        }
    }

    fn show(&mut self, mut token: Lexeme, scout: &mut Scout<'_>) {
        let here = self.save();
        while scout.feed(token.kind) {
            token = self.next_token_in(&mut |kind| scout.allows(kind), drop);
        }
        self.resume(here);
    }
}

/// A source for the machine that also settles its forks.
pub(crate) struct Guided<'s, 'a, S> {
    pub tokens: &'s mut S,
    pub guide: &'s mut Guide<'a>,
}

impl<S: Source + Peek> Source for Guided<'_, '_, S> {
    #[inline(always)]
    fn next(&mut self, sink: &mut impl Sink) -> Result<Lexeme, Halt> {
        self.tokens.next(sink)
    }

    #[inline(always)]
    fn prepare(&mut self, site: Site<'_>) {
        if self.tokens.needs_context() {
            self.tokens.set_context(self.guide.scout().allowed_at(site));
        }
    }

    #[inline(always)]
    fn way(&mut self, prediction: usize, token: Lexeme, site: Site<'_>) -> Result<Way, Halt> {
        match self.tokens.foresee(prediction, token) {
            Some(way) => {
                self.guide.pass();
                Ok(way)
            }
            None => self.read_ahead(prediction, token, site),
        }
    }
}

impl<S: Peek> Guided<'_, '_, S> {
    #[inline(never)]
    fn read_ahead(&mut self, root: usize, token: Lexeme, site: Site<'_>) -> Result<Way, Halt> {
        let predicted = self.tokens.predict(self.guide.grammar, root, token);
        let show = &mut |scout: &mut Scout<'_>| self.tokens.show(token, scout);
        self.guide.way(predicted, site, show).ok_or(Halt::Syntax)
    }
}
