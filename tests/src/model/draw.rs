//! Draws grammars that are rich in what has to be rewritten: left recursion, shared prefixes and empty rules.

use super::{Alternative, Forms, Grammar, Item, Marks, Random, Rule, Token};

#[derive(Clone, Copy)]
pub struct Features {
    /// Groups, options and repetitions.
    pub operators: bool,
    pub actions: bool,
}

impl Features {
    pub const ALL: Self = Self {
        operators: true,
        actions: true,
    };
}

struct Drawing {
    random: Random,
    features: Features,
    rule_count: usize,
    token_count: usize,
    /// The alternatives so far, for later ones to start alike.
    drawn: Vec<Vec<Item>>,
}

impl Grammar {
    pub fn draw(seed: u64, features: Features) -> Self {
        let mut random = Random(seed);
        let rule_count = 1 + random.below(5);
        let token_count = 2 + random.below(7);
        let mut drawing = Drawing {
            random,
            features,
            rule_count,
            token_count,
            drawn: Vec::new(),
        };
        loop {
            drawing.drawn.clear();
            let grammar = Self {
                rules: (0..rule_count).map(|index| drawing.rule(index)).collect(),
                forms: Forms::default(),
            };
            if grammar.is_reachable() && grammar.is_productive() {
                return grammar;
            }
        }
    }

    fn is_reachable(&self) -> bool {
        let mut reached = vec![0];
        for next in 0..self.rules.len() {
            let Some(&rule) = reached.get(next) else {
                return false;
            };
            self.rules[rule].visit(&mut |item| match *item {
                Item::Rule(callee) if !reached.contains(&callee) => reached.push(callee),
                _ => {}
            });
        }
        true
    }

    fn is_productive(&self) -> bool {
        let mut known = vec![false; self.rules.len()];
        for _ in &self.rules {
            let ends = |alternative: &Alternative| {
                alternative
                    .items
                    .iter()
                    .all(|(item, _)| item.is_productive(&known))
            };
            known = self
                .rules
                .iter()
                .map(|rule| rule.alternatives.iter().any(ends))
                .collect();
        }
        !known.contains(&false)
    }
}

impl Item {
    fn is_productive(&self, rules: &[bool]) -> bool {
        match self {
            Item::Token(_) | Item::Optional(_) | Item::Any | Item::Test(_) => true,
            Item::Unordered(items) => items.iter().all(|item| item.is_productive(rules)),
            Item::Rule(rule) => rules[*rule],
            Item::Group(alternatives) => alternatives
                .iter()
                .any(|run| run.iter().all(|item| item.is_productive(rules))),
            Item::Repeat {
                item, may_be_empty, ..
            } => *may_be_empty || item.is_productive(rules),
        }
    }

    /// The alternatives of a group may differ in type, and then it has no value.
    fn has_value(&self) -> bool {
        let mut has_choice = false;
        self.visit(&mut |item| {
            has_choice |= matches!(item, Item::Group(alternatives) if alternatives.len() > 1)
        });
        !has_choice
    }
}

impl Drawing {
    fn rule(&mut self, index: usize) -> Rule {
        let has_actions = self.features.actions && self.random.percent(85);
        let mut runs: Vec<_> = (0..*self.random.pick(&[1, 2, 2, 2, 3, 3, 4]))
            .map(|_| self.run(index))
            .collect();
        // An empty alternative cannot come first, because a leading `|` means nothing.
        if self.random.percent(25) {
            runs.push(Vec::new());
        }
        let alternative = |run: Vec<Item>| Alternative {
            marks: Marks::default(),
            items: (run.into_iter())
                .map(|item| {
                    (
                        has_actions && item.has_value() && self.random.percent(75),
                        item,
                    )
                })
                .map(|(is_bound, item)| (item, is_bound))
                .collect(),
            uses_span: self.random.percent(50),
            may_fail: self.random.percent(25),
        };
        let alternatives = runs.into_iter().map(alternative).collect();
        Rule {
            has_actions,
            recovers: has_actions && self.random.percent(25),
            is_inline: false,
            alternatives,
        }
    }

    fn run(&mut self, rule: usize) -> Vec<Item> {
        let mut items = match self.random.below(100) {
            0..15 => vec![Item::Rule(rule), Item::Token(self.token())],
            15..40 if !self.drawn.is_empty() => {
                let other = self.random.pick(&self.drawn);
                let mut prefix = other[..1 + self.random.below(other.len())].to_vec();
                prefix.push(Item::Token(self.token()));
                prefix
            }
            _ => vec![self.item(0)],
        };
        items.extend((0..*self.random.pick(&[0, 0, 1, 1, 2])).map(|_| self.item(0)));
        self.drawn.push(items.clone());
        items
    }

    fn item(&mut self, depth: usize) -> Item {
        if !self.features.operators || depth > 1 || self.random.percent(72) {
            return self.symbol();
        }
        let operand = Box::new(if self.random.percent(30) {
            self.group(depth)
        } else {
            self.symbol()
        });
        match self.random.below(8) {
            0 => self.group(depth),
            1..4 => Item::Optional(operand),
            _ => {
                let separator = self.random.percent(35).then(|| self.token());
                Item::Repeat {
                    item: operand,
                    separator,
                    may_be_empty: self.random.percent(50),
                }
            }
        }
    }

    fn group(&mut self, depth: usize) -> Item {
        let count = 1 + self.random.below(2);
        let run = |_| {
            (0..1 + self.random.below(2))
                .map(|_| self.item(depth + 1))
                .collect()
        };
        Item::Group((0..count).map(run).collect())
    }

    fn symbol(&mut self) -> Item {
        match self.random.percent(35) {
            true => Item::Rule(self.random.below(self.rule_count)),
            false => Item::Token(self.token()),
        }
    }

    fn token(&mut self) -> Token {
        char::from(b'a' + self.random.below(self.token_count) as u8)
    }
}
