use alloc::{collections::VecDeque, vec::Vec};

use super::{Op, Words};
use crate::grammar::Grammar;
use crate::lexer::{Kind, Lexeme, Status, UNKNOWN};

/// What a run of the machine builds. Tokens arrive in order, between the events of their nodes.
pub(crate) trait Sink {
    /// A recogniser's sink needs no tokens, and no return from a `LOOP`.
    const BUILDS: bool = true;

    fn token(&mut self, _token: Lexeme, _keep: bool) {}
    /// Skipped text. It arrives before the next token does, maybe ahead of held ones.
    fn trivia(&mut self, _text: Lexeme) {}
    fn mark(&mut self, _next_token_start: usize) {}
    fn unmark(&mut self, _depth: usize) {}
    fn close(&mut self, _rule: u16) {}
    fn act(&mut self, _action: u32, _on_span: bool) -> Result<(), Halt> {
        Ok(())
    }
    fn discard(&mut self, _stack: u16, _depth: usize) {}
    fn label(&mut self, _label: usize) {}
}

/// Why the machine did not take a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Syntax,
    TooDeep,
    Action,
}

/// A stack of return addresses, each doubled, plus 1 if its call counts towards the depth.
pub(crate) trait Frames {
    fn push(&mut self, frame: u32);
    fn pop(&mut self) -> u32;
}

impl Frames for Vec<u32> {
    #[inline(always)]
    fn push(&mut self, frame: u32) {
        Vec::push(self, frame);
    }

    #[inline(always)]
    fn pop(&mut self) -> u32 {
        Vec::pop(self).unwrap_or(0)
    }
}

/// The machine between two tokens. It never recurses.
pub(crate) struct Driver<'g, F = Vec<u32>> {
    pub(super) grammar: &'g Grammar<'g>,
    pub(super) code: Words<'g>,
    pub(super) ip: usize,
    /// How many more calls may nest.
    pub(super) room: i64,
    pub(super) frames: F,
    pub(super) held: VecDeque<Lexeme>,
}

impl<'g, F: Frames + Default> Driver<'g, F> {
    #[inline]
    pub fn new(grammar: &'g Grammar<'g>, code: Words<'g>, entry: usize) -> Self {
        let room = grammar.max_depth.into();
        Self { grammar, code, ip: 1 + entry, room, frames: F::default(), held: VecDeque::new() }
    }

    /// Runs until the token is taken. After an error the machine is of no further use.
    #[inline(always)]
    pub fn feed(&mut self, token: Lexeme, sink: &mut impl Sink) -> Result<(), Halt> {
        self.run::<false, _>(token, sink).map(drop)
    }

    /// Takes the shortest way to the end of the input as far as one token, which stands at `place`.
    pub fn invent(&mut self, place: Lexeme, sink: &mut impl Sink) -> Result<Kind, Halt> {
        self.run::<true, _>(Lexeme { kind: UNKNOWN, ..place }, sink)
    }

    #[inline(always)]
    fn run<const INVENT: bool, S: Sink>(&mut self, token: Lexeme, sink: &mut S) -> Result<Kind, Halt> {
        let (code, mut ip) = (self.code, self.ip);
        loop {
            let word = code.get(ip);
            let (op, argument) = (word as u8, (word >> 8) as usize);
            ip += 1;
            match op {
                Op::TOKEN | Op::KEEP | Op::HOLD => {
                    let kind = argument as Kind;
                    let fits = INVENT || token.kind == kind || self.grammar.serves_as(token.kind, kind);
                    if !fits || matches!(token.status, Status::Malformed(_)) {
                        return Err(Halt::Syntax);
                    }
                    if op != Op::HOLD {
                        sink.token(Lexeme { kind, ..token }, op == Op::KEEP);
                    } else if S::BUILDS {
                        self.held.push_back(Lexeme { kind, ..token });
                    }
                    self.ip = ip;
                    return Ok(kind);
                }
                Op::RELEASE => {
                    if let Some(held) = self.held.pop_front() {
                        sink.token(held, argument == 1);
                    }
                }
                Op::CHOOSE if INVENT => ip = code.get(ip) as usize,
                Op::CHOOSE => {
                    let cell = self.grammar.cells.get_or_zero(argument + usize::from(token.kind));
                    let branch = if cell >> 16 == u32::from(token.kind) { cell & 0xFFFF } else { 0 };
                    ip = code.get(ip + 1 + branch as usize) as usize;
                }
                Op::LOOP if !S::BUILDS => ip = argument,
                Op::CALL | Op::LOOP => self.frames.push(2 * core::mem::replace(&mut ip, argument) as u32),
                Op::NEST => {
                    if self.room <= 0 && !INVENT {
                        return Err(Halt::TooDeep);
                    }
                    self.room -= 1;
                    self.frames.push(2 * core::mem::replace(&mut ip, argument) as u32 + 1);
                }
                Op::GOTO => ip = argument,
                Op::RETURN => {
                    let frame = self.frames.pop();
                    self.room += i64::from(frame % 2);
                    ip = frame as usize / 2;
                }
                Op::MARK => sink.mark(self.held.front().map_or(token.start, |held| held.start)),
                Op::UNMARK => sink.unmark(argument),
                Op::CLOSE => sink.close(argument as u16),
                Op::ACT | Op::ACT_ON_SPAN => sink.act(argument as u32, op == Op::ACT_ON_SPAN)?,
                Op::DISCARD => {
                    sink.discard(argument as u16, code.get(ip) as usize);
                    ip += 1;
                }
                Op::LABEL => sink.label(argument),
                _ => return Err(Halt::Syntax),
            }
        }
    }
}
