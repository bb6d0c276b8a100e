//! The lexer as the runtime's types, for running it without generating code.

use std::convert::Infallible;

use ll1_runtime::v1 as rt;

use super::{Closer, Dfa, End, Guard, Keywords, Lexer, Tables};
use crate::base::ids::IdVec;
use crate::grammar::TokenId;

pub struct Borrowed<'a> {
    pub modes: &'a [rt::Mode<'a>],
    pub guards: &'a [rt::Guard<'a>],
    pub closers: &'a IdVec<TokenId, Option<rt::Closer<'a>>>,
    pub captures: &'a IdVec<TokenId, Vec<rt::Capture<'a>>>,
}

impl Lexer {
    pub fn with_runtime<R>(&self, f: impl FnOnce(Borrowed<'_>) -> R) -> R {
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
                ..rt::Mode::EMPTY
            })
            .collect();

        let guards: Vec<_> = self.guards.iter().map(Guard::tables).collect();
        let guards: Vec<_> = guards.iter().map(Guard::borrow).collect();
        let closers = self.closers.iter().map(Option::as_ref);
        let closers: Vec<_> = closers.map(|it| it.map(StoredCloser::new)).collect();
        let closers = closers.iter().map(Option::as_ref);
        let captures = self.captures.map(|captures| {
            let tables = captures.iter().map(|it| it.each_ref().map(Dfa::tables));
            tables.collect::<Vec<_>>()
        });
        let captures = captures.iter().map(|it| it.iter().map(capture).collect());
        f(Borrowed {
            modes: &modes,
            guards: &guards,
            closers: &closers.map(|it| it.map(StoredCloser::borrow)).collect(),
            captures: &captures.collect(),
        })
    }
}

fn capture([before, group, after]: &[Tables; 3]) -> rt::Capture<'_> {
    rt::Capture {
        before: before.borrow(),
        group: group.borrow(),
        after: after.borrow(),
    }
}

impl Guard {
    fn tables(&self) -> Guard<Tables> {
        let Ok(guard) = self.try_map(|dfa| Ok::<_, Infallible>(dfa.tables()));
        guard
    }
}

impl Guard<Tables> {
    fn borrow(&self) -> rt::Guard<'_> {
        match *self {
            Self::Follows(ref tables) => rt::Guard::Follows(tables.borrow()),
            Self::Allowed(token) => rt::Guard::Allowed(token.kind()),
            Self::CopyStarts { site, ignores_case } => rt::Guard::CopyStarts {
                site,
                case: if ignores_case {
                    rt::Case::FOLDED
                } else {
                    rt::Case::EXACT
                },
            },
            Self::Start {
                is_of_line,
                is_behind,
            } => rt::Guard::Start {
                is_of_line,
                is_behind,
            },
            Self::CopyGoesOn { site } => rt::Guard::CopyGoesOn { site },
            Self::CopyEnds { site } => rt::Guard::CopyEnds { site },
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
            reads_capture: self.reads_capture,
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
    pattern: Option<Tables>,
}

impl<'a> StoredCloser<'a> {
    fn new(closer: &'a Closer) -> Self {
        let (parts, pattern) = match &closer.end {
            End::Text(parts) => (parts.iter().map(String::as_str).collect(), None),
            End::Pattern(dfa) => (Vec::new(), Some(dfa.tables())),
        };
        Self {
            closer,
            parts,
            pattern,
        }
    }

    fn borrow(&self) -> rt::Closer<'_> {
        rt::Closer {
            parts: &self.parts,
            pattern: self.pattern.as_ref().map(Tables::borrow),
            nested: self.closer.is_nested,
            fold_case: self.closer.ignores_case,
            ..rt::Closer::EMPTY
        }
    }
}
