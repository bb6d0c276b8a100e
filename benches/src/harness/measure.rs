use std::hint::black_box;
use std::time::Duration;

use super::Contender;
use crate::inputs::{Document, Input};

/// Checks that every contender accepts `input` and gives the same result as the first.
pub fn check_agreement(contenders: &[Contender], input: &Input) -> Result<(), String> {
    let Some((reference, others)) = contenders.split_first() else {
        return Ok(());
    };
    for document in &input.documents {
        let expected = outcome(reference, document)?;
        for other in others {
            if outcome(other, document)? != expected {
                return Err(format!(
                    "{} and {} give different results for {}",
                    other.name, reference.name, document.name
                ));
            }
        }
    }
    Ok(())
}

/// Each contender's shortest time for `input`, over at least one round. Other load only ever adds time.
///
/// All run in every round, and take turns to go first, so that a change in the machine's load or
/// clock falls on them alike.
pub fn best_times(contenders: &[Contender], input: &Input, rounds: usize) -> Vec<Duration> {
    keep_freed_memory();
    let mut best = vec![Duration::MAX; contenders.len()];
    for round in 0..rounds {
        for turn in 0..contenders.len() {
            let index = (round + turn) % contenders.len();
            // An uncounted run first, or each would inherit the heap and caches of another.
            time(&contenders[index], input);
            best[index] = best[index].min(time(&contenders[index], input));
        }
    }
    best
}

/// Whether glibc hands freed memory back to the system depends on the largest block freed so far.
/// If it does, every parse pays for page faults again, so a time would depend on who else had run.
/// Freeing one block just under its 32 MiB cap settles this for all.
fn keep_freed_memory() {
    drop(black_box(Vec::<u8>::with_capacity(31 << 20)));
}

fn outcome(contender: &Contender, document: &Document) -> Result<String, String> {
    (contender.outcome)(&document.text)
        .map_err(|error| format!("{} rejects {}: {error}", contender.name, document.name))
}

fn time(contender: &Contender, input: &Input) -> Duration {
    let documents = input.documents.iter();
    documents.map(|document| (contender.time)(&document.text)).sum()
}
