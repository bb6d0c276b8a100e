use alloc::{collections::VecDeque, vec::Vec};

use super::{Op, Words};
use crate::grammar::Grammar;
use crate::lexer::{END, Kind, Lexeme, Status, UNKNOWN};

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
        self.run(Pace::OneToken, |_| token, sink).map(drop)
    }

    /// Runs to the end of the input. `next` may pass skipped text to the sink.
    #[inline(always)]
    pub fn finish<S: Sink>(mut self, next: impl FnMut(&mut S) -> Lexeme, sink: &mut S) -> Result<(), Halt> {
        self.run(Pace::AllTokens, next, sink).map(drop)
    }

    /// Takes the shortest way to the end of the input as far as one token, which stands at `place`.
    pub fn invent(&mut self, place: Lexeme, sink: &mut impl Sink) -> Result<Kind, Halt> {
        self.run(Pace::Invent, |_| Lexeme { kind: UNKNOWN, ..place }, sink)
    }

    /// The common instructions are tried in the order in which they tend to come. Branches that each have
    /// their own place in the code are cheaper than one jump through a table for each instruction.
    #[inline(always)]
    fn run<S: Sink>(&mut self, pace: Pace, mut next: impl FnMut(&mut S) -> Lexeme, sink: &mut S) -> Result<Kind, Halt> {
        let Self { grammar, code, mut ip, mut room, .. } = *self;
        let (cells, invents) = (grammar.cells, pace == Pace::Invent);
        loop {
            let token = next(sink);
            let mut word = Word(code.get(ip));
            while !word.takes_token() {
                if word.op() == Op::ACT {
                    sink.act(word.argument() as u32, false)?;
                    ip += 1;
                    word = Word(code.get(ip));
                }
                if word.op() == Op::RETURN {
                    let frame = self.frames.pop();
                    room += i64::from(frame % 2);
                    ip = frame as usize / 2;
                    word = Word(code.get(ip));
                }
                if word.jumps() {
                    let nests = word.op() == Op::NEST;
                    if word.op() != Op::GOTO && (S::BUILDS || word.op() != Op::LOOP) {
                        room -= i64::from(nests);
                        if room < 0 && nests && !invents {
                            return Err(Halt::TooDeep);
                        }
                        self.frames.push(2 * (ip as u32 + 1) + u32::from(nests));
                    }
                    ip = word.argument();
                    word = Word(code.get(ip));
                }
                if word.op() == Op::CHOOSE {
                    let cell = cells.get_or_zero(word.argument() + usize::from(token.kind));
                    let branch = if cell >> 16 == u32::from(token.kind) { cell & 0xFFFF } else { 0 };
                    ip = code.get(if invents { ip + 1 } else { ip + 2 + branch as usize }) as usize;
                    word = Word(code.get(ip));
                } else if word.is_rare() {
                    ip += 1;
                    let argument = word.argument();
                    match word.op() {
                        Op::RELEASE => {
                            if let Some(held) = self.held.pop_front() {
                                sink.token(held, argument == 1);
                            }
                        }
                        Op::MARK => sink.mark(self.held.front().map_or(token.start, |held| held.start)),
                        Op::UNMARK => sink.unmark(argument),
                        Op::CLOSE => sink.close(argument as u16),
                        Op::ACT_ON_SPAN => sink.act(argument as u32, true)?,
                        Op::DISCARD => {
                            sink.discard(argument as u16, code.get(ip) as usize);
                            ip += 1;
                        }
                        Op::LABEL => sink.label(argument),
                        _ => return Err(Halt::Syntax),
                    }
                    word = Word(code.get(ip));
                }
            }

            let kind = word.argument() as Kind;
            let fits = invents || token.kind == kind || grammar.serves_as(token.kind, kind);
            if !fits || matches!(token.status, Status::Malformed(_)) {
                return Err(Halt::Syntax);
            }
            if word.op() != Op::HOLD {
                sink.token(Lexeme { kind, ..token }, word.op() == Op::KEEP);
            } else if S::BUILDS {
                self.held.push_back(Lexeme { kind, ..token });
            }
            ip += 1;
            if pace != Pace::AllTokens || kind == END {
                (self.ip, self.room) = (ip, room);
                return Ok(kind);
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pace {
    OneToken,
    AllTokens,
    Invent,
}

#[derive(Clone, Copy)]
struct Word(u32);

impl Word {
    #[inline(always)]
    fn op(self) -> u8 {
        self.0 as u8
    }
    #[inline(always)]
    fn argument(self) -> usize {
        (self.0 >> 8) as usize
    }
    #[inline(always)]
    fn takes_token(self) -> bool {
        self.0 & 0x80 != 0
    }
    #[inline(always)]
    fn jumps(self) -> bool {
        self.0 & 0x40 != 0
    }
    #[inline(always)]
    fn is_rare(self) -> bool {
        self.op() < 16
    }
}
