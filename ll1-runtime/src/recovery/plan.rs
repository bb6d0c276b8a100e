//! The first pass: from error to error, with an edit at each.
//!
//! The planner's reader waits just after the last edit, while copies of it find the next error and try
//! edits for that. Then it reads up to the one that is chosen and applies it, and records all that it
//! passes.

use alloc::vec::Vec;

use super::advice::{Adviser, Change};
use super::checkpoint::Checkpoint;
use super::doubts::Doubt;
use super::locality::is_local;
use super::replay::Step;
use super::search::Search;
use super::site::Site;
use super::tokens::{Reader, Tokens};
use super::{Edit, Guess, Loss, is_punctuation, is_stray};
use crate::ErrorKind;
use crate::explain::{Brackets, Problem};
use crate::grammar::Grammar;
use crate::lexer::{END, INVALID, Input, Kind, Lexeme, Snapshot, Status};
use crate::machine::{Halt, Probe};

pub(super) struct Planner<'a> {
    grammar: &'a Grammar<'a>,
    text: &'a str,
    tokens: Tokens<'a>,
    reader: Reader<'a>,
    /// The brackets that the edited tokens before the reader leave open.
    pub brackets: Brackets,
    search: Search<'a>,
    adviser: Adviser<'a>,
    pub steps: Vec<Step>,
    pub problems: Vec<Problem>,
    /// The text that the last edit skipped, if that edit ended a string which had run away.
    runaway: Option<Lexeme>,
    /// Where the last token that was read ends, and so where a missing one stands.
    last_end: usize,
    /// The same for the last that has any text.
    last_seen_end: usize,
    pub has_ended: bool,
    /// Where it last left off.
    base: usize,
}

/// How many tokens before an error the search looks at first.
pub(super) const NEAR: usize = 48;
/// The planner leaves off no sooner than so many tokens after an edit, and only if so many more have no error.
const AFTER_EDIT: usize = 4;
const CALM: usize = 16;
/// Where the rest of the input is skipped, so many tokens get a leaf each, and the others share one.
const MAX_GIVEN_UP: usize = 4096;

/// How far back the search at an error looks.
pub(super) enum Reach {
    /// [`NEAR`] tokens. `is_at_base` tells whether the planner starts where it last left off.
    Near {
        is_at_base: bool,
    },
    Wide,
}

/// What the planner finds if it reads on.
enum Ahead {
    /// After so many tokens.
    Error(usize, Halt),
    /// After so many tokens, of which this is the last, the machine can take over.
    Calm(usize, Lexeme),
    End,
}

/// What is wrong, and what to do about it.
struct Diagnosis {
    problem: Problem,
    halt: Halt,
    /// The index of the token that was refused.
    error: usize,
    edit: Edit,
    doubt: Option<Doubt>,
    /// Whether a look further back would hardly find a better edit.
    is_local: bool,
}

impl<'a> Planner<'a> {
    pub fn new(grammar: &'a Grammar<'a>, input: Input<'a>) -> Self {
        let (tokens, place) = Tokens::new(grammar, input);
        let probe = Probe::new(grammar, 0);
        Self {
            grammar,
            text: input.text(),
            tokens,
            reader: Reader { probe, place },
            brackets: Brackets::default(),
            search: Search::new(grammar),
            adviser: Adviser::new(grammar, input.text()),
            steps: Vec::new(),
            problems: Vec::new(),
            runaway: None,
            last_end: 0,
            last_seen_end: 0,
            has_ended: false,
            base: 0,
        }
    }

    /// Starts at a checkpoint, whose brackets it has been given, and mends the first error. Tells whether this reach
    /// was enough for that.
    pub fn start(&mut self, from: &Checkpoint, reach: Reach) -> bool {
        self.reader = Reader {
            probe: from.machine.probe(self.grammar).with_histories(),
            place: self.tokens.place_at(&from.lexer),
        };
        (self.last_end, self.last_seen_end) = (from.size.end, from.size.end);
        self.steps.clear();
        self.search.forget_outline();
        let Ahead::Error(error, halt) = self.look_ahead(usize::MAX) else {
            self.read(usize::MAX);
            return true;
        };
        let (passed, sees_all) = match reach {
            Reach::Near { is_at_base } => (error.saturating_sub(NEAR), is_at_base && error <= NEAR),
            Reach::Wide => (0, true),
        };
        self.read(passed);
        let diagnosis = self.diagnose(error - passed, halt);
        let is_enough = sees_all || diagnosis.is_local;
        if is_enough {
            self.mend(diagnosis);
        }
        is_enough
    }

    /// Mends the next error if that is close. Else it reads up to a place where the machine can take over, and returns
    /// the token before that and the lexer there.
    pub fn go_on(&mut self) -> Option<(Lexeme, Snapshot)> {
        if self.has_ended {
            return None;
        }
        match self.look_ahead(AFTER_EDIT) {
            Ahead::Error(error, halt) => {
                let diagnosis = self.diagnose(error, halt);
                self.mend(diagnosis);
            }
            Ahead::End => self.read(usize::MAX),
            Ahead::Calm(count, last) => {
                self.read(count);
                self.base = last.end;
                return Some((last, self.tokens.snapshot(self.reader.place)));
            }
        }
        None
    }

    /// It is not calm before so many tokens.
    fn look_ahead(&mut self, least: usize) -> Ahead {
        let checkpoint = self.tokens.checkpoint();
        let mut scout = self.reader.share();
        let mut settled = None;
        let mut count = 0;
        let ahead = loop {
            let token = match self.tokens.advance(&mut scout) {
                (_, Err(halt)) => break Ahead::Error(count, halt),
                (token, Ok(())) if token.kind == END => break Ahead::End,
                (token, Ok(())) => token,
            };
            count += 1;
            match settled {
                Some((at, last)) if count == at + CALM => break Ahead::Calm(at, last),
                None if count >= least && token.start < token.end && scout.is_settled() => {
                    settled = Some((count, token));
                }
                _ => {}
            }
        };
        self.tokens.forget_since(checkpoint);
        ahead
    }

    /// For an error after so many more tokens.
    fn diagnose(&mut self, error: usize, halt: Halt) -> Diagnosis {
        let grammar = self.grammar;
        let checkpoint = self.tokens.checkpoint();
        let site = Site::new(self.reader.share(), error, halt, &mut self.tokens);
        let brackets = self.brackets.after(grammar, &site.tokens[..site.error]);
        let found = site.refused();
        let (problem, edit) = match Problem::of_limit(site.halt, found.span()) {
            Some(problem) => (problem, None),
            None => (
                Problem::syntax(grammar, self.text, &site.at_error().probe, &brackets, found),
                self.search.best_edit(&site, &mut self.tokens),
            ),
        };
        let (edit, doubt) = edit.unwrap_or_else(|| (give_up(site.error), None));
        let diagnosis = Diagnosis {
            is_local: is_local(&site, &brackets, &edit, self.base, &mut self.tokens),
            problem,
            halt: site.halt,
            error: site.error,
            edit,
            doubt,
        };
        drop(site);
        self.tokens.forget_since(checkpoint);
        diagnosis
    }

    /// Moves past the edit, and records the error with its advice.
    fn mend(&mut self, diagnosis: Diagnosis) {
        let Diagnosis {
            mut problem,
            halt,
            error,
            edit,
            doubt,
            ..
        } = diagnosis;
        self.read(edit.at);
        let skipped = self.skip(&edit);
        let next = self.peek();
        let added = self.feed_additions(&edit);
        if halt == Halt::Syntax {
            let span = match (skipped.first(), skipped.last()) {
                (Some(first), Some(last)) => first.start..last.end,
                _ => self.last_seen_end..self.last_seen_end,
            };
            let change = Change {
                edit: &edit,
                doubt: doubt.as_ref(),
                skipped: &skipped,
                added: &added,
                span: span.into(),
                next,
                is_early: edit.at < error,
            };
            // A closer in a fallback, or one that a string has swallowed, is not missing.
            if edit.loss != Loss::Nothing && problem.kind != ErrorKind::Unterminated {
                let closed = |&kind: &Kind| self.brackets.closed_by(self.grammar, kind);
                problem.unclosed = added.iter().find_map(closed).or(problem.unclosed);
            }
            if problem.advice.is_none() {
                self.adviser.advise(&mut problem, change);
            }
        }
        if self.leaves_gap(&edit, &skipped, &added) {
            let is_stray = is_stray(self.grammar, &skipped);
            self.steps.push(Step::Gap { is_stray });
        }
        self.record_additions(&edit, &skipped, &added);
        self.report(problem);
        let split = edit.split.filter(|_| edit.guess != Guess::Quotes);
        self.runaway = split.and(skipped.last().copied());
    }

    /// A string that swallowed the rest of the input was an error at the end. If the text that it has
    /// given back has errors of its own, that one moves to the string, so that they stay in order.
    fn report(&mut self, problem: Problem) {
        if let Some(last) = self.problems.last_mut()
            && problem.span.start < last.span.start
            && let Some(string) = self.runaway
        {
            *last = Problem::unterminated(self.grammar, self.text, string.kind, string.span());
        }
        self.problems.push(problem);
    }

    /// Takes this many tokens, or all that are left.
    fn read(&mut self, count: usize) {
        for _ in 0..count {
            let Reader { probe, place } = &mut self.reader;
            let trivia = |text| self.steps.push(Step::Trivia(text));
            let token = self.tokens.next(place, probe, trivia);
            probe.feed(token).expect("the scout took this token");
            self.brackets.pass(self.grammar, token);
            self.steps.push(Step::Token(token));
            self.last_end = token.end;
            if token.start < token.end {
                self.last_seen_end = token.end;
            }
            if token.kind == END {
                self.has_ended = true;
                break;
            }
        }
    }

    fn peek(&mut self) -> Lexeme {
        let Reader { probe, place } = &self.reader;
        self.tokens.skip(&mut { *place }, probe, drop)
    }

    /// Passes over the tokens that an edit skips, but never the end, and returns them.
    fn skip(&mut self, edit: &Edit) -> Vec<Lexeme> {
        let start = self.reader.place;
        let mut skipped = Vec::new();
        while skipped.len() < edit.skip && self.peek().kind != END {
            if skipped.len() == MAX_GIVEN_UP && edit.skip == usize::MAX {
                let rest = self.pass_over_rest();
                self.steps.push(Step::Trivia(rest.with(Status::Skipped)));
                skipped.push(rest);
                break;
            }
            let mut token = self.pass_over();
            if let Some(split) = edit.split.filter(|_| skipped.len() + 1 == edit.skip) {
                token.end = split;
                self.last_end = split;
                self.reader.place.move_back_to(split);
            }
            self.steps.push(Step::Trivia(token.with(Status::Skipped)));
            skipped.push(token);
        }
        if edit.undoes_modes {
            self.reader.place = self.tokens.with_modes_undone(start, self.reader.place);
        }
        skipped
    }

    /// Moves past a token that the probe is not to see, and records only the text before it.
    fn pass_over(&mut self) -> Lexeme {
        let Reader { probe, place } = &mut self.reader;
        let trivia = |text| self.steps.push(Step::Trivia(text));
        let token = self.tokens.skip(place, probe, trivia);
        self.last_end = token.end;
        token
    }

    /// Moves past all tokens that are left, and returns them as one.
    fn pass_over_rest(&mut self) -> Lexeme {
        let start = self.pass_over().start;
        while self.peek().kind != END {
            let Reader { probe, place } = &mut self.reader;
            self.last_end = self.tokens.skip(place, probe, drop).end;
        }
        Lexeme::new(INVALID, start, self.last_end)
    }

    /// Feeds the probe the tokens that an edit inserts and invents, and returns them.
    fn feed_additions(&mut self, edit: &Edit) -> Vec<Kind> {
        let probe = &mut self.reader.probe;
        let mut added = edit.insert.clone();
        for &kind in &added {
            probe.suppose(kind).expect("the search tried this");
        }
        for _ in 0..edit.invent {
            let kind = probe.invent().expect("every state has a way to the end");
            added.push(kind);
            if kind == END {
                self.has_ended = true;
                break;
            }
        }
        added
    }

    /// Skipped tokens leave a gap unless something with a meaning of its own takes their place.
    fn leaves_gap(&self, edit: &Edit, skipped: &[Lexeme], added: &[Kind]) -> bool {
        let is_replaced = added
            .first()
            .is_some_and(|&kind| !is_punctuation(self.grammar, kind));
        edit.loss == Loss::Inside && !skipped.is_empty() && !is_replaced
    }

    /// Brings all else up to the probe, which has taken `added`.
    fn record_additions(&mut self, edit: &Edit, skipped: &[Lexeme], added: &[Kind]) {
        let end = self.last_end;
        for (index, &kind) in added.iter().enumerate() {
            // The first stands in place of the skipped tokens, and has their span.
            let token = match skipped.first().filter(|_| index == 0) {
                Some(first) => Lexeme::new(kind, first.start, end).with(Status::Replacing),
                None => Lexeme::new(kind, end, end).with(Status::Missing),
            };
            self.steps.push(if index < edit.insert.len() {
                Step::Token(token)
            } else {
                Step::Invented(token)
            });
            self.brackets.pass(self.grammar, Lexeme::new(kind, 0, 0));
            if !self.has_ended {
                self.tokens.insert(&mut self.reader.place, kind);
            }
        }
        if self.has_ended {
            let end = self.pass_over();
            debug_assert_eq!(end.kind, END, "the end is invented only at the end");
            self.steps.push(Step::End(end));
        }
    }
}

/// Skips the rest of the input and finishes every open rule.
fn give_up(error: usize) -> Edit {
    Edit {
        at: error,
        skip: usize::MAX,
        invent: usize::MAX,
        ..Edit::default()
    }
}
