//! Small grammars and what they mean, worked out from the definitions and with none of the product's code.

use std::collections::{BTreeMap, BTreeSet};

/// Sentences are compared up to this many terminals. Each terminal is one letter.
pub const LENGTH: usize = 5;

/// Each alternative with its rule. The first rule is the start.
pub struct Model(pub Vec<(String, Vec<String>)>);

/// A number of trees that is this large stands for any larger one, and for infinitely many.
pub const MANY: u64 = 60;

/// The sentences of each rule, with the number of their trees.
type Languages<'a> = BTreeMap<&'a str, BTreeMap<String, u64>>;

impl Model {
    /// Rich in left recursion, shared prefixes, cycles and empty rules.
    pub fn random(seed: u64) -> Self {
        let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
        let mut below = |bound: usize| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) as usize % bound
        };
        let rules = &["S", "A", "B", "C"][..1 + below(4)];
        let mut all = Vec::new();
        for rule in rules {
            for _ in 0..1 + below(3) {
                let length = [0, 1, 1, 2, 2, 2, 3, 3, 4][below(9)];
                let symbol = |_| {
                    if below(5) < 2 {
                        rules[below(rules.len())]
                    } else {
                        ["a", "b", "c"][below(3)]
                    }
                };
                all.push((
                    rule.to_string(),
                    (0..length).map(symbol).map(String::from).collect(),
                ));
            }
        }
        Self(all)
    }

    pub fn read(bnf: &str) -> Self {
        let mut all = Vec::new();
        for line in bnf.replace("\n    |", " |").lines() {
            let (rule, alternatives) = line.split_once(" -> ").unwrap();
            let symbols = |text: &str| {
                text.split(' ')
                    .filter(|&word| word != "ε")
                    .map(String::from)
                    .collect()
            };
            all.extend(
                alternatives
                    .split(" | ")
                    .map(|text| (rule.to_owned(), symbols(text))),
            );
        }
        Self(all)
    }

    pub fn bnf(&self) -> String {
        self.0
            .iter()
            .map(|(rule, symbols)| format!("{rule} -> {}\n", symbols.join(" ")))
            .collect()
    }

    pub fn sentences(&self) -> BTreeSet<String> {
        self.languages(1)
            .remove(&self.0[0].0[..])
            .unwrap()
            .into_keys()
            .collect()
    }

    pub fn tree_counts(&self) -> BTreeMap<String, u64> {
        self.languages(MANY).remove(&self.0[0].0[..]).unwrap()
    }

    /// The least solution of the grammar's equations, counting up to `most`.
    fn languages(&self, most: u64) -> Languages<'_> {
        let empty: Languages<'_> = self
            .0
            .iter()
            .map(|(rule, _)| (&rule[..], BTreeMap::new()))
            .collect();
        let add = |language: &mut BTreeMap<String, u64>, sentence, count: u64| {
            let total = language.entry(sentence).or_default();
            *total = most.min(*total + count);
        };
        let mut known = empty.clone();
        loop {
            let mut next = empty.clone();
            for (rule, symbols) in &self.0 {
                let mut starts = BTreeMap::from([(String::new(), 1)]);
                for symbol in symbols {
                    let terminal = BTreeMap::from([(symbol.clone(), 1)]);
                    for (start, count) in std::mem::take(&mut starts) {
                        let ends = known.get(&symbol[..]).unwrap_or(&terminal).iter();
                        for (end, ways) in ends.filter(|(end, _)| start.len() + end.len() <= LENGTH)
                        {
                            add(&mut starts, start.clone() + end, count * ways);
                        }
                    }
                }
                starts.into_iter().for_each(|(sentence, count)| {
                    add(next.get_mut(&rule[..]).unwrap(), sentence, count)
                });
            }
            if std::mem::replace(&mut known, next) == known {
                return known;
            }
        }
    }

    pub fn is_left_recursive(&self) -> bool {
        let languages = self.languages(1);
        let is_nullable = |symbol: &&String| {
            languages
                .get(&symbol[..])
                .is_some_and(|language| language.contains_key(""))
        };
        let corners = |rule: &str| -> Vec<_> {
            let own = self
                .0
                .iter()
                .filter(|(name, _)| name == rule)
                .map(|(_, symbols)| symbols);
            own.flat_map(|symbols| {
                symbols
                    .iter()
                    .take(symbols.iter().take_while(is_nullable).count() + 1)
            })
            .collect()
        };
        languages.keys().any(|&rule| {
            let mut seen = BTreeSet::new();
            let mut stack = corners(rule);
            while let Some(symbol) = stack.pop() {
                if seen.insert(&symbol[..]) {
                    stack.extend(corners(symbol));
                }
            }
            seen.contains(rule)
        })
    }

    pub fn has_common_prefix(&self) -> bool {
        self.0
            .iter()
            .map(|(rule, symbols)| (rule, symbols.first()))
            .collect::<BTreeSet<_>>()
            .len()
            < self.0.len()
    }
}

/// Every string of terminals up to a length.
pub fn strings(length: usize) -> Vec<String> {
    let longer = |shorter: &Vec<String>| {
        Some(
            shorter
                .iter()
                .flat_map(|it| ["a", "b", "c"].map(|c| it.clone() + c))
                .collect(),
        )
    };
    std::iter::successors(Some(vec![String::new()]), longer)
        .take(length + 1)
        .flatten()
        .collect()
}
