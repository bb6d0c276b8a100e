//! The DFA as code. It is cut into parts by first byte, so that a parser's decision runs only the part
//! behind the byte that it sees. A part may always defer to the tables, which define what a token is.

mod bytes;
mod families;
mod shape;
#[cfg(test)]
mod tests;

pub use shape::{Exit, Label, Run, Step, ranges};

use crate::base::graph::{Components, reachable};
use crate::base::ids::{IdVec, id};
use crate::grammar::{Grammar, TokenId, TokenSet};
use crate::lexer::{Dfa, Lexer, StateId};
use bytes::ByteDfa;
use families::Family;

/// The most that a short part may cost.
const MAX_SHORT: usize = 16;

id!(PartId);
id! {
    /// A set of bytes that a loop looks up in a table.
    ClassId
}

#[derive(Default)]
pub struct Scanner {
    pub parts: IdVec<PartId, Part>,
    /// For each mode, what its first bytes lead to. An `extern` grammar has no mode.
    pub modes: Vec<Vec<(Vec<u8>, Start)>>,
    /// The first bytes of the main mode's skipped text.
    pub skips: Vec<Skip>,
    /// The main mode's [`ByteDfa::blanks`], unless it has none.
    pub blanks: Option<Run>,
    pub classes: IdVec<ClassId, Vec<u8>>,
    /// Whether a search can run on without bound past the token that it ends up with.
    pub overshoots: bool,
    is_fused: bool,
    /// The tokens of the main mode, with their first bytes.
    tokens: IdVec<TokenId, (Access, Vec<u8>)>,
}

/// How a fused parser recognises a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// It is this byte, which starts nothing else.
    Byte(u8),
    /// Nothing else shares its first bytes.
    Sole(PartId),
    /// Only the part can tell it from the others of its family.
    Peek(PartId),
}

#[derive(Clone, Copy)]
pub enum Start {
    /// The byte is the whole token.
    Token(TokenId),
    Part(PartId),
}

pub struct Part {
    pub name: String,
    pub mode: usize,
    pub tokens: TokenSet,
    pub first_bytes: Vec<u8>,
    /// Whether it is cheaper to run again than to remember what it found, as for a few operators.
    pub is_short: bool,
    pub steps: Vec<Step>,
}

pub struct Skip {
    pub first_bytes: Vec<u8>,
    pub part: PartId,
    /// Whether the part may find a token instead.
    pub is_shared: bool,
}

impl Scanner {
    pub fn new(grammar: &Grammar, lexer: &Lexer) -> Self {
        let modes = if grammar.extern_type.is_some() {
            &[]
        } else {
            &lexer.modes[..]
        };
        let mut scanner = Self {
            is_fused: modes.len() == 1 && grammar.layout.is_none(),
            overshoots: modes.iter().any(|mode| overshoots(&mode.dfa)),
            ..Self::default()
        };
        let name = "nothing".into();
        let steps = vec![Step::Return(Exit::Defer)];
        let (tokens, first_bytes) = Default::default();
        let nothing = scanner.parts.push(Part {
            name,
            mode: 0,
            tokens,
            first_bytes,
            is_short: true,
            steps,
        });
        scanner.tokens = grammar.tokens.map(|_| (Access::Sole(nothing), Vec::new()));
        for (index, mode) in modes.iter().enumerate() {
            let dfa = ByteDfa::new(grammar, mode);
            if scanner.is_fused {
                scanner.blanks = dfa
                    .blanks()
                    .map(|bytes| Run::new(bytes, &mut scanner.classes));
            }
            let starters = families::starters(grammar, &dfa);
            let mut starts = Vec::new();
            for family in families::of(grammar, &starters) {
                let start = scanner.start(grammar, &dfa, index, &family);
                if index == 0 {
                    scanner.admit(grammar, &family, start, &starters);
                }
                starts.push((family.first_bytes, start));
            }
            scanner.modes.push(starts);
        }
        scanner
    }

    /// Whether the parser can run the parts itself: the lexer has no state of its own.
    pub fn is_fused(&self) -> bool {
        self.is_fused
    }

    pub fn access(&self, token: TokenId) -> Access {
        self.tokens[token].0
    }

    /// Sorted, and empty for a token that never matches. Those of a token include its soft keywords'.
    pub fn first_bytes(&self, token: TokenId) -> Vec<u8> {
        self.tokens[token].1.clone()
    }

    fn start(
        &mut self,
        grammar: &Grammar,
        dfa: &ByteDfa<'_>,
        mode: usize,
        family: &Family,
    ) -> Start {
        if let ([byte], 1) = (&family.first_bytes[..], family.tokens.len())
            && let Some(token) = dfa
                .whole_token(*byte)
                .filter(|&token| !grammar.tokens[token].is_skip)
        {
            return Start::Token(token);
        }
        let members = || family.tokens.iter().map(|token| &grammar.tokens[token]);
        let named = members().find(|token| token.is_named && token.name.is_ascii());
        let unnamed = if members().all(|token| token.is_skip) {
            "skipped"
        } else {
            "tokens"
        };
        let name = named.map_or(unnamed.into(), |token| token.name.to_lowercase());
        let steps = shape::of(dfa, &family.first_bytes, &mut self.classes);
        let is_short =
            shape::cost(&steps) <= MAX_SHORT && members().all(|token| token.serves_as.is_none());
        let tokens = family.tokens.clone();
        let first_bytes = family.first_bytes.clone();
        Start::Part(self.parts.push(Part {
            name,
            mode,
            tokens,
            first_bytes,
            is_short,
            steps,
        }))
    }

    /// Notes how the parser gets at the members of a family.
    fn admit(&mut self, grammar: &Grammar, family: &Family, start: Start, starters: &[TokenSet]) {
        let access = match start {
            Start::Token(_) => Access::Byte(family.first_bytes[0]),
            Start::Part(part) if family.tokens.len() == 1 => Access::Sole(part),
            Start::Part(part) => Access::Peek(part),
        };
        let is_skip = |token| grammar.tokens[token].is_skip;
        let mut first_bytes = Vec::new();
        for &byte in &family.first_bytes {
            let tokens = &starters[usize::from(byte)];
            for token in tokens.iter().filter(|&token| !is_skip(token)) {
                self.tokens[token].0 = access;
                self.tokens[token].1.push(byte);
            }
            first_bytes.extend(tokens.iter().any(is_skip).then_some(byte));
        }
        if let (Start::Part(part), false) = (start, first_bytes.is_empty()) {
            self.skips.push(Skip {
                first_bytes,
                part,
                is_shared: !family.tokens.iter().all(is_skip),
            });
        }
    }
}

/// Whether an accepting state leads to a cycle of states that do not accept.
fn overshoots(dfa: &Dfa) -> bool {
    let accepts = |state: StateId| dfa.states[state].token.is_some();
    let mut graph = dfa.successors();
    graph
        .iter_mut()
        .for_each(|targets| targets.retain(|&target| !accepts(target)));
    let follows_a_token = reachable(&graph, graph.ids().filter(|&state| accepts(state)));
    Components::new(&graph)
        .cycles(&graph)
        .any(|cycle| follows_a_token[cycle[0]])
}
