//! The tokens for an engine, where a `#[contextual]` one exists only if the input can go on with it.
//!
//! Fused code has the parser's word for that. The general lexer has a probe that goes along with it, and
//! answers for all readings. In `List<List<Int>>` the lexer comes to text that looks like `">>"`, the
//! probe would refuse that, and so the token is `">"`.

use alloc::boxed::Box;

use super::fork::{Peek, Predicted, Scout};
use super::{Halt, Probe, Sink, Source};
use crate::grammar::Grammar;
use crate::lexer::{INVALID, Input, Lexeme, Lexer, Status};

pub(crate) struct InContext<'a> {
    lexer: Lexer<'a>,
    /// Only where there are contextual tokens.
    context: Option<Box<Context<'a>>>,
}

struct Context<'a> {
    probe: Probe<'a>,
    has_halted: bool,
}

impl<'a> InContext<'a> {
    #[inline]
    pub fn new(grammar: &'a Grammar<'a>, entry: usize, input: Input<'a>) -> Self {
        // Tokens that were read before have had their context.
        let has_context = grammar.has_contextual && matches!(input, Input::Text(_));
        let context = has_context.then(|| {
            Box::new(Context {
                probe: Probe::new(grammar, entry),
                has_halted: false,
            })
        });
        Self {
            lexer: Lexer::new(grammar, input),
            context,
        }
    }

    /// The next token, after passing on the skipped text.
    #[inline(always)]
    pub fn next_token(&mut self, mut skipped: impl FnMut(Lexeme)) -> Lexeme {
        match &mut self.context {
            None => self.lexer.next_token_after(skipped),
            Some(context) => context.next_token(&mut self.lexer, &mut skipped),
        }
    }
}

impl Context<'_> {
    #[inline(never)]
    fn next_token(&mut self, lexer: &mut Lexer<'_>, skipped: &mut dyn FnMut(Lexeme)) -> Lexeme {
        if self.has_halted {
            // No engine may get further than the probe that will explain the error.
            return Lexeme::new(INVALID, 0, 0);
        }
        let token = self.probe.next_token(lexer, skipped);
        self.has_halted = self.probe.feed(token.kind).is_err();
        token
    }
}

impl Source for InContext<'_> {
    #[inline(always)]
    fn next(&mut self, sink: &mut impl Sink) -> Result<Lexeme, Halt> {
        // The machine refuses a broken token by its kind. A status that is constant need not be copied.
        let token = self.next_token(|text| sink.trivia(text.with(Status::Sound)));
        Ok(token.with(Status::Sound))
    }
}

impl Peek for InContext<'_> {
    fn predict(&mut self, grammar: &Grammar<'_>, root: usize, token: Lexeme) -> Predicted {
        self.lexer.predict(grammar, root, token)
    }

    fn show(&mut self, token: Lexeme, scout: &mut Scout<'_>) {
        self.lexer.show(token, scout);
    }
}
