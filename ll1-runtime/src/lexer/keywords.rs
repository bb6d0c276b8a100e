use super::Kind;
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
    /// Whether ASCII letters match in any case. The entries are then in lower case.
    pub fold_case: bool,
}

#[derive(Clone, Copy)]
pub struct Keyword {
    /// The first eight bytes, padded with zeros.
    head: u64,
    /// The last eight bytes of a longer word.
    tail: u64,
    len: u8,
    kind: Kind,
}

impl Keywords<'_> {
    pub const EMPTY: Self =
        Self { entries: &[], slots: Halves::new(&[]), multiplier: 0, shift: 0, probes: 0, fold_case: false };

    /// The keyword that `bytes[start..end]` spells, else `otherwise`.
    #[inline(always)]
    pub fn find(&self, bytes: &[u8], start: usize, end: usize, otherwise: Kind) -> Kind {
        let len = end - start;
        let mut word = match bytes.get(start..).and_then(<[u8]>::first_chunk) {
            Some(&head) if len <= 8 => {
                let head = u64::from_le_bytes(head) & (u64::MAX >> (64 - 8 * len));
                Keyword { head, tail: 0, len: len as u8, kind: otherwise }
            }
            _ if len > Keyword::MAX_LEN => return otherwise,
            _ => Keyword::from_bytes(&bytes[start..end], otherwise),
        };
        if self.fold_case {
            (word.head, word.tail) = (lower_case(word.head), lower_case(word.tail));
        }
        let slot = word.slot(self.multiplier, self.shift);
        let mut kind = otherwise;
        for probe in 0..self.probes {
            let entry = &self.entries[usize::from(self.slots.get(slot + probe))];
            if (entry.head == word.head) & (entry.tail == word.tail) & (entry.len == word.len) {
                kind = entry.kind;
            }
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
        ((self.head ^ self.tail.rotate_left(29)).wrapping_mul(multiplier) >> shift) as usize
    }

    #[inline]
    const fn from_bytes(bytes: &[u8], kind: Kind) -> Self {
        let (head, tail) = match (bytes.first_chunk(), bytes.last_chunk()) {
            (Some(head), Some(tail)) if bytes.len() > 8 => (u64::from_le_bytes(*head), u64::from_le_bytes(*tail)),
            _ => {
                let (mut head, mut at) = (0, 0);
                while at < bytes.len() {
                    head |= (bytes[at] as u64) << (8 * at);
                    at += 1;
                }
                (head, 0)
            }
        };
        Self { head, tail, len: bytes.len() as u8, kind }
    }
}

#[inline(always)]
fn lower_case(word: u64) -> u64 {
    u64::from_le_bytes(word.to_le_bytes().map(|byte| byte.to_ascii_lowercase()))
}
