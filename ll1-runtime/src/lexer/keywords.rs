use core::hint::select_unpredictable;

use super::Kind;
use super::runs::chunk_at;
use crate::machine::Halves;

/// A hash table of keywords of at most 16 bytes. One loop for any name and then one look-up beats
/// a branch for each letter, and keeps the DFA small.
pub struct Keywords<'t> {
    /// The first entry is [`Keyword::NONE`].
    pub entries: &'t [Keyword],
    /// Indices of entries. The generator searches for a `multiplier` that makes `probes` 1.
    pub slots: Halves<'t>,
    pub multiplier: u64,
    pub shift: u32,
    pub probes: usize,
    /// The length of the longest entry.
    pub longest: usize,
    /// Whether ASCII letters match in any case. The entries are then in lower case.
    pub fold_case: bool,
}

#[derive(Clone, Copy)]
pub struct Keyword {
    /// The first eight bytes, padded with zeros.
    head: u64,
    /// The last eight bytes. For a shorter word, its head.
    tail: u64,
    len: u8,
    kind: Kind,
}

/// For each length up to eight, the bits of that many bytes.
const MASKS: [u64; 9] = {
    let mut masks = [0; 9];
    let mut len = 1;
    while len <= 8 {
        masks[len] = u64::MAX >> (64 - 8 * len);
        len += 1;
    }
    masks
};

impl Keywords<'_> {
    pub const EMPTY: Self = Self {
        entries: &[],
        slots: Halves::new(&[]),
        multiplier: 0,
        shift: 0,
        probes: 0,
        longest: 0,
        fold_case: false,
    };

    pub(super) fn kinds(&self) -> impl Iterator<Item = Kind> {
        self.entries.iter().skip(1).map(|entry| entry.kind)
    }

    /// The keyword that `bytes[start..end]` spells, else `otherwise`.
    #[inline(always)]
    pub fn find(&self, bytes: &[u8], start: usize, end: usize, otherwise: Kind) -> Kind {
        // Nothing here may branch on the length, which cannot be predicted.
        let len = end - start;
        let mask = MASKS[len.min(8)];
        let tail_start = if self.longest > 8 {
            start + len.saturating_sub(8)
        } else {
            start
        };
        let mut word = match (chunk_at(bytes, start), chunk_at(bytes, tail_start)) {
            (Some(&head), Some(&tail)) => Keyword {
                head: u64::from_le_bytes(head) & mask,
                tail: u64::from_le_bytes(tail) & mask,
                ..Keyword::NONE
            },
            _ => Keyword::at_the_end(&bytes[start..end]),
        };
        if self.fold_case {
            (word.head, word.tail) = (lower_case(word.head), lower_case(word.tail));
        }
        let slot = word.slot(self.multiplier, self.shift);
        let mut kind = otherwise;
        for probe in 0..self.probes {
            let entry = &self.entries[usize::from(self.slots.get(slot + probe))];
            let tails_differ = if self.longest > 8 {
                entry.tail ^ word.tail
            } else {
                0
            };
            let difference =
                (entry.head ^ word.head) | tails_differ | (usize::from(entry.len) ^ len) as u64;
            kind = select_unpredictable(difference == 0, entry.kind, kind);
        }
        kind
    }
}

impl Keyword {
    pub const MAX_LEN: usize = 16;
    pub const NONE: Self = Self::new("", 0);

    pub const fn new(text: &str, kind: Kind) -> Self {
        Self::from_bytes(text.as_bytes(), kind)
    }

    #[inline]
    pub const fn slot(&self, multiplier: u64, shift: u32) -> usize {
        (self
            .head
            .wrapping_add(self.tail.rotate_left(29))
            .wrapping_mul(multiplier)
            >> shift) as usize
    }

    #[cold]
    fn at_the_end(bytes: &[u8]) -> Self {
        Self::from_bytes(bytes, 0)
    }

    const fn from_bytes(bytes: &[u8], kind: Kind) -> Self {
        let (head, tail) = match (bytes.first_chunk(), bytes.last_chunk()) {
            (Some(head), Some(tail)) => (u64::from_le_bytes(*head), u64::from_le_bytes(*tail)),
            _ => {
                let mut head = 0;
                let mut at = 0;
                while at < bytes.len() {
                    head |= (bytes[at] as u64) << (8 * at);
                    at += 1;
                }
                (head, head)
            }
        };
        Self {
            head,
            tail,
            len: bytes.len() as u8,
            kind,
        }
    }
}

#[inline(always)]
fn lower_case(word: u64) -> u64 {
    u64::from_le_bytes(word.to_le_bytes().map(|byte| byte.to_ascii_lowercase()))
}
