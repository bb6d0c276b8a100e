//! Text that a token's pattern matches.

use super::random::Random;
use crate::grammar::{Grammar, TokenId};
use crate::lexer::{self, Regex};

pub struct Words {
    pattern: Option<Regex>,
    closer: Option<Regex>,
}

/// The text of one token.
#[derive(Default)]
pub struct Word {
    text: String,
    /// The places in `text` where `$1` of the token's mode goes.
    holes: Vec<usize>,
    /// What its own group matched.
    pub group: String,
}

/// Walks a pattern. Without a source of chance, it takes the plainest way. It passes over conditions,
/// since the sampler lets the lexer check the whole sentence.
struct Writer<'r> {
    random: Option<&'r mut Random>,
    word: Word,
    is_in_closer: bool,
    /// What it takes from a class that has it.
    favourite: Option<char>,
}

/// A token that is this long repeats nothing more often than it must.
const ENOUGH: usize = 8;

impl Words {
    pub fn new(grammar: &Grammar, token: TokenId) -> Self {
        let (pattern, closer) = lexer::regexes(grammar, token);
        Self { pattern, closer }
    }

    /// The plainest text of each alternative, and the same with line breaks where they can stand.
    pub fn plainest(&self) -> Vec<String> {
        let alternatives = match &self.pattern {
            Some(Regex::Choice(alternatives)) => alternatives,
            pattern => pattern.as_slice(),
        };
        let texts = alternatives.iter().flat_map(|alternative| {
            [None, Some('\n')].map(|favourite| self.write(alternative, None, favourite).text)
        });
        texts.collect()
    }

    pub fn any(&self, random: &mut Random) -> Word {
        let write = |pattern| self.write(pattern, Some(random), None);
        self.pattern.as_ref().map(write).unwrap_or_default()
    }

    fn write(&self, pattern: &Regex, random: Option<&mut Random>, favourite: Option<char>) -> Word {
        let mut writer = Writer {
            random,
            word: Word::default(),
            is_in_closer: false,
            favourite,
        };
        match pattern.splits() {
            Some(splits) => {
                let [before, group, after] = &splits[writer.below(splits.len())];
                before.iter().for_each(|part| writer.walk(part));
                let start = writer.word.text.len();
                group.iter().for_each(|part| writer.walk(part));
                writer.word.group = writer.word.text[start..].to_owned();
                after.iter().for_each(|part| writer.walk(part));
            }
            None => writer.walk(pattern),
        }
        if let Some(closer) = &self.closer {
            let bodies = ["", "a", "b c", "42"];
            let body = bodies[writer.below(bodies.len())];
            writer.word.text += body;
            writer.is_in_closer = true;
            writer.walk(closer);
        }
        writer.word
    }
}

impl From<&str> for Word {
    fn from(text: &str) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }
}

impl Word {
    /// Its text in a mode whose `$1` is `captured`.
    pub fn text(&self, captured: &str) -> String {
        let mut text = self.text.clone();
        for &hole in self.holes.iter().rev() {
            text.insert_str(hole, captured);
        }
        text
    }
}

impl Writer<'_> {
    /// The reader of patterns limits their depth.
    fn walk(&mut self, pattern: &Regex) {
        let word = &mut self.word;
        match pattern {
            Regex::Condition { .. } | Regex::Start { .. } => {}
            Regex::Text { text, .. } => word.text += text,
            Regex::Captured { .. } if self.is_in_closer => word.text += &word.group,
            Regex::Captured { .. } => word.holes.push(word.text.len()),
            Regex::Chars(ranges) => self.character(ranges),
            Regex::Repeat { item, min, max, .. } => {
                let room = max.map_or(3, |max| (max - min).min(3)) as usize;
                let is_short = word.text.len() < ENOUGH;
                let extra = self.below(if is_short { room + 1 } else { 1 });
                (0..*min as usize + extra).for_each(|_| self.walk(item));
            }
            Regex::Group { item, .. } => self.walk(item),
            Regex::Sequence(parts) => parts.iter().for_each(|part| self.walk(part)),
            Regex::Choice(choices) => {
                let choice = self.below(choices.len());
                self.walk(&choices[choice]);
            }
        }
    }

    /// Prefers what is easy to read, and what keeps a sentence on one line.
    fn character(&mut self, ranges: &[(char, char)]) {
        let has = |c: &char| {
            ranges
                .iter()
                .any(|&(first, last)| (first..=last).contains(c))
        };
        let favourite = self.favourite.into_iter().filter(has).collect();
        let is_eager = self.below(4) > 0;
        let alphanumeric: Vec<_> = ('0'..='z')
            .filter(|c| is_eager && c.is_alphanumeric())
            .filter(has)
            .collect();
        let printable = (' '..='~').filter(has).collect();
        let others = ranges
            .iter()
            .flat_map(|&(first, last)| (first..=last).take(32))
            .take(1024);
        let (controls, others) = others.partition(|c| c.is_control());
        if let Some(choices) = [favourite, alphanumeric, printable, others, controls]
            .iter()
            .find(|choices| !choices.is_empty())
        {
            let choice = self.below(choices.len());
            self.word.text.push(choices[choice]);
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.as_mut().map_or(0, |random| random.below(bound))
    }
}
