//! The mistakes that people make: misspelt keywords, and lost closers and quotes.

use ll1_benches::inputs::SEED;
use ll1_benches::random::Random;

use crate::corpus::{Corpus, File};
use crate::languages::{Reading, Token, Wanted};

/// How often each mistake is made, unless the files are so large that more than `BYTES` would be read.
const SAMPLES: usize = 500;
const BYTES: usize = 100_000_000;

pub const HEADER: &str = "\
| Language | Swapped letters | Other slips | Lost block end | Lost bracket | Lost quote |
|---|--:|--:|--:|--:|--:|";

struct Mistake {
    /// Whether it can be made in a token.
    fits: fn(&File, &Token) -> bool,
    /// What becomes of the token's text.
    make: fn(&str, &mut Random) -> String,
    /// Whether recovery did what it should, given the sound file and the token.
    is_mended: fn(&File, &Token, &Reading) -> bool,
    /// The share that must be, in per cent.
    target: f64,
}

const MISTAKES: [Mistake; 5] = [
    Mistake {
        fits: is_keyword,
        make: swap,
        is_mended: names_the_keyword,
        target: 90.0,
    },
    Mistake {
        fits: is_keyword,
        make: other_slip,
        is_mended: names_the_keyword,
        target: 90.0,
    },
    Mistake {
        fits: ends_a_block,
        make: |_, _| String::new(),
        is_mended: has_the_same_tokens,
        target: 80.0,
    },
    Mistake {
        fits: |file, token| token.is_literal && matches!(file.text_of(token), ")" | "]" | "}"),
        make: |_, _| " ".into(),
        is_mended: |_, _, reading| reading.errors == 1,
        target: 92.0,
    },
    Mistake {
        fits: ends_a_string,
        make: |text, _| text[..text.len() - 1].into(),
        is_mended: |_, _, reading| reading.errors == 1,
        target: 92.0,
    },
];

/// Returns whether the language meets every target.
pub fn print_row(corpus: &Corpus) -> bool {
    let mut meets_all = true;
    print!("| {} |", corpus.language.name);
    for mistake in &MISTAKES {
        match mistake.percent_mended(corpus) {
            Some(percent) => {
                print!(" {percent:.1}% |");
                meets_all &= percent >= mistake.target;
            }
            None => print!(" |"),
        }
    }
    println!();
    meets_all
}

impl Mistake {
    /// Of those that make a file invalid. `None` if the language has no place for one.
    fn percent_mended(&self, corpus: &Corpus) -> Option<f64> {
        let places: Vec<(&File, Vec<&Token>)> = corpus
            .files
            .iter()
            .map(|file| {
                (
                    file,
                    file.tokens.iter().filter(|token| (self.fits)(file, token)),
                )
            })
            .map(|(file, tokens)| (file, tokens.collect::<Vec<_>>()))
            .filter(|(_, tokens)| !tokens.is_empty())
            .collect();
        if places.is_empty() {
            return None;
        }
        let size: usize = places.iter().map(|(file, _)| file.text.len()).sum();
        let samples = SAMPLES.min(BYTES * places.len() / size).max(1);
        let mut random = Random::new(SEED);
        let sample = |_| {
            let (file, tokens) = &places[random.below(places.len())];
            let token = tokens[random.below(tokens.len())];
            let mut broken = file.text.clone();
            let wrong = (self.make)(file.text_of(token), &mut random);
            broken.replace_range(token.range.clone(), &wrong);
            let reading = corpus.read(&broken, Wanted::Tokens);
            (reading.errors > 0).then(|| (self.is_mended)(file, token, &reading))
        };
        let results: Vec<bool> = (0..20 * samples).filter_map(sample).take(samples).collect();
        let mended = results.iter().filter(|&&is_mended| is_mended).count();
        (!results.is_empty()).then(|| 100.0 * mended as f64 / results.len() as f64)
    }
}

fn is_keyword(file: &File, token: &Token) -> bool {
    let word = file.text_of(token).trim_start_matches('@');
    token.is_literal && word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_alphabetic())
}

fn ends_a_block(file: &File, token: &Token) -> bool {
    let before = file.text[..token.range.start].trim_end_matches([' ', '\t']);
    token.is_literal && matches!(file.text_of(token), "}" | "end") && before.ends_with('\n')
}

fn ends_a_string(file: &File, token: &Token) -> bool {
    file.text_of(token).ends_with(['"', '\'']) && (token.pops || !token.is_literal)
}

/// Swaps two neighbouring letters.
fn swap(keyword: &str, random: &mut Random) -> String {
    let mut letters: Vec<char> = keyword.chars().collect();
    let at = random.between(usize::from(letters[0] == '@'), letters.len() - 2);
    letters.swap(at, at + 1);
    letters.into_iter().collect()
}

/// Drops a letter, doubles it, or changes its case.
fn other_slip(keyword: &str, random: &mut Random) -> String {
    let at = random.between(usize::from(keyword.starts_with('@')), keyword.len() - 1);
    let letter = char::from(keyword.as_bytes()[at]);
    let wrong = match random.below(3) {
        0 => String::new(),
        1 => format!("{letter}{letter}"),
        _ if letter.is_lowercase() => letter.to_uppercase().collect(),
        _ => letter.to_lowercase().collect(),
    };
    [&keyword[..at], &wrong, &keyword[at + 1..]].concat()
}

fn names_the_keyword(file: &File, token: &Token, reading: &Reading) -> bool {
    reading
        .advice
        .contains(&format!("with `{}`", file.text_of(token)))
}

fn has_the_same_tokens(file: &File, _: &Token, reading: &Reading) -> bool {
    let [sound, mended] =
        [&file.tokens, &reading.tokens].map(|tokens| tokens.iter().map(|token| &token.kind));
    sound.eq(mended)
}
