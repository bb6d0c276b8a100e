//! Seeded JSON documents of a little over a given size.

use crate::random::Random;

const WORDS: &[&str] = &[
    "the",
    "parcel",
    "left",
    "our",
    "warehouse",
    "on",
    "Monday",
    "and",
    "should",
    "arrive",
    "soon",
    "please",
    "ring",
    "twice",
    "café",
    "Zürich",
    "東京",
    r"\n",
    r#"\"fragile\""#,
    r"\u00e9",
];

/// Indented objects that are mostly strings, like the reply of a web service.
pub fn records(bytes: usize, seed: u64) -> String {
    array_of(bytes, seed, record)
}

/// Compact arrays of numbers, like the outlines on a map.
pub fn points(bytes: usize, seed: u64) -> String {
    array_of(bytes, seed, outline)
}

fn array_of(bytes: usize, seed: u64, item: fn(&mut Random) -> String) -> String {
    let mut random = Random::new(seed);
    let mut text = format!("[{}", item(&mut random));
    while text.len() < bytes {
        text.push(',');
        text += &item(&mut random);
    }
    text + "\n]\n"
}

fn record(random: &mut Random) -> String {
    let id = random.below(1_000_000_000);
    let title = random.phrase(WORDS, 1, 4);
    let note = random.phrase(WORDS, 0, 30);
    let paid = random.pick(&["true", "false", "null"]);
    let units = random.below(500);
    let cents = random.below(100);
    let shelves: Vec<String> = (0..random.below(5))
        .map(|_| random.below(90).to_string())
        .collect();
    let shelves = shelves.join(", ");
    format!(
        r#"
  {{
    "id": {id},
    "title": "{title}",
    "note": "{note}",
    "payment": {{
      "paid": {paid},
      "amount": {units}.{cents:02},
      "receipt": "receipts\/{id:x}.pdf"
    }},
    "shelves": [{shelves}]
  }}"#
    )
}

fn outline(random: &mut Random) -> String {
    let points: Vec<String> = (0..random.between(4, 60))
        .map(|_| format!("[{},{}]", coordinate(random), coordinate(random)))
        .collect();
    format!("\n[{}]", points.join(","))
}

fn coordinate(random: &mut Random) -> String {
    let sign = random.pick(&["", "-"]);
    let whole = random.below(180);
    let fraction = random.below(1_000_000_000);
    let exponent = if random.percent(2) { "e-3" } else { "" };
    format!("{sign}{whole}.{fraction}{exponent}")
}
