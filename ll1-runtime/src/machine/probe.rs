use alloc::{collections::VecDeque, vec::Vec};

use super::driver::{Driver, Frames, Halt, Sink};
use crate::grammar::Grammar;
use crate::lexer::{BLANK, Kind, Lexeme};

/// A recogniser that is cheap to copy, for asking what would happen if a token came next.
pub(crate) struct Probe<'g> {
    driver: Driver<'g, Overlay<'g>>,
}

/// A stack on top of a borrowed one, so that a copy does not cost the depth of the input.
#[derive(Default)]
struct Overlay<'base> {
    base: &'base [u32],
    top: Vec<u32>,
}

impl Frames for Overlay<'_> {
    fn push(&mut self, frame: u32) {
        self.top.push(frame);
    }

    fn pop(&mut self) -> u32 {
        self.top
            .pop()
            .or_else(|| self.base.split_off_last().copied())
            .unwrap_or(0)
    }
}

struct Nothing;

impl Sink for Nothing {
    const BUILDS: bool = false;
}

struct Labels<'g> {
    grammar: &'g Grammar<'g>,
    token: Kind,
    found: Option<usize>,
}

impl Sink for Labels<'_> {
    const BUILDS: bool = false;

    fn label(&mut self, label: usize) {
        if self.found.is_none()
            && self.grammar.labels[label]
                .first
                .iter()
                .any(|first| first == self.token)
        {
            self.found = Some(label);
        }
    }
}

impl<'g> Probe<'g> {
    pub fn new(grammar: &'g Grammar<'g>, entry: usize) -> Self {
        Self {
            driver: Driver::new(grammar, grammar.code, entry),
        }
    }

    /// A copy that shares this probe's stack, which must not itself be shared.
    pub fn fork(&self) -> Probe<'_> {
        debug_assert!(self.driver.frames.base.is_empty());
        self.with_frames(Overlay {
            base: &self.driver.frames.top,
            top: Vec::new(),
        })
    }

    /// A copy of a fork.
    pub fn copy(&self) -> Self {
        self.with_frames(Overlay {
            base: self.driver.frames.base,
            top: self.driver.frames.top.clone(),
        })
    }

    /// Goes back to the state of another fork, without allocating.
    pub fn reset_to(&mut self, other: &Self) {
        let this = &mut self.driver;
        let other = &other.driver;
        (this.ip, this.room, this.frames.base) = (other.ip, other.room, other.frames.base);
        this.frames.top.clone_from(&other.frames.top);
    }

    /// What may come next does not depend on how deep the input is.
    pub fn lift_depth_limit(&mut self) {
        self.driver.room = i64::MAX / 2;
    }

    /// `BLANK` stands for a token that recovery has struck out.
    #[inline(never)]
    pub fn feed(&mut self, token: Kind) -> Result<(), Halt> {
        if token == BLANK {
            Ok(())
        } else {
            self.driver.feed(Lexeme::new(token, 0, 0), &mut Nothing)
        }
    }

    /// Also gives the outermost labelled rule that the token starts.
    pub fn feed_labelled(&mut self, token: Kind) -> Result<Option<usize>, Halt> {
        let mut labels = Labels {
            grammar: self.driver.grammar,
            token,
            found: None,
        };
        self.driver
            .feed(Lexeme::new(token, 0, 0), &mut labels)
            .map(|()| labels.found)
    }

    /// Takes the next token of the shortest way to the end of the input.
    pub fn invent(&mut self) -> Result<Kind, Halt> {
        self.driver.invent(Lexeme::new(0, 0, 0), &mut Nothing)
    }

    fn with_frames<'a>(&self, frames: Overlay<'a>) -> Probe<'a>
    where
        'g: 'a,
    {
        let Driver {
            grammar,
            code,
            ip,
            room,
            ..
        } = self.driver;
        Probe {
            driver: Driver {
                grammar,
                code,
                ip,
                room,
                frames,
                held: VecDeque::new(),
            },
        }
    }
}

/// Two forks of one probe are equal if they will take the same tokens for the same reasons.
impl PartialEq for Probe<'_> {
    fn eq(&self, other: &Self) -> bool {
        let this = &self.driver.frames;
        let that = &other.driver.frames;
        let shared = this.base.len().min(that.base.len());
        self.driver.ip == other.driver.ip
            && this.base.len() + this.top.len() == that.base.len() + that.top.len()
            && this.base[shared..]
                .iter()
                .chain(&this.top)
                .eq(that.base[shared..].iter().chain(&that.top))
    }
}
