//! Runs a property on many seeds.
//!
//! `LL1_SEEDS=5000` raises their number, and `LL1_SEEDS=17..18` picks some.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How many failures are shown. They are the smallest, so more seeds give simpler ones.
const SHOWN: usize = 3;

/// The seeds that the environment asks for, else the first `count`.
pub fn chosen(count: u64) -> Range<u64> {
    let Ok(setting) = std::env::var("LL1_SEEDS") else {
        return 0..count;
    };
    let (start, end) = setting.split_once("..").unwrap_or(("0", &setting));
    let number = |text: &str| {
        text.parse()
            .expect("LL1_SEEDS should be a count or a range")
    };
    number(start)..number(end)
}

/// Draws a case from each seed and checks it. Returns what the checks found.
///
/// # Panics
/// If any check fails or panics.
pub fn check_all<C: ToString, T>(
    seeds: impl Iterator<Item = u64>,
    draw: impl Fn(u64) -> C,
    check: impl Fn(&C, u64) -> Result<T, String>,
) -> Vec<T> {
    let mut found = Vec::new();
    let mut failures = Vec::new();
    for seed in seeds {
        let case = draw(seed);
        match catch_unwind(AssertUnwindSafe(|| check(&case, seed)))
            .unwrap_or_else(|_| Err("it panics".into()))
        {
            Ok(value) => found.push(value),
            Err(fault) => failures.push((case.to_string(), seed, fault)),
        }
    }
    failures.sort_by_key(|(case, ..)| case.len());
    let shown = failures
        .iter()
        .take(SHOWN)
        .map(|(case, seed, fault)| format!("\n\nseed {seed}:\n{case}{fault}"));
    assert!(
        failures.is_empty(),
        "{} seeds fail; the smallest:{}",
        failures.len(),
        shown.collect::<String>()
    );
    found
}

/// `Ok` if the two are equal, else a message that shows both.
pub fn same<T: PartialEq + std::fmt::Debug>(what: &str, found: T, wanted: T) -> Result<(), String> {
    if found == wanted {
        Ok(())
    } else {
        Err(format!("{what}:\n   found {found:?}\n  wanted {wanted:?}"))
    }
}
