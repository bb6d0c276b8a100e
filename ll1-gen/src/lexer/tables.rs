//! The lexer as the runtime reads it.

use ll1_runtime::encoding::NOT_ACCEPTING;
use ll1_runtime::v1 as rt;

use super::{Closer, Dfa, Keywords, Lexer};
use crate::base::ids::Id;
use crate::grammar::TokenId;

/// The fields of an [`rt::Dfa`], as bytes.
pub struct Tables {
    pub class_count: usize,
    pub ascii_classes: Vec<u8>,
    pub range_starts: Vec<u8>,
    pub range_classes: Vec<u8>,
    pub edges: Vec<u8>,
    pub tokens: Vec<u8>,
}

impl Lexer {
    /// Lends the runtime's modes, and its closers by token.
    pub fn with_runtime<R>(
        &self,
        f: impl FnOnce(&[rt::Mode<'_>], &[Option<rt::Closer<'_>>]) -> R,
    ) -> R {
        let tables: Vec<_> = self.modes.iter().map(|mode| mode.dfa.tables()).collect();
        let words: Vec<_> = self
            .modes
            .iter()
            .map(|mode| (mode.keywords.entries(), mode.keywords.slots()))
            .collect();
        let keywords: Vec<_> = (self.modes.iter().zip(&words))
            .map(|(mode, (entries, slots))| mode.keywords.borrow(entries, slots))
            .collect();
        let modes: Vec<_> = tables
            .iter()
            .zip(&keywords)
            .map(|(tables, keywords)| rt::Mode {
                dfa: tables.borrow(),
                keywords,
            })
            .collect();
        let stored: Vec<_> = self
            .closers
            .iter()
            .map(|closer| closer.as_ref().map(StoredCloser::new))
            .collect();
        let closers: Vec<_> = stored
            .iter()
            .map(|closer| closer.as_ref().map(StoredCloser::borrow))
            .collect();
        f(&modes, &closers)
    }
}

impl Dfa {
    /// The runtime's state 0 is dead, so each of ours is one higher there.
    pub fn tables(&self) -> Tables {
        let class_count = self.alphabet.class_count;
        let wide = self.alphabet.wide_ranges();
        let mut edges = vec![0; 2 * class_count * (self.states.len() + 1)];
        for (row, state) in edges
            .as_chunks_mut()
            .0
            .chunks_mut(class_count)
            .skip(1)
            .zip(self.states.iter())
        {
            state
                .edges
                .iter()
                .for_each(|&(class, to)| row[class] = (to.index() as u16 + 1).to_le_bytes());
        }
        let leads_to =
            |token: Option<TokenId>| NOT_ACCEPTING + token.unwrap_or(TokenId::INVALID).kind();
        let nearest = self.nearest_tokens();
        let tokens = self
            .states
            .entries()
            .map(|(id, state)| state.token.map_or(leads_to(nearest[id]), TokenId::kind));
        Tables {
            class_count,
            ascii_classes: ('\0'..='\x7F')
                .map(|c| self.alphabet.class_of(c) as u8)
                .collect(),
            range_starts: wide
                .iter()
                .flat_map(|&(start, _)| u32::from(start).to_le_bytes())
                .collect(),
            range_classes: halves(wide.iter().map(|&(_, class)| class as u16)),
            edges,
            tokens: halves([leads_to(None)].into_iter().chain(tokens)),
        }
    }
}

impl Tables {
    fn borrow(&self) -> rt::Dfa<'_> {
        rt::Dfa {
            class_count: self.class_count,
            ascii_classes: &self.ascii_classes,
            range_starts: rt::Words::new(&self.range_starts),
            range_classes: rt::Halves::new(&self.range_classes),
            edges: rt::Halves::new(&self.edges),
            tokens: rt::Halves::new(&self.tokens),
        }
    }
}

impl Keywords {
    pub fn slots(&self) -> Vec<u8> {
        halves(self.hash.slots.iter().copied())
    }

    fn borrow<'a>(&self, entries: &'a [rt::Keyword], slots: &'a [u8]) -> rt::Keywords<'a> {
        let multiplier = self.hash.multiplier;
        let shift = self.hash.shift;
        let probes = self.hash.probes;
        let slots = rt::Halves::new(slots);
        let longest = self.longest();
        rt::Keywords {
            entries,
            slots,
            multiplier,
            shift,
            probes,
            longest,
            fold_case: self.folds_case,
        }
    }
}

/// What an [`rt::Closer`] borrows.
struct StoredCloser<'a> {
    closer: &'a Closer,
    parts: Vec<&'a str>,
    capture: Option<[Tables; 3]>,
}

impl<'a> StoredCloser<'a> {
    fn new(closer: &'a Closer) -> Self {
        let capture = closer
            .capture
            .as_ref()
            .map(|pieces| pieces.each_ref().map(Dfa::tables));
        Self {
            closer,
            parts: closer.parts.iter().map(String::as_str).collect(),
            capture,
        }
    }

    fn borrow(&self) -> rt::Closer<'_> {
        let pieces = self
            .capture
            .as_ref()
            .map(|pieces| pieces.each_ref().map(Tables::borrow));
        let capture = pieces.map(|[before, group, after]| rt::Capture {
            before,
            group,
            after,
        });
        let nested = self.closer.is_nested;
        let fold_case = self.closer.ignores_case;
        rt::Closer {
            parts: &self.parts,
            capture,
            nested,
            fold_case,
            ..rt::Closer::EMPTY
        }
    }
}

fn halves(values: impl Iterator<Item = u16>) -> Vec<u8> {
    values.flat_map(u16::to_le_bytes).collect()
}
