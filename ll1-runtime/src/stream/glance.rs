//! A look at a record with generated code that has no effects.
//!
//! That takes the end of the text for the end of the input, and cannot wait. So it is believed only where the
//! [`reader`](super::reader) would say the same: nearly always, unless the record is the last that has come.

use super::reader::{Window, has_line_break};
use crate::grammar::Grammar;
use crate::lexer::{Input, Kind};
use crate::machine::Stop;
use crate::parser::{Cause, Parser, Scan};

pub(super) enum Glance<V> {
    /// It ends here. If `next` is on its line, that has to be a token with which a record can start.
    Whole {
        value: V,
        end: usize,
        next: Option<Kind>,
    },
    /// More text is needed.
    Open,
    Unsure,
}

#[inline(always)]
pub(super) fn glance<'input, L: Scan, V>(
    grammar: &Grammar<'_>,
    entry: usize,
    window: Window<'input>,
    origin: usize,
    read: impl FnOnce(&mut Parser<'input, '_, L>) -> Result<V, Stop>,
) -> Glance<V> {
    let Window {
        text,
        start,
        may_grow,
    } = window;
    let mut p = Parser::<L>::before_start(grammar, Input::Text(text), text);
    p.begin_record(entry, start, origin);
    let Ok(value) = read(&mut p) else {
        // A trial may have gone on past an error. A mistake, or an action that fails, can end a whole record.
        let is_cut_off =
            matches!(p.cause, Cause::Input) && (p.has_hit_end() || p.start() == text.len());
        return match may_grow && is_cut_off && !grammar.has_forks() && grammar.mistakes.is_empty() {
            true => Glance::Open,
            false => Glance::Unsure,
        };
    };
    let end = p.position.last_end;
    let next = p.next_token();
    // A fork expects the end of the input after a record, and must not have seen another record there.
    if end == start || p.looked >= end || next.end == text.len() || may_grow && p.has_hit_end() {
        return Glance::Unsure;
    }
    let next = (!has_line_break(text, end, next.start)).then_some(next.kind);
    Glance::Whole { value, end, next }
}
