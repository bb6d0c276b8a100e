//! Random sentences. Tokens are drawn from the rules as written, and then given text until the lexer
//! reads them back.

mod random;
mod words;

use ll1_runtime::v1;

use super::tokens::{Lexeme, readings, tokenize_in};
use crate::analysis::Shortest;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{Grammar, Production, Symbol, TokenId};
use random::Random;
use words::{Word, Words};

pub struct Sampler<'a> {
    grammar: &'a Grammar,
    lexer: &'a v1::Grammar<'a>,
    shortest: Shortest,
    words: IdVec<TokenId, Words>,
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

/// Random texts that a token's pattern matches, the same in each run.
pub fn spellings(grammar: &Grammar, token: TokenId, count: usize) -> Vec<String> {
    let words = Words::new(grammar, token);
    let mut random = Random(0);
    (0..count)
        .map(|_| words.any(&mut random).text(""))
        .collect()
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
        Self {
            grammar,
            lexer,
            shortest: Shortest::new(grammar),
            words,
            gaps,
            random: Random(seed),
        }
    }

    /// A sentence of up to `size` tokens more than the shortest. Precedence and `greedy` rule out some
    /// that the rules allow, so `parses` has the last word; after each refusal the next try is smaller.
    pub fn sentence(
        &mut self,
        size: usize,
        parses: impl Fn(&str) -> bool,
    ) -> Result<Sentence, Failure> {
        if self
            .shortest
            .length(Symbol::Rule(self.grammar.entries[0]))
            .ok_or(Failure::Empty)?
            > limits::SMALLEST_TREE
        {
            return Err(Failure::Long);
        }
        let mut work = 0;
        let mut size = size;
        while work < limits::SAMPLE_WORK {
            let tokens = self.derive(size);
            if let Some(text) = self.spell(&tokens, &mut work).filter(|text| parses(text)) {
                return Ok(Sentence { tokens, text });
            }
            size -= size / 16;
        }
        Err(Failure::Misread)
    }

    /// Each symbol on the stack has a share of the tokens to spare, and hands on what it leaves.
    fn derive(&mut self, size: usize) -> Vec<TokenId> {
        let mut tokens = Vec::new();
        let mut spare = 0;
        let mut stack = vec![(
            Symbol::Rule(self.grammar.entries[0]),
            self.random.below(size + 1),
        )];
        // Cycles and empty rules spend no tokens, so expansions are counted too.
        let mut expansions = 1000 + 100 * size;
        while let Some((symbol, share)) = stack.pop() {
            spare += share;
            let Some((production, cost)) = self.choose(symbol, spare).filter(|_| expansions > 0)
            else {
                tokens.extend(self.shortest.sentence(self.grammar, [symbol].into_iter()));
                continue;
            };
            let mut left = std::mem::take(&mut spare) - cost;
            let mut rules = production.rules().count();
            for symbol in production.symbols().rev() {
                let share = match symbol {
                    Symbol::Token(_) => 0,
                    Symbol::Rule(_) if rules == 1 => left,
                    Symbol::Rule(_) => self.random.below(2 * left / rules + 1),
                };
                (left, rules) = (
                    left - share,
                    rules - usize::from(matches!(symbol, Symbol::Rule(_))),
                );
                stack.push((symbol, share));
            }
            (spare, expansions) = (left, expansions - 1);
        }
        tokens
    }

    /// A production, and how many of the `spare` tokens it needs. With many to spare, those that
    /// can grow are more likely.
    fn choose(&mut self, symbol: Symbol, spare: usize) -> Option<(&'a Production, usize)> {
        let Symbol::Rule(rule) = symbol else {
            return None;
        };
        let least = self.shortest.length(symbol)?;
        let mut choice = None;
        let mut total = 0;
        for production in &self.grammar.rules[rule].productions {
            let cost = self
                .shortest
                .total_length(production.symbols())
                .map(|length| (length - least) as usize);
            let Some(cost) = cost.filter(|&cost| cost <= spare) else {
                continue;
            };
            let weight = if production.rules().next().is_some() {
                1 + spare / 3
            } else {
                1
            };
            total += weight;
            if self.random.below(total) < weight {
                choice = Some((production, cost));
            }
        }
        choice
    }

    /// Where the lexer first reads something else, say a keyword for a name, tries other text there.
    fn spell(&mut self, tokens: &[TokenId], work: &mut usize) -> Option<String> {
        const TRIES: usize = 20;
        let piece = |&token: &TokenId| Piece {
            gap: 0,
            word: self.words[token].any(&mut self.random),
        };
        let mut pieces: Vec<_> = tokens.iter().map(piece).collect();
        let mut furthest = 0;
        let mut tries = 0;
        while tries < TRIES && *work < limits::SAMPLE_WORK {
            *work += 10 + tokens.len();
            let text = self.join(tokens, &pieces);
            // If a contextual token could stand where it is not wanted, the parser has the last word.
            let is_wanted = |count, token| tokens.get(count) == Some(&token);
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
                    match std::mem::take(&mut starts_line) {
                        true => text += &"    ".repeat(level),
                        false => text += &gaps[piece.gap % gaps.len()],
                    }
                    text += &piece.word.text(captured);
                    let token = &self.grammar.tokens[id];
                    modes.pop_if(|_| token.pop);
                    modes.extend(token.push.map(|mode| (mode, &piece.word.group[..])));
                }
            }
        }
        text
    }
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
