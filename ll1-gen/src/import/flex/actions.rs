//! What the action of a flex rule does, as far as its words tell.

use std::collections::HashSet;

use super::unescaped;
use crate::import::reader::{Node, Notation, Outcome};

#[derive(Clone, Default)]
pub struct Effect {
    /// What it can return, in the order written. With none, the text is skipped.
    pub results: Vec<Returned>,
    pub moves: Vec<Move>,
    /// Whether it reports an error, and returns no token.
    pub complains: bool,
    /// Whether it does more than this says.
    pub has_more: bool,
}

#[derive(Clone, PartialEq)]
pub enum Returned {
    Named(String),
    Char(String),
    /// `yytext[0]`
    Itself,
    Unknown,
}

/// A change of the start condition.
#[derive(Clone)]
pub enum Move {
    Begin(String),
    Push(String),
    Pop,
}

pub struct Actions<'a> {
    notation: Notation,
    terminals: &'a HashSet<String>,
    /// The code after the rules.
    epilogue: Vec<Node>,
}

impl<'a> Actions<'a> {
    pub fn new(terminals: &'a HashSet<String>, epilogue: Option<&Node>) -> Outcome<Self> {
        let mut actions = Self {
            notation: Notation::new("C", include_str!("words.ll1")),
            terminals,
            epilogue: Vec::new(),
        };
        if let Some(code) = epilogue {
            actions.epilogue = actions.words(code)?;
        }
        Ok(actions)
    }

    pub fn effect(&self, action: &Node) -> Outcome<Effect> {
        let words = self.words(action)?;
        let mut effect = Effect::default();
        for statement in statements(&words) {
            let after = |word| {
                statement
                    .iter()
                    .position(|it| it.text() == word)
                    .map(|at| &statement[at + 1..])
            };
            let condition = |rest: &[Node]| {
                rest.iter()
                    .find(|it| it.kind() == "WORD")
                    .map(|it| it.text().into())
            };
            if let Some(value) = after("return") {
                effect.results.extend(self.results(value));
                let names = value.iter().filter(|it| it.kind() != "OTHER");
                effect.has_more |= names.filter(|it| it.text() != "0").count() > 1;
            } else if let Some(name) = after("BEGIN").and_then(condition) {
                effect.moves.push(Move::Begin(name));
            } else if let Some(name) = after("yy_push_state").and_then(condition) {
                effect.moves.push(Move::Push(name));
            } else if after("yy_pop_state").is_some() {
                effect.moves.push(Move::Pop);
            } else {
                effect.has_more = true;
            }
            effect.has_more |= ["if", "else", "while", "case"].contains(&statement[0].text());
        }
        if effect.results.is_empty() {
            // A macro may hide the `return`.
            effect
                .results
                .extend(words.iter().filter_map(|word| self.terminal(word)));
            let is_complaint = |word: &str| {
                word.contains("error") || ["exit", "abort", "throw", "stderr"].contains(&word)
            };
            let mut names = words.iter().filter(|word| word.kind() == "WORD");
            effect.complains = effect.results.is_empty()
                && names.any(|it| is_complaint(&it.text().to_lowercase()));
        }
        effect.results.dedup();
        Ok(effect)
    }

    fn words(&self, code: &Node) -> Outcome<Vec<Node>> {
        Ok(self
            .notation
            .parse(&code.source, code.span.range())?
            .children)
    }

    /// What the value of a `return` can be. A function of the file is looked into.
    fn results(&self, value: &[Node]) -> Vec<Returned> {
        let mut results = self.named_in(value);
        if results.is_empty() {
            let body = value
                .first()
                .map_or(&[][..], |name| self.function(name.text()));
            let returns = statements(body)
                .filter_map(|it| Some(&it[it.iter().position(|word| word.text() == "return")?..]));
            results.extend(returns.flat_map(|value| self.named_in(value)));
        }
        if results.is_empty() {
            let words: String = value.iter().map(Node::text).collect();
            let is_itself = words.contains("yytext[0]") || words.contains("*yytext");
            results.push(if is_itself {
                Returned::Itself
            } else {
                Returned::Unknown
            });
        }
        results
    }

    fn named_in(&self, value: &[Node]) -> Vec<Returned> {
        let named = value.iter().filter_map(|word| match word.kind() {
            "CHAR" => Some(Returned::Char(unescaped(word.inside()))),
            _ => self.terminal(word),
        });
        named.collect()
    }

    /// Bison may put `make_` or a prefix of the user's before a token's name.
    fn terminal(&self, word: &Node) -> Option<Returned> {
        let word = word.text();
        let bare = word
            .split_once('_')
            .filter(|(prefix, _)| ["make", "TOK", "TOKEN"].contains(prefix));
        let name = self
            .terminals
            .get(word)
            .or_else(|| self.terminals.get(bare?.1))?;
        Some(Returned::Named(name.clone()))
    }

    /// The body of a function that the epilogue defines.
    fn function(&self, name: &str) -> &[Node] {
        let mut depth = 0_usize;
        let mut start = None;
        let mut is_named = false;
        for (at, word) in self.epilogue.iter().enumerate() {
            match word.text() {
                "{" => {
                    start = start.or(is_named.then_some(at));
                    depth += 1;
                }
                "}" => depth = depth.saturating_sub(1),
                ";" => is_named = false,
                text => is_named |= depth == 0 && text == name,
            }
            if let (Some(start), 0) = (start, depth) {
                return &self.epilogue[start..at];
            }
        }
        &[]
    }
}

fn statements(words: &[Node]) -> impl Iterator<Item = &[Node]> {
    let pieces = words.split(|word| [";", "{", "}"].contains(&word.text()));
    pieces.filter(|piece| !piece.is_empty())
}
