//! How tables and programs are stored. They are byte strings, which rustc compiles far faster than
//! arrays of numbers.

use super::Way;
use crate::lexer::Kind;

/// Little-endian `u32`s.
#[derive(Clone, Copy)]
pub struct Words<'t>(&'t [[u8; 4]]);

/// Little-endian `u16`s.
#[derive(Clone, Copy)]
pub struct Halves<'t>(&'t [[u8; 2]]);

impl<'t> Words<'t> {
    pub const fn new(bytes: &'t [u8]) -> Self {
        Self(bytes.as_chunks().0)
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> u32 {
        u32::from_le_bytes(self.0[index])
    }

    #[inline(always)]
    pub(crate) fn get_or_zero(self, index: usize) -> u32 {
        if index < self.0.len() {
            self.get(index)
        } else {
            0
        }
    }

    /// What a row of these cells has for a token.
    ///
    /// Rows overlap, so a cell names its token, and one with another token belongs to another row. It
    /// has the token's complement so that an empty cell, all zeros, matches none.
    #[inline(always)]
    pub(crate) fn cell(self, row: usize, token: Kind) -> Option<u16> {
        let cell = self.get_or_zero(row + usize::from(token));
        (cell as Kind == !token).then_some((cell >> 16) as u16)
    }

    /// How many of these sorted words are at most `limit`.
    pub(crate) fn count_up_to(self, limit: u32) -> usize {
        self.0
            .partition_point(|&word| u32::from_le_bytes(word) <= limit)
    }
}

impl<'t> Halves<'t> {
    pub const fn new(bytes: &'t [u8]) -> Self {
        Self(bytes.as_chunks().0)
    }

    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> u16 {
        u16::from_le_bytes(self.0[index])
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = u16> + 't {
        self.0.iter().map(|&half| u16::from_le_bytes(half))
    }
}

/// An instruction is a word: one of these in the low byte, and its argument in the rest.
///
/// A program starts with `FAIL`, then has a `GOTO` for each entry point, and ends with `RETURN`. The module
/// `machine` has an example.
pub struct Op;

impl Op {
    // Each of the high bits stands for a group, which the driver passes over with one test.
    pub(crate) const TAKES: u8 = 0x80;
    pub(crate) const JUMPS: u8 = 0x40;
    pub(crate) const REDUCES: u8 = 0x20;
    pub(crate) const IS_RARE: u8 = 0x10;

    /// Takes a token of this kind.
    pub const TOKEN: u8 = Self::TAKES;
    /// Takes a token of this kind and pushes its value.
    pub const KEEP: u8 = Self::TAKES | 1;
    /// Takes a token of this kind and holds it back, while it is unknown which actions come before it.
    pub const HOLD: u8 = Self::TAKES | 2;

    /// Goes to this place, and comes back at `RETURN`.
    pub const CALL: u8 = Self::JUMPS;
    /// A call that counts towards `max_depth`.
    pub const NEST: u8 = Self::JUMPS | 1;
    /// A call that only actions follow, so that a recogniser need not come back.
    pub const LOOP: u8 = Self::JUMPS | 2;
    /// Goes to this place.
    pub const GOTO: u8 = Self::JUMPS | 4;

    /// Runs this action.
    pub const ACT: u8 = Self::REDUCES;
    /// Runs this action with the span from the top node start to here.
    pub const ACT_ON_SPAN: u8 = Self::REDUCES | 1;
    /// Makes a node of this rule from the top node start to here.
    pub const CLOSE: u8 = Self::REDUCES | 2;
    /// Removes the node start that has this many above it.
    pub const DROP_START: u8 = Self::REDUCES | 3;

    /// Branches on the next token. The argument plus the token's kind is the index of a cell. If the cell's
    /// low half is the complement of that kind, its high half is the signed distance to the branch. The next
    /// two words are where the default branch starts, and where the shortest way on does.
    pub const CHOOSE: u8 = 1;
    /// The same before a call, for copies of the callee's short branches. Its default is the call, and it has
    /// no shortest way. Where no more calls may nest it always takes the default.
    pub const SHORTCUT: u8 = 9;
    /// Goes on after the last call.
    pub const RETURN: u8 = 2;
    /// Pushes a node start: the place of the next token, or of the oldest held one. The argument is where
    /// `Grammar::starts` has the rules that can start at the next token, or 0.
    pub const PUSH_START: u8 = 3;

    /// Refuses the next token.
    pub const FAIL: u8 = Self::IS_RARE;
    /// Passes on the oldest held token. Argument 1 pushes its value.
    pub const RELEASE: u8 = Self::IS_RARE | 1;
    /// Drops the value on this stack that has as many above it as the next word says.
    pub const DISCARD: u8 = Self::IS_RARE | 2;
    /// The rule with this label can start here.
    pub const LABEL: u8 = Self::IS_RARE | 3;
    /// Takes one of this many ways. The next words are the first state of its prediction, the row of the tokens
    /// that can follow its call, the index of the shortest way, and where each way starts.
    pub const FORK: u8 = Self::IS_RARE | 4;
    /// Does nothing. Its argument is like that of `PUSH_START`, for a token that is about to be held.
    pub const MAY_START: u8 = Self::IS_RARE | 5;
    /// Branches on the answer to this `Question`. The next three words are where the branch for "yes" starts,
    /// that for "no", and the shortest way on. That is 0 if it is the one for the true answer.
    pub const ASK: u8 = Self::IS_RARE | 6;
    /// Like `CLOSE`, but makes no node that would have just one child.
    pub const CLOSE_MANY: u8 = Self::IS_RARE | 7;
    /// The `#[mistake]` of this number goes from the top node start to here.
    pub const MISTAKE: u8 = Self::IS_RARE | 8;
}

/// A place in a program, with the instruction there.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'t> {
    code: Words<'t>,
    pub at: usize,
    word: u32,
}

impl<'t> Cursor<'t> {
    #[inline(always)]
    pub fn new(code: Words<'t>, at: usize) -> Self {
        Self {
            code,
            at,
            word: code.get(at),
        }
    }

    #[inline(always)]
    pub fn go_to(&mut self, at: usize) {
        *self = Self::new(self.code, at);
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.go_to(self.at + 1);
    }

    #[inline(always)]
    pub fn op(self) -> u8 {
        self.word as u8
    }

    #[inline(always)]
    pub fn is_in(self, group: u8) -> bool {
        self.op() & group != 0
    }

    /// Whether it is `CHOOSE` or `SHORTCUT`, which differ in one bit.
    #[inline(always)]
    pub fn is_choice(self) -> bool {
        self.op() | (Op::CHOOSE ^ Op::SHORTCUT) == Op::SHORTCUT
    }

    /// Where this choice's branch for a token starts, unless that is the default.
    #[inline(always)]
    pub fn branch_for(self, token: Kind, cells: Words<'_>) -> Option<usize> {
        let distance = cells.cell(self.argument(), token)?.cast_signed();
        Some(self.at.wrapping_add_signed(distance.into()))
    }

    #[inline(always)]
    pub fn default_branch(self) -> usize {
        self.operand(0)
    }

    /// The branch of this `CHOOSE` that ends its rule in the fewest tokens.
    #[inline(always)]
    pub fn shortest_branch(self) -> usize {
        self.operand(1)
    }

    /// Where this `ASK` goes on after an answer.
    #[inline(always)]
    pub fn branch_if(self, answer: bool) -> usize {
        self.operand(usize::from(!answer))
    }

    pub fn shortest_answer(self) -> Option<usize> {
        Some(self.operand(2)).filter(|&place| place != 0)
    }

    /// Of this `FORK`.
    pub fn prediction(self) -> usize {
        self.operand(0)
    }

    pub fn shortest_way(self) -> Way {
        self.operand(2) as Way
    }

    /// Whether any caller lets this token follow the call that this `FORK` is in.
    #[inline(always)]
    pub fn may_precede(self, token: Kind, cells: Words<'_>) -> bool {
        cells.cell(self.operand(1), token).is_some()
    }

    pub fn start_of_way(self, way: Way) -> usize {
        self.operand(3 + usize::from(way))
    }

    #[inline(always)]
    pub fn argument(self) -> usize {
        (self.word >> 8) as usize
    }

    /// One of the words that follow the instruction.
    #[inline(always)]
    pub fn operand(self, index: usize) -> usize {
        self.code.get(self.at + 1 + index) as usize
    }
}
