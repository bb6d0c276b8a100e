//! Chooses the edit at an error. Look-alikes, misspelt keywords and lost closers come first, then small repairs
//! (insert, delete or replace, here or a little earlier). If none is convincing, panic mode skips
//! tokens until one that an open rule can go on with (Röhrich, Acta Informatica 1980).
//!
//! The last two use *completions*: the starts of the shortest way from the error to the end of the input.
//! After `{ f(a +` they are nothing, `x`, `x )`, `x ) ;` and `x ) ; }`.
//!
//! | Input | Edit | Found as |
//! |---|---|---|
//! | `{ f(a + ); g(); }` | insert `x` | a repair of one token |
//! | `{ f(a + ; g(); }` | invent `x )` | a repair by a completion |
//! | `{ f(a + = = = ; g(); }` | skip `= = =`, invent `x )` | panic mode |
//!
//! Edits enter a [`Race`] in the order of their likelihood, which breaks its ties.

use alloc::vec::Vec;

use super::closers::{self, Outline};
use super::doubts::{self, Doubt};
use super::race::{CONVINCING, Race};
use super::site::Site;
use super::spelling::{self, Keywords};
use super::tokens::{Cut, Tokens, completion};
use super::{Edit, Loss, is_punctuation, is_stray, line_ends, look_alikes, runaway};
use crate::grammar::Grammar;
use crate::lexer::{BLANK, Kind};
use crate::machine::Probe;

/// How many tokens a repair may skip. More could swallow the next error.
const MAX_SKIPPED: usize = 2;
/// How many tokens races may feed before the search turns hasty. This keeps a file of noise cheap.
const FUEL: u64 = 4_000_000;
/// How many more they may feed for each byte of the input that is passed.
const FUEL_PER_BYTE: u64 = 2;

/// How hard a search tries.
struct Effort {
    /// Whether it tries all kinds of repair, or only completions and missing punctuation.
    tries_every_repair: bool,
    /// The length of the longest completion.
    max_invented: usize,
    /// How many more tokens panic mode tries to skip once it has found a way on.
    patience: usize,
}

const THOROUGH: Effort = Effort {
    tries_every_repair: true,
    max_invented: 48,
    patience: 8,
};
const HASTY: Effort = Effort {
    tries_every_repair: false,
    max_invented: 6,
    patience: 0,
};

/// What the searches of one input share.
pub(super) struct Search<'a> {
    vocabulary: Vocabulary<'a>,
    outline: Outline,
    /// How much of the fuel is used.
    spent: u64,
}

/// The tokens to try inserting, the likeliest first.
struct Vocabulary<'a> {
    grammar: &'a Grammar<'a>,
    punctuation: Vec<Kind>,
    /// Names and numbers before keywords and operators.
    others: Vec<Kind>,
    keywords: Keywords<'a>,
}

/// The search at one error.
struct Attempt<'s, 'a, 'p> {
    vocabulary: &'s Vocabulary<'s>,
    outline: &'s mut Outline,
    site: &'s Site<'p>,
    effort: &'s Effort,
    /// The shortest way from the error to the end: each token, and the machine after it.
    completion: Vec<(Kind, Probe<'p>)>,
    race: Race<'s, 'a, 'p>,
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
            keywords: Keywords::new(grammar),
        };
        Self {
            vocabulary,
            outline: Outline::default(),
            spent: 0,
        }
    }

    /// For a search that does not go on where the last one was.
    pub fn forget_outline(&mut self) {
        self.outline = Outline::default();
    }

    /// `None` if the end of the input needs more tokens before it than the effort allows.
    pub fn best_edit(
        &mut self,
        site: &Site<'_>,
        tokens: &mut Tokens<'_>,
    ) -> Option<(Edit, Option<Doubt>)> {
        // A line that is indented for no reason is sound in itself.
        if let Some(layout) = &self.vocabulary.grammar.layout
            && site.refused().kind == layout.indent
        {
            let edit = Edit {
                at: site.error,
                skip: 1,
                loss: Loss::Nothing,
                ..Edit::default()
            };
            return Some((edit, None));
        }

        let passed = site.at_error().place.offset();
        let fuel = FUEL + FUEL_PER_BYTE * passed as u64;
        let effort = if self.spent < fuel { &THOROUGH } else { &HASTY };
        let spent_before = tokens.spent;
        let mut attempt = Attempt {
            vocabulary: &self.vocabulary,
            outline: &mut self.outline,
            site,
            effort,
            completion: completion(&site.at_error().probe, effort.max_invented),
            race: Race::new(tokens, site),
        };
        let edit = attempt.repair().or_else(|| attempt.panic());
        let edit = edit.map(|edit| {
            let doubt = match effort.tries_every_repair {
                true => doubts::find(
                    &mut Race::new(attempt.race.tokens, site),
                    &self.vocabulary.keywords,
                    &edit,
                ),
                false => Some(Doubt::Unchecked),
            };
            (attempt.with_fallback(edit), doubt)
        });
        self.spent += tokens.spent - spent_before;
        edit
    }
}

impl Attempt<'_, '_, '_> {
    fn repair(&mut self) -> Option<Edit> {
        if self.effort.tries_every_repair {
            if let Some(edit) = runaway::end_swallowing(&mut self.race) {
                return Some(edit);
            }
            let guesses = self
                .vocabulary
                .keywords
                .guesses(self.site, self.race.tokens);
            let (known, unknown): (Vec<_>, Vec<_>) =
                guesses.into_iter().partition(|guess| guess.is_known);
            look_alikes::enter(&mut self.race);
            spelling::enter(&mut self.race, &unknown);
            closers::enter(&mut self.race, self.outline);
            spelling::enter(&mut self.race, &known);
            for at in (self.site.earliest()..=self.site.error).rev() {
                self.enter_repairs_at(at);
            }
        }
        let nothing = self.empty_cut(self.site.error);
        self.enter_completions(nothing);
        if self.effort.tries_every_repair {
            line_ends::enter(&mut self.race);
            runaway::enter(&mut self.race);
        }
        // Before any more is skipped: the next error may be close, and missing punctuation is likely
        // enough to need less proof.
        if !self.race.has_runners() {
            self.race.proof = CONVINCING - 1;
            self.enter_each(nothing, &self.vocabulary.punctuation);
            self.race.proof = CONVINCING;
            if self.race.has_runners() {
                return self.race.winner();
            }
        }
        self.enter_longer_cuts(nothing, MAX_SKIPPED);
        self.race.winner()
    }

    /// Every insertion, deletion and replacement of one token.
    fn enter_repairs_at(&mut self, at: usize) {
        let vocabulary = self.vocabulary;
        let nothing = self.empty_cut(at);
        let token = self.longer(nothing);
        self.enter_each(nothing, &vocabulary.punctuation);
        if at == self.site.error && self.is_at_boundary() {
            self.enter_completions(nothing);
        }
        if let Some(token) = token {
            self.enter(token, &[]);
        }
        self.enter_each(nothing, &vocabulary.others);
        if let Some(token) = token {
            self.enter_each(token, &vocabulary.punctuation);
            self.enter_each(token, &vocabulary.others);
        }
    }

    /// Unless it is doubled, a keyword or punctuation is seldom stray. Likelier, what comes before it is
    /// unfinished, and removing it would join that to a healthy neighbour.
    fn is_at_boundary(&self) -> bool {
        let grammar = self.vocabulary.grammar;
        let site = self.site;
        let kind = site.refused().kind;
        let literal = grammar.token(kind).literal;
        let is_word = literal.is_some_and(|text| text.starts_with(char::is_alphabetic));
        let is_doubled = site.error > 0 && site.tokens[site.error - 1].kind == kind;
        (is_word || is_punctuation(grammar, kind)) && !is_doubled
    }

    fn panic(&mut self) -> Option<Edit> {
        debug_assert!(!self.race.has_runners(), "panic mode is the last resort");
        let mut cut = self.cut(self.site.error, MAX_SKIPPED)?;
        while !self.race.has_runners() {
            cut = self.longer(cut)?;
            self.enter_completions(cut);
        }
        // The first way on may be a chance match inside the broken text.
        self.enter_longer_cuts(cut, self.effort.patience);
        self.race.winner()
    }

    /// If an edit only deletes where a `#[recover]` rule could stand, and more than a stray literal,
    /// puts a sentence of that rule there, so that the result shows that something is lost.
    fn with_fallback(&mut self, edit: Edit) -> Edit {
        let grammar = self.vocabulary.grammar;
        if !edit.insert.is_empty()
            || edit.invent > 0
            || edit.split.is_some()
            || grammar.fallbacks.is_empty()
        {
            return edit;
        }
        // The last token may be the separator that has to follow the rule.
        let cuts = [edit.skip, edit.skip.saturating_sub(1)].map(|skip| self.cut(edit.at, skip));
        for &cut in cuts.iter().flatten().filter(|cut| cut.length > 0) {
            for sentence in grammar.fallbacks {
                self.enter(cut, &sentence.iter().collect::<Vec<_>>());
            }
        }
        // A fallback must do no worse than the plain deletion.
        if let Some(whole) = cuts[0].filter(|_| self.race.has_runners()) {
            self.enter(whole, &[]);
        }
        let Some(fallback) = self.race.winner().filter(|edit| !edit.insert.is_empty()) else {
            return edit;
        };
        let is_stray = edit.skip == 1 && is_stray(grammar, &[self.site.tokens[edit.at]]);
        Edit {
            loss: Loss::Nothing,
            ..if is_stray { edit } else { fallback }
        }
    }

    /// The edit that puts these tokens in place of the cut.
    fn enter(&mut self, cut: Cut, insert: &[Kind]) {
        let probe = &self.site.before(cut.at).probe;
        for (edit, place) in self.race.ways_past(cut) {
            self.race.enter(&edit, probe, place, insert);
        }
    }

    /// An edit for each of these kinds, which puts it in place of the cut.
    fn enter_each(&mut self, cut: Cut, kinds: &[Kind]) {
        let probe = &self.site.before(cut.at).probe;
        for (edit, place) in self.race.ways_past(cut) {
            for &kind in kinds {
                self.race.enter(&edit, probe, place, &[kind]);
            }
        }
    }

    /// An edit for each completion, after a cut that starts at the error.
    fn enter_completions(&mut self, cut: Cut) {
        debug_assert_eq!(cut.at, self.site.error);
        let probe = &self.site.at_error().probe;
        for (mut edit, mut place) in self.race.ways_past(cut) {
            self.race.enter(&edit, probe, place, &[]);
            for (kind, probe) in &self.completion {
                edit.invent += 1;
                self.race.tokens.insert(&mut place, *kind);
                self.race.enter(&edit, probe, place, &[]);
            }
        }
    }

    /// The completions after each of the next `count` cuts.
    fn enter_longer_cuts(&mut self, mut cut: Cut, count: usize) {
        for _ in 0..count {
            let Some(longer) = self.longer(cut) else {
                return;
            };
            cut = longer;
            self.enter_completions(cut);
        }
    }

    fn empty_cut(&self, at: usize) -> Cut {
        Cut::empty(at, self.site.before(at).place)
    }

    /// `None` if it would skip the end of the input.
    fn cut(&mut self, at: usize, length: usize) -> Option<Cut> {
        (0..length).try_fold(self.empty_cut(at), |cut, _| self.longer(cut))
    }

    /// The cut with one more token, unless that is the end of the input.
    fn longer(&mut self, mut cut: Cut) -> Option<Cut> {
        let probe = &self.site.before(cut.at).probe;
        self.race.tokens.lengthen(&mut cut, probe).map(|_| cut)
    }
}
