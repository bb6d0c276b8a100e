use std::collections::BTreeSet;

use super::{END, Earley};
use crate::model::{Random, Token};

/// How many of the shortest starts of sentences are all tried.
const SHORT: usize = 40;
const WALKS: usize = 12;
const WALK_LENGTH: usize = 24;
/// A letter that no grammar has a token for.
const STRAY: Token = 'z';

/// Inputs that put a grammar to the test, shortest first: starts of sentences, longer sentences, and
/// both with faults.
pub fn inputs(start: &Earley<'_>, tokens: &[Token], seed: u64) -> Vec<Vec<Token>> {
    let mut viable = vec![(Vec::new(), start.clone())];
    for index in 0..SHORT {
        let Some((prefix, parser)) = viable.get(index).cloned() else {
            break;
        };
        for &token in tokens {
            let mut next = parser.clone();
            if viable.len() < SHORT && prefix.len() < WALK_LENGTH && next.take(token) {
                viable.push(([&prefix[..], &[token]].concat(), next));
            }
        }
    }

    let mut random = Random(seed);
    let mut inputs: BTreeSet<_> = viable.into_iter().map(|(prefix, _)| prefix).collect();
    inputs.extend((0..WALKS).flat_map(|_| walk(start.clone(), &mut random)));
    let letters = [tokens, &[STRAY]].concat();
    for mut input in inputs.clone() {
        for _ in 0..1 + random.below(2) {
            let at = random.below(input.len() + 1);
            let end = input.len().min(at + random.below(2));
            input.splice(at..end, random.percent(75).then(|| *random.pick(&letters)));
        }
        inputs.insert(input);
    }
    let mut inputs = Vec::from_iter(inputs);
    inputs.sort_by_key(Vec::len);
    inputs
}

/// Takes random tokens. Returns them all, and the longest sentence on the way.
fn walk(mut parser: Earley<'_>, random: &mut Random) -> [Vec<Token>; 2] {
    let mut tokens = Vec::new();
    let mut sentence = 0;
    for _ in 0..=random.below(WALK_LENGTH) {
        let mut expected = parser.expected();
        if expected.contains(&END) {
            sentence = tokens.len();
        }
        expected.retain(|&token| token != END);
        if !expected.is_empty() {
            tokens.push(*random.pick(&expected));
            parser.take(tokens[tokens.len() - 1]);
        }
    }
    [tokens[..sentence].to_vec(), tokens]
}
