//! Asks the machine what would happen, with no action run and nothing built.
//!
//! After `(a` in the example of the module above, a probe is at place 14 with the stack 3, 8. To learn
//! what may come next, it feeds each kind of token to a copy of itself. Only `)` is taken. The answer
//! is exact because the stack is the true one: FOLLOW(item) would also allow the end of the input.

use alloc::vec::Vec;

use super::driver::{Driver, Frame, Frames};
use super::{Halt, Sink};
use crate::grammar::Grammar;
use crate::lexer::{BLANK, END, Kind, Lexeme};

/// A recogniser that has taken some tokens. Errors and recovery know the machine only through this.
///
/// A clone costs the depth of the input. For many copies, [`Probe::share`] once and clone that.
pub struct Probe<'g> {
    driver: Driver<'g, Overlay<'g>>,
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
        let driver = Driver::new(grammar, grammar.code, entry);
        Self {
            driver: driver.with_frames(Overlay::default()),
        }
    }

    /// A copy that borrows this probe's stack, so that its own clones cost only what has changed
    /// since. This probe must not be such a copy itself.
    pub fn share(&self) -> Probe<'_> {
        debug_assert!(self.driver.frames.base.is_empty());
        let frames = Overlay {
            base: &self.driver.frames.top,
            top: Vec::new(),
        };
        Probe {
            driver: self.driver.with_frames(frames),
        }
    }

    /// Takes a token. The input can end here if `END` is taken. After an error the probe is of no
    /// further use, except to `clone_from` into.
    #[inline(never)]
    pub fn feed(&mut self, token: Kind) -> Result<(), Halt> {
        self.driver.feed(Lexeme::new(token, 0, 0), &mut Nothing)
    }

    /// Takes the next token of the shortest way to the end of the input. The last is `END`.
    pub fn invent(&mut self) -> Result<Kind, Halt> {
        self.driver.invent(Lexeme::new(END, 0, 0), &mut Nothing)
    }

    /// All that may come next, in the order in which messages list it.
    pub(crate) fn expected(&self) -> Vec<Expected> {
        let grammar = self.driver.grammar;
        let mut trial = self.clone();
        let try_next = |kind| {
            trial.clone_from(self);
            // What may come next does not depend on how deep the input is.
            trial.driver.depth_left = i64::MAX / 2;
            let mut labels = Labels {
                grammar,
                token: kind,
                outermost: None,
            };
            let token = Lexeme::new(kind, 0, 0);
            trial.driver.feed(token, &mut labels).ok()?;
            let label = labels.outermost;
            Some(Expected { kind, label })
        };
        let kinds = (BLANK + 1..grammar.tokens.len() as Kind).chain([END]);
        kinds.filter_map(try_next).collect()
    }
}

impl Clone for Probe<'_> {
    fn clone(&self) -> Self {
        Self {
            driver: self.driver.with_frames(self.driver.frames.clone()),
        }
    }

    /// For probes of one grammar. It seldom allocates.
    fn clone_from(&mut self, other: &Self) {
        let this = &mut self.driver;
        let other = &other.driver;
        debug_assert!(core::ptr::eq(this.grammar, other.grammar));
        this.ip = other.ip;
        this.depth_left = other.depth_left;
        this.frames.base = other.frames.base;
        this.frames.top.clone_from(&other.frames.top);
    }
}

/// Two probes that share one stack are equal if they are the same reading, and so take the same tokens.
impl PartialEq for Probe<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.driver.ip == other.driver.ip && self.driver.frames == other.driver.frames
    }
}

/// A stack on top of a borrowed one. Popping past `top` shortens `base`.
#[derive(Clone, Default)]
struct Overlay<'base> {
    base: &'base [Frame],
    top: Vec<Frame>,
}

impl Frames for Overlay<'_> {
    fn push(&mut self, frame: Frame) {
        self.top.push(frame);
    }

    fn pop(&mut self) -> Option<Frame> {
        self.top
            .pop()
            .or_else(|| self.base.split_off_last().copied())
    }
}

impl PartialEq for Overlay<'_> {
    fn eq(&self, other: &Self) -> bool {
        // Both bases are starts of one stack, so only what lies above the shorter can differ.
        let shared = self.base.len().min(other.base.len());
        debug_assert!(shared == 0 || self.base.as_ptr() == other.base.as_ptr());
        let this = self.base[shared..].iter().chain(&self.top);
        let that = other.base[shared..].iter().chain(&other.top);
        self.base.len() + self.top.len() == other.base.len() + other.top.len() && this.eq(that)
    }
}

struct Nothing;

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
        let mut first = self.grammar.labels[label].first.iter();
        if self.outermost.is_none() && first.any(|kind| kind == self.token) {
            self.outermost = Some(label);
        }
    }
}
