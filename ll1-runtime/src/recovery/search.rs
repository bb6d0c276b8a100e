//! Chooses the edit at an error. Small repairs (insert, delete or replace, here or a little earlier)
//! come first. If none is convincing, panic mode skips tokens until one that an open rule can go on
//! with (Röhrich, Acta Informatica 1980).

use alloc::{vec, vec::Vec};
use core::ops::{Range, RangeInclusive};

use super::race::Race;
use super::{Edit, Loss, is_punctuation, is_stray};
use crate::grammar::Grammar;
use crate::lexer::{BLANK, END, Kind, Lexeme};
use crate::machine::Probe;

/// How many tokens before the error a repair may start.
pub(super) const MAX_BACK: usize = 8;
/// How many tokens a repair may skip. More could swallow the next error.
const MAX_SKIPPED: usize = 2;
/// The tokens that trials may read: at first, and more for each token passed. Without any, the search
/// is hasty. This keeps a file of noise cheap.
const FUEL: (usize, usize) = (4_000_000, 10);

/// How hard a search tries.
pub(super) struct Effort {
    /// Whether it tries every small repair, or only missing punctuation.
    repairs: bool,
    /// How many tokens an edit puts in, at most, to finish open rules.
    invented: usize,
    /// How many more tokens panic mode tries to skip once it has found a way on.
    patience: usize,
}

pub(super) const THOROUGH: Effort = Effort {
    repairs: true,
    invented: 48,
    patience: 8,
};
const HASTY: Effort = Effort {
    repairs: false,
    invented: 6,
    patience: 0,
};

pub(super) struct Search<'a> {
    grammar: &'a Grammar<'a>,
    /// The tokens to try inserting, the likeliest first.
    punctuation: Vec<Kind>,
    others: Vec<Kind>,
    spent: usize,
}

/// The machine before each of the last tokens up to the refused one.
pub(super) struct Window<'p> {
    tokens: &'p [Lexeme],
    error: usize,
    states: Vec<Probe<'p>>,
}

impl<'p> Window<'p> {
    /// `state` is the machine before the first of the tokens `good`, which end at the error.
    pub fn new(state: &'p Probe<'_>, tokens: &'p [Lexeme], good: Range<usize>) -> Self {
        let mut window = Self {
            tokens,
            error: good.end,
            states: vec![state.fork()],
        };
        for token in &tokens[good] {
            let mut next = window.last().copy();
            next.feed(token.kind)
                .expect("these tokens come before the error");
            window.states.push(next);
        }
        window
    }

    pub fn last(&self) -> &Probe<'p> {
        self.before(self.error)
    }

    fn before(&self, at: usize) -> &Probe<'p> {
        &self.states[self.states.len() - 1 - (self.error - at)]
    }

    fn race<'s>(&self, spent: &'s mut usize) -> Race<'s, 'p> {
        Race::new(self.tokens, self.error, self.last(), spent)
    }
}

impl<'a> Search<'a> {
    pub fn new(grammar: &'a Grammar<'a>) -> Self {
        let kinds =
            (BLANK + 1..grammar.tokens.len() as Kind).filter(|&kind| !grammar.token(kind).skip);
        let (punctuation, mut others): (Vec<_>, Vec<_>) =
            kinds.partition(|&kind| is_punctuation(grammar, kind));
        others.sort_by_key(|&kind| grammar.token(kind).literal.is_some());
        Self {
            grammar,
            punctuation,
            others,
            spent: 0,
        }
    }

    pub fn best_edit(&mut self, window: &Window<'_>) -> Edit {
        if self
            .grammar
            .layout
            .as_ref()
            .is_some_and(|layout| layout.indent == window.tokens[window.error].kind)
        {
            return Edit {
                at: window.error,
                skip: 1,
                loss: Loss::Nothing,
                ..Edit::default()
            };
        }
        let has_fuel = self.spent < FUEL.0.saturating_add(FUEL.1.saturating_mul(window.error));
        let effort = if has_fuel { &THOROUGH } else { &HASTY };
        let completions = completions(window.last(), effort);
        match self
            .repair(window, &completions, effort)
            .or_else(|| self.panic(window, &completions, effort))
        {
            Some(edit) if edit.insert.is_empty() && edit.invent == 0 => {
                self.with_stand_in(window, edit)
            }
            Some(edit) => edit,
            // The end of the input needs more tokens before it than the effort allows.
            None => Edit::giving_up(window.tokens, window.error),
        }
    }

    fn repair<'p>(
        &mut self,
        window: &Window<'p>,
        completions: &[Probe<'p>],
        effort: &Effort,
    ) -> Option<Edit> {
        let is_at_boundary = self.is_at_boundary(window);
        let mut race = window.race(&mut self.spent);
        for (at, state) in (0..=window.error)
            .rev()
            .zip(window.states.iter().rev())
            .filter(|_| effort.repairs)
        {
            self.punctuation
                .iter()
                .for_each(|&kind| race.enter(state, at, 0, &[kind], 0));
            if at == window.error && is_at_boundary {
                enter_completions(&mut race, completions, at, 0..=0);
            }
            race.enter(state, at, 1, &[], 0);
            self.others
                .iter()
                .for_each(|&kind| race.enter(state, at, 0, &[kind], 0));
            self.punctuation
                .iter()
                .chain(&self.others)
                .for_each(|&kind| race.enter(state, at, 1, &[kind], 0));
        }
        enter_completions(&mut race, completions, window.error, 0..=0);
        if !race.has_runners() {
            // The next error may be close. Missing punctuation is likely enough to need less proof.
            race.proof -= 1;
            self.punctuation
                .iter()
                .for_each(|&kind| race.enter(window.last(), window.error, 0, &[kind], 0));
            if race.has_runners() {
                return race.winner();
            }
            race.proof += 1;
        }
        enter_completions(&mut race, completions, window.error, 1..=MAX_SKIPPED);
        race.winner()
    }

    /// Unless it is doubled, a keyword or punctuation is seldom stray. Likelier, what comes before it is
    /// unfinished, and removing it would join that to a healthy neighbour.
    fn is_at_boundary(&self, window: &Window<'_>) -> bool {
        let kind = window.tokens[window.error].kind;
        let is_word = self
            .grammar
            .token(kind)
            .literal
            .is_some_and(|text| text.starts_with(char::is_alphabetic));
        let is_doubled = window.tokens[..window.error]
            .last()
            .is_some_and(|previous| previous.kind == kind);
        (is_word || is_punctuation(self.grammar, kind)) && !is_doubled
    }

    fn panic<'p>(
        &mut self,
        window: &Window<'p>,
        completions: &[Probe<'p>],
        effort: &Effort,
    ) -> Option<Edit> {
        let mut race = window.race(&mut self.spent);
        let fewest = (MAX_SKIPPED + 1..window.tokens.len() - window.error).find(|&skip| {
            enter_completions(&mut race, completions, window.error, skip..=skip);
            race.has_runners()
        })?;
        enter_completions(
            &mut race,
            completions,
            window.error,
            fewest + 1..=fewest + effort.patience,
        );
        race.winner()
    }

    /// If a deletion is where a `#[recover]` rule could stand, and is more than a stray literal, puts a
    /// sentence of that rule there, so that the result shows that something is lost.
    fn with_stand_in(&mut self, window: &Window<'_>, deletion: Edit) -> Edit {
        let at = deletion.at;
        let skip = deletion.skip;
        let state = window.before(deletion.at);
        let mut race = window.race(&mut self.spent);
        // The last token may be the separator that has to follow the rule.
        for skip in (1..=skip).rev().take(2) {
            for sentence in self.grammar.stand_ins {
                race.enter(state, at, skip, &sentence.iter().collect::<Vec<_>>(), 0);
            }
        }
        if race.has_runners() {
            race.enter(state, at, skip, &[], 0);
        }
        let is_stray = is_stray(self.grammar, &window.tokens[at..at + skip]);
        match race.winner().filter(|edit| !edit.insert.is_empty()) {
            Some(edit) => Edit {
                loss: Loss::Nothing,
                ..if is_stray { deletion } else { edit }
            },
            None => deletion,
        }
    }
}

/// A fork of the machine after none, one, two and more tokens of the shortest way to the end.
pub(super) fn completions<'p>(state: &Probe<'p>, effort: &Effort) -> Vec<Probe<'p>> {
    let next = |last: &Probe<'p>| {
        let mut next = last.copy();
        next.invent().is_ok_and(|kind| kind != END).then_some(next)
    };
    core::iter::successors(Some(state.copy()), next)
        .take(effort.invented + 1)
        .collect()
}

fn enter_completions<'p>(
    race: &mut Race<'_, 'p>,
    completions: &[Probe<'p>],
    at: usize,
    skips: RangeInclusive<usize>,
) {
    for skip in skips {
        completions
            .iter()
            .enumerate()
            .for_each(|(invent, state)| race.enter(state, at, skip, &[], invent));
    }
}
