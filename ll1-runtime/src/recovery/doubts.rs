//! Tells whether the edit that won is also what was meant. Recovery may take any that parses, but advice
//! that changes the meaning is worse than none.

use alloc::{vec, vec::Vec};

use super::race::{CONVINCING, Race};
use super::spelling::Keywords;
use super::tokens::{Cut, Reader, completion};
use super::{Edit, Guess, is_punctuation};
use crate::lexer::{BLANK, END, Kind, Lexeme};

/// An edit that skips or adds more tokens than this is panic, and no advice to follow.
pub(super) const MAX_ADVISED: usize = 3;
/// The most tokens that an operand may have for a chain to be noticed.
const MAX_OPERAND: usize = 64;

pub(super) enum Doubt {
    /// The search had no time to look.
    Unchecked,
    /// In place of the added token with this index, each of these kinds parses as far. The first is its own.
    Tie {
        index: usize,
        kinds: Vec<Kind>,
        /// That of a rule which all of them would start.
        label: Option<usize>,
    },
    /// The refused token is an operator that cannot follow this earlier one, as in `a < b < c`.
    Chain { earlier: Lexeme, has_brackets: bool },
}

pub(super) fn find(
    race: &mut Race<'_, '_, '_>,
    keywords: &Keywords<'_>,
    edit: &Edit,
) -> Option<Doubt> {
    match edit.guess {
        Guess::Quotes => None,
        Guess::Keyword => tie(race, keywords, edit),
        Guess::LookAlike => chain(race).filter(Doubt::has_brackets),
        Guess::Parses => chain(race).or_else(|| tie(race, keywords, edit)),
    }
}

impl Doubt {
    fn has_brackets(&self) -> bool {
        matches!(self, Self::Chain { has_brackets, .. } if *has_brackets)
    }
}

/// A tie of punctuation counts only if no other token has one.
fn tie(race: &mut Race<'_, '_, '_>, keywords: &Keywords<'_>, edit: &Edit) -> Option<Doubt> {
    let (site, grammar) = (race.site, race.tokens.grammar);
    let size = edit.skip.max(edit.insert.len() + edit.invent);
    if size > MAX_ADVISED || edit.split.is_some() {
        return None;
    }
    let Reader { probe, place } = match edit.at < site.earliest() {
        true => site.walker().before(edit.at, race.tokens).clone(),
        false => site.before(edit.at).clone(),
    };
    let mut cut = Cut::empty(edit.at, place);
    for _ in 0..edit.skip {
        race.tokens.lengthen(&mut cut, &probe)?;
    }
    let (bare, place) = race.ways_past(cut).nth(edit.undoes_modes.into())?;
    let invented = completion(&probe, edit.invent).into_iter();
    let added = edit.insert.iter().copied();
    let added: Vec<_> = added.chain(invented.map(|(kind, _)| kind)).collect();
    let rivals: Vec<_> = match edit.guess {
        Guess::Keyword => keywords.nearest(race.tokens.text, site.tokens[edit.at], added[0]),
        _ => (BLANK + 1..grammar.tokens.len() as Kind).collect(),
    };

    race.proof = CONVINCING - 1;
    let mut order: Vec<_> = (0..added.len()).collect();
    order.sort_by_key(|&index| is_punctuation(grammar, added[index]));
    order.into_iter().find_map(|index| {
        let mut kinds = vec![added[index]];
        let mut other = added.clone();
        for &rival in rivals.iter().filter(|&&rival| rival != added[index]) {
            // The rival starts first, so it wins if it gets as far.
            other[index] = rival;
            race.enter(&bare, &probe, place, &other);
            if race.has_runners() {
                race.enter(&bare, &probe, place, &added);
                kinds.extend(race.winner().filter(|it| it.insert == other).map(|_| rival));
            }
        }
        // A soft keyword that fits as a name is no other meaning.
        let all = kinds.clone();
        let is_name = |kind| all.iter().any(|&host| grammar.serves_as(kind, host));
        kinds.retain(|&kind| kind == added[index] || !is_name(kind));
        if kinds.len() == 1 {
            return None;
        }
        let mut before = probe.clone();
        let mut earlier = added[..index].iter();
        earlier.try_for_each(|&kind| before.suppose(kind)).ok()?;
        let expected = before.expected(0).into_iter();
        let mut labels = expected
            .filter(|it| kinds.contains(&it.kind))
            .map(|it| it.label);
        let label = labels
            .next()?
            .filter(|&it| labels.all(|other| other == Some(it)));
        Some(Doubt::Tie {
            index,
            kinds,
            label,
        })
    })
}

/// Looks for an operator that the refused one could take the place of, with a whole operand between them.
fn chain(race: &mut Race<'_, '_, '_>) -> Option<Doubt> {
    let (site, grammar) = (race.site, race.tokens.grammar);
    let refused = site.refused().kind;
    let is_operator = |kind| {
        let is_opener = |text: &str| text.ends_with(['(', '[', '{']);
        let literal = grammar.token(kind).literal;
        literal.is_some_and(|text| !is_opener(text) && !text.trim().is_empty())
            && !is_punctuation(grammar, kind)
    };
    if !is_operator(refused) {
        return None;
    }
    let kind_of = |text| {
        let index = grammar
            .tokens
            .iter()
            .position(|it| it.literal == Some(text));
        index.map(|index| index as Kind)
    };
    let brackets = kind_of("(").zip(kind_of(")"));
    let mut walker = site.walker();
    let mut found = None;
    for at in site.error.saturating_sub(MAX_OPERAND + 1)..site.error.saturating_sub(1) {
        let earlier = site.tokens[at];
        if !is_operator(earlier.kind) || !walker.before(at, race.tokens).probe.allows(refused) {
            continue;
        }
        let reader = walker.before(at + 1, race.tokens).clone();
        let has_brackets = match brackets {
            Some(pair) => fits_in(pair, reader, site.error - at - 1, race).is_some(),
            None => false,
        };
        // In a language without brackets, only a repetition among other operators is a sign.
        let is_repeated = earlier.kind == refused && at + 2 == site.error;
        let is_among_others = || {
            let expected = site.at_error().probe.expected(site.refused().skipped());
            expected.iter().any(|next| is_operator(next.kind))
        };
        if has_brackets || is_repeated && brackets.is_none() && is_among_others() {
            found = Some(Doubt::Chain {
                earlier,
                has_brackets,
            });
        }
    }
    found
}

/// Whether brackets can hold an operand of so many tokens, the refused one and a further operand, as
/// in `a < (b < c)`.
fn fits_in(
    (opener, closer): (Kind, Kind),
    mut reader: Reader<'_>,
    operand: usize,
    race: &mut Race<'_, '_, '_>,
) -> Option<()> {
    let grammar = race.tokens.grammar;
    reader.probe.suppose(opener).ok()?;
    let mut depth = 0_usize;
    for count in 0..=operand + MAX_OPERAND {
        if count >= operand && depth == 0 {
            match (count == operand, reader.probe.allows(closer)) {
                (true, false) => return None,
                (false, true) => return Some(()),
                _ => {}
            }
        }
        let (token, taken) = race.tokens.advance(&mut reader);
        taken.ok().filter(|()| token.kind != END)?;
        match grammar.token(token.kind).literal {
            Some("(" | "[" | "{") => depth += 1,
            Some(")" | "]" | "}") => depth = depth.checked_sub(1)?,
            Some("," | ";") if depth == 0 => return None,
            _ => {}
        }
    }
    None
}
