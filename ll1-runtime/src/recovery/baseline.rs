//! Plain panic mode, which the benchmark sets beside our recovery: at an error, skip to the first
//! token that an open rule can go on with, and abandon the rules inside that one.

use super::search::{THOROUGH, completions};
use super::{all_tokens, first_refused};
use crate::grammar::Grammar;
use crate::lexer::{Input, Lexemes};
use crate::machine::Probe;

pub(crate) fn errors_in_panic_mode(grammar: &Grammar<'_>, entry: usize, text: &str) -> usize {
    let tokens = all_tokens(Lexemes::new(grammar, Input::Text(text)));
    let mut state = Probe::new(grammar, entry);
    let mut at = 0;
    let mut errors = 0;
    while let Some((error, _)) = first_refused(state.fork(), &tokens, at) {
        errors += 1;
        tokens[at..error]
            .iter()
            .for_each(|token| _ = state.feed(token.kind));
        let ways = completions(&state.fork(), &THOROUGH);
        let way_on = |at: usize| {
            Some((
                at,
                ways.iter()
                    .position(|way| way.copy().feed(tokens[at].kind).is_ok())?,
            ))
        };
        let Some((next, invented)) = (error..tokens.len()).find_map(way_on) else {
            break;
        };
        (0..invented).for_each(|_| _ = state.invent());
        at = next;
    }
    errors
}
