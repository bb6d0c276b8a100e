//! Sample sentences. Tokens are drawn from the rules as written, and then given text until the lexer
//! reads them back.

mod derive;
mod random;
mod words;

use std::collections::HashSet;

use ll1_runtime::v1;

use super::tokens::{Lexeme, readings, tokenize, tokenize_in};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{Grammar, Symbol, TokenId};
use derive::Deriver;
use random::Random;
use words::{Word, Words};

/// How many new alternatives a first try may show. Each refusal halves it.
const APPETITE: usize = 64;
/// How often a sentence that is blank, or has been printed, is drawn again.
const REDRAWS: usize = 20;
/// How many sentences are remembered for that.
const REMEMBERED: usize = 1000;
/// Words that a person would write. A token takes mostly those that it matches.
const FAMILIAR: [&str; 22] = [
    "a", "b", "x", "name", "item", "Point", "List", "MAX", "KEY", "$x", "$name", "0", "1", "2",
    "42", "0.5", "3.14", "\"a\"", "\"text\"", "'a'", "'text'", "\n",
];

pub struct Sampler<'a> {
    grammar: &'a Grammar,
    lexer: &'a v1::Grammar<'a>,
    deriver: Deriver<'a>,
    words: IdVec<TokenId, Words>,
    familiar: IdVec<TokenId, Vec<&'static str>>,
    printed: HashSet<Vec<TokenId>>,
    /// For each lexer mode, what can stand between two tokens: a space if it skips one, nothing, and
    /// then the rest of what it skips.
    gaps: Vec<Vec<String>>,
    random: Random,
}

pub struct Sentence {
    pub tokens: Vec<TokenId>,
    pub text: String,
}

pub enum Failure {
    /// The start has no sentence.
    Empty,
    /// Even its shortest is past the limit.
    Long,
    /// The lexer or the parser took each text that was tried for something else.
    Misread,
}

/// A token's text, and which of its mode's gaps comes before it.
struct Piece {
    gap: usize,
    word: Word,
}

impl<'a> Sampler<'a> {
    pub fn new(grammar: &'a Grammar, lexer: &'a v1::Grammar<'a>, seed: u64) -> Self {
        let words = grammar
            .tokens
            .ids()
            .map(|token| Words::new(grammar, token))
            .collect::<IdVec<TokenId, _>>();
        let gaps = |mode| {
            let skips = grammar.tokens.entries().filter(|(_, token)| {
                token.is_skip && token.modes.contains(&mode) && token.push.is_none() && !token.pop
            });
            let mut gaps: Vec<_> = skips.flat_map(|(id, _)| words[id].plainest()).collect();
            gaps.extend(grammar.extern_type.as_ref().map(|_| " ".to_owned()));
            gaps.push(String::new());
            gaps.sort_by_key(|gap| (gap != " ", gap.len(), gap.clone()));
            gaps.dedup();
            gaps
        };
        let gaps = (0..grammar.modes.len()).map(gaps).collect();
        let is_blank =
            words.map(|words| words.plainest().iter().all(|text| text.trim().is_empty()));
        Self {
            grammar,
            lexer,
            deriver: Deriver::new(grammar, is_blank),
            familiar: familiar_words(grammar, lexer),
            printed: HashSet::new(),
            words,
            gaps,
            random: Random(seed),
        }
    }

    /// Whether a further sentence of this size can show an alternative that none has.
    pub fn has_news(&self, size: usize) -> bool {
        self.deriver.has_news(size)
    }

    /// A sentence of up to `size` tokens more than the shortest. Precedence and `greedy` rule out some
    /// that the rules allow, so `parses` has the last word; after each refusal the next try asks for less.
    pub fn sentence(
        &mut self,
        size: usize,
        parses: impl Fn(&str) -> bool,
    ) -> Result<Sentence, Failure> {
        let start = Symbol::Rule(self.grammar.entries[0]);
        if self.deriver.shortest.length(start).ok_or(Failure::Empty)? > limits::SMALLEST_TREE {
            return Err(Failure::Long);
        }
        let mut work = 0;
        let mut appetite = APPETITE;
        let mut random_size = size;
        let mut redraws = 0;
        while work < limits::SAMPLE_WORK {
            // Half of the work is kept for any sentence at all.
            let is_steered = self.has_news(size) && work < limits::SAMPLE_WORK / 2;
            let derivation = if is_steered {
                self.deriver.derive(size, appetite, &mut self.random)
            } else {
                let size = random_size - self.random.below(2 * random_size / 3 + 1);
                self.deriver.derive(size, 0, &mut self.random)
            };
            let tokens = &derivation.tokens;
            let is_dull = self.deriver.is_blank(tokens) || self.printed.contains(tokens);
            if is_dull && !derivation.is_new() && redraws < REDRAWS {
                redraws += 1;
                work += tokens.len();
            } else if let Some(text) = self.spell(tokens, &mut work).filter(|text| parses(text)) {
                self.deriver.accept(&derivation);
                if self.printed.len() < REMEMBERED {
                    self.printed.insert(tokens.clone());
                }
                let tokens = derivation.tokens;
                return Ok(Sentence { tokens, text });
            } else if !is_steered {
                random_size -= random_size / 16;
            } else if appetite > 1 {
                appetite /= 2;
            } else {
                work += self.deriver.blame(&derivation);
            }
        }
        Err(Failure::Misread)
    }

    fn word(&mut self, token: TokenId) -> Word {
        let familiar = &self.familiar[token];
        if familiar.is_empty() || self.random.below(8) == 0 {
            return self.words[token].any(&mut self.random);
        }
        familiar[self.random.below(familiar.len())].into()
    }

    /// Where the lexer first reads something else, say a keyword for a name, tries other text there.
    fn spell(&mut self, tokens: &[TokenId], work: &mut usize) -> Option<String> {
        const TRIES: usize = 20;
        let piece = |&token: &TokenId| Piece {
            gap: 0,
            word: self.word(token),
        };
        let mut pieces: Vec<_> = tokens.iter().map(piece).collect();
        let mut furthest = 0;
        let mut tries = 0;
        while tries < TRIES && *work < limits::SAMPLE_WORK {
            *work += 10 + tokens.len();
            let text = self.join(tokens, &pieces);
            // If a contextual token could stand where it is not wanted, the parser has the last word.
            let is_wanted = |before: &[Lexeme], token| tokens.get(before.len()) == Some(&token);
            let read = tokenize_in(self.grammar, self.lexer, &text, is_wanted);
            let is_misread = |(lexeme, &token): (&Lexeme, _)| {
                !readings(self.grammar, lexeme.token).any(|reading| reading == token)
            };
            let Some(at) = read
                .iter()
                .zip(tokens.iter().chain([&TokenId::END]))
                .position(is_misread)
            else {
                return Some(text);
            };
            (furthest, tries) = if at > furthest {
                (at, 0)
            } else {
                (furthest, tries + 1)
            };
            for near in at.saturating_sub(1)..tokens.len().min(at + 2) {
                let gap = if tries < TRIES / 4 {
                    0
                } else {
                    self.random.below(self.grammar.tokens.len())
                };
                pieces[near] = Piece {
                    gap,
                    word: self.words[tokens[near]].any(&mut self.random),
                };
            }
        }
        None
    }

    fn join(&self, tokens: &[TokenId], pieces: &[Piece]) -> String {
        let mut text = String::new();
        let mut modes = Vec::new();
        let mut level = 0_usize;
        let mut starts_line = true;
        for (&id, piece) in tokens.iter().zip(pieces) {
            match &self.grammar.layout {
                Some(layout) if id == layout.indent => level += 1,
                Some(layout) if id == layout.dedent => level = level.saturating_sub(1),
                Some(layout) if id == layout.newline => (text, starts_line) = (text + "\n", true),
                _ => {
                    let (mode, captured) = modes.last().copied().unwrap_or((0, ""));
                    let gaps = &self.gaps[mode];
                    let word = piece.word.text(captured);
                    let is_beside_break = text.ends_with('\n') || word.starts_with(['\r', '\n']);
                    match std::mem::take(&mut starts_line) {
                        true => text += &"    ".repeat(level),
                        false if piece.gap == 0 && is_beside_break => {}
                        false => text += &gaps[piece.gap % gaps.len()],
                    }
                    text += &word;
                    let token = &self.grammar.tokens[id];
                    modes.pop_if(|_| token.pop);
                    modes.extend(token.push.map(|mode| (mode, &piece.word.group[..])));
                }
            }
        }
        text
    }
}

/// For each token with a pattern, the familiar words that the lexer reads as it at the start of an input.
fn familiar_words(grammar: &Grammar, lexer: &v1::Grammar<'_>) -> IdVec<TokenId, Vec<&'static str>> {
    let mut words = grammar.tokens.map(|_| Vec::new());
    for word in FAMILIAR {
        let Lexeme { token, span, .. } = tokenize(grammar, lexer, word)[0];
        // The text of a token that pushes a mode may be wanted there, as `$1`.
        let is_plain =
            grammar.tokens[token].literal().is_none() && grammar.tokens[token].push.is_none();
        if is_plain && span.len() == word.len() {
            words[token].push(word);
        }
    }
    words
}

impl Failure {
    pub fn diagnostic(&self, grammar: &Grammar) -> Diagnostic {
        let node = grammar.owner(grammar.entries[0]);
        let error = |code, problem: &str| {
            Diagnostic::error(code, node.span, format!("{problem} `{}`", node.name))
        };
        match self {
            Self::Empty => error(Code::Unproductive, "no input matches"),
            Self::Long => error(Code::Limit, "there is no sentence short enough to print of"),
            Self::Misread => error(Code::Limit, "found no text that parses as")
                .help("a token may be shadowed, or be out of its mode, or need skipped text before the next"),
        }
    }
}
