//! Finds where a string may have been meant to end. Without its closing quote it takes the rest of its
//! line, or all up to the next quote, after which text and code have changed places:
//!
//! ```text
//! if (a == "x) {⏎  b = "y";⏎}      one token, "x) {⏎  b = "
//!            ^ ^ ^         ^       the ends to try
//! ```

use alloc::{vec, vec::Vec};

use super::Edit;
use super::race::{CONVINCING, Race};
use super::tokens::{Cut, Reader, Tokens, completion};
use crate::lexer::{END, INVALID, Kind, Lexeme, Status, line_end};
use crate::line_starts;

/// How many ends are tried on the first line, and how many later lines are.
const MAX_IN_LINE: usize = 8;
const MAX_LINES: usize = 64;
/// How many tokens from the error on may be the string.
const MAX_AFTER_ERROR: usize = 3;
/// How many tokens may be invented after it: its quote, and the end of its statement.
const MAX_INVENTED: usize = 3;
/// How many tokens must parse to show that the text which it has swallowed is code.
const PROOF_OF_CODE: usize = 8;

/// Enters the edits for a string that may have run away just before the error. Or its closing quote,
/// taken for an opening one, starts another that runs away just after it.
pub(super) fn enter(race: &mut Race<'_, '_, '_>) {
    let site = race.site;
    for at in site.earliest()..=site.error {
        enter_earlier_ends(race, at);
    }
    let reader = site.at_error();
    let mut cut = Cut::empty(site.error, reader.place);
    while cut.length < MAX_AFTER_ERROR
        && let Some(token) = race.tokens.lengthen(&mut cut, &reader.probe)
    {
        if meant(race.tokens, token).is_some() {
            enter_splits(race, cut, token, &[]);
        }
    }
}

/// A string that swallows the rest of the input can be mended there, and no edit gets further than
/// that one. So an earlier end needs no race with it, only proof that code follows.
pub(super) fn end_swallowing(race: &mut Race<'_, '_, '_>) -> Option<Edit> {
    let site = race.site;
    let text = race.tokens.text;
    let last = site
        .error
        .checked_sub(usize::from(site.refused().kind == END))?;
    let rest = text.get(site.tokens[last].start..)?;
    if site.refused().end < text.len() || !rest.trim_ascii_end().contains(['\n', '\r']) {
        return None;
    }
    race.proof = PROOF_OF_CODE;
    race.is_any_token_proof = true;
    enter_earlier_ends(race, last);
    race.proof = CONVINCING;
    race.is_any_token_proof = false;
    race.winner()
}

/// If the token with this index may have run away, the edits that end it earlier.
fn enter_earlier_ends(race: &mut Race<'_, '_, '_>, at: usize) {
    let site = race.site;
    let reader = site.before(at);
    let mut cut = Cut::empty(at, reader.place);
    if let Some(kind) = meant(race.tokens, site.tokens[at])
        && let Some(token) = race.tokens.lengthen(&mut cut, &reader.probe)
    {
        enter_splits(race, cut, token, &[kind]);
    }
}

/// The edits that skip only a start of the cut's `last` token, and then insert and invent.
fn enter_splits(race: &mut Race<'_, '_, '_>, cut: Cut, last: Lexeme, insert: &[Kind]) {
    let mut probe = race.site.before(cut.at).probe.clone();
    let mut place = race.tokens.with_modes_undone(cut.start, cut.end);
    for &kind in insert {
        if probe.suppose(kind).is_err() {
            return;
        }
        race.tokens.insert(&mut place, kind);
    }
    let completion = completion(&probe, MAX_INVENTED);
    let mut readers = vec![Reader { probe, place }];
    for (kind, probe) in completion {
        race.tokens.insert(&mut place, kind);
        readers.push(Reader { probe, place });
    }

    let mut edit = Edit {
        at: cut.at,
        skip: cut.length,
        undoes_modes: true,
        insert: insert.to_vec(),
        ..Edit::default()
    };
    for splits in ends(race.tokens.text, last) {
        // It is better to find the `);` in the string than to invent it.
        for (invent, reader) in readers.iter_mut().enumerate() {
            for &split in &splits {
                edit.invent = invent;
                edit.split = Some(split);
                reader.place.move_back_to(split);
                race.enter(&edit, &reader.probe, reader.place, &[]);
            }
        }
    }
}

/// What a token was meant to be, if it may have run away: it is more than a word. A comment is left
/// alone, since what follows its first line is seldom code.
fn meant(tokens: &Tokens<'_>, token: Lexeme) -> Option<Kind> {
    let kind = match token.status {
        Status::Unterminated(kind) => kind,
        _ => token.kind,
    };
    let info = tokens.grammar.token(kind);
    let own = tokens.text.get(token.span().range())?;
    let is_free_text = kind != INVALID && !info.skip && info.literal.is_none();
    let is_more_than_a_word = own.trim_ascii_start().contains(is_mark);
    (is_free_text && is_more_than_a_word).then_some(kind)
}

/// Offsets in such a token. On its first line: the end, and before each of the last marks and blanks.
/// Less likely: the end of each later line.
fn ends(text: &str, token: Lexeme) -> [Vec<usize>; 2] {
    let own = &text[..token.end];
    let first = line_end(own, token.start);
    let marks = own[token.start..first].rmatch_indices(is_mark);
    let marks = marks.map(|(at, _)| token.start + at).take(MAX_IN_LINE);
    let later = line_starts(own, first..own.len()).take(MAX_LINES);
    let later = later.map(|start| line_end(own, start));
    let is_inside = |&end: &usize| token.start < end && end < token.end;
    [
        [first].into_iter().chain(marks).filter(is_inside).collect(),
        later.filter(is_inside).collect(),
    ]
}

fn is_mark(c: char) -> bool {
    c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_'
}
