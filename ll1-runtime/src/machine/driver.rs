//! Runs a program. The module above has an example.

use alloc::{collections::VecDeque, vec, vec::Vec};

use super::code::Cursor;
use super::{Op, Sink, Source, Words};
use crate::grammar::Grammar;
use crate::lexer::{END, Kind, Lexeme};
use crate::parser::Depth;
use crate::question::{Gap, READ, answer};

/// The machine between two tokens. It never recurses.
pub(crate) struct Driver<'g, F = Vec<Frame>> {
    pub(super) grammar: &'g Grammar<'g>,
    /// Those of the grammar, unless a probe has to outlive the copy that has the caller's.
    pub(super) flags: u64,
    /// The place of the next instruction.
    pub(super) ip: usize,
    /// How many more calls may nest. Only [`Driver::invent`] takes it below zero.
    pub(super) depth_left: i64,
    pub(super) frames: F,
    /// The tokens that are taken, but wait until it is known which actions come before them.
    pub(super) held: VecDeque<Lexeme>,
}

/// Why the machine did not take a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It is at a call that its source does for it, and can go on from there.
    Call,
    /// The input cannot go on with it.
    Syntax,
    /// It would nest past `max_depth`.
    TooDeep,
    /// Following all its readings would take too much work.
    TooAmbiguous,
    /// An action before it failed.
    Action,
    /// It is at a fork that nobody has settled, or at a question with no one answer, and can go on from there. Only a probe hears this.
    Fork,
}

/// A call that has not returned: the place after it, and in the low bits what kind of call it is.
/// The default one returns to the `FAIL` at place 0.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Frame(pub(super) u32);

impl Frame {
    const NESTS: u32 = 1;
    pub(super) const LOOPS: u32 = 2;
    /// Stands for the caller of a call that was handed over. It too returns to place 0.
    const BAILOUT: Self = Self(Self::LOOPS);

    #[inline(always)]
    pub fn new(place: usize, nests: bool) -> Self {
        Self(4 * place as u32 + u32::from(nests))
    }

    #[inline(always)]
    pub(super) fn place(self) -> usize {
        (self.0 / 4) as usize
    }

    #[inline(always)]
    pub(super) fn nests(self) -> bool {
        self.0 & Self::NESTS != 0
    }
}

/// The machine's stack.
pub(crate) trait Frames {
    fn push(&mut self, frame: Frame);
    fn pop(&mut self) -> Option<Frame>;
}

impl Frames for Vec<Frame> {
    #[inline(always)]
    fn push(&mut self, frame: Frame) {
        Vec::push(self, frame);
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Frame> {
        Vec::pop(self)
    }
}

/// How far a run goes, and what guides its choices.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    OneToken,
    AllTokens,
    /// One token, of whatever kind the shortest branches lead to.
    Invent,
}

/// What a run reads and changes at each step. It is a local, so that it can stay in registers.
struct Run<'g> {
    here: Cursor<'g>,
    depth_left: i64,
    cells: Words<'g>,
    invents: bool,
}

impl<'g> Driver<'g> {
    /// The machine before the first token of the entry point at this place.
    #[inline]
    pub fn new(grammar: &'g Grammar<'g>, place: usize) -> Self {
        Self {
            grammar,
            flags: grammar.flags,
            ip: place,
            depth_left: grammar.max_depth.into(),
            frames: Vec::new(),
            held: VecDeque::new(),
        }
    }

    /// The machine just after a call of `place`.
    pub fn in_call(
        grammar: &'g Grammar<'g>,
        place: usize,
        depth: Depth,
        held: VecDeque<Lexeme>,
    ) -> Self {
        Self {
            grammar,
            flags: grammar.flags,
            ip: place,
            depth_left: depth.0.into(),
            frames: vec![Frame::BAILOUT],
            held,
        }
    }

    /// Runs to the end of the input, or if it `may_stop` to that of the entry point's rule.
    #[inline(always)]
    pub fn finish(
        mut self,
        tokens: &mut impl Source,
        sink: &mut impl Sink,
        may_stop: bool,
    ) -> Result<(), Halt> {
        match self.run(Pace::AllTokens, tokens, sink) {
            Err(Halt::Syntax) if may_stop && self.frames.is_empty() => Ok(()),
            result => result.map(drop),
        }
    }

    /// Runs until that call returns. The last token that was read is not taken.
    pub fn finish_call(
        mut self,
        tokens: &mut dyn Source,
        sink: &mut impl Sink,
    ) -> Result<(), Halt> {
        // The call returns to `FAIL`, which spares every other return a test. Only then is no frame left.
        match self.run(Pace::AllTokens, tokens, sink) {
            Err(Halt::Syntax) if self.frames.is_empty() => Ok(()),
            Err(halt) => Err(halt),
            Ok(_) => unreachable!("only an entry point takes the end of the input"),
        }
    }
}

impl<'g, F: Frames> Driver<'g, F> {
    /// Runs until the token is taken. After an error the machine is of no further use.
    #[inline(always)]
    pub fn feed(&mut self, token: Lexeme, sink: &mut impl Sink) -> Result<(), Halt> {
        self.run(Pace::OneToken, &mut { token }, sink).map(drop)
    }

    /// Runs until the source's token is taken.
    #[inline(always)]
    pub fn step(&mut self, tokens: &mut impl Source, sink: &mut impl Sink) -> Result<Kind, Halt> {
        self.run(Pace::OneToken, tokens, sink)
    }

    /// Takes the shortest way to the end of the input as far as one token, which stands where the source's does.
    pub fn invent(&mut self, place: &mut impl Source, sink: &mut impl Sink) -> Result<Kind, Halt> {
        self.run(Pace::Invent, place, sink)
    }

    /// A machine in the same place with another stack, and with no tokens held.
    pub(super) fn with_frames<Other>(&self, frames: Other) -> Driver<'g, Other> {
        Driver {
            grammar: self.grammar,
            flags: self.flags,
            ip: self.ip,
            depth_left: self.depth_left,
            frames,
            held: VecDeque::new(),
        }
    }

    /// Returns the kind that the last token was taken as.
    #[inline(always)]
    fn run<S: Sink>(
        &mut self,
        pace: Pace,
        tokens: &mut (impl Source + ?Sized),
        sink: &mut S,
    ) -> Result<Kind, Halt> {
        let mut run = Run {
            here: Cursor::new(self.grammar.code, self.ip),
            depth_left: self.depth_left,
            cells: self.grammar.cells,
            invents: pace == Pace::Invent,
        };
        loop {
            if tokens.is_deferred() {
                self.run_without_token(&mut run, tokens, sink)?;
            }
            let token = tokens.peek();
            if S::IS_LOSSLESS {
                tokens.pass_trivia(&mut |text| sink.trivia(text));
            }
            self.run_up_to(token, &mut run, tokens, sink)?;
            let kind = self.take(token, &run, tokens, sink)?;
            if pace != Pace::AllTokens || kind == END {
                self.ip = run.here.at + 1;
                self.depth_left = run.depth_left;
                return Ok(kind);
            }
            run.here.advance();
        }
    }

    /// Runs up to the next instruction that takes a token.
    ///
    /// Instructions are tried in the order in which they tend to come: a rule's actions, its return,
    /// the next call, the callee's choice. One round thus does several, which is cheaper than a jump
    /// through a table for each. Any order would be right.
    #[inline(always)]
    fn run_up_to<S: Sink>(
        &mut self,
        token: Lexeme,
        run: &mut Run<'_>,
        tokens: &mut (impl Source + ?Sized),
        sink: &mut S,
    ) -> Result<(), Halt> {
        while !run.here.is_in(Op::TAKES) {
            if run.here.is_in(Op::REDUCES) {
                reduce(&mut run.here, sink)?;
            }
            if run.here.op() == Op::RETURN {
                self.go_back(run, tokens);
            }
            if run.here.is_in(Op::JUMPS) {
                self.jump::<S>(run, tokens)?;
            }
            if run.here.is_choice() {
                match run.branch_for(token.kind) {
                    Some(branch) => {
                        run.here.go_to(branch);
                        // Most branches start with the token that chose them.
                        if run.here.is_in(Op::TAKES) {
                            break;
                        }
                    }
                    None if run.invents => run.here.go_to(run.here.shortest_branch()),
                    None => run.here.go_to(run.here.default_branch()),
                }
            }
            if run.here.op() == Op::PUSH_START {
                // The sink has not seen the held tokens, so the node starts with them.
                sink.start_node(self.held.front().map_or(token.start, |held| held.start));
                run.here.advance();
            }
            if run.here.is_in(Op::IS_RARE) {
                match run.here.op() {
                    Op::FORK => self.fork(run, tokens)?,
                    Op::ASK => self.ask(run, token.gap, tokens.flags(self.flags))?,
                    _ => self.do_rare(&mut run.here, sink)?,
                }
            }
        }
        Ok(())
    }

    /// Runs up to the first instruction that needs to know the next token.
    #[inline(always)]
    fn run_without_token<S: Sink>(
        &mut self,
        run: &mut Run<'_>,
        tokens: &mut (impl Source + ?Sized),
        sink: &mut S,
    ) -> Result<(), Halt> {
        loop {
            match run.here.op() {
                Op::RETURN => self.go_back(run, tokens),
                Op::SHORTCUT => run.here.go_to(run.here.default_branch()),
                Op::ASK => self.ask(run, READ, tokens.flags(self.flags))?,
                Op::PUSH_START if !self.held.is_empty() => {
                    sink.start_node(self.held[0].start);
                    run.here.advance();
                }
                Op::PUSH_START | Op::FORK => return Ok(()),
                _ if run.here.is_in(Op::REDUCES) => reduce(&mut run.here, sink)?,
                _ if run.here.is_in(Op::JUMPS) => self.jump::<S>(run, tokens)?,
                _ if run.here.is_in(Op::IS_RARE) => self.do_rare(&mut run.here, sink)?,
                _ => return Ok(()),
            }
        }
    }

    /// `RETURN`.
    #[inline(always)]
    fn go_back(&mut self, run: &mut Run<'_>, tokens: &mut (impl Source + ?Sized)) {
        let frame = self.frames.pop().unwrap_or_default();
        run.depth_left += i64::from(frame.nests());
        run.here.go_to(frame.place());
        if frame.0 & Frame::LOOPS == 0 {
            tokens.leave();
        }
    }

    /// `CALL`, `NEST`, `LOOP` or `GOTO`.
    #[inline(always)]
    fn jump<S: Sink>(
        &mut self,
        run: &mut Run<'_>,
        tokens: &mut (impl Source + ?Sized),
    ) -> Result<(), Halt> {
        let op = run.here.op();
        if tokens.does_call(run.here.at) && self.held.is_empty() && run.depth_left > 0 {
            (self.ip, self.depth_left) = (run.here.at, run.depth_left);
            return Err(Halt::Call);
        }
        // Without a frame for each round of a loop, a probe's stack grows only with nesting, and two
        // probes that differ only in how often they went round are equal.
        if op != Op::GOTO && (S::BUILDS || op != Op::LOOP) {
            if op != Op::LOOP {
                tokens.enter(run.here.at + 1, run.depth());
            }
            // 1 for `NEST` and 0 for the others, with no branch.
            let nests = op & (Op::NEST ^ Op::CALL);
            run.depth_left -= i64::from(nests);
            // Recovery must be able to finish the open rules of an input that is already too deep.
            if run.depth_left < 0 && nests != 0 && !run.invents {
                return Err(Halt::TooDeep);
            }
            let Frame(frame) = Frame::new(run.here.at + 1, nests != 0);
            let loops = u32::from(op == Op::LOOP) * Frame::LOOPS;
            self.frames.push(Frame(frame | loops));
        }
        run.here.go_to(run.here.argument());
        Ok(())
    }

    #[inline(always)]
    fn fork(&mut self, run: &mut Run<'_>, tokens: &mut (impl Source + ?Sized)) -> Result<(), Halt> {
        self.ip = run.here.at;
        self.depth_left = run.depth_left;
        let way = tokens.way(run.here.at, run.here.prediction(), run.depth())?;
        run.here.go_to(run.here.start_of_way(way));
        Ok(())
    }

    #[inline(always)]
    fn ask(&mut self, run: &mut Run<'_>, gap: Gap, flags: u64) -> Result<(), Halt> {
        let shortest = run.here.shortest_answer().filter(|_| run.invents);
        let branch = match (shortest, answer(run.here.argument(), gap, flags)) {
            (Some(branch), _) => branch,
            (None, Some(answer)) => run.here.branch_if(answer),
            (None, None) => {
                (self.ip, self.depth_left) = (run.here.at, run.depth_left);
                return Err(Halt::Fork);
            }
        };
        run.here.go_to(branch);
        Ok(())
    }

    /// `TOKEN`, `KEEP` or `HOLD`. Returns the kind that it wants, which a soft keyword then has.
    #[inline(always)]
    fn take<S: Sink>(
        &mut self,
        token: Lexeme,
        run: &Run<'_>,
        tokens: &mut (impl Source + ?Sized),
        sink: &mut S,
    ) -> Result<Kind, Halt> {
        let kind = run.here.argument() as Kind;
        if !(run.invents || token.kind == kind || self.grammar.serves_as(token.kind, kind)) {
            return Err(Halt::Syntax);
        }
        tokens.take(token, run.here.at + 1)?;
        let token = Lexeme { kind, ..token };
        if run.here.op() != Op::HOLD {
            debug_assert!(self.held.is_empty(), "tokens reach the sink in order");
            sink.token(token, run.here.op() == Op::KEEP);
        } else if S::BUILDS {
            self.held.push_back(token);
        }
        Ok(kind)
    }

    #[inline(always)]
    fn do_rare<S: Sink>(&mut self, here: &mut Cursor<'_>, sink: &mut S) -> Result<(), Halt> {
        match here.op() {
            Op::LABEL => sink.label(here.argument()),
            Op::MAY_START => {}
            Op::CLOSE_MANY => sink.close_many(here.argument() as u16),
            Op::MISTAKE => sink.mistake(here.argument())?,
            Op::RELEASE => match self.held.pop_front() {
                Some(held) => sink.token(held, here.argument() == 1),
                None => debug_assert!(!S::BUILDS, "only a held token is released"),
            },
            Op::DISCARD => {
                sink.discard(here.argument() as u16, here.operand(0));
                here.advance();
            }
            op => {
                debug_assert_eq!(op, Op::FAIL, "an unknown instruction");
                return Err(Halt::Syntax);
            }
        }
        here.advance();
        Ok(())
    }
}

impl Run<'_> {
    #[inline(always)]
    fn depth(&self) -> Depth {
        Depth(self.depth_left as u32)
    }

    /// The branch of the choice here that the token selects, if any.
    #[inline(always)]
    fn branch_for(&self, token: Kind) -> Option<usize> {
        let branch = self.here.branch_for(token, self.cells)?;
        // A shortcut spares a call, but not its check of the depth: at the limit, the call is made.
        let is_allowed = self.depth_left > 0 || self.here.op() == Op::CHOOSE;
        (is_allowed && !self.invents).then_some(branch)
    }
}

/// The instructions that end an alternative: its actions, its node, and the end of its node start.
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
    if here.op() == Op::DROP_START {
        sink.drop_start(here.argument());
        here.advance();
    }
    Ok(())
}
