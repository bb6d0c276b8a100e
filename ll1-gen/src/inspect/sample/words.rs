//! Text that a token's pattern matches.

use regex_syntax::hir::{Class, ClassUnicodeRange, Hir, HirKind};

use super::random::Random;
use crate::grammar::{Pattern, Token};

pub struct Words<'g> {
    token: &'g Token,
    pattern: Hir,
}

/// Walks a pattern. Without a source of chance, it takes the plainest way.
struct Writer<'r> {
    random: Option<&'r mut Random>,
    text: String,
    /// What the group of an opener matched.
    group: String,
}

/// A token that is this long repeats nothing more often than it must.
const ENOUGH: usize = 8;

impl<'g> Words<'g> {
    pub fn new(token: &'g Token) -> Self {
        let pattern = match &token.pattern {
            Pattern::Literal(text) => Hir::literal(text.as_bytes()),
            Pattern::Regex(regex) => {
                regex_syntax::parse(&regex.value).unwrap_or_else(|_| Hir::fail())
            }
            Pattern::None if token.external.is_some() => Hir::literal(token.name.as_bytes()),
            Pattern::None => Hir::empty(),
        };
        Self { token, pattern }
    }

    pub fn plainest(&self) -> String {
        self.write(None)
    }

    pub fn any(&self, random: &mut Random) -> String {
        self.write(Some(random))
    }

    fn write(&self, random: Option<&mut Random>) -> String {
        let mut writer = Writer {
            random,
            text: String::new(),
            group: String::new(),
        };
        writer.walk(&self.pattern);
        if let Some(closer) = &self.token.closer {
            let body = writer
                .random
                .and_then(|random| random.pick(&["", "a", "b c", "42"]));
            writer.text.extend(body.copied());
            writer.text += &closer.text.value.replace("$1", &writer.group);
        }
        writer.text
    }
}

impl Writer<'_> {
    /// The parser of patterns limits their depth.
    fn walk(&mut self, pattern: &Hir) {
        match pattern.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => self.text += &String::from_utf8_lossy(&literal.0),
            HirKind::Class(Class::Unicode(class)) => self.character(class.ranges()),
            HirKind::Class(Class::Bytes(class)) => class
                .to_unicode_class()
                .into_iter()
                .for_each(|class| self.character(class.ranges())),
            HirKind::Repetition(repetition) => {
                let room = repetition
                    .max
                    .map_or(3, |max| (max - repetition.min).min(3))
                    as usize;
                let extra = self.below(if self.text.len() < ENOUGH {
                    room + 1
                } else {
                    1
                });
                (0..repetition.min as usize + extra).for_each(|_| self.walk(&repetition.sub));
            }
            HirKind::Capture(capture) => {
                let start = self.text.len();
                self.walk(&capture.sub);
                self.group = self.text[start..].to_owned();
            }
            HirKind::Concat(parts) => parts.iter().for_each(|part| self.walk(part)),
            HirKind::Alternation(choices) => {
                let choice = self.below(choices.len());
                self.walk(&choices[choice]);
            }
        }
    }

    /// Prefers what is easy to read, and what keeps a sentence on one line.
    fn character(&mut self, ranges: &[ClassUnicodeRange]) {
        let has = |c: &char| {
            ranges
                .iter()
                .any(|range| (range.start()..=range.end()).contains(c))
        };
        let is_eager = self.below(4) > 0;
        let alphanumeric: Vec<_> = ('0'..='z')
            .filter(|c| is_eager && c.is_alphanumeric())
            .filter(has)
            .collect();
        let printable = (' '..='~').filter(has).collect();
        let others = ranges
            .iter()
            .flat_map(|range| (range.start()..=range.end()).take(32))
            .take(1024);
        let (controls, others) = others.partition(|c| c.is_control());
        if let Some(choices) = [alphanumeric, printable, others, controls]
            .iter()
            .find(|choices| !choices.is_empty())
        {
            let choice = self.below(choices.len());
            self.text.push(choices[choice]);
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.as_mut().map_or(0, |random| random.below(bound))
    }
}
