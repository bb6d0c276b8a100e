//! A token that matches no text and only changes the mode says: if nothing here matches, try there.
//!
//! ```text
//! mode AFTER_NAME;
//! END   : '\n' -> mode(DEFAULT_MODE);
//! OTHER : -> skip, mode(DEFAULT_MODE);
//! ```
//!
//! ll1 has no empty token. So the tokens of the other mode come here instead, and make the change.

use super::definitions::Definitions;
use super::dfa::Dfa;
use super::nfa::Stop;
use crate::import::model::{Chars, Expr, Grammar, Role, Times, Token};
use crate::import::reader::Reader;

pub fn lend_tokens(grammar: &mut Grammar, definitions: &Definitions, reader: &mut Reader) {
    let changes_mode = |it: &&Token| it.role != Role::Fragment && (it.pop || it.push.is_some());
    let fallbacks = grammar
        .tokens
        .iter()
        .filter(changes_mode)
        .filter(|it| definitions.spelled(&it.pattern).can_be_empty());
    for fallback in fallbacks.cloned().collect::<Vec<_>>() {
        let (Role::Skip, true, Some(there), [here]) = (
            &fallback.role,
            fallback.pop,
            &fallback.push,
            &fallback.modes[..],
        ) else {
            reader.dropped(
                fallback.span,
                format!("dropped the empty match of `{}`", fallback.name),
            );
            continue;
        };
        let message = format!(
            "`{}` can match no text, so the tokens of `{there}` make its change of mode",
            fallback.name
        );
        reader.guessed(fallback.span, message);

        lend(&fallback, here, there, grammar, definitions);
    }
}

/// A token comes with those of its matches that start with no match of `here`.
fn lend(
    fallback: &Token,
    here: &str,
    there: &str,
    grammar: &mut Grammar,
    definitions: &Definitions,
) {
    let own = grammar.tokens.iter().filter(|it| it.is_in(here));
    let own = Expr::choice(own.map(|it| definitions.spelled(&it.pattern).never_empty().eager()));
    let taken = Expr::sequence([own, Expr::Chars(Chars::any()).repeated(Times::Any)]);
    let taken_nfa = definitions.nfa(&taken);
    let mut names = grammar.names();
    let mut parts = Vec::new();
    for token in grammar
        .tokens
        .iter_mut()
        .filter(|it| it.is_in(there) && !it.is_in(here))
    {
        let nfa = definitions.nfa(&definitions.spelled(&token.pattern));
        let has_matches = |are_taken: bool| {
            let both = [(&nfa, Stop::LazyThreads), (&taken_nfa, Stop::LazyThreads)];
            !Dfa::new(both, |[matches, is_taken]| matches && is_taken == are_taken)
                .is_ok_and(|it| it.is_empty())
        };
        let mut guest = token.clone();
        if !guest.pop && guest.push.is_none() {
            (guest.pop, guest.push) = (true, Some(there.into()));
        }
        if !has_matches(true) {
            guest.modes.push(here.into());
            *token = guest;
        } else if has_matches(false) {
            parts.push(Token {
                name: names.take(&token.name),
                pattern: token.pattern.clone().except(taken.clone()),
                modes: vec![here.into()],
                span: fallback.span,
                ..guest
            });
        }
    }
    grammar.tokens.extend(parts);
}
