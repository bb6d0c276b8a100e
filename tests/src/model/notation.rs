//! Sprinkles a grammar with tests, flags and the smaller forms.

use std::fmt::{self, Display, Formatter};

use super::{Grammar, Item, Random, Token};

/// Which forms a grammar may have.
#[derive(Clone, Copy, Default)]
pub struct Forms {
    /// `ANY`, and in rules without actions `#[any_order]` and `#[inline]`.
    pub small: bool,
    /// The flags `f0`, which starts off, and `f1`, which starts on.
    pub flags: bool,
    /// Whether those are `pub`.
    pub public_flags: bool,
    pub tests: bool,
    /// Whether tests may name `BREAK`, a skipped line break.
    pub breaks: bool,
}

/// Each with a flag and its value.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub when: Option<(usize, bool)>,
    pub with: Option<(usize, bool)>,
}

/// `&(A B | C)` or `!(A B | C)`
#[derive(Clone, PartialEq)]
pub struct Test {
    pub is_negated: bool,
    pub choices: Vec<Vec<Look>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Token(Token),
    Any,
    End,
    Break,
}

impl Forms {
    /// A setting has a bit for each flag.
    pub const DEFAULT_SETTING: usize = 0b10;
}

impl Marks {
    pub fn allow(self, setting: usize) -> bool {
        self.when
            .is_none_or(|(flag, is_on)| (setting >> flag & 1 == 1) == is_on)
    }

    pub fn apply(self, setting: usize) -> usize {
        self.with.map_or(setting, |(flag, is_on)| {
            setting & !(1 << flag) | usize::from(is_on) << flag
        })
    }
}

impl Test {
    pub(super) fn tokens(&self) -> impl Iterator<Item = Token> {
        self.choices
            .iter()
            .flatten()
            .filter_map(|look| match *look {
                Look::Token(token) => Some(token),
                _ => None,
            })
    }
}

struct Sprinkler {
    random: Random,
    forms: Forms,
    tokens: Vec<Token>,
}

impl Grammar {
    pub fn sprinkled(mut self, seed: u64, forms: Forms) -> Self {
        let mut sprinkler = Sprinkler {
            random: Random(!seed),
            forms,
            tokens: [&self.tokens()[..], &['a']].concat(),
        };
        self.forms = forms;
        for (index, rule) in self.rules.iter_mut().enumerate() {
            let is_plain = forms.small && !rule.has_actions;
            rule.is_inline = is_plain && index > 0 && sprinkler.random.percent(25);
            for alternative in &mut rule.alternatives {
                if forms.flags {
                    alternative.marks = Marks {
                        when: sprinkler.flag(35),
                        with: sprinkler.flag(25),
                    };
                }
                let items = &mut alternative.items;
                for (item, _) in items.iter_mut() {
                    sprinkler.item(item);
                }
                if is_plain && items.len() > 1 && sprinkler.random.percent(25) {
                    let last = items
                        .split_off(items.len() - 2)
                        .into_iter()
                        .map(|(item, _)| item);
                    items.push((Item::Unordered(last.collect()), false));
                }
                if let Some((at, test)) = sprinkler.test(items.len()) {
                    items.insert(at, (test, false));
                }
            }
        }
        self
    }
}

impl Sprinkler {
    fn flag(&mut self, percent: usize) -> Option<(usize, bool)> {
        (self.random.percent(percent)).then(|| (self.random.below(2), self.random.percent(50)))
    }

    fn item(&mut self, item: &mut Item) {
        match item {
            Item::Token(_) if self.forms.small && self.random.percent(5) => *item = Item::Any,
            Item::Optional(inner) | Item::Repeat { item: inner, .. } => self.item(inner),
            Item::Group(runs) => {
                for run in runs {
                    if let Some((at, test)) = self.test(run.len()) {
                        run.insert(at, test);
                    }
                }
            }
            _ => {}
        }
    }

    /// Now and then a test, with its place among so many items.
    fn test(&mut self, items: usize) -> Option<(usize, Item)> {
        if !self.forms.tests || !self.random.percent(35) {
            return None;
        }
        let is_negated = self.random.percent(70);
        let choices = (0..1 + self.random.below(2))
            .map(|_| self.sequence())
            .collect();
        Some((
            self.random.below(items + 1),
            Item::Test(Test {
                is_negated,
                choices,
            }),
        ))
    }

    fn sequence(&mut self) -> Vec<Look> {
        let mut looks = Vec::new();
        for _ in 0..*self.random.pick(&[1, 1, 1, 2, 2, 3]) {
            looks.push(match self.random.below(20) {
                0 => Look::Any,
                1 => Look::End,
                2..9 if self.forms.breaks => Look::Break,
                _ => Look::Token(*self.random.pick(&self.tokens)),
            });
        }
        looks
    }
}

impl Forms {
    /// What `ll1 parse` needs to start in a setting.
    pub fn options(self, setting: usize) -> Vec<&'static str> {
        let changes = [["--flag", "f0"], ["--no-flag", "f1"]]
            .into_iter()
            .enumerate();
        let changes = changes.filter(|(bit, _)| (setting ^ Self::DEFAULT_SETTING) >> bit & 1 == 1);
        changes.flat_map(|(_, option)| option).collect()
    }
}

/// The declarations that they need.
impl Display for Forms {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.flags {
            let public = if self.public_flags { "pub " } else { "" };
            write!(f, "{public}flag f0; {public}flag f1 = true; ")?;
        }
        if self.breaks {
            f.write_str("skip BREAK = \"\\n\"; ")?;
        }
        Ok(())
    }
}

impl Display for Marks {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (name, mark) in [("when", self.when), ("with", self.with)] {
            if let Some((flag, is_on)) = mark {
                write!(f, " #[{name}({}f{flag})]", if is_on { "" } else { "!" })?;
            }
        }
        Ok(())
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let look = |look: &Look| match look {
            Look::Token(token) => token.to_ascii_uppercase().to_string(),
            Look::Any => "ANY".into(),
            Look::End => "EOF".into(),
            Look::Break => "BREAK".into(),
        };
        let sequence = |looks: &Vec<Look>| looks.iter().map(look).collect::<Vec<_>>().join(" ");
        let choices: Vec<_> = self.choices.iter().map(sequence).collect();
        write!(
            f,
            "{}({})",
            if self.is_negated { '!' } else { '&' },
            choices.join(" | ")
        )
    }
}
