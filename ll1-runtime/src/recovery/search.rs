//! Chooses the edit at an error. Small repairs (insert, delete or replace, here or a little earlier)
//! compete on how far the input then parses. If none gets anywhere, panic mode skips tokens until one
//! that an open rule can go on with (Röhrich, Acta Informatica 1980).

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::Edit;
use crate::grammar::Grammar;
use crate::lexer::{BLANK, END, Kind, Lexeme};
use crate::machine::Probe;

/// How many tokens before the error a repair may start.
pub(super) const MAX_BACK: usize = 3;
/// A repair that parses this far is not judged further.
const HORIZON: usize = 20_000;
/// How many tokens must parse after an edit for it to be believed.
const CONVINCING: usize = 3;
/// How many tokens panic mode puts in, at most, to finish open rules.
const MAX_INVENTED: usize = 48;
/// How many more tokens panic mode tries to skip once it has found a way on.
const PATIENCE: usize = 8;
/// The tokens that trials may read: at first, and more for each token passed. Without any, only panic
/// mode runs, and takes the first way on. This keeps a file of noise linear, and cheap.
const FUEL: (usize, usize) = (4_000_000, 40);

pub(super) struct Search<'a> {
    grammar: &'a Grammar<'a>,
    tokens: &'a [Lexeme],
    /// The tokens to try inserting, the likeliest first.
    punctuation: Vec<Kind>,
    others: Vec<Kind>,
    spent: usize,
}

/// The machine before each of the last tokens up to the refused one.
pub(super) struct Window<'p> {
    error: usize,
    states: Vec<Probe<'p>>,
}

impl<'p> Window<'p> {
    pub fn last(&self) -> &Probe<'p> {
        &self.states[self.states.len() - 1]
    }
}

/// The edit that parses furthest. Of equals the first stays, so edits are offered in order of preference.
struct Contest<'s, 'p> {
    tokens: &'s [Lexeme],
    spent: usize,
    trial: Probe<'p>,
    /// No trial reads this token or any later one.
    limit: usize,
    best: Option<Edit>,
    reach: usize,
}

impl<'s, 'p> Contest<'s, 'p> {
    fn new(tokens: &'s [Lexeme], window: &Window<'p>, limit: usize) -> Self {
        let (trial, limit) = (window.last().copy(), limit.min(tokens.len()));
        Self { tokens, spent: 0, trial, limit, best: None, reach: window.error }
    }

    /// `state` is the machine before the token `at`, with `invent` tokens already put in.
    fn offer(&mut self, state: &Probe<'p>, at: usize, skip: usize, insert: &[Kind], invent: usize) {
        if self.reach >= self.limit || at + skip >= self.tokens.len() {
            return;
        }
        self.trial.reset_to(state);
        self.spent += 2;
        if insert.iter().any(|&kind| self.trial.feed(kind).is_err()) {
            return;
        }
        let rest = &self.tokens[at + skip..self.limit.max(at + skip)];
        let taken = rest.iter().take_while(|token| self.trial.feed(token.kind).is_ok()).count();
        self.spent += taken;
        if taken > 0 && at + skip + taken > self.reach {
            self.reach = at + skip + taken;
            self.best = Some(Edit { at, skip, insert: insert.to_vec(), invent, is_between_nodes: false });
        }
    }

    fn offer_completions(&mut self, completions: &[Probe<'p>], at: usize, skip: usize) {
        completions.iter().enumerate().for_each(|(invent, state)| self.offer(state, at, skip, &[], invent));
    }
}

/// The machine after none, one, two and more tokens of the shortest way to the end.
fn completions<'p>(state: &Probe<'p>) -> Vec<Probe<'p>> {
    let next = |last: &Probe<'p>| {
        let mut next = last.copy();
        next.invent().is_ok_and(|kind| kind != END).then_some(next)
    };
    core::iter::successors(Some(state.copy()), next).take(MAX_INVENTED + 1).collect()
}

/// How many tokens lie between the error and the first place where one of the completions can go on.
fn fewest_to_skip<'p>(tokens: &[Lexeme], window: &Window<'p>, completions: &[Probe<'p>]) -> usize {
    let mut trial = window.last().copy();
    let resumes_at = |at: &usize| {
        completions.iter().any(|state| {
            trial.reset_to(state);
            tokens[*at..].iter().take(CONVINCING).all(|token| trial.feed(token.kind).is_ok())
        })
    };
    (window.error..tokens.len()).find(resumes_at).unwrap_or(tokens.len() - 1) - window.error
}

impl<'a> Search<'a> {
    pub fn new(grammar: &'a Grammar<'a>, tokens: &'a [Lexeme]) -> Self {
        let kinds = (BLANK + 1..grammar.tokens.len() as Kind).filter(|&kind| !grammar.token(kind).skip);
        let is_punctuation = |&kind: &Kind| {
            let ends_a_line = grammar.layout.as_ref().is_some_and(|layout| layout.newline == kind);
            ends_a_line || matches!(grammar.token(kind).literal, Some("," | ";" | ":" | ")" | "]" | "}"))
        };
        let (punctuation, rest): (Vec<_>, Vec<_>) = kinds.partition(is_punctuation);
        let (mut others, literals): (Vec<_>, Vec<_>) =
            rest.iter().partition(|&&kind| grammar.token(kind).literal.is_none());
        others.extend(literals);
        Self { grammar, tokens, punctuation, others, spent: 0 }
    }

    /// `state` is the machine before the first of the tokens `good`, which end at the error.
    pub fn window<'p>(&self, state: &'p Probe<'_>, good: Range<usize>) -> Window<'p> {
        let mut window = Window { error: good.end, states: vec![state.fork()] };
        for token in &self.tokens[good] {
            let mut next = window.last().copy();
            next.feed(token.kind).expect("these tokens come before the error");
            window.states.push(next);
        }
        window
    }

    pub fn best_edit(&mut self, window: &Window<'_>) -> Edit {
        let (tokens, error) = (self.tokens, window.error);
        let has_fuel = self.spent < FUEL.0.saturating_add(FUEL.1.saturating_mul(error));
        let mut contest = Contest::new(tokens, window, error + HORIZON);

        for (at, state) in (0..=error).rev().zip(window.states.iter().rev()).filter(|_| has_fuel) {
            self.punctuation.iter().for_each(|&kind| contest.offer(state, at, 0, &[kind], 0));
            contest.offer(state, at, 1, &[], 0);
            self.others.iter().for_each(|&kind| contest.offer(state, at, 0, &[kind], 0));
            self.punctuation.iter().chain(&self.others).for_each(|&kind| contest.offer(state, at, 1, &[kind], 0));
        }

        if contest.reach < contest.limit {
            let completions = completions(window.last());
            // A larger edit must not swallow the next error, so it may skip little if a repair got that far.
            let skips = match contest.reach >= error + CONVINCING {
                true => 0..=1,
                false => {
                    let fewest = fewest_to_skip(tokens, window, &completions);
                    contest.limit = tokens.len().min(error + fewest + if has_fuel { HORIZON } else { CONVINCING });
                    fewest..=fewest + if has_fuel { PATIENCE } else { 0 }
                }
            };
            skips.for_each(|skip| contest.offer_completions(&completions, error, skip));
        }
        self.spent += contest.spent;
        // The end of the input may need more than `MAX_INVENTED` tokens before it.
        let is_stuck = contest.reach < tokens.len().min(error + CONVINCING);
        contest.best.filter(|_| !is_stuck).unwrap_or_else(|| Edit::giving_up(tokens, error))
    }

    /// If a deletion is where a `#[recover]` rule could stand, and is more than a stray literal, puts a
    /// sentence of that rule there, so that the result shows that something is lost.
    pub fn with_stand_in(&self, state: &mut Probe<'_>, mut edit: Edit) -> Edit {
        let (skipped, rest) = self.tokens[edit.at..].split_at(edit.skip);
        let reach = |mut trial: Probe<'_>| {
            rest.iter().take(CONVINCING).take_while(|token| trial.feed(token.kind).is_ok()).count()
        };
        let fits = |sentence: &&crate::machine::Halves<'_>| {
            let mut trial = state.fork();
            sentence.iter().all(|kind| trial.feed(kind).is_ok()) && reach(trial) >= reach(state.fork())
        };
        if let Some(sentence) = self.grammar.stand_ins.iter().find(fits) {
            edit.is_between_nodes = true;
            if skipped.len() > 1 || skipped.iter().any(|token| self.grammar.token(token.kind).literal.is_none()) {
                edit.insert = sentence.iter().collect();
                edit.insert.iter().for_each(|&kind| state.feed(kind).expect("this was just tried"));
            }
        }
        edit
    }
}
