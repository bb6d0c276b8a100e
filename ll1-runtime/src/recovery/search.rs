//! Chooses the edit at an error. Small repairs (insert, delete or replace, here or a little earlier)
//! come first. If none is convincing, panic mode skips tokens until one that an open rule can go on
//! with (Röhrich, Acta Informatica 1980).
//!
//! Both use *completions*: the starts of the shortest way from the error to the end of the input.
//! After `{ f(a +` they are nothing, `x`, `x )`, `x ) ;` and `x ) ; }`.
//!
//! | Input | Edit | Found as |
//! |---|---|---|
//! | `{ f(a + ); g(); }` | insert `x` | a repair of one token |
//! | `{ f(a + ; g(); }` | invent `x )` | a repair by a completion |
//! | `{ f(a + = = = ; g(); }` | skip `= = =`, invent `x )` | panic mode |
//!
//! Edits enter a [`Race`] in the order of their likelihood, which breaks its ties.

use alloc::{vec, vec::Vec};
use core::ops::RangeInclusive;

use super::race::{CONVINCING, Race};
use super::tokens::{Tokens, feed};
use super::{Edit, Loss, is_punctuation, is_stray};
use crate::grammar::Grammar;
use crate::lexer::{BLANK, END, Kind, Lexeme};
use crate::machine::Probe;

/// How many tokens before the error a repair may start.
pub(super) const MAX_BACK: usize = 8;
/// How many tokens a repair may skip. More could swallow the next error.
const MAX_SKIPPED: usize = 2;
/// How many tokens races may feed before the search turns hasty. This keeps a file of noise cheap.
const FUEL: u64 = 4_000_000;
/// How many more they may feed for each token of the input that is passed.
const FUEL_PER_TOKEN: u64 = 10;

/// How hard a search tries.
struct Effort {
    /// Whether it tries every repair of one token, or only missing punctuation.
    tries_every_token: bool,
    /// The length of the longest completion.
    max_invented: usize,
    /// How many more tokens panic mode tries to skip once it has found a way on.
    patience: usize,
}

const THOROUGH: Effort = Effort {
    tries_every_token: true,
    max_invented: 48,
    patience: 8,
};
const HASTY: Effort = Effort {
    tries_every_token: false,
    max_invented: 6,
    patience: 0,
};

/// What the searches of one input share.
pub(super) struct Search<'a> {
    vocabulary: Vocabulary<'a>,
    /// How much of the fuel is used.
    spent: u64,
}

/// The tokens to try inserting, the likeliest first.
struct Vocabulary<'a> {
    grammar: &'a Grammar<'a>,
    punctuation: Vec<Kind>,
    /// Names and numbers before keywords and operators.
    others: Vec<Kind>,
}

/// An error, with the places where an edit for it may start.
pub(super) struct Site<'p> {
    /// The index of the token that was refused.
    error: usize,
    /// The machine before each of the last tokens, up to that one.
    probes: Vec<Probe<'p>>,
}

/// The search at one error.
struct Attempt<'s, 'a, 'p> {
    vocabulary: &'s Vocabulary<'s>,
    site: &'s Site<'p>,
    effort: &'s Effort,
    /// The machine after each completion, by its length.
    completions: Vec<Probe<'p>>,
    race: Race<'s, 'a, 'p>,
}

impl<'p> Site<'p> {
    /// `probe` is the machine before the tokens `taken`, which end at the error.
    pub fn new(probe: Probe<'p>, taken: &[Lexeme], error: usize) -> Self {
        debug_assert!(taken.len() <= MAX_BACK);
        let mut site = Self {
            error,
            probes: vec![probe],
        };
        for token in taken {
            let mut next = site.at_error().clone();
            feed(&mut next, token.kind).expect("these tokens come before the error");
            site.probes.push(next);
        }
        site
    }

    pub fn at_error(&self) -> &Probe<'p> {
        self.before(self.error)
    }

    fn before(&self, index: usize) -> &Probe<'p> {
        &self.probes[self.probes.len() - 1 - (self.error - index)]
    }

    fn earliest(&self) -> usize {
        self.error + 1 - self.probes.len()
    }

    fn completions(&self, max_invented: usize) -> Vec<Probe<'p>> {
        let longer = |shorter: &Probe<'p>| {
            let mut probe = shorter.clone();
            probe
                .invent()
                .is_ok_and(|kind| kind != END)
                .then_some(probe)
        };
        core::iter::successors(Some(self.at_error().clone()), longer)
            .take(max_invented + 1)
            .collect()
    }
}

impl<'a> Search<'a> {
    pub fn new(grammar: &'a Grammar<'a>) -> Self {
        let kinds =
            (BLANK + 1..grammar.tokens.len() as Kind).filter(|&kind| !grammar.token(kind).skip);
        let (punctuation, mut others): (Vec<_>, Vec<_>) =
            kinds.partition(|&kind| is_punctuation(grammar, kind));
        others.sort_by_key(|&kind| grammar.token(kind).literal.is_some());
        let vocabulary = Vocabulary {
            grammar,
            punctuation,
            others,
        };
        Self {
            vocabulary,
            spent: 0,
        }
    }

    /// `None` if the end of the input needs more tokens before it than the effort allows.
    pub fn best_edit(&mut self, site: &Site<'_>, tokens: &mut Tokens<'_>) -> Option<Edit> {
        // A line that is indented for no reason is sound in itself.
        if let Some(layout) = &self.vocabulary.grammar.layout
            && tokens.at(site.error).kind == layout.indent
        {
            return Some(Edit {
                at: site.error,
                skip: 1,
                loss: Loss::Nothing,
                ..Edit::default()
            });
        }

        let fuel = FUEL + FUEL_PER_TOKEN * site.error as u64;
        let effort = if self.spent < fuel { &THOROUGH } else { &HASTY };
        let mut attempt = Attempt {
            vocabulary: &self.vocabulary,
            site,
            effort,
            completions: site.completions(effort.max_invented),
            race: Race::new(tokens, site.error, site.at_error(), &mut self.spent),
        };
        let edit = attempt.repair().or_else(|| attempt.panic())?;
        let only_deletes = edit.insert.is_empty() && edit.invent == 0;
        Some(if only_deletes {
            attempt.with_stand_in(edit)
        } else {
            edit
        })
    }
}

impl Attempt<'_, '_, '_> {
    fn repair(&mut self) -> Option<Edit> {
        if self.effort.tries_every_token {
            for at in (self.site.earliest()..=self.site.error).rev() {
                self.enter_repairs_at(at);
            }
        }
        self.enter_completions(0..=0);
        // Before any more is skipped: the next error may be close, and missing punctuation is likely
        // enough to need less proof.
        if !self.race.has_runners() {
            self.race.proof = CONVINCING - 1;
            self.enter_each(&self.vocabulary.punctuation, self.site.error, 0);
            self.race.proof = CONVINCING;
            if self.race.has_runners() {
                return self.race.winner();
            }
        }
        self.enter_completions(1..=MAX_SKIPPED);
        self.race.winner()
    }

    /// Every insertion, deletion and replacement of one token.
    fn enter_repairs_at(&mut self, at: usize) {
        let vocabulary = self.vocabulary;
        self.enter_each(&vocabulary.punctuation, at, 0);
        if at == self.site.error && self.is_at_boundary() {
            self.enter_completions(0..=0);
        }
        self.race.enter(self.site.before(at), at, 1, &[], 0);
        self.enter_each(&vocabulary.others, at, 0);
        self.enter_each(&vocabulary.punctuation, at, 1);
        self.enter_each(&vocabulary.others, at, 1);
    }

    /// Unless it is doubled, a keyword or punctuation is seldom stray. Likelier, what comes before it is
    /// unfinished, and removing it would join that to a healthy neighbour.
    fn is_at_boundary(&mut self) -> bool {
        let grammar = self.vocabulary.grammar;
        let error = self.site.error;
        let kind = self.race.tokens.at(error).kind;
        let literal = grammar.token(kind).literal;
        let is_word = literal.is_some_and(|text| text.starts_with(char::is_alphabetic));
        let is_doubled = error > 0 && self.race.tokens.at(error - 1).kind == kind;
        (is_word || is_punctuation(grammar, kind)) && !is_doubled
    }

    fn panic(&mut self) -> Option<Edit> {
        debug_assert!(!self.race.has_runners(), "panic mode is the last resort");
        let mut skip = MAX_SKIPPED;
        while !self.race.has_runners() {
            skip += 1;
            self.race.tokens.get(self.site.error + skip)?;
            self.enter_completions(skip..=skip);
        }
        // The first way on may be a chance match inside the broken text.
        self.enter_completions(skip + 1..=skip + self.effort.patience);
        self.race.winner()
    }

    /// If a deletion is where a `#[recover]` rule could stand, and is more than a stray literal, puts a
    /// sentence of that rule there, so that the result shows that something is lost.
    fn with_stand_in(&mut self, deletion: Edit) -> Edit {
        let grammar = self.vocabulary.grammar;
        let at = deletion.at;
        let probe = self.site.before(at);
        // The last token may be the separator that has to follow the rule.
        for skip in (1..=deletion.skip).rev().take(2) {
            for sentence in grammar.stand_ins {
                let sentence: Vec<_> = sentence.iter().collect();
                self.race.enter(probe, at, skip, &sentence, 0);
            }
        }
        // A stand-in must do no worse than the plain deletion.
        if self.race.has_runners() {
            self.race.enter(probe, at, deletion.skip, &[], 0);
        }
        let Some(stand_in) = self.race.winner().filter(|edit| !edit.insert.is_empty()) else {
            return deletion;
        };
        let is_stray = is_stray(grammar, self.race.tokens.range(at..deletion.end()));
        Edit {
            loss: Loss::Nothing,
            ..if is_stray { deletion } else { stand_in }
        }
    }

    /// An edit for each of these kinds, which puts it in place of `skip` tokens.
    fn enter_each(&mut self, kinds: &[Kind], at: usize, skip: usize) {
        let probe = self.site.before(at);
        for &kind in kinds {
            self.race.enter(probe, at, skip, &[kind], 0);
        }
    }

    /// An edit at the error for each completion, after skipping each of these numbers of tokens.
    fn enter_completions(&mut self, skips: RangeInclusive<usize>) {
        for skip in skips {
            for (invent, probe) in self.completions.iter().enumerate() {
                self.race.enter(probe, self.site.error, skip, &[], invent);
            }
        }
    }
}
