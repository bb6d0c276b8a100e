//! Texts of each token, for repairs to type and for editors to tell a keyword from a name. A pattern has
//! many, and the DFA shows the shortest.

use alloc::{collections::VecDeque, format, string::String, vec, vec::Vec};

use super::dfa::{DEAD, Dfa, START};
use super::{Guard, Mode};
use crate::grammar::Grammar;

/// Of texts that are equally short, the first in this order is taken. So a name is `x`, a number is `0`,
/// and a keyword that ignores case is in lower case.
const ALPHABET: &str = "0xabcdefghijklmnopqrstuvwyzXABCDEFGHIJKLMNOPQRSTUVWYZ123456789\
    \"'`!#$%&()*+,-./:;<=>?@[\\]^_{|}~\n \t";

/// What the lexer's tables show of a token.
#[derive(Clone, Default)]
pub struct Samples {
    /// The shortest first. Those of a token with a closer are only its opener.
    pub texts: Vec<String>,
    /// The modes that have it.
    pub modes: Vec<u16>,
}

/// By kind. `None` where there is nothing to type, as for an indent, or no plain text will do.
pub(crate) fn spellings(grammar: &Grammar<'_>) -> Vec<Option<String>> {
    let tokens = samples(grammar, 1).into_iter().zip(grammar.tokens);
    let first = |samples: Samples| samples.texts.into_iter().next();
    tokens
        .map(|(samples, token)| first(samples).filter(|_| token.closer.is_none()))
        .collect()
}

/// By kind, with up to `count` texts for each way in which a token can end. None differ only in case.
pub fn samples(grammar: &Grammar<'_>, count: usize) -> Vec<Samples> {
    let mut samples = vec![Samples::default(); grammar.tokens.len()];
    for (number, mode) in (0..).zip(grammar.modes) {
        search(grammar, mode, count, &mut samples);
        for kind in mode.dfa.kinds().chain(mode.keywords.kinds()) {
            let modes = &mut samples[usize::from(kind)].modes;
            if !modes.contains(&number) {
                modes.push(number);
            }
        }
    }
    for (samples, token) in samples.iter_mut().zip(grammar.tokens) {
        if let Some(text) = token.literal {
            samples.texts = vec![text.into()];
        }
    }
    samples
}

/// Breadth first, so that each state is reached by its shortest texts.
fn search(grammar: &Grammar<'_>, mode: &Mode<'_>, count: usize, samples: &mut [Samples]) {
    let dfa = &mode.dfa;
    let mut visits = vec![0; dfa.tokens.iter().count()];
    let mut edges = vec![None; visits.len()];
    let mut queue = VecDeque::from_iter((dfa.class_count > 0).then_some((START, String::new())));
    while let Some((state, text)) = queue.pop_front() {
        if let Some(guard) = dfa.guard(state) {
            // A condition may ask for some text to follow, or for none.
            let answers = match grammar.guards[guard] {
                Guard::Allowed(_) => 1..2,
                Guard::Follows(_) => 0..2,
                _ => 0..1,
            };
            answers.for_each(|answer| queue.push_front((dfa.edge(state, answer), text.clone())));
            continue;
        }
        for &(c, next) in &*edges[usize::from(state)].get_or_insert_with(|| edges_of(dfa, state)) {
            if visits[usize::from(next)] < count {
                visits[usize::from(next)] += 1;
                queue.push_back((next, format!("{text}{c}")));
            }
        }
        if state != DEAD && dfa.accepts(state) && !text.is_empty() {
            let kind = dfa.token(state);
            if mode.keywords.find(text.as_bytes(), 0, text.len(), kind) == kind {
                samples[usize::from(kind)].texts.push(text);
            }
        }
    }
}

/// A capital counts only where it leads elsewhere than its small letter, and what is not ASCII only where
/// it leads elsewhere than all that is.
fn edges_of(dfa: &Dfa<'_>, state: u16) -> Vec<(char, u16)> {
    let mut edges: Vec<_> = ALPHABET.chars().map(|c| (c, dfa.step(state, c))).collect();
    edges.retain(|&(c, next)| {
        next != DEAD && !(c.is_ascii_uppercase() && next == dfa.step(state, c.to_ascii_lowercase()))
    });
    for (index, class) in dfa.range_classes.iter().enumerate() {
        let next = dfa.edge(state, class);
        if next != DEAD && edges.iter().all(|&(_, known)| known != next) {
            let first = char::from_u32(dfa.range_starts.get(index)).filter(|c| !c.is_ascii());
            edges.extend(first.map(|c| (c, next)));
        }
    }
    edges
}
