//! What the action of a flex rule does, as far as its words tell.

use std::collections::{HashMap, HashSet};
use std::mem::take;

use super::unescaped;
use crate::import::reader::{Node, Notation, Outcome};

#[derive(Clone, Default)]
pub struct Effect {
    /// What it can return, in the order written. With none, the text is skipped.
    pub results: Vec<Returned>,
    /// Each with the characters that the `if` around it names, if there is one.
    pub moves: Vec<(Move, Vec<String>)>,
    /// Whether it takes more of the input itself.
    pub reads_on: bool,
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
    /// The body of each `#define` that changes the start condition.
    macros: HashMap<String, Vec<Node>>,
}

impl<'a> Actions<'a> {
    pub fn new(terminals: &'a HashSet<String>, file: &Node) -> Outcome<Self> {
        let mut actions = Self {
            notation: Notation::new("C", include_str!("words.ll1")),
            terminals,
            epilogue: Vec::new(),
            macros: HashMap::new(),
        };
        if let Some(code) = file.find("EPILOGUE") {
            actions.epilogue = actions.words(code)?;
        }
        for block in file.all("BLOCK") {
            for (at, _) in block.text().match_indices("#define") {
                let rest = &block.text()[at..];
                let mut breaks = rest.match_indices('\n').map(|(end, _)| end);
                let length = breaks
                    .find(|&end| !rest[..end].ends_with('\\'))
                    .unwrap_or(rest.len());
                let start = block.span.start as usize + at;
                let mut words = actions
                    .notation
                    .parse(&block.source, start..start + length)?
                    .children;
                if words.len() > 3 && words.iter().any(|it| it.text() == "BEGIN") {
                    actions
                        .macros
                        .insert(words[2].text().into(), words.split_off(3));
                }
            }
        }
        Ok(actions)
    }

    pub fn effect(&self, action: &Node) -> Outcome<Effect> {
        let words = self.words(action)?;
        let mut effect = Effect::default();
        let mut tested = Vec::new();
        for statement in statements(&words) {
            let called = self.macros.get(statement[0].text());
            let statement = called.map_or(statement, Vec::as_slice);
            if statement.iter().any(|it| it.text() == "if") {
                let characters = statement.iter().filter(|it| it.kind() == "CHAR");
                tested = characters.map(|it| unescaped(it.inside())).collect();
            }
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
                effect.moves.push((Move::Begin(name), take(&mut tested)));
            } else if let Some(name) = after("yy_push_state").and_then(condition) {
                effect.moves.push((Move::Push(name), take(&mut tested)));
            } else if after("yy_pop_state").is_some() {
                effect.moves.push((Move::Pop, take(&mut tested)));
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
        }
        let reads = |code: &[Node]| calls(code).any(|name| ["input", "yyinput"].contains(&name));
        effect.reads_on = reads(&words) || calls(&words).any(|name| reads(self.function(name)));
        effect.complains = effect.results.is_empty()
            && effect.moves.is_empty()
            && !effect.reads_on
            && always_complains(&words);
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
        let words: String = value.iter().map(Node::text).collect();
        if results.is_empty() && (words.contains("yytext[0]") || words.contains("*yytext")) {
            results.push(Returned::Itself);
        } else if results.is_empty() {
            let body = value
                .first()
                .map_or(&[][..], |name| self.function(name.text()));
            let returns = statements(body)
                .filter_map(|it| Some(&it[it.iter().position(|word| word.text() == "return")?..]));
            results.extend(returns.flat_map(|value| self.named_in(value)));
        }
        if results.is_empty() {
            results.push(Returned::Unknown);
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

/// The names of the functions that are called.
fn calls(words: &[Node]) -> impl Iterator<Item = &str> {
    let pairs = words
        .windows(2)
        .filter(|pair| pair[0].kind() == "WORD" && pair[1].text() == "(");
    pairs.map(|pair| pair[0].text())
}

/// Whether an error is reported before any condition, or after the last `else`.
fn always_complains(words: &[Node]) -> bool {
    let is_condition = |word: &Node| ["if", "while", "for", "switch"].contains(&word.text());
    let before = words.split(is_condition).next().unwrap_or_default();
    let after = words
        .iter()
        .rposition(|it| it.text() == "else")
        .map_or(&[][..], |at| &words[at..]);
    [before, after.split(is_condition).next().unwrap_or_default()]
        .into_iter()
        .any(|code| {
            let is_complaint = |name: &str| {
                let name = name.to_lowercase();
                let parts = ["error", "fatal", "illegal", "invalid", "unexpected"];
                parts.iter().any(|part| name.contains(part))
                    || ["exit", "abort"].contains(&&name[..])
            };
            calls(code).any(is_complaint)
                || code
                    .iter()
                    .any(|it| ["throw", "stderr", "cerr"].contains(&it.text()))
        })
}
