//! Finds text that stands for a token which it looks like: one that a word processor has put in, or that
//! another language spells so. These edits enter the race first, and so win over all that parse equally
//! far. For `a = b`, both `==` and `!=` would do, and only one was meant.

use alloc::{format, vec::Vec};

use super::race::Race;
use super::tokens::Cut;
use super::{Edit, Guess};
use crate::grammar::Grammar;
use crate::lexer::{END, INVALID, Input, Kind, Lexer, line_end};

/// The texts of each row stand for one another. If a grammar has several, the first is likeliest.
const ALIKE: [&[&str]; 21] = [
    &["==", "=", "===", "≡", "⩵"],
    &[":=", "=", "≔"],
    &["!=", "<>", "~=", "!==", "=/=", "≠"],
    &[">=", "=>", "≥", "⩾", "≧"],
    &["<=", "=<", "≤", "⩽", "≦"],
    &["&&", "and", "&", "∧"],
    &["||", "or", "|", "∨"],
    &["!", "not", "¬"],
    &["-", "−", "–", "—", "‐", "‑", "‒"],
    &["*", "×", "∗", "⋅", "·"],
    &["/", "÷", "∕", "⁄"],
    &["->", "→", "⟶"],
    &["=>", "⇒", "⟹"],
    &["<-", "←"],
    &["...", "…"],
    &[";", "\u{37E}"],
    &[",", "、", "‚"],
    &[".", "。"],
    &[":", "∶"],
    &["<", "‹", "⟨"],
    &[">", "›", "⟩"],
];
/// Each straight quote, and then those that stand for it.
const QUOTES: [&[char]; 2] = [&['"', '“', '”', '„', '＂'], &['\'', '‘', '’', '＇']];
/// The lexer may cut such a text into this many tokens.
const MAX_TOKENS: usize = 3;

pub(super) fn enter(race: &mut Race<'_, '_, '_>) {
    enter_quotes(race);
    let site = race.site;
    let mut found = Vec::new();
    for at in (site.earliest()..=site.error).rev().take(MAX_TOKENS) {
        let reader = site.before(at);
        let mut cut = Cut::empty(at, reader.place);
        while cut.length < MAX_TOKENS
            && let Some(last) = race.tokens.lengthen(&mut cut, &reader.probe)
        {
            let typed = race.tokens.text.get(site.tokens[at].start..last.end);
            let meant = meant_by(race.tokens.grammar, typed.unwrap_or_default());
            found.extend(meant.into_iter().map(|kind| (cut, kind)));
        }
    }
    // In `a =< b`, the whole says more than its `=`.
    found.sort_by_key(|(cut, _)| core::cmp::Reverse(cut.length));
    for (cut, kind) in found {
        for (mut edit, place) in race.ways_past(cut) {
            edit.guess = Guess::LookAlike;
            race.enter(&edit, &site.before(cut.at).probe, place, &[kind]);
        }
    }
}

/// The other literals that a text may stand for, the likeliest first.
fn meant_by(grammar: &Grammar<'_>, typed: &str) -> Vec<Kind> {
    /// How far the full-width forms of East Asian keyboards are from ASCII.
    const FULL_WIDTH: u32 = '！' as u32 - '!' as u32;
    if typed.len() > 3 * MAX_TOKENS {
        return Vec::new();
    }
    let narrow = |c| match c {
        '！'..='～' => char::from((u32::from(c) - FULL_WIDTH) as u8),
        _ => c,
    };
    let narrow: alloc::string::String = typed.chars().map(narrow).collect();
    let rows = ALIKE.iter().filter(|row| row.contains(&&narrow[..]));
    let texts = [&narrow[..]]
        .into_iter()
        .chain(rows.flat_map(|row| row.iter().copied()));
    let kind_of = |text| {
        let mut tokens = grammar.tokens.iter();
        tokens.position(|token| !token.skip && token.literal == Some(text))
    };
    let kinds = texts.filter(|&text| text != typed).filter_map(kind_of);
    kinds.map(|kind| kind as Kind).collect()
}

/// The straight quote that a character is, or stands for.
pub(super) fn straight(quote: char) -> Option<char> {
    Some(QUOTES.iter().find(|row| row.contains(&quote))?[0])
}

/// A string with a curly quote at either end is no token. It is skipped whole, for the tokens that it
/// would be with straight ones.
fn enter_quotes(race: &mut Race<'_, '_, '_>) -> Option<()> {
    let (site, text) = (race.site, race.tokens.text);
    let refused = site.refused();
    let first = text.get(refused.span().range())?.chars().next()?;
    let quote = straight(first).filter(|_| refused.kind == INVALID)?;
    let start = refused.start + first.len_utf8();
    let line = &text[start..line_end(text, start)];
    let (length, last) = line.match_indices(|c| straight(c) == Some(quote)).next()?;
    race.tokens.spent += length as u64;
    if first == quote && last.starts_with(quote) {
        return None;
    }
    let meant = format!("{quote}{}{quote}", &line[..length]);
    let mut lexer = Lexer::new(race.tokens.grammar, Input::Text(&meant));
    let kinds = core::iter::repeat_with(|| lexer.next_token_after(drop).kind);
    let kinds: Vec<_> = kinds.take_while(|&kind| kind != END).collect();

    let end = start + length + last.len();
    let reader = site.at_error();
    let mut cut = Cut::empty(site.error, reader.place);
    race.tokens.lengthen(&mut cut, &reader.probe)?;
    let mut place = race.tokens.with_modes_undone(cut.start, cut.end);
    place.move_back_to(end);
    let edit = Edit {
        at: site.error,
        skip: 1,
        split: Some(end),
        undoes_modes: true,
        guess: Guess::Quotes,
        ..Edit::default()
    };
    race.enter(&edit, &reader.probe, place, &kinds);
    Some(())
}
