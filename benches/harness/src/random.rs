//! Seeded randomness that is the same on every platform and with every version of every crate.

/// A 64-bit linear congruential generator.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// A number in `0..limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        // The low bits have short periods.
        (self.0 >> 33) as usize % limit
    }

    /// A number in `low..=high`.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    /// Between `low` and `high` of `words`, with spaces between them.
    pub fn phrase(&mut self, words: &[&'static str], low: usize, high: usize) -> String {
        let count = self.between(low, high);
        let phrase: Vec<&str> = (0..count).map(|_| self.pick(words)).collect();
        phrase.join(" ")
    }
}
