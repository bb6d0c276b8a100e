//! Times each function that a generated parser offers, as a share of the speed of `parse_x`, and what documents take.

use std::time::Duration;

use ll1_benches::harness::{Contender, Document, Input, race, timed};
use ll1_benches::inputs::SEED;
use ll1_benches::random::Random;
use ll1_benches::{json, ours, statements};

const ROUNDS: usize = 7;
const LARGE: usize = 5_000_000;
const SMALL: usize = 1_000;
const KEYS: usize = 21;

struct Language {
    name: &'static str,
    generate: fn(usize, u64) -> String,
    /// `parse_x` comes first.
    doors: Vec<Contender>,
    /// Types a key at each offset in turn, and takes it back. Gives the time of each edit.
    edits: fn(&str, &[usize], &str) -> Vec<Duration>,
}

macro_rules! language {
    ($name:literal, $generate:path, $parser:path, [$parse:ident, $recover:ident, $tree:ident, $complete:ident, $document:ident]) => {{
        use $parser as parser;
        let door = |name, time| Contender {
            name,
            time,
            outcome: |_| Ok(String::new()),
        };
        Language {
            name: $name,
            generate: $generate,
            doors: vec![
                door("parse_x", |text| timed(text, parser::$parse)),
                door("recover_x", |text| timed(text, parser::$recover)),
                door("tree_x", |text| timed(text, parser::$tree)),
                door("walk of a tree", |text| {
                    let tree = parser::$tree(text);
                    timed(text, |_| tree.root().walk().count())
                }),
                door("complete_x at the end", |text| {
                    timed(text, |text| parser::ll1::$complete(text, text.len()))
                }),
                door("document_x", |text| timed(text, parser::ll1::$document)),
            ],
            edits: |text, offsets, key| {
                let mut document = parser::ll1::$document(text);
                let mut edit = |&at: &usize| {
                    let time = timed(key, |key| document.edit(at..at, key));
                    document.edit(at..at + key.len(), "");
                    time
                };
                offsets.iter().map(&mut edit).collect()
            },
        }
    }};
}

fn main() {
    let languages = [
        language!(
            "JSON",
            json::generate::records,
            ours::json::descent,
            [
                parse_value,
                recover_value,
                tree_value,
                complete_value,
                document_value
            ]
        ),
        language!(
            "Statements",
            statements::generate::program,
            ours::statements::descent,
            [
                parse_program,
                recover_program,
                tree_program,
                complete_program,
                document_program
            ]
        ),
    ];
    for language in &languages {
        print_doors(language);
    }
    println!("| A document of 5 MB | A blank typed | A stray `)` typed |\n|---|--:|--:|");
    for language in &languages {
        print_edits(language);
    }
}

fn print_doors(language: &Language) {
    let large = (language.generate)(LARGE, SEED);
    let small = |seed| Document {
        name: format!("small {seed}"),
        text: (language.generate)(SMALL, seed),
    };
    let mut broken = large.clone();
    broken.insert(line_after(&large, large.len() / 2), ')');
    let inputs = [
        Input::single("5 MB", large),
        Input {
            name: "Files of 1 kB".to_owned(),
            documents: (0..1000).map(small).collect(),
        },
        Input::single("5 MB with a stray `)`", broken),
    ];
    let entries: Vec<_> = (language.doors.iter())
        .flat_map(|door| inputs.iter().map(move |input| (door, input)))
        .collect();
    let times = race(&entries, ROUNDS);
    let [large, small, broken] = inputs.each_ref().map(|input| &input.name);
    println!(
        "| {} | {large} | {small} | {broken} |\n|---|--:|--:|--:|",
        language.name
    );
    for (door, own) in language.doors.iter().zip(times.chunks(inputs.len())) {
        // The broken text stands beside the valid one, since `parse_x` stops half way through it.
        let [large, small, broken] =
            [(0, 0), (1, 1), (0, 2)].map(|(valid, input)| times[valid].ratio_to(&own[input]));
        println!("| {} | {large:.2} | {small:.2} | {broken:.2} |", door.name);
    }
    println!();
}

fn print_edits(language: &Language) {
    let text = (language.generate)(LARGE, SEED);
    let mut random = Random::new(SEED);
    let offsets = [(); KEYS].map(|()| line_after(&text, random.below(text.len() * 9 / 10)));
    let [blank, stray] = [" ", ")"].map(|key| {
        let mut times = (language.edits)(&text, &offsets, key);
        times.sort();
        times[KEYS / 2].as_secs_f64() * 1e3
    });
    println!("| {} | {blank:.1} ms | {stray:.1} ms |", language.name);
}

/// The start of the first token of the next line.
fn line_after(text: &str, offset: usize) -> usize {
    let rest = text.as_bytes()[offset..]
        .iter()
        .position(|&byte| byte == b'\n');
    let line = offset + rest.expect("generated text has short lines");
    text.len() - text[line..].trim_start().len()
}
