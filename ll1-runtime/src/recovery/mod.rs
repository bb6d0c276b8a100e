//! Recovery, in two passes. The first only recognises: at each error it chooses an [`Edit`] of the
//! tokens. The second replays the edited tokens, which now form a sentence, into a sink. So trees and
//! actions never meet a parser in a broken state, and backing up undoes nothing.

mod advice;
mod baseline;
mod layout;
mod race;
mod salvage;
mod search;

use alloc::vec::Vec;

pub(crate) use baseline::errors_in_panic_mode;
pub(crate) use salvage::Salvage;
use search::{Search, Window};

use crate::explain::{Brackets, Problem};
use crate::grammar::Grammar;
use crate::lexer::{END, Input, Kind, Lexeme, Lexemes, Status};
use crate::machine::{Driver, Halt, Probe, Sink};

/// At the token with index `at`, skip some tokens and put others in.
#[derive(Default)]
struct Edit {
    at: usize,
    skip: usize,
    insert: Vec<Kind>,
    /// How many tokens of the shortest way to the end of the input to put in.
    invent: usize,
    loss: Loss,
}

/// What the skipped tokens of an edit mean for the values around them.
#[derive(Clone, Copy, Default, PartialEq)]
enum Loss {
    /// The node that holds them, or what is put in their place, is spoilt.
    #[default]
    Inside,
    /// They may also belong to a node that they touch.
    Gap { is_stray: bool },
    /// They lie between two `#[recover]` nodes, where no node misses them.
    Nothing,
}

impl Edit {
    /// Skips the rest of the input and finishes every open rule.
    fn giving_up(tokens: &[Lexeme], at: usize) -> Self {
        Self {
            at,
            skip: tokens.len() - 1 - at,
            invent: usize::MAX,
            ..Self::default()
        }
    }
}

pub(crate) struct Recovery<'a> {
    grammar: &'a Grammar<'a>,
    entry: usize,
    input: Input<'a>,
    /// With layout: the line breaks at which to give up on open brackets.
    forced_breaks: Vec<usize>,
    /// With layout: the indices of the dedents whose indents are skipped, in order.
    orphans: Vec<usize>,
    edits: Vec<Edit>,
    pub problems: Vec<Problem>,
}

impl<'a> Recovery<'a> {
    pub fn plan(grammar: &'a Grammar<'a>, entry: usize, input: Input<'a>) -> Self {
        let (forced_breaks, orphans, edits, problems) = Default::default();
        let mut recovery = Self {
            grammar,
            entry,
            input,
            forced_breaks,
            orphans,
            edits,
            problems,
        };
        recovery.choose_edits(&mut recovery.tokens());
        if let Some(layout) = &grammar.layout {
            recovery.retry_with_brackets_closed(layout);
        }
        recovery
    }

    pub fn replay(&self, sink: &mut impl Sink) {
        self.try_replay(sink)
            .expect("the edited tokens form a sentence");
    }

    fn lexemes(&self) -> Lexemes<'_> {
        Lexemes::new(self.grammar, self.input).closing_brackets_at(&self.forced_breaks)
    }

    fn tokens(&self) -> Vec<Lexeme> {
        all_tokens(self.lexemes())
    }

    fn choose_edits(&mut self, tokens: &mut [Lexeme]) {
        let grammar = self.grammar;
        let text = self.input.text();
        // The machine and the brackets after the edited tokens before `at`.
        let mut state = Probe::new(grammar, self.entry);
        let mut brackets = Brackets::default();
        let mut at = 0;
        let mut search = Search::new(grammar);
        while let Some((error, halt)) = first_refused(state.fork(), tokens, at) {
            let earliest = at.max(error.saturating_sub(search::MAX_BACK));
            advance(grammar, &mut state, &mut brackets, &tokens[at..earliest]);

            let window = Window::new(&state, tokens, earliest..error);
            let mut problem = Problem::too_deep(tokens[error].span());
            let mut edit = Edit::giving_up(tokens, error);
            let mut seen = brackets.innermost();
            tokens[earliest..error]
                .iter()
                .for_each(|&token| seen.pass(grammar, token));
            if halt != Halt::TooDeep {
                problem = Problem::syntax(grammar, text, window.last(), &seen, tokens[error]);
                edit = search.best_edit(&window);
            }
            drop(window);

            advance(
                grammar,
                &mut state,
                &mut brackets,
                &tokens[earliest..edit.at],
            );
            let mut added = edit.insert.clone();
            added
                .iter()
                .for_each(|&kind| state.feed(kind).expect("the search tried this"));
            let mut invented = 0;
            while invented < edit.invent && added.last() != Some(&END) {
                added.push(state.invent().expect("every state has a way to the end"));
                invented += 1;
            }
            if halt != Halt::TooDeep {
                advice::add(
                    &mut problem,
                    grammar,
                    text,
                    tokens,
                    &edit,
                    &added,
                    &brackets,
                );
            }
            added
                .iter()
                .for_each(|&kind| brackets.pass(grammar, Lexeme::new(kind, 0, 0)));

            at = edit.at + edit.skip;
            if added.last() == Some(&END) {
                at = tokens.len();
            }
            if let Some(layout) = &grammar.layout {
                self.orphans.extend(layout::strike_orphans(
                    layout,
                    tokens,
                    edit.at..edit.at + edit.skip,
                    &added,
                ));
            }
            let is_gap = edit.skip > 0
                && added
                    .first()
                    .is_none_or(|&kind| is_punctuation(grammar, kind));
            let loss = match edit.loss {
                Loss::Inside if is_gap => Loss::Gap {
                    is_stray: is_stray(grammar, &tokens[edit.at..][..edit.skip]),
                },
                loss => loss,
            };
            self.edits.push(Edit {
                invent: invented,
                loss,
                ..edit
            });
            self.problems.push(problem);
        }
        self.orphans.sort_unstable();
    }

    fn try_replay(&self, sink: &mut impl Sink) -> Result<(), Halt> {
        let mut driver: Driver<'_> = Driver::new(self.grammar, self.grammar.code, self.entry);
        let mut lexemes = self.lexemes();
        let mut edits = self.edits.iter().peekable();
        let mut next = |sink: &mut dyn FnMut(Lexeme)| loop {
            match lexemes.next() {
                lexeme if self.grammar.token(lexeme.kind).skip => sink(lexeme),
                token => return token,
            }
        };
        let mut index = 0;
        let mut fed = 0;
        let mut last_end = 0;
        loop {
            let Some(edit) = edits.next_if(|edit| edit.at == index) else {
                let token = next(&mut |text| sink.trivia(text));
                if self.orphans.binary_search(&index).is_ok() {
                    sink.trivia(token.with(Status::Skipped));
                } else {
                    driver.feed(token, sink)?;
                    fed += 1;
                }
                if token.kind == END {
                    return Ok(());
                }
                (index, last_end) = (index + 1, token.end);
                continue;
            };

            let mut place = Lexeme::new(END, last_end, last_end).with(Status::Missing);
            for count in 0..edit.skip {
                let token = next(&mut |text| sink.trivia(text));
                sink.trivia(token.with(Status::Skipped));
                let start = if count == 0 { token.start } else { place.start };
                (place, last_end) = (
                    Lexeme::new(END, start, token.end).with(Status::Replacing),
                    token.end,
                );
            }
            if let Loss::Gap { is_stray } = edit.loss {
                sink.gap(fed, is_stray);
            }
            (index, fed) = (index + edit.skip, fed + edit.insert.len() + edit.invent);
            for count in 0..edit.insert.len() + edit.invent {
                match edit.insert.get(count) {
                    Some(&kind) => driver.feed(Lexeme { kind, ..place }, sink)?,
                    // The end itself is read from the input, behind the last skipped text.
                    None if driver.invent(place, sink)? == END => {
                        let end = next(&mut |text| sink.trivia(text));
                        sink.token(end, false);
                        return Ok(());
                    }
                    None => {}
                }
                place = Lexeme::new(END, last_end, last_end).with(Status::Missing);
            }
        }
    }
}

/// Whether it is a token that ends or separates things, and so is easily forgotten.
fn is_punctuation(grammar: &Grammar<'_>, kind: Kind) -> bool {
    let ends_a_line = grammar
        .layout
        .as_ref()
        .is_some_and(|layout| layout.newline == kind);
    ends_a_line
        || matches!(
            grammar.token(kind).literal,
            Some("," | ";" | ":" | ")" | "]" | "}")
        )
}

/// Whether these are one token that has no value of its own.
fn is_stray(grammar: &Grammar<'_>, skipped: &[Lexeme]) -> bool {
    matches!(skipped, [token] if token.start == token.end || grammar.token(token.kind).literal.is_some())
}

fn all_tokens(mut lexemes: Lexemes<'_>) -> Vec<Lexeme> {
    let mut tokens = Vec::<Lexeme>::new();
    while tokens.last().is_none_or(|last| last.kind != END) {
        tokens.push(lexemes.next_token());
    }
    tokens
}

/// The index of the first token from `at` on that the machine does not take.
fn first_refused(mut probe: Probe<'_>, tokens: &[Lexeme], at: usize) -> Option<(usize, Halt)> {
    (at..tokens.len()).find_map(|index| Some((index, probe.feed(tokens[index].kind).err()?)))
}

fn advance(
    grammar: &Grammar<'_>,
    state: &mut Probe<'_>,
    brackets: &mut Brackets,
    tokens: &[Lexeme],
) {
    for &token in tokens {
        state
            .feed(token.kind)
            .expect("these tokens come before the error");
        brackets.pass(grammar, token);
    }
}
