//! Asks the machine what would happen, with no action run and nothing built.
//!
//! After `(a` in the example of the module above, a probe is at place 14 with the stack 3, 8. To learn
//! what may come next, it feeds each kind of token to a copy of itself. Only `)` is taken. The answer
//! is exact because the stack is the true one: FOLLOW(item) would also allow the end of the input.
//!
//! At a fork a probe takes all ways, and is several readings until one is left. So it takes a token if
//! any reading does.

use alloc::{boxed::Box, collections::BTreeSet, vec::Vec};

use super::code::Cursor;
use super::driver::{Driver, Frame, Frames};
use super::overlay::Overlay;
use super::readings::Readings;
use super::{Halt, Op, Sink, Way};
use crate::grammar::Grammar;
use crate::lexer::{BLANK, END, Kind, Lexeme, Lexer};
use crate::question::{ANY_ANSWER, Gap};

pub(super) type Recogniser<'g> = Driver<'g, Overlay<'g, Frame>>;

/// A recogniser that has taken some tokens. Errors and recovery know the machine only through this.
///
/// A clone costs the depth of the input. For many copies, [`Probe::share`] once and clone that.
pub struct Probe<'g> {
    /// The one reading. While there are several, it stays at the fork where they parted.
    machine: Recogniser<'g>,
    /// Made at the first fork.
    readings: Option<Box<Readings<'g>>>,
    /// See [`Probe::with_histories`].
    keeps_histories: bool,
}

/// What a probe does at a fork. It is called through pointers so that a parser without forks does not link it.
#[derive(Clone, Copy)]
pub struct Forks {
    feed: Feed,
    /// Takes a token, and tells the outermost labelled rule that it starts after the fork.
    label: fn(&mut Probe<'_>, Lexeme) -> Result<Option<usize>, Halt>,
    share: for<'a> fn(&'a Readings<'_>) -> Box<Readings<'a>>,
    copy: for<'g> fn(&mut Probe<'g>, &Probe<'g>),
}

type Feed = fn(&mut Probe<'_>, Lexeme, Option<&mut Vec<Way>>) -> Result<(), Halt>;

impl Forks {
    pub const NONE: Self = Self {
        feed: |_, _, _| unreachable!("the grammar has no fork"),
        label: |_, _| unreachable!("the grammar has no fork"),
        share: |_| unreachable!("the grammar has no fork"),
        copy: |_, _| unreachable!("the grammar has no fork"),
    };

    pub const FOLLOWED: Self = Self {
        feed: |probe, token, ways| {
            if probe.advance_readings(token, ways.is_some())?.is_one_left() {
                probe.close_readings(ways);
            }
            Ok(())
        },
        label: |probe, token| Ok(probe.advance_readings(token, false)?.label()),
        share: |readings| Box::new(readings.share()),
        copy: |probe, other| probe.copy_readings(other),
    };
}

/// A token that may come next.
pub(crate) struct Expected {
    pub kind: Kind,
    /// The outermost labelled rule that it would start.
    pub label: Option<usize>,
}

impl<'g> Probe<'g> {
    /// A probe before the first token of an entry point.
    pub fn new(grammar: &'g Grammar<'g>, entry: usize) -> Self {
        let driver = Driver::new(grammar, 1 + entry);
        Self {
            machine: driver.with_frames(Overlay::default()),
            readings: None,
            keeps_histories: false,
        }
    }

    pub(crate) fn with_flags(mut self, flags: u64) -> Self {
        self.machine.flags = flags;
        self
    }

    /// Histories have a say in the order of the readings, and so in which of them goes on when a token is invented.
    /// This probe and its copies keep them, and so choose as one that is asked for its ways.
    pub(crate) fn with_histories(mut self) -> Self {
        self.keeps_histories = true;
        self
    }

    /// Starts anew at a place, with these frames, the innermost last.
    pub(crate) fn move_to(&mut self, place: usize, depth_left: i64, frames: Vec<Frame>) {
        self.machine.ip = place;
        self.machine.depth_left = depth_left;
        *self.machine.frames.unshared() = frames;
        if let Some(readings) = &mut self.readings {
            readings.clear();
        }
    }

    /// A copy that borrows this probe's stack, so that its own clones cost only what has changed
    /// since.
    pub fn share(&self) -> Probe<'_> {
        Probe {
            machine: self.machine.with_frames(self.machine.frames.share()),
            readings: self
                .readings
                .as_deref()
                .map(self.machine.grammar.forks.share),
            keeps_histories: self.keeps_histories,
        }
    }

    /// Takes a token. The input can end here if `END` is taken. After an error the probe is of no
    /// further use, except to `clone_from` into.
    pub fn feed(&mut self, token: Lexeme) -> Result<(), Halt> {
        self.feed_with(token, None)
    }

    /// The same for a token that is not in the input. Nothing is skipped before it, and it leads into no mistake.
    pub fn suppose(&mut self, kind: Kind) -> Result<(), Halt> {
        self.feed(Lexeme::supposed(kind, 0))
    }

    /// Takes the next token of the shortest way to the end of the input. The last is `END`. Of several
    /// readings, only one goes on.
    pub fn invent(&mut self) -> Result<Kind, Halt> {
        self.invent_with(None)
    }

    /// [`Self::feed`]. The way of each fork goes to `ways`, as soon as it and all before it are settled.
    #[inline(never)]
    pub(crate) fn feed_with(
        &mut self,
        token: Lexeme,
        ways: Option<&mut Vec<Way>>,
    ) -> Result<(), Halt> {
        if let Some(readings) = &mut self.readings {
            readings.allow_more_work();
        }
        if !self.is_forked() {
            match self.machine.feed(token, &mut Nothing) {
                Err(Halt::Fork) => {}
                taken => return taken,
            }
        }
        (self.machine.grammar.forks.feed)(self, token, ways)
    }

    /// [`Self::invent`], with `ways` as above.
    pub(crate) fn invent_with(&mut self, mut ways: Option<&mut Vec<Way>>) -> Result<Kind, Halt> {
        self.close_readings(ways.as_deref_mut());
        loop {
            match self
                .machine
                .invent(&mut Lexeme::new(END, 0, 0), &mut Nothing)
            {
                Err(Halt::Fork) => self.take_way(self.fork().shortest_way(), ways.as_deref_mut()),
                invented => return invented,
            }
        }
    }

    /// Whether the input can go on with a token. A limit is no reason to read the text as something else.
    /// Nor is the answer to a question, since the text before the token may not be known yet.
    pub fn allows(&self, token: Kind) -> bool {
        let mut trial = self.share();
        trial.machine.depth_left = i64::MAX / 2;
        trial.feed(Lexeme::supposed(token, ANY_ANSWER)) != Err(Halt::Syntax)
    }

    /// The same for all contextual tokens at once, as a set of their bits.
    pub(crate) fn allowed(&self) -> u64 {
        let tokens = (0..).zip(self.machine.grammar.tokens);
        let allowed = tokens.filter(|(kind, token)| token.contextual != 0 && self.allows(*kind));
        allowed.map(|(_, token)| token.contextual).sum()
    }

    /// Lexes the token that is to be fed next. The text before it goes to `skipped`.
    #[inline]
    pub(crate) fn next_token(&self, lexer: &mut Lexer<'_>, skipped: impl FnMut(Lexeme)) -> Lexeme {
        lexer.next_token_in(&mut |kind| self.allows(kind), skipped)
    }

    /// All that may come next after a gap, in the order in which messages list it.
    pub(crate) fn expected(&self, gap: Gap) -> Vec<Expected> {
        let mut trial = self.clone();
        let mut expected = Vec::new();
        let (grammar, last) = (self.machine.grammar, self.last_token());
        let kinds = (BLANK + 1..grammar.tokens.len() as Kind).chain([END]);
        for kind in kinds.filter(|&kind| grammar.may_come_after(kind, last)) {
            trial.clone_from(self);
            // What may come next does not depend on how deep the input is.
            trial.machine.depth_left = i64::MAX / 2;
            if let Ok(label) = trial.label_of(Lexeme::supposed(kind, gap)) {
                expected.push(Expected { kind, label });
            }
        }
        expected
    }

    /// The kind that the last token was taken as, or `END` before the first.
    fn last_token(&self) -> Kind {
        let reading = self.readings.as_ref().and_then(|all| all.first_place());
        let place = reading.unwrap_or(self.machine.ip);
        let before = Cursor::new(self.machine.grammar.code, place - 1);
        match before.is_in(Op::TAKES) {
            true => before.argument() as Kind,
            false => END,
        }
    }

    /// The rules that can start with one of these tokens next, or be empty before it.
    pub(crate) fn rules_starting(&self, tokens: &[Kind], gap: Gap) -> BTreeSet<u16> {
        let mut sets = BTreeSet::new();
        for &token in tokens {
            // A fresh copy, since only a grammar with forks can copy into a probe that has readings.
            let mut trial = self.clone();
            trial.machine.depth_left = i64::MAX / 2;
            // Readings follow every way, be there a fork or not.
            if let Ok(readings) = trial.advance_readings(Lexeme::supposed(token, gap), false) {
                sets.extend(readings.starts().iter().filter(|&&set| set != 0));
            }
        }
        let starts = self.machine.grammar.starts;
        let rules =
            |set: usize| (1..=starts.get(set)).map(move |at| starts.get(set + usize::from(at)));
        sets.into_iter().flat_map(rules).collect()
    }

    /// Takes a token, and tells the outermost labelled rule that it starts.
    fn label_of(&mut self, token: Lexeme) -> Result<Option<usize>, Halt> {
        let mut labels = Labels {
            grammar: self.machine.grammar,
            token: token.kind,
            outermost: None,
        };
        if !self.is_forked() {
            match self.machine.feed(token, &mut labels) {
                Err(Halt::Fork) => {}
                taken => return taken.map(|()| labels.outermost),
            }
        }
        let label = (self.machine.grammar.forks.label)(self, token)?;
        Ok(labels.outermost.or(label))
    }

    /// Whether there is one reading, in which the last token is not held back.
    pub(crate) fn is_settled(&self) -> bool {
        let taken_by = Cursor::new(self.machine.grammar.code, self.machine.ip - 1);
        !self.is_forked() && taken_by.op() != Op::HOLD
    }

    /// Lets the readings do all the work again that their limit allows at once.
    pub(crate) fn forget_work(&mut self) {
        self.readings
            .iter_mut()
            .for_each(|readings| readings.forget_work());
    }

    pub(crate) fn is_forked(&self) -> bool {
        self.readings.as_ref().is_some_and(|all| all.are_open())
    }

    /// The fork that the machine has halted at.
    fn fork(&self) -> Cursor<'g> {
        Cursor::new(self.machine.grammar.code, self.machine.ip)
    }

    fn take_way(&mut self, way: Way, ways: Option<&mut Vec<Way>>) {
        self.machine.ip = self.fork().start_of_way(way);
        if let Some(ways) = ways {
            ways.push(way);
        }
    }

    fn advance_readings(&mut self, token: Lexeme, notes_ways: bool) -> Result<&Readings<'g>, Halt> {
        let readings = self.readings.get_or_insert_default();
        if !readings.are_open() {
            readings.open(&self.machine);
        }
        readings.note_ways(notes_ways || self.keeps_histories);
        readings.take(&self.machine, token)?;
        Ok(readings)
    }

    fn copy_readings(&mut self, other: &Self) {
        let none = Readings::default();
        let others = other.readings.as_deref().unwrap_or(&none);
        self.readings.get_or_insert_default().copy_from(others);
    }

    fn close_readings(&mut self, ways: Option<&mut Vec<Way>>) {
        if let Some(readings) = self.readings.as_mut().filter(|all| all.are_open()) {
            readings.close(&mut self.machine, ways);
        }
    }
}

impl Clone for Probe<'_> {
    fn clone(&self) -> Self {
        let mut copy = Self {
            machine: self.machine.with_frames(Overlay::default()),
            readings: None,
            keeps_histories: false,
        };
        copy.clone_from(self);
        copy
    }

    /// For probes of one grammar. It seldom allocates.
    fn clone_from(&mut self, other: &Self) {
        debug_assert!(core::ptr::eq(self.machine.grammar, other.machine.grammar));
        self.keeps_histories = other.keeps_histories;
        self.machine.ip = other.machine.ip;
        self.machine.depth_left = other.machine.depth_left;
        self.machine.frames.clone_from(&other.machine.frames);
        if self.readings.is_some() || other.readings.is_some() {
            (self.machine.grammar.forks.copy)(self, other);
        }
    }
}

/// Two probes that share one stack are equal if they are the same readings, and so take the same tokens.
impl PartialEq for Probe<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.machine.ip == other.machine.ip
            && self.machine.frames == other.machine.frames
            && (!self.is_forked() && !other.is_forked() || self.readings == other.readings)
    }
}

impl Frames for Overlay<'_, Frame> {
    fn push(&mut self, frame: Frame) {
        Overlay::push(self, frame);
    }

    fn pop(&mut self) -> Option<Frame> {
        Overlay::pop(self)
    }
}

/// The sink of a recogniser.
pub(crate) struct Nothing;

impl Sink for Nothing {
    const BUILDS: bool = false;
}

/// Finds the first labelled rule that is entered on the way to a token, and can start with it. One
/// that cannot is only being passed as empty.
struct Labels<'g> {
    grammar: &'g Grammar<'g>,
    token: Kind,
    outermost: Option<usize>,
}

impl Sink for Labels<'_> {
    const BUILDS: bool = false;

    fn label(&mut self, label: usize) {
        if self.outermost.is_none() && self.grammar.label_has(label, self.token) {
            self.outermost = Some(label);
        }
    }
}
