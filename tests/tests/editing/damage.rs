//! Seeded broken inputs.

use ll1_tests::model::Random;

/// A run of the words of `text`, with some dropped, put in or replaced.
pub fn damaged(text: &str, seed: u64) -> String {
    let mut random = Random(seed);
    let all: Vec<_> = text.split(' ').chain(["$", "é", "\""]).collect();
    let mut words: Vec<_> = text.split(' ').collect();
    for _ in 0..=random.below(12) {
        let at = random.below(words.len());
        let other = all[random.below(all.len())];
        match random.below(3) {
            0 if words.len() > 1 => drop(words.remove(at)),
            1 => words.insert(at, other),
            _ => words[at] = other,
        }
    }
    if random.below(3) == 0 {
        words.truncate(random.below(words.len()));
    }
    words.join(" ")
}
