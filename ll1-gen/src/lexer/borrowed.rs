//! The lexer as the runtime's types, for running it without generating code.

use ll1_runtime::v1 as rt;

use super::{Closer, Dfa, Keywords, Lexer, Tables};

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
