//! One token by the tables. This defines what a token is; generated scanners are shortcuts that
//! hand over whenever they would have to back up, decode a character or find a closer.

use super::delimited::group_of;
use super::dfa::{Dfa, START};
use super::memo::{BLOCK, Memo};
use super::unclosed::Opener;
use super::walk::{Finder, PassGuards, Subject, Walk, pass_guards};
use super::{Capture, Context, END, INVALID, Keywords, Kind, Lexeme, Status, broken};
use crate::Span;
use crate::grammar::Grammar;

/// The tokens of one lexer mode.
pub struct Mode<'t> {
    pub dfa: Dfa<'t>,
    /// The literals that another token's pattern also matches. They are looked up, not in the DFA.
    pub keywords: &'t Keywords<'t>,
    pub hooks: Hooks,
}

/// Guards and groups are reached through pointers so that a parser without them does not link them.
#[derive(Clone, Copy)]
pub struct Hooks {
    pass_guards: PassGuards,
    group_of: fn(&[Capture<'_>], Subject<'_>, Span, &mut Finder) -> Span,
}

impl Mode<'_> {
    pub const EMPTY: Self = Self {
        dfa: Dfa::EMPTY,
        keywords: &Keywords::EMPTY,
        hooks: Hooks {
            pass_guards,
            group_of,
        },
    };

    /// Stands for `EMPTY` in a grammar that has no guard and no `$1`.
    pub const PLAIN: Self = Self {
        hooks: Hooks {
            pass_guards: |_, _, _, _, _| unreachable!("the grammar has no guard"),
            group_of: |_, _, _, _| unreachable!("the grammar has no `$1`"),
        },
        ..Self::EMPTY
    };
}

/// An entry on the stack of modes.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope {
    pub mode: u16,
    /// The group of the token that pushed it, if the mode has `$1`.
    pub capture: Span,
    pub opener: Opener,
}

/// Scopes are equal if the same tokens follow in both. The opener only places an error.
impl PartialEq for Scope {
    fn eq(&self, other: &Self) -> bool {
        (self.mode, self.capture) == (other.mode, other.capture)
    }
}

#[derive(Default)]
pub(super) struct Scanner {
    /// Where searches for the longest match went on in vain.
    dead_ends: Memo,
    /// See `Lexer::take_reach`.
    pub reach: usize,
    pub finder: Finder,
}

/// How a search of the DFA went.
struct Search {
    /// The last accepting state and its offset, else the start of both.
    best: (u16, usize),
    last_state: u16,
    /// Where no edge led on.
    stop: usize,
}

impl Scanner {
    /// Whether a generated scanner could repeat a search that is known to fail, or one that was cut off.
    #[inline]
    pub fn is_wary(&self, at: usize) -> bool {
        self.dead_ends.reaches(at) || self.finder.growth.is_watched
    }

    #[inline(never)]
    pub fn scan(
        &mut self,
        grammar: &Grammar<'_>,
        scope: Scope,
        text: &str,
        at: usize,
        context: Context<'_>,
    ) -> Lexeme {
        if at == text.len() {
            return Lexeme::new(END, at, at);
        }
        let Mode { dfa, keywords, .. } = scope.mode(grammar);
        let subject = scope.subject(grammar, text);
        let search = self.search(dfa, subject, at, context);
        self.reach = (self.reach).max(search.stop.max(self.finder.furthest) + scope.capture.len());
        let (state, end) = search.best;
        if end == at {
            let Some(text) = self.finder.growth.text_for_error(text, search.stop) else {
                return Lexeme::new(INVALID, at, text.len());
            };
            let is_stray = |at| self.search(dfa, subject, at, context).best.1 == at;
            return broken::lexeme(
                grammar,
                dfa.token(search.last_state),
                text,
                at..search.stop,
                is_stray,
            );
        }
        let kind: Kind = dfa.token(state);
        let token = grammar.token(kind);
        // An opener that may still grow is not worth a search.
        let Some(closer) = token.closer.filter(|_| !self.finder.growth.is_open()) else {
            return Lexeme::new(keywords.find(text.as_bytes(), at, end, kind), at, end);
        };
        match closer.end(token.captures, subject, (at..end).into(), &mut self.finder) {
            Some(end) => Lexeme::new(kind, at, end),
            None => Lexeme {
                is_cut_off: true,
                ..Lexeme::new(INVALID, at, text.len()).with(Status::Unterminated(kind))
            },
        }
    }

    /// The group of a token that was found in this scope. One that recovery put in has no text, and so none.
    #[inline(never)]
    pub fn group(
        &mut self,
        grammar: &Grammar<'_>,
        scope: Scope,
        text: &str,
        token: Lexeme,
    ) -> Span {
        let info = grammar.token(token.kind);
        let subject = scope.subject(grammar, text);
        let Mode { dfa, hooks, .. } = scope.mode(grammar);
        let mut opener = token.span();
        if info.closer.is_some() && !opener.is_empty() {
            let mut only_it = |kind| kind == token.kind;
            opener.end = self.search(dfa, subject, token.start, &mut only_it).best.1;
        }
        (hooks.group_of)(info.captures, subject, opener, &mut self.finder)
    }

    fn search(
        &mut self,
        dfa: &Dfa<'_>,
        subject: Subject<'_>,
        at: usize,
        context: Context<'_>,
    ) -> Search {
        let mut best = (START, at);
        let mut walk = Walk::new(dfa, subject, at, &mut self.finder, context);
        let id = (at, walk.dfa_address());
        let mut mark = self.finder.growth.mark_of(id);
        if let Some(mark) = mark {
            (walk.state, walk.at, best) = (mark.state as u16, mark.at, mark.best);
        }
        loop {
            let (before, state) = (walk.at, walk.state);
            let has_moved = walk.step(&mut self.finder, context);
            // Another time the parser may answer otherwise, so the way to here is no dead end.
            if core::mem::take(&mut walk.has_asked_parser) {
                self.dead_ends.trail.clear();
            }
            if !has_moved {
                break;
            } else if walk.accepts() {
                best = (walk.state, walk.at);
                self.dead_ends.trail.clear();
            } else if walk.is_at_landmark(before) && self.dead_ends.jump(&mut walk) {
                break;
            }
            if self.finder.growth.wants_mark() && walk.is_at_landmark(before) {
                mark = Some(walk.mark(best));
            }
            if walk.state == state {
                walk.stay();
                best.1 = if walk.accepts() { walk.at } else { best.1 };
            }
        }
        self.finder.growth.has_hit_end |= walk.is_cut_off();
        if !self.finder.growth.end(id, mark) && walk.at - best.1 >= BLOCK {
            self.dead_ends.remember(&walk, 0);
        }
        self.dead_ends.trail.clear();
        Search {
            best,
            last_state: walk.state,
            stop: walk.at,
        }
    }
}

impl Scope {
    fn mode<'a>(self, grammar: &Grammar<'a>) -> &'a Mode<'a> {
        &grammar.modes[usize::from(self.mode)]
    }

    fn subject<'a>(self, grammar: &'a Grammar<'a>, text: &'a str) -> Subject<'a> {
        Subject {
            guards: grammar.guards,
            pass_guards: self.mode(grammar).hooks.pass_guards,
            text,
            capture: self.capture,
        }
    }
}
