//! A text for each token, for repairs to type. A pattern has many, and the DFA shows the shortest.

use alloc::{collections::VecDeque, string::String, vec, vec::Vec};

use super::dfa::{DEAD, START};
use super::{Guard, Kind, Mode};
use crate::grammar::Grammar;

/// Of texts that are equally short, the first in this order is taken. So a name is `x`, a number is `0`,
/// and a keyword that ignores case is in lower case.
const ALPHABET: &str = "0xabcdefghijklmnopqrstuvwyzXABCDEFGHIJKLMNOPQRSTUVWYZ123456789\
    \"'`!#$%&()*+,-./:;<=>?@[\\]^_{|}~\n \t";

/// By kind. `None` where there is nothing to type, as for an indent, or no plain text will do.
pub(crate) fn spellings(grammar: &Grammar<'_>) -> Vec<Option<String>> {
    let literals = grammar.tokens.iter();
    let mut spellings: Vec<_> = literals.map(|it| it.literal.map(String::from)).collect();
    for mode in grammar.modes {
        search(grammar, mode, &mut spellings);
    }
    spellings
}

/// Breadth first, so that each state is reached by its shortest text.
fn search(grammar: &Grammar<'_>, mode: &Mode<'_>, spellings: &mut [Option<String>]) {
    let dfa = &mode.dfa;
    if dfa.class_count == 0 {
        return;
    }
    let mut is_seen = vec![false; dfa.tokens.iter().count()];
    is_seen[usize::from(DEAD)] = true;
    let mut queue = VecDeque::from([(START, String::new())]);
    while let Some((state, text)) = queue.pop_front() {
        if let Some(guard) = dfa.guard(state) {
            let is_allowed = matches!(grammar.guards[guard], Guard::Allowed(_));
            queue.push_front((dfa.edge(state, is_allowed.into()), text));
            continue;
        }
        for c in ALPHABET.chars() {
            let next = dfa.step(state, c);
            if !core::mem::replace(&mut is_seen[usize::from(next)], true) {
                queue.push_back((next, alloc::format!("{text}{c}")));
            }
        }
        if dfa.accepts(state) && !text.is_empty() {
            let kind: Kind = dfa.token(state);
            let is_keyword = mode.keywords.find(text.as_bytes(), 0, text.len(), kind) != kind;
            if !is_keyword && grammar.token(kind).closer.is_none() {
                spellings[usize::from(kind)].get_or_insert(text);
            }
        }
    }
}
