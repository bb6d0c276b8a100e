//! Reads a whole input with errors, or one that has been edited, and spends time only where it must.
//!
//! The machine reads, leaves the items of lists to generated code, and takes a checkpoint now and then. At an error
//! it goes back to one, and the planner takes over from there until all is calm again:
//!
//! ```text
//! a = 1; b = 2; c = 3; d = = 4; e = 5; f = 6; g = 7; h = 8;
//! ──────●─────────●────────┤                                  the machine; ● is a checkpoint
//!                 ╰──────── x ───────●                        the planner drops `=`, and its tokens are replayed
//!                                    ╰───────────●─────────   the machine again
//! ```
//!
//! Where the checkpoints are changes nothing: the planner looks a fixed number of tokens back from the error, or else
//! all the way to where it last left off. So every engine, and every document, gives the same errors and the same tree.

use alloc::{collections::VecDeque, vec::Vec};
use core::mem::take;

use super::checkpoint::Checkpoint;
use super::engine::Engine;
use super::plan::{NEAR, Planner, Reach};
use super::replay::{Replay, Step};
use super::reuse::Old;
use crate::ErrorKind;
use crate::explain::{Brackets, Problem};
use crate::grammar::Grammar;
use crate::lexer::{END, Input, Kind, Lexeme, Snapshot};
use crate::machine::{Halt, Sink, Way};
use crate::parser::{Effort, Parser, Scan};
use crate::tree::{Builder, Finished, Size, Undone};

/// How many bytes lie between two checkpoints at most, and close before an error.
const SPACING: usize = 4096;
const CLOSE_SPACING: usize = 64;
/// The same in a document that is not short, where it is about what an edit costs.
const DOCUMENT_SPACING: usize = 256;
/// How many bytes past its end a token has looked at least: one character.
const LOOKAHEAD: usize = 4;

/// Hears of the input once it is known to be a sentence. Unlike a tree, it cannot go back.
pub(crate) trait Follower {
    /// Reads the text up to the token that ends here, or to the end.
    fn read_to(&mut self, _end: Option<usize>) {}
    fn replay(&mut self, _steps: &[Step], _ways: &[Way]) {}
    fn resume(&mut self, _lexer: &Snapshot, _end: usize) {}
}

impl Follower for () {}

impl<L: Scan, S: Sink> Follower for Engine<'_, '_, L, S> {
    fn read_to(&mut self, end: Option<usize>) {
        while end != Some(self.parser.position.last_end)
            && self.step(false).expect("this text has been read before") != END
        {}
    }

    fn replay(&mut self, steps: &[Step], ways: &[Way]) {
        Engine::replay(self, steps, ways);
    }

    fn resume(&mut self, lexer: &Snapshot, end: usize) {
        Engine::resume(self, lexer, end);
    }
}

pub(crate) struct Run<'input, 'a, L: Scan> {
    pub(super) engine: Engine<'input, 'a, L, Builder>,
    pub(super) checkpoints: Vec<Checkpoint>,
    /// The index of the one where the planner last left off.
    base: usize,
    /// Made at the first error.
    planner: Option<Planner<'a>>,
    /// Where generated code has last failed.
    error_near: usize,
    /// What it had built by then, and the long items in that which the machine has yet to come to.
    undone: Undone,
    finished: VecDeque<Finished>,
    /// Only for a document: what is left of its last parse.
    pub(super) old: Option<Old>,
}

/// Gives a sink all of an input, as recovery has edited that. Returns the errors.
pub(crate) fn follow<L: Scan, S: Sink>(
    grammar: &Grammar<'_>,
    entry: usize,
    input: Input<'_>,
    sink: S,
    is_sound: bool,
) -> (S, Vec<Problem>) {
    let text = input.text();
    let mut parser = Parser::<L>::for_tree(grammar, input, text);
    parser.keeps_trivia = S::IS_LOSSLESS;
    parser.begin(entry);
    let mut follower = Engine::new(parser, entry, sink);
    if is_sound {
        follower.read_to(None);
        return (follower.sink, Vec::new());
    }
    let tree = Builder::new::<L>(grammar, input.len());
    let mut run = Run::new(
        Parser::<L>::for_tree(grammar, input, text),
        entry,
        tree,
        None,
    );
    run.read_all(&mut follower);
    (follower.sink, run.into_outcome().problems)
}

/// What a run leaves.
pub(crate) struct Outcome {
    pub tree: Builder,
    pub problems: Vec<Problem>,
    pub checkpoints: Vec<Checkpoint>,
}

impl<'input, 'a, L: Scan> Run<'input, 'a, L> {
    /// The parser may have stopped at an error, and then knows where that is.
    pub fn new(
        mut parser: Parser<'input, 'a, L>,
        entry: usize,
        mut tree: Builder,
        old: Option<Old>,
    ) -> Self {
        let (lexer, error_near) = (parser.first_lexer(), parser.furthest());
        parser.failures.sort_unstable();
        let finished: VecDeque<_> = take(&mut tree.finished).into();
        // A document's builder has only its memory to give.
        let undone = match finished.is_empty() {
            true => Undone::default(),
            false => tree.undo(Size::default()),
        };
        tree.starts.clear();
        let mut run = Self {
            engine: Engine::new(parser, entry, tree),
            checkpoints: Vec::new(),
            base: 0,
            planner: None,
            error_near,
            undone,
            finished,
            old,
        };
        run.engine.sink.truncate(Size::default());
        run.add_checkpoint(lexer, 0, false);
        run.go_back_to(0);
        run
    }

    pub fn read_all(&mut self, follower: &mut dyn Follower) {
        while self.read().is_err() {
            if self.recover(follower).is_none() {
                return;
            }
        }
        follower.read_to(None);
    }

    /// Reads no further than the first mistake or error, for an input whose end is not the true one.
    pub fn read_to_first_fault(&mut self) {
        while self.engine.sink.mistakes.is_empty()
            && self.engine.step(false).is_ok_and(|kind| kind != END)
        {}
    }

    pub fn effort(&self) -> Effort {
        self.engine.parser.effort
    }

    pub fn take_old(&mut self) -> Old {
        self.old.take().expect("it is a document's")
    }

    pub fn into_outcome(self) -> Outcome {
        let Engine {
            mut parser,
            sink: mut tree,
            ..
        } = self.engine;
        tree.trivia.append(&mut parser.trivia);
        let mut problems = mistakes(&tree, &parser);
        let has_mistakes = !problems.is_empty();
        problems.extend(self.planner.into_iter().flat_map(|it| it.problems));
        if has_mistakes {
            problems.sort_by_key(|problem| problem.span.start);
        }
        Outcome {
            tree,
            problems,
            checkpoints: self.checkpoints,
        }
    }

    /// Reads to the end of the input, or to an error.
    fn read(&mut self) -> Result<(), Halt> {
        self.reuse();
        let mut due = self.next_due();
        loop {
            let at = self.engine.parser.position.at;
            let may_be_settled =
                at >= due && self.engine.parser.trials.seen <= at && self.finished_item().is_none();
            let next = may_be_settled.then(|| {
                (
                    self.engine.next_token(),
                    self.engine.parser.lexer_after_next(),
                )
            });
            // A document needs checkpoints inside the items too.
            match self
                .engine
                .step(L::HAS_FUNCTIONS && self.old.is_none() && !may_be_settled)
            {
                Ok(END) => return Ok(()),
                Ok(_) => {}
                Err(Halt::Call) => self.build_item(),
                Err(halt) => return Err(halt),
            }
            if let Some((token, lexer)) = next.filter(|&(token, _)| self.is_settled_after(token)) {
                self.add_checkpoint(lexer, token.start, true);
                self.reuse();
                due = self.next_due();
            }
        }
    }

    fn is_settled_after(&self, token: Lexeme) -> bool {
        self.engine.parser.is_settled_at(token) && !self.engine.driver.holds_tokens()
    }

    fn build_item(&mut self) {
        let call = self.engine.driver.call();
        let (function, site) = self.engine.source().inside(call);
        let is_finished = self
            .finished_item()
            .is_some_and(|it| it.function == function);
        let Engine {
            parser,
            driver,
            sink: tree,
            ..
        } = &mut self.engine;
        if is_finished && let Some(item) = self.finished.pop_front() {
            tree.trivia.clear();
            tree.restore(&self.undone, item.extent);
            parser.effort.bytes_reused += item.end.position.at - item.start.0;
            parser.pass_item(item);
            return driver.pass_call();
        }
        let size = tree.size();
        match parser.build_item(function, site, tree) {
            Ok(()) => driver.pass_call(),
            Err(error) => {
                (self.error_near, self.undone) = (error, tree.undo(size));
                self.finished = take(&mut tree.finished).into();
            }
        }
    }

    /// The item that starts here and need not be read again. One that ends close to the error needs checkpoints.
    fn finished_item(&mut self) -> Option<&Finished> {
        let at = self.engine.parser.position.at;
        while self.finished.front().is_some_and(|it| it.start.0 < at) {
            self.finished.pop_front();
        }
        let item = self.finished.front()?;
        (item.start == (at, self.engine.sink.mark())
            && item.end.position.at + SPACING < self.error_near)
            .then_some(item)
    }

    /// The offset from which a token is to get a checkpoint.
    fn next_due(&self) -> usize {
        let last = self.checkpoints.last().expect("the start is a checkpoint");
        let end = last.size.end;
        let spacing = match (&self.old, self.error_near.checked_sub(end)) {
            (Some(_), _) => (self.engine.parser.input.len() / 64).min(DOCUMENT_SPACING),
            (None, Some(distance)) => (distance / 2).clamp(CLOSE_SPACING, SPACING),
            (None, None) => SPACING,
        };
        // Each is a copy of the stack. This keeps all of them together linear in the input.
        let due = end + spacing.max(last.machine.len());
        match self.old.as_ref().and_then(Old::next_token) {
            Some(old) if old < due + spacing => old,
            _ => due,
        }
    }

    fn add_checkpoint(&mut self, lexer: Snapshot, token_start: usize, is_sound: bool) {
        let Engine {
            parser,
            driver,
            sink: tree,
            ..
        } = &mut self.engine;
        let size = tree.size();
        let last = self.checkpoints.last();
        let reach = last.map_or(0, |last| {
            last.reach
                .max(size.end + LOOKAHEAD)
                .max(parser.take_reach() + LOOKAHEAD)
        });
        self.checkpoints.push(Checkpoint {
            lexer,
            machine: driver.stack(),
            node_starts: tree.starts.clone(),
            has_lone_token: tree.has_lone_token(),
            size,
            token_start,
            reach,
            is_joined: is_sound && last.is_some_and(|last| last.size.mistakes == size.mistakes),
        });
    }

    /// Goes to a checkpoint, and drops those after it.
    pub(super) fn go_back_to(&mut self, index: usize) {
        self.checkpoints.truncate(index + 1);
        let checkpoint = &self.checkpoints[index];
        let tree = &mut self.engine.sink;
        tree.truncate(checkpoint.size);
        tree.starts.clone_from(&checkpoint.node_starts);
        tree.trivia.clear();
        self.engine.go_back_to(&checkpoint.machine);
        self.engine.resume(&checkpoint.lexer, checkpoint.size.end);
    }

    /// Mends the error that the machine has stopped at, and any close after it. `None` if that has ended the input.
    #[cold]
    fn recover(&mut self, follower: &mut dyn Follower) -> Option<()> {
        let parser = &self.engine.parser;
        let new = || Planner::new(parser.tables, parser.input);
        let mut planner = self.planner.take().unwrap_or_else(new);
        let from = self.plan_first_edit(&mut planner);
        self.go_back_to(from);
        self.engine.parser.trivia.clear();
        self.engine.parser.failures.clear();
        self.finished.clear();
        follower.read_to(Some(self.checkpoints[from].size.end));

        let mut replay = Replay::new(
            self.checkpoints[from]
                .machine
                .probe(self.engine.parser.tables),
        );
        let calm = loop {
            let calm = planner.go_on();
            self.engine.parser.effort.tokens_repaired += planner.steps.len();
            if let Some((steps, ways)) = replay.add(take(&mut planner.steps), planner.has_ended) {
                self.engine.replay(steps, ways);
                follower.replay(steps, ways);
            }
            if calm.is_some() || planner.has_ended {
                break calm;
            }
        };
        self.planner = Some(planner);
        let (last, lexer) = calm?;
        follower.resume(&lexer, last.end);
        self.engine.resume(&lexer, last.end);
        self.add_checkpoint(lexer, last.start, false);
        self.base = self.checkpoints.len() - 1;
        Some(())
    }

    /// Starts the planner, and returns the index of the checkpoint that it starts from.
    fn plan_first_edit(&mut self, planner: &mut Planner<'a>) -> usize {
        let (grammar, tree) = (self.engine.parser.tables, &self.engine.sink);
        let limit = tree.leaf_before_tokens(NEAR);
        let earlier = self
            .checkpoints
            .partition_point(|it| it.size.leaves() <= limit);
        let near = earlier.saturating_sub(1).max(self.base);
        let [base, from] = [self.base, near].map(|index| &self.checkpoints[index]);

        let at_base: Brackets = planner.brackets.clone();
        let kinds = 0..grammar.tokens.len() as Kind;
        let is_bracket: Vec<_> = kinds.map(|kind| Brackets::heeds(grammar, kind)).collect();
        tree.tokens(base.size, from.size, &is_bracket)
            .for_each(|token| planner.brackets.pass(grammar, token));
        if planner.start(
            from,
            Reach::Near {
                is_at_base: near == self.base,
            },
        ) {
            return near;
        }
        planner.brackets = at_base;
        planner.start(base, Reach::Wide);
        self.base
    }
}

fn mistakes<L: Scan>(tree: &Builder, parser: &Parser<'_, '_, L>) -> Vec<Problem> {
    let problem = |&(number, span): &(usize, _)| {
        let message = parser.tables.mistakes.message(number);
        Some(Problem::new(ErrorKind::Mistake, span?, message))
    };
    tree.mistakes.iter().filter_map(problem).collect()
}
