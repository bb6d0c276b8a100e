use super::TokenId;
use crate::base::ids::Id;

/// A set of tokens, as bits. It keeps only the words from its first token to its last, since in a large
/// grammar most sets are small.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TokenSet {
    /// The index of the first word.
    offset: usize,
    /// Neither the first nor the last is zero.
    words: Vec<u64>,
}

impl TokenSet {
    pub fn of(token: TokenId) -> Self {
        Self {
            offset: token.index() / 64,
            words: vec![1 << (token.index() % 64)],
        }
    }

    pub fn union<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        for set in sets {
            all.add(set);
        }
        all
    }

    /// The tokens that are in more than one of the sets.
    pub fn shared<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut once = Self::default();
        let mut twice = Self::default();
        for set in sets {
            twice.add(&once.intersection(set));
            once.add(set);
        }
        twice
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn len(&self) -> usize {
        self.words
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum()
    }

    pub fn contains(&self, token: TokenId) -> bool {
        self.word(token.index() / 64) >> (token.index() % 64) & 1 == 1
    }

    pub fn insert(&mut self, token: TokenId) {
        self.add(&Self::of(token));
    }

    /// Tells whether the set grew.
    pub fn add(&mut self, other: &Self) -> bool {
        if self.is_empty() || other.is_empty() {
            let grows = !other.is_empty();
            if grows {
                self.clone_from(other);
            }
            return grows;
        }
        if other.offset < self.offset {
            self.words
                .splice(..0, std::iter::repeat_n(0, self.offset - other.offset));
            self.offset = other.offset;
        }
        let start = other.offset - self.offset;
        self.words
            .resize(self.words.len().max(start + other.words.len()), 0);
        let mut new_bits = 0;
        for (word, added) in self.words[start..].iter_mut().zip(&other.words) {
            new_bits |= added & !*word;
            *word |= added;
        }
        new_bits != 0
    }

    pub fn intersects(&self, other: &Self) -> bool {
        let end = (self.offset + self.words.len()).min(other.offset + other.words.len());
        (self.offset.max(other.offset)..end).any(|index| self.word(index) & other.word(index) != 0)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let (small, large) = if self.words.len() <= other.words.len() {
            (self, other)
        } else {
            (other, self)
        };
        small.masked(|index| large.word(index))
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.masked(|index| !other.word(index))
    }

    pub fn iter(&self) -> impl Iterator<Item = TokenId> + '_ {
        Tokens {
            set: self,
            words_read: 0,
            bits: 0,
        }
    }

    fn word(&self, index: usize) -> u64 {
        self.words
            .get(index.wrapping_sub(self.offset))
            .map_or(0, |word| *word)
    }

    fn masked(&self, mask: impl Fn(usize) -> u64) -> Self {
        let mut words: Vec<_> = (self.offset..)
            .zip(&self.words)
            .map(|(index, word)| word & mask(index))
            .collect();
        while words.pop_if(|word| *word == 0).is_some() {}
        let leading = words.iter().take_while(|&&word| word == 0).count();
        words.drain(..leading);
        Self {
            offset: if words.is_empty() {
                0
            } else {
                self.offset + leading
            },
            words,
        }
    }
}

struct Tokens<'a> {
    set: &'a TokenSet,
    words_read: usize,
    /// What is left of the last word that was read.
    bits: u64,
}

impl Iterator for Tokens<'_> {
    type Item = TokenId;

    fn next(&mut self) -> Option<TokenId> {
        while self.bits == 0 {
            self.bits = *self.set.words.get(self.words_read)?;
            self.words_read += 1;
        }
        let word = self.set.offset + self.words_read - 1;
        let token = TokenId::new(64 * word + self.bits.trailing_zeros() as usize);
        self.bits &= self.bits - 1;
        Some(token)
    }
}

impl Extend<TokenId> for TokenSet {
    fn extend<I: IntoIterator<Item = TokenId>>(&mut self, tokens: I) {
        for token in tokens {
            self.insert(token);
        }
    }
}

impl FromIterator<TokenId> for TokenSet {
    fn from_iter<I: IntoIterator<Item = TokenId>>(tokens: I) -> Self {
        let mut set = Self::default();
        set.extend(tokens);
        set
    }
}
