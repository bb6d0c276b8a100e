//! Fused code that reads ahead to settle a fork, and comes back.
//!
//! Descent asks before it takes the fork's token. The table back end has taken it, and passes it as `first`.

use super::{BROKEN, Fused, Parser, Scan};
use crate::grammar::Grammar;
use crate::lexer::{Kind, Lexeme, byte_at};
use crate::machine::{Peek, Predicted, Scout, Way, predict};

impl<L: Scan, E> Parser<'_, Fused<L>, E> {
    /// Most forks end here, at the cost of one branch: in `a + b`, `a` starts no generic call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn foresee_peeked(&self, root: usize) -> Option<Way> {
        let source = &self.source;
        if source.peeked_at != self.at || self.is_on_detour() || L::may_switch(source.byte) {
            return None;
        }
        let bytes = self.text.as_bytes();
        let mut next = byte_at(bytes, source.peeked_end);
        if L::HAS_BLANKS && next == b' ' {
            next = byte_at(bytes, source.peeked_end + 1);
        }
        L::foresee(root, source.peeked_kind, next).filter(|_| !L::may_skip(next))
    }

    #[inline]
    pub(super) fn predict_after(&mut self, root: usize, first: Option<Kind>) -> Predicted {
        self.read_and_return(|parser| {
            // Nobody knows yet which contextual tokens exist after the first. So none does, and if that
            // makes a difference the prediction is worth nothing.
            parser.allow(0);
            parser.source.context.has_refused = false;
            let first = first.unwrap_or_else(|| {
                let (kind, end) = parser.scan_any();
                parser.source.context.has_refused = false;
                parser.take_any(end);
                kind
            });
            // So that the way is the same for all engines on wrong input too.
            if let Some(way) = L::foresee(root, first, parser.source.byte)
                && !parser.source.context.has_refused
            {
                return Predicted::Way(way);
            }
            parser.settle_context(0);
            let mut first = Some(first);
            let mut needs_context = false;
            let predicted = predict(L::GRAMMAR, root, || {
                first.take().unwrap_or_else(|| {
                    let (kind, end) = parser.scan_any();
                    needs_context = L::HAS_CONTEXT && parser.source.context.has_refused;
                    parser.take_any(end);
                    kind
                })
            });
            if needs_context {
                Predicted::Unknown
            } else {
                predicted
            }
        })
    }

    pub(super) fn show_after(&mut self, first: Option<Kind>, scout: &mut Scout<'_>) {
        self.read_and_return(|parser| {
            let mut wants_more = first.is_none_or(|first| scout.feed(first));
            if L::HAS_CONTEXT && first.is_some() && wants_more {
                parser.settle_context(scout.allowed());
            }
            while wants_more {
                let (kind, end) = parser.scan_any();
                wants_more = scout.feed(kind);
                if L::HAS_CONTEXT && wants_more {
                    parser.allow(scout.allowed());
                }
                parser.take_any(end);
            }
        });
    }

    /// One copy of the whole scanner serves all who read ahead.
    #[inline(never)]
    fn scan_any(&mut self) -> (Kind, usize) {
        if self.source.peeked_at == self.at {
            return (self.source.peeked_kind, self.source.peeked_end);
        }
        self.scan(L::scan)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_and_return<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        assert!(L::HAS_FORKS, "only a fork reads ahead");
        let detour = L::HAS_DETOURS.then(|| self.save_detour());
        let place = (self.at, self.source.byte, self.last_end);
        let source = &self.source;
        let peeked = (source.peeked_kind, source.peeked_at, source.peeked_end);
        let context = source.context;

        let result = read(self);

        if let Some(detour) = detour {
            self.resume_detour(detour);
        }
        (self.at, self.source.byte, self.last_end) = place;
        let source = &mut self.source;
        (source.peeked_kind, source.peeked_at, source.peeked_end) = peeked;
        source.context = context;
        result
    }

    /// A broken token has not been taken, and is read again as what it is.
    fn taken(&self, token: Lexeme) -> Option<Kind> {
        (self.source.byte != BROKEN).then_some(token.kind)
    }
}

/// For the table back end.
impl<L: Scan> Peek for Parser<'_, Fused<L>, ()> {
    fn predict(&mut self, _: &Grammar<'_>, root: usize, token: Lexeme) -> Predicted {
        self.predict_after(root, self.taken(token))
    }

    fn show(&mut self, token: Lexeme, scout: &mut Scout<'_>) {
        self.show_after(self.taken(token), scout);
    }

    #[inline(always)]
    fn foresee(&self, root: usize, token: Lexeme) -> Option<Way> {
        L::foresee(root, token.kind, self.source.byte)
    }

    #[inline(always)]
    fn needs_context(&self) -> bool {
        self.awaits_context()
    }

    fn set_context(&mut self, allowed: Option<u64>) {
        match allowed {
            Some(tokens) => self.allow_now(tokens),
            None => self.leave_context(),
        }
    }
}
