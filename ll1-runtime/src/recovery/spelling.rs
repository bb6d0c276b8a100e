//! Finds words that may be misspelt keywords. Such a word is as a rule a name, and the input may go
//! on for long before that shows:
//!
//! ```text
//! local fucntion f(a)      declares `fucntion`, and calls `f`
//!   print(a)
//! end                      the error is here
//! ```
//!
//! So all words since the previous edit are looked at. The race then tells which keyword mends the
//! input, if any does.

use alloc::{collections::VecDeque, vec::Vec};
use core::{cmp::Reverse, ops::Range};

use super::race::Race;
use super::site::Site;
use super::tokens::{Cut, Reader, Tokens};
use crate::grammar::{Grammar, TokenInfo};
use crate::lexer::{INVALID, Kind, Lexeme};
use crate::slips::{WRONG_KEY, cost};

/// How many guesses are kept, the nearest to the error. Each may run all the way to it.
const MAX_GUESSES: usize = 16;
/// How many tokens a keyword must let parse to be a guess.
const GLANCE: usize = 3;
/// Comparing this many words costs about as much as feeding a token.
const COMPARISONS_PER_STEP: u64 = 16;
/// A keyword may have one slip, and one more for each so many letters.
const LETTERS_PER_SLIP: usize = 8;

/// The literals that are words, or end in one as `@import` does.
pub(super) struct Keywords<'a>(Vec<Keyword<'a>>);

struct Keyword<'a> {
    kind: Kind,
    text: &'a [u8],
    letters: u32,
}

/// A word that may stand for a keyword.
pub(super) struct Guess<'p> {
    /// The reader before the word, and its tokens.
    reader: Reader<'p>,
    cut: Cut,
    keyword: Kind,
    /// Whether the word is a keyword itself, or is used elsewhere too. Then it is likely meant.
    pub is_known: bool,
    cost: u8,
}

impl<'a> Keywords<'a> {
    pub fn new(grammar: &'a Grammar<'a>) -> Self {
        let keyword = |(kind, token): (Kind, &'a TokenInfo<'a>)| {
            let text = token.literal.filter(|_| !token.skip)?;
            let letters = text.chars().filter(|&c| is_in_word(c)).count();
            (letters > 1 && text.ends_with(is_in_word)).then(|| Keyword {
                kind,
                text: text.as_bytes(),
                letters: letters_of(text.as_bytes()),
            })
        };
        Self((0..).zip(grammar.tokens).filter_map(keyword).collect())
    }

    /// The likeliest first.
    pub fn guesses<'p>(&self, site: &Site<'p>, tokens: &mut Tokens<'_>) -> Vec<Guess<'p>> {
        let text = tokens.text;
        let mut guesses = VecDeque::new();
        let mut walker = site.walker();
        for (index, &token) in site.tokens.iter().enumerate() {
            let Some(word) = word_at(text, token) else {
                continue;
            };
            tokens.spent += self.0.len() as u64 / COMPARISONS_PER_STEP;
            for (keyword, cost) in self.near(&text[word.clone()]) {
                let reader = walker.before(index, tokens);
                if let Some(cut) = fit(reader, index, word.end, keyword, tokens) {
                    guesses.truncate(MAX_GUESSES - 1);
                    guesses.push_front(Guess {
                        reader: reader.clone(),
                        cut,
                        keyword,
                        is_known: false,
                        cost,
                    });
                }
            }
        }
        let mut guesses = Vec::from(guesses);
        for guess in &mut guesses {
            guess.is_known = is_known(site, guess.cut.at, tokens);
        }
        guesses.retain(|guess| !guess.is_known || guess.cost < WRONG_KEY);
        // A long keyword is less often near a name by chance.
        let length = |guess: &Guess<'_>| tokens.grammar.token(guess.keyword).literal.map(str::len);
        guesses.sort_by_key(|guess| (guess.cost, Reverse(length(guess))));
        guesses
    }

    /// The keywords that the word at this token is at least as near to as to `keyword`.
    pub fn nearest(&self, text: &str, token: Lexeme, keyword: Kind) -> Vec<Kind> {
        let word = &text[word_at(text, token).unwrap_or_default()];
        let own = self.near(word).find(|&(kind, _)| kind == keyword);
        let nearest = self
            .near(word)
            .filter(|it| own.is_some_and(|own| it.1 <= own.1));
        nearest.map(|(kind, _)| kind).collect()
    }

    /// The keywords that a word is a slip away from, each with the cost of that.
    fn near<'s>(&'s self, word: &'s str) -> impl Iterator<Item = (Kind, u8)> + 's {
        let word = word.as_bytes();
        let own = letters_of(word);
        self.0.iter().filter_map(
            move |&Keyword {
                      kind,
                      text: keyword,
                      letters,
                  }| {
                let slips = (1 + keyword.len() / LETTERS_PER_SLIP).min(2);
                // A slip takes at most one letter away, and brings at most one.
                let may_be_near = (own ^ letters).count_ones() as usize <= 2 * slips;
                let cost =
                    (may_be_near && word != keyword).then(|| cost(word, keyword, slips))??;
                // Any word of two letters is a wrong key away from too many others.
                (cost != WRONG_KEY || keyword.len() > 2).then_some((kind, cost))
            },
        )
    }
}

pub(super) fn enter<'p>(race: &mut Race<'_, '_, 'p>, guesses: &[Guess<'p>]) {
    for guess in guesses {
        for (mut edit, place) in race.ways_past(guess.cut) {
            edit.guess = super::Guess::Keyword;
            race.enter(&edit, &guess.reader.probe, place, &[guess.keyword]);
        }
    }
}

/// The tokens of the word that ends at `end`, if the input goes on with the keyword in their place.
fn fit(
    reader: &Reader<'_>,
    index: usize,
    end: usize,
    keyword: Kind,
    tokens: &mut Tokens<'_>,
) -> Option<Cut> {
    let mut trial = reader.clone();
    trial.probe.suppose(keyword).ok()?;
    let mut cut = Cut::empty(index, reader.place);
    while cut.end.offset() < end {
        tokens.lengthen(&mut cut, &reader.probe)?;
    }
    trial.place = cut.end;
    tokens.insert(&mut trial.place, keyword);
    (cut.end.offset() == end && tokens.goes_on(trial, GLANCE)).then_some(cut)
}

fn is_known(site: &Site<'_>, index: usize, tokens: &mut Tokens<'_>) -> bool {
    let text = tokens.text;
    tokens.spent += site.tokens.len() as u64 / COMPARISONS_PER_STEP;
    let token = site.tokens[index];
    let text_of = |token: &Lexeme| &text[token.span().range()];
    let uses = site
        .tokens
        .iter()
        .filter(|other| text_of(other) == text_of(&token));
    tokens.grammar.token(token.kind).literal.is_some() || uses.count() > 1
}

/// The word that a token starts. Where no token is a name, a misspelt word is several broken ones.
fn word_at(text: &str, token: Lexeme) -> Option<Range<usize>> {
    let own = text.get(token.span().range())?;
    let last = own.chars().next_back()?;
    let is_inside = own.starts_with(is_in_word) && text[..token.start].ends_with(is_in_word);
    if is_inside || !is_in_word(last) && token.kind != INVALID {
        return None;
    }
    let rest = text[token.end..].trim_start_matches(is_in_word);
    Some(token.start..text.len() - rest.len())
}

/// A bit for each byte of a word. Case makes no difference, and some other bytes share a bit too.
fn letters_of(word: &[u8]) -> u32 {
    word.iter().fold(0, |bits, byte| bits | 1 << (byte % 32))
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}
