//! The machine with its parser and a sink, a token at a time. It reads the text itself, or is given what the planner
//! has made of it.

use super::replay::Step;
use crate::fork::Callers;
use crate::lexer::{Kind, Lexeme, Snapshot};
use crate::machine::{Driver, Halt, Known, Sink, Source, Stack, Way};
use crate::parser::{ForMachine, Parser, Scan};

pub(crate) struct Engine<'input, 'a, L: Scan, S> {
    pub parser: Parser<'input, 'a, L>,
    pub driver: Driver<'a>,
    pub sink: S,
    /// The parser's view of the machine's stack. See `ForMachine`.
    follow: u64,
    callers: Callers,
    /// How many tokens the sink has been given, if it has been given all of them here.
    taken: usize,
}

impl<'input, 'a, L: Scan, S: Sink> Engine<'input, 'a, L, S> {
    /// The parser must be at the start of the entry point.
    pub fn new(parser: Parser<'input, 'a, L>, entry: usize, sink: S) -> Self {
        Self {
            driver: Driver::new(parser.tables, 1 + entry),
            parser,
            sink,
            follow: 0,
            callers: Callers::NONE,
            taken: 0,
        }
    }

    /// Takes the next token of the text. With `leaves_items` it may halt before that, at a call for generated code.
    #[inline(always)]
    pub fn step(&mut self, leaves_items: bool) -> Result<Kind, Halt> {
        let mut source = ForMachine::new(&mut self.parser, self.follow, self.callers);
        source.leaves_items = leaves_items;
        let taken = self.driver.step(&mut source, &mut self.sink);
        (self.follow, self.callers) = (source.follow, source.callers);
        self.taken += 1;
        taken
    }

    pub fn next_token(&mut self) -> Lexeme {
        self.source().peek()
    }

    pub fn source(&mut self) -> ForMachine<'_, 'input, 'a, L> {
        ForMachine::new(&mut self.parser, self.follow, self.callers)
    }

    /// Takes edited tokens, whose forks have these ways. The parser is of no use then until it is resumed.
    pub fn replay(&mut self, steps: &[Step], mut ways: &[Way]) {
        for &step in steps {
            let taken = match step {
                Step::Trivia(text) => {
                    self.sink.trivia(text);
                    continue;
                }
                Step::Gap { is_stray } => {
                    self.sink.gap(self.taken, is_stray);
                    continue;
                }
                Step::End(token) => {
                    self.sink.token(token, false);
                    continue;
                }
                Step::Token(token) => self
                    .driver
                    .step(&mut Known(token, &mut ways), &mut self.sink),
                Step::Invented(token) => self
                    .driver
                    .invent(&mut Known(token, &mut ways), &mut self.sink),
            };
            taken.expect("the edited tokens form a sentence");
            self.taken += 1;
        }
    }

    /// Brings the parser to the machine, which has taken a token that ends at `end`.
    pub fn resume(&mut self, lexer: &Snapshot, end: usize) {
        let mut source = ForMachine::new(&mut self.parser, 0, Callers::NONE);
        self.driver.tell_calls(&mut source);
        (self.follow, self.callers) = (source.follow, source.callers);
        let allowed = self
            .parser
            .grammar()
            .allowed_at(self.driver.place(), self.follow);
        self.parser.resume(lexer, end, allowed);
    }

    pub fn go_back_to(&mut self, stack: &Stack) {
        self.driver = Driver::at(self.parser.tables, stack);
    }
}
