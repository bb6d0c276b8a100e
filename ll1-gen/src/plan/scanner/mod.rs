//! The DFA as code. It is cut by first byte into *matchers*, so that a parser's choice runs only the one
//! behind the byte that it sees.
//!
//! | Tokens | First bytes | Get | [`Access`] |
//! |---|---|---|---|
//! | `"("` | `(` | no matcher | `Byte` |
//! | `NUMBER` | `0-9` | a matcher of its own | `Sole` |
//! | `"<"`, `"<="` | `<` | one for both | `Shared` |
//! | `NAME`, `"if"` | `a-z` | one for both | `Shared` |
//!
//! A matcher may always *defer*: it then leaves the token to the DFA's tables, which define what a token
//! is. So code is written only for what is common and cheap.

mod bytes;
mod display;
mod groups;
mod shape;
mod slow_path;
#[cfg(test)]
mod tests;
mod verify;

pub use shape::{Exit, Run, Step, VertexId, ranges};
pub use slow_path::SlowPath;
pub use verify::are_disjoint;

use crate::base::graph::{Components, reachable};
use crate::base::ids::{IdVec, id};
use crate::grammar::{Gap, Grammar, TokenId, TokenSet};
use crate::lexer::{Dfa, Lexer, StateId};
use bytes::ByteDfa;
use groups::Group;

/// What fused code reads past the end of the input.
const END_BYTE: u8 = 0xFF;
/// The most that a short matcher may cost.
const MAX_SHORT: usize = 16;

id!(MatcherId);
id! {
    /// A set of bytes that a loop looks up in a table.
    ClassId
}

#[derive(Default)]
pub struct Scanner {
    pub matchers: IdVec<MatcherId, Matcher>,
    /// For each mode, what its first bytes lead to. An `extern` grammar has no mode.
    pub modes: Vec<Vec<(Vec<u8>, Start)>>,
    /// For each mode, the first bytes of contextual tokens that a matcher could follow far. Only fused code
    /// knows in time whether they can come, so the general lexer leaves these to the tables.
    pub deferred_bytes: Vec<Vec<u8>>,
    /// The first bytes of the main mode's skipped text.
    pub skips: Vec<Skip>,
    /// The main mode's groups that have contextual tokens, if it is fused.
    pub contexts: Vec<ContextualGroup>,
    /// The main mode's [`ByteDfa::blanks`], unless it has none.
    pub blanks: Option<Run>,
    /// The token that a whole run of them is, if it is one.
    pub blanks_token: Option<TokenId>,
    /// What they add to the gap of the next token.
    pub gap_of_blanks: Gap,
    /// The bytes at which fused code may have text to skip, or meet a token with a precondition, unless there are none.
    pub skip_starts: Option<ClassId>,
    pub classes: IdVec<ClassId, Vec<u8>>,
    /// Whether a search can run on without bound past the token that it ends up with.
    pub overshoots: bool,
    /// If it is fused, though more than the offset can decide what a token is.
    pub slow_path: Option<SlowPath>,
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
    Sole(MatcherId),
    /// Only the matcher can tell it from the others of its group.
    Shared(MatcherId),
}

#[derive(Clone, Copy)]
pub enum Start {
    /// The byte is the whole token.
    Token(TokenId),
    Matcher(MatcherId),
}

/// A function that finds the tokens of one [`Group`].
pub struct Matcher {
    pub mode: usize,
    pub tokens: TokenSet,
    pub first_bytes: Vec<u8>,
    /// Whether it is cheaper to run again than to remember what it found, as for a few operators.
    pub is_short: bool,
    pub steps: Vec<Step>,
}

pub struct Skip {
    pub first_bytes: Vec<u8>,
    pub matcher: MatcherId,
    /// Whether the matcher may find a token instead.
    pub is_shared: bool,
}

pub struct ContextualGroup {
    /// The bits of its contextual tokens, and the bytes that they start with.
    pub tokens: u64,
    pub first_bytes: Vec<u8>,
    /// Finds what stands there when none of them can.
    pub without: MatcherId,
}

impl Scanner {
    pub fn new(grammar: &Grammar, lexer: &Lexer) -> Self {
        let modes = if grammar.extern_type.is_some() {
            &[]
        } else {
            &lexer.modes[..]
        };
        let mut scanner = Self {
            is_fused: slow_path::can_fuse(grammar),
            overshoots: modes.iter().any(|mode| overshoots(&mode.dfa)),
            ..Self::default()
        };
        // For the tokens that never match.
        let nothing = scanner.matchers.push(Matcher {
            mode: 0,
            tokens: TokenSet::default(),
            first_bytes: Vec::new(),
            is_short: true,
            steps: vec![Step::Return(Exit::Defer)],
        });
        scanner.tokens = grammar.tokens.map(|_| (Access::Sole(nothing), Vec::new()));
        scanner.tokens[TokenId::END] = (Access::Byte(END_BYTE), vec![END_BYTE]);
        for (index, mode) in modes.iter().enumerate() {
            let dfa = ByteDfa::new(grammar, lexer, mode);
            if scanner.is_fused && index == 0 {
                let blanks = slow_path::plain_blanks(grammar, dfa.blanks());
                scanner.blanks_token = blanks.as_ref().and_then(|bytes| dfa.run_of(bytes));
                let blank = blanks.as_ref().and_then(|_| dfa.run_of(&[]));
                scanner.gap_of_blanks = blank.map_or(0, |token| grammar.tokens[token].gap);
                scanner.blanks = blanks.map(|bytes| Run::new(bytes, &mut scanner.classes));
            }
            let starters = groups::starters(grammar, &dfa);
            let mut starts = Vec::new();
            let mut deferred_bytes = Vec::new();
            let groups = groups::of(grammar, &starters);
            for group in &groups {
                let start = scanner.start(grammar, &dfa, index, group);
                if index == 0 {
                    scanner.admit(grammar, group, start, &starters);
                }
                if matches!(start, Start::Matcher(id) if !scanner.matchers[id].is_short) {
                    deferred_bytes.extend(group.contextual_bytes(grammar, &starters));
                }
                starts.push((group.first_bytes.clone(), start));
            }
            if scanner.is_fused && index == 0 && grammar.has_contextual() {
                scanner.add_contexts(grammar, &dfa.without_context(), &groups, &starters);
            }
            deferred_bytes.sort();
            scanner.deferred_bytes.push(deferred_bytes);
            scanner.modes.push(starts);
        }
        if scanner.is_fused && slow_path::are_needed(grammar, lexer) {
            scanner.slow_path = Some(scanner.plan_slow_path(grammar));
        }
        let skip_bytes = scanner.skip_bytes(grammar);
        if scanner.is_fused && !skip_bytes.is_empty() {
            scanner.skip_starts = Some(scanner.classes.push(skip_bytes));
        }
        if cfg!(debug_assertions) {
            scanner.verify(grammar);
        }
        scanner
    }

    /// Whether the parser can run the matchers itself.
    pub fn is_fused(&self) -> bool {
        self.is_fused
    }

    /// Whether the offset alone decides what a token is.
    pub fn is_plain(&self) -> bool {
        self.is_fused && self.slow_path.is_none()
    }

    /// Sorted.
    fn skip_bytes(&self, grammar: &Grammar) -> Vec<u8> {
        let skips = self.skips.iter();
        let mut bytes: Vec<u8> = skips
            .flat_map(|skip| &skip.first_bytes)
            .copied()
            .collect::<Vec<_>>();
        let gated = grammar
            .tokens
            .ids()
            .filter(|&id| grammar.tokens[id].has_precondition());
        bytes.extend(self.first_bytes(gated));
        if grammar.layout.is_some() {
            // Layout has a say at blanks, at line breaks, and at the end.
            bytes.extend(b" \t\x0C\n\r");
            bytes.push(END_BYTE);
        }
        bytes.sort();
        bytes.dedup();
        bytes
    }

    pub fn access(&self, token: TokenId) -> Access {
        self.tokens[token].0
    }

    /// Sorted. A token that never matches has none, and those of a token include its soft keywords'.
    pub fn first_bytes(&self, tokens: impl IntoIterator<Item = TokenId>) -> Vec<u8> {
        let mut bytes = Vec::new();
        for token in tokens {
            bytes.extend(&self.tokens[token].1);
        }
        bytes.sort();
        bytes.dedup();
        bytes
    }

    fn start(&mut self, grammar: &Grammar, dfa: &ByteDfa<'_>, mode: usize, group: &Group) -> Start {
        if let ([byte], 1) = (&group.first_bytes[..], group.tokens.len())
            && let Some(token) = dfa
                .whole_token(*byte)
                .filter(|&token| !grammar.tokens[token].is_skip)
        {
            return Start::Token(token);
        }
        Start::Matcher(self.matcher(grammar, dfa, mode, group))
    }

    fn add_contexts(
        &mut self,
        grammar: &Grammar,
        without: &ByteDfa<'_>,
        groups: &[Group],
        starters: &[TokenSet],
    ) {
        for group in groups {
            let bits = group
                .tokens
                .iter()
                .filter_map(|id| grammar.tokens[id].contextual);
            let tokens = bits.map(|bit| 1 << bit).sum();
            if tokens != 0 {
                let without = self.matcher(grammar, without, 0, group);
                let first_bytes = group.contextual_bytes(grammar, starters);
                self.contexts.push(ContextualGroup {
                    tokens,
                    first_bytes,
                    without,
                });
            }
        }
    }

    fn matcher(
        &mut self,
        grammar: &Grammar,
        dfa: &ByteDfa<'_>,
        mode: usize,
        group: &Group,
    ) -> MatcherId {
        let members = || group.tokens.iter().map(|token| &grammar.tokens[token]);
        let steps = shape::of(dfa, &group.first_bytes, &mut self.classes);
        let is_short =
            shape::cost(&steps) <= MAX_SHORT && members().all(|token| token.serves_as.is_none());
        let tokens = group.tokens.clone();
        let first_bytes = group.first_bytes.clone();
        self.matchers.push(Matcher {
            mode,
            tokens,
            first_bytes,
            is_short,
            steps,
        })
    }

    /// Notes how the parser gets at the members of a group.
    fn admit(&mut self, grammar: &Grammar, group: &Group, start: Start, starters: &[TokenSet]) {
        let is_sure = |token: TokenId| !grammar.tokens[token].is_guarded();
        let is_sole = group.tokens.len() == 1 && group.tokens.iter().all(is_sure);
        let access = match start {
            Start::Token(_) => Access::Byte(group.first_bytes[0]),
            Start::Matcher(matcher) if is_sole => Access::Sole(matcher),
            Start::Matcher(matcher) => Access::Shared(matcher),
        };
        let is_skip = |token| grammar.tokens[token].is_skip;
        let mut first_bytes = Vec::new();
        for &byte in &group.first_bytes {
            let tokens = &starters[usize::from(byte)];
            for token in tokens.iter().filter(|&token| !is_skip(token)) {
                self.tokens[token].0 = access;
                self.tokens[token].1.push(byte);
            }
            first_bytes.extend(tokens.iter().any(is_skip).then_some(byte));
        }
        if let (Start::Matcher(matcher), false) = (start, first_bytes.is_empty()) {
            self.skips.push(Skip {
                first_bytes,
                matcher,
                is_shared: !group.tokens.iter().all(is_skip),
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
