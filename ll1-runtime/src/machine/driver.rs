use alloc::{collections::VecDeque, vec::Vec};

use super::code::Cursor;
use super::{Op, Words};
use crate::grammar::Grammar;
use crate::lexer::{END, Kind, Lexeme, Lexemes, Status};

/// What a run of the machine builds. Tokens arrive in order, between the events of their nodes.
pub(crate) trait Sink {
    /// A recogniser's sink needs no tokens, and no return from a `LOOP`.
    const BUILDS: bool = true;

    fn token(&mut self, _token: Lexeme, _keep: bool) {}
    /// Skipped text. It arrives before the next token does, maybe ahead of held ones.
    fn trivia(&mut self, _text: Lexeme) {}
    /// Recovery skipped tokens after this many, which no node was put in for. It may arrive ahead of held ones.
    fn gap(&mut self, _position: usize, _is_stray: bool) {}
    fn mark(&mut self, _next_token_start: usize) {}
    fn unmark(&mut self, _depth: usize) {}
    fn close(&mut self, _rule: u16) {}
    fn act(&mut self, _action: u32, _on_span: bool) -> Result<(), Halt> {
        Ok(())
    }
    fn discard(&mut self, _stack: u16, _depth: usize) {}
    fn label(&mut self, _label: usize) {}
}

/// Where the machine gets its tokens.
pub(crate) trait Source {
    /// Skipped text before the token may go to the sink.
    fn next(&mut self, sink: &mut impl Sink) -> Result<Lexeme, Halt>;
}

impl Source for Lexeme {
    #[inline(always)]
    fn next(&mut self, _: &mut impl Sink) -> Result<Lexeme, Halt> {
        Ok(*self)
    }
}

impl Source for Lexemes<'_> {
    #[inline(always)]
    fn next(&mut self, sink: &mut impl Sink) -> Result<Lexeme, Halt> {
        // The machine refuses a broken token by its kind. A status that is constant need not be copied.
        Ok(self
            .next_token_after(|text| sink.trivia(text.with(Status::Sound)))
            .with(Status::Sound))
    }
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
        Self {
            grammar,
            code,
            ip: 1 + entry,
            room,
            frames: F::default(),
            held: VecDeque::new(),
        }
    }

    /// Runs until the token is taken. After an error the machine is of no further use.
    #[inline(always)]
    pub fn feed(&mut self, token: Lexeme, sink: &mut impl Sink) -> Result<(), Halt> {
        self.run(Pace::OneToken, &mut { token }, sink).map(drop)
    }

    /// Runs to the end of the input.
    #[inline(always)]
    pub fn finish(mut self, tokens: &mut impl Source, sink: &mut impl Sink) -> Result<(), Halt> {
        self.run(Pace::AllTokens, tokens, sink).map(drop)
    }

    /// Takes the shortest way to the end of the input as far as one token, which stands at `place`.
    pub fn invent(&mut self, place: Lexeme, sink: &mut impl Sink) -> Result<Kind, Halt> {
        self.run(Pace::Invent, &mut { place }, sink)
    }

    /// Instructions are tried in the order in which they tend to come, so that one round does several.
    /// That is cheaper than a jump through a table for each.
    #[inline(always)]
    fn run<S: Sink>(
        &mut self,
        pace: Pace,
        tokens: &mut impl Source,
        sink: &mut S,
    ) -> Result<Kind, Halt> {
        let grammar = self.grammar;
        let mut here = Cursor::new(self.code, self.ip);
        let mut room = self.room;
        let cells = grammar.cells;
        let invents = pace == Pace::Invent;
        loop {
            let token = tokens.next(sink)?;
            while !here.is_in(Op::TAKES) {
                if here.is_in(Op::REDUCES) {
                    reduce(&mut here, sink)?;
                }
                if here.op() == Op::RETURN {
                    let frame = self.frames.pop();
                    room += i64::from(frame % 2);
                    here.go_to(frame as usize / 2);
                }
                if here.is_in(Op::JUMPS) {
                    if here.op() != Op::GOTO && (S::BUILDS || here.op() != Op::LOOP) {
                        let nests = here.op() & (Op::NEST ^ Op::CALL);
                        room -= i64::from(nests);
                        if room < 0 && nests != 0 && !invents {
                            return Err(Halt::TooDeep);
                        }
                        self.frames
                            .push(2 * (here.at as u32 + 1) + u32::from(nests));
                    }
                    here.go_to(here.argument());
                }
                if here.op() | (Op::CHOOSE ^ Op::SHORTCUT) == Op::SHORTCUT {
                    let cell = cells.get_or_zero(here.argument() + usize::from(token.kind));
                    if cell as Kind == !token.kind
                        && (room > 0 || here.op() == Op::CHOOSE)
                        && !invents
                    {
                        here.go_to(
                            here.at
                                .wrapping_add_signed((cell.cast_signed() >> 16) as isize),
                        );
                        if here.is_in(Op::TAKES) {
                            break;
                        }
                    } else {
                        here.go_to(here.operand(invents.into()));
                    }
                }
                if here.op() == Op::MARK {
                    sink.mark(self.held.front().map_or(token.start, |held| held.start));
                    here.advance();
                }
                if here.is_in(Op::IS_RARE) {
                    self.do_rare(&mut here, sink)?;
                }
            }

            let kind = here.argument() as Kind;
            if !(invents || token.kind == kind || grammar.serves_as(token.kind, kind)) {
                return Err(Halt::Syntax);
            }
            if here.op() != Op::HOLD {
                sink.token(Lexeme { kind, ..token }, here.op() == Op::KEEP);
            } else if S::BUILDS {
                self.held.push_back(Lexeme { kind, ..token });
            }
            if pace != Pace::AllTokens || kind == END {
                (self.ip, self.room) = (here.at + 1, room);
                return Ok(kind);
            }
            here.advance();
        }
    }

    #[inline(always)]
    fn do_rare(&mut self, here: &mut Cursor<'_>, sink: &mut impl Sink) -> Result<(), Halt> {
        match here.op() {
            Op::LABEL => sink.label(here.argument()),
            Op::RELEASE => {
                if let Some(held) = self.held.pop_front() {
                    sink.token(held, here.argument() == 1);
                }
            }
            Op::DISCARD => {
                sink.discard(here.argument() as u16, here.operand(0));
                here.advance();
            }
            _ => return Err(Halt::Syntax),
        }
        here.advance();
        Ok(())
    }
}

#[inline(always)]
fn reduce(here: &mut Cursor<'_>, sink: &mut impl Sink) -> Result<(), Halt> {
    while matches!(here.op(), Op::ACT | Op::ACT_ON_SPAN) {
        sink.act(here.argument() as u32, here.op() == Op::ACT_ON_SPAN)?;
        here.advance();
    }
    if here.op() == Op::CLOSE {
        sink.close(here.argument() as u16);
        here.advance();
    }
    if here.op() == Op::UNMARK {
        sink.unmark(here.argument());
        here.advance();
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Pace {
    OneToken,
    AllTokens,
    Invent,
}
