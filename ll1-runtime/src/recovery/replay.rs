//! The second pass: lexes the input again, and feeds it to the machine with the edits applied.
//!
//! The sink hears of every byte, so that a tree is lossless. A token that an edit skips goes to it
//! as trivia, and one that an edit adds has a status that says so.

use super::{Edit, Loss, Recovery};
use crate::lexer::{END, Lexeme, Lexer, Status};
use crate::machine::{Driver, Halt, Sink};

struct Replay<'a, S> {
    driver: Driver<'a>,
    lexer: Lexer<'a>,
    sink: &'a mut S,
    /// How many tokens the lexer has given, which is the index of the next.
    read: usize,
    /// How many tokens the machine has taken.
    fed: usize,
    /// Where the last token that was read ends.
    last_end: usize,
    has_ended: bool,
}

pub(super) fn run(recovery: &Recovery<'_>, sink: &mut impl Sink) -> Result<(), Halt> {
    let grammar = recovery.grammar;
    let mut replay = Replay {
        driver: Driver::new(grammar, grammar.code, recovery.entry),
        lexer: recovery.lexer(),
        sink,
        read: 0,
        fed: 0,
        last_end: 0,
        has_ended: false,
    };
    let mut edits = recovery.plan.edits.iter().peekable();
    while !replay.has_ended {
        if let Some(edit) = edits.next_if(|edit| edit.at == replay.read) {
            replay.apply(edit)?;
        } else if recovery.plan.orphans.binary_search(&replay.read).is_ok() {
            replay.skip_token();
        } else {
            let token = replay.read_token();
            replay.feed(token)?;
        }
    }
    debug_assert!(edits.next().is_none(), "every edit is applied");
    Ok(())
}

impl<S: Sink> Replay<'_, S> {
    fn apply(&mut self, edit: &Edit) -> Result<(), Halt> {
        // The first token that is added stands in place of the skipped ones, and has their span.
        let mut replaced: Option<Lexeme> = None;
        for _ in 0..edit.skip {
            let token = self.skip_token();
            let start = replaced.map_or(token.start, |earlier| earlier.start);
            replaced = Some(Lexeme::new(END, start, token.end).with(Status::Replacing));
        }
        if let Loss::Gap { is_stray } = edit.loss {
            self.sink.gap(self.fed, is_stray);
        }

        let missing = Lexeme::new(END, self.last_end, self.last_end).with(Status::Missing);
        for &kind in &edit.insert {
            let place = replaced.take().unwrap_or(missing);
            self.feed(Lexeme { kind, ..place })?;
        }
        for _ in 0..edit.invent {
            self.invent(replaced.take().unwrap_or(missing))?;
        }
        Ok(())
    }

    fn read_token(&mut self) -> Lexeme {
        let token = self.lexer.next_token_after(|text| self.sink.trivia(text));
        self.read += 1;
        self.last_end = token.end;
        token
    }

    fn skip_token(&mut self) -> Lexeme {
        let token = self.read_token();
        debug_assert_ne!(token.kind, END, "no edit skips the end");
        self.sink.trivia(token.with(Status::Skipped));
        token
    }

    fn feed(&mut self, token: Lexeme) -> Result<(), Halt> {
        self.fed += 1;
        self.has_ended = token.kind == END;
        self.driver.feed(token, self.sink)
    }

    fn invent(&mut self, place: Lexeme) -> Result<(), Halt> {
        self.fed += 1;
        self.has_ended = self.driver.invent(place, self.sink)? == END;
        if self.has_ended {
            // The sink still needs the real end, behind the last skipped text.
            let end = self.read_token();
            debug_assert_eq!(end.kind, END, "the end is invented only at the end");
            self.sink.token(end, false);
        }
        Ok(())
    }
}
