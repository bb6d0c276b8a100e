//! Finds where a bracket that hides line breaks may have been meant to close. While it is open the
//! next lines run together, and may parse for a good while:
//!
//! ```text
//! def f(a:             the `)` belongs before the last token of this line
//!     b = g(a) if a    but this reads as a type and a default value
//! ```

use alloc::{collections::VecDeque, vec::Vec};

use super::Edit;
use super::closers::{indent_before, owed};
use super::race::{CONVINCING, Race};
use super::site::Site;
use super::tokens::{Reader, Tokens};
use crate::lexer::Kind;

/// How many places are kept, the nearest to the error.
const MAX_PLACES: usize = 8;

pub(super) fn enter(race: &mut Race<'_, '_, '_>) {
    let Some((closer, places)) = places(race.site, race.tokens) else {
        return;
    };
    for (at, reader) in places {
        let edit = Edit {
            at,
            ..Edit::default()
        };
        race.enter(&edit, &reader.probe, reader.place, &[closer]);
    }
}

/// The closer of the innermost such bracket, and the places that it fits at the end of a line or one
/// token before: the index of the next token, and the reader.
fn places<'p>(
    site: &Site<'p>,
    tokens: &mut Tokens<'_>,
) -> Option<(Kind, Vec<(usize, Reader<'p>)>)> {
    let text = tokens.text;
    let grammar = tokens.grammar;
    let closers = grammar
        .layout
        .as_ref()
        .map_or(&[][..], |layout| layout.closers);
    let changes_the_lexer = |kind: &Kind| grammar.token(*kind).pop || closers.contains(kind);
    let closer = owed(&site.at_error().probe, tokens)?
        .into_iter()
        .rfind(changes_the_lexer)?;

    let starts_line = |&token| indent_before(text, token).is_some();
    let mut places = VecDeque::new();
    let mut walker = site.walker();
    // Small repairs try the last few places anyway.
    for at in 0..site.earliest() {
        if !site.tokens[at..].iter().take(2).any(starts_line) {
            continue;
        }
        let reader = walker.before(at, tokens);
        let mut trial = reader.clone();
        tokens.insert(&mut trial.place, closer);
        if trial.probe.suppose(closer).is_ok() && tokens.goes_on(trial, CONVINCING) {
            places.truncate(MAX_PLACES - 1);
            places.push_front((at, reader.clone()));
        }
    }
    Some((closer, places.into()))
}
