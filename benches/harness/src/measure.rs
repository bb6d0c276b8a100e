use std::hint::black_box;
use std::time::Duration;

use crate::{Contender, Document, Input};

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

/// What a contender took in each round.
pub struct Times(Vec<Duration>);

impl Times {
    pub fn median(&self) -> Duration {
        Duration::from_secs_f64(median(self.0.iter().map(Duration::as_secs_f64)))
    }

    /// How many times as long as `other` it took. Comparing round by round cancels the changes in a
    /// shared machine's speed, which outlast a round.
    pub fn ratio_to(&self, other: &Self) -> f64 {
        median(
            self.0
                .iter()
                .zip(&other.0)
                .map(|(own, other)| own.div_duration_f64(*other)),
        )
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Times each contender on its input, for at least one round. All run in every round, and take turns to go first.
pub fn race(entries: &[(&Contender, &Input)], rounds: usize) -> Vec<Times> {
    keep_freed_memory();
    let mut times: Vec<_> = entries
        .iter()
        .map(|_| Times(Vec::with_capacity(rounds)))
        .collect();
    for round in 0..rounds {
        for turn in 0..entries.len() {
            let index = (round + turn) % entries.len();
            let (contender, input) = entries[index];
            // An uncounted run first, or each would inherit the heap and caches of another.
            time(contender, input);
            times[index].0.push(time(contender, input));
        }
    }
    times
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
    documents
        .map(|document| (contender.time)(&document.text))
        .sum()
}
