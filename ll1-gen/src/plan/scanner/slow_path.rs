//! Where fused code has to let the runtime's lexer read. The runtime's `parser/slow_path.rs` shows how.

use super::{Access, Exit, Matcher, Scanner, Step};
use crate::grammar::{Grammar, Token, TokenId};
use crate::lexer::{Guard, Lexer};

/// What a token shows for its first byte if no text of the main mode is that token. UTF-8 holds none of these.
const ELSEWHERE: u8 = 0xFD;
const NOWHERE: u8 = 0xFC;

pub struct SlowPath {
    /// For each token, a byte that leads descent to it.
    pub first_bytes: Vec<u8>,
    /// Whether skipped text other than blanks can change the lexer's state, or a token with a precondition can stand there.
    pub on_skips: bool,
    /// The first bytes of the main mode's tokens that do, apart from `brackets`.
    pub switches: Vec<u8>,
    /// Whether one of those tokens is more than its byte.
    pub has_long_switches: bool,
    /// The bytes that do nothing but open, and close, a bracket of `layout`.
    pub brackets: [Vec<u8>; 2],
}

/// Whether descent can branch on bytes, given that some tokens take the slow path.
pub fn can_fuse(grammar: &Grammar) -> bool {
    let is_in_main = |token: &Token| token.modes.contains(&0);
    // The first bytes of a host must stand for its keywords too.
    let is_apart = |token: &Token| {
        (token.serves_as).is_some_and(|host| is_in_main(token) != is_in_main(&grammar.tokens[host]))
    };
    // What can follow would depend on tokens of layout that are not made yet.
    let has_both = grammar.layout.is_some() && grammar.has_contextual();
    // The short ways through layout keep no gap and no last token. Nor can a contextual one be scanned again.
    let looks_back = grammar.tokens.iter().any(|token| token.after.is_some());
    let forgets = grammar.layout.is_some() && (looks_back || grammar.has_gaps())
        || grammar.has_contextual() && grammar.has_preconditions();
    grammar.extern_type.is_none() && !has_both && !forgets && !grammar.tokens.iter().any(is_apart)
}

/// A condition needs one only in `prefix_x`, which cannot cut off the text that it looks at. A
/// contextual token needs one there too.
pub fn are_needed(grammar: &Grammar, lexer: &Lexer) -> bool {
    let mut guards = lexer.guards.iter();
    grammar.modes.len() > 1
        || grammar.layout.is_some()
        || grammar.has_contextual()
        || grammar.has_preconditions()
        || guards.any(|guard| matches!(guard, Guard::Follows(_)))
}

/// Those of the main mode's blanks that can be skipped without the lexer.
pub fn plain_blanks(grammar: &Grammar, blanks: Option<Vec<u8>>) -> Option<Vec<u8>> {
    let mut blanks = blanks.filter(|_| !has_switching_skip(grammar))?;
    blanks.retain(|byte| grammar.layout.is_none() || b" \t".contains(byte));
    Some(blanks)
}

fn has_switching_skip(grammar: &Grammar) -> bool {
    let mut tokens = grammar.tokens.iter();
    tokens.any(|token| token.is_skip && token.modes.contains(&0) && switches_mode(token))
}

fn switches_mode(token: &Token) -> bool {
    token.pop || token.push.is_some()
}

impl Scanner {
    /// The main mode must have its matchers.
    pub(super) fn plan_slow_path(&mut self, grammar: &Grammar) -> SlowPath {
        let mut slow_path = SlowPath {
            first_bytes: Vec::new(),
            on_skips: grammar.layout.is_some()
                || grammar.has_preconditions()
                || has_switching_skip(grammar),
            switches: Vec::new(),
            has_long_switches: false,
            brackets: Default::default(),
        };
        let pairs = grammar.layout.iter().flat_map(|layout| &layout.brackets);
        for (id, token) in grammar.tokens.entries() {
            let side = (0..2).find(|&side| pairs.clone().any(|pair| pair[side] == id));
            let (access, first_bytes) = &self.tokens[id];
            match (side, access, switches_mode(token)) {
                (None, _, false) => {}
                (Some(side), &Access::Byte(byte), false) => slow_path.brackets[side].push(byte),
                _ => {
                    slow_path.switches.extend(first_bytes);
                    slow_path.has_long_switches |=
                        !first_bytes.is_empty() && !matches!(access, Access::Byte(_));
                }
            }
        }
        for bytes in slow_path
            .brackets
            .iter_mut()
            .chain([&mut slow_path.switches])
        {
            bytes.sort();
            bytes.dedup();
        }
        self.admit_the_rest(grammar);
        let shown = self
            .tokens
            .iter()
            .map(|(_, bytes)| bytes.first().copied().unwrap_or(NOWHERE));
        slow_path.first_bytes = shown.collect();
        slow_path
    }

    /// The tokens that only the slow path can give share a first byte that no text has. Their matcher
    /// never finds one: the slow path has left it where a choice remembers what it has seen.
    fn admit_the_rest(&mut self, grammar: &Grammar) {
        let is_rest = |&id: &TokenId| {
            id > TokenId::BLANK && !grammar.tokens[id].is_skip && self.tokens[id].1.is_empty()
        };
        let rest: Vec<_> = grammar.tokens.ids().filter(is_rest).collect();
        if rest.is_empty() {
            return;
        }
        let matcher = self.matchers.push(Matcher {
            mode: 0,
            tokens: rest.iter().copied().collect(),
            first_bytes: vec![ELSEWHERE],
            is_short: false,
            steps: vec![Step::Return(Exit::Defer)],
        });
        for token in rest {
            self.tokens[token] = (Access::Shared(matcher), vec![ELSEWHERE]);
        }
    }
}
