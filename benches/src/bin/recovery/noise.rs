//! What an input of random tokens costs.

use ll1_benches::harness::{allocations, timed};
use ll1_benches::inputs::SEED;
use ll1_benches::random::Random;

use crate::corpus::Corpus;
use crate::languages::Wanted;

const BYTES: [usize; 2] = [1_000_000, 10_000_000];
/// How many times the memory that ten times the noise may take. Vectors grow by doubling.
const MAX_GROWTH: f64 = 20.0;

pub const HEADER: &str = "\
| Noise | 1 MB | 10 MB | Time | Peak memory |
|---|--:|--:|--:|--:|";

/// Returns whether memory grows in proportion. Time is only printed, because it depends on the machine's load.
pub fn print_row(corpus: &Corpus) -> bool {
    let [(short_time, short_peak), (long_time, long_peak)] = BYTES.map(|bytes| {
        let text = noise(corpus, bytes);
        let read = |text: &str| corpus.read(text, Wanted::Nothing);
        let (time, allocated) = allocations(|| timed(&text, read));
        (time.as_secs_f64(), allocated.peak as f64 / 1e6)
    });
    let name = corpus.language.name;
    let time = long_time / short_time;
    let memory = long_peak / short_peak;
    println!(
        "| {name} | {short_time:.2} s, {short_peak:.0} MB | {long_time:.2} s, {long_peak:.0} MB | {time:.1}x | {memory:.1}x |"
    );
    memory <= MAX_GROWTH
}

fn noise(corpus: &Corpus, bytes: usize) -> String {
    let mut text = String::new();
    let mut random = Random::new(SEED);
    while text.len() < bytes {
        text += corpus.word(&mut random);
        text.push(if random.percent(10) { '\n' } else { ' ' });
    }
    text
}
