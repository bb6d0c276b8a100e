//! How tables and programs are stored. They are byte strings, which rustc compiles far faster than
//! arrays of numbers.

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

    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> u32 {
        u32::from_le_bytes(self.0[index])
    }

    #[inline(always)]
    pub(crate) fn get_or_zero(self, index: usize) -> u32 {
        if index < self.0.len() { self.get(index) } else { 0 }
    }

    /// How many of these sorted words are at most `limit`.
    pub(crate) fn count_up_to(self, limit: u32) -> usize {
        self.0.partition_point(|&word| u32::from_le_bytes(word) <= limit)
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
/// A program starts with `FAIL`, then has a `GOTO` for each entry point. Beside its return stack the
/// machine has a stack of marks, the places where open nodes began, and a value stack for each type.
/// The numbers are frozen: committed parsers hold them.
pub struct Op;

impl Op {
    pub const FAIL: u8 = 0;
    /// Takes a token of this kind.
    pub const TOKEN: u8 = 0x80;
    /// Takes a token of this kind and pushes its value.
    pub const KEEP: u8 = 0x81;
    /// Takes a token of this kind and holds it back, while it is unknown which actions come before it.
    pub const HOLD: u8 = 0x82;
    /// Passes on the oldest held token. Argument 1 pushes its value.
    pub const RELEASE: u8 = 1;
    /// Branches on the next token. The argument plus the token's kind is the index of a cell. If the
    /// cell's high half is that kind, its low half is the branch; else the branch is 0. The next word
    /// is where the shortest way on starts, and the words after it are where each branch starts.
    pub const CHOOSE: u8 = 0x20;
    pub const CALL: u8 = 0x40;
    /// A call that counts towards `max_depth`.
    pub const NEST: u8 = 0x41;
    /// A call that only actions follow, so that a recogniser need not come back.
    pub const LOOP: u8 = 0x42;
    pub const GOTO: u8 = 0x43;
    pub const RETURN: u8 = 0x21;
    /// Pushes a mark.
    pub const MARK: u8 = 2;
    /// Removes the mark that has this many above it.
    pub const UNMARK: u8 = 3;
    /// Makes a node of this rule from the top mark to here.
    pub const CLOSE: u8 = 4;
    /// Runs this action.
    pub const ACT: u8 = 0x22;
    /// Runs this action with the span from the top mark to here.
    pub const ACT_ON_SPAN: u8 = 5;
    /// Drops the value on this stack that has as many above it as the next word says.
    pub const DISCARD: u8 = 6;
    /// The rule with this label can start here.
    pub const LABEL: u8 = 7;
}
