//! From token patterns to the runtime's tables: for each mode a minimal DFA over classes of characters,
//! and beside it a hash table of the keywords.

mod alphabet;
#[cfg(any(test, feature = "workbench"))]
mod borrowed;
mod budget;
mod closer;
mod dfa;
mod guards;
mod keywords;
mod minimise;
#[cfg(test)]
pub mod naive;
mod nfa;
mod pattern;
mod raw;
mod regex;
mod subsets;
mod swallowing;
mod tables;
#[cfg(test)]
pub mod tests;

use std::collections::{BTreeMap, HashSet};

pub use closer::{Capture, Closer, End};
pub use dfa::{Dfa, StateId};
pub use guards::{Guard, GuardId};
pub use keywords::Keywords;
#[cfg(any(test, feature = "workbench"))]
pub use regex::Regex;
pub use tables::Tables;

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::graph::reachable;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, TokenId, TokenSet};
use budget::TooLarge;
use guards::Workshop;
use pattern::{Fault, Pattern};

pub struct Lexer {
    pub modes: Vec<Mode>,
    pub closers: IdVec<TokenId, Option<Closer>>,
    /// For the tokens whose group a `$1` stands for.
    pub captures: IdVec<TokenId, Vec<Capture>>,
    pub guards: IdVec<GuardId, Guard>,
}

pub struct Mode {
    pub dfa: Dfa,
    pub keywords: Keywords,
}

/// For each token that loses some text to another, the first such winner.
type Losses = BTreeMap<TokenId, TokenId>;

/// Returns `None` after reporting an error.
pub fn build(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Option<Lexer> {
    try_build(grammar, diagnostics).unwrap_or_else(|excess| {
        diagnostics.push(excess.diagnostic(grammar));
        None
    })
}

/// What a token's pattern and its closer mean, as far as they are sound.
#[cfg(any(test, feature = "workbench"))]
pub fn regexes(grammar: &Grammar, token: TokenId) -> (Option<Regex>, Option<Regex>) {
    let budget = &mut budget::Budget::default();
    let pattern = Pattern::of(grammar, token, budget).ok().flatten();
    let mut reader = pattern::Reader::new(grammar, token, budget);
    let closer = grammar.tokens[token].closer.as_ref();
    (
        pattern.map(|pattern| pattern.regex),
        closer.and_then(|closer| reader.closer(&closer.pattern).ok()),
    )
}

/// Reports the faults of patterns, so that one run finds them all.
struct Faults<'a> {
    diagnostics: &'a mut Diagnostics,
    has_any: bool,
}

impl Faults<'_> {
    fn check<T: Default>(&mut self, result: Result<T, Fault>) -> Result<T, TooLarge> {
        match result {
            Ok(value) => return Ok(value),
            Err(Fault::TooLarge(excess)) => return Err(excess),
            Err(Fault::Refused(error)) => self.diagnostics.push(*error),
            Err(Fault::Reported) => {}
        }
        self.has_any = true;
        Ok(T::default())
    }
}

fn try_build(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Result<Option<Lexer>, TooLarge> {
    let mut workshop = Workshop::default();
    let mut faults = Faults {
        diagnostics,
        has_any: false,
    };
    let mut patterns = Vec::new();
    for token in grammar.tokens.ids() {
        patterns.extend(faults.check(Pattern::of(grammar, token, &mut workshop.budget))?);
    }
    patterns.sort_by_key(|pattern| {
        (
            !pattern.is_opener,
            !pattern.is_contextual,
            !pattern.is_literal,
            grammar.tokens[pattern.token].rank(),
        )
    });
    let mut by_mode = vec![Vec::new(); grammar.modes.len()];
    let mut capture_uses = vec![None; grammar.modes.len()];
    for pattern in &patterns {
        faults.check(closer::check_capture_use(grammar, pattern))?;
        let token = &grammar.tokens[pattern.token];
        let capture_use = pattern.regex.reads_capture().then_some(token.span);
        for &mode in &token.modes {
            by_mode[mode].push(pattern);
            capture_uses[mode] = capture_uses[mode].or(capture_use.filter(|_| mode != 0));
        }
    }

    let mut closers = grammar.tokens.map(|_| None);
    let mut captures = grammar.tokens.map(|_| Vec::new());
    for pattern in &patterns {
        let closer = faults.check(Closer::of(grammar, pattern, &mut workshop))?;
        let in_closer = closer.as_ref().and_then(|closer| closer.capture_use);
        let pushed = grammar.tokens[pattern.token].push;
        if let Some(reader) = in_closer.or(pushed.and_then(|mode| capture_uses[mode])) {
            let found = closer::captures(grammar, pattern, reader, &mut workshop);
            captures[pattern.token] = faults.check(found)?;
        }
        closers[pattern.token] = closer;
    }
    if faults.has_any {
        return Ok(None);
    }

    let mut losses = Losses::new();
    let modes = by_mode
        .into_iter()
        .map(|patterns| Mode::new(grammar, patterns, &mut losses, &mut workshop));
    let lexer = Lexer {
        modes: modes.collect::<Result<_, _>>()?,
        closers,
        captures,
        guards: workshop.finish()?,
    };
    if grammar.extern_type.is_none() {
        warn_of_shadows(grammar, &lexer, &losses, diagnostics);
        swallowing::warn(grammar, &lexer, diagnostics);
    }
    Ok(Some(lexer))
}

impl Mode {
    /// Of two `patterns` that match the same text, the earlier wins.
    fn new(
        grammar: &Grammar,
        mut patterns: Vec<&Pattern>,
        losses: &mut Losses,
        workshop: &mut Workshop,
    ) -> Result<Self, TooLarge> {
        let others: Vec<_> = patterns
            .iter()
            .copied()
            .filter(|pattern| pattern.key().is_none())
            .collect();
        let keywords = Keywords::among(
            grammar,
            &patterns,
            &Dfa::new(&others, &mut Losses::new(), workshop)?,
            losses,
        );
        let looked_up: HashSet<_> = keywords
            .words
            .iter()
            .map(|word| word.text.as_str())
            .collect();
        patterns.retain(|pattern| {
            pattern
                .key()
                .is_none_or(|key| !looked_up.contains(key.as_str()))
        });
        Ok(Self {
            dfa: Dfa::new(&patterns, losses, workshop)?,
            keywords,
        })
    }

    /// The tokens that some text gives. A text does not count if it needs a letter that nobody types, and
    /// that only `(?i)` lets in: the long `ſ` for `s`, or the Kelvin sign for `k`.
    fn tokens(&self) -> Vec<TokenId> {
        let ranges = &self.dfa.alphabet.ranges;
        let mut is_typed = vec![false; self.dfa.alphabet.class_count];
        for (at, &(first, class)) in ranges.iter().enumerate() {
            let end = ranges.get(at + 1).map(|&(end, _)| end);
            is_typed[class] |= !matches!(
                (first, end),
                ('\u{17F}', Some('\u{180}')) | ('\u{212A}', Some('\u{212B}'))
            );
        }
        let graph = self.dfa.states.map(|state| {
            let edges = state.edges.iter();
            let edges = edges.filter(|&&(class, _)| state.guard.is_some() || is_typed[class]);
            edges.map(|&(_, to)| to).collect::<Vec<_>>()
        });
        let is_reached = reachable(&graph, [StateId::START]);
        let states = self.dfa.states.entries().filter(|&(id, _)| is_reached[id]);
        let accepted = states.filter_map(|(_, state)| state.token);
        let keywords = self.keywords.words.iter().map(|word| word.token);
        accepted.chain(keywords).collect()
    }
}

fn warn_of_shadows(
    grammar: &Grammar,
    lexer: &Lexer,
    losses: &Losses,
    diagnostics: &mut Diagnostics,
) {
    let winners: TokenSet = lexer.modes.iter().flat_map(Mode::tokens).collect();
    for (&loser, &winner) in losses
        .iter()
        .filter(|&(&loser, _)| !winners.contains(loser))
    {
        let loser = &grammar.tokens[loser];
        let winner = &grammar.tokens[winner];
        let help = match (&winner.closer, winner.literal()) {
            (Some(_), _) if loser.closer.is_none() => {
                "an opener beats every plain token: change one of the two"
            }
            (None, Some(_)) if loser.literal().is_none() => {
                "a literal beats a regular expression: remove one of the two"
            }
            _ => {
                "of two patterns that match alike the earlier wins: declare this one first, or remove it"
            }
        };
        let warning = Diagnostic::warning(
            Code::ShadowedToken,
            loser.span,
            format!("`{}` can never match", loser.name),
        );
        diagnostics.push(
            warning
                .also(winner.span, format!("`{}` takes its text", winner.name))
                .help(help),
        );
    }
}
