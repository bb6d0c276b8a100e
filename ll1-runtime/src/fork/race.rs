//! Tries the ways of a fork side by side, until one is left.
//!
//! Each way is a *thread*. The one that is furthest behind takes a step, which is a token or a whole call. A thread
//! drops out when it fails, or when it comes to the same site and token as an earlier one, whose future it
//! shares. For `statement = target "=" expr | expr`, with `;` after it:
//!
//! ```text
//! input       f(x).y ;
//! thread 0    ──────┤        `target` is one step; then "=" is refused
//! thread 1                   is the only one left, and so needs no trial
//! ```
//!
//! A thread that comes to the end of the fork's call has an *exit*. It drops out if no caller has that token next.
//! Else it goes on in the true callers, if others are still there. For `atom = NAME "<" NAME ">" "(" e ")" | NAME`:
//!
//! ```text
//! input       f < T > (x) ;
//! thread 0    ──────────┤ ·      waits at its exit, then returns to the loop of operators
//! thread 1    ┤ ─ ─ ─ ──┤ ·      returns to that loop, reads two operators, and meets thread 0 there
//! ```
//!
//! A fork inside a step has a race of its own. One that a thread meets between steps splits that thread.

use core::cmp::Reverse;

use super::history::History;
use super::{Callers, Setback, Site, Trials};
use crate::machine::{Cursor, Op, Way};
use crate::parser::{Bookmark, Parser, Scan};

/// Trials may read each byte so often, and so many bytes besides. Then readings take over, so time stays linear.
const WORK_PER_BYTE: isize = 64;
const WORK_ALLOWANCE: isize = 1 << 16;
/// What it costs to look at a thread when another is to take its turn.
const WORK_PER_THREAD: isize = 4;

#[derive(Clone, Copy)]
pub(super) struct Race {
    /// That of the fork.
    pub site: Site,
    /// Where its threads and its exits start in their lists. Threads are in the order in which they win ties.
    first_thread: usize,
    first_exit: usize,
    running: usize,
    /// The progress at its first token.
    start: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Thread {
    site: Site,
    next: Next,
    history: History,
    exit: Option<u32>,
    bookmark: Bookmark,
}

/// What a thread waits to do. At one token, those that can still drop out by themselves go first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Next {
    Step,
    Return,
    /// Nothing: it has come to the end of the input.
    End,
}

/// A thread as it was at the end of the fork's call.
pub(super) struct Exit {
    history: History,
    bookmark: Bookmark,
}

impl Trials {
    pub(super) fn has_work_left(&self) -> bool {
        self.work <= WORK_ALLOWANCE + WORK_PER_BYTE * self.seen as isize
    }
}

impl Thread {
    #[inline(always)]
    fn rank(&self) -> (usize, Next, Reverse<Callers>) {
        let progress = self.bookmark.position.progress();
        (progress, self.next, Reverse(self.site.callers))
    }

    #[inline(always)]
    fn meets(&self, other: &Self) -> bool {
        self.rank() == other.rank()
            && (self.site.place == other.site.place || self.next == Next::Return)
    }
}

impl<L: Scan> Parser<'_, '_, L> {
    /// Opens a race for the fork at a site. Returns where its first thread starts.
    pub(super) fn start_race(&mut self, site: Site) -> Site {
        let is_outermost = !self.trials.is_racing();
        if is_outermost {
            let input_len = self.input_len();
            let trials = &mut self.trials;
            trials.memo.prepare(input_len);
            if self.position.at >= trials.reached {
                trials.log.clear();
                trials.found.clear();
            }
            trials.history = History::default();
            trials.least_depth.set(site.depth.0.into());
            // The first token was read when there was one reading, which has had its say.
            let token = self.kind();
            let bit = self.grammar().token(token).contextual;
            if L::HAS_CONTEXT && bit != 0 {
                self.trials
                    .note_found(usize::MAX, self.position.progress(), bit);
            }
            self.trials.watch_until = usize::MAX;
        }
        let (bookmark, code) = (self.bookmark(), self.grammar().code);
        let trials = &mut self.trials;
        if is_outermost {
            trials.origin = Some((site, bookmark));
        }
        trials.races.push(Race {
            site,
            first_thread: trials.threads.len(),
            first_exit: trials.exits.len(),
            running: trials.threads.len(),
            start: bookmark.position.progress(),
        });
        trials.threads.push(Thread {
            site,
            next: Next::Step,
            history: History::default(),
            exit: None,
            bookmark,
        });
        let first = self.branch_out(site, bookmark);
        // A way that ends at once goes first. If no caller takes the token, the other may need no trial.
        let trials = &mut self.trials;
        let running = trials.threads.len() - 1;
        let last = trials.threads[running];
        if Cursor::new(code, last.site.place()).op() != Op::RETURN {
            return first;
        }
        let race = trials.races.last_mut().expect("a race is on");
        let waiting = &mut trials.threads[race.running];
        (waiting.site, waiting.history) = (first, trials.history);
        (race.running, trials.history) = (running, last.history);
        last.site
    }

    /// Puts a thread for each way of the fork at a site in place of the running one. Returns where the first starts.
    pub(super) fn split(&mut self, site: Site) -> Site {
        let bookmark = self.bookmark();
        self.branch_out(site, bookmark)
    }

    #[inline(always)]
    fn branch_out(&mut self, site: Site, bookmark: Bookmark) -> Site {
        let fork = Cursor::new(self.grammar().code, site.place());
        let at_way = |way| Site {
            place: fork.start_of_way(way) as u32,
            ..site
        };
        let running = self.race().running;
        let trials = &mut self.trials;
        let exit = trials.threads[running].exit;
        for way in 1..fork.argument() as Way {
            let thread = Thread {
                site: at_way(way),
                next: Next::Step,
                history: trials.log.with_way(trials.history, way),
                exit,
                bookmark,
            };
            trials.threads.insert(running + usize::from(way), thread);
        }
        trials.history = trials.log.with_way(trials.history, 0);
        at_way(0)
    }

    #[inline(always)]
    pub(super) fn race(&self) -> &Race {
        self.trials.races.last().expect("a race is on")
    }

    /// For the running thread at a `RETURN`: whether it is at the end of the fork's call for the first time.
    #[inline(always)]
    pub(super) fn is_at_exit(&self) -> bool {
        self.trials.threads[self.race().running].exit.is_none()
    }

    /// Notes its exit, unless no caller can go on with the next token.
    pub(super) fn try_exit(&mut self) -> bool {
        let (grammar, race) = (self.grammar(), *self.race());
        let fork = Cursor::new(grammar.code, race.site.place());
        if !fork.may_precede(self.kind(), grammar.cells) {
            return false;
        }
        let bookmark = self.bookmark();
        let trials = &mut self.trials;
        trials.threads[race.running].exit = Some(trials.exits.len() as u32);
        trials.exits.push(Exit {
            history: trials.history,
            bookmark,
        });
        true
    }

    /// The running thread waits at a site for its turn.
    pub(super) fn pause(&mut self, site: Site, next: Next) -> Site {
        // It has to have said which contextual token stands here before others come.
        if L::HAS_CONTEXT {
            self.kind();
        }
        let bookmark = self.bookmark();
        let Race {
            first_thread,
            running,
            ..
        } = *self.race();
        let trials = &mut self.trials;
        let thread = &mut trials.threads[running];
        (thread.site, thread.next, thread.history) = (site, next, trials.history);
        thread.bookmark = bookmark;
        let threads = &trials.threads;
        let meets = |&other: &usize| other != running && threads[other].meets(&threads[running]);
        if let Some(other) = (first_thread..threads.len()).find(meets) {
            trials.threads.remove(other.max(running));
        }
        self.next_turn()
    }

    /// The running thread has failed.
    pub(super) fn drop_out(&mut self) -> Site {
        let running = self.race().running;
        self.trials.threads.remove(running);
        self.next_turn()
    }

    /// Returns the site of the thread that runs next. If that is the winner, the race is over, and the parser is no
    /// further than the end of the fork's call.
    fn next_turn(&mut self) -> Site {
        let race = *self.race();
        let trials = &mut self.trials;
        trials.reached = trials.reached.max(self.position.at + 1);
        trials.seen = trials.seen.max(trials.reached);
        trials.work += WORK_PER_THREAD * (trials.threads.len() - race.first_thread) as isize;
        if !trials.has_work_left() {
            trials.setback = Some(Setback::TooMuchWork);
        }
        let threads = &trials.threads[race.first_thread..];

        // Threads that parted after their exit agree about this fork.
        let (first, others) = threads
            .split_first()
            .expect("the last thread is the winner");
        if others
            .iter()
            .all(|it| it.exit.is_some() && it.exit == first.exit)
        {
            return self.finish_race(race);
        }
        let is_empty =
            |it: &Thread| it.next == Next::Return && it.bookmark.position.progress() == race.start;
        let rearmost = (0..threads.len())
            .min_by_key(|&index| (!is_empty(&threads[index]), threads[index].rank()));
        let running = race.first_thread + rearmost.unwrap_or(0);
        trials.races.last_mut().expect("a race is on").running = running;
        let Thread {
            site,
            history,
            bookmark,
            ..
        } = trials.threads[running];
        trials.history = history;
        self.jump_to(&bookmark);
        site
    }

    fn finish_race(&mut self, race: Race) -> Site {
        let returns = self.place_of_return() as u32;
        let trials = &mut self.trials;
        let winner = &trials.threads[race.first_thread];
        let (site, history, bookmark) = match winner.exit {
            None => (winner.site, winner.history, winner.bookmark),
            Some(exit) => {
                let Exit { history, bookmark } = trials.exits[exit as usize];
                let place = returns;
                (Site { place, ..race.site }, history, bookmark)
            }
        };
        trials.history = history;
        trials.threads.truncate(race.first_thread);
        trials.exits.truncate(race.first_exit);
        trials.races.pop();
        self.jump_to(&bookmark);
        site
    }

    /// Goes to a bookmark, and keeps count of the text that is thus read again, or spared.
    #[inline(always)]
    pub(super) fn jump_to(&mut self, bookmark: &Bookmark) {
        let back = self.position.at as isize - bookmark.position.at as isize;
        self.trials.work += back;
        self.effort.bytes_tried = self.effort.bytes_tried.wrapping_add_signed(back);
        self.go_to(bookmark);
    }
}
