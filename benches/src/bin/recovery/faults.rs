//! Random faults: a token deleted, inserted or replaced.

use std::ops::Range;

use ll1_benches::inputs::SEED;
use ll1_benches::random::Random;

use crate::corpus::Corpus;
use crate::languages::{Reading, Wanted};

const FAULTS: usize = 1000;
/// The share of faults that must give exactly one error, in per cent.
const TARGET: f64 = 92.0;

pub const HEADER: &str = "\
| Language | Files | One fault, one error | In plain panic mode | Tokens skipped | Two faults, two errors |
|---|--:|--:|--:|--:|--:|";

/// Returns whether the language meets the target.
pub fn print_row(corpus: &Corpus) -> bool {
    let mut random = Random::new(SEED);
    let single = with_faults(corpus, 1, FAULTS, &mut random);
    let double = with_faults(corpus, 2, FAULTS / 4, &mut random);
    let one_error = percent(&single, |reading| reading.errors == 1);
    let skipped: usize = single.iter().map(|reading| reading.skipped).sum();
    println!(
        "| {} | {} | {one_error:.1}% | {:.1}% | {:.2} | {:.1}% |",
        corpus.language.name,
        corpus.files.len(),
        percent(&single, |reading| reading.errors_in_panic_mode == 1),
        skipped as f64 / single.len() as f64,
        percent(&double, |reading| reading.errors == 2),
    );
    one_error >= TARGET
}

/// Files with `count` faults, each in its own part of the file, and each an error by itself.
fn with_faults(corpus: &Corpus, count: usize, samples: usize, random: &mut Random) -> Vec<Reading> {
    let wanted = match count {
        1 => Wanted::PanicMode,
        _ => Wanted::Nothing,
    };
    let sample = |_| {
        let file = &corpus.files[random.below(corpus.files.len())];
        let text = &file.text;
        let mut broken = text.clone();
        let part = Some(file.tokens.len() / count).filter(|&part| part > 0)?;
        for tokens in file.tokens.chunks_exact(part).take(count).rev() {
            let token = tokens[random.below(tokens.len())].range.clone();
            let (range, word) = fault(corpus, text, token, random);
            let alone = [&text[..range.start], &word, &text[range.end..]].concat();
            if count > 1 && corpus.read(&alone, Wanted::Nothing).errors == 0 {
                return None;
            }
            broken.replace_range(range, &word);
        }
        Some(corpus.read(&broken, wanted)).filter(|reading| reading.errors > 0)
    };
    (0..100 * samples)
        .filter_map(sample)
        .take(samples)
        .collect()
}

/// Deletes the token, inserts one before it, or replaces it.
fn fault(
    corpus: &Corpus,
    text: &str,
    token: Range<usize>,
    random: &mut Random,
) -> (Range<usize>, String) {
    // Tokens must not run together, and indentation must stay as it is.
    let touches = text[..token.start].ends_with(|c: char| !c.is_whitespace());
    let gap = if touches { " " } else { "" };
    let word = format!("{gap}{} ", corpus.word(random));
    match random.below(3) {
        0 => {
            let blanks = text[token.end..].bytes().take_while(|&byte| byte == b' ');
            (token.start..token.end + blanks.count(), gap.to_owned())
        }
        1 => (token.start..token.start, word),
        _ => (token, word),
    }
}

fn percent(readings: &[Reading], holds: impl Fn(&Reading) -> bool) -> f64 {
    100.0 * readings.iter().filter(|&reading| holds(reading)).count() as f64 / readings.len() as f64
}
