//! The parser as the machine's source of tokens. This does for the machine what a generated function does
//! by itself: it says which contextual tokens can come, and keeps track of the callers.

use super::{Depth, Parser, Scan};
use crate::Span;
use crate::fork::{Callers, Site};
use crate::grammar::Function;
use crate::lexer::{INVALID, Lexeme, Status};
use crate::machine::{Call, Driver, Halt, Sink, Source, Stop, Way};
use crate::tall::Refusal;
use crate::values::{Stacks, Values};

pub(crate) struct ForMachine<'p, 'input, 'a, L: Scan> {
    pub parser: &'p mut Parser<'input, 'a, L>,
    /// The contextual tokens that can follow the call that the machine is in.
    pub follow: u64,
    pub callers: Callers,
    /// Whether the machine is to halt at the call of an item. See `items`.
    pub leaves_items: bool,
}

impl<L: Scan> Parser<'_, '_, L> {
    /// Reads the whole input with the program that starts at this place.
    #[inline(always)]
    pub(crate) fn drive(&mut self, place: usize, sink: &mut impl Sink) -> Result<(), Stop> {
        let driver = Driver::new(self.grammar(), place);
        let may_stop = self.is_record;
        let mut source = ForMachine::new(self, 0, Callers::NONE);
        driver.finish(&mut source, sink, may_stop).map_err(|_| Stop)
    }
}

impl<'input, L: Scan> Parser<'input, '_, L> {
    /// The same with the program for values. It leaves that of the entry point on its stack.
    #[inline(always)]
    pub fn run_values<V: Stacks<'input>>(
        &mut self,
        entry: usize,
        stacks: &mut V,
        act: impl FnMut(&mut V, u32, Span) -> Result<(), Refusal<L::Failure>>,
    ) -> Result<(), Stop> {
        let mut values = Values::new(self.text, stacks, act);
        (values.last_end, values.origin) = (self.position.last_end, self.origin);
        let result = self.drive(self.grammar().value_program + 1 + entry, &mut values);
        self.cause = values.cause;
        result
    }
}

impl<'p, 'input, 'a, L: Scan> ForMachine<'p, 'input, 'a, L> {
    #[inline(always)]
    pub fn new(parser: &'p mut Parser<'input, 'a, L>, follow: u64, callers: Callers) -> Self {
        Self {
            parser,
            follow,
            callers,
            leaves_items: false,
        }
    }

    /// The function for a call, and the site inside it.
    pub fn inside(mut self, call: Call) -> (u32, Site) {
        self.enter(call.then, call.depths[0]);
        let function = Function::at(self.parser.grammar(), call.place);
        (function.number(), self.site(0, call.depths[1]))
    }

    /// Whether anything asks for the callers.
    #[inline(always)]
    fn has_callers(&self) -> bool {
        let grammar = self.parser.grammar();
        L::HAS_FORKS && grammar.has_forks() || L::HAS_CONTEXT && grammar.has_contextual
    }

    #[inline(always)]
    fn site(&self, place: usize, depth: Depth) -> Site {
        Site::new(place, depth, self.follow, self.callers)
    }
}

impl<L: Scan> Source for ForMachine<'_, '_, '_, L> {
    #[inline(always)]
    fn peek(&mut self) -> Lexeme {
        self.parser.peek(L::scan);
        let token = self.parser.peeked();
        // Descent chooses by the first byte, and so runs the actions that come before a broken token.
        // To do the same, the machine gets the token that it was meant to be, and cannot take it.
        if token.kind == INVALID && !self.parser.is_on_slow_path() {
            let kind = L::sole_token(self.parser.byte()).unwrap_or(INVALID);
            return Lexeme { kind, ..token }.with(Status::Malformed(kind));
        }
        token
    }

    #[inline(always)]
    fn is_deferred(&self) -> bool {
        self.parser.is_deferred()
    }

    #[inline(always)]
    fn take(&mut self, token: Lexeme, then: usize) -> Result<(), Halt> {
        if token.status != Status::Sound {
            return Err(Halt::Syntax);
        }
        if L::HAS_CONTEXT {
            let allowed = self.parser.grammar().allowed_at(then, self.follow);
            self.parser.allow(allowed);
        }
        self.parser.take_any(token.end);
        Ok(())
    }

    #[inline(always)]
    fn pass_trivia(&mut self, skipped: &mut dyn FnMut(Lexeme)) {
        if !self.parser.trivia.is_empty() {
            self.parser.trivia.drain(..).for_each(skipped);
        }
    }

    #[inline(always)]
    fn flags(&self, _: u64) -> u64 {
        self.parser.tables.flags
    }

    #[inline(always)]
    fn does_call(&self, place: usize) -> bool {
        self.leaves_items && {
            let function = Function::at(self.parser.grammar(), place);
            function.is_item() && !self.parser.has_failed(function.number())
        }
    }

    #[inline(always)]
    fn enter(&mut self, then: usize, depth: Depth) {
        if self.has_callers() {
            self.callers = self.parser.push_caller(self.site(then, depth));
            if L::HAS_CONTEXT {
                self.follow = self.parser.grammar().allowed_at(then, self.follow);
            }
        }
    }

    #[inline(always)]
    fn leave(&mut self) {
        if self.has_callers() {
            let caller = self.parser.caller(self.callers);
            (self.follow, self.callers) = (caller.follow, caller.callers);
        }
    }

    #[inline(always)]
    fn way(&mut self, fork: usize, prediction: usize, depth: Depth) -> Result<Way, Halt> {
        assert!(L::HAS_FORKS, "only such a grammar has this instruction");
        let (at, trials) = (self.parser.position.at, &mut self.parser.trials);
        trials.seen = trials.seen.max(at + 1);
        let way = self.parser.fork(prediction, self.site(fork, depth));
        way.map_err(|Stop| Halt::Syntax)
    }
}
