//! Prints how well recovery does on files with a wrong token, and what noise costs it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use ll1_benches::harness::{Counting, allocations, timed};
use ll1_benches::inputs::SEED;
use ll1_benches::panic_mode;
use ll1_benches::random::Random;
use ll1_runtime::Tree;

const USAGE: &str = "\
Usage: recovery FILES...

FILES are valid .json, .tiny, .lua, .graphql and .py files. The run fails if a language misses a target.";

const FAULTS: usize = 1000;
/// The share of faults that must give exactly one error, in per cent.
const TARGET: f64 = 92.0;
const NOISE_BYTES: [usize; 2] = [1_000_000, 10_000_000];
/// How many times the memory that ten times the noise may take. Vectors grow by doubling.
const MAX_GROWTH: f64 = 20.0;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

struct Language {
    name: &'static str,
    extension: &'static str,
    read: fn(&str, Wanted) -> Reading,
}

const LANGUAGES: [Language; 5] = [
    Language {
        name: "JSON",
        extension: "json",
        read: |text, wanted| read(&json::descent::tree_value(text), wanted),
    },
    Language {
        name: "tiny",
        extension: "tiny",
        read: |text, wanted| read(&tiny::parser::tree_program(text), wanted),
    },
    Language {
        name: "Lua",
        extension: "lua",
        read: |text, wanted| read(&lua::descent::tree_chunk(text), wanted),
    },
    Language {
        name: "GraphQL",
        extension: "graphql",
        read: |text, wanted| read(&graphql::descent::tree_document(text), wanted),
    },
    Language {
        name: "Python",
        extension: "py",
        read: |text, wanted| read(&python::descent::tree_file(text), wanted),
    },
];

/// What to work out beside the number of errors.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Nothing,
    Tokens,
    PanicMode,
}

#[derive(Default)]
struct Reading {
    errors: usize,
    /// How many tokens recovery passed over.
    skipped: usize,
    errors_in_panic_mode: usize,
    /// Those with text, each with its kind.
    tokens: Vec<(String, Range<usize>)>,
}

fn read<R: Copy, T: Copy, E>(tree: &Tree<'_, R, T, E>, wanted: Wanted) -> Reading {
    let mut reading = Reading {
        errors: tree.errors().len(),
        ..Reading::default()
    };
    if wanted == Wanted::Tokens {
        let tokens = tree
            .root()
            .leaves()
            .filter(|leaf| !leaf.is_trivia() && !leaf.text().trim().is_empty());
        reading.tokens = tokens
            .map(|leaf| (leaf.name().to_owned(), leaf.span().range()))
            .collect();
    } else if wanted == Wanted::PanicMode {
        reading.skipped = tree
            .root()
            .leaves()
            .filter(|leaf| leaf.is_skipped())
            .count();
        reading.errors_in_panic_mode = panic_mode::errors(tree);
    }
    reading
}

struct Corpus {
    language: &'static Language,
    /// Each text with its tokens.
    files: Vec<(String, Vec<Range<usize>>)>,
    /// A short token of each kind that occurs.
    vocabulary: Vec<String>,
}

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    match load(&paths) {
        Ok(corpora) if !corpora.is_empty() => {
            ExitCode::from(u8::from(!(faults(&corpora) & noise(&corpora))))
        }
        result => {
            eprintln!(
                "error: {}\n\n{USAGE}",
                result.err().unwrap_or("no files".into())
            );
            ExitCode::from(2)
        }
    }
}

fn load(paths: &[PathBuf]) -> Result<Vec<Corpus>, String> {
    let is_in = |path: &PathBuf, language: &Language| {
        path.extension().is_some_and(|it| it == language.extension)
    };
    if let Some(path) = paths
        .iter()
        .find(|path| !LANGUAGES.iter().any(|language| is_in(path, language)))
    {
        return Err(format!("{} is in none of the languages", path.display()));
    }
    let mut corpora = Vec::new();
    for language in &LANGUAGES {
        let mut files = Vec::new();
        let mut kinds = BTreeMap::new();
        for path in paths.iter().filter(|path| is_in(path, language)) {
            let text = std::fs::read_to_string(path)
                .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
            let Reading {
                errors: 0, tokens, ..
            } = (language.read)(&text, Wanted::Tokens)
            else {
                return Err(format!("{} is not valid {}", path.display(), language.name));
            };
            for (kind, range) in tokens.iter().filter(|(_, range)| range.len() < 16) {
                kinds
                    .entry(kind.clone())
                    .or_insert_with(|| text[range.clone()].to_owned());
            }
            files.extend(
                (!tokens.is_empty())
                    .then(|| (text, tokens.into_iter().map(|(_, range)| range).collect())),
            );
        }
        corpora.extend((!kinds.is_empty()).then(|| Corpus {
            language,
            files,
            vocabulary: kinds.into_values().collect(),
        }));
    }
    Ok(corpora)
}

/// Returns whether every language meets the target.
fn faults(corpora: &[Corpus]) -> bool {
    println!(
        "| Language | Files | One fault, one error | In plain panic mode | Tokens skipped | Two faults, two errors |"
    );
    println!("|---|--:|--:|--:|--:|--:|");
    let row = |corpus: &Corpus| {
        let mut random = Random::new(SEED);
        let single = corpus.with_faults(1, FAULTS, &mut random);
        let double = corpus.with_faults(2, FAULTS / 4, &mut random);
        let one_error = percent(&single, |reading| reading.errors == 1);
        println!(
            "| {} | {} | {one_error:.1}% | {:.1}% | {:.2} | {:.1}% |",
            corpus.language.name,
            corpus.files.len(),
            percent(&single, |reading| reading.errors_in_panic_mode == 1),
            single.iter().map(|reading| reading.skipped).sum::<usize>() as f64
                / single.len() as f64,
            percent(&double, |reading| reading.errors == 2),
        );
        one_error >= TARGET
    };
    corpora.iter().map(row).fold(true, |all, one| all & one)
}

/// Returns whether memory grows in proportion. Time is only printed, because it depends on the machine's load.
fn noise(corpora: &[Corpus]) -> bool {
    println!("\n| Noise | 1 MB | 10 MB | Time | Peak memory |\n|---|--:|--:|--:|--:|");
    let row = |corpus: &Corpus| {
        let [(short_time, short_peak), (long_time, long_peak)] = NOISE_BYTES.map(|bytes| {
            let text = corpus.noise(bytes);
            let read = |text: &str| (corpus.language.read)(text, Wanted::Nothing);
            let (time, allocated) = allocations(|| timed(&text, read).min(timed(&text, read)));
            (time.as_secs_f64(), allocated.peak as f64 / 1e6)
        });
        let name = corpus.language.name;
        let time = long_time / short_time;
        let memory = long_peak / short_peak;
        println!(
            "| {name} | {short_time:.2} s, {short_peak:.0} MB | {long_time:.2} s, {long_peak:.0} MB | {time:.1}x | {memory:.1}x |"
        );
        memory <= MAX_GROWTH
    };
    corpora.iter().map(row).fold(true, |all, one| all & one)
}

impl Corpus {
    /// Files with `count` faults, each in its own part of the file, and each an error by itself.
    fn with_faults(&self, count: usize, samples: usize, random: &mut Random) -> Vec<Reading> {
        let sample = |_| {
            let (text, tokens) = &self.files[random.below(self.files.len())];
            let mut broken = text.clone();
            let part = tokens.len() / count;
            for tokens in tokens.chunks_exact(part.max(1)).take(count).rev() {
                let (range, word) =
                    self.fault(text, tokens[random.below(tokens.len())].clone(), random);
                let alone = [&text[..range.start], &word, &text[range.end..]].concat();
                if part == 0
                    || count > 1 && (self.language.read)(&alone, Wanted::Nothing).errors == 0
                {
                    return None;
                }
                broken.replace_range(range, &word);
            }
            let wanted = if count == 1 {
                Wanted::PanicMode
            } else {
                Wanted::Nothing
            };
            Some((self.language.read)(&broken, wanted)).filter(|reading| reading.errors > 0)
        };
        (0..100 * samples)
            .filter_map(sample)
            .take(samples)
            .collect()
    }

    /// Deletes the token, inserts one before it, or replaces it.
    fn fault(
        &self,
        text: &str,
        token: Range<usize>,
        random: &mut Random,
    ) -> (Range<usize>, String) {
        // Tokens must not run together, and indentation must stay as it is.
        let gap = if text[..token.start].ends_with(|c: char| !c.is_whitespace()) {
            " "
        } else {
            ""
        };
        let word = format!("{gap}{} ", self.word(random));
        match random.below(3) {
            0 => {
                let blanks = text[token.end..]
                    .bytes()
                    .take_while(|&byte| byte == b' ')
                    .count();
                (token.start..token.end + blanks, gap.to_owned())
            }
            1 => (token.start..token.start, word),
            _ => (token, word),
        }
    }

    fn noise(&self, bytes: usize) -> String {
        let mut text = String::new();
        let mut random = Random::new(SEED);
        while text.len() < bytes {
            text += self.word(&mut random);
            text.push(if random.percent(10) { '\n' } else { ' ' });
        }
        text
    }

    fn word(&self, random: &mut Random) -> &str {
        &self.vocabulary[random.below(self.vocabulary.len())]
    }
}

fn percent(readings: &[Reading], holds: impl Fn(&Reading) -> bool) -> f64 {
    100.0 * readings.iter().filter(|&reading| holds(reading)).count() as f64 / readings.len() as f64
}
