//! Runs the threads of races: the machine's program as a recogniser, with generated functions for whole calls.
//!
//! Those functions come back here at a fork of their own, in a run inside the first. Where there is no generated
//! code, this loop does the call by itself, and never recurses.
//!
//! A function that finds the stack deep *unwinds*: it and all functions and runs around it return, up to the
//! outermost run. Their callers and races are on the heap, so that run goes on from the same site, with the whole
//! stack free for the calls to come.

use super::memo::Beginning;
use super::race::Next;
use super::{Callers, Setback, Site};
use crate::grammar::Function;
use crate::lexer::{END, Kind};
use crate::machine::{Cursor, Op, Stop};
use crate::parser::{Parser, Scan};
use crate::question::Question;

/// How far a run goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// Until the fork is settled. The parser is then back at the fork, and has the winner's ways.
    Ways,
    /// To the end of the call that it starts in.
    Return,
}

/// What was there before a run began, and is not for it to end.
#[derive(Clone, Copy)]
struct Floor {
    callers: Callers,
    races: usize,
    calls: usize,
}

/// A call that this loop is in, and whose result will go into the memo.
pub(super) struct OpenCall {
    pub function: u32,
    pub site: Site,
    pub beginning: Beginning,
}

/// Why a thread has stopped.
enum Pause {
    /// It waits for its turn.
    Before(Next),
    Failed,
    /// It has come to the end of the call that the run started in.
    Returned,
}

impl<L: Scan> Parser<'_, '_, L> {
    /// Recognises the rest of a call that is deep in the stack.
    pub(crate) fn recognise_call(&mut self, site: Site) -> Result<(), Stop> {
        if self.trials.is_racing() && site.callers != Callers::NONE {
            self.trials.unwinding = Some(site);
            return Err(Stop);
        }
        let floor = self.floor(site);
        self.run(site, floor, Goal::Return)
    }

    /// For a site at a fork that needs a trial.
    #[inline(never)]
    pub(super) fn try_fork(&mut self, site: Site, goal: Goal) -> Result<(), Stop> {
        let floor = self.floor(site);
        let first = self.start_race(site);
        self.run(first, floor, goal)
    }

    fn floor(&self, site: Site) -> Floor {
        Floor {
            callers: site.callers,
            races: self.trials.races.len(),
            calls: self.trials.calls.len(),
        }
    }

    fn run(&mut self, mut site: Site, floor: Floor, goal: Goal) -> Result<(), Stop> {
        loop {
            let pause = self.run_thread(&mut site, floor);
            if let Some(deep) = self.trials.unwinding {
                if floor.races > 0 {
                    return Err(Stop);
                }
                // Functions have added their calls on the way out.
                self.trials.calls[floor.calls..].sort_by_key(|call| call.site.callers);
                (site, self.trials.unwinding) = (deep, None);
                continue;
            }
            if !self.trials.is_abandoned() {
                site = match pause {
                    Pause::Returned => return Ok(()),
                    Pause::Before(next) => self.pause(site, next),
                    Pause::Failed if self.trials.races.len() > floor.races => {
                        self.fail_calls(floor, self.race().site.callers);
                        self.drop_out()
                    }
                    Pause::Failed => break,
                };
            }
            if self.trials.is_abandoned() {
                // Only the run that began the outermost race can give it up.
                if floor.races > 0 || !self.trials.is_racing() {
                    break;
                }
                site = self.give_up()?;
            } else if self.trials.races.is_empty() {
                self.trials.watch_until = self.trials.reached;
                if goal == Goal::Ways {
                    self.go_back_with_ways();
                }
            }
            if goal == Goal::Ways && self.trials.races.is_empty() {
                return Ok(());
            }
        }
        self.fail_calls(floor, Callers::NONE);
        Err(Stop)
    }

    /// Ends the open calls of this run that lie inside these callers.
    #[inline]
    fn fail_calls(&mut self, floor: Floor, outer: Callers) {
        while self
            .innermost_call(floor)
            .is_some_and(|callers| callers > outer)
        {
            self.end_open_call(Err(Stop));
        }
    }

    #[inline(always)]
    fn innermost_call(&self, floor: Floor) -> Option<Callers> {
        Some(self.trials.calls[floor.calls..].last()?.site.callers)
    }

    fn end_open_call(&mut self, result: Result<(), Stop>) {
        let call = self.trials.calls.pop().expect("the call has begun");
        self.end_call(call.function, call.site, &call.beginning, result);
    }

    fn go_back_with_ways(&mut self) {
        let trials = &mut self.trials;
        trials.log.list(trials.history, &mut trials.ways);
        let (_, origin) = trials.origin.expect("a race has been run");
        self.jump_to(&origin);
    }

    /// Drops the outermost race and all that it has learnt. Returns the site to go on from: that of a new race, or
    /// that of the fork, whose way readings have found.
    #[cold]
    fn give_up(&mut self) -> Result<Site, Stop> {
        let trials = &mut self.trials;
        let (site, origin) = trials.origin.expect("a race has been run");
        trials.calls.clear();
        trials.races.clear();
        trials.threads.clear();
        trials.exits.clear();
        trials.memo.clear();
        trials.least_depth.set(0);
        let setback = trials.setback.take();
        let may_start_again = setback == Some(Setback::Disagreement) && trials.has_work_left();
        trials.reached = origin.position.at + 1;
        trials.watch_until = 0;
        self.jump_to(&origin);
        if may_start_again {
            return Ok(self.start_race(site));
        }
        self.trials.found.clear();
        self.follow_readings(site).map(|()| site)
    }

    /// Runs from a site, where it has its turn, until it has to stop.
    #[inline(always)]
    fn run_thread(&mut self, site: &mut Site, floor: Floor) -> Pause {
        let grammar = self.grammar();
        let mut here = Cursor::new(grammar.code, site.place());
        // The callers of the innermost race. With no more than those, a thread is between two steps.
        let mut base = self.trials.races[floor.races..]
            .last()
            .map(|race| race.site.callers);
        let mut has_turn = true;
        let pause = loop {
            let is_between_steps = base.is_some_and(|base| site.callers <= base);
            match here.op() {
                Op::TOKEN | Op::KEEP | Op::HOLD => {
                    let (token, wanted) = (self.kind(), here.argument() as Kind);
                    if token != wanted && !grammar.serves_as(token, wanted) {
                        break Pause::Failed;
                    } else if token == END {
                        break Pause::Before(Next::End);
                    } else if is_between_steps && !core::mem::take(&mut has_turn) {
                        break Pause::Before(Next::Step);
                    }
                    here.advance();
                    if L::HAS_CONTEXT {
                        self.allow(grammar.allowed_at(here.at, site.follow));
                    }
                    self.bump_any();
                }
                Op::CALL | Op::NEST | Op::LOOP | Op::GOTO => {
                    let function = Function::at(grammar, here.at);
                    if !function.is_tried() && matches!(here.op(), Op::LOOP | Op::GOTO) {
                        here.go_to(here.argument());
                    } else if is_between_steps && !core::mem::take(&mut has_turn) {
                        break Pause::Before(Next::Step);
                    } else if self.call(here, function, site, base, floor).is_ok() {
                        here.go_to(site.place());
                    } else {
                        break Pause::Failed;
                    }
                }
                Op::RETURN if is_between_steps => {
                    if self.is_at_exit() {
                        match self.try_exit() {
                            true => break Pause::Before(Next::Return),
                            false => break Pause::Failed,
                        }
                    } else if !core::mem::take(&mut has_turn) {
                        break Pause::Before(Next::Return);
                    }
                    self.callers[site.callers.0 as usize].is_consulted = true;
                    *site = self.caller(site.callers);
                    here.go_to(site.place());
                }
                Op::RETURN if site.callers == floor.callers => break Pause::Returned,
                Op::RETURN => {
                    while self.innermost_call(floor) == Some(site.callers) {
                        self.end_open_call(Ok(()));
                    }
                    // If this call was a step, it is over, whatever races there were inside it.
                    has_turn = false;
                    *site = self.caller(site.callers);
                    here.go_to(site.place());
                }
                Op::FORK if is_between_steps && !has_turn => break Pause::Before(Next::Step),
                Op::FORK => match self.known_way(here.prediction()) {
                    Ok(Some(way)) => here.go_to(here.start_of_way(way)),
                    Ok(None) => {
                        site.place = here.at as u32;
                        *site = match is_between_steps {
                            true => self.split(*site),
                            false => self.start_race(*site),
                        };
                        (base, has_turn) = (Some(self.race().site.callers), true);
                        here.go_to(site.place());
                    }
                    Err(Stop) => break Pause::Failed,
                },
                Op::CHOOSE => {
                    let branch = here.branch_for(self.kind(), grammar.cells);
                    here.go_to(branch.unwrap_or_else(|| here.default_branch()));
                }
                Op::ASK => here.go_to(here.branch_if(self.ask(here.argument() as Question))),
                Op::SHORTCUT => here.go_to(here.default_branch()),
                Op::DISCARD => here.go_to(here.at + 2),
                Op::FAIL => break Pause::Failed,
                _ => here.advance(),
            }
        };
        site.place = here.at as u32;
        pause
    }

    /// Does the call at `here`, or begins it. The site is then after the call, or inside it.
    #[inline(always)]
    fn call(
        &mut self,
        here: Cursor<'_>,
        function: Function,
        site: &mut Site,
        base: Option<Callers>,
        floor: Floor,
    ) -> Result<(), Stop> {
        let mut inside = *site;
        inside.place = here.argument() as u32;
        site.place = match here.op() {
            Op::LOOP | Op::GOTO => self.place_of_return(),
            _ => here.at + 1,
        } as u32;
        if here.op() == Op::NEST {
            inside.depth = self.trials.nest(site.depth)?;
        }
        if L::HAS_CONTEXT {
            inside.follow = self.grammar().allowed_at(site.place(), site.follow);
        }
        // Other threads may still need the callers that this one has returned to.
        inside.callers = self.put_caller(site.callers.max(base.unwrap_or_default()), *site);

        let (is_tried, is_remembered) = (function.is_tried(), function.is_remembered());
        let function = function.number();
        if is_tried {
            // In an inner run a deep function unwinds. In the outermost that would gain nothing.
            let may_unwind = floor.races > 0 && floor.callers != Callers::NONE;
            if L::HAS_FUNCTIONS && (may_unwind || !self.is_deep(inside.depth)) {
                return L::recognise(self, function, inside);
            }
            // It takes the steps that the function would, so that all engines choose alike on wrong input too.
            inside.place = self.grammar().function_places.get(function as usize);
        }
        if is_remembered && let Some(result) = self.recall(function, inside) {
            return result;
        }
        if is_remembered && self.trials.is_racing() {
            let beginning = self.begin_call(inside.depth);
            self.trials.calls.push(OpenCall {
                function,
                site: inside,
                beginning,
            });
        }
        *site = inside;
        Ok(())
    }
}
